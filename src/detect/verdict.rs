//! From paths to the report: each is tested against what remains, placed in a window,
//! and merged with the others of its preamble.

use arrayvec::ArrayVec;

use super::{
    distrust,
    layers::Layers,
    paths::MAX_PATHS,
    pursuit::Pursuit,
    report::{Detection, Report},
};
use crate::spec::PREAMBLE_COUNT;

/// A path that passed when it was found fails now only if it has lost this much, as one
/// does that was made of other paths' cross-correlation.
const COLLAPSED: f32 = 0.7;

/// A path that holds, in the layer where it is strongest.
struct Finding {
    path: usize,
    lag: f64,
    power: f64,
    metric: f32,
    /// In subcarriers, from the phase between repetitions, which leaves the whole part open.
    offset: Option<f64>,
}

fn decibels(power: f64) -> f32 {
    // In single precision, which is faster, while that can hold it.
    if (1e-37..1e38).contains(&power) {
        10.0 * (power as f32).log10()
    } else {
        (10.0 * power.log10()) as f32
    }
}

/// The mean over the ports of `energy`, in the input's units, with each port's divided by
/// its repetitions to the power of `coherence`.
fn mean_over_ports(layers: &Layers, coherence: i32, energy: impl Fn(usize) -> f32) -> f64 {
    let scaled = layers.ports.iter().enumerate();
    let sum: f64 = scaled
        .map(|(p, port)| f64::from(energy(p)) * port.unscale / port.repetitions.powi(coherence))
        .sum();
    sum / layers.ports.len() as f64
}

impl Pursuit<'_, '_> {
    /// Fills in a report whose detections are empty.
    pub fn conclude(&mut self, report: &mut Report) {
        for layer in self.layers.hypotheses.searched() {
            self.layers.refresh(layer);
        }
        let (layers, length) = (&*self.layers, self.geometry.cell.length() as f64);
        let remaining = &layers.whitener(layers.hypotheses.centre()).energy;
        let noise = mean_over_ports(layers, 1, |p| remaining[p]) / self.dimensions() as f64;
        let input: f64 = layers.ports.iter().map(|port| port.energy / port.repetitions).sum();
        let rssi = input / (layers.ports.len() as f64 * length);
        // In a sum that came ready-made, whatever is not noise has added coherently.
        let coherent = (rssi - noise).max(0.0);
        report.rssi_db = decibels(rssi - coherent + coherent / self.symbols.samples.summed as f64);
        report.noise_db = decibels(noise);
        report.truncated = self.truncated;
        if !self.paths.list.is_empty() {
            self.list_detections(report);
        }
        report.best =
            report.detections.first().copied().or_else(|| self.best_failure(report.noise_db));
    }

    fn list_detections(&self, report: &mut Report) {
        let mut findings: ArrayVec<_, MAX_PATHS> =
            (0..self.paths.list.len()).filter_map(|path| self.weigh(path)).collect();
        findings.sort_unstable_by(|a, b| b.power.total_cmp(&a.power));
        let mut powers = [0.0; PREAMBLE_COUNT];
        for (position, finding) in findings.iter().enumerate() {
            let path = &self.paths.list[finding.path];
            let Some(place) = self.geometry.locate(path.shape.root, finding.lag, 0.0) else {
                continue;
            };
            if powers[place.index] == 0.0 {
                if findings[..position].iter().any(|other| self.shadows(other, finding)) {
                    continue;
                }
                // Leakage gives the whole subcarriers, and the repetitions a finer fraction.
                let coarse = path.offset.filter(|_| !self.geometry.is_plain_chirp(path.shape.root));
                let coarse = coarse.map(|offset| f64::from(place.alias) + f64::from(offset));
                let whole = |fine: f64| (coarse.unwrap_or(0.0) - fine).round();
                let offset = finding.offset.map(|fine| fine + whole(fine)).or(coarse);
                report.detections.push(Detection {
                    index: place.index,
                    delay_s: place.delay * self.geometry.cell.lag_s(),
                    metric: finding.metric,
                    freq_offset_hz: offset
                        .map(|offset| (offset * f64::from(self.geometry.cell.scs_hz())) as f32),
                    ..Detection::default()
                });
            }
            powers[place.index] += finding.power;
        }
        for detection in &mut report.detections {
            detection.power_db = decibels(powers[detection.index]);
            detection.snr_db = detection.power_db - report.noise_db;
        }
        report.detections.sort_unstable_by(|a, b| b.power_db.total_cmp(&a.power_db));
    }

