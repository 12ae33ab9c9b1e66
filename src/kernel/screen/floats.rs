//! The same scan in `f32`, for too few roots to fill a vector of 16-bit lanes.

use super::{Maximum, Shape, Watcher};
use crate::{
    kernel::{
        chirp::Chirps,
        length::Length,
        peaks::{self, GROUP},
        profile::Profile,
    },
    simd::{Aligned, Isa, padded_floats},
};

#[derive(Clone)]
pub(super) struct Floats {
    isa: Isa,
    length: Length,
    /// Two, which are made when they are first needed.
    spectra: Aligned,
    /// The u of each, or 0.
    held: [usize; 2],
    /// The place of the one used last.
    latest: usize,
    power: Aligned,
}

impl Floats {
    pub fn new(isa: Isa, max_length: Length) -> Self {
        Self {
            isa,
            length: max_length,
            spectra: Aligned::zeroed(2 * padded_floats(max_length.get())),
            held: [0; 2],
            latest: 0,
            power: Aligned::zeroed(Shape::of(max_length).points()),
        }
    }

    pub fn select(&mut self, length: Length) {
        (self.length, self.held) = (length, [0; 2]);
    }

    /// Shows the watcher the maxima of each root of `us`.
    pub fn scan(
        &mut self,
        us: &[usize],
        ports: &[f32],
        (chirps, transform): (&Chirps, &mut Profile),
        watcher: &mut impl Watcher,
    ) {
        let floats = padded_floats(self.length.get());
        for (root, &u) in us.iter().enumerate() {
            self.latest = self.held.iter().position(|&held| held == u).unwrap_or(1 - self.latest);
            let spectrum = &mut self.spectra[self.latest * floats..][..floats];
            if std::mem::replace(&mut self.held[self.latest], u) != u {
                chirps.shifted_unit_spectrum(u, Shape::of(self.length).shift(), spectrum);
            }
            transform.power(spectrum, ports, false, &mut self.power);
            self.show(root, watcher);
        }
    }

    fn show(&self, root: usize, watcher: &mut impl Watcher) {
        let power = &self.power[..Shape::of(self.length).points()];
        let ([low, high], greatest) = (watcher.bars(), peaks::greatest(self.isa, power));
        let record = watcher.record().next_down();
        if greatest <= low.min(high).min(record) {
            return;
        }
        // Trying the greatest point first spares the many small records on the way to it.
        let low = low.min(record.max(greatest.next_down()));
        self.sweep(root, power, [low, high], f32::INFINITY, watcher);
        let record = watcher.record().next_down();
        if record < low {
            self.sweep(root, power, [record, f32::INFINITY], low, watcher);
        }
    }

    /// Shows the maxima that are over their `bars`, and not over `ceiling`.
    fn sweep(
        &self,
        root: usize,
        power: &[f32],
        mut bars: [f32; 2],
        ceiling: f32,
        watcher: &mut impl Watcher,
    ) {
        let (mut start, last) = (0, power.len() - 1);
        while let Some((group, mut hits)) =
            peaks::next_hits(self.isa, power, watcher.marks(root), start, bars)
        {
            start = group + 1;
            while hits != 0 {
                let bit = hits.trailing_zeros() as usize;
                hits &= hits - 1;
                let point = group * GROUP + bit;
                let before = power[if point == 0 { last } else { point - 1 }];
                let (value, after) =
                    (power[point], power[if point == last { 0 } else { point + 1 }]);
                if value > before && value >= after && value <= ceiling {
                    let is_marked = watcher.marks(root)[group] >> bit & 1 == 1;
                    watcher.take(Maximum {
                        root,
                        point,
                        values: [before, value, after],
                        is_marked,
                    });
                }
            }
            if ceiling < f32::INFINITY {
                bars[0] = watcher.record().next_down();
            }
        }
    }
}
