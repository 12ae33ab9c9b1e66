//! The signal that one path leaves on the subcarriers, and measurements against it.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::{
    band::{Band, Norms},
    layers::Layers,
    options::MAX_PORTS,
    plan::bank::Bank,
    plan::geometry::Geometry,
};
use crate::{
    kernel::{
        phasor, pointwise,
        profile::grid_points,
        projection::{self, Moments, Pair},
    },
    simd::{Aligned, Isa, padded_floats},
};

/// What fixes a path's signal.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub root: usize,
    /// The lag of its strongest peak.
    pub lag: f64,
    /// The whole subcarriers of offset that put the peak there.
    pub alias: i32,
    /// The rest of its offset in subcarriers, if it is modelled.
    pub offset: Option<f32>,
}

impl Shape {
    /// A path without frequency offset.
    pub fn still(root: usize, lag: f64) -> Self {
        Self { root, lag, alias: 0, offset: None }
    }
}

#[derive(Clone)]
pub(super) struct Model {
    isa: Isa,
    floats: usize,
    /// The signal s, zero on blanked subcarriers. Like the next three, it has room for a grid.
    signal: Aligned,
    /// For a path with an offset: the derivative of s by the offset, over j2π,
    /// less its part along s and κ·s.
    drift: Aligned,
    time: Aligned,
    turning: Aligned,
    /// Time from the middle of a repetition, as a share of it, on a grid of `clock_points`.
    clock: Aligned,
    clock_points: usize,
    /// exp(j2π·q·k/L), which turns a correlation into that of the next alias.
    alias_ramp: Aligned,
    /// The L and q of that ramp.
    alias_key: (usize, usize),
    /// Of s.
    pub norms: Norms,
    /// The energy of the drift, or zero for a path without an offset.
    pub drift_energy: f32,
    /// The lags of delay that an offset of one subcarrier passes for, with the sign reversed.
    pub lag_per_offset: f32,
    /// The latest correlations with the drift, by port.
    pub drifts: [Pair; MAX_PORTS],
    /// The latest measurement of s, by port.
    pub moments: [Moments; MAX_PORTS],
}

impl Model {
    pub fn new(isa: Isa, max_length: usize) -> Self {
        let grid = || Aligned::zeroed(2 * grid_points(max_length));
        Self {
            isa,
            floats: 0,
            signal: grid(),
            drift: grid(),
            time: grid(),
            turning: grid(),
            clock: Aligned::zeroed(grid_points(max_length)),
            clock_points: 0,
            alias_ramp: Aligned::zeroed(padded_floats(max_length)),
            alias_key: (0, 0),
            norms: Norms::default(),
            drift_energy: 0.0,
            lag_per_offset: 0.0,
            drifts: [Pair::default(); MAX_PORTS],
            moments: [Moments::default(); MAX_PORTS],
        }
    }

    pub fn signal(&self) -> &[f32] {
        &self.signal[..self.floats]
    }

    pub fn drift(&self) -> &[f32] {
        &self.drift[..self.floats]
    }

