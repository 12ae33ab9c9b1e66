//! Recorded samples: their formats and metadata.
//!
//! ```text
//! recording   opens one file as what it is: container, sigmf, archive, npy
//! stream      its bytes; encoding makes them samples
//! runs        the stretches between gaps, each with its timing and its tuning
//! resample    brings any rate to one that the demodulator takes
//! ```

mod archive;
mod container;
mod encoding;
mod npy;
mod recording;
mod resample;
mod runs;
mod segment;
pub mod sigmf;
mod stream;

use std::path::PathBuf;

use nrprach::{Complex32, schedule::Time};

use self::resample::TAPS;
pub(crate) use self::resample::{Resampler, working_rate_hz};
pub use self::{
    encoding::{Encoding, INT16_FULL_SCALE, swap_iq},
    recording::{Content, Recording},
    runs::{Run, fits},
    segment::Segment,
    stream::Stream,
};
use crate::{
    Notices,
    cell::{Setup, Start},
    error::{Context, Result, ensure},
};

/// The most antennas of one capture.
const MAX_ANTENNAS: u32 = 64;

/// What the user says about the files. It overrides their metadata.
#[derive(Clone, Default)]
pub struct Options {
    /// One for each antenna, or one for all. `-` is standard input.
    pub files: Vec<PathBuf>,
    pub sample_format: Option<Encoding>,
    /// What time samples are taken for if neither that nor the files give their format.
    pub assumed_format: Option<Encoding>,
    pub sample_rate_hz: Option<f64>,
    /// A configuration's count is the radio's, and need not be the files'.
    pub antennas: Option<u32>,
    pub swap_iq: bool,
    /// How far the carrier's centre lies above the capture's.
    pub freq_shift_hz: Option<f64>,
    pub start: Start,
    /// The sample at which `start` lies.
    pub start_sample: Option<i64>,
    /// N_TA,offset in T_c, if the input is cut on downlink timing.
    pub ta_offset_tc: u32,
    /// The receiver's own delay.
    pub calibration_delay_s: f64,
}

impl Options {
    /// How late a phone at no distance seems to be.
    pub fn delay_s(&self) -> f64 {
        self.calibration_delay_s - Time::from_tc(self.ta_offset_tc).seconds()
    }

    /// Opens each file as what it is. A pipe can be opened only once.
    pub fn recordings(&self, notices: &Notices) -> Result<Vec<Recording>> {
        ensure!(!self.files.is_empty(), "no file is given");
        self.files.iter().map(|path| Recording::open(path, notices)).collect()
    }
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
            swap_iq(&mut out[start..]);
        }
    }
}

/// Time samples from one or more antennas, at a rate that is a multiple of the PRACH's spacing.
/// Samples count at that rate from the start of the files, with nothing put into their gaps.
pub struct Capture {
    files: Vec<Recording>,
    /// How the files store their samples. [`layout`](Self::layout) is what reading gives.
    pub stored: Layout,
    pub rate_hz: u32,
    /// The files' own rate.
    pub recorded_rate_hz: f64,
    resampler: Option<Resampler>,
    /// One or more, in order.
    pub runs: Vec<Run>,
}

impl Capture {
    pub fn open(options: &Options, setup: &Setup, notices: &Notices) -> Result<Self> {
        Self::new(options.recordings(notices)?, options, setup, notices)
    }

    pub fn new(
        recordings: Vec<Recording>,
        options: &Options,
        setup: &Setup,
        notices: &Notices,
    ) -> Result<Self> {
        let files = recordings.into_iter().map(Recording::into_antennas);
        let mut files: Vec<_> = files.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        let (first, count) = (files.first().context("no file is given")?, files.len() as u32);
        let kind = |file: &Recording| (file.encoding, file.rate_hz, file.antennas);
        ensure!(
            files.iter().all(|other| kind(other) == kind(first)),
            "the files differ in sample format, rate or channels, but must be antennas of one capture"
        );
        let encoding = first.encoding_or(options.sample_format, notices).or(options.assumed_format).context(
            "the sample format is unknown; give --sample-format cf32 or ci16, or a file with that extension",
        )?;
        let stated_hz = options.sample_rate_hz.or(first.rate_hz);
        let recorded_rate_hz = stated_hz.or(setup.sample_rate_hz.map(f64::from));
        let recorded_rate_hz =
            recorded_rate_hz.context("the sample rate is unknown; give --sample-rate")?;
        if stated_hz.is_none() {
            notices.note(format!("taking the configuration's sample rate, {recorded_rate_hz} Hz"));
        }
        let antennas = options.antennas;
        let interleaved = first.antennas.or(antennas.map(|all| all / count)).unwrap_or(1);
        ensure!(
            antennas.is_none_or(|all| all == interleaved * count),
            "--antennas is {}, but there are {count} files of {} each",
            antennas.unwrap_or(0),
            interleaved.max(1)
        );
        let all = interleaved * count;
        ensure!(
            all <= MAX_ANTENNAS,
            "the files hold {all} antennas, but may hold 1 to {MAX_ANTENNAS}"
        );
        let stored =
            Layout { encoding, interleaved: interleaved as usize, swap_iq: options.swap_iq };

        let (rate_hz, resamples) = working_rate_hz(recorded_rate_hz, setup.cell.scs_hz());
        let step = if resamples { recorded_rate_hz / f64::from(rate_hz) } else { 1.0 };
        let planner = runs::Planner { options, setup, notices, recorded_rate_hz, step };
        let runs = planner.runs(&first.segments)?;
        for other in &files[1..] {
            ensure!(
                planner.breaks(&other.segments)? == planner.breaks(&first.segments)?,
                "the files have different gaps, but must be antennas of one capture"
            );
        }
        if resamples {
            notices.note(format!("resampling from {recorded_rate_hz} Hz to {rate_hz} Hz"));
            // Each read starts up to a filter's length before the end of the last.
            files.iter_mut().for_each(|file| file.stream.remember(2 * TAPS * stored.stride()));
        }
        let resampler = resamples.then(|| Resampler::new(step));
        Ok(Self { files, stored, rate_hz, recorded_rate_hz, resampler, runs })
    }

