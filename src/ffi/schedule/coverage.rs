//! How far a cell reaches, and which roots it takes.

use crate::{
    error::ensure,
    ffi::{
        cell::cell_from_c,
        nrprach_cell, nrprach_error, nrprach_status, pointer,
        status::{answer, guard},
    },
    schedule::Coverage,
};

/// Gives the longest round trip: the shorter of the zero-correlation zone and the cyclic prefix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_max_delay_s(
    cell: *const nrprach_cell,
    delay_s: *mut f64,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        answer(("delay_s", delay_s), error, || Ok(Coverage::new(&cell_from_c(cell)?).max_delay_s()))
    }
}

/// Gives the cell's radius, with `margin_s` of the round trip kept for delay spread and timing errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_range_m(
    cell: *const nrprach_cell,
    margin_s: f64,
    range_m: *mut f64,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        answer(("range_m", range_m), error, || Coverage::new(&cell_from_c(cell)?).range_m(margin_s))
    }
}

/// Gives the roots u of the 64 preambles in order of use, and their number. A `len` of 64 suffices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_roots(
    cell: *const nrprach_cell,
    roots: *mut u32,
    len: usize,
    count: *mut usize,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        guard(error, || {
            let found = Coverage::new(&cell_from_c(cell)?).roots();
            let needed = found.len();
            pointer::check_apart(("roots", roots, len), ("count", count, 1))?;
            ensure!(needed <= len, BufferSize, "len is {len}, but the cell has {needed} roots");
            pointer::output("roots", roots, needed)?
                .iter_mut()
                .zip(found)
                .for_each(|(to, u)| *to = u);
            count.write(needed);
            Ok(())
        })
    }
}

/// Gives the logical index after the cell's last root, where a neighbour can start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_next_root_index(
    cell: *const nrprach_cell,
    root_index: *mut u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        answer(("root_index", root_index), error, || {
            Ok(Coverage::new(&cell_from_c(cell)?).next_root_index())
        })
    }
}
