//! No key that affects the PRACH is dropped: OAI's and OCUDU's, right and wrong.

use serde_json::{Value, json};

use crate::{Folder, assert_near, assert_warns, column, setting};

const N3: &str = include_str!("../cases/ocudu-n3.yml");
const OAI: &str = include_str!("../cases/oai-kbar.conf");

fn plan_of(name: &str, text: &str) -> Value {
    let folder = Folder::new();
    folder.write(name, text);
    folder.json(&format!("nrprach plan -c {name}"))
}

fn ocudu(more: &str) -> Value {
    plan_of("a.yml", &format!("{N3}{more}\n"))
}

/// With more keys in servingCellConfigCommon, on line 14.
fn oai(more: &str) -> Value {
    plan_of("a.conf", &OAI.replace("Bitmap = 1;\n", &format!("Bitmap = 1;\n{more}\n")))
}

#[test]
fn oai_has_its_second_pattern_in_a_group_or_beside_the_first() {
    let grouped = include_str!("../cases/oai-pattern2.conf");
    for text in [grouped.into(), grouped.replace("pattern2: {", "").replace("    };\n", "")] {
        let plan = plan_of("a.conf", &text);
        let valid = plan["occasions"].as_array().unwrap().iter().filter(|o| o["valid"] == true);
        assert_eq!(valid.map(|o| o["slot"].clone()).collect::<Value>(), json!([7, 19]));
    }
    let plan = plan_of("a.conf", &grouped.replace("Periodicity2 = 5", "Periodicity2 = -1"));
    assert_warns(&plan, "line 22: nrofDownlinkSlots2 is not used");
}

#[test]
fn includes_count_from_the_main_files_folder() {
    let folder = Folder::new();
    folder.ok("mkdir -p etc/parts");
    let main = include_str!("../cases/oai-include.conf");
    folder.write("etc/main.conf", main);
    folder.write("etc/oai-radio.conf", include_str!("../cases/oai-radio.conf"));
    let plan = folder.json("nrprach plan -c etc/main.conf");
    assert_eq!(setting(&plan, "antennas")["value"], 4);
    assert_eq!(setting(&plan, "antennas")["source"], "nb_rx in etc/oai-radio.conf, line 1");

    // Within a group, nested, and commented out.
    let inner = "@include \"parts/a\"\n# @include \"x\"\n/*\n@include \"y\"\n*/";
    folder.write("etc/main.conf", main.replace("zeroCorrelationZoneConfig = 14;", inner));
    folder.write("etc/parts/a", "@include \"parts/b\"");
    folder.write("etc/parts/b", "\u{feff}\r\nzeroCorrelationZoneConfig = 12;\r\n");
    let zcz = setting(&folder.json("nrprach plan -c etc/main.conf"), "zcz").clone();
    assert_eq!(zcz["source"], "zeroCorrelationZoneConfig in etc/parts/b, line 2");
    assert_eq!(zcz["value"], 12);

    folder.write("etc/big", "#".repeat(400_000));
    for (text, cause) in [
        ("\nzeroCorrelationZoneConfig = 16;", "etc/parts/b: line 2: zeroCorrelationZoneConfig is"),
        ("@include \"parts/a\"", "limit of 10 levels"),
        (&"@include \"big\"\n".repeat(3), "line 3: @include \"big\": the files together exceed"),
        ("@include \"gone\"", "line 1: @include \"gone\": there is no such file"),
        ("@include \"parts\"", "there is no such file"),
        ("@include gone", "expected a file's name in quotes"),
    ] {
        folder.write("etc/parts/b", text);
        folder.refuses("nrprach plan -c etc/main.conf", cause);
    }
}

#[test]
fn ocudu_takes_the_first_band_of_the_raster() {
    for text in
        [include_str!("../cases/ocudu-no-band.yml"), include_str!("../cases/ocudu-band-auto.yml")]
    {
        let plan = plan_of("a.yml", text);
        let values =
            ["band", "config-index", "uplink-hz"].map(|name| &setting(&plan, name)["value"]);
        assert_eq!(json!([values, plan["format"]]), json!([[7, 16, 2_560_100_000u64], "0"]));
    }
    let plan = plan_of("a.yml", "cell_cfg:\n  dl_arfcn: 536010\n  common_scs: 30\n");
    assert_eq!(json!([setting(&plan, "band")["value"], plan["format"]]), json!([41, "B4"]));

    let custom = "custom_freq_bands:\n- {band_nr: 300, dl_freq_min: 400, dl_freq_max: 430, ul_freq_min: 350}\n";
    for band in ["300", "auto"] {
        let plan =
            plan_of("a.yml", &format!("{custom}cell_cfg: {{band: {band}, dl_arfcn: 82000}}"));
        let values = ["table", "uplink-hz"].map(|name| &setting(&plan, name)["value"]);
        assert_eq!(json!(values), json!(["fr1-paired", 360_000_000]));
    }
}

