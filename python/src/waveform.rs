//! Placements, the modulator and the demodulator.

use nrprach::{
    Complex32,
    waveform::{self, DemodulatorOptions, Placement},
};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyTuple};

use crate::{
    arguments::{self, Argument, Int, Object, dataclass, field, int, optional},
    arrays::{Output, Reals, Rows},
    cell::Cell,
    error::Result,
    options::{self, Keywords},
    record::record,
    threads::{Threads, share},
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: nominal_placement, placement_at_symbol);
    module.add_class::<Modulator>()?;
    module.add_class::<Demodulator>()
}

/// A placement, and whether it lists its occasions in frequency, which gives them an axis.
pub struct Placed {
    pub placement: Placement,
    is_listed: bool,
}

dataclass!("nrprach.waveform", Placement as Placed, |object| {
    let (name, first) = ("first_subcarrier", object.getattr("first_subcarrier")?);
    let is_listed = first.len().is_ok();
    let firsts = if is_listed { Vec::read(&first, name)? } else { vec![f64::read(&first, name)?] };
    let placement = Placement::new(field(object, "prefix_samples")?, 0.0)
        .with_first_subcarriers(&firsts)?
        .with_start_samples(field(object, "start_samples")?)
        .with_frequency_shift_hz(field(object, "frequency_shift_hz")?);
    Self { placement, is_listed }
});

pub fn placement<'py>(py: Python<'py>, of: &Placement, is_listed: bool) -> Result<Object<'py>> {
    let first = match of.first_subcarriers() {
        [only] if !is_listed => only.into_bound_py_any(py)?,
        all => PyTuple::new(py, all)?.into_any(),
    };
    record!(
        py,
        "nrprach.waveform",
        Placement {
            prefix_samples: of.prefix_samples(),
            first_subcarrier: first,
            start_samples: of.start_samples(),
            frequency_shift_hz: of.frequency_shift_hz(),
        }
    )
}

#[pyfunction]
fn nominal_placement(
    py: Python<'_>,
    cell: Cell,
    sample_rate_hz: Int,
    first_subcarrier: f64,
) -> Result<Object<'_>> {
    placement(py, &Placement::nominal(&cell.0, int!(sample_rate_hz), first_subcarrier), false)
}

#[pyfunction]
fn placement_at_symbol(
    py: Python<'_>,
    cell: Cell,
    sample_rate_hz: Int,
    first_subcarrier: f64,
    prach_slot: Int,
    first_symbol: Int,
) -> Result<Object<'_>> {
    let (rate_hz, slot, symbol) = (int!(sample_rate_hz), int!(prach_slot), int!(first_symbol));
    placement(py, &Placement::at_symbol(&cell.0, rate_hz, first_subcarrier, slot, symbol)?, false)
}

/// Writes an occasion's cyclic prefix and repetitions as time samples (TS 38.211 clause 5.3.2).
///
/// The rate is any multiple of the spacing that holds L subcarriers.
#[pyclass(module = "nrprach.waveform")]
pub struct Modulator {
    plan: waveform::Modulator,
    /// The cell in use.
    #[pyo3(get)]
    cell: Cell,
    /// The sample rate.
    #[pyo3(get)]
    sample_rate_hz: u32,
}

impl Modulator {
    /// Makes a waveform for each member of a stack. `T` is a sample, or one of its two parts.
    fn write<'py, T: numpy::Element>(
        &mut self,
        py: Python<'py>,
        (stack, samples, threads): (&[usize], usize, Threads),
        parts: &[usize],
        write: impl Fn(&mut waveform::Modulator, usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<Object<'py>> {
        let each = [&[samples], parts].concat();
        let mut out = Output::zeros(py, stack, &each)?;
        let tasks = out.values().chunks_mut(each.iter().product());
        let (cell, rate_hz, backend) = (self.cell.0, self.sample_rate_hz, self.plan.backend());
        let another = || waveform::Modulator::new(&cell, rate_hz, backend);
        share(py, threads, tasks, &mut self.plan, another, write)?;
        Ok(out.finish())
    }

    /// The length of a waveform, which must hold the occasion.
    fn length(&self, placement: &Placement, samples: Option<&Object<'_>>) -> Result<usize> {
        let least = self.plan.samples_len(placement)?;
        let samples = optional(samples, "samples")?.unwrap_or(least);
        crate::error::ensure!(
            samples >= least,
            "samples is {samples}, but the placement needs at least {least}"
        );
        Ok(samples)
    }
}

#[pymethods]
impl Modulator {
    #[new]
    #[pyo3(signature = (cell, sample_rate_hz, *, backend=None))]
    fn new(cell: Cell, sample_rate_hz: Int, backend: Option<&str>) -> Result<Self> {
        let sample_rate_hz = int!(sample_rate_hz);
        let plan = waveform::Modulator::new(&cell.0, sample_rate_hz, arguments::backend(backend)?)?;
        Ok(Self { plan, cell, sample_rate_hz })
    }

    /// Changes to another cell of the same length and spacing.
    fn set_cell(&mut self, cell: Cell) -> Result<()> {
        self.plan.set_cell(&cell.0)?;
        self.cell = cell;
        Ok(())
    }

    /// The fewest samples that hold a placement's occasion.
    fn samples_len(&self, placement: &Object<'_>) -> Result<usize> {
        Ok(self.plan.samples_len(&Placed::read(placement, "placement")?.placement)?)
    }

