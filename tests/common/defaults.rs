//! The C interface's structs, as their `_init` functions fill them.

use bytemuck::Zeroable;
use nrprach::ffi::{NRPRACH_OK, nrprach_status};

pub fn defaults<T: Zeroable>(init: unsafe extern "C" fn(*mut T, usize) -> nrprach_status) -> T {
    let mut value = T::zeroed();
    // SAFETY: it gets the struct's own size.
    assert_eq!(unsafe { init(&mut value, size_of::<T>()) }, NRPRACH_OK);
    value
}
