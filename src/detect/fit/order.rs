//! Fitting one carrier to the residual, with as many tapers as stand out of the noise.

use num_complex::Complex32;

use super::{
    Site,
    weights::{self, Parts, parts, parts_mut},
};
use crate::{
    detect::{
        residual::Carrier,
        tuning::{ROUNDING, SIGNIFICANT, TAPER_DISCOUNT},
    },
    kernel::taper::{MAX_ORDER, Weights},
};

/// How many tapers a fit has, tries, and may keep.
#[derive(Clone, Copy)]
pub(super) struct Orders {
    pub old: usize,
    pub tried: usize,
    pub least: usize,
    pub most: usize,
}

/// What a fit found.
pub(super) struct Fitted {
    pub order: usize,
    /// For each taper that was tried: its energy over the noise's, summed over the signals.
    pub sinr: [f32; MAX_ORDER],
    /// The pooled energy of the change.
    pub change: f32,
    /// The pooled energy of one dimension of what remains.
    pub noise: f32,
}

/// The energy over the noise's that this many dimensions of noise seldom reach.
pub(super) fn significant(dimensions: usize) -> f32 {
    let [deviations, more] = SIGNIFICANT;
    dimensions as f32 + deviations * (dimensions as f32).sqrt() + more
}

/// The order from `least` on that gains the most, when each taper has to pay `price`.
fn best_order(sinr: &[f32], least: usize, price: f32) -> usize {
    let (mut best, mut gain) = ((least, 0.0), 0.0);
    for (d, sinr) in sinr.iter().enumerate().skip(least) {
        gain += sinr - price;
        if gain > best.1 {
            best = (d + 1, gain);
        }
    }
    best.0
}

#[derive(Clone)]
pub(super) struct Solver {
    /// By signal: the correlations with the residual, and then what is taken from it.
    pub change: Box<[Weights]>,
    /// By signal: the reciprocal of the noise in one weight.
    pub precision: Box<[f32]>,
}

impl Solver {
    pub fn new(max_signals: usize) -> Self {
        Self {
            change: vec![[Complex32::ONE; MAX_ORDER]; max_signals].into(),
            precision: vec![1.0; max_signals].into(),
        }
    }

    /// Measures what the residual adds to `weights`, and chooses an order. `free` is the
    /// dimensions that the residual has.
    pub fn measure(
        &mut self,
        carrier: Carrier<'_>,
        weights: &[Weights],
        orders: Orders,
        free: usize,
        site: &mut Site<'_>,
    ) -> Fitted {
        let (residual, tried) = (&mut *site.residual, orders.tried);
        let change = &mut self.change[..weights.len()];
        residual.correlate(carrier, 0, tried, change);
        let per_free = (free.saturating_sub(tried - orders.old).max(8) as f32).recip();
        // Other arrivals have taken a part of this one's signal, and so magnify its noise.
        let kept = free as f32 / residual.band.live as f32;
        let magnified = kept.recip().min(2.0);
        let mut fitted = Fitted { order: 0, sinr: [0.0; MAX_ORDER], change: 0.0, noise: 0.0 };
        let (mut sinr, signals) = (Parts::default(), change.iter().zip(weights));
        let signals = signals.zip(residual.energies.iter().zip(&mut *self.precision));
        for (((change, weights), (&energy, precision)), port) in
            signals.zip(residual.ports.iter().cycle())
        {
            let (change, weights) = (weights::first(parts(change), tried), parts(weights));
            // Single precision leaves this much of the difference, and of the input.
            let floor = 1e-6 * energy + ROUNDING / port.weight;
            let noise = ((energy - weights::energy(&change)).max(0.0) + floor) * per_free;
            *precision = kept / noise;
            fitted.noise += noise * port.weight;
            for part in 0..sinr.len() {
                sinr[part] += (weights[part] + change[part] * magnified).powi(2) * *precision;
            }
        }
        fitted.sinr = std::array::from_fn(|d| sinr[2 * d] + sinr[2 * d + 1]);
        let sinr = &fitted.sinr[..tried.min(orders.most)];
        fitted.order = best_order(sinr, orders.least, significant(weights.len()) - TAPER_DISCOUNT);
        site.work.spend(site.work.fit(weights.len(), tried));
        fitted
    }

    /// Updates `weights` from order `old` to that in `fitted`, by `gain` times what was measured,
    /// and takes the change from the residual.
    pub fn apply(
        &mut self,
        carrier: Carrier<'_>,
        weights: &mut [Weights],
        (old, gain): (usize, f32),
        fitted: &mut Fitted,
        site: &mut Site<'_>,
    ) {
        let (order, span) = (fitted.order, fitted.order.max(old));
        let change = &mut self.change[..weights.len()];
        let ports = site.residual.ports.iter().cycle();
        for ((change, weights), port) in change.iter_mut().zip(weights).zip(ports) {
            let (change, weights) = (parts_mut(change), parts_mut(weights));
            let measured = std::array::from_fn(|part| change[part] * gain);
            let new =
                weights::first(&std::array::from_fn(|part| weights[part] + measured[part]), order);
            let dropped = weights::from(weights, order);
            let measured = weights::first(&measured, order);
            (*change, *weights) = (std::array::from_fn(|part| measured[part] - dropped[part]), new);
            fitted.change += weights::energy(change) * port.weight;
        }
        site.residual.subtract(carrier, 0, span, change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weak_taper_is_kept_only_on_the_way_to_one_that_pays_for_both() {
        assert_eq!(best_order(&[90.0, 0.0, 4.0, 1.0], 2, 5.0), 2);
        assert_eq!(best_order(&[90.0, 0.0, 1.0, 8.0], 2, 5.0), 2);
        assert_eq!(best_order(&[90.0, 0.0, 1.0, 10.0, 4.0], 2, 5.0), 4);
        assert_eq!(best_order(&[4.0], 0, 5.0), 0);
    }
}
