//! Bad input gets an error that names the field, and no call allocates.

use nrprach::{
    Backend, Complex32,
    ErrorKind::{self, *},
    Format, Result,
    schedule::{Carrier, Schedule, Spectrum},
    waveform::*,
};

use super::{definition::*, heap::count_heap_calls};

const RATE: u32 = 30_720_000;

#[track_caller]
fn refused<T>(result: Result<T>, kind: ErrorKind, text: &str) {
    let Err(error) = result else { panic!("accepted, instead of: {text}") };
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.message().contains(text), "{error}");
}

#[test]
fn bad_plans_are_refused() {
    let cell = cell(Format::A1, 139, 30_000);
    let rule = "must be a multiple of the spacing, 30000, and at least 4170000";
    for rate in [0, 4_140_000, 25_000_000, u32::MAX] {
        refused(Modulator::new(&cell, rate, Backend::best()), InvalidArgument, rule);
        refused(Demodulator::new(&cell, rate, &Default::default()), InvalidArgument, rule);
    }
    let missing = *Backend::ALL.iter().find(|backend| !backend.is_available()).unwrap();
    refused(Modulator::new(&cell, RATE, missing), UnsupportedBackend, "this CPU allows");
    refused(
        Demodulator::new(&cell, RATE, &options(missing)),
        UnsupportedBackend,
        "this CPU allows",
    );

    let check = |change: fn(&mut DemodulatorOptions), text| {
        let mut options = DemodulatorOptions::default();
        change(&mut options);
        refused(Demodulator::new(&cell, RATE, &options), InvalidArgument, text);
    };
    check(|o| o.frequency_occasions = 0, "frequency_occasions is 0, but must be 1 to 8");
    check(|o| o.frequency_occasions = 9, "frequency_occasions is 9");
    check(|o| o.occasion_step_subcarriers = Some(138), "is 138, but length 139 allows 139 to 278");
    check(|o| o.occasion_step_subcarriers = Some(usize::MAX), "occasion_step_subcarriers");
    check(|o| o.alias_rejection_db = 79, "alias_rejection_db is 79, but must be 80 to 120");
    check(|o| o.gain = f32::NAN, "gain is NaN, but must be finite");
}

#[test]
fn bad_placements_are_refused() {
    let cell = cell(Format::A1, 139, 30_000);
    let modulator = Modulator::new(&cell, RATE, Backend::best()).unwrap();
    let demodulator = Demodulator::new(&cell, RATE, &Default::default()).unwrap();
    let at = |first| Placement::new(144.0, first);
    for (placement, text) in [
        (
            at(-512.5),
            "first_subcarrier is -512.5, but the sample rate and frequency_shift_hz allow -512.0 to 374.0",
        ),
        (at(375.0), "first_subcarrier is 375.0"),
        (at(f64::NAN), "first_subcarrier is NaN"),
        (at(374.0).with_frequency_shift_hz(7_500.0), "allow -512.25 to 373.75"),
        (at(0.0).with_frequency_shift_hz(f64::INFINITY), "frequency_shift_hz is inf"),
        (
            at(-1e30).with_frequency_shift_hz(3e34),
            "frequency_shift_hz is 3e34, but the sample rate allows -30720000.0 to 30720000.0",
        ),
        (at(0.0).with_start_samples(-1.0), "start_samples is -1.0, but must be 0 to"),
        (at(0.0).with_start_samples(1e300), "start_samples is 1e300"),
        (Placement::new(f64::NAN, 0.0), "prefix_samples is NaN"),
    ] {
        refused(modulator.samples_len(&placement), InvalidArgument, text);
        refused(demodulator.samples_len(&placement), InvalidArgument, text);
    }
    refused(at(0.0).with_first_subcarriers(&[]), InvalidArgument, "is 0, but must be 1 to 8");
    refused(at(0.0).with_first_subcarriers(&[0.0; 9]), InvalidArgument, "is 9");
    let two = at(0.0).with_first_subcarriers(&[0.0, 144.0]).unwrap();
    refused(modulator.samples_len(&two), InvalidArgument, "the modulator allows only 1");

    let mut options = DemodulatorOptions::default();
    options.window_advance_samples = 145;
    let early = Demodulator::new(&cell, RATE, &options).unwrap().samples_len(&two);
    refused(
        early,
        InvalidArgument,
        "window_advance_samples is 145, but the prefix allows 0 to 144",
    );

    let schedule = Schedule::builder(Spectrum::Fr1Paired, 0, Carrier::new(15_000, 52)).build();
    let occasions: Vec<_> = schedule.unwrap().occasions_from(0, 0).unwrap().take(2).collect();
    refused(Placement::of_occasions(&occasions, RATE), InvalidArgument, "differ in time");
    refused(Placement::of_occasions(&[], RATE), InvalidArgument, "must be 1 to 8");
}

