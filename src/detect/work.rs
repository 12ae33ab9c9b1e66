//! The bound on a call's work.
//!
//! Work is counted, not timed, so every back end and machine makes the same decisions.
//! The unit is about a nanosecond of AVX-512; each cost is a fit to measured times.

use super::hypotheses::Hypotheses;

/// The work that the default limit allows: this many searches...
const SEARCHES: f32 = 4.0;
/// ...and this many paths: eight users and some new fits. The shorter the sequence,
/// the more its roots correlate, and the more often a path is fitted again.
fn fits(length: usize) -> f32 {
    9.0 + 2400.0 / length as f32
}

#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    /// Vectors of 16 in a signal.
    rows: f32,
    ports: f32,
    /// One search of all roots and hypotheses.
    search: f32,
    left: f32,
}

impl Work {
    /// The budget of one occasion. Its first search is not counted.
    pub fn new(
        length: usize,
        ports: usize,
        roots: usize,
        hypotheses: Hypotheses,
        limit: f64,
    ) -> Self {
        let mut work =
            Self { rows: (length / 16 + 1) as f32, ports: ports as f32, ..Self::default() };
        let per_layer = roots as f32 * work.ports * work.transform() + 2.0 * work.whitening();
        work.search = hypotheses.count as f32 * per_layer;
        // A typical path's price, found by paying it.
        work.pay_measurement(4);
        work.pay_cancellation(hypotheses.layers());
        work.pay_whitening();
        work.pay_path(4);
        work.left = limit as f32 * (SEARCHES * work.search - fits(length) * work.left);
        work
    }

    fn transform(&self) -> f32 {
        5.5 * self.rows + 10.0
    }

    fn whitening(&self) -> f32 {
        self.ports * (self.ports + 1.0) * (0.3 * self.rows + 0.1 * self.ports + 4.0) + 20.0
    }

    pub fn is_spent(&self) -> bool {
        self.left <= 0.0
    }

    /// Pays for a search, if that much is left.
    pub fn afford_search(&mut self) -> bool {
        self.left -= self.search;
        self.left >= 0.0
    }

    pub fn pay_whitening(&mut self) {
        self.left -= self.whitening();
    }

    /// One sweep over the ports of a layer.
    fn sweep(&self) -> f32 {
        self.ports * (self.rows + 12.0 + 0.5 * self.ports)
    }

    /// Pays for making a path's signal and measuring it, beside `paths` others.
    pub fn pay_measurement(&mut self, paths: usize) {
        self.left -= 2.2 * self.sweep() + 1.2 * self.rows + 150.0 + 8.0 * paths as f32;
    }

    /// Pays for cancelling a signal in `layers` layers.
    pub fn pay_cancellation(&mut self, layers: usize) {
        self.left -= (2 * layers - 1) as f32 * self.sweep() + 120.0;
    }

    /// Pays for the verdict on one more path, beside `paths` others.
    pub fn pay_path(&mut self, paths: usize) {
        self.left -= 150.0 + 15.0 * paths as f32;
    }

    /// Pays for finding and sorting candidates.
    pub fn pay_candidates(&mut self, count: usize) {
        self.left -= 45.0 * count as f32;
    }

    /// Pays for the signal of a path with a frequency offset.
    pub fn pay_offset_model(&mut self) {
        self.left -= 5.0 * self.transform() + 150.0;
    }

    /// Pays for a median over the subcarriers, or for blanking some.
    pub fn pay_tones(&mut self) {
        self.left -= 50.0 * self.rows;
    }
}
