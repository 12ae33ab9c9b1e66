//! The transform, with one signal in each octet of a vector.
//!
//! ```text
//! 1  product, DFT over the legs                gives the point modulo 8
//! 2  twiddle, DFT over the columns, twiddle    gives it modulo 8A
//! 3  transpose, DFT over the lanes             gives it modulo 64A
//! 4  twiddle, DFT over the phases, power       gives the point
//! ```
//!
//! Folding sums the phases first, and so has no pass 4.

use std::hint::black_box;

use bytemuck::cast_slice_mut;

use super::{
    butterfly::{Fx, Row, Square, dft3, dft4, dft8, dft8_of_lanes},
    shape::Shape,
    twiddles::{Turns, Twiddles},
};
use crate::simd::{FixedLanes, Octet, unroll};

/// One factor of the product fills each octet with another signal. The other is one signal,
/// which a load repeats; it lies beside a second one if vectors have several octets.
pub(super) struct Factors<'a, V: FixedLanes> {
    wide: &'a [Row<V>],
    narrow: &'a [Octet],
}

impl<'a, V: FixedLanes> Factors<'a, V> {
    /// The signals that `narrow` holds.
    pub const PAIR: usize = if V::OCTETS > 1 { 2 } else { 1 };

    /// `place` says which of them.
    #[inline(always)]
    pub fn new(shape: Shape, wide: &'a [Row<V>], narrow: &'a [Octet], place: usize) -> Self {
        let narrow = &narrow[place..][..(2 * shape.rows() - 1) * Self::PAIR + 1];
        Self { wide: &wide[..shape.rows()], narrow }
    }

    #[inline(always)]
    fn narrow(&self, v: V, row: usize, part: usize) -> Fx<V> {
        let (re, im) =
            (&self.narrow[2 * row * Self::PAIR], &self.narrow[(2 * row + 1) * Self::PAIR]);
        Fx::new(v, [v.repeat(re, part), v.repeat(im, part)])
    }
}

/// The twiddles and the scratch of one transform, cut to size once for all roots and ports.
pub(super) struct Passes<'a, V: FixedLanes, const L: usize> {
    v: V,
    of_columns: &'a [Turns],
    of_lanes: &'a [Turns],
    work: &'a mut [Square<V>],
}

impl<'a, V: FixedLanes, const L: usize> Passes<'a, V, L> {
    const SHAPE: Shape = Shape::new(L);

    #[inline(always)]
    pub fn new(v: V, twiddles: &'a Twiddles, is_folded: bool, work: &'a mut [f32]) -> Self {
        let Shape { phases, columns, .. } = Self::SHAPE;
        let of_lanes = if is_folded {
            &twiddles.folded_lanes[..columns]
        } else {
            &twiddles.lanes[..phases * columns]
        };
        let work = &mut cast_slice_mut(work)[..Self::SHAPE.squares()];
        Self { v, of_columns: &twiddles.columns[..columns], of_lanes, work }
    }

    /// Adds the power of the product on the whole grid, or that with `wide` conjugated.
    #[inline(always)]
    pub fn whole(&mut self, factors: &Factors<'_, V>, conjugate: bool, power: &mut [V::I]) {
        let (v, Shape { phases, columns, .. }) = (self.v, Self::SHAPE);
        let (work, spare) = self.work.split_at_mut(phases * columns);
        if conjugate {
            multiply::<V, L, true>(v, factors, self.of_lanes, work);
        } else {
            multiply::<V, L, false>(v, factors, self.of_lanes, work);
        }
        over_columns::<V, L>(v, self.of_columns, self.of_lanes, work);
        for square in 0..columns {
            if const { Self::SHAPE.phases == 3 } {
                finish_three_phases::<V, L>(v, square, work, spare, power);
            } else {
                finish_four_phases(v, square, self.of_columns, work, spare, power);
            }
        }
    }

