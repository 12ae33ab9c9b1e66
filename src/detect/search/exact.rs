//! A second look at one peak, in `f32` and at its own lag.

use std::f32::consts::PI;

use super::{Candidate, grid::sinc};
use crate::{
    detect::plan::{bank::Bank, geometry::wrap},
    kernel::{phasor, profile},
    simd::Isa,
};

/// The furthest that a peak is taken to be from where the grid put it, in lags.
const FURTHEST: f32 = 0.35;

pub(super) struct Exact<'a> {
    pub isa: Isa,
    /// The whitened ports.
    pub white: &'a [f32],
    pub bank: &'a mut Bank,
    /// Scratch for one padded signal.
    pub signal: &'a mut [f32],
}

impl Exact<'_> {
    /// Moves a candidate to its peak. A step that goes the whole way allowed earns another.
    pub fn refine(&mut self, candidate: Candidate) -> Candidate {
        match self.step(candidate) {
            (moved, true) => self.step(moved).0,
            (moved, false) => moved,
        }
    }

    /// Measures T and its slope at the candidate's lag, and moves to the peak that they imply.
    /// Also says whether that peak seemed further than [`FURTHEST`].
    fn step(&mut self, candidate: Candidate) -> (Candidate, bool) {
        let length = self.bank.length();
        let turns = -candidate.lag / length.get() as f64;
        phasor::ramp_signal(self.isa, turns, self.bank.root(candidate.u).0, self.signal);
        let [share, slope] = profile::power_and_slope(self.isa, length, self.signal, self.white);

        // Near its top, the logarithm of a sinc's power is -(πx)²/3.
        let step = (1.5 / (PI * PI) * slope / share.max(1e-30)).clamp(-FURTHEST, FURTHEST);
        let lag = wrap(candidate.lag + f64::from(step), length.get() as f64);
        let share = (share / sinc(step).powi(2)).min(1.0);
        (Candidate { lag, share, ..candidate }, step.abs() == FURTHEST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        kernel::{
            length::Length,
            screen::definition::{Definition, as_rows, scaled},
        },
        simd::{Aligned, Backend},
    };

    #[test]
    fn a_candidate_moves_to_its_peak_and_gets_its_height() {
        let isa = Isa::new(Backend::best()).unwrap();
        let mut bank = Bank::new(isa, Length::L139);
        let path = scaled(&Definition::new(139, 1).path(25, 60.0), 0.5 / 139.0);
        let white = as_rows(isa, &[path]);
        let mut signal = Aligned::zeroed(white.len());
        let mut exact = Exact { isa, white: &white, bank: &mut bank, signal: &mut signal };
        for (lag, within) in [(59.9, 0.002), (60.2, 0.01), (60.55, 0.01)] {
            let found =
                exact.refine(Candidate { u: 25, hypothesis: 0, lag, share: 0.1, in_window: true });
            let (lags, share) = (found.lag - 60.0, found.share);
            assert!(
                lags.abs() < within && (share - 0.5).abs() < 0.01,
                "{lags}, {share} from {lag}"
            );
        }
    }
}