    /// Sends any subcarriers (..., L), times `gain`, and gives (..., samples).
    ///
    /// By default the waveform ends with the occasion. All around the occasion is zero. With `int16`,
    /// a last axis holds I and Q, rounded and saturated.
    #[pyo3(signature = (placement, subcarriers, *, gain=1.0, samples=None, int16=false, threads=None))]
    fn modulate<'py>(
        &mut self,
        placement: &Object<'py>,
        subcarriers: &Object<'py>,
        gain: f32,
        samples: Option<&Object<'py>>,
        int16: bool,
        threads: Option<Int>,
    ) -> Result<Object<'py>> {
        let (py, placement) = (placement.py(), &Placed::read(placement, "placement")?.placement);
        let rows = Rows::new(subcarriers, "subcarriers", Reals::Values)?;
        rows.check_width("subcarriers", self.cell.0.length())?;
        let size = (rows.stack(1), self.length(placement, samples)?, Threads::new(threads)?);
        if int16 {
            return self.write(py, size, &[2], |plan, row, out: &mut [i16]| {
                plan.modulate_i16(placement, rows.row(row), gain, out.as_chunks_mut().0)?;
                Ok(())
            });
        }
        self.write(py, size, &[], |plan, row, out: &mut [Complex32]| {
            plan.modulate(placement, rows.row(row), gain, out)?;
            Ok(())
        })
    }

    /// Like `modulate`, for one of the cell's preambles.
    ///
    /// `gain` is the standard's beta, which makes the samples' RMS `gain` * L.
    #[pyo3(signature = (placement, index, *, gain=1.0, samples=None, int16=false))]
    fn modulate_preamble<'py>(
        &mut self,
        placement: &Object<'py>,
        index: Int,
        gain: f32,
        samples: Option<&Object<'py>>,
        int16: bool,
    ) -> Result<Object<'py>> {
        let (py, placement) = (placement.py(), &Placed::read(placement, "placement")?.placement);
        let (index, size) =
            (int!(index), (&[][..], self.length(placement, samples)?, Threads::ONE));
        if int16 {
            return self.write(py, size, &[2], |plan, _, out: &mut [i16]| {
                plan.modulate_preamble_i16(placement, index, gain, out.as_chunks_mut().0)?;
                Ok(())
            });
        }
        self.write(py, size, &[], |plan, _, out: &mut [Complex32]| {
            plan.modulate_preamble(placement, index, gain, out)?;
            Ok(())
        })
    }

    fn __repr__(&self) -> String {
        format!("Modulator({}, {})", self.cell.__repr__(), self.sample_rate_hz)
    }
}

/// Takes the L subcarriers of each repetition from time samples. It inverts the `Modulator`.
///
/// Options, with their defaults:
///
/// - `frequency_occasions` (1): how many adjacent occasions share one pass over the samples.
/// - `occasion_step_subcarriers` (the usual): the subcarriers from one of those to the next.
/// - `alias_rejection_db` (80): how far signals outside the occasions are suppressed, up to 120.
/// - `window_advance_samples` (0): starts the transforms this early, inside the prefix.
/// - `gain` (1): multiplies the result.
/// - `backend` (the best): one of `nrprach.backends()`.
#[pyclass(module = "nrprach.waveform")]
pub struct Demodulator {
    plan: waveform::Demodulator,
    options: DemodulatorOptions,
    /// The cell in use.
    #[pyo3(get)]
    cell: Cell,
    /// The sample rate.
    #[pyo3(get)]
    sample_rate_hz: u32,
}

#[pymethods]
impl Demodulator {
    #[new]
    #[pyo3(signature = (cell, sample_rate_hz, **options))]
    fn new(cell: Cell, sample_rate_hz: Int, options: Option<&Keywords<'_>>) -> Result<Self> {
        let (sample_rate_hz, mut all) = (int!(sample_rate_hz), DemodulatorOptions::default());
        options::apply(options, &mut [&mut all])?;
        let plan = waveform::Demodulator::new(&cell.0, sample_rate_hz, &all)?;
        Ok(Self { plan, options: all, cell, sample_rate_hz })
    }

    /// The fewest samples that hold a placement's occasion.
    fn samples_len(&self, placement: &Object<'_>) -> Result<usize> {
        Ok(self.plan.samples_len(&Placed::read(placement, "placement")?.placement)?)
    }

    /// From time samples (..., n), gives subcarriers (..., repetitions, L).
    ///
    /// If the placement lists its first subcarriers, their axis comes before the repetitions.
    #[pyo3(signature = (placement, samples, *, threads=None))]
    fn demodulate<'py>(
        &mut self,
        placement: &Object<'py>,
        samples: &Object<'py>,
        threads: Option<Int>,
    ) -> Result<Object<'py>> {
        let Self { plan, options, cell: Cell(cell), sample_rate_hz } = self;
        let Placed { placement, is_listed } = &Placed::read(placement, "placement")?;
        let (py, rows) = (samples.py(), Rows::new(samples, "samples", Reals::Pairs)?);
        let each =
            [placement.first_subcarriers().len(), cell.format().repetitions(), cell.length()];
        let mut out = Output::zeros(py, rows.stack(1), &each[usize::from(!is_listed)..])?;
        let tasks = out.values().chunks_mut(each.iter().product());
        let another = || waveform::Demodulator::new(cell, *sample_rate_hz, options);
        share(py, Threads::new(threads)?, tasks, plan, another, |plan, row, out| {
            Ok(plan.demodulate(placement, rows.row(row), out)?)
        })?;
        Ok(out.finish())
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let options = options::changed(py, &self.options)?;
        Ok(format!("Demodulator({}, {}{options})", self.cell.__repr__(), self.sample_rate_hz))
    }
}
