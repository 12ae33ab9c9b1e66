//! Giving an arrival a frequency offset within the repetition, and correcting it.

use std::f32::consts::{PI, TAU};

use num_complex::Complex32;

use super::{
    Arrival, Fit, Shape, Site,
    carrier::{Drift, Motion},
    order::Solver,
};
use crate::{
    detect::tuning::{
        CROWDED_ROOT, LEAST_OFFSET, MAX_RESHAPES, OFFSET_LEEWAY, RESHAPE_SINR, SURE_SINR,
        SWOLLEN_DRIFT,
    },
    kernel::taper::Weights,
};

/// A correction of the offset in subcarriers, and the energy that it explains, over the noise's.
#[derive(Clone, Copy)]
pub(super) struct OffsetStep {
    offset: f32,
    sinr: f32,
}

impl Solver {
    /// One Gauss-Newton step, from the first `order` weights of a drift that was just measured.
    pub fn offset_step(
        &self,
        shape: Shape,
        derivative: &Drift,
        [main, drift]: [&[Weights]; 2],
        order: usize,
    ) -> OffsetStep {
        let (mut along, mut norm) = (0.0, 1e-20);
        for (signal, (main, drift)) in main.iter().zip(drift).enumerate() {
            let mut add = |d: usize, pulled: Complex32| {
                let seen = drift[d] + self.change[signal][d];
                along += (seen * pulled.conj()).im * self.precision[signal];
                norm += pulled.norm_sqr() * self.precision[signal];
            };
            let pulled = main.iter().zip(&derivative.pull).map(|(weight, pull)| weight * pull);
            if shape.is_coupled() {
                add(0, pulled.sum());
            } else {
                pulled.take(order).enumerate().for_each(|(d, pulled)| add(d, pulled));
            }
        }
        // The tapers fit the middle of the phase's jump, from which each side lies tan(π·ε) away.
        let offset = (PI * along / (TAU * norm)).atan() / PI;
        OffsetStep { offset, sinr: along * (along / norm) }
    }
}

impl Arrival {
    pub(super) fn start_moving(&mut self, offset: f32, site: &Site<'_>) {
        let Shape { u, lag, .. } = self.shape;
        let has_aliases = site.geometry.limits.aliases > 0;
        let place = has_aliases.then(|| site.geometry.place(u, lag)).flatten();
        self.shape.motion =
            Some(Motion { alias: place.map_or(0, |place| place.alias), offset: 0.0 });
        self.set_offset(offset, site);
    }

    /// Keeps the peak on the nearest whole subcarrier.
    fn set_offset(&mut self, offset: f32, site: &Site<'_>) {
        let is_coupled = self.shape.is_coupled();
        let (Shape { q, lag, motion: Some(motion), .. }, limits) =
            (&mut self.shape, site.geometry.limits)
        else {
            return;
        };
        let whole = if is_coupled { 0 } else { i32::from(offset > 0.5) - i32::from(offset < -0.5) };
        let most = (limits.max_offset as f32 + OFFSET_LEEWAY).min(0.5);
        motion.offset = if is_coupled { offset.clamp(-most, most) } else { offset - whole as f32 };
        motion.alias = (motion.alias + whole).clamp(-limits.aliases, limits.aliases);
        *lag = site.geometry.wrap(*lag + f64::from(whole * *q));
        self.offset = motion.offset;
    }
}

/// Whether the options allow for an offset, or only that offset makes a preamble of the peak.
pub(super) fn is_expected(Shape { u, q, lag, .. }: Shape, offset: f32, site: &Site<'_>) -> bool {
    let is_placed = |lag| site.geometry.place(u, lag).is_some();
    offset.abs() < site.geometry.limits.max_offset as f32 + LEAST_OFFSET
        || !is_placed(lag) && is_placed(lag + f64::from(offset.signum() * q as f32))
}

