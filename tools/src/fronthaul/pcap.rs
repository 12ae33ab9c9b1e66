//! The packets of a pcap or pcapng stream.

use std::{ops::Range, time::Duration};

use pcap_file::{
    DataLink,
    pcap::{PcapParseError, PcapParser, PcapTsResolution},
    pcapng::{
        Block, PcapNgParseError, PcapNgParser,
        blocks::{
            ENHANCED_PACKET_BLOCK, INTERFACE_DESCRIPTION_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK,
            SIMPLE_PACKET_BLOCK,
        },
    },
};

use crate::{
    capture::Stream,
    error::{Result, bail, ensure, invalid},
};

/// The limit on a packet or a block, and on all of a section's interface descriptions together.
const MAX_RECORD_BYTES: usize = 1 << 20;
const READ_BYTES: usize = 1 << 16;

pub struct Packet<'a> {
    pub link: DataLink,
    pub time: Duration,
    pub bytes: &'a [u8],
    /// Whether the snapshot length has cut it short.
    pub is_cut: bool,
}

enum Parser {
    BeforeHeader,
    Pcap(PcapParser),
    PcapNg { parser: PcapNgParser, interface_bytes: usize },
}

fn damaged(error: impl std::error::Error) -> crate::Error {
    let causes = std::iter::successors(error.source(), |cause| cause.source());
    let cause = causes.last().map_or(error.to_string(), ToString::to_string);
    invalid!("it is damaged ({cause:.200})")
}

/// `None` if the bytes end too early.
fn of_pcap<T>(parsed: Result<T, PcapParseError>) -> Result<Option<T>> {
    match parsed {
        Err(PcapParseError::IncompleteBuffer(..)) => Ok(None),
        parsed => parsed.map(Some).map_err(damaged),
    }
}

fn of_pcapng<T>(parsed: Result<T, PcapNgParseError>) -> Result<Option<T>> {
    match parsed {
        Err(PcapNgParseError::IncompleteBuffer(..)) => Ok(None),
        parsed => parsed.map(Some).map_err(damaged),
    }
}

impl Parser {
    /// Takes one record, and gives the bytes after it. `None` if it is not whole.
    fn take<'a>(
        &mut self,
        bytes: &'a [u8],
        visit: impl FnOnce(Packet),
    ) -> Result<Option<&'a [u8]>> {
        match self {
            Self::BeforeHeader if bytes.starts_with(&SECTION_HEADER_BLOCK.to_be_bytes()) => {
                Ok(of_pcapng(PcapNgParser::new(bytes))?.map(|(rest, parser)| {
                    *self = Self::PcapNg { parser, interface_bytes: 0 };
                    rest
                }))
            }
            Self::BeforeHeader => Ok(of_pcap(PcapParser::new(bytes))?.map(|(rest, parser)| {
                *self = Self::Pcap(parser);
                rest
            })),
            // Raw, because many writers exceed the snapshot length that they state.
            Self::Pcap(parser) => Ok(of_pcap(parser.next_raw_packet(bytes))?.map(|(rest, raw)| {
                let header = parser.header();
                let fraction = match header.ts_resolution {
                    PcapTsResolution::MicroSecond => Duration::from_micros(raw.ts_frac.into()),
                    PcapTsResolution::NanoSecond => Duration::from_nanos(raw.ts_frac.into()),
                };
                visit(Packet {
                    // The upper bits tell of a frame check sequence.
                    link: DataLink::from(u32::from(header.datalink) & 0xffff),
                    time: Duration::from_secs(raw.ts_sec.into()) + fraction,
                    bytes: &raw.data,
                    is_cut: raw.incl_len < raw.orig_len,
                });
                rest
            })),
            Self::PcapNg { parser, interface_bytes } => {
                let Some((rest, raw)) = of_pcapng(parser.next_raw_block(bytes))? else {
                    return Ok(None);
                };
                match raw.type_ {
                    SECTION_HEADER_BLOCK => *interface_bytes = 0,
                    INTERFACE_DESCRIPTION_BLOCK => *interface_bytes += bytes.len() - rest.len(),
                    ENHANCED_PACKET_BLOCK | SIMPLE_PACKET_BLOCK | PACKET_BLOCK => {
                        let block = raw.try_into_block(parser.state()).map_err(damaged)?;
                        let (interface, time, bytes, length) = match &block {
                            Block::EnhancedPacket(p) => {
                                (p.interface_id, p.timestamp, &p.data, p.original_len)
                            }
                            Block::Packet(p) => {
                                (p.interface_id.into(), p.timestamp, &p.data, p.original_len)
                            }
                            Block::SimplePacket(p) => (0, Duration::ZERO, &p.data, p.original_len),
                            _ => return Ok(Some(rest)),
                        };
                        let Some(interface) = parser.interfaces().get(interface as usize) else {
                            bail!("no block describes interface {interface}")
                        };
                        let is_cut = bytes.len() < length as usize;
                        visit(Packet { link: interface.linktype, time, bytes, is_cut });
                    }
                    _ => {}
                }
                ensure!(
                    *interface_bytes <= MAX_RECORD_BYTES,
                    "the interfaces' descriptions exceed the limit of 1 MiB"
                );
                Ok(Some(rest))
            }
        }
    }
}

pub struct Packets {
    pub stream: Stream,
    /// The bytes that have been read from it.
    taken: u64,
    parser: Parser,
    buffer: Vec<u8>,
    /// The buffer's bytes that are read and not yet parsed.
    unparsed: Range<usize>,
}

impl Packets {
    pub fn new(stream: Stream) -> Self {
        let buffer = vec![0; MAX_RECORD_BYTES + READ_BYTES];
        Self { stream, taken: 0, parser: Parser::BeforeHeader, buffer, unparsed: 0..0 }
    }

    /// Takes one record, and visits it if it is a packet. Says whether there was one.
    pub fn next(&mut self, mut visit: impl FnMut(Packet)) -> Result<bool> {
        loop {
            if let Some(rest) = self.parser.take(&self.buffer[self.unparsed.clone()], &mut visit)? {
                self.unparsed.start = self.unparsed.end - rest.len();
                return Ok(true);
            }
            let kept = self.unparsed.len();
            ensure!(kept < MAX_RECORD_BYTES, "its length is damaged, or over the limit of 1 MiB");
            if self.unparsed.start > 0 {
                self.buffer.copy_within(self.unparsed.clone(), 0);
                self.unparsed = 0..kept;
            }
            let count =
                self.stream.read_into(self.taken, &mut self.buffer[kept..][..READ_BYTES])?;
            if count == 0 {
                return Ok(false);
            }
            self.unparsed.end += count;
            self.taken += count as u64;
        }
    }

    /// After the last record, the bytes of a truncated one.
    pub fn leftover(&self) -> usize {
        self.unparsed.len()
    }
}
