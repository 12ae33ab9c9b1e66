//! Phase ramps of any slope: a delay in frequency, or an offset in time.
//!
//! exp(j2π·f·n) is the product of one phasor per group of 16 samples and one per
//! place in a group, so a ramp of 1024 samples needs only 80 sines. Phases are
//! fixed-point turns, whose overflow is the range reduction.

use std::f32::consts::PI;

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, MAX_WIDTH, dispatch, rows, rows_mut};

const GROUP: usize = MAX_WIDTH;
/// Enough for the largest grid, of 1536 points.
const MAX_GROUPS: usize = 96;

/// Fills the padded signal `out` with exp(j2π·`turns`·n), within 1e-6.
pub(crate) fn ramp(isa: Isa, turns: f64, out: &mut [f32]) {
    dispatch!(isa, |v| ramp_rows(v, turns, None, out))
}

/// The same, times `signal`.
pub(crate) fn ramp_signal(isa: Isa, turns: f64, signal: &[f32], out: &mut [f32]) {
    dispatch!(isa, |v| ramp_rows(v, turns, Some(signal), out))
}

#[inline(always)]
fn ramp_rows<V: Lanes>(v: V, turns: f64, signal: Option<&[f32]>, out: &mut [f32]) {
    let step = (turns * 2f64.powi(32)) as i64 as u32;
    let groups = out.len() / (2 * GROUP);
    let (mut re, mut im) = ([0.0; MAX_GROUPS], [0.0; MAX_GROUPS]);
    for first in (0..groups).step_by(V::WIDTH) {
        let phasors = phasors(v, step.wrapping_mul(GROUP as u32), first);
        v.store(&mut re[first..], phasors.re);
        v.store(&mut im[first..], phasors.im);
    }
    let per_group = GROUP / V::WIDTH;
    let mut within = [Cx::zero(v); GROUP];
    for (place, within) in within[..per_group].iter_mut().enumerate() {
        *within = phasors(v, step, place * V::WIDTH);
    }
    let out = rows_mut::<V>(out).chunks_exact_mut(per_group);
    let groups = out.zip(re.iter().zip(&im));
    let Some(signal) = signal else {
        for (out, (&re, &im)) in groups {
            for place in 0..per_group {
                out[place] = (within[place] * Cx::splat(v, Complex32::new(re, im))).row();
            }
        }
        return;
    };
    for ((out, (&re, &im)), signal) in groups.zip(rows::<V>(signal).chunks_exact(per_group)) {
        for place in 0..per_group {
            let phasor = within[place] * Cx::splat(v, Complex32::new(re, im));
            out[place] = (phasor * Cx::new(v, signal[place])).row();
        }
    }
}

/// The phasors at `first`, `first` + 1 and so on, times `step` / 2³² turns.
#[inline(always)]
fn phasors<V: Lanes>(v: V, step: u32, first: usize) -> Cx<V> {
    let mut half_angles = [0.0; MAX_WIDTH];
    for (lane, angle) in half_angles[..V::WIDTH].iter_mut().enumerate() {
        *angle = step.wrapping_mul((first + lane) as u32) as i32 as f32;
    }
    // Half the angle lies within ±π/2, where these Taylor series are good to 6e-8.
    let x = v.mul(v.load(&half_angles), v.splat(PI / 2f32.powi(32)));
    let x2 = v.mul(x, x);
    let sin = [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    let cos = [
        1.0 / 479_001_600.0,
        -1.0 / 3_628_800.0,
        1.0 / 40320.0,
        -1.0 / 720.0,
        1.0 / 24.0,
        -0.5,
        1.0,
    ];
    let half = Cx::new(v, [polynomial(v, x2, cos), v.mul(x, polynomial(v, x2, sin))]);
    half * half
}

#[inline(always)]
fn polynomial<V: Lanes, const N: usize>(v: V, x: V::F, coefficients: [f32; N]) -> V::F {
    let mut sum = v.splat(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = v.mul_add(sum, x, v.splat(coefficient));
    }
    sum
}
