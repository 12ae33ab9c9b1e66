//! The 5G NR random-access channel (PRACH, 3GPP TS 38.211 clause 6.3.3).
//!
//! | To | Use |
//! |---|---|
//! | List a cell's preambles | [`Cell`] |
//! | Find preambles in received subcarriers | [`Detector`] |
//! | Go between subcarriers and time samples | [`waveform`] |
//! | Place occasions from RRC parameters | [`schedule`] |
//! | Compute RNTIs and timing advance | [`access`] |
//! | Run the kernels alone | [`ZadoffChu`], [`Dft`] and [`Correlator`] |
//!
//! Plan once, run many times: a plan owns its [`Backend`], tables and scratch, and its
//! processing calls never allocate, lock or make a system call.

pub mod access;
mod detect;
mod error;
#[doc(hidden)]
pub mod ffi;
mod kernel;
pub mod schedule;
#[cfg(feature = "sim")]
pub mod sim;
mod simd;
mod spec;
mod transform;
pub mod waveform;

pub use detect::{Detection, Detector, DetectorOptions, Report, SampleFormat, Samples};
pub use error::{Error, ErrorKind, Result};
pub use num_complex::Complex32;
pub use simd::Backend;
pub use spec::{Cell, CellBuilder, Format, PREAMBLE_COUNT, Preamble, RestrictedSet};
pub use transform::{Correlator, Dft, ZadoffChu};
