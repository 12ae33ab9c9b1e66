//! Frequency-domain dumps: one occasion after another, or where OCUDU's log says.

pub mod log;
mod symbols;

use std::path::PathBuf;

use nrprach::schedule::Occasion;

use self::log::{Log, Record};
pub use self::symbols::{Packing, Symbols};
use crate::{
    Notices,
    capture::{Encoding, Layout, Recording, Stream},
    cell::Setup,
    detect::{Input, Job, Label, Request, Source},
    error::{Context, Result, ensure},
    fronthaul::{Compression, MAX_WIDTH, PRB, guard_subcarriers},
};

/// What the user says about a dump.
#[derive(Clone, Default)]
pub struct Options {
    /// The file is a dump, even if nothing else here is given.
    pub frequency_domain: bool,
    pub ocudu_log: Option<PathBuf>,
    /// Block floating point, with the mantissa's bits unless they are the configuration's.
    pub bfp: Option<Option<u32>>,
    /// O-RAN's uncompressed samples, with their bits.
    pub uncompressed: Option<u32>,
    /// The subcarriers before the sequence in each symbol.
    pub guard: Option<u16>,
    pub symbol_subcarriers: Option<u16>,
}

impl Options {
    pub fn is_given(&self) -> bool {
        let has_layout = self.guard.or(self.symbol_subcarriers).is_some();
        self.frequency_domain || self.ocudu_log.is_some() || self.has_prbs() || has_layout
    }

    fn has_prbs(&self) -> bool {
        self.bfp.is_some() || self.uncompressed.is_some()
    }

    /// How PRBs are packed, by the flags or else by the configuration.
    pub fn compression(&self, setup: &Setup) -> Option<Compression> {
        let flagged =
            self.uncompressed.map(Compression::None).or(self.bfp.flatten().map(Compression::Bfp));
        let configured = setup.uncompressed_width.map(Compression::None);
        flagged.or(configured).or(setup.bfp_width.map(Compression::Bfp))
    }

    /// The subcarriers before the sequence in whole PRBs, unless they are k-bar.
    pub fn prb_guard(&self, setup: &Setup) -> Option<usize> {
        self.guard.map(usize::from).or(setup.guard.map(|guard| guard as usize))
    }
}

pub struct Dump<'a> {
    stream: Stream,
    log: Option<Log>,
    setup: &'a Setup,
    /// The bytes of one antenna in one occasion.
    port_bytes: usize,
    next_start: u64,
    /// The occasions that follow each other in a dump without a log, if the first is known.
    occasions: Box<dyn Iterator<Item = Occasion> + Send + 'a>,
    notices: &'a Notices,
}

/// `encoding` is the one that a flag or the file itself states.
fn symbols(request: &Request, encoding: Option<Encoding>, setup: &Setup) -> Result<Symbols> {
    let (options, swap_iq) = (&request.dump, request.capture.swap_iq);
    let (packing, granule, guard) = if options.has_prbs() {
        let compression = options.compression(setup);
        let compression =
            compression.context("--bfp needs the mantissa's bits, such as --bfp 9")?;
        let width = compression.width();
        ensure!(
            (1..=MAX_WIDTH).contains(&width),
            "the samples' width is {width}, but must be 1 to {MAX_WIDTH}"
        );
        let guard = match options.prb_guard(setup) {
            Some(guard) => guard,
            None => {
                setup
                    .schedule
                    .as_ref()
                    .context("--bfp or --uncompressed with --format needs --guard")?;
                guard_subcarriers(&setup.cell, setup.carrier_scs_hz)?
            }
        };
        (Packing::Prbs { compression, swap_iq }, PRB, guard)
    } else {
        let of_log = options.ocudu_log.as_ref().map(|_| Encoding::Cf32);
        let encoding = request.capture.sample_format.or(of_log).or(encoding);
        let encoding = encoding.context(
            "the sample format is unknown; give --sample-format, --bfp or --uncompressed",
        )?;
        let layout = Layout { encoding, interleaved: 1, swap_iq };
        (Packing::Plain(layout), 1, options.guard.unwrap_or(0).into())
    };
    let least = (guard + setup.cell.length()).next_multiple_of(granule);
    let subcarriers = options.symbol_subcarriers.map_or(least, usize::from);
    ensure!(
        subcarriers >= least && subcarriers.is_multiple_of(granule),
        "--symbol-subcarriers is {subcarriers}, but must be {least} or more, in steps of {granule}"
    );
    Ok(Symbols { packing, guard, subcarriers })
}

impl<'a> Dump<'a> {
    pub fn open(
        recording: Recording,
        request: &Request,
        setup: &'a Setup,
        notices: &'a Notices,
    ) -> Result<(Self, Input)> {
        let encoding = recording.encoding_or(request.capture.sample_format, notices);
        let symbols = symbols(request, encoding, setup)?;
        let log = request.dump.ocudu_log.as_deref().map(Log::open);
        let origin = request.capture.start;
        let occasions: Box<dyn Iterator<Item = _> + Send> = match (origin.frame, &setup.schedule) {
            (Some(frame), Some(schedule)) => {
                let slot = origin.at(0).subframe * schedule.slots_per_frame() / 10;
                Box::new(schedule.occasions_from(frame, slot)?)
            }
            _ => Box::new([].into_iter()),
        };
        if log.is_none() && !setup.states("antennas") {
            notices.note("taking the dump to hold one antenna; --antennas says otherwise");
        }
        let input = Input::Frequency {
            symbols,
            max_ports: if log.is_some() { 64 } else { setup.antennas },
        };
        let (stream, log) = (recording.into_dump()?, log.transpose()?);
        let port_bytes = symbols.bytes() * setup.cell.format().repetitions();
        Ok((Self { stream, log, setup, port_bytes, next_start: 0, occasions, notices }, input))
    }

    fn locate(&mut self) -> Result<Option<Record>> {
        if let Some(log) = &mut self.log {
            return log
                .next(self.setup, self.port_bytes, self.notices)
                .with_context(|| log.name.clone());
        }
        let (start, bytes) = (self.next_start, self.port_bytes * self.setup.antennas);
        self.next_start += bytes as u64;
        Ok(Some(Record { start, bytes, scheduled: self.occasions.next() }))
    }
}

impl Source for Dump<'_> {
    fn next(&mut self, job: &mut Job) -> Result<bool> {
        let Some(Record { start, bytes, scheduled }) = self.locate()? else { return Ok(false) };
        job.files.resize_with(1, Vec::new);
        self.stream.read(start, bytes, &mut job.files[0])?;
        let (name, read) = (&self.stream.name, job.files[0].len());
        if read < bytes {
            if read > 0 || self.log.is_some() {
                self.notices.warn(format!("{name} ends in a truncated occasion, {read} of {bytes} bytes, which is left out"));
            }
            return Ok(false);
        }
        // A dump has no clock, so times count from the start of system frame 0.
        let time_s = scheduled.map(|o| f64::from(o.frame()) / 100.0 + o.start_in_frame().seconds());
        let cell = scheduled.map_or(self.setup.cell, |o| o.cell());
        job.labels = vec![Label { cell, time_s, scheduled, stated: None }];
        Ok(true)
    }

    fn stream(&self) -> &Stream {
        &self.stream
    }
}
