//! An occasion as C sees it.

use bytemuck::{Pod, Zeroable};

use crate::{
    error::{Result, error},
    ffi::{
        cell::{cell_from_c, format_to_c},
        nrprach_cell, nrprach_error, nrprach_format, nrprach_status,
        sized::Versioned,
        status::{answer, guard},
    },
    schedule::{Carrier, Occasion, Schedule, Time, Validity, fapi_format_at_symbol},
};

/// Whether an occasion may be used, or else why not (TS 38.213 clause 8.1).
pub type nrprach_validity = u32;

/// It may be used.
pub const NRPRACH_VALID: nrprach_validity = 0;
/// It overlaps a downlink symbol, or starts too soon after one.
pub const NRPRACH_NEAR_DOWNLINK: nrprach_validity = 1;
/// It overlaps an SSB, starts too soon after one, or precedes one in its slot.
pub const NRPRACH_NEAR_SSB: nrprach_validity = 2;

/// One time and frequency at which preambles may be sent. A schedule fills it in.
///
/// Times are in T_c, which `nrprach_tc_to_samples` converts, and count from the uplink frame.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_occasion {
    /// Set by `nrprach_occasion_init`.
    pub size: u32,
    /// In a mixed pair, each PRACH slot's last occasion has the B format.
    pub format: nrprach_format,
    /// The system frame number in which it starts.
    pub frame: u32,
    /// The subframe in which it starts.
    pub subframe: u32,
    /// The carrier's slot in which it starts.
    pub slot: u32,
    /// How many of the carrier's slots the preamble touches.
    pub slots_spanned: u32,
    /// The slot in which it starts at the PRACH's own spacing: the subframe, for long formats.
    pub prach_slot: u32,
    /// The first symbol in `prach_slot`.
    pub first_symbol: u32,
    /// The index n_t among the occasions in time of its PRACH slot.
    pub time_index: u32,
    /// The index n_RA among the occasions side by side.
    pub frequency_index: u32,
    /// When the prefix starts, from the start of the frame.
    pub start_in_frame_tc: u32,
    /// The same from the start of the subframe.
    pub start_in_subframe_tc: u32,
    /// The same from the start of `slot`.
    pub start_in_slot_tc: u32,
    /// The cyclic prefix, with the 16 kappa that some occasions add.
    pub prefix_tc: u32,
    /// All repetitions of the sequence.
    pub sequence_tc: u32,
    /// The first resource block that it takes, from the carrier's first.
    pub first_rb: u32,
    /// The carrier's resource blocks that it takes.
    pub size_rb: u32,
    /// The RNTI of responses to its preambles.
    pub ra_rnti: u32,
    /// The RNTI of responses in 2-step access.
    pub msgb_rnti: u32,
    /// `NRPRACH_VALID`, unless it came from `nrprach_schedule_candidate`.
    pub validity: nrprach_validity,
    /// The place of the sequence's first value, in PRACH subcarriers from the carrier's 0 Hz.
    /// It is exact, and can end in a half or a quarter at 480 and 960 kHz.
    pub first_subcarrier: f64,
}

impl Versioned for nrprach_occasion {
    const NAME: &str = "nrprach_occasion";
    const FIRST_SIZE: usize = 88;

    fn defaults() -> Self {
        Self::zeroed()
    }
}

/// # Safety
/// As for [`fill`](super::fill).
pub(super) unsafe fn occasion_to_c(occasion: &Occasion, to: *mut nrprach_occasion) -> Result<()> {
    let value = nrprach_occasion {
        size: 0,
        format: format_to_c(occasion.format()),
        frame: occasion.frame(),
        subframe: occasion.subframe(),
        slot: occasion.slot(),
        slots_spanned: occasion.slots_spanned(),
        prach_slot: occasion.prach_slot(),
        first_symbol: occasion.first_symbol(),
        time_index: occasion.time_index(),
        frequency_index: occasion.frequency_index(),
        start_in_frame_tc: occasion.start_in_frame().tc(),
        start_in_subframe_tc: occasion.start_in_subframe().tc(),
        start_in_slot_tc: occasion.start_in_slot().tc(),
        prefix_tc: occasion.prefix().tc(),
        sequence_tc: occasion.sequence().tc(),
        first_rb: occasion.first_rb(),
        size_rb: occasion.size_rb(),
        ra_rnti: occasion.ra_rnti().into(),
        msgb_rnti: occasion.msgb_rnti().into(),
        validity: match occasion.validity() {
            Validity::Valid => NRPRACH_VALID,
            Validity::Downlink => NRPRACH_NEAR_DOWNLINK,
            Validity::Ssb => NRPRACH_NEAR_SSB,
        },
        first_subcarrier: occasion.first_subcarrier(),
    };
    // SAFETY: passed on from the caller.
    unsafe { super::fill(to, value) }
}

/// Finds the schedule's occasion that the caller's struct describes.
///
/// # Safety
/// As for [`Versioned::read`].
pub(super) unsafe fn occasion_from_c(
    schedule: &Schedule,
    from: *const nrprach_occasion,
) -> Result<Occasion> {
    // SAFETY: passed on from the caller.
    let c = unsafe { nrprach_occasion::read(from)? };
    let place = (c.start_in_frame_tc, c.frequency_index, c.ra_rnti);
    let same =
        |o: &Occasion| (o.start_in_frame().tc(), o.frequency_index(), o.ra_rnti().into()) == place;
    schedule.candidates_in_slot(c.frame, c.slot)?.find(same).ok_or_else(|| {
        error!(
            InvalidArgument,
            "occasion is in frame {} and slot {}, but must be one that this schedule filled in",
            c.frame,
            c.slot
        )
    })
}

/// Prepares an occasion for a schedule to fill in. `size` is `sizeof *occasion`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_occasion_init(
    occasion: *mut nrprach_occasion,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || nrprach_occasion::defaults().write(occasion, size)) }
}

/// Gives `first_subcarrier` without a schedule: K * k1 + k_bar of TS 38.211 clause 5.3.2, for an
/// occasion at `first_rb` (FAPI's k1) of a carrier whose middle is at 0 Hz.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_cell_first_subcarrier(
    cell: *const nrprach_cell,
    carrier_scs_hz: u32,
    carrier_size_rb: u32,
    first_rb: u32,
    first_subcarrier: *mut f64,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        answer(("first_subcarrier", first_subcarrier), error, || {
            Carrier::new(carrier_scs_hz, carrier_size_rb)
                .first_subcarrier(&cell_from_c(cell)?, first_rb)
        })
    }
}

/// Like `nrprach_fapi_format`, for a sender that knows only its occasion's first symbol, 0 to 13.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_fapi_format_at_symbol(
    prach_format: u32,
    first_symbol: u32,
    format: *mut nrprach_format,
    error: *mut nrprach_error,
) -> nrprach_status {
    let found = || fapi_format_at_symbol(prach_format, first_symbol).map(format_to_c);
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("format", format), error, found) }
}

/// Gives a time in samples. Unless that is a whole number, the error says which rates give one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_tc_to_samples(
    tc: u32,
    sample_rate_hz: u32,
    samples: *mut usize,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe { answer(("samples", samples), error, || Time::from_tc(tc).samples(sample_rate_hz)) }
}

/// A time in samples, with its fraction.
#[unsafe(no_mangle)]
pub extern "C" fn nrprach_tc_to_fractional_samples(tc: u32, sample_rate_hz: u32) -> f64 {
    Time::from_tc(tc).fractional_samples(sample_rate_hz)
}
