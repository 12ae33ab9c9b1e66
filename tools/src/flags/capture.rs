//! The flags that describe a recording.

use std::path::PathBuf;

use clap::{
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
    value_parser,
};

use crate::{
    capture::{Encoding, Options},
    cell::Start,
    text,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Capture")]
pub struct CaptureFlags {
    /// SigMF, .npy, raw samples, a fronthaul's pcap, or - for standard input. Several files are several antennas
    #[arg(required = true, value_name = "FILE", help_heading = None)]
    files: Vec<PathBuf>,
    /// How raw samples are stored [default: by the file's extension]
    #[arg(long, value_name = "FORMAT", value_parser = encoding())]
    sample_format: Option<Encoding>,
    /// The sample rate, such as 30.72e6 [default: from SigMF, or else from the configuration]
    #[arg(long, value_name = "HZ", value_parser = text::exact_rate_hz)]
    sample_rate: Option<f64>,
    /// The file has Q before I
    #[arg(long)]
    swap_iq: bool,
    /// How far the carrier's centre lies above the capture's. LTE's preambles need 7500 [default: from SigMF and the configuration, or else 0]
    #[arg(long, value_name = "HZ", value_parser = text::number_in(-1e9..=1e9))]
    freq_shift_hz: Option<f64>,
    #[command(flatten)]
    origin: OriginFlags,
    /// The sample at which that frame and subframe start, which may lie before the file [default: from SigMF, or else 0]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = value_parser!(i64).range(-(1 << 44)..1 << 44))]
    start_sample: Option<i64>,
    /// The input is cut on downlink timing, so preambles are early by this N_TA,offset, such as 25600
    #[arg(long, alias = "n-ta-offset", value_name = "TC", default_value_t = 0, value_parser = ta_offset_tc)]
    ta_offset: u32,
    /// The receiver's own delay, which is taken off every arrival
    #[arg(long, value_name = "US", default_value_t = 0.0, value_parser = text::number_in(-1e4..=1e4))]
    calibration_delay_us: f64,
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

/// Parses N_TA,offset, also as RRC writes it.
fn ta_offset_tc(text: &str) -> Result<u32, &'static str> {
    let tc = text.trim_start_matches('n').parse().ok();
    tc.filter(|tc| [0, 13_792, 25_600, 39_936].contains(tc))
        .ok_or("must be 0, 13792, 25600 or 39936; --calibration-delay-us takes any other time")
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
            assumed_format: None,
            sample_rate_hz: self.sample_rate,
            antennas,
            swap_iq: self.swap_iq,
            freq_shift_hz: self.freq_shift_hz,
            start: self.origin.start(),
            start_sample: self.start_sample,
            ta_offset_tc: self.ta_offset,
            calibration_delay_s: self.calibration_delay_us / 1e6,
        }
    }
}

impl OriginFlags {
    pub fn start(self) -> Start {
        Start { frame: self.frame, subframe: self.subframe }
    }
}
