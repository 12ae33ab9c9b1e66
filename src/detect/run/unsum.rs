//! Leaving the sum of the repetitions, when it loses a phone that is far off frequency.

use super::Run;
use crate::detect::{
    report::Truncation,
    samples::Symbols,
    tuning::{LOST_IN_THE_SUM, NARROW_SHARE},
};

impl Run<'_, '_> {
    /// Whether the differences between repetitions hold more than the noise and the arrivals
    /// explain. Finds the arrivals' offsets on the way.
    pub(super) fn sum_loses_someone(&mut self, symbols: &Symbols<'_>) -> bool {
        self.split(symbols);
        let splits = &self.outcome.splits;
        if splits.is_empty() {
            return false;
        }
        let explained = self.fit.fit_slopes(splits, self.site);
        let (residual, dimensions) = (&*self.site.residual, self.fit.dimensions(self.site));
        // The sum of two keeps half of a preamble that is a quarter of a subcarrier off.
        let most = splits.iter().map(|split| split.differences).max().unwrap_or(0);
        if most < 2 {
            return false;
        }
        let Some(explained) = explained else { return true };
        if self.site.pulses.share > 0.0 {
            return false;
        }
        let differences = residual.pool(|p| {
            let energy = residual.energies[splits.len() + p] + splits[p].curved;
            energy / splits[p].differences.max(1) as f32
        });
        // A fit in a crowd takes more than its share of the noise.
        let overfit = self.fit.arrivals.used as f32 / dimensions as f32;
        let ratio = self.least_ratio(dimensions) + overfit;
        let noise = self.fit.noise(self.site) * residual.band.live as f32;
        let exceeds = |share: f32| share * differences - explained / most as f32 > ratio * noise;
        let [of_noise, of_tones] = NARROW_SHARE;
        exceeds(1.0) && {
            let narrow = self.narrow_share(symbols);
            narrow < of_tones && exceeds((1.0 - narrow) / (1.0 - of_noise))
        }
    }

    /// The same before anything is cancelled. The answer may be no although one is lost.
    pub(super) fn differences_are_a_phone(&mut self, symbols: &Symbols<'_>) -> bool {
        let (residual, noise) = (&*self.site.residual, self.fit.noise(self.site));
        let is_clean = residual.band.is_whole() && self.site.pulses.share == 0.0;
        let ratio = self.least_ratio(residual.band.live);
        is_clean
            && residual.weights.len() > 2
            && self.floor.is_some_and(|floor| floor > ratio * noise)
            && self.narrow_share(symbols) < 2.0 * NARROW_SHARE[0]
    }

    fn narrow_share(&mut self, symbols: &Symbols<'_>) -> f32 {
        let (residual, work) = (&mut *self.site.residual, &mut self.site.work);
        work.spend(work.passes(5 * residual.weights.len() * residual.ports.len().min(2)));
        residual.narrow_share(symbols)
    }

    /// How far the differences must exceed the noise in this many dimensions.
    fn least_ratio(&self, dimensions: usize) -> f32 {
        let ([least, deviations], ports) = (LOST_IN_THE_SUM, self.site.residual.ports.len());
        1.0 + least.max(deviations / ((dimensions * ports) as f32).sqrt())
    }

    /// Starts again with each repetition as a plane, if the work allows.
    pub(super) fn unsum(&mut self, symbols: &Symbols<'_>) -> bool {
        let (residual, work) = (&mut *self.site.residual, &self.site.work);
        let signals = residual.weights.len() * residual.ports.len();
        let fits: f32 =
            self.fit.arrivals.list.iter().map(|a| work.fit(signals, a.dimensions())).sum();
        if self.searched.is_some() && !work.allows(2.0 * fits + work.passes(4 * signals)) {
            self.outcome.truncation = Some(Truncation::WorkLimit);
            return false;
        }
        residual.load_planes(symbols);
        self.site.work.spend(self.site.work.passes(2 * signals));
        self.site.pulses.share = 0.0;
        self.fit.restart(residual);
        (self.floor, self.outcome.truncation) = (None, None);
        self.searched = self.searched.map(|_| f32::INFINITY);
        self.outcome.splits.clear();
        self.is_settled = self.fit.settle(self.reserve(), self.site);
        true
    }
}
