//! The folded scan, for cells with one short window on each root.

use std::f32::consts::PI;

use super::grid::{Grid, sinc};
use crate::{
    detect::plan::geometry::Geometry,
    kernel::{length::Length, screen::Shape},
};

/// The longest window, as a share of the span. Its ends keep 78% of a peak's power.
const LONGEST: f64 = 0.534;

#[derive(Clone, Copy)]
pub(super) struct Fold {
    /// The lag of point 0, which is the middle of the window.
    pub centre: f64,
    /// The lags that the folded grid covers.
    span: f32,
    length: f32,
    /// The share of a peak's power that is left at the outermost marked points.
    pub least_droop: f32,
}

impl Fold {
    /// `None` if the cell's windows do not suit it.
    pub fn new(geometry: &Geometry, length: Length) -> Option<Self> {
        let limits = &geometry.limits;
        let span = length.get() as f64 / Shape::of(length).phases as f64;
        (geometry.cell.n_cs() == 0 && limits.window <= LONGEST * span).then(|| {
            let fold = Self {
                centre: limits.calibration - limits.margin + limits.window / 2.0,
                span: span as f32,
                length: length.get() as f32,
                least_droop: 1.0,
            };
            let reach = limits.window as f32 / 2.0 + Grid::of(length).step;
            Self { least_droop: fold.droop(reach), ..fold }
        })
    }

    /// The share of its power that a peak keeps at a distance from the centre.
    fn droop(self, lags: f32) -> f32 {
        (sinc(lags / self.span) / sinc(lags / self.length)).powi(2)
    }

    /// No more than the droop anywhere within `reach` of `past` lags after point 0, and quicker.
    pub fn droop_near(self, past: f32, reach: f32) -> f32 {
        let furthest = past.min(self.span - past) + reach;
        1.0 - (PI / self.span * furthest).powi(2) / 3.0
    }

    /// The lag and the droop of a peak that lies `past` lags after point 0.
    pub fn unfold(self, past: f32) -> (f64, f32) {
        let from_centre = if past > self.span / 2.0 { past - self.span } else { past };
        (self.centre + f64::from(from_centre), self.droop(from_centre))
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;

    use super::*;

    #[test]
    fn the_droop_is_that_of_a_sum_of_subcarriers_and_its_quick_bound_is_close() {
        let fold = Fold { centre: 50.0, span: 839.0 / 4.0, length: 839.0, least_droop: 0.0 };
        for lags in [-55.0, -20.0, 3.0, 40.0] {
            let turned = |k: u8| Complex32::cis(2.0 * PI * lags * f32::from(k) / 839.0);
            let expected = ((0..4).map(turned).sum::<Complex32>() / 4.0).norm_sqr();
            let past = f32::rem_euclid(lags, fold.span);
            let (lag, droop) = fold.unfold(past);
            assert!((lag - 50.0 - f64::from(lags)).abs() < 1e-4 && (droop - expected).abs() < 1e-4);
            let (least, bound) = (fold.droop(f32::abs(lags) + 5.0), fold.droop_near(past, 5.0));
            assert!((least - 0.05..=least).contains(&bound), "{bound} for {least}");
        }
    }
}
