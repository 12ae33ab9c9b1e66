//! The sample types of radios, to and from vectors.

use bytemuck::{Pod, cast_slice};
use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, dispatch};

/// An interleaved complex sample.
pub(crate) trait Sample: Pod {
    /// Loads the first `WIDTH` samples.
    fn load<V: Lanes>(v: V, samples: &[Self]) -> Cx<V>;
    /// Overwrites the first `WIDTH` samples.
    fn store<V: Lanes>(x: Cx<V>, samples: &mut [Self]);
}

impl Sample for Complex32 {
    #[inline(always)]
    fn load<V: Lanes>(v: V, samples: &[Self]) -> Cx<V> {
        Cx::load(v, samples)
    }

    #[inline(always)]
    fn store<V: Lanes>(x: Cx<V>, samples: &mut [Self]) {
        x.store(samples);
    }
}

impl Sample for [i16; 2] {
    #[inline(always)]
    fn load<V: Lanes>(v: V, samples: &[Self]) -> Cx<V> {
        Cx::new(v, v.widen_i16(v.load_bytes(cast_slice(&samples[..V::WIDTH]))))
    }

    /// Rounds to nearest, with ties to even, and saturates.
    #[inline(always)]
    fn store<V: Lanes>(x: Cx<V>, samples: &mut [Self]) {
        let (re, im) = ([round_i16(x.v, x.re)], [round_i16(x.v, x.im)]);
        let (re, im): (&[u32], &[u32]) = (cast_slice(&re), cast_slice(&im));
        for (lane, sample) in samples[..V::WIDTH].iter_mut().enumerate() {
            *sample = bytemuck::cast(re[lane] & 0xffff | im[lane] << 16);
        }
    }
}

/// Leaves the nearest `i16` in the low bits of each lane.
#[inline(always)]
fn round_i16<V: Lanes>(v: V, x: V::F) -> V::F {
    let negated = v.max(v.sub(v.zero(), v.max(x, v.splat(-32768.0))), v.splat(-32767.0));
    // Around 1.5·2²³, the last bit of a float counts ones.
    v.sub(v.splat(12_582_912.0), negated)
}

/// The starts of vectors that cover `len` values, at least `WIDTH`. The last two may overlap.
#[inline(always)]
pub(super) fn covering<V: Lanes>(len: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(V::WIDTH)).map(move |vector| (vector * V::WIDTH).min(len - V::WIDTH))
}

/// `out[n] = input[n]`, for at least 16 samples.
pub(super) fn convert<S: Sample, T: Sample>(isa: Isa, input: &[S], out: &mut [T]) {
    dispatch!(isa, |v| convert_with(v, input, out));
}

#[inline(always)]
fn convert_with<V: Lanes, S: Sample, T: Sample>(v: V, input: &[S], out: &mut [T]) {
    for at in covering::<V>(input.len()) {
        T::store(S::load(v, &input[at..]), &mut out[at..]);
    }
}

/// Whether both parts of at least 16 samples are all smaller than `limit`. NaN is not.
pub(crate) fn is_bounded(isa: Isa, samples: &[Complex32], limit: f32) -> bool {
    dispatch!(isa, |v| is_bounded_with(v, cast_slice(samples), limit))
}

#[inline(always)]
fn is_bounded_with<V: Lanes>(v: V, floats: &[f32], limit: f32) -> bool {
    let mut smaller = u32::MAX;
    for at in covering::<V>(floats.len()) {
        smaller &= v.greater(v.splat(limit), v.abs(v.load(&floats[at..])));
    }
    smaller.count_ones() as usize == V::WIDTH
}
