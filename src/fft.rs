//! rustfft's plans. Its planners are generic, so each crate that called one would compile all of
//! it again. The tools and the tests call these instead.

use std::sync::Arc;

use rustfft::{Fft, FftDirection, FftPlanner, FftPlannerScalar};

/// A transform with the CPU's best instructions.
#[inline(never)]
pub fn fast(size: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    FftPlanner::new().plan_fft(size, direction)
}

/// A transform in double precision, which is the same on every CPU.
#[inline(never)]
pub fn exact(size: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
    FftPlannerScalar::new().plan_fft(size, direction)
}
