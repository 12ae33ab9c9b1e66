//! How a file stores a sample. In memory, full scale is 1.

use std::path::Path;

use nrprach::Complex32;

use crate::text;

pub const INT16_FULL_SCALE: f32 = 32768.0;

/// SigMF's complex types, I then Q. Without `Be`, they are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Cf32,
    Ci16,
    Cf32Be,
    Ci16Be,
    Ci8,
    Cu8,
    Cf64,
    Cf64Be,
    Ci32,
    Ci32Be,
    Cu16,
    Cu16Be,
    Cu32,
    Cu32Be,
}

impl Encoding {
    pub const ALL: &[Self] = &[
        Self::Cf32,
        Self::Ci16,
        Self::Cf32Be,
        Self::Ci16Be,
        Self::Ci8,
        Self::Cu8,
        Self::Cf64,
        Self::Cf64Be,
        Self::Ci32,
        Self::Ci32Be,
        Self::Cu16,
        Self::Cu16Be,
        Self::Cu32,
        Self::Cu32Be,
    ];

    /// Its `core:datatype`, its names and its description.
    fn words(self) -> (&'static str, &'static [&'static str], &'static str) {
        match self {
            Self::Cf32 => {
                ("cf32_le", &["cf32", "fc32", "cf32-le"], "Little-endian float32, I then Q")
            }
            Self::Ci16 => (
                "ci16_le",
                &["ci16", "int16", "sc16", "cs16", "ci16-le"],
                "Little-endian int16, I then Q",
            ),
            Self::Cf32Be => ("cf32_be", &["cf32-be"], "Big-endian float32"),
            Self::Ci16Be => ("ci16_be", &["ci16-be"], "Big-endian int16"),
            Self::Ci8 => ("ci8", &["ci8", "int8", "sc8", "cs8"], "int8"),
            Self::Cu8 => ("cu8", &["cu8"], "uint8, with zero at 128"),
            Self::Cf64 => ("cf64_le", &["cf64", "fc64", "cf64-le"], "Little-endian float64"),
            Self::Cf64Be => ("cf64_be", &["cf64-be"], "Big-endian float64"),
            Self::Ci32 => ("ci32_le", &["ci32", "sc32", "cs32", "ci32-le"], "Little-endian int32"),
            Self::Ci32Be => ("ci32_be", &["ci32-be"], "Big-endian int32"),
            Self::Cu16 => ("cu16_le", &["cu16", "cu16-le"], "Little-endian uint16"),
            Self::Cu16Be => ("cu16_be", &["cu16-be"], "Big-endian uint16"),
            Self::Cu32 => ("cu32_le", &["cu32", "cu32-le"], "Little-endian uint32"),
            Self::Cu32Be => ("cu32_be", &["cu32-be"], "Big-endian uint32"),
        }
    }

    /// Its name, then the others that it goes by.
    pub fn names(self) -> &'static [&'static str] {
        self.words().1
    }

