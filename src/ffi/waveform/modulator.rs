//! From subcarriers to time samples.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use libc::c_char;

use super::{Placed, nrprach_ci16, nrprach_placement};
use crate::{
    Complex32,
    error::Result,
    ffi::{
        NRPRACH_BACKEND_AUTO,
        backend::{backend_from_c, backend_to_c},
        cell::cell_from_c,
        handle::{Handle, Opaque, opaque},
        nrprach_backend, nrprach_cell, nrprach_cf32, nrprach_error, nrprach_status, pointer,
    },
    waveform::{Modulator, Placement},
};

/// Writes an occasion's cyclic prefix and repetitions as time samples.
pub struct nrprach_modulator(Handle<Placed<Modulator>>);

opaque!(nrprach_modulator, Placed<Modulator>);

/// Plans for a cell. The rate is any multiple of the spacing that holds L subcarriers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulator_new(
    cell: *const nrprach_cell,
    sample_rate_hz: u32,
    backend: nrprach_backend,
    modulator: *mut *mut nrprach_modulator,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        nrprach_modulator::create(modulator, error, || {
            let cell = cell_from_c(cell)?;
            let plan = Modulator::new(&cell, sample_rate_hz, backend_from_c(backend)?)?;
            Ok(Placed::new(plan, &cell, sample_rate_hz))
        })
    }
}

/// Frees a modulator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulator_free(modulator: *mut nrprach_modulator) {
    // SAFETY: the caller gives up the handle.
    unsafe { Opaque::destroy(modulator) }
}

/// The message of the modulator's latest call, valid until its next. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulator_error(
    modulator: *const nrprach_modulator,
) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(modulator) }
}

/// The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulator_backend(
    modulator: *const nrprach_modulator,
) -> nrprach_backend {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(modulator) };
    handle.map_or(NRPRACH_BACKEND_AUTO, |handle| backend_to_c(handle.plan().plan.backend()))
}

/// Changes to another cell of the same length and spacing, without allocating. If that fails,
/// the old one stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulator_set_cell(
    modulator: *mut nrprach_modulator,
    cell: *const nrprach_cell,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(modulator, |placed| {
            let cell = cell_from_c(cell)?;
            placed.plan.set_cell(&cell)?;
            placed.take_prefix_of(&cell);
            Ok(())
        })
    }
}

/// Checks a placement, and gives the least `samples_len` for it, which is where the preamble ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulator_buffer_len(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    samples_len: *mut usize,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(modulator, |placed| {
            let needed = placed.plan.samples_len(&placed.placement(placement)?)?;
            pointer::result("samples_len", samples_len)?.write(needed);
            Ok(())
        })
    }
}

/// Sends any L values as `gain` times the signal of TS 38.211 clause 5.3.2.
///
/// Samples outside the occasion stay as they are, and all do if the call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulate(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    subcarriers: *const nrprach_cf32,
    subcarriers_len: usize,
    gain: f32,
    samples: *mut nrprach_cf32,
    samples_len: usize,
) -> nrprach_status {
    let (subcarriers, samples) = ((subcarriers, subcarriers_len), (samples, samples_len));
    // SAFETY: passed on from the caller.
    unsafe { modulate(modulator, placement, subcarriers, gain, samples, Modulator::modulate) }
}

/// Like `nrprach_modulate`, to integers that are rounded to nearest and saturate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulate_i16(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    subcarriers: *const nrprach_cf32,
    subcarriers_len: usize,
    gain: f32,
    samples: *mut nrprach_ci16,
    samples_len: usize,
) -> nrprach_status {
    let (subcarriers, samples) = ((subcarriers, subcarriers_len), (samples, samples_len));
    // SAFETY: passed on from the caller.
    unsafe { modulate(modulator, placement, subcarriers, gain, samples, Modulator::modulate_i16) }
}

/// Like `nrprach_modulate`, for one of the cell's preambles, from 0 to 63. `gain` is the
/// standard's beta, which makes the samples' RMS `gain` * L.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulate_preamble(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    preamble: u32,
    gain: f32,
    samples: *mut nrprach_cf32,
    samples_len: usize,
) -> nrprach_status {
    let (samples, method) = ((samples, samples_len), Modulator::modulate_preamble);
    // SAFETY: passed on from the caller.
    unsafe { modulate_preamble(modulator, placement, preamble, gain, samples, method) }
}

/// Like `nrprach_modulate_preamble`, to integers that are rounded to nearest and saturate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_modulate_preamble_i16(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    preamble: u32,
    gain: f32,
    samples: *mut nrprach_ci16,
    samples_len: usize,
) -> nrprach_status {
    let (samples, method) = ((samples, samples_len), Modulator::modulate_preamble_i16);
    // SAFETY: passed on from the caller.
    unsafe { modulate_preamble(modulator, placement, preamble, gain, samples, method) }
}

/// # Safety
/// The pointers keep the header's conventions.
unsafe fn modulate<C: Pod, S: Pod>(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    (values, values_len): (*const nrprach_cf32, usize),
    gain: f32,
    (out, out_len): (*mut C, usize),
    method: impl FnOnce(&mut Modulator, &Placement, &[Complex32], f32, &mut [S]) -> Result<Range<usize>>,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers, and the buffers are checked to be apart.
    unsafe {
        Opaque::call(modulator, |placed| {
            let placement = placed.placement(placement)?;
            pointer::check_apart(("subcarriers", values, values_len), ("samples", out, out_len))?;
            let values = cast_slice(pointer::input("subcarriers", values, values_len)?);
            let out = cast_slice_mut(pointer::output("samples", out, out_len)?);
            method(&mut placed.plan, &placement, values, gain, out).map(drop)
        })
    }
}

/// # Safety
/// The pointers keep the header's conventions.
unsafe fn modulate_preamble<C: Pod, S: Pod>(
    modulator: *mut nrprach_modulator,
    placement: *const nrprach_placement,
    preamble: u32,
    gain: f32,
    (out, out_len): (*mut C, usize),
    method: impl FnOnce(&mut Modulator, &Placement, usize, f32, &mut [S]) -> Result<Range<usize>>,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(modulator, |placed| {
            let placement = placed.placement(placement)?;
            let out = cast_slice_mut(pointer::output("samples", out, out_len)?);
            method(&mut placed.plan, &placement, preamble as usize, gain, out).map(drop)
        })
    }
}
