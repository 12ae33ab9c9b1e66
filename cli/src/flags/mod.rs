//! The groups of flags that several commands share.

mod capture;
mod cell;
mod detector;
mod dump;

pub use self::{
    capture::{CaptureFlags, OriginFlags, encoding},
    cell::CellFlags,
    detector::DetectorFlags,
    dump::{DumpFlags, eaxc, width},
};
