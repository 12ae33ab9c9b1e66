//! Linear algebra across ports. Each port is one padded signal, and they follow each other.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, Row, dispatch, rows, rows_mut, vectors, vectors_mut};

/// Writes Y·Yᴴ, as the rows of its lower triangle one after another.
pub(crate) fn covariance(isa: Isa, ports: &[f32], floats: usize, triangle: &mut [Complex32]) {
    dispatch!(isa, |v| covariance_rows(v, ports, floats, triangle))
}

#[inline(always)]
fn covariance_rows<V: Lanes>(v: V, ports: &[f32], floats: usize, triangle: &mut [Complex32]) {
    let mut at = 0;
    for (p, port) in ports.chunks_exact(floats).enumerate() {
        for pair in ports[..(p + 1) * floats].chunks_exact(2 * floats) {
            let (a, b) = pair.split_at(floats);
            let dots = two_dots(v, rows::<V>(port), rows::<V>(a), rows::<V>(b));
            triangle[at..at + 2].copy_from_slice(&dots);
            at += 2;
        }
        if p % 2 == 0 {
            triangle[at] = energy(v, port).into();
            at += 1;
        }
    }
}

/// Σ x·conj(a) and Σ x·conj(b). Eight separate sums keep two FMA pipes busy.
#[inline(always)]
fn two_dots<V: Lanes>(v: V, x: &[Row<V>], a: &[Row<V>], b: &[Row<V>]) -> [Complex32; 2] {
    let mut sums = [Cx::zero(v); 4];
    for ((&x, a), b) in x.iter().zip(a).zip(b) {
        let x = Cx::new(v, x);
        sums = [
            sums[0].add_scaled(x, a[0]),
            sums[1].add_scaled(x, a[1]),
            sums[2].add_scaled(x, b[0]),
            sums[3].add_scaled(x, b[1]),
        ];
    }
    sums[0].sub_j(sums[1]).sums(sums[2].sub_j(sums[3]))
}

#[inline(always)]
fn energy<V: Lanes>(v: V, signal: &[f32]) -> f32 {
    let mut sums = [v.zero(); 6];
    let (whole, rest) = vectors::<V>(signal).as_chunks::<6>();
    for six in whole {
        for k in 0..6 {
            sums[k] = v.mul_add(six[k], six[k], sums[k]);
        }
    }
    for &x in rest {
        sums[0] = v.mul_add(x, x, sums[0]);
    }
    let [a, b, c, d, e, f] = sums;
    v.sum(v.add(v.add(v.add(a, b), v.add(c, d)), v.add(e, f)))
}

/// Forward substitution: out_p = `gain`·t_pp·Y_p + Σ t_pq·out_q over q < p, where t is
/// a lower triangle with a real diagonal.
pub(crate) fn substitute(
    isa: Isa,
    ports: &[f32],
    floats: usize,
    triangle: &[Complex32],
    gain: f32,
    out: &mut [f32],
) {
    dispatch!(isa, |v| substitute_rows(v, ports, floats, triangle, gain, out))
}

#[inline(always)]
fn substitute_rows<V: Lanes>(
    v: V,
    ports: &[f32],
    floats: usize,
    triangle: &[Complex32],
    gain: f32,
    out: &mut [f32],
) {
    for (p, port) in ports.chunks_exact(floats).enumerate() {
        let factors = &triangle[p * (p + 1) / 2..][..=p];
        let (done, rest) = out.split_at_mut(p * floats);
        let (port, out) = (rows::<V>(port), rows_mut::<V>(&mut rest[..floats]));
        let diagonal = v.splat(gain * factors[p].re);
        if p % 2 == 0 {
            for (out, &y) in out.iter_mut().zip(port) {
                *out = Cx::new(v, y).scale(diagonal).row();
            }
        } else {
            let (factor, last) = (Cx::splat(v, factors[p - 1]), &done[(p - 1) * floats..]);
            for ((out, &y), &z) in out.iter_mut().zip(port).zip(rows::<V>(last)) {
                *out = Cx::new(v, y).scale(diagonal).add_mul(Cx::new(v, z), factor).row();
            }
        }
        // Two ports at a time halve the loads and stores of the sum.
        for (pair, factors) in done.chunks_exact(2 * floats).zip(factors.chunks_exact(2)) {
            let (a, b) = pair.split_at(floats);
            let (of_a, of_b) = (Cx::splat(v, factors[0]), Cx::splat(v, factors[1]));
            for ((out, &a), &b) in out.iter_mut().zip(rows::<V>(a)).zip(rows::<V>(b)) {
                let sum = Cx::new(v, *out).add_mul(Cx::new(v, a), of_a);
                *out = sum.add_mul(Cx::new(v, b), of_b).row();
            }
        }
    }
}

