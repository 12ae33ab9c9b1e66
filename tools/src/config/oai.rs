//! The keys and defaults of OpenAirInterface, whose numbers are often ASN.1 enumeration positions.

use nrprach::{RestrictedSet, schedule::arfcn_hz};

use super::{
    audit::{Group, Schema},
    lookup::{Coding, Found, Layers, Listing, Section},
};
use crate::{
    cell::{
        Access, Band, Bwp, Given, Grid, Iq, Pattern, Period, Radio, SearchSpace, Settings,
        SsbShare, Ssbs, Stack, TddSettings,
    },
    error::{Result, ensure},
};

const STACK: &str = "OAI";
const SPACINGS_HZ: [u32; 7] = [15_000, 30_000, 60_000, 120_000, 240_000, 480_000, 960_000];
const PERIODS_US: [u32; 10] = [500, 625, 1000, 1250, 2000, 2500, 5000, 10_000, 3000, 4000];
const WINDOWS: &[u32] = &[1, 2, 4, 8, 10, 20, 40, 80, 160, 320];

pub const SCHEMA: Schema = Schema {
    stack: STACK,
    groups: &[
        Group { places: ".", keys: "gNBs RUs L1s fhi_72" },
        Group { places: "gNBs", keys: "servingCellConfigCommon" },
        Group {
            places: "gNBs.servingCellConfigCommon",
            keys: "dl_frequencyBand ul_frequencyBand dl_absoluteFrequencyPointA \
                   ul_absoluteFrequencyPointA ul_offstToCarrier ul_subcarrierSpacing \
                   ul_carrierBandwidth initialULBWPlocationAndBandwidth \
                   initialULBWPsubcarrierSpacing initialDLBWPsubcarrierSpacing \
                   prach_ConfigurationIndex prach_msg1_FDM prach_msg1_FrequencyStart \
                   zeroCorrelationZoneConfig prach_RootSequenceIndex_PR prach_RootSequenceIndex \
                   msg1_SubcarrierSpacing restrictedSetConfig ra_ResponseWindow \
                   ssb_perRACH_OccasionAndCB_PreamblesPerSSB_PR \
                   ssb_perRACH_OccasionAndCB_PreamblesPerSSB preambleReceivedTargetPower \
                   preambleTransMax powerRampingStep ra_ContentionResolutionTimer rsrp_ThresholdSSB \
                   msgA_CB_PreamblesPerSSB_PerSharedRO_r16 msgA_PUSCH_TimeDomainOffset_r16 \
                   msgA_RSRP_Threshold_r16 msgB_ResponseWindow_r16 n_TimingAdvanceOffset \
                   subcarrierSpacing ssb_PositionsInBurst_Bitmap ssb_periodicityServingCell \
                   referenceSubcarrierSpacing dl_UL_TransmissionPeriodicity nrofDownlinkSlots \
                   nrofDownlinkSymbols nrofUplinkSlots nrofUplinkSymbols pattern2 \
                   cellSpecificKoffset_r17",
        },
        Group {
            places: "gNBs.servingCellConfigCommon.pattern2 gNBs.servingCellConfigCommon",
            keys: "dl_UL_TransmissionPeriodicity2 nrofDownlinkSlots2 nrofDownlinkSymbols2 \
                   nrofUplinkSlots2 nrofUplinkSymbols2",
        },
        Group { places: "RUs", keys: "nb_rx if_freq if_offset" },
        Group { places: "L1s", keys: "prach_dtx_threshold" },
        Group { places: "fhi_72", keys: "fh_config" },
        Group { places: "fhi_72.fh_config", keys: "ru_config prach_config" },
        Group { places: "fhi_72.fh_config.ru_config", keys: "iq_width_prach" },
        Group { places: "fhi_72.fh_config.prach_config", keys: "kbar eAxC_offset" },
    ],
    unrelated: "dl_offstToCarrier dl_subcarrierSpacing dl_carrierBandwidth \
                initialDLBWPlocationAndBandwidth msg3_DeltaPreamble nb_tx eNBs \
                pusch_dtx_threshold pucch0_dtx_threshold pucch1_dtx_threshold srs_dtx_threshold",
    skipped: "neighbour_list eNBs",
    complete: "pattern2 prach_config",
};

