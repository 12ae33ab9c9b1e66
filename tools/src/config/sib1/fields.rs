//! The fields of ServingCellConfigCommonSIB (TS 38.331) that affect the PRACH.

use std::ops::RangeInclusive;

use nrprach::{RestrictedSet, schedule::arfcn_hz};

use super::NAME;
use crate::{
    cell::{
        Access, Band, Bwp, Given, Grid, Pattern, Period, SearchSpace, Settings, SsbShare, Ssbs,
        TddSettings,
    },
    config::lookup::{Coding, Found, Layers, Listing, Section},
    error::{Error, Result, ensure, invalid},
};

/// The longest list that is searched: maxNrofMultiBands.
const MAX_ENTRIES: usize = 8;

#[rustfmt::skip]
const LISTED: &[Listing] = &[
    ("rach-ConfigGeneric.preambleReceivedTargetPower", "target-power-dbm", Coding::Number),
    ("rach-ConfigGeneric.powerRampingStep", "ramping-step-db", Coding::After("db")),
    ("rach-ConfigGeneric.preambleTransMax", "max-transmissions", Coding::After("n")),
    ("ra-ContentionResolutionTimer", "contention-timer-ms", Coding::After("sf")),
    ("rsrp-ThresholdSSB", "ssb-rsrp-threshold", Coding::Number),
    ("groupBconfigured.ra-Msg3SizeGroupA", "group-a-bits", Coding::After("b")),
];

const LISTED_TWO_STEP: &[Listing] = &[
    ("msgA-RSRP-Threshold-r16", "msga-rsrp-threshold", Coding::Number),
    ("rach-ConfigGenericTwoStepRA-r16.msgB-ResponseWindow-r16", "msgb-window", Coding::After("sl")),
];

/// The fields of RACH-ConfigCommon and RACH-ConfigGeneric that are read, or that concern only Msg3.
const KNOWN: &str = "rach-ConfigGeneric totalNumberOfRA-Preambles groupBconfigured \
    ssb-perRACH-OccasionAndCB-PreamblesPerSSB ra-ContentionResolutionTimer rsrp-ThresholdSSB \
    prach-RootSequenceIndex prach-RootSequenceIndex-r16 msg1-SubcarrierSpacing restrictedSetConfig \
    msg3-transformPrecoder prach-ConfigurationIndex prach-ConfigurationIndex-v1610 msg1-FDM \
    msg1-FrequencyStart zeroCorrelationZoneConfig preambleReceivedTargetPower preambleTransMax \
    powerRampingStep ra-ResponseWindow ra-ResponseWindow-v1610 ra-ResponseWindow-v1700";

const OTHER_OCCASIONS: &str = "it adds occasions or preambles that are not shown";

const UNUSED: &[(&str, &str)] = &[
    ("supplementaryUplink", OTHER_OCCASIONS),
    ("channelAccessMode-r16", "shared spectrum's further SSB candidates are left out"),
    ("uplinkConfigCommon-v1700", OTHER_OCCASIONS),
    ("uplinkConfigCommon-v1760", OTHER_OCCASIONS),
];

const UNUSED_BWP: &[(&str, &str)] = &[
    ("genericParameters.cyclicPrefix", "slots are taken to have 14 symbols"),
    ("rach-ConfigCommonIAB-r16", OTHER_OCCASIONS),
    ("additionalRACH-ConfigList-r17", OTHER_OCCASIONS),
    ("additionalRACH-perPCI-ToAddModList-r18", OTHER_OCCASIONS),
    ("preambleTransMax-Msg1-Repetition-r18", "repeated preambles are found one by one"),
];

