//! The settings of the procedure: whose the preambles are, and when they are answered.

use std::fmt;

use nrprach::schedule::{Partition, ResponseConfig};
use serde_json::json;

use super::{
    Given,
    used::{Used, ours},
};

/// ssb-perRACH-OccasionAndCB-PreamblesPerSSB: so many SSBs to so many occasions, of which one is 1.
#[derive(Clone, Copy)]
pub struct SsbShare {
    pub ssbs: u32,
    pub occasions: u32,
    /// The contention-based ones of each SSB. `None` is all.
    pub preambles: Option<u32>,
}

impl SsbShare {
    /// SSBs and occasions, in the order of RRC's choice.
    pub const RATIOS: [(u32, u32); 8] =
        [(1, 8), (1, 4), (1, 2), (1, 1), (2, 1), (4, 1), (8, 1), (16, 1)];
}

impl fmt::Display for SsbShare {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.occasions {
            1 => write!(f, "{}", self.ssbs)?,
            occasions => write!(f, "1/{occasions}")?,
        }
        self.preambles.map_or(Ok(()), |preambles| write!(f, ":{preambles}"))
    }
}

/// Where phones look for the PDCCH of a response. Periods and offsets are in slots.
#[derive(Clone, Copy)]
pub struct SearchSpace {
    pub scs_hz: u32,
    pub period: u32,
    pub offset: u32,
    pub duration: u32,
    /// Bit i stands for symbol i.
    pub symbols: u16,
    pub coreset_symbols: u32,
}

impl SearchSpace {
    /// At symbol 0, where OCUDU and OAI have it.
    pub fn in_every_slot(scs_hz: u32) -> Self {
        Self { scs_hz, period: 1, offset: 0, duration: 1, symbols: 1, coreset_symbols: 1 }
    }
}

impl fmt::Display for SearchSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scs_hz, period, offset, duration, .. } = self;
        write!(f, "{duration} of {period} slots from {offset}, {} kHz", scs_hz / 1000)
    }
}

#[derive(Clone, Default)]
pub struct Access {
    pub share: Option<Given<SsbShare>>,
    pub total_preambles: Option<Given<u32>>,
    pub group_a_preambles: Option<Given<u32>>,
    pub two_step_preambles: Option<Given<u32>>,
    pub two_step_mask: Option<Given<u32>>,
    /// In slots.
    pub response_window: Option<Given<u32>>,
    pub search_space: Option<Given<SearchSpace>>,
}

impl Access {
    pub(super) fn partition(&mut self, used: &mut Used) -> Option<Partition> {
        let total = used.optional("total-preambles", self.total_preambles.take()).unwrap_or(64);
        let share =
            used.shown("ssb-per-occasion", self.share.take()?, |share| json!(share.to_string()));
        let preambles = share.preambles.unwrap_or(total / share.ssbs.max(1));
        let partition = match share.occasions {
            1 => Partition::ssbs_per_occasion(share.ssbs, preambles),
            occasions => Partition::occasions_per_ssb(occasions, preambles),
        };
        let mut number = |name, given: &mut Option<_>| used.optional(name, given.take());
        let partition = partition
            .total_preambles(total)
            .group_a_preambles(
                number("group-a-preambles", &mut self.group_a_preambles).unwrap_or(preambles),
            )
            .two_step_preambles(
                number("two-step-preambles", &mut self.two_step_preambles).unwrap_or(0),
            )
            .two_step_mask_index(number("two-step-mask", &mut self.two_step_mask).unwrap_or(0));
        Some(partition)
    }

    pub(super) fn response(&mut self, carrier_scs_hz: u32, used: &mut Used) -> ResponseConfig {
        let space = match self.search_space.take() {
            Some(space) => used.shown("search-space", space, |space| json!(space.to_string())),
            None => SearchSpace::in_every_slot(carrier_scs_hz),
        };
        // Both stacks take 10 ms, as far as the first release's values reach.
        let window = self.response_window.take().unwrap_or(ours((space.scs_hz / 1500).min(80)));
        ResponseConfig::new(used.number("response-window", window))
            .scs_hz(space.scs_hz)
            .slots(space.period, space.offset, space.duration)
            .symbols((space.symbols.reverse_bits() >> 2).into())
            .coreset_symbols(space.coreset_symbols)
    }
}
