//! How hard and when a UE tries again: power ramping and backoff (TS 38.321 clauses 5.1.3, 7.2, 7.3).

use crate::{
    Cell, Format,
    error::{Result, ensure, error},
    spec::time::numerology,
};

/// Table 7.2-1.
const BACKOFF_MS: [u32; 14] = [5, 10, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480, 960, 1920];

/// The longest wait that a backoff indicator asks for. A UE draws its wait uniformly up to this.
pub fn backoff_ms(indicator: u8) -> Result<u32> {
    BACKOFF_MS.get(usize::from(indicator)).copied().ok_or_else(|| {
        error!(InvalidArgument, "the backoff indicator is {indicator}, but must be 0 to 13")
    })
}

/// DELTA_PREAMBLE: tables 7.3-1 and 7.3-2.
fn delta_preamble_db(cell: &Cell) -> i32 {
    use Format::*;
    let at_15_khz = match cell.format() {
        F0 | F3 | B4 => 0,
        F1 => -3,
        F2 => -6,
        A1 | B1 => 8,
        A2 | B2 | C2 => 5,
        A3 | B3 => 3,
        C0 => 11,
    };
    at_15_khz + 3 * numerology(cell.scs_hz()) as i32
}

/// A UE's open-loop control of preamble power.
///
/// ```
/// use nrprach::{Cell, Format, access::PowerControl};
///
/// let cell = Cell::builder(Format::B4).scs_hz(30_000).build()?;
/// let power = PowerControl::new(&cell, -100, 4, 23.0)?;
/// assert_eq!(power.transmit_dbm(1, 110.0)?, 13.0);
/// assert_eq!(power.transmit_dbm(2, 110.0)?, 17.0);
/// assert_eq!(power.transmit_dbm(4, 110.0)?, 23.0);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerControl {
    first_target_dbm: f64,
    step_db: f64,
    max_dbm: f64,
}

impl PowerControl {
    /// Takes preambleReceivedTargetPower, powerRampingStep and the UE's P_CMAX.
    pub fn new(cell: &Cell, target_dbm: i32, step_db: u32, max_dbm: f64) -> Result<Self> {
        ensure!(
            (-202..=-60).contains(&target_dbm) && target_dbm % 2 == 0,
            InvalidArgument,
            "target_dbm is {target_dbm}, but must be even, from -202 to -60"
        );
        ensure!(
            [0, 2, 4, 6].contains(&step_db),
            InvalidArgument,
            "step_db is {step_db}, but must be 0, 2, 4 or 6"
        );
        ensure!(max_dbm.is_finite(), InvalidArgument, "max_dbm is {max_dbm:?}, but must be finite");
        let first_target_dbm = f64::from(target_dbm + delta_preamble_db(cell));
        Ok(Self { first_target_dbm, step_db: step_db.into(), max_dbm })
    }

    /// The power that should arrive. The ramping counter starts at 1.
    pub fn target_dbm(&self, ramping_counter: u32) -> Result<f64> {
        ensure!(ramping_counter > 0, InvalidArgument, "ramping_counter is 0, but starts at 1");
        Ok(self.first_target_dbm + f64::from(ramping_counter - 1) * self.step_db)
    }

    /// The power to send, P_PRACH (TS 38.213 clause 7.4).
    pub fn transmit_dbm(&self, ramping_counter: u32, pathloss_db: f64) -> Result<f64> {
        ensure!(
            pathloss_db.is_finite(),
            InvalidArgument,
            "pathloss_db is {pathloss_db:?}, but must be finite"
        );
        Ok((self.target_dbm(ramping_counter)? + pathloss_db).min(self.max_dbm))
    }
}
