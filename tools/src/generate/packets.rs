//! A fronthaul capture with chosen preambles.

use nrprach::sim::{self, Scene, Simulator};

use super::{Conditions, User};
use crate::{
    Error, Result,
    cell::Timeline,
    fronthaul::{Form, Writer},
};

/// Packets have no samples, so times count in O-RAN's unit, T_s.
pub const RATE_HZ: u32 = 30_720_000;

/// What has been written.
pub struct Totals {
    pub packets: u64,
    /// The values that saturate.
    pub clipped: u64,
}

fn scene(conditions: Conditions, sending: impl Iterator<Item = User>) -> Scene {
    let channel = conditions.drawn_channel();
    let scene = Scene::new().users(sending.map(|user| {
        let sent = sim::User::new(user.index, 10.0 * user.power.log10());
        sent.delay_s(user.delay_s).freq_offset_hz(user.freq_offset_hz).channel(channel)
    }));
    if conditions.has_noise { scene } else { scene.noiseless() }
}

/// Writes every valid occasion that starts before a sample of the timeline. `append` gets the
/// bytes in order, with the sample that has been reached. The level is that of one subcarrier.
pub fn write<E: From<Error>>(
    timeline: Timeline,
    samples: u64,
    users: &[User],
    conditions: Conditions,
    form: Form,
    mut append: impl FnMut(&[u8], u64) -> Result<(), E>,
) -> Result<Totals, E> {
    let Timeline { schedule, rate_hz, .. } = timeline;
    let mut writer = Writer::new(form, schedule.carrier().scs_hz())?;
    // The formats of a mixed pair differ only in their prefix, which the RU has removed.
    let mut simulator = Simulator::new(&schedule.cells()[0], conditions.antennas, conditions.seed)
        .map_err(Error::from)?;
    let power = users.iter().map(|user| user.power).sum::<f64>()
        + f64::from(u8::from(conditions.has_noise));
    let gain = (10f64.powf(conditions.level_dbfs / 10.0) / power).sqrt() as f32;
    let moments = timeline.from(0.0).take_while(|moment| moment.start < samples as f64);
    for (number, moment) in moments.enumerate() {
        for (index, occasion) in moment.occasions.iter().enumerate() {
            let sending = users.iter().copied().filter(|user| {
                user.freq_occasion == index && user.time_occasion.is_none_or(|own| own == number)
            });
            let received = simulator.run(&scene(conditions, sending)).map_err(Error::from)?;
            let subcarriers = Vec::from_iter(received.iter().map(|value| value * gain));
            writer.add(occasion, moment.start / f64::from(rate_hz), &subcarriers)?;
        }
        append(&writer.take(), moment.start as u64)?;
    }
    writer.finish()?;
    append(&writer.take(), samples)?;
    Ok(Totals { packets: writer.packets, clipped: writer.clipped })
}
