//! The stretches of a recording that have no gap and one tuning, and the frame timing of each.

use std::ops::Range;

use super::{Options, Segment};
use crate::{
    Notices,
    cell::{Origin, Setup, Start},
    error::{Result, ensure},
    wording::counted,
};

/// The longest gap. Beyond it, a sample's number would lose its fraction.
const MAX_GAP_SAMPLES: f64 = (1u64 << 44) as f64;

/// Its samples are those of its [`Capture`](super::Capture).
#[derive(Clone)]
pub struct Run {
    /// The last run has no end.
    pub samples: Range<u64>,
    /// The uplink's frame and subframe, and the sample at which they start or would have.
    pub start: Start,
    pub start_sample: f64,
    /// The time of all gaps before it.
    pub lost_s: f64,
    /// How far the carrier's centre, with any shift of the uplink, lies above the capture's.
    pub freq_shift_hz: f64,
}

impl Run {
    /// Its start, to the nearest sample.
    pub fn origin(&self) -> Origin {
        self.start.at(self.start_sample.round() as i64)
    }
}

pub struct Planner<'a> {
    pub options: &'a Options,
    pub setup: &'a Setup,
    pub notices: &'a Notices,
    pub recorded_rate_hz: f64,
    /// Recorded samples in one of the capture's.
    pub step: f64,
}

fn has_timing(segment: &Segment) -> bool {
    segment.start.frame.or(segment.start.subframe).is_some()
}

