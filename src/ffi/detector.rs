//! The detector and its options.

use bytemuck::{Pod, Zeroable};
use libc::c_char;

use super::{
    NRPRACH_AUTO, NRPRACH_AUTO_REAL, NRPRACH_BACKEND_AUTO,
    backend::{backend_from_c, backend_to_c},
    cell::cell_from_c,
    handle::{Handle, Opaque, opaque},
    nrprach_backend, nrprach_cell, nrprach_error, nrprach_report, nrprach_samples, nrprach_status,
    pointer,
    report::Results,
    samples::with_samples,
    sized::{Versioned, unless_auto},
    status::guard,
};
use crate::{Detector, DetectorOptions, error::Result};

/// Settings of a detector.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_options {
    /// Set by `nrprach_options_init`.
    pub size: u32,
    /// Fixed when the detector is made. The default is `NRPRACH_BACKEND_AUTO`.
    pub backend: nrprach_backend,
    /// The most ports of any call, from 1 to 64. It can never exceed the value that the
    /// detector was made with. Default 4.
    pub max_ports: u32,
    /// The greatest L of any cell that it will serve. It can never exceed the value that the
    /// detector was made with. The default, `NRPRACH_AUTO`, is the first cell's.
    pub max_length: u32,
    /// The first preamble index to search. Default 0.
    pub first_preamble: u32,
    /// How many preambles to search. The default, `NRPRACH_AUTO`, is all from the first on.
    pub preamble_count: u32,
    /// The share of noise-only occasions that may report anything, from 1e-9 to 0.1.
    /// Default 0.001.
    pub false_alarm_rate: f64,
    /// How early a preamble may arrive and keep its index. The default, `NRPRACH_AUTO_REAL`,
    /// is 1.5 us at 1.25 kHz spacing, and half a lag otherwise. Short formats raise that to
    /// 0.4 us up to 60 kHz and to 0.12 us above, but to no more than a quarter of N_CS.
    pub early_margin_s: f64,
    /// The largest delay to report. The default, `NRPRACH_AUTO_REAL`, is the prefix. It is cut
    /// to N_CS less the early margin, and the report gives the range in force.
    pub max_delay_s: f64,
    /// The receiver's own delay, which is subtracted from every arrival. Default 0.
    pub calibration_delay_s: f64,
    /// The largest frequency offset to expect. The default, `NRPRACH_AUTO_REAL`, is 400 Hz up
    /// to 30 kHz spacing, 4 kHz above, 1340 Hz for type A and 2334 Hz for type B. It buys
    /// sensitivity: with repetitions, a preamble at 0 dB is found out to a quarter of a
    /// subcarrier in any case.
    pub max_freq_offset_hz: f64,
    /// Scales the bound on the work that follows the first search, from 0 to 1000.
    /// The default, 1, serves 8 to 16 fading phones at once. Above 0, every clear user of
    /// the first search is reported whatever the bound; 0 takes only the strongest.
    pub work_limit: f64,
}

impl Versioned for nrprach_options {
    const NAME: &str = "nrprach_options";
    const FIRST_SIZE: usize = 72;

    fn defaults() -> Self {
        let usual = DetectorOptions::default();
        Self {
            max_ports: usual.max_ports as u32,
            max_length: NRPRACH_AUTO,
            preamble_count: NRPRACH_AUTO,
            false_alarm_rate: usual.false_alarm_rate,
            early_margin_s: NRPRACH_AUTO_REAL,
            max_delay_s: NRPRACH_AUTO_REAL,
            max_freq_offset_hz: NRPRACH_AUTO_REAL,
            work_limit: usual.work_limit,
            ..Self::zeroed()
        }
    }
}

/// Converts options, of which null means the defaults. Neither null nor `NRPRACH_BACKEND_AUTO`
/// changes what `current` was made with.
///
/// # Safety
/// As for [`Versioned::read`].
pub(super) unsafe fn options_from_c(
    options: *const nrprach_options,
    current: Option<&Detecting>,
) -> Result<DetectorOptions> {
    let usual = nrprach_options::defaults();
    let options = match (options.is_null(), current) {
        (true, None) => usual,
        (true, Some(current)) => nrprach_options { max_ports: current.made_ports, ..usual },
        // SAFETY: passed on from the caller.
        (false, _) => unsafe { nrprach_options::read(options)? },
    };
    let count = |value| unless_auto(value).map(|value| value as usize);
    let real = |value| (value != NRPRACH_AUTO_REAL).then_some(value);
    Ok(DetectorOptions {
        backend: match (options.backend, current) {
            (NRPRACH_BACKEND_AUTO, Some(current)) => current.detector.backend(),
            (backend, _) => backend_from_c(backend)?,
        },
        max_ports: options.max_ports as usize,
        max_length: count(options.max_length),
        false_alarm_rate: options.false_alarm_rate,
        first_preamble: options.first_preamble as usize,
        preamble_count: count(options.preamble_count),
        early_margin_s: real(options.early_margin_s),
        max_delay_s: real(options.max_delay_s),
        calibration_delay_s: options.calibration_delay_s,
        max_freq_offset_hz: real(options.max_freq_offset_hz),
        work_limit: options.work_limit,
    })
}

