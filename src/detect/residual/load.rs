//! Reading an occasion into the residual: scaling each port, and weighing each repetition.

use super::{Port, Residual};
use crate::{
    detect::{
        plan::hypotheses::{Hypotheses, MAX_REPETITIONS},
        samples::Symbols,
        tuning::UNEVEN,
    },
    error::{Result, ensure},
    kernel::{
        length::Length,
        pointwise,
        unpack::{Action, magnitude, sum, unpack},
    },
};

/// A port whose energy lies here needs no scaling: squares of its least parts stay normal,
/// and its sums cannot overflow.
const SAFE_ENERGY: std::ops::Range<f32> = 1e-12..1e24;

/// A value for each repetition.
type ByRepetition = [f32; MAX_REPETITIONS];

impl Port {
    pub(super) fn has(&self, repetition: usize) -> bool {
        self.present >> repetition & 1 == 1
    }

    pub(super) fn action(&self) -> Action {
        self.scale.map_or(Action::Copy, Action::Scale)
    }
}

impl Residual {
    /// Reads an occasion as the weighted sum of its repetitions.
    pub fn load(
        &mut self,
        symbols: &Symbols<'_>,
        length: Length,
        hypotheses: Hypotheses,
    ) -> Result<()> {
        let repetitions = symbols.samples.repetitions;
        (self.length, self.hypotheses, self.planes, self.fitted_live) =
            (length, hypotheses, 1, None);
        self.band.reset(length.get());
        self.ports.clear();
        self.removed[..symbols.samples.ports].fill(0.0);
        self.weights.clear();
        self.weights.extend(std::iter::repeat_n(1.0, repetitions));

        // Each repetition's energy over its port's mean, summed over the ports that have it.
        let (mut levels, mut counts) = (ByRepetition::default(), ByRepetition::default());
        for input in 0..symbols.samples.ports {
            let Some((port, energies)) = self.load_port(symbols, input)? else { continue };
            let per_mean = port.weight * port.present.count_ones() as f32;
            for r in 0..MAX_REPETITIONS {
                levels[r] += energies[r] * per_mean;
                counts[r] += f32::from(energies[r] > 0.0);
            }
            self.ports.push(port);
        }
        let levels = || std::array::from_fn(|r| levels[r] / counts[r].max(1.0));
        if repetitions > 1 && weigh(levels(), length.get() * self.ports.len(), &mut self.weights) {
            for slot in 0..self.ports.len() {
                let mut port = self.ports[slot];
                let energies = self.sum_weighted(symbols, &port, slot);
                self.count_weights(&mut port, energies, symbols.samples.summed);
                self.ports[slot] = port;
            }
        }
        Ok(())
    }

    /// Reads the same occasion again, with each weighted repetition as a plane.
    pub fn load_planes(&mut self, symbols: &Symbols<'_>) {
        let (floats, ports) = (self.floats(), self.ports.len());
        (self.planes, self.fitted_live) = (self.weights.len(), None);
        self.hypotheses.is_summed = false;
        self.removed[..ports].fill(0.0);
        for (slot, port) in self.ports.iter_mut().enumerate() {
            port.signal_gain = 0.0;
            for (r, &weight) in self.weights.iter().enumerate() {
                let number = r * ports + slot;
                let signal = &mut self.signals[number * floats..][..floats];
                self.energies[number] = 0.0;
                let Some(bytes) = symbols.get(port.input, r).filter(|_| port.has(r)) else {
                    signal.fill(0.0);
                    continue;
                };
                let scale = port.scale.unwrap_or(1.0) * weight;
                let action = if weight == 1.0 { port.action() } else { Action::Scale(scale) };
                self.energies[number] =
                    unpack(self.isa, self.length, symbols.encoding, bytes, action, signal);
                port.signal_gain += weight * weight;
            }
        }
        if !self.band.is_whole() {
            self.apply_mask();
        }
    }

    /// Sums a port into the next free signal. Gives `None` if it is all zero or missing.
    fn load_port(
        &mut self,
        symbols: &Symbols<'_>,
        input: usize,
    ) -> Result<Option<(Port, ByRepetition)>> {
        let (mut present, mut count) = ([&[][..]; MAX_REPETITIONS], 0);
        let mut numbers = [0; MAX_REPETITIONS];
        for (r, bytes) in symbols.of_port(input) {
            (numbers[count], present[count], count) = (r, bytes, count + 1);
        }
        if count == 0 {
            return Ok(None);
        }
        let (isa, slot, floats) = (self.isa, self.ports.len(), self.floats());
        let mut port = Port { input, unscale: 1.0, ..Port::default() };
        let mut energies = ByRepetition::default();
        // A glance at a few samples keeps tiny input, which is slow to square, off the usual path.
        if magnitude(isa, symbols.encoding, present[0], 8) > 1e-12 {
            let (out, mut found) = (&mut self.signals[slot * floats..], ByRepetition::default());
            sum(isa, self.length, symbols.encoding, &present[..count], out, &mut found);
            (0..count).for_each(|number| energies[numbers[number]] = found[number]);
        }
        if !SAFE_ENERGY.contains(&energies.iter().sum::<f32>()) {
            let of_symbol = |(_, bytes)| magnitude(isa, symbols.encoding, bytes, self.length.get());
            let greatest = symbols.of_port(input).map(of_symbol).fold(0.0, f32::max);
            ensure!(
                greatest.is_finite(),
                NonFinite,
                "port {input} holds NaN or infinity, but samples must be finite"
            );
            if greatest == 0.0 {
                return Ok(None);
            }
            let scale = greatest.min(1.0 / f32::MIN_POSITIVE).recip();
            (port.scale, port.unscale) = (Some(scale), f64::from(scale).powi(-2));
            energies = self.sum_weighted(symbols, &port, slot);
        }
        port.present = energies.iter().rev().fold(0, |bits, &x| bits << 1 | u16::from(x > 0.0));
        self.count_weights(&mut port, energies, symbols.samples.summed);
        port.input_energy = f64::from(port.energy / port.noise_gain) * port.unscale;
        Ok(Some((port, energies)))
    }

