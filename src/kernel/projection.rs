//! Measuring one signal s in every port.
//!
//! κ is a real weight per subcarrier, its distance from the band's centre. Since a
//! small delay multiplies s by a linear function of κ, sums weighted by κ and κ²
//! are the first two derivatives of a correlation with respect to its lag.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, MAX_WIDTH, dispatch, rows};

/// One port's sums of z = Y·conj(s).
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    /// Σz, Σκ·z and Σκ²·z
    pub powers: [Complex32; 3],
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
        let [plain, sloped] = plain.sums(sloped);
        *out = Moments {
            powers: [plain, sloped, curved.sums(curved)[0]],
            sides: cos.add_j(sin).sums(cos.sub_j(sin)),
        };
    }
}
