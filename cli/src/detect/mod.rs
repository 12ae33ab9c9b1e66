//! `nrprach detect`.
//!
//! ```text
//! time, dump   cut the input into jobs, each the bytes of one instant's occasions
//! worker       decodes, demodulates and detects one job
//! remarks      says what the table's columns do not
//! picture      draws a hit
//! ```

mod dump;
mod picture;
mod remarks;
mod time;
mod worker;

use std::{mem, path::PathBuf, sync::Mutex};

use anyhow::{Result, anyhow, ensure};
use indicatif::ProgressBar;
use nrprach::{Cell, Detection, Detector, DetectorOptions, access, schedule::Occasion};
use rayon::prelude::*;

use self::{
    dump::{Dump, DumpFlags},
    picture::Gallery,
    remarks::{Tally, annotate},
    time::Walk,
    worker::{Findings, Job, Recipe, Worker},
};
use crate::{
    capture::{self, CaptureFlags, Stream},
    cell::CellFlags,
    output::{
        Console, counted,
        table::{Column, Listing, Row, row},
    },
    text::number_in,
};

/// A capture has thousands of occasions, so the library's 0.1% would litter the list.
const FALSE_ALARM_RATE: f64 = 1e-6;

/// Two batches are in memory: one is read while the other is searched.
const BATCH_BYTES: usize = 8 << 20;
const BATCH_JOBS: usize = 128;

const LIGHT_M_PER_S: f64 = 299_792_458.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// Draw each hit's delay profile and spectrum, as NAME.svg, NAME-2.svg and so on
    #[arg(long, visible_alias = "svg", value_name = "NAME.svg")]
    plot: Option<PathBuf>,
    /// The most hits to draw
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_plots: u64,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// With --format: search the one occasion that begins at --start-sample and at this subcarrier from 0 Hz
    #[arg(long, value_name = "K", requires = "format", conflicts_with = "DumpFlags")]
    #[arg(value_parser = number_in(-1e6..=1e6))]
    first_subcarrier: Option<f64>,
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    dump: DumpFlags,
    #[command(flatten)]
    cell: CellFlags,
    #[command(flatten)]
    detector: DetectorFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Detector")]
pub struct DetectorFlags {
    /// The share of noise-only occasions that may report anything [default: 1e-6 in detect, 0.001 in simulate]
    #[arg(long, value_name = "RATE")]
    false_alarm_rate: Option<f64>,
    /// The largest frequency offset to expect [default: 400 up to 30 kHz spacing; more above, and in restricted sets]
    #[arg(long, value_name = "HZ")]
    max_freq_offset_hz: Option<f64>,
    /// How early a preamble may arrive and keep its index [default: 1.5 at 1.25 kHz spacing, or else half a lag; short formats raise that to 0.4 up to 60 kHz and 0.12 above, within a quarter of N_CS]
    #[arg(long, value_name = "US")]
    early_margin_us: Option<f64>,
    /// Scales the work spent on crowded occasions. 1 serves about sixteen phones at once
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    work_limit: f64,
}

/// The library's names for the options, and their flags.
const OPTION_FLAGS: &[(&str, &str)] = &[
    ("false_alarm_rate", "--false-alarm-rate"),
    ("max_freq_offset_hz", "--max-freq-offset-hz"),
    ("early_margin_s", "--early-margin-us"),
    ("work_limit", "--work-limit"),
];

impl DetectorFlags {
    /// Options that the cell allows. A refusal names the flag.
    pub fn options(
        &self,
        cell: &Cell,
        ports: usize,
        usual_false_alarm_rate: f64,
    ) -> Result<DetectorOptions> {
        let mut options = DetectorOptions::default();
        options.max_ports = ports;
        options.false_alarm_rate = self.false_alarm_rate.unwrap_or(usual_false_alarm_rate);
        options.max_freq_offset_hz = self.max_freq_offset_hz;
        options.early_margin_s = self.early_margin_us.map(|us| us / 1e6);
        options.work_limit = self.work_limit;
        Detector::check(cell, &options).map_err(|error| {
            match OPTION_FLAGS.iter().find(|(name, _)| error.message().starts_with(name)) {
                Some((_, flag)) => anyhow!("{flag}: {error}"),
                None => error.into(),
            }
        })?;
        Ok(options)
    }
}

