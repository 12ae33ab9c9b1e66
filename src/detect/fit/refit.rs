//! One step of the joint fit: one arrival against what all the others leave.

use super::{
    Arrival, Fit, Shape, Site,
    order::{Fitted, Orders, significant},
    weights::{energy, parts},
};
use crate::{
    detect::{
        plan::geometry::order_for,
        residual::Carrier,
        tuning::{
            CROWDING_LAGS, DRIFT_LEVEL, LAST_TAPER, MAX_GAIN, NOISE_DROP, ROUNDING, STALE, TRY_MORE,
        },
    },
    kernel::taper::{STEP, Weights},
};

/// The second taper follows the delay.
pub(super) const LEAST_ORDER: usize = 2;

/// A part of an arrival's fitted signal.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::detect) enum Part {
    Whole,
    Drift,
}

/// The tapers to try: those `wanted`, and more than the `old` if `most` allows.
fn to_try(wanted: usize, old: usize, most: usize) -> usize {
    wanted.max(old + 1).min(most).max(old).next_multiple_of(STEP)
}

impl Arrival {
    /// Whether its aliases could show in a search, if its offset alone is fitted.
    fn needs_drift(&self, free: usize, site: &Site<'_>) -> bool {
        self.beyond_offset.is_none_or(|energy| {
            let share = energy * site.residual.ports.len() as f32 / site.residual.energy();
            share > site.threshold.levels(free, 1.0).at(DRIFT_LEVEL)
        })
    }

    /// Its peak's energy over the noise's, summed over the signals.
    pub(super) fn sinr(&self, noise: f32, site: &Site<'_>) -> f32 {
        self.peak * site.residual.count() as f32 / noise
    }

    /// Whether another fit would take much from the residual, or show more of the channel.
    pub(super) fn is_stale(&self, noise: f32, site: &Site<'_>) -> bool {
        let may_grow = self.noise_at_fit > NOISE_DROP * noise
            && (self.orders[0] < site.max_order() || self.shape.motion.is_some());
        !self.is_fitted()
            || self.pending
                > (STALE[0] * (self.dimensions() + 4) as f32)
                    .max(STALE[1] * site.residual.band.live as f32)
                    * noise
            || may_grow
    }
}

impl Fit {
    /// Fits an arrival, with the fewest tapers if it is to be plain. Removes it and returns
    /// false if the others have explained it away.
    pub(super) fn refit(&mut self, index: usize, is_plain: bool, site: &mut Site<'_>) -> bool {
        let (mut arrival, signals) = (self.arrivals.list[index], site.residual.count());
        let (free, [old, old_drift]) = (self.dimensions(site), arrival.orders);
        let room = self.room(site) + arrival.dimensions();
        let (reach, must_wait) = self.reach(index, site);
        let most = if is_plain || must_wait { STEP } else { order_for(reach) }
            .max(old)
            .max(arrival.had_order);
        // The other roots' fits hold a part of this one's signal, and will give it back.
        let gain = match arrival.before_reshape {
            Some(_) => 1.0,
            None => self.kept(arrival.shape.u, site).recip().min(MAX_GAIN),
        };
        // The peak is a part of the residual until its first fit.
        let noise =
            (site.residual.energy() - if old == 0 { arrival.peak } else { 0.0 }) / free as f32;
        let sinr = arrival.sinr(noise.max(ROUNDING), site);
        let worth = STEP << TRY_MORE.iter().filter(|&&level| sinr > level * signals as f32).count();
        let tried = to_try(worth.max(arrival.tries[0]), old, most);

        let Self { arrivals, carriers, solver, weights: [main, drift], .. } = self;
        let (main, drift) = (&mut main[..signals], &mut drift[..signals]);
        arrivals.read(index, [main, drift]);
        let (carrier, held) = carriers.signal(arrival.shape, site);
        let orders = Orders { old, tried, least: LEAST_ORDER, most: most.min(room - old_drift) };
        let mut fitted = solver.measure(carrier, main, orders, free, site);
        let total: f32 = fitted.sinr[..fitted.order].iter().sum();
        if room < LEAST_ORDER || old > 0 && total < significant(signals) {
            self.remove(index, site);
            return false;
        }
        solver.apply(carrier, main, (old, gain), &mut fitted, site);
        let (order, mut change) = (fitted.order, fitted.change);
        let is_cut = |fitted: &Fitted, tried: usize, most: usize| {
            fitted.order == tried
                && tried < most
                && fitted.sinr[tried - 2..tried].iter().sum::<f32>()
                    > 2.0 * LAST_TAPER * significant(signals)
        };
        let mut is_short = is_cut(&fitted, tried, most);
        let (mut drift_order, mut step) = (0, None);

        if let Some(held) = held.filter(|_| old_drift > 0 || arrival.needs_drift(free, site)) {
            let (carrier, derivative) = carriers.drift(held, site);
            let most = if arrival.shape.is_coupled() { 1 } else { most };
            let worth = if total > TRY_MORE[1] * 100.0 * signals as f32 { 2 * STEP } else { STEP };
            let tried = to_try(worth.max(arrival.tries[1]), old_drift, most);
            let orders = Orders { old: old_drift, tried, least: 0, most: most.min(room - order) };
            let mut fitted = solver.measure(carrier, drift, orders, free + old - order, site);
            let found =
                solver.offset_step(arrival.shape, derivative, [main, drift], order.min(tried));
            solver.apply(carrier, drift, (old_drift, 1.0), &mut fitted, site);
            (drift_order, change) = (fitted.order, change + fitted.change);
            is_short |= is_cut(&fitted, tried, most);
            step = Some((found, derivative.lag_per_offset));
        }
        arrivals.write(index, [order, drift_order], [main, drift]);

        arrival.orders = [order, drift_order];
        [arrival.peak, arrival.drift, arrival.energy] = [0.0; 3];
        for ((main, drift), port) in
            main.iter().zip(&*drift).zip(site.residual.ports.iter().cycle())
        {
            let of_drift = if drift_order > 0 { energy(parts(drift)) } else { 0.0 };
            arrival.peak += main[0].norm_sqr() * port.weight;
            arrival.drift += of_drift * port.weight;
            arrival.energy += (energy(parts(main)) + of_drift) * port.weight;
        }
        arrival.noise_at_fit = fitted.noise;
        arrival.pending = match is_short || must_wait && sinr > TRY_MORE[0] {
            true => f32::INFINITY,
            false => change * self.overlap_with_itself(&arrival, site),
        };
        if let Some(before) = arrival.before_reshape.take() {
            change = change.min((before - site.residual.energy()).abs());
        }
        self.arrivals.list[index] = arrival;
        self.spread(index, change, site);
        site.work.spend(6.0 * self.arrivals.list.len().saturating_sub(12) as f32);
        match step {
            Some((step, lag_per_offset)) => {
                self.follow(index, step, lag_per_offset, is_plain, site)
            }
            None => true,
        }
    }

