//! The exact peak near a candidate, and what lies on its two nearest aliases.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::{
    Site,
    carrier::{Carriers, Shape},
    leakage::{self, Leakage},
};
use crate::{
    kernel::{
        phasor,
        projection::{self, Kappa, Moments},
    },
    simd::{Aligned, padded_floats},
};

/// A step this short lands on the peak, to a thousandth of its height.
const SETTLED_LAGS: f32 = 0.12;
/// One this short lands near enough for a peak whose height is not in question. The fit's second
/// taper takes the rest.
const CLEAR_LAGS: f32 = 0.25;
const LONGEST_STEP: f32 = 0.3;

/// One Newton step towards the peak, in lags, and the power there. `gram` holds the inner
/// products of the whitened correlations weighted by 1, κ and κ².
pub(in crate::detect) fn newton_step(gram: [[Complex32; 3]; 3]) -> (f32, f32) {
    // Up to a factor each: the first derivative of the power by the lag, and minus the second.
    let (slope, bend) = (-gram[0][1].im, gram[0][2].re - gram[1][1].re);
    let step = if bend > 0.0 { slope / (TAU * bend) } else { f32::INFINITY.copysign(slope) };
    let step = step.clamp(-LONGEST_STEP, LONGEST_STEP);
    (step, gram[0][0].re + TAU * slope * step.clamp(-SETTLED_LAGS, SETTLED_LAGS))
}

#[derive(Clone)]
pub(super) struct Peak {
    /// The latest measurement, by port.
    moments: Box<[Moments]>,
    /// exp(j2π·q·k/L), which turns a correlation into that of the next alias, and its L and q.
    alias_ramp: (Aligned, usize, i32),
    /// The lag of the latest measurement.
    lag: f64,
}

impl Peak {
    pub fn new(max_length: usize, max_ports: usize) -> Self {
        Self {
            moments: vec![Moments::default(); max_ports].into(),
            alias_ramp: (Aligned::zeroed(padded_floats(max_length)), 0, 0),
            lag: 0.0,
        }
    }

    /// Sums the planes under an offset of `turn`, if there are several.
    pub fn gather(turn: f64, site: &mut Site<'_>) {
        if site.residual.planes > 1 {
            site.combiner.add_up(site.residual, turn);
            site.work.spend(site.work.passes(site.residual.count()));
        }
    }

    /// Correlates what was gathered with a still shape.
    pub fn measure(&mut self, shape: Shape, carriers: &mut Carriers, site: &mut Site<'_>) {
        let signal = carriers.still(shape, site).0;
        let residual = &*site.residual;
        let (isa, length, ports) = (residual.isa, residual.length.get(), residual.ports.len());
        let ramp = &mut self.alias_ramp.0[..signal.len()];
        if (self.alias_ramp.1, self.alias_ramp.2) != (length, shape.q) {
            phasor::ramp(isa, f64::from(shape.q) / length as f64, ramp);
            (self.alias_ramp.1, self.alias_ramp.2) = (length, shape.q);
        }
        let (sum, moments) = (site.combiner.sum(residual), &mut self.moments[..ports]);
        projection::moments(isa, sum, signal, Kappa::new(length), ramp, moments);
        self.lag = shape.lag;
        site.work.spend(site.work.passes(3 * ports + 2));
    }

    /// Moves a still shape to its peak, and returns T there. Gives up below `least`.
    pub fn climb(
        &mut self,
        shape: &mut Shape,
        hypothesis: usize,
        least: f32,
        carriers: &mut Carriers,
        site: &mut Site<'_>,
    ) -> f32 {
        let (ports, unit) =
            (site.residual.ports.len(), (site.residual.band.live as f32).sqrt().recip());
        let mut share = 0.0;
        Self::gather(site.residual.hypotheses.offset(hypothesis), site);
        for _ in 0..3 {
            self.measure(*shape, carriers, site);
            let powers = |p: usize| self.moments[p].powers.map(|x| x * unit);
            let step;
            (step, share) = newton_step(site.combiner.whiteners[hypothesis].gram(ports, powers));
            shape.lag = site.geometry.wrap(shape.lag + f64::from(step));
            // The rest of a step gains less than this, unless the step was cut.
            let gain = if step.abs() < LONGEST_STEP { 1.05 + 5.0 * step * step } else { 2.0 };
            let is_clear = step.abs() < CLEAR_LAGS && share > 2.0 * least;
            if step.abs() <= SETTLED_LAGS || is_clear || share * gain < least {
                break;
            }
        }
        share
    }

