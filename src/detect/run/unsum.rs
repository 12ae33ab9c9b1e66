//! Leaving the sum of the repetitions, when it loses a phone that is far off frequency.

use super::Run;
use crate::detect::{
    plan::hypotheses::Hypotheses,
    report::Truncation,
    samples::Symbols,
    tuning::{CROWDED, LOST_IN_THE_SUM, NARROW_SHARE, SUM_OVER_DIFFERENCES, SUM_SERVES},
};

impl Run<'_, '_> {
    /// Frequency hypotheses need each repetition. But if the sum holds much more than noise, and
    /// they gain little or it holds nearly all, its phones go first: that is cheaper, and knows the noise.
    pub(super) fn must_start_unsummed(&mut self) -> bool {
        let residual = &mut *self.site.residual;
        let (hypotheses, differences) = (residual.hypotheses, residual.weights.len() - 1);
        let sum_serves = hypotheses.kept_in_sum >= SUM_SERVES;
        if hypotheses.count == 1 || self.takes_one || !sum_serves && differences < 4 {
            return hypotheses.count > 1;
        }
        self.site.combiner.refresh(residual, hypotheses.centre());
        let least = if sum_serves { CROWDED } else { SUM_OVER_DIFFERENCES * differences as f32 };
        let level = residual.energy() / residual.band.live as f32;
        residual.difference_energy().is_none_or(|floor| level < least * floor)
    }

    /// Leaves the sum if it has lost a phone or much of one, or if hypotheses are still to be
    /// searched. Says whether it did.
    pub(super) fn unsum_if_wanted(&mut self, symbols: &Symbols<'_>) -> bool {
        let has_lost = self.sum_loses_someone(symbols);
        let is_far_off = self.site.residual.weights.len() > 2
            && self.fit.arrivals.list.iter().any(|arrival| arrival.is_far_off);
        if (has_lost || is_far_off || self.may_try_hypotheses()) && self.unsum(symbols) {
            return true;
        }
        let Hypotheses { kept_in_sum, .. } = self.site.residual.hypotheses;
        if has_lost || kept_in_sum < SUM_SERVES {
            self.outcome.truncation = Some(Truncation::WorkLimit);
        }
        false
    }

    /// Whether the hypotheses are still to be searched, and the work would finish that.
    fn may_try_hypotheses(&self) -> bool {
        let count = self.site.residual.hypotheses.count;
        let price = || 6.0 * self.fits_in_planes() + 2.0 * count as f32 * self.reserve();
        count > 1
            && (self.fit.arrivals.list.is_empty()
                || self.site.pulses.share == 0.0 && self.site.work.allows(price()))
    }

    /// The price of fitting each arrival once in every repetition.
    fn fits_in_planes(&self) -> f32 {
        let signals = self.site.residual.weights.len() * self.site.residual.ports.len();
        self.fit.arrivals.list.iter().map(|a| self.site.work.fit(signals, a.dimensions())).sum()
    }

    /// Whether the differences between repetitions hold more than the noise and the arrivals
    /// explain. Finds the arrivals' offsets on the way.
    fn sum_loses_someone(&mut self, symbols: &Symbols<'_>) -> bool {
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
        let fits = self.fits_in_planes();
        let (residual, work) = (&mut *self.site.residual, &self.site.work);
        let signals = residual.weights.len() * residual.ports.len();
        // The first search of the hypotheses is owed, unless phones have used up the work.
        if residual.hypotheses.count > 1 && self.fit.arrivals.list.is_empty() {
            self.searched = None;
        }
        if self.searched.is_some() && !work.allows(2.0 * fits + work.passes(4 * signals)) {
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
