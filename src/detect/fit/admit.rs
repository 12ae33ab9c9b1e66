//! Which candidates become arrivals.

use super::{Arrival, Fit, Shape, Site, Standing};
use crate::{
    detect::{
        plan::geometry::nearest,
        search::Candidate,
        tuning::{ECHO, ECHO_LEVEL, NEAR_MISS_LEVEL, ON_AN_ALIAS, SAME_PEAK_LAGS},
    },
    kernel::taper::MAX_ORDER,
};

/// How many candidates may be taken.
#[derive(Clone, Copy)]
pub(in crate::detect) struct Quota {
    /// In all.
    pub all: usize,
    /// Of those below the threshold.
    pub trusted: usize,
    /// Whether there is work for another search.
    pub may_defer: bool,
}

/// What was not taken.
#[derive(Default)]
pub(in crate::detect) struct Left {
    /// A clear candidate in a window was beyond the quota or the work.
    pub out: bool,
    /// One waits for the next search.
    pub to_next_search: bool,
}

/// What a candidate is, beside the arrivals that are known.
enum Relation {
    /// One that is not fitted yet will take it in.
    Covered,
    /// It is what an earlier fit of this one has left.
    Leftover(usize),
    /// It lies where one that is not fitted yet leaks if it is off frequency.
    Alias,
    /// It may be an echo of a fitted one.
    Echo,
    None,
}

impl Fit {
    /// Adds arrivals for candidates, which come strongest first.
    pub fn admit(
        &mut self,
        candidates: &[Candidate],
        mut quota: Quota,
        site: &mut Site<'_>,
    ) -> Left {
        let mut left = Left::default();
        // Those of a root without arrivals are the lowest.
        let lowest = self.levels(0, site).at(ECHO_LEVEL);
        for candidate in candidates {
            if candidate.share < lowest && quota.trusted == 0 {
                break;
            }
            let levels = self.levels(candidate.u, site);
            let is_clear = candidate.share >= levels.at(NEAR_MISS_LEVEL);
            let standing = match self.relation(candidate, site) {
                Relation::Covered => continue,
                Relation::Alias if quota.may_defer => {
                    left.to_next_search |= is_clear;
                    continue;
                }
                Relation::Leftover(index) => {
                    let arrival = &mut self.arrivals.list[index];
                    (arrival.pending, arrival.tries[0]) = (f32::INFINITY, MAX_ORDER);
                    continue;
                }
                Relation::Echo if candidate.share >= levels.at(ECHO_LEVEL) => Standing::Trusted,
                _ if quota.trusted > 0 => {
                    quota.trusted -= usize::from(candidate.share < levels.bar);
                    Standing::Trusted
                }
                _ if is_clear => Standing::Provisional,
                _ => continue,
            };
            let is_wanted = candidate.in_window && candidate.share >= levels.bar;
            if quota.all == 0 || self.arrivals.list.is_full() {
                left.out |= is_wanted && quota.all == 0;
                self.is_full |= is_wanted && quota.all > 0;
                continue;
            }
            quota.all -= 1;
            self.arrivals.list.push(Arrival {
                shape: Shape::still(candidate.u, candidate.lag, site.bank),
                standing,
                hypothesis: candidate.hypothesis,
                share: candidate.share,
                ..Arrival::default()
            });
        }
        site.work.spend((candidates.len() * (20 + 3 * self.arrivals.list.len())) as f32);
        left
    }

    fn relation(&self, candidate: &Candidate, site: &Site<'_>) -> Relation {
        let (geometry, mut relation) = (site.geometry, Relation::None);
        let index_at = |lag| geometry.place(candidate.u, lag).map(|place| place.index);
        for (index, arrival) in self.arrivals.list.iter().enumerate() {
            if arrival.shape.u != candidate.u {
                continue;
            }
            let after = geometry.distance(arrival.shape.lag, candidate.lag);
            let apart = after.abs();
            if !arrival.is_fitted() {
                let is_its_own = || {
                    candidate.share < ECHO * arrival.share
                        || index_at(arrival.shape.lag) == index_at(candidate.lag)
                };
                if apart < SAME_PEAK_LAGS || apart < geometry.limits.reach && is_its_own() {
                    return Relation::Covered;
                }
                let lags = nearest(after) as i32;
                let order = geometry.alias_order(candidate.u, lags).pow(2) as f32;
                if (after - f64::from(lags)).abs() < ON_AN_ALIAS
                    && !arrival.shape.is_coupled()
                    && order * candidate.share < geometry.limits.leak * arrival.share
                {
                    relation = Relation::Alias;
                }
            } else if apart < SAME_PEAK_LAGS
                || apart < geometry.limits.reach && arrival.tries[0] < MAX_ORDER
            {
                return Relation::Leftover(index);
            } else if apart < geometry.limits.echo {
                relation = Relation::Echo;
            }
        }
        relation
    }
}
