//! Sums bursts and noise, block by block.

use std::{f32::consts::FRAC_1_SQRT_2, ops::Range};

use nrprach::{Cell, Complex32};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::{
    Conditions, User,
    burst::{Burst, Wave},
};
use crate::{Error, Result, capture::Encoding};

/// A block has its own noise, so the file does not depend on which thread draws it.
const BLOCK_VALUES: usize = 1 << 15;
const BATCH_BLOCKS: i64 = 32;

/// A complex value of mean power 1.
fn gaussian(random: &mut Xoshiro256PlusPlus) -> Complex32 {
    Complex32::new(StandardNormal.sample(random), StandardNormal.sample(random)) * FRAC_1_SQRT_2
}

/// What all bursts share.
pub struct Air {
    pub rate_hz: u32,
    pub antennas: usize,
    conditions: Conditions,
    /// The modulator's gain for a user of power 1.
    unit_gain: f64,
    noise_rms: f32,
    /// The most samples by which a burst precedes one that comes before it in order.
    disorder: f64,
}

impl Air {
    pub fn new(conditions: Conditions, cell: &Cell, rate_hz: u32, users: &[User]) -> Self {
        // Powers count in units of one subcarrier's noise. White noise fills rate / spacing of them.
        let (length, rate) = (cell.length() as f64, f64::from(rate_hz));
        let noise = if conditions.has_noise { rate / f64::from(cell.scs_hz()) } else { 0.0 };
        let total = noise + length * users.iter().map(|user| user.power).sum::<f64>();
        let unit = 10f64.powf(conditions.level_dbfs / 10.0) / total;
        Self {
            rate_hz,
            antennas: conditions.antennas,
            conditions,
            unit_gain: (unit / length).sqrt(),
            noise_rms: (unit * noise).sqrt() as f32,
            disorder: 2.0 * rate * users.iter().map(|user| user.delay_s.abs()).fold(0.0, f64::max),
        }
    }

    /// Blocks take the even streams, and bursts the odd ones.
    fn random(&self, stream: u64) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(self.conditions.seed.rotate_left(40) ^ stream)
    }

    fn block(&self, span: Range<i64>, waves: &[Wave]) -> Vec<Complex32> {
        let values = |samples: i64| samples.max(0) as usize * self.antennas;
        let mut block = vec![Complex32::ZERO; values(span.end - span.start)];
        if self.noise_rms > 0.0 {
            let mut random = self.random(2 * span.start as u64);
            block.fill_with(|| gaussian(&mut random) * self.noise_rms);
        }
        for wave in waves {
            let sums = block.iter_mut().skip(values(wave.first - span.start));
            let terms = wave.samples.iter().skip(values(span.start - wave.first));
            sums.zip(terms).for_each(|(sum, term)| *sum += term);
        }
        block
    }

    /// Hands over the bytes in order, and counts the values that saturate.
    pub fn write<E: From<Error>>(
        &self,
        bursts: impl Iterator<Item = Burst>,
        samples: u64,
        encoding: Encoding,
        mut append: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<u64, E> {
        let (block, samples) = ((BLOCK_VALUES / self.antennas) as i64, samples as i64);
        let (mut bursts, mut waves, mut clipped) = ((0..).zip(bursts).peekable(), Vec::new(), 0);
        for first in (0..samples).step_by((block * BATCH_BLOCKS) as usize) {
            let end = samples.min(first + block * BATCH_BLOCKS);
            waves.retain(|wave: &Wave| {
                wave.first + (wave.samples.len() / self.antennas) as i64 > first
            });
            let is_due = |(_, burst): &(u64, Burst)| burst.start < end as f64 + self.disorder;
            let due: Vec<_> = std::iter::from_fn(|| bursts.next_if(is_due)).collect();
            let new = due.par_iter().map(|(number, burst)| {
                burst.wave(
                    self.conditions,
                    self.rate_hz,
                    self.unit_gain,
                    self.random(2 * number + 1),
                )
            });
            waves.extend(new.collect::<Result<Vec<_>>>()?);

            let starts: Vec<_> = (first..end).step_by(block as usize).collect();
            let blocks = starts.par_iter().map(|&start| {
                let mut bytes = Vec::with_capacity(BLOCK_VALUES * encoding.bytes());
                (
                    encoding.encode(&self.block(start..end.min(start + block), &waves), &mut bytes),
                    bytes,
                )
            });
            for (count, bytes) in blocks.collect::<Vec<_>>() {
                clipped += count;
                append(&bytes)?;
            }
        }
        Ok(clipped)
    }
}
