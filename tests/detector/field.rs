//! Cases from the field, each of which has troubled some receiver.

use nrprach::{
    Backend, Complex32, Format, Preamble, Report,
    sim::{Channel, Interferer, Scene, Tone, User},
};
use rand::RngExt;

use crate::{
    common::indices,
    rig::{Figures, Rig, Sent, cell, trials},
};

#[test]
fn an_early_arrival_keeps_its_index() {
    for ports in [1, 2] {
        let mut rig = Rig::exact(cell(Format::F0, 11), ports);
        for snr_db in (10..=70).step_by(5) {
            for early_ns in (0..=1400).step_by(50) {
                let sent = Sent { index: 40, delay_s: -1e-9 * f64::from(early_ns) };
                let report = rig.run(&Scene::new().user(sent.user(snr_db.into())));
                assert_eq!(indices(&report), [40], "{snr_db} dB, {early_ns} ns early");
                assert!((report.detections()[0].delay_s - sent.delay_s).abs() < 30e-9);
            }
        }
    }
}

#[test]
fn silence_is_no_detection_and_no_error() {
    for (_, mut rig) in Rig::usual(|_, _| {}) {
        let samples = rig.samples(&Scene::new().noiseless());
        let report = rig.detect(&samples);
        assert!(report.detections().is_empty() && report.best.is_none() && !report.truncated);
        assert_eq!((report.rssi_db, report.noise_db), (f32::NEG_INFINITY, f32::NEG_INFINITY));
    }
}

#[test]
fn a_noiseless_preamble_is_exactly_that() {
    for (format, zcz) in
        [(Format::F0, 0), (Format::F0, 1), (Format::F2, 9), (Format::B4, 0), (Format::A1, 1)]
    {
        for ports in [1, 2, 4, 64] {
            let mut rig = Rig::new(cell(format, zcz), ports);
            for trial in 0..trials(if ports == 64 { 8 } else { 128 }) {
                let mut sent = rig.delayed(trial * 7 % 64);
                sent.delay_s *= (trial / 2 % 2) as f64;
                let channel = [Channel::InPhase, Channel::Awgn][trial % 2];
                let report =
                    rig.run(&Scene::new().noiseless().user(sent.user(0.0).channel(channel)));
                assert_eq!(
                    indices(&report),
                    [sent.index],
                    "format {format}, zcz {zcz}, {ports} ports, {sent:?}"
                );
                assert!((report.detections()[0].delay_s - sent.delay_s).abs() < 2e-9);
                assert!(!report.truncated && !report.detections()[0].snr_db.is_nan());
            }
        }
    }
}

/// Zeroes repetitions 2, 3, 5, 8 and 11 of B4 on every port.
pub fn zero_five_repetitions(samples: &mut [Complex32]) {
    for (symbol, samples) in samples.chunks_mut(139).enumerate() {
        if [2, 3, 5, 8, 11].contains(&(symbol % 12)) {
            samples.fill(Complex32::ZERO);
        }
    }
}

#[test]
fn broken_ports_and_interference_do_not_hide_a_user() {
    let mut figures = Figures::default();
    for format in [Format::F0, Format::B4] {
        let mut rig = Rig::new(cell(format, 12), 2);
        let (snr_db, length) = (rig.working_snr_db(), rig.cell.length());
        for gains in [[0.0, 1.0], [1.0, 0.0], [31.6, 1.0], [1e-12, 1e12]] {
            let tally = rig
                .tally_one(300, |_, sent| Scene::new().user(sent.user(snr_db)).port_gains(&gains));
            figures.check(format!("format {format}, gains {gains:?}"), tally.found, 0.99..);
        }
        // Two ports can null one interferer, unless the user comes from its direction.
        let jammer = Interferer::new(0..length, 30.0).directional();
        let tally = rig.tally_one(300, |_, sent| {
            Scene::new().user(sent.user(snr_db + 20.0)).interferer(jammer.clone())
        });
        figures.check(format!("format {format}, under a jammer"), tally.found, 0.95..);
    }
    let tally = Rig::new(cell(Format::B4, 0), 2).tally_samples(300, |rig| {
        let ([sent], snr_db) = (rig.draw(), rig.working_snr_db());
        let mut samples = rig.samples(&Scene::new().user(sent.user(snr_db)));
        zero_five_repetitions(&mut samples);
        (samples, vec![sent])
    });
    figures.check("5 repetitions of zeros", tally.found, 0.99..);
}

#[test]
fn a_clipped_preamble_is_reported_first() {
    for (name, mut rig) in Rig::usual(|_, _| {}) {
        for trial in 0..trials(200) {
            let [sent] = rig.draw();
            let report = rig.run(
                &Scene::new().user(sent.user(30.0)).clip_ratio([0.05, 0.3, 0.7, 1.0][trial % 4]),
            );
            assert_eq!(indices(&report)[0], sent.index, "{name}, trial {trial}");
        }
    }
}

/// A few users around the threshold and far above it, sometimes with an offset or a tone.
fn mixed_scene(rig: &mut Rig, trial: usize) -> Vec<Complex32> {
    let (snr_db, scs_hz) = (rig.working_snr_db(), f64::from(rig.cell.scs_hz()));
    let users = rig.draw::<3>().map(|sent| {
        let offset_hz = rig.rng.random_range(-400.0..400.0) * (trial % 2) as f64;
        sent.user(snr_db + rig.rng.random_range(-10.0..25.0)).freq_offset_hz(offset_hz)
    });
    let mut scene = Scene::new().users(users.into_iter().take(trial % 4));
    if trial.is_multiple_of(5) {
        scene = scene.tone(Tone::new(50.0 + 300.0 / scs_hz, 35.0));
    }
    rig.samples(&scene)
}

