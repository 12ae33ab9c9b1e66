//! Where an occasion lies in a buffer of samples.

use arrayvec::ArrayVec;

use super::sampling::Sampling;
use crate::{
    Cell,
    error::{Result, ensure},
    schedule::{MAX_FDM, Occasion, Time, times_at},
};

/// The place of an occasion in time and frequency. The calls that use it check it.
///
/// Times are in samples, and need not be whole. A buffer that begins after the
/// cyclic prefix has a start and a prefix of zero.
///
/// ```
/// use nrprach::{Cell, Format, waveform::Placement};
///
/// // LTE lies 7.5 kHz above NR. This occasion begins 14336 samples into a recording.
/// let cell = Cell::builder(Format::F0).build()?;
/// let placement = Placement::nominal(&cell, 30_720_000, -425.0)
///     .with_start_samples(14_336.0)
///     .with_frequency_shift_hz(7_500.0);
/// assert_eq!(placement.prefix_samples(), 3168.0);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Placement {
    start_samples: f64,
    prefix_samples: f64,
    first_subcarriers: ArrayVec<f64, MAX_FDM>,
    frequency_shift_hz: f64,
}

impl Placement {
    /// One occasion whose prefix begins at the buffer's first sample.
    ///
    /// `first_subcarrier` is K·k1 + k̄: the place of the first value, in PRACH subcarriers from 0 Hz.
    pub fn new(prefix_samples: f64, first_subcarrier: f64) -> Self {
        let first_subcarriers = ArrayVec::from_iter([first_subcarrier]);
        Self { start_samples: 0.0, prefix_samples, first_subcarriers, frequency_shift_hz: 0.0 }
    }

    /// Like [`new`](Self::new), with the prefix of the cell's format. That lacks the
    /// 16κ which some occasions of short formats add.
    pub fn nominal(cell: &Cell, sample_rate_hz: u32, first_subcarrier: f64) -> Self {
        let prefix = Time::from_tc(cell.prefix_tc());
        Self::new(prefix.fractional_samples(sample_rate_hz), first_subcarrier)
    }

    /// An occasion at a symbol of a PRACH slot, with the 16κ rule, in a buffer that begins with
    /// that slot. Both count at the PRACH's spacing, or at 15 kHz for long formats.
    ///
    /// ```
    /// use nrprach::{Cell, Format, schedule::Carrier, waveform::Placement};
    ///
    /// let cell = Cell::builder(Format::A2).scs_hz(30_000).build()?;
    /// let first_subcarrier = Carrier::new(30_000, 51).first_subcarrier(&cell, 3)?;
    /// let placement = Placement::at_symbol(&cell, 30_720_000, first_subcarrier, 19, 4)?;
    /// assert_eq!((placement.start_samples(), placement.prefix_samples()), (4400.0, 288.0));
    /// assert_eq!(placement.first_subcarriers(), [-268.0]);
    /// # Ok::<(), nrprach::Error>(())
    /// ```
    pub fn at_symbol(
        cell: &Cell,
        sample_rate_hz: u32,
        first_subcarrier: f64,
        prach_slot: u32,
        first_symbol: u32,
    ) -> Result<Self> {
        Sampling::new(cell, sample_rate_hz)?;
        let (start, prefix) = times_at(cell, prach_slot, first_symbol)?;
        Ok(Self::new(prefix.fractional_samples(sample_rate_hz), first_subcarrier)
            .with_start_samples(start.fractional_samples(sample_rate_hz)))
    }

    /// A scheduled occasion, in a buffer that begins with the occasion's [slot](Occasion::slot).
    pub fn of_occasion(occasion: &Occasion, sample_rate_hz: u32) -> Self {
        Self::new(occasion.prefix().fractional_samples(sample_rate_hz), occasion.first_subcarrier())
            .with_start_samples(occasion.start_in_slot().fractional_samples(sample_rate_hz))
    }

    /// Like [`of_occasion`](Self::of_occasion), for 1 to 8 occasions side by side.
    pub fn of_occasions(occasions: &[Occasion], sample_rate_hz: u32) -> Result<Self> {
        check_frequency_occasions(occasions.len())?;
        let when = |o: &Occasion| (o.frame(), o.start_in_frame(), o.prefix(), o.sequence());
        check_simultaneous(occasions.iter().all(|other| when(other) == when(&occasions[0])))?;
        let first_subcarriers = occasions.iter().map(Occasion::first_subcarrier).collect();
        Ok(Self { first_subcarriers, ..Self::of_occasion(&occasions[0], sample_rate_hz) })
    }

    /// Moves the beginning of the prefix to this sample of the buffer.
    pub fn with_start_samples(self, start_samples: f64) -> Self {
        Self { start_samples, ..self }
    }

    /// Moves every subcarrier up by this much. The phase at the end of the prefix stays.
    pub fn with_frequency_shift_hz(self, frequency_shift_hz: f64) -> Self {
        Self { frequency_shift_hz, ..self }
    }

    /// Replaces the occasion by 1 to 8 simultaneous ones, for the demodulator.
    pub fn with_first_subcarriers(self, first_subcarriers: &[f64]) -> Result<Self> {
        check_frequency_occasions(first_subcarriers.len())?;
        Ok(Self { first_subcarriers: first_subcarriers.iter().copied().collect(), ..self })
    }

    /// Where the prefix begins.
    pub fn start_samples(&self) -> f64 {
        self.start_samples
    }

    /// The length of the cyclic prefix.
    pub fn prefix_samples(&self) -> f64 {
        self.prefix_samples
    }

    /// The first subcarrier of each frequency occasion, without the shift.
    pub fn first_subcarriers(&self) -> &[f64] {
        &self.first_subcarriers
    }

    /// The extra frequency shift.
    pub fn frequency_shift_hz(&self) -> f64 {
        self.frequency_shift_hz
    }
}

pub(crate) fn check_frequency_occasions(count: usize) -> Result<()> {
    ensure!(
        (1..=MAX_FDM).contains(&count),
        InvalidArgument,
        "frequency_occasions is {count}, but must be 1 to {MAX_FDM}"
    );
    Ok(())
}

pub(crate) fn check_simultaneous(simultaneous: bool) -> Result<()> {
    ensure!(
        simultaneous,
        InvalidArgument,
        "occasions differ in time, but may differ only in frequency"
    );
    Ok(())
}
