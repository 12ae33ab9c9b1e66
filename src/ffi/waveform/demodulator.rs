//! From time samples to subcarriers.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use libc::c_char;

use super::{Placed, nrprach_ci16, nrprach_placement};
use crate::{
    Complex32,
    error::Result,
    ffi::{
        NRPRACH_AUTO, NRPRACH_BACKEND_AUTO,
        backend::{backend_from_c, backend_to_c},
        cell::cell_from_c,
        handle::{Handle, Opaque, opaque},
        nrprach_backend, nrprach_cell, nrprach_cf32, nrprach_error, nrprach_status, pointer,
        sized::{Versioned, unless_auto},
        status::guard,
    },
    waveform::{Demodulator, DemodulatorOptions, Placement},
};

/// The settings of a demodulator.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_demodulator_options {
    /// Set by `nrprach_demodulator_options_init`.
    pub size: u32,
    /// The default is `NRPRACH_BACKEND_AUTO`.
    pub backend: nrprach_backend,
    /// How many adjacent frequency occasions share one pass over the samples: msg1-FDM,
    /// from 1 (the default) to 8. A call may bring more, which then take further passes.
    pub frequency_occasions: u32,
    /// The subcarriers from one of those to the next, from L to 2 L. The default,
    /// `NRPRACH_AUTO`, is the usual 864, 144, 576 or 1152.
    pub occasion_step_subcarriers: u32,
    /// How far, at least, signals outside the occasions are suppressed: from 80 (the
    /// default, and the quickest) to 120.
    pub alias_rejection_db: u32,
    /// Starts the transforms this many samples early, inside the prefix, with phase and
    /// delay compensated. The default is 0.
    pub window_advance_samples: u32,
    /// Multiplies the result. The default is 1, and sqrt(N) makes the transform unitary.
    pub gain: f32,
}

impl Versioned for nrprach_demodulator_options {
    const NAME: &str = "nrprach_demodulator_options";
    const FIRST_SIZE: usize = 28;

    fn defaults() -> Self {
        Self {
            frequency_occasions: 1,
            occasion_step_subcarriers: NRPRACH_AUTO,
            alias_rejection_db: 80,
            gain: 1.0,
            ..Self::zeroed()
        }
    }
}

/// Converts options, of which null means the defaults.
///
/// # Safety
/// As for [`Versioned::read`].
pub(in crate::ffi) unsafe fn demodulation_from_c(
    options: *const nrprach_demodulator_options,
) -> Result<DemodulatorOptions> {
    let c = match options.is_null() {
        true => Versioned::defaults(),
        // SAFETY: passed on from the caller.
        false => unsafe { Versioned::read(options)? },
    };
    Ok(DemodulatorOptions {
        backend: backend_from_c(c.backend)?,
        frequency_occasions: c.frequency_occasions as usize,
        occasion_step_subcarriers: unless_auto(c.occasion_step_subcarriers)
            .map(|step| step as usize),
        alias_rejection_db: c.alias_rejection_db,
        window_advance_samples: c.window_advance_samples as usize,
        gain: c.gain,
    })
}

/// Takes the L subcarriers of each repetition from one port's time samples.
pub struct nrprach_demodulator(Handle<Placed<Demodulator>>);

opaque!(nrprach_demodulator, Placed<Demodulator>);

/// Fills in the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulator_options_init(
    options: *mut nrprach_demodulator_options,
    size: usize,
) -> nrprach_status {
    let defaults = nrprach_demodulator_options::defaults();
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || defaults.write(options, size)) }
}

/// Plans for a cell's length, spacing and repetitions. The rate is any multiple of the
/// spacing that holds L subcarriers. NULL `options` means the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulator_new(
    cell: *const nrprach_cell,
    sample_rate_hz: u32,
    options: *const nrprach_demodulator_options,
    demodulator: *mut *mut nrprach_demodulator,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        nrprach_demodulator::create(demodulator, error, || {
            let cell = cell_from_c(cell)?;
            let options = demodulation_from_c(options)?;
            Ok(Placed::new(
                Demodulator::new(&cell, sample_rate_hz, &options)?,
                &cell,
                sample_rate_hz,
            ))
        })
    }
}

