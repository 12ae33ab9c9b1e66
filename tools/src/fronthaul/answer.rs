//! The user plane's messages, and how to tell their framing from their lengths.

use std::{cmp::Reverse, fmt};

use super::{
    Compression,
    header::{Header, SectionHeader},
};

/// An uplink message of the user plane.
pub struct Answer {
    pub eaxc: u16,
    pub header: Header,
    /// Seconds after the capture's first packet.
    pub time_s: f64,
    /// From the first section to the end of the frame.
    pub bytes: Vec<u8>,
    /// How many of them the eCPRI header counts.
    pub stated_bytes: usize,
    /// Whether the snapshot length has cut it short.
    pub is_cut: bool,
}

/// What lies between a section's header and its samples. No packet says which it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Framing {
    /// A `udCompHdr` that gives the compression, and a reserved byte.
    Dynamic,
    /// Nothing: both ends are configured with the compression.
    Static(Compression),
    /// The two bytes are there, but do not give the compression.
    Blank(Compression),
}

/// Some PRBs of one symbol.
#[derive(Clone, Copy)]
pub struct Section<'a> {
    pub id: u16,
    pub symbol: u32,
    pub start_prb: usize,
    pub compression: Compression,
    pub bytes: &'a [u8],
}

impl Section<'_> {
    pub fn prbs(&self) -> usize {
        self.bytes.len() / self.compression.prb_bytes()
    }
}

impl Answer {
    /// The sections, if this framing makes them end where the message does.
    /// `all_prbs` is what a `numPrbu` of 0 stands for.
    pub fn sections(&self, framing: Framing, all_prbs: usize) -> Option<Vec<Section<'_>>> {
        let (mut rest, mut symbol) = (&self.bytes[..], u32::from(self.header.symbol));
        let mut sections = Vec::new();
        loop {
            let (header, after) = SectionHeader::parse(rest)?;
            let (compression, samples) = match framing {
                Framing::Dynamic => (Compression::of_header(*after.first()?)?, after.get(2..)?),
                Framing::Static(compression) => (compression, after),
                Framing::Blank(compression) => (compression, after.get(2..)?),
            };
            let (start_prb, prbs) = match header.prbs {
                _ if header.skips_prbs || self.is_cut => return None,
                0 if sections.is_empty() => (0, all_prbs),
                0 => return None,
                prbs => (header.start_prb.into(), prbs.into()),
            };
            let bytes;
            (bytes, rest) = samples.split_at_checked(prbs * compression.prb_bytes())?;
            symbol += u32::from(header.is_next_symbol);
            sections.push(Section { id: header.id, symbol, start_prb, compression, bytes });
            if rest.is_empty() || self.bytes.len() - rest.len() == self.stated_bytes {
                return Some(sections);
            }
        }
    }
}

impl Framing {
    /// The framing that fits most of a stream's answers, if one fits any. Among equals it is the
    /// one that needs fewest sections, since a wrong one takes samples for headers.
    pub(super) fn infer(answers: &[&Answer], all_prbs: usize) -> Option<Self> {
        let merit = |framing| {
            let fitting = answers.iter().filter_map(|answer| answer.sections(framing, all_prbs));
            fitting.fold((Reverse(0), 0), |(Reverse(count), total), sections| {
                (Reverse(count + 1), total + sections.len())
            })
        };
        let all = [Self::Dynamic].into_iter().chain(Compression::all().map(Self::Static));
        let all = all.chain(Compression::all().map(Self::Blank));
        let judged = all.map(|framing| (merit(framing), framing));
        judged.filter(|(merit, _)| merit.1 > 0).min_by_key(|(merit, _)| *merit).map(|best| best.1)
    }
}

impl fmt::Display for Framing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dynamic => "as udCompHdr says",
            Self::Static(_) => "by the packets' lengths, without udCompHdr",
            Self::Blank(_) => "by the packets' lengths, whatever udCompHdr says",
        })
    }
}
