//! The settings that a user gives, with their ranges: the flags of the `nrprach` program, which are
//! also the keywords of the Python package.

mod capture;
mod cell;
mod detector;
mod dump;
mod packets;
mod waveform;

pub use self::{
    capture::{CaptureFlags, OriginFlags},
    cell::CellFlags,
    detector::DetectorFlags,
    dump::DumpFlags,
    packets::FronthaulFlags,
    waveform::WaveformFlags,
};
