//! Samples read in place: every format and layout, from Rust and from C.

mod equivalence;
mod input;
mod powers;
mod refusals;
mod values;

use crate::{common, encode, float_mode, guarded};

use nrprach::{Cell, Complex32, Format, SampleFormat, sim};

fn formats() -> Vec<SampleFormat> {
    use SampleFormat::*;
    [Cf32, Cbf16, Ci16Le, Ci16Be].into_iter().chain((8..=16).map(|width| Bfp { width })).collect()
}

fn b4() -> Cell {
    Cell::builder(Format::B4).scs_hz(30_000).zcz(14).build().unwrap()
}

fn simulate(cell: &Cell, ports: usize, seed: u64, scene: &sim::Scene) -> Vec<Complex32> {
    sim::Simulator::new(cell, ports, seed).unwrap().run(scene).unwrap().to_vec()
}
