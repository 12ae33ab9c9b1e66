//! The peaks that the scans have found.
//!
//! Back ends visit the roots in different orders, so nothing here depends on the order.

use std::cmp::Ordering;

use arrayvec::ArrayVec;

use super::{Candidate, marks::Marks, view::View};
use crate::kernel::screen::{Maximum, Watcher};

const MAX_CANDIDATES: usize = 192;

/// The greatest marked maximum, however low.
#[derive(Clone, Copy, Default)]
pub(super) struct Best {
    /// With its view and its u. Only the last one is worth interpolating.
    holder: Option<(View, usize, Maximum)>,
    /// The value to beat.
    record: f32,
}

impl Best {
    pub fn candidate(&self) -> Option<Candidate> {
        self.holder.map(|(view, u, maximum)| view.candidate(u, &maximum).0)
    }

    #[inline(never)]
    fn offer(&mut self, view: &View, u: usize, maximum: Maximum) {
        let value = maximum.values[1];
        let wins_tie =
            || self.holder.is_some_and(|(_, held, other)| (u, maximum.point) < (held, other.point));
        if value > self.record || value == self.record && wins_tie() {
            *self = Self { holder: Some((*view, u, maximum)), record: value };
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Findings {
    pub candidates: ArrayVec<Candidate, MAX_CANDIDATES>,
    /// Once the list has been full, only its stronger half is complete, down to this share.
    least: Option<f32>,
    pub best: Best,
}

impl Findings {
    pub fn clear(&mut self, record: f32) {
        self.candidates.clear();
        (self.least, self.best) = (None, Best { holder: None, record });
    }

    pub fn add(&mut self, candidate: Candidate) {
        if self.least.is_some_and(|least| candidate.share < least) {
            return;
        }
        if self.candidates.is_full() {
            self.halve();
        }
        self.candidates.push(candidate);
    }

    /// Drops the weaker half of a full list, which the next search finds again.
    #[cold]
    fn halve(&mut self) {
        let (_, last, _) = self.candidates.select_nth_unstable_by(MAX_CANDIDATES / 2 - 1, rank);
        self.least = Some(last.share);
        self.candidates.truncate(MAX_CANDIDATES / 2);
    }

    /// Puts the strongest first.
    pub fn sort(&mut self) {
        if self.least.is_some() {
            self.halve();
        }
        self.candidates.sort_unstable_by(rank);
    }
}

fn rank(a: &Candidate, b: &Candidate) -> Ordering {
    let place = |c: &Candidate| (c.hypothesis, c.u, c.lag.to_bits());
    b.share.total_cmp(&a.share).then_with(|| place(a).cmp(&place(b)))
}

/// Takes the maxima of one scan into the findings.
pub(super) struct Collector<'a> {
    pub view: View,
    /// The u of each root.
    pub us: &'a [usize],
    /// Those of each root, or one for all.
    pub marks: &'a [Marks],
    pub findings: &'a mut Findings,
    /// Whether there was a candidate outside the windows.
    pub has_strays: bool,
}

impl Watcher for Collector<'_> {
    #[inline(always)]
    fn marks(&self, root: usize) -> &[u64] {
        &self.marks[root.min(self.marks.len() - 1)].0
    }

    #[inline(always)]
    fn bars(&self) -> [f32; 2] {
        self.view.bars
    }

    #[inline(always)]
    fn record(&self) -> f32 {
        self.findings.best.record
    }

    #[inline(always)]
    fn take(&mut self, maximum: Maximum) {
        if maximum.is_marked && maximum.values[1] >= self.findings.best.record {
            self.findings.best.offer(&self.view, self.us[maximum.root], maximum);
        }
        if self.view.may_pass(&maximum, self.findings.least) {
            self.add(&maximum);
        }
    }
}

impl Collector<'_> {
    #[inline(never)]
    fn add(&mut self, maximum: &Maximum) {
        if let (candidate, true) = self.view.candidate(self.us[maximum.root], maximum) {
            self.has_strays |= !candidate.in_window;
            self.findings.add(candidate);
            if let Some(least) = self.findings.least {
                self.view.raise_bars(least);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_list_keeps_the_same_half_in_any_order() {
        // These steps have no factor in common with the count.
        for step in [1, 7, 499] {
            let mut findings = Findings::default();
            for u in (0..500).map(|number| number * step % 500) {
                let share = u as f32 / 500.0;
                findings.add(Candidate { u, hypothesis: 0, lag: 0.0, share, in_window: true });
            }
            findings.sort();
            assert!(findings.candidates.iter().map(|c| c.u).eq((404..500).rev()), "{step}");
        }
    }
}
