//! An FFT with its input and its output both in order.
//!
//! Once the `entry` passes have moved the lowest digits of the output index into the
//! lanes, what remains is one transform down each column: no shuffle, twiddles that all
//! lanes share, and a digit reversal that costs nothing because it moves whole rows.

use num_complex::Complex32;

use super::{
    entry,
    product::Product,
    shape::{Pass, digit_reversal, grid_points},
};
use crate::{
    kernel::butterfly::{Legs, Radix, butterfly},
    simd::{Cx, Lanes, Row, padded_floats, rows_mut, unroll},
};

pub(super) struct Tables<'a> {
    pub entry: &'a [f32],
    pub columns: &'a [Complex32],
}

pub(super) struct Job<'a> {
    pub root: &'a [f32],
    pub ports: &'a [f32],
    /// Whether the first port adds to the output, as the others do.
    pub add: bool,
}

#[inline(always)]
pub(super) fn power<V: Lanes, const L: usize>(
    v: V,
    tables: &Tables<'_>,
    work: &mut [f32],
    job: &Job<'_>,
    power: &mut [f32],
) {
    let work = &mut rows_mut::<V>(work)[..Pass::<V, L, 0>::SPAN];
    let power = &mut power[..grid_points(L)];
    let (groups, mut add) = (Pass::<V, L, 0>::SPAN / Pass::<V, L, 3>::RADIX, job.add);
    for port in job.ports.chunks_exact(padded_floats(L)) {
        all_but_last_pass::<V, L, L>(v, tables, &Product::new(v, job.root, port), work);
        for group in 0..groups {
            let x = last_pass::<V, L>(v, work, group);
            if add {
                unroll!(K < Pass::<V, L, 3>::RADIX => {
                    let sum = &mut power[(group + K * groups) * V::WIDTH..];
                    v.store(sum, x[K].add_power_to(v.load(sum)));
                });
            } else {
                unroll!(K < Pass::<V, L, 3>::RADIX => {
                    v.store(&mut power[(group + K * groups) * V::WIDTH..], x[K].power());
                });
            }
        }
        add = true;
    }
}

#[inline(always)]
pub(super) fn spectrum<V: Lanes, const L: usize, const N: usize>(
    v: V,
    tables: &Tables<'_>,
    work: &mut [f32],
    a: &[f32],
    b: &[f32],
    out: &mut [f32],
) {
    let work = &mut rows_mut::<V>(work)[..Pass::<V, L, 0>::SPAN];
    let out = &mut rows_mut::<V>(out)[..Pass::<V, L, 0>::SPAN];
    let groups = Pass::<V, L, 0>::SPAN / Pass::<V, L, 3>::RADIX;
    all_but_last_pass::<V, L, N>(v, tables, &Product::<V, N>::new(v, a, b), work);
    for group in 0..groups {
        let x = last_pass::<V, L>(v, work, group);
        unroll!(K < Pass::<V, L, 3>::RADIX => { out[group + K * groups] = x[K].row(); });
    }
}

#[inline(always)]
fn all_but_last_pass<V: Lanes, const L: usize, const LEN: usize>(
    v: V,
    tables: &Tables<'_>,
    source: &Product<'_, V, LEN>,
    work: &mut [Row<V>],
) {
    entry::passes::<V, L, LEN>(v, source, tables.entry, work);
    if const { V::WIDTH <= 4 } {
        column_pass::<V, L, 0>(v, tables.columns, work);
    }
    column_pass::<V, L, 1>(v, tables.columns, work);
    column_pass::<V, L, 2>(v, tables.columns, work);
}

#[inline(always)]
fn column_pass<V: Lanes, const L: usize, const I: usize>(
    v: V,
    twiddles: &[Complex32],
    work: &mut [Row<V>],
) {
    if const { Pass::<V, L, I>::RADIX == 1 } {
        return;
    }
    let (legs, stride) = (Pass::<V, L, I>::RADIX - 1, Pass::<V, L, I>::STRIDE);
    let twiddles = &twiddles[Pass::<V, L, I>::TWIDDLES..][..legs * stride];
    for block in work.chunks_exact_mut(Pass::<V, L, I>::SPAN) {
        for column in 0..stride {
            let mut x = [Cx::zero(v); 16];
            unroll!(K < Pass::<V, L, I>::RADIX => { x[K] = Cx::new(v, block[column + K * stride]); });
            butterfly::<V, Pass<V, L, I>>(&mut x);
            block[column] = x[0].row();
            unroll!(K < Pass::<V, L, I>::RADIX - 1 => {
                let twiddle = Cx::splat(v, twiddles[column * legs + K]);
                block[column + (K + 1) * stride] = (x[(K + 1) % 16] * twiddle).row();
            });
        }
    }
}

/// The output rows `group`, `group` + G, `group` + 2G and so on, where G counts the groups.
#[inline(always)]
fn last_pass<V: Lanes, const L: usize>(v: V, work: &[Row<V>], group: usize) -> Legs<V> {
    let at = const { &digit_reversal(V::WIDTH, L) }[group];
    let block = &work[usize::from(at)..][..Pass::<V, L, 3>::RADIX];
    let mut x = [Cx::zero(v); 16];
    unroll!(K < Pass::<V, L, 3>::RADIX => { x[K] = Cx::new(v, block[K]); });
    butterfly::<V, Pass<V, L, 3>>(&mut x);
    x
}
