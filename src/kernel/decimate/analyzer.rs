//! From N samples to a band of their bins.

use num_complex::{Complex32, Complex64};
use rustfft::FftDirection;

use super::{
    Phasors, Sample,
    decimator::Decimator,
    design::Design,
    full::Full,
    phasor,
    phasors::turning,
    pruned::{MAX_LEAD, Pruned},
    rotate,
    sample::convert,
};
use crate::{
    simd::{Isa, MAX_WIDTH},
    spec::MAX_REPETITIONS,
};

/// Adjacent bins of an N-point DFT, which may start between two whole bins.
pub(crate) struct Analyzer {
    isa: Isa,
    count: usize,
    gain: f64,
    route: Route,
    /// The route's lead, then the band, padded to whole vectors.
    bins: Box<[Complex32]>,
    first: f64,
    delay: f64,
    /// The phase at which each repetition starts.
    turns: [Complex64; MAX_REPETITIONS],
}

enum Route {
    Filtered(Decimator, Pruned),
    Direct(Pruned),
    /// For a size that suits neither, with room for the bins, and their weights.
    Full(Full, Box<[Complex32]>, Phasors),
}

impl Route {
    /// The choice is the same on every back end, so that they let the same aliases through.
    fn cheapest(isa: Isa, size: usize, count: usize, leakage: f64) -> Self {
        let direct = Pruned::cost(size);
        let filtered = Design::all(size, count, leakage)
            .filter_map(|d| Some((d, Decimator::cost(&d)? + Pruned::cost(d.blocks())?)))
            .filter(|&(_, cost)| direct.is_none_or(|direct| cost < direct))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        match (filtered, direct) {
            (Some((design, _)), _) => Self::Filtered(
                Decimator::new(isa, design),
                Pruned::new(isa, design.blocks(), count),
            ),
            (None, Some(_)) => Self::Direct(Pruned::new(isa, size, count)),
            (None, None) => Self::Full(
                Full::new(isa, FftDirection::Forward, size),
                vec![Complex32::ONE; count].into(),
                Phasors::new(count),
            ),
        }
    }

    fn lead(&self) -> usize {
        match self {
            Self::Filtered(_, pruned) | Self::Direct(pruned) => pruned.lead(),
            Self::Full(..) => 0,
        }
    }
}

impl Analyzer {
    /// Plans for `count` of `size` bins, at least 16. No alias is stronger than `leakage` times
    /// its source.
    pub fn new(isa: Isa, size: usize, count: usize, leakage: f64, gain: f64) -> Self {
        Self {
            isa,
            count,
            gain,
            route: Route::cheapest(isa, size, count, leakage),
            bins: vec![Complex32::ONE; (count + MAX_LEAD).next_multiple_of(MAX_WIDTH)].into(),
            first: f64::NAN,
            delay: f64::NAN,
            turns: [Complex64::ONE; MAX_REPETITIONS],
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Selects the bins from `first` up, for windows that begin `delay` periods after time 0.
    /// Selecting the same again costs nothing.
    pub fn tune(&mut self, first: f64, delay: f64) {
        if (self.first, self.delay) == (first, delay) {
            return;
        }
        if self.first != first {
            self.turns = std::array::from_fn(|repetition| phasor(-first * repetition as f64));
            match &mut self.route {
                Route::Filtered(filter, pruned) => {
                    filter.tune(first);
                    pruned.tune(first);
                }
                Route::Direct(pruned) => pruned.tune(first),
                Route::Full(full, ..) => full.tune(first),
            }
        }
        (self.first, self.delay) = (first, delay);
        let ramp = turning(-first * delay, -delay).take(self.count).map(|turn| turn * self.gain);
        match &mut self.route {
            Route::Filtered(filter, pruned) => {
                pruned.set_weights(ramp.zip(filter.equalizer(first)).map(|(a, b)| a * b), false);
            }
            Route::Direct(pruned) => pruned.set_weights(ramp, true),
            Route::Full(_, _, weights) => weights.fill(ramp),
        }
    }

    /// `bins[k] = gain·Σ samples[n]·exp(-j2π·(first + k)·(n / N + delay + repetition))`
    ///
    /// Gives `None` unless all are finite. Every sample reaches every bin, so that also tells
    /// whether the samples were.
    pub fn analyze<S: Sample>(&mut self, samples: &[S], repetition: usize) -> Option<&[Complex32]> {
        let turn = self.turns[repetition];
        let bins = &mut self.bins;
        let is_finite = match &mut self.route {
            Route::Filtered(filter, pruned) => {
                filter.decimate(samples, pruned.rows_mut());
                pruned.enter_rows(turn);
                pruned.finish(bins)
            }
            Route::Direct(pruned) => {
                pruned.enter(samples, turn);
                pruned.finish(bins)
            }
            Route::Full(full, plain, weights) => {
                convert(self.isa, samples, full.samples_mut());
                full.analyze(plain);
                rotate(self.isa, plain, weights, turn, bins)
            }
        };
        is_finite.then_some(&self.bins[self.route.lead()..][..self.count])
    }
}
