//! Peaks at the edges of a window and of a subcarrier, which can be read in two ways.

use nrprach::{
    Cell, Format, Report,
    sim::{Scene, User},
};

use crate::{
    common::indices,
    rig::{Rig, cell},
};

#[test]
fn a_short_preamble_may_be_as_early_as_the_standard_allows() {
    for (format, zcz, scs_hz, early_s) in [
        (Format::B4, 0, 30_000, 0.39e-6),
        (Format::A2, 13, 30_000, 0.39e-6),
        (Format::A1, 9, 15_000, 0.39e-6),
        (Format::C2, 14, 60_000, 0.39e-6),
        (Format::B4, 12, 120_000, 0.11e-6),
    ] {
        let cell = Cell::builder(format).scs_hz(scs_hz).zcz(zcz).build().unwrap();
        let mut rig = Rig::exact(cell, 2);
        for index in 0..64 {
            let report = rig.run(&Scene::new().user(User::new(index, 20.0).delay_s(-early_s)));
            assert_eq!(indices(&report), [index], "format {format}");
            assert!((report.detections()[0].delay_s + early_s).abs() < 5e-9, "{report:?}");
        }
    }
}

#[test]
fn the_early_margin_leaves_three_quarters_of_a_short_zone() {
    let cell = cell(Format::A1, 2);
    let report = Rig::new(cell, 1).run(&Scene::new());
    assert!((report.min_delay_s / cell.lag_s() + f64::from(cell.n_cs()) / 4.0).abs() < 1e-9);
}

#[test]
fn a_peak_in_the_margin_also_names_the_end_of_the_neighbours_range() {
    let mut rig = Rig::exact(cell(Format::F0, 5), 1);
    let zone_s = f64::from(rig.cell.n_cs()) * rig.cell.lag_s();
    let report = rig.run(&Scene::new().user(User::new(7, 10.0).delay_s(24e-6)));
    let [found] = report.detections() else { panic!("{report:?}") };
    let other = found.alternative.unwrap();
    assert!(found.index == 6 && (found.delay_s - (24e-6 - zone_s)).abs() < 20e-9, "{found:?}");
    assert!(other.index == 7 && (other.delay_s - 24e-6).abs() < 20e-9, "{found:?}");

    let report = rig.run(&Scene::new().user(User::new(7, 10.0).delay_s(12e-6)));
    assert_eq!(report.detections()[0].alternative, None);
}

#[test]
fn a_peak_near_half_a_subcarrier_also_names_its_alias() {
    let cell = Cell::builder(Format::F0).root_index(128).zcz(5).build().unwrap();
    let mut rig = Rig::exact(cell, 1);
    let mut read = |offset_hz| {
        let user = User::new(12, 10.0).delay_s(8e-6).freq_offset_hz(offset_hz);
        let report = rig.run(&Scene::new().user(user));
        let [found] = report.detections() else { panic!("{offset_hz} Hz: {report:?}") };
        (*found, found.alternative)
    };
    let (found, other) = read(750.0);
    let other = other.unwrap();
    assert!(found.index != 12 && (found.freq_offset_hz.unwrap() + 500.0).abs() < 10.0, "{found:?}");
    assert!(other.index == 12 && (other.delay_s - 8e-6).abs() < 30e-9, "{other:?}");
    let (near, alias) = read(500.0);
    assert_eq!((near.index, alias.map(|alias| alias.index)), (12, Some(found.index)));
    assert_eq!(read(975.0).1.map(|other| other.index), Some(12));
    assert_eq!(read(200.0).1, None);
}

/// Whether any reading of a format 0 has this index and delay.
fn names(report: &Report, index: usize, delay_s: f64) -> bool {
    report.detections().iter().any(|found| {
        let other = found.alternative.map(|other| (other.index, other.delay_s));
        let mut readings = other.into_iter().chain([(found.index, found.delay_s)]);
        readings.any(|reading| reading.0 == index && (reading.1 - delay_s).abs() < 0.3e-6)
    })
}

/// The share of 400 phones that any reading names, and the share with a second reading.
fn named_at((zcz, ports): (u32, usize), snr_db: f64, offset_hz: f64) -> [f64; 2] {
    let cell = Cell::builder(Format::F0).root_index(128).zcz(zcz).build().unwrap();
    let (mut rig, mut counts) = (Rig::exact(cell, ports), [0.0; 2]);
    for (index, sign) in (0..64).cycle().zip([1.0, -1.0, 1.0].into_iter().cycle()).take(400) {
        let user = User::new(index, snr_db).delay_s(8e-6).freq_offset_hz(sign * offset_hz);
        let report = rig.run(&Scene::new().user(user));
        counts[0] += f64::from(names(&report, index, 8e-6));
        counts[1] += f64::from(report.detections().iter().any(|found| found.alternative.is_some()));
    }
    counts.map(|count| count / 400.0)
}

