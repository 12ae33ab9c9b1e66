//! Every back end against the definition and against the scalar path.

use nrprach::{Backend, Cell, Complex32, Format, waveform::*};
use proptest::{
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};

use super::definition::*;

/// The greatest error of a value, as a share of the signal's RMS.
const TOLERANCE: f64 = 1e-5;

#[derive(Clone, Debug)]
struct Case {
    cell: Cell,
    period: usize,
    start: f64,
    prefix: f64,
    /// The first subcarriers, with the shift.
    firsts: Vec<f64>,
    /// The frequency shift, in subcarriers.
    shift: f64,
    amplitude: f32,
    seed: u64,
}

impl Case {
    fn rate(&self) -> u32 {
        self.period as u32 * self.cell.scs_hz()
    }

    fn placement(&self, occasions: usize) -> Placement {
        let firsts: Vec<_> = self.firsts[..occasions].iter().map(|k| k - self.shift).collect();
        Placement::new(self.prefix, 0.0)
            .with_start_samples(self.start)
            .with_frequency_shift_hz(self.shift * f64::from(self.cell.scs_hz()))
            .with_first_subcarriers(&firsts)
            .unwrap()
    }

    /// The time of a sample, in periods from the end of the prefix.
    fn time(&self, sample: usize) -> f64 {
        (sample as f64 - self.start - self.prefix) / self.period as f64
    }

    /// The ends of a range and a seeded scatter within it, since the definition is slow.
    fn spots(&self, len: usize, count: usize) -> impl Iterator<Item = usize> {
        let seed = self.seed as u32 as usize;
        (0..count).map(move |i| (seed + i * 1_000_003) % len).chain([0, len - 1])
    }

    fn check_modulator(&self) {
        let (length, placement) = (self.cell.length(), self.placement(1));
        let sent = noise(length, self.amplitude, self.seed);
        let level = rms(&sent) * (length as f64).sqrt();
        let mut scalar = None;
        for backend in Backend::available() {
            let mut modulator = Modulator::new(&self.cell, self.rate(), backend).unwrap();
            assert_eq!(modulator.backend(), backend);
            let needed = modulator.samples_len(&placement).unwrap();
            let mut samples = vec![NAN; needed + 17];
            // An earlier call, elsewhere in frequency, must leave no trace.
            let elsewhere = Placement::new(0.0, -0.5 * length as f64);
            modulator.modulate(&elsewhere, &sent, 3.0, &mut samples.clone()).unwrap();
            let range = modulator.modulate(&placement, &sent, -0.5, &mut samples).unwrap();

            let repetitions = self.cell.format().repetitions();
            let end = self.start + self.prefix + (repetitions * self.period) as f64;
            assert_eq!(range, self.start.ceil() as usize..end.ceil() as usize);
            assert!(samples[..range.start].iter().chain(&samples[needed..]).all(|x| x.is_nan()));
            let written = &samples[range.clone()];
            for n in self.spots(written.len(), 60) {
                let exact = -0.5 * signal(&sent, self.firsts[0], self.time(range.start + n));
                let error = (wide(written[n]) - exact).norm() / (0.5 * level);
                assert!(error <= TOLERANCE, "{backend}, sample {n}: {error:e}, {self:?}");
            }
            let error = distance(written, scalar.get_or_insert(written.to_vec())) / (0.5 * level);
            assert!(error <= TOLERANCE, "{backend} against scalar: {error:e}, {self:?}");

            // At this level about one part in thirty saturates.
            let gain = (22_000.0 / level) as f32;
            let mut integers = vec![[7; 2]; needed];
            modulator.modulate(&placement, &sent, gain, &mut samples).unwrap();
            modulator.modulate_i16(&placement, &sent, gain, &mut integers).unwrap();
            let rounded = |x: &Complex32| [x.re, x.im].map(|part| part.round_ties_even() as i16);
            let expected =
                samples[..needed].iter().map(|x| if x.is_nan() { [7; 2] } else { rounded(x) });
            assert!(expected.eq(integers), "{backend}, int16: {self:?}");
        }
    }

