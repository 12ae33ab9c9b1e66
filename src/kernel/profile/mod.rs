//! Correlation on an oversampled grid of lags, in `f32`.
//!
//! For a received spectrum Y and a root spectrum y, both of L subcarriers,
//!
//! ```text
//! power(m) = | Σ_k y(k)·conj(Y(k))·exp(-j2π·k·m/N) |²        m = 0..N-1
//! ```
//!
//! is the correlation power at a lag of m·L/N. It is a zero-padded forward FFT,
//! with the product fused into the first pass and the power into the last.
//! This file builds its tables.

mod entry;
mod passes;
mod point;
mod product;
mod shape;

use num_complex::Complex32;

use self::{
    passes::Job,
    shape::{radices, span},
};
pub(crate) use self::{point::power_and_slope, shape::grid_points};
use super::length::{Circle, Length, with_length};
use crate::simd::{Aligned, Isa, dispatch};

#[derive(Clone)]
pub(crate) struct Profile {
    isa: Isa,
    length: Length,
    /// Rows of twiddles for the first two passes.
    entry: Aligned,
    /// Twiddles for the column passes, which all lanes share.
    columns: Box<[Complex32]>,
    work: Aligned,
}

impl Profile {
    pub fn new(isa: Isa, length: Length) -> Self {
        let (width, len) = (isa.width(), length.get());
        let points = grid_points(len);
        let circle = Circle::new(points);
        let entry = entry::twiddles(width, len, &circle);
        let mut columns = Vec::new();
        for (pass, &radix) in radices(width, len)[..3].iter().enumerate() {
            let step = points / span(width, len, pass);
            for row in 0..span(width, len, pass + 1) {
                let twiddles = (1..radix).map(|leg| circle.backward(leg * row * step));
                columns.extend(twiddles.map(|x| Complex32::new(x.re as f32, x.im as f32)));
            }
        }
        Self { isa, length, entry, columns: columns.into(), work: Aligned::zeroed(2 * points) }
    }

    /// N, the lags of the grid.
    pub fn points(&self) -> usize {
        grid_points(self.length.get())
    }

    /// Sums the power of one root over `ports`, which are consecutive padded signals, into
    /// `power`. With `add`, what `power` held is part of the sum.
    pub fn power(&mut self, root: &[f32], ports: &[f32], add: bool, power: &mut [f32]) {
        let tables = passes::Tables { entry: &self.entry, columns: &self.columns };
        let (work, job) = (&mut *self.work, Job { root, ports, add });
        with_length!(self.length, L => dispatch!(self.isa, |v| {
            passes::power::<_, L>(v, &tables, work, &job, power)
        }))
    }

    /// The N-point forward DFT of a·conj(b). All three are N samples as rows.
    pub fn transform_product(&mut self, a: &[f32], b: &[f32], out: &mut [f32]) {
        let tables = passes::Tables { entry: &self.entry, columns: &self.columns };
        let work = &mut *self.work;
        with_length!(self.length, L => dispatch!(self.isa, |v| {
            passes::spectrum::<_, L, { grid_points(L) }>(v, &tables, work, a, b, out)
        }))
    }
}
