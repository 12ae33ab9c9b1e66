//! What all occasions had in common, why nothing was found, and what is suspect in the rest.

use std::collections::BTreeMap;

use nrprach::{Blanked, Cell, Detection, Truncation};

use super::{Level, Recipe, Searched, tuning::MAX_WORK_LIMIT};
use crate::{
    Notices,
    cell::Setup,
    wording::{counted, fixed},
};

/// The occasions in which something happened.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub occasions: u64,
    pub first: u64,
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
}

/// A reason's name.
pub fn reason(truncation: Truncation) -> &'static str {
    match truncation {
        Truncation::WorkLimit => "work-limit",
        Truncation::Capacity => "capacity",
        Truncation::Unresolved => "unresolved",
        _ => "other",
    }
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

/// How far a peak lies above the threshold.
pub fn over_threshold_db(peak: &Detection) -> f64 {
    10.0 * f64::from(peak.metric).log10()
}

/// Whether a peak's other reading is likely. A phone at no distance is early half of the time,
/// by the error of the estimate.
fn is_ambiguous(found: &Detection, cell: &Cell) -> bool {
    let is_on_time = (-0.2 * cell.lag_s()..0.0).contains(&found.delay_s);
    let is_off_frequency =
        found.freq_offset_hz.is_some_and(|hz| hz.abs() > cell.scs_hz() as f32 / 4.0);
    found.alternative.is_some() && (!is_on_time || is_off_frequency)
}

/// A tone is in every occasion of a capture, so conditions are counted and not listed.
#[derive(Default)]
pub struct Tally {
    pub occasions: u64,
    pub detections: u64,
    pub truncations: BTreeMap<&'static str, Seen>,
    pub blanked: Seen,
    pub most_blanked: Blanked,
    pub foreign_roots: BTreeMap<u32, Seen>,
    /// Of the occasions' samples, or of their subcarriers in the frequency domain.
    pub level: Level,
    /// The occasions that are all zero.
    pub silent: Seen,
    /// The occasion with the most power on its subcarriers, and that power.
    pub loudest: Option<(u64, f32)>,
    /// The peak that is highest against the threshold, and its occasion.
    pub best: Option<(u64, Detection)>,
    /// The antennas that have had anything but zeros, and how many there are.
    live: (u64, usize),
    /// The occasions with a preamble that is suspect, for each cause.
    clipped: Seen,
    not_offered: Seen,
    ambiguous: Seen,
    /// How many preambles the cell offers.
    offered: usize,
    can_work_more: bool,
}

impl Tally {
    pub(super) fn new(setup: &Setup, recipe: &Recipe) -> Self {
        let total = setup.values().iter().find(|value| value.0 == "total-preambles");
        Self {
            offered: total
                .and_then(|total| total.1.value.as_u64())
                .map_or(usize::MAX, |total| total as usize),
            can_work_more: recipe.options.work_limit < MAX_WORK_LIMIT,
            ..Self::default()
        }
    }

