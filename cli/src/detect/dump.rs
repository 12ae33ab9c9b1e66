//! Frequency-domain dumps: one occasion after another, or where OCUDU's log says.

use std::{
    fs::File,
    io::{BufRead, BufReader, Read},
    path::PathBuf,
};

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;
use nrprach::schedule::Occasion;

use super::{
    Arguments, Label, Source,
    worker::{Input, Job, Packing, Symbols},
};
use crate::{
    capture::{Encoding, Layout, Stream},
    cell::Setup,
    output::Console,
};

/// A longer line of the log is read as several.
const MAX_LINE_BYTES: usize = 1 << 16;

#[derive(clap::Args)]
#[command(next_help_heading = "Frequency-domain input")]
pub struct DumpFlags {
    /// FILE holds subcarriers as [occasion][antenna][repetition][subcarrier]
    #[arg(long)]
    frequency_domain: bool,
    /// FILE is OCUDU's phy_rx_symbols_filename, and this log locates its occasions
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bfp", "guard", "symbol_subcarriers"])]
    ocudu_log: Option<PathBuf>,
    /// Symbols are O-RAN block floating point, with mantissas of so many bits [default: the configuration's]
    #[arg(long, value_name = "BITS", conflicts_with_all = ["sample_format", "swap_iq"])]
    #[arg(value_parser = value_parser!(u32).range(8..=16))]
    bfp: Option<Option<u32>>,
    /// The subcarriers before the sequence in each symbol [default: 0; with --bfp, the cell's k-bar]
    #[arg(long, value_name = "N")]
    guard: Option<u16>,
    /// The subcarriers of each symbol [default: the guard and the sequence; with --bfp, in whole PRBs]
    #[arg(long, value_name = "N")]
    symbol_subcarriers: Option<u16>,
}

impl DumpFlags {
    pub fn is_given(&self) -> bool {
        let has_layout = self.guard.or(self.symbol_subcarriers).is_some();
        self.frequency_domain || self.ocudu_log.is_some() || self.bfp.is_some() || has_layout
    }
}

/// Where an occasion lies in the dump.
struct Record {
    start: u64,
    bytes: usize,
    scheduled: Option<Occasion>,
}

struct Log {
    name: String,
    reader: BufReader<File>,
    line: u64,
    records: u64,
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
    console: &'a Console,
}

/// k-bar: how far into its first PRB an occasion's sequence starts.
fn guard_subcarriers(setup: &Setup) -> Result<usize> {
    let schedule = setup.schedule.as_ref().context("--bfp with --format needs --guard")?;
    let occasion = schedule.occasions_from(0, 0)?.next().context("the cell has no occasion")?;
    let carrier = schedule.carrier();
    let edge = (12.0 * f64::from(occasion.first_rb()) - 6.0 * f64::from(carrier.size_rb()))
        * f64::from(carrier.scs_hz());
    Ok((occasion.first_subcarrier() - edge / f64::from(setup.cell.scs_hz())).round() as usize)
}

fn symbols(arguments: &Arguments, setup: &Setup) -> Result<Symbols> {
    let (flags, capture) = (&arguments.dump, &arguments.capture);
    let (packing, granule) = if let Some(width) = flags.bfp {
        let width = width
            .or(setup.bfp_width)
            .context("--bfp needs the mantissa's bits, such as --bfp 9")?;
        (Packing::Bfp { width }, 12)
    } else {
        let of_log = flags.ocudu_log.as_ref().map(|_| Encoding::Cf32);
        let encoding = capture.sample_format.or(of_log).or(Encoding::of_path(&capture.files[0]));
        let encoding =
            encoding.context("the sample format is unknown; give --sample-format or --bfp")?;
        (Packing::Plain(Layout { encoding, interleaved: 1, swap_iq: capture.swap_iq }), 1)
    };
    let guard = match flags.guard {
        None if flags.bfp.is_some() => guard_subcarriers(setup)?,
        guard => guard.unwrap_or(0).into(),
    };
    let least = (guard + setup.cell.length()).next_multiple_of(granule);
    let subcarriers = flags.symbol_subcarriers.map_or(least, usize::from);
    ensure!(
        subcarriers >= least && subcarriers.is_multiple_of(granule),
        "--symbol-subcarriers is {subcarriers}, but must be {least} or more, in steps of {granule}"
    );
    Ok(Symbols { packing, guard, subcarriers })
}

