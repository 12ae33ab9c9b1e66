//! The search for one root within a spectrum.

use std::{f64::consts::TAU, ops::RangeInclusive, sync::Arc};

use nrprach::{Backend, Complex32, ZadoffChu, fft};
use rustfft::{
    Fft,
    FftDirection::{Forward, Inverse},
};

use crate::Result;

/// An edge is ruled out if another is e to this power times as likely.
pub const RULED_OUT: f64 = 10.0;

/// A fit misses this share of a burst's power, however little noise there is.
pub const MODEL_ERROR: f64 = 0.03;

/// Without less power to show for it too, an edge is ruled out only by this much.
const RULED_OUT_BY_PHASE: f64 = 60.0;

/// The most paths of a channel, and the least share of the strongest that one has.
const MAX_PATHS: usize = 24;
const LEAST_PATH: f32 = 0.002;

pub type Transform = Arc<dyn Fft<f32>>;

/// Spectra of the same burst. Each is cyclic, with 0 Hz first.
pub type Spectra = [Vec<Complex32>];

/// The transforms for sequences of one length.
pub struct Band {
    pub length: usize,
    /// Over one band, with two or more points for each root.
    pub over_roots: Transform,
    /// Over two bands, with eight or more points for each lag.
    over_lags: Transform,
    /// Over one band, with one point for each lag.
    over_paths: Transform,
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

/// A match with all of its paths.
pub struct Paths {
    /// The likeliest first bin, and those that are not ruled out.
    pub first: i64,
    pub firsts: RangeInclusive<i64>,
    /// Each one's whole lags after the match's, and its share of the strongest one's power.
    pub lags: Vec<(i64, f32)>,
}

/// The inverse modulo the prime L, which every value but a multiple of L has.
pub fn inverse(value: i64, length: usize) -> Option<u32> {
    (1..length as u32).find(|&other| (i64::from(other) * value).rem_euclid(length as i64) == 1)
}

/// The value nearest to 0 that is the same modulo L.
pub fn centred(value: f64, length: usize) -> f64 {
    let half = length as f64 / 2.0;
    (value + half).rem_euclid(length as f64) - half
}

pub fn phasor(cycles: f64) -> Complex32 {
    Complex32::cis((TAU * cycles.fract()) as f32)
}

/// Where a bin, counted from 0 Hz, lies in a spectrum.
pub fn index(spectrum: &[Complex32], bin: i64) -> usize {
    bin.rem_euclid(spectrum.len() as i64) as usize
}

/// The position of the highest of some points of a cyclic curve, refined by a parabola.
pub fn peak(curve: &[f32], points: impl Iterator<Item = i64>) -> f64 {
    // A division for each point would take longer than the transform that made the curve.
    let len = curve.len() as i64;
    let at = |i: i64| curve[if (0..len).contains(&i) { i } else { i.rem_euclid(len) } as usize];
    let top = points.map(|i| (i, at(i))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |top| top.0);
    let [before, middle, after] = [-1, 0, 1].map(|step| f64::from(at(top + step)).sqrt());
    let bend = 2.0 * middle - before - after;
    top as f64 + if bend > 0.0 { ((after - before) / (2.0 * bend)).clamp(-0.5, 0.5) } else { 0.0 }
}

pub fn median(mut values: Vec<f32>) -> f32 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}

/// The power above which a bin holds a tone: nine times the upper quartile.
pub fn tone_limit(powers: impl Iterator<Item = f32>) -> f32 {
    let mut powers = Vec::from_iter(powers);
    let quartile = powers.len() * 3 / 4;
    9.0 * *powers.select_nth_unstable_by(quartile, f32::total_cmp).1
}

