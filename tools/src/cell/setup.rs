//! Completes the settings, has the library check them, and remembers the source of each value.

use nrprach::{
    Cell, Format, RestrictedSet,
    schedule::{Carrier, Schedule, ScheduleBuilder, Spectrum},
};
use serde_json::{Value, json};

use super::{Given, Settings, Stack, bands};
use crate::{
    Notices, config,
    error::{Context, Error, Result, bail},
};

/// The library's names for values, and their flags. One name stands for its parts too.
const FIELDS: &[(&str, &str)] = &[
    ("config_index", "config-index"),
    ("length", "length"),
    ("carrier scs_hz", "carrier-scs"),
    ("carrier size_rb", "carrier-prbs"),
    ("scs_hz", "prach-scs"),
    ("bwp", "bwp"),
    ("pattern1", "tdd"),
    ("pattern2", "tdd"),
    ("frequency_start_rb", "freq-start"),
    ("fdm", "fdm"),
    ("root_index", "root-index"),
    ("zcz", "zcz"),
    ("restricted_set", "restricted-set"),
    ("tdd", "tdd"),
    ("ssb", "ssb"),
];

/// A cell that the standard allows.
#[derive(Clone)]
pub struct Setup {
    /// In a mixed pair, the one of the first format.
    pub cell: Cell,
    /// `None` if only a format was given.
    pub schedule: Option<Schedule>,
    /// False if the TDD pattern rules out every occasion. The schedule then ignores the pattern.
    pub has_valid_occasions: bool,
    pub carrier_scs_hz: u32,
    /// `None` where the stack derives it. The schedule then has it at 0.
    pub freq_start: Option<u32>,
    pub antennas: usize,
    pub sample_rate_hz: Option<u32>,
    pub bfp_width: Option<u32>,
    used: Used,
}

