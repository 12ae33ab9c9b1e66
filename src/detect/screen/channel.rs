//! A preamble's channel: its power, first path and delay spread, from its arrivals' weights.

use std::f32::consts::PI;

use num_complex::Complex32;

use super::{Finding, Screen, levels, shadow::Shadow};
use crate::{
    detect::{
        fit::{Fit, Site},
        plan::geometry::nearest,
        tuning::{COLLISION, ECHO_S, FIRST_PATH},
    },
    kernel::taper::MAX_ORDER,
};

/// An arrival's profile is known at this many points per lag...
const PER_LAG: usize = 4;
/// ...and at this many from its peak, either way.
const POINTS: usize = 15;

/// For each point, the magnitudes √(2d + 1)·j_d(π·δ) of a path there in the tapers, times the
/// sign of j^d.
#[derive(Clone)]
pub(super) struct Responses([[f32; MAX_ORDER]; POINTS]);

impl Responses {
    pub fn new() -> Self {
        Self(std::array::from_fn(|point| {
            let x = std::f64::consts::PI * point as f64 / PER_LAG as f64;
            let mut lead = 1.0;
            std::array::from_fn(|d| {
                let (mut term, mut sum) = (lead, 0.0);
                for k in 1..32 {
                    sum += term;
                    term *= -x * x / (2 * k * (2 * (d + k) + 1)) as f64;
                }
                lead *= x / (2 * d + 3) as f64;
                (((2 * d + 1) as f64).sqrt() * if d % 4 < 2 { sum } else { -sum }) as f32
            })
        }))
    }

    /// The power of weights at a point after the peak, or before it if negative.
    fn power(&self, weights: &[Complex32], point: i32) -> f32 {
        let Some(response) = self.0.get(point.unsigned_abs() as usize) else { return 0.0 };
        let mut sums = [Complex32::ZERO; 2];
        let (pairs, last) = weights.as_chunks::<2>();
        for (pair, response) in pairs.iter().zip(response.as_chunks::<2>().0) {
            sums = [sums[0] + pair[0] * response[0], sums[1] + pair[1] * response[1]];
        }
        if let [last] = last {
            sums[0] += last * response[weights.len() - 1];
        }
        (sums[0] + sums[1] * Complex32::new(0.0, point.signum() as f32)).norm_sqr()
    }

    fn pooled(&self, fit: &Fit, index: usize, point: i32, site: &Site<'_>) -> f32 {
        let signals = fit.arrivals.weights(index).zip(site.residual.ports.iter().cycle());
        signals.map(|((main, _), port)| self.power(main, point) * port.weight).sum()
    }

    /// An arrival's profile some lags after its peak, as a share of its energy.
    pub fn share(&self, fit: &Fit, index: usize, after: f64, site: &Site<'_>) -> f32 {
        let point = nearest(after * PER_LAG as f64) as i32;
        self.pooled(fit, index, point, site) / fit.arrivals.list[index].energy
    }

    /// The lags, zero or fewer, from an arrival's peak to its earliest one above `least`.
    fn first_peak(&self, fit: &Fit, index: usize, least: f32, site: &Site<'_>) -> f64 {
        let arrival = &fit.arrivals.list[index];
        if arrival.energy - arrival.drift - arrival.peak < least / 2.0 {
            return 0.0;
        }
        let reach = ((arrival.orders[0] * PER_LAG) as f32 / PI) as i32;
        let (mut before, mut this) = (f32::INFINITY, f32::INFINITY);
        for point in -reach.min(POINTS as i32 - 1)..=-2 {
            let after = self.pooled(fit, index, point, site);
            if this > least && this > before && this >= after {
                let beside = (after - before) / (2.0 * (2.0 * this - before - after));
                return f64::from((point - 1) as f32 + beside) / PER_LAG as f64;
            }
            (before, this) = (this, after);
        }
        0.0
    }
}

