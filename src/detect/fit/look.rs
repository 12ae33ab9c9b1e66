//! Looking at an arrival's aliases, to decide whether it moves.
//!
//! A moving signal costs three transforms, so an arrival is still until it shows the need.

use std::f32::consts::PI;

use arrayvec::ArrayVec;

use super::{Arrival, Fit, Part, Site, motion::is_expected, order::significant, peak::Peak};
use crate::detect::{
    options::MAX_PORTS,
    plan::hypotheses::untwist,
    tuning::{LEAST_OFFSET, LOOK_DROP, MOVING_SINR, RESOLVED_LAGS, ROUNDING, SURE_SINR},
};

/// An offset of ε moves this times ε² of the energy out of the peak...
const FIRST_ORDER: f32 = PI * PI / 3.0;
/// ...of which the tapers miss about this much on a coupled root.
const COUPLED_SHARE: f32 = 0.2;

impl Arrival {
    /// Whether an offset could show now that did not at the last look.
    pub(super) fn may_move(&self, noise: f32, site: &Site<'_>) -> bool {
        self.shape.motion.is_none()
            && self.is_fitted()
            && self.noise_at_look > LOOK_DROP * noise
            && self.could_leak(noise, site)
    }

    fn could_leak(&self, noise: f32, site: &Site<'_>) -> bool {
        let offset = (site.geometry.limits.max_offset as f32).clamp(LEAST_OFFSET, 0.5);
        let share = FIRST_ORDER
            * offset
            * offset
            * if self.shape.is_coupled() { COUPLED_SHARE } else { 1.0 };
        share * self.sinr(noise, site) > significant(2 * site.residual.count())
    }
}

impl Fit {
    /// Decides from the measurement of a new arrival's peak whether it moves.
    pub(super) fn look_first(&mut self, index: usize, is_plain: bool, site: &mut Site<'_>) {
        let (mut arrival, free) = (self.arrivals.list[index], self.dimensions(site) as f32);
        let (peak, residual) = (&self.peak, &*site.residual);
        let (ports, unit) =
            (residual.ports.len(), ((residual.band.live * residual.planes) as f32).recip());
        let energies = residual.ports.iter().enumerate();
        arrival.peak =
            energies.map(|(p, port)| peak.correlation(p).norm_sqr() * unit * port.weight).sum();
        arrival.noise_at_look = residual.energy() / free;
        let noise = (residual.energy() - arrival.peak).max(ROUNDING * free) / free;

        let leakage =
            peak.leakage(arrival.shape.u, arrival.hypothesis, |p| peak.correlation(p), site);
        let is_offset =
            arrival.shape.q.abs() > RESOLVED_LAGS && leakage.has_the_pattern(ports, free.recip());
        let is_rivalled = !arrival.shape.is_coupled() && leakage.is_rivalled();
        let is_likely = |offset: &f32| {
            is_expected(arrival.shape, *offset, site)
                && arrival.sinr(noise, site) > 2.0 * MOVING_SINR
        };
        let one_sided = leakage
            .one_sided()
            .filter(|_| !is_offset && !arrival.shape.is_coupled())
            .filter(is_likely);
        let is_usual = site.geometry.limits.max_offset as f32 > LEAST_OFFSET
            && arrival.sinr(noise, site) > MOVING_SINR * site.residual.count() as f32
            && arrival.could_leak(noise, site)
            && (!is_rivalled || one_sided.is_some());
        // The repetitions tell the offset, but for whole subcarriers.
        let turn = site.residual.hypotheses.offset(arrival.hypothesis) as f32;
        let leaked = FIRST_ORDER * turn * turn * arrival.sinr(noise, site);
        let has_turned = site.residual.planes > 1 && leaked > significant(2 * ports);
        let shows = is_offset
            && leakage.sides() * free > significant(2 * ports)
            && (is_expected(arrival.shape, leakage.offset, site)
                || arrival.sinr(noise, site) > SURE_SINR);
        arrival.offset = leakage.offset;
        if !is_plain && (is_usual || shows || has_turned) {
            let mut offset = if is_offset { leakage.offset } else { one_sided.unwrap_or(turn) };
            if is_offset && site.residual.planes == 1 && !arrival.shape.is_coupled() {
                let (plain, beyond) = peak.plain_offset(arrival.shape.u, site);
                if is_expected(arrival.shape, plain, site)
                    && plain.abs() < 0.5
                    && (plain - offset).abs() < LEAST_OFFSET
                {
                    (offset, arrival.beyond_offset) = (plain, Some(beyond));
                }
            }
            arrival.start_moving(offset, site);
        }
        self.arrivals.list[index] = arrival;
    }

