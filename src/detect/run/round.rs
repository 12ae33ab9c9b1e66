//! One search, and the fit of what it found.

use arrayvec::ArrayVec;

use super::Run;
use crate::detect::{
    fit::{Quota, Source, Standing},
    report::Truncation,
    search::{
        Query,
        naming::{self, MAX_NAMED},
    },
    tuning::{
        CROWD_HINT_LEVEL, CROWD_LEVEL, ECHO_LEVEL, ECHOING_SINR, RESERVED_ARRIVALS, REVEALING,
        TRUST_LEVEL, TRUSTED_PER_ROUND,
    },
};
use crate::kernel::taper::MAX_ORDER;

/// Roots that are searched before all are.
pub(super) type Roots = ArrayVec<usize, { 2 * MAX_NAMED }>;

/// How far below the threshold a search looks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// Not at all.
    Clear,
    /// For echoes of known arrivals.
    Echoes,
    /// For more peaks than noise has.
    Crowd,
    /// For those, or else for the strongest few, since the residual is far above the noise.
    Strongest,
}

#[derive(Default)]
pub(super) struct Round {
    /// Whether it took enough from the residual for another search to see more.
    pub has_revealed: bool,
    /// Whether it left a peak to the next search.
    pub has_deferred: bool,
    /// Whether a peak was over the threshold.
    pub has_clear: bool,
    /// Whether the greatest peak was near the threshold, as those of many equal users are.
    pub hints_at_crowd: bool,
    /// The roots of new arrivals that may have echoes beyond their reach.
    pub echoing: Roots,
}

impl Run<'_, '_> {
    fn price(&self, roots: usize) -> f32 {
        let (residual, work) = (&*self.site.residual, &self.site.work);
        let hypotheses = residual.hypotheses.all().len() as f32;
        hypotheses * (work.scan(roots) + work.whitening() + work.passes(residual.count()))
    }

    /// The work to keep for one more search of all roots. The first one's clear peaks are taken
    /// whatever they cost, so some of that is kept too.
    pub(super) fn reserve(&self) -> f32 {
        let (search, list) = (self.price(self.site.geometry.roots.len()), &self.fit.arrivals.list);
        if self.searched.is_some() {
            return search;
        }
        let roots = list.chunk_by(|a, b| a.shape.u == b.shape.u).count();
        let arrivals = RESERVED_ARRIVALS[roots.min(RESERVED_ARRIVALS.len() - 1)];
        search + arrivals * self.site.work.plain_arrival(self.site.residual.planes)
    }

    pub(super) fn can_afford(&self, roots: usize) -> bool {
        self.site.work.allows(self.price(roots))
    }

    /// Whether a search of some roots leaves enough for one of all.
    pub(super) fn can_afford_before_all(&self, roots: usize) -> bool {
        self.site.work.allows(self.price(roots) + self.reserve())
    }

    /// Adds the wanted ones of the roots that stand out.
    pub(super) fn name(&mut self, roots: &mut Roots, is_wanted: impl Fn(usize) -> bool) {
        let (geometry, work) = (self.site.geometry, &mut self.site.work);
        let signals = naming::planes(self.site.residual).len() * self.site.residual.ports.len();
        work.spend(work.transforms(2) + work.passes(2 * signals));
        for (rank, u) in
            self.naming.name(self.site.residual, self.site.bank).into_iter().enumerate()
        {
            // A channel gives the strongest tone sidebands, which name roots that nobody sent.
            if (rank == 0 || geometry.root_of(u).is_some()) && is_wanted(u) && !roots.contains(&u) {
                roots.try_push(u).ok();
            }
        }
    }

    /// The roots of arrivals that may have echoes that matter, if they are few.
    pub(super) fn strong_roots(&self) -> Roots {
        let (mut roots, noise) = (Roots::new(), self.fit.noise(self.site));
        for arrival in self.fit.arrivals.list.iter().filter(|a| a.peak > ECHOING_SINR * noise) {
            if !roots.contains(&arrival.shape.u) {
                roots.try_push(arrival.shape.u).ok();
            }
        }
        if 2 * roots.len() > self.site.geometry.roots.len() { Roots::new() } else { roots }
    }

