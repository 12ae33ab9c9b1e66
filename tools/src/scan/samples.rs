//! One antenna's samples: how they are stored, and the stretch of them that is in memory.

use std::{borrow::Cow, ops::Range};

use nrprach::Complex32;

use super::band::sliding_sums;
use crate::{
    Result,
    capture::{Capture, Encoding},
    error::bail,
};

/// No sample is larger. Its square must not overflow in a sum.
pub const MAX_MAGNITUDE: f32 = 1e10;

/// The bytes that are read at once.
const READ_BYTES: usize = 4 << 20;

/// Another sample type must describe the bytes in this much less of their size, and save so many bits
/// of each value. Heavy clipping saves nearly as many if it is read with the other sign.
const TYPE_MARGIN: f64 = 0.04;
const TYPE_MARGIN_BITS: f64 = 0.8;

/// Samples that are not held are zero.
#[derive(Clone, Default)]
pub struct Segment {
    pub first: i64,
    pub samples: Vec<Complex32>,
    /// Where the recording ends, as far as that is known.
    pub end: i64,
}

impl Segment {
    pub fn get(&self, start: i64, count: usize) -> Cow<'_, [Complex32]> {
        let held = |sample: i64| (sample - self.first).clamp(0, self.samples.len() as i64) as usize;
        let part = &self.samples[held(start)..held(start + count as i64)];
        if part.len() == count {
            return part.into();
        }
        let mut padded =
            vec![Complex32::ZERO; (self.first - start).clamp(0, count as i64) as usize];
        padded.extend(part);
        padded.resize(count, Complex32::ZERO);
        padded.into()
    }

    pub fn span(&self) -> Range<i64> {
        self.first..self.first + self.samples.len() as i64
    }

    /// A copy of the samples up to `reach` from one.
    pub fn around(&self, middle: i64, reach: usize) -> Self {
        let first = middle - reach as i64;
        Self { first, samples: self.get(first, 2 * reach).into_owned(), end: self.end }
    }

    /// The energy and the middle of the loudest `width` samples among some.
    pub fn loudest(&self, samples: Range<i64>, width: usize) -> (f64, i64) {
        const STEPS: usize = 4;
        let step = width.div_ceil(STEPS);
        let held =
            self.get(samples.start, ((samples.end - samples.start) as usize).max(STEPS * step));
        let energy =
            |part: &[Complex32]| f64::from(part.iter().map(Complex32::norm_sqr).sum::<f32>());
        let energies = Vec::from_iter(held.chunks(step).map(energy));
        let middles = (samples.start + width as i64 / 2..).step_by(step);
        sliding_sums(&energies, STEPS)
            .zip(middles)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default()
    }

    /// Drops what lies before some samples, and reads up to their end.
    pub fn advance(
        &mut self,
        capture: &mut Capture,
        antenna: usize,
        wanted: Range<i64>,
    ) -> Result<()> {
        let dropped = (wanted.start - self.first).clamp(0, self.samples.len() as i64);
        self.samples.drain(..dropped as usize);
        self.first += dropped;
        let (layout, held, mut bytes) = (capture.layout(), self.samples.len(), Vec::new());
        let file = antenna / layout.interleaved;
        while self.span().end < wanted.end.min(self.end) {
            let next = self.span().end;
            let count = ((wanted.end - next) as usize).min(READ_BYTES / layout.stride());
            capture.read(file, next as u64, count, &mut bytes)?;
            layout.decode(&bytes, antenna % layout.interleaved, &mut self.samples);
            if self.span().end < next + count as i64 {
                self.end = self.span().end;
            }
        }
        let is_bad = |sample: &Complex32| !(..MAX_MAGNITUDE).contains(&sample.l1_norm());
        if let Some(bad) = self.samples[held..].iter().position(is_bad) {
            let bad = ((self.first + (held + bad) as i64) as f64 * capture.step()).round();
            bail!("sample {bad} is not finite, or beyond 1e10; check --sample-format");
        }
        Ok(())
    }
}

