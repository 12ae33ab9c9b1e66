//! A user's preamble, and its way to the ports.

use std::{collections::HashMap, f64::consts::TAU, mem, sync::Arc};

use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftDirection::Forward};

use super::{
    Channel, Profile, amplitude,
    band::{add_repeated, add_scaled, delay_ramp, multiply, narrow},
    channel::doppler_lines,
    check,
    occasion::Occasion,
};
use crate::{Cell, PREAMBLE_COUNT, Preamble, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Choice {
    Index(usize),
    Any(Preamble),
}

/// One transmitter. It starts with no delay, no frequency offset and [`Channel::Awgn`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct User {
    choice: Choice,
    snr_db: f64,
    delay_s: f64,
    freq_offset_hz: f64,
    channel: Channel,
    exact_snr: bool,
}

impl User {
    /// Sends the cell's preamble `index`. The SNR is per subcarrier, repetition and port.
    pub fn new(index: usize, snr_db: f64) -> Self {
        let choice = Choice::Index(index);
        Self {
            choice,
            snr_db,
            delay_s: 0.0,
            freq_offset_hz: 0.0,
            channel: Channel::Awgn,
            exact_snr: false,
        }
    }

    /// Sends any root and cyclic shift of the cell's length, as a neighbouring cell's user might.
    pub fn with_preamble(preamble: Preamble, snr_db: f64) -> Self {
        Self { choice: Choice::Any(preamble), ..Self::new(0, snr_db) }
    }

    /// Sets the delay, negative for an early arrival. It is cyclic, as if the prefix covered it.
    pub fn delay_s(self, delay_s: f64) -> Self {
        Self { delay_s, ..self }
    }

    /// Sets how much too high the carrier arrives.
    pub fn freq_offset_hz(self, freq_offset_hz: f64) -> Self {
        Self { freq_offset_hz, ..self }
    }

    /// Sets the channel.
    pub fn channel(self, channel: Channel) -> Self {
        Self { channel, ..self }
    }

    /// Makes the SNR that of the power that really arrives: each occasion's draw of the channel is
    /// scaled to it, as a mean over the ports, the repetitions and the band.
    pub fn exact_snr(self) -> Self {
        Self { exact_snr: true, ..self }
    }
}

/// A profile's taps, each as its response on the subcarriers at its RMS gain.
type TapResponses = Vec<Vec<Complex32>>;

/// Puts users into occasions, and keeps the tables that they have needed so far.
pub(super) struct Transmitter {
    cell: Cell,
    preambles: [Preamble; PREAMBLE_COUNT],
    dft: Arc<dyn Fft<f64>>,
    spectra: HashMap<u32, Vec<Complex64>>,
    profiles: HashMap<Profile, TapResponses>,
    sent: Vec<Complex32>,
    faded: Vec<Complex32>,
}

impl Transmitter {
    pub fn new(cell: &Cell) -> Self {
        Self {
            cell: *cell,
            preambles: cell.preambles(),
            dft: crate::fft::exact(cell.length(), Forward),
            spectra: HashMap::new(),
            profiles: HashMap::new(),
            sent: vec![Complex32::ZERO; cell.length()],
            faded: vec![Complex32::ZERO; cell.length()],
        }
    }

    pub fn add(&mut self, user: &User, occasion: &mut Occasion) -> Result<()> {
        if !user.exact_snr {
            return self.add_as_drawn(user, occasion);
        }
        let amplitude = amplitude("snr_db", user.snr_db)?;
        let mut alone = vec![Complex32::ZERO; occasion.samples.len()];
        mem::swap(&mut alone, &mut occasion.samples);
        let drawn = self.add_as_drawn(&User { snr_db: 0.0, ..*user }, occasion);
        mem::swap(&mut alone, &mut occasion.samples);
        drawn?;
        let energy: f64 = alone.iter().map(|value| f64::from(value.norm_sqr())).sum();
        // An offset can move everything out of the band, and leave only rounding to scale up.
        let power = (energy / alone.len() as f64).max(1e-9);
        add_scaled(&mut occasion.samples, (amplitude / power.sqrt() as f32).into(), &alone);
        Ok(())
    }

