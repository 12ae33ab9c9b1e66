//! Telling a phone from what a stronger one leaks into its aliases.
//!
//! Whatever changes within a repetition and was not fitted, such as a gain step, leaks into the
//! aliases on both sides alike. So a peak on one side alone is a phone.

use super::{Finding, channel::Responses};
use crate::detect::{
    fit::{Arrival, Fit, Part, Shape, Site},
    plan::geometry::{Geometry, nearest},
    tuning::{
        ALIAS, FAR_ALIAS, KNOWN_ALIASES, LEAST_PATH, NEAR_ALIASES, ON_AN_ALIAS, STEP_DRIFT,
        TRUNCATED_ALIAS, TWIN,
    },
};

/// The lags either way within which an arrival's own paths may have an alias or an image.
const SPREAD: i32 = 3;

/// The whole lags within [`SPREAD`] of a distance.
pub(super) fn near(distance: f64) -> impl Iterator<Item = i32> {
    let middle = nearest(distance) as i32;
    middle - SPREAD..=middle + SPREAD
}

/// No alias of an arrival in a window has more than this share of it.
const MOST: f32 = 0.5;

/// The lowest order of an alias of root `u` at one of those, and that number of lags.
fn lowest_alias(distance: f64, u: usize, geometry: &Geometry) -> (i32, i32) {
    let (length, first) = (geometry.cell.length() as i32, nearest(distance) as i32 - SPREAD);
    let (mut order, mut lowest) = (geometry.alias_order(u, first), (length, 0));
    for lags in first..first + 2 * SPREAD + 1 {
        if order != 0 && order.abs() < lowest.0.abs() {
            lowest = (order, lags);
        }
        // One lag further is u orders further, which saves all divisions but one.
        order += u as i32;
        order -= if order > length / 2 { length } else { 0 };
    }
    lowest
}

/// Whether the weaker finding, some lags `after` the stronger, is its leakage. `known` counts
/// the aliases that the stronger one has already, and `responses` give its profile.
pub(super) fn is_alias(
    pair @ [stronger, weaker]: [&Finding; 2],
    after: f64,
    (known, responses): (impl FnOnce() -> usize, &Responses),
    fit: &mut Fit,
    site: &mut Site<'_>,
) -> bool {
    let (geometry, arrivals) = (site.geometry, &fit.arrivals.list);
    let (strong, weak) = (&arrivals[stronger.arrival], &arrivals[weaker.arrival]);
    if weak.peak > strong.energy * stronger.place.map_or(TRUNCATED_ALIAS, |_| MOST) {
        return false;
    }
    let (order, lags) = lowest_alias(after, strong.shape.u, geometry);
    let (ratio, drift) =
        (weak.peak / strong.energy * (order * order) as f32, strong.drift / strong.energy);

    let is_far = order.abs() > NEAR_ALIASES && stronger.place.is_some();
    let level = match stronger.place {
        // An arrival outside every window may be beyond the prefix, and so cut off.
        None => TRUNCATED_ALIAS,
        // Only an abrupt change reaches far, and that shows in the drift.
        Some(_) if is_far => ALIAS.min(FAR_ALIAS * drift),
        Some(_) if strong.shape.motion.is_some() => ALIAS,
        Some(_) => ALIAS + geometry.limits.leak,
    };
    // Doppler spread goes on to the second order, which need not be alike on both sides.
    let is_doppler = ratio < drift * drift;
    // The drift of a gain step hides the twin, but a phone would have made less of one.
    let is_right_on = !is_far && (after - f64::from(lags)).abs() < ON_AN_ALIAS;
    let is_step = is_right_on && strong.drift > STEP_DRIFT * weak.peak;
    if is_doppler || is_step || ratio < level && known() >= KNOWN_ALIASES {
        return true;
    }
    // Either test below puts two arrivals back, and takes them out again.
    let price = 2.0 * site.work.fit(site.residual.count(), strong.orders[0]);
    if site.work.would_overdraw(price) || ratio > level.max(2.0 * ALIAS) {
        return is_right_on && ratio < level;
    }
    // A path leaks to the same delay, so a peak beside the alias needs a path beside the peak.
    let beside = responses.share(fit, stronger.arrival, after - f64::from(lags), site);
    if ratio > level.max(2.0 * ALIAS) * (4.0 * beside + LEAST_PATH) {
        return false;
    }

    // Another phone on the opposite alias hides it too, and spoils the estimate of the offset.
    let masks = |other: &Arrival| {
        let apart = || geometry.distance(stronger.lag - f64::from(lags), other.shape.lag).abs();
        other.shape.u == strong.shape.u
            && other.peak > weak.peak
            && apart() < geometry.limits.reach + 1.0
    };
    let is_masked = order.abs() == 1 && ratio < 2.0 * ALIAS && arrivals.iter().any(masks);
    is_masked && fit.is_leaked([stronger.arrival, weaker.arrival], order, site)
        || ratio < level && has_twin(pair, (order, lags), fit, site)
}

/// Whether the opposite alias has much of the weaker one's energy. The stronger one's drift
/// and the arrivals on its aliases trade energy between the sides, so they are put back for this.
fn has_twin(
    [stronger, weaker]: [&Finding; 2],
    (order, lags): (i32, i32),
    fit: &mut Fit,
    site: &mut Site<'_>,
) -> bool {
    let (geometry, noise) = (site.geometry, fit.noise(site));
    let [strong, weak] = [stronger, weaker].map(|finding| fit.arrivals.list[finding.arrival]);
    let add_sides = |factor: f32, fit: &mut Fit, site: &mut Site<'_>| {
        fit.add_back(stronger.arrival, Part::Drift, factor, site);
        for index in 0..fit.arrivals.list.len() {
            let Arrival { shape, peak, .. } = fit.arrivals.list[index];
            let is_on_a_side = || {
                let after = geometry.distance(stronger.lag, shape.lag);
                lowest_alias(after, shape.u, geometry).0.abs() <= order.abs() + 1
            };
            // A far stronger one is a phone, and no twin.
            let is_alike = index != stronger.arrival && TWIN * peak < weak.peak;
            if shape.u == strong.shape.u && is_alike && is_on_a_side() {
                fit.add_back(index, Part::Whole, factor, site);
            }
        }
    };
    site.work.spend((40 * fit.arrivals.list.len()) as f32);
    add_sides(1.0, fit, site);
    let [own, opposite] = [0, -2 * lags].map(|lags| {
        let lag = geometry.wrap(weaker.lag + f64::from(lags));
        fit.energy_along(Shape { lag, ..strong.shape }, noise, site)
    });
    add_sides(-1.0, fit, site);
    // If little is left on its own side, the drift had made it.
    opposite > TWIN * own || own < 0.5 * weak.peak
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Detector, DetectorOptions, Format, detect::fixture::cell};

    #[test]
    fn alias_m_lies_m_times_d_u_lags_away() {
        let detector = Detector::new(&cell(Format::F0, 1), &DetectorOptions::default()).unwrap();
        // u = 40 has d_u = 21, and u = 838 has -1.
        for (u, distance, alias) in
            [(40, 23.4, (1, 21)), (40, -39.0, (-2, -42)), (838, 6.0, (-3, 3))]
        {
            assert_eq!(lowest_alias(distance, u, &detector.geometry), alias);
        }
        assert_eq!(lowest_alias(0.0, 40, &detector.geometry), (-40, -1));
    }
}
