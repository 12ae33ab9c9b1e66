//! The profile at a single lag.

use std::f32::consts::TAU;

use crate::{
    kernel::length::Length,
    simd::{Cx, Isa, Lanes, MAX_WIDTH, dispatch, rows},
};

/// Σ_ports |Σ_k Y(k)·conj(s(k))|², and its derivative by a delay of `signal`, in lags.
pub(crate) fn power_and_slope(isa: Isa, length: Length, signal: &[f32], ports: &[f32]) -> [f32; 2] {
    let [power, cross] = dispatch!(isa, |v| correlate(v, signal, ports));
    [power, 2.0 * TAU * cross / length.get() as f32]
}

/// With z = Y·conj(s), the sums over the ports of |Σz|² and of Im(Σz·conj(Σk·z)).
#[inline(always)]
fn correlate<V: Lanes>(v: V, signal: &[f32], ports: &[f32]) -> [f32; 2] {
    const LANES: [f32; MAX_WIDTH] =
        [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
    let (mut power, mut cross) = (0.0, 0.0);
    for port in ports.chunks_exact(signal.len()) {
        // Row m from the end weighs m in the sum of the running sums. An offset of k drops out.
        let (mut once, mut twice) = (Cx::zero(v), Cx::zero(v));
        for (&y, &s) in rows::<V>(port).iter().zip(rows::<V>(signal)) {
            once = once + Cx::new(v, y).mul_conj(Cx::new(v, s));
            twice = twice + once;
        }
        let sloped = twice.scale(v.splat(-(V::WIDTH as f32))).add_scaled(once, v.load(&LANES));
        let [plain, sloped] = once.sums(sloped);
        power += plain.norm_sqr();
        cross += (plain * sloped.conj()).im;
    }
    [power, cross]
}
