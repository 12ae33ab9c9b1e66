//! A valid call of every function in the header. A new function needs one line here.

use std::{collections::BTreeSet, mem::offset_of, ptr::null};

use nrprach::{Complex32, ffi::*};

use super::{
    arguments::{Arg, Arg::*, Role, error, filled, given, out, room},
    call::{Call, HEADER, call},
    world::{ROOTS, SETTINGS, World},
};
use crate::defaults::defaults;

macro_rules! handle {
    ($handle:expr, $error:ident) => {
        // SAFETY: the address is that of the live handle.
        || Handle($handle as usize, |address| unsafe { $error(address as _) })
    };
}

macro_rules! new {
    ($free:ident) => {
        // SAFETY: the address is what `_new` has just given.
        room::<usize>(Role::New(|address| unsafe { $free(address as _) }), 1)
    };
}

macro_rules! init {
    ($function:ident, $type:ty) => {
        call!($function(out::<$type>(), Size(size_of::<$type>(), 1)))
    };
}

const FORMAT: Arg = Below(NRPRACH_FORMAT_B4 as u64, 13);
const FRAME: Arg = Below(0, 1024);
const SLOT: Arg = Below(19, 20);
const SSB: Arg = Below(1, 2);
const MASK: Arg = Below(0, 11);
const PREAMBLE: Arg = Below(5, 64);
const MU: Arg = Below(1, 7);

/// The length of the buffer just before.
fn len(elements: usize) -> Arg {
    Len(elements, 1)
}

fn floats(len: usize) -> Arg {
    let values: Vec<_> = (0..len).map(|n| Complex32::cis((n * n % 1009) as f32)).collect();
    Arg::memory(Role::Floats, &values)
}

fn complex_room(len: usize) -> Arg {
    room::<Complex32>(Role::FloatOutput, len)
}

impl World {
    pub fn calls(&self) -> Vec<Call> {
        [
            access(),
            self.cells(),
            self.transforms(),
            self.detection(),
            self.schedules(),
            self.waveforms(),
            self.reception(),
        ]
        .concat()
    }

    fn backend(&self) -> Arg {
        Below(self.backend.into(), 5)
    }

    #[rustfmt::skip]
    fn cells(&self) -> Vec<Call> {
        let cell = || given(self.cell);
        vec![
            init!(nrprach_cell_init, nrprach_cell),
            call!(nrprach_cell_check(cell(), error())),
            call!(nrprach_cell_shape(cell(), out::<u32>(), out::<u32>(), error())),
            call!(nrprach_cell_n_cs(cell(), out::<u32>(), error())),
            call!(nrprach_preamble(cell(), PREAMBLE, out::<u32>(), out::<u32>(), error())),
            call!(nrprach_cell_max_delay_s(cell(), out::<f64>(), error())),
            call!(nrprach_cell_range_m(cell(), Real(1e-8), out::<f64>(), error())),
            call!(nrprach_cell_roots(cell(), room::<u32>(Role::Output, 64), len(64), out::<usize>(), error())),
            call!(nrprach_cell_first_subcarrier(cell(), Any(30_000), Below(106, 276), Below(3, 106), out::<f64>(), error())),
            call!(nrprach_cell_next_root_index(cell(), out::<u32>(), error())),
        ]
    }

