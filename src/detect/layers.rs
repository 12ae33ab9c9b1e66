//! The occasion as the detector holds it: for each frequency hypothesis, the sum of
//! the repetitions on each port, less whatever has been blanked or cancelled.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::{Complex32, Complex64};

use super::{
    band::Band,
    options::MAX_PORTS,
    plan::hypotheses::{Hypotheses, MAX_LAYERS},
    samples::Symbols,
    whitener::{Effort, Whitener},
};
use crate::{
    error::{Result, ensure},
    kernel::{
        length::Length,
        pointwise,
        projection::{self, Pair},
        unpack::{Action, magnitude, unpack},
        whitening::{self, triangle_len},
    },
    simd::{Aligned, Isa, padded_floats},
};

/// A port whose energy lies here needs no scaling: squares of its least parts stay normal,
/// and its sums cannot overflow.
const SAFE_ENERGY: std::ops::Range<f32> = 1e-12..1e24;

/// A port that is not all zero.
#[derive(Clone, Copy)]
pub(super) struct Port {
    /// Its number in the input.
    input: usize,
    /// The power of two that it was multiplied by, if it needed one.
    scale: Option<f32>,
    /// Turns the energy of its samples here into that of the input.
    pub unscale: f64,
    /// The repetitions in its sums.
    pub repetitions: f64,
    /// The energy of its input.
    pub energy: f64,
    /// The reciprocal of that energy, as scaled here.
    weight: f32,
}

#[derive(Clone)]
pub(super) struct Layers {
    pub isa: Isa,
    pub length: Length,
    pub hypotheses: Hypotheses,
    pub ports: ArrayVec<Port, MAX_PORTS>,
    pub band: Band,
    /// For each port, the energy of the paths that were cancelled.
    pub removed: [f32; MAX_PORTS],
    /// Whether the two outer layers hold their sums. Noise never needs them.
    has_outer: bool,
    /// `[layer][port]`, with room for every port of the input in each layer.
    signals: Aligned,
    layer_floats: usize,
    symbol: Aligned,
    whiteners: Box<[Whitener]>,
    factor: Box<[Complex64]>,
}

impl Layers {
    /// Makes room for `layers` of the greatest length.
    pub fn new(isa: Isa, max_length: Length, max_ports: usize, layers: usize) -> Self {
        let floats = padded_floats(max_length.get());
        Self {
            isa,
            length: max_length,
            hypotheses: Hypotheses::default(),
            ports: ArrayVec::new(),
            band: Band::new(max_length.get()),
            removed: [0.0; MAX_PORTS],
            has_outer: false,
            signals: Aligned::zeroed(layers * max_ports * floats),
            layer_floats: 0,
            symbol: Aligned::zeroed(floats),
            whiteners: vec![Whitener::new(max_ports); MAX_LAYERS].into(),
            factor: vec![Complex64::ONE; triangle_len(max_ports)].into(),
        }
    }

    /// The layers that fit, for a length and the most ports.
    pub fn capacity(&self, length: usize, max_ports: usize) -> usize {
        self.signals.len() / (max_ports * padded_floats(length))
    }

    /// The floats of one port's signal.
    pub fn floats(&self) -> usize {
        padded_floats(self.length.get())
    }

    /// Sums an energy over the ports, each beside its own input, so that their gains drop out.
    #[inline]
    pub fn total(&self, energy: impl Fn(usize) -> f32) -> f32 {
        self.ports.iter().enumerate().map(|(p, port)| energy(p) * port.weight).sum()
    }

    fn span(&self, layer: usize) -> std::ops::Range<usize> {
        layer * self.layer_floats..layer * self.layer_floats + self.ports.len() * self.floats()
    }

    pub fn signals(&self, layer: usize) -> &[f32] {
        &self.signals[self.span(layer)]
    }

    /// Writes each port's correlations with s and κ·s.
    pub fn correlate(&self, layer: usize, s: &[f32], out: &mut [Pair]) {
        projection::pairs(self.isa, self.signals(layer), s, self.band.kappa, out);
    }

    /// Takes (a + b·κ)·s from each port of a layer. If `factors` are the best fit to the
    /// correlations in `fitted`, the whitener follows without another look at the samples.
    pub fn subtract(&mut self, layer: usize, s: &[f32], factors: &[Pair], fitted: Option<&[Pair]>) {
        let span = self.span(layer);
        projection::subtract(self.isa, &mut self.signals[span], s, self.band.kappa, factors);
        match fitted {
            Some(correlations) => self.whiteners[layer].deduct(factors, correlations),
            None => self.whiteners[layer].forget(),
        }
    }

    /// Brings a layer's whitener up to date, and says what that took.
    pub fn refresh(&mut self, layer: usize) -> Effort {
        let (signals, floats) = (&self.signals[self.span(layer)], self.floats());
        let removed = &self.removed[..self.ports.len()];
        self.whiteners[layer].update(self.isa, signals, floats, removed, &mut self.factor)
    }

    /// Writes a layer, whose whitener is current, scaled so that its profile is T. Gives its
    /// subcarriers' power to the band, and returns the greatest and the total.
    pub fn whiten(&mut self, layer: usize, white: &mut [f32]) -> [f32; 2] {
        let (signals, floats) = (&self.signals[self.span(layer)], self.floats());
        let (triangle, gain) =
            (&self.whiteners[layer].triangle, (self.band.live as f32).sqrt().recip());
        whitening::substitute(
            self.isa,
            signals,
            triangle,
            gain,
            white,
            &mut self.band.power[..floats / 2],
        )
    }

