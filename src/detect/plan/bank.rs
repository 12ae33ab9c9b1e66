//! The kernels' plans for every length that a detector can serve, and its roots' spectra.

use std::ops::Range;

use super::geometry::Root;
use crate::{
    kernel::{chirp::Chirps, length::Length, profile::Profile},
    simd::{Aligned, Isa, padded_floats},
    spec::PREAMBLE_COUNT,
};

#[derive(Clone)]
pub(in crate::detect) struct Bank {
    plans: Box<[(Length, Chirps, Profile)]>,
    /// The plan in use.
    current: usize,
    /// Each root's spectrum at magnitude 1, as rows.
    spectra: Aligned,
    /// The u of each spectrum, or 0.
    held: [usize; PREAMBLE_COUNT],
}

impl Bank {
    pub fn new(isa: Isa, max_length: Length) -> Self {
        let lengths = Length::ALL.into_iter().filter(|&length| length <= max_length);
        Self {
            plans: lengths.map(|l| (l, Chirps::new(isa, l), Profile::new(isa, l))).collect(),
            current: 0,
            spectra: Aligned::zeroed(PREAMBLE_COUNT * padded_floats(max_length.get())),
            held: [0; PREAMBLE_COUNT],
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
            (self.current, self.held) = (plan, [0; PREAMBLE_COUNT]);
        }
        &self.plans[plan].1
    }

    /// Generates the spectra that differ from those held.
    pub fn hold(&mut self, roots: &[Root]) {
        let (length, chirps, _) = &self.plans[self.current];
        let spectra = self.spectra.chunks_exact_mut(padded_floats(length.get()));
        for ((root, held), spectrum) in roots.iter().zip(&mut self.held).zip(spectra) {
            if *held != root.u {
                chirps.unit_spectrum(root.u, spectrum);
                *held = root.u;
            }
        }
    }

    /// The spectra of some roots, and the transform of a length that the bank has.
    pub fn roots(&mut self, roots: Range<usize>, transform: Length) -> (&[f32], &mut Profile) {
        let floats = padded_floats(self.length().get());
        let plan = self.plans.iter().take_while(|plan| plan.0 < transform).count();
        (&self.spectra[roots.start * floats..roots.end * floats], &mut self.plans[plan].2)
    }

    /// A root's spectrum, and the transform of its length.
    pub fn root(&mut self, root: usize) -> (&[f32], &mut Profile) {
        self.roots(root..root + 1, self.length())
    }
}
