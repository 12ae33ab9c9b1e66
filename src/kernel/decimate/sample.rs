//! The sample types of radios, to and from vectors.

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut};
use num_complex::Complex32;

use crate::simd::{Cx, Isa, Lanes, MAX_WIDTH, dispatch, unroll};

/// The bytes of one block of a vector.
pub(super) type Piece = [u8; 16];

/// A run of samples for each lane, in fours.
pub(super) type RunsMut<'a, S> = [&'a mut [[S; 4]]; MAX_WIDTH];

/// An interleaved complex sample.
pub(crate) trait Sample: Pod {
    /// The samples in a [`Piece`].
    const PER_PIECE: usize = size_of::<Piece>() / size_of::<Self>();

    /// Loads the first `WIDTH` samples.
    fn load<V: Lanes>(v: V, samples: &[Self]) -> Cx<V>;
    /// Like [`load`](Self::load), but eight lanes are *crossed*: they get samples 0, 1, 4, 5, 2, 3,
    /// 6 and 7. That halves the shuffles of floats, and integers follow so that they round alike.
    fn load_crossed<V: Lanes>(v: V, samples: &[Self]) -> Cx<V>;
    /// Overwrites the first `WIDTH` samples.
    fn store<V: Lanes>(x: Cx<V>, samples: &mut [Self]);
    /// Sample `index` of each lane's piece, from [`gather_words`].
    fn pick<V: Lanes>(v: V, words: &[V::F; 4], index: usize) -> Cx<V>;
    /// Overwrites quad `at` of each lane's run, from four rows of one sample for every run.
    fn scatter<V: Lanes>(x: [Cx<V>; 4], runs: &mut RunsMut<Self>, at: usize);
}

impl Sample for Complex32 {
    #[inline(always)]
    fn load<V: Lanes>(v: V, samples: &[Self]) -> Cx<V> {
        Cx::load(v, samples)
    }

    #[inline(always)]
    fn load_crossed<V: Lanes>(v: V, samples: &[Self]) -> Cx<V> {
        if V::WIDTH != 8 {
            return Cx::load(v, samples);
        }
        let floats: &[f32] = cast_slice(&samples[..V::WIDTH]);
        Cx::new(v, v.unzip_blocks(v.load(floats), v.load(&floats[V::WIDTH..])))
    }

    #[inline(always)]
    fn store<V: Lanes>(x: Cx<V>, samples: &mut [Self]) {
        x.store(samples);
    }

    #[inline(always)]
    fn pick<V: Lanes>(v: V, words: &[V::F; 4], index: usize) -> Cx<V> {
        Cx::new(v, [words[2 * index], words[2 * index + 1]])
    }

    #[inline(always)]
    fn scatter<V: Lanes>([a, b, c, d]: [Cx<V>; 4], runs: &mut RunsMut<Self>, at: usize) {
        scatter_words(a.v, [a.re, a.im, b.re, b.im], runs, at, 0);
        scatter_words(a.v, [c.re, c.im, d.re, d.im], runs, at, 1);
    }
}

impl Sample for [i16; 2] {
    #[inline(always)]
    fn load<V: Lanes>(v: V, samples: &[Self]) -> Cx<V> {
        unpack_i16(v, v.load_bytes(cast_slice(&samples[..V::WIDTH])))
    }

    #[inline(always)]
    fn load_crossed<V: Lanes>(v: V, samples: &[Self]) -> Cx<V> {
        let mut pairs = [v.load_bytes(cast_slice(&samples[..V::WIDTH]))];
        if V::WIDTH == 8 {
            cast_slice_mut::<_, u64>(&mut pairs).swap(1, 2);
        }
        unpack_i16(v, pairs[0])
    }

    #[inline(always)]
    fn store<V: Lanes>(x: Cx<V>, samples: &mut [Self]) {
        cast_slice_mut(&mut samples[..V::WIDTH]).copy_from_slice(bytes_of(&pack_i16(x)));
    }

