//! A detector's results. They belong to the library, so later versions can add fields.

use std::{ffi::c_void, ptr::null};

use bytemuck::{Pod, Zeroable};

use super::{nrprach_error, nrprach_status, pointer, sized::Versioned, status::guard};
use crate::{Detection, PREAMBLE_COUNT, Report, Truncation, error::ensure};

/// Why a preamble may be missing from a report. Later versions may add reasons.
pub type nrprach_truncation = u32;

/// The search was not cut short.
pub const NRPRACH_TRUNCATION_NONE: nrprach_truncation = 0;
/// The work limit ended the search while a weaker preamble could lie under those found.
pub const NRPRACH_TRUNCATION_WORK_LIMIT: nrprach_truncation = 1;
/// There were more arrivals than the detector or the sequence's length has room for.
pub const NRPRACH_TRUNCATION_CAPACITY: nrprach_truncation = 2;
/// Much more than noise remains, and no peak in it holds.
pub const NRPRACH_TRUNCATION_UNRESOLVED: nrprach_truncation = 3;

fn truncation_to_c(truncation: Option<Truncation>) -> nrprach_truncation {
    match truncation {
        None => NRPRACH_TRUNCATION_NONE,
        Some(Truncation::WorkLimit) => NRPRACH_TRUNCATION_WORK_LIMIT,
        Some(Truncation::Capacity) => NRPRACH_TRUNCATION_CAPACITY,
        Some(Truncation::Unresolved) => NRPRACH_TRUNCATION_UNRESOLVED,
    }
}

/// One preamble. Powers are 10 log10 of the mean |x|^2 per subcarrier, repetition and port,
/// in the input's own units. Ports that are all zero do not count.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_detection {
    /// The size of this struct, which a later library may make greater.
    pub size: u32,
    /// The preamble index, from 0 to 63.
    pub index: u32,
    /// The delay of its strongest path, less the calibration delay. Negative if it came early.
    pub delay_s: f64,
    /// The power of all its paths.
    pub power_db: f32,
    /// That power over the occasion's noise.
    pub snr_db: f32,
    /// Its energy over the rest of the occasion's, divided by the threshold on that ratio.
    /// At least 1 for a detection.
    pub metric: f32,
    /// Its frequency offset, or NaN: one repetition of a root with d_u = 1 cannot show it.
    pub freq_offset_hz: f32,
    /// The delay of its earliest path that has a tenth of the strongest one's power.
    pub first_path_s: f64,
    /// The RMS spread of its paths' delays.
    pub delay_spread_s: f64,
    /// 1 if two phones seem to have chosen this preamble: it has two arrivals within 7 dB of
    /// each other that are more than 3 us apart. Else 0.
    pub collision: u16,
    /// 1 if the same peak has a less likely reading: an early arrival may be the neighbouring
    /// preamble at the end of its range, and one far off frequency may be an
    /// alias, even of the same preamble. No detector can tell, but a MAC can answer both.
    /// Else 0, as are the next two fields.
    pub has_alternative: u16,
    /// The preamble index in that reading.
    pub alternative_index: u32,
    /// The delay of the strongest path in that reading. A preamble whose zone no other follows is
    /// found up to the early margin beyond `max_delay_s`. Then `delay_s` is exactly `max_delay_s`,
    /// and this reading has the same index and the true delay, unless it is needed for an alias.
    pub alternative_delay_s: f64,
}

impl Versioned for nrprach_detection {
    const NAME: &str = "nrprach_detection";
    const FIRST_SIZE: usize = 32;

    fn defaults() -> Self {
        Self::zeroed()
    }
}

impl From<&Detection> for nrprach_detection {
    fn from(detection: &Detection) -> Self {
        let alternative = detection.alternative.unwrap_or_default();
        Self {
            size: size_of::<Self>() as u32,
            index: detection.index as u32,
            delay_s: detection.delay_s,
            power_db: detection.power_db,
            snr_db: detection.snr_db,
            metric: detection.metric,
            freq_offset_hz: detection.freq_offset_hz.unwrap_or(f32::NAN),
            first_path_s: detection.first_path_s,
            delay_spread_s: detection.delay_spread_s,
            collision: detection.collision.into(),
            has_alternative: detection.alternative.is_some().into(),
            alternative_index: alternative.index as u32,
            alternative_delay_s: alternative.delay_s,
        }
    }
}

