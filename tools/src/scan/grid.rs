//! The sizes and transforms of a scan, and the search for one root within a spectrum.

use std::{
    f64::consts::{PI, TAU},
    sync::Arc,
};

use nrprach::{
    Backend, Cell, Complex32, ZadoffChu,
    waveform::{Demodulator, DemodulatorOptions},
};
use rustfft::{Fft, FftPlanner};

use crate::Result;

pub type Transform = Arc<dyn Fft<f32>>;

pub struct Grid {
    pub cell: Cell,
    /// N, the samples of one repetition.
    pub period: usize,
    /// The samples that a prefix can have.
    pub prefixes: Vec<usize>,
    /// The samples of the longest preamble.
    pub duration: usize,
    /// The periods of one block. However a preamble lies, some block is nearly within it.
    pub windows: usize,
    /// Of N points.
    pub forward: Transform,
    pub inverse: Transform,
    /// Over one band, with two or more points for each root.
    pub over_band: Transform,
    /// Over two bands, with eight or more points for each lag.
    over_lags: Transform,
    /// Turns a period down by half a subcarrier.
    pub half_step: Vec<Complex32>,
    sequences: ZadoffChu,
}

/// Where a root fits a spectrum best.
#[derive(Clone, Copy)]
pub struct Match {
    /// The sequence's first bin, counted from 0 Hz.
    pub first: i64,
    /// The delay, in lags, of the unshifted sequence that starts at bin 0 and repeats without end.
    pub lag: f64,
    /// The share of the band's energy that the sequence explains.
    pub share: f64,
}

/// The inverse modulo the prime L, which every value but a multiple of L has.
pub fn inverse(value: i64, length: usize) -> Option<u32> {
    (1..length as u32).find(|&other| (i64::from(other) * value).rem_euclid(length as i64) == 1)
}

pub fn phasor(cycles: f64) -> Complex32 {
    Complex32::cis((TAU * cycles.fract()) as f32)
}

/// The position of the highest of some points of a cyclic curve, refined by a parabola.
pub fn peak(curve: &[f32], points: impl Iterator<Item = i64>) -> f64 {
    let at = |i: i64| f64::from(curve[i.rem_euclid(curve.len() as i64) as usize]);
    let top = points.max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap_or(0);
    let [before, middle, after] = [-1, 0, 1].map(|step| at(top + step).sqrt());
    let bend = 2.0 * middle - before - after;
    top as f64 + if bend > 0.0 { ((after - before) / (2.0 * bend)).clamp(-0.5, 0.5) } else { 0.0 }
}

/// Limits magnitudes to three times the upper quartile, so that a tone counts for little.
fn tame(bins: &mut [Complex32]) {
    let mut powers: Vec<_> = bins.iter().map(Complex32::norm_sqr).collect();
    let limit = 9.0 * *powers.select_nth_unstable_by(bins.len() * 3 / 4, f32::total_cmp).1;
    for bin in bins.iter_mut().filter(|bin| bin.norm_sqr() > limit) {
        *bin *= (limit / bin.norm_sqr()).sqrt();
    }
}

/// The sums of every `width` values in a row.
pub fn sliding_sums<T>(values: &[T], width: usize) -> impl Iterator<Item = T>
where
    T: Copy + Default + std::ops::Add<Output = T> + std::ops::Sub<Output = T>,
{
    let first = values[..width].iter().fold(T::default(), |sum, &value| sum + value);
    let later = values.iter().zip(&values[width..]).scan(first, |sum, (&old, &new)| {
        *sum = *sum + new - old;
        Some(*sum)
    });
    [first].into_iter().chain(later)
}

