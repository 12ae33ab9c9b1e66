//! The occasion being drawn.

use num_complex::Complex32;

use super::{band::Band, random::Random};

/// The samples so far, and the tools that their contributors share.
pub(super) struct Occasion {
    /// `[port][repetition][L]`.
    pub samples: Vec<Complex32>,
    /// Repetitions times L.
    pub port_len: usize,
    pub random: Random,
    pub band: Band,
}
