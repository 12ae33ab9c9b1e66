//! Each reported quantity against the truth.

use nrprach::{
    Backend, Cell, Detection, Format, Report, RestrictedSet,
    sim::{Interferer, Scene, User},
};
use rand::RngExt;

use crate::rig::{Figures, Rig, Sent, cell, restricted, trials};

/// The mean and the RMS of some errors.
fn statistics(errors: impl Iterator<Item = f64>) -> (f64, f64) {
    let errors: Vec<_> = errors.collect();
    let mean =
        |power| errors.iter().map(|error| error.powi(power)).sum::<f64>() / errors.len() as f64;
    (mean(1), mean(2).sqrt())
}

#[test]
fn power_snr_rssi_and_noise_are_right() {
    let mut figures = Figures::default();
    let repeated = ("format 2", Rig::new(cell(Format::F2, 5), 4));
    for (name, mut rig) in Rig::usual(|_, _| {}).into_iter().chain([repeated]) {
        // Every port has 20 dB of gain, so the noise is at 20 dB.
        let gains = vec![10.0; rig.ports];
        for (snr_db, offset_hz, most_db) in
            [(rig.working_snr_db(), 0.0, 0.75), (20.0, 0.0, 0.2), (0.0, 310.0, 0.3)]
        {
            let reports: Vec<Report> = (0..trials(200))
                .map(|_| {
                    let user = rig.draw::<1>()[0].user(snr_db).freq_offset_hz(offset_hz);
                    rig.run(&Scene::new().user(user).port_gains(&gains))
                })
                .collect();
            let rssi_db = 20.0 + 10.0 * (1.0 + 10f64.powf(snr_db / 10.0)).log10();
            let mut check = |what: &str, truth: f64, value: fn(&Report) -> f32| {
                let (mean, rms) =
                    statistics(reports.iter().map(|report| f64::from(value(report)) - truth));
                let name = format!("{name} at {snr_db:.0} dB and {offset_hz} Hz: {what}");
                figures.check(format!("{name}, bias in dB"), mean, -most_db / 5.0..=most_db / 5.0);
                figures.check(format!("{name}, RMS in dB"), rms, ..=most_db);
            };
            check("power", 20.0 + snr_db, |report| report.detections()[0].power_db);
            check("SNR", snr_db, |report| report.detections()[0].snr_db);
            check("RSSI", rssi_db, |report| report.rssi_db);
            check("noise", 20.0, |report| report.noise_db);
        }
    }
}

#[test]
fn frequency_offset_is_right() {
    let mut figures = Figures::default();
    for (cell, max_hz, rms_hz) in [
        (cell(Format::F0, 1), 400.0, 20.0),
        (cell(Format::F2, 8), 400.0, 2.2),
        (cell(Format::A1, 12), 4000.0, 320.0),
        (cell(Format::B4, 14), 400.0, 22.0),
        (cell(Format::B4, 14), 3334.0, 22.0),
        (restricted(Format::F0, RestrictedSet::TypeB, 30, 0), 2334.0, 20.0),
        (restricted(Format::F1, RestrictedSet::TypeA, 384, 0), 1340.0, 6.5),
    ] {
        let mut rig = Rig::with(cell, 2, |options| options.max_freq_offset_hz = Some(max_hz));
        let errors = (0..trials(300)).map(|_| {
            let offset_hz = rig.rng.random_range(-max_hz..max_hz);
            let user = rig.draw::<1>()[0].user(0.0).freq_offset_hz(offset_hz);
            f64::from(rig.run(&Scene::new().user(user)).detections()[0].freq_offset_hz.unwrap())
                - offset_hz
        });
        let name = format!(
            "format {}, {}, to {max_hz} Hz: RMS in Hz",
            cell.format(),
            cell.restricted_set()
        );
        figures.check(name, statistics(errors).1, ..=rms_hz);
    }
}

#[test]
fn an_offset_that_looks_like_delay_is_not_reported() {
    for (root_index, u) in [(22, 1), (23, 838)] {
        let cell = Cell::builder(Format::F0).root_index(root_index).zcz(1).build().unwrap();
        assert_eq!(cell.preambles()[0].u, u);
        let user = Sent { index: 3, delay_s: 5e-6 }.user(10.0);
        let report = Rig::new(cell, 1).run(&Scene::new().user(user));
        assert_eq!(report.detections()[0].freq_offset_hz, None, "root {u}");
    }
}