    /// A layer's whitener as of its last [`refresh`](Self::refresh).
    pub fn whitener(&self, layer: usize) -> &Whitener {
        &self.whiteners[layer]
    }

    /// Reads an occasion into the searched layers.
    pub fn load(
        &mut self,
        symbols: &Symbols<'_>,
        length: Length,
        hypotheses: Hypotheses,
    ) -> Result<()> {
        (self.length, self.hypotheses, self.has_outer) = (length, hypotheses, false);
        self.layer_floats = symbols.samples.ports * self.floats();
        self.band.reset(length.get());
        self.ports.clear();
        self.removed[..symbols.samples.ports].fill(0.0);
        self.whiteners[..hypotheses.layers()].iter_mut().for_each(Whitener::forget);
        for input in 0..symbols.samples.ports {
            self.load_port(symbols, input)?;
        }
        Ok(())
    }

    fn load_port(&mut self, symbols: &Symbols<'_>, input: usize) -> Result<()> {
        let Some((_, first)) = symbols.of_port(input).next() else { return Ok(()) };
        let (isa, slot, searched) = (self.isa, self.ports.len(), self.hypotheses.searched());
        let mut port =
            Port { input, scale: None, unscale: 1.0, repetitions: 0.0, energy: 0.0, weight: 0.0 };
        let mut sums = (0.0, 0);
        // A glance at a few samples keeps tiny input, which is slow to square, off the usual path.
        if magnitude(isa, symbols.encoding, first, 8) > 1e-12 {
            sums = self.sum_repetitions(symbols, &port, slot, searched.clone());
        }
        if !SAFE_ENERGY.contains(&sums.0) {
            let of_symbol = |(_, bytes)| magnitude(isa, symbols.encoding, bytes, self.length.get());
            let greatest = symbols.of_port(input).map(of_symbol).fold(0.0, f32::max);
            ensure!(
                greatest.is_finite(),
                NonFinite,
                "port {input} holds NaN or infinity, but samples must be finite"
            );
            if greatest == 0.0 {
                return Ok(());
            }
            let scale = greatest.min(1.0 / f32::MIN_POSITIVE).recip();
            (port.scale, port.unscale) = (Some(scale), f64::from(scale).powi(-2));
            sums = self.sum_repetitions(symbols, &port, slot, searched);
        }
        port.repetitions = (sums.1 * symbols.samples.summed) as f64;
        port.energy = f64::from(sums.0) * port.unscale;
        port.weight = sums.0.recip();
        self.ports.push(port);
        Ok(())
    }

    /// Fills the outer layers, which must happen before the first cancellation.
    pub fn load_outer(&mut self, symbols: &Symbols<'_>) {
        let last = self.hypotheses.layers() - 1;
        if self.hypotheses.outer == 0 || self.has_outer {
            return;
        }
        for slot in 0..self.ports.len() {
            let port = self.ports[slot];
            self.sum_repetitions(symbols, &port, slot, [0, last].into_iter());
        }
        self.has_outer = true;
    }

    /// Zeroes the blanked subcarriers in the searched layers. The outer ones are only ever
    /// correlated with signals that are zero there.
    pub fn apply_mask(&mut self) {
        for layer in self.hypotheses.searched() {
            let (span, floats) = (self.span(layer), self.floats());
            for signal in self.signals[span].chunks_exact_mut(floats) {
                self.band.apply(self.isa, signal);
            }
            self.whiteners[layer].forget();
        }
    }

    /// Sums one port into some layers. Returns the energy and the number of its symbols.
    #[inline]
    fn sum_repetitions(
        &mut self,
        symbols: &Symbols<'_>,
        port: &Port,
        slot: usize,
        layers: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> (f32, usize) {
        let (isa, length, floats) = (self.isa, self.length, self.floats());
        let start = |layer: usize| layer * self.layer_floats + slot * floats;
        let (mut energy, mut count) = (0.0, 0);
        if layers.len() == 1 && port.scale.is_none() {
            // A single layer has no offset, so the symbols add as they are read.
            let sum = &mut self.signals[start(self.hypotheses.centre())..];
            for (_, bytes) in symbols.of_port(port.input) {
                let action = if count == 0 { Action::Copy } else { Action::Add };
                energy += unpack(isa, length, symbols.encoding, bytes, action, sum);
                count += 1;
            }
            return (energy, count);
        }
        let mut turns = ArrayVec::<_, MAX_LAYERS>::new();
        for layer in layers {
            self.signals[start(layer)..][..floats].fill(0.0);
            turns.push((
                start(layer),
                Complex32::cis((-TAU * self.hypotheses.offset(layer)) as f32),
            ));
        }
        let (symbol, action) =
            (&mut self.symbol[..floats], port.scale.map_or(Action::Copy, Action::Scale));
        let mut factors = [Complex32::ONE; MAX_LAYERS];
        for repetition in 0..symbols.samples.repetitions {
            if let Some(bytes) = symbols.get(port.input, repetition) {
                energy += unpack(isa, length, symbols.encoding, bytes, action, symbol);
                count += 1;
                for (&(start, _), &factor) in turns.iter().zip(&factors) {
                    pointwise::accumulate(
                        isa,
                        symbol,
                        factor,
                        &mut self.signals[start..][..floats],
                    );
                }
            }
            factors.iter_mut().zip(&turns).for_each(|(factor, (_, turn))| *factor *= turn);
        }
        (energy, count)
    }
}
