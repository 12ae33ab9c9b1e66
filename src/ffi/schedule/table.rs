//! The rows of the configuration tables.

use bytemuck::{Pod, Zeroable};

use super::fill;
use crate::{
    error::{Result, error},
    ffi::{
        cell::format_to_c,
        nrprach_error, nrprach_format, nrprach_status,
        sized::Versioned,
        status::{answer, guard},
    },
    schedule::{Band, Spectrum},
};

/// The kind of uplink carrier, which selects the configuration table.
pub type nrprach_spectrum = u32;

/// FDD in FR1: TS 38.211 table 6.3.3.2-2.
pub const NRPRACH_FR1_PAIRED: nrprach_spectrum = 0;
/// TDD in FR1: table 6.3.3.2-3.
pub const NRPRACH_FR1_UNPAIRED: nrprach_spectrum = 1;
/// TDD in FR2: table 6.3.3.2-4.
pub const NRPRACH_FR2_UNPAIRED: nrprach_spectrum = 2;
/// A supplementary uplink: table 6.3.3.2-2, with RNTIs of its own.
pub const NRPRACH_FR1_SUPPLEMENTARY: nrprach_spectrum = 3;
/// FDD in FR2-NTN: table 6.3.3.2-4.
pub const NRPRACH_FR2_PAIRED: nrprach_spectrum = 4;

pub(super) fn spectrum_from_c(spectrum: nrprach_spectrum) -> Result<Spectrum> {
    match spectrum {
        NRPRACH_FR1_PAIRED => Ok(Spectrum::Fr1Paired),
        NRPRACH_FR1_UNPAIRED => Ok(Spectrum::Fr1Unpaired),
        NRPRACH_FR2_UNPAIRED => Ok(Spectrum::Fr2Unpaired),
        NRPRACH_FR1_SUPPLEMENTARY => Ok(Spectrum::Fr1Supplementary),
        NRPRACH_FR2_PAIRED => Ok(Spectrum::Fr2Paired),
        _ => Err(error!(
            InvalidArgument,
            "spectrum is {spectrum}, but must be NRPRACH_FR1_PAIRED to NRPRACH_FR2_PAIRED (0 to 4)"
        )),
    }
}

/// Gives the kind of uplink carrier that an operating band has: `band` is 78 for n78.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_band_spectrum(
    band: u32,
    spectrum: *mut nrprach_spectrum,
    error: *mut nrprach_error,
) -> nrprach_status {
    let found = || {
        Ok(match Spectrum::of_band(Band::new(band)?)? {
            Spectrum::Fr1Paired => NRPRACH_FR1_PAIRED,
            Spectrum::Fr1Unpaired => NRPRACH_FR1_UNPAIRED,
            Spectrum::Fr2Unpaired => NRPRACH_FR2_UNPAIRED,
            Spectrum::Fr1Supplementary => NRPRACH_FR1_SUPPLEMENTARY,
            Spectrum::Fr2Paired => NRPRACH_FR2_PAIRED,
        })
    };
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("spectrum", spectrum), error, found) }
}

/// One row of a configuration table.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_table_row {
    /// Set by `nrprach_table_row_init`.
    pub size: u32,
    /// The format, or the first of a mixed pair.
    pub format: nrprach_format,
    /// The format of each PRACH slot's last occasion.
    pub last_format: nrprach_format,
    /// The configuration period x.
    pub period_frames: u32,
    /// Has the bit `1 << y` for each frame y of the period that holds occasions.
    pub frames: u64,
    /// Has the bit `1 << s` for each subframe (FR1) or 60 kHz slot (FR2) that holds occasions.
    pub slots: u64,
    /// The first symbol l_0.
    pub start_symbol: u32,
    /// The PRACH slots in each of `slots`, if the spacing has room: 1 or 2.
    pub prach_slots: u32,
    /// The occasions N_t in time per PRACH slot: 1 for long formats.
    pub occasions_per_slot: u32,
    /// The symbols N_dur from one occasion to the next: 0 for long formats.
    pub duration_symbols: u32,
}

impl Versioned for nrprach_table_row {
    const NAME: &str = "nrprach_table_row";
    const FIRST_SIZE: usize = 48;

    fn defaults() -> Self {
        Self::zeroed()
    }
}

/// Prepares a row for `nrprach_table_row_get`. `size` is `sizeof *row`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_table_row_init(
    row: *mut nrprach_table_row,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || nrprach_table_row::defaults().write(row, size)) }
}

/// Looks up prach-ConfigurationIndex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_table_row_get(
    spectrum: nrprach_spectrum,
    config_index: u32,
    row: *mut nrprach_table_row,
    error: *mut nrprach_error,
) -> nrprach_status {
    let body = || {
        let found = spectrum_from_c(spectrum)?.configuration(config_index)?;
        let value = nrprach_table_row {
            size: 0,
            format: format_to_c(found.format()),
            last_format: format_to_c(found.last_format()),
            period_frames: found.period_frames(),
            frames: found.frames().map(|y| 1u64 << y).sum(),
            slots: found.slots().map(|slot| 1u64 << slot).sum(),
            start_symbol: found.start_symbol(),
            prach_slots: found.prach_slots(),
            occasions_per_slot: found.occasions_per_slot(),
            duration_symbols: found.duration_symbols(),
        };
        // SAFETY: the caller promises a valid pointer.
        unsafe { fill(row, value) }
    };
    // SAFETY: the caller promises a valid pointer.
    unsafe { guard(error, body) }
}
