//! The shape of a peak on the grid.

use std::f32::consts::PI;

use crate::kernel::{
    length::{Length, with_length},
    screen::Shape,
};

/// The steps of the interpolation table.
const STEPS: usize = 16;

/// sin(πx)/(πx) for |x| up to 1, within 1e-5.
pub(super) const fn sinc(x: f32) -> f32 {
    let (y, mut sum, mut term) = (PI * PI * x * x, 1.0, 7);
    while term > 0 {
        sum = 1.0 - sum * (y * (1.0 / (2 * term * (2 * term + 1)) as f32));
        term -= 1;
    }
    sum
}

/// The grid of one length.
pub(in crate::detect) struct Grid {
    /// The distance between points, in lags.
    pub step: f32,
    /// The share of a peak's power that is left midway between two points.
    pub scalloping: f32,
    /// By the amplitude of a point's greater neighbour over its own, from 0 to 1: the
    /// distance to the sinc's peak in lags, and the power there over the point's.
    table: [[f32; 2]; STEPS + 1],
}

impl Grid {
    pub fn of(length: Length) -> &'static Self {
        with_length!(length, L => &const { Self::new(L) })
    }

    const fn new(length: usize) -> Self {
        let step = length as f32 / Shape::new(length).points() as f32;
        let (mut table, mut entry) = ([[0.0; 2]; STEPS + 1], 0);
        while entry <= STEPS {
            // Bisection, on a ratio that rises with the distance.
            let (mut x, mut stride) = (step / 4.0, step / 8.0);
            while stride > 1e-5 {
                let is_below = sinc(step - x) / sinc(x) < entry as f32 / STEPS as f32;
                x += if is_below { stride } else { -stride };
                stride /= 2.0;
            }
            table[entry] = [x, 1.0 / (sinc(x) * sinc(x))];
            entry += 1;
        }
        Self { step, scalloping: 1.0 / table[STEPS][1], table }
    }

    /// At least the height that [`interpolate`](Self::interpolate) gives, and quicker.
    pub fn most(&self, [before, centre, after]: [f32; 3]) -> f32 {
        1.001 * centre + (self.table[STEPS][1] - 1.0) * before.max(after).max(0.0)
    }

    /// From a local maximum and the points beside it, above the mean of the noise: the
    /// distance to the peak in lags, and its height.
    pub fn interpolate(&self, [before, centre, after]: [f32; 3]) -> (f32, f32) {
        let place = (before.max(after).max(0.0) / centre.max(1e-30)).min(1.0).sqrt() * STEPS as f32;
        let entry = usize::from(place as u8).min(STEPS - 1);
        let (below, above) = (self.table[entry], self.table[entry + 1]);
        let [x, gain] = [0, 1].map(|i| below[i] + (above[i] - below[i]) * (place - entry as f32));
        (x.copysign(after - before), centre * gain)
    }
}