    fn add_as_drawn(&mut self, user: &User, occasion: &mut Occasion) -> Result<()> {
        let scs_hz = f64::from(self.cell.scs_hz());
        let width_hz = scs_hz * self.cell.length() as f64;
        let amplitude = amplitude("snr_db", user.snr_db)?;
        check("delay_s", user.delay_s, -1.0..=1.0)?;
        check("freq_offset_hz", user.freq_offset_hz, -width_hz..=width_hz)?;
        let offset = user.freq_offset_hz / scs_hz;
        self.send(self.resolve(user.choice)?, user.delay_s);

        if let Channel::Fading { profile, doppler_hz } = user.channel {
            check("doppler_hz", doppler_hz, 0.0..=scs_hz)?;
            self.add_faded(profile, doppler_hz / scs_hz, offset, amplitude, occasion);
            return Ok(());
        }
        occasion.band.shift(&mut self.sent, offset);
        for port in occasion.samples.chunks_exact_mut(occasion.port_len) {
            let in_phase = user.channel == Channel::InPhase;
            let phase = if in_phase { Complex32::ONE } else { occasion.random.phasor() };
            add_repeated(port, phase * amplitude, &self.sent, offset);
        }
        Ok(())
    }

    fn resolve(&self, choice: Choice) -> Result<Preamble> {
        let last = self.cell.length() as u32 - 1;
        match choice {
            Choice::Index(index) => {
                check("preamble index", index, 0..=PREAMBLE_COUNT - 1)?;
                Ok(self.preambles[index])
            }
            Choice::Any(preamble) => {
                check("u", preamble.u, 1..=last)?;
                check("shift", preamble.shift, 0..=last)?;
                Ok(preamble)
            }
        }
    }

    /// Fills `sent` with the delayed preamble. A cyclic shift is a negative delay.
    fn send(&mut self, Preamble { u, shift }: Preamble, delay_s: f64) {
        let spectrum = self.spectra.entry(u).or_insert_with(|| root_spectrum(u, &*self.dft));
        let ramp = delay_ramp(delay_s / self.cell.lag_s() - f64::from(shift), spectrum.len());
        for ((sent, value), phase) in self.sent.iter_mut().zip(&*spectrum).zip(ramp) {
            *sent = narrow(value * phase);
        }
    }

    /// Each Doppler line is a static multipath channel with a frequency offset of its own.
    fn add_faded(
        &mut self,
        profile: Profile,
        doppler: f64,
        offset: f64,
        amplitude: f32,
        occasion: &mut Occasion,
    ) {
        let taps = self.profiles.entry(profile).or_insert_with(|| responses(profile, &self.cell));
        let lines = doppler_lines(doppler, occasion.port_len / self.sent.len());
        let weight = Complex32::from(amplitude / (lines.len() as f32).sqrt());
        let mut gains = vec![Complex32::ZERO; taps.len()];
        for line in lines {
            for port in occasion.samples.chunks_exact_mut(occasion.port_len) {
                self.faded.fill(Complex32::ZERO);
                occasion.random.fill_gaussian(&mut gains);
                for (&gain, tap) in gains.iter().zip(&*taps) {
                    add_scaled(&mut self.faded, gain, tap);
                }
                multiply(&mut self.faded, &self.sent);
                occasion.band.shift(&mut self.faded, offset + line);
                add_repeated(port, weight, &self.faded, offset + line);
            }
        }
    }
}

/// y_u,0 / √L from its definition, so that it owes nothing to the kernels that it will test.
fn root_spectrum(u: u32, dft: &dyn Fft<f64>) -> Vec<Complex64> {
    let length = dft.len();
    let sample = |i: usize| {
        let cycles = (u as usize * (i * (i + 1) / 2) % length) as f64 / length as f64;
        Complex64::from_polar((length as f64).sqrt().recip(), -TAU * cycles)
    };
    let mut values: Vec<_> = (0..length).map(sample).collect();
    dft.process(&mut values);
    values
}

fn responses(profile: Profile, cell: &Cell) -> TapResponses {
    let response = |(delay_s, power): (f64, f64)| {
        let ramp = delay_ramp(delay_s / cell.lag_s(), cell.length());
        ramp.map(|phase| narrow(phase * power.sqrt())).collect()
    };
    profile.taps().map(response).collect()
}