/// The share of their size that bytes need as a signal of slowly changing power. In the wrong
/// type, low bits lead a value or set its exponent, so that all of the size is needed.
fn description_length(encoding: Encoding, bytes: &[u8]) -> f64 {
    /// What a Gaussian value needs beyond the logarithm of its RMS, in bits.
    const GAUSSIAN_BITS: f64 = 2.05;
    let (bits, mut samples) = (4.0 * encoding.bytes() as f64, Vec::new());
    // Silence says nothing. It can have a top bit: in negative zeros, or in an unsigned type.
    let blocks = bytes.chunks_exact(256).filter(|block| block.iter().any(|byte| byte & 0x7f != 0));
    let shares = blocks.map(|block| {
        samples.clear();
        encoding.decode(block, 0, 1, &mut samples);
        let values = samples.iter().flat_map(|z| [z.re, z.im]).map(|value| f64::from(value.abs()));
        let (values, count) = (Vec::from_iter(values), 2.0 * samples.len() as f64);
        let rms = (values.iter().map(|value| value * value).sum::<f64>() / count).sqrt();
        let steps = if !encoding.is_float() {
            (rms.log2() + bits - 1.0).max(0.0)
        } else if (1e-20..MAX_MAGNITUDE.into()).contains(&rms) {
            // A float's step shrinks with its value.
            let mantissa =
                f64::from(if bits == 32.0 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS });
            let each = values
                .iter()
                .filter(|&&value| value > 0.0)
                .map(|value| (rms / value).log2() + mantissa - 0.5);
            each.sum::<f64>() / count
        } else {
            bits
        };
        ((steps + GAUSSIAN_BITS) / bits).min(1.0)
    });
    let (sum, count) = shares.fold((0.0, 0), |(sum, count), share| (sum + share, count + 1));
    sum / f64::from(count.max(1))
}

/// The type in which bytes look most like a signal, which is the stated one unless it is clearly not.
pub fn likely_encoding(stated: Encoding, bytes: &[u8]) -> Encoding {
    let margin = TYPE_MARGIN.max(TYPE_MARGIN_BITS / (4 * stated.bytes()) as f64);
    let cost = |&encoding: &Encoding| {
        let margin = if encoding == stated { margin } else { 0.0 };
        (description_length(encoding, bytes) - margin, encoding)
    };
    Encoding::ALL.iter().map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(stated, |best| best.1)
}

#[cfg(test)]
mod tests {
    use nrprach::{
        Cell, Format,
        sim::{Scene, Simulator},
    };

    use super::*;

    #[test]
    fn every_type_is_told_from_every_other() {
        let cell = Cell::builder(Format::F2).build().unwrap();
        let mut simulator = Simulator::new(&cell, 1, 1).unwrap();
        let noise = simulator.run(&Scene::new()).unwrap();
        for (&stored, rms) in
            Encoding::ALL.iter().flat_map(|encoding| [(encoding, 0.03), (encoding, 0.125)])
        {
            let mut bytes = Vec::new();
            stored.encode(&Vec::from_iter(noise.iter().map(|z| z * rms)), &mut bytes);
            for stated in [stored, Encoding::Cf32, Encoding::Ci16, stored.with_other_byte_order()] {
                assert_eq!(likely_encoding(stated, &bytes), stored, "{stated:?} at {rms}");
            }
        }
    }

    #[test]
    fn clipping_and_silence_leave_the_stated_type() {
        let cell = Cell::builder(Format::F2).build().unwrap();
        let mut simulator = Simulator::new(&cell, 1, 1).unwrap();
        let noise = simulator.run(&Scene::new()).unwrap();
        for stated in [Encoding::Cf32, Encoding::Ci16, Encoding::Ci8] {
            for rms in [0.0, 1e-4, 1.0, 3.0] {
                let mut bytes = Vec::new();
                stated.encode(&Vec::from_iter(noise.iter().map(|z| z * rms)), &mut bytes);
                assert_eq!(likely_encoding(stated, &bytes), stated, "at {rms}");
            }
        }
    }
}
