//! The step across the lanes where few rows serve two bins: each bin is the dot product of its row
//! with `weight·w^d`. That table has a row for each bin, so it is about as large as the transform.

use bytemuck::cast_slice_mut;
use num_complex::{Complex32, Complex64};

use super::{QUAD, Quad};
use crate::{
    kernel::decimate::sample::crossed,
    simd::{Aligned, Cx, Lanes},
};

/// The bins of one turn of the loop.
pub(super) const BINS: usize = 2 * QUAD;

pub(super) struct Dot {
    width: usize,
    factors: Aligned,
}

impl Dot {
    pub fn new(width: usize, count: usize) -> Self {
        Self { width, factors: Aligned::zeroed(2 * width * count) }
    }

    pub fn tune(
        &mut self,
        turns: impl Iterator<Item = Complex64>,
        weights: impl Iterator<Item = Complex64>,
        is_crossed: bool,
    ) {
        let width = self.width;
        let rows = self.factors.chunks_exact_mut(2 * width);
        for (row, (w, mut factor)) in rows.zip(turns.zip(weights)) {
            for d in 0..width {
                let lane = if is_crossed { crossed(width, d) } else { d };
                (row[lane], row[width + lane]) = (factor.re as f32, factor.im as f32);
                factor *= w;
            }
        }
    }

    /// Writes a multiple of [`BINS`] bins, and gives their sum times zero. `order` has them all.
    #[inline(always)]
    pub fn run<V: Lanes>(
        &self,
        v: V,
        work: &[Quad<V>],
        order: &[u32],
        bins: &mut [Complex32],
    ) -> V::F {
        let factors: &[[Quad<V>; 2]] = bytemuck::cast_slice(&self.factors);
        let inputs = order.as_chunks().0.iter().zip(factors);
        let mut zeros = v.zero();
        for (bins, (&[low, high], factors)) in bins.as_chunks_mut::<BINS>().0.iter_mut().zip(inputs)
        {
            let low = block_sums(v, &work[low as usize], &factors[0]);
            let high = block_sums(v, &work[high as usize], &factors[1]);
            let out: &mut [f32] = cast_slice_mut(bins);
            if V::WIDTH == 1 {
                for (out, x) in out.chunks_exact_mut(1).zip([low, high].as_flattened()) {
                    zeros = v.mul_add(*x, v.zero(), zeros);
                    v.store(out, *x);
                }
                continue;
            }
            let blocks = v.transpose_blocks([low[0], low[1], high[0], high[1]]);
            for (out, run) in
                out.chunks_exact_mut(V::WIDTH).zip(blocks.chunks_exact(V::WIDTH.div_ceil(4)))
            {
                let mut x = run[0];
                for &block in &run[1..] {
                    x = v.add(x, block);
                }
                zeros = v.mul_add(x, v.zero(), zeros);
                v.store(out, x);
            }
        }
        zeros
    }
}

/// The products of four bins, summed within blocks. Each block of the first two vectors then holds
/// its share of two bins, interleaved. With one lane, the eight vectors are the bins.
#[inline(always)]
fn block_sums<V: Lanes>(v: V, rows: &Quad<V>, factors: &Quad<V>) -> [V::F; 2 * QUAD] {
    let mut x = [v.zero(); 2 * QUAD];
    for bin in 0..QUAD {
        [x[2 * bin], x[2 * bin + 1]] = (Cx::new(v, rows[bin]) * Cx::new(v, factors[bin])).row();
    }
    if V::WIDTH > 1 {
        for half in 0..2 {
            let (a, b) = (
                add_pairs(v, x[4 * half], x[4 * half + 1]),
                add_pairs(v, x[4 * half + 2], x[4 * half + 3]),
            );
            x[half] = add_pairs(v, a, b);
        }
    }
    x
}

/// In each block, the sums of the two pairs of `a`, then of `b`.
#[inline(always)]
fn add_pairs<V: Lanes>(v: V, a: V::F, b: V::F) -> V::F {
    let [even, odd] = v.unzip_blocks(a, b);
    v.add(even, odd)
}