const UNUSED_TWO_STEP: &[(&str, &str)] = &[
    ("rach-ConfigGenericTwoStepRA-r16.msgA-PRACH-ConfigurationIndex-r16", OTHER_OCCASIONS),
    ("rach-ConfigGenericTwoStepRA-r16.msgA-RO-FrequencyStart-r16", OTHER_OCCASIONS),
    ("msgA-SSB-PerRACH-OccasionAndCB-PreamblesPerSSB-r16", OTHER_OCCASIONS),
    ("msgA-PRACH-RootSequenceIndex-r16", OTHER_OCCASIONS),
    ("featureCombinationPreamblesList-r17", OTHER_OCCASIONS),
];

fn missing(section: &Section, key: &str) -> Error {
    let place = &section.layers.roots[0].place;
    let group = section.paths[0].rsplit('.').find(|step| step.parse::<usize>().is_err());
    invalid!("{place}: this SIB1 has no {key} in {}", group.unwrap_or(NAME))
}

/// What `read` makes of a field that must be there.
fn need<T>(section: &Section, key: &str, read: impl FnOnce(&Found) -> Result<T>) -> Result<T> {
    section.read(key, read)?.ok_or_else(|| missing(section, key))
}

fn integer(section: &Section, key: &str, range: RangeInclusive<u32>) -> Result<Given<u32>> {
    need(section, key, |found| found.integer_in(range, ""))
}

/// The latest of a field's versions that is there, since that overrides the others.
fn latest(section: &Section, key: &str, versions: &[&str]) -> Result<String> {
    for later in versions.iter().map(|version| format!("{key}-{version}")) {
        if section.find(&later)?.is_some() {
            return Ok(later);
        }
    }
    Ok(key.into())
}

/// The entries of a list.
fn entries<'a>(section: &Section<'a>, key: &str) -> Result<Vec<Section<'a>>> {
    let count = section.find(key)?.map_or(0, |found| found.count()).min(MAX_ENTRIES);
    Ok((0..count).map(|position| section.group(&format!("{key}.{position}"))).collect())
}

/// The alternative of a CHOICE that is there, with what goes with its name.
fn alternative<'a, T: Copy>(
    section: &Section<'a>,
    key: &str,
    alternatives: &[(&str, T)],
) -> Result<Option<(T, Found<'a>)>> {
    let Some(choice) = section.find(key)? else { return Ok(None) };
    for (name, meaning) in alternatives {
        if let Some(found) = section.find(&format!("{key}.{name}"))? {
            return Ok(Some((*meaning, found)));
        }
    }
    let names: Vec<_> = alternatives.iter().map(|alternative| alternative.0).collect();
    Err(choice.refuse(&format!("must hold one of {}", names.join(", "))))
}

fn spacing(found: &Found) -> Result<Given<u32>> {
    Ok(found.integer_in(15..=960, "khz")?.map(|khz| khz * 1000))
}

/// A BIT STRING of one of some lengths, with its leftmost bit as the lowest.
fn bits(found: &Found, lengths: &[usize]) -> Result<Given<u64>> {
    let reversed: String = found.text().chars().rev().collect();
    let value =
        u64::from_str_radix(&reversed, 2).ok().filter(|_| lengths.contains(&reversed.len()));
    value
        .map(|bits| found.given(bits))
        .ok_or_else(|| found.refuse(&format!("must be {} bits", lengths[0])))
}

/// In TDD, only the downlink names the band.
fn band(cell: &Section, uplink: &Section) -> Result<Given<Band>> {
    const KEY: &str = "frequencyBandList.0.freqBandIndicatorNR";
    let number = match uplink.optional(KEY, 1..=1024)? {
        Some(number) => number,
        None => integer(&cell.group("downlinkConfigCommon.frequencyInfoDL"), KEY, 1..=1024)?,
    };
    Ok(number.map(Band::Number))
}

