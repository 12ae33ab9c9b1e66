//! When a UE listens for the response to its preamble (TS 38.213 clauses 8.2 and 10.1).

use super::{
    Direction, FRAME_COUNT, Occasion, Schedule, set_bits,
    time::{SYMBOLS_PER_SLOT, convert, gcd, numerology, slots_per_frame, symbols_per_frame},
    validity::{FINE_MU, fine_end},
};
use crate::error::{OneOf, Result, ensure, error};

/// ra-ResponseWindow and msgB-ResponseWindow, with their later versions.
const WINDOWS: [u32; 17] =
    [1, 2, 4, 8, 10, 20, 40, 60, 80, 160, 240, 320, 640, 960, 1280, 1920, 2560];
/// The longest window, that of shared spectrum and of MsgB.
const MAX_WINDOW_MS: u32 = 40;
/// monitoringSlotPeriodicityAndOffset, with its later version.
const PERIODS: [u32; 21] = [
    1, 2, 4, 5, 8, 10, 16, 20, 32, 40, 64, 80, 128, 160, 320, 640, 1280, 2560, 5120, 10_240, 20_480,
];

/// The response window's length, and the Type1-PDCCH search space (ra-SearchSpace) in which it
/// opens. The call that uses it checks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct ResponseConfig {
    window_slots: u32,
    scs_hz: Option<u32>,
    period_slots: u32,
    offset_slots: u32,
    duration_slots: u32,
    symbols: u32,
    coreset_symbols: u32,
}

impl ResponseConfig {
    /// A window of ra-ResponseWindow or msgB-ResponseWindow slots. The search space starts at
    /// symbol 0 of every slot, and has the uplink carrier's spacing.
    pub fn new(window_slots: u32) -> Self {
        Self {
            window_slots,
            scs_hz: None,
            period_slots: 1,
            offset_slots: 0,
            duration_slots: 1,
            symbols: 1 << 13,
            coreset_symbols: 1,
        }
    }

    /// Sets the PDCCH's spacing, at which all slots and symbols here count.
    pub fn scs_hz(self, scs_hz: u32) -> Self {
        Self { scs_hz: Some(scs_hz), ..self }
    }

    /// Sets monitoringSlotPeriodicityAndOffset, and the search space's duration (1 if absent).
    pub fn slots(self, period_slots: u32, offset_slots: u32, duration_slots: u32) -> Self {
        Self { period_slots, offset_slots, duration_slots, ..self }
    }

    /// Sets monitoringSymbolsWithinSlot as RRC has it: 14 bits, symbol 0 the leftmost.
    pub fn symbols(self, symbols: u32) -> Self {
        Self { symbols, ..self }
    }

    /// Sets the control resource set's duration: 1 (the default) to 3.
    pub fn coreset_symbols(self, coreset_symbols: u32) -> Self {
        Self { coreset_symbols, ..self }
    }

    /// Gives the PDCCH's numerology.
    fn check(&self, schedule: &Schedule) -> Result<u32> {
        let Self { window_slots, period_slots, offset_slots, duration_slots, .. } = *self;
        let Self { symbols, coreset_symbols, .. } = *self;
        let (spectrum, scs_hz) =
            (schedule.spectrum, self.scs_hz.unwrap_or(schedule.carrier.scs_hz()));
        ensure!(
            spectrum.carrier_spacings_hz().contains(&scs_hz),
            InvalidArgument,
            "response scs_hz is {scs_hz}, but {spectrum} allows {}",
            OneOf(spectrum.carrier_spacings_hz())
        );
        let mu = numerology(scs_hz);
        let up_to = |all: &'static [u32], most| &all[..all.partition_point(|&n| n <= most)];
        let windows = up_to(&WINDOWS, MAX_WINDOW_MS << mu);
        ensure!(
            windows.contains(&window_slots),
            InvalidArgument,
            "window_slots is {window_slots}, but {scs_hz} Hz allows {}",
            OneOf(windows)
        );
        let periods = up_to(&PERIODS, FRAME_COUNT * slots_per_frame(mu));
        ensure!(
            periods.contains(&period_slots),
            InvalidArgument,
            "period_slots is {period_slots}, but must be {}",
            OneOf(periods)
        );
        ensure!(
            offset_slots < period_slots,
            InvalidArgument,
            "offset_slots is {offset_slots}, but must be 0 to {}",
            period_slots - 1
        );
        ensure!(
            (1..=period_slots).contains(&duration_slots),
            InvalidArgument,
            "duration_slots is {duration_slots}, but must be 1 to {period_slots}"
        );
        ensure!(
            (1..=3).contains(&coreset_symbols),
            InvalidArgument,
            "coreset_symbols is {coreset_symbols}, but must be 1 to 3"
        );
        ensure!(
            (1..1 << SYMBOLS_PER_SLOT).contains(&symbols)
                && symbols.trailing_zeros() + 1 >= coreset_symbols,
            InvalidArgument,
            "symbols is {symbols:#b}, but must be 14 bits, one or more of them set, that each leave \
             room for {coreset_symbols} symbols in the slot"
        );
        Ok(mu)
    }

