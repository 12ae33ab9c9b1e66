//! Walks the occasions of a time-domain capture, and reads only their samples.

use nrprach::{Cell, schedule::Schedule, waveform::Placement};

use super::{Input, Job, Label, Request, Source, source::Window};
use crate::{
    Notices,
    capture::{Capture, Run, Stream, fits},
    cell::{Moment, Setup, Timeline},
    error::{Context, Result, ensure},
    wording::{counted, fixed},
};

pub struct Walk<'a> {
    capture: Capture,
    cell: Cell,
    /// Each with the number of its run.
    moments: Box<dyn Iterator<Item = (usize, Moment)> + Send + 'a>,
    /// The place of an occasion that has no schedule.
    first_subcarrier: f64,
    /// The occasions that a gap or a change of tuning has cut, and the time of the first.
    cut: (u64, f64),
    notices: &'a Notices,
}

/// The moments that start within a run, or no more than `slack` samples before it.
fn moments_of<'a>(
    run: &Run,
    schedule: &'a Schedule,
    (rate_hz, exact_rate_hz): (u32, f64),
    slack: f64,
) -> impl Iterator<Item = Moment> + use<'a> {
    let (zero, end, stretch) =
        (run.start_sample, run.samples.end as f64, exact_rate_hz / f64::from(rate_hz));
    let timeline = Timeline { schedule, origin: run.start.at(0), rate_hz };
    let moments = timeline.from((run.samples.start as f64 - slack - zero) / stretch);
    let moments =
        moments.map(move |moment| Moment { start: zero + moment.start * stretch, ..moment });
    moments.take_while(move |moment| moment.start + slack < end)
}

/// A moment's placement in a buffer that starts with the sample `first`.
/// `first_subcarrier` places a moment that has no occasions.
pub fn place(
    cell: &Cell,
    rate_hz: u32,
    moment: &Moment,
    first_subcarrier: f64,
    first: f64,
    shift_hz: f64,
) -> Result<Placement> {
    let whole = match &moment.occasions[..] {
        [] => Placement::nominal(cell, rate_hz, first_subcarrier),
        occasions => Placement::of_occasions(occasions, rate_hz)?,
    };
    let prefix = whole.prefix_samples() - (first - moment.start);
    // The carrier's centre may lie outside the capture, so whole subcarriers move the occasions.
    let scs_hz = f64::from(cell.scs_hz());
    let moved = (shift_hz / scs_hz).round();
    let subcarriers = Vec::from_iter(whole.first_subcarriers().iter().map(|first| first + moved));
    let placement =
        Placement::new(prefix.max(0.0), 0.0).with_frequency_shift_hz(shift_hz - moved * scs_hz);
    Ok(placement.with_first_subcarriers(&subcarriers)?)
}

impl<'a> Walk<'a> {
    pub fn new(
        capture: Capture,
        request: &Request,
        setup: &'a Setup,
        notices: &'a Notices,
    ) -> Result<(Self, Input)> {
        let schedule = setup.schedule.as_ref().map(|_| setup.placed_schedule()).transpose()?;
        let (cell, rates) = (setup.cell, (capture.rate_hz, capture.exact_rate_hz()));
        // On downlink timing, a file that starts with an occasion's slot lacks some of the prefix.
        let slack = (-request.capture.delay_s()).clamp(0.0, cell.prefix_s()) * rates.1 + 0.5;
        let (moments, first_subcarrier): (Box<dyn Iterator<Item = _> + Send>, _) = match schedule {
            Some(schedule) => {
                let runs = capture.runs.clone().into_iter().enumerate();
                let moments = runs.flat_map(move |(number, run)| {
                    moments_of(&run, schedule, rates, slack).map(move |moment| (number, moment))
                });
                (Box::new(moments), 0.0)
            }
            None => {
                let start = capture.runs[0].start_sample;
                ensure!(start + slack >= 0.0, "--start-sample must be 0 or more with --format");
                let run =
                    capture.runs.partition_point(|run| run.samples.end as f64 <= start + slack);
                let only = (run, Moment { start, occasions: Vec::new() });
                let advice = "--format alone places no occasion; add --first-subcarrier, or give \
                              --config-index and --table in its place";
                (Box::new([only].into_iter()), request.first_subcarrier.context(advice)?)
            }
        };
        let fdm = schedule.map_or(1, |schedule| schedule.fdm() as usize);
        let input = Input::Time {
            layout: capture.layout(),
            rate_hz: rates.0,
            ports: capture.antennas(),
            fdm,
        };
        Ok((Self { capture, cell, moments, first_subcarrier, cut: (0, 0.0), notices }, input))
    }

