//! What a transform reads. Each source computes its rows as the first pass asks for them.

use crate::simd::{Cx, Lanes, Row, padded_floats, rows, unroll};

pub(super) trait Source<'a, V: Lanes> {
    /// The floats in each of the two padded signals that it reads.
    const FLOATS: usize;
    /// Rows from this one on are zero, and are never asked for.
    const ROWS: usize;

    fn new(v: V, a: &'a [f32], b: &'a [f32]) -> Self;
    fn row(&self, row: usize) -> Cx<V>;
}

/// a·conj(b), for two signals of `LEN` samples.
pub(super) struct Product<'a, V: Lanes, const LEN: usize> {
    v: V,
    a: &'a [Row<V>],
    b: &'a [Row<V>],
}

impl<'a, V: Lanes, const LEN: usize> Source<'a, V> for Product<'a, V, LEN> {
    const FLOATS: usize = padded_floats(LEN);
    const ROWS: usize = LEN.div_ceil(V::WIDTH);

    #[inline(always)]
    fn new(v: V, a: &'a [f32], b: &'a [f32]) -> Self {
        Self { v, a: &rows::<V>(a)[..Self::ROWS], b: &rows::<V>(b)[..Self::ROWS] }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Cx<V> {
        Cx::new(self.v, self.a[row]).mul_conj(Cx::new(self.v, self.b[row]))
    }
}

/// The sums of each four adjacent samples of a [`Product`].
///
/// Their transform is a quarter as long, and holds the quarter of the lags around 0.
/// A peak x quarters from there shrinks by sinc(x), and further lags fold in, weakened alike.
pub(super) struct Folded<'a, V: Lanes, const LEN: usize>(Product<'a, V, LEN>);

impl<'a, V: Lanes, const LEN: usize> Source<'a, V> for Folded<'a, V, LEN> {
    const FLOATS: usize = padded_floats(LEN);
    const ROWS: usize = LEN.div_ceil(4 * V::WIDTH);

    #[inline(always)]
    fn new(v: V, a: &'a [f32], b: &'a [f32]) -> Self {
        Self(Product::new(v, a, b))
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Cx<V> {
        let v = self.0.v;
        let (mut re, mut im) = ([v.zero(); 4], [v.zero(); 4]);
        unroll!(I < 4 => {
            if 4 * row + I < Product::<V, LEN>::ROWS {
                [re[I % 4], im[I % 4]] = self.0.row(4 * row + I).row();
            }
        });
        Cx::new(v, [v.sum_blocks(re), v.sum_blocks(im)])
    }
}
