//! Signals that are not preambles: tones and data.

use std::ops::Range;

use num_complex::Complex32;

use super::{
    amplitude,
    band::{add_repeated, add_scaled, leakage},
    check,
    occasion::Occasion,
};
use crate::error::{Result, ensure};

/// An unbroken carrier, with a random phase on each port.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Tone {
    subcarrier: f64,
    power_db: f64,
}

impl Tone {
    /// A tone at any position from -L to 2L, counted in subcarriers from the band's first.
    ///
    /// Its power is over the noise of one subcarrier: 10·log10(L) dB equals the whole band's.
    pub fn new(subcarrier: f64, power_db: f64) -> Self {
        Self { subcarrier, power_db }
    }

    pub(super) fn add(&self, length: usize, occasion: &mut Occasion) -> Result<()> {
        let amplitude = amplitude("power_db", self.power_db)?;
        check("subcarrier", self.subcarrier, -(length as f64)..=2.0 * length as f64)?;
        let leak = leakage(self.subcarrier);
        let first: Vec<_> = (0..length).map(|m| leak(m as f64)).collect();
        for port in occasion.samples.chunks_exact_mut(occasion.port_len) {
            add_repeated(port, occasion.random.phasor() * amplitude, &first, self.subcarrier);
        }
        Ok(())
    }
}

/// QPSK data on a range of subcarriers, new in each repetition.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Interferer {
    subcarriers: Range<usize>,
    power_db: f64,
    directional: bool,
}

impl Interferer {
    /// Independent data on each port, at `power_db` over the noise on each of its subcarriers.
    pub fn new(subcarriers: Range<usize>, power_db: f64) -> Self {
        Self { subcarriers, power_db, directional: false }
    }

    /// Gives all ports the same data, with a random phase on each, as one transmitter would.
    pub fn directional(self) -> Self {
        Self { directional: true, ..self }
    }

    pub(super) fn add(&self, length: usize, occasion: &mut Occasion) -> Result<()> {
        let amplitude = amplitude("power_db", self.power_db)?;
        let range = &self.subcarriers;
        ensure!(
            range.start < range.end && range.end <= length,
            InvalidArgument,
            "subcarriers is {range:?}, but must be a non-empty range within 0..{length}"
        );
        let mut data = vec![Complex32::ZERO; occasion.port_len / length * range.len()];
        for (index, port) in occasion.samples.chunks_exact_mut(occasion.port_len).enumerate() {
            if index == 0 || !self.directional {
                data.fill_with(|| occasion.random.qpsk());
            }
            let phase = if self.directional { occasion.random.phasor() } else { Complex32::ONE };
            for (repetition, data) in port.chunks_exact_mut(length).zip(data.chunks(range.len())) {
                add_scaled(&mut repetition[range.clone()], phase * amplitude, data);
            }
        }
        Ok(())
    }
}
