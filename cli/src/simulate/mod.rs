//! `nrprach simulate`.

mod conformance;
mod curves;
mod trial;

use std::path::PathBuf;

use anyhow::Result;
use nrprach::sim::Channel;
use nrprach_tools::{channel, text::number_in};

use crate::{
    flags::{CellFlags, DetectorFlags},
    output::Console,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Run the 181 test points of TS 38.104 instead of one cell, and fail if any is missed
    #[arg(long, conflicts_with_all = ["CellFlags", "DetectorFlags", "Conditions"])]
    conformance: bool,
    /// Occasions at each SNR or test point
    #[arg(long, default_value_t = 1000, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    trials: u32,
    /// Fixes the noise and the fading
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write the curves as CSV, or the conformance table as Markdown
    #[arg(long, short, visible_alias = "csv", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    conditions: Conditions,
    #[command(flatten)]
    cell: CellFlags,
    #[command(flatten)]
    detector: DetectorFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Curves")]
struct Conditions {
    /// Draw the curves as SVG
    #[arg(long, visible_alias = "svg", value_name = "FILE")]
    plot: Option<PathBuf>,
    /// SNRs per subcarrier, repetition and antenna: a list, or FROM:STEP:TO [default: around the knee]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = snrs_db)]
    snr_db: Option<Snrs>,
    /// awgn, or a fading profile and its Doppler shift in Hz, such as tdlc300-100
    #[arg(long, default_value = "awgn", value_parser = channel::parse)]
    channel: Channel,
    /// The preambles' frequency offset
    #[arg(long, value_name = "HZ", default_value_t = 0.0, value_parser = number_in(-1e6..=1e6))]
    freq_offset_hz: f64,
    /// The preambles' delay [default: spread over the first half of the cell's range]
    #[arg(long, value_name = "US", value_parser = number_in(-1e3..=1e3))]
    delay_us: Option<f64>,
    /// The timing error that still counts as a detection [default: any]
    #[arg(long, value_name = "US", value_parser = number_in(0.0..=1e3))]
    tolerance_us: Option<f64>,
}

/// In rising order.
#[derive(Clone)]
struct Snrs(Vec<f64>);

fn snrs_db(text: &str) -> Result<Snrs, String> {
    let numbers = text.split([',', ':']).map(number_in(-100.0..=100.0));
    let mut values = numbers.collect::<Result<Vec<_>, _>>()?;
    if text.contains(':') {
        values = match values[..] {
            [from, step, to] if step >= 0.01 && to >= from => {
                let steps = 0..=((to - from) / step + 1e-9) as u32;
                steps.map(|i| ((from + f64::from(i) * step) * 1e6).round() / 1e6).collect()
            }
            _ => return Err("a range must rise, as FROM:STEP:TO, in steps of 0.01 or more".into()),
        };
    }
    values.sort_by(f64::total_cmp);
    Ok(Snrs(values))
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    if arguments.conformance {
        conformance::run(arguments, console)
    } else {
        curves::run(arguments, console)
    }
}
