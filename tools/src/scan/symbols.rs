//! The scan of dumps and packet captures, one occasion after another.

use nrprach::Detection;

use super::{
    Kind, Listed, Sighted, Summary,
    casebook::{Casebook, Verdict},
    diagnose::Given,
    grid::Form,
    reader::{Burst, PROBED_OCCASIONS, Reader},
    roots::Roots,
    setting::{Change, Mend, Setting},
};
use crate::{
    Error, Result,
    detect::{Input, Job, Recipe, Tuning, Worker},
    dump::{Packing, Symbols},
    error::{ensure, invalid},
    fronthaul::{self, PRB},
    wording::fixed,
};

pub struct Scanner<'a> {
    pub reader: Reader<'a>,
    /// With the premises.
    pub given: Given<'a>,
    pub casebook: Casebook,
}

/// Runs `detect`'s own worker on one job, as some settings would.
struct Bench<'a> {
    given: Given<'a>,
    symbols: Symbols,
    max_ports: usize,
    /// By their guard and their order of I and Q.
    workers: Vec<((usize, bool), Worker)>,
}

impl Bench<'_> {
    fn run(&mut self, job: &mut Job, burst: &Burst, mend: &[Change]) -> Option<Detection> {
        let (setup, request) = self.given.with(mend)?;
        let mut symbols = self.symbols;
        symbols.guard = request.dump.guard.map_or(symbols.guard, usize::from);
        match &mut symbols.packing {
            Packing::Plain(layout) => layout.swap_iq = request.capture.swap_iq,
            Packing::Prbs { swap_iq, .. } => *swap_iq = request.capture.swap_iq,
        }
        if !burst.guards.contains(&(symbols.guard as i64)) {
            return None;
        }
        let key = (symbols.guard, request.capture.swap_iq);
        if self.workers.iter().all(|worker| worker.0 != key) {
            let input = Input::Frequency { symbols, max_ports: self.max_ports };
            self.workers.push((
                key,
                Worker::new(&Recipe::new(&request, &setup, input, Tuning::default()).ok()?).ok()?,
            ));
        }
        let (_, worker) = self.workers.iter_mut().find(|worker| worker.0 == key)?;
        let format = job.labels[0].cell.format();
        let cell = *setup.cells().iter().find(|cell| cell.format() == format)?;
        job.labels[0].cell = cell;
        let is_swapped = request.capture.swap_iq != self.given.request.capture.swap_iq;
        let u = if is_swapped { cell.length() as u32 - burst.u } else { burst.u };
        let mut detections = worker.run(job).ok()?.pop()?.detections.into_iter();
        detections.find(|found| cell.preamble(found.index).is_ok_and(|preamble| preamble.u == u))
    }
}

