//! A band-pass decimator.
//!
//! The taps are the design's, h, moved to ω, the middle of the band. Block m, the D samples from
//! m·D, adds to `span` outputs:
//!
//! ```text
//! P_t(m) = Σ_d h(t·D + d) · exp(jθ_d) · x(m·D + d)        θ_d = ω·((D - 1) / 2 - d)
//! y(m + age) += exp(jω·D·age) · P_t(m)                    age = span - 1 - t
//! ```
//!
//! Each lane takes one block, so the taps are scalars and nothing is summed across lanes.
//! Reversing d negates θ, and h is symmetric. With u and v the sum and the difference of samples
//! d and D - 1 - d, and p and q half those of their taps, times cos θ, one set of products serves
//! two partial sums:
//!
//! ```text
//! P_t, P_(span-1-t) = Σ p·(u + j·tan θ·v) ± Σ q·(v + j·tan θ·u)
//! ```
//!
//! That is `4 + span` operations for each sample, mixer included.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::{Complex32, Complex64};

use super::{
    Sample,
    design::{Design, MAX_SPAN},
    phasor,
    phasors::{narrow, turning},
    sample::{Piece, gather_words},
};
use crate::simd::{Aligned, Cx, Isa, Lanes, MAX_WIDTH, Row, dispatch, prefetch, rows_mut, unroll};

/// The blocks whose partial sums are kept at a time, so that they stay in the first cache.
const BATCH: usize = 128;

/// How far ahead of the filter the samples are fetched, in bytes.
const AHEAD: usize = 4096;

/// Each has a loop of its own, because with a constant D the lanes' addresses cost nothing.
const FACTORS: [usize; 4] = [8, 16, 32, 64];

/// A smaller cosine is raised to this, which rounding hides, so that the tangent stays finite.
const LEAST_COSINE: f64 = 1.0 / (1 << 24) as f64;

/// One partial sum's real and imaginary planes: the end of the previous batch, then this one.
type Partials = [[f32; MAX_WIDTH + BATCH]; 2];

/// `u + j·tan θ·v` and `v + j·tan θ·u` for one d of `WIDTH` blocks.
type Folded<V> = [Row<V>; 2];

/// What samples d and D - 1 - d are multiplied by. The arrays go by t.
#[derive(Clone, Copy, Default)]
struct Taps {
    tan: f32,
    p: [f32; MAX_SPAN / 2],
    q: [f32; MAX_SPAN / 2],
}

pub(super) struct Decimator {
    isa: Isa,
    design: Design,
    /// The design's taps, around 0 Hz.
    low_pass: Box<[f64]>,
    /// For each bin, what undoes the response.
    gains: Box<[f64]>,
    /// For each d below D / 2.
    taps: Box<[Taps]>,
    /// `exp(jω·D·age)`
    turns: [Complex32; MAX_SPAN],
    /// Takes the filter's tail back by one period.
    wrap: Complex32,
    /// A [`Folded`] for each d.
    folded: Aligned,
    partials: Aligned,
}

/// Calls a loop with `PAIRS`, half the span, as a constant.
macro_rules! with_pairs {
    ($span:expr, $pass:ident($($argument:expr),*)) => {
        match $span {
            4 => $pass::<_, 2>($($argument),*),
            6 => $pass::<_, 3>($($argument),*),
            _ => $pass::<_, 4>($($argument),*),
        }
    };
}

impl Decimator {
    /// Instructions, times the lanes. `None` if it cannot take the design.
    pub fn cost(design: &Design) -> Option<f64> {
        let (size, span, blocks) = (design.size, design.span, design.blocks());
        let cost = size * (19 + 3 * span / 2) + blocks * 15 * span;
        (FACTORS.contains(&design.factor) && blocks.is_multiple_of(BATCH)).then_some(cost as f64)
    }

    /// Takes a design that has a [`cost`](Self::cost).
    pub fn new(isa: Isa, design: Design) -> Self {
        let factor = design.factor;
        Self {
            isa,
            design,
            low_pass: design.taps().iter().map(|tap| tap * factor as f64).collect(),
            gains: design.gains().collect(),
            taps: vec![Taps::default(); factor / 2].into(),
            turns: [Complex32::ONE; MAX_SPAN],
            wrap: Complex32::ONE,
            folded: Aligned::zeroed(2 * isa.width() * factor),
            partials: Aligned::zeroed(MAX_SPAN * size_of::<Partials>() / size_of::<f32>()),
        }
    }

