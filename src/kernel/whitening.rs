//! The two products that grow as the square of the ports: their covariance, and its removal.
//! Each port is one padded signal, and they follow each other.
//!
//! Many ports do not fit the first cache, so both work on tiles that do 16 multiplications
//! for at most four vectors from beyond it.

use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, Row, dispatch, rows, rows_mut, vectors_mut};

/// The entries in the first `rows` rows of a lower triangle.
pub(crate) const fn triangle_len(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

/// Writes Y·Yᴴ, as the rows of its lower triangle one after another.
pub(crate) fn covariance(isa: Isa, ports: &[f32], floats: usize, triangle: &mut [Complex32]) {
    dispatch!(isa, |v| covariance_rows(v, ports, floats, triangle))
}

#[inline(always)]
fn covariance_rows<V: Lanes>(v: V, ports: &[f32], floats: usize, triangle: &mut [Complex32]) {
    let count = ports.len() / floats;
    let port = |p: usize| rows::<V>(&ports[p * floats..][..floats]);
    for p in (0..count).step_by(2) {
        let (upper, lower) = triangle[triangle_len(p)..].split_at_mut(p + 1);
        if p + 1 == count {
            for q in (0..p).step_by(2) {
                let [dots] = tile(v, [port(p)], [port(q), port(q + 1)]);
                upper[q..q + 2].copy_from_slice(&dots);
            }
            upper[p] = energy(v, port(p)).into();
            return;
        }
        for q in (0..p).step_by(2) {
            let dots = tile(v, [port(p), port(p + 1)], [port(q), port(q + 1)]);
            upper[q..q + 2].copy_from_slice(&dots[0]);
            lower[q..q + 2].copy_from_slice(&dots[1]);
        }
        [upper[p], lower[p], lower[p + 1]] = diagonal_tile(v, port(p), port(p + 1));
    }
}

/// Σ x·conj(a) and Σ x·conj(b) for each x.
#[inline(always)]
fn tile<V: Lanes, const N: usize>(
    v: V,
    x: [&[Row<V>]; N],
    [a, b]: [&[Row<V>]; 2],
) -> [[Complex32; 2]; N] {
    let mut sums = [[Cx::zero(v); 2]; N];
    for (row, (a, b)) in a.iter().zip(b).enumerate() {
        for n in 0..N {
            let x = Cx::new(v, x[n][row]);
            sums[n][0] = sums[n][0].add_scaled(x, a[0]).sub_j_scaled(x, a[1]);
            sums[n][1] = sums[n][1].add_scaled(x, b[0]).sub_j_scaled(x, b[1]);
        }
    }
    let mut dots = [[Complex32::ZERO; 2]; N];
    for n in 0..N {
        dots[n] = sums[n][0].sums(sums[n][1]);
    }
    dots
}

/// Σ|a|², Σ b·conj(a) and Σ|b|². Eight separate sums keep two FMA pipes busy.
#[inline(always)]
fn diagonal_tile<V: Lanes>(v: V, a: &[Row<V>], b: &[Row<V>]) -> [Complex32; 3] {
    let (mut by_re, mut by_im, mut squares) = (Cx::zero(v), Cx::zero(v), [v.zero(); 4]);
    for (&a, &b) in a.iter().zip(b) {
        by_re = by_re.add_scaled(Cx::new(v, b), a[0]);
        by_im = by_im.add_scaled(Cx::new(v, b), a[1]);
        for (sum, x) in squares.iter_mut().zip([a[0], a[1], b[0], b[1]]) {
            *sum = v.mul_add(x, x, *sum);
        }
    }
    let energies = Cx::new(v, [v.add(squares[0], squares[1]), v.add(squares[2], squares[3])]);
    let [dot, energies] = by_re.sub_j(by_im).sums(energies);
    [energies.re.into(), dot, energies.im.into()]
}

#[inline(always)]
fn energy<V: Lanes>(v: V, signal: &[Row<V>]) -> f32 {
    let mut sums = [v.zero(); 6];
    let (whole, rest) = signal.as_flattened().as_chunks::<6>();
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
///
/// Also writes each subcarrier's power, summed over `out`, and returns the greatest and the total.
pub(crate) fn substitute(
    isa: Isa,
    ports: &[f32],
    triangle: &[Complex32],
    gain: f32,
    out: &mut [f32],
    power: &mut [f32],
) -> [f32; 2] {
    dispatch!(isa, |v| substitute_rows(v, ports, triangle, gain, out, power))
}

#[inline(always)]
fn substitute_rows<V: Lanes>(
    v: V,
    ports: &[f32],
    triangle: &[Complex32],
    gain: f32,
    out: &mut [f32],
    power: &mut [f32],
) -> [f32; 2] {
    let (ports, power) = (rows::<V>(ports), vectors_mut::<V>(power));
    if ports.len() == 2 * power.len() {
        return substitute_pair(v, ports, triangle, gain, rows_mut::<V>(out), power);
    }
    let mut job = Substitution {
        v,
        ports,
        out: &mut rows_mut::<V>(out)[..ports.len()],
        count: ports.len() / power.len(),
        rows: power.len(),
        triangle,
        gain,
        greatest: v.zero(),
        total: v.zero(),
    };
    let (fours, rest) = power.as_chunks_mut::<4>();
    for (index, four) in fours.iter_mut().enumerate() {
        *four = job.columns(4 * index);
    }
    for (index, one) in rest.iter_mut().enumerate() {
        [*one] = job.columns(4 * fours.len() + index);
    }
    [v.greatest(job.greatest), v.sum(job.total)]
}

/// Two ports, the usual number, need no loop over them.
#[inline(always)]
fn substitute_pair<V: Lanes>(
    v: V,
    ports: &[Row<V>],
    triangle: &[Complex32],
    gain: f32,
    out: &mut [Row<V>],
    power: &mut [V::F],
) -> [f32; 2] {
    let ((a, b), (x, y)) =
        (ports.split_at(power.len()), out[..ports.len()].split_at_mut(power.len()));
    let (first, second) = (v.splat(gain * triangle[0].re), v.splat(gain * triangle[2].re));
    let (cross, mut greatest, mut total) = (Cx::splat(v, triangle[1]), v.zero(), v.zero());
    for ((power, (&a, &b)), (x, y)) in
        power.iter_mut().zip(a.iter().zip(b)).zip(x.iter_mut().zip(y))
    {
        let a = Cx::new(v, a).scale(first);
        let b = Cx::new(v, b).scale(second).add_mul(a, cross);
        (*x, *y, *power) = (a.row(), b.row(), b.add_power_to(a.add_power_to(v.zero())));
        (greatest, total) = (v.max(greatest, *power), v.add(total, *power));
    }
    [v.greatest(greatest), v.sum(total)]
}

struct Substitution<'a, V: Lanes> {
    v: V,
    ports: &'a [Row<V>],
    out: &'a mut [Row<V>],
    /// The ports, and the rows of each.
    count: usize,
    rows: usize,
    triangle: &'a [Complex32],
    gain: f32,
    greatest: V::F,
    total: V::F,
}

impl<V: Lanes> Substitution<'_, V> {
    /// Takes N rows of each port, from `first` on, through all the ports. Returns their power.
    #[inline(always)]
    fn columns<const N: usize>(&mut self, first: usize) -> [V::F; N] {
        let (v, mut power) = (self.v, [self.v.zero(); N]);
        for p in 0..self.count {
            let (factors, start) = (&self.triangle[triangle_len(p)..][..=p], p * self.rows + first);
            let (y, diagonal) = (&self.ports[start..][..N], v.splat(self.gain * factors[p].re));
            let mut sums = [Cx::zero(v); N];
            for n in 0..N {
                sums[n] = Cx::new(v, y[n]).scale(diagonal);
            }
            for (q, &factor) in factors[..p].iter().enumerate() {
                let (done, factor) =
                    (&self.out[q * self.rows + first..][..N], Cx::splat(v, factor));
                for n in 0..N {
                    sums[n] = sums[n].add_mul(Cx::new(v, done[n]), factor);
                }
            }
            let out = &mut self.out[start..][..N];
            for n in 0..N {
                (out[n], power[n]) = (sums[n].row(), sums[n].add_power_to(power[n]));
            }
        }
        for power in power {
            (self.greatest, self.total) = (v.max(self.greatest, power), v.add(self.total, power));
        }
        power
    }
}
