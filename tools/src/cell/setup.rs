//! A checked cell, which remembers the source of each value.

use nrprach::{
    Cell,
    schedule::{ResponseConfig, Schedule, Spectrum},
};

use super::{Listed, Settings, resolver, used::Used};
use crate::{
    Notices,
    error::{Context, Result},
};

/// A cell that the standard allows.
#[derive(Clone)]
pub struct Setup {
    /// In a mixed pair, the one of the first format.
    pub cell: Cell,
    /// `None` if only a format was given.
    pub schedule: Option<Schedule>,
    /// False if the TDD pattern rules out every occasion. The schedule then ignores the pattern.
    pub has_valid_occasions: bool,
    /// The schedule's table.
    pub spectrum: Option<Spectrum>,
    pub carrier_scs_hz: u32,
    /// `None` where the stack derives it. The schedule then has it at 0.
    pub freq_start: Option<u32>,
    /// The centre of the uplink carrier.
    pub uplink_hz: Option<f64>,
    /// How far above that centre phones send: 0 or 7500.
    pub uplink_shift_hz: f64,
    /// N_TA,offset: how far the uplink frame leads the downlink's.
    pub ta_offset_tc: u32,
    /// `None` without a schedule, or if the library refuses it.
    pub response: Option<ResponseConfig>,
    pub antennas: usize,
    pub sample_rate_hz: Option<u32>,
    /// The fronthaul's bits, if it uses block floating point.
    pub bfp_width: Option<u32>,
    /// Its bits if it sends plain big-endian integers.
    pub uncompressed_width: Option<u32>,
    /// The subcarriers before the sequence in its symbols.
    pub guard: Option<u32>,
    /// Its PRACH streams, as far as they are known.
    pub prach_eaxc: Vec<u16>,
    /// The other cells of the same files, by name.
    pub siblings: Vec<(String, Settings)>,
    pub(super) used: Used,
}

impl Setup {
    pub fn new(given: Settings, notices: &Notices) -> Result<Self> {
        resolver::resolve(given, notices)
    }

    /// The cell of each format in use.
    pub fn cells(&self) -> &[Cell] {
        self.schedule.as_ref().map_or(std::slice::from_ref(&self.cell), Schedule::cells)
    }

    pub fn schedule(&self) -> Result<&Schedule> {
        let advice =
            "this needs the occasions; give --config-index and --table in place of --format";
        self.schedule.as_ref().context(advice)
    }

    /// The schedule, for work that needs the occasions' frequencies.
    pub fn placed_schedule(&self) -> Result<&Schedule> {
        let schedule = self.schedule()?;
        self.freq_start.map(|_| schedule).context(
            "the first PRB is unknown, because OCUDU derives it from its PUCCH resources; give \
             --freq-start (msg1-FrequencyStart in SIB1), or let `nrprach scan` find it in a capture",
        )
    }

    /// Whether the user gave a value, in a file or as a flag.
    pub fn states(&self, name: &str) -> bool {
        self.used.0.iter().any(|used| used.0 == name && !used.1.is_default)
    }

    /// Every value by the name of its flag, with its source.
    pub fn values(&self) -> &[Listed] {
        &self.used.0
    }

    /// Says which of the values that matter to a signal were defaults.
    pub fn note_defaults(&self, notices: &Notices) {
        const PROCEDURE: [&str; 2] = ["ssb-per-occasion", "response-window"];
        let defaults =
            self.used.0.iter().filter(|used| used.1.is_default && !PROCEDURE.contains(&used.0));
        let defaults: Vec<_> = defaults.map(|(name, g)| format!("{name} {}", g.value)).collect();
        if !defaults.is_empty() {
            notices.note(format!("defaults: {}", defaults.join(", ")));
        }
    }
}