/// The values that were used, by the name of their flag.
#[derive(Clone, Default)]
struct Used(Vec<(&'static str, Given<Value>)>);

fn ours<T>(value: T) -> Given<T> {
    Given::default_of(value, "nrprach")
}

fn khz(hz: &u32) -> Value {
    if hz.is_multiple_of(1000) { json!(hz / 1000) } else { json!(f64::from(*hz) / 1e3) }
}

impl Used {
    fn shown<T>(&mut self, name: &'static str, given: Given<T>, show: impl Fn(&T) -> Value) -> T {
        let Given { value, source, is_default } = given;
        self.0.push((name, Given { value: show(&value), source, is_default }));
        value
    }

    fn number(&mut self, name: &'static str, given: Given<u32>) -> u32 {
        self.shown(name, given, |value| json!(value))
    }

    /// Adds the source of the value that the library names.
    fn blame(&self, error: &nrprach::Error) -> Error {
        let whole = error.field().unwrap_or("");
        let names = [whole, whole.split(' ').next().unwrap_or(whole)];
        let field = FIELDS.iter().find(|field| names.contains(&field.0));
        let error = Error::from(error.clone());
        match field.and_then(|field| self.0.iter().find(|used| used.0 == field.1)) {
            Some((_, given)) => error.context(&given.source),
            None => error,
        }
    }
}

/// Takes values out of the settings, and notes them as used.
struct Resolver<'a> {
    given: Settings,
    used: Used,
    notices: &'a Notices,
}

impl Resolver<'_> {
    fn spectrum(&mut self) -> Result<Spectrum> {
        let spectrum = match (self.given.spectrum.take(), self.given.band.take()) {
            (Some(spectrum), _) => spectrum,
            (None, Some(band)) => {
                let spectrum = band.value.spectrum().with_context(|| band.source.clone())?;
                band.map(|_| spectrum)
            }
            (None, None) => bail!(
                "no cell is given; use --config FILE, or --table or --band with --config-index"
            ),
        };
        Ok(self.used.shown("table", spectrum, |spectrum| match spectrum {
            Spectrum::Fr1Paired | Spectrum::Fr1Supplementary => json!("fr1-paired"),
            Spectrum::Fr1Unpaired => json!("fr1-unpaired"),
            _ => json!("fr2"),
        }))
    }

    fn config_index(&mut self, spectrum: Spectrum) -> Result<u32> {
        let is_ocudu = self.given.stack == Some(Stack::Ocudu);
        let index = self.given.config_index.take();
        let index = index.or_else(|| is_ocudu.then(|| config::ocudu_config_index(spectrum)));
        Ok(self.used.number("config-index", index.context("--config-index is needed")?))
    }

    /// The cell, and the carrier's spacing.
    fn cell(&mut self, format: Format, is_fr2: bool) -> Result<(Cell, u32)> {
        let Self { given, used, notices } = self;
        // A file's spacing is that of short formats, whatever its format.
        let prach_scs = given.prach_scs_hz.take().filter(|scs| scs.is_flag() || !format.is_long());
        let short_hz = prach_scs.as_ref().map(|scs| scs.value).filter(|&hz| hz >= 15_000);
        let usual_hz = short_hz.unwrap_or(if is_fr2 { 120_000 } else { 15_000 });
        let carrier_scs = given.carrier_scs_hz.take().unwrap_or_else(|| ours(usual_hz));
        let inherited = (!format.is_long()).then(|| Given {
            value: carrier_scs.value,
            source: "the carrier's spacing".into(),
            is_default: true,
        });
        let carrier_scs_hz = used.shown("carrier-scs", carrier_scs, khz);

        let mut builder = Cell::builder(format);
        if let Some(scs) = prach_scs.or(inherited) {
            builder = builder.scs_hz(used.shown("prach-scs", scs, khz));
        }
        if let Some(length) = given.length.take() {
            let (value, usual) = (length.value as usize, format.lengths()[0]);
            if length.is_flag() || value == usual {
                builder = builder.length(used.number("length", length) as usize);
            } else {
                let source = length.source;
                notices.warn(format!(
                    "{source} gives length {value}, but format {format} has {usual}"
                ));
            }
        }
        let set = given.restricted_set.take().unwrap_or(ours(RestrictedSet::Unrestricted));
        let builder = builder
            .root_index(used.number("root-index", given.root_index.take().unwrap_or(ours(0))))
            .zcz(used.number("zcz", given.zcz.clone().unwrap_or(ours(0))))
            .restricted_set(used.shown("restricted-set", set, |set| json!(set.to_string())));
        Ok((builder.build().map_err(|error| used.blame(&error))?, carrier_scs_hz))
    }

    fn carrier(&mut self, spectrum: Spectrum, scs_hz: u32) -> Result<Carrier> {
        let prbs = if let Some(prbs) = self.given.carrier_prbs.take() {
            prbs
        } else {
            let fr2_mhz = if scs_hz > 120_000 { 400 } else { 100 };
            let usual_mhz = if bands::is_fr2(spectrum) { fr2_mhz } else { 20 };
            let mhz = self.given.bandwidth_mhz.take().unwrap_or(ours(usual_mhz));
            let prbs =
                bands::prbs(spectrum, scs_hz, mhz.value).with_context(|| mhz.source.clone())?;
            mhz.map(|_| prbs)
        };
        let carrier = Carrier::new(scs_hz, self.used.number("carrier-prbs", prbs));
        let Some(bwp) = self.given.bwp.take() else { return Ok(carrier) };
        let bwp = self.used.shown("bwp", bwp, |bwp| json!(format!("{}:{}", bwp.start, bwp.size)));
        Ok(carrier.bwp(bwp.start, bwp.size))
    }

    fn freq_start(&mut self) -> Option<u32> {
        let start = match self.given.freq_start.take() {
            Some(start) => start.map(Some),
            None if self.given.stack != Some(Stack::Ocudu) => ours(Some(0)),
            None => {
                Given::stated(None, "unknown: OCUDU derives it from its PUCCH resources".into())
            }
        };
        self.used.shown("freq-start", start, |start| json!(start))
    }

    /// Adds what can invalidate occasions. Files have these keys even for FDD bands.
    fn downlink(
        &mut self,
        mut builder: ScheduleBuilder,
        of: Spectrum,
        scs_hz: u32,
    ) -> ScheduleBuilder {
        let is_unpaired = matches!(of, Spectrum::Fr1Unpaired | Spectrum::Fr2Unpaired);
        if let Some(tdd) = self.given.tdd.take().filter(|tdd| is_unpaired || tdd.is_flag()) {
            let tdd = self.used.shown("tdd", tdd, |tdd| json!(tdd.to_string()));
            builder = builder.tdd(tdd.build(scs_hz));
        }
        if let Some(ssbs) = self.given.ssbs.take().filter(|_| is_unpaired) {
            let ssbs = self.used.shown("ssb", ssbs, |ssbs| {
                json!(format!("{:#x} every {} ms", ssbs.active, ssbs.period_ms))
            });
            builder = builder.ssb(ssbs.build(scs_hz, bands::is_fr2(of)));
        }
        builder
    }

    fn scheduled(mut self) -> Result<Setup> {
        let spectrum = self.spectrum()?;
        let index = self.config_index(spectrum)?;
        let row = spectrum.configuration(index).map_err(|error| self.used.blame(&error))?;
        let (cell, scs_hz) = self.cell(row.format(), bands::is_fr2(spectrum))?;
        let carrier = self.carrier(spectrum, scs_hz)?;
        let freq_start = self.freq_start();
        let builder = Schedule::builder(spectrum, index, carrier)
            .length(cell.length())
            .scs_hz(cell.scs_hz())
            .root_index(cell.root_index())
            .restricted_set(cell.restricted_set())
            .zcz(self.given.zcz.as_ref().map_or(0, |zcz| zcz.value))
            .frequency_start_rb(freq_start.unwrap_or(0))
            .fdm(self.used.number("fdm", self.given.fdm.take().unwrap_or(ours(1))));
        let plain = builder.clone().build().map_err(|error| self.used.blame(&error))?;
        let (schedule, has_valid_occasions) = match self.downlink(builder, spectrum, scs_hz).build()
        {
            Ok(schedule) => (schedule, true),
            // The index itself has passed, so the downlink has ruled out all of its occasions.
            Err(error) if error.field() == Some("config_index") => {
                self.notices.warn(self.used.blame(&error).to_string());
                (plain, false)
            }
            Err(error) => return Err(self.used.blame(&error)),
        };
        let rest = self.finish(cell, scs_hz);
        Ok(Setup { schedule: Some(schedule), has_valid_occasions, freq_start, ..rest })
    }

    /// A format alone. A table or a band still decides the default spacing.
    fn unscheduled(mut self, format: Given<Format>) -> Result<Setup> {
        let format = self.used.shown("format", format, |format| json!(format.name()));
        let has_spectrum = self.given.spectrum.is_some() || self.given.band.is_some();
        let is_fr2 = has_spectrum && bands::is_fr2(self.spectrum()?);
        if let Some(size) = self.given.carrier_prbs.take().or(self.given.bandwidth_mhz.take()) {
            self.notices.warn(format!("{} has no effect with --format", size.source));
        }
        let (cell, carrier_scs_hz) = self.cell(format, is_fr2)?;
        let khz = carrier_scs_hz / 1000;
        if ![15, 30, 60, 120, 480, 960].contains(&khz) {
            bail!("--carrier-scs is {khz} kHz, but must be 15, 30, 60, 120, 480 or 960");
        }
        Ok(self.finish(cell, carrier_scs_hz))
    }

    fn finish(self, cell: Cell, carrier_scs_hz: u32) -> Setup {
        let Self { given, mut used, .. } = self;
        let mut note = |name, given: Option<_>| given.map(|given| used.number(name, given));
        note("total-preambles", given.total_preambles);
        Setup {
            cell,
            schedule: None,
            has_valid_occasions: true,
            carrier_scs_hz,
            freq_start: None,
            antennas: note("antennas", given.antennas).unwrap_or(1) as usize,
            sample_rate_hz: note("sample-rate", given.sample_rate_hz),
            bfp_width: note("bfp-width", given.bfp_width),
            used,
        }
    }
}

