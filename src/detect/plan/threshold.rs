//! The threshold that gives a false-alarm rate.
//!
//! The statistic T is the share of the whitened energy that one lag of one root
//! explains. On noise of any level and any correlation between the P ports, it is
//! Beta(P, D - P), where D counts the subcarriers. A false alarm needs T to be above t
//! where a window starts, or to cross t upwards within one, so their expected number is
//!
//! ```text
//! zones·Pr[T > t] + span·√(π/3)·Γ(D - ½)/(Γ(P)·Γ(D - P))·t^(P - ½)·(1 - t)^(D - P - ½)
//! ```

use std::f64::consts::FRAC_PI_3;

use crate::detect::tuning::{CROWD_CHANCE, CROWD_LEVEL, LEAST_CROWD, SPARE_DIMENSIONS};

/// The formula is an upper bound only to within about a tenth, so it aims this much lower.
const AIM: f64 = 0.9;

/// The first search starts from a level that noise exceeds in this many peaks, which
/// is low enough to find the best candidate all but e^-12 of the time.
const LOWEST_PEAKS: f64 = 12.0;

/// Everything that a threshold depends on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::detect) struct Scope {
    pub length: usize,
    pub ports: usize,
    /// Windows, over all frequency hypotheses.
    pub zones: usize,
    /// One window's length, in lags.
    pub window: f64,
    pub rate: f64,
}

#[derive(Clone, Copy, Default)]
pub(in crate::detect) struct Threshold {
    scope: Scope,
    /// (D - P)·t/(1 - t) for D = L, and its growth per unit of 1/(D - P). It is nearly
    /// linear in that, and convex, so interpolating errs on the safe side.
    odds: [f32; 2],
    /// See [`LOWEST_PEAKS`].
    pub lowest: f32,
    /// A number of peaks above [`CROWD_LEVEL`] that noise all but never yields.
    pub crowd: usize,
}

impl Threshold {
    /// Solves again if the scope has changed.
    #[inline]
    pub fn update(&mut self, scope: Scope) {
        if self.scope != scope {
            *self = Self::solve(scope);
        }
    }

    fn solve(scope: Scope) -> Self {
        let mut this = Self { scope, ..Self::default() };
        let (full, least) =
            (Noise::new(scope, scope.length), Noise::new(scope, this.least_dimensions()));
        let [at_full, at_least] = [&full, &least].map(|noise| {
            let t = noise.level(AIM * scope.rate);
            noise.free * t / (1.0 - t)
        });
        let growth = (at_least - at_full) / (least.free.recip() - full.free.recip());
        this.odds = [at_full as f32, growth as f32];
        this.lowest = full.level(LOWEST_PEAKS) as f32;
        let expected = full.peaks_above(this.levels(scope.length, 1.0).at(CROWD_LEVEL).into()).0;
        this.crowd = poisson_bound(expected, CROWD_CHANCE).max(LEAST_CROWD);
        this
    }

    /// Blanking and cancelling may use up dimensions down to this many.
    pub fn least_dimensions(&self) -> usize {
        let Scope { length, ports, .. } = self.scope;
        length - ((length - ports) as f32 * SPARE_DIMENSIONS) as usize
    }

    /// The threshold on T/(1 - T), when the noise has `dimensions` left.
    pub fn odds(&self, dimensions: usize) -> f32 {
        let Scope { length, ports, .. } = self.scope;
        let [per_free, per_full] = [dimensions, length].map(|d| ((d - ports) as f32).recip());
        (self.odds[0] + self.odds[1] * (per_free - per_full)) * per_free
    }

    /// The levels of T, when only the share `kept` of a preamble's energy lies in those dimensions.
    pub fn levels(&self, dimensions: usize, kept: f32) -> Levels {
        let odds = self.odds(dimensions);
        let floor = self.scope.ports as f32 / dimensions as f32;
        Levels { floor: kept * floor, bar: kept * odds / (1.0 + odds) }
    }
}

#[derive(Clone, Copy)]
pub(in crate::detect) struct Levels {
    /// The mean of T on noise.
    pub floor: f32,
    /// The threshold on T.
    pub bar: f32,
}

impl Levels {
    /// The T that is this far on the way from the floor to the threshold.
    pub fn at(self, level: f32) -> f32 {
        self.floor + level * (self.bar - self.floor)
    }
}

/// The distribution of T for one number of dimensions.
struct Noise {
    scope: Scope,
    /// D - P
    free: f64,
    ln_crossings: f64,
}

impl Noise {
    fn new(scope: Scope, dimensions: usize) -> Self {
        let (d, p) = (dimensions as f64, scope.ports as f64);
        let ln_gammas = libm::lgamma(d - 0.5) - libm::lgamma(p) - libm::lgamma(d - p);
        Self {
            scope,
            free: d - p,
            ln_crossings: ln_gammas + (scope.window * FRAC_PI_3.sqrt()).ln(),
        }
    }

