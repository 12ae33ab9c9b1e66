//! The simulator, its channels and the test points of TS 38.104.

mod phones;
mod scene;

use std::sync::LazyLock;

use nrprach::sim::{self, Channel, Scene, conformance};
use pyo3::{prelude::*, types::PyComplex};

use crate::{
    arguments::{Argument, Int, Object, field, int, optional},
    arrays::{Output, array},
    cell::Cell,
    error::{Result, invalid},
    record::{list, record},
    threads::{Threads, share},
};

/// The occasions of a stack that share a seed. Results depend on it, but not on the threads.
const BLOCK_OCCASIONS: usize = 32;

static POINTS: LazyLock<Vec<conformance::TestPoint>> = LazyLock::new(conformance::points);

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: taps, rays, strongest_path_s, conformance_points, time_offset_s);
    module.add_class::<phones::Phones>()?;
    module.add_class::<scene::DrawnUser>()?;
    module.add_class::<Simulator>()
}

/// Draws a cell's occasions as subcarriers, each independent of the others.
///
/// The noise has unit power on each subcarrier, repetition and port. The seed fixes all results.
#[pyclass(module = "nrprach.sim")]
pub struct Simulator {
    plan: sim::Simulator,
    /// The cell.
    #[pyo3(get)]
    cell: Cell,
    /// The number of receive ports.
    #[pyo3(get)]
    ports: usize,
    seed: u64,
    /// The blocks that stacks have used.
    blocks: u64,
}

#[pymethods]
impl Simulator {
    #[new]
    #[pyo3(signature = (cell, ports=Int::ONE, seed=Int::ONE), text_signature = "(cell, ports=1, seed=1)")]
    fn new(cell: Cell, ports: Int, seed: Int) -> Result<Self> {
        let (ports, seed) = (int!(ports), int!(seed));
        Ok(Self { plan: sim::Simulator::new(&cell.0, ports, seed)?, cell, ports, seed, blocks: 0 })
    }

    /// Draws the next occasion of a scene as (ports, repetitions, L), or a stack of `count`.
    ///
    /// A stack runs on all cores, or on `threads`, and is the same on any number. It has random
    /// numbers of its own, so it differs from as many single occasions.
    #[pyo3(signature = (scene, count=None, *, threads=None))]
    fn run<'py>(
        &mut self,
        scene: &Object<'py>,
        count: Option<&Object<'py>>,
        threads: Option<Int>,
    ) -> Result<Object<'py>> {
        let Self { plan, cell: Cell(cell), ports, seed, blocks } = self;
        let (py, given, threads) = (scene.py(), scene, Threads::new(threads)?);
        let scene = Scene::read(given, "scene")?;
        // More than the format has is refused when the scene runs.
        let sent = cell.format().repetitions();
        let repetitions = field::<Option<usize>>(given, "repetitions")?.unwrap_or(sent);
        let shape = [*ports, repetitions.clamp(1, sent), cell.length()];
        let Some(count) = optional(count, "count")? else {
            return array(py, &shape, py.detach(|| plan.run(&scene))?.iter().copied());
        };
        let (mut out, len) = (Output::zeros(py, &[count], &shape)?, shape.iter().product());
        let first = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(*blocks);
        let tasks = out.values().chunks_mut(BLOCK_OCCASIONS * len);
        share(
            py,
            threads,
            tasks,
            &mut (),
            || Ok(()),
            |(), block, out| {
                let mut plan = sim::Simulator::new(cell, *ports, first.wrapping_add(block as u64))?;
                for occasion in out.chunks_mut(len) {
                    occasion.copy_from_slice(plan.run(&scene)?);
                }
                Ok(())
            },
        )?;
        *blocks += count.div_ceil(BLOCK_OCCASIONS) as u64;
        Ok(out.finish())
    }

    fn __repr__(&self) -> String {
        format!("Simulator({}, ports={}, seed={})", self.cell.__repr__(), self.ports, self.seed)
    }
}

/// The delay and the mean power of each of a channel's taps. The powers sum to 1.
#[pyfunction]
fn taps<'py>(channel: &Object<'py>) -> Result<Vec<Object<'py>>> {
    let taps = match Channel::read(channel, "channel")? {
        Channel::Fading { profile, .. } => profile.taps().collect(),
        _ => vec![(0.0, 1.0)],
    };
    let py = channel.py();
    list(py, taps, |(delay_s, power)| {
        record!(py, "nrprach.sim", Tap { delay_s: delay_s, power: power })
    })
}

/// Draws a channel to one port for use on time samples, as rays whose sum holds for `duration_s`.
#[pyfunction]
#[pyo3(signature = (channel, duration_s, seed=Int::ONE), text_signature = "(channel, duration_s, seed=1)")]
fn rays<'py>(channel: &Object<'py>, duration_s: f64, seed: Int) -> Result<Vec<Object<'py>>> {
    let py = channel.py();
    list(py, Channel::read(channel, "channel")?.rays(duration_s, int!(seed))?, |ray| {
        let gain = PyComplex::from_doubles(py, ray.gain.re.into(), ray.gain.im.into());
        record!(
            py,
            "nrprach.sim",
            Ray { delay_s: ray.delay_s, gain: gain, doppler_hz: ray.doppler_hz }
        )
    })
}

/// How long after a user's delay the channel's path of the highest mean power arrives.
#[pyfunction]
fn strongest_path_s(channel: &Object<'_>) -> Result<f64> {
    Ok(Channel::read(channel, "channel")?.strongest_path_s())
}

/// The 181 PRACH test points of TS 38.104, in the order of its tables.
#[pyfunction]
fn conformance_points(py: Python<'_>) -> Result<Vec<Object<'_>>> {
    list(py, POINTS.iter().enumerate(), |(number, point)| {
        record!(
            py,
            "nrprach.sim",
            ConformancePoint {
                number: number,
                table: point.table,
                cell: Cell(point.cell),
                preamble_index: point.preamble_index,
                ports: point.ports,
                channel: point.channel.to_string(),
                freq_offset_hz: point.freq_offset_hz,
                snr_db: point.snr_db,
                timing_tolerance_s: point.timing_tolerance_s,
            }
        )
    })
}

#[pyfunction]
fn time_offset_s(number: Int, trial: Int) -> Result<f64> {
    let number: usize = int!(number);
    let point = POINTS
        .get(number)
        .ok_or_else(|| invalid!("number is {number}, but must be 0 to {}", POINTS.len() - 1))?;
    Ok(point.time_offset_s(int!(trial)))
}
