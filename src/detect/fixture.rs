//! Occasions made from the formula, for tests of single stages.

use std::f64::consts::TAU;

use num_complex::Complex32;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Detector, DetectorOptions, Samples, Stages, plan::work::Work};
use crate::{Backend, Cell, Format, ZadoffChu};

/// A path of root `u` that peaks at a lag, with a power over the noise's.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub u: usize,
    pub lag: f64,
    pub power: f32,
    /// Turns from one repetition to the next.
    pub turn: f32,
}

pub(super) fn path(u: usize, lag: f64, power: f32) -> Path {
    Path { u, lag, power, turn: 0.0 }
}

/// A cell at root index 22; short formats have 139 subcarriers at 30 kHz.
pub(super) fn cell(format: Format, zcz: u32) -> Cell {
    let builder = Cell::builder(format).root_index(22).zcz(zcz);
    if format.is_long() { builder } else { builder.scs_hz(30_000) }.build().unwrap()
}

/// The repetitions of one port.
pub(super) fn occasion(cell: &Cell, paths: &[Path]) -> Vec<Complex32> {
    let (length, mut random) = (cell.length(), Xoshiro256PlusPlus::seed_from_u64(1));
    let mut noise = || {
        let power = -(1.0 - random.random::<f32>()).ln();
        Complex32::from_polar(power.sqrt(), TAU as f32 * random.random::<f32>())
    };
    let mut samples: Vec<_> = (0..length * cell.format().repetitions()).map(|_| noise()).collect();
    let (roots, mut root) =
        (ZadoffChu::new(length, Backend::Scalar).unwrap(), vec![Complex32::ZERO; length]);
    for path in paths {
        roots.spectrum(path.u as u32, 0, &mut root).unwrap();
        for (n, sample) in samples.iter_mut().enumerate() {
            let (k, repetition) = (n % length, (n / length) as f64);
            let turns = f64::from(path.turn) * repetition - path.lag * k as f64 / length as f64;
            let factor = Complex32::from_polar(path.power.sqrt(), (TAU * turns.fract()) as f32);
            *sample += root[k] / root[k].norm() * factor;
        }
    }
    samples
}

pub(super) fn samples<'a>(cell: &Cell, occasion: &'a [Complex32]) -> Samples<'a> {
    Samples::new(occasion, 1, cell.format().repetitions())
}

/// A detector that expects no offset, after it has cancelled the strongest path alone.
pub(super) fn after_strongest(cell: &Cell, paths: &[Path]) -> Detector {
    let options =
        DetectorOptions { work_limit: 0.0, max_freq_offset_hz: Some(0.0), ..Default::default() };
    let mut detector = Detector::new(cell, &options).unwrap();
    detector.detect(&samples(cell, &occasion(cell, paths))).unwrap();
    detector
}

impl Detector {
    /// Loads an occasion as a call does, and cancels nothing.
    pub(super) fn loaded(cell: &Cell, occasion: &[Complex32]) -> Self {
        let mut detector = Self::new(cell, &DetectorOptions::default()).unwrap();
        let samples = samples(cell, occasion);
        detector.load(&samples.check(cell, 1).unwrap()).unwrap();
        detector.fit.clear(&detector.residual);
        detector
    }

    pub(super) fn with_work(&mut self, limit: f64) -> Stages<'_> {
        let repetitions = self.cell().format().repetitions();
        self.stages(Work::new(self.cell().length(), 1, repetitions, 0, limit))
    }
}
