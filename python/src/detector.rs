//! `Detector`.

use nrprach::{DetectorOptions, SampleFormat, Samples};
use pyo3::{IntoPyObjectExt, prelude::*, pybacked::PyBackedBytes, types::PyDict};

use crate::{
    arguments::{Int, Names, Object, int, optional, with},
    arrays::{Output, Reals, Rows},
    cell::Cell,
    error::{Error, Result, ensure},
    options::{self, Keywords, Options},
    report::{Report, Reports},
    threads::{Threads, share},
};

/// The points of a profile between two chances for Ctrl-C.
const TASK_POINTS: usize = 256;

const SAMPLE_FORMATS: Names<SampleFormat> = Names(&[
    ("cf32", SampleFormat::Cf32),
    ("cbf16", SampleFormat::Cbf16),
    ("ci16-le", SampleFormat::Ci16Le),
    ("ci16-be", SampleFormat::Ci16Be),
    ("bfp", SampleFormat::Bfp { width: 0 }),
]);

/// Finds the preambles of one cell in received subcarriers.
///
/// Options, with their defaults:
///
/// - `max_ports` (4): the most ports of any call, up to 64.
/// - `false_alarm_rate` (0.001): the share of noise-only occasions that may report anything.
/// - `first_preamble` (0) and `preamble_count` (all): which preambles to search.
/// - `early_margin_s` and `max_delay_s` (by the cell): the delays to search.
/// - `calibration_delay_s` (0): the receiver's own delay, which is taken off every arrival.
/// - `max_freq_offset_hz` (by the cell): the largest frequency offset to expect.
/// - `work_limit` (1): scales the work on crowded occasions, from 0 to 1000.
/// - `max_length` (the cell's): the greatest L of a cell that `configure` may bring.
/// - `backend` (the best): one of `nrprach.backends()`.
///
/// It serves one call at a time, and raises RuntimeError in a second thread meanwhile.
#[pyclass(module = "nrprach")]
pub struct Detector {
    plan: nrprach::Detector,
    /// Whether the last call was on a stack, of which the plan holds any one occasion.
    had_stack: bool,
}

/// Searches one occasion of an array whose last axes are ports, repetitions and subcarriers.
fn detect(
    plan: &mut nrprach::Detector,
    rows: &Rows,
    number: usize,
    summed: usize,
) -> nrprach::Result<Report> {
    let (ports, repetitions) = (rows.axis(3), rows.axis(2));
    let first = number * ports * repetitions;
    let symbol = |port: usize, repetition: usize| {
        Some(bytemuck::cast_slice(rows.row(first + port * repetitions + repetition)))
    };
    let samples = match rows.packed(first, ports * repetitions) {
        Some(packed) => Samples::new(packed, ports, repetitions),
        None => Samples::from_symbols(&symbol, SampleFormat::Cf32, ports, repetitions),
    };
    plan.detect(&samples.summed_repetitions(summed)).map(Report::from)
}

/// Changes a plan's cell, and those of its options that are given.
pub fn configure(
    plan: &mut nrprach::Detector,
    cell: Option<Cell>,
    keywords: Option<&Keywords<'_>>,
) -> Result<()> {
    let (cell, mut options) = (cell.map_or(*plan.cell(), |cell| cell.0), *plan.options());
    options::apply(keywords, &mut [&mut options])?;
    Ok(plan.configure(&cell, &options)?)
}

pub fn check_single(had_stack: bool) -> Result<()> {
    ensure!(!had_stack, "the last call was on a stack, but this needs one on a single occasion");
    Ok(())
}

pub fn profile<'py>(
    py: Python<'py>,
    plan: &mut nrprach::Detector,
    index: Int,
    [first_delay_s, step_s]: [f64; 2],
    count: Int,
) -> Result<Object<'py>> {
    let (index, mut out) = (int!(index), Output::zeros(py, &[], &[int!(count)])?);
    let (tasks, another) = (out.values().chunks_mut(TASK_POINTS), || unreachable!("one thread"));
    share(py, Threads::ONE, tasks, plan, another, |plan, task, out| {
        let first_s = first_delay_s + step_s * (task * TASK_POINTS) as f64;
        Ok(plan.profile(index, first_s, step_s, out)?)
    })?;
    Ok(out.finish())
}

#[pymethods]
impl Detector {
    #[new]
    #[pyo3(signature = (cell, **options))]
    fn new(cell: Cell, options: Option<&Keywords<'_>>) -> Result<Self> {
        let mut all = DetectorOptions::default();
        options::apply(options, &mut [&mut all])?;
        Ok(Self { plan: nrprach::Detector::new(&cell.0, &all)?, had_stack: false })
    }

    /// The cell in use.
    #[getter]
    fn cell(&self) -> Cell {
        Cell(*self.plan.cell())
    }

