//! Small steps that take padded signals sample by sample.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, dispatch, rows, rows_mut, vectors};

/// Σ (x(k + 1) - x(k))² over the first `count` values of k, a multiple of 16.
pub(crate) fn roughness(isa: Isa, values: &[f32], count: usize) -> f32 {
    dispatch!(isa, |v| roughness_rows(v, &values[..=count]))
}

#[inline(always)]
fn roughness_rows<V: Lanes>(v: V, values: &[f32]) -> f32 {
    let mut sum = v.zero();
    for (this, next) in values.chunks_exact(V::WIDTH).zip(values[1..].chunks_exact(V::WIDTH)) {
        let step = v.sub(v.load(next), v.load(this));
        sum = v.add(sum, v.mul(step, step));
    }
    v.sum(sum)
}

/// `sum += factor·signal`
pub(crate) fn accumulate(isa: Isa, signal: &[f32], factor: Complex32, sum: &mut [f32]) {
    dispatch!(isa, |v| accumulate_rows(v, signal, factor, sum))
}

#[inline(always)]
fn accumulate_rows<V: Lanes>(v: V, signal: &[f32], factor: Complex32, sum: &mut [f32]) {
    let factor = Cx::splat(v, factor);
    for (sum, &x) in rows_mut::<V>(sum).iter_mut().zip(rows::<V>(signal)) {
        *sum = Cx::new(v, *sum).add_mul(Cx::new(v, x), factor).row();
    }
}

/// Multiplies a signal by one real weight per sample.
pub(crate) fn weigh(isa: Isa, weights: &[f32], signal: &mut [f32]) {
    dispatch!(isa, |v| weigh_rows(v, weights, signal))
}

#[inline(always)]
fn weigh_rows<V: Lanes>(v: V, weights: &[f32], signal: &mut [f32]) {
    for (x, &weight) in rows_mut::<V>(signal).iter_mut().zip(vectors::<V>(weights)) {
        *x = Cx::new(v, *x).scale(weight).row();
    }
}