    /// ω, in turns per sample.
    fn middle(&self, first: f64) -> f64 {
        (first + self.design.half_width()) / self.design.size as f64
    }

    pub fn tune(&mut self, first: f64) {
        let (factor, middle) = (self.design.factor, self.middle(first));
        let mixer = turning(middle * (factor - 1) as f64 / 2.0, -middle);
        for (d, (taps, turn)) in self.taps.iter_mut().zip(mixer).enumerate() {
            let cos = turn.re.abs().max(LEAST_COSINE).copysign(turn.re);
            taps.tan = (turn.im / cos) as f32;
            for (t, h) in self.low_pass.chunks(factor).take(self.design.span / 2).enumerate() {
                let (a, b) = (cos * h[d] / 2.0, cos * h[factor - 1 - d] / 2.0);
                (taps.p[t], taps.q[t]) = ((a + b) as f32, (a - b) as f32);
            }
        }
        for (slot, turn) in self.turns.iter_mut().zip(turning(0.0, middle * factor as f64)) {
            *slot = narrow(turn);
        }
        self.wrap = narrow(phasor(-first));
    }

    /// For each bin from `first` up, what undoes the filter's response and delay.
    pub fn equalizer(&self, first: f64) -> impl Iterator<Item = Complex64> {
        let Design { size, factor, span, .. } = self.design;
        let spread = ((span - 1) * factor) as f64 / 2.0;
        let step = (spread - (factor - 1) as f64 / 2.0) / size as f64;
        let turns = turning(first * step - self.middle(first) * spread, step);
        turns.zip(&self.gains).map(|(turn, gain)| turn * gain)
    }

    /// From N samples to M, as rows, which are followed by room for `MAX_WIDTH` more samples.
    pub fn decimate<S: Sample>(&mut self, samples: &[S], low: &mut [f32]) {
        dispatch!(self.isa, |v| self.run(v, samples, low));
    }

    #[inline(always)]
    fn run<V: Lanes, S: Sample>(&mut self, v: V, samples: &[S], low: &mut [f32]) {
        let Design { factor, span, .. } = self.design;
        let folded: &mut [Folded<V>] = cast_slice_mut(&mut self.folded);
        let partials: &mut [Partials; MAX_SPAN] =
            &mut self.partials.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0[0];
        let (low, tail) = rows_mut::<V>(low).split_at_mut(self.design.blocks() / V::WIDTH);

        for plane in partials[..span].as_flattened_mut() {
            plane[..MAX_WIDTH].fill(0.0);
        }
        for (samples, low) in samples.chunks(BATCH * factor).zip(low.chunks_mut(BATCH / V::WIDTH)) {
            let places = (MAX_WIDTH..MAX_WIDTH + BATCH).step_by(V::WIDTH);
            for (at, blocks) in places.zip(samples.chunks_exact(V::WIDTH * factor)) {
                match factor {
                    8 => fold::<V, S, 8>(v, blocks, &self.taps, folded),
                    16 => fold::<V, S, 16>(v, blocks, &self.taps, folded),
                    32 => fold::<V, S, 32>(v, blocks, &self.taps, folded),
                    _ => fold::<V, S, 64>(v, blocks, &self.taps, folded),
                }
                with_pairs!(span, filter(v, folded, &self.taps, partials, at));
            }
            with_pairs!(span, combine(v, partials, &self.turns, low));
            for plane in partials[..span].as_flattened_mut() {
                plane.copy_within(BATCH.., 0);
            }
        }

        for plane in partials[..span].as_flattened_mut() {
            plane[MAX_WIDTH..2 * MAX_WIDTH].fill(0.0);
        }
        let tail = &mut tail[..(span - 1).div_ceil(V::WIDTH)];
        with_pairs!(span, combine(v, partials, &self.turns, tail));
        for (head, tail) in low.iter_mut().zip(tail) {
            *head = Cx::new(v, *head).add_mul(Cx::new(v, *tail), Cx::splat(v, self.wrap)).row();
        }
    }
}

