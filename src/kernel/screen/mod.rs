//! The correlation power of many roots in 16-bit fixed point, to find their peaks.
//!
//! For received spectra Y and a root spectrum y, on a grid of N points,
//!
//! ```text
//! power(m) = Σ_ports | Σ_k y(k)·conj(Y(k))·exp(-j2π·k·τ/L) |²        τ = origin + m·L/N
//! ```
//!
//! A transform fills eight lanes, so a vector holds one, two or four roots. Tables hold y at
//! the shift that leaves a bare chirp, which makes root L - u the conjugate of root u.
//!
//! *Folding* sums each Q adjacent products first. That transform is Q times shorter, and holds the
//! L/Q lags around its origin. A peak x lags away shrinks by (sinc(Qx/L) / sinc(x/L))², and
//! further lags fold in, weakened alike.
//!
//! Let M be L times the [`Ports::most_energy`], which no port's power can exceed. The input is
//! scaled by M, so no spectrum overflows a sum, and the error does not depend on the level: each
//! port's amplitude is within 0.002·√M, and its power within a further M/20000. The sum over the
//! ports saturates at 1.08·M, which whitened ports cannot reach.

mod batch;
mod butterfly;
#[cfg(test)]
pub(crate) mod definition;
mod fixed;
mod floats;
mod maxima;
mod passes;
mod quantize;
mod shape;
#[cfg(test)]
mod tests;
mod twiddles;

use arrayvec::ArrayVec;

use self::{
    batch::{Batch, MAX_ROOTS, MAX_TABLES},
    fixed::Fixed,
    floats::Floats,
};
pub(crate) use self::{
    maxima::{Maximum, Watcher},
    shape::Shape,
};
use super::{chirp::Chirps, length::Length, profile::Profile};
use crate::simd::{Isa, padded_floats};

/// Up to this many roots each have their own table, which fills vectors best.
const UNSHARED_ROOTS: usize = 32;

/// Consecutive padded signals.
#[derive(Clone, Copy)]
pub(crate) struct Ports<'a> {
    pub signals: &'a [f32],
    /// No signal has more energy. Whitening makes this known.
    pub most_energy: f32,
}

#[derive(Clone)]
pub(crate) struct Screen {
    isa: Isa,
    length: Length,
    us: ArrayVec<usize, MAX_ROOTS>,
    batches: ArrayVec<Batch, MAX_TABLES>,
    fixed: Fixed,
    floats: Floats,
    /// The u of the table that follows those of the batches, or 0.
    guest: usize,
}

impl Screen {
    pub fn new(isa: Isa, max_length: Length, max_ports: usize) -> Self {
        Self {
            isa,
            length: max_length,
            us: ArrayVec::new(),
            batches: ArrayVec::new(),
            fixed: Fixed::new(isa, max_length, max_ports),
            floats: Floats::new(isa, max_length),
            guest: 0,
        }
    }

    /// Makes the tables of up to 64 roots, and prepares to fold around a lag if one is given.
    /// All but two of more than 32 roots must lie beside their conjugates.
    pub fn hold(&mut self, length: Length, chirps: &Chirps, us: &[usize], fold: Option<f64>) {
        (self.length, self.guest) = (length, 0);
        self.us.clear();
        self.us.extend(us.iter().copied());
        self.fixed.select(length, fold);
        self.floats.select(length);
        if fold.is_some() || !self.prefers_floats(us.len(), 2) {
            let share = fold.is_some() || us.len() > UNSHARED_ROOTS;
            batch::deal(self.isa, length.get(), us, share, &mut self.batches);
            for batch in &self.batches {
                self.fixed.make_tables(batch, chirps, us);
            }
        }
    }

    /// Whether the roots would fill at most half of a vector. Floats are then as quick, and need
    /// no conversion. Their grid for 139 is another one, and their transform no quicker.
    fn prefers_floats(&self, roots: usize, ports: usize) -> bool {
        let is_sparse = if self.isa.octets() == 4 { roots <= 2 } else { (roots, ports) == (1, 1) };
        is_sparse && self.isa.octets() > 1 && self.length > Length::L139
    }

    /// Room for one padded signal, whose content no scan keeps or needs.
    pub fn scratch(&mut self) -> &mut [f32] {
        self.fixed.scratch()
    }

    fn count(&self, ports: Ports<'_>) -> usize {
        ports.signals.len() / padded_floats(self.length.get())
    }

    /// Shows the watcher the maxima of every root that is held. The `kernels` have the
    /// length of the `ports`.
    pub fn scan(
        &mut self,
        ports: Ports<'_>,
        kernels: (&Chirps, &mut Profile),
        watcher: &mut impl Watcher,
    ) {
        if self.prefers_floats(self.us.len(), self.count(ports)) {
            self.floats.scan(&self.us, ports.signals, kernels, watcher);
        } else {
            self.fixed.scan(&self.batches, ports, false, watcher);
        }
    }

    /// The same on the folded grid, which [`hold`](Self::hold) must have prepared.
    pub fn scan_folded(&mut self, ports: Ports<'_>, watcher: &mut impl Watcher) {
        self.fixed.scan(&self.batches, ports, true, watcher);
    }

    /// The same as [`scan`](Self::scan) for any one root, which the watcher sees as root 0.
    pub fn scan_root(
        &mut self,
        u: usize,
        ports: Ports<'_>,
        (chirps, transform): (&Chirps, &mut Profile),
        watcher: &mut impl Watcher,
    ) {
        if self.prefers_floats(1, self.count(ports)) {
            return self.floats.scan(&[u], ports.signals, (chirps, transform), watcher);
        }
        let batch = Batch::lone(self.isa, MAX_TABLES, 0);
        if std::mem::replace(&mut self.guest, u) != u {
            self.fixed.make_tables(&batch, chirps, &[u]);
        }
        self.fixed.scan(&[batch], ports, false, watcher);
    }
}