    /// Searches some roots, or all, and fits the candidates. The hypothesis of no offset is ready.
    pub(super) fn round(&mut self, roots: Option<&Roots>, reach: Reach, is_quiet: bool) -> Round {
        let levels = self.fit.levels(0, self.site);
        let source = match (self.searched, roots) {
            (None, Some(_)) => Source::NamedFirst,
            (None, None) => Source::FirstOfAll,
            (Some(_), _) => Source::Later,
        };
        self.scan(roots, reach, is_quiet);
        let reserve = self.reserve();
        let (candidates, mut round) = (self.search.sorted(), Round::default());
        let in_crowd =
            candidates.iter().filter(|c| c.in_window && c.share >= levels.at(CROWD_LEVEL));
        // Clear peaks come first, as long as they lead anywhere.
        let waits = reach == Reach::Strongest
            && !self.has_stalled
            && candidates.first().is_some_and(|best| best.share > levels.bar);
        let in_crowd = in_crowd.count();
        let trusted = match (reach, in_crowd) {
            (Reach::Crowd, count) if count >= self.site.threshold.crowd => count,
            (Reach::Strongest, _) if waits => 0,
            (Reach::Strongest, count) if count >= self.site.threshold.crowd => count,
            (Reach::Strongest, _) => TRUSTED_PER_ROUND,
            _ => 0,
        };
        let (first, before) = (self.fit.arrivals.list.len(), self.site.residual.energy());
        let fits = 3.0 * self.site.work.fit(self.site.residual.count(), MAX_ORDER);
        let may_defer = self.site.work.allows(reserve + fits * candidates.len() as f32);
        let quota = Quota { all: if self.takes_one { 1 } else { usize::MAX }, trusted, may_defer };
        let mut shares = 0.0;
        if !candidates.is_empty() {
            let admitted = self.fit.admit(candidates, quota, self.site);
            let taken = self.fit.take(first, source, reserve, self.site);
            if admitted.out || taken.out {
                self.outcome.truncation = Some(Truncation::WorkLimit);
            }
            round.has_deferred = admitted.to_next_search || taken.to_next_search;
            let (limits, noise) = (self.site.geometry.limits, self.fit.noise(self.site));
            let new = &self.fit.arrivals.list[first.min(self.fit.arrivals.list.len())..];
            for arrival in new {
                let is_clear = matches!(arrival.standing, Standing::Passed(_));
                round.has_clear |= is_clear;
                shares += arrival.share;
                let u = arrival.shape.u;
                let may_echo = limits.echo > limits.reach && arrival.peak > ECHOING_SINR * noise;
                if may_echo && !round.echoing.contains(&u) {
                    round.echoing.try_push(u).ok();
                }
            }
            round.has_revealed = trusted > 0 && !new.is_empty();
        }
        // The first search of all roots frees work that was kept for it.
        if !candidates.is_empty() || !self.is_settled {
            self.is_settled = self.fit.settle(self.reserve(), self.site);
        }
        // Whitening may have nulled most of the energy, and then the shares tell.
        round.has_revealed |= self.site.residual.energy() < (1.0 - REVEALING) * before
            || shares > REVEALING * self.site.residual.ports.len() as f32;
        if roots.is_none() {
            self.has_stalled = waits && !round.has_revealed;
            round.has_deferred |= waits;
        }
        if 3 * round.echoing.len() > self.site.geometry.roots.len() {
            round.echoing.clear();
        }
        let near = levels.at(CROWD_HINT_LEVEL)..levels.at(2.0);
        round.hints_at_crowd = in_crowd >= self.site.threshold.crowd
            && self.outcome.best.is_some_and(|best| near.contains(&best.share));
        round
    }

    fn scan(&mut self, roots: Option<&Roots>, reach: Reach, is_quiet: bool) {
        let (geometry, hypotheses) = (self.site.geometry, self.site.residual.hypotheses);
        let level = match reach {
            Reach::Clear => 1.0,
            Reach::Echoes => ECHO_LEVEL,
            Reach::Crowd => CROWD_LEVEL,
            Reach::Strongest => TRUST_LEVEL,
        };
        self.search.clear(if roots.is_some() { 1.0 } else { self.site.threshold.lowest });
        let others = hypotheses.all().filter(|&hypothesis| hypothesis != hypotheses.centre());
        for hypothesis in std::iter::once(hypotheses.centre()).chain(others) {
            let is_quiet = match hypothesis == hypotheses.centre() && self.site.residual.planes == 1
            {
                true => is_quiet,
                false => self.whiten(hypothesis),
            };
            let (levels, site) = (self.fit.levels(0, self.site), &mut *self.site);
            let (white, floor, bar) =
                (site.combiner.white(site.residual), levels.floor, levels.at(level));
            let query = Query { geometry, white, hypothesis, floor, bar, is_quiet };
            match roots {
                Some(roots) => {
                    roots.iter().for_each(|&u| self.search.scan_root(&query, u, site.bank))
                }
                None => self.search.scan(&query, site.bank),
            }
            site.work.spend(match roots {
                Some(roots) => site.work.transforms(roots.len() * (1 + site.residual.ports.len())),
                None => site.work.scan(geometry.roots.len()),
            });
        }
        if roots.is_none() {
            (self.searched, self.outcome.best) =
                (Some(self.fit.noise(self.site)), self.search.best());
        }
    }
}
