//! Between subcarriers and time samples (TS 38.211 clause 5.3.2).
//!
//! With N = sample rate / spacing, the [`Modulator`] writes the standard's signal
//!
//! ```text
//! x[n] = gain · Σ a[k] · exp(j2π · (first_subcarrier + k) · (n - n0) / N)     k = 0..L-1
//! ```
//!
//! where n0 is the end of the cyclic prefix. The [`Demodulator`] is its inverse: it
//! divides by N, and so returns `gain · a[k]` for each repetition. A [`Placement`]
//! tells both where the occasion lies.

mod demodulator;
mod modulator;
mod placement;
mod sampling;

pub use demodulator::{Demodulator, DemodulatorOptions};
pub use modulator::Modulator;
pub use placement::Placement;
pub(crate) use placement::{check_frequency_occasions, check_simultaneous};
