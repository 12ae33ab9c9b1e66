//! Asks whether a stretch of samples is better explained by another sample rate or spacing.

use nrprach::Complex32;

use super::{
    burst::{Burst, without_echoes},
    casebook::Casebook,
    diagnose::{Case, Given, form_fact},
    fit,
    grid::{Form, Grid},
    roots::Roots,
    samples::Segment,
    setting::{Change, Kind, Setting},
    trial::{Bench, Clock},
};
use crate::{
    Result,
    capture::{Resampler, working_rate_hz},
};

/// The rates of 3GPP's transforms, of their three-quarter sizes, and of common radios, in kHz.
const RATES_KHZ: [u32; 22] = [
    1920, 3840, 5760, 7680, 11_520, 15_360, 23_040, 30_720, 46_080, 61_440, 92_160, 122_880,
    184_320, 245_760, 2000, 4000, 5000, 8000, 10_000, 20_000, 25_000, 50_000,
];

/// The samples to each side of a suspect one that are searched, and those that the fit may read.
const SEARCHED: usize = 1 << 15;
pub const REACH: usize = 1 << 18;

/// Another reading must explain this many times the energy of the given one.
const BETTER: f64 = 1.5;

/// A burst that correlates less, in a band with more than noise beside it, is no rival.
const RESEMBLANCE: f64 = 0.3;

/// Readings that explain this share of the best one's energy are as good.
const AS_GOOD: f64 = 0.8;

/// The likeliest place of a burst that the given settings do not find.
pub struct Excerpt {
    /// Around that place.
    pub segment: Segment,
    pub clock: Clock,
    /// Of the burst that was seen there, or 0.
    pub energy: f64,
}

/// The excerpt under one assumption, and its strongest burst.
struct Reading {
    /// `None` is the given one.
    rate_hz: Option<u32>,
    segment: Segment,
    clock: Clock,
    burst: Burst,
    /// In the excerpt's own samples.
    energy: f64,
}

impl Excerpt {
    fn read(
        &self,
        grid: &Grid,
        rate_hz: Option<u32>,
        segment: Segment,
        clock: Clock,
    ) -> Option<Reading> {
        let (span, step) = (segment.span(), clock.step / self.clock.step);
        let (middle, reach) =
            (span.start.midpoint(span.end), SEARCHED.max(2 * grid.windows * grid.period) as i64);
        let bursts = without_echoes(fit::bursts(grid, &segment, middle - reach..middle + reach));
        let burst = bursts.into_iter().max_by(|a, b| a.energy.total_cmp(&b.energy))?;
        Some(Reading { rate_hz, segment, clock, energy: burst.energy * step, burst })
    }

    /// As it would be read if the files had another rate.
    fn at_rate(&self, given: Given, recorded_hz: u32) -> Option<Reading> {
        let (rate_hz, _) = working_rate_hz(recorded_hz.into(), given.setup.cell.scs_hz());
        let grid = Grid::new(given.setup.cells(), rate_hz).ok()?;
        let (old, own_step) = (&self.clock, f64::from(recorded_hz) / f64::from(rate_hz));
        let step = own_step / old.step;
        let mut segment = self.segment.clone();
        if step != 1.0 {
            let (span, reach) = (segment.span(), (SEARCHED + grid.reach()).min(REACH) as f64);
            let middle = span.start.midpoint(span.end) as f64 / step;
            let wanted = (middle - reach).ceil() as u64
                ..(middle + reach).min(segment.end as f64 / step).max(middle) as u64;
            let resampler = Resampler::new(step);
            let source = resampler.source(&wanted);
            let source = self.segment.get(source.start, (source.end - source.start) as usize);
            let mut samples = vec![Complex32::ZERO; (reach - middle).max(0.0) as usize];
            let first = wanted.start as i64 - samples.len() as i64;
            samples.extend(resampler.run(wanted, &source));
            segment = Segment { first, samples, end: (segment.end as f64 / step) as i64 };
        }
        // The receiver's own delay is a time, and the rest of the frame's start is a sample.
        let delay_s = given.request.capture.delay_s();
        let zero =
            (old.zero - delay_s * f64::from(old.rate_hz)) / step + delay_s * f64::from(rate_hz);
        let run = old.run.start / step..old.run.end / step;
        let clock = Clock { rate_hz, stretch: 1.0, step: own_step, zero, run, ..old.clone() };
        self.read(&grid, Some(recorded_hz), segment, clock)
    }

