//! The subcarriers of one occasion, put together from its sections.

use std::ops::Range;

use nrprach::Complex32;

use super::{
    Compression, PRB,
    pairing::Piece,
    problems::{Kind, Problems},
};

/// A symbol with less than this share of the most complete one's subcarriers is left out. With
/// other subcarriers than the rest, it would look like another channel.
const LEAST_SHARE_OF_BEST: f64 = 0.9;
/// Below this share of the sequence, the preambles of a root can no longer be told apart.
const LEAST_SHARE: f64 = 0.25;

/// The size of every occasion.
#[derive(Clone)]
pub struct Shape {
    pub repetitions: usize,
    pub prbs: usize,
    /// The sequence's subcarriers in a symbol.
    pub sequence: Range<usize>,
    /// Whether uncompressed 16-bit values have their low byte first, against O-RAN's rule.
    pub is_little_endian: bool,
}

pub struct Grid {
    /// `[port][repetition][subcarrier]`, with zeros for what is missing.
    pub subcarriers: Vec<Complex32>,
    /// The symbols that are missing, counted through all ports.
    pub missing: Vec<usize>,
}

/// The bytes that arrived first for each PRB, as `[port][repetition][prb]`.
fn gather<'a>(
    pieces: &[Piece<'a>],
    streams: &[u16],
    shape: &Shape,
    problems: &mut Problems,
) -> Vec<Option<(Compression, &'a [u8])>> {
    let mut prbs = vec![None; streams.len() * shape.repetitions * shape.prbs];
    for Piece { answer, section } in pieces {
        let Ok(port) = streams.binary_search(&answer.eaxc) else { continue };
        let first = (port * shape.repetitions + section.symbol as usize) * shape.prbs;
        let (mut is_repeated, mut conflicts) = (false, false);
        let arrivals = section.bytes.chunks_exact(section.compression.prb_bytes());
        for (prb, bytes) in prbs[first + section.start_prb..].iter_mut().zip(arrivals) {
            is_repeated |= prb.is_some();
            conflicts |=
                *prb.get_or_insert((section.compression, bytes)) != (section.compression, bytes);
        }
        let place = (answer.header, answer.eaxc);
        if conflicts {
            let sentence =
                "a PRB came twice with different samples, and the first is taken; check --fdm";
            problems.add(Kind::Conflicting, "section", place, sentence);
        } else if is_repeated {
            problems.add(
                Kind::Repeated,
                "section",
                place,
                "a section came twice, and is taken once",
            );
        }
    }
    prbs
}

impl Grid {
    /// Has a port for each of `streams`, which are in order. `None` if too little has arrived.
    pub fn new(
        pieces: &[Piece],
        streams: &[u16],
        shape: &Shape,
        problems: &mut Problems,
    ) -> Option<Self> {
        let (header, Range { start, end }) =
            (pieces.first()?.answer.header, shape.sequence.clone());
        let prbs = gather(pieces, streams, shape, problems);
        let share = |symbol: &[Option<_>]| {
            let present = symbol.iter().enumerate().filter(|(_, prb)| prb.is_some());
            let overlaps =
                present.map(|(n, _)| end.min((n + 1) * PRB).saturating_sub(start.max(n * PRB)));
            overlaps.sum::<usize>() as f64 / (end - start) as f64
        };
        let best = prbs.chunks(shape.prbs).map(share).fold(0.0, f64::max);
        if best < LEAST_SHARE {
            let sentence =
                "less than a quarter of an occasion's subcarriers arrived, so it is left out";
            problems.add(Kind::Missing, "occasion", (header, pieces[0].answer.eaxc), sentence);
            return None;
        }
        let mut grid =
            Self { subcarriers: Vec::with_capacity(prbs.len() * PRB), missing: Vec::new() };
        for (number, symbol) in prbs.chunks(shape.prbs).enumerate() {
            let share = share(symbol);
            let is_used = share >= best * LEAST_SHARE_OF_BEST;
            if share < 1.0 {
                let sentence = match is_used {
                    true => "PRBs of a symbol are missing, and count as zeros",
                    false => "a symbol is missing in whole or in part, and the others are searched",
                };
                problems.add(
                    Kind::Missing,
                    "symbol",
                    (header, streams[number / shape.repetitions]),
                    sentence,
                );
            }
            grid.missing.extend((!is_used).then_some(number));
            for prb in symbol {
                grid.append(prb.filter(|_| is_used), shape.is_little_endian);
            }
        }
        Some(grid)
    }

    fn append(&mut self, prb: Option<(Compression, &[u8])>, is_little_endian: bool) {
        match prb {
            Some((compression @ Compression::None(16), bytes)) if is_little_endian => {
                let swapped: [u8; 4 * PRB] = std::array::from_fn(|i| bytes[i ^ 1]);
                compression.unpack(&swapped, &mut self.subcarriers);
            }
            Some((compression, bytes)) => compression.unpack(bytes, &mut self.subcarriers),
            None => self.subcarriers.extend([Complex32::ZERO; PRB]),
        }
    }
}
