//! What lies between [`nrprach`] and people's files: cell configurations, captures, detection
//! over a whole capture, and diagnosis.
//!
//! Nothing here prints. A failure is an [`Error`], and warnings collect in [`Notices`].
//! Messages name a setting by its flag in the `nrprach` program. They quote text from files
//! as it is, so escape them for the medium in which they are shown.

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod capture;
pub mod cell;
pub mod channel;
pub mod choose;
pub mod config;
pub mod detect;
pub mod dump;
mod error;
pub mod flags;
pub mod fronthaul;
pub mod generate;
mod notices;
pub mod plan;
pub mod scan;
pub mod text;
pub mod wording;

pub use self::{
    error::{Error, ErrorKind, Result},
    notices::{Notice, Notices},
};

const LIGHT_M_PER_S: f64 = 299_792_458.0;
