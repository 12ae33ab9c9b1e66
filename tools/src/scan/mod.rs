//! Finds preambles at any time, frequency and root, and says what disagrees with the cell.
//!
//! ```text
//! search    finds, in each block of time, the bands that hold a chirp, and its root
//! fit       gives each of them its edges in time and frequency, and its shift
//! diagnose  compares a burst with the cell
//! ```

mod diagnose;
mod fit;
mod grid;
mod search;

use nrprach::Complex32;
use rayon::prelude::*;

use self::grid::Grid;
pub use self::{
    diagnose::{Doctor, Finding, Verdict},
    fit::Burst,
};
use crate::{
    Error, Notices,
    capture::Capture,
    cell::Setup,
    detect::Request,
    error::{Context, Result, bail, ensure, invalid},
};

/// The least samples that are searched at once.
const SEGMENT_SAMPLES: usize = 1 << 20;

/// One antenna's samples around the blocks that are being searched. Beyond the file, they are zero.
pub struct Segment {
    pub first: i64,
    pub samples: Vec<Complex32>,
}

impl Segment {
    pub fn get(&self, start: i64, count: usize) -> &[Complex32] {
        &self.samples[(start - self.first) as usize..][..count]
    }
}

pub struct Scanner<'a> {
    pub capture: Capture,
    antenna: usize,
    cells: &'a [nrprach::Cell],
    pub doctor: Doctor<'a>,
    has_checked_byte_order: bool,
}

impl<'a> Scanner<'a> {
    pub fn open(
        request: &Request,
        antenna: usize,
        setup: &'a Setup,
        notices: &Notices,
    ) -> Result<Self> {
        let capture = Capture::open(&request.capture, setup, notices)?;
        ensure!(
            antenna < capture.antennas(),
            "--antenna is {antenna}, but the capture has 0 to {}",
            capture.antennas() - 1
        );
        Grid::new(setup.cells(), capture.rate_hz)?;
        let doctor = Doctor::new(setup, &capture, capture.runs[0].freq_shift_hz)?;
        Ok(Self { capture, antenna, cells: setup.cells(), doctor, has_checked_byte_order: false })
    }

    fn file(&self) -> usize {
        self.antenna / self.capture.layout().interleaved
    }

    /// Changes to the other byte order if the first samples that are not zero call for it.
    fn check_byte_order(&mut self, bytes: &[u8]) -> Result<()> {
        if self.has_checked_byte_order
            || self.capture.step() != 1.0
            || bytes.iter().all(|&byte| byte == 0)
        {
            return Ok(());
        }
        self.has_checked_byte_order = true;
        let stated = self.capture.stored.encoding;
        let likely = stated.likely_order(bytes).context(
            "the samples are not float32 in either byte order; try --sample-format ci16",
        )?;
        if likely != stated {
            self.capture.stored.encoding = likely;
            self.doctor.note_byte_order(likely);
        }
        Ok(())
    }

    /// Extends the segment to a sample.
    fn read(&mut self, segment: &mut Segment, end: i64, bytes: &mut Vec<u8>) -> Result<()> {
        let (stride, file, held) =
            (self.capture.layout().stride(), self.file(), segment.samples.len());
        let mut next = segment.first + held as i64;
        while next < end {
            let count = ((end - next) as usize).min((4 << 20) / stride);
            self.capture.read(file, next as u64, count, bytes)?;
            self.check_byte_order(bytes)?;
            let layout = self.capture.layout();
            layout.decode(bytes, self.antenna % layout.interleaved, &mut segment.samples);
            next += count as i64;
        }
        segment.samples.resize((end - segment.first) as usize, Complex32::ZERO);
        if let Some(bad) =
            segment.samples[held..].iter().position(|sample| !(..1e10).contains(&sample.l1_norm()))
        {
            let bad = segment.first + (held + bad) as i64;
            bail!("sample {bad} is not finite, or beyond 1e10; check --sample-format");
        }
        Ok(())
    }

    /// Searches the whole capture, and gives its samples.
    pub fn run<E: From<Error>>(
        &mut self,
        notices: &Notices,
        mut take: impl FnMut(&Burst, usize, Verdict, u64) -> Result<(), E>,
    ) -> Result<u64, E> {
        let grid = &Grid::new(self.cells, self.capture.rate_hz)?;
        let (hop, margin) = (grid.hop() as i64, grid.reach() as i64);
        let blocks = (SEGMENT_SAMPLES as i64 / hop).max(16);
        let mut segment =
            Segment { first: -margin, samples: vec![Complex32::ZERO; margin as usize] };
        let (mut bytes, mut seen, mut listed_until) = (Vec::new(), Vec::<Burst>::new(), i64::MIN);
        for start in (0..).step_by((blocks * hop) as usize) {
            let end = start + blocks * hop;
            segment.samples.drain(..(start - margin - segment.first) as usize);
            segment.first = start - margin;
            self.read(&mut segment, end + margin, &mut bytes)?;
            let stream = self.capture.stream(self.file());
            let total = self.capture.length(self.file()).map(|length| length as i64);
            let is_last = total.is_some_and(|total| total <= end);
            let position = stream.position();

            let starts = (start..end.min(total.unwrap_or(end))).step_by(hop as usize);
            let found = starts.collect::<Vec<_>>().into_par_iter().flat_map_iter(|block| {
                let sightings = search::block(grid, &segment, block);
                sightings.into_iter().filter_map(|sighting| fit::burst(grid, &segment, &sighting))
            });
            seen.extend(found.collect::<Vec<_>>());
            seen = fit::without_echoes(grid, seen);

            // Later blocks can still see a burst near the end, or one that overshadows it.
            let settled = if is_last { i64::MAX } else { end - 2 * margin };
            let due = seen.iter().filter(|burst| (listed_until..settled).contains(&burst.start));
            for burst in due {
                take(burst, self.doctor.root_index(burst.u), self.doctor.examine(burst), position)?;
            }
            if is_last {
                break;
            }
            listed_until = settled;
            seen.retain(|burst| burst.start >= settled - margin);
        }
        let samples = self.capture.samples(notices).unwrap_or(0);
        if samples == 0 {
            return Err(
                invalid!("{} holds no samples", self.capture.stream(self.file()).name).into()
            );
        }
        Ok(samples)
    }
}
