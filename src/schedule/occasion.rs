//! One occasion: its place in time and frequency (TS 38.211 clause 5.3.2), and whose it is.

use super::{
    Origin, Share, Time, Validity,
    carrier::Allocation,
    mapping::{Mapping, Rank},
    time::{
        EXTRA_TC, HALF_SUBFRAME_TC, SYMBOLS_PER_SLOT, convert, numerology, slots_per_frame,
        symbol_at, symbol_start_tc,
    },
};
use crate::{
    Cell, Format, PREAMBLE_COUNT,
    access::OccasionId,
    error::{Error, Result, ensure, error},
};

/// One time and frequency at which preambles may be sent.
///
/// Its times count from the uplink frame at the receiver, which leads the downlink frame by
/// N_TA,offset. Its slots are those of the carrier, unless they are called PRACH slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occasion {
    pub(super) cell: Cell,
    pub(super) frame: u32,
    /// In the frame, at the PRACH's numerology.
    pub(super) symbol: u32,
    pub(super) carrier_mu: u32,
    pub(super) time_index: u32,
    pub(super) frequency_index: u32,
    pub(super) band: Allocation,
    pub(super) supplementary: bool,
    pub(super) validity: Validity,
    pub(super) mapping: Option<Mapping>,
    pub(super) rank: Rank,
    pub(super) number: Option<u32>,
}

/// N_u: all repetitions.
pub(super) fn sequence_tc(cell: &Cell) -> u32 {
    cell.format().repetitions() as u32 * (Time::TC_PER_SECOND / cell.scs_hz())
}

/// N_CP,l: the prefix of a preamble that starts at a time in the frame.
fn prefix_at(cell: &Cell, start_in_frame: Time) -> Time {
    let (start, nominal) = (start_in_frame.tc(), cell.prefix_tc());
    let end = start + nominal + sequence_tc(cell);
    let halves = end.div_ceil(HALF_SUBFRAME_TC) - start.div_ceil(HALF_SUBFRAME_TC);
    Time::from_tc(if cell.format().is_long() { nominal } else { nominal + halves * EXTRA_TC })
}

/// When a preamble at a symbol of a PRACH slot starts in that slot, and its prefix.
pub(crate) fn times_at(cell: &Cell, prach_slot: u32, first_symbol: u32) -> Result<(Time, Time)> {
    let mu = numerology(cell.scs_hz());
    ensure!(
        prach_slot < slots_per_frame(mu),
        InvalidArgument,
        "prach_slot is {prach_slot}, but a preamble at {} Hz allows 0 to {}",
        cell.scs_hz(),
        slots_per_frame(mu) - 1
    );
    check_first_symbol(first_symbol)?;
    let start_of = |symbol| symbol_start_tc(prach_slot * SYMBOLS_PER_SLOT + symbol, mu);
    let start_tc = start_of(first_symbol);
    Ok((Time::from_tc(start_tc - start_of(0)), prefix_at(cell, Time::from_tc(start_tc))))
}

pub(super) fn check_first_symbol(first_symbol: u32) -> Result<()> {
    ensure!(
        first_symbol < SYMBOLS_PER_SLOT,
        InvalidArgument,
        "first_symbol is {first_symbol}, but must be 0 to 13"
    );
    Ok(())
}

pub(super) fn no_mapping() -> Error {
    error!(InvalidArgument, "the schedule maps no SSBs; that needs its ssb and partition")
}

impl Occasion {
    /// The cell as a detector or a modulator needs it, with this occasion's format.
    pub fn cell(&self) -> Cell {
        self.cell
    }

    /// The format. In a mixed pair, each PRACH slot's last occasion has the B format.
    pub fn format(&self) -> Format {
        self.cell.format()
    }

    /// The system frame number in which it starts.
    pub fn frame(&self) -> u32 {
        self.frame
    }

    /// The subframe in which it starts, from 0 to 9.
    pub fn subframe(&self) -> u32 {
        self.prach_slot() >> self.mu()
    }

    /// The carrier's slot in which it starts, counted in the frame.
    pub fn slot(&self) -> u32 {
        convert(self.symbol, self.mu(), self.carrier_mu) / SYMBOLS_PER_SLOT
    }

    /// How many of the carrier's slots the preamble touches.
    pub fn slots_spanned(&self) -> u32 {
        let end = self.start_in_frame() + self.duration();
        symbol_at(end.tc() - 1, self.carrier_mu) / SYMBOLS_PER_SLOT + 1 - self.slot()
    }

    /// The slot in which it starts at the PRACH's own numerology: the subframe, for long formats.
    pub fn prach_slot(&self) -> u32 {
        self.symbol / SYMBOLS_PER_SLOT
    }

