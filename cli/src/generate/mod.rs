//! `nrprach generate`.

mod burst;
mod render;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;
use nrprach::{schedule::Occasion, sim::Channel};
use serde_json::{Value, json};

use self::{burst::Burst, render::Air};
use crate::{
    capture::{Encoding, sigmf},
    cell::{CellFlags, OriginFlags, Timeline},
    channel,
    output::{
        self, Console,
        file::Target,
        table::{Column, Table, row},
    },
    text::{self, number_in},
};

/// The most preambles that are listed and annotated.
const MAX_LISTED: usize = 1000;

#[derive(clap::Args)]
#[command(after_help = "A list gives one value for each preamble, or one for all.")]
pub struct Arguments {
    /// NAME.cf32 or NAME.ci16 for raw samples, - for standard output, and any other name for SigMF
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// How samples are stored [default: by the extension, or else cf32]
    #[arg(long, value_name = "FORMAT")]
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

/// One preamble of the command line.
#[derive(Clone, Copy)]
struct User {
    index: usize,
    /// `None` is every occasion.
    time_occasion: Option<usize>,
    freq_occasion: usize,
    delay_s: f64,
    freq_offset_hz: f64,
    /// Per subcarrier, relative to the noise if there is any.
    power: f64,
}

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
    fn users(&self, fdm: u32) -> Result<Vec<User>> {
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
                freq_offset_hz: pick("freq-offset-hz", &self.freq_offset_hz, i, count)?,
                power: 10f64.powf(pick("snr-db", snrs_db, i, count)? / 10.0),
            })
        };
        (0..count).map(user).collect()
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

/// What the users send in the occasions that start before a sample, in order of occasion.
fn bursts<'a>(
    timeline: Timeline<'a>,
    users: &'a [User],
    end: f64,
) -> impl Iterator<Item = Burst> + 'a {
    let last = users.iter().map(|user| user.time_occasion.unwrap_or(usize::MAX)).max();
    let moments = timeline.from(0.0).enumerate();
    let moments =
        moments.take_while(move |(number, moment)| Some(*number) <= last && moment.start < end);
    moments.flat_map(move |(number, moment)| {
        let sending =
            users.iter().filter(move |user| user.time_occasion.is_none_or(|n| n == number));
        sending.map(move |&user| Burst {
            user,
            occasion: moment.occasions[user.freq_occasion],
            start: moment.start + user.delay_s * f64::from(timeline.rate_hz),
        })
    })
}

fn duration_samples(occasion: &Occasion, rate_hz: u32) -> f64 {
    occasion.duration().fractional_samples(rate_hz)
}

fn file_samples(arguments: &Arguments, timeline: Timeline, users: &[User]) -> Result<u64> {
    let (rate_hz, per_ms) = (timeline.rate_hz, f64::from(timeline.rate_hz) / 1e3);
    let needed_ms = if arguments.every_occasion {
        0.0
    } else {
        let ends = bursts(timeline, users, f64::INFINITY);
        ends.map(|burst| burst.start + duration_samples(&burst.occasion, rate_hz))
            .fold(1.0, f64::max)
            / per_ms
    };
    let ms = arguments.duration_ms.unwrap_or(needed_ms.ceil());
    ensure!(ms >= needed_ms, "--duration-ms is {ms}, but the preambles end at {needed_ms:.3}");
    Ok((ms * per_ms).round() as u64)
}

fn annotations(listed: &[Burst], rate_hz: u32, samples: u64) -> Vec<Value> {
    let annotation = |Burst { user, occasion, start }: &Burst| {
        let ends = [*start, start + duration_samples(occasion, rate_hz)];
        let [first, end] = ends.map(|time| (time.ceil() as u64).min(samples));
        let (cell, first_hz) = (occasion.cell(), occasion.first_subcarrier_hz() as f64);
        let lower_hz = first_hz + user.freq_offset_hz - f64::from(cell.scs_hz()) / 2.0;
        json!({
            "core:sample_start": first,
            "core:sample_count": end - first,
            "core:freq_lower_edge": lower_hz,
            "core:freq_upper_edge": lower_hz + cell.lag_s().recip().round(),
            "core:label": format!("preamble {}", user.index),
            "core:comment": format!("PRACH format {}, RA-RNTI {}", cell.format(), occasion.ra_rnti()),
        })
    };
    listed.iter().map(annotation).collect()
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

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = arguments.cell.setup(console)?;
    let schedule = setup.placed_schedule()?;
    let rate_hz =
        arguments.sample_rate.or(setup.sample_rate_hz).context("--sample-rate is needed")?;
    let users = arguments.users(schedule.fdm())?;
    let (data, meta) = arguments.targets()?;
    setup.note_defaults(console);

    let timeline = Timeline { schedule, origin: arguments.origin.at(0), rate_hz };
    let samples = file_samples(arguments, timeline, &users)?;
    let encoding = arguments.sample_format.or(Encoding::of_path(&arguments.output));
    let encoding = encoding.unwrap_or(Encoding::Cf32);
    let air = Air::new(arguments, &setup.cell, rate_hz, &users);
    let mut draft = data.draft()?;
    let clipped =
        air.write(bursts(timeline, &users, samples as f64), samples, encoding, &mut draft)?;
    if clipped > 0 {
        console.warn(format!("{clipped} values are clipped; lower --level-dbfs"));
    }

    let mut listed: Vec<_> = bursts(timeline, &users, samples as f64).take(MAX_LISTED).collect();
    listed.sort_by(|a, b| a.start.total_cmp(&b.start));
    if listed.first().is_some_and(|burst| burst.start < 0.0) {
        console.warn(
            "a preamble begins before the file; start earlier with --frame or --subframe".into(),
        );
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
