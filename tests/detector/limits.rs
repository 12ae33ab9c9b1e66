//! Scenes that use up the detector's paths, dimensions or work.

use nrprach::{
    Cell, Complex32, Format, Truncation,
    sim::{Phones, Scene, Tone, User},
};
use rand::RngExt;

use crate::{
    common::indices,
    rig::{Figures, Rig, cell},
};

#[test]
fn more_users_than_there_is_room_for_cut_the_search_short() {
    // Three paths each, and room for 128.
    let mut rig = Rig::with(cell(Format::F0, 8), 4, |options| options.work_limit = 1000.0);
    let path = |n: usize| User::new(n / 3, 40.0 - 0.2 * n as f64).delay_s(12e-6 * (n % 3) as f64);
    let users = (0..192).map(path);
    let report = rig.run(&Scene::new().users(users));
    assert_eq!(report.truncation, Some(Truncation::Capacity));
    assert!(report.truncated && indices(&report).starts_with(&[0]), "{report:?}");
    assert!(report.detections().len() >= 30, "{report:?}");
}

#[test]
fn a_crowd_that_passes_for_noise_says_so() {
    let mut rig = Rig::with(cell(Format::C0, 2), 1, |options| options.work_limit = 1000.0);
    let report = rig.run(&Scene::new().users((0..64).map(|i| User::new(i, 70.0 - i as f64))));
    assert!((20..48).contains(&report.detections().len()), "{report:?}");
    assert_eq!(report.truncation, Some(Truncation::Unresolved));
}

#[test]
fn any_work_reports_every_clear_user_of_the_first_search() {
    for (format, zcz, count) in [(Format::F0, 1, 32), (Format::F0, 0, 24), (Format::B4, 0, 4)] {
        let mut rig = Rig::with(cell(format, zcz), 4, |options| options.work_limit = 1e-9);
        let tally = rig.tally(20, |rig| {
            let sent = rig.draw::<32>()[..count].to_vec();
            (Scene::new().users(sent.iter().map(|sent| sent.user(0.0))), sent)
        });
        Figures::default().check(format!("{count} users in format {format}"), tally.found, 1.0..);
    }
}

#[test]
fn a_crowd_that_loses_a_phone_says_so() {
    let (mut rig, mut source) = (Rig::new(cell(Format::B4, 14), 2), Phones::new(5));
    let (mut losses, mut flagged) = (0, 0);
    for count in (8..=20).cycle().take(130) {
        let phones = source.draw(&rig.cell, vec![0.0..=20.0; count]).unwrap();
        let report = rig.run(&Scene::new().users(phones.iter().map(|phone| phone.user)));
        if phones.iter().any(|phone| !indices(&report).contains(&phone.index)) {
            losses += 1;
            flagged += usize::from(report.truncated && report.truncation.is_some());
        }
    }
    assert!(losses > 50 && flagged == losses, "{flagged} of {losses}");
}

#[test]
fn a_further_search_counts_as_work() {
    // Only a second search of the 64 roots shows the weak user.
    let scene = Scene::new().user(User::new(5, 30.0)).user(User::new(40, -5.0));
    for (limit, expected, truncated) in [(0.1, &[5][..], true), (1.0, &[5, 40], false)] {
        let mut rig = Rig::with(cell(Format::F0, 0), 1, |options| options.work_limit = limit);
        let report = rig.run(&scene);
        assert_eq!((&indices(&report)[..], report.truncated), (expected, truncated), "{limit}");
    }
}

#[test]
fn silence_after_a_search_that_was_cut_short_is_not_cut_short() {
    let mut rig = Rig::with(cell(Format::F0, 1), 1, |options| options.work_limit = 0.0);
    assert!(rig.run(&Scene::new().users([3, 9].map(|index| User::new(index, 0.0)))).truncated);
    let report = rig.run(&Scene::new().noiseless());
    assert!(!report.truncated && report.best.is_none() && report.detections().is_empty());
}

#[test]
fn blanking_leaves_room_for_a_user_however_wide_the_skirts() {
    let tally = Rig::new(cell(Format::C0, 0), 4).tally_one(300, |rig, sent| {
        (0..3).fold(Scene::new().user(sent.user(10.0)), |scene, _| {
            scene.tone(Tone::new(rig.rng.random_range(0.0..138.0), 55.0))
        })
    });
    Figures::default().check("found beside three tones of 55 dB", tally.found, 0.96..);
}

#[test]
fn a_crowd_with_offsets_fits_in_the_dimensions() {
    // Each takes two of the 94 that are spare, and more until its offset is right.
    let mut rig = Rig::with(cell(Format::C0, 1), 4, |options| {
        (options.max_freq_offset_hz, options.work_limit) = (Some(9e3), 100.0);
    });
    let tally = rig.tally(60, |rig| {
        let sent = rig.draw::<26>();
        let users =
            sent.map(|sent| sent.user(30.0).freq_offset_hz(rig.rng.random_range(-3e3..3e3)));
        (Scene::new().users(users), sent.into())
    });
    let mut figures = Figures::default();
    figures.check("26 moving users found", tally.found, 0.96..);
    figures.check("cut short among them", tally.truncated, ..=0.2);
}

#[test]
fn a_crowd_too_weak_to_resolve_does_not_use_up_the_work() {
    let tally = Rig::new(cell(Format::F0, 1), 1).tally(200, |rig| {
        let sent = rig.draw::<32>();
        (Scene::new().users(sent.map(|sent| sent.user(-18.5))), sent.into())
    });
    Figures::default().check("cut short by 32 faint users", tally.truncated, ..=0.1);
}

#[test]
fn without_work_a_user_gets_the_plainest_fit() {
    let scene = Scene::new().user(User::new(5, 20.0).freq_offset_hz(350.0));
    for (limit, is_modelled) in [(0.01, false), (1.0, true)] {
        let mut rig = Rig::with(cell(Format::F0, 1), 2, |options| options.work_limit = limit);
        let report = rig.run(&scene);
        assert_eq!(indices(&report), [5], "{limit}");
        assert_eq!((report.noise_db < 1.0, report.truncated), (is_modelled, !is_modelled));
    }
}

#[test]
fn no_peak_is_best_where_blanking_has_left_nothing() {
    let cell = Cell::builder(Format::A1).scs_hz(15_000).build().unwrap();
    let comb = |k: usize| if (k % 139).is_multiple_of(24) { 1e3.into() } else { Complex32::ZERO };
    let samples: Vec<_> = (0..2 * 139).map(comb).collect();
    let report = Rig::with(cell, 1, |options| options.work_limit = 0.0).detect(&samples);
    assert_eq!((report.blanked.subcarriers, report.best), (6, None), "{report:?}");
}
