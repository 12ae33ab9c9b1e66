//! What SigMF calls a capture segment.

use std::time::SystemTime;

use crate::cell::Start;

/// Samples that follow each other in the file, and what the metadata says of the first.
#[derive(Clone, Copy, Default)]
pub struct Segment {
    /// Counted in the file.
    pub first: u64,
    /// Of its own header and of all before it.
    pub header_bytes: u64,
    /// Counted in the radio's stream, with the samples that were lost.
    pub global_index: Option<u64>,
    /// With its resolution in seconds.
    pub time: Option<(SystemTime, f64)>,
    pub frequency_hz: Option<f64>,
    pub start: Start,
}
