//! Proposes what would make a cell agree with a burst in time samples, and has it tried.
//!
//! A burst shows four things, and each has its own settings: its form, its frequency, its root
//! and shift, and its time. A mend takes one way to match each, with I and Q in either order.

use nrprach::{Cell, schedule::Coverage};

use super::{
    band::centred,
    burst::Burst,
    casebook::{Casebook, Verdict},
    grid::Form,
    roots::Roots,
    samples::Segment,
    setting::{Change, Kind, Mend, Setting, applied},
    trial::{Bench, Clock, Trial, bins_at, has_form},
};
use crate::{
    Notices,
    cell::{Moment, Settings, Setup},
    detect::Request,
    wording::fixed,
};

/// The shifts that radios have on purpose: none, and LTE's half subcarrier.
const USUAL_SHIFTS_HZ: [f64; 3] = [0.0, 7500.0, -7500.0];

/// The most places in frequency that are followed up for one burst.
const MAX_PLACES: usize = 6;

/// What the user gave.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub settings: &'a Settings,
    pub request: &'a Request,
    pub setup: &'a Setup,
}

impl Given<'_> {
    /// Whether there is a cell to compare with, and not just a format.
    pub fn has_cell(&self) -> bool {
        self.setup.schedule.is_some() || self.setup.states("root-index")
    }

    /// The cell and the request with changes, if the standard allows them.
    pub fn with(&self, mend: &[Change]) -> Option<(Setup, Request)> {
        if mend.is_empty() {
            return Some((self.setup.clone(), self.request.clone()));
        }
        let (settings, request) = applied(mend, self.settings, self.request);
        Some((Setup::new(settings, &Notices::default()).ok()?, request))
    }
}

/// A burst with its surroundings.
pub struct Case<'a> {
    pub given: Given<'a>,
    pub roots: &'a Roots,
    pub burst: &'a Burst,
    pub segment: &'a Segment,
    pub clock: &'a Clock,
}

/// How a burst's form differs from a cell's.
pub fn form_fact(seen: Form, cell: &Cell) -> String {
    let own = Form::of(cell);
    let describe =
        |form: Form| format!("{} subcarriers of {} kHz", form.length, f64::from(form.scs_hz) / 1e3);
    if (seen.length, seen.scs_hz) != (own.length, own.scs_hz) {
        return format!(
            "the burst has {}, as in format {}, and not {}",
            describe(seen),
            seen.format,
            describe(own)
        );
    }
    let duration_s = |cell: Cell| {
        cell.prefix_s() + cell.format().repetitions() as f64 / f64::from(cell.scs_hz())
    };
    let is_longer = seen.cell().is_ok_and(|seen| duration_s(seen) > duration_s(*cell));
    format!(
        "the burst is too {} for format {}, and fits format {}",
        if is_longer { "long" } else { "short" },
        own.format,
        seen.format
    )
}

fn joined(first: &[Change], second: &[Change]) -> Mend {
    [first, second].concat()
}

