//! Each option does what it says, and a live detector can be given another cell.

use nrprach::{
    Backend, Cell, Complex32, Detector, DetectorOptions, ErrorKind, Format, RestrictedSet, Samples,
    sim::{Scene, Simulator, User},
};

use crate::{
    common::indices,
    rig::{Rig, Sent, cell, restricted},
};

fn options(adjust: impl FnOnce(&mut DetectorOptions)) -> DetectorOptions {
    let mut options = DetectorOptions::default();
    adjust(&mut options);
    options
}

#[test]
fn only_the_preamble_range_is_reported() {
    for zcz in [0, 1, 12] {
        let mut rig = Rig::with(cell(Format::F0, zcz), 1, |options| {
            (options.first_preamble, options.preamble_count) = (10, Some(20));
        });
        let levels = [(9, 0.0), (10, 3.0), (29, -3.0), (30, 0.0)];
        let report =
            rig.run(&Scene::new().users(levels.map(|(index, snr_db)| User::new(index, snr_db))));
        assert_eq!(indices(&report), [10, 29], "zcz {zcz}");
    }
}

#[test]
fn margin_largest_delay_and_calibration_move_the_window() {
    let mut rig = Rig::with(cell(Format::F0, 12), 1, |options| {
        (options.early_margin_s, options.max_delay_s) = (Some(8e-6), Some(20e-6));
        options.calibration_delay_s = 5e-6;
    });
    for (delay_us, inside) in
        [(-8.1, false), (-7.9, true), (0.0, true), (19.9, true), (20.1, false)]
    {
        let sent = Sent { index: 9, delay_s: delay_us * 1e-6 };
        let report = rig.run(&Scene::new().user(sent.user(20.0).delay_s(sent.delay_s + 5e-6)));
        assert_eq!(indices(&report), &[9][..inside.into()], "{delay_us} µs");
        assert!(report.detections().iter().all(|d| (d.delay_s - sent.delay_s).abs() < 10e-9));
        assert!((report.min_delay_s + 8e-6).abs() + (report.max_delay_s - 20e-6).abs() < 1e-12);
    }
}

#[test]
fn the_largest_delay_may_pass_the_prefix_but_not_the_zone() {
    let sent = Sent { index: 3, delay_s: 417e-6 };
    let mut rig = Rig::with(cell(Format::F0, 0), 1, |options| options.max_delay_s = Some(1.0));
    let report = rig.run(&Scene::new().user(sent.user(0.0)));
    assert!(rig.found(&report, sent) && (report.max_delay_s - 798.5e-6).abs() < 1e-12);
}

#[test]
fn the_largest_offset_widens_the_search() {
    // At 1/12 subcarrier, the plain sum of B4's repetitions is zero.
    for (max_hz, found) in [(400.0, 0.0..=0.02), (2500.0, 0.99..=1.0)] {
        let mut rig = Rig::with(cell(Format::B4, 14), 1, |o| o.max_freq_offset_hz = Some(max_hz));
        let tally = rig
            .tally_one(200, |_, sent| Scene::new().user(sent.user(-10.0).freq_offset_hz(2500.0)));
        assert!(found.contains(&tally.found), "{max_hz} Hz: {tally:?}");
    }
}

#[test]
fn the_work_limit_cuts_the_search_short_and_says_so() {
    let users =
        || (0..24).map(|i| User::new(2 * i, 30.0 - 1.5 * i as f64).delay_s(0.3e-6 * i as f64));
    let reports = [0.0, 0.2, 30.0].map(|limit| {
        Rig::with(cell(Format::F0, 1), 2, |options| options.work_limit = limit)
            .run(&Scene::new().users(users()))
    });
    assert_eq!(reports.each_ref().map(|report| report.truncated), [true, true, false]);
    let [none, usual, ample] = reports.each_ref().map(|report| report.detections().len());
    assert!(none == 1 && (8..24).contains(&usual) && ample == 24, "{none}, {usual}, {ample}");
}

