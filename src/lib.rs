//! The 5G NR random-access channel (PRACH, 3GPP TS 38.211 clause 6.3.3).
//!
//! | To | Use |
//! |---|---|
//! | List a cell's preambles | [`Cell`] |
//! | Find preambles in received subcarriers | [`Detector`] |
//! | Find preambles in the time samples of all antennas | [`Receiver`] |
//! | Go between subcarriers and time samples | [`waveform`] |
//! | Place occasions from RRC parameters | [`schedule`] |
//! | Compute RNTIs and timing advance | [`access`] |
//! | Run the kernels alone | [`ZadoffChu`], [`Dft`] and [`Correlator`] |
//!
//! Plan once, run many times: a plan owns its [`Backend`], tables and scratch, and its
//! processing calls never allocate, lock or make a system call. Plans are `Send`, so give
//! each thread its own.
//!
//! A name ends in its unit: `_s`, `_hz`, `_db`, `_bytes`. L is the sequence length, a *lag* is
//! 1 / (L·Δf), and a *port* is one receive antenna or beam. [`Complex32`] is num-complex 0.4's.
//!
//! | Feature | Adds |
//! |---|---|
//! | `capi` (default) | The functions of `nrprach.h`. A program in Rust alone can leave it out |
//! | `mac` | Preamble power, backoff and the response PDU, in [`access`] |
//! | `sim` | The `sim` module: channels, scenes and the test points of TS 38.104 |

#![warn(missing_debug_implementations, unsafe_code)]
// A few helpers serve the C interface alone.
#![cfg_attr(any(test, not(feature = "capi")), allow(dead_code, unused_imports))]

pub mod access;
mod detect;
mod error;
// Public for the tests only. It is no part of the Rust interface, and may change in any release.
#[cfg(feature = "capi")]
#[doc(hidden)]
#[allow(missing_debug_implementations, unsafe_code)]
pub mod ffi;
// Public for the tools and the tests only, and as free to change.
#[doc(hidden)]
pub mod fft;
mod kernel;
mod receiver;
pub mod schedule;
#[cfg(feature = "sim")]
pub mod sim;
#[allow(unsafe_code)]
mod simd;
mod spec;
mod transform;
pub mod waveform;

pub use detect::{
    Blanked, Detection, Detector, DetectorOptions, Reading, Report, SampleFormat, Samples,
    Truncation,
};
pub use error::{Error, ErrorKind, Result};
pub use num_complex::Complex32;
pub use receiver::Receiver;
pub use simd::Backend;
pub use spec::{Cell, CellBuilder, Format, PREAMBLE_COUNT, Preamble, RestrictedSet};
pub use transform::{Correlator, Dft, ZadoffChu};
