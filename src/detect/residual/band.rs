//! The subcarriers in use, and the blanking of tones among them.

use crate::{
    detect::tuning::{HARMFUL_TONES, NOISE_LIKE},
    kernel::{peaks, pointwise},
    simd::{Aligned, Isa, MAX_WIDTH, padded_floats},
};

/// What [`Band::find_tones`] saw.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::detect) enum Tones {
    None,
    /// They lie close together, so they are interference.
    Narrow,
    /// They are scattered. Several users at the same delay make such a comb too.
    Scattered,
}

#[derive(Clone)]
pub(in crate::detect) struct Band {
    pub(super) length: usize,
    /// The subcarriers that are not blanked.
    pub live: usize,
    /// 1 on those, and 0 on the others and on the padding.
    pub mask: Aligned,
    /// Each subcarrier's whitened power, which totals 1/`live` per port. The caller writes it
    /// before [`find_tones`](Self::find_tones).
    pub power: Aligned,
    /// Subcarriers above this power are tones.
    bar: f32,
    median: f32,
}

impl Band {
    pub fn new(max_length: usize) -> Self {
        let values = || Aligned::zeroed(max_length);
        Self { length: 0, live: 0, mask: values(), power: values(), bar: 0.0, median: 0.0 }
    }

    /// Opens all of `length` subcarriers.
    pub fn reset(&mut self, length: usize) {
        if (self.length, self.live) == (length, length) {
            return;
        }
        self.mask[..length].fill(1.0);
        self.mask[length..].fill(0.0);
        (self.length, self.live) = (length, length);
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
        let median = total / self.live as f32 * median_share(ports);
        greatest > tone_ratio(ports) * median && total * self.live as f32 >= HARMFUL_TONES
    }

    /// Whether the power varies from one subcarrier to the next as noise does, given its
    /// total. A preamble is flat, so it shows here once it has 40% of a single port's energy.
    pub fn is_noise_like(&self, isa: Isa, ports: usize, total: f32) -> bool {
        let (count, mean) = (self.length / 16 * 16, total / self.length as f32);
        let of_noise = count as f32 * 2.0 * mean * mean / ports as f32;
        self.is_whole()
            && pointwise::roughness(isa, &self.power, count)
                > NOISE_LIKE[usize::from(ports > 1)] * of_noise
    }

    /// The share of the power that is noise, and not tones or their skirts. Each subcarrier's is a
    /// sum of this many `terms`.
    pub fn broad_share(&self, isa: Isa, terms: usize) -> f32 {
        let power = &self.power[..padded_floats(self.length) / 2];
        let mean = peaks::tally_above(isa, power, 0.0).1 / self.live as f32;
        if peaks::tally_above(isa, power, tone_ratio(terms) * mean).0 == 0 {
            return 1.0;
        }
        (peaks::nth_greatest(isa, power, self.live / 2) / (median_share(terms) * mean))
            .clamp(1e-9, 1.0)
    }

    /// Looks for subcarriers far above the median. More than `room` of them are not tones.
    pub fn find_tones(&mut self, isa: Isa, ports: usize, room: usize) -> Tones {
        let power = &self.power[..padded_floats(self.length) / 2];
        self.median = peaks::nth_greatest(isa, power, self.live / 2);
        self.bar = tone_ratio(ports) * self.median;
        let (count, sum) = peaks::tally_above(isa, power, self.bar);
        if count > room || sum * (self.live as f32) < HARMFUL_TONES {
            return Tones::None;
        }
        // What leaks in from beside the band lies at both its edges, so the band is a circle.
        let mut tones = (0..self.length).filter(|&k| power[k] > self.bar);
        let Some(first) = tones.next() else { return Tones::None };
        let (last, gap) = tones.fold((first, 0), |(last, gap), k| (k, gap.max(k - last)));
        let gap = gap.max(first + self.length - last);
        if self.length - gap <= self.length / 4 { Tones::Narrow } else { Tones::Scattered }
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
            self.mask[k] = 0.0;
            self.live -= 1;
        }
    }
}

/// The median of noise over its mean, when it is summed over some ports.
fn median_share(ports: usize) -> f32 {
    1.0 - 0.31 / ports as f32
}

/// How far above the median a subcarrier must be. Noise gets there about once in a million.
fn tone_ratio(ports: usize) -> f32 {
    let ports = ports as f32;
    // 1 + 20 / ports^0.75, without a call to `powf`.
    1.0 + 20.0 * ports.sqrt().sqrt() / ports
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Backend;

    fn with_tones(tones: &[usize]) -> (Band, Tones) {
        let mut band = Band::new(139);
        band.reset(139);
        band.power[..139].fill(1e-5);
        tones.iter().for_each(|&k| band.power[k] = 1e-3);
        let found = band.find_tones(Isa::new(Backend::best()).unwrap(), 1, 30);
        (band, found)
    }

    #[test]
    fn tones_are_narrow_within_a_quarter_of_the_circle() {
        assert!(with_tones(&[]).1 == Tones::None);
        assert!(with_tones(&[10, 44]).1 == Tones::Narrow);
        assert!(with_tones(&[10, 45]).1 == Tones::Scattered);
        assert!(with_tones(&[0, 1, 138]).1 == Tones::Narrow);
    }

    #[test]
    fn the_broad_share_leaves_out_tones() {
        let isa = Isa::new(Backend::best()).unwrap();
        assert_eq!(with_tones(&[]).0.broad_share(isa, 31), 1.0);
        let share = with_tones(&[7]).0.broad_share(isa, 31);
        assert!((share * 0.99 * 238.0 / 139.0 - 1.0).abs() < 0.003, "{share}");
    }

    #[test]
    fn a_tone_is_blanked_with_its_skirt_alone() {
        let (mut band, _) = with_tones(&[50]);
        (band.power[51], band.power[90]) = (5e-5, 5e-5);
        band.blank(30);
        assert_eq!((0..139).filter(|&k| band.mask[k] == 0.0).collect::<Vec<_>>(), [50, 51]);
        assert_eq!(band.live, 137);
    }

    #[test]
    fn blanking_keeps_to_its_room() {
        assert!(with_tones(&Vec::from_iter(0..30)).1 == Tones::Narrow);
        assert!(with_tones(&Vec::from_iter(0..31)).1 == Tones::None);
        let (mut band, _) = with_tones(&[50]);
        band.power[51..70].fill(5e-5);
        band.blank(5);
        assert_eq!(band.live, 134);
    }
}
