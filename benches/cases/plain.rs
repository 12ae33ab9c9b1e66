//! Correlation as one would write it with rustfft: planned once, with no allocation per call.

use std::sync::Arc;

use nrprach::{Backend, Cell, Complex32, Preamble, ZadoffChu};
use rustfft::{Fft, FftPlanner};

use super::buffer::Buffer;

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

/// The textbook detector: sum the repetitions, take each root's power profile, and
/// compare each window's peak with the profile's mean.
pub struct PlainDetector {
    cell: Cell,
    correlator: PlainCorrelator,
    /// Each preamble's root and the first point of its window.
    windows: Vec<(usize, usize)>,
    window_points: usize,
    sums: Vec<Complex32>,
    power: Vec<f32>,
}

impl PlainDetector {
    const PEAK_TO_MEAN: f32 = 18.0;

    pub fn new(cell: &Cell) -> Self {
        let (len, preambles) = (cell.length(), cell.preambles());
        let points = len.next_power_of_two();
        let mut roots: Vec<_> = preambles.iter().map(|preamble| preamble.u).collect();
        roots.dedup();
        let window = |preamble: &Preamble| {
            let root = roots.iter().position(|&u| u == preamble.u).unwrap();
            (root, (len - preamble.shift as usize) % len * points / len)
        };
        let zone = if cell.n_cs() == 0 { len } else { cell.n_cs() as usize };
        Self {
            cell: *cell,
            correlator: PlainCorrelator::new(len, &roots, points),
            windows: preambles.iter().map(window).collect(),
            window_points: zone.min((cell.prefix_s() / cell.lag_s()) as usize) * points / len,
            sums: Vec::with_capacity(64 * len),
            power: vec![0.0; roots.len() * points],
        }
    }

    /// One bit per preamble.
    pub fn detect(&mut self, samples: &[Complex32]) -> u64 {
        let (len, points) = (self.cell.length(), self.correlator.fft.len());
        self.sums.clear();
        for port in samples.chunks(len * self.cell.format().repetitions()) {
            let start = self.sums.len();
            self.sums.extend(&port[..len]);
            for repetition in port[len..].chunks(len) {
                self.sums[start..].iter_mut().zip(repetition).for_each(|(sum, x)| *sum += x);
            }
        }
        self.correlator.power_profile(&self.sums, &mut self.power);
        // Every root's profile has the same mean.
        let bar = Self::PEAK_TO_MEAN * self.power[..points].iter().sum::<f32>() / points as f32;
        self.windows.iter().rev().fold(0, |found, &(root, start)| {
            let window =
                &self.power[root * points..][start..points.min(start + self.window_points)];
            found << 1 | u64::from(window.iter().fold(false, |any, &power| any | (power > bar)))
        })
    }
}
