//! From each burst's trials to what the scan says of all of them.

use std::collections::BTreeSet;

use super::setting::{Change, Kind, Mend, Setting, kinds};
use crate::wording::counted;

/// The most bursts for which mends are sought. Later ones are only tried with those found.
const MAX_SEARCHES: u32 = 32;

/// The most mends that are tried on one burst.
const MAX_TRIALS: usize = 200;

/// So many bursts narrow down the mends that they share.
const NARROWING_BURSTS: u64 = 50;

/// Among so many times as many that agree, bursts that do not are taken for chance or strangers.
const STRAY_RATIO: u64 = 50;

/// One kind of disagreement, as the first burst that has it shows it.
pub struct Finding {
    pub kind: Kind,
    pub message: String,
    pub bursts: u64,
    /// Its part of [`Diagnosis::advice`]. It is empty if nothing that was tried has helped.
    pub advice: Vec<Setting>,
}

#[derive(Default)]
pub struct Diagnosis {
    pub findings: Vec<Finding>,
    /// With all of these, the detector has found the bursts of the findings that have advice.
    pub advice: Vec<Setting>,
    /// What could be wrong as well, or instead, for all that the bursts show.
    pub open: BTreeSet<Kind>,
    /// The bursts that `detect` finds as it is configured, or once the samples are read rightly.
    pub agreed: u64,
    /// The bursts that it finds with nothing that was tried.
    pub unexplained: u64,
    /// What the scan cannot tell.
    pub notes: Vec<String>,
}

#[derive(Default)]
pub struct Verdict {
    /// The preamble that `detect` finds, with the advice if there is any.
    pub index: Option<usize>,
    pub disagreements: Vec<Kind>,
    /// Whether it finds none, whatever was tried.
    pub is_unexplained: bool,
}

/// Bursts that the same mends serve.
struct Group {
    /// The likeliest first. All change equally many things.
    mends: Vec<Mend>,
    bursts: u64,
}

#[derive(Default)]
pub struct Casebook {
    /// How the samples had to be read for anything to be seen.
    pub premises: Mend,
    groups: Vec<Group>,
    searches: u32,
    /// What was seen but cannot be mended.
    facts: Vec<Finding>,
    disputes: Vec<Finding>,
    diagnosis: Diagnosis,
}

/// Of the mends that pass a trial, those with the fewest changes, the likeliest first.
fn verified(
    mut mends: Vec<Mend>,
    trial: &mut impl FnMut(&[Change]) -> Option<usize>,
) -> Vec<(Mend, usize)> {
    mends.retain(|mend| !mend.is_empty());
    mends.sort_by_cached_key(|mend| (kinds(mend).len(), kinds(mend).into_iter().max()));
    let mut passed = Vec::<(Mend, usize)>::new();
    for mend in mends.into_iter().take(MAX_TRIALS) {
        if passed.first().is_some_and(|first| kinds(&first.0).len() < kinds(&mend).len()) {
            break;
        }
        let is_same =
            |other: &Mend| other.iter().map(|c| c.setting).eq(mend.iter().map(|c| c.setting));
        if !passed.iter().any(|other| is_same(&other.0))
            && let Some(index) = trial(&mend)
        {
            passed.push((mend, index));
        }
    }
    passed
}

fn listed(settings: impl Iterator<Item = Setting>) -> String {
    Vec::from_iter(settings.map(|setting| setting.to_string())).join(" and ")
}

impl Group {
    /// The values that one setting has in the mends that differ from the first in nothing else.
    fn choices(&self, position: usize) -> impl Iterator<Item = Setting> {
        let first = &self.mends[0];
        let is_alike = move |mend: &&Mend| {
            let same = |(i, (a, b)): (usize, (&Change, &Change))| {
                a.setting == b.setting || i == position && a.setting.flag().0 == b.setting.flag().0
            };
            mend.len() == first.len() && mend.iter().zip(first).enumerate().all(same)
        };
        self.mends.iter().filter(is_alike).map(move |mend| mend[position].setting)
    }

