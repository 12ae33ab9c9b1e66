//! Four octets: AVX-512.

use std::arch::x86_64::{__m512, __m512i};

use bytemuck::cast;
use pulp::x86::V4;

use super::{FixedLanes, Octet, Zip};

impl FixedLanes for V4 {
    type I = __m512i;
    type P = __m512i;

    #[inline(always)]
    fn repeat(self, octet: &Octet, _: usize) -> __m512i {
        self.avx512f._mm512_broadcast_i32x4(cast(*octet))
    }

    #[inline(always)]
    fn add_i16(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512bw._mm512_add_epi16(a, b)
    }

    #[inline(always)]
    fn sub_i16(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512bw._mm512_sub_epi16(a, b)
    }

    #[inline(always)]
    fn saturating_add_i16(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512bw._mm512_adds_epi16(a, b)
    }

    #[inline(always)]
    fn mul_i16(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512bw._mm512_mulhrs_epi16(a, b)
    }

    #[inline(always)]
    fn max_i16(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512bw._mm512_max_epi16(a, b)
    }

    #[inline(always)]
    fn greater_i16(self, a: __m512i, b: __m512i) -> u32 {
        self.avx512bw._mm512_cmpgt_epi16_mask(a, b)
    }

    #[inline(always)]
    fn transpose_i16(self, x: [&__m512i; 8], _: usize) -> [__m512i; 8] {
        self.zip_thrice(x)
    }

    #[inline(always)]
    fn swap_octets(self, x: __m512i) -> __m512i {
        self.avx512f._mm512_shuffle_i32x4::<0xb1>(x, x)
    }

    #[inline(always)]
    fn narrow_i16(self, low: __m512, high: __m512) -> __m512 {
        let f = self.avx512f;
        let high = f._mm512_slli_epi32::<16>(f._mm512_cvtps_epi32(high));
        cast(self.avx512bw._mm512_mask_blend_epi16(0xaaaa_aaaa, f._mm512_cvtps_epi32(low), high))
    }
}

impl Zip for V4 {
    #[inline(always)]
    fn zip_i16(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        [self.avx512bw._mm512_unpacklo_epi16(a, b), self.avx512bw._mm512_unpackhi_epi16(a, b)]
    }
}
