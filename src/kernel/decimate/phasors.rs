//! Runs of unit phasors, which can be tuned again without allocating.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::sample::covering;
use crate::simd::{Aligned, Cx, Isa, Lanes, dispatch, vectors};

/// `exp(j2π·turns)`
pub(crate) fn phasor(turns: f64) -> Complex64 {
    let fraction = turns - turns as i64 as f64;
    if fraction == 0.0 { Complex64::ONE } else { Complex64::cis(TAU * fraction) }
}

pub(super) fn narrow(x: Complex64) -> Complex32 {
    Complex32::new(x.re as f32, x.im as f32)
}

/// `exp(j2π·(start + step·n))` for n from 0. Millions of steps drift less than `f32` resolves.
pub(super) fn turning(start: f64, step: f64) -> impl Iterator<Item = Complex64> {
    let step = phasor(step);
    std::iter::successors(Some(phasor(start)), move |value| Some(value * step))
}

/// Complex factors, in a real and an imaginary plane.
pub(crate) struct Phasors {
    re: Aligned,
    im: Aligned,
    /// What [`set`](Self::set) was given last, or NaN.
    step: f64,
}

impl Phasors {
    pub fn new(count: usize) -> Self {
        Self { re: Aligned::zeroed(count), im: Aligned::zeroed(count), step: f64::NAN }
    }

    /// Makes them `exp(j2π·step·n)`, unless they are that already.
    pub fn set(&mut self, step: f64) {
        if self.step != step {
            self.fill(turning(0.0, step));
            self.step = step;
        }
    }

    pub(super) fn fill(&mut self, values: impl Iterator<Item = Complex64>) {
        self.step = f64::NAN;
        for ((re, im), value) in self.re.iter_mut().zip(self.im.iter_mut()).zip(values) {
            (*re, *im) = (value.re as f32, value.im as f32);
        }
    }

    /// Multiplies each value by its factor.
    pub(super) fn apply(&self, isa: Isa, values: &mut [Complex32]) {
        dispatch!(isa, |v| self.apply_with(v, values));
    }

    #[inline(always)]
    fn apply_with<V: Lanes>(&self, v: V, values: &mut [Complex32]) {
        // The last vector may overlap the one before, so it is read first.
        let last = values.len() - V::WIDTH;
        let tail = Cx::load(v, &values[last..]) * self.load(v, last);
        let factors = vectors::<V>(&self.re).iter().zip(vectors::<V>(&self.im));
        for (values, (&re, &im)) in values.chunks_exact_mut(V::WIDTH).zip(factors) {
            (Cx::load(v, values) * Cx::new(v, [re, im])).store(values);
        }
        tail.store(&mut values[last..]);
    }

    /// The first `len` vectors of either plane.
    #[inline(always)]
    pub(super) fn vectors<V: Lanes>(&self, len: usize) -> [&[V::F]; 2] {
        [&vectors::<V>(&self.re)[..len], &vectors::<V>(&self.im)[..len]]
    }

    #[inline(always)]
    fn load<V: Lanes>(&self, v: V, at: usize) -> Cx<V> {
        Cx::new(v, [v.load(&self.re[at..]), v.load(&self.im[at..])])
    }
}

/// `out[n] = input[n]·phasors[n]·factor`, for at least 16 samples. Tells whether all are finite.
pub(crate) fn rotate(
    isa: Isa,
    input: &[Complex32],
    phasors: &Phasors,
    factor: Complex64,
    out: &mut [Complex32],
) -> bool {
    let factor = narrow(factor);
    dispatch!(isa, |v| rotate_with(v, input, phasors, factor, out))
}

#[inline(always)]
fn rotate_with<V: Lanes>(
    v: V,
    input: &[Complex32],
    phasors: &Phasors,
    factor: Complex32,
    out: &mut [Complex32],
) -> bool {
    // Zero times a value is zero, or NaN if the value is not finite.
    let mut zeros = Cx::zero(v);
    for at in covering::<V>(input.len()) {
        let x = Cx::load(v, &input[at..]) * (phasors.load(v, at) * Cx::splat(v, factor));
        zeros = zeros.add_scaled(x, v.zero());
        x.store(&mut out[at..]);
    }
    v.greater(v.splat(1.0), zeros.power()).count_ones() as usize == V::WIDTH
}