    fn count_weights(&self, port: &mut Port, energies: ByRepetition, summed: usize) {
        let mut sum = 0.0;
        port.energy = 0.0;
        for (weight, energy) in self.weights.iter().zip(&energies).filter(|pair| *pair.1 > 0.0) {
            (sum, port.energy) = (sum + weight, port.energy + weight * energy);
        }
        port.noise_gain = sum * summed as f32;
        (port.signal_gain, port.weight) = (port.noise_gain.powi(2), port.energy.recip());
    }

    fn sum_weighted(&mut self, symbols: &Symbols<'_>, port: &Port, slot: usize) -> ByRepetition {
        let (floats, mut energies) = (self.floats(), ByRepetition::default());
        let (sum, symbol) =
            (&mut self.signals[slot * floats..][..floats], &mut self.symbol[..floats]);
        sum.fill(0.0);
        for (r, bytes) in symbols.of_port(port.input) {
            energies[r] =
                unpack(self.isa, self.length, symbols.encoding, bytes, port.action(), symbol);
            pointwise::accumulate(self.isa, symbol, self.weights[r].into(), sum);
        }
        energies
    }
}

/// Lowers the weight of each repetition whose level stands out, to the median over that level.
/// A level is a mean over `samples`, or zero for a missing one. Says whether any did.
fn weigh(levels: ByRepetition, samples: usize, weights: &mut [f32]) -> bool {
    let [least, deviations] = UNEVEN;
    let ratio = 1.0 + least.max(deviations / (samples as f32).sqrt());
    let (mut low, mut high) = (f32::MAX, 0.0);
    for level in levels {
        low = if level > 0.0 && level < low { level } else { low };
        high = if level > high { level } else { high };
    }
    if high <= ratio * low {
        return false;
    }
    let mut present: arrayvec::ArrayVec<_, MAX_REPETITIONS> =
        levels.into_iter().filter(|&level| level > 0.0).collect();
    present.sort_unstable_by(f32::total_cmp);
    let median = present[(present.len() - 1) / 2];
    for (weight, level) in weights.iter_mut().zip(levels).filter(|x| x.1 > ratio * median) {
        // The floor keeps its square normal.
        *weight = (median / level).max(1e-9);
    }
    high > ratio * median
}

#[cfg(test)]
mod tests {
    use bytemuck::cast_slice;

    use super::*;
    use crate::{
        Complex32, Detector, Format, SampleFormat, Samples,
        detect::fixture::{cell, samples},
    };

    #[test]
    fn only_a_repetition_that_stands_out_loses_weight() {
        let weights_of = |start: &[f32]| {
            let (mut levels, mut weights) = (ByRepetition::default(), vec![1.0; start.len()]);
            levels[..start.len()].copy_from_slice(start);
            assert_eq!(weigh(levels, 839, &mut weights), weights.iter().any(|&x| x < 1.0));
            weights
        };
        assert_eq!(weights_of(&[1.0, 1.25, 0.7, 1.0]), [1.0; 4]);
        assert_eq!(weights_of(&[8.0, 2.0]), [0.25, 1.0]);
        assert_eq!(weights_of(&[0.0, 0.0, 0.0, 1.0, 1.0, 10.0]), [1.0, 1.0, 1.0, 1.0, 1.0, 0.1]);
    }

    #[test]
    fn missing_symbols_do_not_change_the_level_of_a_repetition() {
        let cell = cell(Format::B4, 0);
        let [usual, loud] = [1.0, 2.0].map(|amplitude| [Complex32::from(amplitude); 139]);
        for (louder, expected) in [(None, 1.0), (Some(11), 0.25)] {
            // The second port has only the first four repetitions, and the loud one.
            let symbol = |port: usize, r: usize| match Some(r) == louder {
                true => Some(cast_slice(&loud)),
                false => (port == 0 || r < 4).then_some(cast_slice(&usual)),
            };
            let mut detector = Detector::new(&cell, &Default::default()).unwrap();
            let samples = Samples::from_symbols(&symbol, SampleFormat::Cf32, 2, 12);
            detector.load(&samples.check(&cell, 2).unwrap()).unwrap();
            let weights = &detector.residual.weights;
            assert!(
                weights[..11] == [1.0; 11] && (weights[11] - expected).abs() < 0.04,
                "{weights:?}"
            );
        }
    }

    #[test]
    fn blanked_subcarriers_stay_blanked_in_the_planes() {
        let cell = cell(Format::B4, 0);
        let ones = [Complex32::ONE; 12 * 139];
        let mut residual = Detector::loaded(&cell, &ones).residual;
        residual.band.mask[..39].fill(0.0);
        residual.band.live = 100;
        residual.load_planes(&samples(&cell, &ones).check(&cell, 1).unwrap());
        assert_eq!(residual.energies[..12], [100.0; 12]);
        residual.prepare_fit();
        residual.band.live = 75;
        assert_eq!(residual.blanked_since_fit(), 0.25);
    }
}
