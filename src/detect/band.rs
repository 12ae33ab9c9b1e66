//! The subcarriers in use, and the blanking of tones among them.

use crate::{
    kernel::{
        peaks, pointwise,
        projection::{Kappa, Pair},
    },
    simd::{Aligned, Isa, MAX_WIDTH, padded_floats},
};

/// Tones with less than this share of a port's energy cost under 0.25 dB, and are left alone.
const HARMFUL: f32 = 0.05;

/// Σw, Σκ·w and Σκ²·w over the subcarriers, where w is a signal's power on each.
#[derive(Clone, Copy, Default)]
pub(super) struct Norms(pub [f32; 3]);

impl Norms {
    /// The `[a, b]` that fit best, from a port's correlations.
    pub fn fit(self) -> impl Fn(Pair) -> Pair {
        let [n0, n1, n2] = self.0;
        let (centre, per_n0) = (n1 / n0, n0.recip());
        let per_spread = (n2 - n1 * centre).recip();
        move |[plain, sloped]| {
            let b = (sloped - plain * centre) * per_spread;
            [plain * per_n0 - b * centre, b]
        }
    }

    /// The energy of (a + b·κ)·s.
    pub fn energy(self, [a, b]: Pair) -> f32 {
        let [n0, n1, n2] = self.0;
        // Scaled first, since a may be tiny where s is large.
        (a * n0 * a.conj() + a * (2.0 * n1) * b.conj() + b * n2 * b.conj()).re
    }
}

/// What [`Band::find_tones`] saw.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tones {
    None,
    /// They lie close together, so they are interference.
    Narrow,
    /// They are scattered. Several users at the same delay make such a comb too.
    Scattered,
}

#[derive(Clone)]
pub(super) struct Band {
    length: usize,
    /// The subcarriers that are not blanked.
    pub live: usize,
    /// Of a signal with magnitude 1 on those.
    pub norms: Norms,
    /// 1 on those, and 0 on the others and on the padding.
    mask: Aligned,
    pub kappa: Kappa,
    /// Each subcarrier's whitened power, which totals 1/`live` per port. The caller writes it before [`find_tones`](Self::find_tones).
    pub power: Aligned,
    /// Subcarriers above this power are tones.
    bar: f32,
    median: f32,
}

impl Band {
    pub fn new(max_length: usize) -> Self {
        let values = || Aligned::zeroed(max_length);
        Self {
            length: 0,
            live: 0,
            norms: Norms::default(),
            mask: values(),
            kappa: Kappa::default(),
            power: values(),
            bar: 0.0,
            median: 0.0,
        }
    }

    /// Opens all of `length` subcarriers.
    pub fn reset(&mut self, length: usize) {
        if (self.length, self.live) == (length, length) {
            return;
        }
        self.kappa = Kappa::new(length);
        self.mask[..length].fill(1.0);
        self.mask[length..].fill(0.0);
        let len = length as f32;
        (self.length, self.live, self.norms) =
            (length, length, Norms([len, 0.0, (len - len.recip()) / 12.0]));
    }

    /// Zeroes the blanked subcarriers and the padding of a signal.
    pub fn apply(&self, isa: Isa, signal: &mut [f32]) {
        let first = if self.is_whole() { self.length / MAX_WIDTH * MAX_WIDTH } else { 0 };
        pointwise::weigh(isa, &self.mask[first..signal.len() / 2], &mut signal[2 * first..]);
    }

    pub fn is_whole(&self) -> bool {
        self.live == self.length
    }

    /// Whether the greatest of the subcarriers' powers, beside their total, calls for a closer look.
    pub fn may_hold_tones(&self, ports: usize, [greatest, total]: [f32; 2]) -> bool {
        // The median of noise lies this far below its mean.
        let median = total / self.live as f32 * (1.0 - 0.31 / ports as f32);
        greatest > tone_ratio(ports) * median && total * self.live as f32 >= HARMFUL
    }

    /// Whether the power varies from one subcarrier to the next as noise does, given its
    /// total. A preamble is flat, so it shows here once it has 40% of a single port's energy.
    pub fn is_noise_like(&self, isa: Isa, ports: usize, total: f32) -> bool {
        let (count, mean) = (self.length / 16 * 16, total / self.length as f32);
        let of_noise = count as f32 * 2.0 * mean * mean / ports as f32;
        self.is_whole() && pointwise::roughness(isa, &self.power, count) > 0.85 * of_noise
    }

    /// Looks for subcarriers far above the median. More than `room` of them are not tones.
    pub fn find_tones(&mut self, isa: Isa, ports: usize, room: usize) -> Tones {
        let power = &self.power[..padded_floats(self.length) / 2];
        self.median = peaks::nth_greatest(isa, power, self.live / 2);
        self.bar = tone_ratio(ports) * self.median;
        let (count, sum) = peaks::tally_above(isa, power, self.bar);
        if count > room || sum * (self.live as f32) < HARMFUL {
            return Tones::None;
        }
        let is_tone = |power: &f32| *power > self.bar;
        match (power.iter().position(is_tone), power.iter().rposition(is_tone)) {
            (Some(first), Some(last)) if last - first <= self.length / 4 => Tones::Narrow,
            (Some(_), _) => Tones::Scattered,
            (None, _) => Tones::None,
        }
    }

    /// Blanks the tones that were found and, as far as `room` allows, their skirts:
    /// a tone between subcarriers leaks more energy below the bar than the noise has.
    pub fn blank(&mut self, room: usize) {
        let (length, least) = (self.length, self.live - room);
        for k in 0..length {
            if self.power[k] > self.bar {
                self.close(k);
            }
        }
        let skirt = self.median + (self.bar - self.median) / 8.0;
        let mut widen = |k: usize, beside: usize| {
            if self.mask[beside] == 0.0 && self.power[k] > skirt && self.live > least {
                self.close(k);
            }
        };
        (1..length).for_each(|k| widen(k, k - 1));
        (1..length).rev().for_each(|k| widen(k - 1, k));
    }

    fn close(&mut self, k: usize) {
        if self.mask[k] != 0.0 {
            let ([count, first, second], kappa) = (self.norms.0, self.kappa.at(k));
            self.norms = Norms([count - 1.0, first - kappa, second - kappa * kappa]);
            self.mask[k] = 0.0;
            self.live -= 1;
        }
    }
}

/// How far above the median a subcarrier must be. Noise gets there about once in a million.
fn tone_ratio(ports: usize) -> f32 {
    let ports = ports as f32;
    // 1 + 20 / ports^0.75, without a call to `powf`.
    1.0 + 20.0 * ports.sqrt().sqrt() / ports
}
