//! From a peak to a preamble: its index, delay and offset, and what else it could be.

use crate::detect::{
    fit::Arrival,
    plan::geometry::{Geometry, Place},
    report::{Detection, Reading},
    tuning::AMBIGUOUS_OFFSET,
};

/// Gives the fields that say which preamble an arrival is, if any. `place` is that of its peak.
pub(super) fn read(
    arrival: &Arrival,
    lag: f64,
    place: Option<Place>,
    geometry: &Geometry,
) -> Option<Detection> {
    let (shape, limits, lag_s) = (arrival.shape, geometry.limits, geometry.cell.lag_s());
    // With d_u = 1 an offset within a repetition is a delay.
    let within = (shape.q.abs() > 1).then_some(f64::from(arrival.offset));
    let turn = arrival.turn.map(|turn| f64::from(turn.0));
    // The repetitions give a finer fraction, but leave the whole subcarriers open.
    let mut offset = turn.map(|turn| turn + (within.unwrap_or(0.0) - turn).round()).or(within);

    let is_ambiguous = limits.aliases == 0 && shape.motion.is_some() && within.is_some();
    let side = offset.filter(|x| is_ambiguous && x.abs() >= AMBIGUOUS_OFFSET).map(f64::signum);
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
    let scs_hz = f64::from(geometry.cell.scs_hz());
    Some(Detection {
        index: place.index,
        delay_s: place.delay * lag_s,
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
        let Some(found) = read(&arrival, lag, geometry.place(u, lag), &geometry) else {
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
        assert_eq!(readings(&options, 32, 25.5), [(32, 25.5)]);
        assert_eq!(readings(&options, 32, 26.5), []);
        options.first_preamble = 7;
        assert_eq!(readings(&options, 7, 25.5), []);
        options.max_delay_s = Some(20.0 * cell(Format::F0, 5).lag_s());
        assert_eq!(readings(&options, 32, 20.5), []);
    }
}
