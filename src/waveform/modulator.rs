//! From subcarriers to time samples.

use std::{fmt, mem, ops::Range};

use num_complex::Complex32;

use super::{
    Placement,
    sampling::{Sampling, check_gain, check_samples},
};
use crate::{
    Backend, Cell, PREAMBLE_COUNT, Preamble, ZadoffChu,
    error::{Result, ensure},
    kernel::decimate::{Phasors, Sample, Synthesizer, is_bounded, phasor, rotate},
    simd::Isa,
};

/// The greatest part of a subcarrier, after the gain. No sum of L of them overflows.
const MAX_AMPLITUDE: f32 = 1e30;

/// The strongest image that interpolation may leave. Two of them and rounding stay below 1e-5.
const LEAKAGE: f64 = 2e-6;

/// Writes an occasion's cyclic prefix and repetitions as time samples.
///
/// Only [`new`](Self::new) allocates.
///
/// ```
/// use nrprach::waveform::{Modulator, Placement};
/// use nrprach::{Backend, Cell, Complex32, Format};
///
/// let cell = Cell::builder(Format::F0).build()?;
/// let mut modulator = Modulator::new(&cell, 7_680_000, Backend::best())?;
/// let placement = Placement::nominal(&cell, 7_680_000, -1793.0);
/// let mut subframe = vec![[0_i16; 2]; 7680];
/// let written = modulator.modulate_i16(&placement, &[Complex32::ONE; 839], 2.0, &mut subframe)?;
/// assert_eq!(written, 0..792 + 6144);
/// assert_eq!(subframe[792], [2 * 839, 0]);
/// # Ok::<(), nrprach::Error>(())
/// ```
pub struct Modulator {
    isa: Isa,
    cell: Cell,
    sampling: Sampling,
    band: Synthesizer,
    /// Delays the signal, where the prefix ends between two samples.
    ramp: Phasors,
    sequences: ZadoffChu,
    preambles: [Preamble; PREAMBLE_COUNT],
    /// The subcarriers of the latest preamble.
    spectrum: Box<[Complex32]>,
}

impl Modulator {
    /// Plans for a cell. The rate is any multiple of the spacing that holds L subcarriers.
    pub fn new(cell: &Cell, sample_rate_hz: u32, backend: Backend) -> Result<Self> {
        let isa = Isa::new(backend)?;
        let sampling = Sampling::new(cell, sample_rate_hz)?;
        let band = Synthesizer::new(isa, sampling.period, sampling.length, LEAKAGE);
        Ok(Self {
            isa,
            cell: *cell,
            sampling,
            band,
            ramp: Phasors::new(sampling.length),
            sequences: ZadoffChu::new(sampling.length, backend)?,
            preambles: cell.preambles(),
            spectrum: vec![Complex32::ONE; sampling.length].into(),
        })
    }

    /// Changes to another cell of the same length and spacing, in place. If that fails, the
    /// old one stays. Giving the same again costs a comparison.
    pub fn set_cell(&mut self, cell: &Cell) -> Result<()> {
        let (length, scs_hz) = (self.cell.length(), self.cell.scs_hz());
        ensure!(
            (cell.length(), cell.scs_hz()) == (length, scs_hz),
            InvalidArgument,
            "length is {} and scs_hz is {}, but this modulator was made for {length} and {scs_hz}",
            cell.length(),
            cell.scs_hz()
        );
        if *cell != self.cell {
            self.sampling.repetitions = cell.format().repetitions();
            (self.cell, self.preambles) = (*cell, cell.preambles());
        }
        Ok(())
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.isa.backend()
    }

    /// Checks a placement, and gives the fewest samples that a buffer must hold for it.
    pub fn samples_len(&self, placement: &Placement) -> Result<usize> {
        let occasions = placement.first_subcarriers().len();
        ensure!(
            occasions == 1,
            InvalidArgument,
            "frequency_occasions is {occasions}, but the modulator allows only 1"
        );
        Ok(self.sampling.locate(placement)?.sequence + self.sampling.sequence_samples())
    }

    /// Sends any L values, times `gain`, and returns the range of `samples` that it wrote.
    ///
    /// The other samples stay as they are, and all do if the call fails.
    pub fn modulate(
        &mut self,
        placement: &Placement,
        subcarriers: &[Complex32],
        gain: f32,
        samples: &mut [Complex32],
    ) -> Result<Range<usize>> {
        self.run(placement, subcarriers, gain, samples)
    }

