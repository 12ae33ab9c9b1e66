//! From padded rows of floats to the transform's layout.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{
    butterfly::{Fx, Row},
    shape::Shape,
};
use crate::simd::{Cx, FixedLanes, Isa, MAX_WIDTH, Octet, dispatch, rows, vectors_mut};

/// The floats that one signal takes between [`round`] and [`arrange`], with room to read ahead.
pub(super) const fn staged_floats(shape: Shape) -> usize {
    8 * shape.rows() + 16
}

/// Stages `signal`, times `ramp` if there is one, as pairs of integers. Each part has its own scale.
pub(super) fn round(
    isa: Isa,
    signal: &[f32],
    ramp: Option<&[f32]>,
    scales: [f32; 2],
    staged: &mut [f32],
) {
    dispatch!(isa, |v| round_rows(v, signal, ramp, scales, staged))
}

#[inline(always)]
fn round_rows<V: FixedLanes>(
    v: V,
    signal: &[f32],
    ramp: Option<&[f32]>,
    scales: [f32; 2],
    staged: &mut [f32],
) {
    let (signal, re, im) = (rows::<V>(signal), v.splat(scales[0]), v.splat(scales[1]));
    let (pairs, padding) = vectors_mut::<V>(staged).split_at_mut(signal.len());
    if let Some(ramp) = ramp {
        for ((pairs, &x), &ramp) in pairs.iter_mut().zip(signal).zip(rows::<V>(ramp)) {
            let x = Cx::new(v, x) * Cx::new(v, ramp);
            *pairs = v.narrow_i16(v.mul(x.re, re), v.mul(x.im, im));
        }
    } else {
        // Signals are padded to whole groups, and one row is too little work for a turn.
        let group = MAX_WIDTH / V::WIDTH;
        for (pairs, signal) in pairs.chunks_exact_mut(group).zip(signal.chunks_exact(group)) {
            for row in 0..group {
                pairs[row] = v.narrow_i16(v.mul(signal[row][0], re), v.mul(signal[row][1], im));
            }
        }
    }
    padding.fill(v.zero());
}

/// Sorts as many staged signals as a vector has octets into rows, by phase, column and leg.
pub(super) fn arrange<const L: usize>(isa: Isa, staged: &[f32], out: &mut [f32]) {
    dispatch!(isa, |v| arrange_rows::<_, L>(v, staged, out))
}

#[inline(always)]
fn arrange_rows<V: FixedLanes, const L: usize>(v: V, staged: &[f32], out: &mut [f32]) {
    let shape @ Shape { phases, columns, legs, .. } = const { Shape::new(L) };
    let staged = &staged[..V::OCTETS * staged_floats(shape)];
    let out = &mut cast_slice_mut::<_, Row<V>>(out)[..shape.rows()];
    for leg in 0..legs {
        for column in 0..columns {
            // An octet holds the parts of four samples, so a transpose separates both
            // the parts and the phases.
            let mut x = [V::I::zeroed(); 8];
            for lane in 0..8 {
                let first = phases * (lane + 8 * (column + columns * leg));
                let octets = cast_slice_mut::<_, Octet>(&mut x[lane..=lane]);
                for signal in 0..V::OCTETS {
                    let samples = &staged[signal * staged_floats(shape) + first..][..4];
                    octets[signal] = cast_slice(samples)[0];
                }
            }
            let [a, b, c, d, e, f, g, h] = &x;
            for part in 0..V::PARTS {
                let x = v.transpose_i16([a, b, c, d, e, f, g, h], part);
                for phase in 0..phases {
                    let row = &mut out[(phase * columns + column) * legs + leg];
                    Fx::new(v, [x[2 * phase], x[2 * phase + 1]]).write(row, part);
                }
            }
        }
    }
}
