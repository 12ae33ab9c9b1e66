//! The C functions give what the Rust ones give, and refuse bad pointers.

use std::{
    ffi::{CStr, c_char},
    mem::zeroed,
    ptr::{null, null_mut},
};

use bytemuck::cast_slice;
use nrprach::{
    Backend, Cell, Complex32, Format,
    ffi::*,
    schedule::{Carrier, Schedule, Spectrum},
    waveform::*,
};

use super::definition::*;
use crate::defaults::defaults;

const RATE: u32 = 61_440_000;

/// # Safety
/// `message` is a C string.
unsafe fn text(message: *const c_char) -> String {
    // SAFETY: passed on from the caller.
    unsafe { CStr::from_ptr(message) }.to_str().unwrap().into()
}

/// Format A1 at 30 kHz, for both languages.
fn cells() -> (nrprach_cell, Cell) {
    let c =
        nrprach_cell { format: NRPRACH_FORMAT_A1, scs_hz: 30_000, ..defaults(nrprach_cell_init) };
    (c, cell(Format::A1, 139, 30_000))
}

struct Plans(*mut nrprach_modulator, *mut nrprach_demodulator);

impl Plans {
    fn new(backend: nrprach_backend, options: Option<&nrprach_demodulator_options>) -> Self {
        let (cell, mut plans) = (cells().0, Self(null_mut(), null_mut()));
        let options = options.map_or(null(), std::ptr::from_ref);
        // SAFETY: every pointer is null or a live local.
        let statuses = unsafe {
            [
                nrprach_modulator_new(&cell, RATE, backend, &mut plans.0, null_mut()),
                nrprach_demodulator_new(&cell, RATE, options, &mut plans.1, null_mut()),
            ]
        };
        assert_eq!(statuses, [NRPRACH_OK; 2]);
        plans
    }
}

impl Drop for Plans {
    fn drop(&mut self) {
        // SAFETY: both are null or live, and are not used again.
        unsafe {
            nrprach_modulator_free(self.0);
            nrprach_demodulator_free(self.1);
        }
    }
}

#[test]
fn the_modulator_matches_rust() {
    let (cell, plans) = (cells().1, Plans::new(NRPRACH_BACKEND_SCALAR, None));
    let mut c = defaults(nrprach_placement_init);
    (c.start_samples, c.frequency_shift_hz, c.first_subcarrier[0]) = (5.0, 7_500.0, -300.0);
    let placement = Placement::nominal(&cell, RATE, -300.0)
        .with_start_samples(5.0)
        .with_frequency_shift_hz(7_500.0);
    let len = 5 + 288 + 2 * 2048;
    let (mut floats, mut integers) = (vec![Complex32::ZERO; 2 * len], vec![[0; 2]; 2 * len]);
    let mut modulator = Modulator::new(&cell, RATE, Backend::Scalar).unwrap();
    let spectrum = noise(139, 1.0, 4);
    modulator.modulate(&placement, &spectrum, 50.0, &mut floats).unwrap();
    modulator.modulate_i16(&placement, &spectrum, 50.0, &mut integers).unwrap();
    modulator.modulate_preamble(&placement, 9, 50.0, &mut floats[len..]).unwrap();
    modulator.modulate_preamble_i16(&placement, 9, 50.0, &mut integers[len..]).unwrap();

    let (m, mut needed) = (plans.0, 0);
    let values = spectrum.as_ptr().cast();
    let mut c_floats = vec![nrprach_cf32::default(); 2 * len];
    let mut c_integers = vec![nrprach_ci16::default(); 2 * len];
    let (f, i) = (c_floats.as_mut_ptr(), c_integers.as_mut_ptr());
    // SAFETY: the handle is live, and each buffer holds the length given.
    let statuses = unsafe {
        assert_eq!(nrprach_modulator_backend(m), NRPRACH_BACKEND_SCALAR);
        [
            nrprach_modulator_buffer_len(m, &c, &mut needed),
            nrprach_modulate(m, &c, values, 139, 50.0, f, len),
            nrprach_modulate_i16(m, &c, values, 139, 50.0, i, len),
            nrprach_modulate_preamble(m, &c, 9, 50.0, f.add(len), len),
            nrprach_modulate_preamble_i16(m, &c, 9, 50.0, i.add(len), len),
        ]
    };
    assert_eq!((statuses, needed), ([NRPRACH_OK; 5], len));
    assert!(cast_slice::<_, Complex32>(&c_floats) == floats);
    assert!(cast_slice::<_, [i16; 2]>(&c_integers) == integers);
}

