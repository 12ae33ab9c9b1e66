//! Transforms between N samples and a narrow band of their bins.

mod full;
mod phasors;
mod sample;

use num_complex::Complex32;
pub(crate) use phasors::{Phasors, phasor, rotate};
pub(crate) use rustfft::FftDirection as Direction;
pub(crate) use sample::{Sample, is_bounded};

use crate::simd::Isa;
use full::Full;

/// Adjacent bins of an unscaled N-point DFT, which may start between two whole bins.
pub(crate) struct Band {
    method: Full,
    bins: Box<[Complex32]>,
    count: usize,
}

impl Band {
    /// Plans for at most `capacity` of `size` bins. Forward analyzes, and inverse synthesizes.
    pub fn new(isa: Isa, direction: Direction, size: usize, capacity: usize) -> Self {
        let method = Full::new(isa, direction, size);
        Self { method, bins: vec![Complex32::ONE; capacity].into(), count: 0 }
    }

    pub fn capacity(&self) -> usize {
        self.bins.len()
    }

    /// Selects `count` bins from `first` up. Selecting the same again costs nothing.
    pub fn tune(&mut self, first: f64, count: usize) {
        self.count = count;
        self.method.tune(first);
    }

    /// `bins[k] = Σ samples[n]·exp(-j2π·(first + k)·n / N)`
    pub fn analyze<S: Sample>(&mut self, samples: &[S]) -> &[Complex32] {
        self.method.analyze(samples, &mut self.bins[..self.count]);
        &self.bins[..self.count]
    }

    /// The input of [`synthesize`](Self::synthesize).
    pub fn bins_mut(&mut self) -> &mut [Complex32] {
        &mut self.bins[..self.count]
    }

    /// `samples[n] = Σ bins[k]·exp(j2π·(first + k)·n / N)`
    pub fn synthesize<S: Sample>(&mut self, samples: &mut [S]) {
        self.method.synthesize(&self.bins[..self.count], samples);
    }
}