#[test]
fn an_uplink_shift_is_used_and_named() {
    let folder = Folder::new();
    folder.write("plain.yml", N3);
    folder.write("shift.yml", include_str!("../cases/ocudu-shift.yml"));
    let raw = "--sample-rate 23.04e6 --sample-format cf32";
    for cell in ["-c plain.yml --freq-offset-hz 7500", "-c shift.yml"] {
        let found = folder.json(&format!(
            "nrprach generate {cell} --preamble 17 --delay-us 12 --snr-db 10 {raw} -o - | \
             nrprach detect - {raw} -c shift.yml"
        ));
        assert_eq!(column(&found["detections"], "index"), json!([17]));
        assert_near(&found["detections"][0]["delay_us"], 12.0, 0.01);
        assert_warns(&found, "freq_shift_7p5khz in shift.yml, line 7");
    }
}

#[test]
fn a_configuration_says_how_a_dump_is_packed_and_where_a_capture_lies() {
    let folder = Folder::with_cases();
    for (arguments, index, delay_us) in [
        ("cases/guard-0.bfp9 -c cases/oai-kbar.conf --bfp", 23, 1.0),
        ("cases/width-16.bin -c cases/oai-width-16.conf --bfp", 23, 1.0),
        ("cases/off-centre.sigmf-meta -c cases/ocudu-n3.yml", 17, 12.0),
    ] {
        let found = folder.json(&format!("nrprach detect {arguments}"));
        assert_eq!(column(&found["detections"], "index"), json!([index]), "{arguments}");
        assert_near(&found["detections"][0]["delay_us"], delay_us, 0.01);
    }
    folder.write("a.yml", format!("{N3}ru_ofh: {{cells: [{{prach_port_id: [9, 7]}}]}}"));
    let made = folder.json("nrprach generate -c a.yml --antennas 2 -o a.pcap");
    assert_eq!(made["eaxc"], json!([9, 7]));
}

#[test]
fn near_misses_and_misplaced_keys_are_named_with_their_line() {
    let misspelt = plan_of("a.yml", include_str!("../cases/ocudu-misspelt.yml"));
    let indented = plan_of("a.yml", include_str!("../cases/ocudu-indent.yml"));
    for (plan, parts) in [
        (misspelt, ["line 10: ", "zero_corelation_zone", "did you mean zero_correlation_zone?"]),
        (indented, ["line 10: ", "zero_correlation_zone", "reads it in cell_cfg.prach"]),
        (ocudu("  common_sc: 30"), ["line 11: ", "common_sc", "did you mean common_scs?"]),
        (ocudu("    band: 7"), ["line 11: ", "band has no effect here", "reads it in cell_cfg"]),
        (ocudu("prach:\n  ports: [0]"), ["line 11: ", "prach has no effect here", "in cell_cfg"]),
        (ocudu("  pdcch:\n    ssb_period: 20"), ["line 12: ", "ssb_period", "in cell_cfg.ssb"]),
        (ocudu("  tdd_dl_ul_cfg: {a: 1}"), ["line 11: ", "tdd_dl_ul_cfg", "mean tdd_ul_dl_cfg?"]),
        (ocudu("    high_speed: true"), ["line 11: ", "high_speed", "not a known key of OCUDU"]),
        (ocudu("cells:\n- prach: {port: [0, 1]}"), ["line 12: ", "port", "did you mean ports?"]),
        (ocudu("ru_sdr: {rate: 23.04}"), ["line 11: ", "rate", "did you mean srate?"]),
        (ocudu("    ports:"), ["line 11: ", "ports has no value", "counts as absent"]),
        (oai("msg1_FDM = 1;"), ["line 14: ", "msg1_FDM", "did you mean prach_msg1_FDM?"]),
        (oai("ul_offsetToCarrier = 1;"), ["line 14: ", "ul_offsetTo", "mean ul_offstToCarrier?"]),
        (oai("nb_rx = 2;"), ["line 14: ", "nb_rx has no effect here", "OAI reads it in RUs"]),
        (oai("totalNumberOfRA_Preambles = 8;"), ["line 14: ", "totalNumber", "is not used"]),
    ] {
        assert_eq!(plan["warnings"].as_array().unwrap().len(), 1, "{}", plan["warnings"]);
        parts.into_iter().for_each(|part| assert_warns(&plan, part));
    }
    let anchored = "base: &b {ssb_period: 20}\ncells:\n- ssb: *b\n  sib: {band: 1}\n  pci: 1";
    assert_eq!(ocudu(anchored)["warnings"], json!([]));
    assert_eq!(oai("dl_subcarrierSpacing = 1; dl_carrierBandwidth = 273;")["warnings"], json!([]));
}