    #[rustfmt::skip]
    fn transforms(&self) -> Vec<Call> {
        let zc = handle!(self.zc, nrprach_zc_error);
        let dft = handle!(self.dft, nrprach_dft_error);
        let correlator = handle!(self.correlator, nrprach_correlator_error);
        let l = self.setting.2;
        let (length, below_l) = (|| Below(l as u64, 1152), || Below(7, l as u64));
        // SAFETY: the handle is live.
        let points = ROOTS.len() * unsafe { nrprach_correlator_profile_len(self.correlator) };
        let (lags, power) = (ROOTS.len() * l, || room::<f32>(Role::FloatOutput, points));
        let roots = Arg::memory(Role::Input, &ROOTS);
        vec![
            call!(nrprach_zc_new(length(), self.backend(), new!(nrprach_zc_free), error())),
            call!(nrprach_zc_free(Ignored)),
            call!(nrprach_zc_error(zc())),
            call!(nrprach_zc_backend(zc())),
            call!(nrprach_zc_time(zc(), below_l(), below_l(), complex_room(l), len(l))),
            call!(nrprach_zc_spectrum(zc(), below_l(), below_l(), complex_room(l), len(l))),
            call!(nrprach_dft_new(length(), self.backend(), new!(nrprach_dft_free), error())),
            call!(nrprach_dft_free(Ignored)),
            call!(nrprach_dft_error(dft())),
            call!(nrprach_dft_backend(dft())),
            call!(nrprach_dft_forward(dft(), floats(2 * l), complex_room(2 * l), len(2 * l))),
            call!(nrprach_dft_inverse(dft(), floats(l), complex_room(l), len(l))),
            call!(nrprach_correlator_new(length(), roots, len(3), self.backend(), new!(nrprach_correlator_free), error())),
            call!(nrprach_correlator_free(Ignored)),
            call!(nrprach_correlator_error(correlator())),
            call!(nrprach_correlator_backend(correlator())),
            call!(nrprach_correlator_profile_len(correlator())),
            call!(nrprach_correlate(correlator(), floats(l), len(l), complex_room(lags), len(lags))),
            call!(nrprach_correlate_time(correlator(), floats(l), len(l), complex_room(lags), len(lags))),
            call!(nrprach_power_profile(correlator(), floats(2 * l), len(2 * l), power(), len(points))),
            call!(nrprach_power_profile_time(correlator(), floats(2 * l), len(2 * l), power(), len(points))),
        ]
    }

    #[rustfmt::skip]
    fn detection(&self) -> Vec<Call> {
        let detector = handle!(self.detector, nrprach_detector_error);
        let reporter = handle!(self.reporter, nrprach_detector_error);
        let (cell, options) = (|| given(self.cell), || given(self.options).optional());
        // The counts and the pointers are the caller's promise, so they are not spoilt blindly.
        let promised = offset_of!(nrprach_samples, ports)..offset_of!(nrprach_samples, bytes) + 8;
        let samples = Arg::memory(Role::Struct(promised), &[self.samples]);
        let report = || Handle(self.report as usize, |_| null());
        let size = Size(size_of::<nrprach_detection>(), 2);
        vec![
            init!(nrprach_options_init, nrprach_options),
            init!(nrprach_samples_init, nrprach_samples),
            call!(nrprach_detector_check(cell(), options(), error())),
            call!(nrprach_detector_new(cell(), options(), new!(nrprach_detector_free), error())),
            call!(nrprach_detector_free(Ignored)),
            call!(nrprach_detector_error(detector())),
            call!(nrprach_detector_backend(detector())),
            call!(nrprach_detector_set_cell(detector(), cell())),
            call!(nrprach_detector_configure(detector(), cell(), options())),
            call!(nrprach_detect(detector(), samples, room::<usize>(Role::Report, 1))),
            call!(nrprach_detector_profile(reporter(), PREAMBLE, Real(-1e-6), Real(1e-7), room::<f32>(Role::FloatOutput, 24), len(24))),
            call!(nrprach_report_get(report(), Any(0))),
            call!(nrprach_report_copy(report(), out::<nrprach_detection>(), Any(1), size, error())),
        ]
    }

