//! Captures of an O-RAN 7.2 fronthaul: the DU's requests and the RU's answers, read and written.
//!
//! ```text
//! pcap, ecpri              packets, and the messages in them
//! header, request, answer  O-RAN's fields; compression has its samples
//! slots                    keeps the PRACH's messages, and holds them for late ones
//! assembly                 turns one slot into occasions, with:
//!   streams                  the antennas, and the framing of each
//!   audit                    what disagrees with the cell
//!   pairing, grid            each section's occasion, and that occasion's subcarriers
//! reader, writer           the two ends
//! ```

mod answer;
mod assembly;
mod audit;
mod compression;
mod ecpri;
mod grid;
mod header;
mod pairing;
mod pcap;
mod problems;
mod reader;
mod request;
mod slots;
mod streams;
mod writer;

pub(crate) use self::{compression::PRB, reader::Reader};
pub use self::{
    compression::{Compression, MAX_WIDTH},
    ecpri::Address,
    header::{Header, SectionHeader},
    problems::{Kind, Place, Problem},
    reader::Summary,
    request::{Request, guard_subcarriers},
    writer::{Form, Writer},
};

/// What the user says about a packet capture. The rest is worked out.
#[derive(Clone, Default)]
pub struct Options {
    /// The PRACH's streams. With none, they are those that requests or filters mark.
    pub eaxc: Vec<u16>,
    /// The RU to read, unless it is the first that answers.
    pub ru_address: Option<Address>,
}

impl Options {
    pub fn is_given(&self) -> bool {
        !self.eaxc.is_empty() || self.ru_address.is_some()
    }
}
