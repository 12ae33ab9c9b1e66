//! The uplink as time samples: each UE's preamble, delayed and faded, on top of noise.

use nrprach::{
    Backend, Cell, Complex32, Result,
    schedule::Occasion,
    sim::Profile,
    waveform::{Modulator, Placement},
};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

pub const SAMPLE_RATE_HZ: u32 = 7_680_000;
pub const PORTS: usize = 2;
const RADIUS_M: f64 = 1500.0;
const SUBFRAME: usize = SAMPLE_RATE_HZ as usize / 1000;
/// Thermal noise, and a noise figure of 5 dB.
const NOISE_DBM_PER_HZ: f64 = -169.0;

/// The way from one UE to the gNB.
#[derive(Clone, Copy)]
pub struct Link {
    pub round_trip_s: f64,
    pub pathloss_db: f64,
}

impl Link {
    /// A place anywhere in the cell, with the usual macro-cell path loss at 2 GHz.
    pub fn random(random: &mut impl Rng) -> Self {
        let distance_m = (RADIUS_M * random.random::<f64>().sqrt()).max(35.0);
        let pathloss_db = 128.1 + 37.6 * (distance_m / 1000.0).log10();
        Self { round_trip_s: 2.0 * distance_m / 299_792_458.0, pathloss_db }
    }
}

pub struct Air {
    cell: Cell,
    modulator: Modulator,
    sent: Vec<Complex32>,
    /// The occasion's subframe at each antenna. The noise has unit power per subcarrier.
    pub ports: [Vec<Complex32>; PORTS],
}

impl Air {
    pub fn new(cell: &Cell) -> Result<Self> {
        let modulator = Modulator::new(cell, SAMPLE_RATE_HZ, Backend::best())?;
        let silence = || vec![Complex32::ZERO; SUBFRAME];
        Ok(Self { cell: *cell, modulator, sent: silence(), ports: [(); PORTS].map(|()| silence()) })
    }

    /// Starts an occasion with noise alone.
    pub fn clear(&mut self, random: &mut impl Rng) {
        let power = f64::from(SAMPLE_RATE_HZ / self.cell.scs_hz());
        for port in &mut self.ports {
            port.fill_with(|| gaussian(power, random));
        }
    }

    /// Adds a preamble, through a TDLC300 channel that is drawn anew for each antenna.
    pub fn send(
        &mut self,
        occasion: &Occasion,
        preamble: usize,
        power_dbm: f64,
        link: Link,
        random: &mut impl Rng,
    ) -> Result<()> {
        let (rate, length) = (f64::from(SAMPLE_RATE_HZ), self.cell.length() as f64);
        let noise_dbm = NOISE_DBM_PER_HZ + 10.0 * (length * f64::from(self.cell.scs_hz())).log10();
        let snr = 10f64.powf((power_dbm - link.pathloss_db - noise_dbm) / 10.0);
        let on_time = Placement::of_occasion(occasion, SAMPLE_RATE_HZ);
        let start = on_time.start_samples() + link.round_trip_s * rate;
        let (late, gain) = (on_time.with_start_samples(start), (snr / length).sqrt() as f32);
        let span = self.modulator.modulate_preamble(&late, preamble, gain, &mut self.sent)?;
        for port in &mut self.ports {
            for (delay_s, power) in Profile::TdlC300.taps() {
                let (tap, lag) = (gaussian(power, random), (delay_s * rate).round() as usize);
                for (sum, sample) in
                    port[span.start + lag..].iter_mut().zip(&self.sent[span.clone()])
                {
                    *sum += tap * sample;
                }
            }
        }
        Ok(())
    }
}

fn gaussian(power: f64, random: &mut impl Rng) -> Complex32 {
    Complex32::new(random.sample(StandardNormal), random.sample(StandardNormal))
        * (power / 2.0).sqrt() as f32
}
