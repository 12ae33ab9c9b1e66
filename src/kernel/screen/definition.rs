//! For tests: the screen's formula in `f64`, and the spectra that are hardest on fixed point.

use std::{
    collections::HashMap,
    env,
    f64::consts::{PI, TAU},
    sync::Arc,
};

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::{Fft, FftDirection::Forward};

use crate::simd::{Aligned, Isa, padded_floats};

pub(crate) type Spectrum = Vec<Complex64>;

pub(crate) fn energy(spectrum: &[Complex64]) -> f64 {
    spectrum.iter().map(Complex64::norm_sqr).sum()
}

/// `spectrum` at an energy of `to`, unless it is zero.
pub(crate) fn scaled(spectrum: &[Complex64], to: f64) -> Spectrum {
    let gain = (to / energy(spectrum).max(1e-300)).sqrt();
    spectrum.iter().map(|x| x * gain).collect()
}

/// The ports as consecutive padded signals.
pub(crate) fn as_rows(isa: Isa, ports: &[Spectrum]) -> Aligned {
    let padded = padded_floats(ports[0].len()) / 2;
    Aligned::signal(isa.width(), ports.len() * padded, |n| {
        ports[n / padded].get(n % padded).copied().unwrap_or_default()
    })
}

pub(crate) struct Definition {
    length: usize,
    plans: HashMap<usize, Arc<dyn Fft<f64>>>,
    pub random: Xoshiro256PlusPlus,
}

impl Definition {
    pub fn new(length: usize, seed: u64) -> Self {
        Self { length, plans: HashMap::new(), random: SeedableRng::seed_from_u64(seed) }
    }

    fn transform(&mut self, values: &mut [Complex64]) {
        let plan = || crate::fft::exact(values.len(), Forward);
        self.plans.entry(values.len()).or_insert_with(plan).process(values);
    }

    /// The spectrum of root `u` at magnitude 1, delayed by `lag`.
    pub fn path(&mut self, u: usize, lag: f64) -> Spectrum {
        let length = self.length as f64;
        let angle = |n: usize| -PI * (u * n * (n + 1) % (2 * self.length)) as f64 / length;
        let mut x: Spectrum = (0..self.length).map(|n| Complex64::cis(angle(n))).collect();
        self.transform(&mut x);
        let delay = |k: usize| Complex64::cis(-TAU * k as f64 * lag / length) / length.sqrt();
        x.iter().enumerate().map(|(k, x)| x * delay(k)).collect()
    }

    /// The power at `points` lags from `origin` on, with each `fold` products summed first.
    pub fn profile(
        &mut self,
        u: usize,
        ports: &[Spectrum],
        origin: f64,
        points: usize,
        fold: usize,
    ) -> Vec<f64> {
        let (root, mut power) = (self.path(u, origin), vec![0.0; points]);
        for port in ports {
            let mut sums = vec![Complex64::ZERO; points];
            for (k, (y, received)) in root.iter().zip(port).enumerate() {
                sums[k / fold] += y * received.conj();
            }
            self.transform(&mut sums);
            power.iter_mut().zip(sums).for_each(|(power, sum)| *power += sum.norm_sqr());
        }
        power
    }

    pub fn noise(&mut self) -> Spectrum {
        let mut part = || self.random.sample(StandardNormal);
        (0..self.length).map(|_| Complex64::new(part(), part())).collect()
    }

    /// A spectrum of energy 1. Most match one of the roots `us` on a part of the band, which
    /// puts all of the energy into one partial sum of the transform.
    pub fn hostile(&mut self, us: &[usize]) -> Spectrum {
        let (length, random) = (self.length, &mut self.random);
        let (kind, u) = (random.random_range(0..9), us[random.random_range(0..us.len())]);
        let stride = [2, 3, 4, 8, 24, 32, 96, 128, 192][random.random_range(0..9)];
        let (first, count) = (random.random_range(0..length), random.random_range(1..length / 2));
        // A phase along an axis leaves the whole magnitude to one part.
        let eighths = if random.random() { random.random_range(0..8) as f64 } else { 0.3 };
        let lag = match random.random() {
            true => length.div_ceil(2) as f64,
            false => random.random_range(0.0..length as f64),
        };
        let (path, noise) = (self.path(u, lag), self.noise());
        let turn = Complex64::cis(TAU * eighths / 8.0);
        let sample = |k: usize| {
            let only = |is_kept: bool| if is_kept { path[k] * turn } else { Complex64::ZERO };
            match kind {
                0 => noise[k],
                1 => only(true),
                2 => only(k == first),
                3 => only(k % stride == first % stride % length),
                4 => only(k / 4 % stride == first / 4 % stride),
                5 => only((first..first + count).contains(&k)),
                6 => only(k < count || k >= length - count),
                // Most samples round to zero beside one spike.
                7 => only(k == first) + noise[k] * 1e-4,
                _ => only(true) + noise[k],
            }
        };
        scaled(&(0..length).map(sample).collect::<Spectrum>(), 1.0)
    }
}

/// A number of trials, or a quarter of it if `NRPRACH_SHORT` is set, as `make test` does.
pub fn trials(usual: u32) -> u32 {
    if env::var_os("NRPRACH_SHORT").is_some_and(|value| !value.is_empty()) {
        usual / 4
    } else {
        usual
    }
}
