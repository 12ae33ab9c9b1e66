//! The convolution: FFT passes in, a product at the leaves, and the same passes out.
//!
//! ```text
//! enter    weight the input, pad it with zeros, pass 0   (one sweep)
//! descend  passes 1 and 2, by decimation in frequency
//! leaves   finish the FFT, multiply, start the inverse
//! ascend   passes 2 and 1, by decimation in time
//! exit     pass 0, chirp, and keep L outputs             (one sweep)
//! ```
//!
//! Nothing is ever reordered. Real and imaginary parts are exchanged from the product
//! to the exit, which lets the inverse use the forward butterflies and twiddles.

use num_complex::Complex32;

use super::{
    Io, leaf,
    shape::{Entry, LEAF_ROWS, Pass, twiddles_before},
};
use crate::{
    kernel::butterfly::{Legs, Radix, butterfly},
    simd::{Cx, Lanes, Row, rows, rows_mut, unroll},
};

pub(super) struct Tables<'a> {
    pub weights: &'a [f32],
    pub twiddles: &'a [f32],
    pub spectrum: &'a [f32],
    pub chirp: &'a [f32],
}

#[inline(always)]
pub(super) fn convolve<V: Lanes, const L: usize>(
    v: V,
    tables: &Tables<'_>,
    work: &mut [f32],
    io: Io<'_>,
) -> bool {
    let size = Pass::<V, L, 0>::SPAN;
    let leaf_twiddles = const { twiddles_before(V::WIDTH, L, 3) };
    let twiddles = &rows::<V>(tables.twiddles)[..leaf_twiddles + leaf::TWIDDLE_ROWS];
    let work = &mut rows_mut::<V>(work)[..size];

    let input = match &io {
        Io::InPlace(data) => &**data,
        Io::Apart(input, _) => input,
    };
    enter::<V, L>(v, &input[..L], rows::<V>(tables.weights), twiddles, work);
    inner_pass::<V, L, 1, true>(v, twiddles, work);
    inner_pass::<V, L, 2, true>(v, twiddles, work);
    leaves(v, &twiddles[leaf_twiddles..], &rows::<V>(tables.spectrum)[..size], work);
    inner_pass::<V, L, 2, false>(v, twiddles, work);
    inner_pass::<V, L, 1, false>(v, twiddles, work);

    // Each value now depends on every input, and on every frequency of its leg of pass 0.
    let legs = work.iter().step_by(Pass::<V, L, 0>::STRIDE);
    if !legs.fold(true, |all, row| all & bytemuck::cast_slice::<_, f32>(row)[0].is_finite()) {
        return false;
    }
    let (Io::InPlace(output) | Io::Apart(_, output)) = io;
    exit::<V, L>(v, work, twiddles, rows::<V>(tables.chirp), &mut output[..L]);
    true
}

/// Multiplies each leg but the first by its twiddle.
#[inline(always)]
fn turn<V: Lanes, R: Radix>(v: V, x: &mut Legs<V>, twiddles: &[Row<V>]) {
    unroll!(K < R::RADIX - 1 => {
        x[(K + 1) % 16] = x[(K + 1) % 16] * Cx::new(v, twiddles[K]);
    });
}

#[inline(always)]
fn enter<V: Lanes, const L: usize>(
    v: V,
    input: &[Complex32],
    weights: &[Row<V>],
    twiddles: &[Row<V>],
    work: &mut [Row<V>],
) {
    let (radix, stride) = (Entry::<V, L>::RADIX, Pass::<V, L, 0>::STRIDE);
    let (whole, weights) = (L / V::WIDTH, &weights[..L.div_ceil(V::WIDTH)]);
    for column in 0..stride {
        let mut x = [Cx::zero(v); 16];
        unroll!(K < Entry::<V, L>::LIVE => {
            let row = column + K * stride;
            if row < whole {
                x[K] = Cx::load(v, &input[row * V::WIDTH..]).mul_conj(Cx::new(v, weights[row]));
            } else if row == whole && V::WIDTH > 1 {
                let tail = Cx::load_partial(v, bytemuck::cast_slice(&input[whole * V::WIDTH..]));
                x[K] = tail.mul_conj(Cx::new(v, weights[row]));
            }
        });
        butterfly::<V, Entry<V, L>>(&mut x);
        turn::<V, Entry<V, L>>(v, &mut x, &twiddles[column * (radix - 1)..]);
        unroll!(K < Entry::<V, L>::RADIX => { work[column + K * stride] = x[K].row(); });
    }
}