#[test]
fn short_buffers_are_told_what_is_needed() {
    let cell = cell(Format::F1, 839, 1_250);
    let placement = Placement::nominal(&cell, RATE, 0.0);
    let mut modulator = Modulator::new(&cell, RATE, Backend::best()).unwrap();
    let mut demodulator = Demodulator::new(&cell, RATE, &Default::default()).unwrap();
    let (mut samples, mut bins) = (vec![Complex32::ZERO; 70_176], [Complex32::ZERO; 2 * 839]);

    let text = "samples holds 30720 samples, but the occasion needs 70176";
    refused(
        modulator.modulate_preamble(&placement, 0, 1.0, &mut samples[..30_720]),
        BufferSize,
        text,
    );
    refused(demodulator.demodulate(&placement, &samples[..30_720], &mut bins), BufferSize, text);
    refused(demodulator.demodulate(&placement, &samples[1..], &mut bins), BufferSize, "70176");
    refused(demodulator.demodulate(&placement, &samples, &mut bins[1..]), BufferSize, "need 1678");
    refused(modulator.modulate(&placement, &bins, 1.0, &mut samples), BufferSize, "must hold 839");
    let preamble = modulator.modulate_preamble(&placement, 64, 1.0, &mut samples);
    refused(preamble, InvalidArgument, "preamble is 64, but must be 0 to 63");
}

#[test]
fn every_non_finite_value_is_caught_and_leaves_no_trace() {
    let cell = cell(Format::A1, 139, 30_000);
    let placement = Placement::new(0.0, -64.0);
    let poisons = [Complex32::new(f32::NAN, 0.0), Complex32::new(0.0, f32::INFINITY)];
    for (backend, period) in Backend::available().flat_map(|b| [(b, 150), (b, 2048)]) {
        let mut modulator = Modulator::new(&cell, period * 30_000, backend).unwrap();
        let mut demodulator = Demodulator::new(&cell, period * 30_000, &options(backend)).unwrap();
        let (sent, mut received) = (noise(139, 1.0, 2), [NAN; 2 * 139]);
        let mut samples = vec![NAN; 2 * period as usize];
        for (k, poison) in (0..139).flat_map(|k| poisons.map(|poison| (k, poison))) {
            let mut bad = sent.clone();
            bad[k] = poison;
            refused(modulator.modulate(&placement, &bad, 0.0, &mut samples), NonFinite, "finite");
        }
        refused(modulator.modulate(&placement, &sent, 1e37, &mut samples), NonFinite, "gain");
        refused(
            modulator.modulate(&placement, &sent, f32::NAN, &mut samples),
            InvalidArgument,
            "gain",
        );
        assert!(samples.iter().all(|x| x.is_nan()));

        modulator.modulate(&placement, &sent, 1.0, &mut samples).unwrap();
        for (n, poison) in (0..samples.len()).flat_map(|n| poisons.map(|poison| (n, poison))) {
            let good = std::mem::replace(&mut samples[n], poison);
            refused(demodulator.demodulate(&placement, &samples, &mut received), NonFinite, "NaN");
            samples[n] = good;
        }
        let huge = vec![Complex32::new(f32::MAX, 0.0); samples.len()];
        refused(demodulator.demodulate(&placement, &huge, &mut received), NonFinite, "overflow");
        demodulator.demodulate(&placement, &samples, &mut received).unwrap();
        assert!(distance(&received, &sent.repeat(2)) <= 1e-5);
    }
}

#[test]
fn only_planning_allocates() {
    let cell = cell(Format::A2, 139, 30_000);
    // With the filter, without it, and with a prime period.
    for (backend, period) in Backend::available().flat_map(|b| [4096, 256, 1019].map(|n| (b, n))) {
        let ((mut modulator, mut demodulator), planning) = count_heap_calls(|| {
            let rate_hz = period * 30_000;
            (
                Modulator::new(&cell, rate_hz, backend).unwrap(),
                Demodulator::new(&cell, rate_hz, &options(backend)).unwrap(),
            )
        });
        assert!(planning > 0);
        let (mut floats, mut integers) = (vec![Complex32::ZERO; 17_000], vec![[0; 2]; 17_000]);
        let mut bins = [NAN; 4 * 139];
        for first in [-70.0, -20.5, 1e9] {
            let placement = Placement::new(100.5, first);
            let (outcomes, running) = count_heap_calls(|| {
                [
                    modulator.modulate_preamble(&placement, 3, 1.0, &mut floats).is_ok(),
                    modulator.modulate_preamble_i16(&placement, 4, 1.0, &mut integers).is_ok(),
                    demodulator.demodulate(&placement, &floats, &mut bins).is_ok(),
                    demodulator.demodulate_i16(&placement, &integers, &mut bins).is_ok(),
                ]
            });
            assert_eq!((outcomes, running), ([first < 0.0; 4], 0));
        }
    }
}
