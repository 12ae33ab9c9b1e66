//! Writes the packets with which a DU asks for occasions and an RU answers.

use std::{cell::RefCell, collections::BTreeMap, io, rc::Rc, time::Duration};

use nrprach::{Complex32, schedule::Occasion};
use pcap_file::{
    DataLink,
    pcap::{PcapHeader, PcapPacket, PcapWriter},
    pcapng::{
        PcapNgWriter,
        blocks::{
            enhanced_packet::EnhancedPacketBlock, interface_description::InterfaceDescriptionBlock,
        },
    },
};

use super::{
    Address, Compression, Header, PRB, Request, SectionHeader, ecpri::Message, guard_subcarriers,
};
use crate::{Error, Result, error::invalid};

/// Addresses that no manufacturer has.
const DU: Address = Address([2, 0, 0, 0, 0, 1]);
const RU: Address = Address([2, 0, 0, 0, 0, 2]);

/// What an MTU of 1500 leaves for PRBs. Longer symbols are split.
const MAX_SAMPLE_BYTES: usize = 1500 - 18;

/// How long before an occasion its request is sent, and how long after a symbol its answer comes.
const REQUEST_LEAD_S: f64 = 300e-6;
const ANSWER_LAG_S: f64 = 100e-6;

/// How a capture is written.
#[derive(Clone)]
pub struct Form {
    pub is_pcapng: bool,
    pub compression: Compression,
    /// Whether each section has a `udCompHdr`.
    pub is_dynamic: bool,
    pub vlan: Option<u16>,
    /// One stream for each antenna.
    pub eaxc: Vec<u16>,
    /// The subcarriers before the sequence, unless they are k-bar.
    pub guard: Option<usize>,
}

enum File {
    Pcap(PcapWriter<Outbox>),
    PcapNg(PcapNgWriter<Outbox>),
}

/// The bytes that have been written and not yet taken.
#[derive(Clone, Default)]
struct Outbox(Rc<RefCell<Vec<u8>>>);

impl io::Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A message that waits for its turn.
struct Pending {
    is_control: bool,
    eaxc: u16,
    body: Vec<u8>,
}

pub struct Writer {
    file: File,
    outbox: Outbox,
    form: Form,
    carrier_scs_hz: u32,
    /// By time in nanoseconds, which puts the next occasion's request before this one's answers.
    pending: BTreeMap<u64, Vec<Pending>>,
    /// The next `ecpriSeqid` of each plane and stream.
    sequences: BTreeMap<(bool, u16), u8>,
    pub packets: u64,
    /// The values that saturate.
    pub clipped: u64,
}

fn failure(error: impl std::error::Error) -> Error {
    invalid!("cannot write a packet: {error}")
}

impl Writer {
    pub fn new(form: Form, carrier_scs_hz: u32) -> Result<Self> {
        let (header, outbox) = (PcapHeader::default(), Outbox::default());
        let out = outbox.clone();
        let file = if form.is_pcapng {
            let mut file = PcapNgWriter::new(out).map_err(failure)?;
            let interface = InterfaceDescriptionBlock::new(DataLink::ETHERNET, header.snaplen);
            file.write_pcapng_block(interface).map_err(failure)?;
            File::PcapNg(file)
        } else {
            File::Pcap(PcapWriter::with_header(out, header).map_err(failure)?)
        };
        let (pending, sequences) = Default::default();
        Ok(Self { file, outbox, form, carrier_scs_hz, pending, sequences, packets: 0, clipped: 0 })
    }

