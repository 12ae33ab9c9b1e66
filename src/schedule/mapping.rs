//! Dealing SSBs out over the valid occasions (TS 38.213 clause 8.1).
//!
//! Each SSB in turn takes a *share* of the preambles: a part of an occasion, or a run of whole ones.

use std::ops::Range;

use super::{Partition, Purpose, set_bits};
use crate::error::{Result, ensure};

/// One SSB's part of an occasion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Share {
    ssb: u32,
    number: u32,
    position: u32,
    partition: Partition,
}

impl Share {
    /// The SSB's index.
    pub fn ssb(&self) -> u32 {
        self.ssb
    }

    /// Which of the SSB's occasions in a row this is, from 1, as the PRACH mask counts.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The indices of the SSB's preambles for one purpose. All SSBs share [`Purpose::Other`].
    pub fn preambles(&self, purpose: Purpose) -> Range<usize> {
        let range = self.partition.preambles(self.position, purpose);
        range.start as usize..range.end as usize
    }
}

/// What a detected preamble says about its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// The SSB that owns the preamble in this occasion, if one does.
    pub ssb: Option<u32>,
    /// What the preamble is set aside for.
    pub purpose: Purpose,
}

/// A cell's rule for dealing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Mapping {
    pub partition: Partition,
    /// Bit i stands for SSB i.
    pub active: u64,
}

/// A valid occasion's place in its association period.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rank {
    /// The valid occasions before it.
    pub before: u32,
    /// The shares in the period's whole cycles: none outside every period.
    pub shares: u32,
}

impl Mapping {
    /// The shares in as many whole cycles as fit in `occasions`.
    pub fn shares_in(&self, occasions: u32) -> u32 {
        let room = occasions * self.partition.ssbs_per_occasion / self.partition.occasions_per_ssb;
        room - room % self.active.count_ones()
    }

    /// Divides the frames of a pattern into association periods, given each frame's valid occasions.
    pub fn periods(&self, occasions: &[u32], period_frames: u32) -> Result<Vec<Range<u32>>> {
        let frames = occasions.len() as u32;
        let count = |period: &Range<u32>| period.clone().map(|n| occasions[n as usize]).sum();
        let period_from = |start: u32| {
            (0..)
                .map(|doublings| start..start + (period_frames << doublings))
                .take_while(|period| period.end <= frames)
                .find(|period| self.shares_in(count(period)) > 0)
        };
        let periods: Vec<_> =
            std::iter::successors(period_from(0), |last| period_from(last.end)).collect();
        let (ssbs, partition) = (self.active.count_ones(), self.partition);
        ensure!(
            !periods.is_empty(),
            InvalidArgument,
            "{ssbs} SSBs need {} valid occasions, but config_index and fdm give {} in {} ms",
            (ssbs * partition.occasions_per_ssb).div_ceil(partition.ssbs_per_occasion),
            count(&(0..frames)),
            10 * frames
        );
        Ok(periods)
    }

    /// The share at a position in an occasion, unless that is left over.
    pub fn share(self, rank: Rank, position: u32) -> Option<Share> {
        let Self { partition, active } = self;
        let Partition { ssbs_per_occasion, occasions_per_ssb, .. } = partition;
        let turn = (rank.before * ssbs_per_occasion + position) / occasions_per_ssb;
        if position >= ssbs_per_occasion || turn >= rank.shares {
            return None;
        }
        let ssb = set_bits(active).nth((turn % active.count_ones()) as usize)?;
        let number = self.number(rank);
        Some(Share { ssb, number, position, partition: partition.in_occasion(number) })
    }

    /// Which of an SSB's occasions in a row one is, from 1.
    fn number(self, rank: Rank) -> u32 {
        rank.before % self.partition.occasions_per_ssb + 1
    }

    pub fn origin(self, rank: Rank, preamble: u32) -> Origin {
        let partition = self.partition.in_occasion(self.number(rank));
        // An occasion with one SSB names it even for the preambles beyond the total.
        let position =
            if partition.ssbs_per_occasion == 1 { 0 } else { preamble / partition.width() };
        let ssb = self.share(rank, position).map(|share| share.ssb);
        Origin { ssb, purpose: partition.purpose(preamble) }
    }

    /// Checks that the mask leaves the SSB some occasions.
    pub fn check_request(&self, ssb: u32, mask_index: u32) -> Result<()> {
        ensure!(
            set_bits(self.active).any(|active| active == ssb),
            InvalidArgument,
            "ssb is {ssb}, but must be one that the cell sends: a bit of {:#x}",
            self.active
        );
        self.partition.check_mask("mask_index", mask_index)
    }
}

/// TS 38.321 table 7.4-1.
pub(super) fn mask_allows(mask_index: u32, number: u32) -> bool {
    match mask_index {
        0 => true,
        9 => number.is_multiple_of(2),
        10 => !number.is_multiple_of(2),
        _ => number == mask_index,
    }
}
