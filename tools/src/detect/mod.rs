//! Detection over a whole capture.
//!
//! ```text
//! source   opens the input, which is cut into jobs, each the bytes of one instant's occasions
//! time     is the source of time samples
//! worker   decodes, demodulates and detects one job, whose level it measures
//! tally    sums up all occasions, and says why nothing was found
//! ```

mod level;
mod source;
pub mod tally;
mod time;
mod tuning;
mod worker;

use std::{
    mem,
    sync::{Mutex, PoisonError},
};

use nrprach::{Detection, access};
use rayon::prelude::*;

pub use self::{
    level::Level,
    source::{Input, Job, Label, Opened, Place, Request, Source},
    tally::Tally,
    tuning::Tuning,
    worker::{Conditions, Findings, Recipe},
};
pub(crate) use self::{source::Window, time::place, worker::Worker};
use crate::{
    Error, LIGHT_M_PER_S, Notices, Result,
    capture::Stream,
    cell::Setup,
    error::{Context, invalid},
};

/// Two batches are in memory: one is read while the other is searched.
const BATCH_BYTES: usize = 8 << 20;
const BATCH_JOBS: usize = 128;

/// An occasion that has been searched.
pub struct Searched {
    /// From 0 at the start of the input.
    pub number: u64,
    pub label: Label,
    /// `None` if the occasion's place is unknown, and the cell's occasions have several.
    pub ra_rnti: Option<u16>,
    pub findings: Findings,
}

/// How far away a phone is, if its whole delay is the round trip.
pub fn distance_m(found: &Detection) -> f64 {
    found.delay_s.max(0.0) * LIGHT_M_PER_S / 2.0
}

/// The timing advance that the response would carry.
pub fn timing_advance(found: &Detection, setup: &Setup) -> Result<u32> {
    Ok(access::timing_advance(found.delay_s, (setup.carrier_scs_hz / 15_000).ilog2())?.into())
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

/// The search of every occasion of an input.
pub struct Search<'a> {
    source: Box<dyn Source + 'a>,
    recipe: Recipe,
    notices: &'a Notices,
    /// The RA-RNTI, if all occasions have the same.
    only_ra_rnti: Option<u16>,
    tally: Tally,
}

impl<'a> Search<'a> {
    pub fn open(
        request: &Request,
        setup: &'a Setup,
        tuning: Tuning,
        notices: &'a Notices,
    ) -> Result<Self> {
        let (source, input) = request.open(setup, notices)?;
        let recipe = Recipe::new(request, setup, input, tuning)?;
        let mut rntis = setup.schedule.iter().flat_map(|schedule| {
            let frames =
                (0..schedule.pattern_frames()).flat_map(|frame| schedule.occasions_in_frame(frame));
            frames.flatten().map(|occasion| occasion.ra_rnti())
        });
        let only_ra_rnti = rntis.next().filter(|&first| rntis.all(|other| other == first));
        Ok(Self { source, recipe, notices, only_ra_rnti, tally: Tally::new(setup, &recipe) })
    }

    /// Makes occasions with a detection keep their subcarriers, as a plot needs.
    pub fn keep_samples(&mut self) {
        self.recipe.keeps_samples = true;
    }

    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The stream that names the input and measures progress.
    pub fn stream(&self) -> &Stream {
        self.source.stream()
    }

    /// What a packet capture has held so far, beside its occasions.
    pub fn fronthaul(&self) -> Option<crate::fronthaul::Summary> {
        self.source.fronthaul()
    }

    /// Of the occasions so far.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Searches on all threads, and hands over each occasion in order, with the stream's position.
    /// After an error, the occasions before it have been handed over.
    pub fn run<E: From<Error>>(
        &mut self,
        mut take: impl FnMut(Searched, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { source, recipe, notices, only_ra_rnti, tally } = self;
        let (source, recipe) = (source.as_mut(), &*recipe);
        let workers: Vec<_> = (0..rayon::current_num_threads()).map(|_| Mutex::new(None)).collect();
        let work = |job: &Job| {
            let worker = workers[rayon::current_thread_index().unwrap_or(0)].lock();
            match &mut *worker.unwrap_or_else(PoisonError::into_inner) {
                Some(worker) => worker,
                none => none.insert(Worker::new(recipe)?),
            }
            .run(job)
        };
        let (mut current, mut next) = (Batch::default(), Batch::default());
        let mut more = current.fill(source);
        loop {
            let jobs = &current.jobs[..current.count];
            // Reading stays on this thread. The allocator keeps a heap for each, so a reader that
            // moved between them would leave its held packets' memory in every one.
            let mut outcomes = Vec::new();
            let more_after = rayon::in_place_scope(|scope| {
                scope.spawn(|_| outcomes = jobs.par_iter().map(work).collect());
                matches!(more, Ok(true)).then(|| next.fill(source))
            });
            for (job, outcome) in jobs.iter().zip(outcomes) {
                let all = outcome.with_context(|| format!("in occasion {}", tally.occasions))?;
                for (&label, findings) in job.labels.iter().zip(all) {
                    let ra_rnti = label.scheduled.map(|o| o.ra_rnti()).or(*only_ra_rnti);
                    let searched = Searched { number: tally.occasions, label, ra_rnti, findings };
                    tally.add(&searched, notices);
                    take(searched, source.stream().position())?;
                }
            }
            let Some(more_after) = more_after else { break };
            more = more_after;
            mem::swap(&mut current, &mut next);
        }
        tally.warn(notices);
        more?;
        let name = &self.stream().name;
        if self.stream().size() == Some(0) {
            return Err(invalid!("{name} holds no samples").into());
        } else if self.tally.occasions == 0 && self.fronthaul().is_none() {
            self.notices.warn(format!(
                "{name} holds no whole occasion; check the rate and the frame timing"
            ));
        }
        Ok(())
    }
}