const COLUMNS: &[Column] = &[
    Column("occasion", "Occasion", 0),
    Column("time_s", "Time, s", 6),
    Column("frame", "Frame", 0),
    Column("slot", "Slot", 0),
    Column("symbol", "Symbol", 0),
    Column("freq_index", "n_RA", 0),
    Column("index", "Index", 0),
    Column("delay_us", "Delay, us", 2),
    Column("distance_m", "Distance, m", 0),
    Column("timing_advance", "TA", 0),
    Column("power_db", "Power, dB", 1),
    Column("snr_db", "SNR, dB", 1),
    Column("freq_offset_hz", "Offset, Hz", 0),
    Column("ra_rnti", "RA-RNTI", 0),
];

/// What is known of an occasion's place.
#[derive(Clone, Copy)]
struct Label {
    cell: Cell,
    time_s: Option<f64>,
    scheduled: Option<Occasion>,
}

/// Cuts the input into jobs.
trait Source: Send {
    /// Fills the next job, or says that there is none.
    fn next(&mut self, job: &mut Job) -> Result<bool>;

    /// The stream that measures progress.
    fn stream(&self) -> &Stream;
}

/// Jobs that keep their buffers from one use to the next.
#[derive(Default)]
struct Batch {
    jobs: Vec<Job>,
    count: usize,
}

impl Batch {
    /// Says whether more may follow. After an error, the jobs before it are still good.
    fn fill(&mut self, source: &mut dyn Source) -> Result<bool> {
        self.jobs.resize_with(BATCH_JOBS, Job::default);
        self.count = 0;
        let mut bytes = 0;
        while self.count < BATCH_JOBS && bytes < BATCH_BYTES {
            let job = &mut self.jobs[self.count];
            if !source.next(job)? {
                return Ok(false);
            }
            bytes += job.files.iter().map(Vec::len).sum::<usize>();
            self.count += 1;
        }
        Ok(true)
    }
}

/// Takes the results in order.
struct Results<'a> {
    console: &'a Console,
    listing: Listing<'a>,
    gallery: Option<Gallery>,
    tally: Tally,
    bar: ProgressBar,
    /// The carrier's numerology.
    mu: u32,
    /// The RA-RNTI, if all occasions have the same.
    only_ra_rnti: Option<u16>,
    occasions: u64,
}

impl Results<'_> {
    fn describe(&self, occasion: u64, label: &Label, found: &Detection) -> Result<Row> {
        let scheduled = label.scheduled;
        Ok(row![
            occasion,
            label.time_s,
            scheduled.map(|o| o.frame()),
            scheduled.map(|o| o.slot()),
            scheduled.map(|o| o.first_symbol()),
            scheduled.map(|o| o.frequency_index()),
            found.index,
            found.delay_s * 1e6,
            found.delay_s.max(0.0) * LIGHT_M_PER_S / 2.0,
            access::timing_advance(found.delay_s, self.mu)?,
            found.power_db,
            found.snr_db,
            found.freq_offset_hz,
            scheduled.map(|o| o.ra_rnti()).or(self.only_ra_rnti),
        ])
    }

    fn take(&mut self, job: &Job, all: Result<Vec<Findings>>) -> Result<()> {
        let first = self.occasions;
        let all = all.map_err(|error| error.context(format!("in occasion {first}")))?;
        let mut entries = Vec::new();
        for (number, (label, findings)) in (first..).zip(job.labels.iter().zip(&all)) {
            self.tally.add(number, &findings.conditions, self.console);
            for found in &findings.detections {
                let row = self.describe(number, label, found)?;
                entries.push(annotate(row, found, &findings.conditions));
                if let Some(gallery) = &mut self.gallery {
                    gallery.add(number, &label.cell, found, &findings.subcarriers, self.console)?;
                }
            }
        }
        self.occasions += job.labels.len() as u64;
        self.listing.extend(entries, &self.bar)
    }
}