    /// Looks at the aliases of a still arrival that was cancelled. If it moves, puts it back
    /// to be fitted again, and returns true.
    pub(super) fn look_again(&mut self, index: usize, site: &mut Site<'_>) -> bool {
        let (mut arrival, noise) = (self.arrivals.list[index], self.noise(site));
        let (mut offset, mut moves) = (0.0, true);
        if !arrival.shape.is_coupled() {
            let turn = if site.residual.planes > 1 { self.turn(index, site).into() } else { 0.0 };
            site.work.spend(site.work.turn(site.residual.planes));
            Peak::gather(turn, site);
            self.peak.measure(arrival.shape, &mut self.carriers, site);
            let (peak, residual) = (&self.peak, &*site.residual);
            let (ports, live) = (residual.ports.len(), residual.band.live as f32);
            let mut main: ArrayVec<_, MAX_PORTS> =
                (0..ports).map(|p| peak.correlation(p)).collect();
            let factors = untwist(turn).flat_map(|factor| (0..ports).map(move |p| (p, factor)));
            for ((p, factor), (weights, _)) in factors.zip(self.arrivals.weights(index)) {
                main[p] += weights[0] * factor * live.sqrt();
            }
            // Leakage fills both aliases, and another phone only one.
            let [above, below] = [0, 1].map(|side| {
                let energies = residual.ports.iter().enumerate();
                let energy = energies.map(|(p, port)| peak.sides(p)[side].norm_sqr() * port.weight);
                energy.sum::<f32>() / live * ports as f32 / noise
            });
            moves = above + below > significant(2 * ports)
                && above.min(below) > 0.02 * above.max(below);
            let leakage = peak.leakage(arrival.shape.u, arrival.hypothesis, |p| main[p], site);
            let is_sure = arrival.sinr(noise, site) > SURE_SINR;
            moves &= !leakage.is_rivalled()
                && (is_sure || is_expected(arrival.shape, leakage.offset, site));
            (offset, arrival.offset) = (leakage.offset, leakage.offset);
        }
        arrival.noise_at_look = noise;
        if moves {
            arrival.before_reshape = Some(site.residual.energy());
            self.restore(index, site);
            arrival.unfit();
            arrival.start_moving(offset, site);
        }
        self.arrivals.list[index] = arrival;
        moves
    }

    /// Whether a weaker arrival is in the phase, on every port, that an offset of the stronger
    /// would give its alias of order 1 or -1.
    pub fn is_leaked(
        &mut self,
        [strong, weak]: [usize; 2],
        order: i32,
        site: &mut Site<'_>,
    ) -> bool {
        let Arrival { shape, hypothesis, .. } = self.arrivals.list[strong];
        for index in [strong, weak] {
            self.add_back(index, Part::Whole, 1.0, site);
        }
        Peak::gather(site.residual.hypotheses.offset(hypothesis), site);
        self.peak.measure(shape, &mut self.carriers, site);
        let leakage = self.peak.leakage(shape.u, hypothesis, |p| self.peak.correlation(p), site);
        for index in [strong, weak] {
            self.add_back(index, Part::Whole, -1.0, site);
        }
        leakage.of_alias(order).is_some_and(|offset| is_expected(shape, offset, site))
    }
}