impl Case<'_> {
    /// Runs the detector with changes, and gives the burst's preamble if it finds that.
    pub fn try_mend(&self, bench: &mut Bench, mend: &[Change]) -> Option<usize> {
        let (setup, request) = self.given.with(mend)?;
        let is_swapped = request.capture.swap_iq != self.given.request.capture.swap_iq;
        bench.run(&Trial {
            burst: &if is_swapped { self.burst.mirrored() } else { self.burst.clone() },
            segment: self.segment,
            setup: &setup,
            clock: &self.clock.changed(self.given.request, &request),
            is_swapped,
            is_strict: !mend.is_empty(),
        })
    }

    pub fn examine(&self, bench: &mut Bench, casebook: &mut Casebook) -> Verdict {
        let (setup, form) = (self.given.setup, self.burst.form);
        let mut verdict = Verdict::default();
        if self.given.has_cell() {
            verdict = casebook.judge(|mend| self.try_mend(bench, mend), || self.mends());
            self.note_vagueness(casebook);
        }
        if verdict.disagreements.is_empty() && !has_form(setup, form) {
            let flag = if setup.schedule.is_some() { "--config-index" } else { "--format" };
            casebook
                .observe(Kind::Format, format!("{}; check {flag}", form_fact(form, &setup.cell)));
            verdict.disagreements.push(Kind::Format);
        }
        verdict
    }

    fn rate(&self) -> f64 {
        self.clock.rate_hz.into()
    }

    /// The samples of one lag.
    fn lag(&self) -> f64 {
        self.rate() / f64::from(self.burst.form.scs_hz) / self.burst.form.length as f64
    }

    /// The PRACH's subcarriers in a PRB.
    fn per_prb(setup: &Setup) -> f64 {
        12.0 * f64::from(setup.carrier_scs_hz) / f64::from(setup.cell.scs_hz())
    }

    fn note_vagueness(&self, casebook: &mut Casebook) {
        let (Burst { firsts, first, bodies, .. }, setup) = (self.burst, self.given.setup);
        let bins = (firsts.end() - first).max(first - firsts.start());
        if bins > 0 {
            casebook.leave_open(Kind::Frequency, "noise or fading blurs a burst's edges in frequency, so it may lie some subcarriers off");
        }
        if bins as f64 >= Self::per_prb(setup) / 2.0 {
            casebook.leave_open(
                Kind::Prb,
                "a burst's edges in frequency are too vague to be sure of its PRB",
            );
        }
        let lags = (bodies.end() - bodies.start()) / self.lag();
        if lags >= f64::from(setup.cell.n_cs()) && setup.cell.n_cs() > 0 {
            casebook.leave_open(Kind::Timing, "a burst's edges in time are too vague to tell its preamble from the next one with another delay");
        }
    }

    /// The cells that have the burst's form. Another index must also have an occasion at its time,
    /// unless no index has.
    fn forms(&self) -> Vec<(Mend, Setup)> {
        let (Given { setup, .. }, form) = (self.given, self.burst.form);
        let (fits, fact) = (has_form(setup, form), form_fact(form, &setup.cell));
        let change = |setting| Change::new(Kind::Spacing, setting, &fact);
        let (carrier, prach) =
            (change(Setting::CarrierScsHz(form.scs_hz)), change(Setting::PrachScsHz(form.scs_hz)));
        let mut spacings = vec![Vec::new()];
        if form.scs_hz != setup.cell.scs_hz() && !form.format.is_long() {
            spacings.extend([vec![carrier.clone()], vec![prach.clone()], vec![carrier, prach]]);
        }
        if form.length != setup.cell.length() && !form.format.is_long() {
            let length = [change(Setting::Length(form.length as u32))];
            spacings.extend(spacings.clone().iter().map(|mend| joined(mend, &length)));
        }
        let built = |mend: Mend| {
            self.given
                .with(&mend)
                .map(|(setup, _)| (mend, setup))
                .filter(|built| has_form(&built.1, form))
        };
        let mut all = Vec::from_iter(spacings.iter().cloned().filter_map(built));
        let Some(spectrum) = setup.spectrum else { return all };

        let (kind, fact) = match fits {
            true => (Kind::Timing, "the cell has no occasion at the burst's time"),
            false => (Kind::Format, &*fact),
        };
        let rows = (0..)
            .zip(spectrum.configurations())
            .filter(|(_, row)| [row.format(), row.last_format()].contains(&form.format));
        let indices = rows.map(|(index, _)| Change::new(kind, Setting::ConfigIndex(index), fact));
        let others = indices.filter_map(|index| {
            spacings.iter().find_map(|mend| built(joined(mend, std::slice::from_ref(&index))))
        });
        let is_on_time = |(_, other): &(Mend, Setup)| {
            let range_s = Coverage::new(&other.cell).max_delay_s();
            self.nearest(other, self.burst.body as f64, self.burst.duration as f64).is_some_and(
                |moment| {
                    let delay_s = |&body| self.clock.delay_s(&moment, body);
                    delay_s(self.burst.bodies.end()) >= 0.0
                        && delay_s(self.burst.bodies.start()) <= range_s
                },
            )
        };
        let (on_time, others): (Vec<_>, Vec<_>) = others.partition(is_on_time);
        all.extend(on_time);
        if all.is_empty() {
            all.extend(others.into_iter().take(1));
        }
        all
    }

    /// The ways to put an occasion at the burst's frequency, each with the bin at which it starts.
    fn places(&self, burst: &Burst, setup: &Setup) -> Vec<(Mend, i64)> {
        let first = setup.schedule.as_ref().and_then(|s| Some((s, s.occasions_from(0, 0).ok()?)));
        let Some((schedule, occasions)) = first else { return vec![(Vec::new(), burst.first)] };
        let bands = Vec::from_iter(occasions.take(schedule.fdm() as usize));
        let (scs, per_prb) = (f64::from(burst.form.scs_hz), Self::per_prb(setup));
        let (stated, old_hz) = (setup.freq_start, self.clock.freq_shift_hz);
        let seen = burst.first as f64 + burst.offset;
        let start = |prbs: i64| u32::try_from(i64::from(stated.unwrap_or(0)) + prbs).ok();
        let fits = |prbs: i64| {
            let change = |start| [Change::new(Kind::Prb, Setting::FreqStart(start), "")];
            start(prbs).is_some_and(|start| {
                let end = i64::from(bands[bands.len() - 1].first_rb() + bands[0].size_rb()) + prbs;
                end <= schedule.carrier().size_rb().into()
                    && (setup.cell != self.given.setup.cell
                        || self.given.with(&change(start)).is_some())
            })
        };
        let mut places = Vec::new();
        for band in &bands {
            let own = band.first_subcarrier() + self.clock.uplink_shift_hz / scs;
            let above = seen - own - old_hz / scs;
            let nearest = (above / per_prb).round() as i64;
            let moved = |prbs: i64| {
                let (Some(start), true) = (start(prbs), prbs != 0 || stated.is_none()) else {
                    return Vec::new();
                };
                let configured = stated.map_or("the configuration does not say".into(), |_| {
                    format!("the cell has {}", band.first_rb())
                });
                let fact = format!(
                    "the burst starts in PRB {}, and {configured}",
                    i64::from(band.first_rb()) + prbs
                );
                vec![Change::new(Kind::Prb, Setting::FreqStart(start), fact)]
            };
            let subcarrier = |prbs: i64| own + prbs as f64 * per_prb;
            let mut add = |prbs: i64, shift_hz: f64| {
                let mut mend = moved(prbs);
                if shift_hz != old_hz {
                    let fact = format!(
                        "the burst lies {} Hz from its place, as with LTE's shift of 7500 Hz, another centre frequency or another count of PRBs",
                        fixed(shift_hz - old_hz, 0)
                    );
                    mend.push(Change::new(Kind::Frequency, Setting::FreqShiftHz(shift_hz), fact));
                }
                let bins = bins_at(burst, setup, subcarrier(prbs) + shift_hz / scs);
                places.extend(bins.iter().map(|&bin| (mend.clone(), bin)));
                bins.contains(&burst.first)
            };
            let mut prbs = vec![nearest, nearest - 1, nearest + 1];
            prbs.extend((nearest.abs() > 1).then_some(0));
            let mut is_placed = false;
            for prbs in prbs.into_iter().filter(|&prbs| fits(prbs)) {
                is_placed |= add(prbs, old_hz);
            }
            // A shift alone can do it, unless the PRB is open anyway.
            let prbs = if stated.is_none() && fits(nearest) { nearest } else { 0 };
            for shift_hz in USUAL_SHIFTS_HZ.into_iter().filter(|hz| (hz - old_hz).abs() > scs / 2.0)
            {
                is_placed |= add(prbs, shift_hz);
            }
            if !is_placed {
                add(prbs, ((seen - subcarrier(prbs)) * scs).round());
            }
        }
        places.sort_by_key(|(mend, bin)| (mend.len(), (bin - burst.first).abs()));
        places.truncate(MAX_PLACES);
        places
    }

    /// The moment in which a prefix that ends at a sample has the least delay, early or late.
    fn nearest(&self, setup: &Setup, body: f64, reach: f64) -> Option<Moment> {
        let moments =
            self.clock.moments(setup.schedule.as_ref()?, body - self.burst.prefix as f64, reach);
        let distance = |moment: &Moment| self.clock.delay_s(moment, body).abs();
        moments.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The ways to put an occasion before a prefix that ends at a sample.
    fn times(&self, setup: &Setup, cell: &Cell, body: f64) -> Vec<Mend> {
        let (Some(schedule), rate) = (&setup.schedule, self.rate()) else {
            return vec![Vec::new()];
        };
        let pattern = f64::from(schedule.pattern_frames()) * rate / 100.0;
        let Some(moment) =
            self.nearest(setup, body, rate / 1e3).or_else(|| self.nearest(setup, body, pattern))
        else {
            return Vec::new();
        };
        let (delay_s, occasion) = (self.clock.delay_s(&moment, body), moment.occasions[0]);
        let range_s = Coverage::new(cell).max_delay_s();
        let mut all =
            Vec::from_iter((-range_s..range_s + cell.lag_s()).contains(&delay_s).then(Vec::new));
        if let Some(start_sample) = self.clock.start_sample {
            let fact = format!(
                "the burst starts {:.2} us {} the nearest occasion (frame {}, slot {}, symbol {}), and the cell's range is {:.2} us",
                delay_s.abs() * 1e6,
                if delay_s < 0.0 { "before" } else { "after" },
                occasion.frame(),
                occasion.slot(),
                occasion.first_symbol(),
                range_s * 1e6,
            );
            // An occasion that starts before the recording is not searched.
            let later = (delay_s * rate).max(self.clock.run.start - moment.start);
            let sample = (start_sample + later * self.clock.step).round() as i64;
            all.push(vec![Change::new(Kind::Timing, Setting::StartSample(sample), fact)]);
        }
        all
    }

    /// All that is worth a trial.
    pub fn mends(&self) -> Vec<Mend> {
        let (length, mut all) = (self.burst.form.length, Vec::new());
        let orders = [
            (Vec::new(), self.burst.clone()),
            (vec![Change::of_iq(self.given.request)], self.burst.mirrored()),
        ];
        for (form, setup) in self.forms() {
            let has_new_index = form.iter().any(|change| change.kind == Kind::Timing);
            for (order, burst) in &orders {
                for (place, bin) in self.places(burst, &setup) {
                    // The shift that a preamble has says where its prefix ends.
                    let shift = burst.shift_at(bin);
                    let body = |own: u32| {
                        burst.body as f64 - centred(shift - f64::from(own), length) * self.lag()
                    };
                    let fits = |own: u32| burst.bodies.contains(&body(own));
                    for (sequence, cell) in self.roots.cells(
                        &setup.cell,
                        self.given.settings,
                        burst.u,
                        Some(shift),
                        fits,
                    ) {
                        let bodies = cell
                            .preambles()
                            .into_iter()
                            .filter(|p| p.u == burst.u)
                            .map(|p| body(p.shift));
                        let error = |body: &f64| (body - burst.body as f64).abs();
                        let Some(body) = bodies.min_by(|a, b| error(a).total_cmp(&error(b))) else {
                            continue;
                        };
                        for time in self
                            .times(&setup, &cell, body)
                            .into_iter()
                            .filter(|time| !has_new_index || time.is_empty())
                        {
                            all.push([&order[..], &form, &sequence, &place, &time].concat());
                        }
                    }
                }
            }
        }
        all
    }
}