    fn shadows(&self, stronger: &Finding, weaker: &Finding) -> bool {
        let (path, other) = (&self.paths.list[stronger.path], &self.paths.list[weaker.path]);
        let after = self.geometry.distance(stronger.lag, weaker.lag);
        distrust::is_shadowed(
            self.geometry,
            path,
            other.shape.root,
            after,
            (weaker.power / stronger.power) as f32,
        )
    }

    /// Tests a path against what remains without any of them.
    fn weigh(&self, index: usize) -> Option<Finding> {
        let (layers, path) = (&*self.layers, &self.paths.list[index]);
        let unit = path.norms.0[0].sqrt();
        let odds_in = |layer, whitened_as| {
            let amplitudes = self.paths.amplitudes(index, layer);
            layers.whitener(whitened_as).gram(layers.ports.len(), |p| [amplitudes[p][0] * unit])[0]
                [0]
            .re
        };
        // One whitener for all, since a strong path's own residue dampens it in its best layer.
        let by_layer =
            layers.hypotheses.searched().map(|layer| (layer, odds_in(layer, path.layer)));
        let (layer, odds) = by_layer.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let metric = odds / self.threshold.odds(self.dimensions() + 1);
        if metric < if path.metric < 1.0 { 1.0 } else { COLLAPSED } {
            return None;
        }

        // A parabola through the logarithms in three layers gives the offset, and the loss by it.
        let (mut offset, mut gain) = (None, 1.0);
        if layers.hypotheses.layers() > 1 {
            let [below, above] = layers
                .hypotheses
                .beside(layer)
                .map(|side| (odds_in(side, path.layer) / odds).max(1e-6).ln());
            let steps = ((above - below) / (-2.0 * (above + below)).max(1e-6)).clamp(-1.0, 1.0);
            offset =
                Some(layers.hypotheses.offset(layer) + f64::from(steps) * layers.hypotheses.step);
            gain = f64::from((steps * (above - below) / 4.0).exp());
        }
        let (amplitudes, remaining) =
            (self.paths.amplitudes(index, layer), &layers.whitener(layer).energy);
        // The fit took one and a half dimensions of noise with it: half of the slope is delay.
        let noise_share = 1.5 / self.dimensions() as f32;
        let energy = mean_over_ports(layers, 2, |p| path.norms.energy(amplitudes[p]));
        let noise = mean_over_ports(layers, 2, |p| remaining[p] * noise_share);
        Some(Finding {
            path: index,
            lag: self.paths.exact_lag(index, layers, layer),
            power: gain * (energy - noise).max(0.1 * energy) / layers.band.live as f64,
            metric: metric.max(path.metric),
            offset,
        })
    }

    /// The best peak of the last search, from the grid alone.
    fn best_failure(&self, noise_db: f32) -> Option<Detection> {
        let best = self.search.best()?;
        let root = self.geometry.root_of(best.u)?;
        let locate = |slack| self.geometry.locate(root, best.lag, slack);
        let place = locate(0.0).or_else(|| locate(1.5))?;
        let remaining = &self.layers.whitener(best.hypothesis).energy;
        let energy = mean_over_ports(self.layers, 2, |p| remaining[p] * best.share);
        let power_db = decibels(energy / (self.layers.ports.len() * self.layers.band.live) as f64);
        let metric = best.share / (1.0 - best.share) / self.threshold.odds(self.dimensions());
        Some(Detection {
            index: place.index,
            delay_s: place.delay * self.geometry.cell.lag_s(),
            power_db,
            snr_db: power_db - noise_db,
            // Its exact peak failed, whatever the interpolation says.
            metric: metric.min(1f32.next_down()),
            freq_offset_hz: None,
        })
    }
}
