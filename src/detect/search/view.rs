//! What a maximum of the screen means: its lag and its share.

use super::{Candidate, Query, fold::Fold, grid::Grid};
use crate::{
    detect::plan::geometry::wrap,
    kernel::{
        length::Length,
        screen::{Maximum, Shape},
    },
};

/// The least share of its height that noise leaves to a peak's nearest point.
const SPARED: f32 = 0.9;

/// One hypothesis's grid, and the levels on it.
#[derive(Clone, Copy)]
pub(super) struct View {
    grid: &'static Grid,
    length: Length,
    hypothesis: usize,
    fold: Option<Fold>,
    /// The mean on noise.
    floor: f32,
    /// How far over that a candidate's greatest point is, before any droop.
    height: f32,
    /// The bar in a window where the grid is weakest, and the bar outside the windows.
    pub bars: [f32; 2],
}

impl View {
    /// With `is_quiet`, a peak outside the windows must show its whole height on the grid.
    pub fn new(query: &Query<'_>, length: Length, is_quiet: bool, fold: Option<Fold>) -> Self {
        let (grid, &Query { hypothesis, floor, bar, .. }) = (Grid::of(length), query);
        let height = SPARED * grid.scalloping * (bar - floor);
        let low = floor + height * fold.map_or(1.0, |fold| fold.least_droop);
        let bars = [low, if is_quiet { bar } else { low }];
        Self { grid, length, hypothesis, fold, floor, height, bars }
    }

    /// Gives up the peaks whose T is under `share`. A folded grid must still show its strays.
    pub fn raise_bars(&mut self, share: f32) {
        if self.fold.is_none() {
            let lowest = self.floor + 0.999 * self.grid.scalloping * (share - self.floor);
            self.bars = self.bars.map(|bar| bar.max(lowest));
        }
    }

    /// Whether a maximum is worth interpolating, for a list that ends at a T of `least`.
    #[inline(always)]
    pub fn may_pass(&self, maximum: &Maximum, least: Option<f32>) -> bool {
        let (values, step) = (maximum.values.map(|value| value - self.floor), self.grid.step);
        maximum.values[1] > self.bars[usize::from(!maximum.is_marked)]
            && match self.fold {
                Some(fold) => {
                    let droop = fold.droop_near(maximum.point as f32 * step, step / 2.0);
                    values[1] > droop * self.height
                }
                None => least.is_none_or(|least| self.floor + self.grid.most(values) >= least),
            }
    }

    /// The peak of a maximum on root `u`, and whether it could reach the bar.
    #[inline(always)]
    pub fn candidate(&self, u: usize, maximum: &Maximum) -> (Candidate, bool) {
        let Self { grid, hypothesis, floor, .. } = *self;
        let values = maximum.values.map(|value| value - floor);
        let (beside, height) = grid.interpolate(values);
        let past = maximum.point as f32 * grid.step + beside;
        let (lag, height, droop) = match self.fold {
            Some(fold) => {
                let (lag, droop) = fold.unfold(past);
                (wrap(lag, self.length.get() as f64), height / droop, droop)
            }
            None => {
                let lag = Shape::of(self.length).origin() as f64 + f64::from(past);
                let length = self.length.get() as f64;
                (lag - if lag < length { 0.0 } else { length }, height, 1.0)
            }
        };
        let share = (floor + height).min(1.0);
        let candidate = Candidate { u, hypothesis, lag, share, in_window: maximum.is_marked };
        (candidate, values[1] > droop * self.height)
    }
}
