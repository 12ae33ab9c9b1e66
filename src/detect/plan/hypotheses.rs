//! The frequency offsets under which repetitions are summed.

use std::f64::consts::TAU;

use num_complex::Complex32;

use crate::detect::tuning::HYPOTHESIS_STEP;
pub(in crate::detect) use crate::spec::MAX_REPETITIONS;

/// B4 around the whole circle, and one that the samples suggest.
pub(in crate::detect) const MAX_HYPOTHESES: usize = 31;

/// Offsets are in subcarriers, which is also the turns of phase from one repetition to the next.
#[derive(Clone, Copy, Default)]
pub(in crate::detect) struct Hypotheses {
    /// Those that the options ask for.
    pub count: usize,
    step: f64,
    /// An offset beyond them at which the samples hold energy. It is number `count`.
    pub suggested: Option<f64>,
    /// Whether only the sum is at hand, so that only the centre can be searched.
    pub is_summed: bool,
    /// The share of a preamble at the largest offset that the sum keeps: 1 if that is the only
    /// hypothesis, and 0 if there are more than three.
    pub kept_in_sum: f32,
}

impl Hypotheses {
    /// Covers ±`max_offset` subcarriers, losing at most 0.6 dB between two hypotheses.
    pub fn new(repetitions: usize, max_offset: f64) -> Self {
        let step = HYPOTHESIS_STEP / repetitions as f64;
        let count = if repetitions == 1 { 1 } else { 2 * (max_offset / step + 0.499) as usize + 1 };
        // The phase from one repetition to the next repeats with each whole subcarrier.
        let circle = (5 * repetitions).div_ceil(2);
        let (count, step) =
            if count + 2 <= circle { (count, step) } else { (circle, 1.0 / circle as f64) };
        let kept_in_sum = match count {
            1 => 1.0,
            3 => (untwist(max_offset).take(repetitions).sum::<Complex32>() / repetitions as f32)
                .norm_sqr(),
            _ => 0.0,
        };
        Self { count, step, suggested: None, is_summed: true, kept_in_sum }
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        match self.is_summed {
            true => self.centre()..self.centre() + 1,
            false => 0..self.count + usize::from(self.suggested.is_some()),
        }
    }

    /// The one with no offset.
    pub fn centre(&self) -> usize {
        self.count / 2
    }

    pub fn offset(&self, hypothesis: usize) -> f64 {
        match self.suggested {
            Some(offset) if hypothesis == self.count => offset,
            _ => (hypothesis as f64 - self.centre() as f64) * self.step,
        }
    }

    /// Whether an offset from -½ to ½ lies among those that the options ask for.
    pub fn covers(&self, offset: f64) -> bool {
        offset.abs() <= self.step * self.count as f64 / 2.0
    }
}

/// The factors that undo an offset in each repetition.
pub(in crate::detect) fn untwist(offset: f64) -> impl Iterator<Item = Complex32> + Clone {
    let turn = if offset == 0.0 { Complex32::ONE } else { Complex32::cis((-TAU * offset) as f32) };
    std::iter::successors(Some(Complex32::ONE), move |factor| Some(factor * turn))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_offset_in_the_range_loses_more_than_six_tenths_of_a_decibel() {
        for (repetitions, max_offset) in [(2, 0.32), (4, 0.5), (6, 0.1), (12, 0.013), (12, 0.5)] {
            let hypotheses =
                Hypotheses { is_summed: false, ..Hypotheses::new(repetitions, max_offset) };
            assert!(hypotheses.count < MAX_HYPOTHESES);
            for offset in (-50..=50).map(|step| max_offset * f64::from(step) / 50.0) {
                let sum = |h| -> Complex32 {
                    untwist(hypotheses.offset(h) - offset).take(repetitions).sum()
                };
                let best = hypotheses.all().map(|h| sum(h).norm()).fold(0.0, f32::max);
                assert!(20.0 * (best / repetitions as f32).log10() > -0.6, "{offset}");
            }
        }
    }
}
