//! What a detector says about an occasion.

use arrayvec::ArrayVec;

use crate::spec::PREAMBLE_COUNT;

/// One preamble.
///
/// Powers are 10·log10 of the mean |x|² per subcarrier, repetition and port, in the
/// input's own units. Ports that are all zero do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// The preamble index, from 0 to 63.
    pub index: usize,
    /// The delay of its strongest path, less the calibration delay. Negative if it came early.
    pub delay_s: f64,
    /// The power of all its paths.
    pub power_db: f32,
    /// That power over the occasion's noise.
    pub snr_db: f32,
    /// Its energy over the rest of the occasion's, divided by the threshold on that ratio.
    /// At least 1 for a detection.
    pub metric: f32,
    /// Its frequency offset. One repetition of a root with d_u = 1 cannot show it.
    pub freq_offset_hz: Option<f32>,
}

/// The outcome of one occasion. Powers are as in [`Detection`], and -∞ for all-zero input.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    pub(super) detections: ArrayVec<Detection, PREAMBLE_COUNT>,
    /// The strongest detection or, if there is none, the peak in a window that came closest.
    /// `None` if no peak stands out at all, as when the input is all zero.
    pub best: Option<Detection>,
    /// The power of the input.
    pub rssi_db: f32,
    /// The power that remains without the tones and the paths that were found.
    pub noise_db: f32,
    /// The earliest delay that is searched.
    pub min_delay_s: f64,
    /// The latest delay that is searched.
    pub max_delay_s: f64,
    /// One lag, 1 / (L·Δf): paths closer than this merge. Delays are far more precise.
    pub resolution_s: f64,
    /// Whether the work limit cut the search short, so that preambles may be missing.
    pub truncated: bool,
}

impl Report {
    /// The preambles that were found, strongest first. No index appears twice.
    pub fn detections(&self) -> &[Detection] {
        &self.detections
    }
}