    /// Drops the occasions side by side that a narrow capture does not reach.
    fn keep_recorded(&self, moment: &mut Moment, shift_hz: f64) -> Result<()> {
        let (rate_hz, all) = (self.capture.recorded_rate_hz, moment.occasions.len());
        let Some(lowest) = moment.occasions.first().copied() else { return Ok(()) };
        moment
            .occasions
            .retain(|o| fits(o.first_subcarrier_hz() as f64 + shift_hz, &self.cell, rate_hz));
        let mhz = |hz: f64| fixed(hz / 1e6, 3);
        ensure!(
            !moment.occasions.is_empty(),
            "the PRACH starts {} MHz from the capture's centre and is {} MHz wide, but the sample \
             rate covers only {} MHz to each side; check --sample-rate and --freq-shift-hz",
            mhz(lowest.first_subcarrier_hz() as f64 + shift_hz),
            mhz(self.cell.lag_s().recip()),
            mhz(rate_hz / 2.0)
        );
        if let kept = moment.occasions.len()
            && kept < all
        {
            self.notices
                .warn(format!("the capture holds only {kept} of the {all} occasions side by side"));
        }
        Ok(())
    }

    /// Reads up to `count` samples of every antenna, and says how many there are.
    fn read(&mut self, first: u64, count: usize, job: &mut Job) -> Result<usize> {
        job.files.resize_with(self.capture.files(), Vec::new);
        for (file, bytes) in job.files.iter_mut().enumerate() {
            self.capture.read(file, first, count, bytes)?;
        }
        let stride = self.capture.layout().stride();
        Ok(job.files.iter().map(|bytes| bytes.len() / stride).min().unwrap_or(0))
    }

    /// Fills the job with a moment. `None` if it is cut, and false if the capture has ended.
    fn take(&mut self, run: &Run, mut moment: Moment, job: &mut Job) -> Result<Option<bool>> {
        self.keep_recorded(&mut moment, run.freq_shift_hz)?;
        let first = (moment.start.ceil() as u64).max(run.samples.start);
        let placement = place(
            &self.cell,
            self.capture.rate_hz,
            &moment,
            self.first_subcarrier,
            first as f64,
            run.freq_shift_hz,
        )?;
        let prefix = placement.prefix_samples().ceil() as usize;
        let period = (self.capture.rate_hz / self.cell.scs_hz()) as usize;
        let needed = prefix + self.cell.format().repetitions() * period;
        let within_run = run.samples.end.saturating_sub(first).min(needed as u64) as usize;
        let missing = needed - self.read(first, within_run, job)?;
        let time_s = moment.start / self.capture.exact_rate_hz() + run.lost_s;
        // The prefix repeats the end, so the window can move into it.
        let is_usable = missing <= prefix / 2;
        if missing > needed - within_run {
            self.capture.samples(self.notices);
            if missing < needed {
                let fate = if is_usable { "searched with an earlier window" } else { "left out" };
                self.notices.warn(format!(
                    "the last occasion, at {time_s:.6} s, is truncated by {missing} of {needed} samples and is {fate}"
                ));
            }
            if !is_usable {
                return Ok(Some(false));
            }
        } else if !is_usable {
            let first_s = if self.cut.0 == 0 { time_s } else { self.cut.1 };
            self.cut = (self.cut.0 + moment.occasions.len().max(1) as u64, first_s);
            return Ok(None);
        }
        job.window = Some(Window { placement, advance: missing });
        let label = Label { cell: self.cell, time_s: Some(time_s), scheduled: None, stated: None };
        job.labels.clear();
        job.labels.extend(moment.occasions.iter().map(|o| Label {
            cell: o.cell(),
            scheduled: Some(*o),
            ..label
        }));
        job.labels.extend(moment.occasions.is_empty().then_some(label));
        Ok(Some(true))
    }
}

impl Source for Walk<'_> {
    fn next(&mut self, job: &mut Job) -> Result<bool> {
        while let Some((run, moment)) = self.moments.next() {
            match self.take(&self.capture.runs[run].clone(), moment, job)? {
                Some(true) => return Ok(true),
                Some(false) => break,
                None => {}
            }
        }
        self.capture.samples(self.notices);
        if let (count @ 1.., first_s) = self.cut {
            let count = counted(count, "occasion");
            self.notices.warn(format!("gaps or changes of tuning cut {count}, from {first_s:.6} s on, and those are left out"));
        }
        Ok(false)
    }

    fn stream(&self) -> &Stream {
        self.capture.stream(0)
    }
}
