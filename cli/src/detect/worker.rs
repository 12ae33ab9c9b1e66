//! From one job's bytes to its detections.

use anyhow::{Result, anyhow};
use nrprach::{
    Cell, Complex32, Detection, Detector, DetectorOptions, ErrorKind, Receiver, Report,
    SampleFormat, Samples,
    waveform::{DemodulatorOptions, Placement},
};

use super::{Label, remarks::Conditions};
use crate::capture::{INT16_FULL_SCALE, Layout};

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
pub enum Packing {
    Plain(Layout),
    Bfp { width: u32 },
}

/// The form of a dump's symbols.
#[derive(Clone, Copy)]
pub struct Symbols {
    pub packing: Packing,
    pub guard: usize,
    pub subcarriers: usize,
}

#[derive(Clone, Copy)]
pub enum Input {
    Time { layout: Layout, rate_hz: u32, ports: usize, fdm: usize },
    Frequency { symbols: Symbols, max_ports: usize },
}

/// All that a worker is made from.
pub struct Recipe {
    pub cell: Cell,
    pub options: DetectorOptions,
    pub input: Input,
    /// Whether occasions with a detection keep their subcarriers, for a plot.
    pub keeps_samples: bool,
}

/// What one occasion held.
pub struct Findings {
    /// A power is the whole preamble's in a capture, and one subcarrier's in a dump.
    pub detections: Vec<Detection>,
    pub conditions: Conditions,
    /// `[port][repetition][L]`, if they are wanted for a plot.
    pub subcarriers: Vec<Complex32>,
}

impl Input {
    pub fn max_ports(self) -> usize {
        match self {
            Self::Time { ports, .. } | Self::Frequency { max_ports: ports, .. } => ports,
        }
    }
}

impl Symbols {
    pub fn bytes(self) -> usize {
        match self.packing {
            Packing::Plain(layout) => self.subcarriers * layout.stride(),
            Packing::Bfp { width } => self.subcarriers / 12 * (1 + 3 * width as usize),
        }
    }

    /// The sequence's subcarriers of every symbol.
    fn unpack(self, bytes: &[u8], length: usize) -> Vec<Complex32> {
        let (mut symbol, mut out) = (Vec::new(), Vec::new());
        for bytes in bytes.chunks_exact(self.bytes()) {
            symbol.clear();
            match self.packing {
                Packing::Plain(layout) => layout.decode(bytes, 0, &mut symbol),
                Packing::Bfp { width } => symbol.extend(unpack_bfp(bytes, width as usize)),
            }
            out.extend(&symbol[self.guard..][..length]);
        }
        out
    }
}

/// For plots only: the detector reads block floating point in place, and shows no subcarriers.
fn unpack_bfp(symbol: &[u8], width: usize) -> impl Iterator<Item = Complex32> {
    symbol.chunks_exact(1 + 3 * width).flat_map(move |prb| {
        let value = move |i: usize| {
            let bit = |n: usize| i32::from(prb[1 + n / 8] >> (7 - n % 8) & 1);
            let mantissa = (1..width).fold(-bit(i * width), |sum, n| 2 * sum + bit(i * width + n));
            (mantissa << (prb[0] & 15)) as f32 / INT16_FULL_SCALE
        };
        (0..12).map(move |k| Complex32::new(value(2 * k), value(2 * k + 1)))
    })
}

pub struct Worker<'a> {
    recipe: &'a Recipe,
    engine: Engine,
    /// The time samples of each port.
    ports: Vec<Vec<Complex32>>,
}

enum Engine {
    /// With the advance that it was made for.
    Receiver(usize, Box<Receiver>),
    Detector(Box<Detector>),
}

/// Adds advice to the errors that a wrong flag causes.
fn advise(error: nrprach::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::NonFinite => anyhow!("{error}; check --sample-format and its byte order"),
        _ => error.into(),
    }
}

impl Engine {
    fn new(recipe: &Recipe, advance: usize) -> Result<Self> {
        let Recipe { cell, options, input, .. } = recipe;
        let Input::Time { rate_hz, fdm, .. } = *input else {
            return Ok(Self::Detector(Detector::new(cell, options)?.into()));
        };
        let mut demodulation = DemodulatorOptions::default();
        (demodulation.frequency_occasions, demodulation.window_advance_samples) = (fdm, advance);
        Ok(Self::Receiver(advance, Receiver::new(cell, rate_hz, &demodulation, options)?.into()))
    }
}

