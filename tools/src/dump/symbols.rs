//! The bytes of frequency-domain symbols.

use nrprach::Complex32;

use crate::capture::{INT16_FULL_SCALE, Layout};

#[derive(Clone, Copy)]
pub enum Packing {
    Plain(Layout),
    Bfp { width: u32 },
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
            Packing::Bfp { width } => self.subcarriers / 12 * (1 + 3 * width as usize),
        }
    }

    /// The sequence's subcarriers of every symbol.
    pub fn unpack(self, bytes: &[u8], length: usize) -> Vec<Complex32> {
        let (mut symbol, mut out) = (Vec::new(), Vec::new());
        for bytes in bytes.chunks_exact(self.bytes()) {
            symbol.clear();
            match self.packing {
                Packing::Plain(layout) => layout.decode(bytes, 0, &mut symbol),
                Packing::Bfp { width } => symbol.extend(unpack_bfp(bytes, width as usize)),
            }
            out.extend(&symbol[self.guard..][..length]);
        }
        out
    }
}

/// For plots only: the detector reads block floating point in place, and shows no subcarriers.
fn unpack_bfp(symbol: &[u8], width: usize) -> impl Iterator<Item = Complex32> {
    symbol.chunks_exact(1 + 3 * width).flat_map(move |prb| {
        let value = move |i: usize| {
            let bit = |n: usize| i32::from(prb[1 + n / 8] >> (7 - n % 8) & 1);
            let mantissa = (1..width).fold(-bit(i * width), |sum, n| 2 * sum + bit(i * width + n));
            (mantissa << (prb[0] & 15)) as f32 / INT16_FULL_SCALE
        };
        (0..12).map(move |k| Complex32::new(value(2 * k), value(2 * k + 1)))
    })
}
