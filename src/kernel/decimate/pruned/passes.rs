//! The passes of the FFT within each lane.

use bytemuck::cast_slice_mut;
use num_complex::Complex32;

use crate::{
    kernel::{
        butterfly::{Legs, Radix, butterfly},
        decimate::Sample,
    },
    simd::{Cx, Lanes, Row, prefetch, rows_mut, unroll},
};

/// The radix of the first pass, which has no twiddles.
pub(super) const FIRST: usize = 8;

/// The outputs of one butterfly of the first pass. Each starts a transform of its own.
type Outputs<V> = [Row<V>; FIRST];

struct Of<const RADIX: usize>;

impl<const RADIX: usize> Radix for Of<RADIX> {
    const RADIX: usize = RADIX;
}

/// The first pass, straight from the samples.
#[inline(always)]
pub(super) fn first<V: Lanes, S: Sample>(v: V, samples: &[S], work: &mut [f32]) {
    let work: &mut [Outputs<V>] = cast_slice_mut(work);
    let stride = work.len() * V::WIDTH;
    let mut legs = [samples; 16];
    unroll!(LEG < FIRST => { legs[LEG] = &samples[LEG * stride..][..stride]; });
    for (at, out) in work.iter_mut().enumerate() {
        // The next repetition follows this one.
        let bytes = FIRST * V::WIDTH * size_of::<S>();
        prefetch(samples, size_of_val(samples) + at * bytes, bytes);
        let (mut x, row) = ([Cx::zero(v); 16], at * V::WIDTH..(at + 1) * V::WIDTH);
        unroll!(LEG < FIRST => { x[LEG] = S::load_crossed(v, &legs[LEG][row.clone()]); });
        first_butterfly(x, out);
    }
}

/// Turns samples into rows.
#[inline(always)]
pub(super) fn split<V: Lanes, S: Sample>(v: V, samples: &[S], rows: &mut [f32]) {
    for (samples, row) in samples.chunks_exact(V::WIDTH).zip(rows_mut::<V>(rows)) {
        *row = S::load(v, samples).row();
    }
}

/// The first pass from rows. Those that the mixer covers are multiplied by it and by `turn`.
#[inline(always)]
pub(super) fn first_of_rows<V: Lanes>(
    v: V,
    rows: &mut [f32],
    mixer: &[Complex32],
    turn: Complex32,
    work: &mut [f32],
) {
    let work: &mut [Outputs<V>] = cast_slice_mut(work);
    let (stride, rows) = (work.len(), rows_mut::<V>(rows));
    for (row, factor) in rows.iter_mut().zip(mixer) {
        *row = (Cx::new(v, *row) * Cx::splat(v, factor * turn)).row();
    }
    let legs = &legs::<_, FIRST>(rows, stride)[..];
    for (at, out) in work.iter_mut().enumerate() {
        let mut x = [Cx::zero(v); 16];
        unroll!(LEG < FIRST => { x[LEG] = Cx::new(v, legs[LEG][at]); });
        first_butterfly(x, out);
    }
}

#[inline(always)]
fn first_butterfly<V: Lanes>(mut x: Legs<V>, out: &mut Outputs<V>) {
    butterfly::<V, Of<FIRST>>(&mut x);
    for (out, x) in out.iter_mut().zip(x) {
        *out = x.row();
    }
}

/// Slices whose lengths the compiler knows to be equal, which saves the bounds checks.
#[inline(always)]
fn legs<T, const RADIX: usize>(mut values: &mut [T], stride: usize) -> [&mut [T]; RADIX] {
    let mut legs: [&mut [T]; RADIX] = std::array::from_fn(|_| Default::default());
    for leg in &mut legs {
        *leg = values.split_off_mut(..stride).expect("a stride for each leg");
    }
    legs
}

/// The twiddles that [`twiddled_butterfly`] takes, in turns, where leg 1 has `turns`.
pub(super) fn twiddles(radix: usize, turns: f64) -> Vec<f64> {
    match radix {
        4 => vec![2.0 * turns, turns],
        8 => vec![4.0 * turns, 2.0 * turns, turns, turns - 0.125],
        _ => (1..radix).map(|leg| leg as f64 * turns).collect(),
    }
}

