//! `nrprach generate` with time samples as its file.

use anyhow::Result;
use nrprach_tools::{
    capture::{Encoding, sigmf},
    cell::{Setup, Timeline},
    generate::{Air, MAX_LISTED, annotations, bursts, file_samples},
    text,
};
use serde_json::json;

use super::{
    Arguments,
    interrupt::Interrupt,
    report::{table, warn_of_clipping},
};
use crate::{
    output,
    output::{Console, file::Target},
};

/// The samples' file, and the metadata's if it is SigMF.
fn targets(arguments: &Arguments) -> Result<(Target, Option<Target>)> {
    let (path, pair) = (&arguments.output, sigmf::Pair::of(&arguments.output));
    let is_raw = Encoding::of_path(path).is_some()
        || ["bin", "dat", "raw", "iq"].contains(&text::extension(path).as_str())
        || path.as_os_str() == "-"
        || path.metadata().is_ok_and(|metadata| !metadata.is_file());
    if is_raw {
        return Ok((Target::new(path, arguments.force)?, None));
    }
    Ok((Target::new(&pair.data, arguments.force)?, Some(Target::new(&pair.meta, arguments.force)?)))
}

pub fn run(arguments: &Arguments, setup: &Setup, console: &Console) -> Result<()> {
    let schedule = setup.placed_schedule()?;
    let waveform = &arguments.waveform;
    let rate_hz = waveform.rate_hz(setup)?;
    let users = waveform.users(schedule.fdm(), setup.uplink_shift_hz)?;
    let (data, meta) = targets(arguments)?;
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
