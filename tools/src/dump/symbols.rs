//! The bytes of frequency-domain symbols.

use nrprach::Complex32;

use crate::{
    capture::{Layout, swap_iq},
    fronthaul::{Compression, PRB},
};

#[derive(Clone, Copy)]
pub enum Packing {
    Plain(Layout),
    /// Whole PRBs, as on an O-RAN fronthaul.
    Prbs {
        compression: Compression,
        swap_iq: bool,
    },
}

/// The form of a dump's symbols.
#[derive(Clone, Copy)]
pub struct Symbols {
    pub packing: Packing,
    pub guard: usize,
    pub subcarriers: usize,
}

impl Symbols {
    pub fn bytes(self) -> usize {
        match self.packing {
            Packing::Plain(layout) => self.subcarriers * layout.stride(),
            Packing::Prbs { compression, .. } => self.subcarriers / PRB * compression.prb_bytes(),
        }
    }

    /// The sequence's subcarriers of every symbol.
    pub fn unpack(self, bytes: &[u8], length: usize) -> Vec<Complex32> {
        let (mut symbol, mut out) = (Vec::new(), Vec::new());
        for bytes in bytes.chunks_exact(self.bytes()) {
            symbol.clear();
            match self.packing {
                Packing::Plain(layout) => layout.decode(bytes, 0, &mut symbol),
                Packing::Prbs { compression, swap_iq: is_swapped } => {
                    compression.unpack(bytes, &mut symbol);
                    if is_swapped {
                        swap_iq(&mut symbol);
                    }
                }
            }
            out.extend(&symbol[self.guard..][..length]);
        }
        out
    }
}
