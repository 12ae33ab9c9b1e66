//! Compares bursts with the cell, and says what would make them agree.

use nrprach::{
    Cell, Preamble,
    schedule::{Coverage, Occasion},
};

use super::{fit::Burst, grid::inverse};
use crate::{
    capture::{Capture, Encoding},
    cell::{Moment, Setup, Timeline},
    error::Result,
    wording::fixed,
};

/// One kind of disagreement, as the first burst that has it shows it.
pub struct Finding {
    pub kind: &'static str,
    pub message: String,
    pub bursts: u64,
}

#[derive(Default)]
pub struct Verdict {
    /// The cell's preamble with the burst's root and shift.
    pub index: Option<usize>,
    pub disagreements: Vec<&'static str>,
}

/// The occasion in frequency that is nearest to a burst.
struct Position {
    /// The whole PRBs by which the burst lies above it.
    prbs: i64,
    /// The PRACH subcarriers that remain.
    rest: f64,
}

pub struct Doctor<'a> {
    setup: &'a Setup,
    timeline: Option<Timeline<'a>>,
    /// The occasions side by side.
    bands: Vec<Occasion>,
    /// In subcarriers: the carrier's centre, in the capture.
    centre: f64,
    swaps_iq: bool,
    /// The root u of each logical index.
    roots: Vec<u32>,
    preambles: Vec<Preamble>,
    findings: Vec<Finding>,
    mirror_fits_too: bool,
}

/// How many bins an edge of the burst may be off by. In lags, it is that for each repetition.
fn uncertainty(burst: &Burst) -> f64 {
    12.0 * (1.0 - burst.correlation) / burst.correlation
}

impl<'a> Doctor<'a> {
    pub fn new(setup: &'a Setup, capture: &Capture, freq_shift_hz: f64) -> Result<Self> {
        let (cell, origin, rate_hz) = (&setup.cell, capture.runs[0].origin(), capture.rate_hz);
        let timeline =
            setup.schedule.as_ref().map(|schedule| Timeline { schedule, origin, rate_hz });
        let builder = Cell::builder(cell.format()).length(cell.length()).scs_hz(cell.scs_hz());
        let root = |index| Ok(builder.root_index(index).build()?.preamble(0)?.u);
        Ok(Self {
            setup,
            timeline,
            bands: timeline
                .and_then(|line| line.from(0.0).next())
                .map_or(Vec::new(), |first| first.occasions),
            centre: freq_shift_hz / f64::from(cell.scs_hz()),
            swaps_iq: capture.stored.swap_iq,
            roots: (0..cell.length() as u32 - 1).map(root).collect::<Result<_>>()?,
            preambles: cell.preambles().into(),
            findings: Vec::new(),
            mirror_fits_too: false,
        })
    }

    /// The logical index of a root.
    pub fn root_index(&self, u: u32) -> usize {
        self.roots.iter().position(|&root| root == u).unwrap_or(0)
    }

    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    fn note(&mut self, kind: &'static str, message: String) {
        match self.findings.iter_mut().find(|finding| finding.kind == kind) {
            Some(finding) => finding.bursts += 1,
            None => self.findings.push(Finding { kind, message, bursts: 1 }),
        }
    }

    pub fn note_byte_order(&mut self, likely: Encoding) {
        let message = format!(
            "the samples make sense only in the other byte order, so they were read as with --sample-format {}",
            likely.name()
        );
        self.findings.push(Finding { kind: "byte-order", message, bursts: 0 });
    }

    /// The burst as it would be with I and Q swapped: mirrored in frequency, on the conjugate root.
    fn mirrored(&self, burst: &Burst) -> Burst {
        let length = self.setup.cell.length();
        let u = length as u32 - burst.u;
        let lags_per_bin = inverse(u.into(), length).unwrap_or(0);
        Burst {
            u,
            first_subcarrier: 1 - length as i64 - burst.first_subcarrier,
            offset: -burst.offset,
            // Mirroring puts the sequence's first value last, which is a move of one bin.
            shift: (burst.shift + f64::from(lags_per_bin)).rem_euclid(length as f64),
            ..*burst
        }
    }

    fn position(&self, burst: &Burst) -> Option<Position> {
        let subcarrier = burst.first_subcarrier as f64 + burst.offset - self.centre;
        let per_prb =
            12.0 * f64::from(self.setup.carrier_scs_hz) / f64::from(self.setup.cell.scs_hz());
        let positions = self.bands.iter().map(|band| {
            let above = subcarrier - band.first_subcarrier();
            let prbs = (above / per_prb).round();
            Position { prbs: prbs as i64, rest: above - prbs * per_prb }
        });
        let mut positions: Vec<_> = positions.collect();
        let exact = positions.iter().position(|position| position.prbs == 0).unwrap_or(0);
        (!positions.is_empty()).then(|| positions.swap_remove(exact))
    }