    /// Adds the power of the folded product. With two `sides`, that with `wide` conjugated follows.
    #[inline(always)]
    pub fn folded(&mut self, factors: &Factors<'_, V>, sides: usize, power: &mut [V::I]) {
        let (v, Shape { columns, legs, .. }) = (self.v, Self::SHAPE);
        let (sums, work) = self.work[..3 * columns].split_at_mut(2 * columns);
        for column in 0..columns {
            #[expect(clippy::needless_range_loop, reason = "it indexes the rows of two squares")]
            for leg in 0..legs {
                for part in 0..V::PARTS {
                    // A signal and its conjugate share the four real products.
                    let (mut by_re, mut by_im) = (Fx::zero(v), Fx::zero(v));
                    unroll!(PHASE < Self::SHAPE.phases => {
                        let row = (PHASE * columns + column) * legs + leg;
                        let wide = Fx::read(v, &factors.wide[row], part);
                        let narrow = factors.narrow(v, row, part);
                        by_re = by_re + narrow.scale(wide.re);
                        by_im = by_im + narrow.scale(wide.im);
                    });
                    by_re.add_j(by_im).write(&mut sums[column][leg], part);
                    by_re.sub_j(by_im).write(&mut sums[columns + column][leg], part);
                }
            }
        }
        for side in 0..sides.min(2) {
            let power = &mut power[8 * side * columns..][..8 * columns];
            for column in 0..columns {
                for part in 0..V::PARTS {
                    over_legs::<V, L>(
                        v,
                        (&self.of_lanes[column], &mut work[column], part),
                        #[inline(always)]
                        |leg| Fx::read(v, &sums[side * columns + column][leg], part),
                    );
                }
            }
            over_columns::<V, L>(v, self.of_columns, self.of_lanes, work);
            end_pass();
            for (square, rows) in work.iter().enumerate() {
                for part in 0..V::PARTS {
                    dft8_of_lanes(
                        v,
                        rows,
                        (0, part),
                        #[inline(always)]
                        |k, x| add_power(x, &mut power[k * columns + square], part),
                    );
                }
            }
        }
    }
}

/// Makes values pass through memory. LLVM would keep them live, and then spill twice as many.
#[inline(always)]
fn end_pass() {
    black_box(());
}

#[inline(always)]
fn add_power<V: FixedLanes>(x: Fx<V>, sum: &mut V::I, part: usize) {
    let v = x.v;
    v.write(sum, part, v.saturating_add_i16(x.power(), v.read(sum, part)));
}

/// Pass 1 of the whole grid.
#[inline(always)]
fn multiply<V: FixedLanes, const L: usize, const CONJUGATE: bool>(
    v: V,
    factors: &Factors<'_, V>,
    of_lanes: &[Turns],
    work: &mut [Square<V>],
) {
    for square in 0..work.len() {
        for part in 0..V::PARTS {
            over_legs::<V, L>(
                v,
                (&of_lanes[square], &mut work[square], part),
                #[inline(always)]
                |leg| {
                    let row = square * const { Shape::new(L).legs } + leg;
                    let Fx { re, im, .. } = Fx::read(v, &factors.wide[row], part);
                    // Exchanging the parts gives j times the conjugate, at no cost.
                    let wide = if CONJUGATE { [im, re] } else { [re, im] };
                    Fx::new(v, wide) * factors.narrow(v, row, part)
                },
            );
        }
    }
}

/// Pass 1 of one column. A single column takes the last twiddles of pass 2 at once.
#[inline(always)]
fn over_legs<V: FixedLanes, const L: usize>(
    v: V,
    (of_lanes, out, part): (&Turns, &mut Square<V>, usize),
    leg: impl Fn(usize) -> Fx<V>,
) {
    let legs = const { Shape::new(L).legs };
    dft8(
        #[inline(always)]
        |index| if index < legs { leg(index) } else { Fx::zero(v) },
        #[inline(always)]
        |k, mut x| {
            if const { Shape::new(L).columns == 1 } {
                let twiddle = Fx::repeat(v, &of_lanes[k], part);
                x = if k == 0 { x.scale(twiddle.re) } else { x * twiddle };
            }
            x.write(&mut out[k], part);
        },
    );
}

/// Pass 2 of each phase in `work`. The phases share the twiddles of the columns.
#[inline(always)]
fn over_columns<V: FixedLanes, const L: usize>(
    v: V,
    of_columns: &[Turns],
    of_lanes: &[Turns],
    work: &mut [Square<V>],
) {
    let columns = const { Shape::new(L).columns };
    if const { Shape::new(L).columns == 1 } {
        return;
    }
    each_row(
        #[inline(always)]
        |i, has_twiddles| {
            for phase in 0..work.len() / columns {
                let squares = &mut work[phase * columns..][..columns];
                let of_lanes = &of_lanes[phase * columns..][..columns];
                for part in 0..V::PARTS {
                    let of_columns = has_twiddles.then_some(of_columns);
                    row_over_columns::<V, L>(v, of_columns, of_lanes, squares, [i, part]);
                }
            }
        },
    );
}

