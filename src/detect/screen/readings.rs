//! From a peak to a preamble: its index, delay and offset, and what else it could be.

use super::Finding;
use crate::detect::{
    fit::{Arrival, Fit, Site},
    plan::geometry::{Geometry, Place},
    report::{Detection, Reading},
    tuning::{AMBIGUOUS_OFFSET, VISIBLE_ALIAS},
};

/// An arrival's offset in subcarriers, from the whole one that its peak lies on.
fn offset(arrival: &Arrival) -> Option<f64> {
    // With d_u = 1 an offset within a repetition is a delay.
    let within = (arrival.shape.q.abs() > 1).then_some(f64::from(arrival.offset));
    let turn = arrival.turn.map(|turn| f64::from(turn.0));
    // The repetitions give a finer fraction, but leave the whole subcarriers open.
    turn.map(|turn| turn + (within.unwrap_or(0.0) - turn).round()).or(within)
}

/// The order, -1 or 1, of the alias on which a finding's phone may really lie.
pub(super) fn other_side(finding: &Finding, fit: &mut Fit, site: &mut Site<'_>) -> Option<f64> {
    let (arrival, limits) = (&fit.arrivals.list[finding.arrival], site.geometry.limits);
    let has_aliases = arrival.shape.motion.is_some() && arrival.shape.q.abs() > 1;
    let offset = offset(arrival).filter(|_| has_aliases && limits.aliases == 0)?;
    if offset.abs() >= AMBIGUOUS_OFFSET {
        return Some(offset.signum());
    }
    let leak = (offset / (1.0 - offset.abs())).powi(2) as f32;
    if leak * finding.metric < VISIBLE_ALIAS { None } else { fit.empty_edge(finding.arrival, site) }
}

/// Gives the fields that say which preamble an arrival is, if any. `place` is that of its peak,
/// and `side` its [`other_side`].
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
        Detector, DetectorOptions, Format,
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
}
