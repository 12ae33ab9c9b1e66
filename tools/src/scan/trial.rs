//! Runs `detect`'s own worker on the samples around a burst, as some settings would.

use std::ops::Range;

use nrprach::{Detection, DetectorOptions, schedule::Schedule};

use super::{burst::Burst, grid::Form, samples::Segment};
use crate::{
    capture::{Capture, Encoding, Layout},
    cell::{Moment, Setup, Start, Timeline},
    detect::{Input, Job, Label, Recipe, Request, Tuning, Window, Worker, place},
};

/// Where the frames and the carrier lie in the samples around a burst.
#[derive(Clone)]
pub struct Clock {
    pub rate_hz: u32,
    /// The exact rate over that one.
    pub stretch: f64,
    /// The files' own samples in one of these.
    pub step: f64,
    pub start: Start,
    /// The sample at which `start` lies.
    pub zero: f64,
    /// The `--start-sample` that puts it there, unless the metadata times this run by itself.
    pub start_sample: Option<f64>,
    /// As `--freq-shift-hz` would give it, and the cell's own shift that comes on top.
    pub freq_shift_hz: f64,
    pub uplink_shift_hz: f64,
    /// The samples that have no gap.
    pub run: Range<f64>,
}

impl Clock {
    pub fn at(capture: &Capture, request: &Request, setup: &Setup, sample: i64) -> Self {
        let (run, first, exact_hz) =
            (capture.run_at(sample), &capture.runs[0], capture.exact_rate_hz());
        let follows_flag =
            (run.start_sample + run.lost_s * exact_hz - first.start_sample).abs() < 0.5;
        Self {
            rate_hz: capture.rate_hz,
            stretch: exact_hz / f64::from(capture.rate_hz),
            step: capture.step(),
            start: run.start,
            zero: run.start_sample,
            start_sample: follows_flag.then(|| {
                (first.start_sample - request.capture.delay_s() * exact_hz) * capture.step()
            }),
            freq_shift_hz: run.freq_shift_hz - setup.uplink_shift_hz,
            uplink_shift_hz: setup.uplink_shift_hz,
            run: run.samples.start as f64..run.samples.end as f64,
        }
    }

    /// Where phones take the carrier's centre to be.
    pub fn centre_hz(&self) -> f64 {
        self.freq_shift_hz + self.uplink_shift_hz
    }

    /// With the flags that differ between two requests.
    pub fn changed(&self, old: &Request, new: &Request) -> Self {
        let (old, new, mut clock) = (&old.capture, &new.capture, self.clone());
        if new.freq_shift_hz != old.freq_shift_hz {
            clock.freq_shift_hz = new.freq_shift_hz.unwrap_or(0.0);
        }
        if let (true, Some(from), Some(to)) =
            (new.start_sample != old.start_sample, self.start_sample, new.start_sample)
        {
            clock.zero += (to as f64 - from) / self.step;
        }
        clock
    }

    /// The delay of a prefix that ends at a sample, in a moment of a schedule.
    pub fn delay_s(&self, moment: &Moment, body: f64) -> f64 {
        (body - moment.start) / f64::from(self.rate_hz) - moment.occasions[0].prefix().seconds()
    }

    /// The moments that start up to `reach` samples from one.
    pub fn moments(&self, schedule: &Schedule, sample: f64, reach: f64) -> Vec<Moment> {
        let timeline = Timeline { schedule, origin: self.start.at(0), rate_hz: self.rate_hz };
        let moments = timeline.from((sample - reach - self.zero) / self.stretch);
        let moments = moments
            .map(|moment| Moment { start: self.zero + moment.start * self.stretch, ..moment });
        moments.take_while(|moment| moment.start < sample + reach).collect()
    }
}

/// The bins at which a burst can start if it belongs at a subcarrier, the likeliest first.
pub fn bins_at(burst: &Burst, setup: &Setup, subcarrier: f64) -> Vec<i64> {
    let allowed =
        DetectorOptions::default_max_freq_offset_hz(&setup.cell) / f64::from(burst.form.scs_hz);
    let (middle, reach) = (subcarrier - burst.offset, allowed.max(0.5) + 0.05);
    let bins = (middle - reach).ceil() as i64..=(middle + reach).floor() as i64;
    let mut bins = Vec::from_iter(bins.filter(|bin| burst.firsts.contains(bin)));
    bins.sort_by_key(|bin| (bin - burst.first).abs());
    bins
}

/// Whether a cell has occasions of a burst's form.
pub fn has_form(setup: &Setup, form: Form) -> bool {
    setup.cells().iter().any(|cell| Form::of(cell) == form)
}

/// A burst as some settings would have it.
pub struct Trial<'a> {
    pub burst: &'a Burst,
    pub segment: &'a Segment,
    pub setup: &'a Setup,
    pub clock: &'a Clock,
    /// Whether the segment's I and Q must be swapped to give this burst.
    pub is_swapped: bool,
    /// Whether the detector must also leave little of the burst unexplained.
    pub is_strict: bool,
}

