//! Every format and layout gives the report that packed cf32 of the same values gives, to the bit.

use nrprach::{
    Backend, Cell, Complex32, Format, SampleFormat,
    sim::{Scene, User},
};
use proptest::{prelude::*, sample::select};

use super::{
    common::seeded,
    encode::encode_symbol,
    formats,
    guarded::{EDGES, Guarded},
    input::{Input, Place},
    simulate,
};
use crate::fuzz::bfp;

/// Part `i` (I0, Q0, I1, ...) of a symbol by the format's definition, and the byte after its last.
fn part(symbol: &[u8], format: SampleFormat, i: usize) -> (f32, usize) {
    let half = || [symbol[2 * i], symbol[2 * i + 1]];
    let value = match format {
        SampleFormat::Cf32 => {
            return (bytemuck::pod_read_unaligned(&symbol[4 * i..][..4]), 4 * i + 4);
        }
        SampleFormat::Cbf16 => f32::from_bits(u32::from(u16::from_ne_bytes(half())) << 16),
        SampleFormat::Ci16Le => i16::from_le_bytes(half()).into(),
        SampleFormat::Ci16Be => i16::from_be_bytes(half()).into(),
        SampleFormat::Bfp { width } => return bfp::part(symbol, width as usize, i),
        _ => unreachable!(),
    };
    (value, 2 * i + 2)
}

/// Symbols that end with their last subcarrier's bytes, and the values that they hold.
struct Occasion {
    cell: Cell,
    format: SampleFormat,
    first: usize,
    ports: usize,
    symbols: Vec<Vec<u8>>,
    values: Vec<Complex32>,
}

impl Occasion {
    /// One user in noise, between loud guards. Each PRB has its own level, and so its own exponent.
    fn new(length: usize, format: SampleFormat, first: usize, ports: usize, seed: u64) -> Self {
        let builder = match length {
            839 => Cell::builder(Format::F1),
            1151 => Cell::builder(Format::A1).length(length).scs_hz(15_000),
            _ => Cell::builder(Format::A2).length(length).scs_hz(30_000),
        };
        let cell = builder.zcz(5).build().unwrap();
        let scene = Scene::new().user(User::new(seed as usize % 64, 0.0).delay_s(1e-7));
        let (mut symbols, mut values) = (Vec::new(), Vec::new());
        for sequence in simulate(&cell, ports, seed, &scene).chunks(length) {
            let mut wide = vec![Complex32::new(2.0, -3.0); first + length + 12];
            wide[first..][..length].copy_from_slice(sequence);
            for (prb, values) in wide.chunks_mut(12).enumerate() {
                values.iter_mut().for_each(|value| *value *= 4000.0 * (1 + prb % 3) as f32);
            }
            let mut symbol = encode_symbol(&wide, format);
            if let SampleFormat::Bfp { width } = format {
                // The bits above the exponent are reserved, and must not count.
                symbol.iter_mut().step_by(1 + 3 * width as usize).for_each(|byte| *byte |= 0xb0);
            }
            symbol.truncate(part(&symbol, format, 2 * (first + length) - 1).1);
            let value = |i| part(&symbol, format, i).0;
            values.extend(
                (first..first + length).map(|n| Complex32::new(value(2 * n), value(2 * n + 1))),
            );
            symbols.push(symbol);
        }
        Self { cell, format, first, ports, symbols, values }
    }

    fn assert_reads_as_cf32(&self, places: &[Place<'_>]) {
        let Self { cell, format, first, ports, .. } = *self;
        let (bytes, repetitions) = (bytemuck::cast_slice(&self.values), self.symbols.len() / ports);
        let plain = Input::packed(bytes, SampleFormat::Cf32, ports, repetitions);
        for backend in Backend::available() {
            let expected = plain.detect(&cell, backend).unwrap();
            assert!(!expected.detections().is_empty());
            for place in places {
                let input = Input { place: place.clone(), format, first, ..plain };
                let report = input.detect(&cell, backend).unwrap();
                assert_eq!(report, expected, "{backend}, {format:?}, first subcarrier {first}");
            }
        }
    }

    fn assert_reads_between_guard_pages(&self) {
        let copy = |edge| self.symbols.iter().map(|symbol| Guarded::new(symbol, edge)).collect();
        let copies: [Vec<_>; 2] = EDGES.map(copy);
        let table =
            |copy| Place::Table(<[_]>::iter(copy).map(|s| Some(Guarded::bytes(s))).collect());
        self.assert_reads_as_cf32(&[table(&copies[0]), table(&copies[1])]);
    }
}

#[test]
fn no_byte_outside_a_symbol_is_read_whatever_the_guard() {
    println!("back ends: {:?}", Backend::available().collect::<Vec<_>>());
    for format in formats() {
        for first in 0..13 {
            Occasion::new(139, format, first, 1, first as u64).assert_reads_between_guard_pages();
        }
        for (length, first) in [(571, 2), (839, 7), (839, 1), (1151, 11)] {
            Occasion::new(length, format, first, 1, 1).assert_reads_between_guard_pages();
        }
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn any_strides_and_alignment_read_as_cf32(
        length in select(&[139, 571, 839, 1151][..]),
        format in select(formats()),
        first in 0..40usize,
        ports in 1..=4usize,
        [lead, inner_gap, outer_gap] in [0..64usize, 0..64, 0..64],
        ports_inside: bool,
        seed: u64,
    ) {
        let occasion = Occasion::new(length, format, first, ports, seed);
        let (repetitions, len) = (occasion.symbols.len() / ports, occasion.symbols[0].len());
        let inner = len + inner_gap;
        let strides = match ports_inside {
            true => [inner, ports * inner + outer_gap],
            false => [repetitions * inner + outer_gap, inner],
        };
        let start = |i: usize| lead + i / repetitions * strides[0] + i % repetitions * strides[1];
        // The gaps hold NaN, for the formats that have it.
        let mut bytes = vec![0xff; start(ports * repetitions - 1) + len];
        for (i, symbol) in occasion.symbols.iter().enumerate() {
            bytes[start(i)..][..len].copy_from_slice(symbol);
        }
        let buffer = Guarded::new(&bytes, EDGES[seed as usize % 2]);
        occasion.assert_reads_as_cf32(&[Place::Buffer(&buffer.bytes()[lead..], strides)]);
    }
}
