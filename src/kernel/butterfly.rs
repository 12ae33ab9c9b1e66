//! Small forward DFTs across vectors: each lane holds its own transform.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;

use crate::simd::{Cx, Lanes};

/// The inputs or outputs of a butterfly. Entries beyond its radix are never touched.
pub(crate) type Legs<V> = [Cx<V>; 16];

/// The size of a butterfly, as a type so that a plan can compute it at compile time.
pub(crate) trait Radix {
    /// 1, 2, 3, 4, 5, 6, 8, 9, 12 or 16.
    const RADIX: usize;
    /// Inputs from this one on are zero, which saves their additions.
    const LIVE: usize = Self::RADIX;
}

/// Replaces the first `R::RADIX` legs by their DFT.
#[inline(always)]
pub(crate) fn butterfly<V: Lanes, R: Radix>(x: &mut Legs<V>) {
    match R::RADIX {
        1 => {}
        2 => apply(x, dft2(first(x))),
        3 => apply(x, dft3(first(x), R::LIVE)),
        4 => apply(x, dft4(first(x), R::LIVE)),
        5 => apply(x, dft5(first(x))),
        6 => apply(x, dft6(first(x), R::LIVE)),
        8 => apply(x, dft8(first(x), R::LIVE)),
        9 => apply(x, dft9(first(x), R::LIVE)),
        12 => apply(x, dft12(first(x), R::LIVE)),
        16 => *x = dft16(*x, R::LIVE),
        _ => unreachable!("no butterfly has this radix"),
    }
}

#[inline(always)]
fn first<V: Lanes, const N: usize>(x: &Legs<V>) -> [Cx<V>; N] {
    *x.first_chunk().expect("no radix exceeds 16")
}

#[inline(always)]
fn apply<V: Lanes, const N: usize>(x: &mut Legs<V>, result: [Cx<V>; N]) {
    *x.first_chunk_mut().expect("no radix exceeds 16") = result;
}

#[inline(always)]
pub(crate) fn dft2<V: Lanes>([a, b]: [Cx<V>; 2]) -> [Cx<V>; 2] {
    [a + b, a - b]
}

/// [`dft2`], where `b` may be known to be zero. IEEE rules stop the compiler from using that.
#[inline(always)]
fn dft2_unless_zero<V: Lanes>(a: Cx<V>, b: Cx<V>, zero: bool) -> [Cx<V>; 2] {
    if zero { [a, a] } else { dft2([a, b]) }
}

#[inline(always)]
fn dft3<V: Lanes>([a, b, c]: [Cx<V>; 3], live: usize) -> [Cx<V>; 3] {
    if live == 1 {
        return [a; 3];
    }
    let [sum, difference] = dft2_unless_zero(b, c, live < 3);
    let middle = a.add_scaled(sum, a.v.splat(-0.5));
    let sine = a.v.splat(0.866_025_4);
    [a + sum, middle.sub_j_scaled(difference, sine), middle.add_j_scaled(difference, sine)]
}

#[inline(always)]
pub(crate) fn dft4<V: Lanes>([a, b, c, d]: [Cx<V>; 4], live: usize) -> [Cx<V>; 4] {
    let [e0, e1] = dft2_unless_zero(a, c, live < 3);
    let [o0, o1] = dft2_unless_zero(b, d, live < 4);
    [e0 + o0, e1.sub_j(o1), e0 - o0, e1.add_j(o1)]
}

#[inline(always)]
fn dft5<V: Lanes>([a, b, c, d, e]: [Cx<V>; 5]) -> [Cx<V>; 5] {
    let v = a.v;
    let ([s1, d1], [s2, d2]) = (dft2([b, e]), dft2([c, d]));
    let (cos1, cos2) = (v.splat(0.309_017), v.splat(-0.809_017));
    let m1 = a.add_scaled(s1, cos1).add_scaled(s2, cos2);
    let m2 = a.add_scaled(s1, cos2).add_scaled(s2, cos1);
    // sin(2π/5) is factored out, so that it fuses into the last additions.
    let (sin1, ratio) = (v.splat(0.951_056_54), 0.618_034);
    let n1 = d1.add_scaled(d2, v.splat(ratio));
    let n2 = d2.add_scaled(d1, v.splat(-ratio));
    [
        a + s1 + s2,
        m1.sub_j_scaled(n1, sin1),
        m2.add_j_scaled(n2, sin1),
        m2.sub_j_scaled(n2, sin1),
        m1.add_j_scaled(n1, sin1),
    ]
}

