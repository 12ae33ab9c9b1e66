//! From one job's bytes to its detections.

use anyhow::{Result, anyhow};
use nrprach::{
    Cell, Complex32, Detection, Detector, DetectorOptions, ErrorKind, SampleFormat, Samples,
    waveform::{Demodulator, DemodulatorOptions, Placement},
};

use super::Label;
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
    /// Whether hits bring their occasion's subcarriers, for a plot.
    pub keeps_samples: bool,
}

pub struct Hit {
    /// Which of the job's occasions.
    pub label: usize,
    /// Its power is the whole preamble's in a capture, and one subcarrier's in a dump.
    pub detection: Detection,
    /// The delays that were searched.
    pub window_s: [f64; 2],
    pub may_hide_others: bool,
    /// `[port][repetition][L]`.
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
    detector: Detector,
    /// With the advance that it was made for.
    demodulator: Option<(usize, Demodulator)>,
    time: Vec<Complex32>,
    /// `[port][frequency occasion][repetition][L]`.
    ports: Vec<Complex32>,
}

/// Adds advice to the errors that a wrong flag causes.
fn advise(error: nrprach::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::NonFinite => anyhow!("{error}; check --sample-format and its byte order"),
        _ => error.into(),
    }
}

impl<'a> Worker<'a> {
    pub fn new(recipe: &'a Recipe) -> Result<Self> {
        let detector = Detector::new(&recipe.cell, &recipe.options)?;
        Ok(Self { recipe, detector, demodulator: None, time: Vec::new(), ports: Vec::new() })
    }

    fn demodulate(&mut self, job: &Job, window: &Window) -> Result<()> {
        let Input::Time { layout, rate_hz, ports, fdm } = self.recipe.input else { return Ok(()) };
        let (_, demodulator) = match &mut self.demodulator {
            Some(made) if made.0 == window.advance => made,
            other => {
                let mut options = DemodulatorOptions::default();
                (options.frequency_occasions, options.window_advance_samples) =
                    (fdm, window.advance);
                other.insert((
                    window.advance,
                    Demodulator::new(&self.recipe.cell, rate_hz, &options)?,
                ))
            }
        };
        let length = demodulator.subcarriers_len(&window.placement);
        self.ports.resize(ports * length, Complex32::ZERO);
        for (port, out) in self.ports.chunks_exact_mut(length).enumerate() {
            self.time.clear();
            layout.decode(
                &job.files[port / layout.interleaved],
                port % layout.interleaved,
                &mut self.time,
            );
            demodulator.demodulate(&window.placement, &self.time, out).map_err(advise)?;
        }
        Ok(())
    }

    pub fn run(&mut self, job: &Job) -> Result<Vec<Hit>> {
        if let Some(window) = &job.window {
            self.demodulate(job, window)?;
        }
        let Recipe { cell, input, keeps_samples, .. } = *self.recipe;
        let (length, repetitions) = (cell.length(), cell.format().repetitions());
        let (port_len, mut hits) = (length * repetitions, Vec::new());
        for (label, place) in job.labels.iter().enumerate() {
            let subcarriers = || match input {
                Input::Time { fdm, .. } => self
                    .ports
                    .chunks_exact(port_len)
                    .skip(label)
                    .step_by(fdm)
                    .collect::<Vec<_>>()
                    .concat(),
                Input::Frequency { symbols, .. } => symbols.unpack(&job.files[0], length),
            };
            let plain;
            let (samples, scale) = match input {
                Input::Frequency {
                    symbols: s @ Symbols { packing: Packing::Bfp { width }, .. },
                    ..
                } => {
                    let (bytes, format) = (&job.files[0], SampleFormat::Bfp { width });
                    let samples = Samples::from_bytes(
                        bytes,
                        format,
                        bytes.len() / s.bytes() / repetitions,
                        repetitions,
                    );
                    (
                        samples.first_subcarrier(s.guard).repetition_stride_bytes(s.bytes()),
                        INT16_FULL_SCALE.powi(-2),
                    )
                }
                _ => {
                    plain = subcarriers();
                    let scale = if job.window.is_some() { length as f32 } else { 1.0 };
                    (Samples::new(&plain, plain.len() / port_len, repetitions), scale)
                }
            };
            self.detector.set_cell(&place.cell)?;
            let report = self.detector.detect(&samples).map_err(advise)?;
            for mut detection in report.detections().iter().copied() {
                detection.power_db += 10.0 * scale.log10();
                hits.push(Hit {
                    label,
                    detection,
                    window_s: [report.min_delay_s, report.max_delay_s],
                    may_hide_others: report.truncated,
                    subcarriers: if keeps_samples { subcarriers() } else { Vec::new() },
                });
            }
        }
        Ok(hits)
    }
}
