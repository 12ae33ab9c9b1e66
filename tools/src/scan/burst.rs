//! A preamble in time samples, and how sure its edges are.

use std::ops::RangeInclusive;

use super::{band::inverse, grid::Form};

/// A burst this much weaker than another at the same time is taken for the radio's image of it.
const IMAGE_RATIO: f64 = 300.0;

/// What a burst leaves unexplained may be so many times the noise beside it, and this share of it.
/// More means that it is no such preamble, and only resembles one.
const REST_OVER_NOISE: f64 = 2.0;
const REST_OF_BURST: f64 = 0.7;

#[derive(Clone)]
pub struct Burst {
    pub form: Form,
    /// The samples of its prefix, and of all of it.
    pub prefix: usize,
    pub duration: usize,
    /// The likeliest sample at which the prefix ends, and those that are not ruled out.
    pub body: i64,
    pub bodies: RangeInclusive<f64>,
    pub u: u32,
    /// The likeliest first subcarrier from 0 Hz, and those that are not ruled out.
    pub first: i64,
    pub firsts: RangeInclusive<i64>,
    /// The rest of its frequency, within half a subcarrier.
    pub offset: f64,
    /// The cyclic shift, if `body` and `first` are exact. Each lag of error in time moves it by one.
    pub shift: f64,
    /// The mean power of its samples.
    pub power: f64,
    /// That of all in its band but tones, and of the bursts on other roots in its occasion.
    pub band_power: f64,
    pub company: f64,
    /// The usual power of a subcarrier outside its band, unless there are too few.
    pub floor: Option<f64>,
    /// The share of the band's energy that its strongest path explains, with the repetitions summed.
    pub correlation: f64,
    /// The energy that the fit in time explains, by which sightings of one burst are ranked.
    pub energy: f64,
}

impl Burst {
    /// The sample at which the prefix begins.
    pub fn start(&self) -> i64 {
        self.body - self.prefix as i64
    }

    /// Whether preambles of so much power leave little but noise in its band.
    pub fn is_explained(&self, power: f64) -> bool {
        let explained = power + self.company;
        let noise = self.floor.map(|floor| floor * self.form.length as f64);
        noise.is_none_or(|noise| {
            self.band_power - explained <= REST_OVER_NOISE * noise + REST_OF_BURST * explained
        })
    }

    /// Whether another burst has another root, and could be in the same occasion.
    fn shares_occasion(&self, other: &Self) -> bool {
        self.u != other.u
            && self.form == other.form
            && (self.body - other.body).abs() <= self.prefix as i64
            && self.firsts.start().max(other.firsts.start())
                - self.firsts.end().min(other.firsts.end())
                < self.form.length as i64 / 16
    }

    /// The cyclic shift if the sequence starts at another subcarrier.
    pub fn shift_at(&self, first: i64) -> f64 {
        let lags_per_bin = i64::from(inverse(self.u.into(), self.form.length).unwrap_or(0));
        self.shift + ((first - self.first) * lags_per_bin) as f64
    }

    /// As it would be with I and Q swapped: mirrored in frequency, on the conjugate root.
    pub fn mirrored(&self) -> Self {
        let length = self.form.length;
        let (u, mirror) = (length as u32 - self.u, |first: i64| 1 - length as i64 - first);
        Self {
            u,
            first: mirror(self.first),
            firsts: mirror(*self.firsts.end())..=mirror(*self.firsts.start()),
            offset: -self.offset,
            // Mirroring puts the sequence's first value last, which is a move of one bin.
            shift: self.shift + f64::from(inverse(u.into(), length).unwrap_or(0)),
            ..self.clone()
        }
    }
}

/// Drops second sightings of a burst, and what is only a strong burst's edge or image.
/// The rest come in order of time.
pub fn without_echoes(mut bursts: Vec<Burst>) -> Vec<Burst> {
    let explains = |strong: &Burst, weak: &Burst| {
        let end = |burst: &Burst| burst.start() + burst.duration as i64;
        let common = end(strong).min(end(weak)) - strong.start().max(weak.start());
        let (length, bins) = (strong.form.length as i64, (strong.first - weak.first).abs());
        // A band that has a tenth of its bins in common with a burst's can already match.
        let overlaps = bins < length * 15 / 16;
        common > strong.duration.min(weak.duration) as i64 / 4
            && (overlaps && !strong.shares_occasion(weak)
                || strong.power > IMAGE_RATIO * weak.power)
    };
    bursts.sort_by(|a, b| b.energy.total_cmp(&a.energy));
    let mut kept = Vec::<Burst>::new();
    for burst in bursts {
        if !kept.iter().any(|strong| explains(strong, &burst)) {
            kept.push(burst);
        }
    }
    for at in 0..kept.len() {
        let others = kept.iter().filter(|other| kept[at].shares_occasion(other));
        kept[at].company = others.map(|other| other.power).sum();
    }
    kept.sort_by_key(|burst| (burst.start(), burst.first));
    kept
}
