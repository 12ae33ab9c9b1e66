//! The keys and defaults of OCUDU and srsRAN Project.

use nrprach::{
    RestrictedSet,
    schedule::{Spectrum, arfcn_hz},
};

use super::{
    audit::{Group, Schema},
    lookup::{Coding, Found, Layers, Listing, Section},
};
use crate::{
    cell::{
        Access, Band, Given, Iq, Pattern, Period, Radio, Settings, SsbShare, Ssbs, Stack,
        TddSettings,
    },
    error::{Result, ensure},
    text,
};

const STACK: &str = "OCUDU";

pub const SCHEMA: Schema = Schema {
    stack: STACK,
    groups: &[
        Group { places: ".", keys: "cell_cfg cells ru_sdr ru_ofh expert_phy custom_freq_bands" },
        Group {
            places: "cell_cfg cells",
            keys: "dl_arfcn band common_scs channel_bandwidth_MHz eutra_coexistence prach ssb \
                   tdd_ul_dl_cfg ul_common ntn",
        },
        Group {
            places: "cell_cfg.prach cells.prach",
            keys: "prach_config_index prach_root_sequence_index zero_correlation_zone \
                   prach_frequency_start total_nof_ra_preambles nof_ssb_per_ro \
                   nof_cb_preambles_per_ssb ra_resp_window ports two_step preamble_rx_target_pw \
                   preamble_trans_max power_ramping_step_db cfra_enabled nof_prach_guardbands_rbs \
                   backoff_indicator_snr_threshold backoff_indicator_max_preambles \
                   backoff_indicator_duration_ms slice_based_ra_prioritization",
        },
        Group {
            places: "cell_cfg.prach.two_step cells.prach.two_step",
            keys: "cb_preambles_per_ssb_per_shared_ro msgA_rsrp_thres_dbm msgB_response_window_slots",
        },
        Group { places: "cell_cfg.ssb cells.ssb", keys: "ssb_period" },
        Group { places: "cell_cfg.ul_common cells.ul_common", keys: "freq_shift_7p5khz" },
        Group { places: "cell_cfg.tdd_ul_dl_cfg cells.tdd_ul_dl_cfg", keys: "pattern2" },
        Group {
            places: "cell_cfg.tdd_ul_dl_cfg cells.tdd_ul_dl_cfg cell_cfg.tdd_ul_dl_cfg.pattern2 \
                     cells.tdd_ul_dl_cfg.pattern2",
            keys: "dl_ul_tx_period nof_dl_slots nof_dl_symbols nof_ul_slots nof_ul_symbols",
        },
        Group { places: "ru_sdr", keys: "srate freq_offset time_alignment_calibration" },
        Group { places: "ru_ofh", keys: "cells" },
        Group {
            places: "ru_ofh ru_ofh.cells",
            keys: "compr_method_prach compr_bitwidth_prach prach_port_id is_prach_cp_enabled \
                   ignore_prach_start_symbol cplane_prach_fft_len ru_bandwidth_MHz",
        },
        Group { places: "expert_phy", keys: "prach_th_correction_factor" },
    ],
    unrelated: "fixed_msg3_mcs max_msg3_harq_retx msg3_delta_preamble phy_rx_symbols_prach \
                nof_prach_threads sib srs compr_method_dl compr_method_ul compr_bitwidth_dl \
                compr_bitwidth_ul ntn",
    skipped: "cu_cp sib ntn test_mode custom_freq_bands slice_based_ra_prioritization \
              expert_execution",
    complete: "prach tdd_ul_dl_cfg pattern2",
};

#[rustfmt::skip]
const LISTED: &[Listing] = &[
    ("prach.preamble_rx_target_pw", "target-power-dbm", Coding::Number),
    ("prach.power_ramping_step_db", "ramping-step-db", Coding::Number),
    ("prach.preamble_trans_max", "max-transmissions", Coding::Number),
    ("prach.cfra_enabled", "contention-free", Coding::Boolean),
    ("prach.nof_prach_guardbands_rbs", "guard-prbs", Coding::Number),
    ("prach.backoff_indicator_snr_threshold", "backoff-snr-db", Coding::Number),
    ("prach.backoff_indicator_max_preambles", "backoff-preambles", Coding::Number),
    ("prach.backoff_indicator_duration_ms", "backoff-ms", Coding::Number),
    ("prach.two_step.msgA_rsrp_thres_dbm", "msga-rsrp-dbm", Coding::Number),
    ("prach.two_step.msgB_response_window_slots", "msgb-window", Coding::Number),
];

const LISTED_FRONTHAUL: &[Listing] = &[
    ("is_prach_cp_enabled", "prach-c-plane", Coding::Boolean),
    ("ignore_prach_start_symbol", "ignore-start-symbol", Coding::Boolean),
    ("cplane_prach_fft_len", "c-plane-fft-size", Coding::Number),
    ("ru_bandwidth_MHz", "ru-bandwidth-mhz", Coding::Number),
];