#[test]
fn detections_come_strongest_first_each_with_its_own_power() {
    for (name, mut rig) in Rig::usual(|_, options| options.false_alarm_rate = 1e-6) {
        let sent = [5, 60, 33].map(|index| rig.delayed(index));
        let levels = [20.0, 12.0, 4.0];
        let report = rig.run(&Scene::new().users((0..3).rev().map(|i| sent[i].user(levels[i]))));
        assert_eq!(report.detections().len(), 3, "{name}");
        assert_eq!(report.best.as_ref(), report.detections().first());
        for ((detection, sent), level) in report.detections().iter().zip(sent).zip(levels) {
            assert_eq!(detection.index, sent.index);
            assert!((f64::from(detection.power_db) - level).abs() < 0.3, "{name}: {detection:?}");
            assert!(
                (detection.delay_s - sent.delay_s).abs() < 0.03 * report.resolution_s,
                "{name}: {detection:?}"
            );
        }
    }
}

#[test]
fn the_metric_is_energy_over_the_threshold() {
    // Half of all users are found at the SNR that puts the median metric at 1.
    let mut rig = Rig::new(cell(Format::F0, 1), 1);
    let mut metrics = |snr_db: f64| {
        let mut metrics: Vec<_> = (0..401)
            .map(|_| {
                let user = rig.draw::<1>()[0].user(snr_db);
                let report = rig.run(&Scene::new().user(user));
                let best = report.best.unwrap();
                assert_eq!(best.metric >= 1.0, !report.detections().is_empty());
                best.metric
            })
            .collect();
        metrics.sort_by(f32::total_cmp);
        metrics[200]
    };
    // On one port, ln(839 lags · √15 / 0.0009) = 15.1 is 11.8 dB, which is -17.6 dB per subcarrier.
    for (snr_db, expected) in [(-17.6, 1.0), (-7.6, 9.6), (12.4, 960.0)] {
        let median = metrics(snr_db);
        assert!((median / expected - 1.0).abs() < 0.08, "{snr_db} dB: {median}");
    }
}

#[test]
fn the_best_candidate_is_the_user_even_when_it_fails() {
    let mut rig = Rig::with(cell(Format::B4, 14), 2, |options| options.false_alarm_rate = 1e-9);
    let (mut failures, mut right, mut power_db) = (0, 0, 0.0);
    for _ in 0..500 {
        let [sent] = rig.draw();
        let report = rig.run(&Scene::new().user(sent.user(-21.0)));
        let best = report.best.unwrap();
        if report.detections().is_empty() {
            assert!(best.metric < 1.0);
            failures += 1;
            right += u32::from(
                best.index == sent.index && (best.delay_s - sent.delay_s).abs() < 0.26e-6,
            );
            power_db += best.power_db;
        }
    }
    assert!(failures > 300 && right * 100 > failures * 95, "{right} of {failures}");
    assert!((power_db / failures as f32 + 21.0).abs() < 0.7, "{power_db}");
}

#[test]
fn the_delay_range_is_what_is_searched() {
    for (format, zcz, min_us, max_us) in [
        (Format::F0, 1, -1.5, 10.896),
        (Format::F0, 0, -1.5, 103.125),
        (Format::B4, 14, -0.4, 10.631),
    ] {
        let mut rig = Rig::new(cell(format, zcz), 1);
        let report = rig.run(&Scene::new());
        assert!(
            (report.min_delay_s * 1e6 - min_us).abs() < 1e-3
                && (report.max_delay_s * 1e6 - max_us).abs() < 1e-3,
            "{report:?}"
        );
        assert_eq!(report.resolution_s, rig.cell.lag_s());
        for (edge_s, inwards_s) in [(report.min_delay_s, 10e-9), (report.max_delay_s, -10e-9)] {
            for (delay_s, inside) in [(edge_s + inwards_s, true), (edge_s - inwards_s, false)] {
                let sent = Sent { index: 7, delay_s };
                let report = rig.run(&Scene::new().user(sent.user(30.0)));
                assert_eq!(rig.found(&report, sent), inside, "format {format}, {delay_s}");
            }
        }
    }
}

#[test]
fn power_is_that_of_all_paths_and_delay_that_of_the_strongest() {
    for (name, mut rig) in Rig::usual(|_, options| options.false_alarm_rate = 1e-6) {
        let lag_s = rig.cell.lag_s();
        let paths = [(20.0, 7.0), (18.0, 1.0)];
        let users = paths.map(|(snr_db, lags)| User::new(7, snr_db).delay_s(lags * lag_s));
        let report = rig.run(&Scene::new().users(users));
        let [found] = report.detections() else { panic!("{name}: {report:?}") };
        assert!(
            (found.power_db - 10.0 * (100.0 + 63.1f32).log10()).abs() < 0.2,
            "{name}: {found:?}"
        );
        assert!((found.delay_s / lag_s - 7.0).abs() < 0.05, "{name}: {found:?}");
    }
}

