//! Summing the repetitions of a port while they are read.

use super::{Action, BF16, Encoding, F32, I16, I16_SWAPPED, decode, unpack};
use crate::{
    kernel::length::Length,
    simd::{Cx, Isa, Lanes, Row, dispatch, padded_floats, rows_mut, unroll},
};

/// The symbols that are read side by side.
const GROUP: usize = 4;

/// Sums symbols of L samples into the padded signal `out`, and writes the energy of each.
pub(crate) fn sum(
    isa: Isa,
    length: Length,
    encoding: Encoding,
    symbols: &[&[u8]],
    out: &mut [f32],
    energies: &mut [f32],
) {
    let ((groups, rest), out) =
        (symbols.as_chunks::<GROUP>(), &mut out[..padded_floats(length.get())]);
    let (bytes, (grouped, single)) =
        (encoding.bytes(length.get()), energies.split_at_mut(GROUP * groups.len()));
    if !groups.is_empty() {
        out.fill(0.0);
    }
    for (group, energies) in groups.iter().zip(grouped.as_chunks_mut::<GROUP>().0) {
        *energies = match encoding {
            Encoding::F32 => dispatch!(isa, |v| add::<_, F32, GROUP>(v, group, bytes, out)),
            Encoding::Bf16 => dispatch!(isa, |v| add::<_, BF16, GROUP>(v, group, bytes, out)),
            Encoding::I16 => dispatch!(isa, |v| add::<_, I16, GROUP>(v, group, bytes, out)),
            Encoding::I16Swapped => {
                dispatch!(isa, |v| add::<_, I16_SWAPPED, GROUP>(v, group, bytes, out))
            }
            Encoding::Bfp(bfp) => group.map(|symbol| {
                bfp.expanded(isa, &symbol[..bytes], length.get(), |floats| {
                    dispatch!(isa, |v| add::<_, F32, 1>(v, &[floats], 8 * length.get(), out))[0]
                })
            }),
        };
    }
    if !groups.is_empty() && matches!(encoding, Encoding::F32 | Encoding::Bfp(_)) {
        dispatch!(isa, |v| unzip(v, out));
    }
    for (number, (symbol, energy)) in rest.iter().zip(single).enumerate() {
        let action = if groups.is_empty() && number == 0 { Action::Copy } else { Action::Add };
        *energy = unpack(isa, length, encoding, symbol, action, out);
    }
}

/// Adds `N` symbols of some `bytes` to `out`, and returns their energies first. Floats stay
/// interleaved, which saves most shuffles. Every encoding rounds alike.
#[inline(always)]
fn add<V: Lanes, const ENCODING: u8, const N: usize>(
    v: V,
    group: &[&[u8]; N],
    bytes: usize,
    out: &mut [f32],
) -> [f32; GROUP] {
    let row_bytes = V::WIDTH * if ENCODING == F32 { 8 } else { 4 };
    let (whole, last) = rows_mut::<V>(out).split_at_mut(bytes / row_bytes);
    let (mut symbols, mut squares) = (*group, [Cx::zero(v); N]);
    unroll!(S < N => { symbols[S] = &group[S][..bytes]; });
    for out in whole {
        add_row::<V, ENCODING, N, false>(v, &symbols, &mut squares, out);
        unroll!(S < N => { symbols[S] = &symbols[S][row_bytes..]; });
    }
    add_row::<V, ENCODING, N, true>(v, &symbols, &mut squares, &mut last[0]);
    let mut energies = [v.zero(); GROUP];
    for (energy, &Cx { re, im, .. }) in energies.iter_mut().zip(&squares) {
        let [re, im] = if ENCODING == F32 { v.unzip(re, im) } else { [re, im] };
        *energy = v.add(re, im);
    }
    v.sums(energies)
}

#[inline(always)]
fn add_row<V: Lanes, const ENCODING: u8, const N: usize, const PARTIAL: bool>(
    v: V,
    symbols: &[&[u8]; N],
    squares: &mut [Cx<V>; N],
    out: &mut Row<V>,
) {
    let mut sum = Cx::new(v, *out);
    unroll!(S < N => {
        let (bytes, Cx { re, im, .. }) = (symbols[S], squares[S]);
        let x = if ENCODING != F32 {
            decode::<V, ENCODING, PARTIAL>(v, bytes)
        } else if PARTIAL {
            let (a, b) = bytes.split_at(bytes.len().min(4 * V::WIDTH));
            Cx::new(v, [v.load_partial(a), v.load_partial(b)])
        } else {
            Cx::new(v, [v.load_bytes(bytes), v.load_bytes(&bytes[4 * V::WIDTH..])])
        };
        squares[S] = Cx::new(v, [v.mul_add(x.re, x.re, re), v.mul_add(x.im, x.im, im)]);
        sum = sum + x;
    });
    *out = sum.row();
}

#[inline(always)]
fn unzip<V: Lanes>(v: V, signal: &mut [f32]) {
    for row in rows_mut::<V>(signal) {
        *row = v.unzip(row[0], row[1]);
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;

    use super::*;
    use crate::simd::{Aligned, Backend};

    #[test]
    fn any_number_of_symbols_gives_their_sum_and_each_ones_energy() {
        // Bfloat16 holds these exactly.
        let part = |symbol: usize, n: usize| ((n * n + 31 * symbol) % 201) as i16 - 100;
        let encode = |encoding, x: i16| match encoding {
            Encoding::F32 => f32::from(x).to_ne_bytes().to_vec(),
            Encoding::Bf16 => ((f32::from(x).to_bits() >> 16) as u16).to_ne_bytes().to_vec(),
            Encoding::I16 => x.to_ne_bytes().to_vec(),
            _ => x.swap_bytes().to_ne_bytes().to_vec(),
        };
        let encodings = [Encoding::F32, Encoding::Bf16, Encoding::I16, Encoding::I16Swapped];
        for (length, encoding) in Length::ALL.into_iter().flat_map(|l| encodings.map(|e| (l, e))) {
            let parts = |symbol| (0..2 * length.get()).map(move |n| part(symbol, n));
            let bytes = |symbol| parts(symbol).flat_map(|x| encode(encoding, x)).collect();
            let all: Vec<Vec<u8>> = (0..12).map(bytes).collect();
            let all: Vec<&[u8]> = all.iter().map(Vec::as_slice).collect();
            for (backend, count) in Backend::available().flat_map(|b| [1, 4, 6, 12].map(|n| (b, n)))
            {
                let (isa, mut energies) = (Isa::new(backend).unwrap(), [0.0; 12]);
                let mut out = Aligned::zeroed(padded_floats(length.get()));
                out.fill(f32::NAN);
                sum(isa, length, encoding, &all[..count], &mut out, &mut energies);
                for k in 0..out.len() / 2 {
                    let of = |n| {
                        (0..count)
                            .map(|s| f32::from(part(s, n) * i16::from(k < length.get())))
                            .sum()
                    };
                    let expected = Complex32::new(of(2 * k), of(2 * k + 1));
                    assert_eq!(Aligned::sample(&out, isa.width(), k), expected, "{backend}, {k}");
                }
                for (symbol, energy) in energies[..count].iter().enumerate() {
                    let expected: f64 = parts(symbol).map(|x| f64::from(x).powi(2)).sum();
                    assert!((f64::from(*energy) / expected - 1.0).abs() < 1e-5);
                }
            }
        }
    }
}
