//! Finding the values that stand above a bar.

use crate::simd::{Isa, Lanes, dispatch, vectors};

/// Values are scanned in groups of this many, one bit each.
pub(crate) const GROUP: usize = 64;

/// Finds the first group from `start` on that has a hit, and returns it with its hits as bits.
///
/// A value is a hit if it exceeds `high`, or if it exceeds `low` and has its bit in `marks`.
pub(crate) fn next_hits(
    isa: Isa,
    values: &[f32],
    marks: &[u64],
    start: usize,
    [low, high]: [f32; 2],
) -> Option<(usize, u64)> {
    dispatch!(isa, |v| scan(v, values, marks, start, low, high))
}

#[inline(always)]
fn scan<V: Lanes>(
    v: V,
    values: &[f32],
    marks: &[u64],
    start: usize,
    low: f32,
    high: f32,
) -> Option<(usize, u64)> {
    let groups = vectors::<V>(values).chunks_exact(GROUP / V::WIDTH).zip(marks);
    for (index, (group, &marks)) in groups.enumerate().skip(start) {
        // Nearly every group ends at this one comparison.
        let mut greatest = [group[0], group[1]];
        for pair in group[2..].chunks_exact(2) {
            greatest = [v.max(greatest[0], pair[0]), v.max(greatest[1], pair[1])];
        }
        let bar = v.splat(if marks == 0 { high } else { low });
        if v.greater(v.max(greatest[0], greatest[1]), bar) != 0 {
            let hits = above(v, group, low) & marks | above(v, group, high);
            if hits != 0 {
                return Some((index, hits));
            }
        }
    }
    None
}

#[inline(always)]
fn above<V: Lanes>(v: V, group: &[V::F], bar: f32) -> u64 {
    let mut bits = 0;
    for (index, &x) in group.iter().enumerate() {
        bits |= u64::from(v.greater(x, v.splat(bar))) << (index * V::WIDTH);
    }
    bits
}

/// The greatest of whole groups of values that are not negative.
pub(crate) fn greatest(isa: Isa, values: &[f32]) -> f32 {
    dispatch!(isa, |v| greatest_of(v, values))
}

#[inline(always)]
fn greatest_of<V: Lanes>(v: V, values: &[f32]) -> f32 {
    let mut greatest = v.zero();
    for &[a, b, c, d] in vectors::<V>(values).as_chunks().0 {
        greatest = v.max(greatest, v.max(v.max(a, b), v.max(c, d)));
    }
    v.greatest(greatest)
}

/// The `n`th greatest of values that are not negative, rounded down by up to 0.2%.
///
/// Such floats sort as their bits do, so this decides one bit at a time by counting. Unlike
/// a selection, it has no branch to mispredict and no input that slows it.
pub(crate) fn nth_greatest(isa: Isa, values: &[f32], n: usize) -> f32 {
    dispatch!(isa, |v| bisect(v, values, n))
}

#[inline(always)]
fn bisect<V: Lanes>(v: V, values: &[f32], n: usize) -> f32 {
    let mut bits = 0;
    for bit in (14..31).rev() {
        let is_below = tally(v, values, f32::from_bits(bits | 1 << bit)).0 >= n;
        bits |= u32::from(is_below) << bit;
    }
    f32::from_bits(bits)
}

/// The number of values above `bar`, and their sum.
pub(crate) fn tally_above(isa: Isa, values: &[f32], bar: f32) -> (usize, f32) {
    dispatch!(isa, |v| tally(v, values, bar))
}

#[inline(always)]
fn tally<V: Lanes>(v: V, values: &[f32], bar: f32) -> (usize, f32) {
    let (bar, mut count, mut sum) = (v.splat(bar), 0, v.zero());
    for &x in vectors::<V>(values) {
        count += v.greater(x, bar).count_ones();
        sum = v.add(sum, v.keep_if_greater(x, x, bar));
    }
    (count as usize, v.sum(sum))
}
