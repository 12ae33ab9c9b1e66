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

/// The greatest decimation factor.
pub(super) const MAX_FACTOR: usize = 128;
/// The most blocks that a filter spans.
pub(super) const MAX_SPAN: usize = 8;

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
    /// The designs that leak no more than `leakage`.
    pub fn all(size: usize, count: usize, leakage: f64) -> impl Iterator<Item = Self> {
        (4..=MAX_FACTOR)
            .step_by(4)
            .filter(move |&factor| size.is_multiple_of(factor) && size / factor > count)
            .flat_map(move |factor| [4, 6, MAX_SPAN].map(|span| Self { size, count, factor, span }))
            .filter(move |design| design.leakage() <= leakage)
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
    fn response(&self, bins: f64) -> f64 {
        let (factor, frequency) = (self.factor as f64, bins / self.size as f64);
        let mean = |x: f64| if x == 0.0 { 1.0 } else { (factor * x).sin() / (factor * x.sin()) };
        let means: f64 = self.nodes().map(|node| mean(PI * (frequency - node))).product();
        means * (PI * frequency).cos().powi(self.span as i32 - 1)
    }

    /// For each bin of the band, what undoes the response.
    pub fn gains(&self) -> impl Iterator<Item = f64> {
        (0..self.count).map(|bin| 1.0 / self.response(bin as f64 - self.half_width()))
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
        let needs = [(1024, 139, 1e-4), (6144, 571, 2e-6), (24_576, 839, 1e-4)];
        let designs = needs.into_iter().flat_map(|(size, count, leakage)| {
            let designs: Vec<_> = Design::all(size, count, leakage).collect();
            assert!(!designs.is_empty());
            designs.into_iter().map(move |design| (design, count, leakage))
        });
        for (design, count, leakage) in designs {
            let taps = design.taps();
            assert_eq!(taps.len(), design.span * design.factor);
            let gain = |bins: f64| {
                let step = bins / design.size as f64;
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
