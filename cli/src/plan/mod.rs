//! `nrprach plan`.

mod choose;
mod fronthaul;
mod picture;
mod responses;

use std::path::PathBuf;

use anyhow::Result;
use nrprach::schedule::Coverage;
use nrprach_tools::{
    cell::Setup,
    plan::{Pattern, list, warn_of_neighbours},
};
use serde_json::{Value, json};

use self::choose::ChoiceFlags;
use crate::{
    flags::CellFlags,
    output::{
        self, Console,
        file::Target,
        table::{Column, Table, row},
    },
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Draw the frame as SVG
    #[arg(long, visible_alias = "svg", value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// Warn of roots shared with the cell in this configuration file
    #[arg(long, alias = "neighbor", value_name = "FILE")]
    neighbour: Vec<PathBuf>,
    /// Warn of roots shared with a cell that differs from this one only in its root index
    #[arg(long, alias = "neighbor-root-index", value_name = "N", value_delimiter = ',')]
    neighbour_root_index: Vec<u32>,
    #[command(flatten)]
    cell: CellFlags,
    #[command(flatten)]
    choice: ChoiceFlags,
}

const SETTING_COLUMNS: &[Column] = &[
    Column("name", "Setting", 0),
    Column("value", "Value", 2),
    Column("default", "Default", 0),
    Column("source", "Source", 0),
];

const PREAMBLE_COLUMNS: &[Column] =
    &[Column("index", "Index", 0), Column("u", "u", 0), Column("shift", "Shift", 0)];

const OCCASION_COLUMNS: &[Column] = &[
    Column("frame", "Frame", 0),
    Column("subframe", "Subframe", 0),
    Column("slot", "Slot", 0),
    Column("symbol", "Symbol", 0),
    Column("time_index", "n_t", 0),
    Column("freq_index", "n_RA", 0),
    Column("format", "Format", 0),
    Column("start_us", "Start, us", 2),
    Column("first_prb", "PRB", 0),
    Column("prbs", "PRBs", 0),
    Column("first_subcarrier", "Subcarrier", 2),
    Column("ra_rnti", "RA-RNTI", 0),
    Column("valid", "Valid", 0),
    Column("blocked_by", "Blocked by", 0),
];

fn occasion_table(pattern: &Pattern, is_placed: bool) -> Table {
    let rows = pattern.occasions.iter().map(|(o, blocker)| {
        row![
            o.frame(),
            o.subframe(),
            o.slot(),
            o.first_symbol(),
            o.time_index(),
            o.frequency_index(),
            o.format().name(),
            o.start_in_frame().seconds() * 1e6,
            is_placed.then(|| o.first_rb()),
            o.size_rb(),
            is_placed.then(|| o.first_subcarrier()),
            o.ra_rnti(),
            blocker.is_none(),
            blocker,
        ]
    });
    Table { columns: OCCASION_COLUMNS, rows: rows.collect() }
}

fn settings_table(setup: &Setup) -> Table {
    let rows = setup.values().iter().map(|(name, g)| row![name, g.value, g.is_default, g.source]);
    Table { columns: SETTING_COLUMNS, rows: rows.collect() }
}

/// The preambles in four blocks side by side.
fn preamble_text(table: &Table) -> String {
    let text = table.text();
    let lines: Vec<_> = text.lines().collect();
    let height = table.rows.len() / 4;
    let line = |row| [0, 1, 2, 3].map(|i| lines[if row == 0 { 0 } else { i * height + row }]);
    (0..=height).map(|row| line(row).join("  |  ") + "\n").collect()
}

/// The sequence's figures, as text and as JSON.
fn describe(setup: &Setup) -> Result<(String, Value)> {
    let cell = &setup.cell;
    let cells = setup.cells();
    let format = cells.iter().map(|cell| cell.format().name()).collect::<Vec<_>>().join("/");
    // In a mixed pair, the B format has the shorter prefix.
    let coverage = Coverage::new(cells.last().unwrap_or(cell));
    let (range_m, max_delay_us) = (coverage.range_m(0.0)?, coverage.max_delay_s() * 1e6);
    let text = format!(
        "Format {format}, {} subcarriers of {} kHz, N_CS {} ({})\n\
         Cell range {:.2} km (a round trip of {max_delay_us:.2} us, with no margin)\n\
         Roots u = {}\nA neighbour can start at root index {}\n",
        cell.length(),
        f64::from(cell.scs_hz()) / 1e3,
        cell.n_cs(),
        cell.restricted_set(),
        range_m / 1e3,
        list(coverage.roots()),
        coverage.next_root_index(),
    );
    let object = json!({
        "format": format,
        "length": cell.length(),
        "scs_hz": cell.scs_hz(),
        "n_cs": cell.n_cs(),
        "range_m": range_m,
        "max_delay_us": max_delay_us,
        "roots": coverage.roots().collect::<Vec<_>>(),
        "next_root_index": coverage.next_root_index(),
    });
    Ok((text, object))
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    if let Some(needs) = arguments.choice.needs(&arguments.cell) {
        return choose::run(&needs, console);
    }
    let plot = Target::optional(arguments.plot.as_ref(), arguments.force)?;
    let setup = console.setup(&arguments.cell)?;
    warn_of_neighbours(
        &arguments.neighbour,
        &arguments.neighbour_root_index,
        &setup,
        &console.notices,
    )?;

    let preambles = setup.cell.preambles().into_iter().enumerate();
    let rows = preambles.map(|(index, preamble)| row![index, preamble.u, preamble.shift]);
    let preambles = Table { columns: PREAMBLE_COLUMNS, rows: rows.collect() };
    let (mut text, mut object) = describe(&setup)?;
    text += &format!("\n{}\n{}", settings_table(&setup).text(), preamble_text(&preambles));
    object["preambles"] = preambles.json();

    if setup.schedule.is_some() || plot.is_some() {
        let schedule = setup.schedule()?;
        let pattern = Pattern::new(schedule, setup.has_valid_occasions)?;
        pattern.warn(&console.notices);
        let placed =
            setup.placed_schedule().inspect_err(|unknown| console.warn(unknown.to_string()));
        let occasions = occasion_table(&pattern, placed.is_ok());
        text += &format!("\nOccasions, which repeat every {} ms\n", pattern.frames * 10);
        text += &occasions.text();
        object["period_frames"] = json!(pattern.frames);
        object["occasions"] = occasions.json();
        fronthaul::add(&pattern, &setup, &mut text, &mut object)?;
        responses::describe(&setup, &mut text, &mut object)?;
        if let Some(plot) = plot {
            plot.write(&picture::draw(schedule, &pattern, placed.is_ok())?)?;
            if plot.is_stdout() {
                return Ok(());
            }
        }
    }
    object["settings"] = settings_table(&setup).json();
    if console.json { console.print_json(object) } else { output::print(&text) }
}
