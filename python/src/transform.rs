//! Sequences, prime DFTs and correlation.

use std::{cell::RefCell, thread::LocalKey};

use nrprach::{Backend, Complex32, Dft, Preamble, ZadoffChu};
use pyo3::prelude::*;

use crate::{
    arguments::{self, Argument, Int, Object, int},
    arrays::{Output, Reals, Rows},
    error::{Error, Result},
    threads::{Threads, share},
};

/// The transforms of one task, which make its cost negligible.
const TASK_ROWS: usize = 32;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: backends, zadoff_chu, zadoff_chu_spectrum, dft, idft);
    module.add_class::<Correlator>()
}

type Shelf<P> = RefCell<Vec<((usize, Backend), P)>>;

thread_local! {
    static SEQUENCES: Shelf<ZadoffChu> = const { RefCell::new(Vec::new()) };
    static DFTS: Shelf<Dft> = const { RefCell::new(Vec::new()) };
}

/// Lends this thread's plan for a length and a back end. It is off the shelf meanwhile, since a
/// signal handler may call in again.
fn with_plan<P, T>(
    shelf: &'static LocalKey<Shelf<P>>,
    key: (usize, Backend),
    new: fn(usize, Backend) -> nrprach::Result<P>,
    work: impl FnOnce(&mut P) -> Result<T>,
) -> Result<T> {
    let kept = shelf.with_borrow_mut(|plans| {
        plans.iter().position(|(known, _)| *known == key).map(|at| plans.swap_remove(at).1)
    });
    let mut plan = kept.map_or_else(|| new(key.0, key.1), Ok)?;
    let outcome = work(&mut plan);
    shelf.with_borrow_mut(|plans| plans.push((key, plan)));
    outcome
}

/// The back ends that this CPU can run, slower before faster. The last is the default.
#[pyfunction]
fn backends() -> Vec<&'static str> {
    Backend::available().map(Backend::name).collect()
}

pub enum Domain {
    Time,
    Frequency,
}

pub fn sequence<'py>(
    py: Python<'py>,
    domain: Domain,
    length: usize,
    Preamble { u, shift }: Preamble,
    backend: Option<&str>,
) -> Result<Object<'py>> {
    with_plan(&SEQUENCES, (length, arguments::backend(backend)?), ZadoffChu::new, |plan| {
        let mut out = Output::zeros(py, &[], &[length])?;
        match domain {
            Domain::Time => plan.time(u, shift, out.values())?,
            Domain::Frequency => plan.spectrum(u, shift, out.values())?,
        }
        Ok(out.finish())
    })
}

/// The sequence x_u,v of TS 38.211 clause 6.3.3.1, of magnitude 1.
///
/// `length` is 139, 571, 839 or 1151, and `shift` is C_v.
#[pyfunction]
#[pyo3(signature = (length, u, shift=Int::ZERO, *, backend=None), text_signature = "(length, u, shift=0, *, backend=None)")]
fn zadoff_chu<'py>(
    py: Python<'py>,
    length: Int,
    u: Int,
    shift: Int,
    backend: Option<&str>,
) -> Result<Object<'py>> {
    sequence(py, Domain::Time, int!(length), Preamble { u: int!(u), shift: int!(shift) }, backend)
}

/// The DFT y_u,v of `zadoff_chu`, of magnitude sqrt(length).
#[pyfunction]
#[pyo3(signature = (length, u, shift=Int::ZERO, *, backend=None), text_signature = "(length, u, shift=0, *, backend=None)")]
fn zadoff_chu_spectrum<'py>(
    py: Python<'py>,
    length: Int,
    u: Int,
    shift: Int,
    backend: Option<&str>,
) -> Result<Object<'py>> {
    let preamble = Preamble { u: int!(u), shift: int!(shift) };
    sequence(py, Domain::Frequency, int!(length), preamble, backend)
}

/// The library is given one row at a time, so it takes each for the first.
fn in_row(row: usize) -> impl Fn(nrprach::Error) -> Error {
    move |error| Error::value(error.message().replace("sequence 0", &format!("sequence {row}")))
}

fn transform<'py>(
    x: &Object<'py>,
    threads: Option<Int>,
    backend: Option<&str>,
    run: fn(&mut Dft, &mut [Complex32]) -> nrprach::Result<()>,
) -> Result<Object<'py>> {
    let (rows, threads) = (Rows::new(x, "x", Reals::Values)?, Threads::new(threads)?);
    let (length, backend) = (rows.width(), arguments::backend(backend)?);
    with_plan(&DFTS, (length, backend), Dft::new, |plan| {
        let mut out = Output::empty(x.py(), &rows.shape)?;
        let (tasks, another) =
            (out.values().chunks_mut(TASK_ROWS * length), || Dft::new(length, backend));
        share(x.py(), threads, tasks, plan, another, |plan, task, out| {
            let mut numbered = (task * TASK_ROWS..).zip(out.chunks_mut(length));
            numbered.try_for_each(|(row, out)| {
                // A copy streams from memory faster than the transform's own scattered accesses.
                out.copy_from_slice(rows.row(row));
                run(plan, out).map_err(in_row(row))
            })
        })?;
        Ok(out.finish())
    })
}

