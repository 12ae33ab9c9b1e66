//! Brings a recording to a rate at which a repetition has a whole number of samples.

use std::ops::Range;

use nrprach::Complex32;
use rubato::{
    WindowFunction,
    sinc_interpolator::{ScalarInterpolator, SincInterpolator},
};

/// Every spacing divides it.
const RATE_STEP_HZ: f64 = 1.92e6;

/// Within this share of a usable rate, the error in frequency is a few Hz, and samples are taken
/// as they are. The drift in time is still followed.
const RATE_TOLERANCE: f64 = 1e-7;

/// The filter is flat over 94% of the recorded band, which holds the PRBs of any carrier whose
/// bandwidth is the rate.
pub const TAPS: usize = 128;
/// Times are rounded to this part of a sample, which leaves an error below -60 dB.
const PHASES: i64 = 2048;

/// The rate at which a recording is searched, and whether that needs resampling.
pub fn working_rate_hz(rate_hz: f64, scs_hz: u32) -> (u32, bool) {
    let nearest = (rate_hz / f64::from(scs_hz)).round() * f64::from(scs_hz);
    if (nearest / rate_hz - 1.0).abs() <= RATE_TOLERANCE {
        (nearest as u32, false)
    } else {
        (((rate_hz / RATE_STEP_HZ).ceil() * RATE_STEP_HZ) as u32, true)
    }
}

/// Any stretch can be computed alone, so only the occasions' samples are.
pub struct Resampler {
    filter: ScalarInterpolator<f32>,
    /// Recorded samples per new one. Both rates have their sample 0 at the same time.
    step: f64,
}

impl Resampler {
    /// For a step of 1 or less.
    pub fn new(step: f64) -> Self {
        let filter = ScalarInterpolator::new(TAPS, PHASES as usize, 1.0, WindowFunction::Blackman);
        Self { filter, step }
    }

    pub fn step(&self) -> f64 {
        self.step
    }

    /// The first recorded sample under the filter, and the filter's phase, as rubato counts it.
    fn locate(&self, sample: u64) -> (i64, usize) {
        let time = sample as f64 * self.step;
        let phases = (time.fract() * PHASES as f64).round() as i64 - 1;
        let first = time as i64 + phases.div_euclid(PHASES) + 1 - TAPS as i64 / 2;
        (first, phases.rem_euclid(PHASES) as usize)
    }

    /// The recorded samples that some new ones need. They may start before the file.
    pub fn source(&self, wanted: &Range<u64>) -> Range<i64> {
        self.locate(wanted.start).0..self.locate(wanted.end).0 + TAPS as i64 + 1
    }

    /// Computes new samples from those of their [`source`](Self::source).
    pub fn run(&self, wanted: Range<u64>, source: &[Complex32]) -> impl Iterator<Item = Complex32> {
        let start = self.source(&wanted).start;
        let (re, im): (Vec<_>, Vec<_>) = source.iter().map(|z| (z.re, z.im)).unzip();
        wanted.map(move |sample| {
            let (first, phase) = self.locate(sample);
            let part =
                |plane| self.filter.get_sinc_interpolated(plane, (first - start) as usize, phase);
            Complex32::new(part(&re), part(&im))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_tone_keeps_its_level_and_its_time() {
        let (rate_hz, _) = working_rate_hz(20e6, 30_000);
        let step = 20e6 / f64::from(rate_hz);
        let resampler = Resampler::new(step);
        for cycles_per_sample in [0.0, 0.013, -0.25, 0.47, -0.47] {
            let tone =
                |time: f64| Complex32::cis((TAU * (cycles_per_sample * time).fract()) as f32);
            for first in [0, 1 << 34] {
                let wanted = first..first + 500;
                let source = Vec::from_iter(resampler.source(&wanted).map(|n| tone(n as f64)));
                for (n, value) in wanted.clone().zip(resampler.run(wanted, &source)) {
                    let error = (value - tone(n as f64 * step)).norm();
                    assert!(error < 1e-3, "{cycles_per_sample}, sample {n}: {error}");
                }
            }
        }
    }
}