#[test]
fn the_demodulator_matches_rust() {
    let mut changed = (defaults(nrprach_demodulator_options_init), options(Backend::Scalar));
    let (c, rust) = &mut changed;
    c.backend = NRPRACH_BACKEND_SCALAR;
    (c.frequency_occasions, rust.frequency_occasions) = (2, 2);
    (c.occasion_step_subcarriers, rust.occasion_step_subcarriers) = (192, Some(192));
    (c.alias_rejection_db, rust.alias_rejection_db) = (110, 110);
    (c.window_advance_samples, rust.window_advance_samples) = (40, 40);
    (c.gain, rust.gain) = (3.0, 3.0);
    let mut c = defaults(nrprach_placement_init);
    (c.frequency_occasions, c.prefix_samples, c.first_subcarrier[1]) = (2, 320.0, 192.0);
    let placement = Placement::new(320.0, 0.0).with_first_subcarriers(&[0.0, 192.0]).unwrap();
    let integers: Vec<_> = noise(4500, 3e4, 3).iter().map(|x| [x.re as i16, x.im as i16]).collect();
    let floats = from_i16(&integers);

    for (c_options, options) in [(None, Default::default()), (Some(&changed.0), changed.1)] {
        let mut demodulator = Demodulator::new(&cells().1, RATE, &options).unwrap();
        let mut expected = [NAN; 556];
        demodulator.demodulate(&placement, &floats, &mut expected).unwrap();
        let plans = Plans::new(NRPRACH_BACKEND_AUTO, c_options);
        let (d, mut out, mut lengths) = (plans.1, [[NAN; 556]; 2], (0, 0));
        // SAFETY: the handle is live, and each buffer holds the length given.
        let statuses = unsafe {
            let name = text(nrprach_backend_name(nrprach_demodulator_backend(d)));
            assert_eq!(name, options.backend.name());
            let [a, b] = out.each_mut().map(|out| out.as_mut_ptr().cast());
            [
                nrprach_demodulator_buffer_lens(d, &c, &mut lengths.0, &mut lengths.1),
                nrprach_demodulate(d, &c, floats.as_ptr().cast(), 4500, a, 556),
                nrprach_demodulate_i16(d, &c, integers.as_ptr().cast(), 4500, b, 556),
            ]
        };
        assert_eq!(statuses, [NRPRACH_OK; 3]);
        assert_eq!(lengths, (320 + 4096 - options.window_advance_samples, 556));
        assert!(out == [expected; 2]);
    }
}

#[test]
fn scheduled_occasions_give_the_placement() {
    let builder = Schedule::builder(Spectrum::Fr1Paired, 108, Carrier::new(15_000, 106));
    let schedule = builder.scs_hz(15_000).fdm(2).build().unwrap();
    let occasions: Vec<_> = schedule.occasions_from(0, 0).unwrap().take(8).collect();
    let expected = Placement::of_occasions(&occasions[6..], RATE).unwrap();
    // The fourth occasion in time holds the middle of the subframe, and so 16κ more.
    assert_eq!(
        (expected.start_samples(), expected.prefix_samples()),
        (2.0 * 13_168.0, 2.0 * 304.0)
    );

    let mut config = defaults(nrprach_schedule_config_init);
    (config.spectrum, config.config_index, config.fdm) = (NRPRACH_FR1_PAIRED, 108, 2);
    (config.scs_hz, config.carrier_scs_hz, config.carrier_size_rb) = (15_000, 15_000, 106);
    let (mut c, mut found) =
        (defaults(nrprach_placement_init), [defaults(nrprach_occasion_init); 8]);
    c.frequency_shift_hz = 7_500.0;
    // SAFETY: every pointer is null or a live local.
    unsafe {
        let (mut handle, mut error) = (null_mut(), zeroed::<nrprach_error>());
        assert_eq!(nrprach_schedule_new(&config, &mut handle, null_mut()), NRPRACH_OK);
        let (frame, slot) = (occasions[0].frame(), occasions[0].slot());
        for (index, occasion) in found.iter_mut().enumerate() {
            assert_eq!(nrprach_schedule_occasion(handle, frame, slot, index, occasion), NRPRACH_OK);
        }
        nrprach_schedule_free(handle);
        let mut set =
            |from, count| nrprach_placement_set_occasions(&mut c, from, count, RATE, &mut error);
        assert_eq!(set(found[6..].as_ptr(), 2), NRPRACH_OK);
        assert_eq!(set(null(), 1), NRPRACH_NULL_POINTER);
        assert_eq!(set(found.as_ptr(), 0), NRPRACH_INVALID_ARGUMENT);
        assert_eq!(set(found.as_ptr(), 3), NRPRACH_INVALID_ARGUMENT);
        assert!(text(error.message.as_ptr()).contains("differ in time"));
        let status = nrprach_placement_set_occasions(&mut c, found.as_ptr(), 1, 0, &mut error);
        assert_eq!(status, NRPRACH_INVALID_ARGUMENT);
        assert!(text(error.message.as_ptr()).starts_with("sample_rate_hz is 0"));
    }
    assert_eq!(
        (c.start_samples, c.prefix_samples),
        (expected.start_samples(), expected.prefix_samples())
    );
    assert_eq!(&c.first_subcarrier[..c.frequency_occasions as usize], expected.first_subcarriers());
    assert_eq!(c.frequency_shift_hz, 7_500.0);
}

