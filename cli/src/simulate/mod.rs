//! `nrprach simulate`.

mod conformance;
mod trial;

use std::path::PathBuf;

use anyhow::Result;

use crate::output::Style;

#[derive(clap::Args)]
pub struct Arguments {
    /// Run the 181 test points of TS 38.104 instead of one cell, and fail if any is missed
    #[arg(long, required = true)]
    conformance: bool,
    /// Occasions at each SNR or test point
    #[arg(long, default_value_t = 1000, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    trials: u32,
    /// Fixes the noise and the fading
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write the curves as CSV, or the conformance table as Markdown
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments, style: Style) -> Result<()> {
    conformance::run(arguments, style)
}
