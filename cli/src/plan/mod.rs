//! `nrprach plan`.

mod picture;

use std::{path::PathBuf, slice};

use anyhow::Result;
use nrprach::{
    Cell,
    schedule::{Coverage, Occasion, Schedule, Validity},
};
use serde_json::{Value, json};

use crate::{
    cell::{CellFlags, Setup},
    config,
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
}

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

/// All occasions, valid or not, until the pattern repeats.
struct Pattern {
    frames: u32,
    /// Each with what rules it out, if anything does.
    occasions: Vec<(Occasion, Option<&'static str>)>,
}

impl Pattern {
    fn new(schedule: &Schedule, has_valid: bool) -> Result<Self> {
        let mut all = Vec::new();
        for frame in 0..schedule.pattern_frames() {
            let judged = schedule.candidates_in_frame(frame)?.map(|o| match o.validity() {
                Validity::Valid => (o, (!has_valid).then_some("downlink or SSB")),
                Validity::Ssb => (o, Some("SSB")),
                _ => (o, Some("downlink")),
            });
            all.push(judged.collect::<Vec<_>>());
        }
        let verdicts = |frame: usize| all[frame].iter().map(|occasion| occasion.1);
        let mut frames = 1;
        while !(frames..all.len()).all(|frame| verdicts(frame).eq(verdicts(frame - frames))) {
            frames *= 2;
        }
        Ok(Self { frames: frames as u32, occasions: all[..frames].concat() })
    }

    fn table(&self, is_placed: bool) -> Table {
        let rows = self.occasions.iter().map(|(o, blocker)| {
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

    fn warn(&self, console: &Console) {
        let invalid: Vec<_> = self.occasions.iter().filter(|o| o.1.is_some()).collect();
        if let Some((first, _)) = invalid.first() {
            console.warn(format!(
                "the TDD pattern or the SSBs invalidate {} of {} occasions, the first in frame {}, slot {}, symbol {}",
                invalid.len(),
                self.occasions.len(),
                first.frame(),
                first.slot(),
                first.first_symbol()
            ));
        }
    }
}

fn list(roots: impl Iterator<Item = u32>) -> String {
    roots.map(|u| u.to_string()).collect::<Vec<_>>().join(" ")
}

fn warn_of_neighbours(arguments: &Arguments, cell: &Cell, console: &Console) -> Result<()> {
    let mut neighbours = Vec::new();
    for path in &arguments.neighbour {
        let setup = Setup::new(config::read(slice::from_ref(path), None, console)?, console)?;
        neighbours.push((path.display().to_string(), setup.cell));
    }
    for &index in &arguments.neighbour_root_index {
        let builder = Cell::builder(cell.format()).length(cell.length()).scs_hz(cell.scs_hz());
        let builder = builder.restricted_set(cell.restricted_set()).n_cs(cell.n_cs());
        neighbours.push((format!("root index {index}"), builder.root_index(index).build()?));
    }
    for (name, other) in neighbours {
        let theirs: Vec<_> = Coverage::new(&other).roots().collect();
        let shared = list(Coverage::new(cell).roots().filter(|u| theirs.contains(u)));
        if other.length() == cell.length() && !shared.is_empty() {
            console.warn(format!("roots are shared with the neighbour ({name}): u = {shared}"));
        }
    }
    Ok(())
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
    let plot = Target::optional(arguments.plot.as_ref(), arguments.force)?;
    let setup = arguments.cell.setup(console)?;
    warn_of_neighbours(arguments, &setup.cell, console)?;

    let preambles = setup.cell.preambles().into_iter().enumerate();
    let rows = preambles.map(|(index, preamble)| row![index, preamble.u, preamble.shift]);
    let preambles = Table { columns: PREAMBLE_COLUMNS, rows: rows.collect() };
    let (mut text, mut object) = describe(&setup)?;
    text += &format!("\n{}\n{}", setup.table().text(), preamble_text(&preambles));
    object["preambles"] = preambles.json();

    if setup.schedule.is_some() || plot.is_some() {
        let schedule = setup.schedule()?;
        let pattern = Pattern::new(schedule, setup.has_valid_occasions)?;
        pattern.warn(console);
        let placed =
            setup.placed_schedule().inspect_err(|unknown| console.warn(unknown.to_string()));
        let occasions = pattern.table(placed.is_ok());
        text += &format!("\nOccasions, which repeat every {} ms\n", pattern.frames * 10);
        text += &occasions.text();
        object["period_frames"] = json!(pattern.frames);
        object["occasions"] = occasions.json();
        if let Some(plot) = plot {
            plot.write(&picture::draw(schedule, &pattern, placed.is_ok())?)?;
            if plot.is_stdout() {
                return Ok(());
            }
        }
    }
    object["settings"] = setup.table().json();
    if console.json { console.print_json(object) } else { output::print(&text) }
}
