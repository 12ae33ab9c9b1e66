//! The keys and defaults of OCUDU and srsRAN Project.

use nrprach::{RestrictedSet, schedule::Spectrum};

use super::tree::{Layers, Section};
use crate::{
    cell::{Band, Given, Pattern, Period, Settings, Ssbs, Stack, TddSettings},
    error::{Result, ensure},
    text,
};

const STACK: &str = "OCUDU";

/// The default of `prach_config_index`, which depends on the band.
pub fn default_config_index(spectrum: Spectrum) -> Given<u32> {
    let index = match spectrum {
        Spectrum::Fr1Unpaired => 159,
        Spectrum::Fr2Unpaired => 112,
        _ => 16,
    };
    Given::default_of(index, STACK)
}

fn band(cell: &Section) -> Result<Given<Band>> {
    if let Some(found) = cell.find("band")?.filter(|found| found.text() != "auto") {
        return Ok(found.integer_in(1..=1024, "n")?.map(Band::Number));
    }
    let arfcn = cell.optional("dl_arfcn", 0..=3_279_165)?;
    Ok(arfcn.map_or_else(|| cell.default(Band::Number(7)), |arfcn| arfcn.map(Band::OfArfcn)))
}

fn pattern(cell: &Section, path: &str) -> Result<Pattern> {
    let get = |key, most, default| cell.get(&format!("{path}.{key}"), 0..=most, default);
    Ok(Pattern {
        period: Period::Slots(get("dl_ul_tx_period", 640, 10)?.value),
        downlink: [get("nof_dl_slots", 640, 6)?.value, get("nof_dl_symbols", 13, 8)?.value],
        uplink: [get("nof_ul_slots", 640, 3)?.value, get("nof_ul_symbols", 13, 0)?.value],
    })
}

fn tdd(cell: &Section) -> Result<Given<TddSettings>> {
    let mut patterns = vec![pattern(cell, "tdd_ul_dl_cfg")?];
    if cell.find("tdd_ul_dl_cfg.pattern2")?.is_some() {
        patterns.push(pattern(cell, "tdd_ul_dl_cfg.pattern2")?);
    }
    let tdd = TddSettings { reference_scs_hz: None, patterns };
    Ok(match cell.find("tdd_ul_dl_cfg")? {
        Some(found) => found.given(tdd),
        None => cell.default(tdd),
    })
}

fn antennas(cell: &Section) -> Result<Given<u32>> {
    let ports = cell.find("prach.ports")?.filter(|ports| ports.count() > 0);
    let Some(ports) = ports else { return Ok(cell.default(1)) };
    ensure!(ports.count() <= 64, ports.refuse("must list 1 to 64 ports"));
    Ok(ports.given(ports.count() as u32))
}

fn sample_rate_hz(layers: &Layers) -> Result<Option<Given<u32>>> {
    let Some(found) = layers.find("ru_sdr.srate")? else { return Ok(None) };
    let rate_hz = text::sample_rate_hz(found.text()).map_err(|cause| found.refuse(&cause))?;
    Ok(Some(found.given(rate_hz)))
}

fn bfp_width(layers: &Layers, cell: usize) -> Result<Option<Given<u32>>> {
    let paths = vec![format!("ru_ofh.cells.{cell}"), "ru_ofh".into()];
    let fronthaul = Section { layers, paths, stack: STACK };
    let method = fronthaul.find("compr_method_prach")?;
    if !layers.has("ru_ofh")? || method.is_some_and(|method| method.text() != "bfp") {
        return Ok(None);
    }
    fronthaul.get("compr_bitwidth_prach", 1..=16, 9).map(Some)
}

pub fn read(layers: &Layers, number: usize) -> Result<Settings> {
    let paths = vec![format!("cells.{number}"), "cell_cfg".into()];
    let cell = Section { layers, paths, stack: STACK };
    let scs_khz = cell.find("common_scs")?.map(|found| found.integer_in(15..=960, "khz"));
    let scs_khz = scs_khz.transpose()?.unwrap_or_else(|| cell.default(15));
    let ssbs = |period_ms| Ssbs { active: 1, period_ms, scs_hz: None };
    Ok(Settings {
        stack: Some(Stack::Ocudu),
        band: Some(band(&cell)?),
        carrier_scs_hz: Some(scs_khz.map(|khz| khz * 1000)),
        bandwidth_mhz: Some(cell.get("channel_bandwidth_MHz", 3..=2000, 20)?),
        config_index: cell.optional("prach.prach_config_index", 0..=262)?,
        root_index: Some(cell.get("prach.prach_root_sequence_index", 0..=837, 1)?),
        zcz: Some(cell.get("prach.zero_correlation_zone", 0..=15, 0)?),
        restricted_set: Some(cell.default(RestrictedSet::Unrestricted)),
        freq_start: cell.optional("prach.prach_frequency_start", 0..=274)?,
        fdm: Some(cell.default(1)),
        total_preambles: Some(cell.get("prach.total_nof_ra_preambles", 1..=64, 64)?),
        antennas: Some(antennas(&cell)?),
        tdd: Some(tdd(&cell)?),
        ssbs: Some(cell.get("ssb.ssb_period", 5..=160, 10)?.map(ssbs)),
        sample_rate_hz: sample_rate_hz(layers)?,
        bfp_width: bfp_width(layers, number)?,
        ..Settings::default()
    })
}