#[test]
fn a_changed_cell_gives_what_a_new_detector_gives() {
    let wide = |format, length, scs_hz| {
        Cell::builder(format).length(length).scs_hz(scs_hz).zcz(9).build().unwrap()
    };
    let from_root = |length, root_index| {
        Cell::builder(Format::C0)
            .length(length)
            .scs_hz(30_000)
            .root_index(root_index)
            .zcz(1)
            .build()
            .unwrap()
    };
    let cells = [
        cell(Format::B4, 0),
        cell(Format::F0, 0),
        wide(Format::B4, 1151, 15_000),
        restricted(Format::F2, RestrictedSet::TypeB, 30, 2),
        cell(Format::F0, 8),
        wide(Format::A2, 571, 120_000),
        wide(Format::B4, 139, 60_000),
        cell(Format::B4, 0),
        // Their roots, 28 and 457, both have d_u = 5.
        from_root(139, 54),
        from_root(571, 227),
    ];
    let mut live =
        Detector::new(&cells[0], &options(|options| options.max_length = Some(1151))).unwrap();
    for (turn, cell) in cells.iter().enumerate() {
        let (ports, repetitions) = (1 + turn % 4, cell.format().repetitions());
        let mut simulator = Simulator::new(cell, ports, 3).unwrap();
        let scene =
            Scene::new().user(User::new(63, 10.0).freq_offset_hz(300.0)).user(User::new(turn, 0.0));
        let samples = Samples::new(simulator.run(&scene).unwrap(), ports, repetitions);
        let mut fresh = Detector::new(cell, &DetectorOptions::default()).unwrap();
        live.set_cell(cell).unwrap();
        let report = live.detect(&samples).unwrap();
        assert_eq!(indices(report), [63, turn]);
        assert_eq!(report, fresh.detect(&samples).unwrap());
    }
}

#[test]
fn a_change_beyond_the_capacity_is_refused_and_changes_nothing() {
    let (small, usual) = (cell(Format::B4, 14), DetectorOptions::default());
    let mut rig = Rig::new(small, 4);
    let samples = rig.samples(&Scene::new().user(User::new(5, 0.0)));
    let before = rig.detect(&samples);
    let mut refusals = vec![
        (
            cell(Format::F0, 1),
            usual,
            "length is 839, but the detector was made with max_length 139".into(),
        ),
        (
            small,
            options(|o| o.max_ports = 5),
            "max_ports is 5, but the detector was made for 1 to 4".into(),
        ),
    ];
    if usual.backend != Backend::Scalar {
        let message: String =
            format!("backend is scalar, but the detector was made with {}", usual.backend);
        refusals.push((small, options(|o| o.backend = Backend::Scalar), message));
    }
    for (cell, options, message) in refusals {
        let error = rig.detector.configure(&cell, &options).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Capacity, &*message));
        assert_eq!(rig.detect(&samples), before);
    }
}

#[test]
fn bad_options_name_the_field_and_its_range() {
    type Adjust = fn(&mut DetectorOptions);
    let cases: [(Adjust, &str); 14] = [
        (|o| o.max_ports = 0, "max_ports is 0, but must be 1 to 64"),
        (|o| o.max_ports = 65, "max_ports is 65, but must be 1 to 64"),
        (
            |o| o.max_length = Some(571),
            "max_length is 571, but must be 139, 571, 839 or 1151, and at least the cell's 839",
        ),
        (|o| o.false_alarm_rate = 0.0, "false_alarm_rate is 0.0, but must be 1e-9 to 0.1"),
        (|o| o.false_alarm_rate = f64::NAN, "false_alarm_rate is NaN, but must be 1e-9 to 0.1"),
        (|o| o.first_preamble = 64, "first_preamble is 64, but must be 0 to 63"),
        (
            |o| (o.first_preamble, o.preamble_count) = (60, Some(5)),
            "preamble_count is 5, but first_preamble 60 allows 1 to 4",
        ),
        (
            |o| o.preamble_count = Some(0),
            "preamble_count is 0, but first_preamble 0 allows 1 to 64",
        ),
        (
            |o| o.early_margin_s = Some(13e-6),
            "early_margin_s is 1.3e-5, but this cell allows 0 to below 1.240e-5",
        ),
        (|o| o.max_delay_s = Some(0.0), "max_delay_s is 0.0, but must be above 0"),
        (
            |o| o.calibration_delay_s = 1.0,
            "calibration_delay_s is 1.0, but this cell allows -8.000e-4 to 8.000e-4",
        ),
        (
            |o| o.max_freq_offset_hz = Some(700.0),
            "max_freq_offset_hz is 700.0, but this cell (unrestricted) allows 0 to 625",
        ),
        (
            |o| o.max_freq_offset_hz = Some(-1.0),
            "max_freq_offset_hz is -1.0, but this cell (unrestricted) allows 0 to 625",
        ),
        (|o| o.work_limit = f64::INFINITY, "work_limit is inf, but must be 0 to 1000"),
    ];
    let cell = cell(Format::F0, 1);
    for (adjust, message) in cases {
        let error = Detector::check(&cell, &options(adjust)).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::InvalidArgument, message));
        assert_eq!(Detector::new(&cell, &options(adjust)).err(), Some(error));
    }
}

