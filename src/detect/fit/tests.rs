//! Which candidates are taken, and what is said of those that are not.

use super::{Arrival, Fit, MAX_ARRIVALS, Quota, Shape, Site, Source, Standing};
use crate::{
    Detector, Format,
    detect::{
        Stages,
        fixture::{cell, occasion, path},
        search::Candidate,
    },
};

/// Asks about an arrival that follows one of root 56, whose d_u is 15, at lag 100.
fn after_one(u: usize, lag: f64, ask: fn(&Fit, usize, &Site<'_>) -> bool) -> bool {
    let mut detector = Detector::new(&cell(Format::F0, 12), &Default::default()).unwrap();
    let Stages { site, fit, .. } = detector.with_work(1.0);
    fit.arrivals.list.extend([(56, 100.0), (u, lag)].map(|(u, lag)| Arrival {
        shape: Shape::still(u, lag, site.bank),
        standing: Standing::Passed(2.0),
        ..Arrival::default()
    }));
    ask(fit, 1, &site)
}

#[test]
fn a_peak_is_known_within_half_a_lag_on_its_root() {
    for (u, lag, is_known) in [(56, 99.6, true), (56, 100.6, false), (57, 100.0, false)] {
        assert_eq!(after_one(u, lag, Fit::is_known), is_known, "{u}, {lag}");
    }
}

#[test]
fn a_peak_is_alone_three_microseconds_from_another_and_its_first_aliases() {
    for lag in [83.0, 87.0, 103.0, 113.0, 118.0] {
        assert!(!after_one(56, lag, Fit::is_alone) && after_one(57, lag, Fit::is_alone));
    }
    for lag in [70.0, 81.0, 104.0, 111.0, 130.0] {
        assert!(after_one(56, lag, Fit::is_alone), "{lag}");
    }
}

#[test]
fn a_peak_adds_a_preamble_only_in_a_window_that_has_none() {
    // N_CS is 119 and the prefix 108 lags, so windows start at lags 0 and 720.
    for (lag, adds) in [(20.0, false), (730.0, true), (835.0, false)] {
        assert_eq!(after_one(56, lag, Fit::adds_a_preamble), adds, "{lag}");
    }
}

/// Hands over a B4 cell, whose first roots are 12, 127 and 13, with a path on the first at lag 5.
fn with_fit<R>(test: impl FnOnce(&mut Fit, &mut Site<'_>) -> R) -> R {
    let cell = cell(Format::B4, 0);
    let mut detector = Detector::loaded(&cell, &occasion(&cell, &[path(12, 5.0, 1.0)]));
    let Stages { mut site, fit, .. } = detector.with_work(1.0);
    site.combiner.refresh(site.residual, 0);
    test(fit, &mut site)
}

/// An arrival that a search has put at a level, where 1 is the threshold.
fn arrival(u: usize, lag: f64, level: f32, fit: &Fit, site: &Site<'_>) -> Arrival {
    let share = fit.levels(0, site).at(level);
    Arrival { shape: Shape::still(u, lag, site.bank), share, ..Arrival::default() }
}

#[test]
fn only_a_clear_candidate_in_a_window_is_missed_for_the_quota_or_the_room() {
    for (level, in_window, is_wanted) in
        [(1.1, true, true), (0.9, true, false), (1.1, false, false)]
    {
        for (all, held) in [(0, 0), (1, MAX_ARRIVALS), (1, 0)] {
            let said = with_fit(|fit, site| {
                fit.arrivals.list.extend(vec![Arrival::default(); held]);
                let share = fit.levels(0, site).at(level);
                let candidate = Candidate { u: 13, hypothesis: 0, lag: 5.0, share, in_window };
                let quota = Quota { all, trusted: 0, may_defer: false };
                (fit.admit(&[candidate], quota, site).out, fit.is_full)
            });
            assert_eq!(
                said,
                (is_wanted && all == 0, is_wanted && held > 0),
                "{level}, {all}, {held}"
            );
        }
    }
}

#[test]
fn without_work_only_a_clear_new_preamble_is_missed() {
    // Root 50 is not the cell's, and on root 127 the peak may be an echo.
    for (u, level, is_missed) in
        [(13, 1.1, true), (13, 0.9, false), (50, 1.1, false), (127, 1.1, false)]
    {
        with_fit(|fit, site| {
            let arrivals = [arrival(127, 2.0, 3.0, fit, site), arrival(u, 6.0, level, fit, site)];
            fit.arrivals.list.extend(arrivals);
            site.work.spend(1e9);
            let left = fit.take(1, Source::Later, 0.0, site);
            assert_eq!((left.out, fit.arrivals.list.len()), (is_missed, 1), "{u}, {level}");
        });
    }
}

#[test]
fn a_peak_that_holds_but_finds_no_room_for_its_weights_says_so() {
    for (u, room, expected) in [(12, 1, (0, true)), (12, 2, (1, false)), (13, 1, (0, false))] {
        with_fit(|fit, site| {
            fit.arrivals.list.push(arrival(u, 5.0, 2.0, fit, site));
            (fit.arrivals.used, fit.arrivals.room) = (3, 3 + room);
            fit.take(0, Source::Later, 0.0, site);
            assert_eq!((fit.arrivals.list.len(), fit.is_full), expected, "{u}, {room}");
        });
    }
}

#[test]
fn twelve_planes_have_room_for_all_their_weights() {
    with_fit(|fit, _| {
        let arrivals = &mut fit.arrivals;
        arrivals.unfit(12, 4);
        let weights = [[1.0.into(); 12]; 48];
        for index in 0..arrivals.room / 8 {
            arrivals.list.push(Arrival::default());
            arrivals.write(index, [6, 2], [&weights; 2]);
        }
        assert_eq!(arrivals.used, 128);
    });
}
