//! What happens to the L subcarriers of a repetition: delay, frequency offset, and the
//! effects that are defined in time.

use std::{
    f64::consts::{PI, TAU},
    ops::Range,
    sync::Arc,
};

use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

/// How many offsets keep their transformed leakage: enough for a few fading users.
const KEPT_OFFSETS: usize = 16;

pub(super) fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// exp(j2π·`cycles`).
fn turn(cycles: f64) -> Complex32 {
    narrow(Complex64::cis(TAU * cycles))
}

/// What a delay of `lags` does to each of `length` subcarriers.
pub(super) fn delay_ramp(lags: f64, length: usize) -> impl Iterator<Item = Complex64> {
    let step = Complex64::cis(-TAU * lags / length as f64);
    std::iter::successors(Some(Complex64::ONE), move |phase| Some(phase * step)).take(length)
}

/// What a unit tone at subcarrier `position` gives on subcarrier m, as a function of m:
/// the mean of exp(j2π·(position - m)·x) over a repetition, 0 ≤ x < 1.
pub(super) fn leakage(position: f64) -> impl Fn(f64) -> Complex32 {
    let fraction = position - position.round();
    let numerator = Complex64::cis(PI * fraction) * (PI * fraction).sin() / PI;
    move |m| if position == m { Complex32::ONE } else { narrow(numerator / (position - m)) }
}

/// `sum += weight * values`.
pub(super) fn add_scaled(sum: &mut [Complex32], weight: Complex32, values: &[Complex32]) {
    update(sum, values, move |sum, value| sum + weight * value);
}

/// `product *= factors`.
pub(super) fn multiply(product: &mut [Complex32], factors: &[Complex32]) {
    update(product, factors, |product, factor| product * factor);
}

/// An element-wise loop, which the compiler vectorizes for the CPU at hand.
fn update(to: &mut [Complex32], from: &[Complex32], f: impl Fn(Complex32, Complex32) -> Complex32) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        move || {
            for (to, from) in to.iter_mut().zip(from) {
                *to = f(*to, *from);
            }
        },
    );
}

/// Adds a signal that is `offset` subcarriers off the grid to all of a port's repetitions,
/// given its first. Each repetition finds it `offset` cycles further on.
pub(super) fn add_repeated(
    port: &mut [Complex32],
    weight: Complex32,
    first: &[Complex32],
    offset: f64,
) {
    for (count, repetition) in port.chunks_exact_mut(first.len()).enumerate() {
        add_scaled(repetition, weight * turn(offset * count as f64), first);
    }
}

/// Transforms of at least 2L - 1 points, in which nothing wraps round into the band.
pub(super) struct Band {
    length: usize,
    planner: FftPlanner<f32>,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    wide: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// The latest offsets, each with the transform of its leakage.
    kernels: Vec<(f64, Vec<Complex32>)>,
}

impl Band {
    pub fn new(length: usize) -> Self {
        let size = [1, 3, 9, 27]
            .map(|odd| odd * (2 * length).div_ceil(odd).next_power_of_two())
            .into_iter()
            .fold(usize::MAX, usize::min);
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let [wide, scratch] = [size, scratch].map(|len| vec![Complex32::ZERO; len]);
        Self { length, planner, forward, inverse, wide, scratch, kernels: Vec::new() }
    }

    /// Moves a repetition up by `offset` subcarriers: a linear convolution with [`leakage`].
    pub fn shift(&mut self, subcarriers: &mut [Complex32], offset: f64) {
        if offset == 0.0 {
            return;
        }
        let kept = self.kernels.iter().position(|(kept, _)| *kept == offset);
        let kernel = kept.unwrap_or_else(|| self.add_kernel(offset));
        self.convolve(subcarriers, |band| multiply(&mut band.wide, &band.kernels[kernel].1));
    }

    fn add_kernel(&mut self, offset: f64) -> usize {
        if self.kernels.len() == KEPT_OFFSETS {
            self.kernels.remove(0);
        }
        let kernel = self.kernel(leakage(offset));
        self.kernels.push((offset, kernel));
        self.kernels.len() - 1
    }

    /// The transform of what each subcarrier gives to the one that lies a distance above it.
    fn kernel(&mut self, leak: impl Fn(f64) -> Complex32) -> Vec<Complex32> {
        let size = self.wide.len();
        let distance = |i| if i < self.length { i as f64 } else { i as f64 - size as f64 };
        let mut kernel: Vec<_> = (0..size).map(|i| leak(distance(i)) / size as f32).collect();
        self.forward.process_with_scratch(&mut kernel, &mut self.scratch);
        kernel
    }

