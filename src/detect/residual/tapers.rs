//! The shapes that a channel is fitted with: polynomials in κ, the distance from the band's
//! centre, which are orthonormal over the live subcarriers.
//!
//! On a whole band they are Legendre's. A path δ lags from the fitted one then has the weights
//! (-j)^d·√(2d + 1)·j_d(π·δ), where j_d is a spherical Bessel function.

use num_complex::Complex32;

use super::band::Band;
use crate::{
    kernel::{
        projection::Kappa,
        taper::{MAX_ORDER, Weights},
    },
    simd::{Aligned, MAX_WIDTH, padded_floats},
};

#[derive(Clone)]
pub(in crate::detect) struct Tapers {
    table: Aligned,
    kappa: Aligned,
    /// The length, if the table is that of a whole band.
    whole: Option<usize>,
    /// κ·w_d = above_d·w_(d+1) + on_d·w_d + above_(d-1)·w_(d-1)
    on: [f32; MAX_ORDER],
    above: [f32; MAX_ORDER],
}

impl Tapers {
    pub fn new(max_length: usize) -> Self {
        let samples = padded_floats(max_length) / 2;
        Self {
            table: Aligned::zeroed(MAX_ORDER * samples),
            kappa: Aligned::zeroed(samples),
            whole: None,
            on: [0.0; MAX_ORDER],
            above: [0.0; MAX_ORDER],
        }
    }

    pub fn table(&self) -> &[f32] {
        &self.table
    }

    /// Makes the tapers of a band, by the three-term recurrence.
    pub fn cover(&mut self, length: usize, band: &Band) {
        let whole = band.is_whole().then_some(length);
        if whole.is_some() && whole == self.whole {
            return;
        }
        let (samples, line) = (padded_floats(length) / 2, Kappa::new(length));
        let (kappa, unit) = (&mut self.kappa[..samples], (band.live as f32).sqrt().recip());
        self.whole = whole;
        (0..).zip(&mut *kappa).for_each(|(k, kappa)| *kappa = line.at(k));
        self.table[..samples].iter_mut().zip(&*band.mask).for_each(|(w, mask)| *w = mask * unit);
        for d in 0..MAX_ORDER - 1 {
            let (known, rest) = self.table.split_at_mut((d + 1) * samples);
            let (this, next) = (&known[d * samples..], &mut rest[..samples]);
            let before = &known[d.saturating_sub(1) * samples..][..samples];
            let below = if d == 0 { 0.0 } else { self.above[d - 1] };
            for (((next, kappa), this), before) in
                next.iter_mut().zip(&*kappa).zip(this).zip(before)
            {
                *next = kappa * this - below * before;
            }
            let on = dot(next, this);
            next.iter_mut().zip(this).for_each(|(next, this)| *next -= on * this);
            let above = dot(next, next).sqrt();
            let unit = above.recip();
            next.iter_mut().for_each(|next| *next *= unit);
            (self.on[d], self.above[d]) = (on, above);
        }
    }

    /// The correlations with the first taper times 1, κ and κ², from a fit's weights.
    pub fn powers(&self, weights: &Weights) -> [Complex32; 3] {
        let times_kappa = |c: [Complex32; 3]| {
            let first = c[0] * self.on[0] + c[1] * self.above[0];
            [first, c[0] * self.above[0] + c[1] * self.on[1] + c[2] * self.above[1]]
        };
        let [sloped, next] = times_kappa([weights[0], weights[1], weights[2]]);
        [weights[0], sloped, sloped * self.on[0] + next * self.above[0]]
    }
}

/// In separate sums, which the compiler keeps in vectors.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; MAX_WIDTH];
    for (a, b) in a.as_chunks::<MAX_WIDTH>().0.iter().zip(b.as_chunks::<MAX_WIDTH>().0) {
        (0..MAX_WIDTH).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tapers_are_orthonormal_and_give_the_moments_with_an_edge_blanked() {
        let (mut band, mut tapers) = (Band::new(139), Tapers::new(139));
        band.reset(139);
        band.mask[..30].fill(0.0);
        band.live = 109;
        tapers.cover(139, &band);
        let taper = |d: usize| &tapers.table()[d * 144..][..144];
        for (d, e) in (0..MAX_ORDER).flat_map(|d| (0..=d).map(move |e| (d, e))) {
            assert!((dot(taper(d), taper(e)) - f32::from(d == e)).abs() < 1e-5, "{d}, {e}");
        }
        let channel = |k: usize| Complex32::cis(0.02 * k as f32);
        let weights = std::array::from_fn(|d| (0..139).map(|k| channel(k) * taper(d)[k]).sum());
        for (power, ours) in (0..).zip(tapers.powers(&weights)) {
            let term = |k| channel(k) * taper(0)[k] * Kappa::new(139).at(k).powi(power);
            assert!((ours - (0..139).map(term).sum::<Complex32>()).norm() < 1e-4, "{power}");
        }
    }
}
