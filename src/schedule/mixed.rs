//! Telling the formats of a mixed pair apart without a schedule.

use super::{occasion::check_first_symbol, time::SYMBOLS_PER_SLOT};
use crate::{Format, access::fapi, error::Result};

/// Like [`fapi::format`], for a sender that knows only its occasion's first symbol, from 0 to 13.
///
/// ```
/// use nrprach::{Format, schedule::fapi_format_at_symbol};
///
/// // A2/B2, with occasions at symbols 2, 6 and 10.
/// assert_eq!(fapi_format_at_symbol(12, 6)?, Format::A2);
/// assert_eq!(fapi_format_at_symbol(12, 10)?, Format::B2);
/// # Ok::<(), nrprach::Error>(())
/// ```
pub fn fapi_format_at_symbol(prach_format: u32, first_symbol: u32) -> Result<Format> {
    let [format, last_format] = [0, 1].map(|index| fapi::format(prach_format, index, 2));
    let format = format?;
    check_first_symbol(first_symbol)?;
    // Every mixed row of the tables fills its slot, so the last occasion is the one that leaves
    // no room for another. Each takes a symbol per repetition.
    let is_last = first_symbol + 2 * format.repetitions() as u32 > SYMBOLS_PER_SLOT;
    if is_last { last_format } else { Ok(format) }
}
