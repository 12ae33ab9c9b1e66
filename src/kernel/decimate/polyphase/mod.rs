//! A band-pass decimator and its adjoint, the interpolator.
//!
//! The taps g are the design's, moved to the middle of the band. Block m, the D samples
//! from m·D, adds to `span` outputs:
//!
//! ```text
//! P_t(m) = Σ_d g(t·D + d) · x(m·D + d)        y(m + span - 1 - t) += P_t(m)
//! ```
//!
//! Each lane takes one block, so the taps are scalars and nothing is summed across lanes.
//! Reversing g conjugates it. With u and v the sum and the difference of samples d and
//! D - 1 - d, and p and q half those of their taps, one set of products serves two partial sums:
//!
//! ```text
//! P_t, P_(span-1-t) = Σ (Re p·u + j·Im q·v) ± Σ (j·Im p·u + Re q·v)
//! ```
//!
//! That is two multiplications per sample and block spanned, as for real taps, and no mixer.
//! This file builds the tables, and `passes` uses them.

mod passes;

use num_complex::{Complex32, Complex64};

use super::{
    Design, Direction, Phasors, Sample, phasor,
    phasors::{narrow, sign, turning},
};
use crate::simd::{Aligned, Isa, dispatch};

pub(super) struct Polyphase {
    isa: Isa,
    direction: Direction,
    design: Design,
    /// The design's taps, around 0 Hz.
    low_pass: Box<[f64]>,
    /// For each bin, what undoes the response and the decimation.
    gains: Box<[f64]>,
    /// p and q, for each d below D / 2 and, within it, each t below `span` / 2.
    taps: Box<[[Complex32; 2]]>,
    /// The gains, and the phases that undo the filter's delay.
    equalizer: Phasors,
    /// The turn of the band's bins over N samples, with the sign of the transform's exponent.
    wrap: Complex32,
    /// `WIDTH` blocks, transposed.
    rows: Aligned,
    partials: Aligned,
}

/// Calls a pass with half the span as a constant.
macro_rules! with_pairs {
    ($plan:ident, $pass:ident($($argument:expr),*)) => {
        match $plan.design.span {
            4 => dispatch!($plan.isa, |v| passes::$pass::<_, _, 2>(v, $plan, $($argument),*)),
            6 => dispatch!($plan.isa, |v| passes::$pass::<_, _, 3>(v, $plan, $($argument),*)),
            _ => dispatch!($plan.isa, |v| passes::$pass::<_, _, 4>(v, $plan, $($argument),*)),
        }
    };
}

impl Polyphase {
    pub fn new(isa: Isa, direction: Direction, design: Design) -> Self {
        let Design { count, factor, span, .. } = design;
        let gain = |bin| 1.0 / design.response(bin as f64 - design.half_width());
        Self {
            isa,
            direction,
            design,
            low_pass: design.taps().iter().map(|tap| tap * factor as f64).collect(),
            gains: (0..count).map(gain).collect(),
            taps: vec![[Complex32::ONE; 2]; factor * span / 4].into(),
            equalizer: Phasors::new(count),
            wrap: Complex32::ONE,
            rows: Aligned::zeroed(2 * isa.width() * factor),
            partials: Aligned::zeroed(span * size_of::<passes::Partials>() / size_of::<f32>()),
        }
    }

    pub fn tune(&mut self, first: f64) {
        let Design { size, factor, span, .. } = self.design;
        let (size, middle) = (size as f64, (span * factor - 1) as f64 / 2.0);
        let step = -(first + self.design.half_width()) / size;
        let mut taps =
            turning(-step * middle, step).zip(&self.low_pass).map(|(turn, tap)| turn * tap);
        let mut block = [Complex64::ZERO; super::design::MAX_FACTOR];
        for t in 0..span / 2 {
            block[..factor].iter_mut().zip(&mut taps).for_each(|(slot, tap)| *slot = tap);
            for d in 0..factor / 2 {
                let (a, b) = (block[d] / 2.0, block[factor - 1 - d] / 2.0);
                self.taps[d * span / 2 + t] = [narrow(a + b), narrow(a - b)];
            }
        }

        let sign = sign(self.direction);
        let step = sign * (middle - ((span - 1) * factor) as f64) / size;
        self.equalizer
            .fill(turning(first * step, step).zip(&self.gains).map(|(turn, gain)| turn * gain));
        self.wrap = narrow(phasor(sign * first));
    }

    /// Divides the filter's response out of the band's bins.
    pub fn equalize(&self, bins: &mut [Complex32]) {
        self.equalizer.apply(self.isa, bins);
    }

    /// From N samples to M, which are followed by spare room.
    pub fn decimate<S: Sample>(&mut self, samples: &[S], low: &mut [Complex32]) {
        with_pairs!(self, decimate(samples, low));
        let (head, tail) = low.split_at_mut(self.design.blocks());
        for (head, tail) in head.iter_mut().zip(&tail[..self.design.span - 1]) {
            *head += tail * self.wrap;
        }
    }

    /// From M samples, which are followed by spare room, to N.
    pub fn interpolate<S: Sample>(&mut self, low: &mut [Complex32], samples: &mut [S]) {
        let (head, tail) = low.split_at_mut(self.design.blocks());
        for (head, tail) in head.iter().zip(&mut tail[..self.design.span - 1]) {
            *tail = head * self.wrap;
        }
        with_pairs!(self, interpolate(low, samples));
    }
}
