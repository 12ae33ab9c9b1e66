//! The first two passes, which settle the output index modulo the width and move it into the lanes.
//!
//! The first has radix 4, and trades its output digit for the place within a block.
//! The second trades the low digit of its output for the block. Together they transpose
//! squares of rows, without ever holding a whole square in registers.

use std::marker::PhantomData;

use super::{
    product::Product,
    shape::{Pass, grid_points, radices, span},
};
use crate::{
    kernel::{
        butterfly::{Radix, butterfly, dft4, transpose_blocks, transpose_quads},
        length::Circle,
    },
    simd::{Aligned, Cx, Lanes, Row, rows, unroll},
};

/// The second pass. It has one leg per block for each leg of column pass 0, which it includes.
struct Second<V, const L: usize>(PhantomData<V>);

impl<V: Lanes, const L: usize> Radix for Second<V, L> {
    const RADIX: usize = if V::WIDTH > 4 { V::WIDTH / 4 * Pass::<V, L, 0>::RADIX } else { 1 };
}

/// The twiddles of both passes, in the order of use.
pub(super) fn twiddles(width: usize, length: usize, circle: &Circle) -> Aligned {
    let (blocks, rows) = (width / 4, grid_points(length) / width);
    let mut turns = Vec::new();
    for square in (0..rows).step_by(width) {
        for (block, leg) in (0..blocks).flat_map(|block| (1..4).map(move |leg| (block, leg))) {
            turns.extend((0..width).map(|lane| leg * (block * rows + square + lane)));
        }
    }
    if blocks > 1 {
        for square in (0..span(width, length, 1)).step_by(width) {
            for place in 0..4 {
                for leg in 1..blocks * radices(width, length)[0] {
                    turns.extend((0..width).map(|lane| 4 * leg * (square + lane / 4 * 4 + place)));
                }
            }
        }
    }
    Aligned::signal(width, turns.len(), |n| circle.backward(turns[n]))
}

/// Leaves in each lane of `work` the transform that gives that lane of the output: from its
/// start, or after its column pass 0 if vectors have several blocks.
#[inline(always)]
pub(super) fn passes<V: Lanes, const L: usize, const LEN: usize>(
    v: V,
    source: &Product<'_, V, LEN>,
    twiddles: &[f32],
    work: &mut [Row<V>],
) {
    if const { V::WIDTH == 1 } {
        for (row, out) in work[..Product::<V, LEN>::ROWS].iter_mut().enumerate() {
            *out = source.row(row).row();
        }
        return work[Product::<V, LEN>::ROWS..].fill(Cx::zero(v).row());
    }
    let (of_first, of_second) = rows::<V>(twiddles).split_at(work.len() / 4 * 3);
    first::<V, L, LEN>(v, source, of_first, work);
    if const { V::WIDTH > 4 } {
        second::<V, L>(v, of_second, work);
    }
}

#[inline(always)]
fn first<V: Lanes, const L: usize, const LEN: usize>(
    v: V,
    source: &Product<'_, V, LEN>,
    twiddles: &[Row<V>],
    work: &mut [Row<V>],
) {
    let (blocks, squares) = (V::WIDTH / 4, grid_points(L) / V::WIDTH / V::WIDTH);
    for square in 0..squares {
        unroll!(J < V::WIDTH / 4 => {
            let mut x = [Cx::zero(v); 4];
            unroll!(I < 4 => {
                let row = (I * blocks + J) * squares + square;
                if row < Product::<V, LEN>::ROWS {
                    x[I % 4] = source.row(row);
                }
            });
            x = dft4(x, (Product::<V, LEN>::ROWS.div_ceil(squares) - J).div_ceil(blocks));
            let group = square * blocks + J;
            for k in 1..4 {
                x[k] = x[k] * Cx::new(v, twiddles[3 * group + k - 1]);
            }
            for (k, x) in transpose_quads(x).iter().enumerate() {
                work[4 * group + k] = x.row();
            }
        });
    }
}

#[inline(always)]
fn second<V: Lanes, const L: usize>(v: V, twiddles: &[Row<V>], work: &mut [Row<V>]) {
    let (blocks, parts, stride) = (V::WIDTH / 4, Pass::<V, L, 0>::RADIX, Pass::<V, L, 0>::STRIDE);
    let legs = Second::<V, L>::RADIX - 1;
    let twiddles = &twiddles[..stride / blocks * legs];
    for square in 0..stride / V::WIDTH {
        for place in 0..4 {
            let (start, twiddles) =
                (square * V::WIDTH + place, &twiddles[(4 * square + place) * legs..]);
            let mut x = [Cx::zero(v); 16];
            unroll!(K < Second::<V, L>::RADIX => {
                x[K] = Cx::new(v, work[start + K % parts * stride + K / parts * 4]);
            });
            butterfly::<V, Second<V, L>>(&mut x);
            unroll!(G < Second::<V, L>::RADIX / 4 => {
                let mut four = [Cx::zero(v); 4];
                for (k, four) in (4 * G..).zip(&mut four) {
                    *four = if k == 0 { x[0] } else { x[k % 16] * Cx::new(v, twiddles[k - 1]) };
                }
                for (k, x) in (4 * G..).zip(&transpose_blocks(four)) {
                    work[start + k / blocks * stride + k % blocks * 4] = x.row();
                }
            });
        }
    }
}