/// The outcome of one occasion. Powers are as in `nrprach_detection`, and -infinity for
/// all-zero input.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct nrprach_report {
    /// The size of this struct, which a later library may make greater.
    pub size: u32,
    /// 1 if the search was cut short, so that preambles may be missing; else 0.
    pub truncated: u32,
    /// The preambles that were found, at most 64. `nrprach_report_get` gives them.
    pub count: usize,
    /// The strongest detection or, if there is none, the peak in a window that came closest.
    /// NULL if no peak stands out at all, as when the input is all zero.
    pub best: *const nrprach_detection,
    /// The power of the input.
    pub rssi_db: f32,
    /// The power that remains without what was blanked and the paths that were found.
    pub noise_db: f32,
    /// The earliest delay that is searched.
    pub min_delay_s: f64,
    /// The latest delay that is searched.
    pub max_delay_s: f64,
    /// One lag, 1 / (L * spacing): paths closer than this merge. Delays are far more precise.
    pub resolution_s: f64,
    /// For the library's use.
    pub internal: *const c_void,
    /// The time within each repetition that was blanked because it held pulses.
    pub blanked_duration_s: f64,
    /// The subcarriers that were blanked because they held tones.
    pub blanked_subcarriers: u32,
    /// The repetitions that counted for less, because their energy stood out.
    pub blanked_repetitions: u32,
    /// Why the search was cut short, if it was.
    pub truncation: nrprach_truncation,
    /// The entries of `foreign_roots` that are in use. The rest are 0.
    pub foreign_root_count: u32,
    /// The sequence numbers u of the roots that were cancelled although they are not searched,
    /// strongest first. They are usually a neighbouring cell's.
    pub foreign_roots: [u32; 8],
}

const _: () =
    assert!(size_of::<nrprach_report>() == 96 + 3 * size_of::<usize>(), "it must have no padding");

/// The storage behind a detector's report.
pub(super) struct Results {
    report: Option<nrprach_report>,
    best: nrprach_detection,
    /// On the heap, so that making a handle needs little stack.
    detections: Box<[nrprach_detection]>,
}

impl Results {
    pub fn new() -> Self {
        let none = nrprach_detection::zeroed();
        Self { report: None, best: none, detections: vec![none; PREAMBLE_COUNT].into() }
    }

    pub fn fill(&mut self, report: &Report) -> *const nrprach_report {
        for (slot, detection) in self.detections.iter_mut().zip(report.detections()) {
            *slot = detection.into();
        }
        let best = report.best.as_ref().map_or(null(), |best| {
            self.best = best.into();
            &raw const self.best
        });
        let roots = report.foreign_roots();
        let foreign_roots: [u32; 8] = std::array::from_fn(|i| roots.get(i).copied().unwrap_or(0));
        self.report.insert(nrprach_report {
            size: size_of::<nrprach_report>() as u32,
            truncated: report.truncated.into(),
            count: report.detections().len(),
            best,
            rssi_db: report.rssi_db,
            noise_db: report.noise_db,
            min_delay_s: report.min_delay_s,
            max_delay_s: report.max_delay_s,
            resolution_s: report.resolution_s,
            internal: self.detections.as_ptr().cast(),
            blanked_duration_s: report.blanked.duration_s,
            blanked_subcarriers: report.blanked.subcarriers as u32,
            blanked_repetitions: report.blanked.repetitions as u32,
            truncation: truncation_to_c(report.truncation),
            foreign_root_count: roots.len().min(foreign_roots.len()) as u32,
            foreign_roots,
        })
    }
}

/// # Safety
/// A non-null `report` came from `nrprach_detect`, and its detector has searched nothing since.
unsafe fn detections<'a>(report: *const nrprach_report) -> crate::Result<&'a [nrprach_detection]> {
    // SAFETY: `fill` made the report, with that many detections behind it.
    unsafe {
        let report = pointer::input("report", report, 1)?[0];
        pointer::input("the report's storage", report.internal.cast(), report.count)
    }
}

/// Detection `i`, strongest first, or NULL if `i` is not below `report->count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_report_get(
    report: *const nrprach_report,
    i: usize,
) -> *const nrprach_detection {
    // SAFETY: the caller promises a current report.
    let all = unsafe { detections(report) };
    all.ok().and_then(|all| all.get(i)).map_or(null(), std::ptr::from_ref)
}

/// Copies all `report->count` detections to the caller's array of `capacity` elements, so that
/// they outlive the detector's next call. `size` is `sizeof *out`, and 64 elements always suffice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_report_copy(
    report: *const nrprach_report,
    out: *mut nrprach_detection,
    capacity: usize,
    size: usize,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises a current report, and `capacity` elements of `size` bytes.
    unsafe {
        guard(error, || {
            let all = detections(report)?;
            ensure!(
                capacity >= all.len(),
                BufferSize,
                "capacity is {capacity}, but the report needs {}",
                all.len()
            );
            nrprach_detection::check_size(size)?;
            ensure!(
                size.is_multiple_of(align_of::<nrprach_detection>()),
                InvalidArgument,
                "size is {size}, but must be sizeof(nrprach_detection)"
            );
            let (from, to) = (
                ("report", all.as_ptr(), all.len()),
                ("out", out.cast_const().cast::<u8>(), all.len() * size),
            );
            pointer::check_apart(from, to)?;
            all.iter()
                .enumerate()
                .try_for_each(|(i, detection)| detection.write(out.byte_add(i * size), size))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_truncation_has_its_own_number() {
        let reasons = [Truncation::WorkLimit, Truncation::Capacity, Truncation::Unresolved];
        assert_eq!(reasons.map(|reason| truncation_to_c(Some(reason))), [1, 2, 3]);
        assert_eq!(truncation_to_c(None), 0);
    }
}
