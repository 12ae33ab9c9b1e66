//! Picks the PRACH's messages out of a capture, and holds each slot's until no more can come.

use std::collections::{BTreeMap, BTreeSet};

use nrprach::schedule::Occasion;

use super::{
    Address, Header, Options, Request,
    answer::Answer,
    ecpri::Message,
    problems::{Kind, Problems},
    request::{numerology, slot_numerology, spacing_code},
};
use crate::cell::Setup;

/// Radio time counts in the shortest slots that `slotId` can name.
const TICKS_PER_SUBFRAME: i64 = 64;
const TICKS_PER_FRAME: i64 = 10 * TICKS_PER_SUBFRAME;
/// `frameId` has 8 bits.
const TICKS_PER_WRAP: i64 = 256 * TICKS_PER_FRAME;

/// How long a slot waits for late packets, and the memory that all waiting slots may take.
const HOLD_TICKS: i64 = 60 * TICKS_PER_FRAME;
const HOLD_BYTES: usize = 12 << 20;
/// What a message takes beside its samples, with its share of a slot.
const MESSAGE_BYTES: usize = 256;

pub const MAX_STREAMS: usize = 64;
/// Of one stream in one slot: 7 occasions in time by 8 in frequency, and some to spare.
pub const MAX_OCCASIONS: usize = 64;

/// A request, and the RU that it went to.
pub struct Asked {
    pub request: Request,
    pub to: Option<Address>,
    pub time_s: f64,
}

/// The messages of one PRACH slot, which for long formats is a subframe.
#[derive(Default)]
pub struct Slot {
    /// Frames from the wrap of `frameId` before the capture's first message.
    pub frame: i64,
    /// By eAxC.
    pub requests: BTreeMap<u16, Vec<Asked>>,
    pub answers: Vec<Answer>,
    bytes: usize,
}

/// The PRACH slot that a header names, counted in the frame.
pub fn prach_slot(header: Header, setup: &Setup) -> u32 {
    let mu = numerology(setup.cell.scs_hz());
    let extra_bits = slot_numerology(&setup.cell, setup.carrier_scs_hz) - mu;
    (u32::from(header.subframe) << mu) + (u32::from(header.slot) >> extra_bits)
}

/// The occasions that the cell's table gives that slot, valid or not.
pub fn occasions(frame: u32, header: Header, setup: &Setup) -> Vec<Occasion> {
    let Some(schedule) = &setup.schedule else { return Vec::new() };
    let (prach_slot, slots) = (prach_slot(header, setup), schedule.slots_per_frame() / 10);
    let subframe = u32::from(header.subframe);
    let all = (subframe * slots..(subframe + 1) * slots)
        .flat_map(|slot| schedule.candidates_in_slot(frame, slot));
    all.flatten().filter(|occasion| occasion.prach_slot() == prach_slot).collect()
}

/// Unwraps `frameId`.
#[derive(Default)]
struct Clock {
    /// The last two messages' ticks, the later first.
    ticks: Option<[i64; 2]>,
    time_s: f64,
}

impl Clock {
    /// The nearest time with these ticks. Only timestamps can show a pause of whole wraps.
    fn unwrap(&self, wrapped: i64, time_s: f64) -> i64 {
        let Some([last, _]) = self.ticks else { return wrapped };
        let pause_s = (time_s - self.time_s).clamp(0.0, 1e6);
        let expected = last + (pause_s * 100.0 * TICKS_PER_FRAME as f64) as i64;
        wrapped
            + (expected - wrapped + TICKS_PER_WRAP / 2).div_euclid(TICKS_PER_WRAP) * TICKS_PER_WRAP
    }

    fn advance(&mut self, ticks: i64, time_s: f64) {
        let last = self.ticks.map_or(ticks, |[last, _]| last);
        *self = Self { ticks: Some([ticks, last]), time_s };
    }

    /// One message with a damaged header must not end the wait, so it takes two.
    fn is_far_from(&self, ticks: i64) -> bool {
        self.ticks.is_some_and(|recent| recent.iter().all(|now| (now - ticks).abs() > HOLD_TICKS))
    }
}

/// The answer to which a stream's next fragment belongs.
struct Unfinished {
    ticks: i64,
    answer: usize,
    sequence: u8,
    fragment: u8,
}