/// The grid of the bandwidth part's spacing, and that of the widest.
fn grids(uplink: &Section, scs_hz: u32) -> Result<[Given<Grid>; 2]> {
    let grid = |entry: &Section| {
        let scs_hz = need(entry, "subcarrierSpacing", spacing)?.value;
        let offset = integer(entry, "offsetToCarrier", 0..=2199)?.value;
        Ok(integer(entry, "carrierBandwidth", 1..=275)?.map(|prbs| Grid { scs_hz, offset, prbs }))
    };
    let all = entries(uplink, "scs-SpecificCarrierList")?;
    let all = all.iter().map(grid).collect::<Result<Vec<_>>>()?;
    let own = all.iter().find(|grid| grid.value.scs_hz == scs_hz);
    let own = own.ok_or_else(|| missing(uplink, &format!("carrier of {} kHz", scs_hz / 1000)))?;
    Ok([own.clone(), all.iter().max_by_key(|grid| grid.value.scs_hz).unwrap_or(own).clone()])
}

fn pattern(pattern: &Section) -> Result<Pattern> {
    #[rustfmt::skip]
    const PERIODS_US: &[(&str, u32)] = &[
        ("ms0p5", 500), ("ms0p625", 625), ("ms1", 1000), ("ms1p25", 1250), ("ms2", 2000),
        ("ms2p5", 2500), ("ms3", 3000), ("ms4", 4000), ("ms5", 5000), ("ms10", 10_000),
    ];
    let key = latest(pattern, "dl-UL-TransmissionPeriodicity", &["v1530"])?;
    let count = |key, most| Ok::<_, Error>(integer(pattern, key, 0..=most)?.value);
    Ok(Pattern {
        period: Period::Microseconds(need(pattern, &key, |found| found.named(PERIODS_US))?.value),
        downlink: [count("nrofDownlinkSlots", 320)?, count("nrofDownlinkSymbols", 13)?],
        uplink: [count("nrofUplinkSlots", 320)?, count("nrofUplinkSymbols", 13)?],
    })
}

fn tdd(cell: &Section) -> Result<Option<Given<TddSettings>>> {
    const KEY: &str = "tdd-UL-DL-ConfigurationCommon";
    cell.read(KEY, |found| {
        let tdd = cell.group(KEY);
        let reference_scs_hz = Some(need(&tdd, "referenceSubcarrierSpacing", spacing)?.value);
        let mut patterns = vec![pattern(&tdd.group("pattern1"))?];
        patterns.extend(tdd.read("pattern2", |_| pattern(&tdd.group("pattern2")))?);
        Ok(found.given(TddSettings { reference_scs_hz, patterns }))
    })
}

/// SIB1 does not give their spacing.
fn ssbs(cell: &Section) -> Result<Option<Given<Ssbs>>> {
    let positions = cell.group("ssb-PositionsInBurst");
    // OAI prints only four bits where there are four SSBs.
    let Some(members) = positions.read("inOneGroup", |found| bits(found, &[8, 4]))? else {
        return Ok(None);
    };
    let groups =
        positions.read("groupPresence", |found| bits(found, &[8]))?.map_or(1, |bits| bits.value);
    let period = need(cell, "ssb-PeriodicityServingCell", |found| found.integer_in(5..=160, "ms"))?;
    let active = (0..8).filter(|m| groups >> m & 1 == 1).map(|m| members.value << (8 * m)).sum();
    Ok(Some(members.map(|_| Ssbs { active, period_ms: period.value, scs_hz: None })))
}

fn share(rach: &Section) -> Result<Option<Given<SsbShare>>> {
    const NAMES: [&str; 8] =
        ["oneEighth", "oneFourth", "oneHalf", "one", "two", "four", "eight", "sixteen"];
    const KEY: &str = "ssb-perRACH-OccasionAndCB-PreamblesPerSSB";
    let ratios: Vec<_> = NAMES.into_iter().zip(SsbShare::RATIOS).collect();
    let Some(((ssbs, occasions), found)) = alternative(rach, KEY, &ratios)? else {
        return Ok(None);
    };
    let preambles = Some(found.integer_in(1..=64, "n")?.value);
    rach.read(KEY, |choice| Ok(choice.given(SsbShare { ssbs, occasions, preambles })))
}

