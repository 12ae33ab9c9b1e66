//! The detector, on simulated scenes and on other people's recordings.
//!
//! Every scene is seeded. `NRPRACH_TRIALS` multiplies the number of trials, and
//! `--nocapture` shows each measured figure. `NRPRACH_SHORT` thins out the slowest tests' cases.

mod changes;
#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod diagnosis;
mod estimates;
mod false_alarms;
mod field;
mod limits;
mod offsets;
mod options;
mod phones;
mod radios;
mod readings;
mod record;
mod rig;
mod scenes;
mod shadows;
