//! The configuration tables of TS 38.211 clause 6.3.3.2.

mod fr1_paired;
mod fr1_unpaired;
mod fr2;

use std::fmt;

use super::{Band, set_bits};
use crate::{
    Format,
    error::{Result, error},
};

/// The kind of uplink carrier, which selects the configuration table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spectrum {
    /// FDD in FR1: table 6.3.3.2-2.
    Fr1Paired,
    /// A supplementary uplink: table 6.3.3.2-2, with RNTIs of its own.
    Fr1Supplementary,
    /// TDD in FR1: table 6.3.3.2-3.
    Fr1Unpaired,
    /// TDD in FR2: table 6.3.3.2-4.
    Fr2Unpaired,
    /// FDD in FR2-NTN: table 6.3.3.2-4.
    Fr2Paired,
}

impl Spectrum {
    /// That of a band's uplink. A band for the downlink only has none.
    pub fn of_band(band: Band) -> Result<Self> {
        const FR2_KHZ: u32 = 24_250_000;
        let Some(uplink) = band.uplink_khz else {
            return Err(error!(
                InvalidArgument,
                "band is {}, but that has no uplink",
                band.number()
            ));
        };
        Ok(match (band.downlink_khz.map(|downlink| downlink == uplink), uplink[0] >= FR2_KHZ) {
            (None, _) => Self::Fr1Supplementary,
            (Some(false), false) => Self::Fr1Paired,
            (Some(true), false) => Self::Fr1Unpaired,
            (Some(false), true) => Self::Fr2Paired,
            (Some(true), true) => Self::Fr2Unpaired,
        })
    }

    /// The rows of its table, by prach-ConfigurationIndex.
    pub fn configurations(self) -> &'static [Configuration] {
        match self {
            Self::Fr1Paired | Self::Fr1Supplementary => fr1_paired::ROWS,
            Self::Fr1Unpaired => fr1_unpaired::ROWS,
            Self::Fr2Unpaired | Self::Fr2Paired => fr2::ROWS,
        }
    }

    /// One row of its table.
    pub fn configuration(self, config_index: u32) -> Result<Configuration> {
        let rows = self.configurations();
        rows.get(config_index as usize).copied().ok_or_else(|| {
            let last = rows.len() - 1;
            error!(InvalidArgument, "config_index is {config_index}, but {self} allows 0 to {last}")
        })
    }

    pub(super) fn is_fr1(self) -> bool {
        !matches!(self, Self::Fr2Unpaired | Self::Fr2Paired)
    }

    pub(super) fn is_unpaired(self) -> bool {
        matches!(self, Self::Fr1Unpaired | Self::Fr2Unpaired)
    }

    /// The numerology in which the table counts: subframes, or 60 kHz slots.
    pub(super) fn table_mu(self) -> u32 {
        if self.is_fr1() { 0 } else { 2 }
    }

    /// The spacings of its carriers.
    pub(super) fn carrier_spacings_hz(self) -> &'static [u32] {
        match self {
            Self::Fr2Unpaired => &[60_000, 120_000, 480_000, 960_000],
            Self::Fr2Paired => &[60_000, 120_000],
            _ => &[15_000, 30_000, 60_000],
        }
    }

    /// The spacings of its short preambles of one length.
    pub fn short_spacings_hz(self, length: usize) -> &'static [u32] {
        match (self, length) {
            (Self::Fr2Unpaired, _) => {
                let all = Format::A1.spacings_hz(length);
                &all[all.partition_point(|&scs_hz| scs_hz < 60_000)..]
            }
            (Self::Fr2Paired, 139) => &[60_000, 120_000],
            (Self::Fr2Paired, _) => &[],
            (_, 139) => &[15_000, 30_000],
            (_, 571) => &[30_000],
            (_, 1151) => &[15_000],
            _ => &[],
        }
    }
}