impl Planner<'_> {
    /// Each segment's first sample, with the samples that were lost just before it.
    fn gaps(&self, segments: &[Segment]) -> Result<Vec<(u64, f64)>> {
        let mut gaps = Vec::new();
        // The latest segment with an index or a time, and all that had been lost by then.
        let (mut indexed, mut timed, mut lost) = (None, None, 0.0);
        for segment in segments {
            let ahead =
                segment.global_index.map(|index| i128::from(index) - i128::from(segment.first));
            let gap = if let Some((ahead, (before, lost_then))) = ahead.zip(indexed) {
                (ahead - before) as f64 - (lost - lost_then)
            } else if let Some((earlier, lost_then)) = timed {
                self.gap_by_time(earlier, segment, lost - lost_then)
            } else {
                0.0
            };
            lost += gap;
            ensure!(
                lost.abs() <= MAX_GAP_SAMPLES,
                "the gaps up to sample {} come to {lost} samples, but the limit is 2^44",
                segment.first
            );
            indexed = ahead.map(|ahead| (ahead, lost)).or(indexed);
            if segment.time.is_some() && (timed.is_none() || gap != 0.0) {
                timed = Some((segment, lost));
            }
            gaps.push((segment.first, gap));
        }
        Ok(gaps)
    }

    /// The samples that two times show to be missing, beyond those known, unless rounding explains them.
    fn gap_by_time(&self, earlier: &Segment, later: &Segment, known: f64) -> f64 {
        let Some(((from, from_step_s), (to, to_step_s))) = earlier.time.zip(later.time) else {
            return 0.0;
        };
        let elapsed_s = to
            .duration_since(from)
            .map_or_else(|e| -e.duration().as_secs_f64(), |d| d.as_secs_f64());
        let gap =
            (elapsed_s * self.recorded_rate_hz - (later.first - earlier.first) as f64 - known)
                .round();
        // A writer may leave out trailing zeros, so the finer time shows the resolution.
        if gap.abs() <= from_step_s.min(to_step_s) * self.recorded_rate_hz {
            return 0.0;
        } else if !has_timing(later) {
            self.notices.warn(
                "a gap is known only from core:datetime, so the frame timing after it is only as exact as that clock",
            );
        }
        gap
    }

    /// The gaps alone, which all antennas must share.
    pub fn breaks(&self, segments: &[Segment]) -> Result<Vec<(u64, f64)>> {
        Ok(self.gaps(segments)?.into_iter().filter(|gap| gap.1 != 0.0).collect())
    }

    /// Whether the PRACH lies within a capture whose centre is so far below the carrier's.
    fn holds_prach(&self, shift_hz: f64) -> bool {
        let Some(schedule) = &self.setup.schedule else { return false };
        let occasions = schedule.occasions_from(0, 0).into_iter().flatten();
        let mut side_by_side = occasions.take(schedule.fdm() as usize);
        side_by_side.any(|o| {
            fits(o.first_subcarrier_hz() as f64 + shift_hz, &o.cell(), self.recorded_rate_hz)
        })
    }

    fn freq_shift_hz(&self, frequency_hz: Option<f64>) -> f64 {
        if let Some(shift_hz) = self.options.freq_shift_hz {
            return shift_hz;
        }
        // Some recorders write 0 for a frequency that they do not know.
        let Some(frequency_hz) = frequency_hz.filter(|&hz| hz != 0.0) else { return 0.0 };
        let own = format!("core:frequency, {} MHz", frequency_hz / 1e6);
        let Some(uplink_hz) = self.setup.uplink_hz else {
            self.notices.note(format!(
                "taking {own}, as the carrier's centre; --freq-shift-hz says otherwise"
            ));
            return 0.0;
        };
        let (shift_hz, uplink) =
            (uplink_hz - frequency_hz, format!("the uplink's centre, {} MHz", uplink_hz / 1e6));
        if shift_hz == 0.0 {
            0.0
        } else if self.holds_prach(shift_hz) {
            self.notices.note(format!("{own}, is not {uplink}, so --freq-shift-hz is {shift_hz}"));
            shift_hz
        } else {
            self.notices.warn(format!(
                "at {own}, the capture lacks the PRACH; taking it to be at {uplink}, as behind a converter"
            ));
            0.0
        }
    }

    /// The first frame timing that a segment states, which also holds for those before it.
    fn first_start(&self, segments: &[Segment], gaps: &[(u64, f64)]) -> (Start, f64) {
        let Options { start: flags, start_sample, .. } = *self.options;
        let stated = segments.iter().position(has_timing);
        let own = stated.map_or(Start::default(), |number| segments[number].start);
        let start =
            Start { frame: flags.frame.or(own.frame), subframe: flags.subframe.or(own.subframe) };
        let of_segment = stated.map_or(0.0, |number| {
            segments[number].first as f64 + gaps[..=number].iter().map(|gap| gap.1).sum::<f64>()
        });
        let sample = start_sample.map_or(of_segment, |sample| sample as f64);
        if self.setup.schedule.is_some() && start.frame.is_none() {
            let subframe = start.subframe.unwrap_or(0);
            self.notices.note(format!(
                "taking sample {sample} as the start of frame 0, subframe {subframe}"
            ));
        }
        (start, sample)
    }

    pub fn runs(&self, segments: &[Segment]) -> Result<Vec<Run>> {
        let gaps = self.gaps(segments)?;
        let (mut start, mut start_sample) = self.first_start(segments, &gaps);
        let first_timed = segments.iter().position(has_timing);
        let delay = self.options.delay_s() * self.recorded_rate_hz;
        let mut frequency_hz = segments.iter().find_map(|segment| segment.frequency_hz);
        let (mut runs, mut lost) = (Vec::<Run>::new(), 0.0);
        for (number, (segment, &(first, gap))) in segments.iter().zip(&gaps).enumerate() {
            (start_sample, lost) = (start_sample - gap, lost + gap);
            let is_timed_anew = has_timing(segment) && Some(number) != first_timed;
            if is_timed_anew {
                (start, start_sample) = (segment.start, first as f64);
            }
            frequency_hz = segment.frequency_hz.or(frequency_hz);
            let first = (first as f64 / self.step).ceil() as u64;
            let run = Run {
                samples: first..u64::MAX,
                start,
                start_sample: (start_sample + delay) / self.step,
                lost_s: lost / self.recorded_rate_hz,
                freq_shift_hz: self.freq_shift_hz(frequency_hz) + self.setup.uplink_shift_hz,
            };
            match runs.last_mut() {
                Some(last)
                    if gap == 0.0
                        && last.freq_shift_hz == run.freq_shift_hz
                        && self.agree(last, &run) =>
                {
                    continue;
                }
                Some(last) => last.samples.end = first,
                None => {}
            }
            runs.push(run);
        }
        if let count @ 1.. = gaps.iter().filter(|gap| gap.1 != 0.0).count() {
            self.notices.note(format!(
                "the recording has {}, of {lost} samples in all",
                counted(count as u64, "gap")
            ));
        }
        Ok(runs)
    }

    /// Whether a later run's frame timing only continues an earlier one's, to the nearest recorded
    /// sample.
    fn agree(&self, earlier: &Run, later: &Run) -> bool {
        let per_ms = self.recorded_rate_hz / 1e3;
        let zero = |run: &Run| {
            let Origin { frame, subframe, .. } = run.origin();
            run.start_sample * self.step - f64::from(10 * frame + subframe) * per_ms
        };
        let period = 10_240.0 * per_ms;
        (zero(later) - zero(earlier) + 0.5).rem_euclid(period) <= 1.0
    }
}

/// Whether an occasion whose first subcarrier lies at a frequency fits within a sample rate.
pub fn fits(first_hz: f64, cell: &nrprach::Cell, rate_hz: f64) -> bool {
    let last_hz = first_hz + (cell.length() - 1) as f64 * f64::from(cell.scs_hz());
    first_hz >= -rate_hz / 2.0 && last_hz <= rate_hz / 2.0
}