    /// A linear convolution, in which `weigh` multiplies `wide` by a [kernel](Self::kernel).
    fn convolve(&mut self, subcarriers: &mut [Complex32], weigh: impl FnOnce(&mut Self)) {
        self.load(subcarriers);
        self.forward.process_with_scratch(&mut self.wide, &mut self.scratch);
        weigh(self);
        self.inverse.process_with_scratch(&mut self.wide, &mut self.scratch);
        subcarriers.copy_from_slice(&self.wide[..self.length]);
    }

    /// Multiplies a port's waveform by `gain` from `time` on, counted in repetitions. The
    /// repetition that holds the step is convolved with the step's Fourier series.
    pub fn step(&mut self, port: &mut [Complex32], time: f64, gain: f32) {
        for (count, repetition) in port.chunks_exact_mut(self.length).enumerate() {
            let before = time - count as f64;
            if before <= 0.0 {
                repetition.iter_mut().for_each(|value| *value *= gain);
            } else if before < 1.0 {
                let kernel = self.kernel(|distance| {
                    if distance == 0.0 {
                        return (gain + (1.0 - gain) * before as f32).into();
                    }
                    let rise = Complex64::cis(-TAU * distance * before) - 1.0;
                    narrow(rise * Complex64::I / (TAU * distance)) * (1.0 - gain)
                });
                self.convolve(repetition, |band| multiply(&mut band.wide, &kernel));
            }
        }
    }

    /// Adds a waveform that lasts for `gate`, counted in repetitions, on a grid of `size` samples
    /// to a repetition. `sample` gets a time, and the share of that sample within the gate.
    pub fn add_sampled(
        &mut self,
        port: &mut [Complex32],
        size: usize,
        gate: Range<f64>,
        mut sample: impl FnMut(f64, f64) -> Complex32,
    ) {
        let (dft, width) = (self.planner.plan_fft_forward(size), 1.0 / size as f64);
        for (count, repetition) in port.chunks_exact_mut(self.length).enumerate() {
            let origin = count as f64;
            if gate.end <= origin || gate.start >= origin + 1.0 {
                continue;
            }
            let at = |i| {
                let from = origin + i as f64 * width;
                let (from, to) = (from.max(gate.start), (from + width).min(gate.end));
                if from < to {
                    sample((from + to) / 2.0, (to - from) / width)
                } else {
                    Complex32::ZERO
                }
            };
            let mut samples: Vec<_> = (0..size).map(at).collect();
            dft.process(&mut samples);
            // Each sample stands for the middle of its interval, half a step late.
            let late = delay_ramp(self.length as f64 * width / 2.0, self.length);
            for ((subcarrier, sum), late) in repetition.iter_mut().zip(samples).zip(late) {
                *subcarrier += sum * narrow(late * width);
            }
        }
    }

    /// Limits I and Q of a port's time samples to `ratio` times their RMS value.
    /// The band is centred on 0 Hz, and the distortion that falls outside it is lost.
    pub fn clip(&mut self, port: &mut [Complex32], ratio: f64) {
        let (size, length) = (self.wide.len(), self.length);
        let energy: f64 = port.iter().map(|value| f64::from(value.norm_sqr())).sum();
        let repetitions = (port.len() / length) as f64;
        let limit = (ratio * (energy / repetitions / 2.0).sqrt()) as f32;
        for repetition in port.chunks_exact_mut(length) {
            self.load(repetition);
            self.wide.rotate_left(length / 2);
            self.inverse.process_with_scratch(&mut self.wide, &mut self.scratch);
            for part in bytemuck::cast_slice_mut::<_, f32>(&mut self.wide) {
                *part = part.clamp(-limit, limit) / size as f32;
            }
            self.forward.process_with_scratch(&mut self.wide, &mut self.scratch);
            self.wide.rotate_right(length / 2);
            repetition.copy_from_slice(&self.wide[..length]);
        }
    }

    fn load(&mut self, subcarriers: &[Complex32]) {
        let (band, padding) = self.wide.split_at_mut(self.length);
        band.copy_from_slice(subcarriers);
        padding.fill(Complex32::ZERO);
    }
}
