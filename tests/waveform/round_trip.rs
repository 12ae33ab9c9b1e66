//! The demodulator undoes the modulator, and keeps everything else out.

use std::f64::consts::TAU;

use nrprach::{
    Backend, Cell, Complex32, Format,
    schedule::{Carrier, Schedule, Spectrum},
    waveform::*,
};
use num_complex::Complex64;

use super::{common::thinned, definition::*};

#[test]
fn an_early_window_changes_nothing() {
    // At 11.52 MHz the prefix is 175.5 samples, and 7.5 kHz is a quarter of a subcarrier.
    let cell = cell(Format::B4, 139, 30_000);
    let sent = noise(139, 1.0, 1);
    for (rate, shift_hz) in [(122_880_000, 0.0), (122_880_000, 7_500.0), (11_520_000, -7_500.0)] {
        let placement = Placement::nominal(&cell, rate, -142.0).with_frequency_shift_hz(shift_hz);
        let mut modulator = Modulator::new(&cell, rate, Backend::best()).unwrap();
        let mut samples = vec![NAN; modulator.samples_len(&placement).unwrap()];
        modulator.modulate(&placement, &sent, 1.0, &mut samples).unwrap();
        for advance in [0, 1, placement.prefix_samples().ceil() as usize] {
            let mut options = DemodulatorOptions::default();
            options.window_advance_samples = advance;
            let mut received = [NAN; 12 * 139];
            let cut = &samples[..samples.len() - advance];
            let mut demodulator = Demodulator::new(&cell, rate, &options).unwrap();
            demodulator.demodulate(&placement, cut, &mut received).unwrap();
            let error = distance(&received, &sent.repeat(12));
            assert!(error <= 1e-5, "{rate} Hz, shift {shift_hz}, advance {advance}: {error:e}");
        }
    }
}

#[test]
fn occasions_side_by_side_come_apart() {
    // Spectrum, index, carrier, length, spacing, msg1-FDM and rate.
    let cells = [
        (Spectrum::Fr1Paired, 27, Carrier::new(30_000, 273), 839, 1_250, 8, 122_880_000),
        (Spectrum::Fr1Paired, 27, Carrier::new(60_000, 51), 839, 1_250, 4, 46_080_000),
        (Spectrum::Fr1Unpaired, 159, Carrier::new(30_000, 273), 139, 30_000, 2, 122_880_000),
        (Spectrum::Fr1Unpaired, 159, Carrier::new(30_000, 273), 139, 30_000, 8, 184_320_000),
        (Spectrum::Fr1Unpaired, 159, Carrier::new(30_000, 217), 571, 30_000, 4, 92_160_000),
        (Spectrum::Fr2Unpaired, 12, Carrier::new(120_000, 263), 139, 960_000, 2, 491_520_000),
        (Spectrum::Fr2Unpaired, 12, Carrier::new(960_000, 33), 139, 120_000, 4, 491_520_000),
    ];
    for (spectrum, index, carrier, length, scs_hz, fdm, rate) in cells {
        let schedule = Schedule::builder(spectrum, index, carrier).length(length).scs_hz(scs_hz);
        let schedule = schedule.fdm(fdm as u32).build().unwrap();
        let occasions: Vec<_> = schedule.occasions_from(0, 0).unwrap().take(fdm).collect();
        let (cell, all) = (occasions[0].cell(), Placement::of_occasions(&occasions, rate).unwrap());
        let mut modulator = Modulator::new(&cell, rate, Backend::best()).unwrap();
        let (mut samples, mut expected) = (Vec::new(), Vec::new());
        for (seed, occasion) in occasions.iter().enumerate() {
            let (placement, sent) =
                (Placement::of_occasion(occasion, rate), noise(length, 1.0, seed as u64));
            let mut one = vec![Complex32::ZERO; modulator.samples_len(&placement).unwrap()];
            modulator.modulate(&placement, &sent, 1.0, &mut one).unwrap();
            samples.resize(one.len(), Complex32::ZERO);
            samples.iter_mut().zip(one).for_each(|(sum, x)| *sum += x);
            expected.extend(sent.repeat(cell.format().repetitions()));
        }
        let firsts = all.first_subcarriers();
        let step = firsts.windows(2).map(|pair| (pair[1] - pair[0]) as usize).max();
        // In one pass the occasions are not each other's aliases. In several they can be.
        for (planned, tolerance) in [(fdm, 1e-5), (1, 3e-4)] {
            let mut options = DemodulatorOptions::default();
            (options.frequency_occasions, options.occasion_step_subcarriers) = (planned, step);
            let mut received = vec![NAN; expected.len()];
            let mut demodulator = Demodulator::new(&cell, rate, &options).unwrap();
            demodulator.demodulate(&all, &samples, &mut received).unwrap();
            let error = distance(&received, &expected);
            assert!(error <= tolerance, "{cell:?}, {planned} of {fdm} at once: {error:e}");
        }
    }
}