/// 2 and 3 are coprime, so reordering the legs replaces the twiddles.
#[inline(always)]
fn dft6<V: Lanes>(x: [Cx<V>; 6], live: usize) -> [Cx<V>; 6] {
    let [s0, d0] = dft2_unless_zero(x[0], x[3], live < 4);
    let [s2, d2] = dft2_unless_zero(x[2], x[5], live < 6);
    let [s4, d4] = if live < 5 { [x[1], x[4] - x[1]] } else { dft2([x[4], x[1]]) };
    let [y0, y4, y2] = dft3([s0, s2, s4], 3);
    let [y3, y1, y5] = dft3([d0, d2, d4], 3);
    [y0, y1, y2, y3, y4, y5]
}

/// `a ± b·cos·(1 - j·tan)`. Factoring out the cosine makes a twiddle and a
/// butterfly six fused operations instead of eight.
#[inline(always)]
fn twiddled_dft2<V: Lanes>(a: Cx<V>, b: Cx<V>, cos: f32, tan: f32) -> [Cx<V>; 2] {
    let v = a.v;
    let turned = if tan == 1.0 {
        b.sub_j(b)
    } else if tan == -1.0 {
        b.add_j(b)
    } else {
        b.sub_j_scaled(b, v.splat(tan))
    };
    [a.add_scaled(turned, v.splat(cos)), a.add_scaled(turned, v.splat(-cos))]
}

/// The same with the twiddle turned a further quarter: `a ± b·(-j)·cos·(1 - j·tan)`.
#[inline(always)]
fn quarter_twiddled_dft2<V: Lanes>(a: Cx<V>, b: Cx<V>, cos: f32, tan: f32) -> [Cx<V>; 2] {
    let (turned, cos) = (b.sub_j_scaled(b, a.v.splat(tan)), a.v.splat(cos));
    [a.sub_j_scaled(turned, cos), a.add_j_scaled(turned, cos)]
}

#[inline(always)]
fn dft8<V: Lanes>(x: [Cx<V>; 8], live: usize) -> [Cx<V>; 8] {
    let even = dft4([x[0], x[2], x[4], x[6]], live.div_ceil(2));
    let odd = dft4([x[1], x[3], x[5], x[7]], live / 2);
    let [y0, y4] = dft2([even[0], odd[0]]);
    let [y1, y5] = twiddled_dft2(even[1], odd[1], FRAC_1_SQRT_2, 1.0);
    let [y2, y6] = [even[2].sub_j(odd[2]), even[2].add_j(odd[2])];
    let [y3, y7] = twiddled_dft2(even[3], odd[3], -FRAC_1_SQRT_2, -1.0);
    [y0, y1, y2, y3, y4, y5, y6, y7]
}

#[inline(always)]
fn dft9<V: Lanes>(x: [Cx<V>; 9], live: usize) -> [Cx<V>; 9] {
    let v = x[0].v;
    let a = dft3([x[0], x[3], x[6]], live.div_ceil(3));
    let b = dft3([x[1], x[4], x[7]], (live + 1) / 3);
    let c = dft3([x[2], x[5], x[8]], live / 3);
    let w1 = Cx::splat(v, Complex32::new(0.766_044_44, -0.642_787_64));
    let w2 = Cx::splat(v, Complex32::new(0.173_648_18, -0.984_807_7));
    let [y0, y3, y6] = dft3([a[0], b[0], c[0]], 3);
    // The last column counts as -1 rather than 2, so it shares its twiddles with the middle one.
    let [y1, y4, y7] = dft3([a[1], b[1] * w1, c[1] * w2], 3);
    let [y8, y2, y5] = dft3([a[2], b[2].mul_conj(w1), c[2].mul_conj(w2)], 3);
    [y0, y1, y2, y3, y4, y5, y6, y7, y8]
}

