//! `nrprach generate`.

mod fronthaul;

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;
use nrprach::sim::Channel;
use nrprach_tools::{
    capture::{Encoding, sigmf},
    cell::Timeline,
    channel,
    generate::{Air, Burst, Conditions, User, annotations, bursts, file_samples},
    text::{self, number_in},
};
use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};

use self::fronthaul::FronthaulFlags;
use crate::{
    flags::{self, CellFlags, OriginFlags},
    output::{
        self, Console,
        file::Target,
        table::{Column, Table, row},
    },
};

/// The most preambles that are listed and annotated.
const MAX_LISTED: usize = 1000;

#[derive(clap::Args)]
#[command(after_help = "A list gives one value for each preamble, or one for all.")]
pub struct Arguments {
    /// NAME.cf32 or NAME.ci16 for raw samples, NAME.pcap or NAME.pcapng for a fronthaul, - for standard output, and any other name for SigMF
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// How samples are stored [default: by the extension, or else cf32]
    #[arg(long, value_name = "FORMAT", value_parser = flags::encoding())]
    sample_format: Option<Encoding>,
    /// The sample rate, such as 30.72e6 [default: the configuration's]
    #[arg(long, value_name = "HZ", value_parser = text::sample_rate_hz)]
    sample_rate: Option<u32>,
    /// Preamble indices
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(value_parser = value_parser!(u8).range(0..64))]
    preamble: Vec<u8>,
    /// Which valid occasion in time, from 0 at the start of the file
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(value_parser = value_parser!(u32).range(0..1_000_000))]
    time_occasion: Vec<u32>,
    /// Send in every valid occasion in time instead
    #[arg(long, conflicts_with = "time_occasion", requires = "duration_ms")]
    every_occasion: bool,
    /// Which occasion in frequency, from 0 at the lowest
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    freq_occasion: Vec<usize>,
    /// Delays, negative for an early arrival
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-1e4..=1e4))]
    delay_us: Vec<f64>,
    /// Frequency offsets
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0")]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-1e6..=1e6))]
    freq_offset_hz: Vec<f64>,
    /// SNRs per subcarrier, repetition and antenna [default: no noise]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-100.0..=100.0))]
    snr_db: Vec<f64>,
    /// awgn, or a fading profile and its Doppler shift in Hz, such as tdlc300-100
    #[arg(long, default_value = "awgn", value_parser = channel::parse)]
    channel: Channel,
    /// The mean power of all preambles and the noise together, where full scale is 1 or 32768
    #[arg(long, value_name = "DB", default_value_t = -18.0)]
    #[arg(allow_hyphen_values = true, value_parser = number_in(-150.0..=150.0))]
    level_dbfs: f64,
    /// The file's length [default: to the end of the last preamble's subframe]
    #[arg(long, value_name = "MS", value_parser = number_in(0.001..=1e8))]
    duration_ms: Option<f64>,
    /// Fixes the noise and the fading
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    origin: OriginFlags,
    #[command(flatten)]
    cell: CellFlags,
    #[command(flatten)]
    fronthaul: FronthaulFlags,
}

const COLUMNS: &[Column] = &[
    Column("index", "Index", 0),
    Column("u", "u", 0),
    Column("shift", "Shift", 0),
    Column("frame", "Frame", 0),
    Column("slot", "Slot", 0),
    Column("symbol", "Symbol", 0),
    Column("ra_rnti", "RA-RNTI", 0),
    Column("start_sample", "First sample", 2),
    Column("first_subcarrier", "Subcarrier", 2),
];

/// A list's value for one of `count` preambles.
fn pick<T: Copy>(flag: &str, list: &[T], i: usize, count: usize) -> Result<T> {
    match list {
        [all] => Ok(*all),
        _ if list.len() == count => Ok(list[i]),
        _ => bail!(
            "--{flag} has {} values, but must have 1 or {count}, as --preamble has",
            list.len()
        ),
    }
}

impl Arguments {
    fn users(&self, fdm: u32, uplink_shift_hz: f64) -> Result<Vec<User>> {
        let count = self.preamble.len();
        let snrs_db = if self.snr_db.is_empty() { &[0.0] } else { &self.snr_db[..] };
        let user = |i: usize| {
            let freq_occasion = pick("freq-occasion", &self.freq_occasion, i, count)?;
            ensure!(
                freq_occasion < fdm as usize,
                "--freq-occasion is {freq_occasion}, but fdm {fdm} allows 0 to {}",
                fdm - 1
            );
            let time_occasion = pick("time-occasion", &self.time_occasion, i, count)? as usize;
            Ok(User {
                index: self.preamble[i].into(),
                time_occasion: (!self.every_occasion).then_some(time_occasion),
                freq_occasion,
                delay_s: pick("delay-us", &self.delay_us, i, count)? / 1e6,
                freq_offset_hz: pick("freq-offset-hz", &self.freq_offset_hz, i, count)?
                    + uplink_shift_hz,
                power: 10f64.powf(pick("snr-db", snrs_db, i, count)? / 10.0),
            })
        };
        (0..count).map(user).collect()
    }

