//! From one slot's messages to its occasions.

use std::collections::{BTreeMap, BTreeSet};

use nrprach::{
    Complex32,
    schedule::{FRAME_COUNT, Occasion},
};

use super::{
    Header, PRB, Request, SectionHeader,
    answer::Answer,
    audit::Expected,
    grid::{Grid, Shape},
    pairing::{Id, Key, Pairing},
    problems::{Kind, Problems},
    request::{numerology, slot_numerology},
    slots::{self, Slot},
    streams::Streams,
};
use crate::{
    Notices, Result,
    cell::Setup,
    detect::{Label, Place},
};

/// The limit on one slot's occasions once they are unpacked. The largest cell has 15 MB.
const MAX_SLOT_BYTES: usize = 24 << 20;

/// An answer follows its request within this time, even in the longest format.
const ANSWER_TIME_S: f64 = 0.005;

pub struct Assembly<'a> {
    pub setup: &'a Setup,
    pub notices: &'a Notices,
    pub shape: Shape,
    pub k_bar: usize,
    /// The system frame at the start of the capture, if the user gives it.
    pub first_frame: Option<u32>,
    /// What makes a slot's count of frames a system frame number.
    pub frame_offset: Option<i64>,
    pub streams: Streams,
    pub problems: Problems,
    pub requests: u64,
    pub unanswered: u64,
}

/// Drops the data of a stream that the PRACH shares, which only a lack of filter let in.
fn drop_data(answers: &mut Vec<&Answer>, requests: Option<&Vec<Request>>) {
    let is_marked = answers.iter().any(|answer| answer.header.has_prach_filter());
    let fits = |answer: &Answer| {
        let prbs = SectionHeader::parse(&answer.bytes).map_or(0, |(section, _)| section.prbs);
        requests
            .is_none_or(|all| all.iter().any(|request| (1..=request.section.prbs).contains(&prbs)))
    };
    answers.retain(|answer| answer.header.has_prach_filter() || !is_marked && fits(answer));
}

