//! The residual as the search sees it: summed under one hypothesis, and whitened across ports.

use num_complex::{Complex32, Complex64};

use super::{Carrier, Residual, whitener::Whitener};
use crate::{
    detect::{
        options::MAX_PORTS,
        plan::hypotheses::{MAX_HYPOTHESES, untwist},
    },
    kernel::{
        pointwise,
        screen::Ports,
        taper::{self, Basis, Weights},
        whitening::{self, triangle_len},
    },
    simd::{Aligned, padded_floats},
};

#[derive(Clone)]
pub(in crate::detect) struct Combiner {
    /// For each hypothesis, as of its last [`refresh`](Self::refresh).
    pub whiteners: Box<[Whitener]>,
    sum: Aligned,
    white: Aligned,
    covariance: Box<[Complex32]>,
    factor: Box<[Complex64]>,
}

impl Combiner {
    pub fn new(max_length: usize, max_ports: usize) -> Self {
        let ports = || Aligned::zeroed(max_ports * padded_floats(max_length));
        Self {
            whiteners: vec![Whitener::new(max_ports); MAX_HYPOTHESES].into(),
            sum: ports(),
            white: ports(),
            covariance: vec![Complex32::ONE; triangle_len(max_ports)].into(),
            factor: vec![Complex64::ONE; triangle_len(max_ports)].into(),
        }
    }

    /// Sums the planes under an offset of `turn`.
    pub fn add_up(&mut self, residual: &Residual, turn: f64) {
        let sum = &mut self.sum[..residual.plane(0).len()];
        sum.copy_from_slice(residual.plane(0));
        for (plane, factor) in untwist(turn).enumerate().take(residual.planes).skip(1) {
            pointwise::accumulate(residual.isa, residual.plane(plane), factor, sum);
        }
    }

    /// That sum, or the only plane.
    pub fn sum<'a>(&'a self, residual: &'a Residual) -> &'a [f32] {
        let plane = residual.plane(0);
        if residual.planes == 1 { plane } else { &self.sum[..plane.len()] }
    }

    /// Takes a carrier times each port's weighted tapers from what was added up.
    pub fn subtract(
        &mut self,
        residual: &Residual,
        carrier: Carrier<'_>,
        order: usize,
        of: &[Weights],
    ) {
        let basis = Basis { carrier: carrier.0, gain: carrier.1, tapers: residual.tapers.table() };
        taper::subtract(residual.isa, &mut self.sum, &basis, order, of, &mut [0.0; MAX_PORTS]);
        for port in self.sum.chunks_exact_mut(residual.floats()).take(of.len()) {
            residual.band.apply(residual.isa, port);
        }
    }

    /// T of that sum for a path of magnitude 1, with a hypothesis's whitener.
    pub fn share(&self, residual: &Residual, hypothesis: usize, path: &[f32]) -> f32 {
        let unit = (residual.band.live as f32).sqrt().recip();
        let of_port = |p: usize| {
            [pointwise::dot(residual.isa, &self.sum[p * path.len()..][..path.len()], path) * unit]
        };
        self.whiteners[hypothesis].gram(residual.ports.len(), of_port)[0][0].re
    }

    /// Whether nothing was taken from the only plane since this call refreshed a whitener.
    pub fn is_fresh(&self, residual: &Residual, hypothesis: usize) -> bool {
        let ports = residual.ports.len();
        residual.planes == 1
            && self.whiteners[hypothesis].energy[..ports] == residual.energies[..ports]
    }

    /// Brings one hypothesis's whitener up to date.
    pub fn refresh(&mut self, residual: &mut Residual, hypothesis: usize) {
        let (isa, ports, floats) = (residual.isa, residual.ports.len(), residual.floats());
        let sum = if residual.planes == 1 {
            residual.signals()
        } else {
            self.add_up(residual, residual.hypotheses.offset(hypothesis));
            &self.sum[..ports * floats]
        };
        whitening::covariance(isa, sum, floats, &mut self.covariance);
        let whitener = &mut self.whiteners[hypothesis];
        whitener.factor(&self.covariance, &residual.removed[..ports], &mut self.factor);
        if residual.planes == 1 {
            residual.energies[..ports].copy_from_slice(&whitener.energy[..ports]);
        }
    }

    /// Whitens one hypothesis's sum, scaled so that its profile is T. Gives its subcarriers'
    /// power to the band, and returns the greatest and the total.
    pub fn whiten(&mut self, residual: &mut Residual, hypothesis: usize) -> [f32; 2] {
        self.refresh(residual, hypothesis);
        let (floats, gain) = (residual.floats(), (residual.band.live as f32).sqrt().recip());
        let sum = if residual.planes == 1 { &residual.signals } else { &self.sum };
        whitening::substitute(
            residual.isa,
            &sum[..residual.ports.len() * floats],
            &self.whiteners[hypothesis].triangle,
            gain,
            &mut self.white,
            &mut residual.band.power[..floats / 2],
        )
    }

    /// What [`whiten`](Self::whiten) last made.
    pub fn white(&self, residual: &Residual) -> Ports<'_> {
        let signals = &self.white[..residual.ports.len() * residual.floats()];
        Ports { signals, most_energy: (residual.band.live as f32).recip() }
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        Detector, DetectorOptions, Format, Samples,
        detect::fixture::{cell, occasion, path},
    };

    #[test]
    fn no_whitened_port_exceeds_the_energy_that_the_search_is_told() {
        let (cell, options) = (cell(Format::B4, 0), DetectorOptions::default());
        let mut detector = Detector::new(&cell, &options).unwrap();
        // As ports, the repetitions grow alike with the power, until only rounding parts them.
        for power in (0..16).map(|tens| 10f32.powi(tens)) {
            let occasion = occasion(&cell, &[path(5, 3.3, power)]);
            detector
                .load(&Samples::new(&occasion[..4 * 139], 4, 1).check(&cell, 4).unwrap())
                .unwrap();
            let Detector { combiner, residual, .. } = &mut detector;
            combiner.whiten(residual, 0);
            let white = combiner.white(residual);
            let energies = white
                .signals
                .chunks(residual.floats())
                .map(|port| port.iter().map(|x| x * x).sum());
            let share = energies.fold(0.0, f32::max) / white.most_energy;
            assert!((0.999..1.001).contains(&share), "{share} at {power}");
        }
    }
}
