//! Draws occasions of a scene.

use std::fmt;

use num_complex::Complex32;

use super::{
    Scene, amplitude,
    band::{Band, add_scaled},
    check,
    occasion::Occasion,
    pusch,
    random::Random,
    user::Transmitter,
};
use crate::{
    Cell,
    error::{Result, ensure},
};

/// Draws a cell's occasions, each independent of the others. A seed fixes the whole series.
///
/// ```
/// use nrprach::sim::{Scene, Simulator, User};
/// use nrprach::{Cell, Format};
///
/// let cell = Cell::builder(Format::B4).scs_hz(30_000).zcz(14).build()?;
/// let mut simulator = Simulator::new(&cell, 2, 1)?;
/// let samples = simulator.run(&Scene::new().user(User::new(17, -10.0).delay_s(1e-6)))?;
/// assert_eq!(samples.len(), 2 * 12 * 139);
/// # Ok::<(), nrprach::Error>(())
/// ```
pub struct Simulator {
    cell: Cell,
    ports: usize,
    transmitter: Transmitter,
    occasion: Occasion,
}

impl Simulator {
    /// A simulator of 1 to 64 receive ports.
    pub fn new(cell: &Cell, ports: usize, seed: u64) -> Result<Self> {
        check("ports", ports, 1..=64)?;
        let (random, band) = (Random::new(seed), Band::new(cell.length()));
        let occasion = Occasion { samples: Vec::new(), port_len: 0, random, band };
        Ok(Self { cell: *cell, ports, transmitter: Transmitter::new(cell), occasion })
    }

    /// Draws the next occasion, as subcarriers packed `[port][repetition][L]`.
    ///
    /// A refused scene leaves the series where it was.
    pub fn run(&mut self, scene: &Scene) -> Result<&[Complex32]> {
        let random = self.occasion.random.clone();
        self.receive(scene)
            .and_then(|()| self.distort(scene))
            .inspect_err(|_| self.occasion.random = random)?;
        Ok(&self.occasion.samples)
    }

    /// Sums what reaches the antennas.
    fn receive(&mut self, scene: &Scene) -> Result<()> {
        let (length, all) = (self.cell.length(), self.cell.format().repetitions());
        let repetitions = scene.repetitions.unwrap_or(all);
        check("repetitions", repetitions, 1..=all)?;
        let occasion = &mut self.occasion;
        occasion.port_len = repetitions * length;
        occasion.samples.resize(self.ports * occasion.port_len, Complex32::ZERO);
        if scene.noiseless {
            occasion.samples.fill(Complex32::ZERO);
        } else {
            occasion.random.fill_gaussian(&mut occasion.samples);
        }
        scene.users.iter().try_for_each(|user| self.transmitter.add(user, occasion))?;
        scene.tones.iter().try_for_each(|tone| tone.add(length, occasion))?;
        scene.interferers.iter().try_for_each(|interferer| interferer.add(length, occasion))?;
        scene.pulses.iter().try_for_each(|pulse| pulse.add(&self.cell, occasion))?;
        scene.pusch_db.map_or(Ok(()), |power_db| pusch::add(power_db, &self.cell, occasion))
    }

    /// Applies what the radio does.
    fn distort(&mut self, scene: &Scene) -> Result<()> {
        let Occasion { samples, port_len, random, band } = &mut self.occasion;
        let length = self.cell.length();
        if let Some(step_db) = scene.gain_step_db {
            check("gain_step_db", step_db, -60.0..=60.0)?;
            let gain = amplitude("gain_step_db", step_db)?;
            let time = random.uniform(0.0..=(*port_len / length) as f64);
            samples.chunks_exact_mut(*port_len).for_each(|port| band.step(port, time, gain));
        }
        if let Some(image_db) = scene.iq_image_db {
            check("iq_image_db", image_db, -200.0..=0.0)?;
            let gain = amplitude("iq_image_db", image_db)?;
            for repetition in samples.chunks_exact_mut(length) {
                let image: Vec<_> = repetition.iter().rev().map(Complex32::conj).collect();
                add_scaled(repetition, gain.into(), &image);
            }
        }
        if let Some(ratio) = scene.clip_ratio {
            check("clip_ratio", ratio, 0.001..=1000.0)?;
            samples.chunks_exact_mut(*port_len).for_each(|port| band.clip(port, ratio));
        }
        if let Some(gains) = &scene.port_gains {
            ensure!(
                gains.len() == self.ports,
                InvalidArgument,
                "port_gains has length {}, but must have one value per port ({})",
                gains.len(),
                self.ports
            );
            for (port, &gain) in samples.chunks_exact_mut(*port_len).zip(gains) {
                check("a value of port_gains", gain, 0.0..=1e20)?;
                port.iter_mut().for_each(|sample| *sample *= gain);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cell, ports, .. } = self;
        f.debug_struct("Simulator")
            .field("cell", cell)
            .field("ports", ports)
            .finish_non_exhaustive()
    }
}
