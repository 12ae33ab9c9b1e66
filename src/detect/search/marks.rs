//! Which points of the grid belong to windows.

use crate::kernel::{peaks::GROUP, screen::Shape};

/// A little more than half a step, since noise moves the greatest point.
const REACH: f64 = 0.75;

/// One bit per grid point that can be the nearest to a peak in one of a root's windows.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks(pub [u64; Shape::new(1151).points() / GROUP]);

impl Marks {
    /// Marks windows of one length on a grid that wraps. Both are in steps, and each start
    /// is within 64 turns.
    #[inline(always)]
    pub fn set(&mut self, points: usize, starts: impl Iterator<Item = f64>, window: f64) {
        // In fixed point, each window costs one conversion.
        const ONE: f64 = (1u64 << 32) as f64;
        let (early, length) = (64.0 * points as f64 - REACH, ((window + 2.0 * REACH) * ONE) as i64);
        *self = Self::default();
        for start in starts {
            let start = ((start + early) * ONE) as i64;
            let (first, last) = ((start >> 32) as u32 + 1, ((start + length) >> 32) as u32);
            self.add(points as u32, first % points as u32, last + 1 - first);
        }
    }

    fn add(&mut self, points: u32, mut point: u32, mut left: u32) {
        let group = GROUP as u32;
        while left > 0 {
            let count = left.min(group - point % group);
            self.0[(point / group) as usize] |= u64::MAX >> (group - count) << (point % group);
            (point, left) = (if point + count == points { 0 } else { point + count }, left - count);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_marks_the_points_within_three_quarters_of_a_step() {
        for (start, window, expected) in [
            (10.7, 2.0, vec![10, 11, 12, 13]),
            (10.8, 2.5, vec![11, 12, 13, 14]),
            (-1.0, 1.2, vec![0, 191]),
        ] {
            let mut marks = Marks::default();
            marks.set(192, std::iter::once(start), window);
            let is_marked = |point: &usize| marks.0[point / GROUP] >> (point % GROUP) & 1 == 1;
            assert_eq!(Vec::from_iter((0..192).filter(is_marked)), expected, "{start}");
        }
    }
}
