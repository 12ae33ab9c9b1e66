//! A cell at one sample rate, and the checks that the two directions share.

use super::Placement;
use crate::{
    Cell,
    error::{Result, ensure},
};

/// The greatest start or prefix. Below it, `f64` resolves times far finer than `ROUNDING`.
const MAX_SAMPLES: f64 = 2_147_483_648.0;

/// A time or a frequency this near to a whole number is taken to be whole.
pub(super) const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sampling {
    /// N, the samples in one repetition.
    pub period: usize,
    /// L, the subcarriers in one occasion.
    pub length: usize,
    pub repetitions: usize,
    scs_hz: f64,
}

/// The samples that an occasion covers.
pub(super) struct Timing {
    /// The first sample of the prefix.
    pub prefix: usize,
    /// The first sample after the prefix.
    pub sequence: usize,
    /// The part of a sample by which `sequence` follows the true end of the prefix.
    pub lateness: f64,
}

impl Sampling {
    pub fn new(cell: &Cell, sample_rate_hz: u32) -> Result<Self> {
        let (scs_hz, length) = (cell.scs_hz(), cell.length());
        let period = (sample_rate_hz / scs_hz) as usize;
        ensure!(
            sample_rate_hz.is_multiple_of(scs_hz) && period >= length,
            InvalidArgument,
            "sample_rate_hz is {sample_rate_hz}, but must be a multiple of the spacing, {scs_hz}, and at least {}",
            length * scs_hz as usize
        );
        Ok(Self { period, length, repetitions: cell.format().repetitions(), scs_hz: scs_hz.into() })
    }

    /// The samples in all the repetitions.
    pub fn sequence_samples(&self) -> usize {
        self.repetitions * self.period
    }

    /// Checks a placement, and rounds its times to samples.
    pub fn locate(&self, placement: &Placement) -> Result<Timing> {
        let (start, prefix) = (placement.start_samples(), placement.prefix_samples());
        for (name, value) in [("start_samples", start), ("prefix_samples", prefix)] {
            ensure!(
                (0.0..=MAX_SAMPLES).contains(&value),
                InvalidArgument,
                "{name} is {value:?}, but must be 0 to {MAX_SAMPLES}"
            );
        }
        let (shift, rate) = (placement.frequency_shift_hz(), self.period as f64 * self.scs_hz);
        ensure!(
            shift.abs() <= rate,
            InvalidArgument,
            "frequency_shift_hz is {shift:?}, but the sample rate allows -{rate:?} to {rate:?}"
        );
        let lowest = -(self.period as f64) / 2.0 - shift / self.scs_hz;
        let highest = lowest + (self.period - self.length + 1) as f64;
        for first in placement.first_subcarriers() {
            ensure!(
                (lowest..=highest).contains(first),
                InvalidArgument,
                "first_subcarrier is {first:?}, but the sample rate and frequency_shift_hz allow {lowest:?} to {highest:?}"
            );
        }
        let next_sample = |time: f64| (time - ROUNDING).ceil() as usize;
        let sequence = next_sample(start + prefix);
        let lateness = sequence as f64 - start - prefix;
        Ok(Timing { prefix: next_sample(start), sequence, lateness })
    }

    /// The first subcarrier of a frequency occasion, with the shift.
    pub fn first_bin(&self, placement: &Placement, occasion: usize) -> f64 {
        placement.first_subcarriers()[occasion] + placement.frequency_shift_hz() / self.scs_hz
    }
}

pub(super) fn check_gain(gain: f32) -> Result<()> {
    ensure!(gain.is_finite(), InvalidArgument, "gain is {gain:?}, but must be finite");
    Ok(())
}

pub(super) fn check_samples(len: usize, needed: usize) -> Result<()> {
    ensure!(
        len >= needed,
        BufferSize,
        "samples holds {len} samples, but the occasion needs {needed}"
    );
    Ok(())
}