    /// A port's latest correlation.
    pub fn correlation(&self, port: usize) -> Complex32 {
        self.moments[port].powers[0]
    }

    /// A port's latest correlations with the two aliases.
    pub fn sides(&self, port: usize) -> [Complex32; 2] {
        self.moments[port].sides
    }

    /// Compares the aliases in the latest measurement with the peak's correlations, `main`.
    pub fn leakage(
        &self,
        u: usize,
        hypothesis: usize,
        main: impl Fn(usize) -> Complex32,
        site: &mut Site<'_>,
    ) -> Leakage {
        let aligned = self.aligned(u, main, site);
        Leakage::new(site.combiner.whiteners[hypothesis].gram(site.residual.ports.len(), aligned))
    }

    /// The offset that fits the latest measurement best without whitening, which magnifies the
    /// noise beside a strong phone, and the pooled energy that it leaves on the fuller alias.
    pub fn plain_offset(&self, u: usize, site: &mut Site<'_>) -> (f32, f32) {
        let aligned = self.aligned(u, |p| self.correlation(p), site);
        let ports =
            || site.residual.ports.iter().enumerate().map(|(p, port)| (aligned(p), port.weight));
        let mut gram = [[Complex32::ZERO; 3]; 3];
        for (x, weight) in ports() {
            for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
                gram[i][j].re += (x[i].conj() * x[j]).re * weight;
            }
        }
        let offset = Leakage::new(gram).offset;
        let (leaked, mut left) = (leakage::of_offset(offset), [0.0; 2]);
        for ([main, sides @ ..], weight) in ports() {
            (0..2).for_each(|j| left[j] += (sides[j] - main * leaked[j]).norm_sqr() * weight);
        }
        (offset, left[0].max(left[1]))
    }

    /// For each port: `main`, and the correlations with the path moved one subcarrier up and
    /// one down, whose ratio to it an offset leaves real.
    fn aligned<F: Fn(usize) -> Complex32>(
        &self,
        u: usize,
        main: F,
        site: &mut Site<'_>,
    ) -> impl Fn(usize) -> [Complex32; 3] + use<'_, F> {
        let (residual, spectrum) = (&*site.residual, site.bank.root(u).0);
        let (length, unit) = (residual.length.get(), (residual.band.live as f32).sqrt().recip());
        let at = |k| Aligned::sample(spectrum, residual.isa.width(), k);
        let delay = Complex32::cis(TAU * (self.lag / length as f64) as f32);
        let [up, down] = [at(0) * (at(length - 1) * delay).conj(), at(0) * at(1).conj() * delay];
        move |p| {
            let [above, below] = self.sides(p);
            [main(p), above * up, below * down].map(|x| x * unit)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_from_either_side_gives_the_lag_and_the_height_of_the_peak() {
        for lag in [-0.1, 0.03, 0.1] {
            let kappas = (0..139).map(|k| Kappa::new(139).at(k));
            let sum = |power| -> Complex32 {
                kappas.clone().map(|x| Complex32::cis(-TAU * x * lag) * x.powi(power) / 139.0).sum()
            };
            let sums = [0, 1, 2].map(sum);
            let (step, height) = newton_step(sums.map(|a| sums.map(|b| a.conj() * b)));
            assert!((step / lag - 1.0).abs() < 0.06, "{step} for {lag}");
            assert!((height - 1.0).abs() < 0.0015, "{height} from {}", sums[0].norm_sqr());
        }
    }
}
