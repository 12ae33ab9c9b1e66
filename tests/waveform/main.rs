//! The modulator and the demodulator, in Rust and through the C interface.

mod c_interface;
#[path = "../common/mod.rs"]
mod common;
mod definition;
mod equivalence;
mod grid;
#[path = "../common/heap.rs"]
mod heap;
mod receiver;
mod recordings;
mod refusals;
mod round_trip;
mod table_rows;
