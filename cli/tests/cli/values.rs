//! Every value that a file can give arrives as it was meant, and every default is its stack's.

use serde_json::{Value, json};

use crate::{Folder, SMALL, assert_says, assert_warns, column, setting};

const SIB1: &str = include_str!("../cases/sib1.json");

fn plan(name: &str, text: &str) -> Value {
    let folder = Folder::new();
    folder.write(name, text);
    folder.json(&format!("nrprach plan -c {name}"))
}

/// The settings that are defaults, or those that are not.
fn settings(plan: &Value, are_defaults: bool) -> Value {
    let all = plan["settings"].as_array().unwrap().iter().filter(|s| s["default"] == are_defaults);
    all.map(|s| (s["name"].as_str().unwrap(), s["value"].clone())).collect()
}

fn oai(cell: &str, rest: &str) -> Value {
    plan("a.conf", &format!("gNBs = ({{ servingCellConfigCommon = ({{\n{cell}\n}}); }});\n{rest}"))
}

#[test]
fn ocudus_defaults() {
    let plan = plan("a.yml", "cell_cfg: {band: 78, common_scs: 30kHz}");
    let expected = json!({
        "config-index": 159, "prach-scs": 30, "root-index": 1, "zcz": 0, "restricted-set": "unrestricted",
        "carrier-prbs": 51, "fdm": 1, "tdd": "10 slots, DL 6+8, UL 3+0", "ssb": "0x1 every 10 ms",
        "total-preambles": 64, "ssb-per-occasion": "1:64", "response-window": 20, "antennas": 1,
    });
    assert_eq!(settings(&plan, true), expected);
    for name in ["restricted-set", "fdm"] {
        assert_eq!(setting(&plan, name)["source"], "OCUDU's default");
    }
    let fr2 =
        self::plan("a.yml", "cell_cfg: {band: n257, common_scs: 120, channel_bandwidth_MHz: 100}");
    assert_eq!(setting(&fr2, "config-index")["value"], 112);
}

#[test]
fn ocudus_values() {
    let text = "\
cell_cfg:
  dl_arfcn: 632628
  band: 78
  common_scs: 30
  channel_bandwidth_MHz: 40
  eutra_coexistence: yes
  ssb: {ssb_period: 20}
  tdd_ul_dl_cfg:
    dl_ul_tx_period: 6
    nof_dl_slots: 3
    nof_dl_symbols: 5
    nof_ul_slots: 2
    nof_ul_symbols: 1
    pattern2: {dl_ul_tx_period: 4, nof_dl_slots: 1, nof_dl_symbols: 2, nof_ul_slots: 2}
  prach:
    prach_config_index: 98
    prach_root_sequence_index: 7
    zero_correlation_zone: 13
    prach_frequency_start: 5
    total_nof_ra_preambles: 60
    nof_ssb_per_ro: 2
    ra_resp_window: 8
    cfra_enabled: off
    backoff_indicator_snr_threshold: -2.5
    ports: [0, 1, 2]
ru_sdr: {srate: 46.08, freq_offset: 0, time_alignment_calibration: auto}
ru_ofh:
  compr_bitwidth_prach: 8
  is_prach_cp_enabled: true
  cells: [{compr_method_prach: bfp, compr_bitwidth_prach: 14}]
expert_phy: {prach_th_correction_factor: 1.5}
";
    let plan = plan("a.yml", text);
    let expected = json!({
        "table": "fr1-unpaired", "config-index": 98, "carrier-scs": 30, "root-index": 7, "zcz": 13,
        "carrier-prbs": 106, "freq-start": 5, "ssb": "0x1 every 20 ms",
        "tdd": "6 slots, DL 3+5, UL 2+1; 4 slots, DL 1+2, UL 2+0",
        "total-preambles": 60, "ssb-per-occasion": "2:28", "response-window": 8,
        "uplink-hz": 3_489_420_000u64, "ta-offset": 39_936, "antennas": 3, "sample-rate": 46_080_000,
        "bfp-width": 14, "contention-free": false, "backoff-snr-db": -2.5, "prach-c-plane": true,
        "stack-threshold-factor": 1.5,
    });
    assert_eq!((settings(&plan, false), &plan["warnings"]), (expected, &json!([])));
    for band in [3, 78] {
        let plan =
            self::plan("a.yml", &format!("cell_cfg: {{band: {band}, eutra_coexistence: no}}"));
        assert_eq!(settings(&plan, false)["ta-offset"], Value::Null);
    }
}