    /// How to follow one change of the first mend.
    fn advice(&self, position: usize) -> String {
        let (setting, choices) = (self.mends[0][position].setting, self.choices(position));
        match setting {
            Setting::RootIndex(last) => {
                let indices = (0..=last).rev().map(Setting::RootIndex);
                match indices.zip(choices).take_while(|(next, choice)| next == choice).count()
                    as u32
                {
                    1 => format!("{setting} has it"),
                    count => format!("any --root-index from {} to {last} has it", last + 1 - count),
                }
            }
            Setting::StartSample(_) => format!("{setting} puts it at zero delay"),
            Setting::SwapIq(false) => "leave out --swap-iq".into(),
            _ => match Vec::from_iter(choices.skip(1).map(|other| other.flag().1.to_string())) {
                others if others.is_empty() => format!("give {setting}"),
                others => format!(
                    "give {setting} (or {}, which the bursts cannot tell from it)",
                    others.join(", ")
                ),
            },
        }
    }
}

impl Casebook {
    /// Judges a burst. `trial` runs the detector with changes, and gives the burst's preamble if
    /// it finds that. `propose` gives the mends that are worth a trial.
    pub fn judge(
        &mut self,
        mut trial: impl FnMut(&[Change]) -> Option<usize>,
        propose: impl FnOnce() -> Vec<Mend>,
    ) -> Verdict {
        if let Some(index) = trial(&[]) {
            self.diagnosis.agreed += 1;
            return Verdict { index: Some(index), ..Verdict::default() };
        }
        let verdict = |passed: &[(Mend, usize)]| Verdict {
            index: Some(passed[0].1).filter(|&index| passed.iter().all(|other| other.1 == index)),
            disagreements: kinds(&passed[0].0),
            is_unexplained: false,
        };
        for group in &mut self.groups {
            let tried =
                if group.bursts < NARROWING_BURSTS { &group.mends[..] } else { &group.mends[..1] };
            let passed = verified(tried.to_vec(), &mut trial);
            if !passed.is_empty() {
                let mut verdict = verdict(&passed);
                if tried.len() == group.mends.len() {
                    group.mends = passed.into_iter().map(|passed| passed.0).collect();
                } else {
                    verdict.index = None;
                }
                group.bursts += 1;
                return verdict;
            }
        }
        self.searches += 1;
        let passed = verified(
            if self.searches <= MAX_SEARCHES { propose() } else { Vec::new() },
            &mut trial,
        );
        if passed.is_empty() {
            self.diagnosis.unexplained += 1;
            return Verdict { is_unexplained: true, ..Verdict::default() };
        }
        let verdict = verdict(&passed);
        self.groups
            .push(Group { mends: passed.into_iter().map(|passed| passed.0).collect(), bursts: 1 });
        verdict
    }

    /// Drops all verdicts, since the bursts were another signal misread, and judges that one.
    /// Says whether one of the mends serves it.
    pub fn overrule(
        &mut self,
        mends: Vec<Mend>,
        mut trial: impl FnMut(&[Change]) -> Option<usize>,
    ) -> bool {
        *self = Self { premises: std::mem::take(&mut self.premises), ..Self::default() };
        let mends = Vec::from_iter(verified(mends, &mut trial).into_iter().map(|passed| passed.0));
        self.groups.extend((!mends.is_empty()).then_some(Group { mends, bursts: 1 }));
        !self.groups.is_empty()
    }

    pub fn agreed(&self) -> u64 {
        self.diagnosis.agreed
    }

    /// Counts a burst with a disagreement for which there is no advice.
    pub fn observe(&mut self, kind: Kind, message: String) {
        match self.facts.iter_mut().find(|fact| fact.kind == kind) {
            Some(fact) => fact.bursts += 1,
            None => self.facts.push(Finding { kind, message, bursts: 1, advice: Vec::new() }),
        }
    }

    /// Adds a disagreement that packets show, whatever the bursts.
    pub fn dispute(&mut self, kind: Kind, message: String) {
        self.disputes.push(Finding { kind, message, bursts: 0, advice: Vec::new() });
    }

