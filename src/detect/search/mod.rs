//! The coarse search: every lag of every root on a grid, and the peaks worth a closer look.

use arrayvec::ArrayVec;

pub(super) mod grid;

use super::{
    layers::Layers,
    plan::bank::Bank,
    plan::geometry::Geometry,
    plan::threshold::Threshold,
    search::grid::{Grid, around, sinc},
};
use crate::{
    kernel::{
        length::Length,
        peaks::{GROUP, next_hits},
        phasor,
        profile::{FOLDED_LENGTH, FOLDED_POINTS, grid_points},
    },
    simd::{Aligned, padded_floats},
};

const MAX_CANDIDATES: usize = 192;

/// The longest window for the narrow grid, which covers a quarter of the lags...
const NARROW_LAGS: f64 = 112.0;
/// ...and the share of a peak's power that it keeps at the ends of that window.
const NARROW_DROOP: f32 = 0.78;

/// A local maximum of the grid.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub root: usize,
    pub layer: usize,
    /// Where the peak is, by interpolation.
    pub lag: f64,
    /// T there, by interpolation.
    pub share: f32,
    /// Whether its grid point lies in or beside a window.
    pub marked: bool,
    /// Whether it is a ripple on something broad. Looked at only on roots that have a path.
    pub smooth: bool,
}

/// What one layer's scan needs to know.
pub(super) struct Scan<'a> {
    pub geometry: &'a Geometry,
    pub layers: &'a Layers,
    pub layer: usize,
    pub threshold: &'a Threshold,
    pub dimensions: usize,
    /// A bit for each root that has a path.
    pub busy: u64,
}

/// One layer's grid, and the levels on it.
#[derive(Clone, Copy)]
struct View {
    grid: &'static Grid,
    layer: usize,
    /// For the narrow grid, the lag of its point 0.
    centre: Option<f64>,
    /// The mean on noise.
    floor: f32,
    /// The bar for a candidate in a window, and the same where the grid is weakest.
    low: f32,
    lowest: f32,
    /// The bar outside the windows, where only what can hide or fake a preamble matters.
    high: f32,
}

/// A local maximum before interpolation.
#[derive(Clone, Copy)]
struct Maximum {
    view: View,
    root: usize,
    point: usize,
    /// It, between its neighbours.
    values: [f32; 3],
    marked: bool,
}

impl Maximum {
    /// The candidate, and the factor by which its grid had shrunk it.
    fn candidate(&self) -> (Candidate, f32) {
        let View { grid, layer, centre, floor, .. } = self.view;
        let (beside, height) = grid.interpolate(self.values.map(|value| value - floor));
        let (mut lag, mut droop) = (f64::from(self.point as f32 * grid.step + beside), 1.0);
        if let Some(centre) = centre {
            let span = FOLDED_LENGTH as f64 / 4.0;
            let from_centre = if lag > span / 2.0 { lag - span } else { lag };
            (lag, droop) = (centre + from_centre, sinc((from_centre / span) as f32).powi(2));
        }
        let share = (floor + height / droop).min(1.0);
        (
            Candidate { root: self.root, layer, lag, share, marked: self.marked, smooth: false },
            droop,
        )
    }
}

#[derive(Clone)]
pub(super) struct Search {
    /// Strongest first, after [`sort`](Self::sort).
    pub candidates: ArrayVec<Candidate, MAX_CANDIDATES>,
    /// The greatest marked maximum, however low, and the value to beat.
    best: (Option<Maximum>, f32),
    /// One layer, whitened and scaled so that the profile is T.
    white: Aligned,
    /// The total of its subcarriers' power.
    total: f32,
    /// The same layer with the middle of the window moved to lag 0, for the narrow grid.
    centred: Aligned,
    profile: Aligned,
}

impl Search {
    pub fn new(max_length: usize, max_ports: usize) -> Self {
        Self {
            candidates: ArrayVec::new(),
            best: (None, 0.0),
            white: Aligned::zeroed(max_ports * padded_floats(max_length)),
            total: 0.0,
            centred: Aligned::zeroed(max_ports * padded_floats(max_length.min(FOLDED_LENGTH))),
            profile: Aligned::zeroed(grid_points(max_length)),
        }
    }

    pub fn clear(&mut self, threshold: &Threshold) {
        self.candidates.clear();
        self.best = (None, threshold.lowest);
    }

    /// The greatest peak in or beside a window.
    pub fn best(&self) -> Option<Candidate> {
        self.best.0.map(|maximum| maximum.candidate().0)
    }

