//! Fitting a carrier times a smooth channel to signals, and taking it out.
//!
//! The channel is a weighted sum of real *tapers*, which lie one after another, each with
//! one value per padded sample of the carrier.

use bytemuck::cast_slice_mut;
use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, Row, dispatch, rows, rows_mut, unroll, vectors};

/// The most tapers.
pub(crate) const MAX_ORDER: usize = 12;
/// Tapers are correlated this many at a time, so any order costs as much as the next multiple.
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

/// Correlates each signal with the first `order` of a basis, rounded up to a [`STEP`].
/// `scratch` has room for one signal.
pub(crate) fn correlate(
    isa: Isa,
    signals: &[f32],
    basis: &Basis<'_>,
    order: usize,
    scratch: &mut [f32],
    out: &mut [Weights],
) {
    dispatch!(isa, |v| correlate_all(v, signals, basis, order, scratch, out))
}

#[inline(always)]
fn correlate_all<V: Lanes>(
    v: V,
    signals: &[f32],
    basis: &Basis<'_>,
    order: usize,
    scratch: &mut [f32],
    out: &mut [Weights],
) {
    let (carrier, mut signals) = (rows::<V>(basis.carrier), rows::<V>(signals));
    let (tapers, products) =
        (vectors::<V>(basis.tapers), &mut rows_mut::<V>(scratch)[..carrier.len()]);
    for out in out {
        let signal;
        (signal, signals) = signals.split_at(carrier.len());
        let mut job = Correlation { v, signal, carrier, tapers, gain: basis.gain, products, out };
        // Sixteen registers hold the sums of six tapers, but only of four beside the carrier.
        match (order.div_ceil(STEP), V::REGISTERS > 2 * MAX_ORDER) {
            (0 | 1, _) => job.pass::<0, 3, false>(),
            (2, true) => job.pass::<0, 6, false>(),
            (3, true) => job.pass::<0, 9, false>(),
            (_, true) => job.pass::<0, 12, false>(),
            (2, false) => {
                job.pass::<0, 2, true>();
                job.pass::<2, 4, false>();
            }
            (3, false) => {
                job.pass::<0, 3, true>();
                job.pass::<3, 6, false>();
            }
            (_, false) => {
                job.pass::<0, 4, true>();
                job.pass::<4, 4, false>();
                job.pass::<8, 4, false>();
            }
        }
    }
}

struct Correlation<'a, V: Lanes> {
    v: V,
    signal: &'a [Row<V>],
    carrier: &'a [Row<V>],
    tapers: &'a [V::F],
    gain: f32,
    /// The signal times the carrier's conjugate, which the first pass may keep for the others.
    products: &'a mut [Row<V>],
    out: &'a mut Weights,
}

impl<V: Lanes> Correlation<'_, V> {
    /// Writes `N` weights from `FIRST` on.
    #[inline(always)]
    fn pass<const FIRST: usize, const N: usize, const KEEPS: bool>(&mut self) {
        let (v, len) = (self.v, self.carrier.len());
        let (mut tapers, mut sums) = ([&self.tapers[..0]; N], [Cx::zero(v); N]);
        unroll!(D < N => { tapers[D] = &self.tapers[(FIRST + D) * len..][..len]; });
        let (signal, products) = (&self.signal[..len], &mut self.products[..len]);
        for row in 0..len {
            let product = match FIRST {
                0 => Cx::new(v, signal[row]).mul_conj(Cx::new(v, self.carrier[row])),
                _ => Cx::new(v, products[row]),
            };
            if KEEPS {
                products[row] = product.row();
            }
            unroll!(D < N => { sums[D] = sums[D].add_scaled(product, tapers[D][row]); });
        }
        let out = &mut self.out[FIRST..FIRST + N];
        unroll!(D < N => {
            if D.is_multiple_of(2) {
                let next = (D + 1).min(N - 1);
                [out[D], out[next]] = sums[D].sums(sums[next]).map(|sum| sum * self.gain);
            }
        });
    }
}

/// Takes the first `order` of a basis, times each signal's own weights, from the signals, and
/// writes the energy that remains in each. An order of 0 changes nothing.
pub(crate) fn subtract(
    isa: Isa,
    signals: &mut [f32],
    basis: &Basis<'_>,
    order: usize,
    weights: &[Weights],
    energies: &mut [f32],
) {
    if order > 0 {
        dispatch!(isa, |v| subtract_all(v, signals, basis, order, weights, energies))
    }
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
    let (carrier, mut signals) = (rows::<V>(basis.carrier), rows_mut::<V>(signals));
    let (tapers, whole) = (vectors::<V>(basis.tapers), carrier.len() / BLOCK * BLOCK);
    for (weights, energy) in weights.iter().zip(energies) {
        let signal;
        (signal, signals) = signals.split_at_mut(carrier.len());
        let mut factors = *weights;
        cast_slice_mut::<_, f32>(&mut factors).iter_mut().for_each(|part| *part *= -basis.gain);
        let mut job = Subtraction {
            signal,
            carrier,
            tapers,
            factors: &factors[..order],
            energy: [v.zero(); 2],
        };
        for row in (0..whole).step_by(BLOCK) {
            job.take::<BLOCK>(v, row);
        }
        if carrier.len() - whole >= 2 {
            job.take::<2>(v, whole);
        }
        if carrier.len() % 2 == 1 {
            job.take::<1>(v, carrier.len() - 1);
        }
        *energy = v.sum(v.add(job.energy[0], job.energy[1]));
    }
}

/// The rows whose channels are summed side by side, which keeps two FMA pipes busy.
const BLOCK: usize = 4;

struct Subtraction<'a, V: Lanes> {
    signal: &'a mut [Row<V>],
    carrier: &'a [Row<V>],
    tapers: &'a [V::F],
    factors: &'a [Complex32],
    energy: [V::F; 2],
}

impl<V: Lanes> Subtraction<'_, V> {
    #[inline(always)]
    fn take<const N: usize>(&mut self, v: V, row: usize) {
        let (mut channels, mut tapers) = ([Cx::zero(v); N], self.tapers);
        let (end, factor) = (row + N, Cx::splat(v, self.factors[0]));
        unroll!(R < N => { channels[R] = factor.scale(tapers[row..end][R]); });
        for &factor in &self.factors[1..] {
            tapers = &tapers[self.carrier.len()..];
            let (taper, factor) = (&tapers[row..end], Cx::splat(v, factor));
            unroll!(R < N => { channels[R] = channels[R].add_scaled(factor, taper[R]); });
        }
        let (signal, carrier) = (&mut self.signal[row..row + N], &self.carrier[row..row + N]);
        unroll!(R < N => {
            let left = Cx::new(v, signal[R]).add_mul(Cx::new(v, carrier[R]), channels[R]);
            signal[R] = left.row();
            let [re, im] = self.energy;
            self.energy = [v.mul_add(left.re, left.re, re), v.mul_add(left.im, left.im, im)];
        });
    }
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
                correlate(isa, &left, &basis, order, &mut left.clone(), &mut weights);
                for (d, &weight) in weights[0][..order].iter().enumerate() {
                    let terms = (0..length).map(|k| signal(k) * carrier(k).conj() * taper(d, k));
                    assert!((wide(weight) - 0.5 * terms.sum::<Complex64>()).norm() < 1e-4);
                }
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
