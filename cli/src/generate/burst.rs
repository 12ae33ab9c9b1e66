//! One preamble on its way through a channel to each antenna.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use nrprach::{
    Backend, Complex32,
    schedule::Occasion,
    sim::Channel,
    waveform::{Modulator, Placement},
};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::num_complex::Complex64;

use super::{
    User, duration_samples,
    render::{Air, gaussian},
};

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

/// A path's gain over time, as sinusoids: each one's weight and frequency in Hz.
///
/// Gaussian weights at the Gauss-Chebyshev nodes of the classical Doppler spectrum are Rayleigh
/// at every instant. The count keeps their autocorrelation close to J0 over the burst.
fn gain_lines(
    channel: Channel,
    duration_s: f64,
    random: &mut Xoshiro256PlusPlus,
) -> Vec<(Complex64, f64)> {
    let Channel::Fading { doppler_hz, .. } = channel else { return vec![(Complex64::ONE, 0.0)] };
    let count = 3.0 + (4.0 * doppler_hz * duration_s).ceil();
    let line = |i| {
        let weight = gaussian(random);
        let weight = Complex64::new(weight.re.into(), weight.im.into()) / count.sqrt();
        (weight, doppler_hz * (PI * (f64::from(i) + 0.5) / count).cos())
    };
    (0..count as u32).map(line).collect()
}

impl Burst {
    pub fn wave(&self, air: &Air, mut random: Xoshiro256PlusPlus) -> Result<Wave> {
        let Self { user, occasion, start } = self;
        let (rate_hz, rate) = (air.rate_hz, f64::from(air.rate_hz));
        let taps: Vec<_> = match air.channel {
            Channel::Fading { profile, .. } => profile.taps().collect(),
            _ => vec![(0.0, 1.0)],
        };
        let spread = taps.iter().map(|tap| tap.0 * rate).fold(0.0, f64::max);
        let length = (duration_samples(occasion, rate_hz) + spread) as usize + 3;
        let mut modulator = Modulator::new(&occasion.cell(), rate_hz, Backend::best())?;
        let mut path = vec![Complex32::ZERO; length];
        let mut samples = vec![Complex32::ZERO; length * air.antennas];

        for (delay_s, share) in taps {
            let offset = start - start.floor() + delay_s * rate;
            let placement = Placement::of_occasion(occasion, rate_hz).with_start_samples(offset);
            let gain = (air.unit_gain * (user.power * share).sqrt()) as f32;
            let span = modulator.modulate_preamble(&placement, user.index, gain, &mut path)?;
            for antenna in 0..air.antennas {
                for (weight, hz) in
                    gain_lines(air.channel, occasion.duration().seconds(), &mut random)
                {
                    let turn = TAU * (hz + user.freq_offset_hz) / rate;
                    let (mut phasor, step) =
                        (weight * Complex64::cis(turn * span.start as f64), Complex64::cis(turn));
                    for n in span.clone() {
                        samples[n * air.antennas + antenna] +=
                            path[n] * Complex32::new(phasor.re as f32, phasor.im as f32);
                        phasor *= step;
                    }
                }
            }
        }
        Ok(Wave { first: start.floor() as i64, samples })
    }
}
