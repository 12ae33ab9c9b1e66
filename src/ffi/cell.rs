//! A cell's parameters and its preambles.

use bytemuck::{Pod, Zeroable};

use super::{
    NRPRACH_AUTO, nrprach_error, nrprach_status, pointer,
    sized::{Versioned, unless_auto},
    status::{answer, guard},
};
use crate::{
    Cell, Format, RestrictedSet,
    error::{Result, error},
};

/// One of the `NRPRACH_FORMAT_` values. These are not FAPI's numbers.
pub type nrprach_format = u32;

/// Format 0.
pub const NRPRACH_FORMAT_0: nrprach_format = 0;
/// Format 1.
pub const NRPRACH_FORMAT_1: nrprach_format = 1;
/// Format 2.
pub const NRPRACH_FORMAT_2: nrprach_format = 2;
/// Format 3.
pub const NRPRACH_FORMAT_3: nrprach_format = 3;
/// Format A1.
pub const NRPRACH_FORMAT_A1: nrprach_format = 4;
/// Format A2.
pub const NRPRACH_FORMAT_A2: nrprach_format = 5;
/// Format A3.
pub const NRPRACH_FORMAT_A3: nrprach_format = 6;
/// Format B1.
pub const NRPRACH_FORMAT_B1: nrprach_format = 7;
/// Format B2.
pub const NRPRACH_FORMAT_B2: nrprach_format = 8;
/// Format B3.
pub const NRPRACH_FORMAT_B3: nrprach_format = 9;
/// Format B4.
pub const NRPRACH_FORMAT_B4: nrprach_format = 10;
/// Format C0.
pub const NRPRACH_FORMAT_C0: nrprach_format = 11;
/// Format C2.
pub const NRPRACH_FORMAT_C2: nrprach_format = 12;

/// restrictedSetConfig: `NRPRACH_UNRESTRICTED`, `NRPRACH_TYPE_A` or `NRPRACH_TYPE_B`.
pub type nrprach_restricted_set = u32;

/// Every multiple of N_CS is a shift.
pub const NRPRACH_UNRESTRICTED: nrprach_restricted_set = 0;
/// For offsets of about one subcarrier. Long formats only.
pub const NRPRACH_TYPE_A: nrprach_restricted_set = 1;
/// For offsets of about two subcarriers. Long formats only.
pub const NRPRACH_TYPE_B: nrprach_restricted_set = 2;

/// The parameters that fix a cell's 64 preambles (TS 38.211 clause 6.3.3.1).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_cell {
    /// Set by `nrprach_cell_init`.
    pub size: u32,
    /// The default is `NRPRACH_FORMAT_0`.
    pub format: nrprach_format,
    /// L_RA: 839, 139, 571 or 1151. The default, `NRPRACH_AUTO`, is 839 or 139 by format.
    pub length: u32,
    /// The PRACH subcarrier spacing. Only long formats may keep the default, `NRPRACH_AUTO`.
    pub scs_hz: u32,
    /// prach-RootSequenceIndex, from 0 (the default) to L_RA - 2.
    pub root_index: u32,
    /// The default is `NRPRACH_UNRESTRICTED`.
    pub restricted_set: nrprach_restricted_set,
    /// zeroCorrelationZoneConfig, from 0 (the default) to 15.
    pub zcz: u32,
    /// N_CS itself, which wins over `zcz`. The default is `NRPRACH_AUTO`.
    pub n_cs: u32,
}

impl Versioned for nrprach_cell {
    const NAME: &str = "nrprach_cell";
    const FIRST_SIZE: usize = 32;

    fn defaults() -> Self {
        Self { length: NRPRACH_AUTO, scs_hz: NRPRACH_AUTO, n_cs: NRPRACH_AUTO, ..Self::zeroed() }
    }
}

pub(super) fn format_from_c(format: nrprach_format) -> Result<Format> {
    Format::ALL.get(format as usize).copied().ok_or_else(|| {
        error!(InvalidArgument, "format is {format}, but must be NRPRACH_FORMAT_0 to _C2 (0 to 12)")
    })
}

pub(super) fn format_to_c(format: Format) -> nrprach_format {
    format as u32
}

pub(super) fn restricted_set_from_c(set: nrprach_restricted_set) -> Result<RestrictedSet> {
    match set {
        NRPRACH_UNRESTRICTED => Ok(RestrictedSet::Unrestricted),
        NRPRACH_TYPE_A => Ok(RestrictedSet::TypeA),
        NRPRACH_TYPE_B => Ok(RestrictedSet::TypeB),
        _ => Err(error!(
            InvalidArgument,
            "restricted_set is {set}, but must be NRPRACH_UNRESTRICTED, _TYPE_A or _TYPE_B (0 to 2)"
        )),
    }
}

/// # Safety
/// As for [`Versioned::read`].
pub(super) unsafe fn cell_from_c(cell: *const nrprach_cell) -> Result<Cell> {
    // SAFETY: passed on from the caller.
    let cell = unsafe { nrprach_cell::read(cell)? };
    let mut builder = Cell::builder(format_from_c(cell.format)?)
        .root_index(cell.root_index)
        .restricted_set(restricted_set_from_c(cell.restricted_set)?)
        .zcz(cell.zcz);
    if let Some(length) = unless_auto(cell.length) {
        builder = builder.length(length as usize);
    }
    if let Some(scs_hz) = unless_auto(cell.scs_hz) {
        builder = builder.scs_hz(scs_hz);
    }
    if let Some(n_cs) = unless_auto(cell.n_cs) {
        builder = builder.n_cs(n_cs);
    }
    builder.build()
}

/// Fills in the defaults. `size` is `sizeof *cell`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_init(cell: *mut nrprach_cell, size: usize) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || nrprach_cell::defaults().write(cell, size)) }
}

/// Checks a cell against the standard.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_check(
    cell: *const nrprach_cell,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { guard(error, || cell_from_c(cell).map(drop)) }
}

/// Checks a cell, and gives L_RA and the repetitions of its format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_shape(
    cell: *const nrprach_cell,
    length: *mut u32,
    repetitions: *mut u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        guard(error, || {
            let cell = cell_from_c(cell)?;
            pointer::check_apart(("length", length, 1), ("repetitions", repetitions, 1))?;
            length.write(cell.length() as u32);
            repetitions.write(cell.format().repetitions() as u32);
            Ok(())
        })
    }
}

/// Checks a cell, and gives its N_CS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_n_cs(
    cell: *const nrprach_cell,
    n_cs: *mut u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("n_cs", n_cs), error, || Ok(cell_from_c(cell)?.n_cs())) }
}

/// Gives the root `u` and the cyclic shift C_v of preamble `index`, from 0 to 63.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_preamble(
    cell: *const nrprach_cell,
    index: u32,
    u: *mut u32,
    shift: *mut u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        guard(error, || {
            let preamble = cell_from_c(cell)?.preamble(index as usize)?;
            pointer::check_apart(("u", u, 1), ("shift", shift, 1))?;
            u.write(preamble.u);
            shift.write(preamble.shift);
            Ok(())
        })
    }
}