    /// The expected number of peaks above t, and roughly the slope of its logarithm.
    fn peaks_above(&self, t: f64) -> (f64, f64) {
        let (p, odds, ln_rest) = (self.scope.ports as f64, t / (1.0 - t), (1.0 - t).ln());
        // Pr[T > t] is the chance of fewer than P successes in D - 1 trials.
        let trials = self.free + p - 1.0;
        let (mut term, mut tail) = ((trials * ln_rest).exp(), 0.0);
        for successes in 0..self.scope.ports {
            tail += term;
            term *= odds * (trials - successes as f64) / (successes as f64 + 1.0);
        }
        let crossings =
            (self.ln_crossings + (p - 0.5) * t.ln() + (self.free - 0.5) * ln_rest).exp();
        (self.scope.zones as f64 * (tail + crossings), (p - 0.75) / t - self.free / (1.0 - t))
    }

    /// The t that noise exceeds in `peaks` peaks, or 0 if it has not that many above its mean.
    fn level(&self, peaks: f64) -> f64 {
        let p = self.scope.ports as f64;
        let (mut low, mut high) = (p / (p + self.free), 1.0);
        if self.peaks_above(low).0 <= peaks {
            return 0.0;
        }
        // Newton's method on the logarithm, falling back on bisection.
        let mut t = low + (1.0 - low) * (10.0 + 3.0 * p.sqrt()) / (self.free + 40.0);
        for _ in 0..60 {
            let (expected, slope) = self.peaks_above(t);
            let excess = (expected / peaks).ln();
            if excess.abs() < 1e-3 {
                break;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = t;
            let next = t - excess / slope;
            t = if low < next && next < high { next } else { (low + high) / 2.0 };
        }
        t
    }
}

/// A count that a Poisson variable of this mean reaches with less than the given chance.
fn poisson_bound(mean: f64, chance: f64) -> usize {
    // No list of candidates is this long, and it keeps exp(-mean) from underflowing.
    let mean = mean.min(600.0);
    let (mut count, mut term) = (0, (-mean).exp());
    // Beyond the mean, a geometric series bounds the tail.
    while count as f64 <= mean || term / (1.0 - mean / (count as f64 + 1.0)) >= chance {
        count += 1;
        term *= mean / count as f64;
    }
    count
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn scope(ports: usize, window: f64) -> Scope {
        Scope { length: 139, ports, zones: 64, window, rate: 1e-3 }
    }

    #[test]
    fn a_window_of_no_length_has_the_tail_of_the_beta_law() {
        for (ports, t) in [(1, 0.05), (2, 0.1), (5, 0.08), (16, 0.25)] {
            let (p, free) = (ports as f64, (139 - ports) as f64);
            let ln_beta = libm::lgamma(p) + libm::lgamma(free) - libm::lgamma(p + free);
            let density =
                |x: f64| ((p - 1.0) * x.ln() + (free - 1.0) * (-x).ln_1p() - ln_beta).exp();
            let step = (1.0 - t) / 1e5;
            let tail: f64 = (0..100_000).map(|i| density(t + (f64::from(i) + 0.5) * step)).sum();
            let peaks = Noise::new(scope(ports, 0.0), 139).peaks_above(t).0;
            assert_relative_eq!(peaks, 64.0 * tail * step, max_relative = 1e-5);
        }
    }

    #[test]
    fn crossings_follow_the_law_of_rice_on_one_port() {
        // With many dimensions D·T is exponential, and crosses x √(π·x/3)·exp(-x) times per lag.
        let (scope, x) = (Scope { length: 1_000_000, ..scope(1, 20.0) }, 9.0);
        let expected = 64.0 * (1.0 + 20.0 * (FRAC_PI_3 * x).sqrt()) * (-x).exp();
        let peaks = Noise::new(scope, scope.length).peaks_above(x / 1e6).0;
        assert_relative_eq!(peaks, expected, max_relative = 1e-3);
    }

    #[test]
    fn the_threshold_keeps_the_rate_with_any_number_of_dimensions() {
        for scope in [scope(1, 0.5), scope(4, 20.0), scope(64, 139.0)] {
            let threshold = Threshold::solve(scope);
            for dimensions in threshold.least_dimensions()..=139 {
                let bar = threshold.levels(dimensions, 1.0).bar;
                let rate = |odds: f32| {
                    Noise::new(scope, dimensions).peaks_above((odds / (1.0 + odds)).into()).0
                };
                // It is safe, and by less than 0.2 dB.
                let odds = bar / (1.0 - bar);
                assert!(rate(odds) < 0.91e-3 && rate(0.955 * odds) > 0.9e-3, "{dimensions}");
            }
        }
    }

    #[test]
    fn the_bound_on_a_poisson_count_is_safe_and_tight() {
        for mean in [0.05, 0.7, 3.0, 20.0, 200.0] {
            let chance =
                |k: usize| (k as f64 * f64::ln(mean) - mean - libm::lgamma(k as f64 + 1.0)).exp();
            let tail = |count: usize| (count..count + 500).map(chance).sum::<f64>();
            let bound = poisson_bound(mean, 1e-3);
            assert!(tail(bound) < 1e-3 && tail(bound - 2) >= 1e-3, "{bound} for {mean}");
        }
    }

    #[test]
    fn the_slope_is_near_enough_for_newtons_method() {
        for (ports, t) in [(1, 0.1), (4, 0.15), (16, 0.3), (64, 0.7)] {
            let noise = Noise::new(scope(ports, 20.0), 139);
            let [(before, slope), (after, _)] = [t, t + 1e-6].map(|t| noise.peaks_above(t));
            assert_relative_eq!(slope, (after / before).ln() / 1e-6, max_relative = 0.03);
        }
    }
}
