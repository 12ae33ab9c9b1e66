//! The coarse search: every lag of every root on a grid, and the peaks worth a closer look.

use arrayvec::ArrayVec;

pub(super) mod grid;

use self::grid::{Grid, around, sinc};
use super::plan::{bank::Bank, geometry::Geometry};
use crate::{
    kernel::{
        length::Length,
        peaks::{GROUP, next_hits},
        phasor,
        profile::{FOLDED_LENGTH, FOLDED_POINTS, Profile, grid_points},
    },
    simd::{Aligned, Isa, padded_floats},
    spec::PREAMBLE_COUNT,
};

/// One bit per grid point that can be the nearest to a peak in one of a root's windows.
type Marks = [u64; grid_points(1151) / GROUP];

const MAX_CANDIDATES: usize = 192;

/// The longest window for the narrow grid, which covers a quarter of the lags...
const NARROW_LAGS: f64 = 112.0;
/// ...and the share of a peak's power that it keeps at the ends of that window.
const NARROW_DROOP: f32 = 0.78;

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
    pub white: &'a [f32],
    pub hypothesis: usize,
    /// The mean of T on noise.
    pub floor: f32,
    /// The T that a peak must be able to reach.
    pub bar: f32,
    /// Whether only the lags in and beside the windows need be searched.
    pub is_quiet: bool,
}

/// One hypothesis's grid, and the levels on it.
#[derive(Clone, Copy)]
struct View {
    grid: &'static Grid,
    length: f64,
    hypothesis: usize,
    /// For the narrow grid, the lag of its point 0.
    centre: Option<f64>,
    /// The mean on noise.
    floor: f32,
    /// The bar for a candidate in a window, and the same where the grid is weakest.
    low: f32,
    lowest: f32,
    /// The bar outside the windows.
    high: f32,
}

impl View {
    fn new(query: &Query<'_>, length: Length) -> Self {
        let (grid, &Query { hypothesis, floor, bar, .. }) = (Grid::of(length), query);
        // Only the part above the mean is a peak, and noise may take a tenth of that.
        let low = floor + 0.9 * grid.scalloping * (bar - floor);
        let (length, high) = (length.get() as f64, if query.is_quiet { bar } else { low });
        Self { grid, length, hypothesis, centre: None, floor, low, lowest: low, high }
    }
}

/// A local maximum before interpolation.
#[derive(Clone, Copy)]
struct Maximum {
    view: View,
    u: usize,
    point: usize,
    /// It, between its neighbours.
    values: [f32; 3],
    marked: bool,
}

impl Maximum {
    /// The candidate, and the factor by which its grid had shrunk it.
    fn candidate(&self) -> (Candidate, f32) {
        let View { grid, length, hypothesis, centre, floor, .. } = self.view;
        let (beside, height) = grid.interpolate(self.values.map(|value| value - floor));
        let (mut lag, mut droop) = (f64::from(self.point as f32 * grid.step + beside), 1.0);
        if let Some(centre) = centre {
            let span = FOLDED_LENGTH as f64 / 4.0;
            let from_centre = if lag > span / 2.0 { lag - span } else { lag };
            (lag, droop) = (centre + from_centre, sinc((from_centre / span) as f32).powi(2));
        }
        let share = (floor + height / droop).min(1.0);
        let lag = (lag + 4.0 * length) % length;
        (Candidate { u: self.u, hypothesis, lag, share, in_window: self.marked }, droop)
    }
}

#[derive(Clone)]
pub(super) struct Search {
    isa: Isa,
    candidates: ArrayVec<Candidate, MAX_CANDIDATES>,
    /// The greatest marked maximum, however low, and the value to beat.
    best: (Option<Maximum>, f32),
    length: Length,
    marks: Box<[Marks]>,
    /// The spectrum of each of the cell's roots.
    spectra: Aligned,
    /// The ports with the middle of the window moved to lag 0, for the narrow grid.
    centred: Aligned,
    narrow: Profile,
    profile: Aligned,
}