    /// The options in use, as a new dict. None is a default that depends on the cell.
    #[getter]
    fn options<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.plan.options().dict(py)
    }

    /// Changes the cell and any options, within the ports and the length that it was made for.
    #[pyo3(signature = (cell=None, **options))]
    fn configure(&mut self, cell: Option<Cell>, options: Option<&Keywords<'_>>) -> Result<()> {
        configure(&mut self.plan, cell, options)
    }

    /// Searches subcarriers of shape (ports, repetitions, L), or just (L,), and gives a `Report`.
    ///
    /// With more axes in front, `x` is a stack of occasions. That gives `Reports`, and runs on all
    /// cores, or on `threads`. `summed_repetitions` says that each port's one symbol is already
    /// the sum of so many.
    #[pyo3(
        signature = (x, *, summed_repetitions=Int::ONE, threads=None),
        text_signature = "($self, x, *, summed_repetitions=1, threads=None)"
    )]
    fn detect<'py>(
        &mut self,
        x: &Object<'py>,
        summed_repetitions: Int,
        threads: Option<Int>,
    ) -> Result<Object<'py>> {
        let (py, rows, plan) = (x.py(), Rows::new(x, "x", Reals::Pairs)?, &mut self.plan);
        let (summed, threads) = (int!(summed_repetitions), Threads::new(threads)?);
        rows.check_width("x", plan.cell().length())?;
        ensure!(
            rows.shape.len() != 2,
            "x has 2 axes, but must have (ports, repetitions, L): x[None] is one port, and x[:, None] one repetition"
        );
        self.had_stack = rows.shape.len() > 3;
        if !self.had_stack {
            let report = py.detach(|| detect(plan, &rows, 0, summed))?;
            return Ok(report.into_bound_py_any(py)?);
        }
        let (cell, options) = (*plan.cell(), *plan.options());
        let mut reports = Reports::blank(rows.stack(3).to_vec())?;
        let another = || nrprach::Detector::new(&cell, &options);
        share(py, threads, reports.all.iter_mut(), plan, another, |plan, number, report| {
            let found = detect(plan, &rows, number, summed);
            *report = found.map_err(|error| Error::in_occasion(number, error))?;
            Ok(())
        })?;
        Ok(reports.into_bound_py_any(py)?)
    }

    /// Searches one occasion as a radio packs it, as [port][repetition][subcarrier].
    ///
    /// `sample_format` is "cf32", "cbf16", "ci16-le", "ci16-be", or "bfp" for O-RAN's block floating
    /// point with mantissas of `width` bits. `first_subcarrier` counts the guard subcarriers at the
    /// start of each symbol. Symbols follow each other unless strides are given.
    #[pyo3(
        signature = (data, sample_format, ports, repetitions, *, width=Int::Whole(9), first_subcarrier=Int::ZERO, port_stride_bytes=None, repetition_stride_bytes=None, summed_repetitions=Int::ONE),
        text_signature = "($self, data, sample_format, ports, repetitions, *, width=9, first_subcarrier=0, port_stride_bytes=None, repetition_stride_bytes=None, summed_repetitions=1)"
    )]
    fn detect_bytes(
        &mut self,
        py: Python<'_>,
        data: PyBackedBytes,
        sample_format: &str,
        ports: Int,
        repetitions: Int,
        width: Int,
        first_subcarrier: Int,
        port_stride_bytes: Option<&Object<'_>>,
        repetition_stride_bytes: Option<&Object<'_>>,
        summed_repetitions: Int,
    ) -> Result<Report> {
        let format = match SAMPLE_FORMATS.value(sample_format, "sample_format")? {
            SampleFormat::Bfp { .. } => SampleFormat::Bfp { width: int!(width) },
            other => other,
        };
        let port_stride = optional(port_stride_bytes, "port_stride_bytes")?;
        let repetition_stride = optional(repetition_stride_bytes, "repetition_stride_bytes")?;
        self.had_stack = false;
        py.detach(|| {
            let samples = Samples::from_bytes(&data, format, int!(ports), int!(repetitions))
                .first_subcarrier(int!(first_subcarrier))
                .summed_repetitions(int!(summed_repetitions));
            let samples = with(samples, port_stride, Samples::port_stride_bytes);
            let samples = with(samples, repetition_stride, Samples::repetition_stride_bytes);
            Ok(self.plan.detect(&samples)?.into())
        })
    }

    /// One preamble's delay profile in the last occasion, with all other arrivals cancelled.
    ///
    /// Point i of `count` is for the delay `first_delay_s + i * step_s`. The threshold is 1.
    fn profile<'py>(
        &mut self,
        py: Python<'py>,
        index: Int,
        first_delay_s: f64,
        step_s: f64,
        count: Int,
    ) -> Result<Object<'py>> {
        check_single(self.had_stack)?;
        profile(py, &mut self.plan, index, [first_delay_s, step_s], count)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let options = options::changed(py, self.plan.options())?;
        Ok(format!("Detector({}{options})", self.cell().__repr__()))
    }
}