impl Fit {
    /// Notes a correction of a moving arrival's offset. If its drift cannot stand in for that,
    /// fits it again with a new shape. Returns false if it was then removed.
    pub(super) fn follow(
        &mut self,
        index: usize,
        step: OffsetStep,
        lag_per_offset: f32,
        is_plain: bool,
        site: &mut Site<'_>,
    ) -> bool {
        let mut arrival = self.arrivals.list[index];
        let old = arrival.shape.motion.map_or(0.0, |motion| motion.offset);
        self.arrivals.list[index].offset = old + step.offset;
        // The drift leaves (π·ε)²/15 of what it takes. A channel on a coupled root takes the
        // rest of an offset with tapers that are better spent, as the drift's are where few are left.
        let is_scarce = arrival.orders[1] > 1 && 3 * self.spare(site) < site.residual.band.live * 2;
        let left = match arrival.shape.is_coupled() || is_scarce {
            true => 0.02 + (PI * step.offset).powi(2),
            false => (PI * step.offset).powi(2) / 15.0,
        };
        // Beyond half a subcarrier, the peak is on the wrong alias.
        let is_due = left * step.sinr > RESHAPE_SINR || (old + step.offset).abs() > 0.5;
        let noise = self.noise(site);
        let is_unlikely = !is_expected(arrival.shape, old + step.offset, site)
            && arrival.sinr(noise, site) < SURE_SINR;
        let is_swollen = arrival.drift > SWOLLEN_DRIFT * arrival.energy
            && arrival.reshapes < 3
            && self.arrivals.list.iter().filter(|other| other.shape.u == arrival.shape.u).count()
                > CROWDED_ROOT;
        // Either way, it has probably taken in a phone on its alias.
        let is_doubtful =
            !arrival.shape.is_coupled() && site.residual.planes == 1 && (is_unlikely || is_swollen);
        if is_plain || arrival.reshapes >= MAX_RESHAPES || !(is_due || is_doubtful) {
            return true;
        }
        arrival.set_offset(if is_doubtful { 0.0 } else { old + step.offset }, site);
        let moved = arrival.offset - old;
        if is_doubtful {
            // The offset is no longer fitted, but it remains the best estimate.
            (arrival.shape.motion, arrival.noise_at_look) = (None, noise);
            arrival.offset = old + step.offset;
        } else if arrival.shape.is_coupled() && moved.abs() < 0.2 * step.offset.abs() {
            return true;
        }
        arrival.before_reshape = Some(site.residual.energy());
        self.restore(index, site);
        arrival.shape.lag =
            site.geometry.wrap(arrival.shape.lag + f64::from(moved * lag_per_offset));
        arrival.unfit();
        arrival.reshapes += 1;
        self.arrivals.list[index] = arrival;
        self.refit(index, !site.work.allows(0.0) && arrival.reshapes > 1, site)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cell, Detector, Format, RestrictedSet, detect::fixture::cell};

    #[test]
    fn beyond_half_a_subcarrier_the_peak_moves_to_the_next_alias() {
        let cell = Cell::builder(Format::F0).restricted_set(RestrictedSet::TypeA).root_index(384);
        let mut detector = Detector::new(&cell.build().unwrap(), &Default::default()).unwrap();
        let site = detector.with_work(1.0).site;
        // u = 40 has d_u = 21.
        for (offset, alias, rest) in [(0.4, 0, 0.4), (0.75, 1, -0.25), (-0.75, -1, 0.25)] {
            let shape = Shape::still(40, 100.0, site.bank);
            let mut arrival = Arrival { shape, ..Arrival::default() };
            arrival.start_moving(offset, &site);
            assert!(arrival.shape.motion == Some(Motion { alias, offset: rest }), "{offset}");
            assert_eq!(arrival.shape.lag, f64::from(100 + 21 * alias));
        }
    }

    #[test]
    fn a_large_offset_is_expected_only_if_it_moves_a_stray_peak_into_a_window() {
        // u = 56 has d_u = 15, and one window, which starts at lag 0.
        let mut detector = Detector::new(&cell(Format::F0, 0), &Default::default()).unwrap();
        let site = detector.with_work(1.0).site;
        for (lag, offset, expected) in
            [(20.0, 0.3, true), (20.0, 0.45, false), (829.0, 0.45, true), (829.0, -0.45, false)]
        {
            let shape = Shape::still(56, lag, site.bank);
            assert_eq!(is_expected(shape, offset, &site), expected, "{lag}, {offset}");
        }
    }
}