/// The entry of commonSearchSpaceList that ra-SearchSpace names.
fn search_space(bwp: &Section) -> Result<Option<Given<SearchSpace>>> {
    let Some(scs_hz) = bwp.read("genericParameters.subcarrierSpacing", spacing)? else {
        return Ok(None);
    };
    let (pdcch, plain) = (bwp.group("pdcch-ConfigCommon"), scs_hz.map(SearchSpace::in_every_slot));
    let Some(named) = pdcch.find("ra-SearchSpace")? else { return Ok(Some(plain)) };
    let id = named.integer_in(0..=39, "")?.value;
    for entry in entries(&pdcch, "commonSearchSpaceList")? {
        if integer(&entry, "searchSpaceId", 0..=39)?.value != id {
            continue;
        }
        let mut space = plain.value;
        // Each notation writes sl1, which has no offset, in its own way.
        let choice = entry.find("monitoringSlotPeriodicityAndOffset")?;
        let chosen = choice.as_ref().and_then(|choice| choice.node.entries().first());
        if let Some(name) = chosen.map(|chosen| &chosen.key).filter(|&name| name != "sl1") {
            let period = name.strip_prefix("sl").and_then(|slots| slots.parse().ok());
            space.period = period.ok_or_else(|| missing(&entry, "period such as sl2"))?;
            space.offset =
                integer(&entry.group("monitoringSlotPeriodicityAndOffset"), name, 0..=2559)?.value;
        }
        space.duration = entry.get("duration", 1..=2559, 1)?.value;
        space.symbols =
            need(&entry, "monitoringSymbolsWithinSlot", |found| bits(found, &[14]))?.value as u16;
        if entry.get("controlResourceSetId", 0..=11, 0)?.value != 0 {
            space.coreset_symbols = pdcch.get("commonControlResourceSet.duration", 1..=3, 1)?.value;
        }
        return Ok(Some(named.given(space)));
    }
    named
        .warn_unused("it is not in commonSearchSpaceList, so the window may open later than shown");
    Ok(Some(plain))
}

fn access(cell: &Section, rach: &Section, two_step: &Section) -> Result<Access> {
    let generic = rach.group("rach-ConfigGeneric");
    let window = latest(&generic, "ra-ResponseWindow", &["v1700", "v1610"])?;
    Ok(Access {
        share: share(rach)?,
        total_preambles: rach.optional("totalNumberOfRA-Preambles", 1..=64)?,
        group_a_preambles: rach.optional("groupBconfigured.numberOfRA-PreamblesGroupA", 1..=64)?,
        two_step_preambles: two_step.optional("msgA-CB-PreamblesPerSSB-PerSharedRO-r16", 1..=60)?,
        two_step_mask: two_step.optional("msgA-SSB-SharedRO-MaskIndex-r16", 1..=15)?,
        response_window: generic.read(&window, |found| found.integer_in(1..=2560, "sl"))?,
        search_space: cell
            .layers
            .or_warn(search_space(&cell.group("downlinkConfigCommon.initialDownlinkBWP"))),
    })
}

/// Warns of the fields of a group that a later release, or a slip in editing, has put there.
fn warn_of_others(outer: &Section, key: &str) -> Result<()> {
    let Some(group) = outer.find(key)? else { return Err(missing(outer, key)) };
    let is_known = |name: &str| KNOWN.split_whitespace().any(|known| known == name);
    for entry in group.node.entries().iter().filter(|entry| !is_known(&entry.key)) {
        let (place, name) = (&entry.place, &entry.key);
        outer
            .layers
            .notices
            .warn(format!("{place}: {name:.64} is not used, and may affect the PRACH"));
    }
    Ok(())
}

