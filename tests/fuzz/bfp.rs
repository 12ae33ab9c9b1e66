//! Block floating point gives the report that cf32 of the same values gives, to the bit.

use arbitrary::{Result, Unstructured};
use nrprach::{Complex32, Detector, DetectorOptions, ErrorKind, SampleFormat, Samples};
use rand::RngExt;

use super::{draw, encode::encode_symbol};

/// Part `i` (I0, Q0, I1, ...) of a symbol by the definition, and the byte after its last.
pub fn part(symbol: &[u8], width: usize, i: usize) -> (f32, usize) {
    let prb = i / 24 * (1 + 3 * width);
    let first = 8 * (prb + 1) + i % 24 * width;
    let bit = |n: usize| i32::from(symbol[n / 8] >> (7 - n % 8) & 1);
    let mantissa = (first + 1..first + width).fold(-bit(first), |sum, n| 2 * sum + bit(n));
    ((mantissa << (symbol[prb] & 15)) as f32, (first + width).div_ceil(8))
}

pub fn run(data: &[u8]) -> Result<()> {
    let u = &mut Unstructured::new(data);
    let (cell, width, ports) = (draw::cell(u)?, u.int_in_range(8..=16)?, u.int_in_range(1..=2)?);
    let (length, format) = (cell.length(), SampleFormat::Bfp { width: width as u32 });
    let repetitions = u.int_in_range(1..=cell.format().repetitions().min(3))?;
    let most = if draw::rarely(u)? { 3300 } else { 24 };
    let first = u.int_in_range(0..=most)?;
    let mut options = DetectorOptions::default();
    (options.backend, options.work_limit) = (draw::backend(u)?, 0.0);
    // One preamble is quick to search, and the powers depend on every value anyway.
    (options.first_preamble, options.preamble_count) = (u.int_in_range(0..=63)?, Some(1));

    // Each symbol is an allocation that ends with its last subcarrier.
    let (mut symbols, mut values, mut random) = (Vec::new(), Vec::new(), draw::random(u)?);
    let level = 2f32.powi(u.int_in_range(0..=20)?);
    for sequence in draw::occasion(u, &cell, ports, repetitions)?.chunks(length) {
        let guard = std::iter::repeat_n(Complex32::new(1e9, -1e9), first);
        let scaled = sequence.iter().map(|value| value * level);
        let mut symbol = encode_symbol(&Vec::from_iter(guard.chain(scaled)), format);
        match u.int_in_range(0..=3)? {
            0 => {}
            1 => random.fill(&mut symbol[..]),
            2 => symbol.fill(u.arbitrary()?),
            _ => {
                let start = u.choose_index(symbol.len())?;
                symbol[start..]
                    .iter_mut()
                    .zip(u.arbitrary::<&[u8]>()?)
                    .for_each(|(to, &b)| *to = b);
            }
        }
        let value = |i| part(&symbol, width, i).0;
        values.push(Vec::from_iter((2 * first..2 * (first + length)).map(value)));
        symbols.push(symbol[..part(&symbol, width, 2 * (first + length) - 1).1].to_vec());
    }

    let mut detector = Detector::new(&cell, &options).unwrap();
    let mut detect = |samples: Samples| detector.detect(&samples).cloned().map_err(|e| e.kind());
    let lost: u8 = if u.arbitrary()? { u.arbitrary()? } else { 0 };
    let at = |port: usize, repetition: usize| -> Option<usize> {
        Some(port * repetitions + repetition).filter(|i| lost >> i & 1 == 0)
    };
    let plain = |p, r| Some(bytemuck::cast_slice(&values[at(p, r)?][..]));
    let expected = detect(Samples::from_symbols(&plain, SampleFormat::Cf32, ports, repetitions));
    let is_all_lost = lost.trailing_ones() as usize >= symbols.len();
    assert_eq!(expected.is_err(), is_all_lost);

    for short in [0, 1] {
        let expected =
            if short == 0 || is_all_lost { &expected } else { &Err(ErrorKind::BufferSize) };
        let symbol = |p, r| Some(&symbols[at(p, r)?][..symbols[0].len() - short]);
        let table = Samples::from_symbols(&symbol, format, ports, repetitions);
        assert_eq!(&detect(table.first_subcarrier(first)), expected);
        if lost == 0 {
            let gap = vec![0xff; u.int_in_range(0..=70)?];
            let bytes = symbols.join(&gap[..]);
            let buffer =
                Samples::from_bytes(&bytes[..bytes.len() - short], format, ports, repetitions)
                    .repetition_stride_bytes(symbols[0].len() + gap.len());
            assert_eq!(&detect(buffer.first_subcarrier(first)), expected);
        }
    }
    Ok(())
}
