//! The keys and defaults of OpenAirInterface, whose numbers are often ASN.1 enumeration positions.

use nrprach::RestrictedSet;

use super::tree::{Layers, Section};
use crate::{
    cell::{Band, Bwp, Given, Pattern, Period, Settings, Ssbs, Stack, TddSettings},
    error::{Result, ensure},
};

const SPACINGS_HZ: [u32; 7] = [15_000, 30_000, 60_000, 120_000, 240_000, 480_000, 960_000];
const PERIODS_US: [u32; 10] = [500, 625, 1000, 1250, 2000, 2500, 5000, 10_000, 3000, 4000];

/// Whether a key is set to anything but -1, which stands for absent.
fn is_set(cell: &Section, key: &str) -> Result<bool> {
    Ok(cell.find(key)?.is_some_and(|found| found.text() != "-1"))
}

/// `suffix` is "2" for the second pattern.
fn pattern(cell: &Section, suffix: &str, defaults: [u32; 4]) -> Result<Given<Pattern>> {
    let get = |key, most, i: usize| cell.get(&format!("nrof{key}{suffix}"), 0..=most, defaults[i]);
    let downlink = [get("DownlinkSlots", 640, 0)?.value, get("DownlinkSymbols", 13, 1)?.value];
    let uplink = [get("UplinkSlots", 640, 2)?.value, get("UplinkSymbols", 13, 3)?.value];
    let period_us =
        cell.choice(&format!("dl_UL_TransmissionPeriodicity{suffix}"), &PERIODS_US, 0)?;
    Ok(period_us.map(|us| Pattern { period: Period::Microseconds(us), downlink, uplink }))
}

/// OAI's default pattern does not fit its own period, so a file without one has none.
fn tdd(cell: &Section) -> Result<Option<Given<TddSettings>>> {
    if !is_set(cell, "dl_UL_TransmissionPeriodicity")? {
        return Ok(None);
    }
    let has_second = is_set(cell, "dl_UL_TransmissionPeriodicity2")?;
    let second = has_second.then(|| pattern(cell, "2", [0; 4])).transpose()?;
    let reference_scs_hz = Some(cell.choice("referenceSubcarrierSpacing", &SPACINGS_HZ, 1)?.value);
    Ok(Some(pattern(cell, "", [7, 6, 2, 4])?.map(|first| {
        let patterns = [first].into_iter().chain(second.map(|second| second.value)).collect();
        TddSettings { reference_scs_hz, patterns }
    })))
}

fn ssbs(cell: &Section) -> Result<Given<Ssbs>> {
    let period_ms = cell.choice("ssb_periodicityServingCell", &[5, 10, 20, 40, 80, 160], 2)?.value;
    let scs_hz = Some(cell.choice("subcarrierSpacing", &SPACINGS_HZ, 1)?.value);
    let active = match cell.find("ssb_PositionsInBurst_Bitmap")? {
        Some(found) => {
            let bits = found.wide_integer("").and_then(|bits| u64::try_from(bits).ok());
            found.given(bits.ok_or_else(|| found.refuse("must be a bitmap of up to 64 bits"))?)
        }
        None => cell.default(0xff),
    };
    Ok(active.map(|active| Ssbs { active, period_ms, scs_hz }))
}

/// The bandwidth part, unless it is the whole carrier.
fn bwp(cell: &Section, carrier_prbs: u32) -> Result<Option<Given<Bwp>>> {
    let indication = cell.get("initialULBWPlocationAndBandwidth", 0..=37_949, 13_036)?;
    let bwp = indication.map(|value| match (value % 275, value / 275 + 1) {
        (start, size) if start + size <= 275 => Bwp { start, size },
        (start, size) => Bwp { start: 274 - start, size: 277 - size },
    });
    Ok(Some(bwp).filter(|bwp| bwp.value != Bwp { start: 0, size: carrier_prbs }))
}

pub fn read(layers: &Layers, files: &str, number: usize) -> Result<Settings> {
    let section = |path: &str| Section { layers, paths: vec![path.into()], stack: "OAI" };
    let path = format!("gNBs.{number}.servingCellConfigCommon.0");
    ensure!(
        layers.has(&path)?,
        "{files}: gNBs has no servingCellConfigCommon; give the DU's or the gNB's file"
    );
    let cell = section(&path);
    let band =
        if is_set(&cell, "ul_frequencyBand")? { "ul_frequencyBand" } else { "dl_frequencyBand" };
    let carrier_prbs = cell.get("ul_carrierBandwidth", 1..=275, 217)?;
    let has_spacing = is_set(&cell, "msg1_SubcarrierSpacing")?;
    let prach_scs_hz = has_spacing.then(|| cell.choice("msg1_SubcarrierSpacing", &SPACINGS_HZ, 0));
    let sets = [RestrictedSet::Unrestricted, RestrictedSet::TypeA, RestrictedSet::TypeB];
    let length = cell.get("prach_RootSequenceIndex_PR", 1..=2, 2)?;
    Ok(Settings {
        stack: Some(Stack::Oai),
        band: Some(cell.get(band, 1..=1024, 78)?.map(Band::Number)),
        carrier_scs_hz: Some(cell.choice("ul_subcarrierSpacing", &SPACINGS_HZ, 1)?),
        bwp: bwp(&cell, carrier_prbs.value)?,
        carrier_prbs: Some(carrier_prbs),
        config_index: Some(cell.get("prach_ConfigurationIndex", 0..=262, 98)?),
        length: Some(length.map(|choice| if choice == 1 { 839 } else { 139 })),
        prach_scs_hz: prach_scs_hz.transpose()?,
        root_index: Some(cell.get("prach_RootSequenceIndex", 0..=837, 0)?),
        zcz: Some(cell.get("zeroCorrelationZoneConfig", 0..=15, 13)?),
        restricted_set: Some(cell.choice("restrictedSetConfig", &sets, 0)?),
        freq_start: Some(cell.get("prach_msg1_FrequencyStart", 0..=274, 0)?),
        fdm: Some(cell.choice("prach_msg1_FDM", &[1, 2, 4, 8], 0)?),
        antennas: section("RUs.0").optional("nb_rx", 1..=64)?,
        tdd: tdd(&cell)?,
        ssbs: Some(ssbs(&cell)?),
        bfp_width: section("fhi_72.fh_config.0.ru_config").optional("iq_width_prach", 1..=16)?,
        ..Settings::default()
    })
}
