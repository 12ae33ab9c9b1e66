//! The grid of each length, and how its transform splits into passes.

use std::marker::PhantomData;

use crate::{kernel::butterfly::Radix, simd::Lanes};

/// The points N of the grid. Each is a multiple of 16², for the transposes.
pub(crate) const fn grid_points(length: usize) -> usize {
    match length {
        139 => 256,
        571 => 768,
        839 => 1024,
        _ => 1536,
    }
}

/// The radices of the passes down the columns, where 1 is no pass.
/// With 16 registers, radix 8 spills unless it is last, where it has no twiddles.
/// With 8 lanes the first must be even, since the entry transposes its results in fours.
pub(super) const fn radices(width: usize, length: usize) -> [usize; 4] {
    match (width, grid_points(length)) {
        (16, 256) => [1, 1, 1, 16],
        (16, 768) => [1, 1, 6, 8],
        (16, 1024) => [1, 1, 8, 8],
        (16, _) => [1, 1, 8, 12],
        (8, 256) => [2, 1, 4, 4],
        (8, 768) => [2, 1, 6, 8],
        (8, 1024) => [2, 4, 4, 4],
        (8, _) => [2, 4, 4, 6],
        (4, 256) => [1, 1, 8, 8],
        (4, 768) => [1, 4, 6, 8],
        (4, 1024) => [1, 4, 8, 8],
        (4, _) => [1, 6, 8, 8],
        (_, 256) => [4, 4, 4, 4],
        (_, 768) => [4, 4, 6, 8],
        (_, 1024) => [4, 4, 8, 8],
        (_, _) => [4, 6, 8, 8],
    }
}

/// The rows that one transform of column pass `index` spans.
pub(super) const fn span(width: usize, length: usize, index: usize) -> usize {
    if index == 4 {
        return 1;
    }
    radices(width, length)[index] * span(width, length, index + 1)
}

/// By group of output rows: the first row of its butterfly in the last pass.
pub(super) const fn digit_reversal(width: usize, length: usize) -> [u16; 192] {
    let [a, b, c, _] = radices(width, length);
    let (mut rows, mut group) = ([0; 192], 0);
    while group < a * b * c {
        let reversed = (group % a * b + group / a % b) * c + group / (a * b);
        rows[group] = (reversed * span(width, length, 3)) as u16;
        group += 1;
    }
    rows
}

/// Column pass `I`, for length `L` on lanes `V`.
pub(super) struct Pass<V, const L: usize, const I: usize>(PhantomData<V>);

impl<V: Lanes, const L: usize, const I: usize> Pass<V, L, I> {
    pub const SPAN: usize = span(V::WIDTH, L, I);
    /// Rows from one leg of a butterfly to the next.
    pub const STRIDE: usize = span(V::WIDTH, L, I + 1);
    /// The twiddles that come before this pass's.
    pub const TWIDDLES: usize = span(V::WIDTH, L, 0) - Self::SPAN;
}

impl<V: Lanes, const L: usize, const I: usize> Radix for Pass<V, L, I> {
    const RADIX: usize = radices(V::WIDTH, L)[I];
}
