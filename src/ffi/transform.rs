//! Zadoff-Chu sequences, prime DFTs and correlation.

use libc::c_char;
use num_complex::Complex32;

use super::{
    NRPRACH_BACKEND_AUTO,
    backend::{backend_from_c, backend_to_c},
    handle::{Handle, Opaque, opaque},
    nrprach_backend, nrprach_cf32, nrprach_error, nrprach_status, pointer,
};
use crate::{Correlator, Dft, ZadoffChu, error::Result};

/// Generates the sequences of TS 38.211 clause 6.3.3.1, within 1e-6 of their magnitude.
pub struct nrprach_zc(Handle<ZadoffChu>);
/// Unscaled DFTs of a prime length, with a relative RMS error below 4e-7.
pub struct nrprach_dft(Handle<Dft>);
/// Correlates with every cyclic shift of one or many roots.
pub struct nrprach_correlator(Handle<Correlator>);

opaque!(nrprach_zc, ZadoffChu);
opaque!(nrprach_dft, Dft);
opaque!(nrprach_correlator, Correlator);

/// An input of samples, and an output that does not overlap it.
///
/// # Safety
/// As for [`pointer::input`] and [`pointer::output`].
#[inline]
unsafe fn buffers<'a, T: bytemuck::Pod>(
    (input, input_len): (*const nrprach_cf32, usize),
    (name, output, output_len): (&str, *mut T, usize),
) -> Result<(&'a [Complex32], &'a mut [T])> {
    pointer::check_apart(("input", input, input_len), (name, output, output_len))?;
    // SAFETY: they are apart, and otherwise as the caller promises.
    unsafe {
        let input = pointer::input("input", input.cast(), input_len)?;
        Ok((input, pointer::output(name, output, output_len)?))
    }
}

/// The body of a DFT call, which takes the second method if the two buffers are one.
///
/// # Safety
/// As for [`Opaque::call`] and [`buffers`].
#[inline]
unsafe fn transform(
    dft: *mut nrprach_dft,
    (input, output, len): (*const nrprach_cf32, *mut nrprach_cf32, usize),
    apart: impl FnOnce(&mut Dft, &[Complex32], &mut [Complex32]) -> Result<()>,
    in_place: impl FnOnce(&mut Dft, &mut [Complex32]) -> Result<()>,
) -> nrprach_status {
    // SAFETY: passed on from the caller. One buffer gives one slice only.
    unsafe {
        Opaque::call(dft, |dft| {
            if input == output {
                return in_place(dft, pointer::output("output", output.cast(), len)?);
            }
            let (input, output) = buffers((input, len), ("output", output.cast(), len))?;
            apart(dft, input, output)
        })
    }
}

/// The body of a correlator's call.
///
/// # Safety
/// As for [`Opaque::call`] and [`buffers`].
#[inline]
unsafe fn correlate<T: bytemuck::Pod>(
    correlator: *mut nrprach_correlator,
    input: (*const nrprach_cf32, usize),
    output: (&str, *mut T, usize),
    method: impl FnOnce(&mut Correlator, &[Complex32], &mut [T]) -> Result<()>,
) -> nrprach_status {
    // SAFETY: passed on from the caller.
    unsafe {
        Opaque::call(correlator, |correlator| {
            let (input, output) = buffers(input, output)?;
            method(correlator, input, output)
        })
    }
}

/// Plans sequences of a length L of 139, 571, 839 or 1151.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_zc_new(
    length: u32,
    backend: nrprach_backend,
    zc: *mut *mut nrprach_zc,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::create(zc, error, || ZadoffChu::new(length as usize, backend_from_c(backend)?))
    }
}

/// Releases the plan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_zc_free(zc: *mut nrprach_zc) {
    // SAFETY: the caller gives up a live handle.
    unsafe { Opaque::destroy(zc) }
}

/// The sentence that explains the latest call's failure. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_zc_error(zc: *const nrprach_zc) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(zc) }
}

/// The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_zc_backend(zc: *const nrprach_zc) -> nrprach_backend {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(zc) };
    handle.map_or(NRPRACH_BACKEND_AUTO, |handle| backend_to_c(handle.plan().backend()))
}

/// Writes x_u,v, of magnitude 1, to the first L values of `out`. `shift` is C_v.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_zc_time(
    zc: *mut nrprach_zc,
    u: u32,
    shift: u32,
    out: *mut nrprach_cf32,
    out_len: usize,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe {
        Opaque::call(zc, |zc| zc.time(u, shift, pointer::output("out", out.cast(), out_len)?))
    }
}

/// Writes y_u,v, of magnitude sqrt(L), to the first L values of `out`. `shift` is C_v.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_zc_spectrum(
    zc: *mut nrprach_zc,
    u: u32,
    shift: u32,
    out: *mut nrprach_cf32,
    out_len: usize,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe {
        Opaque::call(zc, |zc| zc.spectrum(u, shift, pointer::output("out", out.cast(), out_len)?))
    }
}

