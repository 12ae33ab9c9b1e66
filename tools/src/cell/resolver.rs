//! Completes the settings, and has the library check them.

use nrprach::{
    Cell, Format, RestrictedSet,
    schedule::{self, Carrier, ResponseConfig, Schedule, ScheduleBuilder, Spectrum, SsbBurst},
};
use serde_json::json;

use super::{
    Band, Given, Iq, Radio, Settings, Setup, Stack, bands,
    used::{Used, khz, ours},
};
use crate::{
    Notices, config,
    error::{Context, Result, bail},
};

/// Takes values out of the settings, and notes them as used.
struct Resolver<'a> {
    given: Settings,
    /// Once it is known, and if it is of the standard.
    band: Option<schedule::Band>,
    used: Used,
    notices: &'a Notices,
}

/// That of a short format which nobody gave one. The wide sequences have few spacings.
fn implied_spacing(format: Format, length: Option<usize>, carrier_scs_hz: u32) -> Given<u32> {
    let spacings =
        length.filter(|&length| length != 139).map_or(&[][..], |l| format.spacings_hz(l));
    let in_range = spacings.iter().find(|&&hz| (hz > 60_000) == (carrier_scs_hz > 60_000));
    let (value, source) = match in_range.filter(|_| !spacings.contains(&carrier_scs_hz)) {
        Some(&hz) => (hz, "the length's spacing"),
        None => (carrier_scs_hz, "the carrier's spacing"),
    };
    Given { value, source: source.into(), is_default: true }
}

