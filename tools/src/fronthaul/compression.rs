//! The 12 subcarriers of a PRB as O-RAN packs them. In memory, full scale is 1.

use std::fmt;

use nrprach::Complex32;

/// The subcarriers of a PRB.
pub const PRB: usize = 12;

/// The widest value.
pub const MAX_WIDTH: u32 = 16;

/// Values are two's complement, most significant bit first, I then Q. A width is 1 to 16 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compression {
    /// Full scale is 2^(width - 1).
    None(u32),
    /// Block floating point: each PRB starts with its exponent. Full scale is 32768.
    Bfp(u32),
}

impl Compression {
    /// Every method and width, the usual ones first.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let widths = [9, 16, 14, 12, 8, 10, 11, 13, 15, 7, 6, 5, 4, 3, 2, 1];
        widths.into_iter().flat_map(|width| [Self::Bfp(width), Self::None(width)])
    }

    /// What a `udCompHdr` says, unless it names another method.
    pub fn of_header(byte: u8) -> Option<Self> {
        let width = if byte >> 4 == 0 { MAX_WIDTH } else { u32::from(byte >> 4) };
        match byte & 15 {
            0 => Some(Self::None(width)),
            1 => Some(Self::Bfp(width)),
            _ => None,
        }
    }

    /// Its `udCompHdr`.
    pub fn header(self) -> u8 {
        (self.width() as u8 & 15) << 4 | self.exponent_bytes() as u8
    }

    /// Its name in JSON.
    pub fn method(self) -> &'static str {
        match self {
            Self::None(_) => "none",
            Self::Bfp(_) => "bfp",
        }
    }

    /// The bits of I, and of Q.
    pub fn width(self) -> u32 {
        let (Self::None(width) | Self::Bfp(width)) = self;
        width
    }

    fn exponent_bytes(self) -> usize {
        matches!(self, Self::Bfp(_)).into()
    }

    /// The bytes of one PRB.
    pub fn prb_bytes(self) -> usize {
        self.exponent_bytes() + 3 * self.width() as usize
    }

    fn full_scale(self) -> f32 {
        match self {
            Self::None(width) => (1 << (width - 1)) as f32,
            Self::Bfp(_) => 32768.0,
        }
    }

    /// Appends the subcarriers of whole PRBs to `out`.
    pub fn unpack(self, bytes: &[u8], out: &mut Vec<Complex32>) {
        let width = self.width() as usize;
        // With room behind the last value, each is one load and two shifts.
        let mut padded = [0; 3 * MAX_WIDTH as usize + 4];
        for prb in bytes.chunks_exact(self.prb_bytes()) {
            let (exponent, values) = prb.split_at(self.exponent_bytes());
            let scale = (1 << exponent.first().map_or(0, |e| e & 15)) as f32 / self.full_scale();
            padded[..values.len()].copy_from_slice(values);
            let value = |i: usize| {
                let (byte, bit) = (i * width / 8, i * width % 8);
                let word = *padded[byte..].first_chunk().expect("the padding holds a word");
                (i32::from_be_bytes(word) << bit >> (32 - width)) as f32 * scale
            };
            out.extend((0..PRB).map(|k| Complex32::new(value(2 * k), value(2 * k + 1))));
        }
    }

    /// Appends whole PRBs to `out`, and counts the values that saturate.
    pub fn pack(self, subcarriers: &[Complex32], out: &mut Vec<u8>) -> u64 {
        let width = self.width();
        let most = ((1 << (width - 1)) - 1) as f32;
        let fits = |value: f32| (-most - 1.0..=most).contains(&value);
        let mut clipped = 0;
        for prb in subcarriers.chunks_exact(PRB) {
            let values = |exponent: u32| {
                let scale = self.full_scale() / (1 << exponent) as f32;
                prb.iter().flat_map(|z| [z.re, z.im]).map(move |value| (value * scale).round())
            };
            let mut exponent = 0;
            if let Self::Bfp(_) = self {
                // A receiver expands to int16, so no exponent may go beyond that.
                while exponent < MAX_WIDTH - width && !values(exponent).all(fits) {
                    exponent += 1;
                }
                out.push(exponent as u8);
            }
            let (mut pending, mut bits) = (0u32, 0);
            for value in values(exponent) {
                clipped += u64::from(!fits(value));
                let value = value.clamp(-most - 1.0, most) as i32 as u32;
                (pending, bits) = (pending << width | value & ((1 << width) - 1), bits + width);
                while bits >= 8 {
                    bits -= 8;
                    out.push((pending >> bits) as u8);
                }
            }
        }
        clipped
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None(width) => write!(f, "{width}-bit uncompressed"),
            Self::Bfp(width) => write!(f, "{width}-bit BFP"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The start of a PRB whose first subcarrier is this, in steps of int16, and its clipped values.
    fn packed(compression: Compression, re: f32, im: f32) -> (Vec<u8>, u64) {
        let (mut prb, mut bytes) = ([Complex32::ZERO; PRB], Vec::new());
        prb[0] = Complex32::new(re, im) / 32768.0;
        let clipped = compression.pack(&prb, &mut bytes);
        assert_eq!(bytes.len(), compression.prb_bytes());
        (bytes[..3].to_vec(), clipped)
    }

    #[test]
    fn a_block_takes_the_least_exponent_that_holds_it() {
        for (re, im, bytes, clipped) in [
            (127.0, -128.0, [0, 0x7f, 0x80], 0),
            (128.0, 2.0, [1, 0x40, 0x01], 0),
            (4.0, -130.0, [1, 0x02, 0xbf], 0),
            (32512.0, -32768.0, [8, 0x7f, 0x80], 0),
            (32768.0, -40000.0, [8, 0x7f, 0x80], 2),
        ] {
            assert_eq!(packed(Compression::Bfp(8), re, im), (bytes.into(), clipped), "{re}");
        }
        assert_eq!(packed(Compression::None(12), 16.0, -32.0), (vec![0x00, 0x1f, 0xfe], 0));
    }

    #[test]
    fn a_header_gives_the_width_and_the_method() {
        for (byte, compression) in [
            (0x91, Compression::Bfp(9)),
            (0x01, Compression::Bfp(16)),
            (0xc0, Compression::None(12)),
            (0, Compression::None(16)),
        ] {
            assert_eq!(
                (compression.header(), Compression::of_header(byte)),
                (byte, Some(compression))
            );
        }
        assert_eq!(Compression::of_header(0x93), None);
    }
}
