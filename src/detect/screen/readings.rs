//! From a peak to a preamble: its index, delay and offset, and what else it could be.

use super::{Finding, Screen, shadow::Shadow};
use crate::detect::{
    fit::{Arrival, Fit, Site},
    plan::geometry::{Geometry, Place},
    report::{Detection, Reading},
    tuning::{AMBIGUOUS_OFFSET, EMPTY_EDGE, ON_AN_ALIAS, VISIBLE_ALIAS},
};

/// An arrival's offset in subcarriers, from the whole one that its peak lies on.
fn offset(arrival: &Arrival) -> Option<f64> {
    // With d_u = 1 an offset within a repetition is a delay.
    let within = (arrival.shape.q.abs() > 1).then_some(f64::from(arrival.offset));
    let turn = arrival.turn.map(|turn| f64::from(turn.0));
    // The repetitions give a finer fraction, but leave the whole subcarriers open.
    turn.map(|turn| turn + (within.unwrap_or(0.0) - turn).round()).or(within)
}

impl Screen {
    /// The order, -1 or 1, of the alias on which the phone of a finding may really lie.
    pub(super) fn other_side(&self, of: usize, fit: &mut Fit, site: &mut Site<'_>) -> Option<f64> {
        let (finding, geometry) = (&self.findings[of], site.geometry);
        let arrival = &fit.arrivals.list[finding.arrival];
        let is_open = arrival.shape.q.abs() > 1 && geometry.limits.aliases == 0;
        let offset = offset(arrival).filter(|_| is_open)?;
        let leak = |offset: f64| (offset / (1.0 - offset.abs())).powi(2) as f32;
        let is_visible = leak(offset) * finding.metric >= VISIBLE_ALIAS;
        // A still arrival's offset may be noise.
        if offset.abs() >= AMBIGUOUS_OFFSET && (is_visible || arrival.shape.motion.is_some()) {
            return Some(offset.signum());
        }
        // An alias that was fitted by itself is missing from the offset.
        let side_of = |alias: &Finding| {
            let is_strong =
                fit.arrivals.list[alias.arrival].peak > leak(AMBIGUOUS_OFFSET) * arrival.peak;
            let apart = |side: f64| {
                geometry.distance(finding.lag + side * f64::from(arrival.shape.q), alias.lag).abs()
            };
            [-1.0, 1.0].into_iter().find(|&side| is_strong && apart(side) < ON_AN_ALIAS)
        };
        let is_unlisted = |other: &&Finding| match (other.shadow, other.place, finding.place) {
            (None, Some(place), Some(own)) => place.index == own.index,
            (shadow, ..) => shadow == Some(Shadow::Alias(of)),
        };
        let mut aliases = self.findings[of + 1..].iter().filter(is_unlisted);
        let side = aliases.find_map(side_of);
        let bar = EMPTY_EDGE * (1.0 - (offset / AMBIGUOUS_OFFSET).powi(2)) as f32;
        side.or_else(|| is_visible.then(|| fit.empty_edge(finding.arrival, bar, site))?)
    }
}

/// Gives the fields that say which preamble an arrival is, if any. `place` is that of its peak,
/// and `side` its [`Screen::other_side`].
pub(super) fn read(
    arrival: &Arrival,
    (lag, place, side): (f64, Option<Place>, Option<f64>),
    geometry: &Geometry,
) -> Option<Detection> {
    let (shape, limits, lag_s) = (arrival.shape, geometry.limits, geometry.cell.lag_s());
    let mut offset = offset(arrival);
    let alias_lag = side.map(|side| lag + side * f64::from(shape.q));
    let overdue = |lag| geometry.overdue(shape.u, lag);
    let mut other = alias_lag.and_then(|lag| geometry.place(shape.u, lag).or_else(|| overdue(lag)));
    let place = match place.or_else(|| overdue(lag)) {
        Some(place) => place,
        None => {
            offset = offset.zip(side).map(|(offset, side)| offset - side);
            other.take()?
        }
    };
    if other.is_none() && place.delay < 0.0 {
        other = geometry.late(shape.u, lag).filter(|late| late.index != place.index);
    }
    // A caller may rely on the range of a first reading, so a later delay is the second.
    let delay = place.delay.min(limits.max_delay());
    let other = other.or((delay < place.delay).then_some(place));
    let scs_hz = f64::from(geometry.cell.scs_hz());
    Some(Detection {
        index: place.index,
        delay_s: delay * lag_s,
        freq_offset_hz: offset.map(|offset| ((offset + f64::from(place.alias)) * scs_hz) as f32),
        alternative: other
            .map(|other| Reading { index: other.index, delay_s: other.delay * lag_s }),
        ..Detection::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Cell, Detector, DetectorOptions, Format,
        detect::{fit::Shape, fixture::cell},
    };

    /// The readings, as index and lags of delay, of a peak some lags after a preamble's zero delay.
    fn readings(options: &DetectorOptions, index: usize, after: f64) -> Vec<(usize, f64)> {
        let cell = cell(Format::F0, 5);
        let Detector { geometry, bank, .. } = Detector::new(&cell, options).unwrap();
        let preamble = cell.preamble(index).unwrap();
        let (u, lag) = (preamble.u as usize, geometry.wrap(after - f64::from(preamble.shift)));
        let mut arrival = Arrival::default();
        arrival.shape = Shape::still(u, lag, &bank);
        let Some(found) = read(&arrival, (lag, geometry.place(u, lag), None), &geometry) else {
            return Vec::new();
        };
        let other = found.alternative.map(|other| (other.index, other.delay_s));
        let all = [(found.index, found.delay_s)].into_iter().chain(other);
        all.map(|(index, delay_s)| (index, (delay_s / cell.lag_s() * 1e6).round() / 1e6)).collect()
    }

    #[test]
    fn the_end_of_a_zone_is_the_margin_of_the_preamble_before_if_there_is_one() {
        // N_CS is 26, so a root has 32 preambles.
        let mut options = DetectorOptions::default();
        assert_eq!(readings(&options, 7, 24.0), [(7, 24.0)]);
        assert_eq!(readings(&options, 7, 25.5), [(6, -0.5), (7, 25.5)]);
        // The margin of 1.5 µs is 1.573125 lags.
        assert_eq!(readings(&options, 32, 25.5), [(32, 24.426875), (32, 25.5)]);
        assert_eq!(readings(&options, 32, 26.5), []);
        options.first_preamble = 7;
        assert_eq!(readings(&options, 7, 25.5), []);
        options.max_delay_s = Some(20.0 * cell(Format::F0, 5).lag_s());
        assert_eq!(readings(&options, 32, 20.5), []);
    }

    #[test]
    fn an_alias_is_the_second_reading_even_of_an_early_peak() {
        // Preamble 7 has the shift 182, and its early margin is the end of preamble 8's zone.
        let cell = Cell::builder(Format::F0).zcz(5).build().unwrap();
        let Detector { geometry, bank, .. } = Detector::new(&cell, &Default::default()).unwrap();
        let (u, lag) = (cell.preambles()[7].u as usize, geometry.wrap(-1.0 - 182.0));
        let mut arrival = Arrival::default();
        arrival.shape = Shape::still(u, lag, &bank);
        let found = read(&arrival, (lag, geometry.place(u, lag), Some(-1.0)), &geometry).unwrap();
        // u = 129 has d_u = -13, so that alias lies 13 lags later.
        let other = found.alternative.unwrap();
        assert_eq!(
            (found.index, other.index, (other.delay_s / cell.lag_s()).round()),
            (7, 7, 12.0)
        );
    }
}