/// The workers so far, by the rate, length, spacing and repetitions that they serve.
#[derive(Default)]
pub struct Bench(Vec<((u32, usize, u32, usize), Worker)>);

impl Bench {
    /// The preamble as which `detect` reports the burst, at a time and frequency that its edges allow.
    pub fn run(&mut self, trial: &Trial) -> Option<usize> {
        let Trial { burst, setup, clock, .. } = *trial;
        let (rate, centre) =
            (f64::from(clock.rate_hz), clock.centre_hz() / f64::from(burst.form.scs_hz));
        if !has_form(setup, burst.form) {
            return None;
        }
        if setup.schedule.is_none() {
            // The user would place the occasion on the burst.
            let start = (burst.bodies.start() - setup.cell.prefix_s() * rate).max(clock.run.start);
            let label = Label { cell: setup.cell, time_s: None, scheduled: None, stated: None };
            let subcarrier = burst.first as f64 + burst.offset - centre;
            return self.search(trial, &Moment { start, occasions: Vec::new() }, subcarrier, label);
        }
        let moments = clock.moments(
            setup.placed_schedule().ok()?,
            burst.start() as f64,
            burst.duration as f64,
        );
        let occasions = moments
            .iter()
            .flat_map(|moment| moment.occasions.iter().map(move |o| (moment.start, *o)));
        let mut near = occasions
            .filter(|(_, o)| !bins_at(burst, setup, o.first_subcarrier() + centre).is_empty());
        near.find_map(|(start, occasion)| {
            let label = Label {
                cell: occasion.cell(),
                time_s: None,
                scheduled: Some(occasion),
                stated: None,
            };
            self.search(trial, &Moment { start, occasions: vec![occasion] }, 0.0, label)
        })
    }

    fn worker(&mut self, label: &Label, rate_hz: u32) -> Option<&mut Worker> {
        let cell = label.cell;
        let key = (rate_hz, cell.length(), cell.scs_hz(), cell.format().repetitions());
        if self.0.iter().all(|worker| worker.0 != key) {
            let layout = Layout { encoding: Encoding::Cf32, interleaved: 1, swap_iq: false };
            let input = Input::Time { layout, rate_hz, ports: 1, fdm: 1 };
            let options = Tuning::default().offline().options(&cell, 1).ok()?;
            self.0.push((
                key,
                Worker::new(&Recipe { cell, options, input, keeps_samples: false }).ok()?,
            ));
        }
        self.0.iter_mut().find(|worker| worker.0 == key).map(|worker| &mut worker.1)
    }

    fn search(
        &mut self,
        trial: &Trial,
        moment: &Moment,
        subcarrier: f64,
        label: Label,
    ) -> Option<usize> {
        let Trial { burst, segment, clock, .. } = *trial;
        let (cell, rate) = (label.cell, f64::from(clock.rate_hz));
        let first = moment.start.ceil().max(clock.run.start);
        let placement =
            place(&cell, clock.rate_hz, moment, subcarrier, first, clock.centre_hz()).ok()?;
        let prefix = placement.prefix_samples();
        let needed = prefix.ceil()
            + (cell.format().repetitions() as u32 * (clock.rate_hz / cell.scs_hz())) as f64;
        // `detect` leaves out an occasion that the recording has cut.
        let missing = first + needed - clock.run.end.min(segment.end as f64);
        if moment.start + 0.5 < clock.run.start || missing > (prefix / 2.0).floor() {
            return None;
        }
        let mut samples = segment.get(first as i64, needed as usize).into_owned();
        if trial.is_swapped {
            crate::capture::swap_iq(&mut samples);
        }
        let window = Some(Window { placement, advance: 0 });
        let mut job =
            Job { files: vec![Vec::new()], labels: vec![label], window, ..Job::default() };
        Encoding::Cf32.encode(&samples, &mut job.files[0]);
        let findings = self.worker(&label, clock.rate_hz)?.run(&job).ok()?.pop()?;
        let is_on_root = |found: &&Detection| {
            cell.preamble(found.index).is_ok_and(|preamble| preamble.u == burst.u)
        };
        let mut on_root = findings.detections.iter().filter(is_on_root);
        let power = on_root.clone().map(|found| 10f64.powf(f64::from(found.power_db) / 10.0)).sum();
        if trial.is_strict && !burst.is_explained(power) {
            return None;
        }
        let is_it = |found: &&Detection| {
            // Of two phones on one preamble, the detector gives the stronger and their spread.
            let spread_s = 2.5 * found.delay_spread_s;
            let [early, late] =
                [found.first_path_s.min(found.delay_s - spread_s), found.delay_s + spread_s]
                    .map(|delay_s| first + prefix + delay_s * rate);
            early <= *burst.bodies.end() && late >= *burst.bodies.start()
        };
        on_root.find(is_it).map(|found| found.index)
    }
}
