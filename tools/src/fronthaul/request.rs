//! Section type 3 of the control plane, with which a DU asks for an occasion.

use nrprach::{
    Cell, Format,
    schedule::{Carrier, Occasion, Time},
    waveform::Placement,
};

use super::{
    PRB,
    header::{Header, SectionHeader},
};

const SECTION_TYPE: u8 = 3;
/// T_c in O-RAN's unit of time, T_s = 1 / 30.72 MHz.
const TC_PER_TS: u32 = 64;
/// A 15 kHz symbol with its prefix.
const SYMBOL_TS: u32 = 2192;
/// `frameStructure`'s upper half for an FFT of 4096. It is the RU's affair, and never checked.
const FFT_4096: u8 = 0xc0;

/// One section, with its message's common fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The filter, the slot and this section's first symbol.
    pub header: Header,
    /// The PRBs, which are 12 subcarriers of the PRACH's own spacing.
    pub section: SectionHeader,
    /// `timeOffset`, in T_s from the start of the slot.
    pub time_offset: u16,
    /// `frameStructure`.
    pub frame_structure: u8,
    /// `cpLength`, which the RU skips after `timeOffset`.
    pub cp_length: u16,
    /// `udCompHdr`, which is 0 where the compression is static.
    pub compression: u8,
    /// `numSymbol`.
    pub symbols: u8,
    /// `freqOffset`: the first PRB's lowest subcarrier, in half subcarriers from the carrier's 0 Hz.
    pub freq_offset: i32,
}

/// μ of a spacing. Long formats count in 15 kHz symbols.
pub(super) fn numerology(scs_hz: u32) -> u32 {
    (scs_hz / 15_000).max(1).ilog2()
}

/// The numerology in which `slotId` counts: the higher of the carrier's and the PRACH's.
pub(super) fn slot_numerology(cell: &Cell, carrier_scs_hz: u32) -> u32 {
    numerology(cell.scs_hz().max(carrier_scs_hz))
}

/// `filterIndex`.
pub(super) fn filter(cell: &Cell) -> u8 {
    match (cell.length(), cell.scs_hz()) {
        (839, 1_250) => 1,
        (839, _) => 2,
        (1151, 15_000) => 6,
        (571, 30_000) => 7,
        _ => 3,
    }
}

/// The lower half of `frameStructure`.
pub(super) fn spacing_code(cell: &Cell) -> u8 {
    match cell.scs_hz() {
        1_250 => 12,
        5_000 => 14,
        scs_hz => numerology(scs_hz) as u8,
    }
}

/// The symbols from one occasion of a short format to the next.
pub(super) fn occasion_symbols(format: Format) -> u32 {
    format.repetitions() as u32
        + match format {
            Format::C0 => 1,
            Format::C2 => 2,
            _ => 0,
        }
}

/// A time in T_s, rounded down.
pub(super) fn in_ts(time: Time) -> u32 {
    time.tc() / TC_PER_TS
}

/// k-bar: the subcarriers of an occasion's first PRB that lie below the sequence.
pub fn guard_subcarriers(cell: &Cell, carrier_scs_hz: u32) -> nrprach::Result<usize> {
    // It is the same on any carrier, and the widest has room for every occasion.
    let prbs = 275;
    let first = Carrier::new(carrier_scs_hz, prbs).first_subcarrier(cell, 0)?;
    let edge = -6.0 * f64::from(prbs * carrier_scs_hz) / f64::from(cell.scs_hz());
    Ok((first - edge).round() as usize)
}

/// Skips the extensions behind a section.
fn after_extensions(mut bytes: &[u8], mut has_more: bool) -> Option<&[u8]> {
    while has_more {
        let &[first, high, low] = bytes.first_chunk()?;
        let has_long_length = matches!(first & 0x7f, 11 | 19 | 20);
        let words = if has_long_length { u16::from_be_bytes([high, low]) } else { high.into() };
        (bytes, has_more) = (bytes.get(4 * usize::from(words.max(1))..)?, first >> 7 == 1);
    }
    Some(bytes)
}

