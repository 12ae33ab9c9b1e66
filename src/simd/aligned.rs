//! Aligned, padded storage for signals.
//!
//! A complex signal is stored as *rows*: `WIDTH` real parts, then their `WIDTH`
//! imaginary parts. Products then need no shuffle, and a signal is still one
//! stream for the prefetcher. Signals are padded with zeros to a multiple of 16
//! samples, so no kernel that works on rows has a tail loop.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use num_complex::{Complex32, Complex64};

use super::{Lanes, MAX_WIDTH, Row};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f32; MAX_WIDTH]);

/// Floats that start on a cache line and fill a whole number of them.
#[derive(Clone)]
pub(crate) struct Aligned(Box<[CacheLine]>);

impl Aligned {
    /// At least `floats` zeros. They are written, so no page faults later.
    pub fn zeroed(floats: usize) -> Self {
        Self(vec![CacheLine::zeroed(); floats.div_ceil(MAX_WIDTH)].into())
    }

    /// The signal `value(0..samples)`, rounded last, as padded rows of `width` lanes.
    pub fn signal(width: usize, samples: usize, mut value: impl FnMut(usize) -> Complex64) -> Self {
        let mut signal = Self::zeroed(padded_floats(samples));
        for (row, floats) in signal.chunks_exact_mut(2 * width).enumerate() {
            for (lane, n) in (row * width..samples).take(width).enumerate() {
                let Complex64 { re, im } = value(n);
                (floats[lane], floats[width + lane]) = (re as f32, im as f32);
            }
        }
        signal
    }

    /// Sample `n` of a signal in rows of `width` lanes.
    pub fn sample(signal: &[f32], width: usize, n: usize) -> Complex32 {
        let at = 2 * n - (n & (width - 1));
        Complex32::new(signal[at], signal[at + width])
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Makes the calling function align its stack frame for vectors.
///
/// LLVM does not do that for spilled registers alone. They then straddle cache lines,
/// which made the transforms up to a quarter slower, depending on the caller's stack.
#[inline(always)]
pub(crate) fn align_stack<V: Lanes>(_: V) {
    std::hint::black_box(&mut std::mem::MaybeUninit::<V::F>::uninit());
}

/// The floats that a complex signal takes, with its padding.
pub(crate) const fn padded_floats(samples: usize) -> usize {
    2 * samples.next_multiple_of(MAX_WIDTH)
}

/// Views an aligned complex signal as rows.
#[inline(always)]
pub(crate) fn rows<V: Lanes>(signal: &[f32]) -> &[Row<V>] {
    bytemuck::cast_slice(signal)
}

#[inline(always)]
pub(crate) fn rows_mut<V: Lanes>(signal: &mut [f32]) -> &mut [Row<V>] {
    bytemuck::cast_slice_mut(signal)
}

/// Views aligned real values as vectors.
#[inline(always)]
pub(crate) fn vectors<V: Lanes>(values: &[f32]) -> &[V::F] {
    bytemuck::cast_slice(values)
}

#[inline(always)]
pub(crate) fn vectors_mut<V: Lanes>(values: &mut [f32]) -> &mut [V::F] {
    bytemuck::cast_slice_mut(values)
}
