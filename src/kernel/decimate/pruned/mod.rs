//! An M-point FFT that gives only a band of its bins.
//!
//! With W lanes, the samples form R = M / W rows, and lane d holds every Wth sample from d. Each
//! lane gets its own R-point FFT, F_d, which needs no shuffle and has scalar twiddles. The step
//! across the lanes is then taken only for the bins that are wanted:
//!
//! ```text
//! X(k) = Σ_d w^d · F_d(k mod R)        w = exp(-j2π·k / M)
//! ```
//!
//! Each pass splits the transforms so far into those of every `radix`th of their bins. The twiddles
//! come before a butterfly, where they fuse with its additions, and are the same for all
//! the butterflies of one transform.
//!
//! This file plans. `passes` gives F, and `dot` or `horner` takes the step across the lanes.

mod dot;
mod horner;
mod passes;

use std::iter::repeat_n;

use bytemuck::cast_slice;
use num_complex::{Complex32, Complex64};

use self::{dot::Dot, horner::Horner, passes::FIRST};
use super::{
    Sample, phasor,
    phasors::{narrow, turning},
};
use crate::simd::{Aligned, Isa, Lanes, MAX_WIDTH, Row, dispatch};

/// The rows of so many adjacent bins are looked up at once.
const QUAD: usize = 4;

type Quad<V> = [Row<V>; QUAD];

/// The most bins below the band that are computed with it, so that it starts at a [`QUAD`].
pub(super) const MAX_LEAD: usize = QUAD - 1;

/// A pass after the first.
struct Pass {
    radix: usize,
    /// Those of each transform, in the order of `work`.
    twiddles: Box<[Complex32]>,
}

/// The passes for transforms of `points` that have only small factors, and where they leave each
/// [`QUAD`] of bins.
fn plan(points: usize) -> (Box<[Pass]>, Box<[u32]>) {
    // The lowest bin of each `FIRST` transforms, and the step between the bins of one.
    let (mut lowest, mut step, mut passes) = (vec![0], FIRST, Vec::new());
    while step < points {
        let rest = points / step;
        let radix = [5, 3, 4, 2].into_iter().find(|&radix| rest.is_multiple_of(radix));
        let radix = if rest == 8 { rest } else { radix.expect("the size has a cost") };
        let twiddles = (lowest.iter().flat_map(|&bin| bin..bin + FIRST))
            .flat_map(|bin| passes::twiddles(radix, -(bin as f64) / (radix * step) as f64));
        passes.push(Pass { radix, twiddles: twiddles.map(phasor).map(narrow).collect() });
        lowest = lowest.iter().flat_map(|&bin| (bin..).step_by(step).take(radix)).collect();
        step *= radix;
    }
    let mut places = vec![0; points / QUAD];
    let quads = lowest.iter().flat_map(|bin| bin / QUAD..(bin + FIRST) / QUAD);
    quads.zip(0..).for_each(|(quad, place)| places[quad] = place);
    (passes.into(), places.into())
}

enum Across {
    Dot(Dot),
    Horner(Horner),
}

pub(super) struct Pruned {
    isa: Isa,
    size: usize,
    count: usize,
    passes: Box<[Pass]>,
    /// The first bin of the band.
    first: f64,
    /// The bins below the band that come with it.
    lead: usize,
    /// Where in `work` each [`QUAD`] of bins of F ends up.
    places: Box<[u32]>,
    /// The same for the lead and the band, as far as `across` needs it.
    order: Box<[u32]>,
    across: Across,
    /// Moves each row down by the first bin's fraction. It is empty if there is none.
    mixer: Vec<Complex32>,
    rows: Aligned,
    work: Aligned,
}

impl Pruned {
    /// Instructions, times the lanes. `None` unless every back end can take the size.
    pub fn cost(size: usize) -> Option<f64> {
        let least = FIRST * MAX_WIDTH;
        let mut rest = size;
        for prime in [2, 3, 5] {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
        }
        let is_possible = rest == 1 && size.is_multiple_of(least);
        is_possible.then(|| size as f64 * (5.5 * (size as f64).log2() - 5.0))
    }