    fn in_form(&self, form: Form) -> Option<Reading> {
        let grid = Grid::of_any_format(form, self.clock.rate_hz).ok()?;
        self.read(&grid, None, self.segment.clone(), self.clock.clone())
    }

    /// The readings that are clearly better than the given one, and as good as any.
    fn rivals(&self, given: Given) -> Vec<Reading> {
        let own = &given.setup.cell;
        let own_hz = (f64::from(self.clock.rate_hz) * self.clock.step).round() as u32;
        let rates = RATES_KHZ.into_iter().map(|khz| 1000 * khz).filter(|&hz| hz != own_hz);
        let forms =
            Form::all().filter(|form| (form.length, form.scs_hz) != (own.length(), own.scs_hz()));
        let readings = rates
            .filter_map(|hz| self.at_rate(given, hz))
            .chain(forms.filter_map(|form| self.in_form(form)));
        let (mut rivals, mut least) = (Vec::new(), BETTER * self.energy);
        for reading in readings {
            // Reference signals resemble preambles, and so does a part of one.
            if !reading.burst.is_explained(reading.burst.power)
                && reading.burst.correlation < RESEMBLANCE
            {
                continue;
            }
            least = least.max(AS_GOOD * reading.energy);
            rivals.push(reading);
            rivals.retain(|rival| rival.energy > least);
        }
        rivals
    }

    /// Overrules the casebook if there is a better reading.
    pub fn survey(&self, given: Given, casebook: &mut Casebook) -> Result<()> {
        let rivals = self.rivals(given);
        if rivals.is_empty() {
            return Ok(());
        }
        let roots =
            rivals.iter().map(|rival| Roots::new(rival.burst.form)).collect::<Result<Vec<_>>>()?;
        let cases = rivals.iter().zip(&roots).map(|(Reading { burst, segment, clock, rate_hz, .. }, roots)| {
            let fact = |hz: u32| format!("the samples hold a clear burst if their rate is {} MHz, and not at the given one", f64::from(hz) / 1e6);
            let premise = rate_hz.map(|hz| Change::new(Kind::SampleRate, Setting::SampleRateHz(hz), fact(hz)));
            (premise, Case { given, roots, burst, segment, clock })
        });
        let cases = Vec::from_iter(cases);
        let mends = cases.iter().filter(|_| given.has_cell()).flat_map(|(premise, case)| {
            case.mends().into_iter().map(move |mend| premise.iter().cloned().chain(mend).collect())
        });
        let mut bench = Bench::default();
        let trial = |mend: &[Change]| {
            let rate = mend
                .iter()
                .find(|change| change.kind == Kind::SampleRate)
                .map(|change| change.setting);
            let mut own = cases
                .iter()
                .filter(|(premise, _)| premise.as_ref().map(|change| change.setting) == rate);
            own.find_map(|(_, case)| case.try_mend(&mut bench, mend))
        };
        let is_mended = casebook.overrule(mends.collect(), trial);
        for (premise, case) in cases.iter().filter(|_| !is_mended) {
            match premise {
                Some(change) => casebook
                    .observe(Kind::SampleRate, format!("{}; check --sample-rate", change.fact)),
                None => {
                    let (seen, cell) = (case.burst.form, &given.setup.cell);
                    // A long format has a spacing of its own.
                    let (kind, advice) = match seen.format.is_long() || cell.format().is_long() {
                        true => (Kind::Format, "check --config-index or --format"),
                        false => (Kind::Spacing, "check --carrier-scs, --prach-scs and --length"),
                    };
                    casebook.observe(kind, format!("{}; {advice}", form_fact(seen, cell)));
                }
            }
        }
        if self.energy > 0.0 {
            casebook.note("the bursts in the table are that one, misread");
        }
        Ok(())
    }
}
