//! An FFT with its input and its output both in order.
//!
//! Once the `entry` passes have moved the lowest digits of the output index into the
//! lanes, what remains is one transform down each column: no shuffle, twiddles that all
//! lanes share, and a digit reversal that costs nothing because it moves whole rows.

use num_complex::Complex32;

use super::{
    entry,
    shape::{Pass, digit_reversal, grid_points},
    source::{Product, Source},
};
use crate::{
    kernel::butterfly::{Legs, Radix, butterfly},
    simd::{Cx, Lanes, Row, rows_mut, unroll},
};

pub(super) struct Tables<'a> {
    pub entry: &'a [f32],
    pub columns: &'a [Complex32],
}

pub(super) struct Job<'a> {
    pub roots: &'a [f32],
    pub ports: &'a [f32],
    /// Whether the first port adds to the output, as the others do.
    pub add: bool,
    /// Stop at the first root whose power exceeds this.
    pub bar: Option<f32>,
}

/// Returns the number of roots that stayed below the bar.
#[inline(always)]
pub(super) fn power<'a, V: Lanes, const L: usize, S: Source<'a, V>>(
    v: V,
    tables: &Tables<'_>,
    work: &mut [f32],
    job: &Job<'a>,
    power: &mut [f32],
) -> usize {
    let work = &mut rows_mut::<V>(work)[..Pass::<V, L, 0>::SPAN];
    let power = &mut power[..grid_points(L)];
    for (index, root) in job.roots.chunks_exact(S::FLOATS).enumerate() {
        power_of_root::<V, L, S>(v, tables, work, root, job, power);
        if let Some(bar) = job.bar
            && exceeds(v, power, bar)
        {
            return index;
        }
    }
    job.roots.len() / S::FLOATS
}

#[inline(always)]
fn exceeds<V: Lanes>(v: V, values: &[f32], bar: f32) -> bool {
    let mut greatest = [v.zero(); 4];
    for four in values.chunks_exact(4 * V::WIDTH) {
        for (k, greatest) in greatest.iter_mut().enumerate() {
            *greatest = v.max(*greatest, v.load(&four[k * V::WIDTH..]));
        }
    }
    let [a, b, c, d] = greatest;
    v.greater(v.max(v.max(a, b), v.max(c, d)), v.splat(bar)) != 0
}

#[inline(always)]
fn power_of_root<'a, V: Lanes, const L: usize, S: Source<'a, V>>(
    v: V,
    tables: &Tables<'_>,
    work: &mut [Row<V>],
    root: &'a [f32],
    job: &Job<'a>,
    power: &mut [f32],
) {
    let (groups, mut add) = (Pass::<V, L, 0>::SPAN / Pass::<V, L, 3>::RADIX, job.add);
    for port in job.ports.chunks_exact(S::FLOATS) {
        all_but_last_pass::<V, L, S>(v, tables, &S::new(v, root, port), work);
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
    all_but_last_pass::<V, L, _>(v, tables, &Product::<V, N>::new(v, a, b), work);
    for group in 0..groups {
        let x = last_pass::<V, L>(v, work, group);
        unroll!(K < Pass::<V, L, 3>::RADIX => { out[group + K * groups] = x[K].row(); });
    }
}

#[inline(always)]
fn all_but_last_pass<'a, V: Lanes, const L: usize, S: Source<'a, V>>(
    v: V,
    tables: &Tables<'_>,
    source: &S,
    work: &mut [Row<V>],
) {
    entry::passes::<V, L, S>(v, source, tables.entry, work);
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