    #[rustfmt::skip]
    fn schedules(&self) -> Vec<Call> {
        let schedule = handle!(self.schedule, nrprach_schedule_error);
        let (occasion, blank) = (|| given(self.occasion), || filled(defaults(nrprach_occasion_init)));
        let (row, cell) = (filled(defaults(nrprach_table_row_init)), filled(self.cell));
        let response = nrprach_response_config { window_slots: 20, ..defaults(nrprach_response_config_init) };
        let (window, list) = (filled(defaults(nrprach_response_window_init)), || Arg::memory(Role::Input, &[3u32]));
        vec![
            init!(nrprach_schedule_config_init, nrprach_schedule_config),
            init!(nrprach_occasion_init, nrprach_occasion),
            init!(nrprach_table_row_init, nrprach_table_row),
            init!(nrprach_response_config_init, nrprach_response_config),
            init!(nrprach_response_window_init, nrprach_response_window),
            call!(nrprach_band_spectrum(Below(512, 513), out::<u32>(), error())),
            call!(nrprach_table_row_get(Below(1, 5), Below(159, 263), row, error())),
            call!(nrprach_ssb_bitmap(Below(8, 65), Any(0xc0), Any(0), out::<u64>(), error())),
            call!(nrprach_tc_to_samples(Any(64), Any(30_720_000), out::<usize>(), error())),
            call!(nrprach_tc_to_fractional_samples(Any(64), Any(30_720_000))),
            call!(nrprach_schedule_new(given(self.config), new!(nrprach_schedule_free), error())),
            call!(nrprach_schedule_free(Ignored)),
            call!(nrprach_schedule_error(schedule())),
            call!(nrprach_schedule_count(schedule(), FRAME, SLOT, out::<usize>())),
            call!(nrprach_schedule_candidate_count(schedule(), FRAME, SLOT, out::<usize>())),
            call!(nrprach_schedule_occasion(schedule(), FRAME, SLOT, Below(0, 1), blank())),
            call!(nrprach_schedule_candidate(schedule(), FRAME, SLOT, Below(0, 1), blank())),
            call!(nrprach_schedule_first(schedule(), FRAME, SLOT, blank())),
            call!(nrprach_schedule_next(schedule(), occasion())),
            call!(nrprach_schedule_cell(schedule(), occasion(), cell)),
            call!(nrprach_schedule_origin(schedule(), occasion(), PREAMBLE, out::<u32>(), out::<u32>())),
            call!(nrprach_schedule_preambles(schedule(), occasion(), SSB, Below(0, 5), out::<u64>())),
            call!(nrprach_schedule_first_for_ssb(schedule(), SSB, MASK, FRAME, SLOT, blank())),
            call!(nrprach_schedule_next_for_ssb(schedule(), SSB, MASK, occasion())),
            call!(nrprach_schedule_number(schedule(), occasion(), out::<u32>())),
            call!(nrprach_schedule_first_for_csi_rs(schedule(), list(), len(1), FRAME, SLOT, blank())),
            call!(nrprach_schedule_next_for_csi_rs(schedule(), list(), len(1), occasion())),
            call!(nrprach_schedule_response_window(schedule(), occasion(), given(response), window)),
            call!(nrprach_schedule_association_period(schedule(), Any(0), out::<u32>(), out::<u32>())),
        ]
    }

    #[rustfmt::skip]
    fn waveforms(&self) -> Vec<Call> {
        let modulator = handle!(self.modulator, nrprach_modulator_error);
        let demodulator = handle!(self.demodulator, nrprach_demodulator_error);
        let (_, repetitions, l, scs_hz, rate_hz) = self.setting;
        let (cell, rate) = (|| given(self.cell), || Any(rate_hz.into()));
        let options = given(defaults(nrprach_demodulator_options_init)).optional();
        // The demodulator gets no prefix, so that what it reads touches both guard pages.
        let place = |prefix_samples| {
            let first_subcarrier = [-70.5; 8];
            given(nrprach_placement { prefix_samples, first_subcarrier, ..defaults(nrprach_placement_init) })
        };
        let (m, read) = (repetitions * l, repetitions * (rate_hz / scs_hz) as usize);
        let (n, integers) = (read + 37, Arg::memory(Role::Input, &vec![[i16::MIN, i16::MAX]; read]));
        let integer_room = || room::<[i16; 2]>(Role::Output, n);
        vec![
            init!(nrprach_placement_init, nrprach_placement),
            init!(nrprach_demodulator_options_init, nrprach_demodulator_options),
            call!(nrprach_placement_set_occasions(place(0.0), given(self.occasion), len(1), rate(), error())),
            call!(nrprach_placement_set_symbol(place(0.0), cell(), Below(9, 20), Below(7, 14), rate(), error())),
            call!(nrprach_modulator_new(cell(), rate(), self.backend(), new!(nrprach_modulator_free), error())),
            call!(nrprach_modulator_free(Ignored)),
            call!(nrprach_modulator_error(modulator())),
            call!(nrprach_modulator_backend(modulator())),
            call!(nrprach_modulator_set_cell(modulator(), cell())),
            call!(nrprach_modulator_buffer_len(modulator(), place(37.0), out::<usize>())),
            call!(nrprach_modulate(modulator(), place(37.0), floats(l), len(l), Real(1.0), complex_room(n), len(n))),
            call!(nrprach_modulate_i16(modulator(), place(37.0), floats(l), len(l), Real(9e3), integer_room(), len(n))),
            call!(nrprach_modulate_preamble(modulator(), place(36.5), PREAMBLE, Real(1.0), complex_room(n), len(n))),
            call!(nrprach_modulate_preamble_i16(modulator(), place(36.5), PREAMBLE, Real(9.0), integer_room(), len(n))),
            call!(nrprach_demodulator_new(cell(), rate(), options, new!(nrprach_demodulator_free), error())),
            call!(nrprach_demodulator_free(Ignored)),
            call!(nrprach_demodulator_error(demodulator())),
            call!(nrprach_demodulator_backend(demodulator())),
            call!(nrprach_demodulator_buffer_lens(demodulator(), place(0.0), out::<usize>(), out::<usize>())),
            call!(nrprach_demodulate(demodulator(), place(0.0), floats(read), len(read), complex_room(m), len(m))),
            call!(nrprach_demodulate_i16(demodulator(), place(0.0), integers, len(read), complex_room(m), len(m))),
        ]
    }