#[test]
fn a_strong_phone_about_a_whole_subcarrier_off_is_named_by_the_empty_edge() {
    for (cell, snr_db) in [((5, 2), 10.0), ((0, 2), 10.0), ((8, 4), 10.0), ((5, 1), 25.0)] {
        for offset_hz in [1020.0, 1100.0, 1170.0, 1400.0] {
            let [named, _] = named_at(cell, snr_db, offset_hz);
            // Noise fills the edge in about 0.8% of occasions at +10 dB on two ports.
            assert!(named >= 0.98, "{cell:?}, {offset_hz} Hz: {named}");
        }
        // The same peaks, from phones that are only a little off.
        for offset_hz in [80.0, 150.0, 230.0] {
            let [named, twice] = named_at(cell, snr_db, offset_hz);
            assert!(named == 1.0 && twice <= 0.01, "{cell:?}, {offset_hz} Hz: {named}, {twice}");
        }
    }
}

/// Its alias is as likely another phone, so the two are not always fitted as one.
#[test]
fn a_faint_phone_about_half_a_subcarrier_off_is_named() {
    for (zcz, offset_hz) in [(5, 600.0), (5, 750.0), (0, 600.0), (0, 750.0)] {
        let [named, _] = named_at((zcz, 1), -5.0, offset_hz);
        assert!(named >= 0.99, "zcz {zcz}, {offset_hz} Hz: {named}");
    }
}

#[test]
fn every_preamble_is_named_at_the_very_end_of_its_zone() {
    for (format, zcz) in [(Format::F0, 5), (Format::F0, 11), (Format::B4, 14)] {
        let mut rig = Rig::exact(cell(format, zcz), 1);
        let delay_s = (f64::from(rig.cell.n_cs()) - 0.6) * rig.cell.lag_s();
        for index in 0..64 {
            let report = rig.run(&Scene::new().user(User::new(index, 10.0).delay_s(delay_s)));
            let [found] = report.detections() else { panic!("{index}: {report:?}") };
            assert!(found.delay_s <= report.max_delay_s, "{report:?}");
            let other = found.alternative.map(|other| (other.index, other.delay_s));
            let mut readings = other.into_iter().chain([(found.index, found.delay_s)]);
            assert!(readings.any(|r| r.0 == index && (r.1 - delay_s).abs() < 30e-9), "{found:?}");
        }
    }
}

/// With N_CS = 0 the stronger peak of such a phone often lies outside the window, or else in it.
#[test]
fn a_strong_phone_is_named_with_its_delay_out_to_three_quarters_of_a_subcarrier() {
    let (mut rig, mut lost) = (Rig::exact(cell(Format::F0, 0), 1), Vec::new());
    for (index, offset_hz) in (0..64).flat_map(|i| [600.0, -750.0, 800.0, 930.0].map(|hz| (i, hz)))
    {
        let sent = rig.delayed(index);
        let report = rig.run(&Scene::new().user(sent.user(10.0).freq_offset_hz(offset_hz)));
        let other = report.detections().first().and_then(|found| found.alternative);
        let is_other =
            other.is_some_and(|x| x.index == index && (x.delay_s - sent.delay_s).abs() < 1e-6);
        lost.extend((!rig.found(&report, sent) && !is_other).then_some((index, offset_hz)));
    }
    assert_eq!(lost, []);
}

#[test]
fn a_faint_phone_whose_stronger_peak_lies_in_no_window_is_found() {
    let cell = Cell::builder(Format::F0).root_index(402).build().unwrap();
    let (mut rig, mut found) = (Rig::exact(cell, 1), 0);
    // The aliases of these lie beyond the window, whatever the delay.
    let is_far = |index: &usize| {
        let u = rig.cell.preamble(*index).unwrap().u;
        (120..720).any(|q| q * u % 839 == 1)
    };
    let indexes: Vec<_> = (0..64).filter(is_far).cycle().take(200).collect();
    for (index, offset_hz) in indexes.into_iter().zip([750.0, -700.0].into_iter().cycle()) {
        let sent = rig.delayed(index);
        let report = rig.run(&Scene::new().user(sent.user(-5.0).freq_offset_hz(offset_hz)));
        found += usize::from(rig.found(&report, sent));
    }
    assert!(found >= 196, "{found} of 200");
}
