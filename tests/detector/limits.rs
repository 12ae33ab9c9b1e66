//! Scenes that use up the detector's paths, dimensions or work.

use nrprach::{
    Format,
    sim::{Scene, Tone, User},
};
use rand::RngExt;

use crate::{
    common::indices,
    rig::{Figures, Rig, cell},
};

#[test]
fn more_users_than_there_is_room_for_cut_the_search_short() {
    // Ten hypotheses leave room for 32 paths.
    let mut rig = Rig::with(cell(Format::F2, 1), 1, |options| {
        (options.max_freq_offset_hz, options.work_limit) = (Some(625.0), 1000.0);
    });
    let users = (0..48).map(|index| User::new(index, 30.0 - 0.5 * index as f64));
    let report = rig.run(&Scene::new().users(users));
    assert!(report.truncated);
    assert!(indices(&report).starts_with(&[0]) && report.detections().len() >= 30, "{report:?}");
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
fn users_with_offsets_may_use_up_the_dimensions() {
    // Each takes three of the 68 that are spare, once its offset shows.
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
    figures.check("26 moving users found", tally.found, 0.9..);
    figures.check("cut short among them", tally.truncated, 0.5..);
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
fn a_step_that_would_overdraw_the_work_does_not_start() {
    // The lower limit covers the plain fit, and leaves something, but not enough for the offset.
    let scene = Scene::new().user(User::new(5, 20.0).freq_offset_hz(350.0));
    for (limit, is_modelled) in [(0.2, false), (1.0, true)] {
        let mut rig = Rig::with(cell(Format::F0, 1), 2, |options| options.work_limit = limit);
        let report = rig.run(&scene);
        assert_eq!(indices(&report), [5], "{limit}");
        assert_eq!((report.noise_db < 1.0, report.truncated), (is_modelled, !is_modelled));
    }
}
