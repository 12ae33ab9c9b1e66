//! Finding the few values of a profile that stand above a bar.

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
