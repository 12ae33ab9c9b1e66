//! The flags that describe frequency-domain input.

use std::path::PathBuf;

use clap::{builder::TypedValueParser, value_parser};

use crate::{
    dump::Options,
    fronthaul::{self, Address, MAX_WIDTH},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Frequency-domain input")]
pub struct DumpFlags {
    /// FILE holds subcarriers as [occasion][antenna][repetition][subcarrier]
    #[arg(long)]
    frequency_domain: bool,
    /// FILE is OCUDU's phy_rx_symbols_filename, and this log locates its occasions
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bfp", "uncompressed", "guard", "symbol_subcarriers"])]
    ocudu_log: Option<PathBuf>,
    /// Symbols are O-RAN block floating point, with mantissas of so many bits [default: the configuration's]
    #[arg(long, value_name = "BITS", conflicts_with = "sample_format", value_parser = width())]
    bfp: Option<Option<u32>>,
    /// Symbols are O-RAN's uncompressed PRBs, with values of so many bits
    #[arg(long, value_name = "BITS", conflicts_with_all = ["sample_format", "bfp"], value_parser = width())]
    uncompressed: Option<u32>,
    /// The subcarriers before the sequence in each symbol [default: 0; in PRBs, the cell's k-bar]
    #[arg(long, value_name = "N")]
    guard: Option<u16>,
    /// The subcarriers of each symbol [default: the guard and the sequence; with --bfp or --uncompressed, in whole PRBs]
    #[arg(long, value_name = "N")]
    symbol_subcarriers: Option<u16>,
    /// The PRACH's streams in a packet capture [default: those that its requests or filters mark]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = eaxc)]
    eaxc: Vec<u16>,
    /// The Ethernet address of the RU to read in a packet capture [default: the first that answers]
    #[arg(long, value_name = "MAC")]
    ru_address: Option<Address>,
}

/// Parses the bits of I and of Q.
pub fn width() -> impl TypedValueParser<Value = u32> {
    value_parser!(u32).range(1..=MAX_WIDTH.into())
}

/// Parses a stream's id, which RUs' manuals often give in hexadecimal.
pub fn eaxc(text: &str) -> Result<u16, &'static str> {
    let id = text.strip_prefix("0x").map_or(text.parse(), |hex| u16::from_str_radix(hex, 16));
    id.map_err(|_| "must be 0 to 65535, or 0x0 to 0xffff")
}

impl DumpFlags {
    pub fn options(&self) -> Options {
        Options {
            frequency_domain: self.frequency_domain,
            ocudu_log: self.ocudu_log.clone(),
            bfp: self.bfp,
            uncompressed: self.uncompressed,
            guard: self.guard,
            symbol_subcarriers: self.symbol_subcarriers,
        }
    }

    pub fn fronthaul(&self) -> fronthaul::Options {
        fronthaul::Options { eaxc: self.eaxc.clone(), ru_address: self.ru_address }
    }
}
