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
    /// The delay of its earliest path that has a tenth of the strongest one's power.
    pub first_path_s: f64,
    /// The RMS spread of its paths' delays.
    pub delay_spread_s: f64,
    /// Whether two phones seem to have chosen this preamble: it has two arrivals within
    /// 7 dB of each other that are more than 3 µs apart.
    pub collision: bool,
    /// What else the same peak could be. No detector can tell, but a MAC can answer both.
    pub alternative: Option<Reading>,
}

/// The less likely reading of a peak: an early arrival may be the neighbouring preamble at the
/// end of its range, and one far off frequency may be an alias, even of the same preamble.
///
/// A preamble at the end of a zone that no other follows may be up to the early margin beyond
/// [`Report::max_delay_s`]. Its first reading then has exactly that delay, and this has its own,
/// unless it is needed for an alias.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The preamble index.
    pub index: usize,
    /// The delay of its strongest path.
    pub delay_s: f64,
}

/// Why a preamble may be missing from a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Truncation {
    /// The work limit ended the search while a weaker preamble could lie under those found.
    WorkLimit,
    /// There were more arrivals than the detector or the sequence's length has room for.
    Capacity,
    /// Much more than noise remains, and no peak in it holds.
    Unresolved,
}

/// What was set aside as interference.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Blanked {
    /// The subcarriers that held tones.
    pub subcarriers: usize,
    /// The time within each repetition that held pulses.
    pub duration_s: f64,
    /// The repetitions that counted for less, because their energy stood out.
    pub repetitions: usize,
}

/// The most foreign roots that a report names.
pub(super) const MAX_FOREIGN_ROOTS: usize = 8;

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
    /// The power that remains without what was blanked and the paths that were found.
    pub noise_db: f32,
    /// The earliest delay that is searched.
    pub min_delay_s: f64,
    /// The latest delay that is searched.
    pub max_delay_s: f64,
    /// One lag, 1 / (L·Δf): paths closer than this merge. Delays are far more precise.
    pub resolution_s: f64,
    /// Whether the search was cut short, so that preambles may be missing.
    pub truncated: bool,
    /// Why, if it was.
    pub truncation: Option<Truncation>,
    /// What was set aside as interference.
    pub blanked: Blanked,
    pub(super) foreign_roots: ArrayVec<u32, MAX_FOREIGN_ROOTS>,
}

impl Report {
    /// The preambles that were found, strongest first. No index appears twice.
    pub fn detections(&self) -> &[Detection] {
        &self.detections
    }

    /// The sequence numbers u of up to eight roots that were cancelled although they are not
    /// searched, strongest first. They are usually a neighbouring cell's.
    pub fn foreign_roots(&self) -> &[u32] {
        &self.foreign_roots
    }
}
