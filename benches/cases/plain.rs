//! Correlation as one would write it with rustfft: planned once, with no allocation per call.

use std::sync::Arc;

use nrprach::{Backend, Complex32, ZadoffChu};
use rustfft::{Fft, FftPlanner};

use super::kernels::Buffer;

pub struct PlainCorrelator {
    /// conj(y_u) / L of each root.
    roots: Vec<Vec<Complex32>>,
    fft: Arc<dyn Fft<f32>>,
    lags: Buffer,
    scratch: Buffer,
}

impl PlainCorrelator {
    /// Plans for a grid of `points` lags.
    pub fn new(len: usize, roots: &[u32], points: usize) -> Self {
        let generator = ZadoffChu::new(len, Backend::best()).unwrap();
        let root = |&u| {
            let mut spectrum = vec![Complex32::ZERO; len];
            generator.spectrum(u, 0, &mut spectrum).unwrap();
            spectrum.iter().map(|y| y.conj() / len as f32).collect()
        };
        let fft = FftPlanner::new().plan_fft_inverse(points);
        let scratch = Buffer::new(fft.get_inplace_scratch_len());
        Self { roots: roots.iter().map(root).collect(), fft, lags: Buffer::new(points), scratch }
    }

    pub fn correlate(&mut self, spectrum: &[Complex32], lags: &mut [Complex32]) {
        for (root, lags) in self.roots.iter().zip(lags.chunks_mut(spectrum.len())) {
            multiply(spectrum, root, lags);
            self.fft.process_with_scratch(lags, &mut self.scratch);
        }
    }

    pub fn power_profile(&mut self, spectra: &[Complex32], power: &mut [f32]) {
        for (root, power) in self.roots.iter().zip(power.chunks_mut(self.fft.len())) {
            for (port, spectrum) in spectra.chunks(root.len()).enumerate() {
                multiply(spectrum, root, &mut self.lags);
                self.lags[root.len()..].fill(Complex32::ZERO);
                self.fft.process_with_scratch(&mut self.lags, &mut self.scratch);
                let sums = power.iter_mut().zip(self.lags.iter());
                match port {
                    0 => sums.for_each(|(sum, lag)| *sum = lag.norm_sqr()),
                    _ => sums.for_each(|(sum, lag)| *sum += lag.norm_sqr()),
                }
            }
        }
    }
}

fn multiply(a: &[Complex32], b: &[Complex32], product: &mut [Complex32]) {
    for ((product, a), b) in product.iter_mut().zip(a).zip(b) {
        *product = a * b;
    }
}
