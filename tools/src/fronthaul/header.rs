//! The two headers that the control plane and the user plane share.

const PAYLOAD_VERSION: u8 = 1;

/// The start of every uplink message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// `filterIndex`.
    pub filter: u8,
    /// `frameId`: the system frame number, modulo 256.
    pub frame: u8,
    /// `subframeId`.
    pub subframe: u8,
    /// `slotId`, in the subframe.
    pub slot: u8,
    /// `startSymbolId` or `symbolId`.
    pub symbol: u8,
}

impl Header {
    /// `None` for the downlink, and for what is no O-RAN header.
    pub(super) fn parse(body: &[u8]) -> Option<(Self, &[u8])> {
        let (&[first, frame, high, low], rest) = body.split_first_chunk()?;
        let (subframe, slot, symbol) = (high >> 4, (high & 15) << 2 | low >> 6, low & 63);
        let header = Self { filter: first & 15, frame, subframe, slot, symbol };
        (first >> 4 == PAYLOAD_VERSION && subframe < 10).then_some((header, rest))
    }

    pub(super) fn bytes(self) -> [u8; 4] {
        let Self { filter, frame, subframe, slot, symbol } = self;
        [PAYLOAD_VERSION << 4 | filter, frame, subframe << 4 | slot >> 2, slot << 6 | symbol]
    }

    /// The other filters are those of data, NB-IoT and LTE's format 4.
    pub(super) fn has_prach_filter(self) -> bool {
        matches!(self.filter, 1..=3 | 6 | 7)
    }
}

/// The start of every section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SectionHeader {
    /// `sectionId`, which an answer repeats from its request.
    pub id: u16,
    /// `rb`.
    pub skips_prbs: bool,
    /// `symInc`.
    pub is_next_symbol: bool,
    /// `startPrbc` or `startPrbu`.
    pub start_prb: u16,
    /// `numPrbc` or `numPrbu`. Zero means all.
    pub prbs: u8,
}

impl SectionHeader {
    pub(super) fn parse(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (word, rest) = bytes.split_first_chunk()?;
        let word = u32::from_be_bytes(*word);
        let header = Self {
            id: (word >> 20) as u16,
            skips_prbs: word >> 19 & 1 == 1,
            is_next_symbol: word >> 18 & 1 == 1,
            start_prb: (word >> 8 & 0x3ff) as u16,
            prbs: word as u8,
        };
        Some((header, rest))
    }

    pub(super) fn bytes(self) -> [u8; 4] {
        let flags = u32::from(self.skips_prbs) << 19 | u32::from(self.is_next_symbol) << 18;
        let prbs = u32::from(self.start_prb) << 8 | u32::from(self.prbs);
        (u32::from(self.id) << 20 | flags | prbs).to_be_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_has_its_bits() {
        let header =
            Header { filter: 0xb, frame: 0xa5, subframe: 9, slot: 0b101_110, symbol: 0b100_011 };
        let bytes = [0x1b, 0xa5, 0x9b, 0xa3];
        assert_eq!((header.bytes(), Header::parse(&bytes)), (bytes, Some((header, &[][..]))));
        for other in [[0x9b, 0, 0, 0], [0x2b, 0, 0, 0], [0x1b, 0, 0xa0, 0]] {
            assert_eq!(Header::parse(&other), None);
        }
        for (skips_prbs, is_next_symbol, second) in [(true, false, 0xca), (false, true, 0xc6)] {
            let section = SectionHeader {
                id: 0xabc,
                skips_prbs,
                is_next_symbol,
                start_prb: 0x2de,
                prbs: 0xf1,
            };
            let bytes = [0xab, second, 0xde, 0xf1];
            assert_eq!(
                (section.bytes(), SectionHeader::parse(&bytes)),
                (bytes, Some((section, &[][..])))
            );
        }
    }
}