/// A detector, and its latest report as C sees it.
pub(super) struct Detecting {
    pub detector: Detector,
    results: Results,
    /// `max_ports` when it was made. The options in use may say fewer.
    made_ports: u32,
}

impl Detecting {
    pub fn new(detector: Detector) -> Self {
        let made_ports = detector.options().max_ports as u32;
        Self { detector, results: Results::new(), made_ports }
    }
}

/// Finds the preambles of one cell in one occasion at a time.
pub struct nrprach_detector(Handle<Detecting>);

opaque!(nrprach_detector, Detecting);

/// Fills in the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_options_init(
    options: *mut nrprach_options,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || nrprach_options::defaults().write(options, size)) }
}

/// Says whether `nrprach_detector_new` would succeed, without making a detector.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_check(
    cell: *const nrprach_cell,
    options: *const nrprach_options,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        guard(error, || Detector::check(&cell_from_c(cell)?, &options_from_c(options, None)?))
    }
}

/// Makes a detector with room for any cell up to `options->max_length`. NULL options are the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_new(
    cell: *const nrprach_cell,
    options: *const nrprach_options,
    detector: *mut *mut nrprach_detector,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::create(detector, error, || {
            Detector::new(&cell_from_c(cell)?, &options_from_c(options, None)?).map(Detecting::new)
        })
    }
}

/// Releases the detector and its report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_free(detector: *mut nrprach_detector) {
    // SAFETY: the caller gives up a live handle.
    unsafe { Opaque::destroy(detector) }
}

/// The sentence that explains the latest call's failure. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_error(
    detector: *const nrprach_detector,
) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(detector) }
}

/// The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_backend(
    detector: *const nrprach_detector,
) -> nrprach_backend {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(detector) };
    handle.map_or(NRPRACH_BACKEND_AUTO, |handle| backend_to_c(handle.plan().detector.backend()))
}

/// Changes the cell, and keeps the options. See `nrprach_detector_configure`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_set_cell(
    detector: *mut nrprach_detector,
    cell: *const nrprach_cell,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and a valid pointer.
    unsafe { Opaque::call(detector, |this| this.detector.set_cell(&cell_from_c(cell)?)) }
}

/// Changes the cell and the options, within the back end, ports and length that the detector
/// was made with. NULL options keep those three, and are otherwise the defaults. Giving the same
/// again costs a comparison. After a failure, nothing has changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_configure(
    detector: *mut nrprach_detector,
    cell: *const nrprach_cell,
    options: *const nrprach_options,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and valid pointers.
    unsafe {
        Opaque::call(detector, |this| {
            let options = options_from_c(options, Some(this))?;
            this.detector.configure(&cell_from_c(cell)?, &options)
        })
    }
}

/// Searches one occasion. `*report` belongs to the detector, and lasts until the next
/// call on it. After a failure it is NULL, so a failure never reads as "no preamble".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detect(
    detector: *mut nrprach_detector,
    samples: *const nrprach_samples,
    report: *mut *const nrprach_report,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and valid pointers.
    unsafe {
        if !report.is_null() && report.is_aligned() {
            report.write(std::ptr::null());
        }
        Opaque::call(detector, |Detecting { detector, results, .. }| {
            pointer::check("report", report, 1)?;
            with_samples(samples, |samples| {
                report.write(results.fill(detector.detect(samples)?));
                Ok(())
            })
        })
    }
}

/// Writes the profile of preamble `index` as the latest `nrprach_detect` judged it: whitened, with
/// interference blanked and all other arrivals cancelled. `out[i]` is for the delay
/// `first_delay_s + i * step_s`, which must lie within two sequence periods of 0. It is in the
/// units of `metric`, so the threshold is 1, and is the greatest over the frequency hypotheses
/// and aliases.
///
/// It needs a successful detection since the last change of cell or options, and unlike other
/// calls it leaves the report valid. It is for plots and diagnosis: each point costs a pass
/// over the occasion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_detector_profile(
    detector: *mut nrprach_detector,
    index: u32,
    first_delay_s: f64,
    step_s: f64,
    out: *mut f32,
    len: usize,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle, and room for `len` values.
    unsafe {
        Opaque::call(detector, |this| {
            let out = pointer::output("out", out, len)?;
            this.detector.profile(index as usize, first_delay_s, step_s, out)
        })
    }
}
