//! Turning C pointers into checked references and slices.

use std::{mem::MaybeUninit, slice};

use bytemuck::{Pod, Zeroable};

use crate::error::{Result, ensure};

/// A complex sample, laid out like C's `float _Complex` and C++'s `std::complex<float>`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_cf32 {
    /// The real part, I.
    pub re: f32,
    /// The imaginary part, Q.
    pub im: f32,
}

/// Checks that `len` values at `pointer` could be an object.
#[inline]
pub(super) fn check<T>(name: &str, pointer: *const T, len: usize) -> Result<()> {
    ensure!(!pointer.is_null(), NullPointer, "{name} is NULL");
    ensure!(
        pointer.is_aligned(),
        InvalidArgument,
        "{name} is misaligned, but must be aligned to {} bytes",
        align_of::<T>()
    );
    let bytes = len.checked_mul(size_of::<T>()).filter(|&bytes| bytes <= isize::MAX as usize);
    ensure!(
        bytes.is_some_and(|bytes| pointer.addr().checked_add(bytes).is_some()),
        BufferSize,
        "the length of {name} is {len}, but must fit in the address space"
    );
    Ok(())
}

/// Checks that two buffers, each given as a name, a start and a length, share no byte.
#[inline]
pub(super) fn check_apart<A, B>(
    (a_name, a, a_len): (&str, *const A, usize),
    (b_name, b, b_len): (&str, *const B, usize),
) -> Result<()> {
    check(a_name, a, a_len)?;
    check(b_name, b, b_len)?;
    ensure!(
        a.addr() + a_len * size_of::<A>() <= b.addr()
            || b.addr() + b_len * size_of::<B>() <= a.addr(),
        InvalidArgument,
        "{a_name} and {b_name} overlap, but must be apart"
    );
    Ok(())
}

/// # Safety
/// A non-null `pointer` holds `len` values that nothing changes during `'a`.
#[inline]
pub(super) unsafe fn input<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    check(name, pointer, len)?;
    // SAFETY: checked above, or promised by the caller.
    Ok(unsafe { slice::from_raw_parts(pointer, len) })
}

/// # Safety
/// A non-null `pointer` holds `len` values that nothing else uses during `'a`.
#[inline]
pub(super) unsafe fn output<'a, T: Pod>(
    name: &str,
    pointer: *mut T,
    len: usize,
) -> Result<&'a mut [T]> {
    check(name, pointer, len)?;
    // SAFETY: checked above, or promised by the caller.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, len) })
}

/// The place for one result.
///
/// # Safety
/// A non-null `pointer` is valid for writes, and nothing else uses it during `'a`.
#[inline]
pub(super) unsafe fn result<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    check(name, pointer, 1)?;
    // SAFETY: checked above, or promised by the caller.
    Ok(unsafe { &mut *pointer.cast() })
}
