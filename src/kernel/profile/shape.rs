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
pub(super) const fn radices(width: usize, length: usize) -> [usize; 3] {
    match (width, grid_points(length) / width) {
        (_, 16) => [1, 1, 16],
        (_, 32) => [1, 4, 8],
        (_, 48) => [1, 6, 8],
        (_, 64) => [1, 8, 8],
        (_, 96) => [1, 8, 12],
        (_, 128) => [1, 8, 16],
        (_, 192) => [4, 6, 8],
        (_, 256) => [4, 8, 8],
        (_, 384) => [6, 8, 8],
        (_, 768) => [8, 8, 12],
        (_, 1024) => [8, 8, 16],
        (_, _) => [8, 12, 16],
    }
}

/// The rows that one transform of column pass `index` spans.
pub(super) const fn span(width: usize, length: usize, index: usize) -> usize {
    if index == 3 {
        return 1;
    }
    radices(width, length)[index] * span(width, length, index + 1)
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

/// The first pass, of one leg per lane, on an input of L samples or of all N if `FULL`.
pub(super) struct Entry<V, const L: usize, const FULL: bool>(PhantomData<V>);

impl<V: Lanes, const L: usize, const FULL: bool> Entry<V, L, FULL> {
    pub const STRIDE: usize = grid_points(L) / V::WIDTH / V::WIDTH;
    /// The rows of the input.
    pub const ROWS: usize = if FULL { grid_points(L) } else { L }.div_ceil(V::WIDTH);
}

impl<V: Lanes, const L: usize, const FULL: bool> Radix for Entry<V, L, FULL> {
    const RADIX: usize = V::WIDTH;
    const LIVE: usize = Self::ROWS.div_ceil(Self::STRIDE);
}
