//! The modulator and the demodulator, in Rust and through the C interface.

mod c_interface;
mod definition;
mod equivalence;
mod grid;
mod receiver;
mod recordings;
mod refusals;
mod round_trip;
mod table_rows;

use crate::{common, heap};