    #[inline(always)]
    fn pick<V: Lanes>(v: V, words: &[V::F; 4], index: usize) -> Cx<V> {
        unpack_i16(v, words[index])
    }

    #[inline(always)]
    fn scatter<V: Lanes>([a, b, c, d]: [Cx<V>; 4], runs: &mut RunsMut<Self>, at: usize) {
        scatter_words(a.v, [pack_i16(a), pack_i16(b), pack_i16(c), pack_i16(d)], runs, at, 0);
    }
}

/// The lane in which [`Sample::load_crossed`] puts a sample.
pub(super) fn crossed(width: usize, sample: usize) -> usize {
    if width == 8 { [0, 1, 4, 5, 2, 3, 6, 7][sample] } else { sample }
}

/// Vector i gets 32-bit word i of every lane's piece.
///
/// Loading 16 bytes at a time leaves only shuffles within blocks, which are the cheap ones.
#[inline(always)]
pub(super) fn gather_words<V: Lanes>(v: V, pieces: &[&Piece; MAX_WIDTH]) -> [V::F; 4] {
    let mut x = [v.zero(); 4];
    unroll!(LANE < V::WIDTH => {
        cast_slice_mut::<_, u8>(&mut x)[place::<V>(LANE)..][..16].copy_from_slice(pieces[LANE]);
    });
    if V::WIDTH == 1 {
        return x;
    }
    // Intel has two ports for these shuffles, and one for those of `transpose_quads`.
    let ([a, b], [c, d]) = (v.unzip_blocks(x[0], x[1]), v.unzip_blocks(x[2], x[3]));
    let ([first, third], [second, fourth]) = (v.unzip_blocks(a, c), v.unzip_blocks(b, d));
    [first, second, third, fourth]
}

/// The inverse of [`gather_words`], for the `piece`th 16 bytes of quad `at` of every run.
#[inline(always)]
fn scatter_words<V: Lanes, S: Pod>(
    v: V,
    x: [V::F; 4],
    runs: &mut RunsMut<S>,
    at: usize,
    piece: usize,
) {
    let x = v.transpose_quads(x);
    unroll!(LANE < V::WIDTH => {
        let bytes = &cast_slice::<_, u8>(&x)[place::<V>(LANE)..][..16];
        cast_slice_mut::<_, u8>(&mut runs[LANE][at])[16 * piece..][..16].copy_from_slice(bytes);
    });
}

/// Where, in the bytes of four vectors, the block lies that transposing moves to a lane.
#[inline(always)]
fn place<V: Lanes>(lane: usize) -> usize {
    lane % 4 * size_of::<V::F>() + lane / 4 * 16
}

#[inline(always)]
fn unpack_i16<V: Lanes>(v: V, pairs: V::F) -> Cx<V> {
    Cx::new(v, v.widen_i16(pairs))
}

/// Two `i16` in each lane, rounded to nearest with ties to even, and saturated.
#[inline(always)]
fn pack_i16<V: Lanes>(x: Cx<V>) -> V::F {
    let (mut packed, im) = ([round_i16(x.v, x.re)], [round_i16(x.v, x.im)]);
    for (re, im) in cast_slice_mut::<_, u32>(&mut packed).iter_mut().zip(cast_slice::<_, u32>(&im))
    {
        *re = *re & 0xffff | im << 16;
    }
    packed[0]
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

/// `out[n] = input[n]`, as far as both reach, which is at least 16 samples.
pub(super) fn convert<S: Sample, T: Sample>(isa: Isa, input: &[S], out: &mut [T]) {
    dispatch!(isa, |v| convert_with(v, input, out));
}

#[inline(always)]
fn convert_with<V: Lanes, S: Sample, T: Sample>(v: V, input: &[S], out: &mut [T]) {
    for (input, out) in input.chunks_exact(V::WIDTH).zip(out.chunks_exact_mut(V::WIDTH)) {
        T::store(S::load(v, input), out);
    }
    let last = input.len().min(out.len()) - V::WIDTH;
    T::store(S::load(v, &input[last..]), &mut out[last..]);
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
