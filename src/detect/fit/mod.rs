//! Candidates in, arrivals out: each is fitted as a subspace, and taken from the residual.
//!
//! An arrival's signal is its root, delayed to its peak, times a channel made of a few tapers.
//! If it moves, the root also has an offset, and a second channel goes with the root times time,
//! which covers Doppler spread. Fitting each against the rest in turn solves for all together.

mod admit;
mod arrivals;
mod carrier;
mod edges;
mod leakage;
mod look;
mod motion;
mod order;
mod peak;
mod refit;
#[cfg(test)]
mod tests;
mod turns;
mod weights;

pub(super) use self::{
    admit::{Left, Quota},
    arrivals::{Arrival, Arrivals, MAX_ARRIVALS, Standing},
    carrier::Shape,
    peak::newton_step,
    refit::Part,
};
use self::{carrier::Carriers, order::Solver, peak::Peak};
use super::{
    plan::{
        bank::Bank,
        geometry::Geometry,
        hypotheses::{MAX_REPETITIONS, untwist},
        threshold::{Levels, Threshold},
        work::Work,
    },
    residual::{
        Residual,
        combiner::Combiner,
        pulses::{Grids, Pulses},
    },
    tuning::{FADED, LEAST_OFFSET, MAX_SWEEPS, NEAR_MISS_LEVEL, ROUNDING, TRUST_LEVEL},
};
use crate::kernel::taper::Weights;

/// The occasion that a stage works on, and the plan for it.
pub(super) struct Site<'a> {
    pub geometry: &'a Geometry,
    pub threshold: &'a Threshold,
    pub bank: &'a mut Bank,
    pub residual: &'a mut Residual,
    pub combiner: &'a mut Combiner,
    pub pulses: &'a mut Pulses,
    pub grids: &'a mut Grids,
    pub work: Work,
}

impl Site<'_> {
    /// The most tapers of an arrival in this cell.
    fn max_order(&self) -> usize {
        self.geometry.limits.max_order
    }

    /// Whether the costliest fit would leave `reserve` of the work.
    fn allows_a_fit_beside(&self, reserve: f32) -> bool {
        self.work.allows(reserve + 3.0 * self.work.fit(self.residual.count(), self.max_order()))
    }

    /// The dimensions that blanking in time has taken.
    fn pulsed(&self) -> usize {
        (self.pulses.share * self.residual.band.live as f32) as usize
    }
}

/// The search that candidates come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// One of a few roots, before any of all.
    NamedFirst,
    FirstOfAll,
    Later,
}

#[derive(Clone)]
pub(super) struct Fit {
    pub arrivals: Arrivals,
    /// Whether a clear candidate found no room.
    pub is_full: bool,
    carriers: Carriers,
    peak: Peak,
    solver: Solver,
    /// By signal: the weights of the arrival in hand, for its signal and for its drift.
    weights: [Box<[Weights]>; 2],
}

impl Fit {
    pub fn new(max_length: usize, max_ports: usize) -> Self {
        let signals = MAX_REPETITIONS * max_ports;
        let solver = Solver::new(signals);
        Self {
            arrivals: Arrivals::new(max_ports),
            is_full: false,
            carriers: Carriers::new(max_length),
            peak: Peak::new(max_length, max_ports),
            weights: [solver.change.clone(), solver.change.clone()],
            solver,
        }
    }

    /// Forgets the last occasion.
    pub fn clear(&mut self, residual: &Residual) {
        self.arrivals.list.clear();
        self.restart(residual);
    }

    /// Keeps the arrivals, to be fitted to a residual that was loaded again. Those that are far
    /// off frequency are better found anew, with the faint ones that they have left on their roots.
    pub fn restart(&mut self, residual: &Residual) {
        while let Some(&far) = self.arrivals.list.iter().find(|arrival| arrival.is_far_off) {
            self.arrivals
                .list
                .retain(|other| other.shape.u != far.shape.u || other.peak > far.peak);
        }
        self.arrivals.unfit(residual.planes, residual.ports.len());
        self.carriers.clear();
        self.is_full = false;
    }

    /// The dimensions that the residual has left.
    pub fn dimensions(&self, site: &Site<'_>) -> usize {
        site.residual.band.live - self.arrivals.used - site.pulsed()
    }

    /// Those that blanking and fitting may still take.
    pub fn spare(&self, site: &Site<'_>) -> usize {
        self.dimensions(site).saturating_sub(site.threshold.least_dimensions())
    }

    /// The pooled energy of one dimension of the residual.
    pub fn noise(&self, site: &Site<'_>) -> f32 {
        (site.residual.energy() / self.dimensions(site) as f32).max(ROUNDING)
    }

