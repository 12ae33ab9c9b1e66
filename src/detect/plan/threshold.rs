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
    /// The least share of a peak's power that the nearest grid point holds.
    pub scalloping: f32,
}

#[derive(Clone, Copy, Default)]
pub(in crate::detect) struct Threshold {
    scope: Scope,
    /// (D - P)·t/(1 - t) for D = L, and its growth per unit of 1/(D - P). It is nearly
    /// linear in that, and convex, so interpolating errs on the safe side.
    odds: [f32; 2],
    /// See [`LOWEST_PEAKS`].
    pub lowest: f32,
    /// The fewest candidates that noise yields at a hundredth of the false-alarm rate.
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
        let expected = full.peaks_above(this.levels(scope.length)[1].into()).0;
        this.crowd = poisson_bound(expected, scope.rate / 100.0);
        this
    }

    /// Blanking and cancelling may use up dimensions down to this many.
    pub fn least_dimensions(&self) -> usize {
        (self.scope.length + self.scope.ports) / 2
    }

    /// The threshold on T/(1 - T), when the noise has `dimensions` left.
    pub fn odds(&self, dimensions: usize) -> f32 {
        let Scope { length, ports, .. } = self.scope;
        let [per_free, per_full] = [dimensions, length].map(|d| ((d - ports) as f32).recip());
        (self.odds[0] + self.odds[1] * (per_free - per_full)) * per_free
    }

    /// The threshold on T.
    pub fn share(&self, dimensions: usize) -> f32 {
        let odds = self.odds(dimensions);
        odds / (1.0 + odds)
    }

    /// The mean of T on noise, the bar for a candidate, and the threshold on T.
    ///
    /// The bar is the least that a peak at the threshold shows at its nearest grid point.
    /// Only the part above the mean is a peak, and noise may take a tenth of that.
    pub fn levels(&self, dimensions: usize) -> [f32; 3] {
        let (floor, share) = (self.scope.ports as f32 / dimensions as f32, self.share(dimensions));
        [floor, floor + 0.9 * self.scope.scalloping * (share - floor), share]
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
