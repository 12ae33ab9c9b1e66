//! The law of shadows, at levels just below and just above each of its terms.

use super::{Finding, shadow::Shadow};
use crate::{
    Format,
    detect::{
        Stages,
        fit::{Arrival, Shape},
        fixture::{after_strongest, cell, path},
    },
};

/// One of the cell's roots, whose aliases lie 21 lags apart.
const U: usize = 40;
const LAG: f64 = 40.0;
const POWER: f32 = 1000.0;

/// The shadow that a path casts on a finding of root `u`, some lags after it and with a share of
/// its power. `others` are more paths of its root, by lag and share, that stay in the residual.
fn shadow(u: usize, after: f64, share: f32, others: &[(f64, f32)]) -> Option<Shadow> {
    changed_shadow(u, after, share, others, |_| {})
}

/// The same, after a change to the path's finding and to the weaker one.
fn changed_shadow(
    u: usize,
    after: f64,
    share: f32,
    others: &[(f64, f32)],
    change: impl FnOnce(&mut [Finding]),
) -> Option<Shadow> {
    let mut paths = vec![path(U, LAG, POWER)];
    paths.extend(others.iter().map(|&(after, share)| path(U, LAG + after, share * POWER)));
    let mut detector = after_strongest(&cell(Format::F0, 15), &paths);
    // As in a cell whose zones are too short for all of their echoes.
    detector.geometry.limits.late_echo = 6.0;
    let Stages { mut site, fit, screen, .. } = detector.with_work(1.0);
    let (lag, mut weak) = (site.geometry.wrap(LAG + after), Arrival::default());
    let [strong] = fit.arrivals.list[..] else { panic!("one path is cancelled") };
    (weak.shape, weak.peak) = (Shape::still(u, lag, site.bank), share * strong.energy);
    fit.arrivals.list.push(weak);
    // In a window of its own, so that it would be a detection.
    let place = screen.findings[0].place.map(|mut place| {
        place.index += 1;
        place
    });
    screen.findings.push(Finding {
        arrival: 1,
        lag,
        metric: 9.0,
        stands: true,
        place,
        shadow: None,
    });
    change(&mut screen.findings);
    screen.shadow_on(1, fit, &mut site)
}

#[test]
fn sidelobes_fall_with_the_square_of_the_distance_down_to_a_floor() {
    for (after, level) in [(5.0, 0.03 / 25.0), (-10.0, 0.03 / 100.0), (100.0, 1e-4)] {
        assert!(shadow(U, after, 0.9 * level, &[]) == Some(Shadow::Artefact), "{after}");
        assert!(shadow(U, after, 1.1 * level, &[]).is_none(), "{after}");
        assert!(shadow(U + 1, after, 0.9 * level, &[]).is_none(), "{after}");
    }
}

#[test]
fn an_echo_is_weak_and_follows_within_three_microseconds() {
    assert!(shadow(U, 3.0, 0.18, &[]) == Some(Shadow::Echo(0)));
    for (after, share) in [(3.0, 0.22), (3.3, 0.18), (-3.0, 0.18)] {
        assert!(shadow(U, after, share, &[]).is_none(), "{after}, {share}");
    }
}

#[test]
fn an_echo_may_come_later_in_the_next_windows_early_margin() {
    for (delay, is_echo) in [(-1.0, true), (-0.4, false)] {
        let early = |findings: &mut [Finding]| findings[1].place.as_mut().unwrap().delay = delay;
        assert_eq!(changed_shadow(U, 5.0, 0.18, &[], early) == Some(Shadow::Echo(0)), is_echo);
    }
}

#[test]
fn only_a_detection_has_echoes() {
    assert!(changed_shadow(U, 3.0, 0.18, &[], |all| all[0].stands = false).is_none());
    assert!(
        changed_shadow(U, 3.0, 0.18, &[], |all| all[0].shadow = Some(Shadow::Artefact)).is_none()
    );
}

#[test]
fn the_image_lies_on_the_conjugate_root_at_the_same_delay() {
    assert!(shadow(839 - U, 0.0, 0.009, &[]) == Some(Shadow::Artefact));
    assert!(shadow(839 - U, 0.0, 0.011, &[]).is_none());
    assert!(shadow(839 - U, 100.0, 0.001, &[]).is_none());
}

#[test]
fn a_peak_on_an_alias_is_leakage_only_if_it_is_weak_and_has_a_twin() {
    let both = |share| [(21.0, share), (-21.0, share)];
    assert!(shadow(U, 21.0, 0.02, &both(0.02)) == Some(Shadow::Alias(0)));
    assert!(shadow(U, 21.0, 0.02, &both(0.02)[..1]).is_none());
    assert!(shadow(U, 21.0, 0.2, &both(0.2)).is_none());
    assert!(shadow(U, 31.0, 0.02, &[(31.0, 0.02), (-31.0, 0.02)]).is_none());
}