/// Transposes `WIDTH` blocks, and mixes the sum and the difference of each pair of samples.
#[inline(always)]
fn fold<V: Lanes, S: Sample, const FACTOR: usize>(
    v: V,
    blocks: &[S],
    taps: &[Taps],
    folded: &mut [Folded<V>],
) {
    let stride = FACTOR / S::PER_PIECE;
    let pieces = &cast_slice::<_, Piece>(blocks)[..V::WIDTH * stride];
    let (taps, folded) = (&taps[..FACTOR / 2], &mut folded[..FACTOR / 2]);
    for at in 0..stride / 2 {
        let bytes = 2 * V::WIDTH * size_of::<Piece>();
        prefetch(blocks, AHEAD + at * bytes, bytes);
        let (front, back) =
            (column(v, pieces, stride, at), column(v, pieces, stride, stride - 1 - at));
        for i in 0..S::PER_PIECE {
            let d = at * S::PER_PIECE + i;
            let (a, b) = (S::pick(v, &front, i), S::pick(v, &back, S::PER_PIECE - 1 - i));
            let (sum, gap, tan) = (a + b, a - b, v.splat(taps[d].tan));
            folded[d] = [sum.add_j_scaled(gap, tan).row(), gap.add_j_scaled(sum, tan).row()];
        }
    }
}

/// The words of piece `at` of each block.
#[inline(always)]
fn column<V: Lanes>(v: V, pieces: &[Piece], stride: usize, at: usize) -> [V::F; 4] {
    let mut column = [&pieces[at]; MAX_WIDTH];
    unroll!(LANE < V::WIDTH => { column[LANE] = &pieces[LANE * stride + at]; });
    gather_words(v, &column)
}

/// Writes the partial sums of `WIDTH` blocks.
#[inline(always)]
fn filter<V: Lanes, const PAIRS: usize>(
    v: V,
    folded: &[Folded<V>],
    taps: &[Taps],
    partials: &mut [Partials; MAX_SPAN],
    at: usize,
) {
    let (mut even, mut odd) = ([Cx::zero(v); PAIRS], [Cx::zero(v); PAIRS]);
    // Where the registers cannot hold both kinds of sums, each has its own loop.
    let is_roomy = 4 * PAIRS < V::REGISTERS;
    for (folded, taps) in folded.as_chunks::<4>().0.iter().zip(taps.as_chunks::<4>().0) {
        for (&[sum, gap], taps) in folded.iter().zip(taps) {
            accumulate(&mut even, Cx::new(v, sum), &taps.p);
            if is_roomy {
                accumulate(&mut odd, Cx::new(v, gap), &taps.q);
            }
        }
    }
    if !is_roomy {
        for (&[_, gap], taps) in folded.iter().zip(taps) {
            accumulate(&mut odd, Cx::new(v, gap), &taps.q);
        }
    }
    for t in 0..PAIRS {
        store(even[t] + odd[t], &mut partials[t], at);
        store(even[t] - odd[t], &mut partials[2 * PAIRS - 1 - t], at);
    }
}

#[inline(always)]
fn accumulate<V: Lanes, const PAIRS: usize>(sums: &mut [Cx<V>; PAIRS], x: Cx<V>, taps: &[f32]) {
    for t in 0..PAIRS {
        sums[t] = sums[t].add_scaled(x, x.v.splat(taps[t]));
    }
}

/// Adds up the partial sums of each output of a batch.
#[inline(always)]
fn combine<V: Lanes, const PAIRS: usize>(
    v: V,
    partials: &[Partials; MAX_SPAN],
    turns: &[Complex32; MAX_SPAN],
    low: &mut [Row<V>],
) {
    for (at, low) in (MAX_WIDTH..MAX_WIDTH + BATCH).step_by(V::WIDTH).zip(low) {
        let mut sum = load(v, &partials[2 * PAIRS - 1], at);
        for age in 1..2 * PAIRS {
            let partial = load(v, &partials[2 * PAIRS - 1 - age], at - age);
            sum = sum.add_mul(partial, Cx::splat(v, turns[age]));
        }
        *low = sum.row();
    }
}

#[inline(always)]
fn load<V: Lanes>(v: V, [re, im]: &Partials, at: usize) -> Cx<V> {
    Cx::new(v, [v.load(&re[at..]), v.load(&im[at..])])
}

#[inline(always)]
fn store<V: Lanes>(x: Cx<V>, [re, im]: &mut Partials, at: usize) {
    x.v.store(&mut re[at..], x.re);
    x.v.store(&mut im[at..], x.im);
}
