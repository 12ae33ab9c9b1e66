//! The description of what a receiver hears.

use super::{Interferer, Pulse, Tone, User};

/// What is on the air, and what the radio does to it. The simulator checks it when it runs.
///
/// ```
/// use nrprach::sim::{Profile, Scene, Tone, User};
///
/// let scene = Scene::new()
///     .user(User::new(17, -5.0).delay_s(2.5e-6))
///     .user(User::new(40, 10.0).channel(Profile::TdlC300.with_doppler_hz(100.0)))
///     .tone(Tone::new(419.3, 30.0));
/// # let cell = nrprach::Cell::builder(nrprach::Format::F0).build()?;
/// # nrprach::sim::Simulator::new(&cell, 2, 1)?.run(&scene)?;
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Scene {
    pub(super) users: Vec<User>,
    pub(super) tones: Vec<Tone>,
    pub(super) interferers: Vec<Interferer>,
    pub(super) pulses: Vec<Pulse>,
    pub(super) pusch_db: Option<f64>,
    pub(super) noiseless: bool,
    pub(super) gain_step_db: Option<f64>,
    pub(super) iq_image_db: Option<f64>,
    pub(super) clip_ratio: Option<f64>,
    pub(super) port_gains: Option<Vec<f32>>,
    pub(super) repetitions: Option<usize>,
}

impl Scene {
    /// Noise alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a user.
    pub fn user(self, user: User) -> Self {
        self.users([user])
    }

    /// Adds several users.
    pub fn users(mut self, users: impl IntoIterator<Item = User>) -> Self {
        self.users.extend(users);
        self
    }

    /// Adds a tone.
    pub fn tone(mut self, tone: Tone) -> Self {
        self.tones.push(tone);
        self
    }

    /// Adds interfering data.
    pub fn interferer(mut self, interferer: Interferer) -> Self {
        self.interferers.push(interferer);
        self
    }

    /// Adds a pulse.
    pub fn pulse(mut self, pulse: Pulse) -> Self {
        self.pulses.push(pulse);
        self
    }

    /// Fills four resource blocks on each side of the occasion with 30 kHz QPSK, at `power_db`
    /// over the noise on its subcarriers. Each side has its own random timing.
    pub fn pusch(self, power_db: f64) -> Self {
        Self { pusch_db: Some(power_db), ..self }
    }

    /// Changes the gain of all ports by `gain_step_db`, negative for a drop, at one random time.
    /// The noise changes with it.
    pub fn gain_step_db(self, gain_step_db: f64) -> Self {
        Self { gain_step_db: Some(gain_step_db), ..self }
    }

    /// Adds the conjugate of the waveform at `iq_image_db`, with the band centred on 0 Hz.
    pub fn iq_image_db(self, iq_image_db: f64) -> Self {
        Self { iq_image_db: Some(iq_image_db), ..self }
    }

    /// Leaves the noise out. Everything else keeps its level.
    pub fn noiseless(self) -> Self {
        Self { noiseless: true, ..self }
    }

    /// Clips I and Q in the time domain at `clip_ratio` times their RMS value on that port.
    pub fn clip_ratio(self, clip_ratio: f64) -> Self {
        Self { clip_ratio: Some(clip_ratio), ..self }
    }

    /// Multiplies all that each port receives, noise included, by its factor. Zero is a dead port.
    pub fn port_gains(self, port_gains: &[f32]) -> Self {
        Self { port_gains: Some(port_gains.to_vec()), ..self }
    }

    /// Simulates only the first `repetitions` of the format's, which shortens the output.
    pub fn repetitions(self, repetitions: usize) -> Self {
        Self { repetitions: Some(repetitions), ..self }
    }
}
