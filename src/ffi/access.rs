//! RNTIs, timing advance and FAPI's numbers.

use super::{
    cell::{format_from_c, format_to_c},
    nrprach_error, nrprach_format, nrprach_status,
    status::answer,
};
use crate::access::{OccasionId, fapi, timing_advance, timing_advance_s};

/// Gives the RA-RNTI (TS 38.321 clause 5.1.3). An `nrprach_occasion` holds its own.
///
/// The terms are the first symbol, the first slot at the PRACH's spacing (the subframe for long
/// formats, and the 120 kHz slot above that), the frequency index, and 1 for a supplementary uplink.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_ra_rnti(
    s_id: u32,
    t_id: u32,
    f_id: u32,
    ul_carrier_id: u32,
    rnti: *mut u16,
    error: *mut nrprach_error,
) -> nrprach_status {
    let value = || OccasionId::new(s_id, t_id, f_id, ul_carrier_id).map(OccasionId::ra_rnti);
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("rnti", rnti), error, value) }
}

/// Gives the MSGB-RNTI of 2-step access, from the terms of `nrprach_ra_rnti`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_msgb_rnti(
    s_id: u32,
    t_id: u32,
    f_id: u32,
    ul_carrier_id: u32,
    rnti: *mut u16,
    error: *mut nrprach_error,
) -> nrprach_status {
    let value = || OccasionId::new(s_id, t_id, f_id, ul_carrier_id).map(OccasionId::msgb_rnti);
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("rnti", rnti), error, value) }
}

/// Gives the timing advance command for a delay: rounded to nearest, and clamped to 0 and 3846.
///
/// `mu` is the numerology of the uplink carrier, not that of the PRACH.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_timing_advance(
    delay_s: f64,
    mu: u32,
    steps: *mut u16,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("steps", steps), error, || timing_advance(delay_s, mu)) }
}

/// Gives the round trip that a timing advance command stands for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_timing_advance_s(
    steps: u16,
    mu: u32,
    delay_s: *mut f64,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("delay_s", delay_s), error, || timing_advance_s(steps, mu)) }
}

/// Gives the format of occasion `time_index`, among the `time_count` (1 to 7) of a PRACH slot,
/// for FAPI's `prach_format` (0 to 13). In a mixed pair, the last occasion has the B format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_fapi_format(
    prach_format: u32,
    time_index: u32,
    time_count: u32,
    format: *mut nrprach_format,
    error: *mut nrprach_error,
) -> nrprach_status {
    let value = || fapi::format(prach_format, time_index, time_count).map(format_to_c);
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("format", format), error, value) }
}

/// Gives FAPI's `prach_format` for a format and that of a PRACH slot's last occasion,
/// which differ only in a mixed pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_fapi_format_number(
    format: nrprach_format,
    last_format: nrprach_format,
    prach_format: *mut u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    let value = || fapi::format_number(format_from_c(format)?, format_from_c(last_format)?);
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("prach_format", prach_format), error, value) }
}

/// FAPI's `avg_snr`, `preamble_snr` and 8-bit `avg_rssi`: -64 to 63 dB in steps of 0.5.
///
/// It rounds to nearest and clamps. NaN gives 255, which means "not measured".
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_fapi_snr_code(db: f64) -> u8 {
    fapi::snr_code(db)
}

/// FAPI's `preamble_pwr` and 32-bit `avg_rssi`: -140 to 30 dB in steps of 0.001.
///
/// It rounds to nearest and clamps. NaN sets all bits, which means "not measured".
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_fapi_power_code(db: f64) -> u32 {
    fapi::power_code(db)
}
