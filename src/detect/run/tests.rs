//! The steps of a run, one at a time.

use super::{Outcome, Run, round::Reach};
use crate::{
    Detector, Format, Truncation,
    detect::{
        Stages,
        fixture::{Path, cell, occasion, path, samples},
        samples::Symbols,
    },
};

/// Hands over a run that has loaded some paths in a B4 cell, whose first roots are 12, 127 and 13.
fn with_run<R>(paths: &[Path], work: f64, test: impl FnOnce(Run<'_, '_>, &Symbols<'_>) -> R) -> R {
    let cell = cell(Format::B4, 0);
    let occasion = occasion(&cell, paths);
    let (mut detector, mut outcome) = (Detector::loaded(&cell, &occasion), Outcome::default());
    let Stages { mut site, search, naming, fit, .. } = detector.with_work(work);
    let samples = samples(&cell, &occasion);
    let run = Run::new(&mut site, (search, naming, fit), false, &mut outcome);
    test(run, &samples.check(&cell, 1).unwrap())
}

fn search_all(run: &mut Run<'_, '_>) -> Vec<usize> {
    let is_quiet = run.prepare();
    run.round(None, Reach::Clear, is_quiet);
    run.fit.arrivals.list.iter().map(|arrival| arrival.shape.u).collect()
}

const WEAK_UNDER_STRONG: [Path; 2] = [
    Path { u: 12, lag: 5.0, power: 100.0, turn: 0.0 },
    Path { u: 13, lag: 9.3, power: 0.1, turn: 0.0 },
];

#[test]
fn the_differences_between_repetitions_give_the_noise_under_a_phone() {
    with_run(&[path(12, 5.0, 1.0)], 1.0, |mut run, _| {
        run.prepare();
        // The sum has twelve times the noise, and 144 times the phone.
        let ratio = run.fit.noise(run.site) / run.floor().unwrap();
        assert!((ratio / 13.0 - 1.0).abs() < 0.15, "{ratio}");
        assert!(run.is_crowded() && !run.is_quiet(true));
        search_all(&mut run);
        assert!(!run.is_crowded() && run.is_quiet(false));
    });
}

#[test]
fn a_phone_may_be_hidden_until_all_roots_are_searched_near_the_noise() {
    with_run(&WEAK_UNDER_STRONG, 1.0, |mut run, _| {
        assert_eq!(search_all(&mut run), [12]);
        assert!(run.may_hide_someone());
        assert_eq!(search_all(&mut run), [12, 13]);
        assert!(!run.may_hide_someone());
    });
}

#[test]
fn a_run_without_work_for_a_second_search_says_so() {
    for (work, arrivals, truncation) in [(1e-9, 1, Some(Truncation::WorkLimit)), (1.0, 2, None)] {
        with_run(&WEAK_UNDER_STRONG, work, |mut run, symbols| {
            run.cancel(symbols);
            assert_eq!(
                (run.fit.arrivals.list.len(), run.outcome.truncation),
                (arrivals, truncation)
            );
        });
    }
}

#[test]
fn the_sum_is_left_only_for_a_phone_that_it_loses() {
    // A twelfth of a turn in each repetition sums to nothing.
    for (turn, is_lost) in [(0.0, false), (0.01, false), (1.0 / 12.0, true), (-0.25, true)] {
        with_run(&[Path { turn, ..path(12, 5.0, 1.0) }], 1.0, |mut run, symbols| {
            run.cancel(symbols);
            let has_left = run.site.residual.planes == 12 || run.unsum_if_wanted(symbols);
            assert_eq!(has_left, is_lost, "{turn}");
        });
    }
}
