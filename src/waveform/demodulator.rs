//! From time samples to the subcarriers of each repetition.

use std::fmt;

use arrayvec::ArrayVec;
use num_complex::Complex32;

use super::{
    Placement,
    placement::check_frequency_occasions,
    sampling::{ROUNDING, Sampling, check_gain, check_samples},
};
use crate::{
    Backend, Cell,
    error::{Result, ensure, error},
    kernel::decimate::{Analyzer, Sample},
    schedule::MAX_FDM,
    simd::Isa,
};

/// The settings of a [`Demodulator`]. Start from the default, and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DemodulatorOptions {
    /// The default is the fastest that this CPU has.
    pub backend: Backend,
    /// How many adjacent frequency occasions share one pass over the samples: msg1-FDM,
    /// from 1 (the default) to 8. A call may bring more, which then take further passes.
    pub frequency_occasions: usize,
    /// The subcarriers from one of those to the next, from L to 2·L. The default, `None`,
    /// is the usual 864, 144, 576 or 1152.
    pub occasion_step_subcarriers: Option<usize>,
    /// How far, at least, signals outside the occasions are suppressed: from 80 (the
    /// default, and the quickest) to 120.
    pub alias_rejection_db: u32,
    /// Starts the transforms this many samples early, inside the prefix. The default is 0.
    ///
    /// Phase and delay are compensated, so the result changes only for a preamble
    /// that is early, or later than the rest of the prefix.
    pub window_advance_samples: usize,
    /// Multiplies the result. The default is 1, and √N makes the transform unitary.
    pub gain: f32,
}

impl Default for DemodulatorOptions {
    fn default() -> Self {
        Self {
            backend: Backend::best(),
            frequency_occasions: 1,
            occasion_step_subcarriers: None,
            alias_rejection_db: 80,
            window_advance_samples: 0,
            gain: 1.0,
        }
    }
}

/// Takes the L subcarriers of each repetition from one port's time samples.
///
/// Only [`new`](Self::new) allocates.
///
/// ```
/// use nrprach::waveform::{Demodulator, DemodulatorOptions, Modulator, Placement};
/// use nrprach::{Backend, Cell, Complex32, Format};
///
/// let cell = Cell::builder(Format::A1).scs_hz(30_000).build()?;
/// let placement = Placement::nominal(&cell, 30_720_000, -304.0);
/// let sent = [Complex32::new(0.6, -0.8); 139];
/// let mut samples = [Complex32::ZERO; 144 + 2 * 1024];
/// let mut modulator = Modulator::new(&cell, 30_720_000, Backend::best())?;
/// modulator.modulate(&placement, &sent, 1.0, &mut samples)?;
///
/// let mut demodulator = Demodulator::new(&cell, 30_720_000, &DemodulatorOptions::default())?;
/// let mut received = [Complex32::ZERO; 2 * 139];
/// demodulator.demodulate(&placement, &samples, &mut received)?;
/// assert!(received.iter().all(|value| (value - sent[0]).norm() < 1e-5));
/// # Ok::<(), nrprach::Error>(())
/// ```
pub struct Demodulator {
    isa: Isa,
    sampling: Sampling,
    options: DemodulatorOptions,
    band: Analyzer,
}

impl Demodulator {
    /// Plans for a cell's length, spacing and repetitions. The rate is any multiple of
    /// the spacing that holds L subcarriers.
    pub fn new(cell: &Cell, sample_rate_hz: u32, options: &DemodulatorOptions) -> Result<Self> {
        let isa = Isa::new(options.backend)?;
        let sampling @ Sampling { period, length, .. } = Sampling::new(cell, sample_rate_hz)?;
        check_frequency_occasions(options.frequency_occasions)?;
        check_gain(options.gain)?;
        let step = options.occasion_step_subcarriers.unwrap_or(length.next_multiple_of(144));
        ensure!(
            (length..=2 * length).contains(&step),
            InvalidArgument,
            "occasion_step_subcarriers is {step}, but length {length} allows {length} to {}",
            2 * length
        );
        let rejection = options.alias_rejection_db;
        ensure!(
            (80..=120).contains(&rejection),
            InvalidArgument,
            "alias_rejection_db is {rejection}, but must be 80 to 120"
        );
        let bins = period.min(length + (options.frequency_occasions - 1) * step);
        let leakage = 10_f64.powf(-f64::from(rejection) / 20.0);
        let gain = f64::from(options.gain) / period as f64;
        let band = Analyzer::new(isa, period, bins, leakage, gain);
        Ok(Self { isa, sampling, options: *options, band })
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.isa.backend()
    }

