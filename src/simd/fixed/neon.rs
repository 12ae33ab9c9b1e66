//! One octet: AArch64 NEON.

use std::arch::aarch64::{float32x4_t, int16x8_t};

use bytemuck::cast;
use pulp::aarch64::Neon;

use super::{FixedLanes, Octet, Zip};

impl FixedLanes for Neon {
    type I = int16x8_t;
    type P = int16x8_t;

    #[inline(always)]
    fn repeat(self, octet: &Octet, _: usize) -> int16x8_t {
        cast(*octet)
    }

    #[inline(always)]
    fn add_i16(self, a: int16x8_t, b: int16x8_t) -> int16x8_t {
        self.neon.vaddq_s16(a, b)
    }

    #[inline(always)]
    fn sub_i16(self, a: int16x8_t, b: int16x8_t) -> int16x8_t {
        self.neon.vsubq_s16(a, b)
    }

    #[inline(always)]
    fn saturating_add_i16(self, a: int16x8_t, b: int16x8_t) -> int16x8_t {
        self.neon.vqaddq_s16(a, b)
    }

    #[inline(always)]
    fn mul_i16(self, a: int16x8_t, b: int16x8_t) -> int16x8_t {
        self.neon.vqrdmulhq_s16(a, b)
    }

    #[inline(always)]
    fn max_i16(self, a: int16x8_t, b: int16x8_t) -> int16x8_t {
        self.neon.vmaxq_s16(a, b)
    }

    #[inline(always)]
    fn greater_i16(self, a: int16x8_t, b: int16x8_t) -> u32 {
        let n = self.neon;
        n.vaddvq_u16(n.vandq_u16(n.vcgtq_s16(a, b), cast([1u16, 2, 4, 8, 16, 32, 64, 128]))).into()
    }

    #[inline(always)]
    fn transpose_i16(self, x: [&int16x8_t; 8], _: usize) -> [int16x8_t; 8] {
        self.zip_thrice(x)
    }

    #[inline(always)]
    fn swap_octets(self, x: int16x8_t) -> int16x8_t {
        x
    }

    #[inline(always)]
    fn narrow_i16(self, low: float32x4_t, high: float32x4_t) -> float32x4_t {
        let n = self.neon;
        cast(n.vtrn1q_s16(cast(n.vcvtnq_s32_f32(low)), cast(n.vcvtnq_s32_f32(high))))
    }
}

impl Zip for Neon {
    #[inline(always)]
    fn zip_i16(self, a: int16x8_t, b: int16x8_t) -> [int16x8_t; 2] {
        [self.neon.vzip1q_s16(a, b), self.neon.vzip2q_s16(a, b)]
    }
}
