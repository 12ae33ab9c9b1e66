//! The decimating filter: its size, its taps and its response.
//!
//! Decimating by D folds the bins around every multiple of M = N / D onto the band, and
//! only those need to be stopped. A moving sum of D samples has a zero at each such
//! multiple. The filter is a cascade of `span` of them, each moved to one of the band's
//! Chebyshev nodes, so that every alias band gets `span` zeros and an even ripple.
//! Sums of two samples fill it up to `span`·D taps, which are real and symmetric.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::phasors::turning;
use crate::simd::MAX_WIDTH;

/// The greatest decimation factor.
pub(super) const MAX_FACTOR: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Design {
    /// N, the samples before decimation.
    pub size: usize,
    /// The bins in the band.
    pub count: usize,
    /// D, the samples in a *block*: a multiple of 4.
    pub factor: usize,
    /// The blocks that the filter spans: 4, 6 or 8.
    pub span: usize,
}

impl Design {
    /// The quickest design that leaks no more than `leakage`, unless a plain FFT is quicker.
    pub fn cheapest(size: usize, count: usize, leakage: f64) -> Option<Self> {
        (4..=MAX_FACTOR)
            .step_by(4)
            .filter(|factor| size.is_multiple_of(factor * MAX_WIDTH) && size / factor > count)
            .flat_map(|factor| [4, 6, 8].map(|span| Self { size, count, factor, span }))
            .filter(|design| design.leakage() <= leakage && design.cost() < fft_cost(size))
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    /// M, the samples after decimation.
    pub fn blocks(&self) -> usize {
        self.size / self.factor
    }

    /// The bins from the middle of the band to either edge.
    pub fn half_width(&self) -> f64 {
        (self.count - 1) as f64 / 2.0
    }

    /// The gain at a number of bins from the middle of the band, without the delay.
    pub fn response(&self, bins: f64) -> f64 {
        let (factor, frequency) = (self.factor as f64, bins / self.size as f64);
        let mean = |x: f64| if x == 0.0 { 1.0 } else { (factor * x).sin() / (factor * x.sin()) };
        let means: f64 = self.nodes().map(|node| mean(PI * (frequency - node))).product();
        means * (PI * frequency).cos().powi(self.span as i32 - 1)
    }

    /// The impulse response.
    pub fn taps(&self) -> Vec<f64> {
        let factor = self.factor as f64;
        let moving_mean = |node: f64| {
            let phasors = turning(-node * (factor - 1.0) / 2.0, node).take(self.factor);
            phasors.map(|phasor| phasor / factor).collect()
        };
        let pairs = (1..self.span).map(|_| vec![Complex64::from(0.5); 2]);
        let cascade =
            self.nodes().map(moving_mean).chain(pairs).fold(vec![Complex64::ONE], convolve);
        cascade.iter().map(|tap| tap.re).collect()
    }

    /// The Chebyshev nodes of the band, in cycles per sample.
    fn nodes(&self) -> impl Iterator<Item = f64> {
        let (edge, span) = (self.half_width() / self.size as f64, self.span as f64);
        (0..self.span).map(move |i| edge * (PI * (i as f64 + 0.5) / span).cos())
    }

    /// The strongest alias is the nearest, which falls on the edge of the band.
    fn leakage(&self) -> f64 {
        let edge = self.half_width();
        (self.response(self.blocks() as f64 - edge) / self.response(edge)).abs()
    }

    /// In the unit of [`fft_cost`]: transposing and filtering each sample, then each block's share.
    fn cost(&self) -> f64 {
        let (size, blocks, span) = (self.size as f64, self.blocks() as f64, self.span as f64);
        size * (4.5 + 0.6 * span) + blocks * 5.0 * span + fft_cost(self.blocks())
    }
}

/// About the cycles of eight FFTs, with eight lanes.
fn fft_cost(size: usize) -> f64 {
    2.4 * size as f64 * (size as f64).log2()
}

fn convolve(a: Vec<Complex64>, b: Vec<Complex64>) -> Vec<Complex64> {
    let mut sums = vec![Complex64::ZERO; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate() {
        for (sum, y) in sums[i..].iter_mut().zip(&b) {
            *sum += x * y;
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_taps_have_the_response_and_no_alias_exceeds_the_nearest() {
        for (size, count, leakage) in [(1024, 139, 1e-4), (6144, 571, 2e-6), (24_576, 839, 1e-4)] {
            let design = Design::cheapest(size, count, leakage).unwrap();
            let taps = design.taps();
            assert_eq!(taps.len(), design.span * design.factor);
            let gain = |bins: f64| {
                let step = bins / size as f64;
                let turns = turning(-step * (taps.len() - 1) as f64 / 2.0, step);
                turns.zip(&taps).map(|(turn, tap)| turn * tap).sum::<Complex64>()
            };
            for bin in (0..count).map(|bin| bin as f64 - design.half_width()) {
                assert!((gain(bin) - design.response(bin)).norm() < 1e-12);
                for alias in (1..design.factor).map(|i| bin + (i * design.blocks()) as f64) {
                    assert!(gain(alias).norm() <= leakage * design.response(bin), "{design:?}");
                }
            }
        }
    }
}
