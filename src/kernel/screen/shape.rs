//! How the transform of each length splits, and the scale that keeps it within 16 bits.

use crate::kernel::length::Length;

/// What a correlation of 1 becomes. The rest of the range is room for rounding errors.
pub(super) const FULL_SCALE: f32 = 0.96 * 32768.0;

/// With Q phases and A columns, subcarrier k = phase + Q·(lane + 8·(column + A·leg)).
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    length: usize,
    /// Q, which is also the number of subcarriers in a folded sum.
    pub phases: usize,
    pub(super) columns: usize,
    /// The legs that hold subcarriers. The others, up to eight, are the zero padding.
    pub(super) legs: usize,
}

impl Shape {
    pub const fn new(length: usize) -> Self {
        let (phases, columns) = match length {
            139 => (3, 1),
            571 => (3, 4),
            839 => (4, 4),
            _ => (3, 8),
        };
        Self { length, phases, columns, legs: length.div_ceil(8 * phases * columns) }
    }

    pub const fn of(length: Length) -> Self {
        Self::new(length.get())
    }

    /// N, the points of the whole grid.
    pub const fn points(self) -> usize {
        self.phases * self.folded_points()
    }

    pub const fn folded_points(self) -> usize {
        64 * self.columns
    }

    pub(super) const fn points_if(self, is_folded: bool) -> usize {
        if is_folded { self.folded_points() } else { self.points() }
    }

    /// The lag of point 0 on the whole grid.
    pub const fn origin(self) -> usize {
        self.length.div_ceil(2)
    }

    /// The cyclic shift that has its peak there.
    pub(super) const fn shift(self) -> usize {
        self.length - self.origin()
    }

    /// The squares of scratch: the whole transform, and what pass 3 hands to pass 4.
    pub(super) const fn squares(self) -> usize {
        self.phases * (self.columns + 1)
    }

    /// The octets of complex samples in a signal.
    pub(super) const fn rows(self) -> usize {
        self.phases * self.columns * self.legs
    }

    /// How much larger than [`FULL_SCALE`] the passes before the transpose can work.
    ///
    /// Until then a value sums only n of the L subcarriers, so by Cauchy-Schwarz it is
    /// at most √(n/L) of the greatest correlation that their energy allows.
    pub(super) fn gain(self, is_folded: bool) -> f32 {
        let summed =
            self.length.div_ceil(8 * self.phases) * if is_folded { self.phases } else { 1 };
        (self.length as f32 / summed as f32).sqrt()
    }
}
