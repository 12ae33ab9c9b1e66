//! The detector's options, as a user gives them.

use nrprach::{Cell, Detector, DetectorOptions};

use crate::{Error, Result};

/// A capture has thousands of occasions, so the library's 0.1% would litter the list.
const FALSE_ALARM_RATE: f64 = 1e-6;

/// A recording has no deadline, so the detector gets the most that it takes.
pub(super) const MAX_WORK_LIMIT: f64 = 1000.0;

/// The library's names for the options, and their flags.
const OPTION_FLAGS: &[(&str, &str)] = &[
    ("false_alarm_rate", "--false-alarm-rate"),
    ("max_freq_offset_hz", "--max-freq-offset-hz"),
    ("early_margin_s", "--early-margin-us"),
    ("work_limit", "--work-limit"),
];

/// `None` is the default.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    pub false_alarm_rate: Option<f64>,
    pub max_freq_offset_hz: Option<f64>,
    pub early_margin_us: Option<f64>,
    pub work_limit: Option<f64>,
}

impl Tuning {
    /// With the defaults that suit a recording, in place of the library's.
    pub fn offline(self) -> Self {
        Self {
            false_alarm_rate: self.false_alarm_rate.or(Some(FALSE_ALARM_RATE)),
            work_limit: self.work_limit.or(Some(MAX_WORK_LIMIT)),
            ..self
        }
    }

    /// Options that the cell allows. A refusal names the flag.
    pub fn options(&self, cell: &Cell, ports: usize) -> Result<DetectorOptions> {
        let mut options = DetectorOptions::default();
        options.max_ports = ports;
        options.false_alarm_rate = self.false_alarm_rate.unwrap_or(options.false_alarm_rate);
        options.max_freq_offset_hz = self.max_freq_offset_hz;
        options.early_margin_s = self.early_margin_us.map(|us| us / 1e6);
        options.work_limit = self.work_limit.unwrap_or(options.work_limit);
        Detector::check(cell, &options).map_err(Error::from).map_err(|error| match OPTION_FLAGS
            .iter()
            .find(|(name, _)| error.field() == Some(name))
        {
            Some((_, flag)) => error.context(flag),
            None => error,
        })?;
        Ok(options)
    }
}
