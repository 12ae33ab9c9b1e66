//! A capture's time samples as an array.

use nrprach::{Complex32, Format};
use nrprach_tools::{
    capture::Capture,
    cell::{Given, Setup},
    flags::{CaptureFlags, CellFlags},
};
use pyo3::prelude::*;

use super::Call;
use crate::{
    arguments::{Int, Object, int, optional},
    arrays::array,
    error::Result,
    record::{list, record},
};

/// The samples of each antenna between two chances for Ctrl-C.
const BLOCK_SAMPLES: u64 = 1 << 16;

#[derive(clap::Args)]
struct Flags {
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    cell: CellFlags,
}

#[pyfunction]
pub fn read<'py>(call: Call<'py>, first: Int, count: Option<&Object<'py>>) -> Result<Object<'py>> {
    // No file is longer, and a sample's byte offset stays within 64 bits.
    let (first, most) =
        (u64::min(int!(first), 1 << 50), optional(count, "count")?.unwrap_or(u64::MAX));
    let (antennas, rate_hz, runs) = call.run(move |flags: Flags, notices, stop| {
        let mut settings = flags.cell.settings(notices)?;
        if settings.config_index.is_none() && settings.stack.is_none() {
            // The narrowest spacing, so that the fewest rates are resampled.
            settings.format.get_or_insert(Given::default_of(Format::F0, "nrprach"));
        }
        let (setup, options) =
            (Setup::new(settings, notices)?, flags.capture.options(flags.cell.antennas));
        let mut capture = Capture::open(&options, &setup, notices)?;
        let (layout, mut bytes) = (capture.layout(), Vec::new());
        let mut antennas = vec![Vec::<Complex32>::new(); capture.antennas()];
        for done in (0..most).step_by(BLOCK_SAMPLES as usize) {
            stop.check()?;
            let wanted = BLOCK_SAMPLES.min(most - done) as usize;
            for (file, own) in antennas.chunks_mut(layout.interleaved).enumerate() {
                capture.read(file, first + done, wanted, &mut bytes)?;
                for (antenna, samples) in own.iter_mut().enumerate() {
                    samples.try_reserve(wanted)?;
                    layout.decode(&bytes, antenna, samples);
                }
            }
            if antennas.iter().any(|samples| samples.len() < done as usize + wanted) {
                capture.samples(notices);
                break;
            }
        }
        Ok((antennas, capture.rate_hz, capture.runs))
    })?;
    let (py, len) = (call.py(), antennas.iter().map(Vec::len).min().unwrap_or(0));
    let shape = [antennas.len(), len];
    let runs = list(py, runs, |run| {
        record!(
            py,
            "nrprach.tools",
            Run {
                first_sample: run.samples.start,
                frame: run.start.frame,
                subframe: run.start.subframe,
                start_sample: run.start_sample,
                lost_s: run.lost_s,
                freq_shift_hz: run.freq_shift_hz,
            }
        )
    })?;
    record!(
        py,
        "nrprach.tools",
        Capture {
            samples: array(
                py,
                &shape,
                antennas.into_iter().flat_map(|all| all.into_iter().take(len))
            )?,
            sample_rate_hz: rate_hz,
            runs: runs,
            notes: &call.notes,
        }
    )
}
