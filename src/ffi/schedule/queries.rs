//! The schedule's handle, and the calls that find occasions.

use libc::c_char;

use super::{
    fill, nrprach_occasion, nrprach_schedule_config,
    occasion::{occasion_from_c, occasion_to_c},
};
use crate::{
    RestrictedSet,
    error::{Result, error},
    ffi::{
        NRPRACH_TYPE_A, NRPRACH_TYPE_B, NRPRACH_UNRESTRICTED,
        cell::format_to_c,
        handle::{Handle, Opaque, opaque},
        nrprach_cell, nrprach_error, nrprach_status, pointer,
        sized::Versioned,
    },
    schedule::{Occasion, Schedule},
};

/// All of a cell's occasions.
///
/// Frames are system frame numbers, from 0 to 1023, and slots are the carrier's. Occasions come in
/// order of time, and those that start together from the lowest frequency up.
pub struct nrprach_schedule(Handle<Schedule>);

opaque!(nrprach_schedule, Schedule);

/// Checks the parameters against the standard, and lays out the occasions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_new(
    config: *const nrprach_schedule_config,
    schedule: *mut *mut nrprach_schedule,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { Opaque::create(schedule, error, || nrprach_schedule_config::read(config)?.build()) }
}

/// Frees a schedule.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_free(schedule: *mut nrprach_schedule) {
    // SAFETY: the caller gives up the handle.
    unsafe { Opaque::destroy(schedule) }
}

/// The message of the schedule's latest call, valid until its next. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_error(
    schedule: *const nrprach_schedule,
) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(schedule) }
}

/// Counts the valid occasions that start in a slot. Zero means that it is no PRACH slot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_count(
    schedule: *mut nrprach_schedule,
    frame: u32,
    slot: u32,
    count: *mut usize,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { Opaque::call(schedule, |s| write_count(s.occasions_in_slot(frame, slot)?, count)) }
}

/// Gives one of the occasions that `nrprach_schedule_count` counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_occasion(
    schedule: *mut nrprach_schedule,
    frame: u32,
    slot: u32,
    index: usize,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| write_nth(s.occasions_in_slot(frame, slot)?, index, occasion))
    }
}

/// Counts the occasions that the table gives a slot, whether valid or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_candidate_count(
    schedule: *mut nrprach_schedule,
    frame: u32,
    slot: u32,
    count: *mut usize,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { Opaque::call(schedule, |s| write_count(s.candidates_in_slot(frame, slot)?, count)) }
}

/// Gives one of the occasions that `nrprach_schedule_candidate_count` counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_candidate(
    schedule: *mut nrprach_schedule,
    frame: u32,
    slot: u32,
    index: usize,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| write_nth(s.candidates_in_slot(frame, slot)?, index, occasion))
    }
}

/// Gives the first valid occasion in or after a slot. Frame 0 follows frame 1023.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_first(
    schedule: *mut nrprach_schedule,
    frame: u32,
    slot: u32,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { Opaque::call(schedule, |s| write_nth(s.occasions_from(frame, slot)?, 0, occasion)) }
}

/// Replaces an occasion by the next valid one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_next(
    schedule: *mut nrprach_schedule,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            occasion_to_c(&s.next_after(&occasion_from_c(s, occasion)?), occasion)
        })
    }
}

/// Gives the cell as a detector or a modulator needs it, with an occasion's format.
/// `cell` comes from `nrprach_cell_init`, and gets `n_cs` in place of `zcz`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_cell(
    schedule: *mut nrprach_schedule,
    occasion: *const nrprach_occasion,
    cell: *mut nrprach_cell,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let found = occasion_from_c(s, occasion)?.cell();
            let value = nrprach_cell {
                format: format_to_c(found.format()),
                length: found.length() as u32,
                scs_hz: found.scs_hz(),
                root_index: found.root_index(),
                restricted_set: match found.restricted_set() {
                    RestrictedSet::Unrestricted => NRPRACH_UNRESTRICTED,
                    RestrictedSet::TypeA => NRPRACH_TYPE_A,
                    RestrictedSet::TypeB => NRPRACH_TYPE_B,
                },
                n_cs: found.n_cs(),
                ..nrprach_cell::defaults()
            };
            fill(cell, value)
        })
    }
}

/// # Safety
/// As for [`pointer::result`].
unsafe fn write_count(occasions: impl Iterator, count: *mut usize) -> Result<()> {
    // SAFETY: passed on from the caller.
    unsafe { pointer::result("count", count)? }.write(occasions.count());
    Ok(())
}

/// # Safety
/// As for [`fill`].
pub(super) unsafe fn write_nth(
    occasions: impl Iterator<Item = Occasion> + Clone,
    index: usize,
    to: *mut nrprach_occasion,
) -> Result<()> {
    let occasion = occasions.clone().nth(index).ok_or_else(|| {
        let count = occasions.count();
        error!(InvalidArgument, "index is {index}, but must be below the slot's count of {count}")
    })?;
    // SAFETY: passed on from the caller.
    unsafe { occasion_to_c(&occasion, to) }
}
