//! Offsets that the options did not announce.

use nrprach::{Cell, Format, sim::Scene};
use rand::RngExt;

use crate::rig::{Figures, Rig, trials};

#[test]
fn a_repeated_preamble_is_found_with_its_offset_out_to_a_quarter_of_a_subcarrier() {
    let mut figures = Figures::default();
    let repeated = Format::ALL.iter().copied().filter(|format| format.repetitions() > 1);
    for (turn, format) in repeated.enumerate() {
        let length = format.lengths()[0];
        let builder = Cell::builder(format).scs_hz(format.spacings_hz(length)[0]);
        let cell = builder.root_index(7 * turn as u32).zcz([0, 8, 13][turn % 3]).build().unwrap();
        let scs_hz = f64::from(cell.scs_hz());
        for (snr_db, ports, max_hz) in [(0.0, 1, None), (0.0, 2, Some(0.0)), (20.0, 4, None)] {
            let mut rig = Rig::with(cell, ports, |options| options.max_freq_offset_hz = max_hz);
            let (count, mut right, mut ghosts) = (trials(150), 0, 0);
            for _ in 0..count {
                let ([sent], offset_hz) = (rig.draw(), rig.rng.random_range(-0.25..=0.25) * scs_hz);
                let samples =
                    rig.samples(&Scene::new().user(sent.user(snr_db).freq_offset_hz(offset_hz)));
                let report = rig.detect(&samples);
                ghosts += report.detections().iter().filter(|d| d.index != sent.index).count();
                right += usize::from(report.detections().iter().any(|d| {
                    let error_hz = f64::from(d.freq_offset_hz.unwrap()) - offset_hz;
                    d.index == sent.index && error_hz.abs() < 0.07 * scs_hz
                }));
            }
            let name = format!("format {format}, {snr_db} dB, {ports} ports");
            figures.check(format!("{name}: right"), right as f64 / count as f64, 1.0..);
            figures.check(format!("{name}: ghosts"), ghosts as f64 / count as f64, ..=0.02);
        }
    }
}

#[test]
fn the_offsets_that_the_sum_of_b4_cancels_are_measured() {
    let mut rig = Rig::exact(crate::rig::cell(Format::B4, 14), 2);
    for offset_hz in [2500.0, 3000.0, -5000.0, 7500.0] {
        let user = rig.delayed(9).user(20.0).freq_offset_hz(offset_hz);
        let report = rig.run(&Scene::new().user(user));
        let [found] = report.detections() else { panic!("{offset_hz} Hz: {report:?}") };
        assert!((f64::from(found.freq_offset_hz.unwrap()) - offset_hz).abs() < 10.0, "{found:?}");
        assert!(found.index == 9 && (found.snr_db - 20.0).abs() < 0.5, "{found:?}");
    }
}
