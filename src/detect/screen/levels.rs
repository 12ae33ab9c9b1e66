//! Powers in the input's own units, per subcarrier, repetition and port.

use num_complex::Complex32;

use crate::detect::{
    fit::{Fit, Site},
    options::MAX_PORTS,
    report::Detection,
    residual::{Port, Residual, repetitions::Split},
    search::Candidate,
    tuning::SPLIT_NOISE,
};

pub(super) fn decibels(power: f64) -> f32 {
    // In single precision, which is faster, while that can hold it.
    if (1e-37..1e38).contains(&power) {
        10.0 * (power as f32).log10()
    } else {
        (10.0 * power.log10()) as f32
    }
}

/// The mean over the ports of the signals' energies, each divided by its port's gain.
fn mean(residual: &Residual, gain: fn(&Port) -> f32, energies: impl Iterator<Item = f32>) -> f64 {
    let signals = energies.zip(residual.ports.iter().cycle());
    let sum: f64 =
        signals.map(|(energy, port)| f64::from(energy / gain(port)) * port.unscale).sum();
    sum / residual.ports.len() as f64
}

/// What remains in the residual's `dimensions`, or else what the differences between repetitions
/// hold. They have more dimensions, and no crowd. Tones that the sum hides do not count.
pub(super) fn noise(residual: &mut Residual, dimensions: usize, splits: &[Split]) -> f64 {
    let mut broad = [1.0; MAX_PORTS];
    let broad = &mut broad[..residual.ports.len()];
    if residual.planes > 1 {
        (0..broad.len()).for_each(|port| broad[port] = residual.broad_share(port));
    }
    let energies = residual.energies[..residual.count()].iter().zip(broad.iter().cycle());
    let energies = energies.map(|(energy, broad)| energy * broad);
    let remaining = mean(residual, |port| port.noise_gain, energies) / dimensions as f64;
    if splits.is_empty() || splits.iter().any(|split| split.differences == 0) {
        return remaining;
    }
    if splits.iter().any(|split| split.noise.is_none()) {
        // Only the slope is left, less the arrivals' shares. It lacks the echoes that are too faint
        // to fit, but may hold offsets, so it counts if it is clearly lower.
        let (ports, live) = (splits.len(), residual.band.live);
        let slopes = residual.energies[ports..2 * ports].iter().copied();
        let sloped = mean(residual, |port| port.noise_gain, slopes) / live as f64;
        let deviation = ((ports * live) as f64).sqrt().recip();
        return if sloped * (1.0 + 2.0 * deviation) < remaining { sloped } else { remaining };
    }
    let between = mean(
        residual,
        |port| port.noise_gain,
        splits.iter().filter_map(|split| Some(split.noise? * split.broad)),
    );
    let overfit = residual.band.live as f64 / dimensions as f64;
    if between < SPLIT_NOISE * overfit * remaining { between } else { remaining }
}

pub(super) fn rssi(residual: &Residual, noise: f64, summed: usize) -> f64 {
    let input: f64 = residual.ports.iter().map(|port| port.input_energy).sum();
    let rssi = input / (residual.ports.len() * residual.length.get()) as f64;
    // In a sum that came ready-made, whatever is not noise has added coherently.
    let coherent = (rssi - noise).max(0.0);
    rssi - coherent + coherent / summed as f64
}

/// An arrival's power, less that of the noise in its dimensions.
pub(super) fn power(fit: &Fit, index: usize, site: &Site<'_>) -> f64 {
    let (residual, arrival) = (&*site.residual, &fit.arrivals.list[index]);
    let energy = |(main, drift): (&[Complex32], &[Complex32])| -> f32 {
        main.iter().chain(drift).map(Complex32::norm_sqr).sum()
    };
    let total = mean(residual, |port| port.signal_gain, fit.arrivals.weights(index).map(energy));
    // Half of the second taper is the delay, which was fitted to leave nothing there.
    let share = (arrival.dimensions() as f64 - 0.5) / fit.dimensions(site) as f64;
    let energies = residual.energies[..residual.count()].iter().copied();
    let noise = share * mean(residual, |port| port.signal_gain, energies);
    let kept = f64::from(arrival.turn.map_or(1.0, |turn| turn.1));
    (total - noise).max(0.1 * total) / (kept * residual.band.live as f64)
}

/// The best peak of the last search, from the search alone.
pub(super) fn failure(
    best: Candidate,
    dimensions: usize,
    noise_db: f32,
    site: &Site<'_>,
) -> Option<Detection> {
    let (geometry, residual) = (site.geometry, &*site.residual);
    let root = geometry.root_of(best.u)?;
    let locate = |slack| geometry.locate(root, best.lag, slack);
    let place = locate(0.0).or_else(|| locate(1.5))?;
    let remaining = site.combiner.whiteners[best.hypothesis].energy[..residual.ports.len()].iter();
    let energy = mean(residual, |port| port.noise_gain.powi(2), remaining.map(|x| x * best.share));
    // Blanking may have left nothing, and then there is no peak.
    if energy <= 0.0 {
        return None;
    }
    let power_db = decibels(energy / (residual.ports.len() * residual.band.live) as f64);
    let metric = best.share / (1.0 - best.share) / site.threshold.odds(dimensions);
    let delay_s = place.delay * geometry.cell.lag_s();
    Some(Detection {
        index: place.index,
        delay_s,
        first_path_s: delay_s,
        power_db,
        snr_db: power_db - noise_db,
        // Its exact peak failed, whatever the search says.
        metric: metric.min(1f32.next_down()),
        ..Detection::default()
    })
}
