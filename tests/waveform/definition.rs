//! TS 38.211 clause 5.3.2 in double precision, and what the tests share.

use std::f64::consts::TAU;

use nrprach::{Backend, Cell, Complex32, Format, ZadoffChu, waveform::*};
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub const NAN: Complex32 = Complex32::new(f32::NAN, f32::NAN);

pub fn cell(format: Format, length: usize, scs_hz: u32) -> Cell {
    Cell::builder(format).length(length).scs_hz(scs_hz).build().unwrap()
}

pub fn options(backend: Backend) -> DemodulatorOptions {
    let mut options = DemodulatorOptions::default();
    options.backend = backend;
    options
}

pub fn noise(len: usize, amplitude: f32, seed: u64) -> Vec<Complex32> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut part = || amplitude * rng.random_range(-1.0..1.0_f32);
    (0..len).map(|_| Complex32::new(part(), part())).collect()
}

pub fn wide(x: Complex32) -> Complex64 {
    Complex64::new(x.re.into(), x.im.into())
}

pub fn narrow(x: Complex64) -> Complex32 {
    Complex32::new(x.re as f32, x.im as f32)
}

pub fn from_i16(samples: &[[i16; 2]]) -> Vec<Complex32> {
    samples.iter().map(|&[re, im]| Complex32::new(re.into(), im.into())).collect()
}

pub fn rms(values: &[Complex32]) -> f64 {
    (values.iter().map(|&x| wide(x).norm_sqr()).sum::<f64>() / values.len() as f64).sqrt()
}

/// The greatest distance between two signals, or NaN if either holds one.
pub fn distance(a: &[Complex32], b: &[Complex32]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(&a, &b)| (wide(a) - wide(b)).norm().abs()).max_by(f64::total_cmp).unwrap()
}

/// The signal at a time, in periods from the end of the prefix.
pub fn signal(subcarriers: &[Complex32], first: f64, time: f64) -> Complex64 {
    let step = Complex64::cis(TAU * time);
    let sum = subcarriers.iter().rev().fold(Complex64::ZERO, |sum, &a| sum * step + wide(a));
    sum * Complex64::cis(TAU * first * time)
}

/// One subcarrier of a window that begins at a time, in periods from the end of the prefix.
pub fn subcarrier(window: &[Complex32], subcarrier: f64, time: f64) -> Complex64 {
    let period = window.len() as f64;
    signal(window, time * period, -subcarrier / period) / period
}

/// The subcarriers of one of a cell's preambles.
pub fn preamble(cell: &Cell, index: usize) -> Vec<Complex32> {
    let (preamble, mut spectrum) = (cell.preamble(index).unwrap(), vec![NAN; cell.length()]);
    let sequences = ZadoffChu::new(cell.length(), Backend::best()).unwrap();
    sequences.spectrum(preamble.u, preamble.shift, &mut spectrum).unwrap();
    spectrum
}
