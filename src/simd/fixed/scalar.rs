//! One octet in plain integers, a lane at a time, for any CPU.

use super::{FixedLanes, Octet};
use crate::simd::scalar::Scalar;

impl FixedLanes for Scalar {
    type I = Octet;
    type P = i16;

    #[inline(always)]
    fn repeat(self, octet: &Octet, part: usize) -> i16 {
        octet[part]
    }

    #[inline(always)]
    fn add_i16(self, a: i16, b: i16) -> i16 {
        a.wrapping_add(b)
    }

    #[inline(always)]
    fn sub_i16(self, a: i16, b: i16) -> i16 {
        a.wrapping_sub(b)
    }

    #[inline(always)]
    fn saturating_add_i16(self, a: i16, b: i16) -> i16 {
        a.saturating_add(b)
    }

    #[inline(always)]
    fn mul_i16(self, a: i16, b: i16) -> i16 {
        ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16
    }

    #[inline(always)]
    fn max_i16(self, a: i16, b: i16) -> i16 {
        a.max(b)
    }

    #[inline(always)]
    fn greater_i16(self, a: i16, b: i16) -> u32 {
        u32::from(a > b)
    }

    #[inline(always)]
    fn transpose_i16(self, x: [&Octet; 8], part: usize) -> Octet {
        *x[part]
    }

    #[inline(always)]
    fn swap_octets(self, x: i16) -> i16 {
        x
    }

    #[inline(always)]
    fn narrow_i16(self, low: f32, high: f32) -> f32 {
        // Adding 1.5·2²³ leaves the integer in the low bits. `round_ties_even` can be a call.
        bytemuck::cast([low, high].map(|x| (x + 12_582_912.0).to_bits() as u16))
    }
}