    pub fn description(self) -> &'static str {
        self.words().2
    }

    /// From a `core:datatype`. SigMF lets a type of single bytes name a byte order too.
    pub fn of_datatype(datatype: &str) -> Option<Self> {
        let datatype = datatype.to_lowercase().replace("8_le", "8").replace("8_be", "8");
        Self::ALL.iter().copied().find(|encoding| encoding.datatype() == datatype)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|encoding| encoding.names().contains(&name))
    }

    /// What a file's extension says, if anything.
    pub fn of_path(path: &Path) -> Option<Self> {
        match text::extension(path).as_str() {
            "cfile" => Some(Self::Cf32),
            extension => Self::named(extension),
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Cf32 | Self::Cf32Be | Self::Cf64 | Self::Cf64Be)
    }

    fn is_unsigned(self) -> bool {
        self.datatype().starts_with("cu")
    }

    fn is_big_endian(self) -> bool {
        self.datatype().ends_with("_be")
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Ci8 | Self::Cu8 => 2,
            Self::Ci16 | Self::Ci16Be | Self::Cu16 | Self::Cu16Be => 4,
            Self::Cf32 | Self::Cf32Be | Self::Ci32 | Self::Ci32Be | Self::Cu32 | Self::Cu32Be => 8,
            Self::Cf64 | Self::Cf64Be => 16,
        }
    }

    /// The value of `--sample-format`.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// SigMF's `core:datatype`.
    pub fn datatype(self) -> &'static str {
        self.words().0
    }

    pub fn with_other_byte_order(self) -> Self {
        let (own, other) = if self.is_big_endian() { ("_be", "_le") } else { ("_le", "_be") };
        Self::of_datatype(&self.datatype().replace(own, other)).unwrap_or(self)
    }

    /// Appends one of `count` interleaved antennas to `out`.
    pub fn decode(self, bytes: &[u8], antenna: usize, count: usize, out: &mut Vec<Complex32>) {
        // An unsigned value is a signed one with its top bit flipped.
        let flip = if self.is_unsigned() { i32::MIN } else { 0 };
        let scaled =
            |value: i32, bits: u32| (value << (32 - bits) ^ flip) as f32 / -(i32::MIN as f32);
        let lane = (antenna, count);
        match self {
            Self::Cf32 => decode(bytes, lane, f32::from_le_bytes, out),
            Self::Cf32Be => decode(bytes, lane, f32::from_be_bytes, out),
            Self::Cf64 => decode(bytes, lane, |part| f64::from_le_bytes(part) as f32, out),
            Self::Cf64Be => decode(bytes, lane, |part| f64::from_be_bytes(part) as f32, out),
            Self::Ci8 | Self::Cu8 => decode(bytes, lane, |[part]| scaled(part.into(), 8), out),
            Self::Ci16 | Self::Cu16 => {
                decode(bytes, lane, |part| scaled(i16::from_le_bytes(part).into(), 16), out);
            }
            Self::Ci16Be | Self::Cu16Be => {
                decode(bytes, lane, |part| scaled(i16::from_be_bytes(part).into(), 16), out);
            }
            Self::Ci32 | Self::Cu32 => {
                decode(bytes, lane, |part| scaled(i32::from_le_bytes(part), 32), out)
            }
            Self::Ci32Be | Self::Cu32Be => {
                decode(bytes, lane, |part| scaled(i32::from_be_bytes(part), 32), out);
            }
        }
    }

    /// Appends the samples to `out`, and counts the values that saturate.
    pub fn encode(self, samples: &[Complex32], out: &mut Vec<u8>) -> u64 {
        let (mut clipped, start, size) = (0, out.len(), self.bytes() / 2);
        let half = 1u64 << (8 * size - 1);
        let (full_scale, flip) = (half as f64, if self.is_unsigned() { half } else { 0 });
        let mut rounded = |value: f32| {
            let value = (f64::from(value) * full_scale).round();
            let kept = value.clamp(-full_scale, full_scale - 1.0);
            clipped += u64::from(kept != value);
            kept as i64 as u64 ^ flip
        };
        for value in samples.iter().flat_map(|sample| [sample.re, sample.im]) {
            match size {
                4 if self.is_float() => out.extend(value.to_le_bytes()),
                8 => out.extend(f64::from(value).to_le_bytes()),
                4 => out.extend((rounded(value) as u32).to_le_bytes()),
                2 => out.extend((rounded(value) as u16).to_le_bytes()),
                _ => out.push(rounded(value) as u8),
            }
        }
        if self.is_big_endian() {
            out[start..].chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        clipped
    }
}

fn decode<const N: usize>(
    bytes: &[u8],
    (antenna, count): (usize, usize),
    value: impl Fn([u8; N]) -> f32,
    out: &mut Vec<Complex32>,
) {
    let samples = bytes.as_chunks::<N>().0.as_chunks::<2>().0;
    let sample = |&[re, im]: &[[u8; N]; 2]| Complex32::new(value(re), value(im));
    if count == 1 {
        // Without a stride, the loop is vectorized.
        out.extend(samples.iter().map(sample));
    } else {
        out.extend(samples.chunks_exact(count).map(|all| sample(&all[antenna])));
    }
}

/// Swaps I and Q.
pub fn swap_iq(samples: &mut [Complex32]) {
    samples.iter_mut().for_each(|sample| *sample = Complex32::new(sample.im, sample.re));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_keeps_its_sign() {
        for (encoding, bytes) in [
            (Encoding::Ci8, &[0x40, 0x80][..]),
            (Encoding::Cu8, &[0xc0, 0]),
            (Encoding::Ci16, &[0, 0x40, 0, 0x80]),
            (Encoding::Cu32Be, &[0xc0, 0, 0, 0, 0, 0, 0, 0]),
        ] {
            let mut samples = Vec::new();
            encoding.decode(bytes, 0, 1, &mut samples);
            assert_eq!(samples, [Complex32::new(0.5, -1.0)], "{encoding:?}");
        }
    }
}
