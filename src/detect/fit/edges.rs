//! Telling an offset of a whole subcarrier from none, by the band's edges.
//!
//! Such an offset makes the signal of another lag, but for one subcarrier: the preamble has moved
//! out of the band at one edge, and left the other empty.

use num_complex::Complex32;

use super::{Fit, Site};
use crate::{detect::residual::Carrier, simd::Aligned};

impl Fit {
    /// The edge, -1 for the lower or 1 for the upper, whose subcarrier is empty rather than filled
    /// by an arrival, with a log-likelihood ratio above `bar`. The arrival's true offset is then
    /// less by that many subcarriers.
    pub fn empty_edge(&mut self, index: usize, bar: f32, site: &mut Site<'_>) -> Option<f64> {
        let shape = self.arrivals.list[index].shape;
        let least = bar * self.noise(site) / site.residual.count() as f32;
        let Carrier(carrier, gain) = self.carriers.signal(shape, site).0;
        let residual = &*site.residual;
        let (floats, width) = (residual.floats(), residual.isa.width());
        // What putting the arrival back would take from the pooled energy of subcarrier k.
        let relief = |k: usize| -> f32 {
            let path = Aligned::sample(carrier, width, k) * gain;
            let tapers = residual.tapers.table()[k..].iter().step_by(floats / 2);
            let signals = residual.signals().chunks_exact(floats).zip(self.arrivals.weights(index));
            let of_signal = signals.map(|(signal, (weights, _))| {
                let channel: Complex32 =
                    weights.iter().zip(tapers.clone()).map(|(w, t)| w * t).sum();
                let left = Aligned::sample(signal, width, k);
                left.norm_sqr() - (left + path * channel).norm_sqr()
            });
            of_signal.zip(residual.ports.iter().cycle()).map(|(x, port)| x * port.weight).sum()
        };
        // A strong phone's false signal there passes for a tone.
        let [lower, upper] = [0, 1].map(|side| match residual.edges()[side] {
            k if residual.band.mask[k] == 0.0 => residual.lifted_edges[side],
            k => relief(k),
        });
        (lower.max(upper) > least).then_some(if lower > upper { -1.0 } else { 1.0 })
    }
}
