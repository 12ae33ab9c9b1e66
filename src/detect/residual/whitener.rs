//! Whitening across ports, by the Cholesky factor C of their covariance Y·Yᴴ.
//!
//! Afterwards every direction holds unit energy, so unequal gains and an interferer
//! from one direction drop out, and squared norms are shares of the energy.

use num_complex::{Complex32, Complex64};

use crate::{detect::options::MAX_PORTS, kernel::whitening::triangle_len};

/// Single precision cannot resolve energy this far below a port's, so the diagonal gains this much.
const LOADING: f64 = 1e-6;

#[derive(Clone)]
pub(in crate::detect) struct Whitener {
    /// The rows of C as forward substitution uses them: 1/C_pp on the diagonal, and
    /// -C_pq/C_pp before it.
    pub triangle: Box<[Complex32]>,
    /// The energy of each port.
    pub energy: Box<[f32]>,
}

impl Whitener {
    pub fn new(max_ports: usize) -> Self {
        Self {
            triangle: vec![Complex32::ONE; triangle_len(max_ports)].into(),
            energy: vec![1.0; max_ports].into(),
        }
    }

    /// Factors the lower triangle of a covariance. `removed` is the energy that cancellation
    /// took from each port, whose rounding errors remain. `factor` is scratch.
    pub fn factor(&mut self, covariance: &[Complex32], removed: &[f32], factor: &mut [Complex64]) {
        // The covariance's rounding errors add up across ports like noise.
        let loading = LOADING * (removed.len() as f64 / 4.0).sqrt().max(1.0);
        for (p, &removed) in removed.iter().enumerate() {
            let entries = &covariance[triangle_len(p)..][..=p];
            let (above, row) = factor.split_at_mut(triangle_len(p));
            let energy = entries[p].re;
            let mut pivot = f64::from(energy);
            for (q, entry) in entries[..p].iter().enumerate() {
                let other = &above[triangle_len(q)..][..=q];
                let known = conjugate_dot(&row[..q], &other[..q]);
                row[q] = (Complex64::new(entry.re.into(), entry.im.into()) - known) * other[q].re;
                pivot -= row[q].norm_sqr();
            }
            let pivot = pivot.max(0.0) + loading * (f64::from(energy) + f64::from(removed));
            // A port with nothing left is left out. Ports are scaled to far more than this.
            let reciprocal = if pivot > 1e-30 { pivot.sqrt().recip() } else { 0.0 };
            row[p] = reciprocal.into();
            let out = &mut self.triangle[triangle_len(p)..][..=p];
            for (out, x) in out.iter_mut().zip(&row[..p]) {
                *out = Complex32::new((-x.re * reciprocal) as f32, (-x.im * reciprocal) as f32);
            }
            (out[p], self.energy[p]) = ((reciprocal as f32).into(), energy);
        }
    }

    /// The share of the last port's energy that the others explain.
    pub fn correlation(&self, ports: usize) -> f32 {
        let reciprocal = self.triangle[triangle_len(ports) - 1].re;
        1.0 - (reciprocal * self.energy[ports - 1] * reciprocal).recip()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whitened_products_go_through_the_inverse_covariance() {
        let (cross, mut whitener) = (Complex32::new(1.0, 2.0), Whitener::new(2));
        whitener.factor(&[4.0.into(), cross, 3.0.into()], &[0.0; 2], &mut [Complex64::ZERO; 3]);
        // The inverse of [4, conj c; c, 3] is [3, -conj c; -c, 4] over 12 - |c|² = 7.
        let inverse = [[3.0.into(), -cross.conj()], [-cross, 4.0.into()]];
        let gram = whitener.gram(2, |p| [0, 1].map(|i| f32::from(i == p).into()));
        for (ours, expected) in gram.as_flattened().iter().zip(inverse.as_flattened()) {
            assert!((ours - expected / 7.0).norm() < 1e-5, "{gram:?}");
        }
    }
}
