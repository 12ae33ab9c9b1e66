//! What the energy tells of preambles that no search has shown.

use super::{Run, round::Reach};
use crate::detect::{
    fit::{Arrival, Standing},
    report::Truncation,
    samples::Symbols,
    tuning::{CROWDED, DYNAMIC_RANGE, FADING_CROWD, HIDING, MODEL_ERROR, QUIET, SEVERAL},
};

impl Run<'_, '_> {
    /// Whether the residual is more than `factor` times the noise, if that is known.
    fn exceeds_noise(&self, factor: f32) -> Option<bool> {
        self.floor().map(|floor| {
            self.fit.noise(self.site) > factor * floor + MODEL_ERROR * self.cancelled()
        })
    }

    /// The floor, unless interference that the residual lacks has lifted it.
    pub(super) fn floor(&self) -> Option<f32> {
        self.floor.filter(|&floor| floor < QUIET * self.fit.noise(self.site))
    }

    /// Whether the last search of all roots was within `factor` of the noise, but for a share
    /// of what was cancelled.
    pub(super) fn has_searched_down_to(&self, factor: f32, share: f32) -> bool {
        let noise = self.fit.noise(self.site);
        let floor = self.floor().map_or(noise, |floor| floor.min(noise));
        self.searched.is_some_and(|searched| searched <= factor * floor + share * self.cancelled())
    }

    /// The pooled energy that was cancelled, per subcarrier.
    pub(super) fn cancelled(&self) -> f32 {
        let cancelled: f32 = self.fit.arrivals.list.iter().map(|arrival| arrival.energy).sum();
        cancelled / self.site.residual.band.live as f32
    }

    /// Whether the residual is about noise alone. `is_rough` decides if the noise is unknown.
    pub(super) fn is_quiet(&self, is_rough: bool) -> bool {
        self.exceeds_noise(QUIET).map_or(is_rough, |exceeds| !exceeds)
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.exceeds_noise(CROWDED) == Some(true) && !self.takes_one
    }

    /// Whether the last search of all roots was much less sensitive than it could have been.
    pub(super) fn may_hide_someone(&self) -> bool {
        let is_unknown = self.floor().is_none() && !self.is_settled;
        let pending: f32 = self.fit.arrivals.list.iter().map(Arrival::still_to_take).sum();
        !self.has_searched_down_to(HIDING, DYNAMIC_RANGE)
            || is_unknown && HIDING * pending > (HIDING - 1.0) * self.site.residual.energy()
    }

    /// Without a floor, a crowd looks like noise. It may be one if the arrivals are very many, and
    /// their levels reach all the way down to it.
    fn fades_into_a_crowd(&self) -> bool {
        let (arrivals, [share, sinr]) = (&self.fit.arrivals.list, FADING_CROWD);
        let least = sinr * self.fit.noise(self.site);
        let faint = arrivals.iter().filter(|a| a.peak < least && a.standing != Standing::Trusted);
        self.floor().is_none()
            && arrivals.len() as f32 > share * self.site.residual.band.live as f32
            && faint.count() >= SEVERAL
    }

    /// Why a preamble may be missing, once the searches have ended by themselves.
    pub(super) fn what_remains(&self, reach: Reach) -> Option<Truncation> {
        if !self.is_settled && self.may_hide_someone() {
            Some(Truncation::WorkLimit)
        } else if reach == Reach::Strongest && self.is_crowded() && self.may_hide_someone()
            || self.fades_into_a_crowd()
        {
            Some(Truncation::Unresolved)
        } else {
            self.outcome.truncation
        }
    }

    /// Splits the repetitions, once, if anything has shown in them. Says whether that has
    /// lowered the estimate of the noise.
    pub(super) fn split(&mut self, symbols: &Symbols<'_>) -> bool {
        let Some(floor) = self.floor.filter(|_| self.outcome.splits.is_empty()) else {
            return false;
        };
        if self.fit.arrivals.list.is_empty() && floor < QUIET * self.fit.noise(self.site) {
            return false;
        }
        let (residual, work) = (&mut *self.site.residual, &mut self.site.work);
        self.outcome.splits = residual.split(symbols);
        work.spend(work.passes(residual.weights.len() * residual.ports.len()));
        let ports = self.outcome.splits.iter().zip(&residual.ports);
        let noise: Option<f32> = ports.map(|(split, port)| Some(split.noise? * port.weight)).sum();
        self.floor = noise.map(|noise| noise.min(floor)).or(self.floor);
        noise.is_some_and(|noise| noise < floor / QUIET)
    }
}
