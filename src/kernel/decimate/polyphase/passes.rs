//! The loops of the decimator and the interpolator. `PAIRS` is half the filter's span.

use std::ops::Range;

use num_complex::Complex32;

use super::{Polyphase, Sample};
use crate::{
    kernel::decimate::full::SPARE,
    simd::{Cx, Lanes, MAX_WIDTH, Row, rows_mut, unroll},
};

/// The blocks whose partial sums are kept at a time, so that they stay in the first cache.
const BATCH: usize = 128;

/// One partial sum's real and imaginary planes: the end of the previous batch, then this one.
pub(super) type Partials = [[f32; SPARE + BATCH]; 2];

/// Writes M outputs, and the filter's tail in `SPARE` more.
#[inline(always)]
pub(super) fn decimate<V: Lanes, S: Sample, const PAIRS: usize>(
    v: V,
    plan: &mut Polyphase,
    samples: &[S],
    low: &mut [Complex32],
) {
    let (factor, blocks) = (plan.design.factor, plan.design.blocks());
    let (rows, taps) =
        (&mut rows_mut::<V>(&mut plan.rows)[..factor], plan.taps.as_chunks::<PAIRS>().0);
    let partials: &mut [Partials] =
        &mut plan.partials.as_chunks_mut().0.as_chunks_mut().0[..2 * PAIRS];
    partials.as_flattened_mut().iter_mut().for_each(|plane| plane[..SPARE].fill(0.0));
    for (batch, low) in low[..blocks + SPARE].chunks_mut(BATCH).enumerate() {
        for at in (0..low.len()).step_by(V::WIDTH) {
            let block = batch * BATCH + at;
            let mut sums = [[Cx::zero(v); 2]; PAIRS];
            if block < blocks {
                transpose_in(v, &samples[block * factor..], rows);
                if 4 * PAIRS < V::REGISTERS {
                    filter(v, rows, taps, 0..PAIRS, &mut sums);
                } else {
                    filter(v, rows, taps, 0..PAIRS / 2, &mut sums);
                    filter(v, rows, taps, PAIRS / 2..PAIRS, &mut sums);
                }
            }
            for (t, &[even, odd]) in sums.iter().enumerate() {
                store(even + odd, &mut partials[t], SPARE + at);
                store(even - odd, &mut partials[2 * PAIRS - 1 - t], SPARE + at);
            }
        }
        for (at, low) in
            (SPARE..SPARE + BATCH).step_by(V::WIDTH).zip(low.chunks_exact_mut(V::WIDTH))
        {
            let mut sum = load(v, &partials[2 * PAIRS - 1], at);
            for age in 1..2 * PAIRS {
                sum = sum + load(v, &partials[2 * PAIRS - 1 - age], at - age);
            }
            sum.store(low);
        }
        partials.as_flattened_mut().iter_mut().for_each(|plane| plane.copy_within(BATCH.., 0));
    }
}

/// Adds up, for each t of a range, the two sums whose sum and difference are partial sums.
///
/// With 16 registers, there is no room for u and v at once, so each has its own loop.
#[inline(always)]
fn filter<V: Lanes, const PAIRS: usize>(
    v: V,
    rows: &[Row<V>],
    taps: &[[[Complex32; 2]; PAIRS]],
    range: Range<usize>,
    sums: &mut [[Cx<V>; 2]; PAIRS],
) {
    let half = rows.len() / 2;
    let (front, back, taps) = (&rows[..half], &rows[half..][..half], &taps[..half]);
    for d in 0..half {
        let sum = Cx::new(v, front[d]) + Cx::new(v, back[half - 1 - d]);
        for t in range.clone() {
            let ([even, odd], [p, _]) = (sums[t], taps[d][t]);
            sums[t] = [even.add_scaled(sum, v.splat(p.re)), odd.add_j_scaled(sum, v.splat(p.im))];
        }
    }
    for d in 0..half {
        let gap = Cx::new(v, front[d]) - Cx::new(v, back[half - 1 - d]);
        for t in range.clone() {
            let ([even, odd], [_, q]) = (sums[t], taps[d][t]);
            sums[t] = [even.add_j_scaled(gap, v.splat(q.im)), odd.add_scaled(gap, v.splat(q.re))];
        }
    }
}

/// The adjoint of [`decimate`].
#[inline(always)]
pub(super) fn interpolate<V: Lanes, S: Sample, const PAIRS: usize>(
    v: V,
    plan: &mut Polyphase,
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

/// Gives row d sample d of each of `WIDTH` blocks.
#[inline(always)]
fn transpose_in<V: Lanes, S: Sample>(v: V, samples: &[S], rows: &mut [Row<V>]) {
    let (rows, mut rest) = (rows.as_chunks_mut::<4>().0, samples.as_chunks().0);
    let mut runs = [&[][..]; MAX_WIDTH];
    unroll!(LANE < V::WIDTH => {
        runs[LANE] = rest.split_off(..rows.len()).expect("a block for each lane");
    });
    for (at, rows) in rows.iter_mut().enumerate() {
        let [a, b, c, d] = S::gather(v, &runs, at);
        *rows = [a.row(), b.row(), c.row(), d.row()];
    }
}

/// The inverse of [`transpose_in`].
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

#[inline(always)]
fn load<V: Lanes>(v: V, [re, im]: &Partials, at: usize) -> Cx<V> {
    Cx::new(v, [v.load(&re[at..]), v.load(&im[at..])])
}

#[inline(always)]
fn store<V: Lanes>(x: Cx<V>, [re, im]: &mut Partials, at: usize) {
    x.v.store(&mut re[at..], x.re);
    x.v.store(&mut im[at..], x.im);
}
