//! What every kind of input is cut into.

use nrprach::{Cell, schedule::Occasion, waveform::Placement};

use super::time::Walk;
use crate::{
    Notices, Result,
    capture::{self, Layout, Stream},
    cell::Setup,
    dump::{self, Dump, Symbols},
};

/// The files, and all that the user says about them.
#[derive(Clone, Default)]
pub struct Request {
    pub capture: capture::Options,
    pub dump: dump::Options,
    /// Without a schedule: where the one occasion lies, in subcarriers from 0 Hz.
    pub first_subcarrier: Option<f64>,
}

impl Request {
    /// Opens the files with the reader of their kind.
    pub fn open<'a>(
        &self,
        setup: &'a Setup,
        notices: &'a Notices,
    ) -> Result<(Box<dyn Source + 'a>, Input)> {
        if self.dump.is_given() {
            let (dump, input) = Dump::open(self, setup, notices)?;
            return Ok((Box::new(dump), input));
        }
        let (walk, input) = Walk::open(self, setup, notices)?;
        Ok((Box::new(walk), input))
    }
}

/// Cuts the input into jobs.
pub trait Source: Send {
    /// Fills the next job, or says that there is none.
    fn next(&mut self, job: &mut Job) -> Result<bool>;

    /// The stream that measures progress.
    fn stream(&self) -> &Stream;
}

/// What is known of an occasion's place.
#[derive(Clone, Copy)]
pub struct Label {
    pub cell: Cell,
    pub time_s: Option<f64>,
    pub scheduled: Option<Occasion>,
}

/// The occasions of one instant.
#[derive(Default)]
pub struct Job {
    pub files: Vec<Vec<u8>>,
    pub labels: Vec<Label>,
    /// `None` in the frequency domain.
    pub window: Option<Window>,
}

pub struct Window {
    pub placement: Placement,
    /// The samples by which a truncated occasion's transforms start early.
    pub advance: usize,
}

#[derive(Clone, Copy)]
pub enum Input {
    Time { layout: Layout, rate_hz: u32, ports: usize, fdm: usize },
    Frequency { symbols: Symbols, max_ports: usize },
}

impl Input {
    pub fn max_ports(self) -> usize {
        match self {
            Self::Time { ports, .. } | Self::Frequency { max_ports: ports, .. } => ports,
        }
    }
}
