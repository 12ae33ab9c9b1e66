//! Recorded samples: their formats and metadata.

mod encoding;
pub mod sigmf;
mod stream;

use std::path::PathBuf;

use nrprach::Complex32;

use self::sigmf::Recording;
use crate::{
    Notices,
    cell::{Origin, Setup, Start},
    error::{Context, Result, ensure},
};

pub use self::{
    encoding::{Encoding, INT16_FULL_SCALE},
    stream::Stream,
};

/// What the user says about the files. It overrides their metadata.
#[derive(Clone, Default)]
pub struct Options {
    /// One for each antenna, or one for all. `-` is standard input.
    pub files: Vec<PathBuf>,
    pub sample_format: Option<Encoding>,
    pub sample_rate_hz: Option<u32>,
    /// A configuration's count is the radio's, and need not be the files'.
    pub antennas: Option<u32>,
    pub swap_iq: bool,
    /// How far the carrier's centre lies above the capture's.
    pub freq_shift_hz: f64,
    pub start: Start,
    /// The sample at which `start` lies.
    pub start_sample: i64,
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

impl Capture {
    pub fn open(options: &Options, setup: &Setup, notices: &Notices) -> Result<Self> {
        ensure!(!options.files.is_empty(), "no file is given");
        let antennas = options.antennas;
        let recordings = options.files.iter().map(|path| Recording::of(path, notices));
        let recordings = recordings.collect::<Result<Vec<_>>>()?;
        let (first, files) = (&recordings[0], recordings.len() as u32);
        let kind =
            |recording: &Recording| (recording.encoding, recording.rate_hz, recording.antennas);
        ensure!(
            recordings.iter().all(|other| kind(other) == kind(first)),
            "the files differ in sample format, rate or channels, but must be antennas of one capture"
        );
        let encoding = options.sample_format.or(first.encoding).context(
            "the sample format is unknown; give --sample-format cf32 or ci16, or a file with that extension",
        )?;
        let rate_hz = options.sample_rate_hz.or(first.rate_hz).or(setup.sample_rate_hz);
        let rate_hz = rate_hz.context("the sample rate is unknown; give --sample-rate")?;
        if options.sample_rate_hz.or(first.rate_hz).is_none() {
            notices.note(format!("taking the configuration's sample rate, {rate_hz} Hz"));
        }
        let interleaved = first.antennas.or(antennas.map(|all| all / files)).unwrap_or(1);
        ensure!(
            antennas.is_none_or(|all| all == interleaved * files),
            "--antennas is {}, but there are {files} files of {} each",
            antennas.unwrap_or(0),
            interleaved.max(1)
        );
        let origin = Start {
            frame: options.start.frame.or(first.origin.frame),
            subframe: options.start.subframe.or(first.origin.subframe),
        };
        if setup.schedule.is_some() && origin.frame.is_none() {
            let Origin { subframe, sample, .. } = origin.at(options.start_sample);
            notices.note(format!(
                "taking sample {sample} as the start of frame 0, subframe {subframe}"
            ));
        }
        let streams =
            recordings.iter().map(|recording| Stream::open(&recording.data, recording.margins));
        Ok(Self {
            streams: streams.collect::<Result<_>>()?,
            layout: Layout {
                encoding,
                interleaved: interleaved as usize,
                swap_iq: options.swap_iq,
            },
            rate_hz,
            origin: origin.at(options.start_sample),
        })
    }

    pub fn antennas(&self) -> usize {
        self.streams.len() * self.layout.interleaved
    }

    /// The samples per antenna, once the end is known. Warns of what is left over.
    pub fn samples(&self, notices: &Notices) -> Option<u64> {
        let stride = self.layout.stride() as u64;
        let sizes = self.streams.iter().filter_map(|stream| Some((stream.size()?, &stream.name)));
        let least = sizes.clone().map(|(size, _)| size / stride).min()?;
        for (size, name) in sizes {
            if size / stride > least {
                notices.warn(format!("{name} is longer than another antenna's {least} samples"));
            } else if size % stride != 0 {
                let bytes = size % stride;
                notices
                    .warn(format!("{name} ends in a truncated sample, {bytes} of {stride} bytes"));
            }
        }
        Some(least)
    }
}
