//! What a report says beyond the table's columns: always in JSON, and in text when it matters.

use std::collections::BTreeMap;

use nrprach::{Blanked, Detection, Truncation};
use nrprach_tools::{
    detect::Conditions,
    wording::{counted, fixed},
};
use serde_json::{Map, Value, json};

use crate::output::{
    Console,
    table::{Entry, Row},
};

/// A reason's name in JSON, and its warning.
fn explain(truncation: Truncation) -> (&'static str, &'static str) {
    match truncation {
        Truncation::WorkLimit => {
            ("work-limit", "crowded occasions may hold more preambles; raise --work-limit")
        }
        Truncation::Capacity => {
            ("capacity", "some occasions hold more arrivals than the detector has room for")
        }
        Truncation::Unresolved => {
            ("unresolved", "some occasions hold an unexplained signal, which may hide preambles")
        }
        _ => ("other", "the search of some occasions was cut short"),
    }
}

fn blanked_json(blanked: Blanked) -> Value {
    json!({
        "subcarriers": blanked.subcarriers,
        "duration_us": blanked.duration_s * 1e6,
        "repetitions": blanked.repetitions,
    })
}

fn blanked_text(blanked: Blanked) -> String {
    let Blanked { subcarriers, duration_s, repetitions, .. } = blanked;
    let parts = [
        (subcarriers > 0)
            .then(|| format!("tones on {}", counted(subcarriers as u64, "subcarrier"))),
        (duration_s > 0.0).then(|| format!("pulses for {} us", fixed(duration_s * 1e6, 2))),
        (repetitions > 0)
            .then(|| format!("bursts in {}", counted(repetitions as u64, "repetition"))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Adds the rest of a detection, and its occasion's conditions, to its row.
pub fn annotate(row: Row, found: &Detection, conditions: &Conditions) -> Entry {
    let alternative = found.alternative.map(|other| (other.index, other.delay_s * 1e6));
    let reason = conditions.truncation.map(|truncation| explain(truncation).0);
    let details = [
        ("first_path_us", json!(found.first_path_s * 1e6)),
        ("delay_spread_us", json!(found.delay_spread_s * 1e6)),
        ("collision", json!(found.collision)),
        ("alternative", json!(alternative.map(|(i, us)| json!({ "index": i, "delay_us": us })))),
        ("truncation", json!(reason)),
        ("blanked", blanked_json(conditions.blanked)),
        ("foreign_roots", json!(conditions.foreign_roots)),
    ];
    let remarks = [
        found
            .collision
            .then(|| format!("collision, first path at {} us", fixed(found.first_path_s * 1e6, 2))),
        alternative.map(|(index, us)| format!("or preamble {index} at {} us", fixed(us, 2))),
    ];
    Entry {
        row,
        details: Map::from_iter(details.map(|(key, value)| (key.into(), value))),
        remarks: remarks.into_iter().flatten().collect(),
    }
}

/// The occasions in which something happened.
#[derive(Clone, Copy, Default)]
struct Seen {
    occasions: u64,
    first: u64,
}

impl Seen {
    fn add(&mut self, occasion: u64) {
        if self.occasions == 0 {
            self.first = occasion;
        }
        self.occasions += 1;
    }

    fn text(self) -> String {
        match self.occasions {
            1 => format!("in occasion {}", self.first),
            many => format!("in {many} occasions, from occasion {} on", self.first),
        }
    }

    /// Adds the counts to an object.
    fn json(self, mut object: Value) -> Value {
        (object["occasions"], object["first_occasion"]) =
            (self.occasions.into(), self.first.into());
        object
    }
}

/// The conditions of all occasions, with or without a detection. A tone is in every occasion of
/// a capture, so they are counted and not listed.
#[derive(Default)]
pub struct Tally {
    truncations: BTreeMap<&'static str, Seen>,
    blanked: Seen,
    most_blanked: Blanked,
    foreign_roots: BTreeMap<u32, Seen>,
}

impl Tally {
    /// Warns at once if preambles may be missing.
    pub fn add(&mut self, occasion: u64, conditions: &Conditions, console: &Console) {
        if let Some((reason, warning)) = conditions.truncation.map(explain) {
            self.truncations.entry(reason).or_default().add(occasion);
            console.warn(warning);
        }
        let (blanked, most) = (conditions.blanked, &mut self.most_blanked);
        if blanked != Blanked::default() {
            self.blanked.add(occasion);
            most.subcarriers = most.subcarriers.max(blanked.subcarriers);
            most.duration_s = most.duration_s.max(blanked.duration_s);
            most.repetitions = most.repetitions.max(blanked.repetitions);
        }
        for &u in &conditions.foreign_roots {
            self.foreign_roots.entry(u).or_default().add(occasion);
        }
    }

    /// A line for each thing that happened.
    pub fn text(&self) -> String {
        let truncations = (self.truncations.iter())
            .map(|(reason, seen)| format!("Search cut short ({reason}) {}\n", seen.text()));
        let blanked = (self.blanked.occasions > 0).then(|| {
            let bound = if self.blanked.occasions > 1 { " at most" } else { "" };
            format!("Blanked {}: {}{bound}\n", self.blanked.text(), blanked_text(self.most_blanked))
        });
        let roots = (self.foreign_roots.iter())
            .map(|(u, seen)| format!("Foreign root u = {u} cancelled {}\n", seen.text()));
        truncations.chain(blanked).chain(roots).collect()
    }

    pub fn json(&self) -> Value {
        let truncations =
            self.truncations.iter().map(|(reason, seen)| seen.json(json!({ "reason": reason })));
        let blanked = (self.blanked.occasions > 0)
            .then(|| self.blanked.json(blanked_json(self.most_blanked)));
        let roots = self.foreign_roots.iter().map(|(u, seen)| seen.json(json!({ "u": u })));
        json!({
            "truncations": Value::from_iter(truncations),
            "blanked": blanked,
            "foreign_roots": Value::from_iter(roots),
        })
    }
}
