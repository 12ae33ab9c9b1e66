//! The transform of four adjacent rows, which is where lanes meet.
//!
//! Up to three rounds of butterflies run down the rows. Between them, transposes
//! bring first the blocks and then the lanes of a block into the row index. The
//! spectrum stays scrambled, in the order of [`frequency`].

use num_complex::Complex64;

use super::shape::LEAF_ROWS;
use crate::{
    kernel::{
        butterfly::{dft2, dft4, transpose_blocks, transpose_quads},
        length::Circle,
    },
    simd::{Cx, Lanes, Row},
};

/// Three rows for the first round, and three for the second.
pub(super) const TWIDDLE_ROWS: usize = 6;

type Quad<V> = [Cx<V>; LEAF_ROWS];

/// The twiddle in `lane` of twiddle row `row`.
pub(super) fn twiddle(
    circle: &Circle,
    size: usize,
    width: usize,
    row: usize,
    lane: usize,
) -> Complex64 {
    match row {
        0..3 => circle.backward((row + 1) * lane * size / (4 * width)),
        _ => circle.backward((row - 2) * (lane % 4) * size / width),
    }
}

/// The frequency, of the leaf's 4·`width`, that [`multiply`] has in a row and lane.
pub(super) fn frequency(width: usize, row: usize, lane: usize) -> usize {
    let (block, within) = (lane / 4, lane % 4);
    let low = match width {
        16 => block + 4 * within,
        8 => 2 * (within / 2) + block + 4 * (within % 2),
        _ => lane,
    };
    low + width * row
}

#[inline(always)]
fn turn<V: Lanes>([a, b, c, d]: Quad<V>, twiddles: &[Row<V>]) -> Quad<V> {
    let v = a.v;
    [a, b * Cx::new(v, twiddles[0]), c * Cx::new(v, twiddles[1]), d * Cx::new(v, twiddles[2])]
}

/// Butterflies with as many legs as a vector has blocks: one of four, or two of two.
#[inline(always)]
fn across_blocks<V: Lanes>(x: Quad<V>) -> Quad<V> {
    if V::WIDTH == 16 {
        return dft4(x, 4);
    }
    let ([a, b], [c, d]) = (dft2([x[0], x[1]]), dft2([x[2], x[3]]));
    [a, b, c, d]
}

#[inline(always)]
fn turn_blocks<V: Lanes>(x: Quad<V>, twiddles: &[Row<V>]) -> Quad<V> {
    if V::WIDTH == 16 {
        return turn(x, twiddles);
    }
    let twiddle = Cx::new(x[0].v, twiddles[0]);
    [x[0], x[1] * twiddle, x[2], x[3] * twiddle]
}

/// All rounds but the last, by decimation in frequency.
#[inline(always)]
pub(super) fn open<V: Lanes>(x: Quad<V>, twiddles: &[Row<V>; TWIDDLE_ROWS]) -> Quad<V> {
    let mut x = dft4(x, 4);
    if V::WIDTH > 1 {
        x = turn(x, &twiddles[..3]);
        if V::WIDTH > 4 {
            x = turn_blocks(across_blocks(transpose_blocks(x)), &twiddles[3..]);
        }
    }
    x
}

/// The last round, the product with a scrambled spectrum, and the same round in reverse.
#[inline(always)]
pub(super) fn multiply<V: Lanes>(mut x: Quad<V>, spectrum: &[Row<V>; LEAF_ROWS]) -> Quad<V> {
    if V::WIDTH > 1 {
        x = dft4(transpose_quads(x), 4);
    }
    for (x, &factor) in x.iter_mut().zip(spectrum) {
        *x = (*x * Cx::new(x.v, factor)).swap();
    }
    if V::WIDTH > 1 { transpose_quads(dft4(x, 4)) } else { x }
}

/// The steps of [`open`] in reverse.
#[inline(always)]
pub(super) fn close<V: Lanes>(mut x: Quad<V>, twiddles: &[Row<V>; TWIDDLE_ROWS]) -> Quad<V> {
    if V::WIDTH > 1 {
        if V::WIDTH > 4 {
            x = transpose_blocks(across_blocks(turn_blocks(x, &twiddles[3..])));
        }
        x = turn(x, &twiddles[..3]);
    }
    dft4(x, 4)
}
