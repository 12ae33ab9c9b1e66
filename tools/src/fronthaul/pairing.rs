//! Finds the request of each section, and so its occasion, its repetition and its PRBs there.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Request,
    answer::{Answer, Section},
    audit::Expected,
    problems::{Kind, Problems},
    request::occasion_symbols,
    slots::MAX_OCCASIONS,
};

/// An occasion of a slot, in the order of time and frequency.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub first_symbol: u32,
    /// Its `freqOffset`.
    pub position: i32,
}

/// A run of PRBs within one symbol of one occasion.
pub struct Piece<'a> {
    pub answer: &'a Answer,
    /// `symbol` is the repetition, and `start_prb` counts from the occasion's first.
    pub section: Section<'a>,
}

pub struct Pairing<'a> {
    pub expected: &'a Expected<'a>,
    /// By eAxC.
    pub requests: BTreeMap<u16, Vec<Request>>,
    /// The PRBs of an occasion.
    pub prbs: usize,
}

/// A request's stream, and its number there.
pub type Id = (u16, usize);

impl Pairing<'_> {
    fn is_long(&self) -> bool {
        self.expected.setup.cell.format().is_long()
    }

    fn fdm(&self) -> usize {
        self.expected.setup.schedule.as_ref().map_or(1, |schedule| schedule.fdm() as usize)
    }

    /// The request that a section answers.
    pub fn request_of(&self, eaxc: u16, id: u16, symbol: u32, start_prb: usize) -> Option<Id> {
        // One request may stand for a group of streams (section extension 10).
        let (&stream, all) =
            self.requests.get_key_value(&eaxc).or(self.requests.first_key_value())?;
        // RUs number a long format's symbols from 0 or from the request's, as they please.
        let candidates = all.iter().enumerate().filter(|(_, request)| {
            let first = u32::from(request.header.symbol);
            self.is_long() || (first..first + u32::from(request.symbols)).contains(&symbol)
        });
        // Not all RUs repeat the section's id.
        let merit = |request: &Request| {
            let first = usize::from(request.section.start_prb);
            let has_prb = (first..first + usize::from(request.section.prbs)).contains(&start_prb);
            (request.section.id != id, !has_prb)
        };
        candidates.min_by_key(|(_, request)| merit(request)).map(|(number, _)| (stream, number))
    }

    /// Sorts a slot's sections into occasions.
    pub fn place<'a>(
        &self,
        sections: &[(&'a Answer, Section<'a>)],
        problems: &mut Problems,
    ) -> BTreeMap<Key, Vec<Piece<'a>>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for &(answer, section) in sections {
            let id = self.request_of(answer.eaxc, section.id, section.symbol, section.start_prb);
            groups.entry(id).or_default().push(Piece { answer, section });
        }
        let mut occasions = BTreeMap::new();
        for (id, pieces) in groups {
            let request = id.map(|(stream, number)| &self.requests[&stream][number]);
            let Some(first_symbol) = self.first_symbol(request, &pieces) else {
                for Piece { answer, .. } in pieces {
                    let sentence =
                        "an answer is for a symbol that no request names, and is left out";
                    problems.add(
                        Kind::Unrequested,
                        "section",
                        (answer.header, answer.eaxc),
                        sentence,
                    );
                }
                continue;
            };
            self.place_group(request, first_symbol, pieces, &mut occasions, problems);
        }
        occasions
    }

    /// The symbol from which the occasions of these pieces follow each other.
    fn first_symbol(&self, request: Option<&Request>, pieces: &[Piece]) -> Option<u32> {
        let symbols = pieces.iter().map(|piece| piece.section.symbol);
        let lowest = symbols.clone().min()?;
        if self.is_long() {
            return Some(lowest);
        } else if let Some(request) = request {
            return Some(request.header.symbol.into());
        }
        let own = &self.expected.occasions;
        let is_covered = |symbol: u32| {
            own.iter().any(|(o, _)| {
                symbol
                    .checked_sub(o.first_symbol())
                    .is_some_and(|n| n < occasion_symbols(o.format()))
            })
        };
        if symbols.clone().all(is_covered) {
            Some(own[0].0.first_symbol())
        } else {
            self.requests.is_empty().then_some(lowest)
        }
    }

    /// The PRB at which the lowest occasion of these pieces starts.
    fn first_prb(&self, request: Option<&Request>, pieces: &[Piece]) -> usize {
        let spans =
            pieces.iter().map(|p| (p.section.start_prb, p.section.start_prb + p.section.prbs()));
        let lowest = spans.clone().map(|span| span.0).min().unwrap_or(0);
        let fits_from_zero = spans.clone().all(|span| span.1 <= self.fdm() * self.prbs);
        match request.map(|request| usize::from(request.section.start_prb)) {
            Some(asked) if asked <= lowest => asked,
            _ if fits_from_zero => 0,
            _ => lowest,
        }
    }

    fn place_group<'a>(
        &self,
        request: Option<&Request>,
        first_symbol: u32,
        pieces: Vec<Piece<'a>>,
        occasions: &mut BTreeMap<Key, Vec<Piece<'a>>>,
        problems: &mut Problems,
    ) {
        let own = &self.expected.occasions;
        let format = self.expected.setup.cell.format();
        let first_prb = self.first_prb(request, &pieces);
        let (position, side_by_side) = match request {
            Some(request) => {
                let count = usize::from(request.section.prbs) / self.prbs;
                (self.expected.position(request), count.max(1))
            }
            None => (own.first().map_or(0, |(_, own)| own.freq_offset), self.fdm()),
        };
        // Without requests, only their ids tell occasions apart that all start at PRB 0.
        let mut ids = BTreeMap::<_, BTreeSet<_>>::new();
        if request.is_none() && side_by_side > 1 {
            for Piece { section, .. } in &pieces {
                let time = (section.symbol - first_symbol) / occasion_symbols(format);
                ids.entry((time, section.start_prb)).or_default().insert(section.id);
            }
        }
        for Piece { answer, section } in pieces {
            let (symbols, step) = (section.symbol - first_symbol, occasion_symbols(format));
            let (time, repetition) = (symbols / step, symbols % step);
            let mut left_out = |text| {
                problems.add(Kind::LeftOut, "section", (answer.header, answer.eaxc), text);
            };
            if self.is_long() && time > 0 {
                left_out("an answer has more symbols than the format has repetitions");
                continue;
            } else if repetition as usize >= format.repetitions() {
                continue;
            }
            let first_symbol = match own.first() {
                _ if !self.is_long() => first_symbol + time * step,
                first => first.map_or(0, |(occasion, _)| occasion.first_symbol()),
            };
            let ids = ids.get(&(time, section.start_prb));
            let rank = ids.map_or(0, |ids| ids.range(..section.id).take(side_by_side).count());
            let start = section.start_prb - first_prb + rank * self.prbs;
            let end = start + section.prbs();
            // What lies above the last occasion is padding.
            for index in start / self.prbs..side_by_side.min(end.div_ceil(self.prbs)) {
                let position = position + Request::half_subcarriers(index * self.prbs);
                let key = Key { first_symbol, position };
                if occasions.len() == MAX_OCCASIONS && !occasions.contains_key(&key) {
                    left_out("a slot exceeds the limit of 64 occasions");
                    break;
                }
                let from = start.max(index * self.prbs);
                let prbs = end.min((index + 1) * self.prbs) - from;
                let size = section.compression.prb_bytes();
                let bytes = &section.bytes[(from - start) * size..][..prbs * size];
                let section =
                    Section { symbol: repetition, start_prb: from % self.prbs, bytes, ..section };
                occasions.entry(key).or_default().push(Piece { answer, section });
            }
        }
    }
}