    fn check_demodulator(&self, planned_occasions: usize, advance: usize, rejection_db: u32) {
        let (length, repetitions) = (self.cell.length(), self.cell.format().repetitions());
        let placement = self.placement(self.firsts.len());
        let window = (self.start + self.prefix).ceil() as usize - advance;
        // The samples before the window must not be read, and none follow it.
        let mut samples = vec![NAN; window];
        samples.extend(noise(repetitions * self.period, self.amplitude, self.seed));
        let level = 2.0 * rms(&samples[window..]) / (self.period as f64).sqrt();
        let full_scale = |x: &Complex32| [x.re, x.im].map(|x| (x / self.amplitude * 4e4) as i16);
        let integers: Vec<_> = samples.iter().map(full_scale).collect();
        let mut scalar = None;
        for backend in Backend::available() {
            let mut options = options(backend);
            options.frequency_occasions = planned_occasions;
            options.window_advance_samples = advance;
            options.alias_rejection_db = rejection_db;
            options.gain = 2.0;
            let mut demodulator = Demodulator::new(&self.cell, self.rate(), &options).unwrap();
            assert_eq!(demodulator.backend(), backend);
            assert_eq!(demodulator.samples_len(&placement), Ok(samples.len()));
            let len = demodulator.subcarriers_len(&placement);
            let mut out = vec![NAN; len + 17];
            demodulator.demodulate(&placement, &samples, &mut out).unwrap();

            assert!(out.drain(len..).all(|x| x.is_nan()));
            for i in self.spots(len, 10) {
                let first = self.firsts[i / length / repetitions];
                let at = window + i / length % repetitions * self.period;
                let k = first + (i % length) as f64;
                let exact = 2.0 * subcarrier(&samples[at..][..self.period], k, self.time(at));
                let error = (wide(out[i]) - exact).norm() / level;
                // Noise fills the aliases too, and peaks at up to four times its RMS.
                let aliases = if rejection_db < 120 {
                    4.0 * 10_f64.powf(-f64::from(rejection_db) / 20.0)
                } else {
                    0.0
                };
                assert!(error <= TOLERANCE + aliases, "{backend}, value {i}: {error:e}, {self:?}");
            }
            let error = distance(&out, scalar.get_or_insert(out.clone())) / level;
            assert!(error <= TOLERANCE, "{backend} against scalar: {error:e}, {self:?}");

            let mut from_integers = vec![NAN; len];
            demodulator.demodulate_i16(&placement, &integers, &mut from_integers).unwrap();
            demodulator.demodulate(&placement, &from_i16(&integers), &mut out).unwrap();
            assert!(from_integers == out, "{backend}, int16: {self:?}");
        }
    }
}