#[test]
fn a_known_key_is_suggested_only_if_it_is_likely_meant() {
    let unknown = |key: &str, stack: &str, advice: &str| {
        format!("\"{key}\" is not a known key of {stack}, and is not used{advice}")
    };
    for (indent, key, advice) in [
        ("    ", "high_speed", ""),
        ("    ", "zero_corelation_zone", "; did you mean zero_correlation_zone?"),
        ("  ", "zero_corelation_zone", "; did you mean zero_correlation_zone, in cell_cfg.prach?"),
        ("  ", "expert_phi", "; did you mean expert_phy, at the top of the file?"),
    ] {
        let expected = format!("a.yml: line 11: {}", unknown(key, "OCUDU", advice));
        assert_eq!(ocudu(&format!("{indent}{key}: 1"))["warnings"], json!([expected]));
    }
    for (text, key, advice) in [
        ("if_ofset = 1;", "if_ofset", "; did you mean if_offset, in RUs?"),
        // It is as near to nrofUplinkSlots, which belongs outside.
        (
            "pattern2 = { nrofUplinkSlots3 = 1; };",
            "nrofUplinkSlots3",
            "; did you mean nrofUplinkSlots2?",
        ),
    ] {
        let expected = format!("a.conf: line 14: {}", unknown(key, "OAI", advice));
        assert_eq!(oai(text)["warnings"], json!([expected]));
    }
    // Near a short name of another group, and a mere part of a name.
    assert_eq!(ocudu("  bandwidth: 1\ndl_arfcm: 1")["warnings"], json!([]));
}

#[test]
fn a_misplaced_group_is_named_though_its_keys_are_not_checked() {
    for (more, home) in [
        ("  custom_freq_bands: [{band_nr: 3}]", "at the top of the file"),
        ("  slice_based_ra_prioritization: [{band: 1}]", "in cell_cfg.prach"),
    ] {
        let key = more.trim().split(':').next().unwrap();
        let expected = format!("a.yml: line 11: {key} has no effect here; OCUDU reads it {home}");
        assert_eq!(ocudu(more)["warnings"], json!([expected]));
    }
    let others = ["cu_cp", "ntn", "test_mode", "expert_execution"];
    let others = others.map(|name| format!("{name}: {{band: 1}}\n")).concat();
    assert_eq!(ocudu(&others)["warnings"], json!([]));
}