#[rustfmt::skip]
const LISTED: &[Listing] = &[
    ("preambleReceivedTargetPower", "target-power-dbm", Coding::Number),
    ("powerRampingStep", "ramping-step-db", Coding::Position(&[0, 2, 4, 6])),
    ("preambleTransMax", "max-transmissions", Coding::Position(&[3, 4, 5, 6, 7, 8, 10, 20, 50, 100, 200])),
    ("ra_ContentionResolutionTimer", "contention-timer-ms", Coding::Position(&[8, 16, 24, 32, 40, 48, 56, 64])),
    ("rsrp_ThresholdSSB", "ssb-rsrp-threshold", Coding::Number),
    ("msgA_RSRP_Threshold_r16", "msga-rsrp-threshold", Coding::Number),
    ("msgB_ResponseWindow_r16", "msgb-window", Coding::Position(WINDOWS)),
];

const LISTED_L1: &[Listing] = &[("prach_dtx_threshold", "stack-threshold", Coding::Number)];

const UNUSED: &[(&str, &str)] =
    &[("cellSpecificKoffset_r17", "times leave out a satellite's offsets")];

const UNUSED_RU: &[(&str, &str)] = &[
    ("if_freq", "a capture at that frequency must be centred on the carrier"),
    ("if_offset", "the radio's uplink lies so far from its downlink"),
];

/// What `read` makes of a key, unless that is -1, which stands for absent.
fn if_set<T>(
    cell: &Section,
    key: &str,
    read: impl FnOnce(&Found) -> Result<T>,
) -> Result<Option<T>> {
    cell.find(key)?.as_ref().filter(|found| found.text() != "-1").map(read).transpose()
}

fn spacing(found: &Found) -> Result<Given<u32>> {
    found.choice(&SPACINGS_HZ)
}

/// `suffix` is "2" for the second pattern.
fn pattern(cell: &Section, suffix: &str, defaults: [u32; 4]) -> Result<Option<Given<Pattern>>> {
    let get = |key, most, i: usize| cell.get(&format!("nrof{key}{suffix}"), 0..=most, defaults[i]);
    let key = format!("dl_UL_TransmissionPeriodicity{suffix}");
    let Some(period_us) = if_set(cell, &key, |found| found.choice(&PERIODS_US))? else {
        return Ok(None);
    };
    let downlink = [get("DownlinkSlots", 640, 0)?.value, get("DownlinkSymbols", 13, 1)?.value];
    let uplink = [get("UplinkSlots", 640, 2)?.value, get("UplinkSymbols", 13, 3)?.value];
    Ok(Some(period_us.map(|us| Pattern { period: Period::Microseconds(us), downlink, uplink })))
}

/// Warns of the counts of a pattern that has no period.
fn warn_of_counts(cell: &Section, suffix: &str) -> Result<()> {
    for key in ["DownlinkSlots", "DownlinkSymbols", "UplinkSlots", "UplinkSymbols"] {
        let found = cell.find(&format!("nrof{key}{suffix}"))?;
        if let Some(found) = found.filter(|found| found.number().is_ok_and(|count| count > 0.0)) {
            found.warn_unused(&format!("dl_UL_TransmissionPeriodicity{suffix} is not set"));
        }
    }
    Ok(())
}

/// OAI's default pattern does not fit its own period, so a file without one has none.
fn tdd(cell: &Section) -> Result<Option<Given<TddSettings>>> {
    let Some(first) = pattern(cell, "", [7, 6, 2, 4])? else {
        return warn_of_counts(cell, "").map(|()| None);
    };
    // Later versions have the second pattern's keys in a group, and earlier ones beside it.
    let later =
        Section { paths: [cell.group("pattern2.0").paths, cell.paths.clone()].concat(), ..*cell };
    let second = pattern(&later, "2", [0; 4])?;
    if second.is_none() {
        warn_of_counts(&later, "2")?;
    }
    let reference_scs_hz = Some(cell.choice("referenceSubcarrierSpacing", &SPACINGS_HZ, 1)?.value);
    Ok(Some(first.map(|first| {
        let patterns = [first].into_iter().chain(second.map(|second| second.value)).collect();
        TddSettings { reference_scs_hz, patterns }
    })))
}

