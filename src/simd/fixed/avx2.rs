//! Two octets: AVX2.

use std::arch::x86_64::{__m256, __m256i};

use bytemuck::cast;
use pulp::x86::V3;

use super::{FixedLanes, Octet, Zip};

impl FixedLanes for V3 {
    type I = __m256i;
    type P = __m256i;

    #[inline(always)]
    fn repeat(self, octet: &Octet, _: usize) -> __m256i {
        self.avx2._mm256_broadcastsi128_si256(cast(*octet))
    }

    #[inline(always)]
    fn add_i16(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2._mm256_add_epi16(a, b)
    }

    #[inline(always)]
    fn sub_i16(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2._mm256_sub_epi16(a, b)
    }

    #[inline(always)]
    fn saturating_add_i16(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2._mm256_adds_epi16(a, b)
    }

    #[inline(always)]
    fn mul_i16(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2._mm256_mulhrs_epi16(a, b)
    }

    #[inline(always)]
    fn max_i16(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2._mm256_max_epi16(a, b)
    }

    #[inline(always)]
    fn greater_i16(self, a: __m256i, b: __m256i) -> u32 {
        let [low, high] = cast::<_, [_; 2]>(self.avx2._mm256_cmpgt_epi16(a, b));
        self.sse2._mm_movemask_epi8(self.sse2._mm_packs_epi16(low, high)) as u32
    }

    #[inline(always)]
    fn transpose_i16(self, x: [&__m256i; 8], _: usize) -> [__m256i; 8] {
        self.zip_thrice(x)
    }

    #[inline(always)]
    fn swap_octets(self, x: __m256i) -> __m256i {
        self.avx2._mm256_permute4x64_epi64::<0x4e>(x)
    }

    #[inline(always)]
    fn narrow_i16(self, low: __m256, high: __m256) -> __m256 {
        let high = self.avx2._mm256_slli_epi32::<16>(self.avx._mm256_cvtps_epi32(high));
        cast(self.avx2._mm256_blend_epi16::<0xaa>(self.avx._mm256_cvtps_epi32(low), high))
    }
}

impl Zip for V3 {
    #[inline(always)]
    fn zip_i16(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        [self.avx2._mm256_unpacklo_epi16(a, b), self.avx2._mm256_unpackhi_epi16(a, b)]
    }
}
