//! The random draws.

use std::{
    f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2},
    ops::RangeInclusive,
};

use num_complex::Complex32;
use rand::{RngExt, SeedableRng};
use rand_distr::UnitCircle;
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
pub(super) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Circular Gaussian values of unit power.
    ///
    /// Noise is most of a trial's cost. Unlike a ziggurat, the second loop vectorizes.
    pub fn fill_gaussian(&mut self, values: &mut [Complex32]) {
        for words in bytemuck::cast_slice_mut::<_, [u32; 2]>(values) {
            let bits: u64 = self.0.random();
            *words = [bits as u32, (bits >> 32) as u32];
        }
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for value in values {
                    *value = box_muller(value.re.to_bits(), value.im.to_bits());
                }
            },
        );
    }

    /// One circular Gaussian value of unit power.
    pub fn gaussian(&mut self) -> Complex32 {
        box_muller(self.0.random(), self.0.random())
    }

    pub fn uniform(&mut self, range: RangeInclusive<f64>) -> f64 {
        range.start() + (range.end() - range.start()) * self.0.random::<f64>()
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    /// A point of the unit circle.
    pub fn phasor(&mut self) -> Complex32 {
        let [re, im] = self.0.sample(UnitCircle);
        Complex32::new(re, im)
    }

    /// A QPSK symbol of unit power.
    pub fn qpsk(&mut self) -> Complex32 {
        let mut part = || if self.0.random() { FRAC_1_SQRT_2 } else { -FRAC_1_SQRT_2 };
        Complex32::new(part(), part())
    }
}

/// √(-ln u)·exp(jφ), with u in (0, 1] and φ in [-π, π] taken from two random words.
///
/// Taylor series stand in for library calls. The power stops at 22, a level that true
/// Gaussian noise passes once in 4e9 values.
#[inline(always)]
fn box_muller(level: u32, angle: u32) -> Complex32 {
    const WORD_TO_UNIT: f32 = 1.0 / (1u32 << 31) as f32;
    // u = m·2^exponent with m within a factor of √2 of 1, and ln m = 2·atanh s.
    let u = (((level >> 1) as i32 as f32 + 0.5) * WORD_TO_UNIT).to_bits();
    let exponent = u.wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let m = f32::from_bits(u.wrapping_sub((exponent << 23) as u32));
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let ln_m = s * (2.0 + s2 * (2.0 / 3.0 + s2 * (2.0 / 5.0 + s2 * (2.0 / 7.0))));
    let radius = (-(exponent as f32 * LN_2 + ln_m)).sqrt();

    let x = angle as i32 as f32 * (WORD_TO_UNIT * FRAC_PI_4);
    let x2 = x * x;
    let sin = x * (1.0 - x2 * (1.0 / 6.0 - x2 * (1.0 / 120.0 - x2 * (1.0 / 5040.0))));
    let quarter = Complex32::new((1.0 - sin * sin).sqrt(), sin);
    let half = quarter * quarter;
    half * half * radius
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_series_match_the_functions_they_stand_for() {
        let ends = (0..32).flat_map(|bit| [1 << bit, u32::MAX >> bit, u32::MAX << bit]);
        for level in (0..=u32::MAX).step_by(9973).chain(ends) {
            let angle = level.wrapping_mul(0x9e37_79b9);
            let (radius, phase) = box_muller(level, angle).to_polar();
            let power = -((f64::from(level >> 1) + 0.5) / 2f64.powi(31)).ln();
            let error = (f64::from(radius * radius) - power).abs();
            assert!(error <= 1e-7 + 3e-6 * power, "level {level}: {error}");
            let exact = PI * f64::from(angle as i32) / 2f64.powi(31);
            let error = ((f64::from(phase) - exact) / 2.0).sin().abs() * 2.0;
            assert!(radius == 0.0 || error <= 3e-6, "angle {angle}: {error}");
        }
    }
}