fn ssbs(cell: &Section) -> Result<Given<Ssbs>> {
    let period_ms = cell.choice("ssb_periodicityServingCell", &[5, 10, 20, 40, 80, 160], 2)?.value;
    let scs_hz = Some(cell.choice("subcarrierSpacing", &SPACINGS_HZ, 1)?.value);
    let active = cell.read("ssb_PositionsInBurst_Bitmap", |found| {
        let bits = found.wide_integer("").and_then(|bits| u64::try_from(bits).ok());
        Ok(found.given(bits.ok_or_else(|| found.refuse("must be a bitmap of up to 64 bits"))?))
    })?;
    Ok(active.unwrap_or_else(|| cell.default(0xff)).map(|active| Ssbs {
        active,
        period_ms,
        scs_hz,
    }))
}

/// The centre of the uplink carrier. In TDD, the downlink's point A serves both.
fn uplink_hz(cell: &Section, band: Band, scs_hz: u32, prbs: u32) -> Result<Option<Given<f64>>> {
    let point_a = |key| if_set(cell, key, |found| found.integer_in(0..=3_279_165, ""));
    let arfcn = match point_a("ul_absoluteFrequencyPointA")? {
        None if band.is_unpaired() => point_a("dl_absoluteFrequencyPointA")?,
        uplink => uplink,
    };
    let Some(arfcn) = arfcn else { return Ok(None) };
    let grid = Grid { scs_hz, offset: cell.get("ul_offstToCarrier", 0..=2199, 0)?.value, prbs };
    let point_a_hz = arfcn_hz(arfcn.value)?;
    Ok(Some(arfcn.map(|_| grid.centre_hz(point_a_hz))))
}

/// The choice's position, from 1, and its value: a position too, up to two SSBs an occasion.
fn share(cell: &Section) -> Result<Option<Given<SsbShare>>> {
    const KEY: &str = "ssb_perRACH_OccasionAndCB_PreamblesPerSSB";
    let choice = cell.get(&format!("{KEY}_PR"), 1..=8, 4)?;
    let (ssbs, occasions) = SsbShare::RATIOS[choice.value as usize - 1];
    let value = cell.get(KEY, 0..=16, 15)?;
    let preambles = Some(if ssbs <= 2 { 4 * (value.value + 1) } else { value.value });
    Ok(Some(if value.is_default { choice } else { value }.map(|_| SsbShare {
        ssbs,
        occasions,
        preambles,
    })))
}

/// It is the offset of MsgA's PUSCH that switches 2-step access on.
fn two_step_preambles(cell: &Section) -> Result<Option<Given<u32>>> {
    const KEY: &str = "msgA_CB_PreamblesPerSSB_PerSharedRO_r16";
    if cell.get("msgA_PUSCH_TimeDomainOffset_r16", 0..=32, 0)?.value > 0 {
        return cell.get(KEY, 1..=60, 1).map(Some);
    }
    cell.warn_unused(&[(KEY, "without msgA_PUSCH_TimeDomainOffset_r16 there is no 2-step access")]);
    Ok(None)
}

fn access(cell: &Section) -> Access {
    let layers = cell.layers;
    let window = if_set(cell, "ra_ResponseWindow", |found| found.choice(&WINDOWS[..8]));
    let pdcch_scs_hz = layers.or_warn(cell.read("initialDLBWPsubcarrierSpacing", spacing));
    Access {
        share: layers.or_warn(share(cell)),
        two_step_preambles: layers.or_warn(two_step_preambles(cell)),
        response_window: layers.or_warn(window),
        search_space: pdcch_scs_hz.map(|scs_hz| scs_hz.map(SearchSpace::in_every_slot)),
        ..Access::default()
    }
}

/// `kbar` counts int16 values, two to a subcarrier.
fn guard(found: &Found) -> Result<Given<u32>> {
    let values = found.integer_in(0..=8192, "")?;
    ensure!(values.value.is_multiple_of(2), found.refuse("must be even, or it parts I from Q"));
    Ok(values.map(|values| values / 2))
}