    /// The symbols of a slot at which a control resource set starts. Slots count from frame 0.
    fn starts_in(&self, slot: u32) -> impl Iterator<Item = u32> + use<> {
        let in_period = (slot + self.period_slots - self.offset_slots) % self.period_slots;
        let symbols = if in_period < self.duration_slots { self.symbols } else { 0 };
        set_bits((symbols.reverse_bits() >> (u32::BITS - SYMBOLS_PER_SLOT)).into())
    }
}

/// The time in which a UE looks for its response. Slots and symbols are the PDCCH's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ResponseWindow {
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

impl Schedule {
    /// The window for responses to an occasion's preambles.
    ///
    /// It opens with the first control resource set that starts a symbol or more after the occasion
    /// ends, and that touches no uplink symbol of the TDD pattern.
    ///
    /// ```
    /// use nrprach::schedule::{Carrier, ResponseConfig, Schedule, Spectrum};
    ///
    /// let schedule = Schedule::builder(Spectrum::Fr1Paired, 16, Carrier::new(15_000, 52)).build()?;
    /// let occasion = schedule.occasions_in_slot(7, 1)?.next().unwrap();
    /// let window = schedule.response_window(&occasion, &ResponseConfig::new(10))?;
    /// assert_eq!((window.frame, window.slot, window.end_frame, window.end_slot), (7, 2, 8, 2));
    /// # Ok::<(), nrprach::Error>(())
    /// ```
    pub fn response_window(
        &self,
        occasion: &Occasion,
        config: &ResponseConfig,
    ) -> Result<ResponseWindow> {
        let mu = config.check(self)?;
        let fine_per_symbol = convert(1, mu, FINE_MU);
        let end = fine_end(&occasion.cell, self.configuration.duration_symbols(), occasion.symbol);
        let earliest = occasion.frame * symbols_per_frame(mu) + end.div_ceil(fine_per_symbol) + 1;
        let is_downlink = |&first: &u32| {
            let fine = first * fine_per_symbol..(first + config.coreset_symbols) * fine_per_symbol;
            self.tdd.is_none_or(|tdd| tdd.directions(fine).all(|d| d != Direction::Uplink))
        };
        // A TDD pattern repeats every two frames, so nothing new comes after both have repeated.
        let (tdd_slots, first_slot) = (2 * slots_per_frame(mu), earliest / SYMBOLS_PER_SLOT);
        let repeat = tdd_slots / gcd(tdd_slots, config.period_slots) * config.period_slots;
        let mut starts = (first_slot..=first_slot + repeat)
            .flat_map(|slot| config.starts_in(slot).map(move |s| slot * SYMBOLS_PER_SLOT + s));
        let start = starts.find(|start| *start >= earliest && is_downlink(start)).ok_or_else(|| {
            error!(
                InvalidArgument,
                "the search space lies in uplink symbols only, but must have a control resource \
                 set outside them"
            )
        })?;
        let place = |slot| (slot / slots_per_frame(mu) % FRAME_COUNT, slot % slots_per_frame(mu));
        let (frame, slot) = place(start / SYMBOLS_PER_SLOT);
        let (end_frame, end_slot) = place(start / SYMBOLS_PER_SLOT + config.window_slots);
        Ok(ResponseWindow { frame, slot, symbol: start % SYMBOLS_PER_SLOT, end_frame, end_slot })
    }
}