    /// The first symbol in the [`prach_slot`](Self::prach_slot), from 0 to 13.
    pub fn first_symbol(&self) -> u32 {
        self.symbol % SYMBOLS_PER_SLOT
    }

    /// The index n_t among the occasions in time of its PRACH slot.
    pub fn time_index(&self) -> u32 {
        self.time_index
    }

    /// The index n_RA among the occasions side by side, from the lowest up.
    pub fn frequency_index(&self) -> u32 {
        self.frequency_index
    }

    /// When the prefix starts, from the start of the frame.
    pub fn start_in_frame(&self) -> Time {
        Time::from_tc(symbol_start_tc(self.symbol, self.mu()))
    }

    /// When the prefix starts, from the start of the subframe.
    pub fn start_in_subframe(&self) -> Time {
        Time::from_tc(self.start_in_frame().tc() % (2 * HALF_SUBFRAME_TC))
    }

    /// When the prefix starts, from the start of the carrier's [`slot`](Self::slot).
    pub fn start_in_slot(&self) -> Time {
        let slot_tc = symbol_start_tc(self.slot() * SYMBOLS_PER_SLOT, self.carrier_mu);
        Time::from_tc(self.start_in_frame().tc() - slot_tc)
    }

    /// The cyclic prefix. A short format gets 16κ more for each half subframe that starts within it.
    pub fn prefix(&self) -> Time {
        prefix_at(&self.cell, self.start_in_frame())
    }

    /// All repetitions of the sequence, N_u.
    pub fn sequence(&self) -> Time {
        Time::from_tc(sequence_tc(&self.cell))
    }

    /// The prefix and the sequence.
    pub fn duration(&self) -> Time {
        self.prefix() + self.sequence()
    }

    /// Where the sequence's first value lies, in PRACH subcarriers from the carrier's 0 Hz.
    ///
    /// This is K·k1 + k̄, exactly. It can end in a half or a quarter at 480 and 960 kHz.
    pub fn first_subcarrier(&self) -> f64 {
        self.band.first_subcarrier_hz as f64 / f64::from(self.cell.scs_hz())
    }

    /// The frequency of the [`first_subcarrier`](Self::first_subcarrier), which is always whole.
    pub fn first_subcarrier_hz(&self) -> i64 {
        self.band.first_subcarrier_hz
    }

    /// The first resource block that it takes, counted from the carrier's first.
    pub fn first_rb(&self) -> u32 {
        self.band.first_rb
    }

    /// The carrier's resource blocks that it takes, N_RB^RA.
    pub fn size_rb(&self) -> u32 {
        self.band.size_rb
    }

    /// The RNTI of responses to its preambles.
    pub fn ra_rnti(&self) -> u16 {
        self.id().ra_rnti()
    }

    /// The RNTI of responses in 2-step access.
    pub fn msgb_rnti(&self) -> u16 {
        self.id().msgb_rnti()
    }

    /// Always valid, except among a schedule's [candidates](super::Schedule::candidates_in_frame).
    pub fn validity(&self) -> Validity {
        self.validity
    }

    /// The SSBs that own its preambles, in order of preamble index.
    ///
    /// There are none if it is invalid or left over, or if the schedule has no partition.
    pub fn shares(&self) -> impl Iterator<Item = Share> + Clone + use<> {
        let Self { mapping, rank, .. } = *self;
        (0..).map_while(move |position| mapping?.share(rank, position))
    }

    /// Its number as ra-OccasionList counts: from 0, over the valid occasions of each
    /// [pattern](super::Schedule::pattern_frames). One after the last association period has none.
    pub fn number(&self) -> Option<u32> {
        self.number
    }

    /// The SSB and the purpose of a preamble that was detected in it.
    pub fn origin(&self, preamble: usize) -> Result<Origin> {
        ensure!(
            preamble < PREAMBLE_COUNT,
            InvalidArgument,
            "preamble is {preamble}, but must be 0 to 63"
        );
        Ok(self.mapping.ok_or_else(no_mapping)?.origin(self.rank, preamble as u32))
    }

    pub(super) fn is_valid(&self) -> bool {
        self.validity == Validity::Valid
    }

    /// Whether it comes after one from whose frame a walk began.
    pub(crate) fn follows(&self, other: &Self) -> bool {
        let place = |o: &Self| (o.start_in_frame(), o.frequency_index);
        self.frame != other.frame || place(self) > place(other)
    }

    fn mu(&self) -> u32 {
        numerology(self.cell.scs_hz())
    }

    fn id(&self) -> OccasionId {
        // Above 120 kHz, t_id counts 120 kHz slots.
        let slot = convert(self.prach_slot(), self.mu(), self.mu().min(3));
        OccasionId::in_range(self.first_symbol(), slot, self.frequency_index, self.supplementary)
    }
}