    #[rustfmt::skip]
    fn reception(&self) -> Vec<Call> {
        let receiver = handle!(self.receiver, nrprach_receiver_error);
        let (_, repetitions, _, scs_hz, rate_hz) = self.setting;
        let (cell, detection) = (|| given(self.cell), given(self.options).optional());
        let demodulation = given(defaults(nrprach_demodulator_options_init)).optional();
        let place = || {
            let first_subcarrier = [-70.5; 8];
            given(nrprach_placement { prefix_samples: 0.0, first_subcarrier, ..defaults(nrprach_placement_init) })
        };
        let table = |kind: usize| {
            Arg::memory(Role::Table, &self.antennas[kind].each_ref().map(|port| port.start() as usize))
        };
        // No sample beyond the repetitions is read, however many there are said to be.
        let read = || Any((repetitions * (rate_hz / scs_hz) as usize) as u64);
        vec![
            call!(nrprach_receiver_new(cell(), Any(rate_hz.into()), demodulation, detection, new!(nrprach_receiver_free), error())),
            call!(nrprach_receiver_free(Ignored)),
            call!(nrprach_receiver_error(receiver())),
            call!(nrprach_receiver_set_cell(receiver(), cell())),
            call!(nrprach_receiver_detector(receiver())),
            call!(nrprach_receiver_buffer_len(receiver(), place(), out::<usize>())),
            call!(nrprach_receive(receiver(), place(), table(0), len(2), read())),
            call!(nrprach_receive_i16(receiver(), place(), table(1), len(2), read())),
            call!(nrprach_receiver_report(receiver(), Any(0))),
        ]
    }
}

#[rustfmt::skip]
fn access() -> Vec<Call> {
    vec![
        call!(nrprach_version()),
        call!(nrprach_version_string()),
        call!(nrprach_status_string(Any(0))),
        call!(nrprach_backend_best()),
        call!(nrprach_backend_available(Any(1))),
        call!(nrprach_backend_name(Any(1))),
        call!(nrprach_ra_rnti(Below(0, 14), Below(19, 80), Below(0, 8), Below(0, 2), out::<u16>(), error())),
        call!(nrprach_msgb_rnti(Below(0, 14), Below(19, 80), Below(0, 8), Below(0, 2), out::<u16>(), error())),
        call!(nrprach_timing_advance(Real(1e-5), MU, out::<u16>(), error())),
        call!(nrprach_timing_advance_s(Below(38, 3847), MU, out::<f64>(), error())),
        call!(nrprach_fapi_format(Below(11, 14), Below(0, 7), Any(7), out::<u32>(), error())),
        call!(nrprach_fapi_format_at_symbol(Below(11, 14), Below(12, 14), out::<u32>(), error())),
        call!(nrprach_fapi_format_number(FORMAT, FORMAT, out::<u32>(), error())),
        call!(nrprach_fapi_snr_code(Real(3.0))),
        call!(nrprach_fapi_power_code(Real(-20.5))),
    ]
}

#[test]
fn every_function_in_the_header_has_a_call() {
    let code = HEADER.lines().filter(|line| !line.trim_start().starts_with(['*', '/', '#']));
    let declared = code.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next());
    let world = World::each(&SETTINGS).next().unwrap();
    let called: BTreeSet<_> = world.calls().iter().map(|call| call.name).collect();
    let differing: Vec<_> = (&declared.collect() ^ &called).into_iter().collect();
    assert!(differing.is_empty(), "add a call of {differing:?} to {}", file!());
}
