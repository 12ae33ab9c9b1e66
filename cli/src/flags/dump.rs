//! The flags that describe frequency-domain input.

use std::path::PathBuf;

use clap::value_parser;
use nrprach_tools::dump::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Frequency-domain input")]
pub struct DumpFlags {
    /// FILE holds subcarriers as [occasion][antenna][repetition][subcarrier]
    #[arg(long)]
    frequency_domain: bool,
    /// FILE is OCUDU's phy_rx_symbols_filename, and this log locates its occasions
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bfp", "guard", "symbol_subcarriers"])]
    ocudu_log: Option<PathBuf>,
    /// Symbols are O-RAN block floating point, with mantissas of so many bits [default: the configuration's]
    #[arg(long, value_name = "BITS", conflicts_with_all = ["sample_format", "swap_iq"])]
    #[arg(value_parser = value_parser!(u32).range(8..=16))]
    bfp: Option<Option<u32>>,
    /// The subcarriers before the sequence in each symbol [default: 0; with --bfp, the cell's k-bar]
    #[arg(long, value_name = "N")]
    guard: Option<u16>,
    /// The subcarriers of each symbol [default: the guard and the sequence; with --bfp, in whole PRBs]
    #[arg(long, value_name = "N")]
    symbol_subcarriers: Option<u16>,
}

impl DumpFlags {
    pub fn options(&self) -> Options {
        Options {
            frequency_domain: self.frequency_domain,
            ocudu_log: self.ocudu_log.clone(),
            bfp: self.bfp,
            guard: self.guard,
            symbol_subcarriers: self.symbol_subcarriers,
        }
    }
}
