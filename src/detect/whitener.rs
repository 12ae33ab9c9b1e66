//! Whitening across ports, by the Cholesky factor C of their covariance Y·Yᴴ.
//!
//! Afterwards every direction holds unit energy, so unequal gains and an interferer
//! from one direction drop out, and squared norms are shares of the energy.

use num_complex::{Complex32, Complex64};

use super::options::MAX_PORTS;
use crate::{
    kernel::{
        projection::Pair,
        whitening::{self, triangle_len},
    },
    simd::Isa,
};

/// Single precision cannot resolve energy this far below a port's, so the diagonal gains this much.
const LOADING: f64 = 1e-6;
/// Deductions are good to 1e-5 of their energy, so they may reach this many times what is left.
const DEDUCTIBLE: f64 = 64.0;

/// What it takes to bring a whitener up to date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    None,
    /// Factoring the covariance that it holds.
    Factor,
    /// Summing the covariance from the samples, and factoring it.
    Sum,
}

#[derive(Clone)]
pub(super) struct Whitener {
    /// The rows of C as forward substitution uses them: 1/C_pp on the diagonal, and
    /// -C_pq/C_pp before it.
    pub triangle: Box<[Complex32]>,
    /// The energy of each port.
    pub energy: Box<[f32]>,
    /// Its lower triangle. The imaginary part of the diagonal holds the energy deducted from it.
    covariance: Box<[Complex32]>,
    due: Effort,
}

impl Whitener {
    pub fn new(max_ports: usize) -> Self {
        let triangle = || vec![Complex32::ONE; triangle_len(max_ports)].into();
        Self {
            triangle: triangle(),
            energy: vec![1.0; max_ports].into(),
            covariance: triangle(),
            due: Effort::Sum,
        }
    }

    /// Notes that the samples have changed.
    pub fn forget(&mut self) {
        self.due = Effort::Sum;
    }

    /// Notes that the samples have lost `factors`, their best fit to `correlations`. What
    /// remains is orthogonal to that fit, so the covariance loses just the fit's own.
    pub fn deduct(&mut self, factors: &[Pair], correlations: &[Pair]) {
        if self.due == Effort::Sum {
            return;
        }
        for (p, &[a, b]) in factors.iter().enumerate() {
            let of_fit = |&[plain, sloped]: &Pair| a * plain.conj() + b * sloped.conj();
            let (row, diagonal) = self.covariance[triangle_len(p)..].split_at_mut(p);
            row.iter_mut().zip(correlations).for_each(|(entry, pair)| *entry -= of_fit(pair));
            let energy = of_fit(&correlations[p]).re;
            diagonal[0] += Complex32::new(-energy, energy);
        }
        self.due = Effort::Factor;
    }

    /// Factors the covariance of `signals`, and says what that took. `removed` is the energy that
    /// cancellation took from each port, whose rounding errors remain. `factor` is scratch.
    pub fn update(
        &mut self,
        isa: Isa,
        signals: &[f32],
        floats: usize,
        removed: &[f32],
        factor: &mut [Complex64],
    ) -> Effort {
        let due = std::mem::replace(&mut self.due, Effort::None);
        if due == Effort::None || due == Effort::Factor && self.factor(removed, factor) {
            return due;
        }
        whitening::covariance(isa, signals, floats, &mut self.covariance);
        self.factor(removed, factor);
        Effort::Sum
    }

    /// Gives up, and returns false, if deductions have left too little precision.
    fn factor(&mut self, removed: &[f32], factor: &mut [Complex64]) -> bool {
        // The covariance's rounding errors add up across ports like noise.
        let loading = LOADING * (removed.len() as f64 / 4.0).sqrt().max(1.0);
        for (p, &removed) in removed.iter().enumerate() {
            let entries = &self.covariance[triangle_len(p)..][..=p];
            let (above, row) = factor.split_at_mut(triangle_len(p));
            let Complex32 { re: energy, im: deducted } = entries[p];
            let mut pivot = f64::from(energy);
            for (q, entry) in entries[..p].iter().enumerate() {
                let other = &above[triangle_len(q)..][..=q];
                let known = conjugate_dot(&row[..q], &other[..q]);
                row[q] = (Complex64::new(entry.re.into(), entry.im.into()) - known) * other[q].re;
                pivot -= row[q].norm_sqr();
            }
            let pivot = pivot.max(0.0);
            if f64::from(deducted) > DEDUCTIBLE * pivot {
                return false;
            }
            let pivot = pivot + loading * (f64::from(energy) + f64::from(removed));
            // A port with nothing left is left out. Ports are scaled to far more than this.
            let reciprocal = if pivot > 1e-30 { pivot.sqrt().recip() } else { 0.0 };
            row[p] = reciprocal.into();
            let out = &mut self.triangle[triangle_len(p)..][..=p];
            for (out, x) in out.iter_mut().zip(&row[..p]) {
                *out = Complex32::new((-x.re * reciprocal) as f32, (-x.im * reciprocal) as f32);
            }
            (out[p], self.energy[p]) = ((reciprocal as f32).into(), energy);
        }
        true
    }

    /// Whitens N vectors, given port by port, and returns their inner products:
    /// entry `[i][j]` is Σ conj(x_i)·x_j.
    #[inline]
    pub fn gram<const N: usize>(
        &self,
        ports: usize,
        vectors: impl Fn(usize) -> [Complex32; N],
    ) -> [[Complex32; N]; N] {
        let mut white = arrayvec::ArrayVec::<[Complex32; N], MAX_PORTS>::new();
        let mut gram = [[Complex32::ZERO; N]; N];
        for p in 0..ports {
            let row = &self.triangle[triangle_len(p)..][..=p];
            let mut x = vectors(p).map(|x| x * row[p].re);
            for (factor, earlier) in row.iter().zip(&white) {
                for i in 0..N {
                    x[i] += factor * earlier[i];
                }
            }
            for i in 0..N {
                for j in 0..N {
                    gram[i][j] += x[i].conj() * x[j];
                }
            }
            white.push(x);
        }
        gram
    }
}

/// Σ a·conj(b), as four independent sums, which the compiler keeps in two vectors.
fn conjugate_dot(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    let (mut by_re, mut by_im) = (Complex64::ZERO, Complex64::ZERO);
    for (a, b) in a.iter().zip(b) {
        by_re += a * b.re;
        by_im += a * b.im;
    }
    Complex64::new(by_re.re + by_im.im, by_re.im - by_im.re)
}
