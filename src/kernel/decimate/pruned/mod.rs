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
//! This file builds the tables, and `passes` uses them.

mod passes;

use num_complex::{Complex32, Complex64};

use self::passes::FIRST;
use super::{
    Phasors, Sample,
    phasors::{narrow, turning},
};
use crate::simd::{Aligned, Isa, MAX_WIDTH, dispatch};

/// The most bins below the band that are computed with it, so that it starts at a butterfly.
pub(super) const MAX_LEAD: usize = FIRST - 1;

/// The radices of the passes between the first and the last.
const MIDDLE: [usize; 3] = [4, 3, 5];
/// Those of the last pass, which has no twiddles.
const LAST: [usize; 6] = [2, 3, 4, 5, 6, 8];

/// One pass of decimation in frequency.
struct Pass {
    radix: usize,
    /// For each butterfly of one transform, those of its legs but the first.
    twiddles: Box<[Complex32]>,
}

impl Pass {
    fn new(radix: usize, points: usize) -> Self {
        let steps = turning(0.0, -1.0 / points as f64).take(points / radix);
        let powers = |step| std::iter::successors(Some(step), move |x| Some(x * step));
        let twiddles = steps.flat_map(|step: Complex64| powers(step).take(radix - 1).map(narrow));
        Self { radix, twiddles: twiddles.collect() }
    }
}

pub(super) struct Pruned {
    isa: Isa,
    size: usize,
    count: usize,
    first: Pass,
    middle: Box<[Pass]>,
    last: usize,
    /// The bins below the band that come with it.
    lead: usize,
    /// Where in `work` each `FIRST` adjacent bins of F end up.
    places: Box<[u32]>,
    /// The same for the lead and the band, until whole vectors of them repeat.
    order: Box<[u32]>,
    /// w, for each of those bins.
    turns: Phasors,
    /// Moves each row down by the first bin's fraction. It is empty if there is none.
    mixer: Vec<Complex32>,
    rows: Aligned,
    work: Aligned,
}

/// The radices after the first pass, for transforms of `points` that have only small factors.
fn radices(mut points: usize) -> (Vec<usize>, usize) {
    let mut middle = Vec::new();
    while !LAST.contains(&points) {
        let radix = MIDDLE.into_iter().find(|&radix| points.is_multiple_of(radix));
        middle.push(radix.expect("the size has a cost"));
        points /= middle[middle.len() - 1];
    }
    (middle, points)
}

impl Pruned {
    /// Instructions, times the lanes. `None` unless every back end can take the size.
    pub fn cost(size: usize) -> Option<f64> {
        let least = 2 * FIRST * MAX_WIDTH;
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
        let (middle, last) = radices(points / FIRST);
        // The first pass leaves its digit lowest, and the others reverse theirs.
        let place = |bin: usize| {
            let digit = |(place, rest), radix| (place * radix + rest % radix, rest / radix);
            middle.iter().copied().chain([last]).fold((0, bin), digit).0 as u32
        };
        let passes = middle.iter().scan(points / FIRST, |points, &radix| {
            Some(Pass::new(radix, std::mem::replace(points, *points / radix)))
        });
        let period = if points.is_multiple_of(width) { points } else { 2 * points };
        let padded = (count + MAX_LEAD).next_multiple_of(MAX_WIDTH);
        Self {
            isa,
            size,
            count,
            first: Pass::new(FIRST, points),
            middle: passes.collect(),
            last,
            lead: 0,
            places: (0..points / FIRST).map(place).collect(),
            order: vec![1; period.min(padded) / FIRST].into(),
            turns: Phasors::new(padded),
            mixer: vec![Complex32::ONE; points],
            rows: Aligned::zeroed(2 * (size + MAX_WIDTH)),
            work: Aligned::zeroed(2 * size),
        }
    }

    /// Selects the bins from `first` up.
    pub fn tune(&mut self, first: f64) {
        let (points, fraction) = (FIRST * self.places.len(), first - first.floor());
        let lowest = (first.floor() as isize).rem_euclid(points as isize) as usize;
        self.lead = lowest % FIRST;
        let places = self.places[lowest / FIRST..].iter().chain(self.places.iter().cycle());
        self.order.iter_mut().zip(places).for_each(|(slot, place)| *slot = *place);
        let step = -1.0 / self.size as f64;
        self.turns.fill(turning((first - self.lead as f64) * step, step));
        self.mixer.clear();
        if fraction != 0.0 {
            self.mixer.extend(turning(0.0, -fraction / points as f64).take(points).map(narrow));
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
            let Self { first, work, .. } = self;
            dispatch!(self.isa, |v| passes::first(v, samples, &first.twiddles, work));
        } else {
            dispatch!(self.isa, |v| passes::split(v, samples, &mut self.rows));
            self.enter_rows(turn);
        }
    }

    /// Like [`enter`](Self::enter), from [`rows_mut`](Self::rows_mut).
    pub fn enter_rows(&mut self, turn: Complex64) {
        let Self { first, mixer, rows, work, .. } = self;
        let (rows, turn) = (&mut rows[..2 * self.size], narrow(turn));
        dispatch!(self.isa, |v| passes::first_of_rows(v, rows, mixer, turn, &first.twiddles, work));
    }

    /// Writes the lead and the band times `weights`, in whole vectors. Tells whether all are finite.
    pub fn finish(&mut self, weights: &Phasors, bins: &mut [Complex32]) -> bool {
        let Self { isa, work, order, turns, .. } = self;
        for Pass { radix, twiddles } in &self.middle {
            dispatch!(*isa, |v| passes::middle(v, *radix, twiddles, work));
        }
        dispatch!(*isa, |v| passes::last(v, self.last, work));
        let bins = &mut bins[..(self.lead + self.count).next_multiple_of(isa.width())];
        dispatch!(*isa, |v| passes::across(v, work, order, turns, weights, bins))
    }
}
