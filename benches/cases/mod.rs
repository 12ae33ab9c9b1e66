//! The work that the benchmarks time, with every implementation of it.

mod buffer;
pub mod detection;
#[path = "../../tests/common/encode.rs"]
mod encode;
mod foreign;
mod kernels;
pub mod phones;
mod plain;
mod receiver;
mod waveform;

use nrprach::Backend;

/// One call of one implementation, with its plan and buffers captured.
pub type Run = Box<dyn FnMut()>;

pub struct Case {
    pub name: String,
    /// By the name of a back end or of a baseline.
    pub runs: Vec<(String, Run)>,
    /// The calls after which its input repeats.
    pub turns: usize,
}

impl Case {
    /// A case with a run for each back end of this CPU.
    fn new<R: FnMut() + 'static>(name: String, mut plan: impl FnMut(Backend) -> R) -> Self {
        let runs = Backend::available().map(|b| (b.to_string(), Box::new(plan(b)) as Run));
        Self { name, runs: runs.collect(), turns: 1 }
    }

    fn in_turns_of(self, turns: usize) -> Self {
        Self { turns, ..self }
    }

    /// Adds a baseline, if it is installed.
    fn beside(mut self, name: &str, run: Option<Run>) -> Self {
        self.runs.extend(run.map(|run| (name.to_string(), run)));
        self
    }
}

pub fn all() -> Vec<Case> {
    [kernels::cases, detection::cases, waveform::cases, receiver::cases]
        .iter()
        .flat_map(|cases| cases())
        .collect()
}
