//! One DFT by FFTW or Intel IPP, where the dynamic loader finds them.

use std::{
    ffi::{CStr, c_int, c_uint, c_void},
    mem::transmute_copy,
    ptr::null_mut,
};

use nrprach::Complex32;

use super::{Run, buffer::Buffer};

struct Library(*mut c_void);

impl Library {
    fn open(name: &CStr) -> Option<Self> {
        // SAFETY: `name` is a C string, and the library is never unloaded.
        let handle = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL) };
        (!handle.is_null()).then_some(Self(handle))
    }

    /// # Safety
    /// `F` is the function's pointer type.
    unsafe fn function<F>(&self, name: &CStr) -> Option<F> {
        // SAFETY: the handle is live, and the caller vouches for the type.
        unsafe {
            let address = libc::dlsym(self.0, name.as_ptr());
            (!address.is_null()).then(|| transmute_copy(&address))
        }
    }
}

pub fn fftw(len: usize) -> Option<Run> {
    type Plan =
        unsafe extern "C" fn(c_int, *mut Complex32, *mut Complex32, c_int, c_uint) -> *mut c_void;
    type Execute = unsafe extern "C" fn(*mut c_void, *mut Complex32, *mut Complex32);
    const FORWARD: c_int = -1;
    const MEASURE: c_uint = 0;
    let library = Library::open(c"libfftw3f.so.3")?;
    let (mut input, mut out) = (Buffer::new(len), Buffer::new(len));
    // SAFETY: these are the signatures of fftw3.h, and each buffer holds `len` samples.
    unsafe {
        let plan: Plan = library.function(c"fftwf_plan_dft_1d")?;
        let execute: Execute = library.function(c"fftwf_execute_dft")?;
        // Planning overwrites its buffers, so it gets one that is not the input.
        let plan =
            plan(len as c_int, Buffer::new(len).as_mut_ptr(), out.as_mut_ptr(), FORWARD, MEASURE);
        Some(Box::new(move || execute(plan, input.as_mut_ptr(), out.as_mut_ptr())))
    }
}

pub fn ipp(len: usize) -> Option<Run> {
    type Bytes = *mut Complex32;
    type Sizes =
        unsafe extern "C" fn(c_int, c_int, c_int, *mut c_int, *mut c_int, *mut c_int) -> c_int;
    type Init = unsafe extern "C" fn(c_int, c_int, c_int, Bytes, Bytes) -> c_int;
    type Forward = unsafe extern "C" fn(*const Complex32, *mut Complex32, Bytes, Bytes) -> c_int;
    const UNSCALED: c_int = 8;
    Library::open(c"libippcore.so.12")?;
    let library = Library::open(c"libipps.so.12")?;
    // SAFETY: these are the signatures of ipps.h, and each buffer has the size that IPP asks for.
    unsafe {
        let sizes: Sizes = library.function(c"ippsDFTGetSize_C_32fc")?;
        let init: Init = library.function(c"ippsDFTInit_C_32fc")?;
        let forward: Forward = library.function(c"ippsDFTFwd_CToC_32fc")?;
        let mut bytes = [0; 3];
        let [plan, setup, work] = bytes.each_mut();
        assert_eq!(sizes(len as c_int, UNSCALED, 0, plan, setup, work), 0);
        let [mut plan, mut setup, mut work] =
            bytes.map(|bytes| Buffer::new(bytes as usize / 8 + 1));
        let setup = if bytes[1] > 0 { setup.as_mut_ptr() } else { null_mut() };
        assert_eq!(init(len as c_int, UNSCALED, 0, plan.as_mut_ptr(), setup), 0);
        let (input, mut out) = (Buffer::new(len), Buffer::new(len));
        Some(Box::new(move || {
            assert_eq!(
                forward(input.as_ptr(), out.as_mut_ptr(), plan.as_mut_ptr(), work.as_mut_ptr()),
                0
            );
        }))
    }
}
