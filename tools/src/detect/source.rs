//! What every kind of input is cut into.

use nrprach::{Cell, schedule::Occasion, waveform::Placement};

use super::time::Walk;
use crate::{
    Notices, Result,
    capture::{self, Capture, Content, Layout, Stream},
    cell::Setup,
    dump::{self, Dump, Symbols},
    error::bail,
    fronthaul,
};

/// The files, and all that the user says about them.
#[derive(Clone, Default)]
pub struct Request {
    pub capture: capture::Options,
    pub dump: dump::Options,
    pub fronthaul: fronthaul::Options,
    /// Without a schedule: where the one occasion lies, in subcarriers from 0 Hz.
    pub first_subcarrier: Option<f64>,
}

/// Files that have been opened with the reader of their kind.
pub enum Opened<'a> {
    Time(Capture),
    Frequency(Box<dyn Source + 'a>, Input),
}

impl Request {
    pub fn open_files<'a>(&self, setup: &'a Setup, notices: &'a Notices) -> Result<Opened<'a>> {
        let mut recordings = self.capture.recordings(notices)?;
        let has_packets = recordings.iter().any(|file| matches!(file.content, Content::Packets));
        if !has_packets && self.fronthaul.is_given() {
            notices.warn("--eaxc and --ru-address have no effect, since this is no packet capture");
        }
        if !has_packets && !self.dump.is_given() {
            return Capture::new(recordings, &self.capture, setup, notices).map(Opened::Time);
        }
        match (recordings.pop(), &recordings[..]) {
            (Some(file), []) if has_packets => {
                let (reader, input) = fronthaul::Reader::open(file.stream, self, setup, notices)?;
                Ok(Opened::Frequency(Box::new(reader), input))
            }
            (Some(file), []) => {
                let (dump, input) = Dump::open(file, self, setup, notices)?;
                Ok(Opened::Frequency(Box::new(dump), input))
            }
            _ if has_packets => bail!("a packet capture must be one file; mergecap joins several"),
            _ => bail!("a frequency-domain dump must be one file"),
        }
    }

    /// Opens the files as a source of occasions.
    pub fn open<'a>(
        &self,
        setup: &'a Setup,
        notices: &'a Notices,
    ) -> Result<(Box<dyn Source + 'a>, Input)> {
        match self.open_files(setup, notices)? {
            Opened::Frequency(source, input) => Ok((source, input)),
            Opened::Time(capture) => {
                let (walk, input) = Walk::new(capture, self, setup, notices)?;
                Ok((Box::new(walk), input))
            }
        }
    }

    /// The detector's calibration delay. In time samples, the occasions are moved instead.
    pub fn calibration_delay_s(&self, input: Input, cell: &Cell) -> f64 {
        match input {
            Input::Time { .. } => 0.0,
            // Subcarriers show a delay only within one repetition.
            Input::Frequency { .. } => self.capture.delay_s() % f64::from(cell.scs_hz()).recip(),
        }
    }
}

/// Cuts the input into jobs.
pub trait Source: Send {
    /// Fills the next job, or says that there is none.
    fn next(&mut self, job: &mut Job) -> Result<bool>;

    /// The stream that measures progress.
    fn stream(&self) -> &Stream;

    /// What a packet capture has held so far, beside its occasions.
    fn fronthaul(&self) -> Option<fronthaul::Summary> {
        None
    }
}

/// What is known of an occasion's place.
#[derive(Clone, Copy)]
pub struct Label {
    pub cell: Cell,
    pub time_s: Option<f64>,
    pub scheduled: Option<Occasion>,
    /// What its packets say, which holds even where the cell has no occasion.
    pub stated: Option<Place>,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub frame: u32,
    pub slot: u32,
    pub symbol: u32,
    pub freq_index: u32,
}

impl Label {
    pub fn place(&self) -> Option<Place> {
        let of_schedule = self.scheduled.map(|o| Place {
            frame: o.frame(),
            slot: o.slot(),
            symbol: o.first_symbol(),
            freq_index: o.frequency_index(),
        });
        of_schedule.or(self.stated)
    }
}

/// The occasions of one instant.
#[derive(Default)]
pub struct Job {
    pub files: Vec<Vec<u8>>,
    pub labels: Vec<Label>,
    /// `None` in the frequency domain.
    pub window: Option<Window>,
    /// The symbols that never arrived and are zeros, counted through all ports, in order.
    pub missing: Vec<usize>,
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
