//! Recorded samples: their flags, formats and metadata.

mod encoding;
pub mod sigmf;
mod stream;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use indicatif::ProgressBar;
use nrprach::Complex32;

use self::sigmf::Recording;
pub use self::{
    encoding::{Encoding, INT16_FULL_SCALE},
    stream::Stream,
};
use crate::{
    cell::{Origin, OriginFlags, Setup},
    output::{self, Console},
    text,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Capture")]
pub struct CaptureFlags {
    /// SigMF, raw samples, or - for standard input. Several files are several antennas
    #[arg(required = true, value_name = "FILE", help_heading = None)]
    pub files: Vec<PathBuf>,
    /// How raw samples are stored [default: by the file's extension]
    #[arg(long, value_name = "FORMAT")]
    pub sample_format: Option<Encoding>,
    /// The sample rate, such as 30.72e6 [default: from SigMF, or else from the configuration]
    #[arg(long, value_name = "HZ", value_parser = text::sample_rate_hz)]
    sample_rate: Option<u32>,
    /// The file has Q before I
    #[arg(long)]
    pub swap_iq: bool,
    /// How far the carrier's centre lies above the capture's. LTE's preambles need 7500
    #[arg(long, value_name = "HZ", default_value_t = 0.0, value_parser = text::number_in(-1e9..=1e9))]
    pub freq_shift_hz: f64,
    #[command(flatten)]
    pub origin: OriginFlags,
    /// The sample at which that frame and subframe start, which may lie before the file
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = value_parser!(i64).range(-(1 << 44)..1 << 44))]
    start_sample: i64,
}

/// How the bytes of a capture's files become samples.
#[derive(Clone, Copy)]
pub struct Layout {
    pub encoding: Encoding,
    /// The antennas that each file interleaves, sample by sample.
    pub interleaved: usize,
    pub swap_iq: bool,
}

impl Layout {
    /// The bytes of one instant in one file.
    pub fn stride(self) -> usize {
        self.encoding.bytes() * self.interleaved
    }

    /// Appends one of a file's antennas to `out`.
    pub fn decode(self, bytes: &[u8], antenna: usize, out: &mut Vec<Complex32>) {
        let start = out.len();
        self.encoding.decode(bytes, antenna, self.interleaved, out);
        if self.swap_iq {
            encoding::swap(&mut out[start..]);
        }
    }
}

/// Time samples from one or more antennas.
pub struct Capture {
    pub streams: Vec<Stream>,
    pub layout: Layout,
    pub rate_hz: u32,
    pub origin: Origin,
}

/// A bar over a stream's bytes.
pub fn progress(stream: &Stream) -> ProgressBar {
    output::progress(stream.size())
}

impl Capture {
    /// `antennas` is the flag's value. A configuration's is the radio's, and need not be the file's.
    pub fn open(
        flags: &CaptureFlags,
        antennas: Option<u32>,
        setup: &Setup,
        console: &Console,
    ) -> Result<Self> {
        let recordings = flags.files.iter().map(|path| Recording::of(path, console));
        let recordings = recordings.collect::<Result<Vec<_>>>()?;
        let (first, files) = (&recordings[0], recordings.len() as u32);
        let kind =
            |recording: &Recording| (recording.encoding, recording.rate_hz, recording.antennas);
        ensure!(
            recordings.iter().all(|other| kind(other) == kind(first)),
            "the files differ in sample format, rate or channels, but must be antennas of one capture"
        );
        let encoding = flags.sample_format.or(first.encoding).context(
            "the sample format is unknown; give --sample-format cf32 or ci16, or a file with that extension",
        )?;
        let rate_hz = flags.sample_rate.or(first.rate_hz).or(setup.sample_rate_hz);
        let rate_hz = rate_hz.context("the sample rate is unknown; give --sample-rate")?;
        if flags.sample_rate.or(first.rate_hz).is_none() {
            console.note(&format!("taking the configuration's sample rate, {rate_hz} Hz"));
        }
        let interleaved = first.antennas.or(antennas.map(|all| all / files)).unwrap_or(1);
        ensure!(
            antennas.is_none_or(|all| all == interleaved * files),
            "--antennas is {}, but there are {files} files of {} each",
            antennas.unwrap_or(0),
            interleaved.max(1)
        );
        let origin = OriginFlags {
            frame: flags.origin.frame.or(first.origin.frame),
            subframe: flags.origin.subframe.or(first.origin.subframe),
        };
        if setup.schedule.is_some() && origin.frame.is_none() {
            let Origin { subframe, sample, .. } = origin.at(flags.start_sample);
            console.note(&format!(
                "taking sample {sample} as the start of frame 0, subframe {subframe}"
            ));
        }
        let streams =
            recordings.iter().map(|recording| Stream::open(&recording.data, recording.margins));
        Ok(Self {
            streams: streams.collect::<Result<_>>()?,
            layout: Layout { encoding, interleaved: interleaved as usize, swap_iq: flags.swap_iq },
            rate_hz,
            origin: origin.at(flags.start_sample),
        })
    }

    pub fn antennas(&self) -> usize {
        self.streams.len() * self.layout.interleaved
    }

    /// The samples per antenna, once the end is known. Warns of what is left over.
    pub fn samples(&self, console: &Console) -> Option<u64> {
        let stride = self.layout.stride() as u64;
        let sizes = self.streams.iter().filter_map(|stream| Some((stream.size()?, &stream.name)));
        let least = sizes.clone().map(|(size, _)| size / stride).min()?;
        for (size, name) in sizes {
            if size / stride > least {
                console.warn(format!("{name} is longer than another antenna's {least} samples"));
            } else if size % stride != 0 {
                let bytes = size % stride;
                console
                    .warn(format!("{name} ends in a truncated sample, {bytes} of {stride} bytes"));
            }
        }
        Some(least)
    }
}