    pub fn files(&self) -> usize {
        self.files.len()
    }

    pub fn antennas(&self) -> usize {
        self.files.len() * self.stored.interleaved
    }

    /// Whether the files give their sample format, by metadata or by name.
    pub fn states_format(&self) -> bool {
        self.files[0].encoding.is_some()
    }

    /// What names a file, and measures the progress in it.
    pub fn stream(&self, file: usize) -> &Stream {
        &self.files[file].stream
    }

    /// How the bytes that [`read`](Self::read) gives become samples.
    pub fn layout(&self) -> Layout {
        match self.resampler {
            Some(_) => Layout { encoding: Encoding::Cf32, ..self.stored },
            None => self.stored,
        }
    }

    /// The files' own samples in one of the capture's.
    pub fn step(&self) -> f64 {
        self.resampler.as_ref().map_or(1.0, Resampler::step)
    }

    /// The samples in a second, exactly.
    pub fn exact_rate_hz(&self) -> f64 {
        self.recorded_rate_hz / self.step()
    }

    /// The run that holds a sample, or else the nearest.
    pub fn run_at(&self, sample: i64) -> &Run {
        &self.runs[self.runs.partition_point(|run| run.samples.start as i64 <= sample).max(1) - 1]
    }

    /// Fills `out` with `count` samples of a file's antennas, or with fewer at the end.
    pub fn read(&mut self, file: usize, first: u64, count: usize, out: &mut Vec<u8>) -> Result<()> {
        let stored = self.stored;
        let Some(resampler) = &self.resampler else {
            return self.files[file].read(first, count, stored.stride(), out);
        };
        let source = resampler.source(&(first..first + count as u64));
        let (start, length) = (source.start.max(0), (source.end - source.start) as usize);
        self.files[file].read(start as u64, (source.end - start) as usize, stored.stride(), out)?;
        let end =
            self.length(file).map_or(u64::MAX, |end| end.max(first)).min(first + count as u64);
        let mut samples = vec![Complex32::ZERO; (end - first) as usize * stored.interleaved];
        for antenna in 0..stored.interleaved {
            let mut recorded = vec![Complex32::ZERO; (start - source.start) as usize];
            stored.encoding.decode(out, antenna, stored.interleaved, &mut recorded);
            recorded.resize(length, Complex32::ZERO);
            let own = samples.iter_mut().skip(antenna).step_by(stored.interleaved);
            own.zip(resampler.run(first..end, &recorded)).for_each(|(sample, new)| *sample = new);
        }
        out.clear();
        Encoding::Cf32.encode(&samples, out);
        Ok(())
    }

    /// The first stored bytes of a file that are not all zero, and how many zero bytes lie well
    /// before them. Even a pipe can still be read from the end of those on.
    pub fn first_signal(&mut self, file: usize) -> Result<(u64, Vec<u8>)> {
        const PIECE: usize = 1 << 12;
        let (stride, file, mut bytes) = (self.stored.stride(), &mut self.files[file], Vec::new());
        file.stream.remember(8 * PIECE * stride);
        let mut first = 0;
        loop {
            file.read(first, PIECE, stride, &mut bytes)?;
            if bytes.is_empty() || bytes.iter().any(|&byte| byte != 0) {
                file.read(first, 4 * PIECE, stride, &mut bytes)?;
                return Ok((first.saturating_sub(PIECE as u64) * stride as u64, bytes));
            }
            first += PIECE as u64;
        }
    }

    /// The samples of each of a file's antennas, once its end is known.
    pub fn length(&self, file: usize) -> Option<u64> {
        let recorded =
            self.files[file].sample_bytes(self.stored.stride())? / self.stored.stride() as u64;
        Some((recorded as f64 / self.step()).ceil() as u64)
    }

    /// The samples of the shortest antenna, once the end is known. Warns of what is left over.
    pub fn samples(&self, notices: &Notices) -> Option<u64> {
        let stride = self.stored.stride() as u64;
        let sizes = self
            .files
            .iter()
            .filter_map(|file| Some((file.sample_bytes(stride as usize)?, &file.stream.name)));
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
        (0..self.files.len()).filter_map(|file| self.length(file)).min()
    }
}
