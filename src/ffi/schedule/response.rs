//! The response window of an occasion.

use bytemuck::{Pod, Zeroable};

use super::{fill, nrprach_occasion, nrprach_schedule, occasion::occasion_from_c};
use crate::{
    ffi::{
        NRPRACH_AUTO,
        handle::Opaque,
        nrprach_status,
        sized::{Versioned, unless_auto},
        status::guard,
    },
    schedule::{ResponseConfig, ResponseWindow},
};

/// The response window's length, and the Type1-PDCCH search space in which it opens.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_response_config {
    /// Set by `nrprach_response_config_init`.
    pub size: u32,
    /// ra-ResponseWindow or msgB-ResponseWindow. It must be set.
    pub window_slots: u32,
    /// The PDCCH's spacing, at which all slots and symbols here count.
    /// The default, `NRPRACH_AUTO`, is the uplink carrier's.
    pub scs_hz: u32,
    /// The period of monitoringSlotPeriodicityAndOffset. The default is 1.
    pub period_slots: u32,
    /// Its offset. The default is 0.
    pub offset_slots: u32,
    /// The search space's duration. The default is 1.
    pub duration_slots: u32,
    /// monitoringSymbolsWithinSlot: 14 bits, of which the highest is symbol 0, the default.
    pub symbols: u32,
    /// The control resource set's duration: 1 (the default) to 3.
    pub coreset_symbols: u32,
}

impl Versioned for nrprach_response_config {
    const NAME: &str = "nrprach_response_config";
    const FIRST_SIZE: usize = 32;

    fn defaults() -> Self {
        Self {
            scs_hz: NRPRACH_AUTO,
            period_slots: 1,
            duration_slots: 1,
            symbols: 1 << 13,
            coreset_symbols: 1,
            ..Self::zeroed()
        }
    }
}

impl nrprach_response_config {
    fn convert(&self) -> ResponseConfig {
        let config = ResponseConfig::new(self.window_slots)
            .slots(self.period_slots, self.offset_slots, self.duration_slots)
            .symbols(self.symbols)
            .coreset_symbols(self.coreset_symbols);
        unless_auto(self.scs_hz).map_or(config, |scs_hz| config.scs_hz(scs_hz))
    }
}

/// The time in which a UE looks for its response. Slots and symbols are the PDCCH's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_response_window {
    /// Set by `nrprach_response_window_init`.
    pub size: u32,
    /// The system frame number in which it opens.
    pub frame: u32,
    /// The slot of that frame.
    pub slot: u32,
    /// The symbol of that slot.
    pub symbol: u32,
    /// The system frame number in which it closes.
    pub end_frame: u32,
    /// The slot at whose `symbol` it closes. A PDCCH that starts there is too late.
    pub end_slot: u32,
}

impl Versioned for nrprach_response_window {
    const NAME: &str = "nrprach_response_window";
    const FIRST_SIZE: usize = 24;

    fn defaults() -> Self {
        Self::zeroed()
    }
}

/// Fills in the defaults. `size` is `sizeof *config`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_response_config_init(
    config: *mut nrprach_response_config,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe {
        guard(std::ptr::null_mut(), || nrprach_response_config::defaults().write(config, size))
    }
}

/// Prepares a window for a schedule to fill in. `size` is `sizeof *window`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_response_window_init(
    window: *mut nrprach_response_window,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe {
        guard(std::ptr::null_mut(), || nrprach_response_window::defaults().write(window, size))
    }
}

/// Gives the window for responses to an occasion's preambles (TS 38.213 clause 8.2).
///
/// It opens with the first control resource set that starts a symbol or more after the occasion
/// ends, and that touches no uplink symbol of the TDD pattern.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_schedule_response_window(
    schedule: *mut nrprach_schedule,
    occasion: *const nrprach_occasion,
    config: *const nrprach_response_config,
    window: *mut nrprach_response_window,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(schedule, |s| {
            let config = nrprach_response_config::read(config)?.convert();
            let ResponseWindow { frame, slot, symbol, end_frame, end_slot } =
                s.response_window(&occasion_from_c(s, occasion)?, &config)?;
            let value =
                nrprach_response_window { size: 0, frame, slot, symbol, end_frame, end_slot };
            fill(window, value)
        })
    }
}