    /// Warns at once if preambles may be missing.
    pub(super) fn add(&mut self, searched: &Searched, notices: &Notices) {
        let (occasion, findings) = (searched.number, &searched.findings);
        let conditions = &findings.conditions;
        self.occasions += 1;
        self.detections += findings.detections.len() as u64;
        if let Some(truncation) = conditions.truncation {
            self.truncations.entry(reason(truncation)).or_default().add(occasion);
            notices.warn(match truncation {
                Truncation::WorkLimit if self.can_work_more => {
                    "crowded occasions may hold more preambles; raise --work-limit"
                }
                Truncation::Capacity => {
                    "some occasions hold more arrivals than the detector has room for"
                }
                Truncation::Unresolved => {
                    "some occasions hold an unexplained signal, which may hide preambles"
                }
                _ => "the search of some occasions was cut short",
            });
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

        let mut level = Level::default();
        for (antenna, &own) in findings.levels.iter().enumerate() {
            level += own;
            self.live = (
                self.live.0 | u64::from(own.energy > 0.0) << antenna,
                self.live.1.max(antenna + 1),
            );
        }
        self.level += level;
        if findings.power_db > self.loudest.map_or(f32::NEG_INFINITY, |loudest| loudest.1) {
            self.loudest = Some((occasion, findings.power_db));
        }
        if let Some(peak) =
            findings.best.filter(|peak| peak.metric > self.best.map_or(0.0, |best| best.1.metric))
        {
            self.best = Some((occasion, peak));
        }
        let found = &findings.detections;
        for (holds, seen) in [
            (level.energy == 0.0, &mut self.silent),
            (level.clipped > 0 && !found.is_empty(), &mut self.clipped),
            (found.iter().any(|found| found.index >= self.offered), &mut self.not_offered),
            (
                found.iter().any(|found| is_ambiguous(found, &searched.label.cell)),
                &mut self.ambiguous,
            ),
        ] {
            if holds {
                seen.add(occasion);
            }
        }
    }

    fn clipped_percent(&self) -> String {
        let percent = 100.0 * self.level.clipped_share();
        if percent < 0.1 { "under 0.1%".into() } else { format!("{percent:.1}%") }
    }

    /// Warns of what makes the preambles suspect.
    pub(super) fn warn(&self, notices: &Notices) {
        if self.clipped.occasions > 0 {
            notices.warn(format!(
                "{} of the samples are clipped, which can make false preambles beside a strong one {}; lower the gain",
                self.clipped_percent(),
                self.clipped.text()
            ));
        }
        if self.not_offered.occasions > 0 {
            notices.warn(format!(
                "the cell offers only preambles 0 to {}, but a higher one was found {}; check --root-index, --zcz and the timing",
                self.offered - 1,
                self.not_offered.text()
            ));
        }
        if self.ambiguous.occasions > 0 {
            notices.warn(format!(
                "a peak has two readings {}, so it may be another preamble; check the timing and the frequency",
                self.ambiguous.text()
            ));
        }
        let dead = Vec::from_iter(
            (0..self.live.1)
                .filter(|antenna| self.live.0 >> antenna & 1 == 0)
                .map(|antenna| antenna.to_string()),
        );
        if self.live.0 != 0 && !dead.is_empty() {
            notices.warn(format!("the samples of antenna {} are all zero", dead.join(", ")));
        }
    }

    /// Why nothing was found, as far as the samples show.
    fn reasons(&self) -> Vec<String> {
        let Some(level_db) = self.level.power_db() else {
            return vec!["The samples of every occasion are all zero".into()];
        };
        let clipping = match self.level.clipped {
            0 => "no clipping".into(),
            _ => format!("{} of the samples clipped", self.clipped_percent()),
        };
        let level = format!("Level {} dBFS, with {clipping}", fixed(level_db, 1));
        let silent = (self.silent.occasions > 0)
            .then(|| format!("The samples are all zero {}", self.silent.text()));
        let loudest = self.loudest.map(|(occasion, db)| {
            format!(
                "Most power on the PRACH's subcarriers: {} dBFS, in occasion {occasion}",
                fixed(db.into(), 1)
            )
        });
        let best =
            self.best.map_or("No peak comes near the threshold".into(), |(occasion, peak)| {
                let (db, index) = (over_threshold_db(&peak), peak.index);
                let place = if db < 0.0 {
                    "below the threshold"
                } else {
                    "above the threshold, but another signal's trace"
                };
                format!(
                    "Best peak: {} dB {place}, at preamble {index} in occasion {occasion}",
                    fixed(db.abs(), 1)
                )
            });
        [Some(level), silent, loudest, Some(best)].into_iter().flatten().collect()
    }

    /// A sentence for each thing that happened.
    pub fn remarks(&self) -> Vec<String> {
        let truncations = self
            .truncations
            .iter()
            .map(|(reason, seen)| format!("Search cut short ({reason}) {}", seen.text()));
        let blanked = (self.blanked.occasions > 0).then(|| {
            let bound = if self.blanked.occasions > 1 { " at most" } else { "" };
            format!("Blanked {}: {}{bound}", self.blanked.text(), blanked_text(self.most_blanked))
        });
        let roots = self
            .foreign_roots
            .iter()
            .map(|(u, seen)| format!("Foreign root u = {u} cancelled {}", seen.text()));
        let reasons = (self.occasions > 0 && self.detections == 0).then(|| self.reasons());
        truncations.chain(blanked).chain(roots).chain(reasons.into_iter().flatten()).collect()
    }
}