    /// Says, once for each kind, what the bursts do not rule out.
    pub fn leave_open(&mut self, kind: Kind, note: impl Into<String>) {
        if self.diagnosis.open.insert(kind) {
            self.note(note);
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let (notes, note) = (&mut self.diagnosis.notes, note.into());
        notes.extend((!notes.contains(&note)).then_some(note));
    }

    fn add(&mut self, change: &Change, bursts: u64, advice: Option<String>) {
        let findings = &mut self.diagnosis.findings;
        let at =
            findings.iter().position(|finding| finding.kind == change.kind).unwrap_or_else(|| {
                findings.push(Finding {
                    kind: change.kind,
                    message: change.fact.clone(),
                    bursts,
                    advice: Vec::new(),
                });
                findings.len() - 1
            });
        if let Some(advice) = advice {
            findings[at].message += &format!("; {advice}");
            findings[at].advice.push(change.setting);
            self.diagnosis.advice.push(change.setting);
        }
    }

    /// Names the other mends of the group, for each set of flags the likeliest.
    fn note_alternatives(&mut self, group: &Group) {
        let flags = |mend: &Mend| Vec::from_iter(mend.iter().map(|change| change.setting.flag().0));
        let mut seen = vec![flags(&group.mends[0])];
        for mend in &group.mends {
            if !seen.contains(&flags(mend)) {
                seen.push(flags(mend));
                self.diagnosis.open.extend(kinds(mend));
                let settings = listed(mend.iter().map(|change| change.setting));
                self.note(format!(
                    "`detect` also finds it with {settings} in place of that advice"
                ));
            }
        }
    }

    /// The advice is that of the most bursts. Mixed with another group's, it would be untried.
    pub fn close(mut self) -> Diagnosis {
        let (agreed, mut groups) = (self.diagnosis.agreed, std::mem::take(&mut self.groups));
        groups.sort_by_key(|group| std::cmp::Reverse(group.bursts));
        let strays = groups.extract_if(.., |group| group.bursts * STRAY_RATIO < agreed);
        if let count @ 1.. = strays.map(|group| group.bursts).sum() {
            self.note(format!(
                "{} did not agree, which is too few to blame the configuration",
                counted(count, "burst")
            ));
        }
        let mended = groups.first().map_or(&[][..], |group| &group.mends[0]);
        for change in std::mem::take(&mut self.premises) {
            let is_replaced =
                mended.iter().any(|later| later.setting.flag().0 == change.setting.flag().0);
            let is_verified = agreed > 0 || !groups.is_empty();
            if !is_replaced {
                self.add(
                    &change,
                    0,
                    is_verified.then(|| match change.setting {
                        Setting::Compression(_) => {
                            format!("give {} in place of the given format", change.setting)
                        }
                        setting => format!("give {setting}"),
                    }),
                );
            }
        }
        for (number, group) in groups.iter().enumerate() {
            for (position, change) in group.mends[0].iter().enumerate() {
                self.add(change, group.bursts, (number == 0).then(|| group.advice(position)));
            }
        }
        if let Some(group) = groups.first() {
            self.note_alternatives(group);
            if self.diagnosis.advice.len() > 1 {
                self.note(format!(
                    "`detect` needs all of {}",
                    listed(self.diagnosis.advice.iter().copied())
                ));
            }
            if let others @ 1.. = agreed + groups[1..].iter().map(|other| other.bursts).sum::<u64>()
            {
                self.note(format!(
                    "the advice serves {}, and was not tried on {others} more, of which {agreed} agree with the configuration; some may be another cell's",
                    counted(group.bursts, "burst")
                ));
            }
        }
        if let count @ 1.. = self.diagnosis.unexplained {
            self.note(format!(
                "no setting that was tried makes `detect` find {}; that is so for a weak or cut burst, and for a wrong sample rate or type",
                counted(count, "burst")
            ));
        }
        let findings = &mut self.diagnosis.findings;
        self.facts.retain(|fact| {
            findings.iter().all(|finding| finding.kind != fact.kind)
                && fact.bursts * STRAY_RATIO >= agreed
        });
        findings.extend(self.facts.into_iter().chain(self.disputes));
        self.diagnosis
    }
}
