//! Runs of unit phasors, which can be tuned again without allocating.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::{Sample, sample::covering};
use crate::simd::{Aligned, Cx, Isa, Lanes, dispatch};

/// `exp(j2π·turns)`
pub(crate) fn phasor(turns: f64) -> Complex64 {
    let fraction = turns - turns as i64 as f64;
    if fraction == 0.0 { Complex64::ONE } else { Complex64::cis(TAU * fraction) }
}

/// `exp(j2π·(start + step·n))` for n from 0, in a real and an imaginary plane.
pub(crate) struct Phasors {
    re: Aligned,
    im: Aligned,
    /// The start, step and count that the planes hold.
    held: (f64, f64, usize),
}

impl Phasors {
    pub fn new(capacity: usize) -> Self {
        Self { re: Aligned::zeroed(capacity), im: Aligned::zeroed(capacity), held: (0.0, 0.0, 0) }
    }

    /// Computes `count` phasors, unless they are already there. Angles are in turns.
    pub fn set(&mut self, start: f64, step: f64, count: usize) {
        if self.held == (start, step, count) {
            return;
        }
        self.held = (start, step, count);
        // In double precision, even millions of steps drift less than the final rounding.
        let (mut value, step) = (phasor(start), phasor(step));
        for (re, im) in self.re[..count].iter_mut().zip(&mut self.im[..count]) {
            (*re, *im) = (value.re as f32, value.im as f32);
            value *= step;
        }
    }

    /// `WIDTH` phasors, from number `at`.
    #[inline(always)]
    pub(super) fn load<V: Lanes>(&self, v: V, at: usize) -> Cx<V> {
        Cx::new(v, [v.load(&self.re[at..]), v.load(&self.im[at..])])
    }
}

/// `out[n] = input[n]·phasors[n]·factor`, for at least 16 samples. Tells whether all are finite.
pub(crate) fn rotate<S: Sample, T: Sample>(
    isa: Isa,
    input: &[S],
    phasors: &Phasors,
    factor: Complex64,
    out: &mut [T],
) -> bool {
    let factor = Complex32::new(factor.re as f32, factor.im as f32);
    dispatch!(isa, |v| rotate_with(v, input, phasors, factor, out))
}

#[inline(always)]
fn rotate_with<V: Lanes, S: Sample, T: Sample>(
    v: V,
    input: &[S],
    phasors: &Phasors,
    factor: Complex32,
    out: &mut [T],
) -> bool {
    // Zero times a value is zero, or NaN if the value is not finite.
    let mut zeros = Cx::zero(v);
    for at in covering::<V>(input.len()) {
        let x = S::load(v, &input[at..]) * (phasors.load(v, at) * Cx::splat(v, factor));
        zeros = zeros.add_scaled(x, v.zero());
        T::store(x, &mut out[at..]);
    }
    v.greater(v.splat(1.0), zeros.power()).count_ones() as usize == V::WIDTH
}
