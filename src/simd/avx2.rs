//! Eight lanes: AVX2 with FMA.

use std::arch::x86_64::{__m256, __m256i, _CMP_GT_OQ};

use bytemuck::cast;
use pulp::x86::V3;

use super::{Fields, Lanes};

/// The low blocks of `a` and `b`, and their high blocks.
#[inline(always)]
fn exchange_blocks(v: V3, a: __m256, b: __m256) -> [__m256; 2] {
    [v.avx._mm256_permute2f128_ps::<0x20>(a, b), v.avx._mm256_permute2f128_ps::<0x31>(a, b)]
}

#[inline(always)]
fn first_lanes(v: V3, count: usize) -> __m256i {
    let count = v.avx._mm256_set1_epi32(count.min(8) as i32);
    v.avx2._mm256_cmpgt_epi32(count, cast([0, 1, 2, 3, 4, 5, 6, 7]))
}

impl Lanes for V3 {
    const WIDTH: usize = 8;
    const REGISTERS: usize = 16;
    type F = __m256;

    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        self.vectorize(body)
    }

    #[inline(always)]
    fn splat(self, x: f32) -> __m256 {
        self.avx._mm256_set1_ps(x)
    }

    #[inline(always)]
    fn add(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_add_ps(a, b)
    }

    #[inline(always)]
    fn sub(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_sub_ps(a, b)
    }

    #[inline(always)]
    fn mul(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_mul_ps(a, b)
    }

    #[inline(always)]
    fn mul_add(self, a: __m256, b: __m256, c: __m256) -> __m256 {
        self.fma._mm256_fmadd_ps(a, b, c)
    }

    #[inline(always)]
    fn neg_mul_add(self, a: __m256, b: __m256, c: __m256) -> __m256 {
        self.fma._mm256_fnmadd_ps(a, b, c)
    }

    #[inline(always)]
    fn max(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_max_ps(a, b)
    }

    #[inline(always)]
    fn greater(self, a: __m256, b: __m256) -> u32 {
        self.avx._mm256_movemask_ps(self.avx._mm256_cmp_ps::<_CMP_GT_OQ>(a, b)) as u32
    }

    #[inline(always)]
    fn sums(self, x: [__m256; 4]) -> [f32; 4] {
        let [a, b, c, d] = self.transpose_quads(x);
        let [low, high] = cast::<_, [_; 2]>(self.add(self.add(a, b), self.add(c, d)));
        cast(self.sse._mm_add_ps(low, high))
    }

    #[inline(always)]
    fn sum(self, x: __m256) -> f32 {
        let [low, high] = cast::<_, [_; 2]>(x);
        let four = self.sse._mm_add_ps(low, high);
        let two: [f32; 4] = cast(self.sse._mm_add_ps(four, self.sse._mm_movehl_ps(four, four)));
        two[0] + two[1]
    }

    #[inline(always)]
    fn and(self, a: __m256, b: __m256) -> __m256 {
        self.avx._mm256_and_ps(a, b)
    }

    #[inline(always)]
    fn keep_if_greater(self, a: __m256, b: __m256, c: __m256) -> __m256 {
        self.and(a, self.avx._mm256_cmp_ps::<_CMP_GT_OQ>(b, c))
    }

    #[inline(always)]
    fn widen_i16(self, pairs: __m256) -> [__m256; 2] {
        let low = self.avx2._mm256_srai_epi32::<16>(self.avx2._mm256_slli_epi32::<16>(cast(pairs)));
        let high = self.avx2._mm256_srai_epi32::<16>(cast(pairs));
        [self.avx._mm256_cvtepi32_ps(low), self.avx._mm256_cvtepi32_ps(high)]
    }

    #[inline(always)]
    fn widen_bf16(self, pairs: __m256) -> [__m256; 2] {
        let low = self.avx2._mm256_slli_epi32::<16>(cast(pairs));
        [cast(low), self.and(pairs, self.splat(f32::from_bits(0xffff_0000)))]
    }

    #[inline(always)]
    fn swap_bytes_16(self, pairs: __m256) -> __m256 {
        let order = cast([[1u8, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14]; 2]);
        cast(self.avx2._mm256_shuffle_epi8(cast(pairs), order))
    }

    #[inline(always)]
    fn widen_fields(self, bytes: u128, skip: u8, fields: &Fields, scale: f32) -> [f32; 8] {
        let (f, i) = (self.avx, self.avx2);
        let order = i._mm256_add_epi8(cast(fields.order), f._mm256_set1_epi8(skip as i8));
        let lanes = i._mm256_shuffle_epi8(i._mm256_broadcastsi128_si256(cast(bytes)), order);
        let top = i._mm256_sllv_epi32(lanes, cast(fields.shifts));
        let top = i._mm256_and_si256(top, f._mm256_set1_epi32(fields.mask()));
        cast(self.mul(f._mm256_cvtepi32_ps(top), self.splat(scale)))
    }

    #[inline(always)]
    fn unzip(self, a: __m256, b: __m256) -> [__m256; 2] {
        // Exchanging blocks first lets the exchange fold into the loads of `a` and `b`.
        let [a, b] = exchange_blocks(self, a, b);
        self.unzip_blocks(a, b)
    }

    #[inline(always)]
    fn unzip_blocks(self, a: __m256, b: __m256) -> [__m256; 2] {
        [self.avx._mm256_shuffle_ps::<0x88>(a, b), self.avx._mm256_shuffle_ps::<0xdd>(a, b)]
    }

    #[inline(always)]
    fn zip(self, even: __m256, odd: __m256) -> [__m256; 2] {
        exchange_blocks(
            self,
            self.avx._mm256_unpacklo_ps(even, odd),
            self.avx._mm256_unpackhi_ps(even, odd),
        )
    }

    #[inline(always)]
    fn transpose_quads(self, [a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
        let f = self.avx;
        let (ab0, ab1) = (f._mm256_unpacklo_ps(a, b), f._mm256_unpackhi_ps(a, b));
        let (cd0, cd1) = (f._mm256_unpacklo_ps(c, d), f._mm256_unpackhi_ps(c, d));
        [
            f._mm256_shuffle_ps::<0x44>(ab0, cd0),
            f._mm256_shuffle_ps::<0xee>(ab0, cd0),
            f._mm256_shuffle_ps::<0x44>(ab1, cd1),
            f._mm256_shuffle_ps::<0xee>(ab1, cd1),
        ]
    }

    #[inline(always)]
    fn transpose_blocks(self, [a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
        let ([a, b], [c, d]) = (exchange_blocks(self, a, b), exchange_blocks(self, c, d));
        [a, b, c, d]
    }

    #[inline(always)]
    fn load_partial(self, bytes: &[u8]) -> __m256 {
        let mask = first_lanes(self, bytes.len() / 4);
        // SAFETY: the mask covers only lanes within `bytes`, and the others are not accessed.
        unsafe { self.avx._mm256_maskload_ps(bytes.as_ptr().cast(), mask) }
    }

    #[inline(always)]
    fn store_partial(self, floats: &mut [f32], x: __m256) {
        // Masked stores take dozens of micro-operations on AMD, so copy instead.
        let count = floats.len().min(8);
        floats[..count].copy_from_slice(&cast::<_, [f32; 8]>(x)[..count]);
    }
}
