//! How far and how fast a phone may be in a cell, as the detector has it.

use nrprach::{Cell, Complex32, Detector, DetectorOptions, Format, Samples, schedule::Coverage};

use crate::Result;

const MAX_LENGTH: usize = 1151;

/// How far an offset may lie from the last whole subcarrier that has a window. At 0.5 the alias
/// beyond is as strong as the peak. At 0.4 it is 3.5 dB weaker, and the peak has lost 2.4 dB.
const OFFSET_MARGIN: f64 = 0.4;

/// A detector that is only asked for its windows.
pub(super) struct Gauge {
    detector: Detector,
    silence: Vec<Complex32>,
}

impl Gauge {
    pub fn new() -> Result<Self> {
        let mut options = DetectorOptions::default();
        (options.max_ports, options.max_length) = (1, Some(MAX_LENGTH));
        // All windows are alike.
        options.preamble_count = Some(1);
        let detector = Detector::new(&Cell::builder(Format::F0).build()?, &options)?;
        Ok(Self { detector, silence: vec![Complex32::ZERO; MAX_LENGTH] })
    }

    /// The radius within which a phone's last path lies in its window, or 0. The phone may be as
    /// late as the detector lets it be early.
    pub fn range_km(&mut self, cell: &Cell, delay_spread_s: f64) -> Result<f64> {
        self.detector.set_cell(cell)?;
        let report = self.detector.detect(&Samples::new(&self.silence[..cell.length()], 1, 1))?;
        let round_trip_s = report.max_delay_s + report.min_delay_s - delay_spread_s;
        if round_trip_s <= 0.0 {
            return Ok(0.0);
        }
        let coverage = Coverage::new(cell);
        Ok(coverage.range_m(coverage.max_delay_s() - round_trip_s)? / 1e3)
    }
}

/// The largest frequency offset at which a preamble keeps its index and its delay.
pub(super) fn max_offset_hz(cell: &Cell) -> f64 {
    let scs_hz = f64::from(cell.scs_hz());
    let has_window = |subcarriers: &u32| {
        let mut options = DetectorOptions::default();
        options.max_freq_offset_hz = Some(f64::from(*subcarriers) * scs_hz);
        Detector::check(cell, &options).is_ok()
    };
    ((1..).take_while(has_window).count() as f64 + OFFSET_MARGIN) * scs_hz
}
