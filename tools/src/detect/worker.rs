//! From one job's bytes to its detections.

use nrprach::{
    Blanked, Cell, Complex32, Detection, Detector, DetectorOptions, ErrorKind, Receiver, Report,
    SampleFormat, Samples, Truncation,
    waveform::{DemodulatorOptions, Placement},
};

use super::{Input, Job, Level, Request, Tuning};
use crate::{
    Error, Result,
    capture::INT16_FULL_SCALE,
    cell::Setup,
    dump::{Packing, Symbols},
    fronthaul::Compression,
};

/// All that a worker is made from.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub cell: Cell,
    pub options: DetectorOptions,
    pub input: Input,
    /// Whether occasions with a detection keep their subcarriers, for a plot.
    pub keeps_samples: bool,
}

impl Recipe {
    pub fn new(request: &Request, setup: &Setup, input: Input, tuning: Tuning) -> Result<Self> {
        let mut options = tuning.offline().options(&setup.cell, input.max_ports())?;
        options.calibration_delay_s = request.calibration_delay_s(input, &setup.cell);
        Ok(Self { cell: setup.cell, options, input, keeps_samples: false })
    }
}

/// What a report says of its whole occasion.
pub struct Conditions {
    pub truncation: Option<Truncation>,
    pub blanked: Blanked,
    pub foreign_roots: Vec<u32>,
}

impl Conditions {
    pub fn of(report: &Report) -> Self {
        let foreign_roots = report.foreign_roots().to_vec();
        Self { truncation: report.truncation, blanked: report.blanked, foreign_roots }
    }
}

/// What one occasion held.
pub struct Findings {
    /// A power is the whole preamble's in a capture, and one subcarrier's in a dump.
    pub detections: Vec<Detection>,
    /// The strongest of those, or else the peak that came closest.
    pub best: Option<Detection>,
    /// The power on the occasion's subcarriers.
    pub power_db: f32,
    /// Of each antenna's samples, which occasions side by side share.
    pub levels: Vec<Level>,
    pub conditions: Conditions,
    /// `[port][repetition][L]`, if they are wanted for a plot.
    pub subcarriers: Vec<Complex32>,
}

pub(crate) struct Worker {
    recipe: Recipe,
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
fn advise(error: nrprach::Error) -> Error {
    match error.kind() {
        ErrorKind::NonFinite => {
            Error::from(error).advise("check --sample-format and its byte order")
        }
        _ => error.into(),
    }
}

/// Room for 64 ports takes 6 MB on each thread, so a detector has only those that its jobs have.
fn detector_for(ports: usize, recipe: &Recipe) -> Result<Detector> {
    let mut options = recipe.options;
    options.max_ports = ports;
    Ok(Detector::new(&recipe.cell, &options)?)
}

impl Engine {
    fn new(recipe: &Recipe, advance: usize) -> Result<Self> {
        let Recipe { cell, options, input, .. } = recipe;
        let Input::Time { rate_hz, fdm, .. } = *input else {
            return Ok(Self::Detector(detector_for(1, recipe)?.into()));
        };
        let mut demodulation = DemodulatorOptions::default();
        (demodulation.frequency_occasions, demodulation.window_advance_samples) = (fdm, advance);
        Ok(Self::Receiver(advance, Receiver::new(cell, rate_hz, &demodulation, options)?.into()))
    }
}

impl Findings {
    /// Multiplies the report's powers by `scale`.
    fn new(report: &Report, scale: f32, levels: Vec<Level>) -> Self {
        let gain_db = 10.0 * scale.log10();
        let scaled = |mut found: Detection| {
            found.power_db += gain_db;
            found
        };
        Self {
            detections: report.detections().iter().copied().map(scaled).collect(),
            best: report.best.map(scaled),
            power_db: report.rssi_db + gain_db,
            levels,
            conditions: Conditions::of(report),
            subcarriers: Vec::new(),
        }
    }
}

impl Worker {
    pub fn new(recipe: &Recipe) -> Result<Self> {
        Ok(Self { recipe: *recipe, engine: Engine::new(recipe, 0)?, ports: Vec::new() })
    }

    /// Gives the findings of each of the job's occasions.
    pub fn run(&mut self, job: &Job) -> Result<Vec<Findings>> {
        let recipe = &self.recipe;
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
                let ports =
                    job.files[0].len() / symbols.bytes() / recipe.cell.format().repetitions();
                if ports != detector.options().max_ports {
                    **detector = detector_for(ports, recipe)?;
                }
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
    let levels = Vec::from_iter(ports.iter().map(|samples| Level::of(samples)));
    let mut all: Vec<_> =
        reports.iter().map(|report| Findings::new(report, scale, levels.clone())).collect();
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
    let bytes = &job.files[0];
    let subcarriers = symbols.unpack(bytes, length);
    let ports = bytes.len() / symbols.bytes() / repetitions;
    let (format, scale) = match symbols.packing {
        // The detector reads these in place.
        Packing::Prbs { compression: Compression::Bfp(width @ 8..), swap_iq: false } => {
            (SampleFormat::Bfp { width }, INT16_FULL_SCALE.powi(-2))
        }
        _ => (SampleFormat::Cf32, 1.0),
    };
    let (bytes, guard) = match format {
        SampleFormat::Cf32 => (bytemuck::cast_slice(&subcarriers), 0),
        _ => (&bytes[..], symbols.guard),
    };
    let size = bytes.len() / (ports * repetitions);
    let symbol = |port: usize, repetition: usize| {
        let number = port * repetitions + repetition;
        job.missing.binary_search(&number).is_err().then(|| &bytes[number * size..][..size])
    };
    let samples =
        Samples::from_symbols(&symbol, format, ports, repetitions).first_subcarrier(guard);
    detector.set_cell(&job.labels[0].cell)?;
    let levels = subcarriers.chunks(repetitions * length).map(Level::of).collect();
    let mut findings = Findings::new(detector.detect(&samples).map_err(advise)?, scale, levels);
    if recipe.keeps_samples && !findings.detections.is_empty() {
        findings.subcarriers = subcarriers;
    }
    Ok(findings)
}
