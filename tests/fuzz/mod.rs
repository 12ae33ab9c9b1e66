//! The bodies of the library's fuzz targets. `fuzz/` runs them under libFuzzer, and the tests
//! here on seeded bytes.

pub mod bfp;
pub mod c_interface;
mod draw;
pub mod kernels;
pub mod pdu;
#[cfg(test)]
mod seeded;

use crate::encode;