/// Plans DFTs of a length L of 139, 571, 839 or 1151.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_dft_new(
    length: u32,
    backend: nrprach_backend,
    dft: *mut *mut nrprach_dft,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { Opaque::create(dft, error, || Dft::new(length as usize, backend_from_c(backend)?)) }
}

/// Releases the plan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_dft_free(dft: *mut nrprach_dft) {
    // SAFETY: the caller gives up a live handle.
    unsafe { Opaque::destroy(dft) }
}

/// The sentence that explains the latest call's failure. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_dft_error(dft: *const nrprach_dft) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(dft) }
}

/// The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_dft_backend(dft: *const nrprach_dft) -> nrprach_backend {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(dft) };
    handle.map_or(NRPRACH_BACKEND_AUTO, |handle| backend_to_c(handle.plan().backend()))
}

/// X(k) = sum of x(n) exp(-j 2 pi n k / L), for each of the `len / L` sequences.
///
/// `input` and `output` are the same buffer or do not overlap. At a sequence that is
/// not finite, the call stops, and writes nothing from that sequence on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_dft_forward(
    dft: *mut nrprach_dft,
    input: *const nrprach_cf32,
    output: *mut nrprach_cf32,
    len: usize,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe { transform(dft, (input, output, len), Dft::forward, Dft::forward_in_place) }
}

/// As `nrprach_dft_forward`, with exp(+j 2 pi n k / L). It does not divide by L.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_dft_inverse(
    dft: *mut nrprach_dft,
    input: *const nrprach_cf32,
    output: *mut nrprach_cf32,
    len: usize,
) -> nrprach_status {
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe { transform(dft, (input, output, len), Dft::inverse, Dft::inverse_in_place) }
}

/// Plans correlations of a length L with 1 to L - 1 roots, given as values of u.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlator_new(
    length: u32,
    roots: *const u32,
    root_count: usize,
    backend: nrprach_backend,
    correlator: *mut *mut nrprach_correlator,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::create(correlator, error, || {
            let roots = pointer::input("roots", roots, root_count)?;
            Correlator::new(length as usize, roots, backend_from_c(backend)?)
        })
    }
}

/// Releases the plan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlator_free(correlator: *mut nrprach_correlator) {
    // SAFETY: the caller gives up a live handle.
    unsafe { Opaque::destroy(correlator) }
}

/// The sentence that explains the latest call's failure. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlator_error(
    correlator: *const nrprach_correlator,
) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(correlator) }
}

/// The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlator_backend(
    correlator: *const nrprach_correlator,
) -> nrprach_backend {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(correlator) };
    handle.map_or(NRPRACH_BACKEND_AUTO, |handle| backend_to_c(handle.plan().backend()))
}

/// The points N of one root's power profile: 256, 768, 1024 or 1536, by rising L. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlator_profile_len(
    correlator: *const nrprach_correlator,
) -> usize {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::get(correlator) }.map_or(0, |handle| handle.plan().profile_len())
}

/// From one spectrum Y of L values, writes L lags for each root in turn:
/// c(m) = (1 / L) times the sum of Y(k) conj(y_u(k)) exp(+j 2 pi k m / L).
///
/// A preamble with shift C_v that is t lags late gives a peak of L at (t - C_v) mod L.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlate(
    correlator: *mut nrprach_correlator,
    input: *const nrprach_cf32,
    input_len: usize,
    lags: *mut nrprach_cf32,
    lags_len: usize,
) -> nrprach_status {
    let (input, output) = ((input, input_len), ("lags", lags.cast(), lags_len));
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe { correlate(correlator, input, output, Correlator::correlate) }
}

/// As `nrprach_correlate`, from L time samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_correlate_time(
    correlator: *mut nrprach_correlator,
    input: *const nrprach_cf32,
    input_len: usize,
    lags: *mut nrprach_cf32,
    lags_len: usize,
) -> nrprach_status {
    let (input, output) = ((input, input_len), ("lags", lags.cast(), lags_len));
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe { correlate(correlator, input, output, Correlator::correlate_time) }
}

/// From one spectrum of L values per port, writes for each root in turn the N values
/// |c(i L / N)|^2, summed over the ports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_power_profile(
    correlator: *mut nrprach_correlator,
    input: *const nrprach_cf32,
    input_len: usize,
    power: *mut f32,
    power_len: usize,
) -> nrprach_status {
    let (input, output) = ((input, input_len), ("power", power, power_len));
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe { correlate(correlator, input, output, Correlator::power_profile) }
}

/// As `nrprach_power_profile`, from L time samples per port.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_power_profile_time(
    correlator: *mut nrprach_correlator,
    input: *const nrprach_cf32,
    input_len: usize,
    power: *mut f32,
    power_len: usize,
) -> nrprach_status {
    let (input, output) = ((input, input_len), ("power", power, power_len));
    // SAFETY: the caller promises a live handle and valid buffers.
    unsafe { correlate(correlator, input, output, Correlator::power_profile_time) }
}
