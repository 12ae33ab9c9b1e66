//! The kernels' plans for every length that a detector can serve, and the spectra last used.

use crate::{
    kernel::{chirp::Chirps, length::Length, profile::Profile},
    simd::{Aligned, Isa, padded_floats},
};

/// The spectra that are kept: enough for the roots of a busy occasion's users.
const KEPT: usize = 10;
/// Of those, as many as fit in the room of this many of the greatest length.
const KEPT_LONG: usize = 3;

#[derive(Clone)]
pub(in crate::detect) struct Bank {
    plans: Box<[(Length, Chirps, Profile)]>,
    /// The plan in use.
    current: usize,
    /// Spectra at magnitude 1, as rows.
    spectra: Aligned,
    /// The u of each spectrum, or 0.
    held: [usize; KEPT],
    /// When each was last asked for, in `requests`.
    used: [u64; KEPT],
    requests: u64,
}

impl Bank {
    pub fn new(isa: Isa, max_length: Length) -> Self {
        let lengths = Length::ALL.into_iter().filter(|&length| length <= max_length);
        Self {
            plans: lengths.map(|l| (l, Chirps::new(isa, l), Profile::new(isa, l))).collect(),
            current: 0,
            spectra: Aligned::zeroed(
                (KEPT_LONG * padded_floats(max_length.get())).max(KEPT * padded_floats(139)),
            ),
            held: [0; KEPT],
            used: [0; KEPT],
            requests: 0,
        }
    }

    pub fn max_length(&self) -> usize {
        self.plans[self.plans.len() - 1].0.get()
    }

    pub fn length(&self) -> Length {
        self.plans[self.current].0
    }

    /// Switches to a length that is at most the greatest.
    pub fn select(&mut self, length: usize) -> &Chirps {
        let plan = self.plans.partition_point(|plan| plan.0.get() < length);
        if plan != self.current {
            (self.current, self.held) = (plan, [0; KEPT]);
        }
        self.chirps()
    }

    pub fn chirps(&self) -> &Chirps {
        &self.plans[self.current].1
    }

    /// The q with q·u = 1 modulo L.
    pub fn inverse(&self, u: usize) -> usize {
        self.chirps().inverse(u)
    }

    /// The transform of the length in use.
    pub fn transform(&mut self) -> &mut Profile {
        &mut self.plans[self.current].2
    }

    /// Both kernels of the length in use.
    pub fn kernels(&mut self) -> (&Chirps, &mut Profile) {
        let (_, chirps, transform) = &mut self.plans[self.current];
        (chirps, transform)
    }

    /// The spectrum of any root from 1 to L - 1, and the transform of its length.
    pub fn root(&mut self, u: usize) -> (&[f32], &mut Profile) {
        let (length, chirps, transform) = &mut self.plans[self.current];
        let floats = padded_floats(length.get());
        let oldest = || {
            (0..KEPT.min(self.spectra.len() / floats))
                .min_by_key(|&slot| self.used[slot])
                .unwrap_or(0)
        };
        let slot = self.held.iter().position(|&held| held == u).unwrap_or_else(oldest);
        let spectrum = &mut self.spectra[slot * floats..][..floats];
        if self.held[slot] != u {
            chirps.unit_spectrum(u, spectrum);
        }
        self.requests += 1;
        (self.held[slot], self.used[slot]) = (u, self.requests);
        (spectrum, transform)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Backend;

    #[test]
    fn the_spectrum_that_was_used_longest_ago_makes_room() {
        let mut bank = Bank::new(Isa::new(Backend::Scalar).unwrap(), Length::L839);
        bank.select(839);
        for u in [1, 2, 3, 1, 4] {
            bank.root(u);
        }
        assert_eq!(bank.held[..4], [1, 4, 3, 0]);
    }
}
