//! Fitting a carrier times a smooth channel to signals, and taking it out.
//!
//! The channel is a weighted sum of real *tapers*, which lie one after another, each with
//! one value per padded sample of the carrier.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, Row, dispatch, rows, rows_mut, unroll, vectors};

/// The most tapers.
pub(crate) const MAX_ORDER: usize = 12;
/// Tapers are taken this many at a time, so any order costs as much as the next multiple.
pub(crate) const STEP: usize = 3;

/// One signal's weight of each taper.
pub(crate) type Weights = [Complex32; MAX_ORDER];

/// The signals `gain`·carrier·taper.
#[derive(Clone, Copy)]
pub(crate) struct Basis<'a> {
    pub carrier: &'a [f32],
    pub gain: f32,
    pub tapers: &'a [f32],
}

impl<'a> Basis<'a> {
    #[inline(always)]
    fn group<V: Lanes, const N: usize>(&self, first: usize) -> [&'a [V::F]; N] {
        let (tapers, len) = (vectors::<V>(self.tapers), rows::<V>(self.carrier).len());
        let mut group = [&tapers[..0]; N];
        unroll!(D < N => { group[D] = &tapers[(first + D) * len..][..len]; });
        group
    }
}

/// Correlates each signal with the first `order` of a basis, rounded up to a [`STEP`].
pub(crate) fn correlate(
    isa: Isa,
    signals: &[f32],
    basis: &Basis<'_>,
    order: usize,
    out: &mut [Weights],
) {
    dispatch!(isa, |v| correlate_all(v, signals, basis, order, out))
}

#[inline(always)]
fn correlate_all<V: Lanes>(
    v: V,
    signals: &[f32],
    basis: &Basis<'_>,
    order: usize,
    out: &mut [Weights],
) {
    for first in (0..order).step_by(2 * STEP) {
        for (signal, out) in signals.chunks_exact(basis.carrier.len()).zip(&mut *out) {
            if order - first > STEP {
                correlate_group::<V, { 2 * STEP }>(v, rows::<V>(signal), basis, first, out);
            } else {
                correlate_group::<V, STEP>(v, rows::<V>(signal), basis, first, out);
            }
        }
    }
}

#[inline(always)]
fn correlate_group<V: Lanes, const N: usize>(
    v: V,
    signal: &[Row<V>],
    basis: &Basis<'_>,
    first: usize,
    out: &mut Weights,
) {
    let (carrier, tapers) = (rows::<V>(basis.carrier), basis.group::<V, N>(first));
    let (signal, mut sums) = (&signal[..carrier.len()], [Cx::zero(v); N]);
    for row in 0..carrier.len() {
        let z = Cx::new(v, signal[row]).mul_conj(Cx::new(v, carrier[row]));
        unroll!(D < N => { sums[D] = sums[D].add_scaled(z, tapers[D][row]); });
    }
    let out = &mut out[first..first + N];
    for d in (0..N).step_by(2) {
        let next = (d + 1).min(N - 1);
        [out[d], out[next]] = sums[d].sums(sums[next]).map(|sum| sum * basis.gain);
    }
}

/// Takes a basis, times each signal's own weights, from the signals, and writes the energy
/// that remains in each. The weights from `order` to the next [`STEP`] must be zero.
pub(crate) fn subtract(
    isa: Isa,
    signals: &mut [f32],
    basis: &Basis<'_>,
    order: usize,
    weights: &[Weights],
    energies: &mut [f32],
) {
    dispatch!(isa, |v| subtract_all(v, signals, basis, order, weights, energies))
}

#[inline(always)]
fn subtract_all<V: Lanes>(
    v: V,
    signals: &mut [f32],
    basis: &Basis<'_>,
    order: usize,
    weights: &[Weights],
    energies: &mut [f32],
) {
    for first in (0..order).step_by(2 * STEP) {
        let signals = signals.chunks_exact_mut(basis.carrier.len()).map(rows_mut::<V>);
        for ((signal, weights), energy) in signals.zip(weights).zip(&mut *energies) {
            *energy = if order - first > STEP {
                subtract_group::<V, { 2 * STEP }>(v, signal, basis, first, weights)
            } else {
                subtract_group::<V, STEP>(v, signal, basis, first, weights)
            };
        }
    }
}

#[inline(always)]
fn subtract_group<V: Lanes, const N: usize>(
    v: V,
    signal: &mut [Row<V>],
    basis: &Basis<'_>,
    first: usize,
    weights: &Weights,
) -> f32 {
    let (carrier, tapers) = (rows::<V>(basis.carrier), basis.group::<V, N>(first));
    let (signal, weights) = (&mut signal[..carrier.len()], &weights[first..first + N]);
    let (mut factors, mut energy) = ([Cx::zero(v); N], [v.zero(); 2]);
    unroll!(D < N => { factors[D] = Cx::splat(v, weights[D] * -basis.gain); });
    for row in 0..carrier.len() {
        let mut channel = factors[0].scale(tapers[0][row]);
        unroll!(D < N => {
            if D != 0 {
                channel = channel.add_scaled(factors[D], tapers[D][row]);
            }
        });
        let left = Cx::new(v, signal[row]).add_mul(Cx::new(v, carrier[row]), channel);
        signal[row] = left.row();
        energy = [v.mul_add(left.re, left.re, energy[0]), v.mul_add(left.im, left.im, energy[1])];
    }
    v.sum(v.add(energy[0], energy[1]))
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::simd::{Aligned, Backend, padded_floats};

    #[test]
    fn both_ways_follow_the_definition_at_every_order() {
        let (length, samples) = (139, padded_floats(139) / 2);
        let taper = |d: usize, k: usize| ((d * k) as f64 * 0.01).cos() * f64::from(k < length);
        let carrier = |k: usize| Complex64::cis((k * k) as f64 * 0.3);
        let signal = |k: usize| Complex64::from_polar(1.0 + (k % 3) as f64, k as f64);
        let wide = |x: Complex32| Complex64::new(x.re.into(), x.im.into());
        let mut tapers = Aligned::zeroed(MAX_ORDER * samples);
        (0..).zip(tapers.iter_mut()).for_each(|(i, x)| *x = taper(i / samples, i % samples) as f32);
        for isa in Backend::available().map(|backend| Isa::new(backend).unwrap()) {
            for order in 1..=MAX_ORDER {
                let rows = Aligned::signal(isa.width(), length, carrier);
                let basis = Basis { carrier: &rows, gain: 0.5, tapers: &tapers };
                let mut left = Aligned::signal(isa.width(), length, signal);
                let (mut weights, mut energy) = ([Weights::default()], [0.0]);
                correlate(isa, &left, &basis, order, &mut weights);
                for (d, &weight) in weights[0][..order].iter().enumerate() {
                    let terms = (0..length).map(|k| signal(k) * carrier(k).conj() * taper(d, k));
                    assert!((wide(weight) - 0.5 * terms.sum::<Complex64>()).norm() < 1e-4);
                }
                weights[0][order..].fill(Complex32::ZERO);
                subtract(isa, &mut left, &basis, order, &weights, &mut energy);
                let mut total = 0.0;
                for k in 0..length {
                    let channel: Complex64 =
                        (0..order).map(|d| wide(weights[0][d]) * taper(d, k)).sum();
                    let expected = signal(k) - 0.5 * carrier(k) * channel;
                    assert!(
                        (wide(Aligned::sample(&left, isa.width(), k)) - expected).norm() < 1e-4
                    );
                    total += expected.norm_sqr();
                }
                assert!((f64::from(energy[0]) / total - 1.0).abs() < 1e-5);
            }
        }
    }
}
