//! Ethernet, VLAN tags and eCPRI: what surrounds an O-RAN message.

use std::{fmt, iter, str::FromStr};

use pcap_file::DataLink;

const ETHER_TYPE: u16 = 0xaefe;
/// 802.1Q, then the two outer tags that are in use.
const VLAN_TYPES: [u16; 3] = [0x8100, 0x88a8, 0x9100];
const MIN_FRAME_BYTES: usize = 60;
const REVISION: u8 = 1;
const IQ_DATA: u8 = 0;
const REAL_TIME_CONTROL: u8 = 2;

/// An Ethernet address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address(pub [u8; 6]);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|byte| format!("{byte:02x}")).join(":"))
    }
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let bytes = text.split([':', '-']).map(|byte| u8::from_str_radix(byte, 16).ok());
        let bytes = bytes.collect::<Option<Vec<_>>>().and_then(|bytes| bytes.try_into().ok());
        bytes.map(Self).ok_or("must be an Ethernet address, such as 02:00:00:00:00:02")
    }
}

/// One eCPRI message of the control plane or the user plane.
#[derive(Clone, Copy)]
pub struct Message<'a> {
    pub source: Address,
    /// Linux's "any" interface does not record it.
    pub destination: Option<Address>,
    pub is_control: bool,
    pub eaxc: u16,
    pub sequence: u8,
    /// Which part of a message that the transport has split, from 0.
    pub fragment: u8,
    pub is_last_fragment: bool,
    /// From the O-RAN header to the end of the frame, with any padding.
    pub body: &'a [u8],
    /// How long the eCPRI header says that the body is. Some RUs get that wrong.
    pub stated_bytes: usize,
}

pub fn is_known(link: DataLink) -> bool {
    matches!(link, DataLink::ETHERNET | DataLink::LINUX_SLL | DataLink::LINUX_SLL2)
}

/// The source, the destination and the payload of a frame that holds eCPRI.
fn open(link: DataLink, frame: &[u8]) -> Option<(Address, Option<Address>, &[u8])> {
    let address = |at| Some(Address(*frame.get(at..)?.first_chunk()?));
    let word = |at| Some(u16::from_be_bytes(*frame.get(at..)?.first_chunk()?));
    let (source, destination, mut ether_type, mut start) = match link {
        DataLink::ETHERNET => (address(6)?, address(0), word(12)?, 14),
        DataLink::LINUX_SLL => (address(6)?, None, word(14)?, 16),
        DataLink::LINUX_SLL2 => (address(12)?, None, word(0)?, 20),
        _ => return None,
    };
    while VLAN_TYPES.contains(&ether_type) {
        (ether_type, start) = (word(start + 2)?, start + 4);
    }
    (ether_type == ETHER_TYPE).then_some((source, destination, frame.get(start..)?))
}

/// A frame's messages: one, or several that are concatenated.
pub fn messages(link: DataLink, frame: &[u8]) -> impl Iterator<Item = Message<'_>> {
    let mut opened = open(link, frame);
    iter::from_fn(move || {
        loop {
            let (source, destination, bytes) = opened.take()?;
            let (&[first, kind, size_high, size_low, high, low, sequence, fragment], mut body) =
                bytes.split_first_chunk()?;
            let size = usize::from(u16::from_be_bytes([size_high, size_low]));
            let stated_bytes = size.saturating_sub(4);
            if first & 1 == 1 {
                let rest = bytes.get((4 + size).next_multiple_of(4)..);
                opened = rest.map(|rest| (source, destination, rest));
                body = body.get(..stated_bytes).unwrap_or(body);
            }
            if first >> 4 == REVISION && matches!(kind, IQ_DATA | REAL_TIME_CONTROL) {
                return Some(Message {
                    source,
                    destination,
                    is_control: kind == REAL_TIME_CONTROL,
                    eaxc: u16::from_be_bytes([high, low]),
                    sequence,
                    fragment: fragment & 0x7f,
                    is_last_fragment: fragment >> 7 == 1,
                    body,
                    stated_bytes,
                });
            }
        }
    })
}

impl Message<'_> {
    /// The Ethernet frame that carries it alone.
    pub fn frame(&self, vlan: Option<u16>) -> Vec<u8> {
        let mut frame = [self.destination.unwrap_or(Address([0xff; 6])).0, self.source.0].concat();
        frame
            .extend(vlan.into_iter().flat_map(|id| [VLAN_TYPES[0], id]).flat_map(u16::to_be_bytes));
        frame.extend(ETHER_TYPE.to_be_bytes());
        frame.extend([REVISION << 4, if self.is_control { REAL_TIME_CONTROL } else { IQ_DATA }]);
        frame.extend((self.stated_bytes as u16 + 4).to_be_bytes());
        frame.extend(self.eaxc.to_be_bytes());
        frame.extend([self.sequence, u8::from(self.is_last_fragment) << 7 | self.fragment]);
        frame.extend(self.body);
        frame.resize(frame.len().max(MIN_FRAME_BYTES), 0);
        frame
    }
}