impl Search {
    pub fn new(isa: Isa, max_length: Length, max_ports: usize) -> Self {
        let max = max_length.get();
        Self {
            isa,
            candidates: ArrayVec::new(),
            best: (None, 0.0),
            length: max_length,
            marks: vec![Marks::default(); PREAMBLE_COUNT].into(),
            spectra: Aligned::zeroed(PREAMBLE_COUNT * padded_floats(max)),
            centred: Aligned::zeroed(max_ports * padded_floats(max.min(FOLDED_LENGTH))),
            narrow: Profile::new(isa, Length::L139),
            profile: Aligned::zeroed(grid_points(max)),
        }
    }

    /// About the nanoseconds that a scan of all lags takes with AVX2.
    pub fn price(length: usize, roots: usize, ports: usize) -> f32 {
        (roots * ports * (13 * (length / 16 + 1) + 80)) as f32
    }

    /// Prepares for a cell's roots and windows. The bank has the cell's length selected.
    pub fn hold(&mut self, geometry: &Geometry, bank: &mut Bank) {
        self.length = bank.length();
        let points = grid_points(self.length.get());
        let per_lag = points as f64 / self.length.get() as f64;
        let spectra = self.spectra.chunks_exact_mut(padded_floats(self.length.get()));
        for (index, (root, spectrum)) in geometry.roots.iter().zip(spectra).enumerate() {
            bank.chirps().unit_spectrum(root.u, spectrum);
            let marks = &mut self.marks[index];
            *marks = Marks::default();
            for start in geometry.window_starts(index).map(|start| geometry.wrap(start)) {
                // A little more than half a step either way, since noise moves the greatest point.
                let mut point = (start * per_lag + points as f64 - 0.75) as usize + 1;
                let end = ((start + geometry.limits.window) * per_lag + 0.75) as usize + points + 1;
                while point < end {
                    let count = (end - point).min(GROUP - point % GROUP);
                    marks[point % points / GROUP] |= u64::MAX >> (GROUP - count) << (point % GROUP);
                    point += count;
                }
            }
        }
    }

    /// Empties the list. [`best`](Self::best) need not track a peak whose T is under `lowest`.
    pub fn clear(&mut self, lowest: f32) {
        self.candidates.clear();
        self.best = (None, lowest * Grid::of(self.length).scalloping);
    }

    /// The greatest peak in or beside a window.
    pub fn best(&self) -> Option<Candidate> {
        self.best.0.map(|maximum| maximum.candidate().0)
    }

    /// Adds the peaks of the cell's roots that could reach the bar.
    pub fn scan(&mut self, query: &Query<'_>, bank: &mut Bank) {
        let (geometry, view) = (query.geometry, View::new(query, self.length));
        // With one short window per root, the other lags matter only if something strong is there.
        let is_narrow = (self.length.get(), geometry.cell.n_cs()) == (FOLDED_LENGTH, 0)
            && geometry.limits.window <= NARROW_LAGS
            && query.is_quiet;
        if is_narrow && self.scan_narrow(query, view) {
            return;
        }
        let (roots, floats) = (&geometry.roots, padded_floats(self.length.get()));
        let mut next = 0;
        while next < roots.len() {
            let spectra = &self.spectra[next * floats..roots.len() * floats];
            let bar = view.lowest.min(self.best.1);
            next += bank.transform().first_above(bar, spectra, query.white, &mut self.profile);
            if let Some(root) = roots.get(next) {
                self.collect(view, root.u, &{ self.marks[next] });
                next += 1;
            }
        }
    }

