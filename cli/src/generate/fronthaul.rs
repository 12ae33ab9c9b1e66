//! `nrprach generate` with a packet capture as its file.

use anyhow::{Result, ensure};
use clap::value_parser;
use nrprach_tools::{
    cell::{Setup, Timeline},
    dump,
    fronthaul::{Compression, Form},
    generate::{bursts, file_samples, packets},
    text,
    wording::counted,
};
use serde_json::json;

use super::{Arguments, Interrupt, MAX_LISTED, table, warn_of_clipping};
use crate::{
    flags,
    output::{self, Console, file::Target},
};

/// Packets have no samples, so times count in O-RAN's unit, T_s.
const RATE_HZ: u32 = 30_720_000;
/// Where the PRACH's streams start on an RU with four antennas.
const FIRST_EAXC: u16 = 4;

#[derive(clap::Args)]
#[command(next_help_heading = "Fronthaul, for NAME.pcap or NAME.pcapng")]
#[group(conflicts_with_all = ["sample_format", "sample_rate"])]
pub struct FronthaulFlags {
    /// Block floating point, with mantissas of so many bits [default: the configuration's, or else 9]
    #[arg(long, value_name = "BITS", value_parser = flags::width())]
    bfp: Option<u32>,
    /// Uncompressed values of so many bits
    #[arg(long, value_name = "BITS", conflicts_with = "bfp", value_parser = flags::width())]
    uncompressed: Option<u32>,
    /// Give each section a udCompHdr
    #[arg(long)]
    dynamic_compression: bool,
    /// Tag the packets with this VLAN
    #[arg(long, value_name = "ID", value_parser = value_parser!(u16).range(0..4095))]
    vlan: Option<u16>,
    /// Each antenna's stream [default: from 4 up]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = flags::eaxc)]
    eaxc: Vec<u16>,
    /// The subcarriers before the sequence in each symbol [default: the cell's k-bar]
    #[arg(long, value_name = "N")]
    guard: Option<u16>,
}

impl FronthaulFlags {
    /// `None` if the file is to hold time samples.
    pub fn form(&self, arguments: &Arguments, setup: &Setup) -> Result<Option<Form>> {
        let Self { bfp, uncompressed, dynamic_compression: is_dynamic, vlan, guard, .. } = *self;
        let (path, extension) = (&arguments.output, text::extension(&arguments.output));
        let is_flagged = bfp.or(uncompressed).is_some()
            || vlan.or(guard).is_some()
            || is_dynamic
            || !self.eaxc.is_empty();
        if !matches!(&*extension, "pcap" | "pcapng") {
            if !is_flagged {
                return Ok(None);
            }
            ensure!(
                extension.is_empty(),
                "--output is {}, but with the fronthaul's flags it must be NAME.pcap, NAME.pcapng or -",
                path.display()
            );
        }
        ensure!(
            arguments.sample_format.is_none() && arguments.sample_rate.is_none(),
            "a packet capture has neither --sample-format nor --sample-rate; --bfp or --uncompressed packs it"
        );
        let mut eaxc = self.eaxc.clone();
        if eaxc.is_empty() {
            let antennas = arguments.conditions().antennas;
            eaxc = match setup.prach_eaxc.get(..antennas) {
                Some(configured) => configured.to_vec(),
                None => (FIRST_EAXC..).take(antennas).collect(),
            };
        }
        let (count, antennas) =
            (eaxc.len(), arguments.cell.antennas.map_or(eaxc.len(), |count| count as usize));
        ensure!(count == antennas, "--eaxc has {count} values, but --antennas is {antennas}");
        let differ = count <= 64 && (1..count).all(|i| !eaxc[..i].contains(&eaxc[i]));
        ensure!(differ, "--eaxc must have up to 64 values, all different");
        let packing =
            dump::Options { bfp: bfp.map(Some), uncompressed, guard, ..Default::default() };
        Ok(Some(Form {
            is_pcapng: extension == "pcapng",
            compression: packing.compression(setup).unwrap_or(Compression::Bfp(9)),
            is_dynamic,
            vlan,
            eaxc,
            guard: packing.prb_guard(setup),
        }))
    }
}

pub fn run(arguments: &Arguments, setup: &Setup, form: Form, console: &Console) -> Result<()> {
    let schedule = setup.placed_schedule()?;
    // A radio that knows of a shifted uplink has taken the shift out.
    let users = arguments.users(schedule.fdm(), 0.0)?;
    let target = Target::new(&arguments.output, arguments.force)?;
    setup.note_defaults(&console.notices);
    console.flush();

    let timeline = Timeline { schedule, origin: arguments.origin.start().at(0), rate_hz: RATE_HZ };
    let end = file_samples(arguments.duration_ms, timeline, &users)?;
    let (compression, eaxc) = (form.compression, form.eaxc.clone());
    let mut conditions = arguments.conditions();
    conditions.antennas = eaxc.len();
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
