//! What a report tells beyond the preambles: their channels, the interference and the profile.

use nrprach::{
    ErrorKind, Format, Preamble, RestrictedSet, Samples,
    sim::{Phones, Pulse, Scene, Tone, User},
};

use crate::{
    common::indices,
    rig::{Figures, Rig, cell, restricted, trials},
};

#[test]
fn the_first_path_and_the_spread_are_those_of_two_paths() {
    for (format, zcz, apart_lags) in
        [(Format::F0, 8, 2.0), (Format::F0, 8, 9.0), (Format::B4, 14, 5.0)]
    {
        let mut rig = Rig::exact(cell(format, zcz), 2);
        let lag_s = rig.cell.lag_s();
        let path = |snr_db, lags| User::new(7, snr_db).delay_s(lags * lag_s);
        let report = rig.run(&Scene::new().users([path(14.0, 4.0), path(20.0, 4.0 + apart_lags)]));
        let [found] = report.detections() else { panic!("{report:?}") };
        assert!((found.first_path_s / lag_s - 4.0).abs() < 0.3, "{found:?}");
        assert!((found.delay_s / lag_s - 4.0 - apart_lags).abs() < 0.1, "{found:?}");
        // Shares of 0.2 and 0.8 lie √(0.2·0.8) of their distance from their mean.
        assert!((found.delay_spread_s / lag_s / apart_lags - 0.4).abs() < 0.05, "{found:?}");

        let found = rig.run(&Scene::new().user(path(20.0, 4.3))).detections()[0];
        assert!(found.first_path_s == found.delay_s && found.delay_spread_s < 0.05 * lag_s);
    }
}

#[test]
fn two_phones_on_one_preamble_are_a_collision_and_one_with_echoes_is_not() {
    let mut figures = Figures::default();
    for (format, zcz, ports) in
        [(Format::F0, 1, 2), (Format::F0, 8, 1), (Format::B4, 14, 1), (Format::A2, 0, 2)]
    {
        let (mut rig, mut source) = (Rig::new(cell(format, zcz), ports), Phones::new(4));
        let (count, mut pairs, mut singles) = (trials(200), 0, 0);
        for trial in 0..count {
            let (index, first_s, snr_db) =
                (trial % 64, 1e-8 * trial as f64 % 2e-6, (trial % 21) as f64);
            let pair =
                [0.0, 5e-6].map(|later_s| User::new(index, snr_db).delay_s(first_s + later_s));
            pairs += usize::from(rig.run(&Scene::new().users(pair)).detections()[0].collision);
            let phone = source.draw(&rig.cell, [snr_db..=snr_db]).unwrap()[0];
            singles +=
                usize::from(rig.run(&Scene::new().user(phone.user)).detections()[0].collision);
        }
        figures.check(format!("format {format}: pairs"), pairs as f64 / count as f64, 1.0..);
        figures.check(format!("format {format}: TDLC300"), singles as f64 / count as f64, ..=0.005);
    }
}

#[test]
fn what_was_blanked_or_foreign_is_named() {
    let mut rig = Rig::exact(cell(Format::F0, 8), 2);
    let user = Scene::new().user(User::new(3, 0.0));
    let clean = rig.run(&user);
    assert!(clean.blanked == Default::default() && clean.foreign_roots().is_empty(), "{clean:?}");

    let report = rig.run(&user.clone().tone(Tone::new(100.0, 45.0)));
    assert!((1..=3).contains(&report.blanked.subcarriers), "{report:?}");
    let report = rig.run(&user.clone().pulse(Pulse::burst(20e-6, 25.0)));
    assert!((20e-6..100e-6).contains(&report.blanked.duration_s), "{report:?}");
    let report =
        rig.run(&user.clone().user(User::with_preamble(Preamble { u: 333, shift: 5 }, 15.0)));
    assert_eq!((indices(&report), report.foreign_roots()), (vec![3], &[333][..]));

    let report = Rig::exact(cell(Format::B4, 14), 2).run(&user.pulse(Pulse::burst(2e-6, 30.0)));
    assert!((1..=2).contains(&report.blanked.repetitions), "{report:?}");
}

#[test]
fn every_foreign_root_is_named_and_cancelled() {
    for (format, ports) in [(Format::F0, 1), (Format::B4, 2)] {
        let mut rig = Rig::exact(cell(format, 8), ports);
        let own = rig.cell.preambles().map(|preamble| preamble.u);
        for u in (1..rig.cell.length() as u32).filter(|u| !own.contains(u)) {
            let neighbour = User::with_preamble(Preamble { u, shift: u / 2 }, 10.0);
            let report = rig.run(&Scene::new().user(neighbour.delay_s(1e-8 * f64::from(u))));
            assert!(report.foreign_roots() == [u] && report.noise_db < 1.0, "{u}: {report:?}");
        }
    }
}

