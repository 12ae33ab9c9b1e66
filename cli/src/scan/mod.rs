//! `nrprach scan`.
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

use anyhow::{Context, Result, ensure};
use nrprach::Complex32;
use rayon::prelude::*;
use serde_json::json;

use self::{diagnose::Doctor, fit::Burst, grid::Grid};
use crate::{
    capture::{self, Capture, CaptureFlags},
    cell::CellFlags,
    output::{
        Console, counted,
        table::{Column, Listing, row},
    },
};

/// The least samples that are searched at once.
const SEGMENT_SAMPLES: usize = 1 << 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// Which antenna to search, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    antenna: usize,
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    cell: CellFlags,
}

const COLUMNS: &[Column] = &[
    Column("time_s", "Time, s", 6),
    Column("start_sample", "First sample", 0),
    Column("first_subcarrier", "Subcarrier", 0),
    Column("freq_offset_hz", "Offset, Hz", 0),
    Column("u", "u", 0),
    Column("root_index", "Root index", 0),
    Column("shift", "Shift", 1),
    Column("power_db", "Power, dB", 1),
    Column("correlation", "Correlation", 2),
    Column("index", "Index", 0),
    Column("disagrees", "Disagrees", 12),
];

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

struct Scanner<'a> {
    capture: Capture,
    antenna: usize,
    grid: &'a Grid,
    doctor: Doctor<'a>,
    listing: Listing<'a>,
    has_checked_byte_order: bool,
}

impl Scanner<'_> {
    fn file(&self) -> usize {
        self.antenna / self.capture.layout.interleaved
    }

    /// Changes to the other byte order if the first samples that are not zero call for it.
    fn check_byte_order(&mut self, bytes: &[u8]) -> Result<()> {
        if self.has_checked_byte_order || bytes.iter().all(|&byte| byte == 0) {
            return Ok(());
        }
        self.has_checked_byte_order = true;
        let stated = self.capture.layout.encoding;
        let likely = stated.likely_order(bytes).context(
            "the samples are not float32 in either byte order; try --sample-format ci16",
        )?;
        if likely != stated {
            self.capture.layout.encoding = likely;
            self.doctor.note_byte_order(likely);
        }
        Ok(())
    }

    /// Extends the segment to a sample.
    fn read(&mut self, segment: &mut Segment, end: i64, bytes: &mut Vec<u8>) -> Result<()> {
        let (stride, file, held) =
            (self.capture.layout.stride(), self.file(), segment.samples.len());
        let mut next = segment.first + held as i64;
        while next < end {
            let count = ((end - next) as usize).min((4 << 20) / stride);
            self.capture.streams[file].read(next as u64 * stride as u64, count * stride, bytes)?;
            self.check_byte_order(bytes)?;
            let layout = self.capture.layout;
            layout.decode(bytes, self.antenna % layout.interleaved, &mut segment.samples);
            next += count as i64;
        }
        segment.samples.resize((end - segment.first) as usize, Complex32::ZERO);
        if let Some(bad) =
            segment.samples[held..].iter().position(|sample| !(..1e10).contains(&sample.l1_norm()))
        {
            let bad = segment.first + (held + bad) as i64;
            anyhow::bail!("sample {bad} is not finite, or beyond 1e10; check --sample-format");
        }
        Ok(())
    }

    /// Searches the whole capture, and gives its samples.
    fn run(&mut self, console: &Console) -> Result<u64> {
        let (grid, bar) = (self.grid, capture::progress(&self.capture.streams[self.file()]));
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
            let stream = &self.capture.streams[self.file()];
            let total =
                stream.size().map(|size| (size / self.capture.layout.stride() as u64) as i64);
            let is_last = total.is_some_and(|total| total <= end);
            bar.set_position(stream.position());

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
            let rows = due.map(|burst| {
                let (rate, scs) = (f64::from(self.capture.rate_hz), f64::from(grid.cell.scs_hz()));
                let verdict = self.doctor.examine(burst);
                row![
                    burst.start as f64 / rate,
                    burst.start,
                    burst.first_subcarrier,
                    burst.offset * scs,
                    burst.u,
                    self.doctor.root_index(burst.u),
                    burst.shift,
                    10.0 * burst.power.log10(),
                    burst.correlation,
                    verdict.index,
                    verdict.disagreements,
                ]
            });
            let rows: Vec<_> = rows.collect();
            self.listing.extend(rows, &bar)?;
            if is_last {
                break;
            }
            listed_until = settled;
            seen.retain(|burst| burst.start >= settled - margin);
        }
        let samples = self.capture.samples(console).unwrap_or(0);
        ensure!(samples > 0, "{} holds no samples", self.capture.streams[self.file()].name);
        Ok(samples)
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = arguments.cell.setup(console)?;
    let capture = Capture::open(&arguments.capture, arguments.cell.antennas, &setup, console)?;
    let (antenna, rate_hz) = (arguments.antenna, capture.rate_hz);
    ensure!(
        antenna < capture.antennas(),
        "--antenna is {antenna}, but the capture has 0 to {}",
        capture.antennas() - 1
    );
    if setup.schedule.is_some() {
        setup.note_defaults(console);
    }
    let grid = Grid::new(setup.cells(), rate_hz)?;
    let mut scanner = Scanner {
        doctor: Doctor::new(&setup, &capture, arguments.capture.freq_shift_hz)?,
        listing: Listing::new(console, "bursts", COLUMNS),
        capture,
        antenna,
        grid: &grid,
        has_checked_byte_order: false,
    };
    let outcome = scanner.run(console);

    let Scanner { listing, doctor, .. } = scanner;
    let seconds = outcome.as_ref().map_or(0.0, |&samples| samples as f64 / f64::from(rate_hz));
    let (findings, limits) = (doctor.findings(), doctor.limits(listing.count));
    let (format, length, scs_hz) = (setup.cell.format(), setup.cell.length(), setup.cell.scs_hz());
    let mut text = format!(
        "{} of format {format}, with {length} subcarriers of {} kHz, in {seconds:.6} s\n",
        counted(listing.count, "burst"),
        f64::from(scs_hz) / 1e3
    );
    if listing.count > 0 && findings.is_empty() && setup.schedule.is_some() {
        text += "Nothing disagrees with the configuration.\n";
    }
    text.extend(findings.iter().map(|finding| format!("{}: {}\n", finding.kind, finding.message)));
    text.extend(limits.iter().map(|limit| format!("note: {limit}\n")));
    let findings = findings
        .iter()
        .map(|f| json!({ "kind": f.kind, "bursts": f.bursts, "message": f.message }));
    let summary = json!({
        "format": format.name(),
        "length": length,
        "scs_hz": scs_hz,
        "duration_s": seconds,
        "findings": findings.collect::<Vec<_>>(),
        "notes": limits,
    });
    listing.finish(outcome.map(drop), &text, summary)
}