impl Assembly<'_> {
    /// The system frame number, or without the user's word on it, `frameId`.
    fn frame(&mut self, slot: &Slot) -> u32 {
        let Some(first) = self.first_frame else { return slot.frame.rem_euclid(256) as u32 };
        let offset = self
            .frame_offset
            .get_or_insert_with(|| (i64::from(first) - slot.frame + 255).div_euclid(256) * 256);
        (slot.frame + *offset).rem_euclid(FRAME_COUNT.into()) as u32
    }

    /// `end_s` is the time of the capture's last packet, once that is known.
    pub fn occasions(&mut self, slot: &Slot, end_s: Option<f64>) -> Result<Vec<(Label, Grid)>> {
        let requests = slot
            .requests
            .iter()
            .map(|(&eaxc, all)| (eaxc, all.iter().map(|asked| asked.request).collect::<Vec<_>>()));
        let requests: BTreeMap<_, _> = requests.collect();
        let headers = requests.values().flatten().map(|request| request.header);
        let Some(header) = headers.chain(slot.answers.iter().map(|a| a.header)).next() else {
            return Ok(Vec::new());
        };
        let (setup, frame) = (self.setup, self.frame(slot));
        let own = slots::occasions(frame, header, setup).into_iter();
        let own = own.map(|o| Ok((o, Request::of(&o, setup.carrier_scs_hz)?)));
        let guards = [self.shape.sequence.start, self.k_bar];
        let expected = &Expected { setup, occasions: own.collect::<Result<_>>()?, guards };
        let pairing = Pairing { expected, requests, prbs: self.shape.prbs };

        let mut by_stream = BTreeMap::<_, Vec<_>>::new();
        slot.answers
            .iter()
            .for_each(|answer| by_stream.entry(answer.eaxc).or_default().push(answer));
        let (mut sections, mut answered) = (Vec::new(), BTreeSet::new());
        for (eaxc, mut answers) in by_stream {
            drop_data(&mut answers, pairing.requests.get(&eaxc));
            let mut read = self.streams.read(eaxc, &answers, &mut self.problems).into_iter();
            for answer in answers {
                self.check_answer(answer, &pairing);
                let own = read.next().flatten().unwrap_or_default();
                // Even an answer that cannot be read shows what it answers.
                let first = SectionHeader::parse(&answer.bytes).filter(|_| own.is_empty());
                let first =
                    first.map(|(s, _)| (s.id, answer.header.symbol.into(), s.start_prb.into()));
                let all =
                    first.into_iter().chain(own.iter().map(|s| (s.id, s.symbol, s.start_prb)));
                let ids =
                    all.filter_map(|(id, symbol, prb)| pairing.request_of(eaxc, id, symbol, prb));
                answered.extend(ids.filter(|id| id.0 == eaxc));
                sections.extend(own.into_iter().map(|section| (answer, section)));
            }
        }
        self.check_requests(slot, expected, &answered, end_s)?;

        let placed = pairing.place(&sections, &mut self.problems);
        let (mut occasions, mut bytes) = (Vec::new(), 0);
        let streams: Vec<_> = self.streams.readable().collect();
        for (&key, pieces) in &placed {
            let first = pieces[0].answer;
            let place = (first.header, first.eaxc);
            bytes += streams.len()
                * self.shape.repetitions
                * self.shape.prbs
                * PRB
                * size_of::<Complex32>();
            if bytes > MAX_SLOT_BYTES {
                let sentence = "a slot's occasions exceed the limit of 24 MiB";
                self.problems.add(Kind::LeftOut, "occasion", place, sentence);
                continue;
            }
            let rank =
                placed.range(..key).filter(|(k, _)| k.first_symbol == key.first_symbol).count();
            let scheduled = scheduled(expected, key, rank as u32);
            if scheduled.is_none() && setup.schedule.is_some() && pairing.requests.is_empty() {
                let sentence = expected.unscheduled(key.first_symbol);
                self.problems.add(Kind::Unscheduled, "occasion", place, &sentence);
            }
            let label = Label {
                cell: scheduled.map_or(setup.cell, |occasion| occasion.cell()),
                time_s: pieces.iter().map(|piece| piece.answer.time_s).reduce(f64::min),
                scheduled,
                stated: Some(self.place(frame, first.header, key, rank as u32)),
            };
            let grid = Grid::new(pieces, &streams, &self.shape, &mut self.problems);
            occasions.extend(grid.map(|grid| (label, grid)));
        }
        Ok(occasions)
    }

    fn place(&self, frame: u32, header: Header, key: Key, freq_index: u32) -> Place {
        let Setup { cell, carrier_scs_hz, .. } = self.setup;
        let mu = numerology(*carrier_scs_hz);
        let in_subframe = u32::from(header.slot) >> (slot_numerology(cell, *carrier_scs_hz) - mu);
        let slot = (u32::from(header.subframe) << mu) + in_subframe;
        Place { frame, slot, symbol: key.first_symbol, freq_index }
    }

    /// Where there are requests, they get the blame for a wrong filter or slot.
    fn check_answer(&mut self, answer: &Answer, pairing: &Pairing) {
        let Answer { header, eaxc, .. } = *answer;
        match pairing.requests.get(&eaxc) {
            None => pairing.expected.check_header(header, eaxc, "answer", &mut self.problems),
            Some(all) if all.iter().any(|request| request.header.filter == header.filter) => {}
            Some(all) => {
                let (given, asked) = (header.filter, all[0].header.filter);
                let sentence =
                    format!("an answer's filterIndex is {given}, but its request's is {asked}");
                self.problems.add(Kind::Filter, "answer", (header, eaxc), &sentence);
            }
        }
    }

    fn check_requests(
        &mut self,
        slot: &Slot,
        expected: &Expected,
        answered: &BTreeSet<Id>,
        end_s: Option<f64>,
    ) -> Result<()> {
        for (&eaxc, all) in &slot.requests {
            for (number, asked) in all.iter().enumerate() {
                self.requests += 1;
                expected.check(&asked.request, eaxc, &mut self.problems, self.notices)?;
                if answered.contains(&(eaxc, number)) {
                    continue;
                }
                self.unanswered += 1;
                let is_last = end_s.is_some_and(|end_s| end_s - asked.time_s < ANSWER_TIME_S);
                let sentence = match is_last && slot.answers.is_empty() {
                    true => "a request is unanswered, perhaps because the capture ends",
                    false => "a request is unanswered",
                };
                self.problems.add(
                    Kind::Unanswered,
                    "request",
                    (asked.request.header, eaxc),
                    sentence,
                );
            }
        }
        Ok(())
    }
}

/// The cell's occasion at that time. One at a wrong frequency goes by its rank from below.
fn scheduled(expected: &Expected, key: Key, rank: u32) -> Option<Occasion> {
    let freq_index = expected.freq_index(key.position).unwrap_or(rank);
    let mut all = expected.occasions.iter().map(|(occasion, _)| *occasion);
    all.find(|o| (o.first_symbol(), o.frequency_index()) == (key.first_symbol, freq_index))
}