#[test]
fn the_profile_shows_a_weak_user_without_the_strong_one() {
    for (name, mut rig) in Rig::usual(|_, options| options.false_alarm_rate = 1e-6) {
        let (lag_s, weak_db) = (rig.cell.lag_s(), rig.working_snr_db() + 3.0);
        let users = [User::new(40, weak_db + 30.0), User::new(9, weak_db).delay_s(4.0 * lag_s)];
        let report = rig.run(&Scene::new().users(users));
        assert_eq!(indices(&report), [40, 9], "{name}");
        let mut profile = |index| {
            let mut points = [0.0; 81];
            rig.detector.profile(index, 0.0, lag_s / 10.0, &mut points).unwrap();
            points
        };
        let (weak, empty) = (profile(9), profile(20));
        assert_eq!(profile(9), weak, "{name}");
        let peak = (0..81).max_by(|&a, &b| weak[a].total_cmp(&weak[b])).unwrap();
        assert!((39..=41).contains(&peak), "{name}: {weak:?}");
        assert!((weak[peak] / report.detections()[1].metric - 1.0).abs() < 0.1, "{name}: {weak:?}");
        assert!(empty.iter().all(|&point| point > 0.0 && point < 1.0), "{name}: {empty:?}");
    }
}

#[test]
fn a_profile_needs_an_occasion_and_a_preamble() {
    let mut rig = Rig::new(cell(Format::F0, 1), 1);
    let error = rig.detector.profile(0, 0.0, 1e-7, &mut [0.0; 4]).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidArgument && error.message().contains("no occasion"));
    rig.run(&Scene::new());
    assert!(rig.detector.profile(64, 0.0, 1e-7, &mut [0.0; 4]).is_err());
    let error = rig.detector.profile(0, f64::NAN, 1e-7, &mut [0.0; 4]).unwrap_err();
    assert!(error.message().contains("first_delay_s"), "{error}");
    // Two repetitions of format 0 last 1.6 ms.
    for (first_s, step_s, is_allowed) in
        [(1e-3, 1.9e-4, true), (1e-3, 2.1e-4, false), (1e-3, -8e-4, true), (-1.7e-3, 1e-3, false)]
    {
        let outcome = rig.detector.profile(0, first_s, step_s, &mut [0.0; 4]);
        assert_eq!(outcome.is_ok(), is_allowed, "{first_s}, {step_s}");
    }
}

#[test]
fn the_profile_peaks_at_the_reported_delay_and_metric_at_any_offset() {
    let fast = restricted(Format::F0, RestrictedSet::TypeA, 384, 3);
    for (cell, offset_hz) in [(fast, -1250.0), (fast, 1250.0), (cell(Format::B4, 14), 7500.0)] {
        let mut rig = Rig::with(cell, 2, |options| options.calibration_delay_s = 1e-6);
        let user = User::new(9, 5.0).delay_s(4e-6).freq_offset_hz(offset_hz);
        let found = rig.run(&Scene::new().user(user)).detections()[0];
        let (mut points, step_s) = ([0.0; 3], cell.lag_s());
        rig.detector.profile(9, found.delay_s - step_s, step_s, &mut points).unwrap();
        let shares = points.map(|point| point / found.metric);
        assert!((0.75..1.05).contains(&shares[1]), "{shares:?} at {offset_hz} Hz");
        assert!(shares[0].max(shares[2]) < 0.1, "{shares:?} at {offset_hz} Hz");
    }
}

#[test]
fn the_best_peak_of_noise_has_its_profiles_metric_and_an_snr_over_the_noise() {
    let mut rig = Rig::exact(cell(Format::C0, 14), 2);
    let report = rig.run(&Scene::new().port_gains(&[10.0, 10.0]));
    let (best, mut point) = (report.best.unwrap(), [0.0]);
    rig.detector.profile(best.index, best.delay_s, 0.0, &mut point).unwrap();
    assert!((point[0] / best.metric - 1.0).abs() < 0.03, "{point:?} for {best:?}");
    assert_eq!(best.snr_db, best.power_db - report.noise_db);
}

#[test]
fn debug_output_has_the_settings_and_no_samples() {
    let detector = format!("{:?}", Rig::new(cell(Format::B4, 14), 3).detector);
    assert!(detector.contains("B4") && detector.contains("max_ports: 3"), "{detector}");
    let samples = format!("{:?}", Samples::new(&[Default::default(); 278], 2, 1));
    assert_eq!(samples, "Samples { format: Cf32, ports: 2, repetitions: 1, .. }");
}
