//! What is still unexplained: the occasion, less whatever was blanked or cancelled.
//!
//! It is held as *planes* of one signal per port. One plane, the sum of the repetitions, serves
//! while nobody is far off frequency. Otherwise each repetition is a plane.

pub(super) mod band;
mod colour;
pub(super) mod combiner;
mod load;
pub(super) mod pulses;
pub(super) mod repetitions;
pub(super) mod tapers;
pub(super) mod whitener;

use arrayvec::ArrayVec;

use self::{band::Band, tapers::Tapers};
use super::{
    options::MAX_PORTS,
    plan::hypotheses::{Hypotheses, MAX_REPETITIONS},
};
use crate::{
    kernel::{
        length::Length,
        pointwise,
        taper::{self, Basis, Weights},
    },
    simd::{Aligned, Isa, padded_floats},
};

/// A port that is not all zero.
#[derive(Clone, Copy, Default)]
pub(super) struct Port {
    /// Its number in the input.
    input: usize,
    /// The power of two that it was multiplied by, if it needed one.
    scale: Option<f32>,
    /// Bit r is set if repetition r is there, and not all zero.
    present: u16,
    /// Turns the energy of its samples here into that of the input.
    pub unscale: f64,
    /// The mean energy of a symbol of its input, in the input's units.
    pub input_energy: f64,
    /// The energy of its repetitions, each times its weight.
    energy: f32,
    /// The reciprocal of that, by which the ports' gains drop out of sums over them.
    pub weight: f32,
    /// The sum of its repetitions' weights, by which the noise's energy grows.
    pub noise_gain: f32,
    /// By what a preamble's energy grows.
    pub signal_gain: f32,
}

#[derive(Clone)]
pub(super) struct Residual {
    pub isa: Isa,
    pub length: Length,
    pub ports: ArrayVec<Port, MAX_PORTS>,
    pub planes: usize,
    pub hypotheses: Hypotheses,
    pub band: Band,
    pub tapers: Tapers,
    /// What each repetition counts for: less than 1 where interference lifts its energy.
    pub weights: ArrayVec<f32, MAX_REPETITIONS>,
    /// The energy of each signal.
    pub energies: Box<[f32]>,
    /// About the energy that each port's sum had before anything was cancelled, or zero until then.
    removed: [f32; MAX_PORTS],
    /// The subcarriers that were live when the tapers were made, which the first fit does.
    fitted_live: Option<usize>,
    /// The pooled energy of the first and the last subcarrier before that fit, and what cancelling
    /// had added to each when it was blanked.
    edges_before_fit: [f32; 2],
    pub lifted_edges: [f32; 2],
    /// `[plane][port]`
    signals: Aligned,
    /// Scratch for one signal.
    symbol: Aligned,
}

impl Residual {
    pub fn new(isa: Isa, max_length: Length, max_ports: usize) -> Self {
        let floats = |length: Length| {
            let repetitions = if length == Length::L839 { 4 } else { MAX_REPETITIONS };
            // Splitting the repetitions needs those of one port beside two planes.
            (repetitions * max_ports).max(2 * max_ports + repetitions) * padded_floats(length.get())
        };
        let lengths = Length::ALL.into_iter().filter(|&length| length <= max_length);
        Self {
            isa,
            length: max_length,
            ports: ArrayVec::new(),
            planes: 1,
            hypotheses: Hypotheses::default(),
            band: Band::new(max_length.get()),
            tapers: Tapers::new(max_length.get()),
            weights: ArrayVec::new(),
            energies: vec![1.0; MAX_REPETITIONS * max_ports].into(),
            removed: [0.0; MAX_PORTS],
            fitted_live: None,
            edges_before_fit: [0.0; 2],
            lifted_edges: [0.0; 2],
            signals: Aligned::zeroed(lengths.map(floats).max().unwrap_or(0)),
            symbol: Aligned::zeroed(padded_floats(max_length.get())),
        }
    }

    /// The floats of one signal.
    pub fn floats(&self) -> usize {
        padded_floats(self.length.get())
    }

    /// The number of signals.
    pub fn count(&self) -> usize {
        self.planes * self.ports.len()
    }

    pub fn signals(&self) -> &[f32] {
        &self.signals[..self.count() * self.floats()]
    }