#[inline(always)]
fn row_over_columns<V: FixedLanes, const L: usize>(
    v: V,
    of_columns: Option<&[Turns]>,
    of_lanes: &[Turns],
    squares: &mut [Square<V>],
    [i, part]: [usize; 2],
) {
    let mut x = [Fx::zero(v); 8];
    unroll!(K < Shape::new(L).columns => { x[K % 8] = turned(v, squares, of_columns, [K, i, part]); });
    if const { Shape::new(L).columns == 4 } {
        [x[0], x[1], x[2], x[3]] = dft4([x[0], x[1], x[2], x[3]]);
    } else {
        let legs = x;
        dft8(
            #[inline(always)]
            |leg| legs[leg],
            #[inline(always)]
            |k, y| x[k] = y,
        );
    }
    unroll!(K < Shape::new(L).columns => {
        (x[K % 8] * Fx::repeat(v, &of_lanes[K][i], part)).write(&mut squares[K][i], part);
    });
}

/// Visits the rows of a square. Row 0 is compiled by itself, since its twiddles are 1.
#[inline(always)]
fn each_row(mut visit: impl FnMut(usize, bool)) {
    visit(0, false);
    for i in 1..8 {
        visit(i, true);
    }
}

/// Row `i` of square `k`, times its twiddle. Those of square 0 are 1.
#[inline(always)]
fn turned<V: FixedLanes>(
    v: V,
    squares: &[Square<V>],
    twiddles: Option<&[Turns]>,
    [k, i, part]: [usize; 3],
) -> Fx<V> {
    let x = Fx::read(v, &squares[k][i], part);
    match twiddles {
        Some(twiddles) if k > 0 => x * Fx::repeat(v, &twiddles[k][i], part),
        _ => x,
    }
}

/// Pass 3 of one square.
#[inline(always)]
fn over_lanes<V: FixedLanes>(v: V, square: &Square<V>, first: usize, out: &mut Square<V>) {
    for part in 0..V::PARTS {
        dft8_of_lanes(
            v,
            square,
            (first, part),
            #[inline(always)]
            |k, x| x.write(&mut out[k], part),
        );
    }
}

/// Passes 3 and 4. Since 8 and 3 are coprime, reordering replaces the twiddles between them.
#[inline(always)]
fn finish_three_phases<V: FixedLanes, const L: usize>(
    v: V,
    square: usize,
    work: &[Square<V>],
    spare: &mut [Square<V>],
    power: &mut [V::I],
) {
    let columns = const { Shape::new(L).columns };
    unroll!(PHASE < 3 => {
        end_pass();
        over_lanes(v, &work[PHASE * columns + square], 5 * PHASE, &mut spare[PHASE]);
    });
    end_pass();
    unroll!(I < 8 => {
        for part in 0..V::PARTS {
            let [a, b, c] = [&spare[0][I % 8], &spare[2][I % 8], &spare[1][I % 8]];
            let x = dft3([Fx::read(v, a, part), Fx::read(v, b, part), Fx::read(v, c, part)]);
            add_power(x[0], &mut power[9 * I % 24 * columns + square], part);
            add_power(x[1], &mut power[(9 * I + 16) % 24 * columns + square], part);
            add_power(x[2], &mut power[(9 * I + 8) % 24 * columns + square], part);
        }
    });
}

/// Passes 3 and 4 with four phases and four columns, whose twiddles are the same.
#[inline(always)]
fn finish_four_phases<V: FixedLanes>(
    v: V,
    square: usize,
    twiddles: &[Turns],
    work: &[Square<V>],
    spare: &mut [Square<V>],
    power: &mut [V::I],
) {
    for phase in 0..4 {
        over_lanes(v, &work[4 * phase + square], 0, &mut spare[phase]);
    }
    each_row(
        #[inline(always)]
        |i, has_twiddles| {
            for part in 0..V::PARTS {
                let mut x = [Fx::zero(v); 4];
                unroll!(K < 4 => {
                    x[K % 4] = turned(v, spare, has_twiddles.then_some(twiddles), [K, i, part]);
                });
                x = dft4(x);
                unroll!(K < 4 => { add_power(x[K % 4], &mut power[4 * (8 * K + i) + square], part); });
            }
        },
    );
}
