//! The coarse search: every lag of every root on a grid, and the peaks worth a closer look.

mod exact;
mod findings;
mod fold;
pub(super) mod grid;
mod marks;
pub(super) mod naming;
#[cfg(test)]
mod tests;
mod view;

use std::{iter::once, ops::Range};

use arrayvec::ArrayVec;

use self::{
    exact::Exact,
    findings::{Collector, Findings},
    fold::Fold,
    grid::Grid,
    marks::Marks,
    view::View,
};
use super::plan::{bank::Bank, geometry::Geometry};
use crate::{
    kernel::{
        length::Length,
        screen::{Ports, Screen, Shape},
    },
    simd::Isa,
    spec::PREAMBLE_COUNT,
};

/// A folded peak is measured again if its height is within these multiples of the bar's, since the
/// noise that folds in moves it by up to 0.8 dB RMS there...
const DOUBTFUL: Range<f32> = 0.7..2.0;
/// ...but only this many, the strongest first. As many roots with higher peaks are scanned unfolded.
const MAX_DOUBTFUL: usize = 4;

/// A local maximum of the grid.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub u: usize,
    pub hypothesis: usize,
    /// Where the peak is, from 0 to L, by interpolation.
    pub lag: f64,
    /// T there, by interpolation.
    pub share: f32,
    /// Whether it lies in or beside a window.
    pub in_window: bool,
}

/// One frequency hypothesis to search.
pub(super) struct Query<'a> {
    pub geometry: &'a Geometry,
    /// The whitened ports as padded rows, scaled so that the profile is T.
    pub white: Ports<'a>,
    pub hypothesis: usize,
    /// The mean of T on noise.
    pub floor: f32,
    /// The T that a peak must be able to reach.
    pub bar: f32,
    /// Whether only the lags in and beside the windows need be searched.
    pub is_quiet: bool,
}

#[derive(Clone)]
pub(super) struct Search {
    isa: Isa,
    length: Length,
    screen: Screen,
    /// The u of each of the cell's roots.
    us: ArrayVec<usize, PREAMBLE_COUNT>,
    marks: Box<[Marks]>,
    /// With the marks that all roots have on its grid.
    fold: Option<(Fold, Marks)>,
    findings: Findings,
    /// Those of a folded scan, until it is known to be complete.
    tentative: Findings,
}

impl Search {
    pub fn new(isa: Isa, max_length: Length, max_ports: usize) -> Self {
        Self {
            isa,
            length: max_length,
            screen: Screen::new(isa, max_length, max_ports),
            us: ArrayVec::new(),
            marks: vec![Marks::default(); PREAMBLE_COUNT].into(),
            fold: None,
            findings: Findings::default(),
            tentative: Findings::default(),
        }
    }

    /// The work that a scan of all lags is charged: about twice its nanoseconds with AVX2.
    pub fn price(length: usize, roots: usize, ports: usize) -> f32 {
        (roots * ports * (7 * (length / 16 + 1) + 45)) as f32
    }

    /// Prepares for a cell's roots and windows. The bank has the cell's length selected.
    pub fn hold(&mut self, geometry: &Geometry, bank: &mut Bank) {
        let length = bank.length();
        let (shape, origin) = (Shape::of(length), Shape::of(length).origin() as f64);
        let per_lag = shape.points() as f64 / length.get() as f64;
        let window = geometry.limits.window * per_lag;
        self.length = length;
        self.us.clear();
        self.us.extend(geometry.roots.iter().map(|root| root.u));
        for (root, marks) in self.marks[..self.us.len()].iter_mut().enumerate() {
            let starts = geometry.window_starts(root).map(|start| (start - origin) * per_lag);
            marks.set(shape.points(), starts, window);
        }
        self.fold = Fold::new(geometry, length).map(|fold| {
            let mut marks = Marks::default();
            marks.set(shape.folded_points(), once(-window / 2.0), window);
            (fold, marks)
        });
        self.screen.hold(length, bank.chirps(), &self.us, self.fold.map(|(fold, _)| fold.centre));
    }

    /// Empties the list. [`best`](Self::best) need not track a peak whose T is under `lowest`.
    pub fn clear(&mut self, lowest: f32) {
        self.findings.clear(lowest * Grid::of(self.length).scalloping);
    }

    /// The greatest peak in or beside a window.
    pub fn best(&self) -> Option<Candidate> {
        self.findings.best.candidate()
    }

    /// Adds the peaks of the cell's roots that could reach the bar.
    pub fn scan(&mut self, query: &Query<'_>, bank: &mut Bank) {
        // With one short window per root, the other lags matter only if something strong is there.
        if query.is_quiet && self.scan_folded(query, bank) {
            return;
        }
        let view = View::new(query, self.length, query.is_quiet, None);
        let (us, marks, findings) = (&self.us, &self.marks, &mut self.findings);
        let mut collector = Collector { view, us, marks, findings, has_strays: false };
        self.screen.scan(query.white, bank.kernels(), &mut collector);
    }

    /// The same for all lags of one root, which need not be the cell's.
    pub fn scan_root(&mut self, query: &Query<'_>, u: usize, bank: &mut Bank) {
        let view = View::new(query, self.length, false, None);
        let marks = &[query.geometry.root_of(u).map_or(Marks::default(), |root| self.marks[root])];
        let findings = &mut self.findings;
        let mut collector = Collector { view, us: &[u], marks, findings, has_strays: false };
        self.screen.scan_root(u, query.white, bank.kernels(), &mut collector);
    }

    /// Scans only the lags around the window, at a third of the cost. If something shows
    /// beside the window, it could be anywhere: then adds nothing, and returns false.
    fn scan_folded(&mut self, query: &Query<'_>, bank: &mut Bank) -> bool {
        let Some((fold, marks)) = &self.fold else { return false };
        self.tentative.clear(0.0);
        self.tentative.best = self.findings.best;
        let mut collector = Collector {
            view: View::new(query, self.length, true, Some(*fold)),
            us: &self.us,
            marks: std::slice::from_ref(marks),
            findings: &mut self.tentative,
            has_strays: false,
        };
        self.screen.scan_folded(query.white, &mut collector);
        if collector.has_strays {
            return false;
        }
        self.tentative.sort();
        self.findings.best = self.tentative.best;
        let (mut doubtful, mut unfolded) = (0, ArrayVec::<usize, MAX_DOUBTFUL>::new());
        for number in 0..self.tentative.candidates.len() {
            let mut candidate = self.tentative.candidates[number];
            let height = (candidate.share - query.floor) / (query.bar - query.floor);
            if unfolded.contains(&candidate.u) {
                continue;
            }
            // A strong peak may be the alias of a stronger one that the fold hides.
            if height >= DOUBTFUL.end && unfolded.try_push(candidate.u).is_ok() {
                self.scan_root(query, candidate.u, bank);
                continue;
            }
            if DOUBTFUL.contains(&height) && doubtful < MAX_DOUBTFUL {
                let signal = self.screen.scratch();
                candidate = Exact { isa: self.isa, white: query.white.signals, bank, signal }
                    .refine(candidate);
                doubtful += 1;
            }
            self.findings.add(candidate);
        }
        true
    }

    /// The candidates, strongest first.
    pub fn sorted(&mut self) -> &[Candidate] {
        self.findings.sort();
        &self.findings.candidates
    }
}
