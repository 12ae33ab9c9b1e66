//! A band by way of all the bins, for any number of samples.

use std::sync::Arc;

use bytemuck::cast_slice_mut;
use num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlannerScalar};

use super::Phasors;
use crate::{
    fft,
    simd::{Aligned, Backend, Isa, MAX_WIDTH},
};

/// Room after the samples, for a filter's tail.
const SPARE: usize = MAX_WIDTH;

pub(super) struct Full {
    isa: Isa,
    fft: Arc<dyn Fft<f32>>,
    buffer: Aligned,
    scratch: Aligned,
    /// The whole part of the first bin, modulo N.
    first: usize,
    /// Whether the first bin has a fraction, which `mixer` then moves.
    mixes: bool,
    mixer: Phasors,
}

impl Full {
    pub fn new(isa: Isa, direction: FftDirection, size: usize) -> Self {
        let fft = match isa.backend() {
            Backend::Scalar => FftPlannerScalar::new().plan_fft(size, direction),
            _ => fft::fast(size, direction),
        };
        let buffer = Aligned::zeroed(2 * (size + SPARE));
        let scratch = Aligned::zeroed(2 * fft.get_inplace_scratch_len());
        Self { isa, fft, buffer, scratch, first: 0, mixes: false, mixer: Phasors::new(size) }
    }

    pub fn tune(&mut self, first: f64) {
        let (size, fraction) = (self.fft.len(), first - first.floor());
        self.first = (first.floor() as isize).rem_euclid(size as isize) as usize;
        self.mixes = fraction != 0.0;
        if self.mixes {
            let sign = if self.fft.fft_direction() == FftDirection::Forward { -1.0 } else { 1.0 };
            self.mixer.set(sign * fraction / size as f64);
        }
    }

    /// The input of `analyze` and the output of `synthesize`, followed by `SPARE` more.
    pub fn samples_mut(&mut self) -> &mut [Complex32] {
        cast_slice_mut(&mut self.buffer)
    }

    pub fn analyze(&mut self, bins: &mut [Complex32]) {
        let buffer = &mut cast_slice_mut(&mut self.buffer)[..self.fft.len()];
        if self.mixes {
            self.mixer.apply(self.isa, buffer);
        }
        self.fft.process_with_scratch(buffer, cast_slice_mut(&mut self.scratch));
        let (head, wrapped) = bins.split_at_mut(bins.len().min(buffer.len() - self.first));
        head.copy_from_slice(&buffer[self.first..][..head.len()]);
        wrapped.copy_from_slice(&buffer[..wrapped.len()]);
    }

    pub fn synthesize(&mut self, bins: &[Complex32]) {
        let buffer = &mut cast_slice_mut(&mut self.buffer)[..self.fft.len()];
        buffer.fill(Complex32::ZERO);
        let (head, wrapped) = bins.split_at(bins.len().min(buffer.len() - self.first));
        buffer[self.first..][..head.len()].copy_from_slice(head);
        buffer[..wrapped.len()].copy_from_slice(wrapped);
        self.fft.process_with_scratch(buffer, cast_slice_mut(&mut self.scratch));
        if self.mixes {
            self.mixer.apply(self.isa, buffer);
        }
    }
}
