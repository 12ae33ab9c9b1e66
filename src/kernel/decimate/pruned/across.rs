//! The step across the lanes, for the bins that are wanted.

use bytemuck::cast_slice;
use num_complex::Complex32;

use crate::{
    kernel::decimate::{
        Phasors,
        sample::{Piece, gather_words},
    },
    simd::{Cx, Lanes, MAX_WIDTH, Row, rows, rows_mut, unroll},
};

/// The rows of so many adjacent bins are looked up at once.
pub(super) const QUAD: usize = 4;

type Quad<V> = [Row<V>; QUAD];

/// Writes X for the rows in `order`, given w in `turns`. The lanes of `work` may be
/// [crossed](super::Sample::load_crossed).
#[inline(always)]
pub(super) fn across<V: Lanes>(
    v: V,
    work: &[f32],
    is_crossed: bool,
    order: &[u32],
    turns: &Phasors,
    sums: &mut [f32],
) {
    let (work, sums): (&[Quad<V>], _) = (cast_slice(work), rows_mut::<V>(sums));
    let (len, period) = (sums.len(), QUAD * order.len() / V::WIDTH);
    let [w_re, w_im] = turns.vectors::<V>(len);
    // Writes a vector of bins, given the terms for each four lanes.
    macro_rules! emit {
        ($at:ident, |$quad:ident| $terms:expr) => {{
            let w = Cx::new(v, [w_re[$at], w_im[$at]]);
            // The turns from a lane to the second and to the fourth after it.
            let (mut by_pair, mut by_quad) = (w * w, (w * w) * (w * w));
            if V::WIDTH == 8 && is_crossed {
                (by_pair, by_quad) = (by_quad, by_pair);
            }
            let mut x = Cx::zero(v);
            for $quad in (0..V::WIDTH.div_ceil(4)).rev() {
                let sum = quad_sum($terms, w, by_pair);
                x = if 4 * $quad + 4 < V::WIDTH { sum.add_mul(x, by_quad) } else { sum };
            }
            sums[$at] = x.row();
        }};
    }
    if 4 * len <= 5 * period {
        // Few rows serve twice, so their terms stay in registers.
        for at in 0..len {
            let rows = rows_of::<V>(work, order, if at < period { at } else { at - period });
            emit!(at, |quad| terms(v, &rows, quad));
        }
    } else {
        for group in 0..period.min(len) {
            let (rows, mut kept) = (rows_of::<V>(work, order, group), [[Cx::zero(v); 4]; 4]);
            for (quad, kept) in kept[..V::WIDTH.div_ceil(4)].iter_mut().enumerate() {
                *kept = terms(v, &rows, quad);
            }
            let mut at = group;
            while at < len {
                emit!(at, |quad| kept[quad]);
                at += period;
            }
        }
    }
}

/// Writes `sums` times `weights`, and tells whether all are finite. As a part of [`across`], it
/// would lengthen a chain of dependent operations that already sets the pace.
#[inline(always)]
pub(super) fn weigh<V: Lanes>(
    v: V,
    sums: &[f32],
    weights: &Phasors,
    bins: &mut [Complex32],
) -> bool {
    let sums = rows::<V>(sums);
    let [re, im] = weights.vectors::<V>(sums.len());
    // Zero times a value is zero, or NaN if the value is not finite.
    let mut zeros = Cx::zero(v);
    for (at, (&sum, bins)) in sums.iter().zip(bins.chunks_exact_mut(V::WIDTH)).enumerate() {
        let x = Cx::new(v, sum) * Cx::new(v, [re[at], im[at]]);
        zeros = zeros.add_scaled(x, v.zero());
        x.store(bins);
    }
    v.greater(v.splat(1.0), zeros.power()).count_ones() as usize == V::WIDTH
}

/// The row of each bin of a vector.
#[inline(always)]
fn rows_of<'a, V: Lanes>(
    work: &'a [Quad<V>],
    order: &[u32],
    vector: usize,
) -> [&'a Row<V>; MAX_WIDTH] {
    let first = vector * V::WIDTH;
    let order = &order[first / QUAD..][..V::WIDTH.div_ceil(QUAD)];
    let mut rows = [&work[order[0] as usize][first % QUAD]; MAX_WIDTH];
    for lane in 1..V::WIDTH {
        rows[lane] = &work[order[lane / QUAD] as usize][lane % QUAD];
    }
    rows
}

/// Entry d gets lane `4·quad + d` of each row.
#[inline(always)]
fn terms<V: Lanes>(v: V, rows: &[&Row<V>; MAX_WIDTH], quad: usize) -> [Cx<V>; 4] {
    if V::WIDTH == 1 {
        return [Cx::new(v, *rows[0]); 4];
    }
    let ([a, b, c, d], [e, f, g, h]) =
        (column(v, rows, quad), column(v, rows, V::WIDTH / 4 + quad));
    [Cx::new(v, [a, e]), Cx::new(v, [b, f]), Cx::new(v, [c, g]), Cx::new(v, [d, h])]
}

/// The words of piece `at` of each row.
#[inline(always)]
fn column<V: Lanes>(v: V, rows: &[&Row<V>; MAX_WIDTH], at: usize) -> [V::F; 4] {
    let mut pieces: [&Piece; MAX_WIDTH] = [&[0; 16]; MAX_WIDTH];
    unroll!(LANE < V::WIDTH => { pieces[LANE] = &cast_slice(rows[LANE])[at]; });
    gather_words(v, &pieces)
}

/// `a + b·w + (c + d·w)·by_pair`, for the lanes that there are.
#[inline(always)]
fn quad_sum<V: Lanes>([a, b, c, d]: [Cx<V>; 4], w: Cx<V>, by_pair: Cx<V>) -> Cx<V> {
    if V::WIDTH == 1 { a } else { a.add_mul(b, w).add_mul(c.add_mul(d, w), by_pair) }
}
