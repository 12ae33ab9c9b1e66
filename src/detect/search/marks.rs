//! Which points of the grid belong to windows.

use crate::kernel::{peaks::GROUP, screen::Shape};

/// A little more than half a step, since noise moves the greatest point.
const REACH: f64 = 0.75;

/// One bit per grid point that can be the nearest to a peak in one of a root's windows.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks(pub [u64; Shape::new(1151).points() / GROUP]);

impl Marks {
    /// Marks a window on a grid that wraps. Both are in steps, and `start` is over -`points`.
    pub fn add(&mut self, points: usize, start: f64, window: f64) {
        let start = start + 2.0 * points as f64;
        let (mut point, end) = ((start - REACH) as u32 + 1, (start + window + REACH) as u32 + 1);
        let (mut left, group) = (end - point, GROUP as u32);
        while left > 0 {
            while point >= points as u32 {
                point -= points as u32;
            }
            let count = left.min(group - point % group);
            self.0[(point / group) as usize] |= u64::MAX >> (group - count) << (point % group);
            (point, left) = (point + count, left - count);
        }
    }
}
