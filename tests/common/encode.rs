//! Writes samples in each format that the detector reads.

use nrprach::{Complex32, SampleFormat};

/// Packed symbols of `length` subcarriers. Unit power becomes an RMS value of 1024, which
/// suits the integer formats.
pub fn encode(samples: &[Complex32], length: usize, format: SampleFormat) -> Vec<u8> {
    let scaled: Vec<_> = samples.iter().map(|sample| sample * 1024.0).collect();
    scaled.chunks(length).flat_map(|symbol| encode_symbol(symbol, format)).collect()
}

/// One symbol, with each value rounded to the format and saturated.
pub fn encode_symbol(symbol: &[Complex32], format: SampleFormat) -> Vec<u8> {
    let parts: &[f32] = bytemuck::cast_slice(symbol);
    let halves = |half: fn(f32) -> [u8; 2]| parts.iter().copied().flat_map(half).collect();
    match format {
        SampleFormat::Cf32 => bytemuck::cast_slice(parts).to_vec(),
        SampleFormat::Cbf16 => {
            halves(|x| ((x.to_bits().saturating_add(0x8000) >> 16) as u16).to_ne_bytes())
        }
        SampleFormat::Ci16Le => halves(|x| (x.round() as i16).to_le_bytes()),
        SampleFormat::Ci16Be => halves(|x| (x.round() as i16).to_be_bytes()),
        SampleFormat::Bfp { width } => {
            parts.chunks(24).flat_map(|prb| compress(prb, width)).collect()
        }
        _ => panic!("{format:?} has no encoder"),
    }
}

/// One whole PRB, with the least exponent that holds its values.
fn compress(parts: &[f32], width: u32) -> Vec<u8> {
    let limit = 1 << (width - 1);
    let mantissa = |x: f32, exponent: u8| (x / f32::from(1u16 << exponent)).round() as i32;
    let fits = |&e: &u8| parts.iter().all(|&x| (-limit..limit).contains(&mantissa(x, e)));
    let exponent = (0..15).find(fits).unwrap_or(15);
    let (mut bytes, mut bits, mut pending) = (vec![exponent], 0u32, 0);
    for i in 0..24 {
        let value = parts.get(i).map_or(0, |&x| mantissa(x, exponent).clamp(-limit, limit - 1));
        bits = bits << width | (value & (2 * limit - 1)) as u32;
        pending += width;
        while pending >= 8 {
            pending -= 8;
            bytes.push((bits >> pending) as u8);
        }
    }
    bytes
}
