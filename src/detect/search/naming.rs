//! Naming strong roots, the cell's or not, in one transform.
//!
//! A root's spectrum is a chirp, so Y(k + 1)·conj(Y(k)) holds a tone of q/L turns per
//! subcarrier, where q·u = 1 modulo L. Shift, delay and channel drop out of it.

use arrayvec::ArrayVec;

use crate::{
    detect::{
        plan::bank::Bank,
        residual::Residual,
        tuning::{NAMED_LEVEL, NAMED_SHARE},
    },
    kernel::{peaks, phasor, pointwise, profile::grid_points},
    simd::{Aligned, MAX_WIDTH, padded_floats},
};

pub(in crate::detect) const MAX_NAMED: usize = 4;

/// The planes that are read. Three show any root that is strong enough to hide others.
pub(in crate::detect) fn planes(
    residual: &Residual,
) -> impl ExactSizeIterator<Item = usize> + use<> {
    (0..residual.planes).step_by(residual.planes.div_ceil(3))
}

#[derive(Clone)]
pub(in crate::detect) struct Naming {
    products: Aligned,
    ones: Aligned,
    power: Aligned,
}

impl Naming {
    pub fn new(max_length: usize) -> Self {
        let signal = || Aligned::zeroed(padded_floats(max_length));
        Self { products: signal(), ones: signal(), power: Aligned::zeroed(grid_points(max_length)) }
    }

    /// The roots that stand out in the residual, strongest first.
    pub fn name(&mut self, residual: &Residual, bank: &mut Bank) -> ArrayVec<usize, MAX_NAMED> {
        let (isa, length, floats) = (residual.isa, residual.length.get(), residual.floats());
        let (products, ones) = (&mut self.products[..floats], &mut self.ones[..floats]);
        let (points, unit) = (grid_points(length), residual.energy().max(1e-20).recip());
        products.fill(0.0);
        for plane in planes(residual) {
            for (signal, port) in residual.plane(plane).chunks_exact(floats).zip(&residual.ports) {
                pointwise::neighbour_products(isa, signal, port.weight * unit, products);
            }
        }
        phasor::ramp(isa, 0.0, ones);
        let power = &mut self.power[..points];
        bank.transform().power(ones, products, false, power);

        let bar = NAMED_LEVEL * peaks::tally_above(isa, power, 0.0).1 / points as f32;
        let mut tones = ArrayVec::<(f32, usize), { MAX_NAMED + 1 }>::new();
        let rows = power.as_chunks::<MAX_WIDTH>().0.iter().enumerate();
        for (row, _) in rows.filter(|(_, row)| row.iter().fold(false, |any, &x| any | (x > bar))) {
            for point in (row * MAX_WIDTH..).take(MAX_WIDTH).filter(|&point| power[point] > bar) {
                let [before, after] = [point + points - 1, point + 1].map(|n| power[n % points]);
                if before >= power[point] || after > power[point] {
                    continue;
                }
                let [before, value, after] = [before, power[point], after].map(f32::sqrt);
                let beside = (after - before) / (2.0 * (2.0 * value - before - after).max(1e-30));
                let lag = ((points + point) as f32 + beside) * length as f32 / points as f32;
                let q = (3 * length - (lag + 0.5) as usize) % length;
                // A tone of no frequency is a pulse.
                if q != 0 {
                    tones.insert(
                        tones.partition_point(|tone| tone.0 > power[point]),
                        (power[point], q),
                    );
                    tones.truncate(MAX_NAMED);
                }
            }
        }
        let least = tones.first().map_or(0.0, |tone| NAMED_SHARE * tone.0);
        tones.iter().filter(|tone| tone.0 >= least).map(|tone| bank.inverse(tone.1)).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        Complex32, Detector, Format,
        detect::fixture::{Path, cell, occasion, path},
    };

    fn named(format: Format, paths: &[Path], change: impl Fn(&mut Complex32)) -> Vec<usize> {
        let cell = cell(format, 0);
        let mut occasion = occasion(&cell, paths);
        occasion.iter_mut().for_each(change);
        let mut detector = Detector::loaded(&cell, &occasion);
        detector.naming.name(&detector.residual, &mut detector.bank).to_vec()
    }

    #[test]
    fn any_root_is_named_at_any_lag() {
        for (format, length) in [(Format::A1, 139), (Format::F0, 839)] {
            for u in (1..length).step_by(length / 139) {
                assert_eq!(named(format, &[path(u, 0.37 * u as f64, 4.0)], |_| {})[..1], [u]);
            }
        }
    }

    #[test]
    fn roots_come_strongest_first_down_to_half_the_power() {
        // A tone's power goes with the square of its root's.
        let paths = [path(700, 3.0, 70.0), path(25, 90.5, 100.0), path(300, 8.0, 35.0)];
        assert_eq!(named(Format::F0, &paths, |_| {}), [25, 700]);
    }

    #[test]
    fn a_pulse_names_no_root() {
        assert_eq!(named(Format::F0, &[], |sample| *sample += 10.0), []);
    }
}
