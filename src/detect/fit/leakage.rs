//! Telling a path's frequency offset from the peaks that it leaks into its two nearest aliases.
//!
//! An offset of ε subcarriers gives alias j the amplitude c_j = c_0·ε/(ε - j). Doppler
//! spread gives the two opposite amplitudes of any direction. Another user who happens
//! to sit on an alias gives neither, and must not be swallowed.

use num_complex::Complex32;

/// c_+1 and c_-1 over c_0, for an offset.
pub(super) fn of_offset(offset: f32) -> [f32; 2] {
    [-1.0, 1.0].map(|j| offset / (offset + j))
}

/// The inner products of the whitened c_0, c_+1 and c_-1.
pub(super) struct Leakage {
    gram: [[Complex32; 3]; 3],
    /// The offset in subcarriers that fits best.
    pub offset: f32,
}

impl Leakage {
    pub fn new(gram: [[Complex32; 3]; 3]) -> Self {
        let mut this = Self { gram, offset: 0.0 };
        // (c_-1 - c_+1) / (2·c_0 - c_+1 - c_-1) is exactly ε.
        let divisor = [2.0, -1.0, -1.0];
        let ratio = this.dot(divisor, [0.0, -1.0, 1.0]) / this.energy(divisor).max(1e-30);
        this.offset = ratio.clamp(-0.7, 0.7);
        this
    }

    /// The real inner product of two combinations of the three.
    fn dot(&self, a: [f32; 3], b: [f32; 3]) -> f32 {
        let [x, y, z] = self.gram.map(|row| row[0].re * b[0] + row[1].re * b[1] + row[2].re * b[2]);
        a[0] * x + a[1] * y + a[2] * z
    }

    fn energy(&self, combination: [f32; 3]) -> f32 {
        self.dot(combination, combination)
    }

    /// What the offset leaves: an even part that nothing explains, and an odd part.
    fn left(&self) -> [f32; 2] {
        let [up, down] = of_offset(self.offset);
        [[-up - down, 1.0, 1.0], [down - up, 1.0, -1.0]].map(|part| self.energy(part) / 2.0)
    }

    /// Whether the aliases hold nothing but an offset, Doppler spread and noise.
    /// `noise` is the energy of one dimension.
    pub fn has_the_pattern(&self, ports: usize, noise: f32) -> bool {
        let (main, sides) = (self.gram[0][0].re, self.sides());
        let [misfit, doppler] = self.left();
        let of_noise = noise * (ports as f32 + 3.0 * (ports as f32).sqrt() + 3.0);
        misfit < 0.02 * sides + of_noise.min(0.08 * main) && doppler < 0.25 * main
    }

    /// Whether the aliases hold what only other phones explain.
    pub fn is_rivalled(&self) -> bool {
        let (main, sides) = (self.gram[0][0].re, self.sides());
        // A phone on one side leaves at least a quarter of itself as the even part.
        self.left()[0] > (0.2 * sides).clamp(0.11 * main, 0.15 * main) || sides > 1.5 * main
    }

    /// The offset that the weaker alias shows by itself, if it is a real multiple of the peak.
    pub fn one_sided(&self) -> Option<f32> {
        self.of_alias(if self.gram[1][1].re < self.gram[2][2].re { 1 } else { -1 })
    }

    /// The same for the alias of order 1 or -1.
    pub fn of_alias(&self, order: i32) -> Option<f32> {
        let (side, order) = (if order > 0 { 1 } else { 2 }, order as f32);
        let (main, along) = (self.gram[0][0].re, self.gram[0][side].re);
        (along * along > 0.75 * main * self.gram[side][side].re)
            .then(|| order * along / (along - main))
    }

    /// The energy in the two aliases.
    pub fn sides(&self) -> f32 {
        self.gram[1][1].re + self.gram[2][2].re
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(amplitudes: [f32; 3]) -> Leakage {
        Leakage::new(amplitudes.map(|a| amplitudes.map(|b| (a * b).into())))
    }

    #[test]
    fn an_offset_is_read_exactly_and_a_lone_alias_is_none() {
        for offset in [-0.45, -0.02, 0.3] {
            let leakage = of([1.0, offset / (offset - 1.0), offset / (offset + 1.0)]);
            assert!((leakage.offset - offset).abs() < 1e-6 && leakage.has_the_pattern(1, 1e-6));
        }
        let beside_a_phone = of([1.0, 0.2 / (0.2 - 1.0), 2.0]);
        assert!(
            beside_a_phone.is_rivalled()
                && (beside_a_phone.one_sided().unwrap() - 0.2).abs() < 1e-6
        );
        assert!(!of([1.0, -0.3, 0.0]).has_the_pattern(1, 1e-6));
    }

    #[test]
    fn a_phone_on_an_alias_is_a_rival_from_about_a_third_of_the_peaks_amplitude() {
        for (sides, is_rivalled) in [
            ([0.0, 0.33], false),
            ([0.0, 0.4], true),
            ([0.0, 0.7], true),
            ([-0.7, 0.0], true),
            // An offset of 0.5 leaves 1.11 on the aliases, and one of 0.6 leaves 2.39.
            (of_offset(0.5), false),
            (of_offset(0.6), true),
        ] {
            assert_eq!(of([1.0, sides[0], sides[1]]).is_rivalled(), is_rivalled, "{sides:?}");
        }
    }
}