    /// Checks a placement, and gives the fewest samples that a buffer must hold for it.
    pub fn samples_len(&self, placement: &Placement) -> Result<usize> {
        Ok(self.window(placement)?.0 + self.sampling.sequence_samples())
    }

    /// The values that a call writes: frequency occasions times repetitions times L.
    pub fn subcarriers_len(&self, placement: &Placement) -> usize {
        placement.first_subcarriers().len() * self.sampling.repetitions * self.sampling.length
    }

    /// Writes `[frequency occasion][repetition][L]` to the start of `subcarriers`.
    ///
    /// Only the samples of the repetitions are read. If one is not finite, the call
    /// fails and leaves `subcarriers` unspecified.
    pub fn demodulate(
        &mut self,
        placement: &Placement,
        samples: &[Complex32],
        subcarriers: &mut [Complex32],
    ) -> Result<()> {
        self.run(placement, &[samples], subcarriers)
    }

    /// Like [`demodulate`](Self::demodulate), from I and Q as integers, which are not rescaled.
    pub fn demodulate_i16(
        &mut self,
        placement: &Placement,
        samples: &[[i16; 2]],
        subcarriers: &mut [Complex32],
    ) -> Result<()> {
        self.run(placement, &[samples], subcarriers)
    }

    /// The first sample of the first window, and its time from the end of the prefix.
    fn window(&self, placement: &Placement) -> Result<(usize, f64)> {
        let timing = self.sampling.locate(placement)?;
        let (advance, room) =
            (self.options.window_advance_samples, timing.sequence - timing.prefix);
        ensure!(
            advance <= room,
            InvalidArgument,
            "window_advance_samples is {advance}, but the prefix allows 0 to {room}"
        );
        Ok((timing.sequence - advance, timing.lateness - advance as f64))
    }

    /// How many occasions, from `first` on, one pass can serve.
    fn group(&self, placement: &Placement, first: usize) -> usize {
        let (occasions, length) = (&placement.first_subcarriers()[first..], self.sampling.length);
        let room = (self.band.count() - length) as f64;
        let offsets = occasions.iter().map(|subcarrier| subcarrier - occasions[0]);
        offsets
            .take_while(|x| (x - x.round()).abs() < ROUNDING && (0.0..=room).contains(&x.round()))
            .count()
    }

    /// Writes `[frequency occasion][port][repetition][L]`.
    pub(crate) fn run<S: Sample>(
        &mut self,
        placement: &Placement,
        ports: &[&[S]],
        subcarriers: &mut [Complex32],
    ) -> Result<()> {
        let Sampling { period, length, repetitions, .. } = self.sampling;
        let (start, delay) = self.window(placement)?;
        let end = start + self.sampling.sequence_samples();
        ports.iter().try_for_each(|samples| check_samples(samples.len(), end))?;
        let (len, needed) = (subcarriers.len(), self.subcarriers_len(placement));
        ensure!(
            len >= needed,
            BufferSize,
            "subcarriers holds {len} values, but {} frequency occasions of {repetitions} x {length} need {needed}",
            placement.first_subcarriers().len()
        );

        let mut first = 0;
        while first < placement.first_subcarriers().len() {
            let count = self.group(placement, first);
            let lowest = self.sampling.first_bin(placement, first);
            self.band.tune(lowest, delay / period as f64);
            let offsets: ArrayVec<_, MAX_FDM> = (first..first + count)
                .map(|at| (self.sampling.first_bin(placement, at) - lowest + 0.5) as usize)
                .collect();
            let windows = ports.iter().flat_map(|samples| samples[start..end].chunks_exact(period));
            for (symbol, (window, repetition)) in windows.zip((0..repetitions).cycle()).enumerate()
            {
                let Some(bins) = self.band.analyze(window, repetition) else {
                    return Err(error!(
                        NonFinite,
                        "samples holds NaN, infinity or values that overflow, but must be finite"
                    ));
                };
                for (occasion, &from) in (first..).zip(&offsets) {
                    let to = (occasion * ports.len() * repetitions + symbol) * length;
                    subcarriers[to..][..length].copy_from_slice(&bins[from..][..length]);
                }
            }
            first += count;
        }
        Ok(())
    }
}

impl fmt::Debug for Demodulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Demodulator")
            .field("sampling", &self.sampling)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
