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
        (_, 96) => [4, 4, 6],
        (_, 128) => [4, 4, 8],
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
