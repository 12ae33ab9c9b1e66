//! `nrprach detect`.

mod fronthaul;
mod picture;
mod remarks;

use std::path::PathBuf;

use anyhow::Result;
use nrprach::Detection;
use nrprach_tools::{
    cell::Setup,
    detect::{self, Request, Search, Searched},
    text::number_in,
    wording::counted,
};

use self::{picture::Gallery, remarks::annotate};
use crate::{
    flags::{CaptureFlags, CellFlags, DetectorFlags, DumpFlags},
    output::{
        self, Console,
        table::{Column, Listing, Row, row},
    },
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Draw each hit's delay profile and spectrum, as NAME.svg, NAME-2.svg and so on
    #[arg(long, visible_alias = "svg", value_name = "NAME.svg")]
    plot: Option<PathBuf>,
    /// The most hits to draw
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_plots: u64,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// With --format: search the one occasion that begins at --start-sample and at this subcarrier from 0 Hz
    #[arg(long, value_name = "K", requires = "format", conflicts_with = "DumpFlags")]
    #[arg(value_parser = number_in(-1e6..=1e6))]
    first_subcarrier: Option<f64>,
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    dump: DumpFlags,
    #[command(flatten)]
    cell: CellFlags,
    #[command(flatten)]
    detector: DetectorFlags,
}

const COLUMNS: &[Column] = &[
    Column("occasion", "Occasion", 0),
    Column("time_s", "Time, s", 6),
    Column("frame", "Frame", 0),
    Column("slot", "Slot", 0),
    Column("symbol", "Symbol", 0),
    Column("freq_index", "n_RA", 0),
    Column("index", "Index", 0),
    Column("delay_us", "Delay, us", 2),
    Column("distance_m", "Distance, m", 0),
    Column("timing_advance", "TA", 0),
    Column("power_db", "Power, dB", 1),
    Column("snr_db", "SNR, dB", 1),
    Column("freq_offset_hz", "Offset, Hz", 0),
    Column("ra_rnti", "RA-RNTI", 0),
];

fn describe(occasion: &Searched, found: &Detection, setup: &Setup) -> Result<Row> {
    let place = occasion.label.place();
    Ok(row![
        occasion.number,
        occasion.label.time_s,
        place.map(|place| place.frame),
        place.map(|place| place.slot),
        place.map(|place| place.symbol),
        place.map(|place| place.freq_index),
        found.index,
        found.delay_s * 1e6,
        detect::distance_m(found),
        detect::timing_advance(found, setup)?,
        found.power_db,
        found.snr_db,
        found.freq_offset_hz,
        occasion.ra_rnti,
    ])
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = console.setup(&arguments.cell)?;
    let request = Request {
        capture: arguments.capture.options(arguments.cell.antennas),
        dump: arguments.dump.options(),
        fronthaul: arguments.dump.fronthaul(),
        first_subcarrier: arguments.first_subcarrier,
    };
    let mut search = Search::open(&request, &setup, arguments.detector.tuning(), &console.notices)?;
    let mut gallery = None;
    if let Some(path) = &arguments.plot {
        search.keep_samples();
        gallery = Some(Gallery::new(path, arguments, &search.stream().name, search.recipe())?);
    }
    setup.note_defaults(&console.notices);
    console.flush();

    let mut listing = Listing::new(console, "detections", COLUMNS);
    let bar = output::progress(search.stream().size());
    let outcome = search.run(|occasion, position| {
        let (Searched { number, label, findings, .. }, mut entries) = (&occasion, Vec::new());
        for found in &findings.detections {
            entries.push(annotate(
                describe(&occasion, found, &setup)?,
                found,
                &findings.conditions,
            ));
            if let Some(gallery) = &mut gallery {
                gallery.add(*number, &label.cell, found, &findings.subcarriers, console)?;
            }
        }
        bar.set_position(position);
        listing.extend(entries, &bar)
    });
    bar.finish_and_clear();
    let (tally, occasions) = (search.tally(), search.tally().occasions);
    if outcome.is_ok() && listing.count == 0 && tally.level.energy > 0.0 {
        console.notices.note("`nrprach scan` finds preambles that do not match the configuration");
    }
    let summary =
        format!("{} in {}\n", counted(listing.count, "preamble"), counted(occasions, "occasion"));
    let mut keys = remarks::summary(tally);
    let mut text = String::from_iter(tally.remarks().into_iter().map(|line| line + "\n"));
    if let Some(summary) = search.fronthaul() {
        text += &fronthaul::text(&summary);
        keys["fronthaul"] = fronthaul::json(&summary);
    }
    listing.finish(outcome, &(text + &summary), keys)
}