    fn conditions(&self) -> Conditions {
        Conditions {
            antennas: self.cell.antennas.unwrap_or(1) as usize,
            channel: self.channel,
            has_noise: !self.snr_db.is_empty(),
            level_dbfs: self.level_dbfs,
            seed: self.seed,
        }
    }

    /// The samples' file, and the metadata's if it is SigMF.
    fn targets(&self) -> Result<(Target, Option<Target>)> {
        let (path, pair) = (&self.output, sigmf::Pair::of(&self.output));
        let is_raw = Encoding::of_path(path).is_some()
            || ["bin", "dat", "raw", "iq"].contains(&text::extension(path).as_str())
            || path.as_os_str() == "-"
            || path.metadata().is_ok_and(|metadata| !metadata.is_file());
        if is_raw {
            return Ok((Target::new(path, self.force)?, None));
        }
        Ok((Target::new(&pair.data, self.force)?, Some(Target::new(&pair.meta, self.force)?)))
    }
}

fn table(listed: &[Burst]) -> Result<Table> {
    let rows = listed.iter().map(|Burst { user, occasion: o, start }| {
        let sent = o.cell().preamble(user.index)?;
        let (symbol, subcarrier) = (o.first_symbol(), o.first_subcarrier());
        Ok(row![
            user.index,
            sent.u,
            sent.shift,
            o.frame(),
            o.slot(),
            symbol,
            o.ra_rnti(),
            start,
            subcarrier
        ])
    });
    Ok(Table { columns: COLUMNS, rows: rows.collect::<Result<_>>()? })
}

/// The first interrupt ends in an error, which removes the draft. A second ends at once.
struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    fn watch() -> Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, interrupted.clone())?;
            signal_hook::flag::register(signal, interrupted.clone())?;
        }
        Ok(Self(interrupted))
    }

    fn check(&self) -> Result<()> {
        ensure!(!self.0.load(Ordering::Relaxed), "interrupted before the file was whole");
        Ok(())
    }
}

fn warn_of_clipping(clipped: u64, console: &Console) {
    if clipped > 0 {
        console.warn(format!("{clipped} values are clipped; lower --level-dbfs"));
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = arguments.cell.setup(console)?;
    if let Some(form) = arguments.fronthaul.form(arguments, &setup)? {
        return fronthaul::run(arguments, &setup, form, console);
    }
    let schedule = setup.placed_schedule()?;
    let rate_hz =
        arguments.sample_rate.or(setup.sample_rate_hz).context("--sample-rate is needed")?;
    let users = arguments.users(schedule.fdm(), setup.uplink_shift_hz)?;
    let (data, meta) = arguments.targets()?;
    setup.note_defaults(&console.notices);
    console.flush();

    let timeline = Timeline { schedule, origin: arguments.origin.start().at(0), rate_hz };
    let samples = file_samples(arguments.duration_ms, timeline, &users)?;
    let encoding = arguments.sample_format.or(Encoding::of_path(&arguments.output));
    let encoding = encoding.unwrap_or(Encoding::Cf32);
    let air = Air::new(arguments.conditions(), &setup.cell, rate_hz, &users);
    let interrupt = Interrupt::watch()?;
    let (mut draft, bar) = (data.draft()?, output::progress(Some(samples)));
    let clipped =
        air.write(bursts(timeline, &users, samples as f64), samples, encoding, |bytes| {
            interrupt.check()?;
            bar.inc((bytes.len() / encoding.bytes() / air.antennas) as u64);
            draft.append(bytes)
        })?;
    bar.finish_and_clear();
    warn_of_clipping(clipped, console);

    let mut listed: Vec<_> = bursts(timeline, &users, samples as f64).take(MAX_LISTED).collect();
    listed.sort_by(|a, b| a.start.total_cmp(&b.start));
    if listed.first().is_some_and(|burst| burst.start < 0.0) {
        console.warn("a preamble begins before the file; start earlier with --frame or --subframe");
    }
    // Both files are whole before either gets its name.
    let mut meta_draft = meta.as_ref().map(Target::draft).transpose()?;
    if let Some(meta_draft) = &mut meta_draft {
        let annotations = annotations(&listed, rate_hz, samples);
        let text = sigmf::describe(encoding, rate_hz, air.antennas, timeline.origin, annotations);
        meta_draft.append(text.as_bytes())?;
    }
    [Some(draft), meta_draft].into_iter().flatten().try_for_each(|draft| draft.publish())?;

    let (table, file) = (table(&listed)?, data.name());
    if data.is_stdout() {
        Ok(())
    } else if console.json {
        console.print_json(json!({
            "file": file,
            "sample_format": encoding.name(),
            "sample_rate_hz": rate_hz,
            "antennas": air.antennas,
            "samples": samples,
            "preambles": table.json(),
        }))
    } else {
        let (name, format) = (output::printable(&file), encoding.name());
        output::print(&format!(
            "{}Wrote {samples} samples of {format} at {rate_hz} Hz to {name}\n",
            table.text()
        ))
    }
}