impl Resolver<'_> {
    fn spectrum(&mut self) -> Result<Spectrum> {
        let spectrum = match (self.given.spectrum.take(), self.given.band.take()) {
            (Some(spectrum), _) => spectrum,
            (None, Some(band)) => {
                let spectrum = band.value.spectrum().with_context(|| band.source.clone())?;
                self.band = band.value.standard();
                if let (Band::OfArfcn(_), Some(found)) = (band.value, self.band) {
                    self.used.number("band", band.clone().map(|_| found.number()));
                }
                band.map(|_| spectrum)
            }
            (None, None) => bail!(
                "no cell is given; use --config FILE, or --table or --band with --config-index"
            ),
        };
        Ok(self.used.shown("table", spectrum, |spectrum| match spectrum {
            Spectrum::Fr1Paired | Spectrum::Fr1Supplementary => json!("fr1-paired"),
            Spectrum::Fr1Unpaired => json!("fr1-unpaired"),
            Spectrum::Fr2Paired => json!("fr2-paired"),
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
        let Self { given, used, notices, band } = self;
        // A file's spacing is that of short formats, whatever its format.
        let prach_scs = given.prach_scs_hz.take().filter(|scs| scs.is_flag() || !format.is_long());
        let short_hz = prach_scs.as_ref().map(|scs| scs.value).filter(|&hz| hz >= 15_000);
        let usual_hz = short_hz.unwrap_or(if is_fr2 { 120_000 } else { 15_000 });
        let carrier_scs = given.carrier_scs_hz.take().unwrap_or_else(|| ours(usual_hz));
        if let Some(band) = band.filter(|_| carrier_scs.is_default)
            && let Some(&lowest) =
                band.ssb_spacings_hz().first().filter(|&&hz| hz > carrier_scs.value && !is_fr2)
        {
            let (number, ours, theirs) = (band.number(), carrier_scs.value / 1000, lowest / 1000);
            notices.warn(format!(
                "the carrier's spacing is {ours} kHz by default, but the SSBs of band n{number} have \
                 {theirs} kHz; most of its cells need --carrier-scs {theirs}"
            ));
        }
        let length = given.length.as_ref().map(|length| length.value as usize);
        let inherited =
            (!format.is_long()).then(|| implied_spacing(format, length, carrier_scs.value));
        let carrier_scs_hz = used.shown("carrier-scs", carrier_scs, khz);

        let mut builder = Cell::builder(format);
        if let Some(scs) = prach_scs.or(inherited) {
            builder = builder.scs_hz(used.shown("prach-scs", scs, khz));
        }
        if let Some(length) = given.length.take() {
            let (value, usual) = (length.value as usize, format.lengths()[0]);
            if length.is_flag() || format.lengths().contains(&value) {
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
        let mut carrier = Carrier::new(scs_hz, self.used.number("carrier-prbs", prbs));
        if let Some(grids) = self.given.grids.take() {
            let [own, widest] = self.used.shown("widest-grid", grids, |[_, widest]| {
                json!(format!("{}:{} at {} kHz", widest.offset, widest.prbs, widest.scs_hz / 1000))
            });
            carrier = carrier.offset_rb(own.offset).widest_grid(
                widest.scs_hz,
                widest.offset,
                widest.prbs,
            );
        }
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

    /// Adds what can invalidate occasions, and gives the SSBs. Files have TDD keys even for FDD bands.
    fn downlink(
        &mut self,
        mut builder: ScheduleBuilder,
        of: Spectrum,
        scs_hz: u32,
    ) -> (ScheduleBuilder, Option<SsbBurst>) {
        let is_unpaired = bands::is_unpaired(of);
        if let Some(tdd) = self.given.tdd.take().filter(|tdd| is_unpaired || tdd.is_flag()) {
            let tdd = self.used.shown("tdd", tdd, |tdd| json!(tdd.to_string()));
            builder = builder.tdd(tdd.build(scs_hz));
        }
        let burst = self.given.ssbs.take().map(|ssbs| {
            let sent = ssbs.clone().map(|ssbs| ssbs.in_band(self.band, scs_hz));
            if sent.value.active != ssbs.value.active && !ssbs.is_default {
                self.notices
                    .note(format!("{}: SSBs beyond the band's L_max are left out", ssbs.source));
            }
            let sent = self.used.shown("ssb", sent, |ssbs| {
                json!(format!("{:#x} every {} ms", ssbs.active, ssbs.period_ms))
            });
            sent.build(bands::is_fr2(of))
        });
        if let Some(burst) = burst.filter(|_| is_unpaired) {
            builder = builder.ssb(burst);
        }
        (builder, burst)
    }

    /// The schedule with its SSBs dealt out, if the cell says how. No preamble depends on that.
    fn mapped(&mut self, builder: ScheduleBuilder, burst: Option<SsbBurst>) -> Option<Schedule> {
        let partition = self.given.access.partition(&mut self.used)?;
        let Some(burst) = burst else {
            self.notices
                .warn("the cell's SSBs are unknown, so none is mapped; give --ssb-positions");
            return None;
        };
        let warn =
            |error: &_| self.notices.warn(format!("{}; no SSB is mapped", self.used.blame(error)));
        builder.ssb(burst).partition(partition).build().inspect_err(warn).ok()
    }

    fn response(&mut self, schedule: &Schedule) -> Option<ResponseConfig> {
        let config = self.given.access.response(schedule.carrier().scs_hz(), &mut self.used);
        let first = schedule.occasions_from(0, 0).ok()?.next()?;
        let warn = |error: &_| {
            self.notices
                .warn(format!("{}; the response window is unknown", self.used.blame(error)));
        };
        schedule.response_window(&first, &config).inspect_err(warn).ok().map(|_| config)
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
        let (builder, burst) = self.downlink(builder, spectrum, scs_hz);
        let (schedule, has_valid_occasions) = match builder.clone().build() {
            Ok(unmapped) => (self.mapped(builder, burst).unwrap_or(unmapped), true),
            // The index itself has passed, so the downlink has ruled out all of its occasions.
            Err(error) if error.field() == Some("config_index") => {
                self.notices.warn(self.used.blame(&error).to_string());
                (plain, false)
            }
            Err(error) => return Err(self.used.blame(&error)),
        };
        let response = self.response(&schedule);
        let rest = self.finish(cell, scs_hz, bands::is_fr2(spectrum));
        let (schedule, spectrum) = (Some(schedule), Some(spectrum));
        Ok(Setup { schedule, spectrum, has_valid_occasions, freq_start, response, ..rest })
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
        // The short formats have the spacing of every carrier.
        let spacings_hz = Format::A1.spacings_hz(139);
        if !spacings_hz.contains(&carrier_scs_hz) {
            let (khz, known) =
                (carrier_scs_hz / 1000, Vec::from_iter(spacings_hz.iter().map(|hz| hz / 1000)));
            bail!("--carrier-scs is {khz} kHz, but NR allows {known:?}");
        }
        Ok(self.finish(cell, carrier_scs_hz, is_fr2))
    }

    fn uplink_shift_hz(&mut self) -> f64 {
        let Some(shift) = self.given.is_shifted.take().filter(|shift| shift.value) else {
            return 0.0;
        };
        self.notices.warn(format!(
            "{}: phones send 7.5 kHz above the carrier's centre. Time samples are taken to be so, \
             but a radio or a PHY that ignores this finds wrong delays or preambles",
            shift.source
        ));
        self.used.number("uplink-shift-hz", shift.map(|_| 7500)).into()
    }

    fn finish(mut self, cell: Cell, carrier_scs_hz: u32, is_fr2: bool) -> Setup {
        let uplink_shift_hz = self.uplink_shift_hz();
        let Self { given, mut used, .. } = self;
        let Radio { antennas, sample_rate_hz, iq, guard, prach_eaxc, listed } = given.radio;
        let (bfp_width, uncompressed_width) = match iq.as_ref().map(|iq| iq.value) {
            Some(Iq::Bfp(width)) => (iq.map(|iq| iq.map(|_| width)), None),
            Some(Iq::Uncompressed(width)) => (None, iq.map(|iq| iq.map(|_| width))),
            None => (None, None),
        };
        // TS 38.133 table 7.1.2-2.
        let usual_offset_tc = if is_fr2 || carrier_scs_hz > 60_000 { 13_792 } else { 25_600 };
        Setup {
            cell,
            schedule: None,
            spectrum: None,
            has_valid_occasions: true,
            carrier_scs_hz,
            freq_start: None,
            uplink_hz: given
                .uplink_hz
                .map(|hz| used.shown("uplink-hz", hz, |&hz| json!(hz as i64))),
            uplink_shift_hz,
            ta_offset_tc: used.optional("ta-offset", given.ta_offset_tc).unwrap_or(usual_offset_tc),
            response: None,
            antennas: used.optional("antennas", antennas).unwrap_or(1) as usize,
            sample_rate_hz: used.optional("sample-rate", sample_rate_hz),
            bfp_width: used.optional("bfp-width", bfp_width),
            uncompressed_width: used.optional("uncompressed-width", uncompressed_width),
            guard: used.optional("guard", guard),
            prach_eaxc: prach_eaxc
                .map_or(Vec::new(), |all| used.shown("prach-eaxc", all, |all| json!(all))),
            siblings: given.siblings,
            used: Used([used.0, given.listed, listed].concat()),
        }
    }
}

pub fn resolve(mut given: Settings, notices: &Notices) -> Result<Setup> {
    let format = given.format.take();
    let resolver = Resolver { given, band: None, used: Used::default(), notices };
    match format {
        Some(format) => resolver.unscheduled(format),
        None => resolver.scheduled(),
    }
}
