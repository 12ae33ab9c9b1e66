//! Time samples of all antennas in, a report for each occasion out.

mod intake;

use std::fmt;

use num_complex::Complex32;

pub(crate) use self::intake::{Intake, MAX_PORTS};
use crate::{
    Cell, Detector, DetectorOptions, Report,
    error::Result,
    waveform::{DemodulatorOptions, Placement},
};

/// Finds the preambles in the time samples of all antennas: a
/// [`Demodulator`](crate::waveform::Demodulator) and a [`Detector`], with the buffers between them.
///
/// One call serves the occasions that lie side by side at one time. For a slot with occasions
/// at several times, call it for each with the same buffers. Only [`new`](Self::new) allocates,
/// and no call locks or makes a system call.
///
/// ```
/// use nrprach::waveform::{DemodulatorOptions, Modulator, Placement};
/// use nrprach::{Backend, Cell, Complex32, DetectorOptions, Format, Receiver};
///
/// let cell = Cell::builder(Format::B4).scs_hz(30_000).zcz(12).build()?;
/// let placement = Placement::nominal(&cell, 30_720_000, -304.0);
/// let mut antennas = [vec![Complex32::ZERO; 15_360], vec![Complex32::ZERO; 15_360]];
/// let mut modulator = Modulator::new(&cell, 30_720_000, Backend::best())?;
/// modulator.modulate_preamble(&placement, 17, 1.0, &mut antennas[1])?;
///
/// let (demodulation, detection) = (DemodulatorOptions::default(), DetectorOptions::default());
/// let mut receiver = Receiver::new(&cell, 30_720_000, &demodulation, &detection)?;
/// let reports = receiver.receive(&placement, &antennas)?;
/// assert_eq!(reports[0].detections()[0].index, 17);
/// # Ok::<(), nrprach::Error>(())
/// ```
pub struct Receiver {
    intake: Intake,
    detector: Detector,
}

impl Receiver {
    /// Makes room for `demodulation.frequency_occasions` occasions side by side, and for
    /// `detection.max_ports` antennas.
    pub fn new(
        cell: &Cell,
        sample_rate_hz: u32,
        demodulation: &DemodulatorOptions,
        detection: &DetectorOptions,
    ) -> Result<Self> {
        let detector = Detector::new(cell, detection)?;
        Ok(Self { intake: Intake::new(&detector, sample_rate_hz, demodulation)?, detector })
    }

    /// Changes the cell to one of the same length, spacing and repetitions, such as the other
    /// format of a mixed pair. After a refusal, nothing has changed.
    pub fn set_cell(&mut self, cell: &Cell) -> Result<()> {
        self.intake.check_cell(cell)?;
        self.detector.set_cell(cell)
    }

    /// The detector, as the last frequency occasion of the latest call left it.
    pub fn detector(&self) -> &Detector {
        &self.detector
    }

    /// The detector, to change its options. While it has a cell that
    /// [`set_cell`](Self::set_cell) would refuse, receiving fails.
    pub fn detector_mut(&mut self) -> &mut Detector {
        &mut self.detector
    }

    /// Checks a placement, and gives the fewest samples that each antenna must hold for it.
    pub fn samples_len(&self, placement: &Placement) -> Result<usize> {
        self.intake.samples_len(placement)
    }

    /// Searches the placement's occasions in the samples of each antenna, and gives a report
    /// for each, in the placement's order. The reports last until the next call.
    pub fn receive(
        &mut self,
        placement: &Placement,
        ports: &[impl AsRef<[Complex32]>],
    ) -> Result<&[Report]> {
        let ports = self.intake.begin(ports)?;
        self.intake.receive(&mut self.detector, placement, &ports)
    }

    /// Like [`receive`](Self::receive), from I and Q as integers, which are not rescaled.
    pub fn receive_i16(
        &mut self,
        placement: &Placement,
        ports: &[impl AsRef<[[i16; 2]]>],
    ) -> Result<&[Report]> {
        let ports = self.intake.begin(ports)?;
        self.intake.receive_i16(&mut self.detector, placement, &ports)
    }

    /// What the detector read for one frequency occasion of the latest call, as
    /// `[port][repetition][L]`. `None` if that call had no such occasion, or failed.
    pub fn subcarriers(&self, frequency_occasion: usize) -> Option<&[Complex32]> {
        self.intake.subcarriers(frequency_occasion)
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver")
            .field("demodulator", self.intake.demodulator())
            .field("detector", &self.detector)
            .finish_non_exhaustive()
    }
}
