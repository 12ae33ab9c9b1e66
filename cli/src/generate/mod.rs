//! `nrprach generate`.

mod fronthaul;

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use anyhow::{Result, ensure};
use nrprach_tools::{
    capture::{Encoding, sigmf},
    cell::Timeline,
    generate::{Air, Burst, MAX_LISTED, annotations, bursts, file_samples},
    text,
};
use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{
    flags::{CellFlags, FronthaulFlags, WaveformFlags},
    output::{
        self, Console,
        file::Target,
        table::{Column, Table, row},
    },
};

#[derive(clap::Args)]
#[command(after_help = "A list gives one value for each preamble, or one for all.")]
pub struct Arguments {
    /// NAME.cf32 or NAME.ci16 for raw samples, NAME.pcap or NAME.pcapng for a fronthaul, - for standard output, and any other name for SigMF
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    waveform: WaveformFlags,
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

impl Arguments {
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
    let setup = console.setup(&arguments.cell)?;
    if let Some(form) = fronthaul::form(arguments, &setup)? {
        return fronthaul::run(arguments, &setup, form, console);
    }
    let schedule = setup.placed_schedule()?;
    let waveform = &arguments.waveform;
    let rate_hz = waveform.rate_hz(&setup)?;
    let users = waveform.users(schedule.fdm(), setup.uplink_shift_hz)?;
    let (data, meta) = arguments.targets()?;
    setup.note_defaults(&console.notices);
    console.flush();

    let timeline = Timeline { schedule, origin: waveform.origin.start().at(0), rate_hz };
    let samples = file_samples(waveform.duration_ms, timeline, &users)?;
    let encoding = waveform.sample_format.or(Encoding::of_path(&arguments.output));
    let encoding = encoding.unwrap_or(Encoding::Cf32);
    let air = Air::new(waveform.conditions(arguments.cell.antennas), &setup.cell, rate_hz, &users);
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