/// A pass after the first.
#[inline(always)]
pub(super) fn later<V: Lanes>(v: V, radix: usize, twiddles: &[Complex32], work: &mut [f32]) {
    let work = cast_slice_mut(work);
    match radix {
        2 => later_of::<V, 2, 1>(v, twiddles, work),
        3 => later_of::<V, 3, 2>(v, twiddles, work),
        4 => later_of::<V, 4, 2>(v, twiddles, work),
        5 => later_of::<V, 5, 4>(v, twiddles, work),
        8 => later_of::<V, 8, 4>(v, twiddles, work),
        _ => unreachable!("no pass has this radix"),
    }
}

#[expect(clippy::needless_range_loop, reason = "the place indexes every leg")]
#[inline(always)]
fn later_of<V: Lanes, const RADIX: usize, const TWIDDLES: usize>(
    v: V,
    twiddles: &[Complex32],
    work: &mut [Outputs<V>],
) {
    let twiddles = twiddles.as_chunks::<TWIDDLES>().0.as_chunks::<FIRST>().0;
    let stride = work.len() / (RADIX * twiddles.len());
    for (transforms, twiddles) in work.chunks_exact_mut(RADIX * stride).zip(twiddles) {
        let legs = legs::<_, RADIX>(transforms, stride);
        for at in 0..stride {
            for (column, twiddles) in twiddles.iter().enumerate() {
                let mut x = [Cx::zero(v); 16];
                unroll!(LEG < RADIX => { x[LEG] = Cx::new(v, legs[LEG][at][column]); });
                twiddled_butterfly::<V, RADIX>(&mut x, twiddles);
                unroll!(LEG < RADIX => { legs[LEG][at][column] = x[LEG].row(); });
            }
        }
    }
}

/// Replaces the legs by the DFT of leg n times wⁿ.
#[inline(always)]
fn twiddled_butterfly<V: Lanes, const RADIX: usize>(x: &mut Legs<V>, w: &[Complex32]) {
    match RADIX {
        2 => [x[0], x[1]] = pair(x[0], x[1], w[0]),
        4 => [x[0], x[1], x[2], x[3]] = four([x[0], x[1], x[2], x[3]], w),
        8 => {
            let (even, odd) =
                (four([x[0], x[2], x[4], x[6]], w), four([x[1], x[3], x[5], x[7]], w));
            [x[0], x[4]] = pair(even[0], odd[0], w[2]);
            [x[1], x[5]] = pair(even[1], odd[1], w[3]);
            [x[2], x[6]] = quarter_pair(even[2], odd[2], w[2]);
            [x[3], x[7]] = quarter_pair(even[3], odd[3], w[3]);
        }
        _ => {
            for (x, &w) in x[1..].iter_mut().zip(w) {
                *x = *x * Cx::splat(x.v, w);
            }
            butterfly::<V, Of<RADIX>>(x);
        }
    }
}

#[inline(always)]
fn four<V: Lanes>([a, b, c, d]: [Cx<V>; 4], w: &[Complex32]) -> [Cx<V>; 4] {
    let (even, odd) = (pair(a, c, w[0]), pair(b, d, w[0]));
    let ([a, c], [b, d]) = (pair(even[0], odd[0], w[1]), quarter_pair(even[1], odd[1], w[1]));
    [a, b, c, d]
}

/// `a ± b·w`
#[inline(always)]
fn pair<V: Lanes>(a: Cx<V>, b: Cx<V>, w: Complex32) -> [Cx<V>; 2] {
    mirror(a, a.add_mul(b, Cx::splat(a.v, w)))
}

/// `a ∓ j·b·w`
#[inline(always)]
fn quarter_pair<V: Lanes>(a: Cx<V>, b: Cx<V>, w: Complex32) -> [Cx<V>; 2] {
    mirror(a, a.add_scaled(b, a.v.splat(w.im)).sub_j_scaled(b, a.v.splat(w.re)))
}

/// The sum, and the difference as `2·a - sum`, which makes six operations of eight.
#[inline(always)]
fn mirror<V: Lanes>(a: Cx<V>, sum: Cx<V>) -> [Cx<V>; 2] {
    let (v, two) = (a.v, a.v.splat(2.0));
    // Unlike a subtraction from +0, one from -0 is a negation, which folds into the product.
    let (re, im) = (v.sub(v.splat(-0.0), sum.re), v.sub(v.splat(-0.0), sum.im));
    [sum, Cx::new(v, [re, im]).add_scaled(a, two)]
}
