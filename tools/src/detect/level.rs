//! The level of samples, and whether they are clipped.

use std::ops::AddAssign;

use nrprach::Complex32;

/// Values that are compared at once, so that the loops are vectorized.
const LANES: usize = 16;

/// Fewer values than this at the extremes can be chance.
const LEAST_CLIPPED: usize = 8;

/// Counts over samples of any number of antennas.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Level {
    pub samples: u64,
    /// The sum of their powers, where full scale is 1.
    pub energy: f64,
    /// Those whose I or Q is clipped.
    pub clipped: u64,
}

/// Folds every sixteenth value into one of sixteen results, which start at 0.
fn lanes(values: &[f32], fold: impl Fn(f32, f32) -> f32) -> [f32; LANES] {
    let ((chunks, rest), mut results) = (values.as_chunks::<LANES>(), [0.0; LANES]);
    for chunk in chunks {
        results = std::array::from_fn(|lane| fold(results[lane], chunk[lane]));
    }
    results[0] = rest.iter().copied().fold(results[0], fold);
    results
}

impl Level {
    /// Of one antenna. A converter can saturate anywhere below the full scale of a file's type,
    /// so clipping is known by its shape: values pile up on the two extremes, and not beside them.
    pub fn of(samples: &[Complex32]) -> Self {
        let values: &[f32] = bytemuck::cast_slice(samples);
        let lower = |a: f32, b: f32| if b < a { b } else { a };
        let higher = |a: f32, b: f32| if b > a { b } else { a };
        let low = lanes(values, lower).into_iter().fold(0.0, lower);
        let high = lanes(values, higher).into_iter().fold(0.0, higher);
        let energies = lanes(values, |sum, value| sum + value * value);
        let is_extreme = |value: f32| (value == low) | (value == high);
        let extreme: u32 = values.iter().map(|&value| u32::from(is_extreme(value))).sum();
        let is_clipped = extreme as usize >= LEAST_CLIPPED.max(values.len() / 1000) && {
            let near = values.iter().filter(|value| value.abs() > 0.9 * high.max(-low));
            let (extreme, beside) =
                near.fold((0, 0), |(on, off), &value| match is_extreme(value) {
                    true => (on + 1, off),
                    false => (on, off + 1),
                });
            // With no value beside the extremes, the steps are merely coarse.
            extreme >= LEAST_CLIPPED && beside > 0 && 2 * extreme > beside
        };
        let clipped =
            samples.iter().filter(|sample| is_extreme(sample.re) || is_extreme(sample.im));
        Self {
            samples: samples.len() as u64,
            energy: energies.into_iter().map(f64::from).sum(),
            clipped: if is_clipped { clipped.count() as u64 } else { 0 },
        }
    }

    /// The mean power in dB of full scale, unless all samples are zero.
    pub fn power_db(self) -> Option<f64> {
        (self.energy > 0.0).then(|| 10.0 * (self.energy / self.samples as f64).log10())
    }

    pub fn clipped_share(self) -> f64 {
        self.clipped as f64 / self.samples.max(1) as f64
    }
}

impl AddAssign for Level {
    fn add_assign(&mut self, other: Self) {
        self.samples += other.samples;
        self.energy += other.energy;
        self.clipped += other.clipped;
    }
}

#[cfg(test)]
mod tests {
    use nrprach::{
        Cell, Format,
        sim::{Scene, Simulator, User},
    };

    use super::*;

    fn draw(format: Format, scene: &Scene) -> Vec<Complex32> {
        let builder = Cell::builder(format);
        let cell = if format.is_long() { builder } else { builder.scs_hz(30_000) }.build().unwrap();
        Simulator::new(&cell, 4, 1).unwrap().run(scene).unwrap().to_vec()
    }

    fn converted(samples: &[Complex32], gain: f32, rail: f32) -> Level {
        let part = |value: f32| (value * gain).round().clamp(-rail, rail - 1.0) / 32768.0;
        Level::of(&Vec::from_iter(samples.iter().map(|z| Complex32::new(part(z.re), part(z.im)))))
    }

    #[test]
    fn clipping_is_seen_at_any_rail() {
        let noise = draw(Format::F2, &Scene::new());
        for rail in [128.0, 2048.0, 32768.0] {
            // About 29% and 2% of the samples.
            for gain in [rail, rail / 1.8] {
                let is_on_rail = |value: f32| !(0.5 - rail..rail - 1.5).contains(&(value * gain));
                let clipped = noise.iter().filter(|z| is_on_rail(z.re) || is_on_rail(z.im));
                assert_eq!(converted(&noise, gain, rail).clipped, clipped.count() as u64, "{gain}");
            }
        }
    }

    #[test]
    fn coarse_steps_and_a_constant_envelope_are_no_clipping() {
        let (noise, steady) = (
            draw(Format::F2, &Scene::new()),
            draw(Format::B4, &Scene::new().user(User::new(5, 0.0)).noiseless()),
        );
        for gain in [0.0, 0.5, 1.0, 3.0, 10.0, 4000.0] {
            assert_eq!(converted(&noise, gain, 32768.0).clipped, 0, "{gain}");
        }
        assert_eq!(Level::of(&steady).clipped + converted(&steady, 200.0, 32768.0).clipped, 0);
        assert!(Level::of(&noise).power_db().unwrap().abs() < 0.2);
    }
}