impl Grid {
    /// `cells` are those of a schedule's formats, which differ only in their prefix.
    pub fn new(cells: &[Cell], rate_hz: u32) -> Result<Self> {
        let cell = &cells[0];
        // The demodulator has the same needs of a rate, and explains them.
        Demodulator::new(cell, rate_hz, &DemodulatorOptions::default())?;
        let (length, repetitions) = (cell.length(), cell.format().repetitions());
        let period = (rate_hz / cell.scs_hz()) as usize;
        // A short format's prefix grows by 16κ for each half subframe that starts within the preamble.
        let halves = if cell.format().is_long() {
            0.0
        } else {
            2e3 * (cell.prefix_s() + repetitions as f64 / f64::from(cell.scs_hz()))
        };
        let prefixes = cells.iter().flat_map(|cell| {
            (0..=halves.ceil() as u32)
                .map(|count| cell.prefix_s() + f64::from(count) * 16.0 / 30.72e6)
        });
        let prefixes: Vec<_> =
            prefixes.map(|s| (s * f64::from(rate_hz)).round() as usize).collect();
        let mut planner = FftPlanner::new();
        Ok(Self {
            cell: *cell,
            period,
            duration: prefixes.iter().max().unwrap_or(&0) + repetitions * period,
            prefixes,
            windows: repetitions.div_ceil(2),
            forward: planner.plan_fft_forward(period),
            inverse: planner.plan_fft_inverse(period),
            over_band: planner.plan_fft_forward((2 * length).next_power_of_two()),
            over_lags: planner.plan_fft_inverse((8 * length).next_power_of_two()),
            half_step: (0..period)
                .map(|n| Complex32::cis((-PI * n as f64 / period as f64) as f32))
                .collect(),
            sequences: ZadoffChu::new(length, Backend::best())?,
        })
    }

    /// The samples from one block to the next.
    pub fn hop(&self) -> usize {
        if self.cell.format().repetitions() == 1 {
            self.period / 2
        } else {
            self.windows * self.period
        }
    }

    /// How far from a block's start the search and the fit read.
    pub fn reach(&self) -> usize {
        2 * (self.duration + self.period)
    }

    /// Where a bin, counted from 0 Hz, lies in a transform's output.
    pub fn index(&self, bin: i64) -> usize {
        bin.rem_euclid(self.period as i64) as usize
    }

    /// The spectrum of a root, of magnitude 1, as a function of any bin.
    pub fn root(&self, u: u32) -> impl Fn(i64) -> Complex32 + use<> {
        let length = self.cell.length();
        let mut values = vec![Complex32::ZERO; length];
        self.sequences.spectrum(u, 0, &mut values).expect("u is from 1 to L - 1");
        let scale = (length as f32).sqrt().recip();
        move |bin| values[bin.rem_euclid(length as i64) as usize] * scale
    }

    /// Looks for a root within half a band of a first bin, in spectra of the same burst.
    ///
    /// Dividing by the root leaves a tone on exactly the L bins that the preamble takes. The
    /// tone's frequency is the delay, and its edges are the band's.
    pub fn locate(&self, spectra: &[Vec<Complex32>], u: u32, near: i64) -> Match {
        let (length, root) = (self.cell.length(), self.root(u));
        let width = (2 * length).min(self.period);
        let lowest = near - (width - length) as i64 / 2;
        let bins = lowest..lowest + width as i64;
        let tones = spectra.iter().map(|spectrum| {
            let mut tone: Vec<_> =
                bins.clone().map(|bin| spectrum[self.index(bin)] * root(bin).conj()).collect();
            tame(&mut tone);
            tone
        });
        let tones: Vec<_> = tones.collect();

        let points = self.over_lags.len();
        let mut profile = vec![0.0; points];
        for tone in &tones {
            let mut lags = tone.clone();
            lags.resize(points, Complex32::ZERO);
            self.over_lags.process(&mut lags);
            profile.iter_mut().zip(lags).for_each(|(sum, lag)| *sum += lag.norm_sqr());
        }
        let cycles = peak(&profile, 0..points as i64) / points as f64;

        let (mut explained, mut energy) = (vec![0.0; width - length + 1], vec![0.0; width]);
        for tone in &tones {
            let flat: Vec<_> =
                (0..).zip(tone).map(|(i, value)| value * phasor(cycles * f64::from(i))).collect();
            explained
                .iter_mut()
                .zip(sliding_sums(&flat, length))
                .for_each(|(all, sum)| *all += f64::from(sum.norm_sqr()));
            energy
                .iter_mut()
                .zip(tone)
                .for_each(|(all, value)| *all += f64::from(value.norm_sqr()));
        }
        let best = (0..explained.len())
            .max_by(|&a, &b| explained[a].total_cmp(&explained[b]))
            .unwrap_or(0);
        let energy = energy[best..][..length].iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Match {
            first: lowest + best as i64,
            lag: cycles * length as f64,
            share: explained[best] / (length as f64 * energy),
        }
    }

    /// Whether so many spectra of noise or data could hardly match as well.
    pub fn is_convincing(&self, found: &Match, spectra: usize) -> bool {
        let by_chance = (32.0 / spectra as f64 + 3.0) / self.cell.length() as f64;
        found.share > by_chance.max(0.1)
    }
}