/// The DFT along the last axis, as `numpy.fft.fft`, in complex64.
///
/// That axis has 139, 571, 839 or 1151 values. A stack runs on all cores, or on `threads`.
#[pyfunction]
#[pyo3(signature = (x, *, threads=None, backend=None))]
fn dft<'py>(x: &Object<'py>, threads: Option<Int>, backend: Option<&str>) -> Result<Object<'py>> {
    transform(x, threads, backend, Dft::forward_in_place)
}

/// The inverse of `dft`. Like `numpy.fft.ifft`, it divides by the length.
#[pyfunction]
#[pyo3(signature = (x, *, threads=None, backend=None))]
fn idft<'py>(x: &Object<'py>, threads: Option<Int>, backend: Option<&str>) -> Result<Object<'py>> {
    transform(x, threads, backend, |plan, out| {
        plan.inverse_in_place(out)?;
        let scale = (out.len() as f32).recip();
        out.iter_mut().for_each(|value| *value *= scale);
        Ok(())
    })
}

/// Correlates with every cyclic shift of some roots u, such as `cell.roots`.
///
/// A preamble with shift C_v that is d lags late gives a peak of L at lag (d - C_v) mod L.
#[pyclass(module = "nrprach")]
pub struct Correlator {
    plan: nrprach::Correlator,
    /// The roots u.
    #[pyo3(get)]
    roots: Vec<u32>,
}

#[pymethods]
impl Correlator {
    #[new]
    #[pyo3(signature = (length, roots, *, backend=None))]
    fn new(length: Int, roots: &Object<'_>, backend: Option<&str>) -> Result<Self> {
        let roots = Vec::read(roots, "roots")?;
        let plan = nrprach::Correlator::new(int!(length), &roots, arguments::backend(backend)?)?;
        Ok(Self { plan, roots })
    }

    /// The sequence length L.
    #[getter]
    fn length(&self) -> usize {
        self.plan.length()
    }

    /// The back end in use.
    #[getter]
    fn backend(&self) -> &'static str {
        self.plan.backend().name()
    }

    /// The points N of one root's power profile.
    #[getter]
    fn profile_len(&self) -> usize {
        self.plan.profile_len()
    }

    /// From spectra (..., L), or time samples if `time`, gives each root's lags as (..., roots, L).
    #[pyo3(signature = (x, *, time=false, threads=None))]
    fn correlate<'py>(
        &mut self,
        x: &Object<'py>,
        time: bool,
        threads: Option<Int>,
    ) -> Result<Object<'py>> {
        let Self { plan, roots } = self;
        let (rows, length, backend) =
            (Rows::new(x, "x", Reals::Values)?, plan.length(), plan.backend());
        rows.check_width("x", length)?;
        let mut out = Output::zeros(x.py(), rows.stack(1), &[roots.len(), length])?;
        let tasks = out.values().chunks_mut(roots.len() * length);
        let another = || nrprach::Correlator::new(length, roots, backend);
        share(x.py(), Threads::new(threads)?, tasks, plan, another, |plan, row, out| match time {
            true => Ok(plan.correlate_time(rows.row(row), out)?),
            false => Ok(plan.correlate(rows.row(row), out)?),
        })?;
        Ok(out.finish())
    }

    /// From spectra (..., ports, L), or time samples if `time`, gives (..., roots, N).
    ///
    /// Point i is the power at lag i * L / N, summed over the ports.
    #[pyo3(signature = (x, *, time=false, threads=None))]
    fn power_profile<'py>(
        &mut self,
        x: &Object<'py>,
        time: bool,
        threads: Option<Int>,
    ) -> Result<Object<'py>> {
        let Self { plan, roots } = self;
        let (rows, length, backend) =
            (Rows::new(x, "x", Reals::Values)?, plan.length(), plan.backend());
        rows.check_width("x", length)?;
        let (ports, points) = (rows.axis(2), plan.profile_len());
        let mut out = Output::zeros(x.py(), rows.stack(2), &[roots.len(), points])?;
        let tasks = out.values().chunks_mut(roots.len() * points);
        let another = || nrprach::Correlator::new(length, roots, backend);
        share(x.py(), Threads::new(threads)?, tasks, plan, another, |plan, number, out| {
            let (first, mut gathered) = (number * ports, Vec::new());
            let input = match rows.packed(first, ports) {
                Some(packed) => packed,
                None => {
                    gathered.try_reserve_exact(ports * length)?;
                    gathered.extend((first..first + ports).flat_map(|row| rows.row(row)));
                    &gathered
                }
            };
            match time {
                true => Ok(plan.power_profile_time(input, out)?),
                false => Ok(plan.power_profile(input, out)?),
            }
        })?;
        Ok(out.finish())
    }

    fn __repr__(&self) -> String {
        format!("Correlator({}, {:?}, backend='{}')", self.length(), self.roots, self.backend())
    }
}
