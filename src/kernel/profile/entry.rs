//! The first pass: the input, a butterfly with one leg per lane, and a square transpose.
//!
//! The butterfly runs as two rounds, each followed by its half of the transpose: radix 4
//! and the lanes within blocks, then one leg per block and the blocks themselves. Each
//! step touches four rows, so few registers spill although the square fills them all.

use super::{shape::grid_points, source::Source};
use crate::{
    kernel::{
        butterfly::{across_blocks, dft4, transpose_blocks, transpose_quads},
        length::Circle,
    },
    simd::{Aligned, Cx, Lanes, Row, rows, unroll},
};

/// The rows of twiddles for one square: 3 per block, then 4 per block but the first.
const fn twiddle_rows(width: usize) -> usize {
    (7 * (width / 4)).saturating_sub(4)
}

/// The twiddles of each square, in the order of use.
pub(super) fn twiddles(width: usize, circle: &Circle, points: usize) -> Aligned {
    let (blocks, per_square) = (width / 4, twiddle_rows(width));
    Aligned::signal(width, points / width * per_square, |n| {
        let (row, lane) = (n / width % per_square, n % width);
        let start = n / width / per_square * width;
        circle.backward(match row.checked_sub(3 * blocks) {
            None => (row % 3 + 1) * (row / 3 * points / width + start + lane),
            Some(row) => 4 * (row % (blocks - 1) + 1) * (start + lane / 4 * 4 + row / (blocks - 1)),
        })
    })
}

/// Leaves in each lane of `work` the input of the transform that gives that lane of the output.
#[inline(always)]
pub(super) fn pass<'a, V: Lanes, const L: usize, S: Source<'a, V>>(
    v: V,
    source: &S,
    twiddles: &[f32],
    work: &mut [Row<V>],
) {
    let live = S::ROWS;
    if const { V::WIDTH == 1 } {
        for (row, out) in work[..live].iter_mut().enumerate() {
            *out = source.row(row).row();
        }
        return work[live..].fill(Cx::zero(v).row());
    }
    let (blocks, squares) = (V::WIDTH / 4, grid_points(L) / V::WIDTH / V::WIDTH);
    let twiddles = &rows::<V>(twiddles)[..squares * twiddle_rows(V::WIDTH)];
    for square in 0..squares {
        let twiddles = &twiddles[square * twiddle_rows(V::WIDTH)..];
        let mut quads = [[Cx::zero(v); 4]; 4];
        unroll!(J < V::WIDTH / 4 => {
            let mut x = [Cx::zero(v); 4];
            unroll!(I < 4 => {
                let row = (I * blocks + J) * squares + square;
                if row < live {
                    x[I % 4] = source.row(row);
                }
            });
            x = dft4(x, (live.div_ceil(squares) - J).div_ceil(blocks));
            for k in 1..4 {
                x[k] = x[k] * Cx::new(v, twiddles[3 * J + k - 1]);
            }
            quads[J % 4] = transpose_quads(x);
        });
        let out = &mut work[square * V::WIDTH..][..V::WIDTH];
        unroll!(G < V::WIDTH / 4 => {
            second_round(v, &quads, G, &twiddles[3 * blocks..], out);
        });
    }
}

/// Finishes four of the square's rows. Row i is leg `i % blocks` of the butterfly for
/// one place within the blocks.
#[inline(always)]
fn second_round<V: Lanes>(
    v: V,
    quads: &[[Cx<V>; 4]; 4],
    group: usize,
    twiddles: &[Row<V>],
    out: &mut [Row<V>],
) {
    let blocks = (V::WIDTH / 4).max(1);
    let mut x = [Cx::zero(v); 4];
    for (i, x) in x.iter_mut().enumerate() {
        *x = quads[i % blocks][(4 * group + i) / blocks];
    }
    if blocks > 1 {
        x = across_blocks(x);
        for (i, x) in x.iter_mut().enumerate() {
            if i % blocks > 0 {
                *x = *x
                    * Cx::new(
                        v,
                        twiddles[(4 * group + i) / blocks * (blocks - 1) + i % blocks - 1],
                    );
            }
        }
        x = transpose_blocks(x);
    }
    for (i, x) in x.iter().enumerate() {
        out[4 * (i % blocks) + (4 * group + i) / blocks] = x.row();
    }
}