    /// Like [`modulate`](Self::modulate), to I and Q that are rounded to nearest and saturate.
    pub fn modulate_i16(
        &mut self,
        placement: &Placement,
        subcarriers: &[Complex32],
        gain: f32,
        samples: &mut [[i16; 2]],
    ) -> Result<Range<usize>> {
        self.run(placement, subcarriers, gain, samples)
    }

    /// Like [`modulate`](Self::modulate), for one of the cell's preambles, from 0 to 63.
    ///
    /// `gain` is the standard's β, which makes the samples' RMS `gain`·L.
    pub fn modulate_preamble(
        &mut self,
        placement: &Placement,
        preamble: usize,
        gain: f32,
        samples: &mut [Complex32],
    ) -> Result<Range<usize>> {
        self.run_preamble(placement, preamble, gain, samples)
    }

    /// Like [`modulate_preamble`](Self::modulate_preamble), to I and Q that are rounded and saturate.
    pub fn modulate_preamble_i16(
        &mut self,
        placement: &Placement,
        preamble: usize,
        gain: f32,
        samples: &mut [[i16; 2]],
    ) -> Result<Range<usize>> {
        self.run_preamble(placement, preamble, gain, samples)
    }

    fn run_preamble<S: Sample>(
        &mut self,
        placement: &Placement,
        preamble: usize,
        gain: f32,
        samples: &mut [S],
    ) -> Result<Range<usize>> {
        ensure!(
            preamble < PREAMBLE_COUNT,
            InvalidArgument,
            "preamble is {preamble}, but must be 0 to 63"
        );
        let Preamble { u, shift } = self.preambles[preamble];
        self.sequences.spectrum(u, shift, &mut self.spectrum)?;
        let spectrum = mem::take(&mut self.spectrum);
        let written = self.run(placement, &spectrum, gain, samples);
        self.spectrum = spectrum;
        written
    }

    fn run<S: Sample>(
        &mut self,
        placement: &Placement,
        subcarriers: &[Complex32],
        gain: f32,
        samples: &mut [S],
    ) -> Result<Range<usize>> {
        let Sampling { period, length, repetitions, .. } = self.sampling;
        let end = self.samples_len(placement)?;
        check_samples(samples.len(), end)?;
        check_gain(gain)?;
        let len = subcarriers.len();
        ensure!(
            len == length,
            BufferSize,
            "subcarriers holds {len} values, but must hold {length}"
        );
        ensure!(
            is_bounded(self.isa, subcarriers, MAX_AMPLITUDE / gain.abs().max(1.0)),
            NonFinite,
            "subcarriers must be finite, and below {MAX_AMPLITUDE:e} both before and after the gain"
        );

        let timing = self.sampling.locate(placement)?;
        let (first, delay) =
            (self.sampling.first_bin(placement, 0), timing.lateness / period as f64);
        self.band.tune(first);
        self.ramp.set(delay);
        let mut synthesize = |turn: isize, out: &mut [S]| {
            let factor = f64::from(gain) * phasor(first * (delay + turn as f64));
            rotate(self.isa, subcarriers, &self.ramp, factor, self.band.bins_mut());
            self.band.synthesize(out);
        };

        // The repetitions are turns 0 and up, and the prefix is the turns before. Their phases
        // recur after `cycle` turns: one on the subcarrier grid, and two halfway between.
        let (repetitions, before) =
            (repetitions as isize, (timing.sequence - timing.prefix).div_ceil(period) as isize);
        let cycle = (1..=repetitions).find(|&turns| (first * turns as f64).fract() == 0.0);
        let end_of =
            |turn: isize| timing.sequence.wrapping_add_signed((turn + 1) * period as isize);
        // Without a cycle the prefix comes first, and borrows the place of turn 0.
        let start = if cycle.is_some() { 0 } else { -before };
        for turn in (start..repetitions).chain(-before..start) {
            let source = cycle.map_or(turn.max(0), |cycle| turn.rem_euclid(cycle));
            let (from, to) = (end_of(source), end_of(turn));
            if source == turn || cycle.is_none() {
                synthesize(turn, &mut samples[from - period..from]);
            }
            if source != turn {
                let len = period.min(to - timing.prefix);
                samples.copy_within(from - len..from, to - len);
            }
        }
        Ok(timing.prefix..end)
    }
}

impl fmt::Debug for Modulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Modulator")
            .field("sampling", &self.sampling)
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}
