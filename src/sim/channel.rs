//! The propagation conditions of TS 38.104 annex G, and ETU.

use std::{
    f64::consts::{PI, TAU},
    fmt,
};

use num_complex::Complex32;

use super::{check, random::Random};
use crate::error::Result;

/// What lies between a user and the ports. Its mean power gain is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Channel {
    /// One static path, with a random phase on each port.
    #[default]
    Awgn,
    /// One static path, with phase zero on every port.
    InPhase,
    /// Rayleigh taps with the classical Doppler spectrum, independent on each port.
    /// [`Profile::with_doppler_hz`] makes one.
    #[non_exhaustive]
    Fading {
        /// The delays and mean powers of the taps.
        profile: Profile,
        /// The largest Doppler shift, from 0 to one subcarrier spacing.
        doppler_hz: f64,
    },
}

/// One term of a channel: a copy of the signal that is delayed, scaled and moved in frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ray {
    /// After the user's own delay.
    pub delay_s: f64,
    /// At time zero.
    pub gain: Complex32,
    /// The frequency at which the gain turns.
    pub doppler_hz: f64,
}

impl Channel {
    /// Draws the channel to one port, for use on time samples. The rays' sum has the channel's
    /// statistics for `duration_s`, which may span up to 100 cycles of the Doppler shift.
    ///
    /// Every seed gives the same delays and Doppler shifts, in order of delay.
    pub fn rays(self, duration_s: f64, seed: u64) -> Result<Vec<Ray>> {
        let mut random = Random::new(seed);
        let Self::Fading { profile, doppler_hz } = self else {
            let gain = if self == Self::InPhase { Complex32::ONE } else { random.phasor() };
            return Ok(vec![Ray { delay_s: 0.0, gain, doppler_hz: 0.0 }]);
        };
        check("duration_s", duration_s, 1e-9..=1e3)?;
        check("doppler_hz", doppler_hz, 0.0..=100.0 / duration_s)?;
        let mut rays = Vec::new();
        for (delay_s, power) in profile.taps() {
            let lines = doppler_lines(doppler_hz * duration_s, 1);
            let amplitude = (power / lines.len() as f64).sqrt() as f32;
            rays.extend(lines.map(|cycles| Ray {
                delay_s,
                gain: random.gaussian() * amplitude,
                doppler_hz: cycles / duration_s,
            }));
        }
        Ok(rays)
    }

    /// How long after the user's delay the path of the highest mean power arrives.
    pub fn strongest_path_s(self) -> f64 {
        let Self::Fading { profile, .. } = self else { return 0.0 };
        profile.taps().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(delay_s, _)| delay_s)
    }
}

/// Prints the standard's name, such as `AWGN` or `TDLC300-100`.
impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Awgn => f.pad("AWGN"),
            Self::InPhase => f.pad("in phase"),
            Self::Fading { profile, doppler_hz } => {
                f.pad(&format!("{profile:?}-{doppler_hz}").to_uppercase())
            }
        }
    }
}

/// A tapped delay line. The number in a name is its RMS delay spread in ns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// Table G.2.1.2-3.
    TdlA10,
    /// Table G.2.1.1-2.
    TdlA30,
    /// Table G.2.1.1-4.
    TdlC300,
    /// Extended Typical Urban, of TS 36.104 annex B, whose RMS delay spread is 991 ns.
    Etu,
}

impl Profile {
    /// The channel with these taps and a largest Doppler shift.
    pub const fn with_doppler_hz(self, doppler_hz: f64) -> Channel {
        Channel::Fading { profile: self, doppler_hz }
    }

    /// Each tap's delay in seconds and its mean power. The powers sum to 1.
    pub fn taps(self) -> impl Iterator<Item = (f64, f64)> {
        let taps =
            self.table().iter().map(|&(ns, db)| (f64::from(ns) / 1e9, 10f64.powf(db / 10.0)));
        let total: f64 = taps.clone().map(|(_, power)| power).sum();
        taps.map(move |(delay_s, power)| (delay_s, power / total))
    }

