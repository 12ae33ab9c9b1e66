//! The occasion being drawn.

use num_complex::Complex32;

use super::{
    band::{Band, add_scaled},
    random::Random,
};

/// The samples so far, and the tools that their contributors share.
pub(super) struct Occasion {
    /// `[port][repetition][L]`.
    pub samples: Vec<Complex32>,
    /// Repetitions times L.
    pub port_len: usize,
    pub random: Random,
    pub band: Band,
}

impl Occasion {
    /// Adds one port's worth of `signal` to every port, at a random phase on each.
    pub fn add_directional(&mut self, amplitude: f32, signal: &[Complex32]) {
        for port in self.samples.chunks_exact_mut(self.port_len) {
            add_scaled(port, self.random.phasor() * amplitude, signal);
        }
    }
}