impl Setup {
    pub fn new(mut given: Settings, notices: &Notices) -> Result<Self> {
        let format = given.format.take();
        let resolver = Resolver { given, used: Used::default(), notices };
        match format {
            Some(format) => resolver.unscheduled(format),
            None => resolver.scheduled(),
        }
    }

    /// The cell of each format in use.
    pub fn cells(&self) -> &[Cell] {
        self.schedule.as_ref().map_or(std::slice::from_ref(&self.cell), Schedule::cells)
    }

    pub fn schedule(&self) -> Result<&Schedule> {
        let advice =
            "this needs the occasions; give --config-index and --table in place of --format";
        self.schedule.as_ref().context(advice)
    }

    /// The schedule, for work that needs the occasions' frequencies.
    pub fn placed_schedule(&self) -> Result<&Schedule> {
        let schedule = self.schedule()?;
        self.freq_start.map(|_| schedule).context(
            "the first PRB is unknown, because OCUDU derives it from its PUCCH resources; give \
             --freq-start (msg1-FrequencyStart in SIB1), or let `nrprach scan` find it in a capture",
        )
    }

    /// Whether the user gave a value, in a file or as a flag.
    pub fn states(&self, name: &str) -> bool {
        self.used.0.iter().any(|used| used.0 == name && !used.1.is_default)
    }

    /// Every value by the name of its flag, with its source.
    pub fn values(&self) -> &[(&'static str, Given<Value>)] {
        &self.used.0
    }

    /// Says which values were defaults.
    pub fn note_defaults(&self, notices: &Notices) {
        let defaults = self.used.0.iter().filter(|used| used.1.is_default);
        let defaults: Vec<_> = defaults.map(|(name, g)| format!("{name} {}", g.value)).collect();
        if !defaults.is_empty() {
            notices.note(format!("defaults: {}", defaults.join(", ")));
        }
    }
}
