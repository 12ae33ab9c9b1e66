//! A band-pass interpolator.
//!
//! The taps g are the design's, moved to the middle of the band. Block m, the D samples
//! from m·D, draws on `span` inputs:
//!
//! ```text
//! x(m·D + d) = Σ_t conj(g(t·D + d)) · y(m + span - 1 - t)
//! ```
//!
//! Each lane takes one block, so the taps are scalars. Reversing g conjugates it. With e and o
//! the sum and the difference of the inputs for t and span - 1 - t, and p and q half those of
//! taps d and D - 1 - d, one set of products serves two samples:
//!
//! ```text
//! x(d), x(D - 1 - d) = Σ (Re p·e - j·Im p·o) ± Σ (Re q·o - j·Im q·e)
//! ```
//!
//! That is two multiplications per sample and block spanned, as for real taps, and no mixer.

use num_complex::{Complex32, Complex64};

use super::{
    Phasors, Sample,
    design::{Design, MAX_FACTOR},
    phasor,
    phasors::{narrow, turning},
};
use crate::simd::{Aligned, Cx, Isa, Lanes, MAX_WIDTH, Row, dispatch, rows_mut, unroll};

pub(super) struct Interpolator {
    isa: Isa,
    design: Design,
    /// The design's taps, around 0 Hz.
    low_pass: Box<[f64]>,
    /// For each bin, what undoes the response and the decimation.
    gains: Box<[f64]>,
    /// p and q, for each d below D / 2 and, within it, each t below `span` / 2.
    taps: Box<[[Complex32; 2]]>,
    /// The gains, and the phases that undo the filter's delay.
    equalizer: Phasors,
    /// The turn of the band's bins over N samples.
    wrap: Complex32,
    /// `WIDTH` blocks, transposed.
    rows: Aligned,
}

impl Interpolator {
    pub fn new(isa: Isa, design: Design) -> Self {
        let Design { count, factor, span, .. } = design;
        Self {
            isa,
            design,
            low_pass: design.taps().iter().map(|tap| tap * factor as f64).collect(),
            gains: design.gains().collect(),
            taps: vec![[Complex32::ONE; 2]; factor * span / 4].into(),
            equalizer: Phasors::new(count),
            wrap: Complex32::ONE,
            rows: Aligned::zeroed(2 * isa.width() * factor),
        }
    }

    pub fn tune(&mut self, first: f64) {
        let Design { size, factor, span, .. } = self.design;
        let (size, middle) = (size as f64, (span * factor - 1) as f64 / 2.0);
        let step = -(first + self.design.half_width()) / size;
        let mut taps =
            turning(-step * middle, step).zip(&self.low_pass).map(|(turn, tap)| turn * tap);
        let mut block = [Complex64::ZERO; MAX_FACTOR];
        for t in 0..span / 2 {
            block[..factor].iter_mut().zip(&mut taps).for_each(|(slot, tap)| *slot = tap);
            for d in 0..factor / 2 {
                let (a, b) = (block[d] / 2.0, block[factor - 1 - d] / 2.0);
                self.taps[d * span / 2 + t] = [narrow(a + b), narrow(a - b)];
            }
        }

        let step = (middle - ((span - 1) * factor) as f64) / size;
        self.equalizer
            .fill(turning(first * step, step).zip(&self.gains).map(|(turn, gain)| turn * gain));
        self.wrap = narrow(phasor(first));
    }

    /// Divides the filter's response out of the band's bins.
    pub fn equalize(&self, bins: &mut [Complex32]) {
        self.equalizer.apply(self.isa, bins);
    }

    /// From M samples, which are followed by spare room, to N.
    pub fn interpolate<S: Sample>(&mut self, low: &mut [Complex32], samples: &mut [S]) {
        let (head, tail) = low.split_at_mut(self.design.blocks());
        for (head, tail) in head.iter().zip(&mut tail[..self.design.span - 1]) {
            *tail = head * self.wrap;
        }
        match self.design.span {
            4 => dispatch!(self.isa, |v| interpolate::<_, _, 2>(v, self, low, samples)),
            6 => dispatch!(self.isa, |v| interpolate::<_, _, 3>(v, self, low, samples)),
            _ => dispatch!(self.isa, |v| interpolate::<_, _, 4>(v, self, low, samples)),
        }
    }
}

/// `PAIRS` is half the filter's span.
#[inline(always)]
fn interpolate<V: Lanes, S: Sample, const PAIRS: usize>(
    v: V,
    plan: &mut Interpolator,
    low: &[Complex32],
    samples: &mut [S],
) {
    let factor = plan.design.factor;
    let (rows, taps) =
        (&mut rows_mut::<V>(&mut plan.rows)[..factor], plan.taps.as_chunks::<PAIRS>().0);
    for (group, samples) in samples.chunks_exact_mut(V::WIDTH * factor).enumerate() {
        let low = &low[group * V::WIDTH..][..V::WIDTH + 2 * PAIRS - 1];
        let mut sums = [[Cx::zero(v); 2]; PAIRS];
        for (t, sums) in sums.iter_mut().enumerate() {
            let (a, b) = (Cx::load(v, &low[2 * PAIRS - 1 - t..]), Cx::load(v, &low[t..]));
            *sums = [a + b, a - b];
        }
        let (front, back) = rows.split_at_mut(factor / 2);
        for ((a, b), taps) in front.iter_mut().zip(back.iter_mut().rev()).zip(taps) {
            let (mut sum, mut difference) = (Cx::zero(v), Cx::zero(v));
            for (&[even, odd], [p, q]) in sums.iter().zip(taps) {
                sum = sum.add_scaled(even, v.splat(p.re)).sub_j_scaled(odd, v.splat(p.im));
                difference =
                    difference.sub_j_scaled(even, v.splat(q.im)).add_scaled(odd, v.splat(q.re));
            }
            (*a, *b) = ((sum + difference).row(), (sum - difference).row());
        }
        transpose_out(v, rows, samples);
    }
}

/// Row d becomes sample d of each of `WIDTH` blocks.
#[inline(always)]
fn transpose_out<V: Lanes, S: Sample>(v: V, rows: &[Row<V>], samples: &mut [S]) {
    let (rows, mut rest) = (rows.as_chunks::<4>().0, samples.as_chunks_mut().0);
    let mut runs: [&mut [_]; MAX_WIDTH] = Default::default();
    unroll!(LANE < V::WIDTH => {
        runs[LANE] = rest.split_off_mut(..rows.len()).expect("a block for each lane");
    });
    for (at, &[a, b, c, d]) in rows.iter().enumerate() {
        S::scatter([Cx::new(v, a), Cx::new(v, b), Cx::new(v, c), Cx::new(v, d)], &mut runs, at);
    }
}
