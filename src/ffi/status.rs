//! Status codes, messages and the panic barrier.

use std::panic::{AssertUnwindSafe, catch_unwind};

use libc::c_char;

use super::pointer;
use crate::error::{Error, ErrorKind, MESSAGE_CAPACITY, Result, error};

/// `NRPRACH_OK`, or the class of a failure. Later versions may add classes.
pub type nrprach_status = i32;

/// Success.
pub const NRPRACH_OK: nrprach_status = 0;
/// A required pointer is NULL.
pub const NRPRACH_NULL_POINTER: nrprach_status = 1;
/// A value, or a combination of values, is not allowed.
pub const NRPRACH_INVALID_ARGUMENT: nrprach_status = 2;
/// A buffer is too short, or its length does not fit the call.
pub const NRPRACH_BUFFER_SIZE: nrprach_status = 3;
/// This CPU lacks the requested back end.
pub const NRPRACH_UNSUPPORTED_BACKEND: nrprach_status = 4;
/// The samples hold NaN or infinity, or the result would.
pub const NRPRACH_NON_FINITE: nrprach_status = 5;
/// The request exceeds what the handle was created for.
pub const NRPRACH_CAPACITY: nrprach_status = 6;
/// The library has a bug. Outputs are unspecified.
pub const NRPRACH_INTERNAL: nrprach_status = 7;

/// Receives the sentence that explains a failure.
#[repr(C)]
pub struct nrprach_error {
    /// Names the field and its allowed values. NUL-terminated, and empty after success.
    pub message: [c_char; 256],
}

const _: () = assert!(MESSAGE_CAPACITY < size_of::<nrprach_error>());

impl nrprach_error {
    pub(super) const fn empty() -> Self {
        Self { message: [0; 256] }
    }
}

/// A static description of a status. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_status_string(status: nrprach_status) -> *const c_char {
    let text = match status {
        NRPRACH_OK => c"success",
        NRPRACH_NULL_POINTER => c"null pointer",
        NRPRACH_INVALID_ARGUMENT => c"invalid argument",
        NRPRACH_BUFFER_SIZE => c"wrong buffer size",
        NRPRACH_UNSUPPORTED_BACKEND => c"back end not supported by this CPU",
        NRPRACH_NON_FINITE => c"non-finite samples",
        NRPRACH_CAPACITY => c"capacity exceeded",
        NRPRACH_INTERNAL => c"internal error",
        _ => c"unknown status",
    };
    text.as_ptr()
}

/// Runs the body of a C function behind the panic barrier, and reports its outcome.
///
/// # Safety
/// `error` is null or valid for writes. It may be uninitialized.
#[inline]
pub(super) unsafe fn guard(
    error: *mut nrprach_error,
    body: impl FnOnce() -> Result<()>,
) -> nrprach_status {
    // The outcome is reported inside the barrier, so that the large `Result` is never moved.
    let outcome = catch_unwind(AssertUnwindSafe(|| match body() {
        Ok(()) => {
            // SAFETY: passed on from the caller.
            unsafe { write_message(error, "") };
            NRPRACH_OK
        }
        // SAFETY: passed on from the caller.
        Err(failure) => unsafe { report(error, &failure) },
    }));
    // SAFETY: passed on from the caller.
    outcome.unwrap_or_else(|_| unsafe { report(error, &error!(Internal, "nrprach panicked")) })
}

/// The body of a function that computes one value.
///
/// # Safety
/// `out` and `error` are each null or valid for writes.
pub(super) unsafe fn answer<T>(
    (name, out): (&str, *mut T),
    error: *mut nrprach_error,
    value: impl FnOnce() -> Result<T>,
) -> nrprach_status {
    // SAFETY: passed on from the caller.
    unsafe {
        guard(error, || {
            let value = value()?;
            pointer::result(name, out)?.write(value);
            Ok(())
        })
    }
}

/// # Safety
/// As for [`guard`].
#[cold]
unsafe fn report(error: *mut nrprach_error, failure: &Error) -> nrprach_status {
    // SAFETY: passed on from the caller.
    unsafe { write_message(error, failure.message()) };
    match failure.kind() {
        ErrorKind::NullPointer => NRPRACH_NULL_POINTER,
        ErrorKind::InvalidArgument => NRPRACH_INVALID_ARGUMENT,
        ErrorKind::BufferSize => NRPRACH_BUFFER_SIZE,
        ErrorKind::UnsupportedBackend => NRPRACH_UNSUPPORTED_BACKEND,
        ErrorKind::NonFinite => NRPRACH_NON_FINITE,
        ErrorKind::Capacity => NRPRACH_CAPACITY,
        ErrorKind::Internal => NRPRACH_INTERNAL,
    }
}

/// # Safety
/// As for [`guard`], and `text` is no longer than an [`Error`]'s message.
#[inline]
unsafe fn write_message(error: *mut nrprach_error, text: &str) {
    let message = error.cast::<u8>();
    if !message.is_null() {
        // SAFETY: the buffer is longer than `MESSAGE_CAPACITY`, so the text and a NUL fit.
        unsafe {
            message.copy_from_nonoverlapping(text.as_ptr(), text.len());
            message.add(text.len()).write(0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure() {
        let mut error = nrprach_error::empty();
        // SAFETY: `error` is a live local.
        let status = unsafe { guard(&raw mut error, || panic!("planted")) };
        assert_eq!(status, NRPRACH_INTERNAL);
        assert_ne!(error.message[0], 0);
    }
}
