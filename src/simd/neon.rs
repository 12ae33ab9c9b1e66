//! Four lanes: AArch64 NEON.

use std::arch::aarch64::{float32x4_t, int32x4_t, uint8x16_t};

use bytemuck::cast;
use pulp::aarch64::Neon;

use super::{Fields, Lanes};

impl Lanes for Neon {
    const WIDTH: usize = 4;
    const REGISTERS: usize = 32;
    type F = float32x4_t;

    #[inline(never)] // Keeps each kernel's stack frame out of the dispatching function.
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        self.vectorize(body)
    }

    #[inline(always)]
    fn splat(self, x: f32) -> float32x4_t {
        self.neon.vdupq_n_f32(x)
    }

    #[inline(always)]
    fn add(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        self.neon.vaddq_f32(a, b)
    }

    #[inline(always)]
    fn sub(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        self.neon.vsubq_f32(a, b)
    }

    #[inline(always)]
    fn mul(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        self.neon.vmulq_f32(a, b)
    }

    #[inline(always)]
    fn mul_add(self, a: float32x4_t, b: float32x4_t, c: float32x4_t) -> float32x4_t {
        self.neon.vfmaq_f32(c, a, b)
    }

    #[inline(always)]
    fn neg_mul_add(self, a: float32x4_t, b: float32x4_t, c: float32x4_t) -> float32x4_t {
        self.neon.vfmsq_f32(c, a, b)
    }

    #[inline(always)]
    fn max(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        self.neon.vmaxq_f32(a, b)
    }

    #[inline(always)]
    fn greater(self, a: float32x4_t, b: float32x4_t) -> u32 {
        let n = self.neon;
        n.vaddvq_u32(n.vandq_u32(n.vcgtq_f32(a, b), cast([1u32, 2, 4, 8])))
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [float32x4_t; 4]) -> [f32; 4] {
        let n = self.neon;
        cast(n.vpaddq_f32(n.vpaddq_f32(a, b), n.vpaddq_f32(c, d)))
    }

    #[inline(always)]
    fn and(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        cast(self.neon.vandq_u32(cast(a), cast(b)))
    }

    #[inline(always)]
    fn keep_if_greater(self, a: float32x4_t, b: float32x4_t, c: float32x4_t) -> float32x4_t {
        self.and(a, cast(self.neon.vcgtq_f32(b, c)))
    }

    #[inline(always)]
    fn widen_i16(self, pairs: float32x4_t) -> [float32x4_t; 2] {
        let n = self.neon;
        let low = n.vshrq_n_s32::<16>(n.vshlq_n_s32::<16>(cast(pairs)));
        [n.vcvtq_f32_s32(low), n.vcvtq_f32_s32(n.vshrq_n_s32::<16>(cast(pairs)))]
    }

    #[inline(always)]
    fn widen_bf16(self, pairs: float32x4_t) -> [float32x4_t; 2] {
        let low = self.neon.vshlq_n_s32::<16>(cast(pairs));
        [cast(low), self.and(pairs, self.splat(f32::from_bits(0xffff_0000)))]
    }

    #[inline(always)]
    fn swap_bytes_16(self, pairs: float32x4_t) -> float32x4_t {
        cast(self.neon.vrev16q_u8(cast(pairs)))
    }

    #[inline(always)]
    fn widen_fields(self, bytes: u128, skip: u8, fields: &Fields, scale: f32) -> [f32; 8] {
        let n = self.neon;
        let orders: [uint8x16_t; 2] = cast(fields.order);
        let shifts: [int32x4_t; 2] = cast(fields.shifts);
        let mut values = [self.zero(); 2];
        for half in 0..2 {
            let order = n.vaddq_u8(orders[half], n.vdupq_n_u8(skip));
            let top = n.vshlq_s32(cast(n.vqtbl1q_u8(cast(bytes), order)), shifts[half]);
            let top = n.vandq_s32(top, n.vdupq_n_s32(fields.mask()));
            values[half] = self.mul(n.vcvtq_f32_s32(top), self.splat(scale));
        }
        cast(values)
    }

    #[inline(always)]
    fn unzip(self, a: float32x4_t, b: float32x4_t) -> [float32x4_t; 2] {
        [self.neon.vuzp1q_f32(a, b), self.neon.vuzp2q_f32(a, b)]
    }

    #[inline(always)]
    fn unzip_blocks(self, a: float32x4_t, b: float32x4_t) -> [float32x4_t; 2] {
        self.unzip(a, b)
    }

    #[inline(always)]
    fn zip(self, even: float32x4_t, odd: float32x4_t) -> [float32x4_t; 2] {
        [self.neon.vzip1q_f32(even, odd), self.neon.vzip2q_f32(even, odd)]
    }

    #[inline(always)]
    fn transpose_quads(self, [a, b, c, d]: [float32x4_t; 4]) -> [float32x4_t; 4] {
        let ([ac0, ac1], [bd0, bd1]) = (self.zip(a, c), self.zip(b, d));
        let ([w, x], [y, z]) = (self.zip(ac0, bd0), self.zip(ac1, bd1));
        [w, x, y, z]
    }

    #[inline(always)]
    fn transpose_blocks(self, [a, b, c, d]: [float32x4_t; 4]) -> [float32x4_t; 4] {
        [a, b, c, d]
    }

    #[inline(always)]
    fn load_partial(self, bytes: &[u8]) -> float32x4_t {
        // NEON has no masked load. Fixed-size reads become lane loads, with no trip through memory.
        let mut lanes = [0u32; 4];
        for (i, lane) in lanes.iter_mut().enumerate() {
            if let Some(word) = bytes.get(4 * i..4 * i + 4) {
                *lane = bytemuck::pod_read_unaligned(word);
            }
        }
        cast(lanes)
    }

    #[inline(always)]
    fn store_partial(self, floats: &mut [f32], x: float32x4_t) {
        for (slot, lane) in floats.iter_mut().zip(cast::<_, [f32; 4]>(x)) {
            *slot = lane;
        }
    }
}