/// As in [`dft6`], 4 and 3 need no twiddles.
#[inline(always)]
fn dft12<V: Lanes>(x: [Cx<V>; 12], live: usize) -> [Cx<V>; 12] {
    let a = dft4([x[0], x[3], x[6], x[9]], live.div_ceil(3));
    let b = dft4([x[4], x[7], x[10], x[1]], 4);
    let c = dft4([x[8], x[11], x[2], x[5]], 4);
    let [y0, y4, y8] = dft3([a[0], b[0], c[0]], 3);
    let [y9, y1, y5] = dft3([a[1], b[1], c[1]], 3);
    let [y6, y10, y2] = dft3([a[2], b[2], c[2]], 3);
    let [y3, y7, y11] = dft3([a[3], b[3], c[3]], 3);
    [y0, y1, y2, y3, y4, y5, y6, y7, y8, y9, y10, y11]
}

#[inline(always)]
fn dft16<V: Lanes>(x: [Cx<V>; 16], live: usize) -> [Cx<V>; 16] {
    const COS: f32 = 0.923_879_5; // of π/8
    const TAN: f32 = 0.414_213_57;
    let even = dft8([x[0], x[2], x[4], x[6], x[8], x[10], x[12], x[14]], live.div_ceil(2));
    let odd = dft8([x[1], x[3], x[5], x[7], x[9], x[11], x[13], x[15]], live / 2);
    let [y0, y8] = dft2([even[0], odd[0]]);
    let [y1, y9] = twiddled_dft2(even[1], odd[1], COS, TAN);
    let [y2, y10] = twiddled_dft2(even[2], odd[2], FRAC_1_SQRT_2, 1.0);
    let [y3, y11] = quarter_twiddled_dft2(even[3], odd[3], COS, -TAN);
    let [y4, y12] = [even[4].sub_j(odd[4]), even[4].add_j(odd[4])];
    let [y5, y13] = quarter_twiddled_dft2(even[5], odd[5], COS, TAN);
    let [y6, y14] = twiddled_dft2(even[6], odd[6], -FRAC_1_SQRT_2, -1.0);
    let [y7, y15] = twiddled_dft2(even[7], odd[7], -COS, -TAN);
    [y0, y1, y2, y3, y4, y5, y6, y7, y8, y9, y10, y11, y12, y13, y14, y15]
}

/// Applies [`Lanes::transpose_quads`] to both parts.
#[inline(always)]
pub(crate) fn transpose_quads<V: Lanes>([a, b, c, d]: [Cx<V>; 4]) -> [Cx<V>; 4] {
    let v = a.v;
    let re = v.transpose_quads([a.re, b.re, c.re, d.re]);
    join(v, re, v.transpose_quads([a.im, b.im, c.im, d.im]))
}

/// Applies [`Lanes::transpose_blocks`] to both parts.
#[inline(always)]
pub(crate) fn transpose_blocks<V: Lanes>([a, b, c, d]: [Cx<V>; 4]) -> [Cx<V>; 4] {
    let v = a.v;
    let re = v.transpose_blocks([a.re, b.re, c.re, d.re]);
    join(v, re, v.transpose_blocks([a.im, b.im, c.im, d.im]))
}

#[inline(always)]
fn join<V: Lanes>(v: V, re: [V::F; 4], im: [V::F; 4]) -> [Cx<V>; 4] {
    [
        Cx::new(v, [re[0], im[0]]),
        Cx::new(v, [re[1], im[1]]),
        Cx::new(v, [re[2], im[2]]),
        Cx::new(v, [re[3], im[3]]),
    ]
}
