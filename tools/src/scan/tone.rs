//! A burst's frequency, format and edges in time, given one period of it.

use std::{f64::consts::TAU, ops::Range};

use nrprach::{Complex32, fft};
use rustfft::{FftDirection::Forward, num_complex::Complex64};

use super::{
    band::{index, peak, sliding_sums},
    grid::{Grid, Shape},
    samples::Segment,
};

/// A burst has another format if the expected ones explain less than this share of what that does.
/// Fading can hide a part of a burst but adds none, so a shorter format needs more.
const LONGER_FORMAT: f64 = 0.88;
const SHORTER_FORMAT: f64 = 0.7;

/// One way in which a preamble can lie in time.
#[derive(Clone, Copy)]
pub struct Extent {
    pub body: i64,
    pub shape: Shape,
    pub energy: f64,
}

/// Samples times a template. A preamble becomes a slow tone that lasts as long as it does.
pub struct Tone {
    first: i64,
    /// The samples of each value.
    group: usize,
    period: usize,
    values: Vec<Complex32>,
    weights: Vec<f64>,
}

impl Tone {
    /// `bins` are the template's from a first one on. Its period starts at the sample `anchor`.
    pub fn new(
        grid: &Grid,
        segment: &Segment,
        anchor: i64,
        first: i64,
        bins: impl Iterator<Item = Complex32>,
    ) -> Self {
        let period = grid.period;
        let mut template = vec![Complex32::ZERO; period];
        for (bin, value) in (first..).zip(bins) {
            let at = index(&template, bin);
            template[at] = value;
        }
        grid.inverse.process(&mut template);
        let group = (period / grid.form.length / 4).max(1);
        let lead = grid.longest().next_multiple_of(period);
        let (first, mut cycle) = (anchor - lead as i64, template.iter().cycle());
        let samples = segment.get(first, lead + grid.longest() + grid.windows * period);
        let products = samples.chunks_exact(group).map(|chunk| {
            chunk.iter().zip(&mut cycle).fold((Complex32::ZERO, 0.0), |(sum, weight), (x, t)| {
                (sum + x * t.conj(), weight + f64::from(t.norm_sqr()))
            })
        });
        let (values, weights) = products.unzip();
        Self { first, group, period, values, weights }
    }

    /// Its frequency over some samples, in subcarriers, within 0.7 of a guess.
    pub fn frequency(&self, samples: Range<i64>, guess: f64) -> f64 {
        let at = |sample: i64| {
            ((sample - self.first).max(0) as usize / self.group).min(self.values.len())
        };
        let values = &self.values[at(samples.start)..at(samples.end)];
        // The tone is within a subcarrier of 0, so sixteen points per period are plenty.
        let coarse = (self.period / self.group / 16).max(1);
        let mut spectrum: Vec<Complex32> =
            values.chunks(coarse).map(|chunk| chunk.iter().sum()).collect();
        spectrum.resize((8 * spectrum.len()).next_power_of_two(), Complex32::ZERO);
        fft::fast(spectrum.len(), Forward).process(&mut spectrum);
        let per_subcarrier = (spectrum.len() * coarse * self.group) as f64 / self.period as f64;
        let [lowest, highest] = [-0.7, 0.7].map(|reach| ((guess + reach) * per_subcarrier) as i64);
        let scale = ((values.len() * self.group) as f32).recip();
        let power = Vec::from_iter(spectrum.iter().map(|bin| (bin * scale).norm_sqr()));
        peak(&power, lowest..=highest) / per_subcarrier
    }

    /// The likeliest extent, and the bodies of its format that explain up to `margin` less.
    /// An extent must hold the sample `within`.
    pub fn extent(
        &self,
        grid: &Grid,
        segment: &Segment,
        offset: f64,
        within: i64,
        margin: f64,
    ) -> Option<(Extent, [i64; 2])> {
        let step = Complex64::cis(-TAU * offset * self.group as f64 / self.period as f64);
        let mut turn = Complex64::ONE;
        let flat = self.values.iter().map(|value| {
            turn *= step;
            Complex64::new(value.re.into(), value.im.into()) * turn
        });
        let flat = &Vec::from_iter(flat);
        let extents = |shape: Shape| {
            let width = (shape.duration + self.group / 2) / self.group;
            let at = |sample: i64| (sample - self.first).max(0) as usize / self.group;
            let from = at(within - shape.duration as i64).min(flat.len() - width);
            let span = from..(at(within) + width).clamp(from + width, flat.len());
            let sums = sliding_sums(&flat[span.clone()], width)
                .zip(sliding_sums(&self.weights[span], width));
            (from..).zip(sums).map(move |(at, (sum, weight))| Extent {
                body: self.first + (at * self.group + shape.prefix) as i64,
                shape,
                energy: sum.norm_sqr() / weight,
            })
        };
        let best = |is_expected: bool| {
            let shapes = grid.shapes.iter().filter(|shape| shape.is_expected == is_expected);
            shapes.flat_map(|&shape| extents(shape)).max_by(|a, b| a.energy.total_cmp(&b.energy))
        };
        let expected = best(true)?;
        let is_better = |other: &Extent| {
            let missing = expected.shape.duration as i64 - other.shape.duration as i64;
            let start = other.body - other.shape.prefix as i64;
            // What a recording's ends have cut off says nothing of the format.
            let is_whole = start > self.period as i64 / 4
                && start + (other.shape.duration + self.period / 4) as i64 <= segment.end;
            match missing > 0 {
                true => is_whole && expected.energy < SHORTER_FORMAT * other.energy,
                false => expected.energy < LONGER_FORMAT * other.energy,
            }
        };
        let chosen = best(false)
            .filter(|other| is_better(other) && other.energy - expected.energy > 2.0 * margin)
            .unwrap_or(expected);
        let repetitions = chosen.shape.format.repetitions();
        let alike = grid.shapes.iter().filter(|shape| {
            shape.is_expected == chosen.shape.is_expected
                && shape.format.repetitions() == repetitions
        });
        let possible = alike
            .flat_map(|&shape| extents(shape))
            .filter(|other| other.energy >= chosen.energy - margin);
        Some((
            chosen,
            possible.fold([chosen.body; 2], |[low, high], e| [low.min(e.body), high.max(e.body)]),
        ))
    }
}
