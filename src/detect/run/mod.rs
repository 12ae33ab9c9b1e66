//! One call from top to bottom: search, fit and cancel while a preamble could still be hidden.

mod clean;
mod evidence;
mod round;
#[cfg(test)]
mod tests;
mod unsum;

use self::round::{Reach, Roots};
use super::{
    fit::{Fit, Site},
    report::Truncation,
    residual::repetitions::Splits,
    samples::Symbols,
    search::{Candidate, Search, naming::Naming},
    tuning::{FEW_ROOTS, MAX_ROUNDS, MAX_TRUSTING_ROUNDS, QUIET, WORTH_A_SWEEP},
};

/// What a run knows beside its arrivals and its residual.
#[derive(Default)]
pub(super) struct Outcome {
    /// Why a preamble may be missing, if an arrival holds.
    pub truncation: Option<Truncation>,
    /// The greatest peak in a window, in the last search of all roots.
    pub best: Option<Candidate>,
    /// By port, if the repetitions were split.
    pub splits: Splits,
}

pub(super) struct Run<'a, 'b> {
    site: &'a mut Site<'b>,
    search: &'a mut Search,
    naming: &'a mut Naming,
    fit: &'a mut Fit,
    /// Whether only the strongest candidate is wanted.
    takes_one: bool,
    /// At least the pooled energy of one dimension of noise, if the repetitions tell.
    floor: Option<f32>,
    /// Whether the residual holds tones that may be a crowd's comb.
    has_comb: bool,
    /// The pooled energy of one dimension of the residual when all roots were last searched.
    searched: Option<f32>,
    /// Whether the clear peaks of a crowd have revealed nothing more.
    has_stalled: bool,
    /// Whether the last fits were carried through.
    is_settled: bool,
    outcome: &'a mut Outcome,
}

impl<'a, 'b> Run<'a, 'b> {
    pub fn new(
        site: &'a mut Site<'b>,
        (search, naming, fit): (&'a mut Search, &'a mut Naming, &'a mut Fit),
        takes_one: bool,
        outcome: &'a mut Outcome,
    ) -> Self {
        let (floor, searched) = (None, None);
        let (has_comb, is_settled) = (false, true);
        Self {
            site,
            search,
            naming,
            fit,
            takes_one,
            floor,
            has_comb,
            searched,
            has_stalled: false,
            is_settled,
            outcome,
        }
    }

    /// Starts from the loaded sum of the repetitions.
    pub fn run(mut self, symbols: &Symbols<'_>) {
        self.site.pulses.share = 0.0;
        if self.must_start_unsummed() {
            self.site.residual.load_planes(symbols);
        }
        self.fit.clear(self.site.residual);
        self.cancel(symbols);
        if self.site.residual.planes == 1 && self.unsum_if_wanted(symbols) {
            self.cancel(symbols);
        }
        if self.site.residual.planes > 1 {
            self.fit.fit_turns(self.site);
        }
        if self.fit.is_full {
            self.outcome.truncation = Some(Truncation::Capacity);
        }
    }

    fn cancel(&mut self, symbols: &Symbols<'_>) {
        // With few roots, searching all costs no more than naming one.
        let has_few_roots = self.site.geometry.roots.len() <= FEW_ROOTS;
        let (mut roots, mut may_name) = (Roots::new(), !has_few_roots && !self.takes_one);
        let (mut reach, mut trusting_rounds, mut may_sweep) = (Reach::Clear, 0, true);
        for number in 0..MAX_ROUNDS {
            if !self.fit.arrivals.list.is_empty() {
                self.split(symbols);
            }
            // Strong roots come first, one by one, so that a phone costs one search of all.
            let is_quiet = self.prepare();
            // If the differences between repetitions outweigh their sum, it is the wrong start.
            if number == 0 && self.differences_are_a_phone(symbols) {
                self.unsum(symbols);
                continue;
            }
            let has_named = may_name && !is_quiet;
            if has_named {
                self.name(&mut roots, |_| true);
            }
            let is_at_floor = is_quiet && self.floor().is_some();
            if !roots.is_empty() && !is_at_floor && self.can_afford_before_all(roots.len()) {
                let round = self.round(Some(&roots), Reach::Echoes, is_quiet);
                (roots, may_name) = (round.echoing, round.has_revealed && !has_few_roots);
                continue;
            }
            // Then the echoes that have come out of the noise since.
            if may_sweep && !self.is_quiet(true) && !has_few_roots {
                roots = self.strong_roots();
                let before = self.site.residual.energy();
                if !roots.is_empty() && self.can_afford_before_all(roots.len()) {
                    self.round(Some(&roots), Reach::Echoes, is_quiet);
                    may_sweep = self.site.residual.energy() < (1.0 - WORTH_A_SWEEP) * before;
                    (roots, may_name) = (Roots::new(), may_sweep);
                    continue;
                }
            }
            may_sweep = true;

            if self.searched.is_some() && !self.can_afford(self.site.geometry.roots.len()) {
                if self.may_hide_someone() {
                    self.outcome.truncation = Some(Truncation::WorkLimit);
                }
                return;
            }
            reach = if self.is_crowded() { Reach::Strongest } else { reach };
            let round = self.round(None, reach, is_quiet);
            trusting_rounds = if round.has_clear { 0 } else { trusting_rounds + 1 };
            if trusting_rounds >= MAX_TRUSTING_ROUNDS {
                self.outcome.truncation = self.what_remains(Reach::Strongest);
                return;
            }
            if is_quiet
                && self.fit.arrivals.list.is_empty()
                && !round.hints_at_crowd
                && !self.has_comb
            {
                return;
            }
            let had_reach = std::mem::replace(&mut reach, Reach::Clear);
            (roots, may_name) = (round.echoing, !has_few_roots);
            let is_deep = self.floor().is_some() && self.has_searched_down_to(QUIET, 0.0);
            if round.has_deferred || round.has_revealed && !is_deep {
                continue;
            }

            // Nothing more stands out. Each of these could still be hiding a preamble.
            roots.clear();
            may_name = false;
            let knows_more = self.split(symbols);
            if (knows_more || !has_named) && !self.is_quiet(is_quiet) && self.can_afford(2) {
                let geometry = self.site.geometry;
                self.name(&mut roots, |u| geometry.root_of(u).is_none());
            }
            if !roots.is_empty() && self.round(Some(&roots), Reach::Echoes, false).has_revealed {
                may_name = !has_few_roots;
            } else if knows_more && self.is_crowded() {
                // The next search trusts the strongest peaks.
            } else if had_reach == Reach::Clear
                && round.hints_at_crowd
                && !is_deep
                && !self.takes_one
            {
                reach = Reach::Crowd;
            } else if !self.blank_comb() {
                self.outcome.truncation = self.what_remains(had_reach);
                return;
            }
            roots.clear();
        }
        self.outcome.truncation = Some(Truncation::Unresolved);
    }
}
