//! Choosing and querying the back end, and the library's version.

use libc::c_char;

use crate::{
    Backend,
    error::{Result, error},
};

/// One of the `NRPRACH_BACKEND_` values.
pub type nrprach_backend = u32;

/// The fastest back end that this CPU has.
pub const NRPRACH_BACKEND_AUTO: nrprach_backend = 0;
/// One lane, on any CPU.
pub const NRPRACH_BACKEND_SCALAR: nrprach_backend = 1;
/// x86-64 with AVX2 and FMA.
pub const NRPRACH_BACKEND_AVX2: nrprach_backend = 2;
/// x86-64 with AVX-512 F, BW, CD, DQ and VL.
pub const NRPRACH_BACKEND_AVX512: nrprach_backend = 3;
/// AArch64.
pub const NRPRACH_BACKEND_NEON: nrprach_backend = 4;

/// This header's version, as 10000 * major + 100 * minor + patch.
pub const NRPRACH_VERSION: u32 = 100;

pub(super) fn backend_from_c(backend: nrprach_backend) -> Result<Backend> {
    if backend == NRPRACH_BACKEND_AUTO {
        return Ok(Backend::best());
    }
    Backend::ALL.iter().copied().find(|&known| backend_to_c(known) == backend).ok_or_else(|| {
        error!(
            InvalidArgument,
            "backend is {backend}, but must be NRPRACH_BACKEND_AUTO, _SCALAR, _AVX2, _AVX512 or _NEON (0 to 4)"
        )
    })
}

/// Spelt out, since a new back end may go anywhere in [`Backend::ALL`], and C's numbers must stay.
pub(super) fn backend_to_c(backend: Backend) -> nrprach_backend {
    match backend {
        Backend::Scalar => NRPRACH_BACKEND_SCALAR,
        Backend::Avx2 => NRPRACH_BACKEND_AVX2,
        Backend::Avx512 => NRPRACH_BACKEND_AVX512,
        Backend::Neon => NRPRACH_BACKEND_NEON,
    }
}

/// The back end that `NRPRACH_BACKEND_AUTO` chooses on this CPU.
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_backend_best() -> nrprach_backend {
    backend_to_c(Backend::best())
}

/// 1 if this CPU can run the back end, and 0 if not or if the value is unknown.
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_backend_available(backend: nrprach_backend) -> i32 {
    backend_from_c(backend).is_ok_and(Backend::is_available).into()
}

/// A static name: "auto", "scalar", "avx2", "avx512", "neon" or "unknown".
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_backend_name(backend: nrprach_backend) -> *const c_char {
    let names = [c"auto", c"scalar", c"avx2", c"avx512", c"neon"];
    names.get(backend as usize).unwrap_or(&c"unknown").as_ptr()
}

/// The loaded library's version, in the form of `NRPRACH_VERSION`.
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_version() -> u32 {
    NRPRACH_VERSION
}

/// The loaded library's version as static text, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_version_string() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