#[test]
fn a_failed_candidate_is_measured_alike_at_the_ends_of_its_window() {
    let mut rig = Rig::with(cell(Format::F0, 0), 4, |options| options.false_alarm_rate = 1e-9);
    let mut figures = Figures::default();
    // The window reaches from -1.5 to 103.1 µs, and a failed candidate may lie just outside.
    let metrics = [50.0, -1.8, 102.0].map(|delay_us| {
        let scene = Scene::new().user(User::new(9, -21.0).delay_s(delay_us * 1e-6));
        let error_us = |best: &Detection| best.delay_s * 1e6 - delay_us;
        let bests: Vec<_> = (0..trials(600))
            .filter_map(|_| rig.run(&scene).best)
            .filter(|best| best.index == 9 && error_us(best).abs() < 3.0)
            .collect();
        let bias_us = statistics(bests.iter().map(error_us)).0;
        figures.check(format!("best at {delay_us} µs: bias in µs"), bias_us, -0.2..=0.2);
        statistics(bests.iter().map(|best| best.metric.into())).0
    });
    // The search is weaker at the ends. Making up for that also lifts the noise a little.
    for (end, metric) in [("start", metrics[1]), ("end", metrics[2])] {
        figures.check(format!("metric at the {end}, relative"), metric / metrics[0], 0.95..=1.2);
    }
}

#[test]
fn cancelling_a_strong_user_leaves_only_the_noise() {
    let mut figures = Figures::default();
    for format in [Format::F0, Format::C0] {
        let cell = cell(format, 12);
        let (edge, scs_hz) =
            (Interferer::new(0..cell.length() / 6, 90.0), f64::from(cell.scs_hz()));
        for (name, snr_db, offset, ports, work_limit, scene) in [
            ("alone", 80.0, 0.0, 2, 1.0, Scene::new()),
            ("with an offset", 30.0, 0.3, 2, 1.0, Scene::new()),
            // Without work to spare, no second fit can mend the first.
            ("with one edge blanked", 50.0, 0.0, 8, 0.0, Scene::new().interferer(edge)),
        ] {
            let mut rig = Rig::with(cell, ports, |options| {
                (options.max_freq_offset_hz, options.work_limit) = (Some(0.4 * scs_hz), work_limit);
            });
            let noises_db = (0..trials(100)).map(|_| {
                let user = rig.draw::<1>()[0].user(snr_db).freq_offset_hz(offset * scs_hz);
                f64::from(rig.run(&scene.clone().user(user)).noise_db)
            });
            let name = format!("format {format}, {snr_db} dB {name}: noise in dB");
            figures.check(name, statistics(noises_db).0, -0.3..=1.0);
        }
    }
}

/// The covariance is updated after a weak user, and summed afresh after a strong one.
#[test]
fn a_user_of_any_level_leaves_the_same_noise() {
    for (backend, ports) in Backend::available().flat_map(|b| [1, 2, 3, 5].map(|p| (b, p))) {
        let mut rig = Rig::with(cell(Format::F0, 1), ports, |options| options.backend = backend);
        let noise = rig.samples(&Scene::new());
        let user = rig.samples(&Scene::new().user(User::new(9, 0.0).delay_s(3e-6)).noiseless());
        let alone = rig.detect(&noise).noise_db;
        for snr_db in (-5..=45).step_by(5) {
            let gain = 10f32.powf(snr_db as f32 / 20.0);
            let sum: Vec<_> = noise.iter().zip(&user).map(|(n, x)| n + x * gain).collect();
            let beside = rig.detect(&sum).noise_db;
            assert!(
                (beside - alone).abs() < 0.03,
                "{backend}, {ports} ports, {snr_db} dB: {beside} for {alone}"
            );
        }
    }
}

#[test]
fn a_port_with_few_repetitions_does_not_bias_the_offset() {
    let mut rig = Rig::exact(cell(Format::B4, 14), 2);
    let mut samples = rig.samples(&Scene::new().user(User::new(9, 20.0).freq_offset_hz(300.0)));
    samples[16 * 139..].fill(Default::default());
    let offset_hz = rig.detect(&samples).detections()[0].freq_offset_hz.unwrap();
    assert!((offset_hz - 300.0).abs() < 10.0, "{offset_hz}");
}
