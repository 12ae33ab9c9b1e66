//! Reading the caller's samples in place, into rows.

mod bfp;
mod sum;

use num_complex::Complex32;

pub(crate) use self::{bfp::Bfp, sum::sum};
use super::length::{Length, with_length};
use crate::simd::{Cx, Isa, Lanes, Row, dispatch, padded_floats, rows, rows_mut};

/// How one complex sample lies in memory, real part first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    F32,
    Bf16,
    I16,
    /// `i16` in the other byte order.
    I16Swapped,
    Bfp(Bfp),
}

// The encodings of whole bytes, as constants for generic code.
const F32: u8 = 0;
const BF16: u8 = 1;
const I16: u8 = 2;
const I16_SWAPPED: u8 = 3;

impl Encoding {
    /// The bytes up to the last bit of `count` samples.
    pub fn bytes(self, count: usize) -> usize {
        match self {
            Self::F32 => 8 * count,
            Self::Bf16 | Self::I16 | Self::I16Swapped => 4 * count,
            Self::Bfp(bfp) => bfp.bytes(count),
        }
    }
}

/// What to do with each row that is read.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// Overwrite the output.
    Copy,
    /// Add to the output.
    Add,
    /// Overwrite the output with the row times a factor. Denormals count as zero,
    /// and are dropped before any arithmetic, which some CPUs do slowly on them.
    Scale(f32),
}

/// Reads L samples into the padded signal `out`, and returns the energy of what was read.
/// That sum is also how NaN and infinity show.
pub(crate) fn unpack(
    isa: Isa,
    length: Length,
    encoding: Encoding,
    bytes: &[u8],
    action: Action,
    out: &mut [f32],
) -> f32 {
    let (bytes, out) =
        (&bytes[..encoding.bytes(length.get())], &mut out[..padded_floats(length.get())]);
    match encoding {
        Encoding::F32 => dispatch!(isa, |v| act::<_, F32>(v, bytes, action, out)),
        Encoding::Bf16 => dispatch!(isa, |v| act::<_, BF16>(v, bytes, action, out)),
        Encoding::I16 => dispatch!(isa, |v| act::<_, I16>(v, bytes, action, out)),
        Encoding::I16Swapped => dispatch!(isa, |v| act::<_, I16_SWAPPED>(v, bytes, action, out)),
        Encoding::Bfp(bfp) => bfp.expanded(isa, bytes, length.get(), |floats| {
            unpack(isa, length, Encoding::F32, floats, action, out)
        }),
    }
}

/// The greatest power of two that does not exceed some part of the first `count` samples: zero if
/// all are zero or denormal, and infinity if one is not finite. It does no arithmetic on them.
pub(crate) fn magnitude(isa: Isa, encoding: Encoding, bytes: &[u8], count: usize) -> f32 {
    let bytes = &bytes[..encoding.bytes(count)];
    match encoding {
        Encoding::F32 => dispatch!(isa, |v| greatest_exponent::<_, false>(v, bytes)),
        Encoding::Bf16 => dispatch!(isa, |v| greatest_exponent::<_, true>(v, bytes)),
        Encoding::Bfp(bfp) => {
            bfp.expanded(isa, bytes, count, |floats| magnitude(isa, Encoding::F32, floats, count))
        }
        // Integers cannot be extreme, so any magnitude serves unless they are all zero.
        _ => f32::from(bytes.iter().fold(0, |bits, byte| bits | byte).min(1)),
    }
}

#[inline(always)]
fn greatest_exponent<V: Lanes, const HALVES: bool>(v: V, bytes: &[u8]) -> f32 {
    let mut chunks = bytes.chunks_exact(4 * V::WIDTH);
    let mut greatest = exponent::<V, HALVES>(v, v.load_partial(chunks.remainder()));
    for chunk in &mut chunks {
        greatest = v.max(greatest, exponent::<V, HALVES>(v, v.load_bytes(chunk)));
    }
    v.greatest(greatest)
}

/// Each lane without its sign and mantissa: zero, a power of two or infinity, and never NaN.
#[inline(always)]
fn exponent<V: Lanes, const HALVES: bool>(v: V, x: V::F) -> V::F {
    let bits = v.splat(f32::INFINITY);
    if HALVES { v.max(v.and(v.widen_bf16(x)[0], bits), v.and(x, bits)) } else { v.and(x, bits) }
}

/// Writes `scale`·x(n)·weights(n), interleaved, for L interleaved samples and weights as rows.
pub(crate) fn weigh(
    isa: Isa,
    length: Length,
    input: &[Complex32],
    weights: &[f32],
    scale: f32,
    out: &mut [Complex32],
) {
    with_length!(length, L => {
        dispatch!(isa, |v| weigh_rows(v, &input[..L], weights, scale, &mut out[..L]))
    })
}

