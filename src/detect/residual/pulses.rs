//! Blanking in time: a radar's pulse, a burst, or the end of a downlink.

use num_complex::Complex32;

use super::Residual;
use crate::{
    detect::tuning::{MAX_PULSE_SHARE, PULSE_SIGN, PULSE_SKIRT, PULSE_SMOOTHING},
    kernel::{
        peaks, phasor, pointwise,
        profile::{Profile, grid_points},
    },
    simd::Aligned,
};

/// Scratch for trips to the time domain: signals with room for a transform's grid.
pub(in crate::detect) type Grids = [Aligned; 3];

pub(in crate::detect) fn grids(max_length: usize) -> Grids {
    std::array::from_fn(|_| Aligned::zeroed(2 * grid_points(max_length)))
}

#[derive(Clone)]
pub(in crate::detect) struct Pulses {
    /// The share of a repetition that is blanked.
    pub share: f32,
    /// For each point of the grid in time: 1/N, or 0 where it is blanked.
    gate: Aligned,
}

impl Pulses {
    pub fn new(max_length: usize) -> Self {
        Self { share: 0.0, gate: Aligned::zeroed(grid_points(max_length)) }
    }

    /// The correlation of neighbouring subcarriers, if it says that energy gathers at one time.
    /// A pulse reaches every port, so a few subcarriers of two tell, or many of one.
    pub fn sign(residual: &Residual) -> Option<f32> {
        let (ports, floats) = (residual.ports.len(), residual.floats());
        let tried = ports.min(if residual.length.get() > 139 { 1 } else { 2 });
        let (mut alike, mut energy) = (Complex32::ZERO, 0.0);
        for plane in 0..residual.planes {
            for (p, signal) in residual.plane(plane).chunks_exact(floats).enumerate().take(tried) {
                let weight = residual.ports[p].weight;
                alike += pointwise::neighbour_sum(residual.isa, signal) * weight;
                energy += residual.energies[plane * ports + p] * weight;
            }
        }
        let [least, over_noise] = PULSE_SIGN;
        let of_noise = ((residual.band.live * tried) as f32).recip();
        let square = alike.norm_sqr() / (energy * energy);
        (square > (least * least).max(over_noise * of_noise)).then(|| square.sqrt())
    }

    /// Blanks the strongest stretch of time, if it is far above the median and takes
    /// no more than the share `room`. Says whether it did.
    pub fn blank(
        &mut self,
        residual: &mut Residual,
        transform: &mut Profile,
        grids: &mut Grids,
        room: f32,
    ) -> bool {
        let (isa, floats) = (residual.isa, residual.floats());
        let points = grid_points(residual.length.get());
        let [ones, of_signal, both] = grids;
        let (power, smooth) = both[..2 * points].split_at_mut(points);
        phasor::ramp(isa, 0.0, &mut ones[..floats]);
        power.fill(0.0);
        let signals = residual.signals().chunks_exact(floats);
        for (signal, port) in signals.zip(residual.ports.iter().cycle()) {
            transform.power(&ones[..floats], signal, false, &mut of_signal[..points]);
            power.iter_mut().zip(&**of_signal).for_each(|(sum, x)| *sum += x * port.weight);
        }
        smooth.fill(0.0);
        for shift in (0..PULSE_SMOOTHING).map(|i| (i + points - PULSE_SMOOTHING / 2) % points) {
            let (start, end) = smooth.split_at_mut(points - shift);
            start.iter_mut().zip(&power[shift..]).for_each(|(sum, x)| *sum += x);
            end.iter_mut().zip(&*power).for_each(|(sum, x)| *sum += x);
        }

        let median = peaks::nth_greatest(isa, smooth, points / 2);
        let bar = median * (2.0 + 8.0 / residual.ports.len() as f32).max(3.0);
        let most = (room.min(MAX_PULSE_SHARE - self.share) * points as f32) as usize;
        let Some((start, count)) = stretch(smooth, bar, PULSE_SKIRT * median, most) else {
            return false;
        };
        let gate = &mut self.gate[..points];
        if self.share == 0.0 {
            gate.fill((points as f32).recip());
        }
        (start..start + count).for_each(|n| gate[n % points] = 0.0);
        let share = gate.iter().filter(|&&x| x == 0.0).count() as f32 / points as f32;
        let has_grown = std::mem::replace(&mut self.share, share) < share;
        self.apply(residual, transform, grids);
        has_grown
    }

    /// Zeroes the blanked times, which cancelling fills again.
    pub fn apply(&self, residual: &mut Residual, transform: &mut Profile, grids: &mut Grids) {
        let (isa, floats) = (residual.isa, residual.floats());
        let (points, count) = (grid_points(residual.length.get()), residual.count());
        let [ones, spectrum, time] = grids;
        phasor::ramp(isa, 0.0, &mut ones[..2 * points]);
        for signal in residual.signals.chunks_exact_mut(floats).take(count) {
            spectrum[..floats].copy_from_slice(signal);
            spectrum[floats..2 * points].fill(0.0);
            // The transform conjugates its second factor, so the first of these is an inverse.
            transform.transform_product(ones, spectrum, time);
            pointwise::weigh(isa, &self.gate[..points], &mut time[..2 * points]);
            transform.transform_product(ones, time, spectrum);
            signal.copy_from_slice(&spectrum[..floats]);
        }
        residual.apply_mask();
    }
}

/// The start and length of the stretch around the greatest value, if that exceeds `bar`. It grows
/// towards its higher end while that exceeds `skirt`, to at most `most` values of the circle.
fn stretch(values: &[f32], bar: f32, skirt: f32, most: usize) -> Option<(usize, usize)> {
    let len = values.len();
    let peak = (0..len).max_by(|&a, &b| values[a].total_cmp(&values[b]))?;
    let (mut start, mut count) = (peak + len, 0);
    while count < most {
        let (before, after) = (values[(start - 1) % len], values[(start + count) % len]);
        if before.max(after) <= skirt {
            break;
        }
        (start, count) = (start - usize::from(before > after), count + 1);
    }
    // Many users with one delay make the power ripple, with peaks that hold little of it.
    let held: f32 = (start..start + count).map(|n| values[n % len]).sum();
    (values[peak] > bar && held > PULSE_SIGN[0] * values.iter().sum::<f32>())
        .then_some((start % len, count))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_takes_its_skirts_around_the_end_and_keeps_to_its_room() {
        let values = [20.0, 4.0, 1.0, 5.0, 1.0, 1.0, 3.0, 9.0];
        assert_eq!(stretch(&values, 10.0, 2.0, 8), Some((6, 4)));
        assert_eq!(stretch(&values, 10.0, 2.0, 2), Some((7, 2)));
        assert_eq!(stretch(&values, 20.0, 2.0, 8), None);
    }
}
