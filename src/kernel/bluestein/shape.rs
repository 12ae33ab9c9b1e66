//! How the convolution of each length splits into passes, on each vector width.

use std::marker::PhantomData;

use crate::{kernel::butterfly::Radix, simd::Lanes};

/// Rows in a leaf, the part of the transform that crosses lanes.
pub(super) const LEAF_ROWS: usize = 4;

/// The radices of the passes above the leaves, where 1 is no pass.
///
/// With the leaf's 4·`width` points they make the smallest size that is at least
/// 2L - 1: 288, 1152, 1728 and 2304, or 320 where 64 does not divide 288. With
/// 32 registers, radices up to 12 save passes; with 16, those above 6 spill.
pub(super) const fn radices(width: usize, length: usize) -> [usize; 3] {
    match (width, length) {
        (16, 139) => [5, 1, 1],
        (16, 571) => [6, 3, 1],
        (16, 839) => [9, 3, 1],
        (16, _) => [6, 6, 1],
        (8, 139) => [3, 3, 1],
        (8, 571) => [4, 3, 3],
        (8, 839) => [6, 3, 3],
        (8, _) => [12, 6, 1],
        (4, 139) => [6, 3, 1],
        (4, 571) => [9, 8, 1],
        (4, 839) => [9, 12, 1],
        (4, _) => [12, 12, 1],
        (_, 139) => [12, 6, 1],
        (_, 571) => [8, 6, 6],
        (_, 839) => [12, 6, 6],
        (_, _) => [12, 8, 6],
    }
}

/// The rows that one transform of pass `index` spans. Pass 0 spans them all.
pub(super) const fn span(width: usize, length: usize, index: usize) -> usize {
    if index == 3 {
        return LEAF_ROWS;
    }
    radices(width, length)[index] * span(width, length, index + 1)
}

/// The rows of twiddles that come before those of pass `index`, or of the leaf for 3.
pub(super) const fn twiddles_before(width: usize, length: usize, index: usize) -> usize {
    if index == 0 {
        return 0;
    }
    span(width, length, 0) - span(width, length, index)
}

/// Pass `I`, for length `L` on lanes `V`.
pub(super) struct Pass<V, const L: usize, const I: usize>(PhantomData<V>);

impl<V: Lanes, const L: usize, const I: usize> Pass<V, L, I> {
    pub const SPAN: usize = span(V::WIDTH, L, I);
    /// Rows from one leg of a butterfly to the next.
    pub const STRIDE: usize = span(V::WIDTH, L, I + 1);
    pub const TWIDDLES: usize = twiddles_before(V::WIDTH, L, I);
}

impl<V: Lanes, const L: usize, const I: usize> Radix for Pass<V, L, I> {
    const RADIX: usize = radices(V::WIDTH, L)[I];
}

/// Pass 0 on the way in, where the legs beyond the L samples are zero.
pub(super) struct Entry<V, const L: usize>(PhantomData<V>);

impl<V: Lanes, const L: usize> Radix for Entry<V, L> {
    const RADIX: usize = Pass::<V, L, 0>::RADIX;
    const LIVE: usize = L.div_ceil(V::WIDTH * Pass::<V, L, 0>::STRIDE);
}
