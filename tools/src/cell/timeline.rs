//! Where a schedule's occasions lie in a file.

use nrprach::schedule::{FRAME_COUNT, Occasion, Schedule};

/// The subframe at which a file starts, as far as that is known.
#[derive(Clone, Copy, Default)]
pub struct Start {
    pub frame: Option<u32>,
    pub subframe: Option<u32>,
}

/// A subframe, and the sample at which it starts.
#[derive(Clone, Copy)]
pub struct Origin {
    pub frame: u32,
    pub subframe: u32,
    pub sample: i64,
}

impl Start {
    pub fn at(self, sample: i64) -> Origin {
        Origin { frame: self.frame.unwrap_or(0), subframe: self.subframe.unwrap_or(0), sample }
    }
}

/// The occasions that start together, from the lowest frequency up.
#[derive(Clone)]
pub struct Moment {
    /// The sample of the file at which the prefix begins.
    pub start: f64,
    pub occasions: Vec<Occasion>,
}

#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub schedule: &'a Schedule,
    pub origin: Origin,
    pub rate_hz: u32,
}

impl<'a> Timeline<'a> {
    /// The valid occasions that start at or after a sample, without end.
    pub fn from(self, sample: f64) -> impl Iterator<Item = Moment> + use<'a> {
        let Self { schedule, origin, rate_hz } = self;
        let frame_samples = f64::from(rate_hz) / 100.0;
        let zero = origin.sample as f64 - f64::from(origin.subframe) * f64::from(rate_hz) / 1e3;
        let frames = ((sample - zero) / frame_samples).floor() as i64..;
        let moments = frames.flat_map(move |count| {
            let frame = (count + i64::from(origin.frame)).rem_euclid(FRAME_COUNT.into()) as u32;
            let occasions: Vec<_> =
                schedule.occasions_in_frame(frame).into_iter().flatten().collect();
            let moments = occasions.chunks(schedule.fdm() as usize).map(|occasions| {
                let offset = occasions[0].start_in_frame().fractional_samples(rate_hz);
                Moment {
                    start: zero + count as f64 * frame_samples + offset,
                    occasions: occasions.into(),
                }
            });
            moments.collect::<Vec<_>>()
        });
        moments.filter(move |moment| moment.start >= sample)
    }
}
