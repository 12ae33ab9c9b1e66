//! The bodies of the tool's fuzz targets. `fuzz/` runs them under libFuzzer, and the tests here
//! on variations of `seeds/`. The tool has no library, so this crate takes in its modules.

// The targets read input, and run no command.
#![allow(dead_code, clippy::duplicate_mod)]

#[path = "../../src/capture/mod.rs"]
mod capture;
#[path = "../../src/cell/mod.rs"]
mod cell;
#[path = "../../src/channel.rs"]
mod channel;
#[path = "../../src/config/mod.rs"]
mod config;
#[path = "../../src/detect/mod.rs"]
mod detect;
#[path = "../../src/generate/mod.rs"]
mod generate;
#[path = "../../src/detect/dump/log.rs"]
mod log;
#[path = "../../src/output/mod.rs"]
mod output;
#[path = "../../src/plan/mod.rs"]
mod plan;
#[path = "../../src/scan/mod.rs"]
mod scan;
#[path = "../../src/simulate/mod.rs"]
mod simulate;
#[path = "../../src/text.rs"]
mod text;

#[cfg(test)]
mod seeded;
pub mod targets;