#[test]
fn no_tone_outside_the_occasion_exceeds_the_stated_rejection() {
    let cells =
        [(cell(Format::C0, 139, 30_000), 122_880_000), (cell(Format::F0, 839, 1_250), 15_360_000)];
    for ((cell, rate), rejection_db) in
        thinned(4, cells.into_iter().flat_map(|c| [(c, 80), (c, 100)]))
    {
        let (length, period) = (cell.length(), (rate / cell.scs_hz()) as usize);
        let circle: Vec<_> =
            (0..period).map(|n| narrow(Complex64::cis(TAU * n as f64 / period as f64))).collect();
        let mut options = DemodulatorOptions::default();
        options.alias_rejection_db = rejection_db;
        let mut demodulator = Demodulator::new(&cell, rate, &options).unwrap();
        let (placement, mut received) = (Placement::new(0.0, 1000.0), vec![NAN; length]);
        let silence = vec![Complex32::ZERO; length];
        for bin in 1000 + length..1000 + period {
            let mut at = 0;
            let tone = (0..period).map(|_| {
                at += bin % period;
                at -= if at >= period { period } else { 0 };
                circle[at]
            });
            demodulator.demodulate(&placement, &tone.collect::<Vec<_>>(), &mut received).unwrap();
            let leak_db = 20.0 * distance(&received, &silence).log10();
            assert!(leak_db <= -f64::from(rejection_db), "{cell:?}, bin {bin}: {leak_db}");
        }
    }
}

#[test]
fn a_preamble_is_its_spectrum_within_1e_5_of_the_peak() {
    // Root 1 sweeps the band, so at some time all its power lies at the edge, where images peak.
    let cells =
        [Cell::builder(Format::F0).root_index(21), Cell::builder(Format::C0).scs_hz(30_000)];
    for cell in cells.map(|cell| cell.build().unwrap()) {
        let index = cell.preambles().iter().position(|p| p.u == 1).unwrap();
        let sent = preamble(&cell, index);
        for rate in [30_720_000, 61_440_000, 92_160_000, 122_880_000, 245_760_000] {
            let period = (rate / cell.scs_hz()) as usize;
            let mut exact = vec![Complex64::ZERO; period];
            exact[17..].iter_mut().zip(&sent).for_each(|(bin, &a)| *bin = wide(a));
            nrprach::fft::exact(period, rustfft::FftDirection::Inverse).process(&mut exact);
            let exact: Vec<_> = exact.into_iter().map(narrow).collect();
            for backend in Backend::available() {
                let mut samples = vec![NAN; period];
                let mut modulator = Modulator::new(&cell, rate, backend).unwrap();
                modulator
                    .modulate_preamble(&Placement::new(0.0, 17.0), index, 1.0, &mut samples)
                    .unwrap();
                let error = distance(&samples, &exact) / rms(&exact);
                assert!(error <= 1e-5, "{cell:?}, {rate} Hz, {backend}: {error:e}");
            }
        }
    }
}
