//! The paths that have been found, and their cancellation.
//!
//! A path is taken out of every port of every layer as (a + b·κ)·s, with a and b free.
//! The second term absorbs an error in its lag, and echoes too close to resolve. Paths
//! are not orthogonal, so each is fitted again once the others are gone.

use std::f32::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex32;

use super::{
    band::Norms,
    layers::Layers,
    model::{Model, Shape},
    options::MAX_PORTS,
    plan::geometry::Geometry,
};
use crate::kernel::projection::Pair;

pub(super) const MAX_PATHS: usize = 128;
/// The paths that fit however many hypotheses there are.
const LEAST_PATHS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Path {
    pub shape: Shape,
    /// The layer that it was found in.
    pub layer: usize,
    /// Its metric when it was found. Below 1, it was taken on trust as part of a crowd.
    pub metric: f32,
    /// Of its signal.
    pub norms: Norms,
    /// Its offset in subcarriers beyond `shape.alias`, as far as leakage shows it.
    pub offset: Option<f32>,
    /// What the correction of that offset adds to its lag.
    lag_slip: f32,
    /// The energy in its nearest aliases, beside that in its peak, if its offset is modelled.
    pub leakage: f32,
    /// Its [total](Layers::total) energy in the layer that it was found in.
    pub energy: f32,
    /// An estimate of the energy that fitting it again would remove.
    pub pending: f32,
}

impl Path {
    pub fn new(shape: Shape, layer: usize, metric: f32) -> Self {
        Self {
            shape,
            layer,
            metric,
            norms: Norms::default(),
            offset: shape.offset,
            lag_slip: 0.0,
            leakage: 0.0,
            energy: 0.0,
            pending: 0.0,
        }
    }

    /// The dimensions of the noise that go with it.
    pub fn dimensions(&self) -> usize {
        2 + usize::from(self.shape.offset.is_some())
    }
}

#[derive(Clone)]
pub(super) struct Paths {
    pub list: ArrayVec<Path, MAX_PATHS>,
    /// The dimensions that they have used up.
    pub dimensions: usize,
    /// A bit for each root that has a path.
    pub roots: u64,
    /// What has been subtracted: `[path][layer][port]`.
    amplitudes: Box<[Pair]>,
    layers: usize,
    ports: usize,
    /// The latest correlations with one layer, and the subtraction from it.
    sums: [Pair; MAX_PORTS],
    change: [Pair; MAX_PORTS],
}

impl Paths {
    /// Makes room for [`LEAST_PATHS`] in `layers` layers, and for more in fewer.
    pub fn new(max_ports: usize, layers: usize) -> Self {
        Self {
            list: ArrayVec::new(),
            dimensions: 0,
            roots: 0,
            amplitudes: vec![[Complex32::ONE; 2]; LEAST_PATHS * layers * max_ports].into(),
            layers: 0,
            ports: 0,
            sums: [Pair::default(); MAX_PORTS],
            change: [Pair::default(); MAX_PORTS],
        }
    }

    pub fn clear(&mut self, layers: &Layers) {
        self.list.clear();
        (self.dimensions, self.roots) = (0, 0);
        (self.layers, self.ports) = (layers.hypotheses.layers(), layers.ports.len());
    }

    pub fn is_full(&self) -> bool {
        self.list.is_full() || self.start(self.list.len() + 1, 0) > self.amplitudes.len()
    }

    fn start(&self, index: usize, layer: usize) -> usize {
        (index * self.layers + layer) * self.ports
    }

    /// The `[a, b]` of each port.
    pub fn amplitudes(&self, index: usize, layer: usize) -> &[Pair] {
        &self.amplitudes[self.start(index, layer)..][..self.ports]
    }

    /// Adds a path of which nothing is cancelled yet, and returns its index.
    pub fn add(&mut self, path: Path) -> usize {
        let index = self.list.len();
        let span = self.start(index, 0)..self.start(index + 1, 0);
        self.amplitudes[span].fill(Pair::default());
        self.dimensions += path.dimensions();
        self.roots |= 1 << path.shape.root;
        self.list.push(path);
        index
    }

