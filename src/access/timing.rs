//! The timing advance command of a response (TS 38.213 clause 4.2).

use crate::{
    error::{Result, ensure},
    spec::time::Time,
};

/// The greatest timing advance command T_A.
pub const MAX_TIMING_ADVANCE: u16 = 3846;

/// One step is 16·64 T_c / 2^μ.
fn steps_per_second(mu: u32) -> Result<f64> {
    ensure!(mu <= 6, InvalidArgument, "mu is {mu}, but must be 0 to 6");
    Ok(f64::from((Time::TC_PER_SECOND / (16 * 64)) << mu))
}

/// The command T_A for a detection's delay: rounded to nearest, and clamped to 0 and 3846.
///
/// `mu` is the numerology of the uplink carrier, not that of the PRACH.
///
/// ```
/// use nrprach::access::timing_advance;
///
/// assert_eq!(timing_advance(10e-6, 1)?, 38);
/// assert_eq!(timing_advance(-1e-6, 1)?, 0);
/// # Ok::<(), nrprach::Error>(())
/// ```
pub fn timing_advance(delay_s: f64, mu: u32) -> Result<u16> {
    ensure!(delay_s.is_finite(), InvalidArgument, "delay_s is {delay_s:?}, but must be finite");
    Ok((delay_s * steps_per_second(mu)?).round().clamp(0.0, MAX_TIMING_ADVANCE.into()) as u16)
}

/// The round trip that a command T_A stands for.
pub fn timing_advance_s(steps: u16, mu: u32) -> Result<f64> {
    check_command(steps)?;
    Ok(f64::from(steps) / steps_per_second(mu)?)
}

pub(super) fn check_command(steps: u16) -> Result<()> {
    ensure!(
        steps <= MAX_TIMING_ADVANCE,
        InvalidArgument,
        "the timing advance is {steps} steps, but must be 0 to {MAX_TIMING_ADVANCE}"
    );
    Ok(())
}