fn radio(layers: Layers) -> Result<Radio> {
    let section = |path: &str| Section { layers, paths: vec![path.into()], stack: STACK };
    let (ru, fronthaul) = (section("RUs.0"), section("fhi_72.fh_config.0"));
    ru.warn_unused(UNUSED_RU);
    for list in ["RUs", "fhi_72.fh_config"] {
        if let Some(found) = layers.find(list)?.filter(|found| found.count() > 1) {
            let place = &found.node.place;
            layers
                .notices
                .warn(format!("{place}: only the first of {} in {list} is used", found.count()));
        }
    }
    let antennas = ru.optional("nb_rx", 1..=64)?;
    let ports = antennas.as_ref().map_or(1, |antennas| antennas.value);
    // With an offset of 0, OAI derives the streams.
    let offset = layers.or_warn(fronthaul.optional("prach_config.eAxC_offset", 0..=255));
    let offset = offset.filter(|offset| offset.value > 0);
    let width = fronthaul.optional("ru_config.iq_width_prach", 1..=16)?;
    let iq = |width| if width == 16 { Iq::Uncompressed(width) } else { Iq::Bfp(width) };
    Ok(Radio {
        antennas,
        sample_rate_hz: None,
        iq: width.map(|width| width.map(iq)),
        guard: layers.or_warn(fronthaul.read("prach_config.kbar", guard)),
        prach_eaxc: offset
            .map(|offset| offset.map(|first| (first as u16..).take(ports as usize).collect())),
        listed: section("L1s.0").listed(LISTED_L1),
    })
}

pub fn read(layers: Layers, files: &str, number: usize) -> Result<Settings> {
    let path = format!("gNBs.{number}.servingCellConfigCommon.0");
    ensure!(
        layers.has(&path)?,
        "{files}: gNBs has no servingCellConfigCommon; give the DU's or the gNB's file"
    );
    let cell = Section { layers, paths: vec![path], stack: STACK };
    let band = match if_set(&cell, "ul_frequencyBand", |found| found.integer_in(1..=1024, ""))? {
        Some(band) => band.map(Band::Number),
        None => cell.get("dl_frequencyBand", 1..=1024, 78)?.map(Band::Number),
    };
    let prbs = cell.get("ul_carrierBandwidth", 1..=275, 217)?;
    let scs_hz = cell.choice("ul_subcarrierSpacing", &SPACINGS_HZ, 1)?;
    layers.or_warn(cell.read("initialULBWPsubcarrierSpacing", |found| {
        ensure!(
            spacing(found)?.value == scs_hz.value,
            found.refuse("must equal ul_subcarrierSpacing")
        );
        Ok(())
    }));
    let sets = [RestrictedSet::Unrestricted, RestrictedSet::TypeA, RestrictedSet::TypeB];
    let length = cell.get("prach_RootSequenceIndex_PR", 1..=2, 2)?;
    let location = cell.get("initialULBWPlocationAndBandwidth", 0..=37_949, 13_036)?;
    let ta_offset =
        if_set(&cell, "n_TimingAdvanceOffset", |found| found.choice(&[0, 25_600, 39_936]));
    cell.warn_unused(UNUSED);
    Ok(Settings {
        stack: Some(Stack::Oai),
        uplink_hz: layers.or_warn(uplink_hz(&cell, band.value, scs_hz.value, prbs.value)),
        band: Some(band),
        ta_offset_tc: layers.or_warn(ta_offset),
        carrier_scs_hz: Some(scs_hz),
        bwp: Bwp::unless_whole(location, prbs.value),
        carrier_prbs: Some(prbs),
        config_index: Some(cell.get("prach_ConfigurationIndex", 0..=262, 98)?),
        length: Some(length.map(|choice| if choice == 1 { 839 } else { 139 })),
        prach_scs_hz: if_set(&cell, "msg1_SubcarrierSpacing", spacing)?,
        root_index: Some(cell.get("prach_RootSequenceIndex", 0..=837, 0)?),
        zcz: Some(cell.get("zeroCorrelationZoneConfig", 0..=15, 13)?),
        restricted_set: Some(cell.choice("restrictedSetConfig", &sets, 0)?),
        freq_start: Some(cell.get("prach_msg1_FrequencyStart", 0..=274, 0)?),
        fdm: Some(cell.choice("prach_msg1_FDM", &[1, 2, 4, 8], 0)?),
        tdd: tdd(&cell)?,
        ssbs: Some(ssbs(&cell)?),
        access: access(&cell),
        radio: radio(layers)?,
        listed: cell.listed(LISTED),
        ..Settings::default()
    })
}