#[inline(always)]
fn weigh_rows<V: Lanes>(
    v: V,
    input: &[Complex32],
    weights: &[f32],
    scale: f32,
    out: &mut [Complex32],
) {
    let (weights, scale, whole) = (rows::<V>(weights), v.splat(scale), input.len() / V::WIDTH);
    for (row, &weight) in weights[..whole].iter().enumerate() {
        let x = Cx::load(v, &input[row * V::WIDTH..]);
        (x * Cx::new(v, weight).scale(scale)).store(&mut out[row * V::WIDTH..]);
    }
    let tail = Cx::load_partial(v, bytemuck::cast_slice(&input[whole * V::WIDTH..]));
    (tail * Cx::new(v, weights[whole]).scale(scale)).store_partial(&mut out[whole * V::WIDTH..]);
}

#[inline(always)]
fn act<V: Lanes, const ENCODING: u8>(v: V, bytes: &[u8], action: Action, out: &mut [f32]) -> f32 {
    let out = rows_mut::<V>(out);
    // Each arm inlines a loop in which the action is a constant.
    match action {
        Action::Copy => sweep::<V, ENCODING>(v, bytes, Action::Copy, out),
        Action::Add => sweep::<V, ENCODING>(v, bytes, Action::Add, out),
        Action::Scale(factor) => sweep::<V, ENCODING>(v, bytes, Action::Scale(factor), out),
    }
}

#[inline(always)]
fn sweep<V: Lanes, const ENCODING: u8>(
    v: V,
    bytes: &[u8],
    action: Action,
    out: &mut [Row<V>],
) -> f32 {
    let row_bytes = V::WIDTH * if ENCODING == F32 { 8 } else { 4 };
    let (whole, tail) = bytes.split_at(bytes.len() - bytes.len() % row_bytes);
    let (out, padding) = out.split_at_mut(whole.len() / row_bytes);
    // Four sums take turns, so that none waits for its last addition.
    let mut energy = [v.zero(); 4];
    let mut pairs = whole.chunks_exact(2 * row_bytes);
    let (out_pairs, out_odd) = out.as_chunks_mut::<2>();
    for (bytes, out) in pairs.by_ref().zip(out_pairs) {
        let (first, second) = energy.split_at_mut(2);
        put(decode::<V, ENCODING, false>(v, bytes), action, &mut out[0], first);
        put(decode::<V, ENCODING, false>(v, &bytes[row_bytes..]), action, &mut out[1], second);
    }
    if let [out] = out_odd {
        put(decode::<V, ENCODING, false>(v, pairs.remainder()), action, out, &mut energy[2..]);
    }
    put(decode::<V, ENCODING, true>(v, tail), action, &mut padding[0], &mut energy);
    if V::WIDTH < 16 && !matches!(action, Action::Add) {
        for row in &mut padding[1..] {
            *row = Cx::zero(v).row();
        }
    }
    let [a, b, c, d] = energy;
    v.sum(v.add(v.add(a, b), v.add(c, d)))
}

#[inline(always)]
fn decode<V: Lanes, const ENCODING: u8, const PARTIAL: bool>(v: V, bytes: &[u8]) -> Cx<V> {
    if ENCODING == F32 {
        return if PARTIAL {
            Cx::load_partial(v, bytes)
        } else {
            Cx::new(v, v.unzip(v.load_bytes(bytes), v.load_bytes(&bytes[4 * V::WIDTH..])))
        };
    }
    let pairs = if PARTIAL { v.load_partial(bytes) } else { v.load_bytes(bytes) };
    let parts = if ENCODING == BF16 {
        v.widen_bf16(pairs)
    } else if ENCODING == I16 {
        v.widen_i16(pairs)
    } else {
        v.widen_i16(v.swap_bytes_16(pairs))
    };
    Cx::new(v, parts)
}

#[inline(always)]
fn put<V: Lanes>(mut x: Cx<V>, action: Action, out: &mut Row<V>, energy: &mut [V::F]) {
    let v = x.v;
    if let Action::Scale(factor) = action {
        x = Cx::new(v, [flush(v, x.re), flush(v, x.im)]).scale(v.splat(factor));
    }
    energy[0] = v.mul_add(x.re, x.re, energy[0]);
    energy[1] = v.mul_add(x.im, x.im, energy[1]);
    *out = if let Action::Add = action { x + Cx::new(v, *out) } else { x }.row();
}

/// Zeroes denormals, and keeps everything else, NaN included.
#[inline(always)]
fn flush<V: Lanes>(v: V, x: V::F) -> V::F {
    v.keep_if_greater(x, exponent::<V, false>(v, x), v.zero())
}
