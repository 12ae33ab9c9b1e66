//! One preamble on its way through a channel to each antenna.

use std::f64::consts::TAU;

use nrprach::{
    Backend, Complex32,
    schedule::Occasion,
    waveform::{Modulator, Placement},
};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::num_complex::Complex64;

use super::{Conditions, User};
use crate::Result;

pub struct Burst {
    pub user: User,
    pub occasion: Occasion,
    /// The sample at which the prefix arrives.
    pub start: f64,
}

/// A burst's samples, with the antennas interleaved.
pub struct Wave {
    pub first: i64,
    pub samples: Vec<Complex32>,
}

pub fn duration_samples(occasion: &Occasion, rate_hz: u32) -> f64 {
    occasion.duration().fractional_samples(rate_hz)
}

impl Burst {
    /// `unit_gain` is the modulator's gain for a user of power 1.
    pub(super) fn wave(
        &self,
        conditions: Conditions,
        rate_hz: u32,
        unit_gain: f64,
        mut random: Xoshiro256PlusPlus,
    ) -> Result<Wave> {
        let Self { user, occasion, start } = self;
        let rate = f64::from(rate_hz);
        let (antennas, channel) = (conditions.antennas, conditions.drawn_channel());
        let draws =
            (0..antennas).map(|_| channel.rays(occasion.duration().seconds(), random.random()));
        let draws = draws.collect::<Result<Vec<_>, _>>()?;
        let mut delays_s: Vec<_> = draws[0].iter().map(|ray| ray.delay_s).collect();
        delays_s.dedup();
        let spread = delays_s.last().unwrap_or(&0.0) * rate;
        let length = (duration_samples(occasion, rate_hz) + spread) as usize + 3;
        let mut modulator = Modulator::new(&occasion.cell(), rate_hz, Backend::best())?;
        let mut path = vec![Complex32::ZERO; length];
        let mut samples = vec![Complex32::ZERO; length * antennas];

        for delay_s in delays_s {
            let offset = start - start.floor() + delay_s * rate;
            let placement = Placement::of_occasion(occasion, rate_hz).with_start_samples(offset);
            let gain = (unit_gain * user.power.sqrt()) as f32;
            let span = modulator.modulate_preamble(&placement, user.index, gain, &mut path)?;
            for (antenna, rays) in draws.iter().enumerate() {
                for ray in rays.iter().filter(|ray| ray.delay_s == delay_s) {
                    let weight = Complex64::new(ray.gain.re.into(), ray.gain.im.into());
                    let turn = TAU * (ray.doppler_hz + user.freq_offset_hz) / rate;
                    let (mut phasor, step) =
                        (weight * Complex64::cis(turn * span.start as f64), Complex64::cis(turn));
                    for n in span.clone() {
                        samples[n * antennas + antenna] +=
                            path[n] * Complex32::new(phasor.re as f32, phasor.im as f32);
                        phasor *= step;
                    }
                }
            }
        }
        Ok(Wave { first: start.floor() as i64, samples })
    }
}
