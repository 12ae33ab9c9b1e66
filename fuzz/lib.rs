//! The bodies of the library's targets, which live with its tests.

#[path = "../tests/fuzz/mod.rs"]
mod bodies;
#[path = "../tests/common/defaults.rs"]
mod defaults;
#[allow(dead_code)] // The tests use the rest.
#[path = "../tests/common/encode.rs"]
mod encode;

pub use bodies::*;