    /// Plans for `count` bins of a size that has a [`cost`](Self::cost).
    pub fn new(isa: Isa, size: usize, count: usize) -> Self {
        let (width, points) = (isa.width(), size / isa.width());
        let (passes, places) = plan(points);
        let period = if points.is_multiple_of(width) { points } else { 2 * points };
        let padded = (count + MAX_LEAD).next_multiple_of(MAX_WIDTH);
        let (across, ordered) = if 4 * count <= 5 * points {
            (Across::Dot(Dot::new(width, padded)), padded)
        } else {
            (Across::Horner(Horner::new(padded)), period.min(padded))
        };
        Self {
            isa,
            size,
            count,
            passes,
            first: 0.0,
            lead: 0,
            places,
            order: vec![1; ordered / QUAD].into(),
            across,
            mixer: vec![Complex32::ONE; points],
            rows: Aligned::zeroed(2 * (size + MAX_WIDTH)),
            work: Aligned::zeroed(2 * size),
        }
    }

    /// Selects the bins from `first` up, which then need their [weights](Self::set_weights).
    pub fn tune(&mut self, first: f64) {
        let (points, fraction) = (QUAD * self.places.len(), first - first.floor());
        let lowest = (first.floor() as isize).rem_euclid(points as isize) as usize;
        (self.first, self.lead) = (first, lowest % QUAD);
        let places = self.places[lowest / QUAD..].iter().chain(self.places.iter().cycle());
        self.order.iter_mut().zip(places).for_each(|(slot, place)| *slot = *place);
        self.mixer.clear();
        if fraction != 0.0 {
            self.mixer.extend(turning(0.0, -fraction / points as f64).take(points).map(narrow));
        }
    }

    /// Sets what each bin of the band is multiplied by, for transforms that will start with
    /// [`enter`](Self::enter) if `is_direct`, and otherwise with [`enter_rows`](Self::enter_rows).
    pub fn set_weights(&mut self, weights: impl Iterator<Item = Complex64>, is_direct: bool) {
        let (step, is_crossed) = (-1.0 / self.size as f64, is_direct && self.mixer.is_empty());
        let turns = turning((self.first - self.lead as f64) * step, step);
        let weights = repeat_n(Complex64::ZERO, self.lead).chain(weights);
        match &mut self.across {
            Across::Dot(dot) => dot.tune(turns, weights, is_crossed),
            Across::Horner(horner) => horner.tune(turns, weights, is_crossed),
        }
    }

    /// The bins that [`finish`](Self::finish) writes before those of the band.
    pub fn lead(&self) -> usize {
        self.lead
    }

    /// The input of [`enter_rows`](Self::enter_rows), followed by room for `MAX_WIDTH` samples.
    pub fn rows_mut(&mut self) -> &mut [f32] {
        &mut self.rows
    }

    /// Starts a transform of `samples` times `turn`, which is 1 unless the bins have a fraction.
    pub fn enter<S: Sample>(&mut self, samples: &[S], turn: Complex64) {
        if self.mixer.is_empty() {
            dispatch!(self.isa, |v| passes::first(v, samples, &mut self.work));
        } else {
            dispatch!(self.isa, |v| passes::split(v, samples, &mut self.rows));
            self.enter_rows(turn);
        }
    }

    /// Like [`enter`](Self::enter), from [`rows_mut`](Self::rows_mut).
    pub fn enter_rows(&mut self, turn: Complex64) {
        let Self { mixer, rows, work, .. } = self;
        let (rows, turn) = (&mut rows[..2 * self.size], narrow(turn));
        dispatch!(self.isa, |v| passes::first_of_rows(v, rows, mixer, turn, work));
    }

    /// Writes the lead and the weighted band, and may fill `bins` up to a multiple of `MAX_WIDTH`.
    /// Tells whether all are finite.
    pub fn finish(&mut self, bins: &mut [Complex32]) -> bool {
        for Pass { radix, twiddles } in &self.passes {
            dispatch!(self.isa, |v| passes::later(v, *radix, twiddles, &mut self.work));
        }
        dispatch!(self.isa, |v| self.cross(v, bins))
    }

    #[inline(always)]
    fn cross<V: Lanes>(&mut self, v: V, bins: &mut [Complex32]) -> bool {
        let (work, order, len) = (cast_slice(&self.work), &self.order, self.lead + self.count);
        // Zero times a value is zero, or NaN if the value is not finite.
        let zeros = match &mut self.across {
            Across::Dot(dot) => {
                dot.run(v, work, order, &mut bins[..len.next_multiple_of(dot::BINS)])
            }
            Across::Horner(horner) => {
                horner.run(v, work, order, &mut bins[..len.next_multiple_of(V::WIDTH)])
            }
        };
        v.greater(v.splat(1.0), zeros).count_ones() as usize == V::WIDTH
    }
}