    /// The share of a path of root `u` that lies in those dimensions. Paths of one root are
    /// orthogonal, and any two of different roots have the same small overlap.
    pub fn kept(&self, u: usize, site: &Site<'_>) -> f32 {
        let taken = self.arrivals.used_by_others(u) + site.pulsed();
        1.0 - taken as f32 / site.residual.band.live as f32
    }

    /// The levels of T on root `u`. They are lowest for a root that has no arrival, such as 0.
    pub fn levels(&self, u: usize, site: &Site<'_>) -> Levels {
        site.threshold.levels(self.dimensions(site), self.kept(u, site))
    }

    /// Tests the arrivals from `first` on at their exact peaks, and fits those that hold. Once
    /// less than `reserve` of the work is left, each gets the plainest fit, or none if a search
    /// of all roots is still to come. Once the work is overdrawn, only the first such search may
    /// add arrivals: one for each preamble that has none.
    pub fn take(
        &mut self,
        first: usize,
        source: Source,
        reserve: f32,
        site: &mut Site<'_>,
    ) -> Left {
        site.residual.prepare_fit();
        let (searched, dimensions) = (site.residual.energy(), self.dimensions(site));
        // The whiteners are those of the search, and so are the levels.
        let kept: arrayvec::ArrayVec<_, MAX_ARRIVALS> = self.arrivals.list[first..]
            .iter()
            .map(|arrival| self.kept(arrival.shape.u, site))
            .collect();
        let (mut index, mut left, mut must_reblank) = (first, Left::default(), false);
        for kept in kept {
            let levels = site.threshold.levels(dimensions, kept);
            let mut arrival = self.arrivals.list[index];
            if source == Source::NamedFirst && !site.work.allows(reserve) {
                self.arrivals.list.truncate(index);
                break;
            }
            if site.work.would_overdraw(0.0) {
                let is_wanted = arrival.share >= levels.at(NEAR_MISS_LEVEL)
                    && self.adds_a_preamble(index, site);
                if !(is_wanted && source == Source::FirstOfAll) {
                    left.out |=
                        is_wanted && arrival.share >= levels.bar && self.is_alone(index, site);
                    self.arrivals.list.remove(index);
                    continue;
                }
            }
            let remaining = (site.residual.energy() / searched).min(1.0);
            let least = match arrival.standing {
                Standing::Trusted => levels.at(TRUST_LEVEL) * remaining,
                _ if remaining < 1.0 => {
                    levels.at(NEAR_MISS_LEVEL).max(levels.bar * remaining) * remaining
                }
                _ => levels.bar,
            };
            let Self { peak, carriers, .. } = self;
            let share = peak.climb(&mut arrival.shape, arrival.hypothesis, least, carriers, site);
            if share >= levels.bar {
                let share = (share / kept).min(1f32.next_down());
                let metric = share / (1.0 - share) / site.threshold.odds(dimensions);
                arrival.standing = Standing::Passed(metric.max(1.0));
            }
            self.arrivals.list[index] = arrival;
            let waiting =
                if source == Source::FirstOfAll { self.arrivals.list.len() - index - 1 } else { 0 };
            let owed = waiting as f32 * site.work.plain_arrival(site.residual.planes);
            let is_plain = !site.allows_a_fit_beside(reserve.max(owed));
            // Most of such a peak was a stronger one's signal, and a better fit may take the rest.
            let has_faded = share < FADED * arrival.share && index > first && !is_plain;
            left.to_next_search |= has_faded && share >= least;
            let is_new = share >= least && !has_faded && !self.is_known(index, site);
            let has_room = self.room(site) >= refit::LEAST_ORDER;
            if is_new && has_room {
                site.work.spend(site.work.judging(site.residual.planes) + (15 * index) as f32);
                self.look_first(index, is_plain, site);
                index += usize::from(self.refit(index, is_plain, site));
                must_reblank = is_plain || index == self.arrivals.list.len();
                if !must_reblank {
                    self.reblank(site);
                }
            } else {
                self.is_full |= is_new && share >= levels.bar;
                self.arrivals.list.remove(index);
            }
        }
        if must_reblank {
            self.reblank(site);
        }
        left
    }

    /// Fits again each arrival that the others' fits have disturbed, until none is left or
    /// only `reserve` of the work. Returns whether none is left.
    pub fn settle(&mut self, reserve: f32, site: &mut Site<'_>) -> bool {
        site.residual.prepare_fit();
        for _ in 0..MAX_SWEEPS {
            let (mut index, mut is_settled, mut noise) = (0, true, self.noise(site));
            while index < self.arrivals.list.len() {
                let arrival = &self.arrivals.list[index];
                let (must_look, must_fit) =
                    (arrival.may_move(noise, site), arrival.is_stale(noise, site));
                if (must_look || must_fit)
                    && arrival.is_fitted()
                    && !site.allows_a_fit_beside(reserve)
                {
                    return false;
                }
                if (must_look && self.look_again(index, site)) || must_fit {
                    is_settled = false;
                    let remains = self.refit(index, false, site);
                    noise = self.noise(site);
                    if !remains {
                        continue;
                    }
                }
                index += 1;
            }
            if is_settled {
                break;
            }
            self.reblank(site);
        }
        true
    }

