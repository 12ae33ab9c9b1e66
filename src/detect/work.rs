//! The bound on a call's work.
//!
//! Work is counted, not timed, so every back end and machine makes the same decisions.
//! The unit is about a nanosecond of AVX-512; each cost is a fit to measured times.

/// The work that the default limit allows: this many searches...
const SEARCHES: f32 = 8.0;
/// ...and this much more, so that a cell with a cheap search still serves eight users.
const BASE: f32 = 18_000.0;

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
    pub fn new(length: usize, ports: usize, roots: usize, hypotheses: usize, limit: f64) -> Self {
        let mut work =
            Self { rows: (length / 16 + 1) as f32, ports: ports as f32, ..Self::default() };
        let per_layer = roots as f32 * work.ports * work.transform() + 2.0 * work.whitening();
        work.search = hypotheses as f32 * per_layer;
        work.left = limit as f32 * (SEARCHES * work.search + BASE);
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

    /// Pays for measuring, or for cancelling, a signal in `layers` layers.
    pub fn pay_projection(&mut self, layers: usize) {
        self.left -=
            (layers as f32 * self.ports + 1.0) * (1.4 * self.rows + 20.0) + self.ports * self.ports;
    }

    /// Pays for the signal of a path with a frequency offset.
    pub fn pay_offset_model(&mut self) {
        self.left -= 4.5 * self.transform();
    }

    /// Pays for a median over the subcarriers.
    pub fn pay_tones(&mut self) {
        self.left -= 40.0 * self.rows;
    }
}