    /// The same for all lags of one root, which need not be the cell's.
    #[allow(dead_code)]
    pub fn scan_root(&mut self, query: &Query<'_>, u: usize, bank: &mut Bank) {
        let view = View::new(query, self.length);
        let marks = query.geometry.root_of(u).map_or(Marks::default(), |root| self.marks[root]);
        let (spectrum, transform) = bank.root(u);
        transform.power(spectrum, query.white, false, &mut self.profile);
        self.collect(View { high: view.low, ..view }, u, &marks);
    }

    /// Scans only the lags around the window, at a third of the cost. If something shows
    /// beside the window, it could be anywhere: then adds nothing, and returns false.
    fn scan_narrow(&mut self, query: &Query<'_>, view: View) -> bool {
        let Geometry { limits, roots, .. } = query.geometry;
        let centre = limits.calibration - limits.margin + limits.window / 2.0;
        let (floats, all) = (padded_floats(FOLDED_LENGTH), query.white.len());
        for (white, centred) in query.white.chunks(floats).zip(self.centred.chunks_mut(floats)) {
            phasor::ramp_signal(self.isa, centre / FOLDED_LENGTH as f64, white, centred);
        }
        // Points on each side of point 0, which is at both ends of the profile.
        let side = (limits.window as f32 / 2.0 / view.grid.step + 0.75) as u32;
        let (above, below) = ((2u128 << side) - 1, !(u128::MAX >> side));
        let marks = [above, above >> 64, below, below >> 64].map(|bits| bits as u64);
        let lowest = view.floor + NARROW_DROOP * (view.low - view.floor);
        let view = View { centre: Some(centre), lowest, ..view };

        let before = (self.candidates.len(), self.best);
        let mut next = 0;
        while next < roots.len() {
            let spectra = &self.spectra[next * floats..roots.len() * floats];
            let (bar, centred) = (view.lowest.min(self.best.1), &self.centred[..all]);
            next += self.narrow.first_folded_above(bar, spectra, centred, &mut self.profile);
            if let Some(root) = roots.get(next) {
                self.collect(view, root.u, &marks);
                next += 1;
            }
        }
        let is_complete =
            self.candidates.iter().skip(before.0).all(|candidate| candidate.in_window);
        if !is_complete {
            self.candidates.truncate(before.0);
            self.best = before.1;
        }
        is_complete
    }

    /// Adds the candidates of one root's profile.
    fn collect(&mut self, view: View, u: usize, marks: &[u64]) {
        let profile =
            &self.profile[..if view.centre.is_some() { FOLDED_POINTS } else { view.grid.points }];
        let mut start = 0;
        while let Some((group, mut hits)) =
            next_hits(self.isa, profile, marks, start, [view.lowest.min(self.best.1), view.high])
        {
            start = group + 1;
            while hits != 0 {
                let bit = hits.trailing_zeros() as usize;
                hits &= hits - 1;
                let (point, marked) = (group * GROUP + bit, marks[group] >> bit & 1 == 1);
                let values @ [before, value, after] =
                    [-1, 0, 1].map(|offset| around(profile, point, offset));
                if value <= before || value < after {
                    continue;
                }
                let maximum = Maximum { view, u, point, values, marked };
                if marked && value > self.best.1 {
                    self.best = (Some(maximum), value);
                }
                if value > view.lowest
                    && let (candidate, droop) = maximum.candidate()
                    && value - view.floor > droop * (view.low - view.floor)
                {
                    add(&mut self.candidates, candidate);
                }
            }
        }
    }

    /// The candidates, strongest first.
    pub fn sorted(&mut self) -> &[Candidate] {
        sort(&mut self.candidates);
        &self.candidates
    }
}

fn add(candidates: &mut ArrayVec<Candidate, MAX_CANDIDATES>, candidate: Candidate) {
    if candidates.is_full() {
        // The next pass finds the weaker half again.
        sort(candidates);
        candidates.truncate(MAX_CANDIDATES / 2);
    }
    candidates.push(candidate);
}

fn sort(candidates: &mut [Candidate]) {
    candidates.sort_unstable_by(|a, b| b.share.total_cmp(&a.share));
}
