//! Which formats, sets and zones serve a range and a speed, and the roots that they take.
//!
//! ```
//! use nrprach_tools::choose::{Needs, choose};
//!
//! let choice = choose(&Needs { cells: 3, ..Needs::new(78, 10.0, 120.0) })?;
//! let best = &choice.candidates[0];
//! assert!(best.serves());
//! assert_eq!((best.format_name().as_str(), best.zcz), ("3", 15));
//! assert!(best.cells.iter().map(|cell| cell.root_index).eq([0, 32, 64]));
//! # Ok::<(), nrprach_tools::Error>(())
//! ```

mod candidate;
mod limits;
mod needs;
mod roots;

use std::cmp::Reverse;

use serde_json::{Value, json};

use self::limits::Gauge;
pub use self::{
    candidate::{Candidate, Obstacle},
    needs::Needs,
    roots::Allotment,
};
use crate::Result;

/// What the needs amount to, and how each kind of cell in the band meets them.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The band's highest uplink frequency, at which a speed gives the largest offset.
    pub uplink_hz: f64,
    pub round_trip_us: f64,
    pub delay_spread_us: f64,
    /// Twice the Doppler shift, since a phone tunes to the shifted downlink. A detector needs
    /// this as its `max_freq_offset_hz`.
    pub freq_offset_hz: f64,
    /// Those that serve come first, by falling [`max_cells`](Candidate::max_cells).
    pub candidates: Vec<Candidate>,
}

impl Choice {
    pub fn to_json(&self) -> Value {
        json!({
            "uplink_hz": self.uplink_hz,
            "round_trip_us": self.round_trip_us,
            "delay_spread_us": self.delay_spread_us,
            "freq_offset_hz": self.freq_offset_hz,
            "candidates": self.candidates.iter().map(Candidate::to_json).collect::<Value>(),
        })
    }
}

/// Judges every format, spacing and set of a band. It is no error if none serves.
pub fn choose(needs: &Needs) -> Result<Choice> {
    let (demand, kinds) = needs.resolve()?;
    let mut gauge = Gauge::new()?;
    let judged = kinds.into_iter().map(|kind| Candidate::new(kind, needs, &demand, &mut gauge));
    let mut candidates = judged.collect::<Result<Vec<_>>>()?;
    candidates.sort_by_key(|candidate| Reverse(candidate.serves().then_some(candidate.max_cells)));
    Ok(Choice {
        uplink_hz: demand.uplink_hz,
        round_trip_us: demand.round_trip_s * 1e6,
        delay_spread_us: demand.delay_spread_s * 1e6,
        freq_offset_hz: needs.speed_kmh * demand.offset_hz_per_kmh(),
        candidates,
    })
}
