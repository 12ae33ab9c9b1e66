//! What a transform reads. Its rows are computed as the first pass asks for them.

use crate::simd::{Cx, Lanes, Row, rows};

/// a·conj(b), for two signals of `LEN` samples.
pub(super) struct Product<'a, V: Lanes, const LEN: usize> {
    v: V,
    a: &'a [Row<V>],
    b: &'a [Row<V>],
}

impl<'a, V: Lanes, const LEN: usize> Product<'a, V, LEN> {
    /// Rows from this one on are zero, and are never asked for.
    pub const ROWS: usize = LEN.div_ceil(V::WIDTH);

    #[inline(always)]
    pub fn new(v: V, a: &'a [f32], b: &'a [f32]) -> Self {
        Self { v, a: &rows::<V>(a)[..Self::ROWS], b: &rows::<V>(b)[..Self::ROWS] }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Cx<V> {
        Cx::new(self.v, self.a[row]).mul_conj(Cx::new(self.v, self.b[row]))
    }
}