impl fmt::Display for Spectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fr1Paired => "FR1 paired spectrum",
            Self::Fr1Supplementary => "a supplementary uplink",
            Self::Fr1Unpaired => "FR1 unpaired spectrum",
            Self::Fr2Unpaired => "FR2 unpaired spectrum",
            Self::Fr2Paired => "FR2 paired spectrum",
        })
    }
}

/// One row of a configuration table.
///
/// ```
/// use nrprach::{Format, schedule::Spectrum};
///
/// let row = Spectrum::Fr1Paired.configuration(108)?;
/// assert_eq!((row.format(), row.last_format()), (Format::A1, Format::B1));
/// assert!(row.slots().eq([4, 9]));
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    formats: [Format; 2],
    x: u8,
    /// Bit n stands for the number n, here and in `slots`.
    y: u64,
    slots: u64,
    start_symbol: u8,
    prach_slots: u8,
    occasions_per_slot: u8,
    duration_symbols: u8,
}

impl Configuration {
    /// The format, or the first of a mixed pair such as A1/B1.
    pub fn format(&self) -> Format {
        self.formats[0]
    }

    /// The format of each PRACH slot's last occasion, which differs only in a mixed pair.
    pub fn last_format(&self) -> Format {
        self.formats[1]
    }

    /// The configuration period x.
    pub fn period_frames(&self) -> u32 {
        self.x.into()
    }

    /// The frames y of each period that hold occasions.
    pub fn frames(&self) -> impl Iterator<Item = u32> + Clone + use<> {
        set_bits(self.y)
    }

    /// The subframes (FR1) or 60 kHz slots (FR2) of such a frame that hold occasions.
    pub fn slots(&self) -> impl Iterator<Item = u32> + Clone + use<> {
        set_bits(self.slots)
    }

    /// The first symbol l_0.
    pub fn start_symbol(&self) -> u32 {
        self.start_symbol.into()
    }

    /// The PRACH slots in each of [`slots`](Self::slots), if the spacing has room: 1 or 2.
    pub fn prach_slots(&self) -> u32 {
        self.prach_slots.into()
    }

    /// The occasions N_t in time per PRACH slot: 1 for long formats.
    pub fn occasions_per_slot(&self) -> u32 {
        self.occasions_per_slot.into()
    }

    /// The symbols N_dur from one occasion to the next: 0 for long formats.
    pub fn duration_symbols(&self) -> u32 {
        self.duration_symbols.into()
    }

    /// The row with another period, and its frames and slots moved cyclically.
    pub(super) fn moved(self, x: u32, frames: u32, slots: u32, slots_per_frame: u32) -> Self {
        let rotate = |set, by, modulus| set_bits(set).map(|n| 1u64 << ((n + by) % modulus)).sum();
        Self {
            x: x as u8,
            y: rotate(self.y, frames, x),
            slots: rotate(self.slots, slots, slots_per_frame),
            ..self
        }
    }
}

const fn bit_set(mut numbers: &[u8]) -> u64 {
    let mut set = 0;
    while let [first, rest @ ..] = numbers {
        set |= 1 << *first;
        numbers = rest;
    }
    set
}

/// Rows in the standard's column order. Where it has a dash, for long formats, they have 1.
macro_rules! rows {
    ($($index:literal $first:ident $(/ $last:ident)? $x:literal $y:tt $slots:tt
       $start:literal $prach_slots:literal $count:literal $duration:literal;)+) => {{
        let mut next = 0;
        &[$({
            next += 1;
            assert!($index + 1 == next, "rows are in order of index");
            let formats = [$crate::Format::$first $(, $crate::Format::$last)?];
            Configuration {
                formats: [formats[0], formats[formats.len() - 1]],
                x: $x,
                y: super::bit_set(&$y),
                slots: super::bit_set(&$slots),
                start_symbol: $start,
                prach_slots: $prach_slots,
                occasions_per_slot: $count,
                duration_symbols: $duration,
            }
        }),+]
    }};
}

use rows;