/// Pass `I` in place: twiddles follow the butterflies on the way `DOWN`, and precede them after.
#[inline(always)]
fn inner_pass<V: Lanes, const L: usize, const I: usize, const DOWN: bool>(
    v: V,
    twiddles: &[Row<V>],
    work: &mut [Row<V>],
) {
    if const { Pass::<V, L, I>::RADIX == 1 } {
        return;
    }
    let (radix, stride) = (Pass::<V, L, I>::RADIX, Pass::<V, L, I>::STRIDE);
    for block in work.chunks_exact_mut(Pass::<V, L, I>::SPAN) {
        for column in 0..stride {
            let twiddles = &twiddles[Pass::<V, L, I>::TWIDDLES + column * (radix - 1)..];
            let mut x = [Cx::zero(v); 16];
            unroll!(K < Pass::<V, L, I>::RADIX => { x[K] = Cx::new(v, block[column + K * stride]); });
            if !DOWN {
                turn::<V, Pass<V, L, I>>(v, &mut x, twiddles);
            }
            butterfly::<V, Pass<V, L, I>>(&mut x);
            if DOWN {
                turn::<V, Pass<V, L, I>>(v, &mut x, twiddles);
            }
            unroll!(K < Pass::<V, L, I>::RADIX => { block[column + K * stride] = x[K].row(); });
        }
    }
}

#[inline(always)]
fn leaves<V: Lanes>(v: V, twiddles: &[Row<V>], spectrum: &[Row<V>], work: &mut [Row<V>]) {
    let twiddles = twiddles.first_chunk().expect("the table ends with the leaf's twiddles");
    let (work, spectrum) = (work.as_chunks_mut().0, spectrum.as_chunks().0);
    if V::WIDTH <= 4 {
        for (rows, spectrum) in work.iter_mut().zip(spectrum) {
            let x = leaf::multiply(leaf::open(load(v, rows), twiddles), spectrum);
            store(leaf::close(x, twiddles), rows);
        }
        return;
    }
    // A wide leaf is one long chain of latencies. Cut in three, several leaves overlap.
    for rows in work.iter_mut() {
        store(leaf::open(load(v, rows), twiddles), rows);
    }
    for (rows, spectrum) in work.iter_mut().zip(spectrum) {
        store(leaf::multiply(load(v, rows), spectrum), rows);
    }
    for rows in work {
        store(leaf::close(load(v, rows), twiddles), rows);
    }
}

#[inline(always)]
fn load<V: Lanes>(v: V, &[a, b, c, d]: &[Row<V>; LEAF_ROWS]) -> [Cx<V>; LEAF_ROWS] {
    [Cx::new(v, a), Cx::new(v, b), Cx::new(v, c), Cx::new(v, d)]
}

#[inline(always)]
fn store<V: Lanes>([a, b, c, d]: [Cx<V>; LEAF_ROWS], rows: &mut [Row<V>; LEAF_ROWS]) {
    *rows = [a.row(), b.row(), c.row(), d.row()];
}

#[inline(always)]
fn exit<V: Lanes, const L: usize>(
    v: V,
    work: &[Row<V>],
    twiddles: &[Row<V>],
    chirp: &[Row<V>],
    output: &mut [Complex32],
) {
    let (radix, stride) = (Pass::<V, L, 0>::RADIX, Pass::<V, L, 0>::STRIDE);
    let (whole, chirp) = (L / V::WIDTH, &chirp[..L.div_ceil(V::WIDTH)]);
    for column in 0..stride {
        let mut x = [Cx::zero(v); 16];
        unroll!(K < Pass::<V, L, 0>::RADIX => { x[K] = Cx::new(v, work[column + K * stride]); });
        turn::<V, Pass<V, L, 0>>(v, &mut x, &twiddles[column * (radix - 1)..]);
        butterfly::<V, Pass<V, L, 0>>(&mut x);
        // The compiler drops the arithmetic of the legs that are not stored.
        unroll!(K < Entry::<V, L>::LIVE => {
            let row = column + K * stride;
            if row < whole {
                (x[K].swap() * Cx::new(v, chirp[row])).store(&mut output[row * V::WIDTH..]);
            } else if row == whole && V::WIDTH > 1 {
                let tail = x[K].swap() * Cx::new(v, chirp[row]);
                tail.store_partial(&mut output[whole * V::WIDTH..]);
            }
        });
    }
}
