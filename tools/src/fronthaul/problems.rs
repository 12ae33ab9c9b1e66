//! What was wrong in a capture, counted by kind so that a long one stays a short report.

use std::fmt;

use super::Header;
use crate::wording::counted;

/// The places that are kept of each problem, and those of them that its sentence names.
const MAX_PLACES: usize = 20;
const NAMED_PLACES: usize = 3;
/// The most sentences of one kind.
const MAX_VARIANTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A request that got no answer.
    Unanswered,
    /// An answer for symbols that no request names.
    Unrequested,
    FreqOffset,
    TimeOffset,
    Filter,
    /// `frameStructure` or `slotId` shows another spacing.
    Spacing,
    /// A request for too few symbols or PRBs.
    Size,
    /// Packets at a time at which the cell has no occasion.
    Unscheduled,
    /// The packets' compression is not the one that was given.
    Compression,
    Missing,
    Late,
    Repeated,
    /// Different samples for the same PRB.
    Conflicting,
    Unreadable,
    /// Packets of another RU, or beyond a limit.
    LeftOut,
}

impl Kind {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unanswered => "unanswered",
            Self::Unrequested => "unrequested",
            Self::FreqOffset => "freq-offset",
            Self::TimeOffset => "time-offset",
            Self::Filter => "filter",
            Self::Spacing => "spacing",
            Self::Size => "size",
            Self::Unscheduled => "unscheduled",
            Self::Compression => "compression",
            Self::Missing => "missing",
            Self::Late => "late",
            Self::Repeated => "repeated",
            Self::Conflicting => "conflicting",
            Self::Unreadable => "unreadable",
            Self::LeftOut => "left-out",
        }
    }

    /// Whether the results are the same as without it.
    pub fn is_harmless(self) -> bool {
        matches!(self, Self::Late | Self::Repeated)
    }
}

/// Where in a capture something happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// `frameId`.
    pub frame: u32,
    /// In the frame.
    pub slot: u32,
    pub eaxc: u16,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: Kind,
    pub sentence: String,
    pub count: u64,
    /// What is counted, such as "request".
    pub noun: &'static str,
    /// The first few.
    pub places: Vec<Place>,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.places.iter().take(NAMED_PLACES);
        let named = named.map(|p| format!("frame {}, slot {}, eAxC {}", p.frame, p.slot, p.eaxc));
        let named = named.collect::<Vec<_>>().join("; ");
        let more = if self.places.len() > NAMED_PLACES { "; and more" } else { "" };
        write!(f, "{} ({}: {named}{more})", self.sentence, counted(self.count, self.noun))
    }
}

pub(super) struct Problems {
    pub all: Vec<Problem>,
    /// The numerology of `slotId`.
    slot_mu: u32,
}

impl Problems {
    pub fn new(slot_mu: u32) -> Self {
        Self { all: Vec::new(), slot_mu }
    }

    pub fn add(
        &mut self,
        kind: Kind,
        noun: &'static str,
        (header, eaxc): (Header, u16),
        sentence: &str,
    ) {
        let variants = self.all.iter().filter(|problem| problem.kind == kind).count();
        let find = |sentence: &str| {
            self.all.iter().position(|problem| problem.kind == kind && problem.sentence == sentence)
        };
        let other;
        let sentence = if variants >= MAX_VARIANTS && find(sentence).is_none() {
            other = format!("there are further problems of the kind \"{}\"", kind.name());
            &other
        } else {
            sentence
        };
        let known = find(sentence);
        let index = known.unwrap_or_else(|| {
            let sentence = sentence.into();
            self.all.push(Problem { kind, sentence, count: 0, noun, places: Vec::new() });
            self.all.len() - 1
        });
        let slot = (u32::from(header.subframe) << self.slot_mu) + u32::from(header.slot);
        let (problem, place) =
            (&mut self.all[index], Place { frame: header.frame.into(), slot, eaxc });
        problem.count += 1;
        if problem.places.len() < MAX_PLACES && !problem.places.contains(&place) {
            problem.places.push(place);
        }
    }
}
