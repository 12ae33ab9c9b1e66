//! Telling a path's frequency offset from the peaks that it leaks into its two nearest aliases.
//!
//! An offset of ε subcarriers gives alias j the amplitude c_j = c_0·ε/(ε - j). Doppler
//! spread gives the two opposite amplitudes of any direction. Another user who happens
//! to sit on an alias gives neither, and must not be swallowed.

use num_complex::Complex32;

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
        let row = |i: usize| (0..3).map(|j| self.gram[i][j].re * b[j]).sum::<f32>();
        (0..3).map(|i| a[i] * row(i)).sum()
    }

    fn energy(&self, combination: [f32; 3]) -> f32 {
        self.dot(combination, combination)
    }

    /// The energy in the two aliases, beside that in the main peak.
    pub fn relative_energy(&self) -> f32 {
        (self.gram[1][1].re + self.gram[2][2].re) / self.gram[0][0].re.max(1e-30)
    }

    /// Whether the aliases hold enough to matter, in the pattern of an offset or of Doppler.
    /// `noise` is the energy of one dimension, and `threshold` that of a detection.
    pub fn has_the_pattern(&self, ports: usize, noise: f32, threshold: f32) -> bool {
        let (main, sides) = (self.gram[0][0].re, self.gram[1][1].re + self.gram[2][2].re);
        let [up, down] = [-1.0, 1.0].map(|j| self.offset / (self.offset + j));
        // What the offset leaves: an even part that nothing explains, and an odd part.
        let misfit = self.energy([-up - down, 1.0, 1.0]) / 2.0;
        let doppler = self.energy([down - up, 1.0, -1.0]) / 2.0;
        let ports = ports as f32;
        sides - misfit > 0.6 * threshold
            && misfit < 0.02 * sides + noise * (ports + 3.0 * ports.sqrt() + 3.0)
            && doppler < 0.25 * main
    }

    /// Whether the weaker alias is clearly there too, which one other user cannot explain.
    pub fn far_alias_agrees(&self, ports: usize, noise: f32) -> bool {
        let far = if self.offset > 0.0 { self.gram[2][2].re } else { self.gram[1][1].re };
        far > noise * (ports as f32 + 4.0 * (ports as f32).sqrt() + 6.0)
    }
}