/// Limits magnitudes, so that a tone counts for little.
fn tame(bins: &mut [Complex32]) {
    let limit = tone_limit(bins.iter().map(Complex32::norm_sqr));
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

fn highest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

/// Up to two bands of bins, divided by a root. That leaves a tone for each path, on exactly the
/// L bins that the preamble takes. A tone's frequency is the delay, and its edges are the band's.
struct Tones {
    length: usize,
    lowest: i64,
    spectra: Vec<Vec<Complex32>>,
}

impl Tones {
    /// The energy of each bin.
    fn energies(&self) -> Vec<f64> {
        let of_bin = |i| {
            self.spectra
                .iter()
                .map(|tone: &Vec<Complex32>| tone[i])
                .map(|z: Complex32| f64::from(z.norm_sqr()))
                .sum()
        };
        (0..self.spectra[0].len()).map(of_bin).collect()
    }

    /// For each first bin, the energy that paths explain. They must be whole lags apart.
    fn explained(&self, lags: impl Iterator<Item = f64>) -> Vec<f64> {
        let (length, width) = (self.length, self.spectra[0].len());
        let mut explained = vec![0.0; width - length + 1];
        for lag in lags {
            let turns = Vec::from_iter((0..width).map(|i| phasor(lag * i as f64 / length as f64)));
            for tone in &self.spectra {
                let flat =
                    Vec::from_iter(tone.iter().zip(&turns).map(|(value, turn)| value * turn));
                for (all, sum) in explained.iter_mut().zip(sliding_sums(&flat, length)) {
                    *all += f64::from(sum.norm_sqr()) / length as f64;
                }
            }
        }
        explained
    }

    /// The power over delay of the bins from one on, as many as the transform takes.
    fn profile(&self, transform: &Transform, first: i64, lag: f64) -> Vec<f32> {
        let mut profile = vec![0.0; transform.len()];
        for tone in &self.spectra {
            let mut lags = tone[(first - self.lowest) as usize..].to_vec();
            if lag != 0.0 {
                let step = lag / self.length as f64;
                (0..).zip(&mut lags).for_each(|(i, value)| *value *= phasor(step * f64::from(i)));
            }
            lags.resize(transform.len(), Complex32::ZERO);
            transform.process(&mut lags);
            profile.iter_mut().zip(lags).for_each(|(sum, lag)| *sum += lag.norm_sqr());
        }
        profile
    }
}

impl Band {
    pub fn new(length: usize) -> Result<Self> {
        Ok(Self {
            length,
            over_roots: fft::fast((2 * length).next_power_of_two(), Forward),
            over_lags: fft::fast((8 * length).next_power_of_two(), Inverse),
            over_paths: fft::fast(length, Inverse),
            sequences: ZadoffChu::new(length, Backend::best())?,
        })
    }

    /// The spectrum of a root, of magnitude 1, as a function of any bin.
    pub fn root(&self, u: u32) -> impl Fn(i64) -> Complex32 + use<> {
        let length = self.length;
        let mut values = vec![Complex32::ZERO; length];
        self.sequences.spectrum(u, 0, &mut values).expect("u is from 1 to L - 1");
        let scale = (length as f32).sqrt().recip();
        move |bin| values[bin.rem_euclid(length as i64) as usize] * scale
    }

    /// The cyclic shift, less the delay, of a sequence with a match's lag that starts at a bin.
    pub fn shift(&self, u: u32, lag: f64, first: i64) -> f64 {
        // Starting the sequence one bin higher is the same as delaying it by 1/u lags, modulo L.
        let lags_per_bin = i64::from(inverse(u.into(), self.length).unwrap_or(0));
        // A little below 0 is 0 with an error, and not the last shift.
        (1.0 - lag + (first * lags_per_bin) as f64).rem_euclid(self.length as f64) - 1.0
    }

    fn tones(&self, spectra: &Spectra, u: u32, near: i64) -> Tones {
        let (length, root) = (self.length, self.root(u));
        let width = (2 * length).min(spectra[0].len());
        let lowest = near - (width - length) as i64 / 2;
        let divided = |spectrum: &Vec<Complex32>| {
            let bins = lowest..lowest + width as i64;
            let mut tone =
                Vec::from_iter(bins.map(|bin| spectrum[index(spectrum, bin)] * root(bin).conj()));
            tame(&mut tone);
            tone
        };
        Tones { length, lowest, spectra: spectra.iter().map(divided).collect() }
    }

    /// Looks for a root's strongest path within half a band of a first bin.
    pub fn locate(&self, spectra: &Spectra, u: u32, near: i64) -> Match {
        let (length, tones) = (self.length, self.tones(spectra, u, near));
        let profile = tones.profile(&self.over_lags, tones.lowest, 0.0);
        let lag = peak(&profile, 0..profile.len() as i64) * length as f64 / profile.len() as f64;
        let explained = tones.explained([lag].into_iter());
        let best = highest(&explained);
        let energy = tones.energies()[best..][..length].iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Match { first: tones.lowest + best as i64, lag, share: explained[best] / energy }
    }

    /// Finds a match's other paths, and its edges from all of them. One path alone would
    /// leave out the bins at an edge in which the others outweigh it.
    pub fn paths(&self, spectra: &Spectra, u: u32, found: &Match) -> Paths {
        let (length, count) = (self.length, spectra.len() as f64);
        let tones = self.tones(spectra, u, found.first);
        let profile = tones.profile(&self.over_paths, found.first, found.lag);
        let noise = median(profile.clone()) * (1.0 + 8.0 / count.sqrt() as f32);
        let is_path = |&lag: &usize| lag == 0 || profile[lag] > noise.max(LEAST_PATH * profile[0]);
        let path =
            |lag: usize| (centred(lag as f64, length).round() as i64, profile[lag] / profile[0]);
        let mut lags = Vec::from_iter((0..length).filter(is_path).map(path));
        lags.sort_by(|a, b| b.1.total_cmp(&a.1));
        lags.truncate(MAX_PATHS);

        let explained = tones.explained(lags.iter().map(|path| found.lag + path.0 as f64));
        let (best, bins) = (highest(&explained), tones.energies());
        let energies = Vec::from_iter(sliding_sums(&bins, length));
        let rest = (energies[best] - explained[best]).max(0.0) + MODEL_ERROR * explained[best];
        // A signal beside the band could pass for more of it.
        let beside = [&bins[best.saturating_sub(length / 8)..best], &bins[best + length..]]
            .map(|side| side.iter().take(length / 8).sum::<f64>() / (length / 8) as f64);
        let noise = (rest / length as f64).max(beside[0]).max(beside[1]) / count;
        let is_possible = |&first: &usize| {
            let limit =
                if energies[first] >= energies[best] { RULED_OUT_BY_PHASE } else { RULED_OUT };
            explained[best] - explained[first] <= limit * noise
        };
        let possible = || (0..explained.len()).filter(is_possible);
        let bin = |first: Option<usize>| tones.lowest + first.unwrap_or(best) as i64;
        Paths {
            first: bin(None),
            firsts: bin(possible().next())..=bin(possible().next_back()),
            lags,
        }
    }

    /// Whether so many spectra of noise or data could hardly match as well.
    pub fn is_convincing(&self, found: &Match, spectra: usize) -> bool {
        let by_chance = (32.0 / spectra as f64 + 3.0) / self.length as f64;
        found.share > by_chance.max(0.1)
    }
}