impl Findings {
    /// Multiplies the report's powers by `scale`.
    fn new(report: &Report, scale: f32) -> Self {
        let mut detections = report.detections().to_vec();
        detections.iter_mut().for_each(|found| found.power_db += 10.0 * scale.log10());
        Self { detections, conditions: Conditions::of(report), subcarriers: Vec::new() }
    }
}

impl<'a> Worker<'a> {
    pub fn new(recipe: &'a Recipe) -> Result<Self> {
        Ok(Self { recipe, engine: Engine::new(recipe, 0)?, ports: Vec::new() })
    }

    /// Gives the findings of each of the job's occasions.
    pub fn run(&mut self, job: &Job) -> Result<Vec<Findings>> {
        let recipe = self.recipe;
        if let (Engine::Receiver(advance, _), Some(window)) = (&self.engine, &job.window)
            && *advance != window.advance
        {
            self.engine = Engine::new(recipe, window.advance)?;
        }
        match (&mut self.engine, recipe.input, &job.window) {
            (Engine::Receiver(_, receiver), Input::Time { layout, ports, .. }, Some(window)) => {
                self.ports.resize_with(ports, Vec::new);
                for (port, samples) in self.ports.iter_mut().enumerate() {
                    samples.clear();
                    let file = &job.files[port / layout.interleaved];
                    layout.decode(file, port % layout.interleaved, samples);
                }
                receive(receiver, recipe, job, &window.placement, &self.ports)
            }
            (Engine::Detector(detector), Input::Frequency { symbols, .. }, None) => {
                Ok(vec![detect(detector, recipe, job, symbols)?])
            }
            _ => unreachable!("a source's jobs are in the domain of its input"),
        }
    }
}

/// Searches the occasions of one instant of a capture.
fn receive(
    receiver: &mut Receiver,
    recipe: &Recipe,
    job: &Job,
    placement: &Placement,
    ports: &[Vec<Complex32>],
) -> Result<Vec<Findings>> {
    // Occasions side by side have the same format.
    receiver.set_cell(&job.labels[0].cell)?;
    let reports = receiver.receive(placement, ports).map_err(advise)?;
    let scale = recipe.cell.length() as f32;
    let mut all: Vec<_> = reports.iter().map(|report| Findings::new(report, scale)).collect();
    for (occasion, findings) in all.iter_mut().enumerate() {
        if recipe.keeps_samples && !findings.detections.is_empty() {
            findings.subcarriers = receiver.subcarriers(occasion).expect("it has a report").into();
        }
    }
    Ok(all)
}

/// Searches the one occasion of a job from a dump.
fn detect(
    detector: &mut Detector,
    recipe: &Recipe,
    job: &Job,
    symbols: Symbols,
) -> Result<Findings> {
    let (length, repetitions) = (recipe.cell.length(), recipe.cell.format().repetitions());
    let (bytes, plain) = (&job.files[0], std::cell::OnceCell::new());
    let subcarriers = || plain.get_or_init(|| symbols.unpack(bytes, length));
    let ports = bytes.len() / symbols.bytes() / repetitions;
    let (samples, scale) = match symbols.packing {
        Packing::Bfp { width } => {
            let samples =
                Samples::from_bytes(bytes, SampleFormat::Bfp { width }, ports, repetitions)
                    .first_subcarrier(symbols.guard)
                    .repetition_stride_bytes(symbols.bytes());
            (samples, INT16_FULL_SCALE.powi(-2))
        }
        Packing::Plain(_) => (Samples::new(subcarriers(), ports, repetitions), 1.0),
    };
    detector.set_cell(&job.labels[0].cell)?;
    let mut findings = Findings::new(detector.detect(&samples).map_err(advise)?, scale);
    if recipe.keeps_samples && !findings.detections.is_empty() {
        findings.subcarriers.clone_from(subcarriers());
    }
    Ok(findings)
}
