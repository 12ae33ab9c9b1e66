//! The step across the lanes where a row serves several bins: it is transposed once, and each bin
//! is then a polynomial in its w.

use bytemuck::cast_slice;
use num_complex::{Complex32, Complex64};

use super::{QUAD, Quad};
use crate::{
    kernel::decimate::{
        Phasors,
        sample::{Piece, gather_words},
    },
    simd::{Aligned, Cx, Lanes, MAX_WIDTH, Row, rows_mut, unroll},
};

pub(super) struct Horner {
    turns: Phasors,
    weights: Phasors,
    is_crossed: bool,
    /// The bins before they are weighted, as rows.
    sums: Aligned,
}

impl Horner {
    pub fn new(count: usize) -> Self {
        let (turns, weights) = (Phasors::new(count), Phasors::new(count));
        Self { turns, weights, is_crossed: false, sums: Aligned::zeroed(2 * count) }
    }

    pub fn tune(
        &mut self,
        turns: impl Iterator<Item = Complex64>,
        weights: impl Iterator<Item = Complex64>,
        is_crossed: bool,
    ) {
        self.turns.fill(turns);
        self.weights.fill(weights);
        self.is_crossed = is_crossed;
    }

    /// Writes whole vectors of bins, and gives their sum times zero. `order` reaches until whole
    /// vectors of rows repeat.
    #[inline(always)]
    pub fn run<V: Lanes>(
        &mut self,
        v: V,
        work: &[Quad<V>],
        order: &[u32],
        bins: &mut [Complex32],
    ) -> V::F {
        let (len, period) = (bins.len() / V::WIDTH, QUAD * order.len() / V::WIDTH);
        let (sums, [re, im]) =
            (&mut rows_mut::<V>(&mut self.sums)[..len], self.turns.vectors::<V>(len));
        let quads = V::WIDTH.div_ceil(4);
        for group in 0..period.min(len) {
            let (rows, mut kept) = (rows_of::<V>(work, order, group), [[Cx::zero(v); 4]; 4]);
            for (quad, kept) in kept[..quads].iter_mut().enumerate() {
                *kept = terms(v, &rows, quad);
            }
            let mut at = group;
            while at < len {
                let w = Cx::new(v, [re[at], im[at]]);
                // The turns from a lane to the second and to the fourth after it.
                let (mut by_pair, mut by_quad) = (w * w, (w * w) * (w * w));
                if V::WIDTH == 8 && self.is_crossed {
                    (by_pair, by_quad) = (by_quad, by_pair);
                }
                let mut x = quad_sum(kept[quads - 1], w, by_pair);
                for quad in (0..quads - 1).rev() {
                    x = quad_sum(kept[quad], w, by_pair).add_mul(x, by_quad);
                }
                sums[at] = x.row();
                at += period;
            }
        }

        // In the loop above, this would lengthen a chain of operations that already sets the pace.
        let ([re, im], mut zeros) = (self.weights.vectors::<V>(len), Cx::zero(v));
        for (at, bins) in (0..len).zip(bins.chunks_exact_mut(V::WIDTH)) {
            let x = Cx::new(v, sums[at]) * Cx::new(v, [re[at], im[at]]);
            zeros = zeros.add_scaled(x, v.zero());
            x.store(bins);
        }
        v.add(zeros.re, zeros.im)
    }
}

/// The row of each bin of a vector.
#[inline(always)]
fn rows_of<'a, V: Lanes>(
    work: &'a [Quad<V>],
    order: &[u32],
    vector: usize,
) -> [&'a Row<V>; MAX_WIDTH] {
    let first = vector * V::WIDTH;
    let order = &order[first / QUAD..][..V::WIDTH.div_ceil(QUAD)];
    let mut rows = [&work[order[0] as usize][first % QUAD]; MAX_WIDTH];
    for lane in 1..V::WIDTH {
        rows[lane] = &work[order[lane / QUAD] as usize][lane % QUAD];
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

/// `a + b·w + (c + d·w)·by_pair`, for the lanes that there are.
#[inline(always)]
fn quad_sum<V: Lanes>([a, b, c, d]: [Cx<V>; 4], w: Cx<V>, by_pair: Cx<V>) -> Cx<V> {
    if V::WIDTH == 1 { a } else { a.add_mul(b, w).add_mul(c.add_mul(d, w), by_pair) }
}