#[test]
fn ocudus_own_bands_go_by_number_or_else_by_frequency() {
    let bands = "custom_freq_bands:\n- {band_nr: 300, dl_freq_min: 400, dl_freq_max: 430, ul_freq_min: 350}\n\
                 - {band_nr: 301, dl_freq_min: 405, dl_freq_max: 440}\n";
    for (cell, table, mhz) in [
        ("band: 301, dl_arfcn: 82000", "fr1-unpaired", 410),
        ("dl_arfcn: 87000", "fr1-unpaired", 435),
        ("dl_arfcn: 80000", "fr1-paired", 350),
        ("band: 3, dl_arfcn: 368000", "fr1-paired", 1745),
    ] {
        let values = settings(&plan("a.yml", &format!("{bands}cell_cfg: {{{cell}}}")), false);
        assert_eq!(json!([values["table"], values["uplink-hz"]]), json!([table, mhz * 1_000_000]));
    }
}

#[test]
fn a_captures_rate_keeps_its_fraction_and_a_waveforms_has_none() {
    let folder = Folder::new();
    folder.write("a.ci8", [1; 20_000]);
    for (rate, hz) in [("4.001M", "4001000"), ("4001000.25", "4001000.25")] {
        let line = format!("nrprach detect a.ci8 {SMALL} --sample-format ci8 --sample-rate {rate}");
        assert_says(&folder.said(&line), &format!("resampling from {hz} Hz"));
    }
    let line = format!("nrprach generate {SMALL} --sample-rate 3840000.25 -o a.cf32");
    folder.refuses(&line, "must be a whole number of Hz");
}

#[test]
fn oais_defaults() {
    let expected = json!({
        "table": "fr1-unpaired", "config-index": 98, "carrier-scs": 30, "prach-scs": 30, "length": 139,
        "root-index": 0, "zcz": 13, "restricted-set": "unrestricted", "carrier-prbs": 217, "bwp": "111:48",
        "freq-start": 0, "fdm": 1, "ssb": "0xff every 20 ms", "ssb-per-occasion": "1:64", "response-window": 20,
    });
    let absent = "ul_frequencyBand = -1; msg1_SubcarrierSpacing = -1; ra_ResponseWindow = -1;";
    assert_eq!(settings(&oai(absent, ""), true), expected);
    let tdd = oai("dl_UL_TransmissionPeriodicity = 6;", "");
    assert_eq!(setting(&tdd, "tdd")["value"], "5 ms, DL 7+6, UL 2+4");
}