    /// Cancels what remains of a path. `model` holds its signal, measured in its own layer.
    /// Returns the energy that it took from that layer.
    pub fn cancel(&mut self, index: usize, model: &Model, layers: &mut Layers) -> f32 {
        let (fit, home) = (model.norms.fit(), self.list[index].layer);
        for layer in 0..self.layers {
            let start = self.start(index, layer);
            let (sums, change) = (&mut self.sums[..self.ports], &mut self.change[..self.ports]);
            if layer == home {
                sums.iter_mut().zip(&model.moments).for_each(|(sum, moments)| *sum = moments.pair);
            } else {
                layers.correlate(layer, model.signal(), sums);
            }
            change.iter_mut().zip(&*sums).for_each(|(pair, &sum)| *pair = fit(sum));
            // The other layers' whiteners are not needed before the next search.
            layers.subtract(layer, model.signal(), change, (layer == home).then_some(sums));
            let totals = self.amplitudes[start..].iter_mut().zip(&mut layers.removed);
            for (&[a, b], (total, removed)) in change.iter().zip(totals) {
                *total = [total[0] + a, total[1] + b];
                *removed = removed.max(model.norms.energy(*total));
            }
        }
        let energy = layers.total(|p| model.norms.energy(self.amplitudes(index, home)[p]));
        let path = &mut self.list[index];
        (path.norms, path.energy, path.pending) = (model.norms, energy, 0.0);
        if path.shape.offset.is_some() {
            self.cancel_drift(index, model, layers);
        }
        layers.total(|p| model.norms.energy(fit(model.moments[p].pair)))
    }

    /// Notes that `energy` went from one path's place, so the others were fitted to some of it.
    pub fn spread(&mut self, index: usize, energy: f32, geometry: &Geometry) {
        let (source, across_roots) = (self.list[index].shape, 2.0 / geometry.cell.length() as f32);
        for (_, path) in self.list.iter_mut().enumerate().filter(|&(other, _)| other != index) {
            let is_plain = path.shape.offset.or(source.offset).is_none();
            let coupling = if path.shape.root == source.root {
                // The sidelobes of s and of κ·s.
                let sidelobes =
                    0.2 / (geometry.distance(source.lag, path.shape.lag).powi(2) as f32).max(0.2);
                if is_plain { sidelobes } else { sidelobes.max(across_roots) }
            } else {
                across_roots
            };
            path.pending += coupling * energy;
        }
    }

    /// Cancels the derivative by the offset, which absorbs both its error and Doppler spread.
    fn cancel_drift(&mut self, index: usize, model: &Model, layers: &mut Layers) {
        let (per_energy, home) = (model.drift_energy.recip(), self.list[index].layer);
        for layer in 0..self.layers {
            let (sums, change) = (&mut self.sums[..self.ports], &mut self.change[..self.ports]);
            if layer == home {
                // The drift is orthogonal to what has gone since it was measured.
                sums.copy_from_slice(&model.drifts[..self.ports]);
            } else {
                layers.correlate(layer, model.drift(), sums);
            }
            for (pair, sum) in change.iter_mut().zip(&*sums) {
                *pair = [sum[0] * per_energy, Complex32::ZERO];
            }
            layers.subtract(layer, model.drift(), change, (layer == home).then_some(sums));
            if layer == home {
                let (n0, amplitudes) = (model.norms.0[0], self.amplitudes(index, layer));
                let turn =
                    layers.total(|p| ((amplitudes[p][0] * n0).conj() * self.change[p][0]).im);
                let path = &mut self.list[index];
                let slip = (turn / (TAU * path.energy.max(1e-30))).clamp(-0.1, 0.1);
                path.offset = path.offset.map(|offset| offset + slip);
                path.lag_slip += slip * model.lag_per_offset;
            }
        }
    }

    /// Puts back a path without an offset, whose signal `model` holds.
    pub fn restore(&mut self, index: usize, model: &Model, layers: &mut Layers) {
        for layer in 0..self.layers {
            let start = self.start(index, layer);
            let amplitudes = &mut self.amplitudes[start..][..self.ports];
            amplitudes.iter_mut().for_each(|pair| *pair = pair.map(|x| -x));
            layers.subtract(layer, model.signal(), amplitudes, None);
            amplitudes.fill(Pair::default());
        }
    }

    /// Gives a new shape to a path that was put back.
    pub fn reshape(&mut self, index: usize, shape: Shape, leakage: f32) {
        let path = &mut self.list[index];
        self.dimensions -= path.dimensions();
        *path = Path { leakage, ..Path::new(shape, path.layer, path.metric) };
        self.dimensions += path.dimensions();
    }

    /// A path's lag as its b/a corrects it, weighing the ports as the layer's whitener does.
    pub fn exact_lag(&self, index: usize, layers: &Layers, layer: usize) -> f64 {
        let (path, amplitudes) = (&self.list[index], self.amplitudes(index, layer));
        let unit = path.norms.0[0].sqrt();
        let gram = layers.whitener(layer).gram(self.ports, |p| amplitudes[p].map(|x| x * unit));
        let correction = -gram[0][1].im / (TAU * gram[0][0].re.max(1e-30));
        path.shape.lag + f64::from((correction + path.lag_slip).clamp(-0.5, 0.5))
    }
}