#[track_caller]
fn assert_same_decisions(a: &Report, b: &Report) {
    // Rounding may decide for one that is at the threshold.
    let clear = |report: &Report| {
        report.detections().iter().filter(|d| d.metric > 1.02).copied().collect::<Vec<_>>()
    };
    for (ours, theirs) in [(a, b), (b, a)] {
        for ours in clear(ours) {
            let theirs = theirs.detections().iter().find(|d| d.index == ours.index);
            let theirs = theirs.unwrap_or_else(|| panic!("{a:#?}\nagainst {b:#?}"));
            assert!(
                (ours.delay_s - theirs.delay_s).abs() < 0.01 * a.resolution_s,
                "{ours:?} against {theirs:?}"
            );
            assert!((ours.snr_db - theirs.snr_db).abs() < 0.1, "{ours:?} against {theirs:?}");
        }
    }
}

#[test]
fn scale_changes_no_decision() {
    for (_, mut rig) in Rig::usual(|_, _| {}) {
        for trial in 0..trials(100) {
            let samples = mixed_scene(&mut rig, trial);
            let reference = rig.detect(&samples);
            for exponent in [-30, -15, -7, 10, 15, 34] {
                let scaled: Vec<_> = samples.iter().map(|x| x * 10f32.powi(exponent)).collect();
                let report = rig.detect(&scaled);
                assert_same_decisions(&reference, &report);
                assert!((report.rssi_db - reference.rssi_db - 20.0 * exponent as f32).abs() < 0.01);
            }
        }
    }
}

#[test]
fn any_number_of_ports_nulls_one_jammer_fewer() {
    for ports in 2..=9 {
        let mut rig = Rig::exact(cell(Format::F0, 1), ports);
        let jammer = Interferer::new(0..839, 30.0).directional();
        let scene = (1..ports).fold(Scene::new(), |scene, _| scene.interferer(jammer.clone()));
        // Without nulling it would be 10 dB short of the threshold.
        let scene = scene.user(User::new(7, 0.0));
        let found = (0..20).filter(|_| indices(&rig.run(&scene)) == [7]).count();
        assert!(found >= 14, "{found} of 20 on {ports} ports");
    }
}

#[test]
fn every_back_end_makes_the_same_decisions() {
    for backend in Backend::available().skip(1) {
        let scalars = Rig::usual(|_, options| options.backend = Backend::Scalar);
        for ((_, mut rig), (_, mut scalar)) in
            Rig::usual(|_, o| o.backend = backend).into_iter().zip(scalars)
        {
            assert_eq!(rig.detector.backend(), backend);
            for trial in 0..trials(300) {
                let samples = mixed_scene(&mut rig, trial);
                assert_same_decisions(&rig.detect(&samples), &scalar.detect(&samples));
            }
        }
    }
}

#[test]
fn an_arrival_outside_every_window_is_cancelled_and_not_reported() {
    let mut figures = Figures::default();
    for (format, ports) in [(Format::F0, 1), (Format::B4, 2), (Format::A1, 1)] {
        let tally = Rig::new(cell(format, 0), ports).tally_one(600, |rig, weak| {
            let (snr_db, symbol_s) = (rig.working_snr_db(), 1.0 / f64::from(rig.cell.scs_hz()));
            let u = rig.cell.preambles()[rig.rng.random_range(0..64)].u;
            let stray = User::with_preamble(Preamble { u, shift: 0 }, snr_db + 30.0);
            Scene::new()
                .user(weak.user(snr_db))
                .user(stray.delay_s(rig.rng.random_range(0.52..0.9) * symbol_s))
        });
        figures.check(format!("format {format}: found under a stray arrival"), tally.found, 0.99..);
        figures.check(
            format!("format {format}: ghosts of a stray arrival"),
            tally.ghosts,
            ..=0.005,
        );
    }
}

#[test]
fn a_full_cell_is_resolved() {
    let mut figures = Figures::default();
    let mut rig = Rig::with(cell(Format::F0, 1), 1, |options| options.work_limit = 20.0);
    for snr_db in [rig.working_snr_db(), 10.0, 30.0] {
        for (name, spread, channel) in [
            ("zero delay, in phase", 0.0, Channel::InPhase),
            ("zero delay", 0.0, Channel::Awgn),
            ("random delays", 1.0, Channel::Awgn),
        ] {
            let tally = rig.tally(40, |rig| {
                let sent =
                    rig.draw::<64>().map(|sent| Sent { delay_s: spread * sent.delay_s, ..sent });
                (
                    Scene::new().users(sent.map(|sent| sent.user(snr_db).channel(channel))),
                    sent.into(),
                )
            });
            figures.check(format!("64 users at {snr_db:.0} dB, {name}"), tally.found, 1.0..);
        }
    }
}

#[test]
fn sixteen_equal_users_are_resolved() {
    let mut figures = Figures::default();
    for zcz in [0, 14] {
        let mut rig = Rig::with(cell(Format::B4, zcz), 2, |options| options.work_limit = 20.0);
        for snr_db in [rig.working_snr_db(), 10.0] {
            let tally = rig.tally(300, |rig| {
                let sent = rig.draw::<16>();
                (Scene::new().users(sent.map(|sent| sent.user(snr_db))), sent.into())
            });
            figures.check(format!("zcz {zcz}: 16 users at {snr_db:.0} dB"), tally.found, 0.99..);
            figures.check(format!("zcz {zcz}: ghosts among them"), tally.ghosts, ..=0.015);
        }
    }
}