#[test]
fn oais_values() {
    let cell = "dl_frequencyBand = 78; ul_frequencyBand = 3; ul_absoluteFrequencyPointA = 348000;
        dl_absoluteFrequencyPointA = 367000; ul_offstToCarrier = 10; ul_subcarrierSpacing = 0;
        ul_carrierBandwidth = 106; initialULBWPlocationAndBandwidth = 12927; initialULBWPsubcarrierSpacing = 0;
        initialDLBWPsubcarrierSpacing = 0; prach_ConfigurationIndex = 16; prach_RootSequenceIndex_PR = 1;
        prach_RootSequenceIndex = 500; zeroCorrelationZoneConfig = 9; restrictedSetConfig = 2;
        prach_msg1_FrequencyStart = 3; prach_msg1_FDM = 2; ssb_PositionsInBurst_Bitmap = 0x5L;
        ssb_periodicityServingCell = 3; subcarrierSpacing = 0; n_TimingAdvanceOffset = 0;
        ssb_perRACH_OccasionAndCB_PreamblesPerSSB_PR = 5; ssb_perRACH_OccasionAndCB_PreamblesPerSSB = 6;
        ra_ResponseWindow = 3; powerRampingStep = 3; preambleReceivedTargetPower = -96;";
    let rest = "RUs = ({ nb_rx = 2; }); L1s = ({ prach_dtx_threshold = 120; });
        fhi_72 = { fh_config = ({ ru_config = { iq_width_prach = 14; }; prach_config = { kbar = 14; eAxC_offset = 8; }; }); };";
    let expected = json!({
        "table": "fr1-paired", "config-index": 16, "carrier-scs": 15, "length": 839, "root-index": 500,
        "zcz": 9, "restricted-set": "type B", "carrier-prbs": 106, "bwp": "2:48", "freq-start": 3, "fdm": 4,
        "ssb": "0x5 every 40 ms", "ssb-per-occasion": "2:28", "response-window": 8,
        "search-space": "1 of 1 slots from 0, 15 kHz",
        // 1740 MHz, 10 PRBs and half of 106.
        "uplink-hz": 1_751_340_000, "ta-offset": 0, "antennas": 2, "bfp-width": 14, "guard": 7,
        "prach-eaxc": [8, 9], "target-power-dbm": -96, "ramping-step-db": 6, "stack-threshold": 120,
    });
    let plan = oai(cell, rest);
    assert_eq!((settings(&plan, false), &plan["warnings"]), (expected, &json!([])));

    // In FDD the downlink's point A says nothing, and OAI itself derives streams from an offset of 0.
    let less =
        oai(&cell.replace("ul_absoluteFrequencyPointA = 348000;", ""), &rest.replace("= 8", "= 0"));
    let less = settings(&less, false);
    assert_eq!([&less["uplink-hz"], &less["prach-eaxc"]], [&Value::Null; 2]);
    let short = oai("prach_ConfigurationIndex = 98; msg1_SubcarrierSpacing = 0;", "");
    assert_eq!(short["scs_hz"], 15_000);
}

#[test]
fn the_extension_decides_the_notation_of_oais_files() {
    let yaml = "gNBs: # one (the DU)\n- servingCellConfigCommon:\n  - prach_RootSequenceIndex: 7\n";
    let conf = "x = 1; gNBs = ({ servingCellConfigCommon = ({ prach_RootSequenceIndex = 7; }); });";
    for (name, text) in [("a.yml", yaml), ("a.YAML", yaml), ("a.conf", conf), ("a.cfg", conf)] {
        assert_eq!(setting(&plan(name, text), "root-index")["value"], 7, "{name}");
    }
}

#[test]
fn what_oai_would_use_and_we_do_not_is_named() {
    for (cell, rest, warning) in [
        (
            "nrofUplinkSlots = 2;",
            "",
            "nrofUplinkSlots is not used: dl_UL_TransmissionPeriodicity is",
        ),
        ("cellSpecificKoffset_r17 = 40;", "", "cellSpecificKoffset_r17 is not used"),
        ("pci = 1;", "RUs = ({ if_freq = 5; });", "if_freq is not used"),
        (
            "pci = 1;",
            "RUs = ({ nb_rx = 1; }, { nb_rx = 2; });",
            "only the first of 2 in RUs is used",
        ),
    ] {
        assert_warns(&oai(cell, rest), warning);
    }
    assert_eq!(oai("nrofUplinkSlots = 0;", "RUs = ({ if_freq = 0; });")["warnings"], json!([]));
}

