//! Prime-length DFTs as a convolution with a chirp (Bluestein's method).
//!
//! With c(n) = exp(∓jπ·n²/L), the DFT is X(k) = c(k) · Σ x(n)·c(n) · conj(c(k - n)).
//! The sum is a cyclic convolution on N ≥ 2L - 1 points, which `passes` computes.
//! This file builds its tables.

mod leaf;
mod passes;
mod shape;

use num_complex::{Complex32, Complex64};
use rustfft::FftDirection::Forward;

use self::shape::{LEAF_ROWS, radices, span};
use super::length::{Circle, Length, with_length};
use crate::simd::{Aligned, Isa, dispatch};

/// The forward passes carry this much more than the rest. It exceeds √L, so by Parseval's
/// theorem nothing later can overflow unless they have, and that is cheap to see.
const HEADROOM: f64 = 128.0;

/// The sign of a DFT's exponent.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Forward,
    Inverse,
}

/// Where one transform reads and writes its L interleaved samples.
pub(crate) enum Io<'a> {
    InPlace(&'a mut [Complex32]),
    Apart(&'a [Complex32], &'a mut [Complex32]),
}

/// The tables of one direction.
#[derive(Clone)]
struct Chirp {
    /// c(n), as rows.
    samples: Aligned,
    /// conj(c(n)) with the headroom, as rows.
    weights: Aligned,
    /// The spectrum of conj(c) over N and the headroom, in the scrambled order of the forward passes.
    spectrum: Aligned,
}

#[derive(Clone)]
pub(crate) struct Bluestein {
    isa: Isa,
    length: Length,
    twiddles: Aligned,
    chirps: [Chirp; 2],
    work: Aligned,
}

impl Bluestein {
    pub fn new(isa: Isa, length: Length) -> Self {
        let (width, len) = (isa.width(), length.get());
        let size = width * span(width, len, 0);
        let circle = Circle::new(2 * len);
        let mut spectrum = vec![Complex64::ZERO; size];
        for n in 0..len {
            spectrum[n] = circle.forward(n * n) / (size as f64 * HEADROOM);
            spectrum[(size - n) % size] = spectrum[n];
        }
        crate::fft::exact(size, Forward).process(&mut spectrum);
        // The chirp is even, so conjugating it conjugates its spectrum.
        let chirp = |orient: fn(&Complex64) -> Complex64| Chirp {
            samples: Aligned::signal(width, len, |n| orient(&circle.backward(n * n))),
            weights: Aligned::signal(width, len, |n| orient(&circle.forward(n * n)) * HEADROOM),
            spectrum: Aligned::signal(width, size, |n| orient(&spectrum[frequency(width, len, n)])),
        };
        Self {
            isa,
            length,
            twiddles: twiddles(width, len),
            chirps: [chirp(|&x| x), chirp(Complex64::conj)],
            work: Aligned::zeroed(2 * size),
        }
    }

    /// What the inverse DFT first multiplies its input by, as rows.
    pub fn inverse_factor(&self) -> &[f32] {
        &self.chirps[Direction::Forward as usize].weights
    }

    /// One unscaled DFT. If the input or the result is not finite, returns false and writes nothing.
    ///
    /// The input is first multiplied by conj(`weights`), given as rows, in the place of
    /// its own factor. So for an input that already holds that factor, this transforms a product.
    #[must_use]
    pub fn transform(&mut self, direction: Direction, weights: Option<&[f32]>, io: Io<'_>) -> bool {
        let chirp = &self.chirps[direction as usize];
        let tables = passes::Tables {
            weights: weights.unwrap_or(&chirp.weights),
            twiddles: &self.twiddles,
            spectrum: &chirp.spectrum,
            chirp: &chirp.samples,
        };
        let work = &mut *self.work;
        with_length!(self.length, L => dispatch!(self.isa, |v| {
            passes::convolve::<_, L>(v, &tables, work, io)
        }))
    }
}

/// The twiddles of each pass in the order of use, then those of the leaf.
fn twiddles(width: usize, length: usize) -> Aligned {
    let size = width * span(width, length, 0);
    let circle = Circle::new(size);
    let mut values = Vec::new();
    for (pass, radix) in radices(width, length).into_iter().enumerate() {
        let step = size / (width * span(width, length, pass));
        for row in 0..span(width, length, pass + 1) {
            for leg in 1..radix {
                let samples = row * width..(row + 1) * width;
                values.extend(samples.map(|n| circle.backward(leg * n * step)));
            }
        }
    }
    for row in 0..leaf::TWIDDLE_ROWS {
        values.extend((0..width).map(|lane| leaf::twiddle(&circle, size, width, row, lane)));
    }
    Aligned::signal(width, values.len(), |n| values[n])
}

/// The frequency that the forward passes leave at `position`.
fn frequency(width: usize, length: usize, position: usize) -> usize {
    let row = position / width;
    let in_leaf = leaf::frequency(width, row % LEAF_ROWS, position % width);
    let passes = radices(width, length).into_iter().enumerate().rev();
    passes.fold(in_leaf, |high, (pass, radix)| {
        high * radix + row / span(width, length, pass + 1) % radix
    })
}