const LISTED_PHY: &[Listing] =
    &[("prach_th_correction_factor", "stack-threshold-factor", Coding::Number)];

const UNUSED: &[(&str, &str)] = &[
    ("ntn", "times leave out a satellite's offsets"),
    ("prach.slice_based_ra_prioritization", "some phones ramp and back off differently"),
];

const UNUSED_SDR: &[(&str, &str)] = &[
    ("freq_offset", "in another radio's capture, give it as --freq-shift-hz"),
    ("time_alignment_calibration", "delays in a capture may be off by so many samples"),
];

/// The default of `prach_config_index`, which depends on the band.
pub fn default_config_index(spectrum: Spectrum) -> Given<u32> {
    let index = match spectrum {
        Spectrum::Fr1Unpaired => 159,
        Spectrum::Fr2Unpaired => 112,
        _ => 16,
    };
    Given::default_of(index, STACK)
}

/// The entry of `custom_freq_bands` that has a number, or else a downlink frequency.
fn custom_band(layers: Layers, number: Option<u32>, mhz: Option<f64>) -> Result<Option<Band>> {
    const MAX_BANDS: usize = 64;
    for position in 0..layers.count("custom_freq_bands")?.min(MAX_BANDS) {
        let paths = vec![format!("custom_freq_bands.{position}")];
        let entry = Section { layers, paths, stack: STACK };
        let value = |key| entry.read(key, |found| found.number()).map(|n| n.unwrap_or(0.0));
        let (downlink, uplink) =
            (value("dl_freq_min")?..=value("dl_freq_max")?, value("ul_freq_min")?);
        let is_meant = match number {
            Some(number) => value("band_nr")? == f64::from(number),
            None => mhz.is_some_and(|mhz| downlink.contains(&mhz)),
        };
        if is_meant {
            let uplink = if uplink == 0.0 { *downlink.start() } else { uplink };
            return Ok(Some(Band::custom(downlink.start() * 1e6, uplink * 1e6)));
        }
    }
    Ok(None)
}

