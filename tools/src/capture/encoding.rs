//! How a file stores a sample. In memory, full scale is 1.

use std::path::Path;

use nrprach::Complex32;

use crate::text;

pub const INT16_FULL_SCALE: f32 = 32768.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Cf32,
    Ci16,
    Cf32Be,
    Ci16Be,
}

impl Encoding {
    pub const ALL: &[Self] = &[Self::Cf32, Self::Ci16, Self::Cf32Be, Self::Ci16Be];

    /// Its name, then the others that it goes by.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Cf32 => &["cf32", "fc32", "cf32-le"],
            Self::Ci16 => &["ci16", "int16", "sc16", "cs16", "ci16-le"],
            Self::Cf32Be => &["cf32-be"],
            Self::Ci16Be => &["ci16-be"],
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Cf32 => "Little-endian float32, I then Q",
            Self::Ci16 => "Little-endian int16, I then Q",
            Self::Cf32Be => "Big-endian float32",
            Self::Ci16Be => "Big-endian int16",
        }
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
        matches!(self, Self::Cf32 | Self::Cf32Be)
    }

    pub fn bytes(self) -> usize {
        if self.is_float() { 8 } else { 4 }
    }

    /// The value of `--sample-format`.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// SigMF's `core:datatype`.
    pub fn datatype(self) -> &'static str {
        match self {
            Self::Cf32 => "cf32_le",
            Self::Ci16 => "ci16_le",
            Self::Cf32Be => "cf32_be",
            Self::Ci16Be => "ci16_be",
        }
    }

    pub fn with_other_byte_order(self) -> Self {
        match self {
            Self::Cf32 => Self::Cf32Be,
            Self::Ci16 => Self::Ci16Be,
            Self::Cf32Be => Self::Cf32,
            Self::Ci16Be => Self::Ci16,
        }
    }

    /// Appends one of `count` interleaved antennas to `out`.
    pub fn decode(self, bytes: &[u8], antenna: usize, count: usize, out: &mut Vec<Complex32>) {
        let scaled = |value: i16| f32::from(value) / INT16_FULL_SCALE;
        let lane = (antenna, count);
        match self {
            Self::Cf32 => decode(bytes, lane, f32::from_le_bytes, out),
            Self::Cf32Be => decode(bytes, lane, f32::from_be_bytes, out),
            Self::Ci16 => decode(bytes, lane, |part| scaled(i16::from_le_bytes(part)), out),
            Self::Ci16Be => decode(bytes, lane, |part| scaled(i16::from_be_bytes(part)), out),
        }
    }

    /// Appends the samples to `out`, and counts the values that saturate.
    pub fn encode(self, samples: &[Complex32], out: &mut Vec<u8>) -> u64 {
        let mut clipped = 0;
        let mut rounded = |value: f32| {
            let value = (value * INT16_FULL_SCALE).round();
            clipped += u64::from(value != f32::from(value as i16));
            value as i16
        };
        for value in samples.iter().flat_map(|sample| [sample.re, sample.im]) {
            match self {
                Self::Cf32 => out.extend(value.to_le_bytes()),
                Self::Cf32Be => out.extend(value.to_be_bytes()),
                Self::Ci16 => out.extend(rounded(value).to_le_bytes()),
                Self::Ci16Be => out.extend(rounded(value).to_be_bytes()),
            }
        }
        clipped
    }

    /// The byte order that makes these bytes look like a signal, or `None` if floats fit neither.
    ///
    /// In the wrong order, an integer's low byte leads, which makes it large, and a float gets
    /// an absurd exponent.
    pub fn likely_order(self, bytes: &[u8]) -> Option<Self> {
        let other = self.with_other_byte_order();
        let [own, swapped] = [self, other].map(|encoding| {
            let mut samples = Vec::new();
            encoding.decode(bytes, 0, 1, &mut samples);
            let sizes = samples.iter().map(|sample| f64::from(sample.l1_norm()));
            let sizes: Vec<_> = sizes.filter(|&size| size != 0.0).collect();
            let absurd = |size| f64::from(u8::from(!(1e-20..1e10).contains(&size)));
            let oddness =
                sizes.iter().map(|&size| if self.is_float() { absurd(size) } else { size });
            oddness.sum::<f64>() / sizes.len().max(1) as f64
        });
        if !self.is_float() {
            Some(if swapped < own / 2.0 { other } else { self })
        } else if own < 0.2 {
            Some(self)
        } else {
            (swapped < 0.2).then_some(other)
        }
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
pub fn swap(samples: &mut [Complex32]) {
    samples.iter_mut().for_each(|sample| *sample = Complex32::new(sample.im, sample.re));
}
