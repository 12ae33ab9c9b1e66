//! The formats, roots and cyclic shifts of TS 38.211 clause 6.3.3.1: tables and integers only.

mod cell;
mod format;
mod roots;
mod shifts;
mod zones;

pub use cell::{Cell, CellBuilder, PREAMBLE_COUNT, Preamble};
pub use format::Format;
pub use zones::RestrictedSet;
