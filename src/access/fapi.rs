//! The numbers of SCF FAPI's PRACH PDU and RACH.indication.
//!
//! Its `timing_advance` is [`timing_advance`](super::timing_advance).
//! Its `prach_format` counts from 0 to 13 through the formats 0 to 3, A1, A2, A3, B1, B4, C0, C2,
//! A1/B1, A2/B2 and A3/B3.
//!
//! ```
//! use nrprach::{Format, access::fapi};
//!
//! // The last of seven occasions of A1/B1.
//! assert_eq!(fapi::format(11, 6, 7)?, Format::B1);
//! assert_eq!(fapi::snr_code(3.0), 134);
//! assert_eq!(fapi::power_code(-20.5), 119_500);
//! # Ok::<(), nrprach::Error>(())
//! ```

use crate::{
    Format::{self, *},
    error::{Result, ensure, error},
};

/// By `prach_format`: the format, and that of a PRACH slot's last occasion.
#[rustfmt::skip]
const FORMATS: [(Format, Format); 14] = [
    (F0, F0), (F1, F1), (F2, F2), (F3, F3),
    (A1, A1), (A2, A2), (A3, A3), (B1, B1), (B4, B4), (C0, C0), (C2, C2),
    (A1, B1), (A2, B2), (A3, B3),
];

/// The format of occasion `time_index`, among the `time_count` (1 to 7) of a PRACH slot.
pub fn format(prach_format: u32, time_index: u32, time_count: u32) -> Result<Format> {
    let &(format, last_format) = FORMATS.get(prach_format as usize).ok_or_else(|| {
        error!(InvalidArgument, "prach_format is {prach_format}, but must be 0 to 13")
    })?;
    ensure!(
        (1..=7).contains(&time_count),
        InvalidArgument,
        "time_count is {time_count}, but must be 1 to 7"
    );
    ensure!(
        time_index < time_count,
        InvalidArgument,
        "time_index is {time_index}, but must be 0 to {}",
        time_count - 1
    );
    Ok(if time_index + 1 == time_count { last_format } else { format })
}

/// `prach_format` for a format and that of a PRACH slot's last occasion, which differ if mixed.
pub fn format_number(format: Format, last_format: Format) -> Result<u32> {
    let number = FORMATS.iter().position(|&pair| pair == (format, last_format));
    number.map(|number| number as u32).ok_or_else(|| {
        error!(
            InvalidArgument,
            "format is {format} and last_format is {last_format}, but they must be A1 and B1, \
             A2 and B2, A3 and B3, or equal and neither B2 nor B3"
        )
    })
}

/// `avg_snr`, `preamble_snr` and the older, 8-bit `avg_rssi`: -64 to 63 dB in steps of 0.5.
///
/// It rounds to nearest and clamps. NaN gives 255, which means "not measured".
pub fn snr_code(db: f64) -> u8 {
    if db.is_nan() { u8::MAX } else { (2.0 * (db + 64.0)).round().clamp(0.0, 254.0) as u8 }
}

/// `preamble_pwr` and the newer, 32-bit `avg_rssi`: -140 to 30 dB in steps of 0.001.
///
/// It rounds to nearest and clamps. NaN sets all bits, which means "not measured".
pub fn power_code(db: f64) -> u32 {
    if db.is_nan() { u32::MAX } else { (1000.0 * (db.clamp(-140.0, 30.0) + 140.0)).round() as u32 }
}
