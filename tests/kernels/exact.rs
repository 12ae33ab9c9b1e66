//! The definitions, in double precision, and measures of error.

use std::f64::consts::PI;

use nrprach::Complex32;
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::common::widen;

pub const LENGTHS: [usize; 4] = [139, 571, 839, 1151];

/// Fills outputs, so that a value that is never written fails its test.
pub const POISON: Complex32 = Complex32::new(f32::NAN, f32::NAN);

pub fn noise(len: usize, seed: u64) -> Vec<Complex32> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut part = || rng.random_range(-1.0..1.0);
    (0..len).map(|_| Complex32::new(part(), part())).collect()
}

/// x_u,v of TS 38.211 clause 6.3.3.1.
pub fn sequence(len: usize, u: usize, shift: usize) -> Vec<Complex64> {
    let at = |i: usize| Complex64::cis(-PI * (u * i * (i + 1) % (2 * len)) as f64 / len as f64);
    (0..len).map(|n| at((n + shift) % len)).collect()
}

/// Σ x(n)·exp(`sign`·j2π·n·k/`points`), term by term.
pub fn dft(x: &[Complex64], points: usize, sign: f64) -> Vec<Complex64> {
    let turn = |i| Complex64::cis(sign * 2.0 * PI * i as f64 / points as f64);
    let unity: Vec<_> = (0..points).map(turn).collect();
    let bin = |k| x.iter().enumerate().map(|(n, x)| x * unity[n * k % points]).sum();
    (0..points).map(bin).collect()
}

/// NaN if anything is NaN, so compare it with `<=`.
pub fn relative_rms(actual: &[Complex32], exact: &[Complex64]) -> f64 {
    assert_eq!(actual.len(), exact.len());
    let error: f64 = widen(actual).iter().zip(exact).map(|(a, b)| (a - b).norm_sqr()).sum();
    (error / exact.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt()
}

/// Whether every sample is within `bound`.
pub fn all_within(actual: &[Complex32], exact: &[Complex64], bound: f64) -> bool {
    assert_eq!(actual.len(), exact.len());
    widen(actual).iter().zip(exact).all(|(a, b)| (a - b).norm_sqr() <= bound * bound)
}