impl Request {
    /// What a DU should send for an occasion. The prefix is in `timeOffset`, as DUs have it.
    pub fn of(occasion: &Occasion, carrier_scs_hz: u32) -> nrprach::Result<Self> {
        let cell = occasion.cell();
        let (mu, own_mu) = (slot_numerology(&cell, carrier_scs_hz), numerology(cell.scs_hz()));
        let (slot, start) = if mu > own_mu {
            (occasion.slot(), in_ts(occasion.start_in_slot() + occasion.prefix()))
        } else {
            let slot = occasion.prach_slot();
            (slot, sequence_start_ts(&cell, slot, occasion.first_symbol())?)
        };
        let guard = guard_subcarriers(&cell, carrier_scs_hz)? as f64;
        let prefix_symbols = in_ts(occasion.prefix()) / SYMBOL_TS;
        let prbs = (occasion.size_rb() * carrier_scs_hz).div_ceil(cell.scs_hz());
        Ok(Self {
            header: Header {
                filter: filter(&cell),
                frame: occasion.frame() as u8,
                subframe: occasion.subframe() as u8,
                slot: (slot % (1 << mu)) as u8,
                symbol: (occasion.first_symbol()
                    + if cell.format().is_long() { prefix_symbols } else { 0 })
                    as u8,
            },
            section: SectionHeader { prbs: prbs as u8, ..SectionHeader::default() },
            time_offset: start as u16,
            frame_structure: FFT_4096 | spacing_code(&cell),
            cp_length: 0,
            compression: 0,
            symbols: cell.format().repetitions() as u8,
            freq_offset: (2.0 * (occasion.first_subcarrier() - guard)).round() as i32,
        })
    }

    /// The code of the subcarrier spacing in `frameStructure`.
    pub fn spacing_code(&self) -> u8 {
        self.frame_structure & 15
    }

    /// `freqOffset`'s units in so many PRBs.
    pub(super) fn half_subcarriers(prbs: usize) -> i32 {
        (2 * PRB * prbs) as i32
    }

    /// Whether the bytes after a control message's header are of section type 3.
    pub(super) fn is_in(bytes: &[u8]) -> bool {
        bytes.get(1) == Some(&SECTION_TYPE)
    }

    /// The sections of such a message, or `None` if it ends too early.
    pub(super) fn parse(mut header: Header, bytes: &[u8]) -> Option<Vec<Self>> {
        let (&[count, _, t1, t0, frame_structure, c1, c0, compression], mut rest) =
            bytes.split_first_chunk()?;
        let mut all = Vec::<Self>::new();
        for _ in 0..count {
            let (section, fields) = SectionHeader::parse(rest)?;
            let (&[_, symbols, beam, _, f2, f1, f0, _], tail) = fields.split_first_chunk()?;
            rest = after_extensions(tail, beam >> 7 == 1)?;
            if section.is_next_symbol {
                let step = all.last().map_or(1, |previous| previous.symbols);
                header.symbol = header.symbol.saturating_add(step);
            }
            all.push(Self {
                header,
                section,
                time_offset: u16::from_be_bytes([t1, t0]),
                frame_structure,
                cp_length: u16::from_be_bytes([c1, c0]),
                compression,
                symbols: symbols & 15,
                freq_offset: i32::from_be_bytes([f2, f1, f0, 0]) >> 8,
            });
        }
        Some(all)
    }

    /// The message that holds it alone: all subcarriers, no beam and no extension.
    pub(super) fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::from(self.header.bytes());
        bytes.extend([1, SECTION_TYPE]);
        bytes.extend(self.time_offset.to_be_bytes());
        bytes.push(self.frame_structure);
        bytes.extend(self.cp_length.to_be_bytes());
        bytes.push(self.compression);
        bytes.extend(self.section.bytes());
        bytes.extend([0xff, 0xf0 | self.symbols, 0, 0]);
        bytes.extend((self.freq_offset << 8).to_be_bytes());
        bytes
    }
}

/// The end of a preamble's prefix, in T_s from the start of its PRACH slot.
pub(super) fn sequence_start_ts(
    cell: &Cell,
    prach_slot: u32,
    first_symbol: u32,
) -> nrprach::Result<u32> {
    // At one sample per T_c, every time is whole.
    let placement = Placement::at_symbol(cell, Time::TC_PER_SECOND, 0.0, prach_slot, first_symbol)?;
    Ok((placement.start_samples() + placement.prefix_samples()) as u32 / TC_PER_TS)
}
