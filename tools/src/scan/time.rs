//! The scan of time samples, one segment after another.

use super::{
    Kind, Listed, Sighted, Summary,
    burst::{Burst, without_echoes},
    casebook::Casebook,
    diagnose::{Case, Given},
    fit,
    grid::{Form, Grid},
    roots::Roots,
    samples::{Segment, likely_encoding},
    setting::{Change, Setting},
    survey::{self, Excerpt},
    trial::{Bench, Clock},
};
use crate::{
    Error, Notices, Result,
    capture::Capture,
    error::{ensure, invalid},
};

/// The least samples that are searched at once.
const SEGMENT_SAMPLES: usize = 1 << 20;

/// No burst that is misread correlates as well as this.
const CLEAR: f64 = 0.7;

pub struct Scanner<'a> {
    capture: Capture,
    antenna: usize,
    given: Given<'a>,
    /// Whether the format is unknown.
    is_blind: bool,
    /// Several until a blind scan has found a burst.
    grids: Vec<Grid>,
    roots: Roots,
    bench: Bench,
    casebook: Casebook,
    /// The form of the strongest burst, and its energy.
    strongest: Option<(Form, f64)>,
    /// Where to doubt the rate, and how much speaks for the place: a burst's energy, then the samples'.
    suspect: Option<(Excerpt, [f64; 2])>,
    /// Whether a burst has put the rate beyond doubt.
    is_sure: bool,
    /// Whether any has left little but noise in its band.
    has_explained: bool,
}

impl<'a> Scanner<'a> {
    /// `forms` are what a blind scan looks for.
    pub fn new(
        capture: Capture,
        antenna: usize,
        given: Given<'a>,
        forms: Option<&[Form]>,
    ) -> Result<Self> {
        let last = capture.antennas() - 1;
        ensure!(antenna <= last, "--antenna is {antenna}, but the capture has 0 to {last}");
        let grids = forms
            .into_iter()
            .flatten()
            .filter_map(|&form| Grid::of_any_format(form, capture.rate_hz).ok());
        let mut grids = Vec::from_iter(grids);
        if grids.is_empty() {
            grids.push(Grid::new(given.setup.cells(), capture.rate_hz)?);
        }
        Ok(Self {
            capture,
            antenna,
            given,
            is_blind: forms.is_some(),
            roots: Roots::new(grids[0].form)?,
            grids,
            bench: Bench::default(),
            casebook: Casebook::default(),
            strongest: None,
            suspect: None,
            is_sure: false,
            has_explained: false,
        })
    }

    fn file(&self) -> usize {
        self.antenna / self.capture.stored.interleaved
    }

    /// Changes to the type that the first samples that are not zero call for, and gives a sample
    /// before those.
    fn check_type(&mut self) -> Result<i64> {
        let (skipped, bytes) = self.capture.first_signal(self.file())?;
        let stated = self.capture.stored.encoding;
        let likely = likely_encoding(stated, &bytes);
        if bytes.iter().all(|&byte| byte == 0) {
            self.casebook.note("the samples are all zero");
        } else if self.given.request.capture.sample_format.is_none()
            && !self.capture.states_format()
        {
            let fact =
                format!("no sample format is given, and the samples look like {}", likely.name());
            self.casebook.premises.push(Change::new(
                Kind::SampleType,
                Setting::SampleFormat(likely),
                fact,
            ));
        } else if likely != stated {
            let (kind, reason) = match likely == stated.with_other_byte_order() {
                true => (Kind::ByteOrder, "in the other byte order".into()),
                false => (Kind::SampleType, format!("in another type than {}", stated.name())),
            };
            let fact = format!(
                "the samples make sense only {reason}, so they were read as {}",
                likely.name()
            );
            self.casebook.premises.push(Change::new(kind, Setting::SampleFormat(likely), fact));
        }
        self.capture.stored.encoding = likely;
        Ok(((skipped / self.capture.stored.stride() as u64) as f64 / self.capture.step()) as i64)
    }

    /// The sightings in a segment. A blind scan keeps to the grid that explains the most.
    fn search(&mut self, segment: &Segment, start: i64, end: i64) -> Result<Vec<Burst>> {
        let all = self.grids.iter().map(|grid| fit::bursts(grid, segment, start..end));
        let strongest = |bursts: &Vec<Burst>| {
            bursts.iter().max_by(|a, b| a.energy.total_cmp(&b.energy)).cloned()
        };
        let best = all
            .filter_map(|bursts| Some((strongest(&bursts)?, bursts)))
            .max_by(|a, b| a.0.energy.total_cmp(&b.0.energy));
        let Some((strongest, bursts)) = best else { return Ok(Vec::new()) };
        if self.grids.len() == 1 {
            return Ok(bursts);
        }
        self.grids = vec![Grid::of_any_format(strongest.form, self.capture.rate_hz)?];
        self.roots = Roots::new(strongest.form)?;
        self.search(segment, start, end)
    }

    fn doubt(&mut self, segment: &Segment, middle: i64, weight: [f64; 2]) {
        if !self.is_blind && !self.is_sure && self.suspect.as_ref().is_none_or(|old| weight > old.1)
        {
            let clock = Clock::at(&self.capture, self.given.request, self.given.setup, middle);
            let excerpt = Excerpt {
                segment: segment.around(middle, survey::REACH),
                clock,
                energy: weight[0],
            };
            self.suspect = Some((excerpt, weight));
        }
    }