impl Log {
    /// Reads up to LF, CRLF or CR, and says whether one of them came.
    fn read_line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        line.clear();
        self.line += 1;
        while line.len() < MAX_LINE_BYTES {
            match self.reader.by_ref().bytes().next().transpose()? {
                Some(b'\n') => return Ok(true),
                Some(b'\r') => {
                    let has_feed = self.reader.fill_buf()?.starts_with(b"\n");
                    self.reader.consume(has_feed.into());
                    return Ok(true);
                }
                Some(byte) => line.push(byte),
                None => break,
            }
        }
        Ok(false)
    }

    /// Reads up to the next line such as `[PHY] [I] [ 16.19] RX_PRACH: sector=0 offset=8 size=1668`.
    fn next(
        &mut self,
        setup: &Setup,
        port_bytes: usize,
        console: &Console,
    ) -> Result<Option<Record>> {
        let (mut bytes, mut fields, mut is_whole) = (Vec::new(), None, true);
        while fields.is_none() {
            is_whole = self.read_line(&mut bytes)?;
            if bytes.is_empty() && !is_whole {
                ensure!(
                    self.records > 0,
                    "no line has RX_PRACH and an offset; set phy_rx_symbols_prach, and phy_level to info"
                );
                return Ok(None);
            }
            let line = String::from_utf8_lossy(&bytes);
            let parts = line.split_once("RX_PRACH:");
            if parts.is_some_and(|(_, rest)| rest.contains("Failed")) {
                console
                    .warn(format!("{} says that OCUDU left occasions out of the dump", self.name));
            } else {
                fields = parts.map(|(head, rest)| (head.to_owned(), rest.to_owned()));
            }
        }
        let (head, rest) = fields.unwrap_or_default();
        let number = |key: &str| {
            let value = rest
                .split_whitespace()
                .find_map(|word| word.strip_prefix(key)?.parse::<u64>().ok());
            value.map(|samples| samples.saturating_mul(8))
        };
        let whole = |size: &u64| {
            size.is_multiple_of(port_bytes as u64) && (1..=64).contains(&(size / port_bytes as u64))
        };
        let (Some(start), Some(size)) = (number("offset="), number("size=").filter(whole)) else {
            if !is_whole && self.records > 0 {
                console.warn(format!("{} ends in a truncated line", self.name));
                return Ok(None);
            }
            bail!(
                "line {}: RX_PRACH needs an offset, and a size of {} for each of 1 to 64 antennas in format {}",
                self.line,
                port_bytes / 8,
                setup.cell.format()
            );
        };
        self.records += 1;
        // OCUDU dumps the first occasion of the slot.
        let scheduled = head.rsplit('[').next().and_then(|context| {
            let (frame, slot) = context.split(']').next()?.trim().split_once('.')?;
            let (frame, slot) = (frame.parse().ok()?, slot.parse().ok()?);
            let first = setup
                .schedule
                .as_ref()?
                .candidates_in_slot(frame, slot)
                .ok()
                .and_then(|mut all| all.next());
            if first.is_none() {
                console
                    .warn(format!("{} has occasions in slots where this cell has none", self.name));
            }
            first
        });
        Ok(Some(Record { start, bytes: size as usize, scheduled }))
    }
}

impl<'a> Dump<'a> {
    pub fn open(
        arguments: &Arguments,
        setup: &'a Setup,
        console: &'a Console,
    ) -> Result<(Self, Input)> {
        let [path] = &arguments.capture.files[..] else {
            bail!("a frequency-domain dump must be one file")
        };
        let symbols = symbols(arguments, setup)?;
        let log = arguments.dump.ocudu_log.as_ref().map(|path| {
            let name = path.display().to_string();
            let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
            anyhow::Ok(Log { name, reader: BufReader::new(file), line: 0, records: 0 })
        });
        let origin = arguments.capture.origin;
        let occasions: Box<dyn Iterator<Item = _> + Send> = match (origin.frame, &setup.schedule) {
            (Some(frame), Some(schedule)) => {
                let slot = origin.at(0).subframe * schedule.slots_per_frame() / 10;
                Box::new(schedule.occasions_from(frame, slot)?)
            }
            _ => Box::new([].into_iter()),
        };
        if log.is_none() && !setup.states("antennas") {
            console.note("taking the dump to hold one antenna; --antennas says otherwise");
        }
        let input = Input::Frequency {
            symbols,
            max_ports: if log.is_some() { 64 } else { setup.antennas },
        };
        let (stream, log) = (Stream::open(path, [0; 2])?, log.transpose()?);
        let port_bytes = symbols.bytes() * setup.cell.format().repetitions();
        Ok((Self { stream, log, setup, port_bytes, next_start: 0, occasions, console }, input))
    }

    fn locate(&mut self) -> Result<Option<Record>> {
        if let Some(log) = &mut self.log {
            return log
                .next(self.setup, self.port_bytes, self.console)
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
                self.console.warn(format!("{name} ends in a truncated occasion, {read} of {bytes} bytes, which is left out"));
            }
            return Ok(false);
        }
        // A dump has no clock, so times count from the start of system frame 0.
        let time_s = scheduled.map(|o| f64::from(o.frame()) / 100.0 + o.start_in_frame().seconds());
        let cell = scheduled.map_or(self.setup.cell, |o| o.cell());
        job.labels = vec![Label { cell, time_s, scheduled }];
        Ok(true)
    }

    fn stream(&self) -> &Stream {
        &self.stream
    }
}
