//! Complex arithmetic and small forward DFTs in 16-bit fixed point.

use std::ops::{Add, Mul, Sub};

use crate::simd::{FixedLanes, Octet, unroll};

/// A vector of real parts, then one of imaginary parts.
pub(super) type Row<V> = [<V as FixedLanes>::I; 2];

/// Eight rows, which a transpose takes at once.
pub(super) type Square<V> = [Row<V>; 8];

/// √½
const HALF_ROOT: i16 = 23170;

/// The fixed-point twin of [`Cx`](crate::simd::Cx).
#[derive(Clone, Copy)]
pub(super) struct Fx<V: FixedLanes> {
    pub v: V,
    pub re: V::P,
    pub im: V::P,
}

impl<V: FixedLanes> Fx<V> {
    #[inline(always)]
    pub fn new(v: V, [re, im]: [V::P; 2]) -> Self {
        Self { v, re, im }
    }

    #[inline(always)]
    pub fn zero(v: V) -> Self {
        Self::new(v, [v.splat_i16(0); 2])
    }

    #[inline(always)]
    pub fn repeat(v: V, [re, im]: &[Octet; 2], part: usize) -> Self {
        Self::new(v, [v.repeat(re, part), v.repeat(im, part)])
    }

    #[inline(always)]
    pub fn read(v: V, [re, im]: &Row<V>, part: usize) -> Self {
        Self::new(v, [v.read(re, part), v.read(im, part)])
    }

    #[inline(always)]
    pub fn write(self, [re, im]: &mut Row<V>, part: usize) {
        self.v.write(re, part, self.re);
        self.v.write(im, part, self.im);
    }

    /// `self + j·other`
    #[inline(always)]
    pub fn add_j(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.sub_i16(self.re, other.im), v.add_i16(self.im, other.re)])
    }

    /// `self - j·other`
    #[inline(always)]
    pub fn sub_j(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.add_i16(self.re, other.im), v.sub_i16(self.im, other.re)])
    }

    /// `self·x`, for real x.
    #[inline(always)]
    pub fn scale(self, x: V::P) -> Self {
        let v = self.v;
        Self::new(v, [v.mul_i16(self.re, x), v.mul_i16(self.im, x)])
    }

    /// `|self|²`
    #[inline(always)]
    pub fn power(self) -> V::P {
        let v = self.v;
        v.add_i16(v.mul_i16(self.re, self.re), v.mul_i16(self.im, self.im))
    }
}

impl<V: FixedLanes> Add for Fx<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.add_i16(self.re, other.re), v.add_i16(self.im, other.im)])
    }
}

impl<V: FixedLanes> Sub for Fx<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.sub_i16(self.re, other.re), v.sub_i16(self.im, other.im)])
    }
}

impl<V: FixedLanes> Mul for Fx<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.scale(other.re).add_j(self.scale(other.im))
    }
}

#[inline(always)]
pub(super) fn dft3<V: FixedLanes>([a, b, c]: [Fx<V>; 3]) -> [Fx<V>; 3] {
    let sum = b + c;
    let middle = a - sum.scale(a.v.splat_i16(1 << 14));
    let sine = (b - c).scale(a.v.splat_i16(28378)); // sin(π/3)
    [a + sum, middle.sub_j(sine), middle.add_j(sine)]
}

#[inline(always)]
pub(super) fn dft4<V: FixedLanes>([a, b, c, d]: [Fx<V>; 4]) -> [Fx<V>; 4] {
    let (e0, e1, o0, o1) = (a + c, a - c, b + d, b - d);
    [e0 + o0, e1.sub_j(o1), e0 - o0, e1.add_j(o1)]
}

/// Asks for each leg and gives each result as late and as early as it can, since eight
/// complex values fill the registers of AVX2. Additions of constant zeros drop out.
#[inline(always)]
pub(super) fn dft8<V: FixedLanes>(
    leg: impl Fn(usize) -> Fx<V>,
    mut give: impl FnMut(usize, Fx<V>),
) {
    let even = dft4([leg(0), leg(2), leg(4), leg(6)]);
    let odd = dft4([leg(1), leg(3), leg(5), leg(7)]);
    give(0, even[0] + odd[0]);
    give(4, even[0] - odd[0]);
    give(2, even[2].sub_j(odd[2]));
    give(6, even[2].add_j(odd[2]));
    let half_root = even[0].v.splat_i16(HALF_ROOT);
    let (first, third) = (odd[1].scale(half_root), odd[3].scale(half_root));
    let first = first.sub_j(first);
    give(1, even[1] + first);
    give(5, even[1] - first);
    let third = third.add_j(third);
    give(3, even[3] - third);
    give(7, even[3] + third);
}

/// The DFT over the lanes of each row of a square, starting from lane `first`.
///
/// It takes the real and the imaginary parts in turn, so only eight vectors are in a transpose.
#[inline(always)]
pub(super) fn dft8_of_lanes<V: FixedLanes>(
    v: V,
    square: &Square<V>,
    (first, part): (usize, usize),
    mut give: impl FnMut(usize, Fx<V>),
) {
    let [a, b, c, d, e, f, g, h] = square;
    let re = v.transpose_i16([&a[0], &b[0], &c[0], &d[0], &e[0], &f[0], &g[0], &h[0]], part);
    let re = real_dft8(v, re, first);
    let im = v.transpose_i16([&a[1], &b[1], &c[1], &d[1], &e[1], &f[1], &g[1], &h[1]], part);
    let im = real_dft8(v, im, first);
    give(0, Fx::new(v, [re[0], im[0]]));
    give(4, Fx::new(v, [re[4], im[4]]));
    unroll!(K < 3 => {
        let (k, mirror) = ((K + 1) % 4, 7 - K % 4);
        let (cos, sin) = (Fx::new(v, [re[k], im[k]]), Fx::new(v, [re[mirror], im[mirror]]));
        give(k, cos.sub_j(sin));
        give(mirror, cos.add_j(sin));
    });
}

/// The sums with cos(2π·k·n/8) at k from 0 to 4, and those with the sine at 8 - k.
#[inline(always)]
fn real_dft8<V: FixedLanes>(v: V, x: [V::P; 8], first: usize) -> [V::P; 8] {
    let at = |n: usize| x[(n + first) % 8];
    let ([s0, d0], [s2, d2]) = (dft2(v, at(0), at(4)), dft2(v, at(2), at(6)));
    let ([s1, d1], [s3, d3]) = (dft2(v, at(1), at(5)), dft2(v, at(3), at(7)));
    let ([even, cos2], [odd, sin2]) = (dft2(v, s0, s2), dft2(v, s1, s3));
    let [cos0, cos4] = dft2(v, even, odd);
    let half_root = v.splat_i16(HALF_ROOT);
    let [sum, difference] = dft2(v, d1, d3);
    let [cos1, cos3] = dft2(v, d0, v.mul_i16(difference, half_root));
    let [sin1, sin3] = dft2(v, v.mul_i16(sum, half_root), d2);
    [cos0, cos1, cos2, cos3, cos4, sin3, sin2, sin1]
}

#[inline(always)]
fn dft2<V: FixedLanes>(v: V, a: V::P, b: V::P) -> [V::P; 2] {
    [v.add_i16(a, b), v.sub_i16(a, b)]
}