    /// How far an arrival's channel may reach between those beside it on its root, and whether
    /// one of them is still in the residual, where the higher tapers would take a part of it.
    fn reach(&self, index: usize, site: &Site<'_>) -> (f64, bool) {
        let (shape, mut must_wait) = (self.arrivals.list[index].shape, false);
        let mut reach = site.geometry.limits.reach;
        for (number, other) in self.arrivals.list.iter().enumerate() {
            if number != index && other.shape.u == shape.u {
                let apart = site.geometry.distance(shape.lag, other.shape.lag).abs();
                reach = reach.min(apart / 2.0);
                must_wait |= !other.is_fitted()
                    && (site.geometry.limits.echo..CROWDING_LAGS).contains(&apart);
            }
        }
        (reach, must_wait)
    }

    /// The share of a change that the same fit would find again, where its basis is not orthonormal.
    fn overlap_with_itself(&self, arrival: &Arrival, site: &Site<'_>) -> f32 {
        let blanked = site.pulses.share + site.residual.blanked_since_fit();
        let is_rippled = arrival.shape.is_coupled() && arrival.shape.motion.is_some();
        // An offset makes the signal's power ripple across the band.
        let offset = arrival.shape.motion.map_or(0.0, |motion| motion.offset);
        let ripple = (33.0 * offset / site.residual.band.live as f32).powi(2);
        2.0 * blanked * blanked + ripple + if is_rippled { 1e-3 } else { 0.0 }
    }

    /// Tells the others how much of a change they will see.
    fn spread(&mut self, index: usize, change: f32, site: &Site<'_>) {
        let Shape { u, lag, motion, .. } = self.arrivals.list[index].shape;
        let per_dimension = (site.residual.band.live as f32).recip();
        for (number, other) in self.arrivals.list.iter_mut().enumerate() {
            let dimensions = other.dimensions() as f32;
            let mut overlap = dimensions * per_dimension;
            if other.shape.u == u {
                // D tapers take (D/(π·δ))²/2 of a path that is δ lags away.
                let apart = site.geometry.distance(lag, other.shape.lag) as f32;
                let aliases = if motion.or(other.shape.motion).is_some() { overlap } else { 0.0 };
                overlap = (0.05 * (dimensions / apart).powi(2)).min(0.5) + 0.1 * aliases;
            }
            other.pending += if number == index { 0.0 } else { change * overlap };
        }
    }

    /// Puts an arrival's signal back in the residual, and leaves it without weights.
    pub(super) fn restore(&mut self, index: usize, site: &mut Site<'_>) {
        self.add_back(index, Part::Whole, 1.0, site);
        self.arrivals.write(index, [0; 2], [&[]; 2]);
        self.carriers.forget(self.arrivals.list[index].shape);
    }

    /// Adds an arrival's signal, times a factor, to the residual.
    pub fn add_back(&mut self, index: usize, part: Part, factor: f32, site: &mut Site<'_>) {
        self.each_part(index, part, site, |Carrier(signal, gain), order, weights, site| {
            site.residual.subtract(Carrier(signal, -factor * gain), 0, order, weights);
            site.work.spend(site.work.fit(weights.len(), order) / 2.0);
        });
    }

    /// Shows the carrier, order and weights of an arrival's signal and of its drift, if it has them.
    pub(super) fn each_part(
        &mut self,
        index: usize,
        part: Part,
        site: &mut Site<'_>,
        mut show: impl FnMut(Carrier<'_>, usize, &mut [Weights], &mut Site<'_>),
    ) {
        let Arrival { shape, orders: [order, drift_order], .. } = self.arrivals.list[index];
        let signals = site.residual.count();
        let [main, drift] = self.weights.each_mut().map(|weights| &mut weights[..signals]);
        self.arrivals.read(index, [main, drift]);
        let (carrier, held) = self.carriers.signal(shape, site);
        if part == Part::Whole && order > 0 {
            show(carrier, order, main, site);
        }
        if let Some(held) = held.filter(|_| drift_order > 0) {
            show(self.carriers.drift(held, site).0, drift_order, drift, site);
        }
    }

    fn remove(&mut self, index: usize, site: &mut Site<'_>) {
        self.restore(index, site);
        self.spread(index, self.arrivals.list[index].energy, site);
        self.arrivals.list.remove(index);
    }
}