    pub fn plane(&self, plane: usize) -> &[f32] {
        let floats = self.ports.len() * self.floats();
        &self.signals[plane * floats..][..floats]
    }

    /// Sums an energy over the signals, each beside its port's input.
    #[inline]
    pub fn pool(&self, energy: impl Fn(usize) -> f32) -> f32 {
        let of_port = |(p, port): (usize, &Port)| {
            let signals = (0..self.planes).map(|plane| plane * self.ports.len() + p);
            port.weight * if self.planes == 1 { energy(p) } else { signals.map(&energy).sum() }
        };
        self.ports.iter().enumerate().map(of_port).sum()
    }

    /// The pooled energy of all signals.
    pub fn energy(&self) -> f32 {
        if self.planes == 1 {
            return self.ports.iter().zip(&self.energies).map(|(port, x)| port.weight * x).sum();
        }
        self.pool(|signal| self.energies[signal])
    }

    /// The first and the last subcarrier.
    pub fn edges(&self) -> [usize; 2] {
        [0, self.length.get() - 1]
    }

    fn edge_energies(&self) -> [f32; 2] {
        let (floats, width) = (self.floats(), self.isa.width());
        let sample = |signal: usize, k| Aligned::sample(&self.signals[signal * floats..], width, k);
        self.edges().map(|k| self.pool(|signal| sample(signal, k).norm_sqr()))
    }

    /// Makes the tapers for the subcarriers that are live now. Only the first call counts.
    pub fn prepare_fit(&mut self) {
        if self.fitted_live.is_some() {
            return;
        }
        self.fitted_live = Some(self.band.live);
        (self.edges_before_fit, self.lifted_edges) = (self.edge_energies(), [0.0; 2]);
        self.tapers.cover(self.length.get(), &self.band);
        let ports = self.ports.len();
        for (signal, energy) in self.energies[..self.planes * ports].iter().enumerate() {
            self.removed[signal % ports] += energy * self.planes as f32;
        }
    }

    /// The share of the subcarriers that the tapers cover, and that was blanked later.
    pub fn blanked_since_fit(&self) -> f32 {
        self.fitted_live.map_or(0.0, |live| 1.0 - self.band.live as f32 / live as f32)
    }

    /// Correlates the signals of the planes from `first` on with a carrier times each taper.
    pub fn correlate(
        &mut self,
        carrier: Carrier<'_>,
        first: usize,
        order: usize,
        out: &mut [Weights],
    ) {
        let basis = Basis { carrier: carrier.0, gain: carrier.1, tapers: self.tapers.table() };
        let signals = &self.signals[first * self.ports.len() * self.floats()..];
        taper::correlate(self.isa, signals, &basis, order, &mut self.symbol, out);
    }

    /// Takes a carrier times weighted tapers from those signals.
    pub fn subtract(&mut self, carrier: Carrier<'_>, first: usize, order: usize, of: &[Weights]) {
        let (first, floats) = (first * self.ports.len(), self.floats());
        let basis = Basis { carrier: carrier.0, gain: carrier.1, tapers: self.tapers.table() };
        let (signals, energies) =
            (&mut self.signals[first * floats..], &mut self.energies[first..]);
        taper::subtract(self.isa, signals, &basis, order, of, energies);
        if self.fitted_live != Some(self.band.live) {
            self.mask(first..first + of.len());
        }
    }

    /// Zeroes the blanked subcarriers, and measures what remains.
    pub fn apply_mask(&mut self) {
        for (side, energy) in self.edge_energies().into_iter().enumerate() {
            let lifted = &mut self.lifted_edges[side];
            *lifted = lifted.max(energy - self.edges_before_fit[side]);
        }
        self.mask(0..self.count());
    }

    fn mask(&mut self, signals: std::ops::Range<usize>) {
        let floats = self.floats();
        for number in signals {
            let signal = &mut self.signals[number * floats..][..floats];
            self.band.apply(self.isa, signal);
            self.energies[number] = pointwise::dot(self.isa, signal, signal).re;
        }
    }
}

/// A signal, and the factor that gives its subcarriers a mean power of 1.
#[derive(Clone, Copy)]
pub(super) struct Carrier<'a>(pub &'a [f32], pub f32);
