//! The flags that describe a recording.

use std::path::PathBuf;

use clap::{
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
    value_parser,
};
use nrprach_tools::{
    capture::{Encoding, Options},
    cell::Start,
    text,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Capture")]
pub struct CaptureFlags {
    /// SigMF, raw samples, or - for standard input. Several files are several antennas
    #[arg(required = true, value_name = "FILE", help_heading = None)]
    files: Vec<PathBuf>,
    /// How raw samples are stored [default: by the file's extension]
    #[arg(long, value_name = "FORMAT", value_parser = encoding())]
    sample_format: Option<Encoding>,
    /// The sample rate, such as 30.72e6 [default: from SigMF, or else from the configuration]
    #[arg(long, value_name = "HZ", value_parser = text::sample_rate_hz)]
    sample_rate: Option<u32>,
    /// The file has Q before I
    #[arg(long)]
    swap_iq: bool,
    /// How far the carrier's centre lies above the capture's. LTE's preambles need 7500
    #[arg(long, value_name = "HZ", default_value_t = 0.0, value_parser = text::number_in(-1e9..=1e9))]
    freq_shift_hz: f64,
    #[command(flatten)]
    origin: OriginFlags,
    /// The sample at which that frame and subframe start, which may lie before the file
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = value_parser!(i64).range(-(1 << 44)..1 << 44))]
    start_sample: i64,
}

/// The subframe at which a file starts.
#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Frame timing")]
pub struct OriginFlags {
    /// The system frame number at the start of the file [default: 0]
    #[arg(long, value_name = "SFN", value_parser = value_parser!(u32).range(0..1024))]
    frame: Option<u32>,
    /// The subframe at the start of the file [default: 0]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..10))]
    subframe: Option<u32>,
}

/// Parses `--sample-format`.
pub fn encoding() -> impl TypedValueParser<Value = Encoding> {
    let values = Encoding::ALL.iter().map(|encoding| {
        let aliases = encoding.names()[1..].iter().copied();
        PossibleValue::new(encoding.name()).aliases(aliases).help(encoding.description())
    });
    PossibleValuesParser::new(values).try_map(|name| Encoding::named(&name).ok_or("is unknown"))
}

impl CaptureFlags {
    pub fn options(&self, antennas: Option<u32>) -> Options {
        Options {
            files: self.files.clone(),
            sample_format: self.sample_format,
            sample_rate_hz: self.sample_rate,
            antennas,
            swap_iq: self.swap_iq,
            freq_shift_hz: self.freq_shift_hz,
            start: self.origin.start(),
            start_sample: self.start_sample,
        }
    }
}

impl OriginFlags {
    pub fn start(self) -> Start {
        Start { frame: self.frame, subframe: self.subframe }
    }
}
