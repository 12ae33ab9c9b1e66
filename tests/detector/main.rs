//! The detector, on simulated scenes and on other people's recordings.
//!
//! Every scene is seeded. `NRPRACH_TRIALS` multiplies the number of trials, and
//! `--nocapture` shows each measured figure.

#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod estimates;
mod false_alarms;
mod field;
mod limits;
mod options;
mod phones;
mod radios;
mod rig;
mod scenes;
mod shadows;