/// The band, and the centre of the uplink carrier.
fn frequencies(cell: &Section) -> Result<(Given<Band>, Option<Given<f64>>)> {
    let band = cell.find("band")?.filter(|found| !found.text().eq_ignore_ascii_case("auto"));
    let number = band.map(|found| found.integer_in(1..=1024, "n")).transpose()?;
    let arfcn = cell.optional("dl_arfcn", 0..=3_279_165);
    let arfcn = if number.is_some() { cell.layers.or_warn(arfcn) } else { arfcn? };
    let downlink_hz = arfcn.as_ref().map(|arfcn| arfcn_hz(arfcn.value)).transpose()?;
    let mhz = downlink_hz.map(|hz| hz as f64 / 1e6);
    let custom = custom_band(cell.layers, number.as_ref().map(|number| number.value), mhz)?;
    let band = number.map(|number| number.map(Band::Number));
    let band = band.or(arfcn.clone().map(|arfcn| arfcn.map(Band::OfArfcn)));
    let band = band.unwrap_or_else(|| cell.default(Band::Number(7))).map(|b| custom.unwrap_or(b));
    let uplink_hz = arfcn.zip(downlink_hz).and_then(|(arfcn, downlink_hz)| {
        let uplink_hz = band.value.uplink_hz(downlink_hz);
        if uplink_hz.is_none() && band.value.spectrum().is_ok() {
            let source = &arfcn.source;
            cell.layers.notices.warn(format!("{source} has no uplink in the cell's band"));
        }
        uplink_hz.map(|hz| arfcn.map(|_| hz))
    });
    Ok((band, uplink_hz))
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

fn share(prach: &Section, total: u32) -> Result<Option<Given<SsbShare>>> {
    let ssbs = prach.get("nof_ssb_per_ro", 1..=16, 1)?;
    // Versions without this key offer all of the total.
    let each =
        prach.get("nof_cb_preambles_per_ssb", 1..=64, (total / ssbs.value / 4 * 4).max(4))?;
    let share = SsbShare { ssbs: ssbs.value, occasions: 1, preambles: Some(each.value) };
    Ok(Some(if each.is_default { ssbs } else { each }.map(|_| share)))
}

fn two_step_preambles(prach: &Section) -> Result<Option<Given<u32>>> {
    let group = prach.find("two_step")?;
    group.map(|_| prach.get("two_step.cb_preambles_per_ssb_per_shared_ro", 1..=60, 4)).transpose()
}

fn access(cell: &Section) -> Result<Access> {
    let (layers, prach) = (cell.layers, cell.group("prach"));
    let total = prach.get("total_nof_ra_preambles", 1..=64, 64)?;
    Ok(Access {
        share: layers.or_warn(share(&prach, total.value)),
        total_preambles: Some(total),
        two_step_preambles: layers.or_warn(two_step_preambles(&prach)),
        response_window: layers.or_warn(prach.optional("ra_resp_window", 1..=2560)),
        ..Access::default()
    })
}

/// N_TA,offset, unless it is the usual one (TS 38.133 table 7.1.2-2).
fn ta_offset_tc(cell: &Section, band: Band) -> Option<Given<u32>> {
    let coexists = cell.layers.or_warn(cell.read("eutra_coexistence", |found| found.boolean()))?;
    let offset_tc = match band.spectrum().ok()? {
        Spectrum::Fr1Paired if coexists.value => 0,
        Spectrum::Fr1Unpaired if coexists.value => 39_936,
        _ => return None,
    };
    Some(coexists.map(|_| offset_tc))
}

fn antennas(cell: &Section) -> Result<Given<u32>> {
    let ports = cell.find("prach.ports")?.filter(|ports| ports.count() > 0);
    let Some(ports) = ports else { return Ok(cell.default(1)) };
    ensure!(ports.count() <= 64, ports.refuse("must list 1 to 64 ports"));
    Ok(ports.given(ports.count() as u32))
}

fn sample_rate_hz(found: &Found) -> Result<Given<u32>> {
    Ok(found.given(text::sample_rate_hz(found.text()).map_err(|cause| found.refuse(&cause))?))
}

fn iq(fronthaul: &Section) -> Result<Option<Given<Iq>>> {
    if !fronthaul.layers.has("ru_ofh")? {
        return Ok(None);
    }
    let width = || fronthaul.get("compr_bitwidth_prach", 1..=16, 9);
    match fronthaul.find("compr_method_prach")? {
        Some(method) if method.text() == "none" => {
            Ok(fronthaul.layers.or_warn(width().map(|width| Some(width.map(Iq::Uncompressed)))))
        }
        Some(method) if method.text() != "bfp" => {
            method.warn_unused("only bfp and none can be read");
            Ok(None)
        }
        _ => Ok(Some(width()?.map(Iq::Bfp))),
    }
}

fn prach_eaxc(found: &Found) -> Result<Given<Vec<u16>>> {
    ensure!(found.count() <= 64, found.refuse("must list up to 64 ports"));
    let ports = found.items().map(|port| Ok(port.integer_in(0..=65_535, "")?.value as u16));
    Ok(found.given(ports.collect::<Result<_>>()?))
}

fn radio(cell: &Section, number: usize) -> Result<Radio> {
    let (layers, section) = (cell.layers, |paths| Section { paths, ..*cell });
    let fronthaul = section(vec![format!("ru_ofh.cells.{number}"), "ru_ofh".into()]);
    let (sdr, phy) = (section(vec!["ru_sdr".into()]), section(vec!["expert_phy".into()]));
    sdr.warn_unused(UNUSED_SDR);
    Ok(Radio {
        antennas: Some(antennas(cell)?),
        sample_rate_hz: sdr.read("srate", sample_rate_hz)?,
        iq: iq(&fronthaul)?,
        guard: None,
        prach_eaxc: layers.or_warn(fronthaul.read("prach_port_id", prach_eaxc)),
        listed: [fronthaul.listed(LISTED_FRONTHAUL), phy.listed(LISTED_PHY)].concat(),
    })
}

pub fn read(layers: Layers, number: usize) -> Result<Settings> {
    let paths = vec![format!("cells.{number}"), "cell_cfg".into()];
    let cell = Section { layers, paths, stack: STACK };
    let scs_khz = cell.read("common_scs", |found| found.integer_in(15..=960, "khz"))?;
    let (band, uplink_hz) = frequencies(&cell)?;
    let ssbs = |period_ms| Ssbs { active: 1, period_ms, scs_hz: None };
    let shift = cell.read("ul_common.freq_shift_7p5khz", |found| found.boolean());
    cell.warn_unused(UNUSED);
    Ok(Settings {
        stack: Some(Stack::Ocudu),
        ta_offset_tc: ta_offset_tc(&cell, band.value),
        band: Some(band),
        uplink_hz,
        is_shifted: layers.or_warn(shift),
        carrier_scs_hz: Some(scs_khz.unwrap_or_else(|| cell.default(15)).map(|khz| khz * 1000)),
        bandwidth_mhz: Some(cell.get("channel_bandwidth_MHz", 3..=2000, 20)?),
        config_index: cell.optional("prach.prach_config_index", 0..=262)?,
        root_index: Some(cell.get("prach.prach_root_sequence_index", 0..=837, 1)?),
        zcz: Some(cell.get("prach.zero_correlation_zone", 0..=15, 0)?),
        restricted_set: Some(cell.default(RestrictedSet::Unrestricted)),
        freq_start: cell.optional("prach.prach_frequency_start", 0..=274)?,
        fdm: Some(cell.default(1)),
        tdd: Some(tdd(&cell)?),
        ssbs: Some(cell.get("ssb.ssb_period", 5..=160, 10)?.map(ssbs)),
        access: access(&cell)?,
        radio: radio(&cell, number)?,
        listed: cell.listed(LISTED),
        ..Settings::default()
    })
}
