//! A quick pass over the test points of TS 38.104. `make conformance` runs them in full.

use nrprach::sim::conformance;

use crate::rig::{Figures, Rig, trials};

#[test]
fn every_test_point_is_met() {
    let (points, count) = (conformance::points(), trials(100));
    let (mut figures, mut all_missed) = (Figures::default(), 0);
    for point in &points {
        let mut rig = Rig::with(point.cell, point.ports, |options| {
            options.max_freq_offset_hz = Some(point.freq_offset_hz.max(400.0));
        });
        let is_missed = |&trial: &usize| {
            !rig.run(&point.scene(trial, point.snr_db)).detections().iter().any(|detection| {
                let error_s = (detection.delay_s - point.reference_delay_s(trial)).abs();
                detection.index == point.preamble_index && error_s <= point.timing_tolerance_s
            })
        };
        let missed = (0..count).filter(is_missed).count();
        // So few trials can only show that a point is far from 99%. Together they show more.
        let allowed = 0.01 * count as f64;
        assert!(missed as f64 <= allowed + 3.0 * allowed.sqrt(), "{missed} missed at {point:?}");
        all_missed += missed;
    }
    figures.check(
        "missed over all points",
        all_missed as f64 / (count * points.len()) as f64,
        ..=0.002,
    );
}
