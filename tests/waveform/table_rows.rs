//! Every row of the configuration tables, through the modulator, the demodulator and the detector.

use std::collections::HashMap;

use nrprach::{
    Backend, Cell, Detector, DetectorOptions, Samples,
    schedule::{Carrier, Occasion, Schedule, Spectrum},
    waveform::*,
};

use super::definition::NAN;

struct Link {
    rate_hz: u32,
    plans: HashMap<Cell, (Modulator, Demodulator)>,
    detector: Option<Detector>,
}

impl Link {
    /// Sends a preamble as int16, two and a half samples late, and expects only that.
    fn check(&mut self, occasion: &Occasion, preamble: usize) {
        let (cell, rate_hz) = (occasion.cell(), self.rate_hz);
        let (modulator, demodulator) = self.plans.entry(cell).or_insert_with(|| {
            let modulator = Modulator::new(&cell, rate_hz, Backend::best()).unwrap();
            (modulator, Demodulator::new(&cell, rate_hz, &Default::default()).unwrap())
        });
        let on_time = Placement::of_occasion(occasion, rate_hz);
        let late = on_time.clone().with_start_samples(on_time.start_samples() + 2.5);
        let mut samples = vec![[0; 2]; modulator.samples_len(&late).unwrap()];
        let gain = 4000.0 / cell.length() as f32;
        modulator.modulate_preamble_i16(&late, preamble, gain, &mut samples).unwrap();
        let mut subcarriers = vec![NAN; demodulator.subcarriers_len(&on_time)];
        demodulator.demodulate_i16(&on_time, &samples, &mut subcarriers).unwrap();

        let new = || Detector::new(&cell, &DetectorOptions::default()).unwrap();
        let detector = self.detector.get_or_insert_with(new);
        detector.set_cell(&cell).unwrap();
        let samples = Samples::new(&subcarriers, 1, cell.format().repetitions());
        let found = detector.detect(&samples).unwrap().detections();
        assert!(found.len() == 1 && found[0].index == preamble, "{found:?}, {occasion:?}");
        let error_samples = found[0].delay_s * f64::from(rate_hz) - 2.5;
        assert!(error_samples.abs() < 0.002, "{error_samples}, {occasion:?}");
        let error_db = found[0].power_db - 10.0 * (gain * gain * cell.length() as f32).log10();
        assert!(error_db.abs() < 3e-4, "{error_db}, {occasion:?}");
    }
}

/// Tries the first and the last occasion of a frame, which covers both formats of a mixed pair.
fn check_table(
    spectrum: Spectrum,
    rows: usize,
    carrier: Carrier,
    short: (usize, u32),
    rate_hz: u32,
) {
    assert_eq!(spectrum.configurations().len(), rows);
    let mut link = Link { rate_hz, plans: HashMap::new(), detector: None };
    for (index, row) in spectrum.configurations().iter().enumerate() {
        let mut builder =
            Schedule::builder(spectrum, index as u32, carrier.clone()).root_index(5).zcz(11).fdm(2);
        if !row.format().is_long() {
            builder = builder.length(short.0).scs_hz(short.1);
        }
        let schedule = builder.build().unwrap();
        let first = schedule.occasions_from(0, 0).unwrap().next().unwrap();
        let last = schedule.occasions_in_frame(first.frame()).unwrap().last().unwrap();
        assert_eq!(last.format(), row.last_format());
        link.check(&first, index % 64);
        link.check(&last, 63 - index % 64);
    }
}

#[test]
fn every_fr1_paired_row_round_trips() {
    check_table(Spectrum::Fr1Paired, 256, Carrier::new(15_000, 52), (139, 15_000), 15_360_000);
}

#[test]
fn every_fr1_unpaired_row_round_trips() {
    check_table(Spectrum::Fr1Unpaired, 263, Carrier::new(30_000, 51), (139, 30_000), 23_040_000);
}

#[test]
fn every_fr2_row_round_trips() {
    check_table(Spectrum::Fr2Unpaired, 256, Carrier::new(120_000, 66), (139, 120_000), 122_880_000);
}

#[test]
fn every_fr2_row_round_trips_with_longer_sequences_and_wider_spacings() {
    check_table(
        Spectrum::Fr2Unpaired,
        256,
        Carrier::new(120_000, 264),
        (1151, 120_000),
        491_520_000,
    );
    check_table(
        Spectrum::Fr2Unpaired,
        256,
        Carrier::new(480_000, 124),
        (571, 480_000),
        983_040_000,
    );
    // The subcarriers lie between those of the transform.
    check_table(
        Spectrum::Fr2Unpaired,
        256,
        Carrier::new(120_000, 263),
        (139, 960_000),
        983_040_000,
    );
}
