//! From a band of bins to N samples.

use num_complex::Complex32;
use rustfft::FftDirection;

use super::{Sample, design::Design, full::Full, interpolator::Interpolator, sample::convert};
use crate::simd::{Isa, MAX_WIDTH};

/// An unscaled inverse N-point DFT of adjacent bins, which may start between two whole bins.
pub(crate) struct Synthesizer {
    isa: Isa,
    filter: Option<Interpolator>,
    full: Full,
    bins: Box<[Complex32]>,
    first: f64,
}

impl Synthesizer {
    /// Plans for `count` of `size` bins, at least 16. No image is stronger than `leakage` times
    /// its source.
    pub fn new(isa: Isa, size: usize, count: usize, leakage: f64) -> Self {
        let design = Design::all(size, count, leakage)
            .filter(|design| design.blocks().is_multiple_of(MAX_WIDTH))
            .filter(|design| cost(design) < fft_cost(size))
            .min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let points = design.map_or(size, |design| design.blocks());
        Self {
            isa,
            filter: design.map(|design| Interpolator::new(isa, design)),
            full: Full::new(isa, FftDirection::Inverse, points),
            bins: vec![Complex32::ONE; count].into(),
            first: f64::NAN,
        }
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

/// In the unit of [`fft_cost`]: filtering and transposing each sample, then each block's share.
fn cost(design: &Design) -> f64 {
    let (size, blocks, span) = (design.size as f64, design.blocks() as f64, design.span as f64);
    size * (4.5 + 0.6 * span) + blocks * 5.0 * span + fft_cost(design.blocks())
}

/// About the cycles of eight FFTs, with eight lanes.
fn fft_cost(size: usize) -> f64 {
    2.4 * size as f64 * (size as f64).log2()
}
