//! Arrivals in, detections out: one test of energy, and one law of shadows.

mod alias;
mod channel;
mod colour;
mod levels;
mod profile;
mod readings;
mod shadow;
#[cfg(test)]
mod tests;

use arrayvec::ArrayVec;
use num_complex::Complex32;

pub(super) use self::profile::profile;
use self::{channel::Responses, levels::decibels, shadow::Shadow};
use super::{
    fit::{Fit, MAX_ARRIVALS, Site, Standing, newton_step},
    options::MAX_PORTS,
    plan::{
        geometry::{Geometry, Place},
        hypotheses::untwist,
    },
    report::{Blanked, Detection, Report},
    run::Outcome,
    tuning::{COLLAPSED, TRUSTED_METRIC},
};
use crate::kernel::taper::Weights;

/// An arrival that holds against what remains without any of them.
#[derive(Clone, Copy)]
struct Finding {
    /// Its place in the list of arrivals.
    arrival: usize,
    lag: f64,
    metric: f32,
    /// Whether that is enough for a detection of its own.
    stands: bool,
    place: Option<Place>,
    shadow: Option<Shadow>,
}

#[derive(Clone)]
pub(super) struct Screen {
    responses: Responses,
    /// Strongest first.
    findings: ArrayVec<Finding, MAX_ARRIVALS>,
}

/// Makes the report of an occasion that is all zero.
pub(super) fn start(report: &mut Report, geometry: &Geometry) {
    let (limits, lag_s) = (geometry.limits, geometry.cell.lag_s());
    report.detections.clear();
    report.foreign_roots.clear();
    (report.min_delay_s, report.resolution_s) = (-limits.margin * lag_s, lag_s);
    report.max_delay_s = limits.max_delay() * lag_s;
    (report.rssi_db, report.noise_db) = (f32::NEG_INFINITY, f32::NEG_INFINITY);
    (report.best, report.blanked) = (None, Blanked::default());
    (report.truncated, report.truncation) = (false, None);
}

impl Screen {
    pub fn new() -> Self {
        Self { responses: Responses::new(), findings: ArrayVec::new() }
    }

    /// Fills in a report that was just started. `summed` repetitions came as one.
    pub fn conclude(
        &mut self,
        fit: &mut Fit,
        outcome: &Outcome,
        summed: usize,
        site: &mut Site<'_>,
        report: &mut Report,
    ) {
        let dimensions = fit.dimensions(site);
        let noise = levels::noise(site.residual, dimensions, &outcome.splits);
        let (residual, scs_hz) = (&*site.residual, f64::from(site.geometry.cell.scs_hz()));
        (report.rssi_db, report.noise_db) =
            (decibels(levels::rssi(residual, noise, summed)), decibels(noise));
        report.blanked = Blanked {
            subcarriers: residual.length.get() - residual.band.live,
            duration_s: f64::from(site.pulses.share) / scs_hz,
            repetitions: residual.weights.iter().filter(|&&weight| weight < 1.0).count(),
        };
        self.findings.clear();
        if !fit.arrivals.list.is_empty() {
            self.judge(fit, site);
            self.list(fit, site, report);
        }
        // Interference alone can use up the work, and hides nobody whom more work would find.
        report.truncation = outcome.truncation.filter(|_| self.findings.iter().any(|f| f.stands));
        report.truncated = report.truncation.is_some();
        let failure = || levels::failure(outcome.best?, dimensions, report.noise_db, site);
        report.best = report.detections.first().copied().or_else(failure);
    }

    fn judge(&mut self, fit: &mut Fit, site: &mut Site<'_>) {
        let mut refreshed = 0u32;
        for index in 0..fit.arrivals.list.len() {
            let hypothesis = fit.arrivals.list[index].hypothesis;
            if refreshed >> hypothesis & 1 == 0
                && !site.combiner.is_fresh(site.residual, hypothesis)
            {
                site.combiner.refresh(site.residual, hypothesis);
                refreshed |= 1 << hypothesis;
            }
            self.findings.extend(weigh(fit, index, site));
        }
        colour::confirm(&mut self.findings, fit, site);
        site.work.renew_credit();
        let peak = |finding: &Finding| fit.arrivals.list[finding.arrival].peak;
        self.findings.sort_unstable_by(|a, b| peak(b).total_cmp(&peak(a)));
        for weaker in 1..self.findings.len() {
            self.findings[weaker].shadow = self.shadow_on(weaker, fit, site);
        }
    }

    fn list(&self, fit: &mut Fit, site: &mut Site<'_>, report: &mut Report) {
        let mut listed = 0u64;
        let findings = self.findings.iter().enumerate();
        for (position, leader) in findings.filter(|(_, f)| f.stands && f.shadow.is_none()) {
            let peak = (leader.lag, leader.place, self.other_side(position, fit, site));
            let arrival = &fit.arrivals.list[leader.arrival];
            let u = arrival.shape.u as u32;
            if site.geometry.root_of(arrival.shape.u).is_none()
                && !report.foreign_roots.contains(&u)
            {
                report.foreign_roots.try_push(u).ok();
            }
            let Some(reading) = readings::read(arrival, peak, site.geometry) else {
                continue;
            };
            if listed >> reading.index & 1 == 1 {
                continue;
            }
            listed |= 1 << reading.index;
            let channel = self.channel(leader, fit, site);
            let (lag_s, power_db) = (site.geometry.cell.lag_s(), decibels(channel.power));
            report.detections.push(Detection {
                power_db,
                snr_db: power_db - report.noise_db,
                metric: leader.metric,
                first_path_s: reading.delay_s + channel.first_path * lag_s,
                delay_spread_s: channel.spread * lag_s,
                collision: channel.collision,
                ..reading
            });
        }
        report.detections.sort_unstable_by(|a, b| b.power_db.total_cmp(&a.power_db));
    }
}

/// Tests an arrival at its peak. Gives `None` if it has collapsed, as one does that was made of
/// the others' cross-correlation.
fn weigh(fit: &Fit, index: usize, site: &Site<'_>) -> Option<Finding> {
    let (arrival, ports) = (&fit.arrivals.list[index], site.residual.ports.len());
    let mut sums: ArrayVec<_, MAX_PORTS> = (0..ports).map(|_| [Complex32::ZERO; 3]).collect();
    let turn = arrival.turn.filter(|_| site.residual.planes > 1).map_or(0.0, |turn| turn.0);
    let factors = untwist(turn.into()).flat_map(|factor| (0..ports).map(move |p| (p, factor)));
    for ((p, factor), (weights, _)) in factors.zip(fit.arrivals.weights(index)) {
        sums[p].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * factor);
    }
    let powers = |p: usize| {
        let mut weights = Weights::default();
        weights[..3].copy_from_slice(&sums[p]);
        site.residual.tapers.powers(&weights)
    };
    let (step, odds) = newton_step(site.combiner.whiteners[arrival.hypothesis].gram(ports, powers));
    let (u, lag) = (arrival.shape.u, site.geometry.wrap(arrival.shape.lag + f64::from(step)));
    let metric = odds * fit.kept(u, site) / site.threshold.odds(fit.dimensions(site) + 1);
    let (least, passed) = match arrival.standing {
        Standing::Passed(metric) => (COLLAPSED, metric),
        Standing::Provisional => (1.0, 0.0),
        Standing::Trusted => (TRUSTED_METRIC, 0.0),
    };
    (metric >= COLLAPSED).then(|| Finding {
        arrival: index,
        lag,
        metric: metric.max(passed),
        stands: metric >= least,
        place: site.geometry.place(u, lag),
        shadow: None,
    })
}
