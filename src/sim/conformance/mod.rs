//! The 181 PRACH test points of TS 38.104 V18.4.0 (clauses 8.4 and 11.4).
//!
//! At each point's SNR, a receiver must report the right preamble with the right timing in 99%
//! of the trials, while noise alone makes it report anything in at most 0.1% of occasions.
//!
//! ```
//! use nrprach::sim::{Simulator, conformance};
//!
//! let point = &conformance::points()[1];
//! assert_eq!(point.channel.to_string(), "TDLC300-100");
//! let mut simulator = Simulator::new(&point.cell, point.ports, 1)?;
//! for trial in 0..10 {
//!     let samples = simulator.run(&point.scene(trial, point.snr_db))?;
//!     assert_eq!(samples.len(), 2 * 839);
//! }
//! # Ok::<(), nrprach::Error>(())
//! ```

mod tables;

use super::{Channel, Profile, Scene, User};
use crate::{Cell, Format};
use tables::{TABLES, TOLERANCES_US, Table};

/// One requirement: a preamble, the conditions that it is received in, and the SNR to meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestPoint {
    /// The number of its table in TS 38.104.
    pub table: &'static str,
    /// The cell.
    pub cell: Cell,
    /// The preamble that is sent.
    pub preamble_index: usize,
    /// The number of receive ports.
    pub ports: usize,
    /// The channel.
    pub channel: Channel,
    /// The carrier's offset, on top of any Doppler.
    pub freq_offset_hz: f64,
    /// The SNR per subcarrier, repetition and port at which 99% must be detected.
    pub snr_db: f64,
    /// How far a reported delay may lie from [`reference_delay_s`](Self::reference_delay_s).
    pub timing_tolerance_s: f64,
    delay_count: usize,
    delay_step_s: f64,
}

impl TestPoint {
    /// The delay of a trial's preamble, which steps through a cycle (TS 38.141 clause 8.4.1.4.2).
    pub fn time_offset_s(&self, trial: usize) -> f64 {
        let half_zone_s = f64::from(self.cell.n_cs()) / 2.0 * self.cell.lag_s();
        let first_s = if self.cell.format().is_long() { half_zone_s } else { 0.0 };
        first_s + (trial % self.delay_count) as f64 * self.delay_step_s
    }

    /// The delay that a receiver should report: that of the path with the highest mean power.
    pub fn reference_delay_s(&self, trial: usize) -> f64 {
        self.time_offset_s(trial) + self.channel.strongest_path_s()
    }

    /// The scene of a trial, at any SNR.
    pub fn scene(&self, trial: usize, snr_db: f64) -> Scene {
        let user = User::new(self.preamble_index, snr_db).delay_s(self.time_offset_s(trial));
        Scene::new().user(user.freq_offset_hz(self.freq_offset_hz).channel(self.channel))
    }
}

/// Every test point, in the order of the standard's tables.
pub fn points() -> Vec<TestPoint> {
    let mut points = Vec::new();
    for table in TABLES {
        let usual_count = match table.scs_hz {
            1_250 => 10,
            480_000 => 5,
            _ => 9,
        };
        let (delay_count, delay_step_s) = table.delay_cycle.unwrap_or((usual_count, 0.1e-6));
        for &(ports, channel, freq_offset_hz, snrs_db) in table.rows {
            points.extend(table.formats.iter().zip(snrs_db).map(|(&format, &snr_db)| TestPoint {
                table: table.name,
                cell: cell(table, format),
                preamble_index: table.preamble_index,
                ports,
                channel,
                freq_offset_hz: freq_offset_hz.into(),
                snr_db,
                timing_tolerance_s: timing_tolerance_s(table.scs_hz, channel),
                delay_count,
                delay_step_s,
            }));
        }
    }
    points
}

fn cell(table: &Table, format: Format) -> Cell {
    let sized = Cell::builder(format).length(table.length).scs_hz(table.scs_hz);
    let builder = sized.root_index(table.root_index).restricted_set(table.set).n_cs(table.n_cs);
    builder.build().expect("the standard allows its own test cells")
}

fn timing_tolerance_s(scs_hz: u32, channel: Channel) -> f64 {
    let column = match channel {
        Channel::Awgn | Channel::InPhase => 0,
        Channel::Fading { profile: Profile::TdlC300, .. } => 1,
        Channel::Fading { .. } => 2,
    };
    let row = TOLERANCES_US.iter().find(|row| row.0 == scs_hz);
    row.and_then(|row| row.1[column]).expect("every test point has a tolerance") / 1e6
}

/// The tolerance in AWGN. A spacing that the standard has no test for gets that of format 0,
/// counted in lags.
pub(super) fn awgn_tolerance_s(cell: &Cell) -> f64 {
    let row = TOLERANCES_US.iter().find(|row| row.0 == cell.scs_hz());
    row.and_then(|row| row.1[0]).map_or(1.09 * cell.lag_s(), |us| us / 1e6)
}
