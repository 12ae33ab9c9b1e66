//! The simulator's signals and statistics.

mod conformance;
mod fading;
mod impairments;
mod noise;
mod phones;
mod pulses;
mod reference;
mod refusals;
mod signals;

use nrprach::{
    Cell, Complex32, Format,
    sim::{Scene, Simulator},
};
use num_complex::Complex64;

use crate::common::{self, widen};

/// Short formats are at 15 kHz.
fn cell(format: Format) -> Cell {
    let builder = Cell::builder(format).root_index(5).zcz(11);
    if format.is_long() { builder } else { builder.scs_hz(15_000) }.build().unwrap()
}

/// One occasion from a new simulator.
fn draw(cell: &Cell, ports: usize, scene: &Scene) -> Vec<Complex64> {
    widen(Simulator::new(cell, ports, 1).unwrap().run(scene).unwrap())
}

fn power(samples: &[Complex32]) -> f64 {
    let samples = widen(samples);
    correlation(&samples, &samples).re
}

/// The mean of a·conj(b), as far as both reach.
fn correlation(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b.conj()).sum::<Complex64>() / a.len().min(b.len()) as f64
}

/// Checks that the powers of independent values are exponential with mean 1, within 4.5 sigma.
fn assert_rayleigh(values: &[Complex64], levels: &[f64]) {
    for &level in levels {
        let (share, count) = ((-level).exp(), values.len() as f64);
        let above = values.iter().filter(|value| value.norm_sqr() > level).count() as f64;
        let sigma = (count * share * (1.0 - share)).sqrt();
        assert!((above - count * share).abs() < 4.5 * sigma, "{above} of {count} above {level}");
    }
}
