//! One lane, for any CPU.

use super::{Fields, Lanes};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scalar;

impl Lanes for Scalar {
    const WIDTH: usize = 1;
    const REGISTERS: usize = 16;
    type F = f32;

    #[inline(never)] // Keeps each kernel's stack frame out of the dispatching function.
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn splat(self, x: f32) -> f32 {
        x
    }

    #[inline(always)]
    fn add(self, a: f32, b: f32) -> f32 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: f32, b: f32) -> f32 {
        a - b
    }

    #[inline(always)]
    fn mul(self, a: f32, b: f32) -> f32 {
        a * b
    }

    // Unfused: without the instruction, `f32::mul_add` is a call, 50 times slower.
    #[inline(always)]
    fn mul_add(self, a: f32, b: f32, c: f32) -> f32 {
        c + a * b
    }

    #[inline(always)]
    fn neg_mul_add(self, a: f32, b: f32, c: f32) -> f32 {
        c - a * b
    }

    #[inline(always)]
    fn max(self, a: f32, b: f32) -> f32 {
        if a > b { a } else { b }
    }

    #[inline(always)]
    fn greater(self, a: f32, b: f32) -> u32 {
        u32::from(a > b)
    }

    #[inline(always)]
    fn sums(self, x: [f32; 4]) -> [f32; 4] {
        x
    }

    #[inline(always)]
    fn and(self, a: f32, b: f32) -> f32 {
        f32::from_bits(a.to_bits() & b.to_bits())
    }

    #[inline(always)]
    fn keep_if_greater(self, a: f32, b: f32, c: f32) -> f32 {
        if b > c { a } else { 0.0 }
    }

    #[inline(always)]
    fn widen_i16(self, pairs: f32) -> [f32; 2] {
        let bits = pairs.to_bits();
        [f32::from(bits as i16), f32::from((bits >> 16) as i16)]
    }

    #[inline(always)]
    fn widen_bf16(self, pairs: f32) -> [f32; 2] {
        let bits = pairs.to_bits();
        [f32::from_bits(bits << 16), f32::from_bits(bits & 0xffff_0000)]
    }

    #[inline(always)]
    fn swap_bytes_16(self, pairs: f32) -> f32 {
        f32::from_bits(pairs.to_bits().swap_bytes().rotate_left(16))
    }

    #[inline(always)]
    fn widen_fields(self, bytes: u128, skip: u8, fields: &Fields, scale: f32) -> [f32; 8] {
        let mut bits = u128::from_be(bytes) << (8 * skip);
        let mut values = [0.0; 8];
        for value in &mut values {
            *value = ((bits >> 96) as i32 & fields.mask()) as f32 * scale;
            bits <<= fields.width % 32;
        }
        values
    }

    #[inline(always)]
    fn unzip(self, a: f32, b: f32) -> [f32; 2] {
        [a, b]
    }

    #[inline(always)]
    fn unzip_blocks(self, a: f32, b: f32) -> [f32; 2] {
        [a, b]
    }

    #[inline(always)]
    fn zip(self, even: f32, odd: f32) -> [f32; 2] {
        [even, odd]
    }

    // One lane holds no block, so neither transpose has anything to move.
    #[inline(always)]
    fn transpose_quads(self, x: [f32; 4]) -> [f32; 4] {
        x
    }

    #[inline(always)]
    fn transpose_blocks(self, x: [f32; 4]) -> [f32; 4] {
        x
    }

    #[inline(always)]
    fn load_partial(self, bytes: &[u8]) -> f32 {
        if bytes.len() >= 4 { self.load_bytes(bytes) } else { 0.0 }
    }

    #[inline(always)]
    fn store_partial(self, floats: &mut [f32], x: f32) {
        if let Some(first) = floats.first_mut() {
            *first = x;
        }
    }
}
