//! From an SSB or a CSI-RS to its occasions and preambles, and back.

use super::{nrprach_occasion, nrprach_schedule, occasion::occasion_from_c, queries::write_nth};
use crate::{
    error::error,
    ffi::{handle::Opaque, nrprach_status, pointer},
    schedule::Purpose,
};

/// What a preamble is set aside for.
pub type nrprach_purpose = u32;

/// Contention-based access, group A.
pub const NRPRACH_PURPOSE_GROUP_A: nrprach_purpose = 0;
/// Contention-based access, group B.
pub const NRPRACH_PURPOSE_GROUP_B: nrprach_purpose = 1;
/// Contention-based 2-step access, in shared occasions.
pub const NRPRACH_PURPOSE_TWO_STEP: nrprach_purpose = 2;
/// Left for the network to assign.
pub const NRPRACH_PURPOSE_CONTENTION_FREE: nrprach_purpose = 3;
/// Beyond totalNumberOfRA-Preambles, such as for system-information requests.
pub const NRPRACH_PURPOSE_OTHER: nrprach_purpose = 4;

/// Stands for the SSB of a preamble that none owns.
pub const NRPRACH_NO_SSB: u32 = 0xffff_ffff;

/// Gives the SSB, or `NRPRACH_NO_SSB`, and the purpose of a preamble detected in an occasion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_origin(
    schedule: *mut nrprach_schedule,
    occasion: *const nrprach_occasion,
    preamble: u32,
    ssb: *mut u32,
    purpose: *mut nrprach_purpose,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let origin = occasion_from_c(s, occasion)?.origin(preamble as usize)?;
            pointer::check_apart(("ssb", ssb, 1), ("purpose", purpose, 1))?;
            ssb.write(origin.ssb.unwrap_or(NRPRACH_NO_SSB));
            purpose.write(origin.purpose as nrprach_purpose);
            Ok(())
        })
    }
}

/// Gives an SSB's preambles for one purpose in an occasion, with the bit `1 << i` for preamble i.
/// No bit is set if the occasion is not that SSB's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_preambles(
    schedule: *mut nrprach_schedule,
    occasion: *const nrprach_occasion,
    ssb: u32,
    purpose: nrprach_purpose,
    preambles: *mut u64,
) -> nrprach_status {
    use Purpose::*;
    let known = [GroupA, GroupB, TwoStep, ContentionFree, Other].get(purpose as usize).copied();
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let purpose = known.ok_or_else(|| {
                error!(
                    InvalidArgument,
                    "purpose is {purpose}, but must be NRPRACH_PURPOSE_GROUP_A to _OTHER (0 to 4)"
                )
            })?;
            s.check_request(ssb, 0)?;
            let shares = occasion_from_c(s, occasion)?.shares().filter(|share| share.ssb() == ssb);
            let indices = shares.flat_map(|share| share.preambles(purpose));
            pointer::result("preambles", preambles)?.write(indices.fold(0, |set, i| set | 1 << i));
            Ok(())
        })
    }
}

/// Gives an SSB's first occasion in or after a slot that a PRACH mask index allows (0 allows all).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_first_for_ssb(
    schedule: *mut nrprach_schedule,
    ssb: u32,
    mask_index: u32,
    frame: u32,
    slot: u32,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let found = s.occasions_for_ssb(ssb, mask_index, frame, slot)?;
            write_nth(found.map(|(found, _)| found), 0, occasion)
        })
    }
}

/// Replaces an occasion by the SSB's next that a PRACH mask index allows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_next_for_ssb(
    schedule: *mut nrprach_schedule,
    ssb: u32,
    mask_index: u32,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let last = occasion_from_c(s, occasion)?;
            let found = s.occasions_for_ssb(ssb, mask_index, last.frame(), last.slot())?;
            write_nth(
                found.map(|(found, _)| found).filter(|found| found.follows(&last)),
                0,
                occasion,
            )
        })
    }
}

/// Stands for the number of an occasion that has none.
pub const NRPRACH_NO_NUMBER: u32 = 0xffff_ffff;

/// Gives an occasion's number as ra-OccasionList counts: from 0, over the valid occasions of each
/// 16 frames, or 64 for an IAB-MT. After the last association period it is `NRPRACH_NO_NUMBER`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_number(
    schedule: *mut nrprach_schedule,
    occasion: *const nrprach_occasion,
    number: *mut u32,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let found = occasion_from_c(s, occasion)?.number().unwrap_or(NRPRACH_NO_NUMBER);
            pointer::result("number", number)?.write(found);
            Ok(())
        })
    }
}

/// Gives the first occasion in or after a slot that a CSI-RS's ra-OccasionList names.
/// The list has 1 to 64 numbers, as `nrprach_schedule_number` gives them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_first_for_csi_rs(
    schedule: *mut nrprach_schedule,
    occasion_list: *const u32,
    len: usize,
    frame: u32,
    slot: u32,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let list = pointer::input("occasion_list", occasion_list, len)?;
            write_nth(s.occasions_for_csi_rs(list, frame, slot)?, 0, occasion)
        })
    }
}

/// Replaces an occasion by the next that a CSI-RS's ra-OccasionList names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_next_for_csi_rs(
    schedule: *mut nrprach_schedule,
    occasion_list: *const u32,
    len: usize,
    occasion: *mut nrprach_occasion,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let list = pointer::input("occasion_list", occasion_list, len)?;
            let last = occasion_from_c(s, occasion)?;
            let found = s.occasions_for_csi_rs(list, last.frame(), last.slot())?;
            write_nth(found.filter(|found| found.follows(&last)), 0, occasion)
        })
    }
}

/// Gives the frames of association period `index`. Past the last period, `frames` is 0.
///
/// The periods repeat every 16 frames, or every 64 for an IAB-MT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_association_period(
    schedule: *mut nrprach_schedule,
    index: usize,
    first_frame: *mut u32,
    frames: *mut u32,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let period = s.association_periods().get(index).cloned().unwrap_or_default();
            pointer::check_apart(("first_frame", first_frame, 1), ("frames", frames, 1))?;
            first_frame.write(period.start);
            frames.write(period.end - period.start);
            Ok(())
        })
    }
}
