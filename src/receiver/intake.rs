//! The way from time samples to a detector. The detector is lent for each call, because in C it
//! lives in a handle of its own.

use arrayvec::ArrayVec;
use num_complex::Complex32;

use crate::{
    Cell, Detector, Report, Samples,
    error::{Result, ensure},
    kernel::decimate::Sample,
    waveform::{Demodulator, DemodulatorOptions, Placement},
};

/// No detector takes more.
pub(crate) const MAX_PORTS: usize = 64;

pub(crate) struct Intake {
    demodulator: Demodulator,
    /// The cell that it was made for, which gives the buffers their shape.
    made_for: Cell,
    max_ports: usize,
    /// `[frequency occasion][port][repetition][L]`, packed for the ports of the latest call.
    subcarriers: Box<[Complex32]>,
    /// One for each frequency occasion that it has room for.
    reports: Box<[Report]>,
    /// The frequency occasions of the latest call, and the values in each. `None` after a failure.
    latest: Option<(usize, usize)>,
}

impl Intake {
    /// Makes room for the cell and the ports that a detector now has.
    pub fn new(
        detector: &Detector,
        sample_rate_hz: u32,
        options: &DemodulatorOptions,
    ) -> Result<Self> {
        let (cell, max_ports) = (detector.cell(), detector.options().max_ports);
        let demodulator = Demodulator::new(cell, sample_rate_hz, options)?;
        let occasions = options.frequency_occasions;
        let values = occasions * max_ports * cell.format().repetitions() * cell.length();
        Ok(Self {
            demodulator,
            made_for: *cell,
            max_ports,
            // Not zeros, which would leave the page faults to the first call.
            subcarriers: vec![Complex32::ONE; values].into(),
            reports: (0..occasions).map(|_| Report::default()).collect(),
            latest: None,
        })
    }

    pub fn demodulator(&self) -> &Demodulator {
        &self.demodulator
    }

    pub fn subcarriers(&self, occasion: usize) -> Option<&[Complex32]> {
        let (occasions, values) = self.latest?;
        self.subcarriers.chunks_exact(values).take(occasions).nth(occasion)
    }

    pub fn check_cell(&self, cell: &Cell) -> Result<()> {
        let shape = |cell: &Cell| (cell.length(), cell.scs_hz(), cell.format().repetitions());
        let (given, made) = (shape(cell), shape(&self.made_for));
        ensure!(
            given == made,
            InvalidArgument,
            "length, scs_hz and repetitions are {given:?}, but this receiver was made for {made:?}"
        );
        Ok(())
    }

    pub fn check_ports(&self, ports: usize) -> Result<()> {
        let most = self.max_ports;
        ensure!(ports > 0, InvalidArgument, "ports is 0, but must be 1 to {most}");
        ensure!(ports <= most, Capacity, "ports is {ports}, but max_ports allows 1 to {most}");
        Ok(())
    }

    pub fn samples_len(&self, placement: &Placement) -> Result<usize> {
        let (occasions, room) = (placement.first_subcarriers().len(), self.reports.len());
        ensure!(
            occasions <= room,
            Capacity,
            "frequency_occasions is {occasions}, but the receiver was made for 1 to {room}"
        );
        self.demodulator.samples_len(placement)
    }

    /// Forgets the latest call, and borrows the samples of the next.
    pub fn begin<'a, S>(
        &mut self,
        ports: &'a [impl AsRef<[S]>],
    ) -> Result<ArrayVec<&'a [S], MAX_PORTS>> {
        self.latest = None;
        self.check_ports(ports.len())?;
        Ok(ports.iter().map(AsRef::as_ref).collect())
    }

    /// Takes ports that have been checked. It is not generic, so that the kernels are compiled
    /// here and not in each caller.
    pub fn receive(
        &mut self,
        detector: &mut Detector,
        placement: &Placement,
        ports: &[&[Complex32]],
    ) -> Result<&[Report]> {
        self.run(detector, placement, ports)
    }

    pub fn receive_i16(
        &mut self,
        detector: &mut Detector,
        placement: &Placement,
        ports: &[&[[i16; 2]]],
    ) -> Result<&[Report]> {
        self.run(detector, placement, ports)
    }

    fn run<S: Sample>(
        &mut self,
        detector: &mut Detector,
        placement: &Placement,
        ports: &[&[S]],
    ) -> Result<&[Report]> {
        self.check_cell(detector.cell())?;
        self.samples_len(placement)?;
        self.demodulator.run(placement, ports, &mut self.subcarriers)?;
        let repetitions = self.made_for.format().repetitions();
        let values = ports.len() * repetitions * self.made_for.length();
        let reports = &mut self.reports[..placement.first_subcarriers().len()];
        for (report, occasion) in reports.iter_mut().zip(self.subcarriers.chunks_exact(values)) {
            report.clone_from(detector.detect(&Samples::new(
                occasion,
                ports.len(),
                repetitions,
            ))?);
        }
        self.latest = Some((reports.len(), values));
        Ok(reports)
    }
}