    /// Makes every arrival due for a fit, after blanking has changed the residual.
    pub fn disturb(&mut self) {
        self.arrivals.list.iter_mut().for_each(|arrival| arrival.pending = f32::INFINITY);
    }

    /// Adds an arrival's signal, with its repetitions summed under an offset of `turn`, to the
    /// combiner's sum.
    pub fn add_to_sum(&mut self, index: usize, turn: f64, site: &mut Site<'_>) {
        self.each_part(index, Part::Whole, site, |carrier, order, weights, site| {
            let planes = weights.chunks_exact_mut(site.residual.ports.len());
            for (plane, factor) in planes.zip(untwist(turn)) {
                plane.as_flattened_mut().iter_mut().for_each(|weight| *weight *= -factor);
                site.combiner.subtract(site.residual, carrier, order, plane);
                site.work.spend(site.work.fit(plane.len(), order) / 2.0);
            }
        });
    }

    /// The share of the combiner's sum, whitened for a hypothesis, that a still path explains.
    pub fn share_of_sum(&mut self, shape: Shape, hypothesis: usize, site: &mut Site<'_>) -> f32 {
        let path = self.carriers.still(shape, site).0;
        site.combiner.share(site.residual, hypothesis, path)
    }

    /// The pooled energy that the residual has along any shape, less that of the noise.
    pub fn energy_along(&mut self, shape: Shape, noise: f32, site: &mut Site<'_>) -> f32 {
        let seen = &mut self.solver.change[..site.residual.count()];
        let shape =
            Shape { motion: shape.motion.filter(|m| m.offset.abs() > 2.0 * LEAST_OFFSET), ..shape };
        let carrier = self.carriers.signal(shape, site).0;
        site.residual.correlate(carrier, 0, 1, seen);
        self.carriers.forget(shape);
        site.residual.pool(|signal| seen[signal][0].norm_sqr()) - noise
    }

    /// The dimensions that fits may still take.
    fn room(&self, site: &Site<'_>) -> usize {
        self.spare(site).min(self.arrivals.room - self.arrivals.used)
    }

    /// Whether an arrival has climbed to the peak of an earlier one.
    fn is_known(&self, index: usize, site: &Site<'_>) -> bool {
        let Shape { u, lag, .. } = self.arrivals.list[index].shape;
        let mut earlier = self.arrivals.list[..index].iter().map(|arrival| arrival.shape);
        earlier.any(|other| other.u == u && site.geometry.distance(other.lag, lag).abs() < 0.5)
    }

    /// Whether an arrival lies in or beside a window, in which no earlier one has passed.
    fn adds_a_preamble(&self, index: usize, site: &Site<'_>) -> bool {
        let Shape { u, lag, .. } = self.arrivals.list[index].shape;
        let Some(root) = site.geometry.root_of(u) else { return false };
        let preamble = |lag, slack| site.geometry.locate(root, lag, slack).map(|place| place.index);
        let own = preamble(lag, 0.0);
        let is_its_own = |other: &Arrival| {
            let has_passed = matches!(other.standing, Standing::Passed(_));
            let is_near =
                || site.geometry.distance(other.shape.lag, lag).abs() < site.geometry.limits.window;
            other.shape.u == u && has_passed && is_near() && preamble(other.shape.lag, 0.0) == own
        };
        match own {
            Some(_) => !self.arrivals.list[..index].iter().any(is_its_own),
            None => preamble(lag, 0.5).is_some(),
        }
    }

    /// Whether no earlier arrival could have made this one as its echo or alias.
    fn is_alone(&self, index: usize, site: &Site<'_>) -> bool {
        let (Shape { u, lag, .. }, within) =
            (self.arrivals.list[index].shape, site.geometry.limits.late_echo);
        let mut earlier = self.arrivals.list[..index].iter().map(|arrival| arrival.shape);
        let is_near = |other: Shape, order: i32| {
            site.geometry.distance(other.lag + f64::from(order * other.q), lag).abs() < within
        };
        !earlier.any(|other| other.u == u && (-1..=1).any(|order| is_near(other, order)))
    }

    fn reblank(&mut self, site: &mut Site<'_>) {
        if site.pulses.share > 0.0 {
            site.pulses.apply(site.residual, site.bank.transform(), site.grids);
            site.work.spend(site.work.transforms(4 * site.residual.count()));
        }
    }
}
