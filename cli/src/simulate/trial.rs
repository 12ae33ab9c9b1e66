//! One simulated occasion, which can be received at any SNR, and the statistics of many.

use anyhow::Result;
use nrprach::{
    Cell, Complex32, Detector, DetectorOptions, Report, Samples,
    sim::{Scene, Simulator},
};

/// Keeps an occasion's signal and noise apart, so that one draw serves every SNR.
pub struct Trial {
    simulator: Simulator,
    detector: Detector,
    signal: Vec<Complex32>,
    noise: Vec<Complex32>,
    sum: Vec<Complex32>,
}

/// What counts as a detection.
pub struct Expected {
    pub index: usize,
    pub delay_s: f64,
    pub tolerance_s: f64,
}

impl Expected {
    pub fn is_in(&self, report: &Report) -> bool {
        report.detections().iter().any(|found| {
            found.index == self.index && (found.delay_s - self.delay_s).abs() <= self.tolerance_s
        })
    }
}

impl Trial {
    /// There are `options.max_ports` ports. Each `stream` of a seed is independent.
    pub fn new(cell: &Cell, options: &DetectorOptions, seed: u64, stream: usize) -> Result<Self> {
        let seed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(stream as u64);
        Ok(Self {
            detector: Detector::new(cell, options)?,
            simulator: Simulator::new(cell, options.max_ports, seed)?,
            signal: Vec::new(),
            noise: Vec::new(),
            sum: Vec::new(),
        })
    }

    /// Draws the next occasion.
    pub fn draw(&mut self, scene: Scene) -> Result<()> {
        self.simulator.run(&scene.noiseless())?.clone_into(&mut self.signal);
        self.simulator.run(&Scene::new())?.clone_into(&mut self.noise);
        Ok(())
    }

    /// Whether the preamble is found when it is `gain_db` stronger than in the scene.
    pub fn detects(&mut self, expected: &Expected, gain_db: f64) -> Result<bool> {
        Ok(expected.is_in(self.receive(gain_db)?))
    }

    /// Whether the noise alone gives a detection.
    pub fn false_alarm(&mut self) -> Result<bool> {
        Ok(!self.receive(f64::NEG_INFINITY)?.detections().is_empty())
    }

    pub fn receive(&mut self, gain_db: f64) -> Result<&Report> {
        let amplitude = 10f64.powf(gain_db / 20.0) as f32;
        self.sum.clear();
        self.sum.extend(self.signal.iter().zip(&self.noise).map(|(s, n)| s * amplitude + n));
        let ports = self.detector.options().max_ports;
        let repetitions = self.detector.cell().format().repetitions();
        Ok(self.detector.detect(&Samples::new(&self.sum, ports, repetitions))?)
    }
}

/// A share of trials, with Wilson's 95% confidence interval.
#[derive(Clone, Copy)]
pub struct Rate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Rate {
    pub fn new(count: u64, trials: u64) -> Self {
        const Z: f64 = 1.959_964;
        let (k, n) = (count as f64, trials as f64);
        let centre = (k + Z * Z / 2.0) / (n + Z * Z);
        let half = Z * (k * (n - k) / n + Z * Z / 4.0).sqrt() / (n + Z * Z);
        let value = k / n;
        Self {
            value,
            low: (centre - half).clamp(0.0, value),
            high: (centre + half).clamp(value, 1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_wilsons() {
        // The ends solve (k/n - p)² = z²·p·(1 - p)/n.
        for (count, trials) in [(0, 20), (1, 29), (81, 263), (1000, 1000)] {
            let rate = Rate::new(count, trials);
            assert!(rate.low < rate.high);
            for p in [rate.low, rate.high] {
                let error = (rate.value - p).powi(2) - 3.841_459 * p * (1.0 - p) / trials as f64;
                assert!(error.abs() < 1e-8, "{count} of {trials}: {error}");
            }
        }
    }
}