    /// Delays in ns and relative powers in dB.
    #[rustfmt::skip]
    fn table(self) -> &'static [(u16, f64)] {
        match self {
            Self::TdlA10 => &[
                (0, -16.1), (4, 0.0), (6, -4.0), (8, -10.2), (16, -18.6), (18, -9.3),
                (22, -13.7), (24, -17.9), (26, -13.5), (30, -14.0), (40, -15.4), (44, -18.9),
                (46, -21.0), (48, -21.6), (50, -19.3), (96, -25.9),
            ],
            Self::TdlA30 => &[
                (0, -15.5), (10, 0.0), (15, -5.1), (20, -5.1), (25, -9.6), (50, -8.2),
                (65, -13.1), (75, -11.5), (105, -11.0), (135, -16.2), (150, -16.6), (290, -26.2),
            ],
            Self::TdlC300 => &[
                (0, -6.9), (65, 0.0), (70, -7.7), (190, -2.5), (195, -2.4), (200, -9.9),
                (240, -8.0), (325, -6.6), (520, -7.1), (1045, -13.0), (1510, -14.2), (2595, -16.0),
            ],
            Self::Etu => &[
                (0, -1.0), (50, -1.0), (120, -1.0), (200, 0.0), (230, 0.0), (500, 0.0),
                (1600, -3.0), (2300, -5.0), (5000, -7.0),
            ],
        }
    }
}

/// The frequencies, in subcarriers, of sinusoids that fade classically over `repetitions`.
///
/// They are the M nodes of Gauss-Chebyshev quadrature of the Doppler spectrum. With independent
/// Gaussian weights of equal power, their sum is exactly Rayleigh at every instant, and its
/// autocorrelation is J0(x) to within about 2·(x/2)^2M / (2M)!, where x = 2π·doppler·time.
/// M is the least that keeps this under 1e-6, which is 3 or fewer at every test point.
pub(super) fn doppler_lines(
    doppler: f64,
    repetitions: usize,
) -> impl ExactSizeIterator<Item = f64> {
    let x = TAU * doppler * repetitions as f64;
    let (mut count, mut error) = (0, 2.0);
    while error > 1e-6 {
        count += 1;
        error *= x * x / f64::from(8 * count * (2 * count - 1));
    }
    (0..count)
        .map(move |m| doppler * (PI * f64::from(2 * m + 1 - count) / f64::from(2 * count)).sin())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rays_have_unit_power_and_the_classical_autocorrelation() {
        let (channel, draws) = (Profile::TdlC300.with_doppler_hz(300.0), 4000);
        for time_s in [0.0, 5e-4, 1e-3] {
            let product = |seed| {
                let rays = channel.rays(1e-3, seed).unwrap();
                let turned = |ray: &Ray| Complex32::cis((TAU * ray.doppler_hz * time_s) as f32);
                let first: Complex32 = rays.iter().map(|ray| ray.gain).sum();
                let later: Complex32 = rays.iter().map(|ray| ray.gain * turned(ray)).sum();
                f64::from((later * first.conj()).re)
            };
            let mean = (0..draws).map(product).sum::<f64>() / draws as f64;
            // Four standard deviations of the mean.
            assert!((mean - libm::j0(TAU * 300.0 * time_s)).abs() < 0.064, "{time_s} s: {mean}");
        }
        assert_eq!(channel.rays(1.0, 0).unwrap_err().field(), Some("doppler_hz"));
    }

    #[test]
    fn the_lines_give_j0_over_the_whole_occasion() {
        for doppler in [0.0, 1e-5, 0.0007, 0.0067, 0.08, 0.5, 1.0] {
            for repetitions in [1, 4, 12] {
                let lines: Vec<_> = doppler_lines(doppler, repetitions).collect();
                for time in (0..=20 * repetitions).map(|step| step as f64 / 20.0) {
                    let sum: f64 = lines.iter().map(|line| (TAU * line * time).cos()).sum();
                    let error = sum / lines.len() as f64 - libm::j0(TAU * doppler * time);
                    assert!(error.abs() <= 1e-6, "Doppler {doppler}, time {time}: {error}");
                }
            }
        }
    }
}
