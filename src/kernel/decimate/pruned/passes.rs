//! The loops of the pruned FFT.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex32;

use crate::{
    kernel::{
        butterfly::{Legs, Radix, butterfly},
        decimate::{
            Phasors, Sample,
            sample::{Piece, gather_words},
        },
    },
    simd::{Cx, Lanes, MAX_WIDTH, Row, prefetch, rows_mut, unroll},
};

/// The radix of the first pass. With twiddles, a greater one spills from 16 registers.
pub(super) const FIRST: usize = 4;

/// The outputs of one butterfly of the first pass. The later passes treat them alike.
type Outputs<V> = [Row<V>; FIRST];

struct Of<const RADIX: usize>;

impl<const RADIX: usize> Radix for Of<RADIX> {
    const RADIX: usize = RADIX;
}

/// The first pass, straight from the samples.
#[inline(always)]
pub(super) fn first<V: Lanes, S: Sample>(
    v: V,
    samples: &[S],
    twiddles: &[Complex32],
    work: &mut [f32],
) {
    let work: &mut [Outputs<V>] = cast_slice_mut(work);
    let stride = work.len() * V::WIDTH;
    let leg = |leg: usize| samples[leg * stride..][..stride].chunks_exact(V::WIDTH);
    let legs = leg(0).zip(leg(1)).zip(leg(2)).zip(leg(3));
    let outputs = work.iter_mut().zip(twiddles.as_chunks().0).enumerate();
    for ((((a, b), c), d), (at, (out, twiddles))) in legs.zip(outputs) {
        // The next repetition follows this one.
        let bytes = FIRST * V::WIDTH * size_of::<S>();
        prefetch(samples, size_of_val(samples) + at * bytes, bytes);
        let mut x = [Cx::zero(v); 16];
        (x[0], x[1], x[2], x[3]) = (S::load(v, a), S::load(v, b), S::load(v, c), S::load(v, d));
        first_butterfly(x, twiddles, out);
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
    twiddles: &[Complex32],
    work: &mut [f32],
) {
    let work: &mut [Outputs<V>] = cast_slice_mut(work);
    let (stride, rows) = (work.len(), rows_mut::<V>(rows));
    for (row, factor) in rows.iter_mut().zip(mixer) {
        *row = (Cx::new(v, *row) * Cx::splat(v, factor * turn)).row();
    }
    let legs = &legs::<_, FIRST>(rows, stride)[..];
    for (at, (out, twiddles)) in work.iter_mut().zip(twiddles.as_chunks().0).enumerate() {
        let mut x = [Cx::zero(v); 16];
        unroll!(LEG < FIRST => { x[LEG] = Cx::new(v, legs[LEG][at]); });
        first_butterfly(x, twiddles, out);
    }
}

#[inline(always)]
fn first_butterfly<V: Lanes>(
    mut x: Legs<V>,
    twiddles: &[Complex32; FIRST - 1],
    out: &mut Outputs<V>,
) {
    butterfly::<V, Of<FIRST>>(&mut x);
    let twiddles = splat_twiddles(x[0].v, twiddles);
    for (leg, out) in out.iter_mut().enumerate() {
        *out = twiddled(&x, &twiddles, leg);
    }
}

#[inline(always)]
fn splat_twiddles<V: Lanes>(v: V, twiddles: &[Complex32]) -> Legs<V> {
    let mut legs = [Cx::zero(v); 16];
    for (leg, &twiddle) in legs[1..].iter_mut().zip(twiddles) {
        *leg = Cx::splat(v, twiddle);
    }
    legs
}

#[inline(always)]
fn twiddled<V: Lanes>(x: &Legs<V>, twiddles: &Legs<V>, leg: usize) -> Row<V> {
    if leg == 0 { x[0].row() } else { (x[leg] * twiddles[leg]).row() }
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

#[inline(always)]
pub(super) fn middle<V: Lanes>(v: V, radix: usize, twiddles: &[Complex32], work: &mut [f32]) {
    let work = cast_slice_mut(work);
    match radix {
        3 => middle_of::<V, 3>(v, twiddles, work),
        4 => middle_of::<V, 4>(v, twiddles, work),
        5 => middle_of::<V, 5>(v, twiddles, work),
        _ => unreachable!("no middle pass has this radix"),
    }
}

#[expect(clippy::needless_range_loop, reason = "the column indexes every leg")]
#[inline(always)]
fn middle_of<V: Lanes, const RADIX: usize>(v: V, twiddles: &[Complex32], work: &mut [Outputs<V>]) {
    let stride = twiddles.len() / (RADIX - 1);
    for transform in work.chunks_exact_mut(RADIX * stride) {
        let legs = legs::<_, RADIX>(transform, stride);
        for (at, twiddles) in (0..stride).zip(twiddles.chunks_exact(RADIX - 1)) {
            let twiddles = splat_twiddles(v, twiddles);
            for column in 0..FIRST {
                let mut x = [Cx::zero(v); 16];
                unroll!(LEG < RADIX => { x[LEG] = Cx::new(v, legs[LEG][at][column]); });
                butterfly::<V, Of<RADIX>>(&mut x);
                unroll!(LEG < RADIX => { legs[LEG][at][column] = twiddled(&x, &twiddles, LEG); });
            }
        }
    }
}

#[inline(always)]
pub(super) fn last<V: Lanes>(v: V, radix: usize, work: &mut [f32]) {
    let work = cast_slice_mut(work);
    match radix {
        2 => last_of::<V, 2>(v, work),
        3 => last_of::<V, 3>(v, work),
        4 => last_of::<V, 4>(v, work),
        5 => last_of::<V, 5>(v, work),
        6 => last_of::<V, 6>(v, work),
        8 => last_of::<V, 8>(v, work),
        _ => unreachable!("no last pass has this radix"),
    }
}

#[expect(clippy::needless_range_loop, reason = "the column indexes every leg")]
#[inline(always)]
fn last_of<V: Lanes, const RADIX: usize>(v: V, work: &mut [Outputs<V>]) {
    for legs in work.as_chunks_mut::<RADIX>().0 {
        for column in 0..FIRST {
            let mut x = [Cx::zero(v); 16];
            unroll!(LEG < RADIX => { x[LEG] = Cx::new(v, legs[LEG][column]); });
            butterfly::<V, Of<RADIX>>(&mut x);
            unroll!(LEG < RADIX => { legs[LEG][column] = x[LEG].row(); });
        }
    }
}

/// The step across the lanes. Tells whether all the bins are finite.
#[inline(always)]
pub(super) fn across<V: Lanes>(
    v: V,
    work: &[f32],
    order: &[u32],
    turns: &Phasors,
    weights: &Phasors,
    bins: &mut [Complex32],
) -> bool {
    let (work, len): (&[Outputs<V>], _) = (cast_slice(work), bins.len() / V::WIDTH);
    let ([w_re, w_im], [re, im]) = (turns.vectors::<V>(len), weights.vectors::<V>(len));
    let period = FIRST * order.len() / V::WIDTH;
    // Zero times a value is zero, or NaN if the value is not finite.
    let mut zeros = Cx::zero(v);
    // Writes a vector of bins, given the terms for each four lanes.
    macro_rules! emit {
        ($at:ident, |$quad:ident| $terms:expr) => {{
            let w = Cx::new(v, [w_re[$at], w_im[$at]]);
            let (square, mut x) = (w * w, Cx::zero(v));
            for $quad in (0..V::WIDTH.div_ceil(4)).rev() {
                let sum = cubic($terms, w, square);
                x = if 4 * $quad + 4 < V::WIDTH { sum.add_mul(x, square * square) } else { sum };
            }
            let x = x * Cx::new(v, [re[$at], im[$at]]);
            zeros = zeros.add_scaled(x, v.zero());
            x.store(&mut bins[$at * V::WIDTH..]);
        }};
    }
    if 4 * len <= 5 * period {
        // Few rows serve twice, so their terms stay in registers.
        for at in 0..len {
            let rows = rows_of::<V>(work, order, if at < period { at } else { at - period });
            emit!(at, |quad| terms(v, &rows, quad));
        }
    } else {
        for group in 0..period.min(len) {
            let (rows, mut kept) = (rows_of::<V>(work, order, group), [[Cx::zero(v); 4]; 4]);
            for (quad, kept) in kept[..V::WIDTH.div_ceil(4)].iter_mut().enumerate() {
                *kept = terms(v, &rows, quad);
            }
            let mut at = group;
            while at < len {
                emit!(at, |quad| kept[quad]);
                at += period;
            }
        }
    }
    v.greater(v.splat(1.0), zeros.power()).count_ones() as usize == V::WIDTH
}

/// The row of each bin of a vector.
#[inline(always)]
fn rows_of<'a, V: Lanes>(
    work: &'a [Outputs<V>],
    order: &[u32],
    vector: usize,
) -> [&'a Row<V>; MAX_WIDTH] {
    let first = vector * V::WIDTH;
    let order = &order[first / FIRST..][..V::WIDTH.div_ceil(FIRST)];
    let mut rows = [&work[order[0] as usize][first % FIRST]; MAX_WIDTH];
    for lane in 1..V::WIDTH {
        rows[lane] = &work[order[lane / FIRST] as usize][lane % FIRST];
    }
    rows
}

/// Entry d gets lane `4·quad + d` of each row.
#[inline(always)]
fn terms<V: Lanes>(v: V, rows: &[&Row<V>; MAX_WIDTH], quad: usize) -> [Cx<V>; 4] {
    if V::WIDTH == 1 {
        return [Cx::new(v, *rows[0]); 4];
    }
    let ([a, b, c, d], [e, f, g, h]) =
        (column(v, rows, quad), column(v, rows, V::WIDTH / 4 + quad));
    [Cx::new(v, [a, e]), Cx::new(v, [b, f]), Cx::new(v, [c, g]), Cx::new(v, [d, h])]
}

/// The words of piece `at` of each row.
#[inline(always)]
fn column<V: Lanes>(v: V, rows: &[&Row<V>; MAX_WIDTH], at: usize) -> [V::F; 4] {
    let mut pieces: [&Piece; MAX_WIDTH] = [&[0; 16]; MAX_WIDTH];
    unroll!(LANE < V::WIDTH => { pieces[LANE] = &cast_slice(rows[LANE])[at]; });
    gather_words(v, &pieces)
}

/// `Σ terms[d]·w^d`, for the lanes that there are.
#[inline(always)]
fn cubic<V: Lanes>([a, b, c, d]: [Cx<V>; 4], w: Cx<V>, square: Cx<V>) -> Cx<V> {
    if V::WIDTH == 1 { a } else { a.add_mul(b, w).add_mul(c.add_mul(d, w), square) }
}
