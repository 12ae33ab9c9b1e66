//! The operations on 16-bit fixed point, where 32768 stands for 1.
//!
//! Lanes come in *octets* of eight, and arithmetic never crosses from one octet to another. Every
//! instruction set gives the same bits, so a kernel's result does not depend on the width.
//!
//! A kernel loops over the *parts* of a vector. A part is the whole vector, except on the scalar
//! path, where it is one lane of an octet. Eight lanes of scalar code in one body would take
//! longer to compile than the rest of the library.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod scalar;

use std::slice;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Lanes;

pub(crate) type Octet = [i16; 8];

/// The octets in the widest vector.
pub(crate) const MAX_OCTETS: usize = 4;

pub(crate) trait FixedLanes: Lanes {
    /// A vector in memory.
    type I: Pod;
    /// One part of it, in a register.
    type P: Pod;
    /// Octets in a vector: 1, 2 or 4.
    const OCTETS: usize = size_of::<Self::I>() / size_of::<Octet>();
    const PARTS: usize = size_of::<Self::I>() / size_of::<Self::P>();

    /// A part of the vector that has the same octet in every place.
    fn repeat(self, octet: &Octet, part: usize) -> Self::P;
    /// Wraps on overflow.
    fn add_i16(self, a: Self::P, b: Self::P) -> Self::P;
    /// Wraps on overflow.
    fn sub_i16(self, a: Self::P, b: Self::P) -> Self::P;
    fn saturating_add_i16(self, a: Self::P, b: Self::P) -> Self::P;
    /// `(a·b + 2¹⁴) >> 15`. Instruction sets differ if both are -32768.
    fn mul_i16(self, a: Self::P, b: Self::P) -> Self::P;
    fn max_i16(self, a: Self::P, b: Self::P) -> Self::P;
    /// Bit i is set if lane i of `a` exceeds that of `b`.
    fn greater_i16(self, a: Self::P, b: Self::P) -> u32;
    /// Transposes each 8 x 8 square that one octet of the eight vectors forms.
    fn transpose_i16(self, x: [&Self::I; 8], part: usize) -> [Self::P; 8];
    /// Exchanges each even octet with the odd one after it, if there is one.
    fn swap_octets(self, x: Self::P) -> Self::P;
    /// Rounds floats that fit an `i16`, ties to even. The inverse of [`Lanes::widen_i16`].
    fn narrow_i16(self, low: Self::F, high: Self::F) -> Self::F;

    #[inline(always)]
    fn read(self, vector: &Self::I, part: usize) -> Self::P {
        cast_slice(slice::from_ref(vector))[part]
    }

    #[inline(always)]
    fn write(self, vector: &mut Self::I, part: usize, x: Self::P) {
        cast_slice_mut(slice::from_mut(vector))[part] = x;
    }

    #[inline(always)]
    fn splat_i16(self, x: i16) -> Self::P {
        self.repeat(&[x; 8], 0)
    }

    /// The greatest lane.
    #[inline(always)]
    fn greatest_i16(self, x: Self::P) -> i16 {
        let mut greatest = i16::MIN;
        for &lane in cast_slice::<_, i16>(&[x]) {
            greatest = greatest.max(lane);
        }
        greatest
    }
}

/// A vector instruction set's means to transpose.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
trait Zip: FixedLanes {
    /// Within each octet, interleaves the low halves of `a` and `b`, and their high halves.
    fn zip_i16(self, a: Self::I, b: Self::I) -> [Self::I; 2];

    #[inline(always)]
    fn zip_thrice(self, [a, b, c, d, e, f, g, h]: [&Self::I; 8]) -> [Self::I; 8] {
        let mut x = [*a, *b, *c, *d, *e, *f, *g, *h];
        for _ in 0..3 {
            let ([a, b], [c, d]) = (self.zip_i16(x[0], x[4]), self.zip_i16(x[1], x[5]));
            let ([e, f], [g, h]) = (self.zip_i16(x[2], x[6]), self.zip_i16(x[3], x[7]));
            x = [a, b, c, d, e, f, g, h];
        }
        x
    }
}
