//! The modulator and the demodulator, in Rust and through the C interface.

#[path = "../common/mod.rs"]
mod common;
mod definition;
mod equivalence;
