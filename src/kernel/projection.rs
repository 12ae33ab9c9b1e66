//! Measuring one signal s in every port, and taking it out.
//!
//! κ is a real weight per subcarrier, its distance from the band's centre. Since a
//! small delay multiplies s by a linear function of κ, sums weighted by κ and κ²
//! are the first two derivatives of a correlation with respect to its lag.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, dispatch, rows, rows_mut, vectors};

/// Σz and Σκ·z, where z = Y·conj(s). Also the factors of s and κ·s in [`subtract`].
pub(crate) type Pair = [Complex32; 2];

/// One port's sums of z = Y·conj(s).
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    pub pair: Pair,
    /// Σκ²·z
    pub curvature: Complex32,
    /// Σz·e and Σz·conj(e), for a second signal e.
    pub sides: [Complex32; 2],
}

/// Writes the [`Pair`] of each port.
pub(crate) fn pairs(isa: Isa, ports: &[f32], s: &[f32], kappa: &[f32], out: &mut [Pair]) {
    dispatch!(isa, |v| pair_rows(v, ports, s, kappa, out))
}

#[inline(always)]
fn pair_rows<V: Lanes>(v: V, ports: &[f32], s: &[f32], kappa: &[f32], out: &mut [Pair]) {
    for (port, out) in ports.chunks_exact(s.len()).zip(out) {
        let (mut plain, mut sloped) = (Cx::zero(v), Cx::zero(v));
        for ((&y, &s), &kappa) in rows::<V>(port).iter().zip(rows::<V>(s)).zip(vectors::<V>(kappa))
        {
            let z = Cx::new(v, y).mul_conj(Cx::new(v, s));
            (plain, sloped) = (plain + z, sloped.add_scaled(z, kappa));
        }
        *out = plain.sums(sloped);
    }
}

/// Writes the [`Moments`] of each port.
pub(crate) fn moments(
    isa: Isa,
    ports: &[f32],
    s: &[f32],
    kappa: &[f32],
    e: &[f32],
    out: &mut [Moments],
) {
    dispatch!(isa, |v| moment_rows(v, ports, s, kappa, e, out))
}

#[inline(always)]
fn moment_rows<V: Lanes>(
    v: V,
    ports: &[f32],
    s: &[f32],
    kappa: &[f32],
    e: &[f32],
    out: &mut [Moments],
) {
    for (port, out) in ports.chunks_exact(s.len()).zip(out) {
        let [mut plain, mut sloped, mut curved, mut cos, mut sin] = [Cx::zero(v); 5];
        let weights = vectors::<V>(kappa).iter().zip(rows::<V>(e));
        for ((&y, &s), (&kappa, e)) in rows::<V>(port).iter().zip(rows::<V>(s)).zip(weights) {
            let z = Cx::new(v, y).mul_conj(Cx::new(v, s));
            (plain, sloped) = (plain + z, sloped.add_scaled(z, kappa));
            curved = curved.add_scaled(z, v.mul(kappa, kappa));
            (cos, sin) = (cos.add_scaled(z, e[0]), sin.add_scaled(z, e[1]));
        }
        *out = Moments {
            pair: plain.sums(sloped),
            curvature: curved.sums(curved)[0],
            sides: cos.add_j(sin).sums(cos.sub_j(sin)),
        };
    }
}

/// `Y -= (a + b·κ)·s`, with each port's own `[a, b]`.
pub(crate) fn subtract(isa: Isa, ports: &mut [f32], s: &[f32], kappa: &[f32], factors: &[Pair]) {
    dispatch!(isa, |v| subtract_rows(v, ports, s, kappa, factors))
}

#[inline(always)]
fn subtract_rows<V: Lanes>(v: V, ports: &mut [f32], s: &[f32], kappa: &[f32], factors: &[Pair]) {
    for (port, &[a, b]) in ports.chunks_exact_mut(s.len()).zip(factors) {
        let (a, b) = (Cx::splat(v, -a), Cx::splat(v, -b));
        let port = rows_mut::<V>(port).iter_mut();
        for ((y, &s), &kappa) in port.zip(rows::<V>(s)).zip(vectors::<V>(kappa)) {
            *y = Cx::new(v, *y).add_mul(Cx::new(v, s), a.add_scaled(b, kappa)).row();
        }
    }
}
