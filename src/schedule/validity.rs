//! Which occasions the downlink leaves usable (TS 38.213 clause 8.1).
//!
//! The PRACH, the SSBs and the TDD pattern may have three numerologies. Their symbol grids nest,
//! so all three are compared exactly in *fine* symbols, those of 960 kHz.

use std::ops::Range;

use super::{
    Direction, SsbBurst, Tdd,
    time::{SYMBOLS_PER_SLOT, convert, numerology, symbol_at, symbol_start_tc, symbols_per_frame},
};
use crate::{Cell, Format};

pub(super) const FINE_MU: u32 = 6;

/// The symbols, `steps` numerologies coarser, that a range of symbols touches.
pub(super) fn coarse(symbols: Range<u32>, steps: u32) -> Range<u32> {
    symbols.start >> steps..symbols.end.div_ceil(1 << steps)
}

/// Whether an occasion may be used, or else why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Validity {
    /// It may be used.
    Valid,
    /// It overlaps a downlink symbol, or starts fewer than N_gap symbols after one.
    Downlink,
    /// It overlaps an SSB, starts fewer than N_gap symbols after one, or precedes one in its slot.
    Ssb,
}

/// Table 8.1-2.
fn gap_symbols(cell: &Cell) -> u32 {
    match (cell.format(), cell.scs_hz()) {
        (Format::B4, _) | (_, ..15_000) => 0,
        (_, 480_000) => 8,
        (_, 960_000) => 16,
        _ => 2,
    }
}

/// The first fine symbol after the occasion that starts at `symbol`, in the same frame's count.
pub(super) fn fine_end(cell: &Cell, duration_symbols: u32, symbol: u32) -> u32 {
    let mu = numerology(cell.scs_hz());
    if cell.format().is_long() {
        let end_tc =
            symbol_start_tc(symbol, mu) + cell.prefix_tc() + super::occasion::sequence_tc(cell);
        symbol_at(end_tc - 1, FINE_MU) + 1
    } else {
        convert(symbol + duration_symbols, mu, FINE_MU)
    }
}

/// Judges the occasion in unpaired spectrum that starts at `symbol` of `frame`.
pub(super) fn judge(
    cell: &Cell,
    duration_symbols: u32,
    (frame, symbol): (u32, u32),
    tdd: Option<&Tdd>,
    ssb: Option<&SsbBurst>,
) -> Validity {
    let mu = numerology(cell.scs_hz());
    let fine = |symbol| convert(symbol, mu, FINE_MU);
    let end = fine_end(cell, duration_symbols, symbol);
    let slot_end = end.next_multiple_of(fine(SYMBOLS_PER_SLOT));

    // The downlink repeats every 16 frames. Looking one repetition ahead keeps the gap above zero.
    let origin = (frame + 16) * symbols_per_frame(FINE_MU);
    let (start, end, slot_end) = (origin + fine(symbol), origin + end, origin + slot_end);
    let gap_start = start - fine(gap_symbols(cell));

    if let Some(tdd) = tdd {
        if tdd.directions(start..end).all(|direction| direction == Direction::Uplink) {
            return Validity::Valid;
        }
        if tdd.directions(gap_start..end).any(|direction| direction == Direction::Downlink) {
            return Validity::Downlink;
        }
    }
    match ssb.and_then(|ssb| ssb.within(gap_start..slot_end).next()) {
        Some(_) => Validity::Ssb,
        None => Validity::Valid,
    }
}
