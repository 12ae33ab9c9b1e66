//! A seeded simulator of received occasions: users, fading, interference and noise.
//!
//! A [`Scene`] says what is on the air, and a [`Simulator`] draws one occasion of it per call.
//! The noise has unit power on each subcarrier, repetition and port, and every level in dB
//! is relative to that. [`Phones`] draws users at random, and [`conformance`] has
//! the test points of TS 38.104.
//!
//! The simulator is for tests and studies. Unlike the receiver, it allocates as it runs.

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
