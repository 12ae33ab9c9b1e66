//! The bodies of the library's fuzz targets. `fuzz/` runs them under libFuzzer, and the tests
//! here on seeded bytes.

#![allow(missing_docs)]

pub mod bfp;
pub mod c_interface;
mod draw;
#[allow(dead_code)] // The benchmarks use the rest.
#[path = "../../benches/cases/encode.rs"]
mod encode;
pub mod kernels;
pub mod pdu;
#[cfg(test)]
mod seeded;