fn search(source: &mut dyn Source, recipe: &Recipe, results: &mut Results) -> Result<()> {
    let workers: Vec<_> = (0..rayon::current_num_threads()).map(|_| Mutex::new(None)).collect();
    let work = |job: &Job| {
        let worker = workers[rayon::current_thread_index().unwrap_or(0)].lock();
        let mut worker = worker.map_err(|_| anyhow!("another job has failed"))?;
        match &mut *worker {
            Some(worker) => worker,
            none => none.insert(Worker::new(recipe)?),
        }
        .run(job)
    };
    let (mut current, mut next) = (Batch::default(), Batch::default());
    let mut more = current.fill(source);
    loop {
        let jobs = &current.jobs[..current.count];
        let (findings, more_after) = rayon::join(
            || jobs.par_iter().map(work).collect::<Vec<_>>(),
            || matches!(more, Ok(true)).then(|| next.fill(source)),
        );
        jobs.iter().zip(findings).try_for_each(|(job, findings)| results.take(job, findings))?;
        results.bar.set_position(source.stream().position());
        let Some(more_after) = more_after else { return more.map(drop) };
        more = more_after;
        mem::swap(&mut current, &mut next);
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = arguments.cell.setup(console)?;
    let (mut source, input): (Box<dyn Source>, _) = if arguments.dump.is_given() {
        let (dump, input) = Dump::open(arguments, &setup, console)?;
        (Box::new(dump), input)
    } else {
        let (walk, input) = Walk::open(arguments, &setup, console)?;
        (Box::new(walk), input)
    };
    let options = arguments.detector.options(&setup.cell, input.max_ports(), FALSE_ALARM_RATE)?;
    let recipe =
        Recipe { cell: setup.cell, options, input, keeps_samples: arguments.plot.is_some() };
    let capture = &source.stream().name;
    let gallery =
        arguments.plot.as_ref().map(|path| Gallery::new(path, arguments, capture, &recipe));
    setup.note_defaults(console);

    let mut rntis = setup.schedule.iter().flat_map(|schedule| {
        let frames =
            (0..schedule.pattern_frames()).flat_map(|frame| schedule.occasions_in_frame(frame));
        frames.flatten().map(|occasion| occasion.ra_rnti())
    });
    let mut results = Results {
        console,
        listing: Listing::new(console, "detections", COLUMNS),
        gallery: gallery.transpose()?,
        tally: Tally::default(),
        bar: capture::progress(source.stream()),
        mu: (setup.carrier_scs_hz / 15_000).ilog2(),
        only_ra_rnti: rntis.next().filter(|&first| rntis.all(|other| other == first)),
        occasions: 0,
    };
    let outcome = search(source.as_mut(), &recipe, &mut results);
    let Results { listing, tally, bar, occasions, .. } = results;
    bar.finish_and_clear();
    let stream = source.stream();
    let outcome = outcome.and_then(|()| {
        ensure!(stream.size() != Some(0), "{} holds no samples", stream.name);
        Ok(())
    });
    if outcome.is_ok() && occasions == 0 {
        console.warn(format!(
            "{} holds no whole occasion; check the rate and the frame timing",
            stream.name
        ));
    } else if outcome.is_ok() && listing.count == 0 && !arguments.dump.is_given() {
        console.note("`nrprach scan` finds preambles that do not match the configuration");
    }
    let summary =
        format!("{} in {}\n", counted(listing.count, "preamble"), counted(occasions, "occasion"));
    let mut keys = tally.json();
    keys["occasions"] = occasions.into();
    listing.finish(outcome, &(tally.text() + &summary), keys)
}
