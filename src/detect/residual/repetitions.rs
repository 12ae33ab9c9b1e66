//! What the differences between repetitions tell: the noise, whatever the crowd, and whether
//! the sum has lost a phone that is far off frequency.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex32;

use super::{Port, Residual};
use crate::{
    detect::{
        options::MAX_PORTS, plan::hypotheses::MAX_REPETITIONS, samples::Symbols, tuning::SUGGESTION,
    },
    kernel::{peaks, pointwise, unpack::unpack},
};

/// One port's repetitions, split by polynomials in time. Energies are scaled as the sum's is.
#[derive(Clone, Copy, Default)]
pub(in crate::detect) struct Split {
    /// The RMS distance of its repetitions from their middle.
    pub deviation: f32,
    /// The mean fourth power of that distance, over the deviation's.
    pub kurtosis: f32,
    /// The energy beyond the sum and the slope.
    pub curved: f32,
    /// The repetitions beyond the first.
    pub differences: usize,
    /// The energy of one dimension beyond the second degree, given four repetitions.
    pub noise: Option<f32>,
    /// The share of that which is not tones.
    pub broad: f32,
}

pub(in crate::detect) type Splits = ArrayVec<Split, MAX_PORTS>;

impl Residual {
    /// The pooled energy of one dimension in the differences between repetitions, which is at
    /// least the noise's. Only for the sum, before anything is blanked or cancelled.
    pub fn difference_energy(&self) -> Option<f32> {
        let of_port = |p: usize| {
            let (port, sum) = (&self.ports[p], self.energies[p]);
            match port.present.count_ones() {
                1 => sum,
                count => (port.energy * port.noise_gain - sum).max(0.0) / (count - 1) as f32,
            }
        };
        let is_summed = self.planes == 1 && self.weights.len() > 1;
        is_summed.then(|| self.pool(of_port) / self.length.get() as f32)
    }

    /// Reads the repetitions again, and puts their slope over time in plane 1, after the sum.
    /// An offset of ε subcarriers leaves j2π·ε·deviation times its share of the sum there.
    /// Uses the band's powers.
    pub fn split(&mut self, symbols: &Symbols<'_>) -> Splits {
        let (floats, ports) = (self.floats(), self.ports.len());
        let (planes, scratch) = self.signals.split_at_mut(2 * ports * floats);
        let slopes = planes[ports * floats..].chunks_exact_mut(floats);
        let mut splits = Splits::new();
        for ((p, port), slope) in self.ports.iter().enumerate().zip(slopes) {
            let present = symbols.of_port(port.input).filter(|&(r, _)| port.has(r));
            for ((_, bytes), out) in present.zip(scratch.chunks_exact_mut(floats)) {
                unpack(self.isa, self.length, symbols.encoding, bytes, port.action(), out);
            }
            let (factors, mut split) = polynomials(port, &self.weights);
            let [sum, sloped, bent, all] = pointwise::split(
                self.isa,
                scratch,
                &factors,
                &self.band.mask,
                slope,
                &mut self.band.power,
            );
            self.energies[ports + p] = sloped;
            split.curved = (all - sum - sloped).max(0.0);
            let dimensions = (split.differences.saturating_sub(2) * self.band.live) as f32;
            // Single precision leaves a rest of its own.
            split.noise =
                (dimensions > 0.0).then(|| (split.curved - bent).max(1e-6 * all) / dimensions);
            if split.noise.is_some() {
                split.broad = self.band.broad_share(self.isa, split.differences - 2);
            }
            splits.push(split);
        }
        splits
    }

    /// The share of the differences between repetitions that a tenth of the subcarriers holds.
    /// Those of tones and of traffic beside the band gather there, and a phone's do not.
    /// Uses the band's powers.
    pub fn narrow_share(&mut self, symbols: &Symbols<'_>) -> f32 {
        let (isa, floats) = (self.isa, self.floats());
        let scratch = &mut self.signals[2 * self.ports.len() * floats..][..2 * floats];
        let (mut this, mut before) = scratch.split_at_mut(floats);
        let power = &mut self.band.power[..floats / 2];
        power.fill(0.0);
        for port in self.ports.iter().take(2) {
            let present = symbols.of_port(port.input).filter(|&(r, _)| port.has(r));
            let usual = present.filter(|&(r, _)| self.weights[r] == 1.0);
            for (number, (_, bytes)) in usual.enumerate() {
                unpack(isa, self.length, symbols.encoding, bytes, port.action(), this);
                if number > 0 {
                    pointwise::accumulate(isa, this, (-1.0).into(), before);
                    pointwise::add_power(isa, before, port.weight, power);
                }
                std::mem::swap(&mut this, &mut before);
            }
        }
        let tenth = peaks::nth_greatest(isa, power, self.length.get() / 10);
        let [most, all] = [tenth, 0.0].map(|bar| peaks::tally_above(isa, power, bar).1);
        most / all.max(f32::MIN_POSITIVE)
    }

