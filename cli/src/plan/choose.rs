//! `nrprach plan --range-km`.

use anyhow::Result;
use nrprach_tools::{
    choose::{Candidate, Choice, Needs, choose},
    plan::list,
    wording::counted,
};

use crate::{
    flags::CellFlags,
    output::{
        self, Console,
        table::{Column, Row, Table, row},
    },
};

/// The flags of `plan` that describe one given cell, and mean nothing to a choice.
#[rustfmt::skip]
const OF_A_GIVEN_CELL: [&str; 20] = [
    "plot", "neighbour", "neighbour_root_index", "config", "cell", "table", "config_index",
    "carrier_scs", "carrier_prbs", "bandwidth", "bwp", "freq_start", "fdm", "zcz", "restricted_set",
    "tdd", "ssb_positions", "ssb_per_occasion", "response_window", "antennas",
];

#[derive(clap::Args)]
#[command(next_help_heading = "Choosing a cell")]
#[group(requires = "range_km", conflicts_with_all = OF_A_GIVEN_CELL)]
pub struct ChoiceFlags {
    /// List the formats, sets and zcz of --band that reach this far. --format, --prach-scs and --length narrow the list
    #[arg(long, value_name = "KM", requires = "band", allow_negative_numbers = true)]
    range_km: Option<f64>,
    /// The phones' top speed [default: 0]
    #[arg(long, value_name = "KMH", allow_negative_numbers = true)]
    speed_kmh: Option<f64>,
    /// Give this many cells roots of their own, from --root-index on [default: 1]
    #[arg(long, value_name = "N")]
    cells: Option<usize>,
    /// How long after the first path the last one comes [default: 2.595, and 0.29 in FR2]
    #[arg(long, value_name = "US", allow_negative_numbers = true)]
    delay_spread_us: Option<f64>,
}

impl ChoiceFlags {
    /// `None` unless a choice is asked for.
    pub fn needs(&self, cell: &CellFlags) -> Option<Needs> {
        let usual = Needs::new(cell.band?, self.range_km?, self.speed_kmh.unwrap_or(0.0));
        Some(Needs {
            cells: self.cells.unwrap_or(usual.cells),
            root_index: cell.root_index.unwrap_or(usual.root_index),
            delay_spread_us: self.delay_spread_us,
            format: cell.format,
            scs_hz: cell.prach_scs_hz(),
            length: cell.length.map(|length| length as usize),
            ..usual
        })
    }
}

const SERVING_COLUMNS: &[Column] = &[
    Column("format", "Format", 0),
    Column("scs_khz", "kHz", 0),
    Column("restricted_set", "Set", 0),
    Column("zcz", "zcz", 0),
    Column("n_cs", "N_CS", 0),
    Column("range_km", "Range, km", 2),
    Column("max_speed_kmh", "Speed, km/h", 0),
    Column("roots", "Roots a cell", 0),
    Column("max_cells", "Cells", 0),
    Column("config_indexes", "Config index", 0),
    Column("root_indexes", "Root index", 0),
];

const FAILING_COLUMNS: &[Column] = &[
    Column("format", "Format", 0),
    Column("scs_khz", "kHz", 0),
    Column("restricted_set", "Set", 0),
    Column("reason", "Why not", 0),
];

fn span(first: impl ToString, last: impl ToString) -> String {
    let (first, last) = (first.to_string(), last.to_string());
    if first == last { first } else { format!("{first}-{last}") }
}

fn kind(candidate: &Candidate) -> Row {
    let khz = f64::from(candidate.scs_hz) / 1e3;
    row![candidate.format_name(), khz.to_string(), candidate.restricted_set.to_string()]
}

fn serving_row(c: &Candidate) -> Row {
    let counts = c.cells.iter().map(|cell| cell.roots.len());
    let runs = c.config_indexes.chunk_by(|a, b| a + 1 == *b);
    let figures = row![
        c.zcz,
        c.n_cs,
        c.range_km,
        c.max_speed_kmh.floor(),
        span(counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)),
        c.max_cells,
        runs.map(|run| span(run[0], run[run.len() - 1])).collect::<Vec<_>>().join(" "),
        list(c.cells.iter().map(|cell| cell.root_index)),
    ];
    [kind(c), figures].concat()
}

fn text(needs: &Needs, choice: &Choice) -> String {
    let mut text = format!(
        "{} km is a round trip of {:.2} us, and the delay spread adds {:.2} us\n\
         {} km/h is a frequency offset of {:.0} Hz at {} MHz, the top of the uplink of n{}\n\n",
        needs.range_km,
        choice.round_trip_us,
        choice.delay_spread_us,
        needs.speed_kmh,
        choice.freq_offset_hz,
        choice.uplink_hz / 1e6,
        needs.band,
    );
    let (serving, failing): (Vec<_>, Vec<_>) = choice.candidates.iter().partition(|c| c.serves());
    if serving.is_empty() {
        text += "Nothing serves\n";
    } else {
        let rows = serving.into_iter().map(serving_row).collect();
        text += &format!("These serve {}\n", counted(needs.cells as u64, "cell"));
        text += &Table { columns: SERVING_COLUMNS, rows }.text();
    }
    if !failing.is_empty() {
        let rows = failing.into_iter().map(|c| [kind(c), row![c.reason()]].concat()).collect();
        text += &format!("\n{}", Table { columns: FAILING_COLUMNS, rows }.text());
    }
    text
}

pub fn run(needs: &Needs, console: &Console) -> Result<()> {
    let choice = choose(needs)?;
    if console.json {
        console.print_json(choice.to_json())
    } else {
        output::print(&text(needs, &choice))
    }
}
