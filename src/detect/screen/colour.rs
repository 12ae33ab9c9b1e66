//! In coloured noise, a faint arrival is judged against the noise at its own lag.
//!
//! Data beside the band leaks in as a pulse at each edge of a symbol. On a root whose d_u fits the
//! symbols' period, such as 75 lags in format 0, the pulses gather on the same lags, and give
//! those three times the mean noise. A lag's aliases hear the same times and nearly the same
//! subcarriers, so they measure its noise.

use super::Finding;
use crate::detect::{
    fit::{Arrival, Fit, MAX_ARRIVALS, Shape, Site},
    tuning::{ABOVE_COLOUR, NOISE_ALIASES, SEVERAL},
};

/// Fails the faint findings that are no more than such noise. Only a crowd of sure ones lets
/// the bound on work end this: the noise itself can use up the work, and must make no ghosts.
pub(super) fn confirm(findings: &mut [Finding], fit: &mut Fit, site: &mut Site<'_>) {
    let is_faint = |finding: &Finding| finding.stands && finding.metric < ABOVE_COLOUR;
    let Some(first) = findings.iter().find(|finding| is_faint(finding)) else { return };
    let (ports, lags) = (site.residual.ports.len(), 2 * NOISE_ALIASES as usize + 1);
    let is_crowd =
        findings.iter().filter(|finding| finding.metric >= ABOVE_COLOUR).count() >= SEVERAL;
    let price = site.work.passes(site.residual.count() + lags * ports);
    if is_crowd && !site.work.allows(price) {
        return;
    }
    site.work.spend(site.work.whitening() + site.work.passes(site.residual.count()));
    site.combiner.whiten(site.residual, fit.arrivals.list[first.arrival].hypothesis);
    if !site.residual.band.is_coloured(ports) {
        return;
    }
    let mut is_sure = [false; MAX_ARRIVALS];
    findings.iter().for_each(|finding| is_sure[finding.arrival] = finding.metric >= ABOVE_COLOUR);
    findings.sort_unstable_by_key(|finding| fit.arrivals.list[finding.arrival].shape.u);

    let mut summed = None;
    for finding in findings.iter_mut().filter(|finding| is_faint(finding)) {
        if is_crowd && !site.work.allows(price) {
            return;
        }
        site.work.spend(price);
        let Arrival { shape, hypothesis, turn, .. } = fit.arrivals.list[finding.arrival];
        let turn = turn.filter(|_| site.residual.planes > 1).map_or(0.0, |turn| f64::from(turn.0));
        if summed.replace((shape.u, turn)) != Some((shape.u, turn)) {
            // The root's faint arrivals may all be peaks of that noise, so they count towards it.
            site.combiner.add_up(site.residual, turn);
            for index in (0..fit.arrivals.list.len()).filter(|&index| !is_sure[index]) {
                if fit.arrivals.list[index].shape.u == shape.u {
                    fit.add_to_sum(index, turn, site);
                }
            }
        }
        let mut share_at = |alias: i32| {
            let lag = site.geometry.wrap(finding.lag + f64::from(alias * shape.q));
            fit.share_of_sum(Shape { lag, ..shape }, hypothesis, site)
        };
        let odds = share_at(0);
        let around: f32 = (1..=NOISE_ALIASES).map(|alias| share_at(-alias) + share_at(alias)).sum();

        let (dimensions, kept) = (fit.dimensions(site), fit.kept(shape.u, site));
        let of_white = (2 * NOISE_ALIASES) as f32 * ports as f32 * kept / dimensions as f32;
        let excess = (around / of_white).max(1.0);
        finding.stands = odds * kept >= excess * site.threshold.odds(dimensions + 1);
    }
}