    fn is_on_grid(burst: &Burst, position: &Position) -> bool {
        position.rest.abs() <= 0.5 + uncertainty(burst)
    }

    /// How many of the root, the PRB and the place within the PRB are wrong.
    fn faults(&self, burst: &Burst) -> usize {
        let position = self.position(burst);
        let faults = [
            !self.preambles.iter().any(|preamble| preamble.u == burst.u),
            position
                .as_ref()
                .is_some_and(|position| position.prbs != 0 && self.setup.freq_start.is_some()),
            position.is_some_and(|position| !Self::is_on_grid(burst, &position)),
        ];
        faults.into_iter().filter(|&fault| fault).count()
    }

    /// The preamble that is nearest in shift, and the lags by which the burst's start is then late.
    fn nearest_preamble(&self, burst: &Burst) -> Option<(usize, f64)> {
        let length = self.setup.cell.length() as f64;
        let on_root =
            self.preambles.iter().enumerate().filter(|(_, preamble)| preamble.u == burst.u);
        let errors = on_root.map(|(index, preamble)| {
            (
                index,
                (burst.shift - f64::from(preamble.shift) + length / 2.0).rem_euclid(length)
                    - length / 2.0,
            )
        });
        errors.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// The burst at its place in the PRB, if noise can explain the difference. Each bin of error
    /// in its edge has moved its shift by 1/u.
    fn snapped(&self, burst: &Burst) -> Burst {
        let position = self.position(burst).filter(|position| Self::is_on_grid(burst, position));
        let (bins, length) =
            (position.map_or(0.0, |position| position.rest.round()), self.setup.cell.length());
        let lags = bins * f64::from(inverse(burst.u.into(), length).unwrap_or(0));
        Burst { shift: (burst.shift - lags).rem_euclid(length as f64), ..*burst }
    }

    fn check_root(&self, burst: &Burst) -> String {
        let (cell, index, all) = (&self.setup.cell, self.root_index(burst.u), self.roots.len());
        let count = Coverage::new(cell).roots().len();
        let advice = match count {
            1 => format!("--root-index {index} has it"),
            _ => format!(
                "any --root-index from {} to {index} has it",
                (index + all + 1 - count) % all
            ),
        };
        format!(
            "u = {} is logical root {index}, which the cell with root index {} does not use; {advice}",
            burst.u,
            cell.root_index()
        )
    }

    fn check_frequency(&self, burst: &Burst) -> Vec<(&'static str, String)> {
        let (Some(position), Some(timeline)) = (self.position(burst), self.timeline) else {
            return Vec::new();
        };
        let (band, stated, mut found) = (self.bands[0], self.setup.freq_start, Vec::new());
        if position.prbs != 0 || stated.is_none() {
            let (prb, start) = (
                i64::from(band.first_rb()) + position.prbs,
                i64::from(stated.unwrap_or(0)) + position.prbs,
            );
            let fits = start >= 0
                && prb + i64::from(band.size_rb()) <= timeline.schedule.carrier().size_rb().into();
            let configured = stated.map_or("the configuration does not say".into(), |_| {
                format!("the cell has {}", band.first_rb())
            });
            let advice = match fits {
                true => format!("give --freq-start {start}"),
                false => "that is outside the bandwidth part, so check the carrier's PRBs, the centre frequency and the rate".into(),
            };
            found.push((
                "prb",
                format!("the burst starts in PRB {prb}, and {configured}; {advice}"),
            ));
        }
        if !Self::is_on_grid(burst, &position) {
            let scs = f64::from(self.setup.cell.scs_hz());
            let [hz, shift_hz] = [position.rest, position.rest + self.centre]
                .map(|subcarriers| fixed(subcarriers * scs, 0));
            let message = format!(
                "the burst lies {hz} Hz from its place in the PRB; give --freq-shift-hz {shift_hz} (LTE's preambles lie at 7500)"
            );
            found.push(("frequency", message));
        }
        found
    }

    /// `late_s` is the error in the burst's start that its shift reveals.
    fn check_timing(&self, burst: &Burst, late_s: f64, slack_s: f64) -> Option<String> {
        let timeline = self.timeline?;
        let rate = f64::from(timeline.rate_hz);
        let start = burst.start as f64 - late_s * rate;
        // The shift fixes where the prefix ends, whichever length it was taken to have.
        let delay_s = |moment: &Moment| {
            (start + burst.prefix as f64 - moment.start) / rate
                - moment.occasions[0].prefix().seconds()
        };
        let pattern = f64::from(timeline.schedule.pattern_frames()) * rate / 100.0;
        let nearest = |reach: f64| {
            let moments =
                timeline.from(start - reach).take_while(|moment| moment.start < start + reach);
            moments.min_by(|a, b| delay_s(a).abs().total_cmp(&delay_s(b).abs()))
        };
        let nearest = nearest(rate / 1e3).or_else(|| nearest(pattern))?;
        let (delay_s, occasion) = (delay_s(&nearest), nearest.occasions[0]);
        let range_s = Coverage::new(&occasion.cell()).max_delay_s();
        (!(-slack_s..range_s + slack_s).contains(&delay_s)).then(|| {
            format!(
                "the burst starts {:.2} us {} the nearest occasion (frame {}, slot {}, symbol {}), and the cell's range is {:.2} us; --start-sample {} puts it at zero delay",
                delay_s.abs() * 1e6,
                if delay_s < 0.0 { "before" } else { "after" },
                occasion.frame(),
                occasion.slot(),
                occasion.first_symbol(),
                range_s * 1e6,
                timeline.origin.sample + (delay_s * rate).round() as i64
            )
        })
    }

    pub fn examine(&mut self, seen: &Burst) -> Verdict {
        if self.timeline.is_none() && !self.setup.states("root-index") {
            return Verdict::default();
        }
        let (mirrored, mut found) = (self.mirrored(seen), Vec::new());
        let is_swapped = self.faults(&mirrored) < self.faults(seen)
            && (self.faults(&mirrored) == 0 || self.faults(seen) > 1);
        self.mirror_fits_too |= self.faults(&mirrored) == self.faults(seen);
        let burst = if is_swapped { &mirrored } else { seen };
        if is_swapped {
            let advice = if self.swaps_iq { "leave out" } else { "give" };
            found.push(("iq", format!("the burst fits the cell if mirrored, so I and Q are swapped; {advice} --swap-iq")));
        }

        let (lag_s, slack) = (
            self.setup.cell.lag_s(),
            2.0 + uncertainty(burst) * self.setup.cell.format().repetitions() as f64,
        );
        let nearest = self.nearest_preamble(&self.snapped(burst));
        let known = nearest.filter(|(_, error)| error.abs() <= slack);
        if nearest.is_none() {
            found.push(("root", self.check_root(burst)));
        } else if known.is_none() {
            let n_cs = self.setup.cell.n_cs();
            let message = format!(
                "the shift is about {:.0}, which N_CS = {n_cs} does not give this root; check --zcz and --restricted-set",
                burst.shift
            );
            found.push(("shift", message));
        }
        found.extend(self.check_frequency(burst));
        // If the edges leave room for the next shift, they name no preamble and correct no timing.
        let n_cs = f64::from(self.setup.cell.n_cs());
        let known = known.filter(|(_, error)| n_cs == 0.0 || n_cs - error.abs() > slack);
        let late_s = known.map_or(0.0, |(_, error)| error) * lag_s;
        let slack_s = if known.is_some() { lag_s } else { slack * lag_s };
        found.extend(self.check_timing(burst, late_s, slack_s).map(|message| ("timing", message)));

        let disagreements = found.iter().map(|finding| finding.0).collect();
        found.into_iter().for_each(|(kind, message)| self.note(kind, message));
        Verdict { index: known.map(|(index, _)| index), disagreements }
    }

    /// What the scan cannot tell.
    pub fn limits(&self, bursts: u64) -> Vec<&'static str> {
        let has = |kind| self.findings.iter().any(|finding| finding.kind == kind);
        let is_blind = self.timeline.is_none();
        let limits = [
            (
                bursts == 0,
                "a preamble below about -3 dB of SNR per subcarrier, or of another length, spacing or sample rate, is not found",
            ),
            (
                bursts > 0,
                "a cyclic shift cannot be told from a delay, except by the burst's edges: the shift and the first sample are only as good as those, to about a lag in a strong burst",
            ),
            (
                bursts > 0,
                "a frequency error of whole subcarriers cannot be told from another position",
            ),
            (
                has("timing"),
                "a wrong frame start cannot be told from a distant phone, a missing N_TA,offset or another configuration index, and any occasion could be the burst's",
            ),
            (has("root"), "a wrong root index cannot be told from a phone of a neighbouring cell"),
            (
                bursts > 0 && (is_blind || self.mirror_fits_too),
                "swapped I and Q cannot be told from root L - u at the mirrored frequency",
            ),
        ];
        limits.into_iter().filter(|limit| limit.0).map(|limit| limit.1).collect()
    }
}
