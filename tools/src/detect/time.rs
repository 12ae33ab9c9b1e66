//! Walks the occasions of a time-domain capture, and reads only their samples.

use nrprach::{Cell, waveform::Placement};

use super::{Input, Job, Label, Request, Source, source::Window};
use crate::{
    Notices,
    capture::{Capture, Stream},
    cell::{Moment, Setup, Timeline},
    error::{Context, Result, ensure},
};

pub struct Walk<'a> {
    capture: Capture,
    cell: Cell,
    moments: Box<dyn Iterator<Item = Moment> + Send + 'a>,
    /// The place of an occasion that has no schedule.
    first_subcarrier: f64,
    freq_shift_hz: f64,
    notices: &'a Notices,
}

impl<'a> Walk<'a> {
    pub fn open(
        request: &Request,
        setup: &'a Setup,
        notices: &'a Notices,
    ) -> Result<(Self, Input)> {
        let schedule = setup.schedule.as_ref().map(|_| setup.placed_schedule()).transpose()?;
        let capture = Capture::open(&request.capture, setup, notices)?;
        let Capture { origin, rate_hz, layout, .. } = capture;
        let (moments, first_subcarrier): (Box<dyn Iterator<Item = _> + Send>, _) = match schedule {
            Some(schedule) => (Box::new(Timeline { schedule, origin, rate_hz }.from(0.0)), 0.0),
            None => {
                ensure!(origin.sample >= 0, "--start-sample must be 0 or more with --format");
                let only = Moment { start: origin.sample as f64, occasions: Vec::new() };
                let advice = "--format alone places no occasion; add --first-subcarrier, or give \
                              --config-index and --table in its place";
                (Box::new([only].into_iter()), request.first_subcarrier.context(advice)?)
            }
        };
        let fdm = schedule.map_or(1, |schedule| schedule.fdm() as usize);
        let input = Input::Time { layout, rate_hz, ports: capture.antennas(), fdm };
        let (cell, freq_shift_hz) = (setup.cell, request.capture.freq_shift_hz);
        Ok((Self { capture, cell, moments, first_subcarrier, freq_shift_hz, notices }, input))
    }

    /// The moment's placement in a buffer that starts with its first sample.
    fn place(&self, moment: &Moment) -> Result<Placement> {
        let rate_hz = self.capture.rate_hz;
        let whole = match &moment.occasions[..] {
            [] => Placement::nominal(&self.cell, rate_hz, self.first_subcarrier),
            occasions => Placement::of_occasions(occasions, rate_hz)?,
        };
        let prefix = whole.prefix_samples() - (moment.start.ceil() - moment.start);
        let placement =
            Placement::new(prefix.max(0.0), 0.0).with_frequency_shift_hz(self.freq_shift_hz);
        Ok(placement.with_first_subcarriers(whole.first_subcarriers())?)
    }

    /// Reads up to `count` samples of every antenna, and says how many there are.
    fn read(&mut self, first: u64, count: usize, job: &mut Job) -> Result<usize> {
        let stride = self.capture.layout.stride();
        job.files.resize_with(self.capture.streams.len(), Vec::new);
        for (stream, bytes) in self.capture.streams.iter_mut().zip(&mut job.files) {
            stream.read(first * stride as u64, count * stride, bytes)?;
        }
        Ok(job.files.iter().map(|bytes| bytes.len() / stride).min().unwrap_or(0))
    }
}

impl Source for Walk<'_> {
    fn next(&mut self, job: &mut Job) -> Result<bool> {
        let Some(moment) = self.moments.next() else {
            self.capture.samples(self.notices);
            return Ok(false);
        };
        let (placement, rate_hz) = (self.place(&moment)?, self.capture.rate_hz);
        let prefix = placement.prefix_samples().ceil() as usize;
        let period = (rate_hz / self.cell.scs_hz()) as usize;
        let needed = prefix + self.cell.format().repetitions() * period;
        let missing = needed - self.read(moment.start.ceil() as u64, needed, job)?;
        let time_s = moment.start / f64::from(rate_hz);
        if missing > 0 {
            self.capture.samples(self.notices);
            // The prefix repeats the end, so the window can move into it.
            let is_usable = missing <= prefix / 2;
            if missing < needed {
                let fate = if is_usable { "searched with an earlier window" } else { "left out" };
                self.notices.warn(format!(
                    "the last occasion, at {time_s:.6} s, is truncated by {missing} of {needed} samples and is {fate}"
                ));
            }
            if !is_usable {
                return Ok(false);
            }
        }
        job.window = Some(Window { placement, advance: missing });
        let label = Label { cell: self.cell, time_s: Some(time_s), scheduled: None };
        job.labels.clear();
        job.labels.extend(moment.occasions.iter().map(|o| Label {
            cell: o.cell(),
            scheduled: Some(*o),
            ..label
        }));
        job.labels.extend(moment.occasions.is_empty().then_some(label));
        Ok(true)
    }

    fn stream(&self) -> &Stream {
        &self.capture.streams[0]
    }
}