fn cases() -> impl Strategy<Value = Case> {
    let cells = vec![
        cell(Format::F0, 839, 1_250),
        cell(Format::A1, 139, 15_000),
        cell(Format::C0, 139, 30_000),
        cell(Format::A2, 139, 120_000),
        cell(Format::B1, 571, 30_000),
        cell(Format::C0, 1151, 15_000),
    ];
    let smooth =
        (7..12, select(vec![1_usize, 3, 5, 6, 9, 12])).prop_map(|(power, odd)| odd << power);
    let period = prop_oneof![4 => smooth, 1 => 0..3000_usize];
    let fraction = || prop_oneof![3 => Just(0.0), 1 => Just(0.5), 1 => 0.01..0.99_f64];
    // Adjacent, with the widest guard, overlapping, descending, and off the grid.
    let step = select(vec![1.03_f64, 1.38, 0.5, -1.2, 2.5]);
    let frequency =
        (0.0..1.0_f64, fraction(), fraction(), 1..=8_usize, step, prop::bool::weighted(0.1));
    let time = (0..40_u32, fraction(), 0.0..1.3_f64, select(vec![0.0, 0.0, 0.125, 0.875]));
    let amplitude = select(vec![1.0, 1.0, 1e-25, 1e25]);
    (select(cells), period, frequency, time, amplitude, any::<u64>()).prop_map(
        |(cell, period, frequency, time, amplitude, seed)| {
            let (place, fraction, shift, occasions, step, off_grid) = frequency;
            let (length, period) = (cell.length() as f64, period.max(cell.length() + 2));
            let band = (period / 2) as f64;
            let room = 2.0 * band - length;
            let step = (step * length).round() + if off_grid { 0.25 } else { 0.0 };
            let lowest = (place * room).floor() + fraction;
            let place = |i| (lowest + i as f64 * step).rem_euclid(room) - band;
            let firsts = (0..occasions).map(place).collect();
            let start = f64::from(time.0) + time.1;
            let prefix = (time.2 * period as f64).floor() + time.3;
            Case { cell, period, start, prefix, firsts, shift, amplitude, seed }
        },
    )
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(38_211),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_modulator_matches_the_definition(case in cases()) {
        case.check_modulator();
    }

    #[test]
    fn the_demodulator_matches_the_definition(
        case in cases(),
        planned_occasions in 1..=8_usize,
        advance in prop_oneof![Just(0.0), 0.0..1.0],
        rejection_db in select(vec![80, 100, 120]),
    ) {
        case.check_demodulator(planned_occasions, (advance * case.prefix) as usize, rejection_db);
    }
}

#[test]
fn every_length_and_spacing_works_at_every_radio_rate() {
    let rates_khz = [
        7_680, 15_360, 23_040, 30_720, 46_080, 61_440, 92_160, 122_880, 184_320, 245_760, 491_520,
        983_040, 1_966_080, 3_932_160,
    ];
    let mut tried = 0;
    for format in [Format::F0, Format::F3, Format::C0] {
        for &length in format.lengths() {
            for &scs_hz in format.spacings_hz(length) {
                for rate in rates_khz.map(|khz: u32| khz * 1000) {
                    let period = (rate / scs_hz) as usize;
                    if period < length || (rate > 245_760_000 && scs_hz < 120_000) {
                        continue;
                    }
                    let cell = cell(format, length, scs_hz);
                    let prefix = Placement::nominal(&cell, rate, 0.0).prefix_samples();
                    let firsts = vec![3.0 - (period / 2) as f64];
                    let (start, shift, amplitude, seed) = (0.0, 0.0, 1.0, tried);
                    let case = Case { cell, period, start, prefix, firsts, shift, amplitude, seed };
                    case.check_modulator();
                    case.check_demodulator(1, 0, 80);
                    case.check_demodulator(1, 0, 120);
                    tried += 1;
                }
            }
        }
    }
    assert!(tried > 100, "{tried}");
}

#[test]
fn the_demodulator_takes_large_samples_where_its_mixer_has_a_cosine_of_zero() {
    // At a sixth of the rate, 1.5 samples are a quarter of a turn.
    let (cell, period) = (cell(Format::C0, 139, 30_000), 6144);
    let firsts = vec![(period / 6 - 69) as f64];
    let (start, prefix, shift, amplitude, seed) = (0.0, 0.0, 0.0, 1e25, 1);
    Case { cell, period, start, prefix, firsts, shift, amplitude, seed }
        .check_demodulator(1, 0, 80);
}

#[test]
fn the_demodulator_takes_every_radix_and_a_band_that_starts_at_any_bin() {
    let cell = cell(Format::C0, 139, 30_000);
    // Between them, these put every radix in a last pass or before one, at each width.
    for period in [2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 25].map(|factor| 128 * factor) {
        for seed in 0..8 {
            let (start, prefix, shift, amplitude) = (0.0, 0.0, 0.0, 1.0);
            let firsts = vec![seed as f64 - 73.0];
            Case { cell, period, start, prefix, firsts, shift, amplitude, seed }
                .check_demodulator(1, 0, 120);
        }
    }
}
