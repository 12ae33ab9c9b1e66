//! A band by way of all N bins, for any N.

use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner, FftPlannerScalar};

use super::{Direction, Phasors, Sample, rotate, sample::convert};
use crate::{Backend, simd::Isa};

pub(super) struct Full {
    isa: Isa,
    fft: Arc<dyn Fft<f32>>,
    buffer: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    /// The whole part of the first bin, modulo N.
    first: usize,
    /// Whether the first bin has a fraction, which `mixer` then moves.
    mixes: bool,
    mixer: Phasors,
}

impl Full {
    pub fn new(isa: Isa, direction: Direction, size: usize) -> Self {
        let fft = match isa.backend() {
            Backend::Scalar => FftPlannerScalar::new().plan_fft(size, direction),
            _ => FftPlanner::new().plan_fft(size, direction),
        };
        // Ones, since zeros would not be written, and would cause page faults later.
        let buffer = vec![Complex32::ONE; size].into();
        let scratch = vec![Complex32::ONE; fft.get_inplace_scratch_len()].into();
        Self { isa, fft, buffer, scratch, first: 0, mixes: false, mixer: Phasors::new(size) }
    }

    pub fn tune(&mut self, first: f64) {
        let (size, fraction) = (self.buffer.len(), first - first.floor());
        self.first = (first.floor() as isize).rem_euclid(size as isize) as usize;
        self.mixes = fraction != 0.0;
        if self.mixes {
            let sign = if self.fft.fft_direction() == Direction::Forward { -1.0 } else { 1.0 };
            self.mixer.set(0.0, sign * fraction / size as f64, size);
        }
    }

    pub fn analyze<S: Sample>(&mut self, samples: &[S], bins: &mut [Complex32]) {
        if self.mixes {
            rotate(self.isa, samples, &self.mixer, 1.0.into(), &mut self.buffer);
        } else {
            convert(self.isa, samples, &mut self.buffer);
        }
        self.fft.process_with_scratch(&mut self.buffer, &mut self.scratch);
        let (head, wrapped) = bins.split_at_mut(bins.len().min(self.buffer.len() - self.first));
        head.copy_from_slice(&self.buffer[self.first..][..head.len()]);
        wrapped.copy_from_slice(&self.buffer[..wrapped.len()]);
    }

    pub fn synthesize<S: Sample>(&mut self, bins: &[Complex32], samples: &mut [S]) {
        self.buffer.fill(Complex32::ZERO);
        let (head, wrapped) = bins.split_at(bins.len().min(self.buffer.len() - self.first));
        self.buffer[self.first..][..head.len()].copy_from_slice(head);
        self.buffer[..wrapped.len()].copy_from_slice(wrapped);
        self.fft.process_with_scratch(&mut self.buffer, &mut self.scratch);
        if self.mixes {
            rotate(self.isa, &self.buffer, &self.mixer, 1.0.into(), samples);
        } else {
            convert(self.isa, &self.buffer, samples);
        }
    }
}
