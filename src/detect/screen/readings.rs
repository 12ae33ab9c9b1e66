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
    let mut other = side.and_then(|side| geometry.place(shape.u, lag + side * f64::from(shape.q)));
    let place = match place {
        Some(place) => place,
        None => {
            offset = offset.zip(side).map(|(offset, side)| offset - side);
            other.take()?
        }
    };
    if other.is_none() && place.delay < 0.0 {
        // Windows tile the lags, so the one before would hold it if it were a margin longer.
        let before = geometry.place(shape.u, lag - limits.margin);
        other = before.map(|before| Place { delay: before.delay + limits.margin, ..before });
    }
    let scs_hz = f64::from(geometry.cell.scs_hz());
    Some(Detection {
        index: place.index,
        delay_s: place.delay * lag_s,
        freq_offset_hz: offset.map(|offset| ((offset + f64::from(place.alias)) * scs_hz) as f32),
        alternative: other
            .filter(|other| other.index != place.index)
            .map(|other| Reading { index: other.index, delay_s: other.delay * lag_s }),
        ..Detection::default()
    })
}
