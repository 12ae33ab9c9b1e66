//! Measuring one signal s in every port, and taking it out.
//!
//! κ is a real weight per subcarrier, its distance from the band's centre. Since a
//! small delay multiplies s by a linear function of κ, sums weighted by κ and κ²
//! are the first two derivatives of a correlation with respect to its lag.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, MAX_WIDTH, dispatch, rows, rows_mut};

/// Σz and Σκ·z, where z = Y·conj(s). Also the factors of s and κ·s in [`subtract`].
pub(crate) type Pair = [Complex32; 2];

/// One port's sums of z = Y·conj(s).
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    pub pair: Pair,
    /// Σκ²·z
    pub curvature: Complex32,
    /// Σz·e and Σz·conj(e), for a second signal e.
    pub sides: [Complex32; 2],
}

/// κ over a band of an odd number of subcarriers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Kappa {
    centre: f32,
    per_subcarrier: f32,
}

impl Kappa {
    pub fn new(length: usize) -> Self {
        Self { centre: (length / 2) as f32, per_subcarrier: (length as f32).recip() }
    }

    /// A subcarrier's distance from the centre, as a share of the band.
    pub fn at(self, k: usize) -> f32 {
        (k as f32 - self.centre) * self.per_subcarrier
    }

    /// The distances of one row from the centre, in subcarriers, which is exact.
    #[inline(always)]
    fn distances<V: Lanes>(self, v: V, row: usize) -> V::F {
        const LANES: [f32; MAX_WIDTH] =
            [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        v.add(v.load(&LANES), v.splat((row * V::WIDTH) as f32 - self.centre))
    }
}

/// Σz, the sum of its running values, and the sum of that one's.
///
/// Row m from the end weighs 1, m and m·(m + 1)/2 in them, from which the weights κ and κ²
/// follow. So no table of κ takes up the cache, and the work moves from the multipliers
/// to the adders, which most CPUs have beside them.
#[derive(Clone, Copy)]
struct Running<V: Lanes>([Cx<V>; 3]);

impl<V: Lanes> Running<V> {
    #[inline(always)]
    fn new(v: V) -> Self {
        Self([Cx::zero(v); 3])
    }

    #[inline(always)]
    fn push(&mut self, z: Cx<V>) {
        self.0[0] = self.0[0] + z;
        self.0[1] = self.0[1] + self.0[0];
        self.0[2] = self.0[2] + self.0[1];
    }

    /// Σz, Σκ·z and Σκ²·z in each lane, after `rows` rows.
    #[inline(always)]
    fn weighted(self, v: V, kappa: Kappa, rows: usize) -> [Cx<V>; 3] {
        let [once, twice, thrice] = self.0;
        // Row m from the end has κ = end + m·step.
        let end = v.mul(kappa.distances(v, rows), v.splat(kappa.per_subcarrier));
        let step = v.splat(-(V::WIDTH as f32) * kappa.per_subcarrier);
        let (linear, square) = (twice.scale(step), (thrice + thrice - twice).scale(step));
        let sloped = linear.add_scaled(once, end);
        [once, sloped, (sloped + linear).scale(end).add_scaled(square, step)]
    }
}

/// Writes the [`Pair`] of each port.
pub(crate) fn pairs(isa: Isa, ports: &[f32], s: &[f32], kappa: Kappa, out: &mut [Pair]) {
    dispatch!(isa, |v| pair_rows(v, ports, s, kappa, out))
}

#[inline(always)]
fn pair_rows<V: Lanes>(v: V, ports: &[f32], s: &[f32], kappa: Kappa, out: &mut [Pair]) {
    for (port, out) in ports.chunks_exact(s.len()).zip(out) {
        let mut running = Running::new(v);
        for (&y, &s) in rows::<V>(port).iter().zip(rows::<V>(s)) {
            running.push(Cx::new(v, y).mul_conj(Cx::new(v, s)));
        }
        let [plain, sloped, _] = running.weighted(v, kappa, rows::<V>(s).len());
        *out = plain.sums(sloped);
    }
}

/// Σ|s|², Σκ·|s|² and Σκ²·|s|²
pub(crate) fn norms(isa: Isa, s: &[f32], kappa: Kappa) -> [f32; 3] {
    dispatch!(isa, |v| norm_rows(v, s, kappa))
}

#[inline(always)]
fn norm_rows<V: Lanes>(v: V, s: &[f32], kappa: Kappa) -> [f32; 3] {
    let mut running = Running::new(v);
    for &s in rows::<V>(s) {
        running.push(Cx::new(v, [Cx::new(v, s).power(), v.zero()]));
    }
    let [plain, sloped, curved] = running.weighted(v, kappa, rows::<V>(s).len());
    let [plain, sloped, curved, _] = v.sums([plain.re, sloped.re, curved.re, v.zero()]);
    [plain, sloped, curved]
}

/// Writes the [`Moments`] of each port.
pub(crate) fn moments(
    isa: Isa,
    ports: &[f32],
    s: &[f32],
    kappa: Kappa,
    e: &[f32],
    out: &mut [Moments],
) {
    dispatch!(isa, |v| moment_rows(v, ports, s, kappa, e, out))
}

#[inline(always)]
fn moment_rows<V: Lanes>(
    v: V,
    ports: &[f32],
    s: &[f32],
    kappa: Kappa,
    e: &[f32],
    out: &mut [Moments],
) {
    for (port, out) in ports.chunks_exact(s.len()).zip(out) {
        let (mut running, mut cos, mut sin) = (Running::new(v), Cx::zero(v), Cx::zero(v));
        for ((&y, &s), e) in rows::<V>(port).iter().zip(rows::<V>(s)).zip(rows::<V>(e)) {
            let z = Cx::new(v, y).mul_conj(Cx::new(v, s));
            running.push(z);
            (cos, sin) = (cos.add_scaled(z, e[0]), sin.add_scaled(z, e[1]));
        }
        let [plain, sloped, curved] = running.weighted(v, kappa, rows::<V>(s).len());
        *out = Moments {
            pair: plain.sums(sloped),
            curvature: curved.sums(curved)[0],
            sides: cos.add_j(sin).sums(cos.sub_j(sin)),
        };
    }
}

/// `Y -= (a + b·κ)·s`, with each port's own `[a, b]`.
pub(crate) fn subtract(isa: Isa, ports: &mut [f32], s: &[f32], kappa: Kappa, factors: &[Pair]) {
    dispatch!(isa, |v| subtract_rows(v, ports, s, kappa, factors))
}

#[inline(always)]
fn subtract_rows<V: Lanes>(v: V, ports: &mut [f32], s: &[f32], kappa: Kappa, factors: &[Pair]) {
    for (port, &[a, b]) in ports.chunks_exact_mut(s.len()).zip(factors) {
        let (a, b) = (Cx::splat(v, -a), Cx::splat(v, -b * kappa.per_subcarrier));
        let mut distances = kappa.distances(v, 0);
        for (y, &s) in rows_mut::<V>(port).iter_mut().zip(rows::<V>(s)) {
            *y = Cx::new(v, *y).add_mul(Cx::new(v, s), a.add_scaled(b, distances)).row();
            distances = v.add(distances, v.splat(V::WIDTH as f32));
        }
    }
}
