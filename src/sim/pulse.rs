//! Interference that lasts for a part of the occasion.

use std::f64::consts::{PI, TAU};

use num_complex::{Complex32, Complex64};

use super::{
    amplitude,
    band::narrow,
    check,
    occasion::Occasion,
    random::Random,
    symbol::{SPACING_HZ, SYMBOL_S, add_symbol},
};
use crate::{Cell, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Srs,
    Chirp { sweep_hz: f64 },
    Burst,
}

/// A short signal. Unless [`start_s`](Self::start_s) is set, it falls at a random time, wholly
/// within the repetitions or, if it is longer, over all of them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Pulse {
    shape: Shape,
    duration_s: f64,
    power_db: f64,
    start_s: Option<f64>,
}

impl Pulse {
    /// A sounding reference signal: one 30 kHz symbol with its prefix, which has a Zadoff-Chu
    /// sequence of a random root on every second subcarrier across the band.
    ///
    /// Its power is over the noise on those subcarriers. Each port gets it at a random phase.
    pub fn srs(power_db: f64) -> Self {
        Self { shape: Shape::Srs, duration_s: SYMBOL_S, power_db, start_s: None }
    }

    /// A radar's linear sweep upwards over `sweep_hz`, centred on the band.
    ///
    /// Its power, while it lasts, is over the whole band's noise. Each port gets it at a
    /// random phase.
    pub fn chirp(duration_s: f64, sweep_hz: f64, power_db: f64) -> Self {
        Self { shape: Shape::Chirp { sweep_hz }, duration_s, power_db, start_s: None }
    }

    /// Wideband noise, independent on each port, at `power_db` over the noise while it lasts.
    pub fn burst(duration_s: f64, power_db: f64) -> Self {
        Self { shape: Shape::Burst, duration_s, power_db, start_s: None }
    }

    /// Sets when it begins, counted from the start of the first repetition.
    pub fn start_s(self, start_s: f64) -> Self {
        Self { start_s: Some(start_s), ..self }
    }

    pub(super) fn add(&self, cell: &Cell, occasion: &mut Occasion) -> Result<()> {
        let amplitude = amplitude("power_db", self.power_db)?;
        check("duration_s", self.duration_s, 1e-9..=1.0)?;
        let room_s = occasion.port_len as f64 * cell.lag_s() - self.duration_s;
        let start_s = self.start_s.unwrap_or_else(|| room_s * occasion.random.uniform(0.0..=1.0));
        check("start_s", start_s, -1.0..=1.0)?;

        let (length, scs_hz) = (cell.length(), f64::from(cell.scs_hz()));
        let gate = start_s * scs_hz..(start_s + self.duration_s) * scs_hz;
        let Occasion { samples, port_len, random, band } = occasion;
        let mut signal = vec![Complex32::ZERO; *port_len];
        match self.shape {
            Shape::Srs => add_symbol(&mut signal, cell, start_s, sounding(cell, random)),
            Shape::Chirp { sweep_hz } => {
                check("sweep_hz", sweep_hz, 0.0..=1e8)?;
                let (sweep, middle) = (sweep_hz / scs_hz, (gate.start + gate.end) / 2.0);
                let (rate, centre) = (sweep / (gate.end - gate.start), (length / 2) as f64);
                let size = (8 * (length + sweep as usize)).next_power_of_two();
                band.add_sampled(&mut signal, size, gate, |t, share| {
                    let cycles = (centre + rate / 2.0 * (t - middle)) * (t - middle);
                    narrow(Complex64::from_polar(share * (length as f64).sqrt(), TAU * cycles))
                });
            }
            Shape::Burst => {
                let size = (4 * length).next_power_of_two();
                for port in samples.chunks_exact_mut(*port_len) {
                    band.add_sampled(port, size, gate.clone(), |_, share| {
                        random.gaussian() * amplitude * (share * size as f64).sqrt() as f32
                    });
                }
                return Ok(());
            }
        }
        occasion.add_directional(amplitude, &signal);
        Ok(())
    }
}

/// The subcarriers of an SRS. As in TS 38.211 clause 5.2.2.1, the sequence has the largest
/// prime length that fits, and is extended cyclically.
fn sounding(cell: &Cell, random: &mut Random) -> impl Iterator<Item = (f64, Complex64)> + use<> {
    let comb = 2.0 * SPACING_HZ / f64::from(cell.scs_hz());
    let count = (cell.length() as f64 / comb).ceil() as usize;
    let is_prime = |n: &usize| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
    let prime = (2..count).rev().find(is_prime).expect("the narrowest band has 18 tones");
    let root = 1 + random.below(prime - 1);
    (0..count).map(move |n| {
        let half_cycles = root * (n % prime) * (n % prime + 1) % (2 * prime);
        (n as f64 * comb, Complex64::cis(-PI * half_cycles as f64 / prime as f64))
    })
}
