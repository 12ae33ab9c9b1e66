//! Sixteen lanes: AVX-512 F, BW, CD, DQ and VL.

use std::arch::x86_64::{__m512, __m512i, _CMP_GT_OQ, _mm512_mask_storeu_ps};

use bytemuck::cast;
use pulp::x86::{V3, V4};

use super::{Fields, Lanes};

/// Permutation indices in pairs: `first` and `first + within`, then the same plus `between`.
const fn indices(first: u32, within: u32, between: u32) -> __m512i {
    let mut lanes = [0; 16];
    let mut i = 0;
    while i < 16 {
        lanes[i as usize] = first + (i % 2) * within + (i / 2) * between;
        i += 1;
    }
    pulp::cast(lanes)
}

#[inline(always)]
fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(16)) - 1) as u16
}

impl Lanes for V4 {
    const WIDTH: usize = 16;
    const REGISTERS: usize = 32;
    type F = __m512;

    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        self.vectorize(body)
    }

    #[inline(always)]
    fn splat(self, x: f32) -> __m512 {
        self.avx512f._mm512_set1_ps(x)
    }

    #[inline(always)]
    fn add(self, a: __m512, b: __m512) -> __m512 {
        self.avx512f._mm512_add_ps(a, b)
    }

    #[inline(always)]
    fn sub(self, a: __m512, b: __m512) -> __m512 {
        self.avx512f._mm512_sub_ps(a, b)
    }

    #[inline(always)]
    fn mul(self, a: __m512, b: __m512) -> __m512 {
        self.avx512f._mm512_mul_ps(a, b)
    }

    #[inline(always)]
    fn mul_add(self, a: __m512, b: __m512, c: __m512) -> __m512 {
        self.avx512f._mm512_fmadd_ps(a, b, c)
    }

    #[inline(always)]
    fn neg_mul_add(self, a: __m512, b: __m512, c: __m512) -> __m512 {
        self.avx512f._mm512_fnmadd_ps(a, b, c)
    }

    #[inline(always)]
    fn max(self, a: __m512, b: __m512) -> __m512 {
        self.avx512f._mm512_max_ps(a, b)
    }

    #[inline(always)]
    fn greater(self, a: __m512, b: __m512) -> u32 {
        u32::from(self.avx512f._mm512_cmp_ps_mask::<_CMP_GT_OQ>(a, b))
    }

    #[inline(always)]
    fn sums(self, x: [__m512; 4]) -> [f32; 4] {
        let [a, b, c, d] = self.transpose_quads(x);
        let [a, b, c, d] = cast::<_, [_; 4]>(self.add(self.add(a, b), self.add(c, d)));
        cast(self.sse._mm_add_ps(self.sse._mm_add_ps(a, c), self.sse._mm_add_ps(b, d)))
    }

    #[inline(always)]
    fn and(self, a: __m512, b: __m512) -> __m512 {
        cast(self.avx512f._mm512_and_si512(cast(a), cast(b)))
    }

    #[inline(always)]
    fn keep_if_greater(self, a: __m512, b: __m512, c: __m512) -> __m512 {
        self.avx512f._mm512_maskz_mov_ps(self.greater(b, c) as u16, a)
    }

    #[inline(always)]
    fn widen_i16(self, pairs: __m512) -> [__m512; 2] {
        let f = self.avx512f;
        let low = f._mm512_srai_epi32::<16>(f._mm512_slli_epi32::<16>(cast(pairs)));
        let high = f._mm512_srai_epi32::<16>(cast(pairs));
        [f._mm512_cvtepi32_ps(low), f._mm512_cvtepi32_ps(high)]
    }

    #[inline(always)]
    fn widen_bf16(self, pairs: __m512) -> [__m512; 2] {
        let low = self.avx512f._mm512_slli_epi32::<16>(cast(pairs));
        [cast(low), self.and(pairs, self.splat(f32::from_bits(0xffff_0000)))]
    }

    #[inline(always)]
    fn swap_bytes_16(self, pairs: __m512) -> __m512 {
        let order = cast([[1u8, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14]; 4]);
        cast(self.avx512bw._mm512_shuffle_epi8(cast(pairs), order))
    }

    #[inline(always)]
    fn widen_fields(self, bytes: u128, skip: u8, fields: &Fields, scale: f32) -> [f32; 8] {
        // Eight fields fill half a vector, and without VBMI no byte shuffle crosses a block.
        V3::widen_fields(*self, bytes, skip, fields, scale)
    }

    #[inline(always)]
    fn unzip(self, a: __m512, b: __m512) -> [__m512; 2] {
        let f = self.avx512f;
        [
            f._mm512_permutex2var_ps(a, const { indices(0, 2, 4) }, b),
            f._mm512_permutex2var_ps(a, const { indices(1, 2, 4) }, b),
        ]
    }

    #[inline(always)]
    fn unzip_blocks(self, a: __m512, b: __m512) -> [__m512; 2] {
        [self.avx512f._mm512_shuffle_ps::<0x88>(a, b), self.avx512f._mm512_shuffle_ps::<0xdd>(a, b)]
    }

    #[inline(always)]
    fn zip(self, even: __m512, odd: __m512) -> [__m512; 2] {
        let f = self.avx512f;
        [
            f._mm512_permutex2var_ps(even, const { indices(0, 16, 1) }, odd),
            f._mm512_permutex2var_ps(even, const { indices(8, 16, 1) }, odd),
        ]
    }

    #[inline(always)]
    fn transpose_quads(self, [a, b, c, d]: [__m512; 4]) -> [__m512; 4] {
        let f = self.avx512f;
        let (ab0, ab1) = (f._mm512_unpacklo_ps(a, b), f._mm512_unpackhi_ps(a, b));
        let (cd0, cd1) = (f._mm512_unpacklo_ps(c, d), f._mm512_unpackhi_ps(c, d));
        [
            f._mm512_shuffle_ps::<0x44>(ab0, cd0),
            f._mm512_shuffle_ps::<0xee>(ab0, cd0),
            f._mm512_shuffle_ps::<0x44>(ab1, cd1),
            f._mm512_shuffle_ps::<0xee>(ab1, cd1),
        ]
    }

    #[inline(always)]
    fn transpose_blocks(self, [a, b, c, d]: [__m512; 4]) -> [__m512; 4] {
        let f = self.avx512f;
        let (ab0, ab1) =
            (f._mm512_shuffle_f32x4::<0x44>(a, b), f._mm512_shuffle_f32x4::<0xee>(a, b));
        let (cd0, cd1) =
            (f._mm512_shuffle_f32x4::<0x44>(c, d), f._mm512_shuffle_f32x4::<0xee>(c, d));
        [
            f._mm512_shuffle_f32x4::<0x88>(ab0, cd0),
            f._mm512_shuffle_f32x4::<0xdd>(ab0, cd0),
            f._mm512_shuffle_f32x4::<0x88>(ab1, cd1),
            f._mm512_shuffle_f32x4::<0xdd>(ab1, cd1),
        ]
    }

    #[inline(always)]
    fn load_partial(self, bytes: &[u8]) -> __m512 {
        let mask = first_lanes(bytes.len() / 4);
        // SAFETY: the mask covers only lanes within `bytes`, and the others are not accessed.
        unsafe { self.avx512f._mm512_maskz_loadu_ps(mask, bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_partial(self, floats: &mut [f32], x: __m512) {
        // SAFETY: the token proves AVX-512, and the mask covers only lanes within `floats`.
        unsafe { _mm512_mask_storeu_ps(floats.as_mut_ptr(), first_lanes(floats.len()), x) }
    }
}
