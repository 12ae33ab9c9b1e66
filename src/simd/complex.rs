//! Complex arithmetic on split vectors.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex32;

use super::Lanes;

/// `WIDTH` complex samples in memory: the real parts, then the imaginary parts.
pub(crate) type Row<V> = [<V as Lanes>::F; 2];

/// `WIDTH` complex samples in registers. It carries the token, so that operators work.
#[derive(Clone, Copy)]
pub(crate) struct Cx<V: Lanes> {
    pub v: V,
    pub re: V::F,
    pub im: V::F,
}

impl<V: Lanes> Cx<V> {
    #[inline(always)]
    pub fn new(v: V, [re, im]: Row<V>) -> Self {
        Self { v, re, im }
    }

    #[inline(always)]
    pub fn row(self) -> Row<V> {
        [self.re, self.im]
    }

    #[inline(always)]
    pub fn zero(v: V) -> Self {
        Self::new(v, [v.zero(); 2])
    }

    #[inline(always)]
    pub fn splat(v: V, x: Complex32) -> Self {
        Self::new(v, [v.splat(x.re), v.splat(x.im)])
    }

    /// Loads the first `WIDTH` interleaved samples.
    #[inline(always)]
    pub fn load(v: V, samples: &[Complex32]) -> Self {
        let floats: &[f32] = bytemuck::cast_slice(&samples[..V::WIDTH]);
        Self::new(v, v.unzip(v.load(floats), v.load(&floats[V::WIDTH..])))
    }

    /// Loads up to `WIDTH` interleaved samples from their bytes, and zeroes the other lanes.
    #[inline(always)]
    pub fn load_partial(v: V, bytes: &[u8]) -> Self {
        let (a, b) = bytes.split_at(bytes.len().min(4 * V::WIDTH));
        Self::new(v, v.unzip(v.load_partial(a), v.load_partial(b)))
    }

    /// Overwrites the first `WIDTH` interleaved samples.
    #[inline(always)]
    pub fn store(self, samples: &mut [Complex32]) {
        let floats: &mut [f32] = bytemuck::cast_slice_mut(&mut samples[..V::WIDTH]);
        let [a, b] = self.v.zip(self.re, self.im);
        self.v.store(floats, a);
        self.v.store(&mut floats[V::WIDTH..], b);
    }

    /// Stores the samples that fit, up to `WIDTH`.
    #[inline(always)]
    pub fn store_partial(self, samples: &mut [Complex32]) {
        let floats: &mut [f32] = bytemuck::cast_slice_mut(samples);
        let (first, second) = floats.split_at_mut(floats.len().min(V::WIDTH));
        let [a, b] = self.v.zip(self.re, self.im);
        self.v.store_partial(first, a);
        self.v.store_partial(second, b);
    }

    /// Exchanges the parts, giving j·conj(self) at no cost. A forward transform
    /// between two exchanges is an inverse transform.
    #[inline(always)]
    pub fn swap(self) -> Self {
        Self::new(self.v, [self.im, self.re])
    }

    /// `self + j·other`
    #[inline(always)]
    pub fn add_j(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.sub(self.re, other.im), v.add(self.im, other.re)])
    }

    /// `self - j·other`
    #[inline(always)]
    pub fn sub_j(self, other: Self) -> Self {
        self.swap().add_j(other.swap()).swap()
    }

    /// `self·x`, for real x.
    #[inline(always)]
    pub fn scale(self, x: V::F) -> Self {
        let v = self.v;
        Self::new(v, [v.mul(self.re, x), v.mul(self.im, x)])
    }

    /// `self + a·x`, for real x.
    #[inline(always)]
    pub fn add_scaled(self, a: Self, x: V::F) -> Self {
        let v = self.v;
        Self::new(v, [v.mul_add(a.re, x, self.re), v.mul_add(a.im, x, self.im)])
    }

    /// `self + j·a·x`, for real x.
    #[inline(always)]
    pub fn add_j_scaled(self, a: Self, x: V::F) -> Self {
        let v = self.v;
        Self::new(v, [v.neg_mul_add(a.im, x, self.re), v.mul_add(a.re, x, self.im)])
    }

    /// `self - j·a·x`, for real x.
    #[inline(always)]
    pub fn sub_j_scaled(self, a: Self, x: V::F) -> Self {
        self.swap().add_j_scaled(a.swap(), x).swap()
    }

    /// `self·conj(other)`
    #[inline(always)]
    pub fn mul_conj(self, other: Self) -> Self {
        self.scale(other.re).sub_j_scaled(self, other.im)
    }

    /// `self + a·b`
    #[inline(always)]
    pub fn add_mul(self, a: Self, b: Self) -> Self {
        self.add_scaled(a, b.re).add_j_scaled(a, b.im)
    }

    /// `|self|²`
    #[inline(always)]
    pub fn power(self) -> V::F {
        self.v.mul_add(self.im, self.im, self.v.mul(self.re, self.re))
    }

    /// `sum + |self|²`
    #[inline(always)]
    pub fn add_power_to(self, sum: V::F) -> V::F {
        self.v.mul_add(self.im, self.im, self.v.mul_add(self.re, self.re, sum))
    }

    /// The sums over the lanes of `self` and of `other`.
    #[inline(always)]
    pub fn sums(self, other: Self) -> [Complex32; 2] {
        bytemuck::cast(self.v.sums([self.re, self.im, other.re, other.im]))
    }
}

impl<V: Lanes> Add for Cx<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.add(self.re, other.re), v.add(self.im, other.im)])
    }
}

impl<V: Lanes> Sub for Cx<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let v = self.v;
        Self::new(v, [v.sub(self.re, other.re), v.sub(self.im, other.im)])
    }
}

impl<V: Lanes> Mul for Cx<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.scale(other.re).add_j_scaled(self, other.im)
    }
}