#[test]
fn a_non_finite_sample_is_an_error_and_leaves_no_trace() {
    for backend in Backend::available() {
        let mut rig = Rig::with(cell(Format::A2, 9), 2, |options| options.backend = backend);
        let good = rig.samples(&Scene::new().user(User::new(5, 0.0)));
        let before = rig.detect(&good);
        for (at, bad) in
            [(0, f32::NAN), (138, f32::INFINITY), (700, f32::NAN), (1111, f32::NEG_INFINITY)]
        {
            let mut samples = good.clone();
            samples[at] = Complex32::new(1.0, bad);
            let error = rig.detector.detect(&Samples::new(&samples, 2, 4)).unwrap_err();
            let message =
                format!("port {} holds NaN or infinity, but samples must be finite", at / 556);
            assert_eq!((error.kind(), error.message()), (ErrorKind::NonFinite, &*message));
            assert_eq!(rig.detect(&good), before);
        }
    }
}

#[test]
fn calibration_moves_a_short_window_on_many_roots_too() {
    for calibration_s in [-150e-6, 150e-6] {
        let mut rig = Rig::with(cell(Format::F0, 0), 1, |o| o.calibration_delay_s = calibration_s);
        let snr_db = rig.working_snr_db() - 3.0;
        let tally = rig.tally_one(100, |_, sent| {
            Scene::new().user(sent.user(snr_db).delay_s(sent.delay_s + calibration_s))
        });
        assert!(tally.found >= 0.97, "{calibration_s} s: {tally:?}");
    }
}

#[test]
fn no_offset_up_to_the_largest_costs_more_than_a_decibel() {
    // Hypotheses lie 1 kHz apart here, and lose 0.6 dB midway.
    for max_hz in [450.0, 950.0, 1900.0] {
        let mut rig = Rig::with(cell(Format::B4, 14), 2, |o| o.max_freq_offset_hz = Some(max_hz));
        let [still, moving] = [0.0, max_hz].map(|offset_hz| {
            let scene = Scene::new().user(User::new(5, -10.0).freq_offset_hz(offset_hz));
            (0..100).map(|_| rig.run(&scene).best.unwrap().metric).sum::<f32>()
        });
        assert!(moving > 0.8 * still, "{max_hz} Hz: {moving} against {still}");
    }
}

#[test]
fn every_offset_is_served_by_any_detector() {
    let cell = cell(Format::B4, 14);
    let mut rig = Rig::exact(cell, 2);
    for offset_hz in (0..30).map(|step| 500.0 * f64::from(step)) {
        let mut options = *rig.detector.options();
        options.max_freq_offset_hz = Some(offset_hz);
        rig.detector.configure(&cell, &options).unwrap();
        let scene = Scene::new().user(User::new(5, -10.0).freq_offset_hz(0.8 * offset_hz));
        assert_eq!(indices(&rig.run(&scene)), [5], "{offset_hz} Hz");
    }
}
