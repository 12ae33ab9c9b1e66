//! Finding the local maxima of the profiles that one batch leaves.

use bytemuck::cast_slice;

use super::batch::Members;
use crate::{
    kernel::peaks::GROUP,
    simd::{FixedLanes, Isa, Octet, dispatch},
};

/// A point that exceeds the one before it, and is not below the one after it.
#[derive(Clone, Copy)]
pub(crate) struct Maximum {
    /// The root's place in the list that was held.
    pub root: usize,
    pub point: usize,
    /// It, between its neighbours.
    pub values: [f32; 3],
    pub is_marked: bool,
}

/// What a scan looks for, and where its findings go.
pub(crate) trait Watcher {
    /// One bit for each point of a root.
    fn marks(&self, root: usize) -> &[u64];
    /// What a marked point must exceed, and what any other must.
    fn bars(&self) -> [f32; 2];
    /// The greatest marked maximum is wanted too, if it reaches this. Taking one may raise it.
    fn record(&self) -> f32;
    /// Takes each wanted maximum once, and perhaps some lower ones.
    fn take(&mut self, maximum: Maximum);
}

/// The power that one step of a profile stands for, and its reciprocal.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    power: f32,
    per_power: f32,
}

impl Unit {
    pub fn new(power: f32) -> Self {
        Self { power, per_power: power.recip() }
    }

    /// Rounds down, with room for the error of `f32`, so that nothing at or over the bar is lost.
    #[inline(always)]
    fn steps(self, bar: f32) -> i16 {
        (bar * self.per_power - 0.01) as i16
    }

    /// The level that a point exceeds if it breaks or equals the record.
    #[inline(always)]
    fn under_record(self, watcher: &impl Watcher) -> i16 {
        self.steps(watcher.record())
    }

    /// The level that a point must exceed to be of any interest.
    #[inline(always)]
    pub fn least_wanted(self, watcher: &impl Watcher) -> i16 {
        let [low, high] = watcher.bars();
        self.steps(low.min(high)).min(self.under_record(watcher))
    }
}

/// The profiles of one vector, whose octets belong to `members`.
pub(super) struct Profiles<'a> {
    pub isa: Isa,
    pub power: &'a [f32],
    pub members: Members,
    pub unit: Unit,
}

/// The maxima that one sweep shows, in steps.
#[derive(Clone, Copy)]
struct Sweep {
    /// A marked one is over this...
    low: i16,
    /// ...and not over this.
    ceiling: i16,
    /// Any other is over this.
    high: i16,
}

impl Profiles<'_> {
    /// Shows the watcher what it wants. No point is over `greatest`.
    #[inline]
    pub fn show(&self, greatest: i16, watcher: &mut impl Watcher) {
        let [low, high] = watcher.bars().map(|bar| self.unit.steps(bar));
        let record = self.unit.under_record(watcher);
        // Trying the greatest point first spares the many small records on the way to it.
        let low = low.min(record.max(greatest - 1));
        self.sweep(Sweep { low, ceiling: i16::MAX, high }, watcher);
        let record = self.unit.under_record(watcher);
        if record < low {
            self.sweep(Sweep { low: record, ceiling: low, high: i16::MAX }, watcher);
        }
    }

    fn sweep(&self, sweep: Sweep, watcher: &mut impl Watcher) {
        dispatch!(self.isa, |v| self.sweep_groups(v, sweep, watcher))
    }

    #[inline(always)]
    fn sweep_groups<V: FixedLanes>(&self, v: V, sweep: Sweep, watcher: &mut impl Watcher) {
        let (mut low, high) = (sweep.low, v.splat_i16(sweep.high));
        for (index, group) in cast_slice::<_, [V::I; 8]>(self.power).iter().enumerate() {
            let (mut lanes, mut high_lanes) = (0, 0);
            for part in 0..V::PARTS {
                let greatest = greatest_of_group(v, group, part);
                lanes |= v.greater_i16(greatest, v.splat_i16(low.min(sweep.high))) << part;
                high_lanes |= v.greater_i16(greatest, high) << part;
            }
            // Nearly every group ends here.
            while lanes != 0 {
                let octet = lanes.trailing_zeros() as usize / 8;
                lanes &= !(0xff << (8 * octet));
                let Some(root) = self.members.root(octet) else { continue };
                let (marks, mut hits) = (watcher.marks(root)[index], 0);
                if marks != 0 {
                    hits = above(v, group, octet, v.splat_i16(low)) & marks;
                }
                if (high_lanes >> (8 * octet)) as u8 != 0 {
                    hits |= above(v, group, octet, high) & !marks;
                }
                while hits != 0 {
                    let bit = hits.trailing_zeros() as usize;
                    hits &= hits - 1;
                    let point = index * GROUP + bit;
                    let [before, value, after] = self.around::<V>(octet, point);
                    if value > before && value >= after && value <= sweep.ceiling {
                        let unit = self.unit.power;
                        let values = [before, value, after].map(|x| f32::from(x) * unit);
                        let is_marked = marks >> bit & 1 == 1;
                        watcher.take(Maximum { root, point, values, is_marked });
                    }
                }
                if sweep.ceiling < i16::MAX {
                    low = self.unit.under_record(watcher);
                }
            }
        }
    }

    /// A point between its neighbours, in a profile that wraps.
    #[inline(always)]
    fn around<V: FixedLanes>(&self, octet: usize, point: usize) -> [i16; 3] {
        let octets = cast_slice::<_, Octet>(self.power);
        let points = 8 * octets.len() / V::OCTETS;
        let at = |point: usize| octets[point / 8 * V::OCTETS + octet][point % 8];
        let before = if point == 0 { points } else { point } - 1;
        [at(before), at(point), at(if point + 1 == points { 0 } else { point + 1 })]
    }
}

/// The greatest point of `power` in each lane.
#[inline(always)]
pub(super) fn greatest<V: FixedLanes>(v: V, power: &[V::I]) -> V::P {
    let mut greatest = v.splat_i16(0);
    for group in power.as_chunks().0 {
        for part in 0..V::PARTS {
            greatest = v.max_i16(greatest, greatest_of_group(v, group, part));
        }
    }
    greatest
}

#[inline(always)]
fn greatest_of_group<V: FixedLanes>(v: V, group: &[V::I; 8], part: usize) -> V::P {
    let mut greatest = v.read(&group[0], part);
    for x in &group[1..] {
        greatest = v.max_i16(greatest, v.read(x, part));
    }
    greatest
}

/// One bit for each point of one octet's group that exceeds `bar`.
#[inline(always)]
fn above<V: FixedLanes>(v: V, group: &[V::I; 8], octet: usize, bar: V::P) -> u64 {
    let mut bits = 0;
    for (index, x) in group.iter().enumerate() {
        for part in 0..V::PARTS {
            let lanes = v.greater_i16(v.read(x, part), bar) << part;
            bits |= u64::from((lanes >> (8 * octet)) as u8) << (8 * index);
        }
    }
    bits
}
