//! `nrprach generate` with a packet capture as its file.

use anyhow::{Result, ensure};
use nrprach_tools::{
    cell::{Setup, Timeline},
    fronthaul::Form,
    generate::{MAX_LISTED, bursts, file_samples, packets},
    text,
    wording::counted,
};
use serde_json::json;

use super::{
    Arguments,
    interrupt::Interrupt,
    report::{table, warn_of_clipping},
};
use crate::output::{self, Console, file::Target};

/// `None` if the file is to hold time samples.
pub fn form(arguments: &Arguments, setup: &Setup) -> Result<Option<Form>> {
    let Arguments { output: path, waveform, cell, fronthaul, .. } = arguments;
    let extension = text::extension(path);
    if !matches!(&*extension, "pcap" | "pcapng") {
        if !fronthaul.is_given() {
            return Ok(None);
        }
        ensure!(
            extension.is_empty(),
            "--output is {}, but with the fronthaul's flags it must be NAME.pcap, NAME.pcapng or -",
            path.display()
        );
    }
    ensure!(
        waveform.sample_format.is_none() && waveform.sample_rate.is_none(),
        "a packet capture has neither --sample-format nor --sample-rate; --bfp or --uncompressed packs it"
    );
    Ok(Some(fronthaul.form(extension == "pcapng", cell.antennas, setup)?))
}

pub fn run(arguments: &Arguments, setup: &Setup, form: Form, console: &Console) -> Result<()> {
    let (schedule, waveform) = (setup.placed_schedule()?, &arguments.waveform);
    // A radio that knows of a shifted uplink has taken the shift out.
    let users = waveform.users(schedule.fdm(), 0.0)?;
    let target = Target::new(&arguments.output, arguments.force)?;
    setup.note_defaults(&console.notices);
    console.flush();

    let timeline =
        Timeline { schedule, origin: waveform.origin.start().at(0), rate_hz: packets::RATE_HZ };
    let end = file_samples(waveform.duration_ms, timeline, &users)?;
    let (compression, eaxc) = (form.compression, form.eaxc.clone());
    let conditions = waveform.conditions(Some(eaxc.len() as u32));
    let (interrupt, mut draft, bar) =
        (Interrupt::watch()?, target.draft()?, output::progress(Some(end)));
    let totals = packets::write(timeline, end, &users, conditions, form, |bytes, reached| {
        interrupt.check()?;
        bar.set_position(reached);
        draft.append(bytes)
    })?;
    bar.finish_and_clear();
    warn_of_clipping(totals.clipped, console);
    draft.publish()?;

    let listed: Vec<_> = bursts(timeline, &users, end as f64).take(MAX_LISTED).collect();
    let (table, file) = (table(&listed)?, target.name());
    if target.is_stdout() {
        Ok(())
    } else if console.json {
        console.print_json(json!({
            "file": file,
            "compression": compression.method(),
            "width": compression.width(),
            "antennas": eaxc.len(),
            "eaxc": eaxc,
            "packets": totals.packets,
            "preambles": table.json(),
        }))
    } else {
        let (name, packets) = (output::printable(&file), counted(totals.packets, "packet"));
        output::print(&format!(
            "{}Wrote {packets} with {compression} samples to {name}\n",
            table.text()
        ))
    }
}
