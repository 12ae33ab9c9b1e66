//! The sizes and transforms of a search in time samples.

use std::f64::consts::PI;

use nrprach::{
    Cell, Complex32, Format, fft,
    waveform::{Demodulator, DemodulatorOptions},
};
use rustfft::FftDirection::{Forward, Inverse};

use super::band::{Band, Transform};
use crate::Result;

/// What a burst shows of its cell, whatever its root and its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    pub format: Format,
    pub length: usize,
    pub scs_hz: u32,
}

impl Form {
    pub fn of(cell: &Cell) -> Self {
        Self { format: cell.format(), length: cell.length(), scs_hz: cell.scs_hz() }
    }

    pub fn cell(self) -> nrprach::Result<Cell> {
        Cell::builder(self.format).length(self.length).scs_hz(self.scs_hz).build()
    }

    /// Of every length and spacing, the formats whose grids find all of its formats.
    pub fn all() -> impl Iterator<Item = Self> {
        let formats = [Format::F0, Format::F3, Format::B4, Format::C0];
        formats.into_iter().flat_map(|format| {
            format.lengths().iter().flat_map(move |&length| {
                format.spacings_hz(length).iter().map(move |&scs_hz| Self {
                    format,
                    length,
                    scs_hz,
                })
            })
        })
    }
}

/// A preamble's extent in samples.
#[derive(Clone, Copy)]
pub struct Shape {
    pub format: Format,
    pub prefix: usize,
    pub duration: usize,
    /// Whether it is one of the formats that are looked for.
    pub is_expected: bool,
}

pub struct Grid {
    pub form: Form,
    pub band: Band,
    /// N, the samples of one repetition.
    pub period: usize,
    /// Of every format with this length and spacing.
    pub shapes: Vec<Shape>,
    /// The periods of one block. However a preamble lies, some block is nearly within it.
    pub windows: usize,
    /// Of N points.
    pub forward: Transform,
    pub inverse: Transform,
    /// Turns a period down by half a subcarrier.
    pub half_step: Vec<Complex32>,
}

impl Grid {
    /// `cells` are those of a schedule's formats, which differ only in their prefix.
    pub fn new(cells: &[Cell], rate_hz: u32) -> Result<Self> {
        let form = Form::of(&cells[0]);
        // The demodulator has the same needs of a rate, and explains them.
        Demodulator::new(&cells[0], rate_hz, &DemodulatorOptions::default())?;
        let period = (rate_hz / form.scs_hz) as usize;
        let kin = Format::ALL.iter().filter_map(|&format| Form { format, ..form }.cell().ok());
        let shapes = kin.flat_map(|cell| {
            let (format, repetitions) = (cell.format(), cell.format().repetitions());
            let duration_s = cell.prefix_s() + repetitions as f64 / f64::from(form.scs_hz);
            // A short format's prefix grows by 16κ for each half subframe that starts within it.
            let halves = if format.is_long() { 0 } else { (2e3 * duration_s).ceil() as u32 };
            (0..=halves).map(move |count| {
                let prefix_s = cell.prefix_s() + f64::from(count) * 16.0 / 30.72e6;
                let prefix = (prefix_s * f64::from(rate_hz)).round() as usize;
                let is_expected = cells.iter().any(|cell| cell.format() == format);
                Shape { format, prefix, duration: prefix + repetitions * period, is_expected }
            })
        });
        Ok(Self {
            form,
            band: Band::new(form.length)?,
            period,
            shapes: shapes.collect(),
            windows: form.format.repetitions().div_ceil(2),
            forward: fft::fast(period, Forward),
            inverse: fft::fast(period, Inverse),
            half_step: (0..period)
                .map(|n| Complex32::cis((-PI * n as f64 / period as f64) as f32))
                .collect(),
        })
    }

    /// A grid that expects every format alike.
    pub fn of_any_format(form: Form, rate_hz: u32) -> Result<Self> {
        let mut grid = Self::new(&[form.cell()?], rate_hz)?;
        grid.shapes.iter_mut().for_each(|shape| shape.is_expected = true);
        Ok(grid)
    }

    /// The samples from one block to the next.
    pub fn hop(&self) -> usize {
        if self.form.format.repetitions() == 1 {
            self.period / 2
        } else {
            self.windows * self.period
        }
    }

    /// The samples of the longest preamble.
    pub fn longest(&self) -> usize {
        self.shapes.iter().map(|shape| shape.duration).max().unwrap_or(0)
    }

    /// How far from a block's start the search and the fit read.
    pub fn reach(&self) -> usize {
        self.longest() + (self.windows + 2) * self.period
    }

    /// The samples of one lag.
    pub fn lag(&self) -> f64 {
        self.period as f64 / self.form.length as f64
    }
}
