//! Signals computed the slow way in `f64`, as functions of time.

use std::f64::consts::TAU;

use nrprach::Preamble;
use num_complex::Complex64;
use rustfft::FftDirection::Forward;

pub fn turn(cycles: f64) -> Complex64 {
    Complex64::cis(TAU * cycles)
}

/// y_u,v / √L, by the sums of TS 38.211 clause 6.3.3.1.
pub fn spectrum(length: usize, Preamble { u, shift }: Preamble) -> Vec<Complex64> {
    let unit: Vec<_> = (0..length).map(|i| turn(-(i as f64) / length as f64)).collect();
    let x = |i: usize| unit[u as usize * (i * (i + 1) / 2) % length];
    let term = |m: usize, k: usize| x((m + shift as usize) % length) * unit[m * k % length];
    let y = |k| (0..length).map(|m| term(m, k)).sum::<Complex64>();
    (0..length).map(|k| y(k) / (length as f64).sqrt()).collect()
}

/// The sum of subcarriers at time `t`, counted in repetitions.
pub fn waveform(spectrum: &[Complex64], t: f64) -> Complex64 {
    let step = turn(t);
    spectrum.iter().rev().fold(Complex64::ZERO, |sum, value| sum * step + value)
}

/// The Fourier coefficients of each repetition of a signal, by Simpson's rule.
pub fn demodulate(
    length: usize,
    repetitions: usize,
    signal: impl Fn(f64) -> Complex64,
) -> Vec<Complex64> {
    let size = (32 * length).next_power_of_two();
    let dft = nrprach::fft::exact(size, Forward);
    let repetition = |start: f64| {
        let weighted = |i| signal(start + i as f64 / size as f64) * [2.0, 4.0][i % 2];
        let mut samples: Vec<_> = (0..size).map(weighted).collect();
        samples[0] = signal(start) + signal(start + 1.0);
        dft.process(&mut samples);
        samples.into_iter().take(length).map(|sum| sum / (3 * size) as f64)
    };
    (0..repetitions).flat_map(|start| repetition(start as f64)).collect()
}

/// The power of the difference, relative to that of `exact`.
pub fn error_db(actual: &[Complex64], exact: &[Complex64]) -> f64 {
    assert_eq!(actual.len(), exact.len());
    let error: f64 = actual.iter().zip(exact).map(|(a, b)| (a - b).norm_sqr()).sum();
    10.0 * (error / exact.iter().map(Complex64::norm_sqr).sum::<f64>()).log10()
}