/// Writes each subcarrier's power, summed over the ports. Returns the greatest and the total.
pub(crate) fn subcarrier_power(
    isa: Isa,
    ports: &[f32],
    floats: usize,
    power: &mut [f32],
) -> [f32; 2] {
    dispatch!(isa, |v| subcarrier_power_rows(v, ports, floats, &mut power[..floats / 2]))
}

#[inline(always)]
fn subcarrier_power_rows<V: Lanes>(
    v: V,
    ports: &[f32],
    floats: usize,
    power: &mut [f32],
) -> [f32; 2] {
    let power = vectors_mut::<V>(power);
    let (others, last) = ports.split_at(ports.len() - floats);
    for sum in power.iter_mut() {
        *sum = v.zero();
    }
    for port in others.chunks_exact(floats) {
        for (sum, &y) in power.iter_mut().zip(rows::<V>(port)) {
            *sum = Cx::new(v, y).add_power_to(*sum);
        }
    }
    let (mut greatest, mut total) = (v.zero(), v.zero());
    for (sum, &y) in power.iter_mut().zip(rows::<V>(last)) {
        *sum = Cx::new(v, y).add_power_to(*sum);
        (greatest, total) = (v.max(greatest, *sum), v.add(total, *sum));
    }
    [v.greatest(greatest), v.sum(total)]
}

/// Σ (x(k + 1) - x(k))² over the first `count` values of k, a multiple of 16.
pub(crate) fn roughness(isa: Isa, values: &[f32], count: usize) -> f32 {
    dispatch!(isa, |v| roughness_rows(v, &values[..=count]))
}

#[inline(always)]
fn roughness_rows<V: Lanes>(v: V, values: &[f32]) -> f32 {
    let mut sum = v.zero();
    for (this, next) in values.chunks_exact(V::WIDTH).zip(values[1..].chunks_exact(V::WIDTH)) {
        let step = v.sub(v.load(next), v.load(this));
        sum = v.add(sum, v.mul(step, step));
    }
    v.sum(sum)
}

/// `sum += factor·signal`
pub(crate) fn accumulate(isa: Isa, signal: &[f32], factor: Complex32, sum: &mut [f32]) {
    dispatch!(isa, |v| accumulate_rows(v, signal, factor, sum))
}

#[inline(always)]
fn accumulate_rows<V: Lanes>(v: V, signal: &[f32], factor: Complex32, sum: &mut [f32]) {
    let factor = Cx::splat(v, factor);
    for (sum, &x) in rows_mut::<V>(sum).iter_mut().zip(rows::<V>(signal)) {
        *sum = Cx::new(v, *sum).add_mul(Cx::new(v, x), factor).row();
    }
}

/// Multiplies each of the signals that `signals` holds by one real weight per sample.
pub(crate) fn weigh_signals(isa: Isa, weights: &[f32], signals: &mut [f32]) {
    dispatch!(isa, |v| weigh_rows(v, weights, signals))
}

#[inline(always)]
fn weigh_rows<V: Lanes>(v: V, weights: &[f32], signals: &mut [f32]) {
    for signal in signals.chunks_exact_mut(2 * weights.len()) {
        for (x, &weight) in rows_mut::<V>(signal).iter_mut().zip(vectors::<V>(weights)) {
            *x = Cx::new(v, *x).scale(weight).row();
        }
    }
}
