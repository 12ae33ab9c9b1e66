//! The C interface. Each function checks, converts and delegates; none holds logic.
//!
//! The conventions that every function keeps, and what it requires of pointers,
//! stand once, at the top of `include/nrprach.h` (from `cbindgen.toml`).

// The names are C's, and the safety contract is the header's.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod access;
mod backend;
mod cell;
mod detector;
mod handle;
mod pointer;
mod receiver;
mod report;
mod samples;
mod schedule;
mod sized;
mod status;
mod transform;
mod waveform;

pub use access::*;
pub use backend::*;
pub use cell::*;
pub use detector::*;
pub use pointer::nrprach_cf32;
pub use receiver::*;
pub use report::*;
pub use samples::*;
pub use schedule::*;
pub use sized::{NRPRACH_AUTO, NRPRACH_AUTO_REAL};
pub use status::*;
pub use transform::*;
pub use waveform::*;