    fn examine(&mut self, burst: &Burst, segment: &Segment) -> Sighted {
        let middle = burst.start() + burst.duration as i64 / 2;
        let clock = &Clock::at(&self.capture, self.given.request, self.given.setup, middle);
        let case = Case { given: self.given, roots: &self.roots, burst, segment, clock };
        let verdict = (!self.is_blind).then(|| case.examine(&mut self.bench, &mut self.casebook));
        self.is_sure |= burst.correlation > CLEAR
            || self.casebook.agreed() > 0 && burst.is_explained(burst.power);
        self.has_explained |= burst.is_explained(burst.power);
        self.doubt(segment, middle, [burst.energy, 0.0]);
        if self.strongest.is_none_or(|strongest| burst.energy > strongest.1) {
            self.strongest = Some((burst.form, burst.energy));
        }
        Sighted {
            time_s: Some(
                burst.start() as f64 / self.capture.exact_rate_hz()
                    + self.capture.run_at(middle).lost_s,
            ),
            start_sample: Some((burst.start() as f64 * clock.step).round() as i64),
            occasion: None,
            format: burst.form.format,
            first_subcarrier: burst.first,
            freq_offset_hz: Some(burst.offset * f64::from(burst.form.scs_hz)),
            u: burst.u,
            root_index: self.roots.index(burst.u),
            shift: burst.shift,
            power_db: 10.0 * burst.power.log10(),
            correlation: burst.correlation,
            verdict: verdict.unwrap_or_default(),
        }
    }

    fn stream<E: From<Error>>(
        &mut self,
        take: &mut impl FnMut(Listed) -> Result<(), E>,
    ) -> Result<(), E> {
        let first = self.check_type()?;
        let reach = self.grids.iter().map(Grid::reach).max().unwrap_or(0);
        let margin = reach.max(survey::REACH) as i64;
        let (reach, size) = (reach as i64, SEGMENT_SAMPLES.max(2 * reach));
        let mut segment = Segment { first, samples: Vec::new(), end: i64::MAX };
        let (mut seen, mut listed_until) = (Vec::<Burst>::new(), i64::MIN);
        for start in (first..).step_by(size) {
            let end = start + size as i64;
            // A burst is tried when it is listed, which can be a segment after its first sighting.
            segment.advance(
                &mut self.capture,
                self.antenna,
                start - 2 * reach - margin..end + margin,
            )?;
            seen.extend(self.search(&segment, start, end)?);
            seen = without_echoes(seen);
            if !self.is_sure && !self.is_blind {
                let (energy, middle) =
                    segment.loudest(start..end.min(segment.end).max(start), self.grids[0].period);
                self.doubt(&segment, middle, [0.0, energy]);
            }

            // Later blocks can still see a burst near the end, or one that overshadows it.
            let is_last = segment.end <= end;
            let settled = if is_last { i64::MAX } else { end - 2 * reach };
            let due = seen.iter().filter(|burst| (listed_until..settled).contains(&burst.start()));
            let bursts = due.map(|burst| self.examine(burst, &segment)).collect();
            let stream = self.capture.stream(self.file());
            take(Listed { bursts, position: stream.position(), size: stream.size() })?;
            if is_last {
                break;
            }
            listed_until = settled;
            seen.retain(|burst| burst.start() >= settled - reach);
        }
        Ok(())
    }

    /// Searches the whole capture. After a failure, the summary is that of the bursts before it.
    pub fn run<E: From<Error>>(
        mut self,
        notices: &Notices,
        mut take: impl FnMut(Listed) -> Result<(), E>,
    ) -> (Summary, Result<(), E>) {
        let outcome = self.stream(&mut take).and_then(|()| {
            let samples = self.capture.samples(notices).unwrap_or(0);
            ensure!(
                samples > 0,
                invalid!("{} holds no samples", self.capture.stream(self.file()).name)
            );
            if let Some((excerpt, _)) = self.suspect.take().filter(|_| !self.is_sure) {
                excerpt.survey(self.given, &mut self.casebook)?;
            }
            Ok(samples)
        });
        let (mut casebook, seen) = (self.casebook, self.strongest.map(|strongest| strongest.0));
        if seen.is_none() {
            casebook.note("a preamble below about -3 dB of SNR per subcarrier is not found, and other rates and spacings are tried only where the samples are loudest");
        } else {
            casebook.note("a cyclic shift cannot be told from a delay, except by the burst's edges: the shift and the first sample are only as good as those, to about a lag in a strong burst");
            casebook.note(
                "a frequency error of whole subcarriers cannot be told from another position",
            );
            if !self.has_explained && !self.is_sure {
                casebook.leave_open(Kind::SampleRate, "no burst explains most of what its band holds, as with interference, a collision, or a wrong sample rate or type");
            }
            if self.given.setup.schedule.is_none() {
                casebook.leave_open(
                    Kind::Iq,
                    "swapped I and Q cannot be told from root L - u at the mirrored frequency",
                );
            }
            if self.is_blind {
                casebook.leave_open(Kind::SampleRate, "the format follows from the burst's length and the spacing from the sample rate, so formats of nearly one length cannot be told apart, nor a wrong rate from another spacing");
            }
        }
        let samples = *outcome.as_ref().unwrap_or(&0);
        let summary = Summary {
            form: if self.is_blind { seen } else { Some(Form::of(&self.given.setup.cell)) },
            duration_s: Some(samples as f64 / self.capture.exact_rate_hz()),
            occasions: None,
            diagnosis: super::conclude(casebook, self.given),
        };
        (summary, outcome.map(drop))
    }
}
