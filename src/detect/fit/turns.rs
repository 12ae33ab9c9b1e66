//! Each arrival's offset, from how its phase turns from one repetition to the next.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::{Arrival, Fit, Site, order::significant};
use crate::detect::{
    plan::hypotheses::{MAX_REPETITIONS, untwist},
    residual::repetitions::Split,
    tuning::{CURVED_SHARE, DWARFED, MAX_SLOPE},
};

impl Fit {
    /// For arrivals in the sum: finds each one's share of the slope, which must be in plane 1,
    /// and takes it out. Returns the pooled energy that they may have left in the differences
    /// between repetitions. Marks those that the sum does not do justice.
    pub fn fit_slopes(&mut self, splits: &[Split], site: &mut Site<'_>) -> f32 {
        let (ports, noise) = (splits.len(), self.noise(site));
        let Some(widest) = splits.iter().max_by(|a, b| a.deviation.total_cmp(&b.deviation)) else {
            return 0.0;
        };
        let mut left = 0.0;
        for index in (0..self.arrivals.list.len()).filter(|_| widest.deviation > 0.0) {
            let arrival = self.arrivals.list[index];
            let [main, drift] = self.weights.each_mut().map(|weights| &mut weights[..ports]);
            self.arrivals.read(index, [main, drift]);
            let (carrier, order) = (self.carriers.signal(arrival.shape, site).0, arrival.orders[0]);
            let seen = &mut self.solver.change[..ports];
            site.residual.correlate(carrier, 1, order, seen);
            let (mut along, mut norm) = (Complex32::ZERO, 1e-30);
            for (p, port) in site.residual.ports.iter().enumerate() {
                let scale = splits[p].deviation / widest.deviation;
                for (seen, weight) in seen[p].iter().zip(&main[p][..order]) {
                    along += seen * weight.conj() * (scale * port.weight);
                    norm += weight.norm_sqr() * (scale * scale * port.weight);
                }
            }
            let ratio = along / norm;
            for (weights, split) in main.iter_mut().zip(splits) {
                let factor = ratio * (split.deviation / widest.deviation);
                weights.iter_mut().for_each(|weight| *weight *= factor);
            }
            site.residual.subtract(carrier, 1, order, main);
            site.work.spend(site.work.fit(ports, order));

            let slope = ratio.im * ratio.im;
            self.arrivals.list[index].turn =
                Some((offset_of(ratio.im, widest), (1.0 + slope).recip()));
            left += arrival.energy * (CURVED_SHARE + slope * slope / 2.0);
            // The slope of a far stronger one on the same root spills over.
            let is_dwarfed = |other: &Arrival| {
                other.shape.u == arrival.shape.u && DWARFED * other.energy > arrival.energy
            };
            if ratio.norm_sqr() > MAX_SLOPE * MAX_SLOPE
                && ratio.norm_sqr() * norm * (ports as f32) > 4.0 * significant(1) * noise
                && !self.arrivals.list.iter().any(is_dwarfed)
            {
                self.arrivals.list[index].is_far_off = true;
            }
        }
        left
    }

    /// For arrivals in planes: finds each one's offset.
    pub fn fit_turns(&mut self, site: &Site<'_>) {
        for index in 0..self.arrivals.list.len() {
            self.arrivals.list[index].turn = Some((self.turn(index, site), 1.0));
        }
    }

    /// The offset under which an arrival's weights in the planes add up best.
    pub(super) fn turn(&self, index: usize, site: &Site<'_>) -> f32 {
        let (ports, planes) = (site.residual.ports.len(), site.residual.planes);
        let mut products = [Complex32::ZERO; MAX_REPETITIONS];
        for (p, port) in site.residual.ports.iter().enumerate() {
            let (mut firsts, unit) = ([Complex32::ZERO; MAX_REPETITIONS], port.weight.sqrt());
            let weights = self.arrivals.weights(index).skip(p).step_by(ports);
            firsts.iter_mut().zip(weights).for_each(|(first, (main, _))| *first = main[0] * unit);
            for (apart, product) in products[..planes].iter_mut().enumerate() {
                let pairs = firsts[apart..planes].iter().zip(&firsts);
                *product += pairs.map(|(late, early)| late * early.conj()).sum::<Complex32>();
            }
        }
        best_turn(&products[..planes])
    }
}

/// The offset that makes the slope j·`ratio` times the sum. It is exact for two repetitions,
/// and to the third order for more.
fn offset_of(ratio: f32, split: &Split) -> f32 {
    let bend = (1.5 - split.kurtosis / 2.0).max(0.01).sqrt();
    (bend * ratio).atan() / (bend * TAU * split.deviation)
}

/// The offset, from about -½ to ½, at the peak of the spectrum that has this autocorrelation.
fn best_turn(products: &[Complex32]) -> f32 {
    let terms = |turn: f32| products.iter().zip(untwist(turn.into())).map(|(x, factor)| x * factor);
    let points = 3 * products.len();
    // Horner's rule, at all points of a grid side by side.
    let [mut cos, mut sin, mut re, mut im] = [[0.0; 3 * MAX_REPETITIONS]; 4];
    for (point, factor) in untwist(1.0 / points as f64).take(points).enumerate() {
        (cos[point], sin[point]) = (-factor.re, -factor.im);
    }
    for product in products.iter().rev() {
        for point in 0..re.len() {
            let sum = Complex32::new(re[point], im[point]) * Complex32::new(cos[point], sin[point]);
            (re[point], im[point]) = (sum.re + product.re, sum.im + product.im);
        }
    }
    let best = (0..points).max_by(|&a, &b| re[a].total_cmp(&re[b])).unwrap_or(0);
    let mut turn = best as f32 / points as f32 - 0.5;
    for _ in 0..2 {
        let (mut slope, mut bend) = (0.0, 1e-30);
        for (apart, term) in (0..).map(|apart: u8| f32::from(apart)).zip(terms(turn)) {
            (slope, bend) = (slope + apart * term.im, bend + apart * apart * term.re);
        }
        let most = 0.5 / points as f32;
        turn += (slope / (TAU * bend.max(1e-30))).clamp(-most, most);
    }
    turn
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slope_gives_the_offset() {
        for (count, offset) in [(2, 0.25), (4, -0.06), (12, 0.02)] {
            let times = (0..count).map(|r| r as f32 - (count - 1) as f32 / 2.0);
            let mean = |power| times.clone().map(|t| t.powi(power)).sum::<f32>() / count as f32;
            let split = Split {
                deviation: mean(2).sqrt(),
                kurtosis: mean(4) / mean(2).powi(2),
                ..Split::default()
            };
            let sum = |power| -> Complex32 {
                times
                    .clone()
                    .map(|t| Complex32::cis(TAU * offset * t) * (t / split.deviation).powi(power))
                    .sum()
            };
            let found = offset_of((sum(1) / sum(0)).im, &split);
            assert!((found / offset - 1.0).abs() < 0.005, "{found} for {offset}");
        }
    }

    #[test]
    fn the_planes_give_any_offset() {
        for offset in [-0.49, -0.083, 0.004, 0.25] {
            let product = |m: u8| Complex32::cis(TAU * offset * f32::from(m)) * f32::from(12 - m);
            let found = best_turn(&(0..12).map(product).collect::<Vec<_>>());
            assert!((found - offset).abs() < 1e-4, "{found} for {offset}");
        }
    }
}
