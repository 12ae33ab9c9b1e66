//! The formats, roots and cyclic shifts of TS 38.211 clause 6.3.3.1, its units of time
//! and the operating bands: tables and integers only.

pub(crate) mod bands;
mod cell;
mod format;
pub(crate) mod roots;
mod shifts;
pub(crate) mod time;
mod zones;

pub use cell::{Cell, CellBuilder, PREAMBLE_COUNT, Preamble};
pub use format::Format;
pub(crate) use format::MAX_REPETITIONS;
pub use zones::RestrictedSet;
