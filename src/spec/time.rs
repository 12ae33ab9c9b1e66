//! Exact times, and the OFDM symbol grid of TS 38.211 clause 5.3.1.

use std::ops::Add;

use crate::error::{Result, ensure};

/// The frames that the system frame number counts before it wraps.
pub const FRAME_COUNT: u32 = 1024;

pub(crate) const SYMBOLS_PER_SLOT: u32 = 14;
/// What the first symbol of each half subframe has more than the others: 16κ.
pub(crate) const EXTRA_TC: u32 = 16 * 64;
pub(crate) const HALF_SUBFRAME_TC: u32 = Time::TC_PER_SECOND / 2000;

/// A duration, or an offset within a frame, as a whole number of T_c.
///
/// ```
/// use nrprach::schedule::Time;
///
/// let prefix = Time::from_tc(108 * 64);
/// assert_eq!(prefix.samples(23_040_000)?, 81);
/// assert!(prefix.samples(11_520_000).is_err());
/// assert_eq!(prefix.fractional_samples(11_520_000), 40.5);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u32);

impl Time {
    /// T_c per second: 480 kHz times 4096.
    pub const TC_PER_SECOND: u32 = 480_000 * 4096;
    /// One frame of 10 ms.
    pub const FRAME: Self = Self(Self::TC_PER_SECOND / 100);

    /// A time of `tc` times T_c.
    pub const fn from_tc(tc: u32) -> Self {
        Self(tc)
    }

    /// The time in T_c.
    pub const fn tc(self) -> u32 {
        self.0
    }

    /// The time in seconds.
    pub fn seconds(self) -> f64 {
        f64::from(self.0) / f64::from(Self::TC_PER_SECOND)
    }

    /// The time in samples. Unless that is a whole number, the error says which rates give one.
    pub fn samples(self, sample_rate_hz: u32) -> Result<usize> {
        ensure!(sample_rate_hz > 0, InvalidArgument, "sample_rate_hz is 0, but must be positive");
        let (whole, rest) = self.divide(sample_rate_hz);
        ensure!(
            rest == 0,
            InvalidArgument,
            "sample_rate_hz is {sample_rate_hz}, which makes {} T_c {:?} samples, \
             but a whole number needs a multiple of {} Hz",
            self.0,
            self.fractional_samples(sample_rate_hz),
            Self::TC_PER_SECOND / gcd(self.0, Self::TC_PER_SECOND)
        );
        Ok(whole as usize)
    }

    /// The time in samples, with its fraction. It is exact at every multiple of 1875 Hz.
    pub fn fractional_samples(self, sample_rate_hz: u32) -> f64 {
        let (whole, rest) = self.divide(sample_rate_hz);
        whole as f64 + rest as f64 / f64::from(Self::TC_PER_SECOND)
    }

    fn divide(self, sample_rate_hz: u32) -> (u64, u64) {
        let product = u64::from(self.0) * u64::from(sample_rate_hz);
        (product / u64::from(Self::TC_PER_SECOND), product % u64::from(Self::TC_PER_SECOND))
    }
}

impl Add for Time {
    type Output = Self;

    /// # Panics
    /// If the sum exceeds `u32::MAX` T_c, which is over 218 frames.
    fn add(self, other: Self) -> Self {
        Self(self.0.checked_add(other.0).expect("the sum of two times fits in 32 bits"))
    }
}

pub(crate) fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// μ of a spacing that the standard has. Long preambles count in 15 kHz symbols.
pub(crate) fn numerology(scs_hz: u32) -> u32 {
    (scs_hz / 15_000).max(1).ilog2()
}

pub(crate) fn slots_per_frame(mu: u32) -> u32 {
    10 << mu
}

pub(crate) fn symbols_per_frame(mu: u32) -> u32 {
    SYMBOLS_PER_SLOT * slots_per_frame(mu)
}

/// The symbol or slot at `to_mu` in which one at `from_mu` starts. The grids nest exactly.
pub(crate) fn convert(number: u32, from_mu: u32, to_mu: u32) -> u32 {
    (number << to_mu) >> from_mu
}

fn symbol_tc(mu: u32) -> u32 {
    (2192 * 64) >> mu
}

/// When a symbol starts, in T_c. Both count from the start of a subframe.
pub(crate) fn symbol_start_tc(symbol: u32, mu: u32) -> u32 {
    symbol * symbol_tc(mu) + EXTRA_TC * symbol.div_ceil(7 << mu)
}

/// The symbol that holds an instant: the inverse of [`symbol_start_tc`].
pub(crate) fn symbol_at(tc: u32, mu: u32) -> u32 {
    let (halves, rest) = (tc / HALF_SUBFRAME_TC, tc % HALF_SUBFRAME_TC);
    halves * (7 << mu) + rest.saturating_sub(EXTRA_TC) / symbol_tc(mu)
}