    /// [Whitens](Layers::whiten) a layer for [`scan`](Self::scan).
    pub fn whiten(&mut self, layers: &mut Layers, layer: usize) -> [f32; 2] {
        let power = layers.whiten(layer, &mut self.white);
        self.total = power[1];
        power
    }

    /// Adds the candidates of the layer that was whitened last.
    pub fn scan(&mut self, scan: &Scan<'_>, bank: &mut Bank) {
        let (cell, layers) = (&scan.geometry.cell, scan.layers);
        let [floor, low, high] = scan.threshold.levels(scan.dimensions);
        let grid = Grid::of(layers.length);
        let view = View { grid, layer: scan.layer, centre: None, floor, low, lowest: low, high };
        // With one short window per root, the other lags matter only if something strong is there.
        let is_narrow = (cell.length(), cell.n_cs()) == (FOLDED_LENGTH, 0)
            && scan.geometry.limits.window <= NARROW_LAGS
            && layers.band.is_noise_like(layers.isa, layers.ports.len(), self.total);
        if is_narrow && self.scan_narrow(scan, bank, view) {
            return;
        }
        let (roots, white) = (&scan.geometry.roots, ..layers.signals(scan.layer).len());
        let mut next = 0;
        while next < roots.len() {
            let (spectra, transform) = bank.roots(next..roots.len(), layers.length);
            let bar = view.lowest.min(self.best.1);
            next += transform.first_above(bar, spectra, &self.white[white], &mut self.profile);
            if let Some(root) = roots.get(next) {
                self.collect(scan, view, next, &root.marks);
                next += 1;
            }
        }
    }

    /// Scans only the lags around the window, at a third of the cost. If something shows
    /// beside the window, it could be anywhere: then adds nothing, and returns false.
    fn scan_narrow(&mut self, scan: &Scan<'_>, bank: &mut Bank, view: View) -> bool {
        let (limits, layers) = (&scan.geometry.limits, scan.layers);
        let centre = limits.calibration - limits.margin + limits.window / 2.0;
        let (floats, all) = (layers.floats(), layers.signals(scan.layer).len());
        for (white, centred) in
            self.white[..all].chunks(floats).zip(self.centred.chunks_mut(floats))
        {
            let turns = centre / FOLDED_LENGTH as f64;
            phasor::ramp_signal(layers.isa, turns, white, centred);
        }
        // Points on each side of point 0, which is at both ends of the profile.
        let side = (limits.window as f32 / 2.0 / view.grid.step + 0.75) as u32;
        let (above, below) = ((2u128 << side) - 1, !(u128::MAX >> side));
        let marks = [above, above >> 64, below, below >> 64].map(|bits| bits as u64);
        let lowest = view.floor + NARROW_DROOP * (view.low - view.floor);
        let view = View { centre: Some(centre), lowest, ..view };

        let (before, roots) = ((self.candidates.len(), self.best), scan.geometry.roots.len());
        let mut next = 0;
        while next < roots {
            let (spectra, transform) = bank.roots(next..roots, Length::L139);
            let bar = view.lowest.min(self.best.1);
            next +=
                transform.first_folded_above(bar, spectra, &self.centred[..all], &mut self.profile);
            if next < roots {
                self.collect(scan, view, next, &marks);
                next += 1;
            }
        }
        let is_complete = self.candidates.iter().skip(before.0).all(|candidate| candidate.marked);
        if !is_complete {
            self.candidates.truncate(before.0);
            self.best = before.1;
        }
        is_complete
    }

    /// Adds the candidates of one root's profile.
    fn collect(&mut self, scan: &Scan<'_>, view: View, root: usize, marks: &[u64]) {
        let profile =
            &self.profile[..if view.centre.is_some() { FOLDED_POINTS } else { view.grid.points }];
        let mut start = 0;
        while let Some((group, mut hits)) = next_hits(
            scan.layers.isa,
            profile,
            marks,
            start,
            [view.lowest.min(self.best.1), view.high],
        ) {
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
                let maximum = Maximum { view, root, point, values, marked };
                if marked && value > self.best.1 {
                    self.best = (Some(maximum), value);
                }
                if value > view.lowest
                    && let (candidate, droop) = maximum.candidate()
                    && value - view.floor > droop * (view.low - view.floor)
                {
                    let smooth = scan.busy >> root & 1 == 1
                        && !view.grid.is_spike(profile, point, view.floor);
                    add(&mut self.candidates, Candidate { smooth, ..candidate });
                }
            }
        }
    }

    pub fn sort(&mut self) {
        sort(&mut self.candidates);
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
