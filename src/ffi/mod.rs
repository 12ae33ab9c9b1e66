//! The C interface. Each function checks, converts and delegates; none holds logic.
//!
//! The conventions that every function keeps, and what it requires of pointers,
//! stand once, at the top of `include/nrprach.h` (from `cbindgen.toml`).

// The names are C's, and the safety contract is the header's.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

// An export is compiled with all that it reaches, even if nothing calls it. The unit tests build
// in less time without the modules that they do not use.
mod access;
mod backend;
mod cell;
mod detector;
mod handle;
mod pointer;
#[cfg(not(test))]
mod receiver;
mod report;
mod samples;
#[cfg(not(test))]
mod schedule;
mod sized;
mod status;
#[cfg(not(test))]
mod transform;
#[cfg(not(test))]
mod waveform;

pub use access::*;
pub use backend::*;
pub use cell::*;
pub use detector::*;
pub use pointer::nrprach_cf32;
#[cfg(not(test))]
pub use receiver::*;
pub use report::*;
pub use samples::*;
#[cfg(not(test))]
pub use schedule::*;
pub use sized::{NRPRACH_AUTO, NRPRACH_AUTO_REAL};
pub use status::*;
#[cfg(not(test))]
pub use transform::*;
#[cfg(not(test))]
pub use waveform::*;