pub struct Slots<'a> {
    setup: &'a Setup,
    options: Options,
    clock: Clock,
    open: BTreeMap<i64, Slot>,
    bytes: usize,
    unfinished: BTreeMap<u16, Unfinished>,
    /// The streams on which a PRACH filter marks the answers. Their other answers are data.
    marked: BTreeSet<u16>,
    pub ru: Option<Address>,
    pub other_rus: BTreeSet<Address>,
    /// Uplink streams that nothing marks as the PRACH's.
    pub other_streams: BTreeSet<u16>,
}

/// Keeps a list for messages short.
fn remember<T: Ord>(set: &mut BTreeSet<T>, value: T) {
    if set.len() < MAX_STREAMS {
        set.insert(value);
    }
}

impl<'a> Slots<'a> {
    pub fn new(setup: &'a Setup, options: Options) -> Self {
        Self {
            setup,
            ru: options.ru_address,
            options,
            clock: Clock::default(),
            open: BTreeMap::new(),
            bytes: 0,
            unfinished: BTreeMap::new(),
            marked: BTreeSet::new(),
            other_rus: BTreeSet::new(),
            other_streams: BTreeSet::new(),
        }
    }

    fn ticks(&self, header: Header, time_s: f64) -> i64 {
        let setup = self.setup;
        let first_slot = prach_slot(Header { subframe: 0, ..header }, setup);
        let subframe = i64::from(header.frame) * 10 + i64::from(header.subframe);
        self.clock.unwrap(subframe * TICKS_PER_SUBFRAME + i64::from(first_slot), time_s)
    }

    fn slot(&mut self, ticks: i64, time_s: f64, bytes: usize) -> &mut Slot {
        self.clock.advance(ticks, time_s);
        let frame = ticks.div_euclid(TICKS_PER_FRAME);
        let slot = self.open.entry(ticks).or_insert_with(|| Slot { frame, ..Slot::default() });
        slot.bytes += MESSAGE_BYTES + bytes;
        self.bytes += MESSAGE_BYTES + bytes;
        slot
    }

    fn has_occasion(&self, header: Header) -> bool {
        !occasions(header.frame.into(), header, self.setup).is_empty()
    }

    pub fn add(&mut self, message: &Message, time_s: f64, is_cut: bool, problems: &mut Problems) {
        if message.fragment > 0 {
            return self.append(message);
        }
        let Some((header, rest)) = Header::parse(message.body) else { return };
        if !self.options.eaxc.is_empty() && !self.options.eaxc.contains(&message.eaxc) {
            if !message.is_control {
                remember(&mut self.other_streams, message.eaxc);
            }
        } else if !message.is_control {
            let answer = || Answer {
                eaxc: message.eaxc,
                header,
                time_s,
                bytes: rest.into(),
                stated_bytes: message.stated_bytes.saturating_sub(message.body.len() - rest.len()),
                is_cut: is_cut && message.body.len() < message.stated_bytes,
            };
            if self.is_wanted(message, header, time_s, problems) {
                self.add_answer(message, answer(), problems);
            }
        } else if Request::is_in(rest) {
            match Request::parse(header, rest) {
                Some(requests) => self.add_requests(message, &requests, time_s, problems),
                None => problems.add(
                    Kind::Unreadable,
                    "packet",
                    (header, message.eaxc),
                    "a request ends before its sections do",
                ),
            }
        }
    }

    fn add_requests(
        &mut self,
        message: &Message,
        requests: &[Request],
        time_s: f64,
        problems: &mut Problems,
    ) {
        for &request in requests {
            let (header, eaxc, to) = (request.header, message.eaxc, message.destination);
            // Section type 3 also serves channels of another numerology.
            let is_prach = header.has_prach_filter()
                || request.spacing_code() == spacing_code(&self.setup.cell)
                    && self.has_occasion(header);
            if !is_prach {
                continue;
            }
            let streams = &mut self.slot(self.ticks(header, time_s), time_s, 0).requests;
            let earlier = streams.get(&eaxc).map_or(&[][..], Vec::as_slice);
            if earlier.iter().any(|asked| (asked.request, asked.to) == (request, to)) {
                problems.add(Kind::Repeated, "request", (header, eaxc), "a request came twice");
            } else if earlier.len() == MAX_OCCASIONS
                || earlier.is_empty() && streams.len() == MAX_STREAMS
            {
                let sentence = "a slot's requests exceed the limit of 64 streams with 64 each";
                problems.add(Kind::LeftOut, "request", (header, eaxc), sentence);
            } else {
                streams.entry(eaxc).or_default().push(Asked { request, to, time_s });
            }
        }
    }

