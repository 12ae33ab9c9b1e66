//! The bound on a call's work.
//!
//! Work is counted, not timed, so every back end and machine makes the same decisions.
//! The unit is about a nanosecond of AVX2 at 3 GHz; each price is a fit to measured times.
//! Small steps are paid afterwards. Large ones start only if the budget covers them.

use super::{plan::hypotheses::Hypotheses, search::Search, whitener::Effort};

/// The work that the default limit allows: this many searches...
const SEARCHES: f32 = 4.0;
/// ...and this many paths: eight users and some new fits. The shorter the sequence,
/// the more its roots correlate, and the more often a path is fitted again.
fn fits(length: usize) -> f32 {
    7.0 + 2400.0 / length as f32
}

#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    /// Vectors of 16 in a signal.
    rows: f32,
    ports: f32,
    layers: f32,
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
        let scan = Search::price(length, roots, ports);
        let (rows, ports, layers) =
            ((length / 16 + 1) as f32, ports as f32, hypotheses.layers() as f32);
        let mut work = Self { rows, ports, layers, ..Self::default() };
        let whitening = 2.0 * work.covariance() + work.factoring() + 200.0;
        work.search = hypotheses.count as f32 * (scan + whitening);
        // A typical path's price, found by paying it.
        work.pay_measurement(4);
        work.pay_cancellation(1);
        work.pay_whitening(Effort::Factor);
        work.pay_path(4);
        work.left = limit as f32 * (SEARCHES * work.search - fits(length) * work.left);
        work
    }

    fn transform(&self) -> f32 {
        13.0 * self.rows + 80.0
    }

    fn covariance(&self) -> f32 {
        0.65 * self.rows * self.ports * (self.ports + 1.0)
    }

    fn factoring(&self) -> f32 {
        100.0 + self.ports * (60.0 + self.ports * (2.5 + 0.13 * self.ports))
    }

    /// One sweep over the ports of a layer.
    fn sweep(&self) -> f32 {
        self.ports * (1.8 * self.rows + 25.0)
    }

    fn offset_model(&self) -> f32 {
        4.5 * self.transform() + 2.0 * self.sweep()
    }

    /// With the whitening that follows it.
    fn blanking(&self) -> f32 {
        35.0 * self.rows + self.layers * self.sweep() + 2.0 * self.covariance() + self.factoring()
    }

    pub fn is_spent(&self) -> bool {
        self.left <= 0.0
    }

    /// Whether a price is covered. If not, the budget is spent: smaller steps that went on
    /// without this one would find what it had left behind.
    fn covers(&mut self, price: f32) -> bool {
        if self.left < price {
            self.left = 0.0;
        }
        !self.is_spent()
    }

    /// Pays for a search, if that much is left.
    pub fn afford_search(&mut self) -> bool {
        let is_covered = self.covers(self.search);
        self.left -= self.search;
        is_covered
    }

    /// Whether the budget covers measuring a path with a frequency offset, and cancelling it.
    pub fn covers_offset_model(&mut self) -> bool {
        self.covers(self.offset_model() + 4.0 * self.layers * self.sweep())
    }

    pub fn pay_whitening(&mut self, effort: Effort) {
        self.left -= match effort {
            Effort::None => 0.0,
            Effort::Factor => self.factoring(),
            Effort::Sum => self.covariance() + self.factoring(),
        };
    }

    /// Pays for making a path's signal and measuring it, beside `paths` others.
    pub fn pay_measurement(&mut self, paths: usize) {
        let per_port = 3.9 * self.rows + 20.0 + 2.0 * self.ports;
        self.left -= self.ports * per_port + 3.0 * self.rows + 50.0 + 6.0 * paths as f32;
    }

    /// Pays for cancelling a path that consists of this many `signals`, in every layer.
    pub fn pay_cancellation(&mut self, signals: usize) {
        let per_signal = (2.0 * self.layers - 1.0) * self.sweep() + self.ports * self.ports;
        self.left -= signals as f32 * per_signal + 80.0;
    }

    /// Pays for the verdict on one more path, beside `paths` others.
    pub fn pay_path(&mut self, paths: usize) {
        let per_layer = 120.0 + self.ports * (40.0 + 0.5 * self.ports);
        self.left -= self.layers * per_layer + 100.0 + 10.0 * paths as f32;
    }

    /// Pays for finding and sorting candidates.
    pub fn pay_candidates(&mut self, count: usize) {
        self.left -= 60.0 * count as f32;
    }

    /// Pays for the signal of a path with a frequency offset.
    pub fn pay_offset_model(&mut self) {
        self.left -= self.offset_model();
    }

    /// Pays for a median over the subcarriers.
    pub fn pay_tones(&mut self) {
        self.left -= 22.0 * self.rows + 200.0;
    }

    /// Whether the budget covers blanking tones.
    pub fn covers_blanking(&mut self) -> bool {
        self.covers(self.blanking())
    }

    pub fn pay_blanking(&mut self) {
        self.left -= self.blanking();
    }
}
