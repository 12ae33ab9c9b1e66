//! The coarse search: every lag of every root on a grid, and the peaks worth a closer look.

use std::f32::consts::PI;

use arrayvec::ArrayVec;

use super::{bank::Bank, geometry::Geometry, layers::Layers, threshold::Threshold};
use crate::{
    kernel::{
        peaks::{GROUP, next_hits},
        ports,
        profile::grid_points,
    },
    simd::{Aligned, padded_floats},
};

const MAX_CANDIDATES: usize = 192;

/// A peak is a spike if it is this many times the median of the lags on each side...
const SPIKE_RATIO: f32 = 6.0;
/// ...from just outside its main lobe to this far.
const SPIKE_LAGS: f32 = 10.0;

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

#[derive(Clone)]
pub(super) struct Search {
    /// Strongest first, after [`sort`](Self::sort).
    pub candidates: ArrayVec<Candidate, MAX_CANDIDATES>,
    /// The greatest marked peak, however low.
    pub best: Option<Candidate>,
    best_point: f32,
    /// One layer, whitened and scaled so that the profile is T.
    white: Aligned,
    profile: Aligned,
}

/// sin(πx)/(πx) for |x| up to 0.5, within 1e-5.
fn sinc(x: f32) -> f32 {
    let y = PI * PI * x * x;
    1.0 - y / 6.0 * (1.0 - y / 20.0 * (1.0 - y / 42.0 * (1.0 - y / 72.0)))
}

/// The distance between grid points, in lags.
fn grid_step(length: usize) -> f32 {
    length as f32 / grid_points(length) as f32
}

/// The share of a peak's power that is left midway between two grid points.
pub(super) fn scalloping(length: usize) -> f32 {
    sinc(grid_step(length) / 2.0).powi(2)
}

impl Search {
    pub fn new(max_length: usize, max_ports: usize) -> Self {
        Self {
            candidates: ArrayVec::new(),
            best: None,
            best_point: 0.0,
            white: Aligned::zeroed(max_ports * padded_floats(max_length)),
            profile: Aligned::zeroed(grid_points(max_length)),
        }
    }

    pub fn clear(&mut self, threshold: &Threshold) {
        self.candidates.clear();
        (self.best, self.best_point) = (None, threshold.lowest);
    }

    /// Whitens a layer, whose whitener is current, for [`scan`](Self::scan). Writes its
    /// subcarriers' power to the band, and returns the greatest and the total.
    pub fn whiten(&mut self, layers: &mut Layers, layer: usize) -> [f32; 2] {
        let (signals, floats) = (layers.signals(layer), layers.floats());
        let white = &mut self.white[..signals.len()];
        let gain = (layers.band.live as f32).sqrt().recip();
        ports::substitute(
            layers.isa,
            signals,
            floats,
            &layers.whitener(layer).triangle,
            gain,
            white,
        );
        ports::subcarrier_power(layers.isa, white, floats, &mut layers.band.power)
    }

    /// Adds the candidates of the layer that was whitened last. `busy` has a bit for each
    /// root that has a path.
    pub fn scan(
        &mut self,
        (geometry, bank): (&Geometry, &mut Bank),
        (layers, layer): (&Layers, usize),
        (threshold, dimensions): (&Threshold, usize),
        busy: u64,
    ) {
        let length = geometry.cell.length();
        let (points, step) = (grid_points(length), grid_step(length));
        let white_floats = layers.signals(layer).len();
        // Outside the windows, only what can hide or fake a preamble matters.
        let (low, high) = (threshold.candidate(dimensions), threshold.share(dimensions));
        let floor = threshold.floor(dimensions);
        for (root, windows) in geometry.roots.iter().enumerate() {
            let (spectrum, transform) = bank.root(root);
            transform.power(spectrum, &self.white[..white_floats], false, &mut self.profile);
            let mut start = 0;
            while let Some((group, mut hits)) = {
                let bars = [low.min(self.best_point), high];
                next_hits(layers.isa, &self.profile[..points], &windows.marks, start, bars)
            } {
                start = group + 1;
                while hits != 0 {
                    let bit = hits.trailing_zeros() as usize;
                    hits &= hits - 1;
                    let peak = Peak {
                        profile: &self.profile[..points],
                        point: group * GROUP + bit,
                        step,
                        floor,
                    };
                    let (value, marked) = (peak.at(0), windows.marks[group] >> bit & 1 == 1);
                    let is_best = marked && value > self.best_point;
                    if !(is_best || value > low) || value <= peak.at(-1) || value < peak.at(1) {
                        continue;
                    }
                    let (lag, share) = peak.interpolate();
                    let smooth = value > low && busy >> root & 1 == 1 && !peak.is_spike(share);
                    let candidate = Candidate { root, layer, lag, share, marked, smooth };
                    if is_best {
                        (self.best, self.best_point) = (Some(candidate), value);
                    }
                    if value > low {
                        self.add(candidate);
                    }
                }
            }
        }
    }

    fn add(&mut self, candidate: Candidate) {
        if self.candidates.is_full() {
            // The next pass finds the weaker half again.
            self.sort();
            self.candidates.truncate(MAX_CANDIDATES / 2);
        }
        self.candidates.push(candidate);
    }

    pub fn sort(&mut self) {
        self.candidates.sort_unstable_by(|a, b| b.share.total_cmp(&a.share));
    }
}

/// A local maximum in a profile whose mean on noise is `floor`.
struct Peak<'a> {
    profile: &'a [f32],
    point: usize,
    step: f32,
    floor: f32,
}

impl Peak<'_> {
    fn at(&self, offset: isize) -> f32 {
        let (point, points) = (self.point as isize + offset, self.profile.len() as isize);
        let turns = isize::from(point < 0) - isize::from(point >= points);
        self.profile[(point + turns * points) as usize]
    }

    /// The lag and the height of the sinc² through this point and its greater neighbour.
    fn interpolate(&self) -> (f64, f32) {
        let (before, after, step) = (self.at(-1), self.at(1), self.step);
        let [centre, side] = [self.at(0), before.max(after)].map(|x| (x - self.floor).max(1e-9));
        // At x lags from the peak, the amplitude ratio is sinc(step - x) / sinc(x). It is
        // nearly linear in x, so a secant through its two ends and one more step invert it.
        let ratio = (side / centre).sqrt();
        let ratio_at = |x: f32| {
            let half = (step - x) / 2.0;
            let cos = 1.0 - 2.0 * (PI * half / 2.0 * sinc(half / 2.0)).powi(2);
            sinc(half) * cos / sinc(x)
        };
        let per_ratio = step / 2.0 / (1.0 - ratio_at(0.0));
        let first = (step / 2.0 - (1.0 - ratio) * per_ratio).max(0.0);
        let x = (first + (ratio - ratio_at(first)) * per_ratio).clamp(0.0, step / 2.0);
        let lag = self.point as f32 * step + if after > before { x } else { -x };
        (lag.into(), (self.floor + centre / sinc(x).powi(2)).min(1.0))
    }

    fn is_spike(&self, height: f32) -> bool {
        let offsets = (1.0 / self.step) as isize + 1..(SPIKE_LAGS / self.step) as isize + 1;
        let bar = self.floor + (height - self.floor) / SPIKE_RATIO;
        // The median is below the bar if most points are.
        [-1, 1].into_iter().all(|side| {
            2 * offsets.clone().filter(|offset| self.at(side * offset) < bar).count()
                > offsets.len()
        })
    }
}
