//! The frequency offsets under which repetitions are summed.
//!
//! Each offset gives a *layer*: one sum per port. Beyond those that are searched lies one
//! *outer* layer on each side, which only serves to interpolate a path's offset.

use std::ops::Range;

/// The most layers: B4 around the whole circle.
pub(in crate::detect) const MAX_LAYERS: usize = 30;

#[derive(Clone, Copy, Default)]
pub(in crate::detect) struct Hypotheses {
    pub count: usize,
    /// In subcarriers.
    pub step: f64,
    /// The outer layers on each side. A whole circle of offsets needs none.
    pub outer: usize,
}

impl Hypotheses {
    /// Covers ±`max_offset` subcarriers, losing at most 0.6 dB between two hypotheses.
    pub fn new(repetitions: usize, max_offset: f64) -> Self {
        if repetitions == 1 {
            return Self { count: 1, step: 0.0, outer: 0 };
        }
        let step = 0.4 / repetitions as f64;
        let count = 2 * (max_offset / step + 0.499) as usize + 1;
        // The phase from one repetition to the next repeats with each whole subcarrier.
        let circle = (5 * repetitions).div_ceil(2);
        if count + 2 <= circle {
            Self { count, step, outer: 1 }
        } else {
            Self { count: circle, step: 1.0 / circle as f64, outer: 0 }
        }
    }

    pub fn layers(&self) -> usize {
        self.count + 2 * self.outer
    }

    pub fn searched(&self) -> Range<usize> {
        self.outer..self.outer + self.count
    }

    /// The layers one step below and above a searched one.
    pub fn beside(&self, layer: usize) -> [usize; 2] {
        [layer + self.layers() - 1, layer + 1].map(|side| side % self.layers())
    }

    /// The layer with no offset.
    pub fn centre(&self) -> usize {
        self.layers() / 2
    }

    /// A layer's offset, in subcarriers.
    pub fn offset(&self, layer: usize) -> f64 {
        (layer as f64 - self.centre() as f64) * self.step
    }
}