pub fn read(layers: Layers) -> Result<Settings> {
    let cell = Section { layers, paths: vec![NAME.into()], stack: "SIB1" };
    let uplink = cell.group("uplinkConfigCommon.frequencyInfoUL");
    let bwp = cell.group("uplinkConfigCommon.initialUplinkBWP");
    let rach = bwp.group("rach-ConfigCommon");
    let generic = rach.group("rach-ConfigGeneric");
    let two_step = bwp.group("msgA-ConfigCommon-r16.rach-ConfigCommonTwoStepRA-r16");
    ensure!(cell.find("uplinkConfigCommon")?.is_some(), missing(&cell, "uplinkConfigCommon"));
    warn_of_others(&bwp, "rach-ConfigCommon")?;
    warn_of_others(&rach, "rach-ConfigGeneric")?;
    cell.warn_unused(UNUSED);
    bwp.warn_unused(UNUSED_BWP);
    two_step.warn_unused(UNUSED_TWO_STEP);

    let parameters = bwp.group("genericParameters");
    let scs_hz = need(&parameters, "subcarrierSpacing", spacing)?;
    let [own, widest] = grids(&uplink, scs_hz.value)?;
    let point_a = uplink.optional("absoluteFrequencyPointA", 0..=3_279_165)?;
    let point_a_hz = point_a.as_ref().map(|arfcn| arfcn_hz(arfcn.value)).transpose()?;
    let root_key = latest(&rach, "prach-RootSequenceIndex", &["r16"])?;
    let lengths = [("l839", 839), ("l139", 139), ("l571", 571), ("l1151", 1151)];
    let root = alternative(&rach, &root_key, &lengths)?;
    let (length, root) = root.ok_or_else(|| missing(&rach, &root_key))?;
    let index_key = latest(&generic, "prach-ConfigurationIndex", &["v1610"])?;
    let sets = [
        ("unrestrictedSet", RestrictedSet::Unrestricted),
        ("restrictedSetTypeA", RestrictedSet::TypeA),
        ("restrictedSetTypeB", RestrictedSet::TypeB),
    ];
    let fdms = [("one", 1), ("two", 2), ("four", 4), ("eight", 8)];
    let ta_offsets = [("n0", 0), ("n25600", 25_600), ("n39936", 39_936)];
    Ok(Settings {
        band: Some(band(&cell, &uplink)?),
        uplink_hz: point_a
            .zip(point_a_hz)
            .map(|(arfcn, hz)| arfcn.map(|_| widest.value.centre_hz(hz))),
        is_shifted: uplink.read("frequencyShift7p5khz", |found| found.boolean())?,
        ta_offset_tc: cell.read("n-TimingAdvanceOffset", |found| found.named(&ta_offsets))?,
        carrier_scs_hz: Some(scs_hz),
        bwp: Bwp::unless_whole(
            integer(&parameters, "locationAndBandwidth", 0..=37_949)?,
            own.value.prbs,
        ),
        grids: (widest.value != own.value).then(|| widest.map(|widest| [own.value, widest])),
        carrier_prbs: Some(own.map(|grid| grid.prbs)),
        config_index: Some(integer(&generic, &index_key, 0..=262)?),
        length: Some(root.given(length)),
        root_index: Some(root.integer_in(0..=length - 2, "")?),
        prach_scs_hz: rach.read("msg1-SubcarrierSpacing", spacing)?,
        zcz: Some(integer(&generic, "zeroCorrelationZoneConfig", 0..=15)?),
        restricted_set: Some(need(&rach, "restrictedSetConfig", |found| found.named(&sets))?),
        freq_start: Some(integer(&generic, "msg1-FrequencyStart", 0..=274)?),
        fdm: Some(need(&generic, "msg1-FDM", |found| found.named(&fdms))?),
        tdd: tdd(&cell)?,
        ssbs: ssbs(&cell)?,
        access: access(&cell, &rach, &two_step)?,
        listed: [rach.listed(LISTED), two_step.listed(LISTED_TWO_STEP)].concat(),
        ..Settings::default()
    })
}
