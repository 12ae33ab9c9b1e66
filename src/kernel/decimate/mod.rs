//! Transforms between N samples and a narrow band of their bins.
//!
//! A short filter (`polyphase`) decimates one period of the signal, taken as cyclic, from N
//! samples to M, and an M-point FFT (`full`) finishes. Within the band, the filter's
//! response is divided out, so its only error is what it lets through of the aliases.
//! Where no filter would save time, M is N. Synthesis is the adjoint of the same steps.

mod design;
mod full;
mod phasors;
mod polyphase;
mod sample;

use num_complex::Complex32;
pub(crate) use phasors::{Phasors, phasor, rotate};
pub(crate) use rustfft::FftDirection as Direction;
pub(crate) use sample::{Sample, is_bounded};

use crate::simd::Isa;
use design::Design;
use full::Full;
use polyphase::Polyphase;
use sample::convert;

/// Adjacent bins of an unscaled N-point DFT, which may start between two whole bins.
pub(crate) struct Band {
    isa: Isa,
    filter: Option<Polyphase>,
    full: Full,
    bins: Box<[Complex32]>,
    first: f64,
}

impl Band {
    /// Plans for `count` of `size` bins, at least 16. Forward analyzes, and inverse synthesizes.
    /// No alias or image is stronger than `leakage` times its source.
    pub fn new(isa: Isa, direction: Direction, size: usize, count: usize, leakage: f64) -> Self {
        let design = Design::cheapest(size, count, leakage);
        let full = Full::new(isa, direction, design.map_or(size, |design| design.blocks()));
        let filter = design.map(|design| Polyphase::new(isa, direction, design));
        Self { isa, filter, full, bins: vec![Complex32::ONE; count].into(), first: f64::NAN }
    }

    pub fn count(&self) -> usize {
        self.bins.len()
    }

    /// Selects the bins from `first` up. Selecting the same again costs nothing.
    pub fn tune(&mut self, first: f64) {
        if self.first != first {
            self.first = first;
            self.full.tune(first);
            if let Some(filter) = &mut self.filter {
                filter.tune(first);
            }
        }
    }

    /// `bins[k] = Σ samples[n]·exp(-j2π·(first + k)·n / N)`
    pub fn analyze<S: Sample>(&mut self, samples: &[S]) -> &[Complex32] {
        match &mut self.filter {
            Some(filter) => filter.decimate(samples, self.full.samples_mut()),
            None => convert(self.isa, samples, self.full.samples_mut()),
        }
        self.full.analyze(&mut self.bins);
        if let Some(filter) = &self.filter {
            filter.equalize(&mut self.bins);
        }
        &self.bins
    }

    /// The input of [`synthesize`](Self::synthesize), which uses it up.
    pub fn bins_mut(&mut self) -> &mut [Complex32] {
        &mut self.bins
    }

    /// `samples[n] = Σ bins[k]·exp(j2π·(first + k)·n / N)`
    pub fn synthesize<S: Sample>(&mut self, samples: &mut [S]) {
        if let Some(filter) = &self.filter {
            filter.equalize(&mut self.bins);
        }
        self.full.synthesize(&self.bins);
        match &mut self.filter {
            Some(filter) => filter.interpolate(self.full.samples_mut(), samples),
            None => convert(self.isa, self.full.samples_mut(), samples),
        }
    }
}
