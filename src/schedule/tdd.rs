//! The cell's TDD pattern (TS 38.213 clause 11.1).

use std::ops::Range;

use super::{
    Carrier, Spectrum,
    time::{SYMBOLS_PER_SLOT, numerology},
    validity::{FINE_MU, coarse},
};
use crate::error::{OneOf, Result, ensure};

const PERIODS_US: [u32; 10] = [500, 625, 1000, 1250, 2000, 2500, 3000, 4000, 5000, 10_000];

/// One TDD-UL-DL-Pattern: downlink first, uplink last, and flexible symbols between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct TddPattern {
    period_us: u32,
    /// Slots and further symbols.
    downlink: (u32, u32),
    uplink: (u32, u32),
}

impl TddPattern {
    /// A pattern of flexible symbols, which lasts dl-UL-TransmissionPeriodicity.
    pub fn new(period_us: u32) -> Self {
        Self { period_us, downlink: (0, 0), uplink: (0, 0) }
    }

    /// Sets nrofDownlinkSlots and nrofDownlinkSymbols.
    pub fn downlink(self, slots: u32, symbols: u32) -> Self {
        Self { downlink: (slots, symbols), ..self }
    }

    /// Sets nrofUplinkSlots and nrofUplinkSymbols.
    pub fn uplink(self, slots: u32, symbols: u32) -> Self {
        Self { uplink: (slots, symbols), ..self }
    }

    fn symbols(&self, mu: u32) -> u32 {
        (self.period_us << mu) / 1000 * SYMBOLS_PER_SLOT
    }

    fn check(&self, name: &str, scs_hz: u32) -> Result<()> {
        let (mu, period_us) = (numerology(scs_hz), self.period_us);
        // A period holds whole slots, and at most 320.
        let fits = move |period_us: &u32| {
            (period_us << mu).is_multiple_of(1000) && period_us << mu <= 320_000
        };
        let periods = PERIODS_US.into_iter().filter(fits);
        ensure!(
            periods.clone().any(|allowed| allowed == period_us),
            InvalidArgument,
            "{name} period_us is {period_us}, but a reference spacing of {scs_hz} Hz allows {}",
            OneOf(periods)
        );
        for (side, (_, symbols)) in [("downlink", self.downlink), ("uplink", self.uplink)] {
            ensure!(
                symbols < SYMBOLS_PER_SLOT,
                InvalidArgument,
                "{name} {side} symbols is {symbols}, but must be 0 to 13"
            );
        }
        let used = total(self.downlink) + total(self.uplink);
        ensure!(
            used <= self.symbols(mu).into(),
            InvalidArgument,
            "{name} has {used} downlink and uplink symbols, but its period holds {}",
            self.symbols(mu)
        );
        Ok(())
    }
}

fn total((slots, symbols): (u32, u32)) -> u64 {
    u64::from(slots) * u64::from(SYMBOLS_PER_SLOT) + u64::from(symbols)
}

/// What a symbol may carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Downlink only.
    Downlink,
    /// Either direction.
    Flexible,
    /// Uplink only.
    Uplink,
}

/// tdd-UL-DL-ConfigurationCommon. Building a schedule checks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Tdd {
    reference_scs_hz: u32,
    pattern1: TddPattern,
    pattern2: Option<TddPattern>,
}

impl Tdd {
    /// One pattern, counted at referenceSubcarrierSpacing.
    pub fn new(reference_scs_hz: u32, pattern1: TddPattern) -> Self {
        Self { reference_scs_hz, pattern1, pattern2: None }
    }

    /// Adds the pattern that follows the first.
    pub fn pattern2(self, pattern2: TddPattern) -> Self {
        Self { pattern2: Some(pattern2), ..self }
    }

    pub(super) fn check(&self, spectrum: Spectrum, carrier: &Carrier) -> Result<()> {
        ensure!(
            spectrum.is_unpaired(),
            InvalidArgument,
            "tdd is set, but {spectrum} has no TDD pattern"
        );
        let scs_hz = self.reference_scs_hz;
        let spacings = spectrum.carrier_spacings_hz();
        let spacings = &spacings[..spacings.partition_point(|&hz| hz <= carrier.scs_hz())];
        ensure!(
            spacings.contains(&scs_hz),
            InvalidArgument,
            "tdd reference_scs_hz is {scs_hz}, but a carrier at {} Hz allows {}",
            carrier.scs_hz(),
            OneOf(spacings)
        );
        self.pattern1.check("tdd pattern1", scs_hz)?;
        self.pattern2.map_or(Ok(()), |pattern| pattern.check("tdd pattern2", scs_hz))?;
        let total_us = self.pattern1.period_us + self.pattern2.map_or(0, |p| p.period_us);
        ensure!(
            20_000u32.is_multiple_of(total_us),
            InvalidArgument,
            "tdd period_us is {total_us} in all, but must divide 20000"
        );
        Ok(())
    }

    /// The direction of each reference symbol that a range of fine symbols touches.
    pub(super) fn directions(&self, fine: Range<u32>) -> impl Iterator<Item = Direction> {
        let mu = numerology(self.reference_scs_hz);
        let first = self.pattern1.symbols(mu);
        let period = first + self.pattern2.map_or(0, |pattern| pattern.symbols(mu));
        coarse(fine, FINE_MU - mu).map(move |symbol| {
            let (pattern, symbol) = match (symbol % period, self.pattern2) {
                (symbol, Some(pattern2)) if symbol >= first => (pattern2, symbol - first),
                (symbol, _) => (self.pattern1, symbol),
            };
            if u64::from(symbol) < total(pattern.downlink) {
                Direction::Downlink
            } else if u64::from(pattern.symbols(mu) - symbol) <= total(pattern.uplink) {
                Direction::Uplink
            } else {
                Direction::Flexible
            }
        })
    }
}