#[test]
fn each_further_key_gives_a_setting_or_a_warning() {
    let fronthaul = "ru_ofh:\n  cells:\n  - {compr_method_prach: none, compr_bitwidth_prach: 12, prach_port_id: [6, 7]}";
    let width_16 = plan_of("a.conf", include_str!("../cases/oai-width-16.conf"));
    let two_step = "msgA_PUSCH_TimeDomainOffset_r16 = 4; msgA_CB_PreamblesPerSSB_PerSharedRO_r16 = 3; \
                    ssb_perRACH_OccasionAndCB_PreamblesPerSSB = 7;";
    let quarter = "ssb_perRACH_OccasionAndCB_PreamblesPerSSB_PR = 6; ssb_perRACH_OccasionAndCB_PreamblesPerSSB = 15;";
    for (plan, name, value) in [
        (&ocudu("    ra_resp_window: 4"), "response-window", json!(4)),
        (&ocudu("    nof_cb_preambles_per_ssb: 52"), "ssb-per-occasion", json!("1:52")),
        (&ocudu("    total_nof_ra_preambles: 60"), "ssb-per-occasion", json!("1:60")),
        (
            &ocudu("    nof_cb_preambles_per_ssb: 8\n    two_step: {mcs: 1}"),
            "two-step-preambles",
            json!(4),
        ),
        (&ocudu("    preamble_rx_target_pw: -90"), "target-power-dbm", json!(-90)),
        (&ocudu("  eutra_coexistence: true"), "ta-offset", json!(0)),
        (&ocudu(fronthaul), "uncompressed-width", json!(12)),
        (&ocudu(fronthaul), "prach-eaxc", json!([6, 7])),
        (&oai(""), "guard", json!(0)),
        (&oai(""), "bfp-width", json!(9)),
        (&width_16, "guard", json!(2)),
        (&width_16, "uncompressed-width", json!(16)),
        (&oai("ra_ResponseWindow = 4;"), "response-window", json!(10)),
        (&oai("n_TimingAdvanceOffset = 2;"), "ta-offset", json!(39_936)),
        (&oai("preambleTransMax = 6;"), "max-transmissions", json!(10)),
        (&oai("dl_absoluteFrequencyPointA = 640000;"), "uplink-hz", json!(3_649_140_000u64)),
        (&oai(two_step), "two-step-preambles", json!(3)),
        (&oai(two_step), "ssb-per-occasion", json!("1:32")),
        (&oai(quarter), "ssb-per-occasion", json!("4:15")),
    ] {
        assert_eq!(
            (&setting(plan, name)["value"], &plan["warnings"]),
            (&value, &json!([])),
            "{name}"
        );
    }
    for (plan, warning) in [
        (ocudu("  ntn: {cell_specific_koffset: 239}"), "line 11: ntn is not used"),
        (ocudu("ru_sdr: {freq_offset: 2500}"), "line 11: freq_offset is not used"),
        (ocudu("ru_ofh: {compr_method_prach: mu law}"), "compr_method_prach is not used"),
        (ocudu("    ra_resp_window: 7"), "line 11: window_slots is 7"),
        (ocudu("    nof_cb_preambles_per_ssb: 7"), "line 11: contention_preambles is 7"),
        (
            plan_of("a.yml", &N3.replace("368500", "632628")),
            "line 2 has no uplink in the cell's band",
        ),
        (oai("ra_ResponseWindow = 9;"), "line 14: ra_ResponseWindow is"),
        (oai("initialULBWPsubcarrierSpacing = 0;"), "must equal ul_subcarrierSpacing"),
        (oai("msgA_CB_PreamblesPerSSB_PerSharedRO_r16 = 3;"), "there is no 2-step access"),
        (plan_of("a.conf", &OAI.replace("kbar = 0", "kbar = 3")), "must be even"),
    ] {
        assert_warns(&plan, warning);
    }
}

#[test]
fn cells_of_one_file_and_carrier_are_neighbours() {
    let text = include_str!("../cases/ocudu-two-cells.yml");
    assert_warns(&plan_of("a.yml", text), "(cell 1 of a.yml): u = 56 783");
    for apart in [text.replace(": 24", ": 26"), text.replace("pci: 2", "dl_arfcn: 372500")] {
        assert_eq!(plan_of("a.yml", &apart)["warnings"].as_array().unwrap().len(), 1);
    }
}

#[test]
fn a_file_of_another_kind_is_told_so() {
    let folder = Folder::new();
    let log = "2026-01-01T10:00:00.1 [GNB     ] [I] Built in Release mode: yes\n".repeat(3);
    for (name, text, kind) in [
        ("gnb.cfg", "#define N 2\n{\n  nr_cell_list: [\n  { band: 78 }],\n}", "Amarisoft"),
        ("rr.conf", "cell_list = ();\nnr_cell_list = ({ band = 3; });", "srsRAN 4G"),
        ("enb.conf", "[enb]\nn_prb = 50\n", "srsRAN 4G"),
        ("enb.conf", "eNBs = ({ prach_root = 0; });", "an LTE cell of OAI"),
        ("a.sigmf-meta", "{\n \"global\": {\n  \"core:datatype\": \"ci8\"\n}}", "SigMF metadata"),
        ("sib1.txt", "rach-ConfigGeneric {\n prach-ConfigurationIndex 16,\n}", "another notation"),
        ("gnb.log", &log, "this is a log, but it holds no SIB1"),
        ("gnb.log", "[UTIL]   running in SA mode\n[GNB_APP] Initialized", "holds no SIB1"),
        ("a.pcap", "\u{d4}\u{c3}\0\0", "not a text file"),
        ("notes.txt", "Dear reader, hello", "no cell is configured"),
    ] {
        folder.write(name, text);
        folder.refuses(&format!("nrprach plan -c {name}"), kind);
    }
}
