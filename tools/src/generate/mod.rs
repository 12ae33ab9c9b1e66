//! Waveforms with chosen preambles, delays, offsets, channel and SNR.

mod burst;
pub mod packets;
mod render;
mod scene;

use serde_json::{Value, json};

use self::burst::duration_samples;
pub use self::{
    burst::Burst,
    render::Air,
    scene::{Conditions, User},
};
use crate::{
    cell::Timeline,
    error::{Result, ensure},
};

/// The most preambles that are listed and annotated.
pub const MAX_LISTED: usize = 1000;

/// What the users send in the occasions that start before a sample, in order of occasion.
pub fn bursts<'a>(
    timeline: Timeline<'a>,
    users: &'a [User],
    end: f64,
) -> impl Iterator<Item = Burst> + 'a {
    let last = users.iter().map(|user| user.time_occasion.unwrap_or(usize::MAX)).max();
    let moments = timeline.from(0.0).enumerate();
    let moments =
        moments.take_while(move |(number, moment)| Some(*number) <= last && moment.start < end);
    moments.flat_map(move |(number, moment)| {
        let sending =
            users.iter().filter(move |user| user.time_occasion.is_none_or(|n| n == number));
        sending.map(move |&user| Burst {
            user,
            occasion: moment.occasions[user.freq_occasion],
            start: moment.start + user.delay_s * f64::from(timeline.rate_hz),
        })
    })
}

/// The file's length. By default it ends with the last preamble's subframe.
pub fn file_samples(duration_ms: Option<f64>, timeline: Timeline, users: &[User]) -> Result<u64> {
    let (rate_hz, per_ms) = (timeline.rate_hz, f64::from(timeline.rate_hz) / 1e3);
    let needed_ms = if users.iter().any(|user| user.time_occasion.is_none()) {
        0.0
    } else {
        let ends = bursts(timeline, users, f64::INFINITY);
        ends.map(|burst| burst.start + duration_samples(&burst.occasion, rate_hz))
            .fold(1.0, f64::max)
            / per_ms
    };
    let ms = duration_ms.unwrap_or(needed_ms.ceil());
    ensure!(ms >= needed_ms, "--duration-ms is {ms}, but the preambles end at {needed_ms:.3}");
    Ok((ms * per_ms).round() as u64)
}

/// SigMF's annotations of the bursts.
pub fn annotations(listed: &[Burst], rate_hz: u32, samples: u64) -> Vec<Value> {
    let annotation = |Burst { user, occasion, start }: &Burst| {
        let ends = [*start, start + duration_samples(occasion, rate_hz)];
        let [first, end] = ends.map(|time| (time.ceil() as u64).min(samples));
        let (cell, first_hz) = (occasion.cell(), occasion.first_subcarrier_hz() as f64);
        let lower_hz = first_hz + user.freq_offset_hz - f64::from(cell.scs_hz()) / 2.0;
        json!({
            "core:sample_start": first,
            "core:sample_count": end - first,
            "core:freq_lower_edge": lower_hz,
            "core:freq_upper_edge": lower_hz + cell.lag_s().recip().round(),
            "core:label": format!("preamble {}", user.index),
            "core:comment": format!("PRACH format {}, RA-RNTI {}", cell.format(), occasion.ra_rnti()),
        })
    };
    listed.iter().map(annotation).collect()
}
