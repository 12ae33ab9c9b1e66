//! The times of all occasions in one repetition of a schedule, worked out once.

use std::ops::Range;

use super::{
    Configuration, Spectrum, SsbBurst, Tdd, Validity,
    mapping::{Mapping, Rank},
    time::{SYMBOLS_PER_SLOT, numerology},
    validity::judge,
};
use crate::{Cell, error::Result};

/// The longest configuration period, which only IAB reaches.
pub(super) const MAX_FRAMES: u32 = 64;

/// The occasions that start together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Moment {
    pub frame: u32,
    /// In the frame, at the PRACH's numerology.
    pub symbol: u32,
    pub time_index: u32,
    pub validity: Validity,
    /// That of the lowest in frequency.
    pub rank: Rank,
    /// Likewise, as ra-OccasionList counts.
    pub number: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Timeline {
    /// A divisor of the frame count.
    pub frames: u32,
    /// In order of time.
    pub moments: Vec<Moment>,
    pub association_periods: Vec<Range<u32>>,
    /// The occasions that have a number.
    pub numbered: u32,
}

/// The PRACH slots n_slot within a subframe or a 60 kHz slot (TS 38.211 clause 5.3.2).
fn prach_slots(mu: u32, count: u32) -> &'static [u32] {
    let both: &[u32] = match mu {
        1 | 3 => &[0, 1],
        5 => &[3, 7],
        6 => &[7, 15],
        _ => return &[0],
    };
    &both[2 - count as usize..]
}

impl Timeline {
    pub fn new(spectrum: Spectrum, row: &Configuration, cell: &Cell, frames: u32) -> Self {
        let mu = numerology(cell.scs_hz());
        let periods = (0..frames).step_by(row.period_frames() as usize);
        let slots = row.slots().flat_map(|slot| {
            let first = slot << (mu - spectrum.table_mu());
            prach_slots(mu, row.prach_slots()).iter().map(move |n_slot| first + n_slot)
        });
        let mut moments = Vec::new();
        for frame in periods.flat_map(|period| row.frames().map(move |y| period + y)) {
            for slot in slots.clone() {
                let first = slot * SYMBOLS_PER_SLOT + row.start_symbol();
                moments.extend((0..row.occasions_per_slot()).map(|time_index| Moment {
                    frame,
                    symbol: first + time_index * row.duration_symbols(),
                    time_index,
                    validity: Validity::Valid,
                    rank: Rank::default(),
                    number: None,
                }));
            }
        }
        Self { frames, moments, association_periods: Vec::new(), numbered: 0 }
    }

    /// Marks the occasions that the downlink rules out.
    pub fn judge(
        &mut self,
        row: &Configuration,
        cell: &Cell,
        tdd: Option<&Tdd>,
        ssb: Option<&SsbBurst>,
    ) {
        for moment in &mut self.moments {
            let start = (moment.frame, moment.symbol);
            moment.validity = judge(cell, row.duration_symbols(), start, tdd, ssb);
        }
    }

    pub fn has_valid(&self) -> bool {
        self.moments.iter().any(Moment::is_valid)
    }

    /// Finds the association periods, and ranks the valid occasions in each.
    pub fn associate(&mut self, mapping: &Mapping, period_frames: u32, fdm: u32) -> Result<()> {
        let mut occasions = vec![0; self.frames as usize];
        for moment in self.moments.iter().filter(|moment| moment.is_valid()) {
            occasions[moment.frame as usize] += fdm;
        }
        self.association_periods = mapping.periods(&occasions, period_frames)?;
        for period in &self.association_periods {
            let shares = mapping.shares_in(period.clone().map(|n| occasions[n as usize]).sum());
            let members =
                self.moments.iter_mut().filter(|m| m.is_valid() && period.contains(&m.frame));
            for (moment, earlier) in members.zip(0..) {
                moment.rank = Rank { before: earlier * fdm, shares };
            }
        }
        Ok(())
    }

    /// Numbers the valid occasions, but not those after the last association period.
    pub fn number(&mut self, fdm: u32) {
        let end = self.association_periods.last().map_or(self.frames, |period| period.end);
        for moment in self.moments.iter_mut().filter(|m| m.is_valid() && m.frame < end) {
            moment.number = Some(self.numbered);
            self.numbered += fdm;
        }
    }

    /// The moments in a range of symbols of a frame, which may be any system frame number.
    pub fn within(&self, frame: u32, symbols: Range<u32>) -> &[Moment] {
        &self.moments[self.position(frame, symbols.start)..self.position(frame, symbols.end)]
    }

    /// The index of the first moment that starts at or after a symbol.
    pub fn position(&self, frame: u32, symbol: u32) -> usize {
        let start = (frame % self.frames, symbol);
        self.moments.partition_point(|moment| (moment.frame, moment.symbol) < start)
    }
}

impl Moment {
    pub fn is_valid(&self) -> bool {
        self.validity == Validity::Valid
    }
}
