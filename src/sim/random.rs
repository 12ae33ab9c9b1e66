//! The random draws.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::band::turn;

#[derive(Clone)]
pub(super) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A circular Gaussian value of unit power.
    #[inline]
    pub fn gaussian(&mut self) -> Complex32 {
        Complex32::new(self.0.sample(StandardNormal), self.0.sample(StandardNormal)) * FRAC_1_SQRT_2
    }

    pub fn fill_gaussian(&mut self, values: &mut [Complex32]) {
        values.fill_with(|| self.gaussian());
    }

    /// A point of the unit circle.
    pub fn phasor(&mut self) -> Complex32 {
        turn(self.0.random())
    }

    /// A QPSK symbol of unit power.
    pub fn qpsk(&mut self) -> Complex32 {
        let mut part = || if self.0.random() { FRAC_1_SQRT_2 } else { -FRAC_1_SQRT_2 };
        Complex32::new(part(), part())
    }
}