/// Frees a demodulator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulator_free(demodulator: *mut nrprach_demodulator) {
    // SAFETY: the caller gives up the handle.
    unsafe { Opaque::destroy(demodulator) }
}

/// The message of the demodulator's latest call, valid until its next. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulator_error(
    demodulator: *const nrprach_demodulator,
) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(demodulator) }
}

/// The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulator_backend(
    demodulator: *const nrprach_demodulator,
) -> nrprach_backend {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(demodulator) };
    handle.map_or(NRPRACH_BACKEND_AUTO, |handle| backend_to_c(handle.plan().plan.backend()))
}

/// Checks a placement, and gives the least lengths of the buffers of `nrprach_demodulate`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulator_buffer_lens(
    demodulator: *mut nrprach_demodulator,
    placement: *const nrprach_placement,
    samples_len: *mut usize,
    subcarriers_len: *mut usize,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(demodulator, |placed| {
            let placement = placed.placement(placement)?;
            let needed = placed.plan.samples_len(&placement)?;
            pointer::check("subcarriers_len", subcarriers_len, 1)?;
            pointer::result("samples_len", samples_len)?.write(needed);
            subcarriers_len.write(placed.plan.subcarriers_len(&placement));
            Ok(())
        })
    }
}

/// Writes `[frequency occasion][repetition][L]` to the start of `subcarriers`. A frequency
/// occasion's part is what the detector takes for one port.
///
/// The transform is divided by N = rate / spacing, so it returns what `nrprach_modulate`
/// was given. After `NRPRACH_NON_FINITE`, `subcarriers` is unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulate(
    demodulator: *mut nrprach_demodulator,
    placement: *const nrprach_placement,
    samples: *const nrprach_cf32,
    samples_len: usize,
    subcarriers: *mut nrprach_cf32,
    subcarriers_len: usize,
) -> nrprach_status {
    let (samples, subcarriers) = ((samples, samples_len), (subcarriers, subcarriers_len));
    // SAFETY: passed on from the caller.
    unsafe { demodulate(demodulator, placement, samples, subcarriers, Demodulator::demodulate) }
}

/// Like `nrprach_demodulate`, from integers, which are not rescaled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_demodulate_i16(
    demodulator: *mut nrprach_demodulator,
    placement: *const nrprach_placement,
    samples: *const nrprach_ci16,
    samples_len: usize,
    subcarriers: *mut nrprach_cf32,
    subcarriers_len: usize,
) -> nrprach_status {
    let (samples, subcarriers) = ((samples, samples_len), (subcarriers, subcarriers_len));
    // SAFETY: passed on from the caller.
    unsafe { demodulate(demodulator, placement, samples, subcarriers, Demodulator::demodulate_i16) }
}

/// # Safety
/// The pointers keep the header's conventions.
unsafe fn demodulate<C: Pod, S: Pod>(
    demodulator: *mut nrprach_demodulator,
    placement: *const nrprach_placement,
    (samples, samples_len): (*const C, usize),
    (out, out_len): (*mut nrprach_cf32, usize),
    method: impl FnOnce(&mut Demodulator, &Placement, &[S], &mut [Complex32]) -> Result<()>,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers, and the buffers are checked to be apart.
    unsafe {
        Opaque::call(demodulator, |placed| {
            let placement = placed.placement(placement)?;
            pointer::check_apart(("samples", samples, samples_len), ("subcarriers", out, out_len))?;
            let samples = cast_slice(pointer::input("samples", samples, samples_len)?);
            let out = cast_slice_mut(pointer::output("subcarriers", out, out_len)?);
            method(&mut placed.plan, &placement, samples, out)
        })
    }
}