    /// Adds an occasion that starts `time_s` into the capture, and no earlier than the last.
    /// Its subcarriers are `[antenna][repetition][L]`.
    pub fn add(
        &mut self,
        occasion: &Occasion,
        time_s: f64,
        subcarriers: &[Complex32],
    ) -> Result<()> {
        let (cell, Form { compression, is_dynamic, .. }) = (occasion.cell(), self.form.clone());
        let mut request = Request::of(occasion, self.carrier_scs_hz)?;
        let guard = self.form.guard.map_or(guard_subcarriers(&cell, self.carrier_scs_hz), Ok)?;
        let prbs = (guard + cell.length()).div_ceil(PRB).max(request.section.prbs.into());
        request.section.prbs =
            prbs.try_into().map_err(|_| invalid!("a guard of {guard} needs over 255 PRBs"))?;
        request.section.id = (8 * occasion.time_index() + occasion.frequency_index()) as u16;
        request.compression = if is_dynamic { compression.header() } else { 0 };
        let ns = |seconds: f64| ((time_s + REQUEST_LEAD_S + seconds) * 1e9) as u64;
        self.flush(ns(-REQUEST_LEAD_S))?;

        let mut symbol = vec![Complex32::ZERO; prbs * PRB];
        let section_prbs = MAX_SAMPLE_BYTES / compression.prb_bytes();
        let antennas = subcarriers.chunks(cell.format().repetitions() * cell.length());
        for (&eaxc, antenna) in self.form.eaxc.iter().zip(antennas) {
            let asking = Pending { is_control: true, eaxc, body: request.bytes() };
            self.pending.entry(ns(-REQUEST_LEAD_S)).or_default().push(asking);
            for (repetition, sequence) in (0..).zip(antenna.chunks(cell.length())) {
                symbol[guard..][..sequence.len()].copy_from_slice(sequence);
                let header =
                    Header { symbol: request.header.symbol + repetition, ..request.header };
                let end_s = occasion.prefix().seconds()
                    + f64::from(repetition + 1) / f64::from(cell.scs_hz());
                for (part, values) in symbol.chunks(section_prbs * PRB).enumerate() {
                    let (start_prb, prbs) =
                        ((part * section_prbs) as u16, (values.len() / PRB) as u8);
                    let section = SectionHeader { start_prb, prbs, ..request.section };
                    let mut body = [header.bytes(), section.bytes()].concat();
                    body.extend(
                        is_dynamic.then_some([compression.header(), 0]).into_iter().flatten(),
                    );
                    self.clipped += compression.pack(values, &mut body);
                    let answer = Pending { is_control: false, eaxc, body };
                    self.pending.entry(ns(end_s + ANSWER_LAG_S)).or_default().push(answer);
                }
            }
        }
        Ok(())
    }

    /// Writes the messages before a time.
    fn flush(&mut self, before_ns: u64) -> Result<()> {
        let later = self.pending.split_off(&before_ns);
        for (ns, messages) in std::mem::replace(&mut self.pending, later) {
            for Pending { is_control, eaxc, body } in messages {
                let next = self.sequences.entry((is_control, eaxc)).or_default();
                let sequence = std::mem::replace(next, next.wrapping_add(1));
                let message = Message {
                    source: if is_control { DU } else { RU },
                    destination: Some(if is_control { RU } else { DU }),
                    is_control,
                    eaxc,
                    sequence,
                    fragment: 0,
                    is_last_fragment: true,
                    body: &body,
                    stated_bytes: body.len(),
                };
                self.write(Duration::from_micros(ns / 1000), &message.frame(self.form.vlan))?;
            }
        }
        Ok(())
    }

    fn write(&mut self, timestamp: Duration, frame: &[u8]) -> Result<()> {
        self.packets += 1;
        let (original_len, data) = (frame.len() as u32, frame.into());
        match &mut self.file {
            File::Pcap(file) => {
                let packet = PcapPacket::new(timestamp, original_len, frame).map_err(failure)?;
                file.write_packet(&packet).map(drop).map_err(failure)
            }
            File::PcapNg(file) => {
                let block =
                    EnhancedPacketBlock { timestamp, original_len, data, ..Default::default() };
                file.write_pcapng_block(block).map(drop).map_err(failure)
            }
        }
    }

    /// The file's next bytes.
    pub fn take(&mut self) -> Vec<u8> {
        self.outbox.0.take()
    }

    /// Writes what still waits.
    pub fn finish(&mut self) -> Result<()> {
        self.flush(u64::MAX)
    }
}