    /// The share of a port's planes that is not tones, which no hypothesis need have shown.
    /// Uses the band's powers.
    pub fn broad_share(&mut self, port: usize) -> f32 {
        let (floats, count) = (self.floats(), self.count());
        self.band.power.fill(0.0);
        let signals = self.signals.chunks_exact(floats).take(count);
        for signal in signals.skip(port).step_by(self.ports.len()) {
            pointwise::add_power(self.isa, signal, 1.0, &mut self.band.power);
        }
        self.band.broad_share(self.isa, self.ports[port].present.count_ones() as usize)
    }

    /// The offset in subcarriers at which the planes hold the most energy, if any stands out.
    pub fn dominant_offset(&self) -> Option<f64> {
        let (floats, ports) = (self.floats(), self.ports.len());
        let later = self.signals()[ports * floats..].chunks_exact(floats);
        let pairs = later.zip(self.signals().chunks_exact(floats)).zip(self.ports.iter().cycle());
        let alike: Complex32 =
            pairs.map(|((a, b), port)| pointwise::dot(self.isa, a, b) * port.weight).sum();
        let of_noise = self.energy().powi(2) / (self.count() * self.band.live) as f32;
        (alike.norm_sqr() > SUGGESTION * of_noise).then(|| f64::from(alike.arg()) / TAU)
    }
}

/// For each repetition that a port has: its weight times orthogonal polynomials of degree 0, 1
/// and 2 whose weighted mean square is 1, and then the factor of its energy in the total.
fn polynomials(port: &Port, weights: &[f32]) -> (ArrayVec<[f32; 4], MAX_REPETITIONS>, Split) {
    let present = || weights.iter().enumerate().filter(|&(r, _)| port.has(r));
    let per_total = port.noise_gain.recip();
    let middle = present().map(|(r, weight)| weight * r as f32).sum::<f32>() * per_total;
    let (mut square, mut cube, mut fourth) = (0.0, 0.0, 0.0);
    for (r, weight) in present() {
        let time = r as f32 - middle;
        let term = weight * per_total * time * time;
        (square, cube, fourth) = (square + term, cube + term * time, fourth + term * time * time);
    }
    let inverse_root = |x: f32| if x > 1e-4 { x.sqrt().recip() } else { 0.0 };
    let unit = inverse_root(square);
    let (skew, kurtosis) = (cube * unit.powi(3), fourth * unit.powi(4));
    let bend = inverse_root(kurtosis - skew * skew - 1.0);
    let factors = present().map(|(r, &weight)| {
        let x = (r as f32 - middle) * unit;
        [1.0, x, (x * x - skew * x - 1.0) * bend, port.noise_gain].map(|factor| factor * weight)
    });
    let differences = port.present.count_ones() as usize - 1;
    (
        factors.collect(),
        Split { deviation: square * unit, kurtosis, differences, ..Split::default() },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_are_orthonormal_with_gaps_and_weights() {
        let (weights, kept) = ([1.0, 0.25, 1.0, 1.0, 1.0, 1.0], [1.0, 0.25, 1.0, 1.0]);
        let port = Port { present: 0b101011, noise_gain: 3.25, ..Port::default() };
        let (factors, split) = polynomials(&port, &weights);
        assert_eq!((factors.len(), split.differences), (4, 3));
        for (i, j) in [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)] {
            let product: f32 = factors.iter().zip(kept).map(|(x, w)| x[i] * x[j] / w).sum();
            assert!((product / 3.25 - f32::from(i == j)).abs() < 1e-5, "{i}, {j}");
        }
    }

    #[test]
    fn four_repetitions_have_the_moments_of_four_even_times() {
        let port = Port { present: 0b1111, noise_gain: 4.0, ..Port::default() };
        let split = polynomials(&port, &[1.0; 4]).1;
        assert!(
            (split.deviation.powi(2) - 1.25).abs() < 1e-5 && (split.kurtosis - 1.64).abs() < 1e-5
        );
    }
}