/// Of the paths in some weights: their energy, and the sums of that times delay and times its
/// square, in lags. These are the moments of the channel's derivative under the window 1 - 4κ².
fn delay_moments(weights: &[Complex32], noise: f32) -> [f32; 3] {
    const COUPLING: [f32; MAX_ORDER - 1] = [
        0.57735, 1.03280, 1.52128, 2.01581, 2.51259, 3.01047, 3.50896, 4.00784, 4.50696, 5.00626,
        5.50569,
    ];
    let mut moments = [0.0; 3];
    for (d, weight) in weights.iter().enumerate() {
        let energy = weight.norm_sqr() - noise;
        moments[0] += energy;
        moments[2] += 1.5 / (PI * PI) * (d * (d + 1)) as f32 * energy;
    }
    for (pair, coupling) in weights.windows(2).zip(COUPLING) {
        moments[1] -= 3.0 / PI * coupling * (pair[1] * pair[0].conj()).im;
    }
    moments
}

/// Times are in lags.
pub(super) struct Channel {
    pub power: f64,
    /// From the strongest path.
    pub first_path: f64,
    pub spread: f64,
    pub collision: bool,
}

impl Screen {
    /// Gathers the paths of the preamble whose strongest arrival is `leader`.
    pub(super) fn channel(&self, leader: &Finding, fit: &Fit, site: &Site<'_>) -> Channel {
        let (residual, strongest) = (&*site.residual, &fit.arrivals.list[leader.arrival]);
        let window = |finding: &Finding| finding.place.map(|place| (place.index, place.alias));
        let is_member = |finding: &&Finding| match finding.shadow {
            Some(Shadow::Artefact | Shadow::Alias(_)) => false,
            Some(Shadow::Echo(of)) if self.findings[of].arrival == leader.arrival => true,
            _ if finding.arrival == leader.arrival => true,
            _ => leader.place.is_some() && window(finding) == window(leader),
        };
        let mut channel = Channel { power: 0.0, first_path: 0.0, spread: 0.0, collision: false };
        let (per_dimension, mut totals) = ((fit.dimensions(site) as f32).recip(), [0.0; 3]);
        for member in self.findings.iter().filter(is_member) {
            let arrival = &fit.arrivals.list[member.arrival];
            let after = site.geometry.distance(leader.lag, member.lag);
            let is_apart = after.abs() * site.geometry.cell.lag_s() > ECHO_S;
            if is_apart && !member.stands {
                continue;
            }
            channel.power += levels::power(fit, member.arrival, site);
            channel.collision |= is_apart && arrival.energy > COLLISION * strongest.energy;
            let least = FIRST_PATH * strongest.peak;
            if after <= 0.0 && arrival.peak > least {
                let first = after + self.responses.first_peak(fit, member.arrival, least, site);
                channel.first_path = channel.first_path.min(first);
            }
            let centre = site.geometry.distance(leader.lag, arrival.shape.lag) as f32;
            let signals = fit.arrivals.weights(member.arrival).zip(&*residual.energies);
            for (((main, _), energy), port) in signals.zip(residual.ports.iter().cycle()) {
                let [all, first, second] =
                    delay_moments(main, energy * per_dimension).map(|x| x * port.weight);
                totals[0] += all;
                totals[1] += first + centre * all;
                totals[2] += second + centre * (2.0 * first + centre * all);
            }
        }
        let [mean, square] = [totals[1], totals[2]].map(|total| total / totals[0].max(1e-30));
        channel.spread = (square - mean * mean).max(0.0).sqrt().into();
        channel
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;
    use crate::{
        detect::residual::{band::Band, tapers::Tapers},
        kernel::{projection::Kappa, taper::Weights},
    };

    fn weights_of_path(lags: f32) -> Weights {
        let (mut band, mut tapers) = (Band::new(839), Tapers::new(839));
        band.reset(839);
        tapers.cover(839, &band);
        let path = |k| Complex32::cis(-TAU * lags * Kappa::new(839).at(k)) / 839f32.sqrt();
        std::array::from_fn(|d| (0..839).map(|k| path(k) * tapers.table()[d * 848 + k]).sum())
    }

    #[test]
    fn a_path_shows_at_its_own_delay() {
        for point in [-7, 0, 2, 9] {
            let lags = point as f32 / PER_LAG as f32;
            let (weights, responses) = (weights_of_path(lags), Responses::new());
            assert!((responses.power(&weights, point) - 1.0).abs() < 1e-3, "{point}");
            assert!(responses.power(&weights, point + PER_LAG as i32) < 1e-3, "{point}");
            for (ours, expected) in
                delay_moments(&weights, 0.0).into_iter().zip([1.0, lags, lags * lags])
            {
                assert!((ours - expected).abs() < 5e-3, "{ours} for {expected}");
            }
        }
    }
}
