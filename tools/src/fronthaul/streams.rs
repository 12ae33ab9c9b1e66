//! The streams that carry the PRACH, one for each antenna, and the framing of each.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Compression,
    answer::{Answer, Framing, Section},
    problems::{Kind, Problems},
    slots::MAX_STREAMS,
};

/// What the packets have shown of one eAxC.
#[derive(Default)]
pub struct Stream {
    framing: Option<Framing>,
    /// Every form that its sections have had.
    pub forms: BTreeSet<(Compression, Framing)>,
}

pub struct Streams {
    pub all: BTreeMap<u16, Stream>,
    /// How many to read, the lowest first.
    pub antennas: Option<usize>,
    /// The compression that a flag or a file states.
    pub given: Option<Compression>,
    /// The PRBs of an occasion.
    pub prbs: usize,
}

impl Streams {
    /// The sections of each of a slot's answers on one stream, or `None` where it is unreadable.
    pub fn read<'a>(
        &mut self,
        eaxc: u16,
        answers: &[&'a Answer],
        problems: &mut Problems,
    ) -> Vec<Option<Vec<Section<'a>>>> {
        let (prbs, most) = (self.prbs, self.antennas.unwrap_or(MAX_STREAMS));
        if answers.is_empty() {
            return Vec::new();
        } else if self.all.len() == most && !self.all.contains_key(&eaxc) {
            let limit = if self.antennas.is_some() { "--antennas" } else { "the limit" };
            let sentence = format!("there are more streams than {limit}, {most}; --eaxc chooses");
            for answer in answers {
                problems.add(Kind::LeftOut, "packet", (answer.header, eaxc), &sentence);
            }
            return Vec::new();
        }
        let stream = self.all.entry(eaxc).or_default();
        let split = |framing: Option<Framing>| -> Vec<_> {
            answers.iter().map(|answer| answer.sections(framing?, prbs)).collect()
        };
        let mut all = split(stream.framing);
        // A few damaged packets must not change the framing.
        if 2 * all.iter().flatten().count() < all.len() {
            stream.framing = Framing::infer(answers, prbs).or(stream.framing);
            all = split(stream.framing);
        }
        for (answer, sections) in answers.iter().zip(&all) {
            let mut add =
                |kind, text: &str| problems.add(kind, "packet", (answer.header, eaxc), text);
            let (Some(sections), Some(framing)) = (sections, stream.framing) else {
                let cause = if answer.is_cut {
                    "the snapshot length has cut an answer short; capture with tcpdump -s 0"
                } else {
                    "an answer's length does not fit its sections as BFP or uncompressed samples"
                };
                add(Kind::Unreadable, cause);
                continue;
            };
            stream.forms.extend(sections.iter().map(|section| (section.compression, framing)));
            let found = sections[0].compression;
            if let Some(given) = self.given.filter(|&given| given != found) {
                let sentence = format!("the samples are {found}, and are read so, not as {given}");
                add(Kind::Compression, &sentence);
            }
        }
        all
    }

    /// The streams of which something could be read, in order.
    pub fn readable(&self) -> impl Iterator<Item = u16> {
        self.all.iter().filter(|(_, stream)| !stream.forms.is_empty()).map(|(&eaxc, _)| eaxc)
    }

    /// A sentence for each form, with the streams that have it.
    pub fn describe(&self) -> Vec<String> {
        let mut by_form = BTreeMap::<_, Vec<_>>::new();
        for (eaxc, stream) in &self.all {
            for form in &stream.forms {
                by_form.entry(form).or_default().push(eaxc.to_string());
            }
        }
        let describe = |((compression, framing), streams): (&(Compression, Framing), Vec<_>)| {
            let noun = if streams.len() == 1 { "antenna" } else { "antennas" };
            format!(
                "taking eAxC {} as the PRACH's {noun}: {compression}, {framing}",
                streams.join(", ")
            )
        };
        by_form.into_iter().map(describe).collect()
    }
}