    /// Whether an answer is the PRACH's, and from the RU that is being read.
    fn is_wanted(
        &mut self,
        message: &Message,
        header: Header,
        time_s: f64,
        problems: &mut Problems,
    ) -> bool {
        let eaxc = message.eaxc;
        // Some RUs leave the filter at 0.
        let is_prach = header.has_prach_filter()
            || !self.marked.contains(&eaxc) && {
                let slot = self.open.get(&self.ticks(header, time_s));
                slot.is_some_and(|slot| slot.requests.contains_key(&eaxc))
                    || !self.options.eaxc.is_empty()
                        && (self.setup.schedule.is_none() || self.has_occasion(header))
            };
        if !is_prach {
            remember(&mut self.other_streams, eaxc);
            return false;
        }
        let ru = *self.ru.get_or_insert(message.source);
        if ru != message.source {
            remember(&mut self.other_rus, message.source);
            if self.options.ru_address.is_none() {
                let other = message.source;
                let sentence = format!(
                    "the RU at {ru} is read, and not the one at {other}; --ru-address chooses"
                );
                problems.add(Kind::LeftOut, "packet", (header, eaxc), &sentence);
            }
        }
        ru == message.source
    }

    fn add_answer(&mut self, message: &Message, answer: Answer, problems: &mut Problems) {
        let Answer { eaxc, header, time_s, .. } = answer;
        if header.has_prach_filter() {
            self.marked.insert(eaxc);
        }
        let ticks = self.ticks(header, time_s);
        if self.open.range(ticks + 1..).take(8).any(|(_, later)| !later.answers.is_empty()) {
            let sentence = "an answer came after one of a later slot, and is put in its place";
            problems.add(Kind::Late, "packet", (header, eaxc), sentence);
        }
        let answers = &mut self.slot(ticks, time_s, answer.bytes.len()).answers;
        answers.push(answer);
        let (answer, sequence) = (answers.len() - 1, message.sequence);
        if message.is_last_fragment {
            self.unfinished.remove(&eaxc);
        } else {
            self.unfinished.insert(eaxc, Unfinished { ticks, answer, sequence, fragment: 0 });
        }
    }

    /// Joins a further fragment to its answer. Without all of them, the answer fits no framing.
    fn append(&mut self, message: &Message) {
        if let Some(last) = self.unfinished.get_mut(&message.eaxc)
            && !message.is_control
            && Some(message.source) == self.ru
            && (message.sequence, message.fragment) == (last.sequence, last.fragment + 1)
            && let Some(slot) = self.open.get_mut(&last.ticks)
            && let Some(answer) = slot.answers.get_mut(last.answer)
        {
            last.fragment += 1;
            answer.bytes.truncate(answer.stated_bytes);
            answer.bytes.extend(message.body.iter().take(message.stated_bytes));
            answer.stated_bytes = answer.bytes.len();
            slot.bytes += 2 * message.body.len();
            self.bytes += 2 * message.body.len();
            if message.is_last_fragment {
                self.unfinished.remove(&message.eaxc);
            }
        }
    }

    /// A slot that has waited long enough, or at the end of the capture the earliest.
    pub fn pop(&mut self, is_at_end: bool) -> Option<Slot> {
        let (&first, &last) = self.open.keys().next().zip(self.open.keys().next_back())?;
        let ticks = if is_at_end || self.bytes > HOLD_BYTES || self.clock.is_far_from(first) {
            first
        } else if self.clock.is_far_from(last) {
            // Time has jumped back, so the slots from before the jump go first.
            *self.open.keys().find(|&&ticks| self.clock.is_far_from(ticks))?
        } else {
            return None;
        };
        let mut slot = self.open.remove(&ticks)?;
        self.bytes -= slot.bytes;
        self.drop_other_requests(&mut slot);
        Some(slot)
    }

    /// An RU need not answer from the address at which it listens, so the others are ruled out.
    fn drop_other_requests(&self, slot: &mut Slot) {
        let is_ours = |asked: &Asked| asked.to.is_some() && asked.to == self.ru;
        let has_ours = slot.requests.values().flatten().any(is_ours);
        let is_other = |to: Address| has_ours || self.other_rus.contains(&to);
        slot.requests.retain(|_, all| {
            all.retain(|asked| is_ours(asked) || !asked.to.is_some_and(is_other));
            !all.is_empty()
        });
    }
}