#[test]
fn bad_arguments_get_a_status_and_a_message() {
    let (plans, place) = (Plans::new(NRPRACH_BACKEND_AUTO, None), defaults(nrprach_placement_init));
    let nine = nrprach_placement { frequency_occasions: 9, ..place };
    let (mut samples, mut bins) = (vec![NAN; 4384], [Complex32::ONE; 278]);
    let (s, b) =
        (samples.as_mut_ptr().cast::<nrprach_cf32>(), bins.as_mut_ptr().cast::<nrprach_cf32>());
    let (m, d) = (plans.0, plans.1);
    // SAFETY: every pointer is null or valid for the length given.
    unsafe {
        let check = |message, status, expected, part: &str| {
            assert_eq!(status, expected, "{part}");
            assert!(text(message).contains(part), "{}", text(message));
        };
        let modulator =
            |status, expected, part| check(nrprach_modulator_error(m), status, expected, part);
        modulator(
            nrprach_modulate(m, null(), b, 139, 1.0, s, 4384),
            NRPRACH_NULL_POINTER,
            "placement",
        );
        modulator(
            nrprach_modulate(m, &place, null(), 139, 1.0, s, 4384),
            NRPRACH_NULL_POINTER,
            "subcarriers",
        );
        modulator(
            nrprach_modulate(m, &place, s, 139, 1.0, s, 4384),
            NRPRACH_INVALID_ARGUMENT,
            "overlap",
        );
        modulator(
            nrprach_modulate_preamble(m, &place, 0, 1.0, null_mut(), 4384),
            NRPRACH_NULL_POINTER,
            "samples",
        );
        modulator(
            nrprach_modulate_preamble(m, &place, 0, 1.0, s, 4383),
            NRPRACH_BUFFER_SIZE,
            "needs 4384",
        );
        modulator(
            nrprach_modulator_buffer_len(m, &place, null_mut()),
            NRPRACH_NULL_POINTER,
            "samples_len",
        );

        let demodulator =
            |status, expected, part| check(nrprach_demodulator_error(d), status, expected, part);
        demodulator(nrprach_demodulate(d, &place, s, 4384, b, 278), NRPRACH_NON_FINITE, "NaN");
        demodulator(
            nrprach_demodulate(d, &nine, s, 4384, b, 278),
            NRPRACH_INVALID_ARGUMENT,
            "is 9",
        );
        demodulator(
            nrprach_demodulate(d, &place, s, 4384, s, 278),
            NRPRACH_INVALID_ARGUMENT,
            "overlap",
        );
        demodulator(
            nrprach_demodulate(d, &place, s, 4384, b, 277),
            NRPRACH_BUFFER_SIZE,
            "need 278",
        );
        demodulator(
            nrprach_demodulate_i16(d, &place, null(), 4384, b, 278),
            NRPRACH_NULL_POINTER,
            "samples",
        );
        demodulator(
            nrprach_demodulator_buffer_lens(d, &place, &mut 0, null_mut()),
            NRPRACH_NULL_POINTER,
            "subcarriers_len",
        );

        assert_eq!(
            nrprach_modulate(null_mut(), &place, b, 139, 1.0, s, 4384),
            NRPRACH_NULL_POINTER
        );
        assert_eq!(nrprach_demodulate(null_mut(), &place, s, 4384, b, 278), NRPRACH_NULL_POINTER);
        let (mut failed, mut error) = (Plans(null_mut(), null_mut()), zeroed::<nrprach_error>());
        let status = nrprach_modulator_new(&cells().0, RATE, 9, &mut failed.0, &mut error);
        check(error.message.as_ptr(), status, NRPRACH_INVALID_ARGUMENT, "backend is 9");
        let status = nrprach_demodulator_new(&cells().0, 1, null(), &mut failed.1, &mut error);
        check(error.message.as_ptr(), status, NRPRACH_INVALID_ARGUMENT, "sample_rate_hz is 1");
        assert!(failed.0.is_null() && failed.1.is_null());
    }
}

#[test]
fn fapis_fields_place_an_occasion() {
    let (mut cell, mut c) = (cells().0, defaults(nrprach_placement_init));
    let (plans, no_error, mut lens) = (Plans::new(NRPRACH_BACKEND_AUTO, None), null_mut(), [0; 2]);
    let nominal = c;
    c.frequency_shift_hz = 7_500.0;
    // SAFETY: every pointer is null or a live local.
    let statuses = unsafe {
        [
            nrprach_fapi_format_at_symbol(12, 10, &mut cell.format, no_error),
            nrprach_cell_first_subcarrier(
                &cell,
                15_000,
                106,
                3,
                &mut c.first_subcarrier[0],
                no_error,
            ),
            nrprach_placement_set_symbol(&mut c, &cell, 19, 10, RATE, no_error),
            nrprach_modulator_set_cell(plans.0, &cell),
            nrprach_modulator_buffer_len(plans.0, &c, &mut lens[0]),
            nrprach_modulator_buffer_len(plans.0, &nominal, &mut lens[1]),
        ]
    };
    assert_eq!((statuses, cell.format), ([NRPRACH_OK; 6], NRPRACH_FORMAT_B2));
    assert_eq!((c.first_subcarrier[0], c.frequency_shift_hz), (-298.0, 7_500.0));
    assert_eq!((c.start_samples, c.prefix_samples), (21_952.0, 360.0));
    assert_eq!(lens, [21_952 + 360 + 4 * 2048, 360 + 4 * 2048]);
}