    /// Makes the signal of a path.
    pub fn build(&mut self, shape: Shape, geometry: &Geometry, bank: &mut Bank, band: &Band) {
        let (isa, length, q) =
            (self.isa, geometry.cell.length(), bank.inverse(geometry.roots[shape.root].u));
        self.floats = padded_floats(length);
        if self.alias_key != (length, q) {
            phasor::ramp(isa, q as f64 / length as f64, &mut self.alias_ramp[..self.floats]);
            self.alias_key = (length, q);
        }
        let (spectrum, transform) = bank.root(geometry.roots[shape.root].u);
        let Some(offset) = shape.offset else {
            let signal = &mut self.signal[..self.floats];
            phasor::ramp_signal(isa, -shape.lag / length as f64, spectrum, signal);
            if !band.is_whole() {
                band.apply(isa, signal);
            }
            (self.norms, self.drift_energy) = (band.norms, 0.0);
            return;
        };

        // An offset is a phase ramp in time, so go there and back. The transform conjugates
        // its second factor, which makes the first of these an inverse, and undoes that after.
        let points = grid_points(length);
        let sent_lag = shape.lag - f64::from(shape.alias) * q as f64;
        self.signal[..self.floats].copy_from_slice(spectrum);
        self.signal[self.floats..2 * points].fill(0.0);
        phasor::ramp(isa, sent_lag / length as f64, &mut self.turning[..2 * points]);
        transform.transform_product(&self.turning, &self.signal, &mut self.time);

        let (turning, cycles) = (&mut self.turning[..2 * points], shape.alias as f32 + offset);
        phasor::ramp(isa, f64::from(cycles) / points as f64, turning);
        // The ramp jumps where the repetition wraps. Taking the middle of the jump makes
        // this short grid leak as a receiver's long transform does.
        let middle = (Complex32::ONE + Complex32::cis(TAU * offset)) / 2.0;
        (turning[0], turning[isa.width()]) = (middle.re, middle.im);
        transform.transform_product(turning, &self.time, &mut self.signal);
        if self.clock_points != points {
            let step = (points as f32).recip();
            (0..).zip(self.clock.iter_mut()).for_each(|(n, time)| *time = n as f32 * step - 0.5);
            (self.clock[0], self.clock_points) = (0.0, points);
        }
        pointwise::weigh(isa, &self.clock[..points], turning);
        transform.transform_product(turning, &self.time, &mut self.drift);

        let (signal, drift) = (&mut self.signal[..self.floats], &mut self.drift[..self.floats]);
        band.apply(isa, signal);
        band.apply(isa, drift);
        self.norms = Norms(projection::norms(isa, signal, band.kappa));
        let mut along = [Pair::default()];
        projection::pairs(isa, drift, signal, band.kappa, &mut along);
        along = along.map(self.norms.fit());
        projection::subtract(isa, drift, signal, band.kappa, &along);
        self.lag_per_offset = along[0][1].re;
        self.drift_energy = projection::norms(isa, drift, band.kappa)[0];
    }

    /// Correlates each port of a layer with the signal.
    pub fn measure(&mut self, layers: &Layers, layer: usize) {
        let (signal, kappa) = (&self.signal[..self.floats], layers.band.kappa);
        projection::moments(
            self.isa,
            layers.signals(layer),
            signal,
            kappa,
            &self.alias_ramp,
            &mut self.moments,
        );
        if self.drift_energy > 0.0 {
            layers.correlate(layer, &self.drift[..self.floats], &mut self.drifts);
        }
    }

    /// From the latest measurement with an offset: the corrections of the lag, if the offset
    /// stays, and of the offset.
    pub fn offset_step(&self, layers: &Layers, layer: usize) -> [f32; 2] {
        let (fit, unit) = (self.norms.fit(), self.norms.0[0].sqrt());
        let gram = layers.whitener(layer).gram(layers.ports.len(), |p| {
            let [a, b] = fit(self.moments[p].pair);
            [a, b, self.drifts[p][0] / self.drift_energy].map(|x| x * unit)
        });
        let per_radian = (TAU * gram[0][0].re.max(1e-30)).recip();
        [-gram[0][1].im * per_radian, gram[0][2].im * per_radian]
    }

    /// From the latest measurement: one Newton step towards the peak, in lags, and T there.
    /// Where T is not concave, the step is infinite.
    pub fn newton_step(&self, layers: &Layers, layer: usize) -> (f32, f32) {
        let unit = self.norms.0[0].sqrt().recip();
        let gram = layers.whitener(layer).gram(layers.ports.len(), |p| {
            let Moments { pair, curvature, .. } = self.moments[p];
            [pair[0] * unit, pair[1] * unit, curvature * unit]
        });
        // Up to a factor each: the first derivative of T by the lag, and minus the second.
        let (slope, bend) = (-gram[0][1].im, gram[0][2].re - gram[1][1].re);
        let step = if bend > 0.0 { slope / (TAU * bend) } else { f32::INFINITY.copysign(slope) };
        (step, gram[0][0].re + TAU * slope * step.clamp(-0.1, 0.1))
    }

    /// The factors that turn [`Moments::sides`] into correlations with the path moved
    /// one subcarrier up and one down, whose ratio to the main one is then real.
    pub fn alias_phases(&self, spectrum: &[f32], length: usize, lag: f64) -> [Complex32; 2] {
        let at = |k| Aligned::sample(spectrum, self.isa.width(), k);
        let delay = Complex32::cis(TAU * (lag / length as f64) as f32);
        [at(0) * (at(length - 1) * delay).conj(), at(0) * at(1).conj() * delay]
    }
}
