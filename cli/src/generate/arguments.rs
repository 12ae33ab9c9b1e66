//! The flags of `nrprach generate`.

use std::path::PathBuf;

use crate::flags::{CellFlags, FronthaulFlags, WaveformFlags};

#[derive(clap::Args)]
#[command(after_help = "A list gives one value for each preamble, or one for all.")]
pub struct Arguments {
    /// NAME.cf32 or NAME.ci16 for raw samples, NAME.pcap or NAME.pcapng for a fronthaul, - for standard output, and any other name for SigMF
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    pub(super) force: bool,
    #[command(flatten)]
    pub(super) waveform: WaveformFlags,
    #[command(flatten)]
    pub(super) cell: CellFlags,
    #[command(flatten)]
    pub(super) fronthaul: FronthaulFlags,
}
