//! A seeded simulator of received occasions: users, fading, interference and noise.
//!
//! A [`Scene`] says what is on the air, and a [`Simulator`] draws one occasion of it per call.
//! The noise has unit power on each subcarrier, repetition and port, and every level in dB
//! is relative to that. [`Phones`] draws users at random, and [`conformance`] has
//! the test points of TS 38.104.
//!
//! The simulator is for tests and studies. Unlike the receiver, it allocates as it runs.
//!
//! # Model
//!
//! - Sequences come from their definition in `f64`, through rustfft, and share no code with the
//!   kernels. The tests hold a static user to within -120 dB of its waveform computed in `f64`.
//! - A frequency offset of ε subcarriers moves amplitude from subcarrier k to m by
//!   exp(jπx)·sinc(x), where x = ε + k - m, and turns each repetition ε cycles further than the
//!   last. What leaves the band is lost.
//! - Fading varies within and across repetitions, so it leaks between subcarriers too. Each tap
//!   is a sum of a few sinusoids with Gaussian weights, at the Gauss-Chebyshev nodes of the
//!   Doppler spectrum. It is Rayleigh at every instant, and there are enough sinusoids to keep
//!   its autocorrelation within 1e-6 of J0 over the occasion. The cost grows with their number.
//! - SRS, PUSCH and the gain step are the exact Fourier integrals of their waveforms over each
//!   repetition, so they leak as they do on air.
//! - Chirps and bursts are built in time, at no less than eight and four times the band's rate,
//!   and then transformed.

mod band;
mod channel;
pub mod conformance;
mod interference;
mod occasion;
mod phones;
mod pulse;
mod pusch;
mod random;
mod scene;
mod simulator;
mod symbol;
mod user;

pub use channel::{Channel, Profile, Ray};
pub use interference::{Interferer, Tone};
pub use phones::{Phone, Phones};
pub use pulse::Pulse;
pub use scene::Scene;
pub use simulator::Simulator;
pub use user::User;

use std::{fmt::Debug, ops::RangeInclusive};

use crate::error::{Result, ensure};

/// Refuses a value outside its range, and NaN.
fn check<T: PartialOrd + Debug>(field: &str, value: T, range: RangeInclusive<T>) -> Result<()> {
    ensure!(
        range.contains(&value),
        InvalidArgument,
        "{field} is {value:?}, but must be {:?} to {:?}",
        range.start(),
        range.end()
    );
    Ok(())
}

/// The amplitude of a level in dB, which is limited so that no sum overflows `f32`.
fn amplitude(field: &str, level_db: f64) -> Result<f32> {
    check(field, level_db, -200.0..=200.0)?;
    Ok(10f64.powf(level_db / 20.0) as f32)
}
