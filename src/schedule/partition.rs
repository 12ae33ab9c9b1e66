//! How SSBs share an occasion's preambles (TS 38.213 clause 8.1, TS 38.321 clause 5.1.1).

use std::ops::Range;

use super::mapping::mask_allows;
use crate::{
    PREAMBLE_COUNT,
    error::{Result, ensure},
};

/// What a preamble is set aside for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// Contention-based access, group A.
    GroupA,
    /// Contention-based access, group B.
    GroupB,
    /// Contention-based 2-step access, in occasions that it shares with 4-step access.
    TwoStep,
    /// Left for the network to assign.
    ContentionFree,
    /// Beyond totalNumberOfRA-Preambles, such as for system-information requests.
    Other,
}

/// ssb-perRACH-OccasionAndCB-PreamblesPerSSB, and the fields that divide the preambles further.
/// Building a schedule checks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Partition {
    pub(super) ssbs_per_occasion: u32,
    pub(super) occasions_per_ssb: u32,
    contention_preambles: u32,
    total_preambles: u32,
    group_a_preambles: u32,
    two_step_preambles: u32,
    two_step_mask_index: u32,
}

impl Partition {
    /// Puts 1, 2, 4, 8 or 16 SSBs in each occasion, each with so many contention-based preambles.
    pub fn ssbs_per_occasion(ssbs: u32, contention_preambles: u32) -> Self {
        Self {
            ssbs_per_occasion: ssbs,
            occasions_per_ssb: 1,
            contention_preambles,
            total_preambles: PREAMBLE_COUNT as u32,
            group_a_preambles: contention_preambles,
            two_step_preambles: 0,
            two_step_mask_index: 0,
        }
    }

    /// Gives each SSB 1, 2, 4 or 8 occasions in a row: RRC's one, oneHalf, oneFourth or oneEighth.
    pub fn occasions_per_ssb(occasions: u32, contention_preambles: u32) -> Self {
        Self { occasions_per_ssb: occasions, ..Self::ssbs_per_occasion(1, contention_preambles) }
    }

    /// Sets totalNumberOfRA-Preambles. The default is 64.
    pub fn total_preambles(self, total_preambles: u32) -> Self {
        Self { total_preambles, ..self }
    }

    /// Sets numberOfRA-PreamblesGroupA, which leaves the other contention-based ones to group B.
    pub fn group_a_preambles(self, group_a_preambles: u32) -> Self {
        Self { group_a_preambles, ..self }
    }

    /// Sets msgA-CB-PreamblesPerSSB-PerSharedRO.
    pub fn two_step_preambles(self, two_step_preambles: u32) -> Self {
        Self { two_step_preambles, ..self }
    }

    /// Sets msgA-SSB-SharedRO-MaskIndex: which of each SSB's occasions in a row 2-step access
    /// shares. In the others, its preambles are contention-free. The default, 0, shares all.
    pub fn two_step_mask_index(self, two_step_mask_index: u32) -> Self {
        Self { two_step_mask_index, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { ssbs_per_occasion: ssbs, occasions_per_ssb: occasions, .. } = *self;
        ensure!(
            [1, 2, 4, 8, 16].contains(&ssbs),
            InvalidArgument,
            "ssbs_per_occasion is {ssbs}, but must be 1, 2, 4, 8 or 16"
        );
        ensure!(
            [1, 2, 4, 8].contains(&occasions),
            InvalidArgument,
            "occasions_per_ssb is {occasions}, but must be 1, 2, 4 or 8"
        );
        let total = self.total_preambles;
        ensure!(
            (1..=PREAMBLE_COUNT as u32).contains(&total) && total.is_multiple_of(ssbs),
            InvalidArgument,
            "total_preambles is {total}, but must be a multiple of {ssbs} from {ssbs} to 64"
        );
        let (contention, width) = (self.contention_preambles, self.width());
        let step = if ssbs <= 2 { 4 } else { 1 };
        ensure!(
            (step..=width).contains(&contention) && contention.is_multiple_of(step),
            InvalidArgument,
            "contention_preambles is {contention}, but must be a positive multiple of {step} \
             within the {width} preambles of each SSB"
        );
        ensure!(
            (1..=contention).contains(&self.group_a_preambles),
            InvalidArgument,
            "group_a_preambles is {}, but must be 1 to {contention}",
            self.group_a_preambles
        );
        ensure!(
            self.two_step_preambles <= width - contention,
            InvalidArgument,
            "two_step_preambles is {}, but must be 0 to {}",
            self.two_step_preambles,
            width - contention
        );
        ensure!(
            self.two_step_mask_index == 0 || self.two_step_preambles > 0,
            InvalidArgument,
            "two_step_mask_index is {}, but must be 0 without two_step_preambles",
            self.two_step_mask_index
        );
        self.check_mask("two_step_mask_index", self.two_step_mask_index)
    }

    /// Checks that a mask leaves each SSB some occasions.
    pub(super) fn check_mask(&self, name: &str, mask_index: u32) -> Result<()> {
        ensure!(mask_index <= 10, InvalidArgument, "{name} is {mask_index}, but must be 0 to 10");
        let occasions = self.occasions_per_ssb;
        ensure!(
            (1..=occasions).any(|number| mask_allows(mask_index, number)),
            InvalidArgument,
            "{name} is {mask_index}, but must allow one of each SSB's occasions, \
             numbered 1 to {occasions}"
        );
        Ok(())
    }

    /// The partition that holds in one of an SSB's occasions in a row.
    pub(super) fn in_occasion(self, number: u32) -> Self {
        if mask_allows(self.two_step_mask_index, number) {
            self
        } else {
            self.two_step_preambles(0)
        }
    }

    /// The preambles of each SSB in an occasion.
    pub(super) fn width(&self) -> u32 {
        self.total_preambles / self.ssbs_per_occasion
    }

    /// The preambles for one purpose of an occasion's `position`-th SSB.
    pub(super) fn preambles(&self, position: u32, purpose: Purpose) -> Range<u32> {
        let contention = self.contention_preambles;
        let two_step_end = contention + self.two_step_preambles;
        let (start, end) = match purpose {
            Purpose::GroupA => (0, self.group_a_preambles),
            Purpose::GroupB => (self.group_a_preambles, contention),
            Purpose::TwoStep => (contention, two_step_end),
            Purpose::ContentionFree => (two_step_end, self.width()),
            Purpose::Other => return self.total_preambles..PREAMBLE_COUNT as u32,
        };
        let base = position * self.width();
        base + start..base + end
    }

    pub(super) fn purpose(&self, preamble: u32) -> Purpose {
        use Purpose::*;
        let position = preamble / self.width();
        let holds = |&purpose: &Purpose| self.preambles(position, purpose).contains(&preamble);
        [Other, GroupA, GroupB, TwoStep].into_iter().find(holds).unwrap_or(ContentionFree)
    }
}