impl Scanner<'_> {
    fn mends(&self, roots: &Roots, burst: &Burst) -> Vec<Mend> {
        let (Given { settings, request, setup }, own) = (self.given, self.reader.symbols);
        let mut guards = Vec::from_iter(burst.guards.clone());
        guards.sort_by_key(|guard| (guard - burst.guard).abs());
        let guards = guards.into_iter().take(4).map(|guard| {
            let fact = format!(
                "the sequence starts at subcarrier {guard} of each symbol, and not at {}",
                own.guard
            );
            let change = |setting| Change::new(Kind::Guard, setting, &fact);
            // Unless it is given, the size of a dump's symbols follows from the guard.
            let step = if matches!(own.packing, Packing::Plain(_)) { 1 } else { PRB };
            let is_resized = request.dump.symbol_subcarriers.is_none()
                && self.reader.source.fronthaul().is_none()
                && (guard as usize + setup.cell.length()).next_multiple_of(step) != own.subcarriers;
            let size =
                is_resized.then(|| change(Setting::SymbolSubcarriers(own.subcarriers as u16)));
            Vec::from_iter([change(Setting::Guard(guard as u16))].into_iter().chain(size))
        });
        let guards = if burst.guards.contains(&(own.guard as i64)) {
            vec![Vec::new()]
        } else {
            guards.collect()
        };
        let orders = [
            (Vec::new(), burst.u),
            (vec![Change::of_iq(request)], setup.cell.length() as u32 - burst.u),
        ];
        let mut all = Vec::new();
        for guard in &guards {
            for (order, u) in &orders {
                let cells = roots.cells(&setup.cell, settings, *u, None, |_| true);
                all.extend(cells.into_iter().map(|(root, _)| [&guard[..], order, &root].concat()));
            }
        }
        all
    }

    fn stream<E: From<Error>>(
        &mut self,
        occasions: &mut u64,
        take: &mut impl FnMut(Listed) -> Result<(), E>,
    ) -> Result<(), E> {
        let (given, Reader { symbols, max_ports, .. }) = (self.given, &self.reader);
        let mut bench =
            Bench { given, symbols: *symbols, max_ports: *max_ports, workers: Vec::new() };
        let (roots, mut job, mut has_seen) =
            (Roots::new(Form::of(&given.setup.cell))?, Job::default(), false);
        while self.reader.source.next(&mut job)? {
            let mut bursts = Vec::new();
            for burst in self.reader.bursts(&job)? {
                let mut casebook = std::mem::take(&mut self.casebook);
                let trial =
                    |mend: &[Change]| bench.run(&mut job, &burst, mend).map(|found| found.index);
                let verdict = if given.has_cell() {
                    casebook.judge(trial, || self.mends(&roots, &burst))
                } else {
                    Verdict::default()
                };
                if burst.guards.start() != burst.guards.end() {
                    casebook.leave_open(
                        Kind::Guard,
                        "noise or fading blurs a burst's edges, so the guard may be another",
                    );
                }
                let swapped = [Change::of_iq(given.request)];
                if !has_seen
                    && verdict.index.is_some()
                    && let Some(other) = bench.run(&mut job, &burst, &swapped)
                    && verdict.disagreements.is_empty()
                {
                    let (index, delay_us) = (other.index, fixed(other.delay_s * 1e6, 2));
                    casebook.leave_open(Kind::Iq, format!("if I and Q are swapped, the first burst is preamble {index} at {delay_us} us; subcarriers cannot tell"));
                }
                (self.casebook, has_seen) = (casebook, true);
                bursts.push(Sighted {
                    time_s: job.labels[0].time_s,
                    start_sample: None,
                    occasion: Some(*occasions),
                    format: job.labels[0].cell.format(),
                    first_subcarrier: burst.guard,
                    freq_offset_hz: None,
                    u: burst.u,
                    root_index: roots.index(burst.u),
                    shift: burst.shift,
                    power_db: 10.0 * burst.power.log10(),
                    correlation: burst.correlation,
                    verdict,
                });
            }
            *occasions += 1;
            let stream = self.reader.source.stream();
            take(Listed { bursts, position: stream.position(), size: stream.size() })?;
        }
        let stream = self.reader.source.stream();
        ensure!(stream.size() != Some(0), invalid!("{} holds no samples", stream.name));
        let problems =
            self.reader.source.fronthaul().into_iter().flat_map(|summary| summary.problems);
        for problem in problems {
            let kind = match problem.kind {
                fronthaul::Kind::FreqOffset => Kind::Prb,
                fronthaul::Kind::TimeOffset | fronthaul::Kind::Unscheduled => Kind::Timing,
                fronthaul::Kind::Filter | fronthaul::Kind::Size => Kind::Format,
                fronthaul::Kind::Spacing => Kind::Spacing,
                _ => continue,
            };
            self.casebook.dispute(kind, problem.to_string());
        }
        if has_seen {
            self.casebook.leave_open(Kind::Timing, "subcarriers do not show when a burst starts, so the shift is less its delay, and a wrong N_CS or timing offset looks like another preamble or delay");
        } else {
            self.casebook.note(format!("a preamble below about -3 dB of SNR per subcarrier is not found, and other widths and sizes are tried only in the first {PROBED_OCCASIONS} occasions"));
        }
        Ok(())
    }

    /// Searches the whole input. After a failure, the summary is that of the bursts before it.
    pub fn run<E: From<Error>>(
        mut self,
        mut take: impl FnMut(Listed) -> Result<(), E>,
    ) -> (Summary, Result<(), E>) {
        let mut occasions = 0;
        let outcome = self.stream(&mut occasions, &mut take);
        let summary = Summary {
            form: Some(Form::of(&self.given.setup.cell)),
            duration_s: None,
            occasions: Some(occasions),
            diagnosis: super::conclude(self.casebook, self.given),
        };
        (summary, outcome)
    }
}
