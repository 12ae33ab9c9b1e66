//! Blanking interference before a search.

use super::{Run, round::Roots};
use crate::detect::{
    residual::{band::Tones, pulses::Pulses},
    tuning::{BLANKING_SHARE, CORRELATED, LEFT_OVER, MAX_BLANKINGS, SURE_PULSE},
};

impl Run<'_, '_> {
    /// Readies the hypothesis of no offset, and says whether the residual looks like noise.
    pub(super) fn prepare(&mut self) -> bool {
        let residual = &mut *self.site.residual;
        if residual.planes > 1 {
            let hypotheses = residual.hypotheses;
            let offset = residual.dominant_offset();
            residual.hypotheses.suggested = offset.filter(|&offset| !hypotheses.covers(offset));
            self.site.work.spend(self.site.work.passes(residual.count()));
        }
        let is_rough = self.whiten(self.site.residual.hypotheses.centre());
        self.is_quiet(is_rough && self.site.residual.planes == 1)
    }

    /// Blanks what stands out under a hypothesis, and whitens it. Says whether its power varies
    /// across the band as that of noise does, where the band is long enough to tell.
    pub(super) fn whiten(&mut self, hypothesis: usize) -> bool {
        let (isa, ports) = (self.site.residual.isa, self.site.residual.ports.len());
        let is_first = self.searched.is_none() && self.fit.arrivals.list.is_empty();
        for blankings in 0.. {
            self.has_comb = false;
            let levels = self.site.combiner.whiten(self.site.residual, hypothesis);
            let (residual, work) = (&*self.site.residual, &mut self.site.work);
            work.spend(work.whitening() + work.passes(residual.count()));
            if self.floor.is_none() && is_first {
                self.floor = residual.difference_energy();
            }
            // The weights of the repetitions have dealt with a pulse that stands out of the input.
            let seeks_pulses = hypothesis == residual.hypotheses.centre()
                && !(is_first && residual.weights.len() > 2);
            // What fits leave of a far stronger phone lies at the edges of band and time too.
            let is_left_over = self.fit.noise(self.site) < LEFT_OVER * self.cancelled();
            if blankings == MAX_BLANKINGS
                || is_left_over
                || !(self.blank_tones(levels) || seeks_pulses && self.blank_pulse())
            {
                let residual = &*self.site.residual;
                let of_noise = 2.0 * ports as f32 / residual.band.live as f32;
                let correlation = self.site.combiner.whiteners[hypothesis].correlation(ports);
                return residual.length.get() > 139
                    && correlation < CORRELATED + of_noise
                    && residual.band.is_noise_like(isa, ports, levels[1]);
            }
            self.settle_after_blanking();
        }
        false
    }

    /// The dimensions that one blanking may take.
    fn blanking_room(&self) -> usize {
        (BLANKING_SHARE * self.fit.spare(self.site) as f32) as usize
    }

    fn blank_tones(&mut self, levels: [f32; 2]) -> bool {
        let (isa, ports) = (self.site.residual.isa, self.site.residual.ports.len());
        if !self.site.residual.band.may_hold_tones(ports, levels) {
            return false;
        }
        let room = self.blanking_room();
        let tones = self.site.residual.band.find_tones(isa, ports, room);
        self.site.work.spend(self.site.work.passes(8));
        self.has_comb = tones == Tones::Scattered;
        if tones == Tones::Narrow {
            self.site.residual.band.blank(room);
            self.site.residual.apply_mask();
        }
        tones == Tones::Narrow
    }

    /// Blanks scattered tones, once no crowd has been found to explain them.
    pub(super) fn blank_comb(&mut self) -> bool {
        if !self.has_comb {
            return false;
        }
        let centre = self.site.residual.hypotheses.centre();
        self.whiten(centre);
        if self.has_comb {
            let room = self.blanking_room();
            self.site.residual.band.blank(room);
            self.site.residual.apply_mask();
            self.settle_after_blanking();
        }
        self.has_comb
    }

    fn blank_pulse(&mut self) -> bool {
        let Some(sign) = Pulses::sign(self.site.residual) else { return false };
        let price =
            self.site.work.transforms(4 * self.site.residual.count()) + self.site.work.passes(40);
        let has_begun = self.searched.is_some() || !self.fit.arrivals.list.is_empty();
        if has_begun && !self.site.work.allows(price) {
            return false;
        }
        // Many users of one root make the power ripple in time. They must go first.
        let (mut roots, geometry) = (Roots::new(), self.site.geometry);
        if sign < SURE_PULSE && self.site.pulses.share == 0.0 {
            self.name(&mut roots, |u| geometry.root_of(u).is_some());
        }
        if !roots.is_empty() {
            return false;
        }
        let room = self.blanking_room() as f32 / self.site.residual.band.live as f32;
        self.site.work.spend(price);
        self.site.pulses.blank(
            self.site.residual,
            self.site.bank.transform(),
            self.site.grids,
            room,
        )
    }

    fn settle_after_blanking(&mut self) {
        if !self.fit.arrivals.list.is_empty() {
            self.fit.disturb();
            self.is_settled = self.fit.settle(self.reserve(), self.site);
        }
    }
}
