//! The body of the flags' fuzz target. `fuzz/` runs it under libFuzzer, and the test here on
//! variations of `seeds/`. The program has no library, so this crate takes in its modules.

// The target parses flags, and runs no command.
#![allow(dead_code)]

use nrprach_tools::flags;

#[path = "../../src/detect/mod.rs"]
mod detect;
#[path = "../../src/generate/mod.rs"]
mod generate;
#[path = "../../src/output/mod.rs"]
mod output;
#[path = "../../src/plan/mod.rs"]
mod plan;
#[path = "../../src/scan.rs"]
mod scan;
#[path = "../../src/simulate/mod.rs"]
mod simulate;

#[cfg(test)]
mod seeded;
pub mod target;
#[cfg(test)]
#[path = "../../../tools/tests/fuzz/vary.rs"]
mod vary;
