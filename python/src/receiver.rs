//! `Receiver`.

use nrprach::{DetectorOptions, waveform::DemodulatorOptions};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    arguments::{Argument, Int, Object, int},
    arrays::{Reals, Rows, array},
    cell::Cell,
    detector,
    error::{Error, Result, ensure, invalid},
    options::{self, Keywords, Options},
    report::Reports,
    threads::{Threads, share},
    waveform::Placed,
};

/// Finds the preambles in the time samples of all antennas.
///
/// It takes the options of `Detector` and of `waveform.Demodulator`. For occasions side by side,
/// give their number as `frequency_occasions`.
#[pyclass(module = "nrprach")]
pub struct Receiver {
    plan: nrprach::Receiver,
    demodulation: DemodulatorOptions,
    /// The sample rate.
    #[pyo3(get)]
    sample_rate_hz: u32,
    had_stack: bool,
}

#[pymethods]
impl Receiver {
    #[new]
    #[pyo3(signature = (cell, sample_rate_hz, **options))]
    fn new(cell: Cell, sample_rate_hz: Int, options: Option<&Keywords<'_>>) -> Result<Self> {
        let (mut demodulation, mut detection) =
            (DemodulatorOptions::default(), DetectorOptions::default());
        options::apply(options, &mut [&mut demodulation, &mut detection])?;
        let sample_rate_hz = int!(sample_rate_hz);
        let plan = nrprach::Receiver::new(&cell.0, sample_rate_hz, &demodulation, &detection)?;
        Ok(Self { plan, demodulation, sample_rate_hz, had_stack: false })
    }

    /// The cell in use.
    #[getter]
    fn cell(&self) -> Cell {
        Cell(*self.plan.detector().cell())
    }

    /// The detector's options, as a new dict.
    #[getter]
    fn options<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.plan.detector().options().dict(py)
    }

    /// Changes the cell to one of the same length, spacing and repetitions.
    fn set_cell(&mut self, cell: Cell) -> Result<()> {
        Ok(self.plan.set_cell(&cell.0)?)
    }

    /// Changes options of the detector.
    #[pyo3(signature = (**options))]
    fn configure(&mut self, options: Option<&Keywords<'_>>) -> Result<()> {
        detector::configure(self.plan.detector_mut(), None, options)
    }

    /// The fewest samples that each antenna must hold for a placement.
    fn samples_len(&self, placement: &Object<'_>) -> Result<usize> {
        Ok(self.plan.samples_len(&Placed::read(placement, "placement")?.placement)?)
    }

    /// Searches time samples (ports, n), or just (n,), with a report for each frequency occasion.
    ///
    /// With more axes in front, `samples` is a stack, which runs on all cores, or on `threads`.
    /// The reports' shape is that of the stack, then the frequency occasions.
    #[pyo3(signature = (placement, samples, *, threads=None))]
    fn receive(
        &mut self,
        placement: &Object<'_>,
        samples: &Object<'_>,
        threads: Option<Int>,
    ) -> Result<Reports> {
        let Self { plan, demodulation, sample_rate_hz, had_stack } = self;
        let (cell, detection) = (*plan.detector().cell(), *plan.detector().options());
        let placement = &Placed::read(placement, "placement")?.placement;
        let (py, rows) = (samples.py(), Rows::new(samples, "samples", Reals::Pairs)?);
        let (ports, fdm) = (rows.axis(2), placement.first_subcarriers().len());
        ensure!(
            ports <= detection.max_ports,
            "samples has {ports} ports of {} samples, but max_ports allows 1 to {}",
            rows.width(),
            detection.max_ports
        );
        let mut reports = Reports::blank([rows.stack(2), &[fdm]].concat())?;
        let is_stack = rows.shape.len() > 2;
        *had_stack = is_stack;
        let tasks = reports.all.chunks_mut(fdm);
        let another = || nrprach::Receiver::new(&cell, *sample_rate_hz, demodulation, &detection);
        share(py, Threads::new(threads)?, tasks, plan, another, |plan, number, reports| {
            let antennas = Vec::from_iter((0..ports).map(|port| rows.row(number * ports + port)));
            let found = plan.receive(placement, &antennas).map_err(|error| match is_stack {
                true => Error::in_occasion(number * fdm, error),
                false => error.into(),
            })?;
            reports.iter_mut().zip(found).for_each(|(report, found)| *report = found.into());
            Ok(())
        })?;
        Ok(reports)
    }

    /// What the detector read for one frequency occasion of the last call: (ports, repetitions, L).
    #[pyo3(signature = (frequency_occasion=Int::ZERO), text_signature = "($self, frequency_occasion=0)")]
    fn subcarriers<'py>(&self, py: Python<'py>, frequency_occasion: Int) -> Result<Object<'py>> {
        detector::check_single(self.had_stack)?;
        let (number, cell) = (int!(frequency_occasion), self.plan.detector().cell());
        let values = self.plan.subcarriers(number).ok_or_else(|| {
            invalid!("frequency_occasion is {number}, but the last call received no such occasion")
        })?;
        let (repetitions, length) = (cell.format().repetitions(), cell.length());
        let shape = [values.len() / (repetitions * length), repetitions, length];
        array(py, &shape, values.iter().copied())
    }

    /// Like `Detector.profile`, in the last frequency occasion of the last call.
    fn profile<'py>(
        &mut self,
        py: Python<'py>,
        index: Int,
        first_delay_s: f64,
        step_s: f64,
        count: Int,
    ) -> Result<Object<'py>> {
        detector::check_single(self.had_stack)?;
        detector::profile(py, self.plan.detector_mut(), index, [first_delay_s, step_s], count)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut demodulation = self.demodulation;
        // The detector's options name it too.
        demodulation.backend = Default::default();
        let options = options::changed(py, &demodulation)?
            + &options::changed(py, self.plan.detector().options())?;
        Ok(format!("Receiver({}, {}{options})", self.cell().__repr__(), self.sample_rate_hz))
    }
}
