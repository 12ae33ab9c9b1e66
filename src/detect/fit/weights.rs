//! Arithmetic on all of a signal's weights at once. Orders differ from fit to fit, so masks are
//! quicker than loops that end at the order.

use bytemuck::{cast_mut, cast_ref};

use crate::kernel::taper::{MAX_ORDER, Weights};

const PARTS: usize = 2 * MAX_ORDER;

/// The real and imaginary parts of weights.
pub(super) type Parts = [f32; PARTS];

pub(super) fn parts(weights: &Weights) -> &Parts {
    cast_ref(weights)
}

pub(super) fn parts_mut(weights: &mut Weights) -> &mut Parts {
    cast_mut(weights)
}

#[inline(always)]
fn masked(parts: &Parts, order: usize, flip: u32) -> Parts {
    static MASKS: [[u32; PARTS]; 2] = [[u32::MAX; PARTS], [0; PARTS]];
    let mask = &MASKS.as_flattened()[PARTS - 2 * order..][..PARTS];
    let mut kept = *parts;
    for part in 0..PARTS {
        kept[part] = f32::from_bits(kept[part].to_bits() & (mask[part] ^ flip));
    }
    kept
}

/// The weights before `order`, with zeros after.
#[inline(always)]
pub(super) fn first(parts: &Parts, order: usize) -> Parts {
    masked(parts, order, 0)
}

/// The weights from `order` on, with zeros before.
#[inline(always)]
pub(super) fn from(parts: &Parts, order: usize) -> Parts {
    masked(parts, order, u32::MAX)
}

#[inline(always)]
pub(super) fn energy(parts: &Parts) -> f32 {
    let mut sums = [0.0; 4];
    for four in parts.as_chunks::<4>().0 {
        (0..4).for_each(|lane| sums[lane] += four[lane] * four[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