#[test]
fn sib1s_values() {
    let edits = [
        ("\"locationAndBandwidth\": 13750", "\"locationAndBandwidth\": 12927"),
        ("\"one\",", "\"two\","),
        ("\"one\": \"n64\"", "\"oneHalf\": \"n40\""),
        ("\"kHz30\",\n            \"restricted", "\"kHz15\",\n            \"restricted"),
        (
            "\"sf48\",",
            "\"sf48\", \"totalNumberOfRA-Preambles\": 60, \"groupBconfigured\": \
            {\"ra-Msg3SizeGroupA\": \"b56\", \"numberOfRA-PreamblesGroupA\": 30},",
        ),
        (
            "\"initialUplinkBWP\": {",
            "\"initialUplinkBWP\": {\"msgA-ConfigCommon-r16\": {\"setup\": \
            {\"rach-ConfigCommonTwoStepRA-r16\": {\"msgA-CB-PreamblesPerSSB-PerSharedRO-r16\": 8, \
            \"msgA-SSB-SharedRO-MaskIndex-r16\": 2, \"msgA-RSRP-Threshold-r16\": 50}}},",
        ),
        ("\"10000000\"", "\"10100000\""),
        ("\"n25600\"", "\"n39936\""),
        (
            "\"pattern1\": {",
            "\"pattern2\": {\"dl-UL-TransmissionPeriodicity\": \"ms5\", \
            \"nrofDownlinkSlots\": 1, \"nrofDownlinkSymbols\": 2, \"nrofUplinkSlots\": 4, \
            \"nrofUplinkSymbols\": 3}, \"pattern1\": {",
        ),
    ];
    let plan =
        plan("a.log", &edits.iter().fold(SIB1.into(), |text: String, (a, b)| text.replace(a, b)));
    let expected = json!({
        "table": "fr1-unpaired", "config-index": 159, "carrier-scs": 30, "prach-scs": 15, "length": 139,
        "root-index": 1, "zcz": 14, "restricted-set": "unrestricted", "carrier-prbs": 51, "bwp": "2:48",
        "freq-start": 6, "fdm": 2, "tdd": "5 ms, DL 6+8, UL 3+0; 5 ms, DL 1+2, UL 4+3",
        "ssb": "0x5 every 20 ms", "total-preambles": 60, "ssb-per-occasion": "1/2:40",
        "group-a-preambles": 30, "two-step-preambles": 8, "two-step-mask": 2,
        "search-space": "1 of 1 slots from 0, 30 kHz", "response-window": 10,
        "uplink-hz": 3_480_420_000u64, "ta-offset": 39_936, "target-power-dbm": -104, "ramping-step-db": 2,
        "max-transmissions": 8, "contention-timer-ms": 48, "group-a-bits": 56, "msga-rsrp-threshold": 50,
    });
    assert_eq!((settings(&plan, false), &plan["warnings"]), (expected, &json!([])));
}

#[test]
fn in_fr2_sib1_has_groups_of_ssbs() {
    let text = SIB1.replace(": 78", ": 257").replace("kHz30", "kHz120").replace("ms5", "ms1p25");
    let text = text.replace("\"10000000\"", "\"11000000\", \"groupPresence\": \"01010000\"");
    assert_eq!(setting(&plan("a.log", &text), "ssb")["value"], "0x3000300 every 20 ms");
    let folder = Folder::new();
    folder.write("a.log", text.replace("01010000", "0101"));
    folder.refuses("nrprach plan -c a.log", "groupPresence is \"0101\", but must be 8 bits");
}

#[test]
fn a_log_gives_its_first_64_cells() {
    let folder = Folder::new();
    let cell = |n| SIB1.replace("\"l139\": 1", &format!("\"l139\": {n}"));
    folder.write("a.log", String::from_iter((0..65).map(cell)));
    let said = folder.said("nrprach plan -c a.log --cell 63");
    assert_says(&said, "only the first 64 cells are read");
    folder.refuses("nrprach plan -c a.log --cell 64", "--cell is 64, but a.log allows 0 to 63");
}

#[test]
fn at_most_twenty_keys_are_doubted() {
    let keys = String::from_iter((0..30).map(|n| format!("    unknown_{n}: 1\n")));
    let plan = plan("a.yml", &format!("cell_cfg:\n  prach:\n    prach_frequency_start: 0\n{keys}"));
    assert_eq!(plan["warnings"].as_array().unwrap().len(), 20);
    assert_eq!(column(&plan["occasions"], "first_prb"), json!([0]));
}

#[test]
fn a_yaml_key_of_over_256_bytes_is_not_kept() {
    let folder = Folder::new();
    folder.write("a.yml", format!("cell_cfg: {{band: 3, {:_<256}: 1}}", "band"));
    folder.refuses("nrprach plan -c a.yml", "must be spelled band");
    folder.write("a.yml", format!("cell_cfg: {{band: 3, {:_<257}: 1}}", "band"));
    folder.ok("nrprach plan -c a.yml");
}
