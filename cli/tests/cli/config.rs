use serde_json::json;

use crate::{Folder, assert_warns, column, setting};

const YAML: &str = "\
cell_cfg:
  band: 78
  common_scs: 30
  channel_bandwidth_MHz: 40
  prach:
    prach_config_index: 98
    prach_root_sequence_index: 7
    zero_correlation_zone: 13
    prach_frequency_start: 5
";

const CONF: &str = "\
gNBs = ({
  name = \"a # b\" \"\\\"\"; // a comment
  servingCellConfigCommon = ({
    ul_frequencyBand = 78;
    ul_subcarrierSpacing = 1,
    ul_carrierBandwidth = 106
    initialULBWPlocationAndBandwidth = 28875; /* prach_ConfigurationIndex = 1; */
    prach_ConfigurationIndex = 98;
    prach_RootSequenceIndex = 7;
    prach_msg1_FrequencyStart = 5;
  });
});
";

#[test]
fn files_as_people_save_them_give_the_same_cell() {
    let folder = Folder::new();
    let flags = "--band 78 --carrier-scs 30 --carrier-prbs 106 --config-index 98 --root-index 7 --zcz 13 --freq-start 5";
    let expected = folder.json(&format!("nrprach plan {flags}"));
    let mut files = Vec::new();
    for (name, text) in [("a.yml", YAML), ("a.conf", CONF), ("yaml", YAML), ("conf", CONF)] {
        let texts = ["007", "0x7", "\"7\"", "7.0", "7 # seven", "\t7", "\u{a0}7"].map(|seven| {
            text.replace(" 7\n", &format!(" {seven}\n")).replace(" 7;", &format!(" {seven};"))
        });
        files.extend(texts.map(|text| (name, text.into_bytes())));
        files.push((name, format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes()));
        files.push((
            name,
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ));
        files.push((name, format!("```text\n{text}```\n").into_bytes()));
        files.push((name, [b"# caf\xe9\nunknown: [1, 2]\n", text.as_bytes()].concat()));
    }
    let merged = YAML.replace("cell_cfg:", "base: &base") + "cell_cfg:\n  <<: *base\n  pci: 1\n";
    files.push(("a.yml", merged.into_bytes()));
    for list in ["gNBs =\n(", "gNBs: (", "eNBs = ();\ngNBs = ("] {
        files.push(("conf", CONF.replace("gNBs = (", list).into_bytes()));
    }
    for (name, bytes) in files {
        folder.write(name, &bytes);
        let plan = folder.json(&format!("nrprach plan --config {name}"));
        for key in ["preambles", "occasions"] {
            assert_eq!(plan[key], expected[key], "{}", String::from_utf8_lossy(&bytes));
        }
    }
}

#[test]
fn flags_override_later_files_which_override_earlier_ones() {
    let folder = Folder::new();
    folder.write("a.yml", YAML);
    folder.write(
        "b.yml",
        "cell_cfg:\n  prach: {prach_root_sequence_index: 8, zero_correlation_zone: 2}\n",
    );
    let plan = folder.json("nrprach plan -c a.yml -c b.yml --zcz 3");
    let values =
        ["config-index", "root-index", "zcz", "fdm"].map(|name| setting(&plan, name).clone());
    assert_eq!(column(&json!(values), "value"), json!([98, 8, 3, 1]));
    assert_eq!(column(&json!(values), "default"), json!([false, false, false, true]));
    assert_eq!(values[1]["source"], "prach_root_sequence_index in b.yml, line 2");

    folder.write("c.yml", "cells:\n  - pci: 1\n  - prach:\n      prach_root_sequence_index: 40\n");
    assert_warns(&folder.json("nrprach plan -c a.yml -c c.yml"), "first of 2 cells");
    assert_eq!(
        setting(&folder.json("nrprach plan -c a.yml -c c.yml --cell 1"), "root-index")["value"],
        40
    );
}

#[test]
fn a_null_in_a_later_file_overrides_nothing() {
    let folder = Folder::new();
    folder.write("a.yml", YAML);
    folder.write("b.yml", "cell_cfg: {common_scs: null, prach: ~}");
    let plan = folder.json("nrprach plan -c a.yml -c b.yml");
    let values = ["carrier-scs", "root-index"].map(|name| &setting(&plan, name)["value"]);
    assert_eq!(json!(values), json!([30, 7]));
}

#[test]
fn only_the_chosen_cells_values_are_doubted() {
    let folder = Folder::new();
    let cells = "cells:\n- pci: 1\n- prach: {prach_root_sequence_index: 040}\n";
    folder.write("a.yml", format!("{YAML}{cells}"));
    assert_eq!(folder.json("nrprach plan -c a.yml --cell 0")["warnings"], json!([]));
    assert_warns(&folder.json("nrprach plan -c a.yml --cell 1"), "read it as octal, 32");
}

#[test]
fn a_second_value_names_the_first_ones_file_if_that_is_another() {
    let folder = Folder::new();
    let second = "prach_RootSequenceIndex = 8;";
    folder.write("b.conf", second);
    for (more, cause) in [(second, "on line 9\n"), ("@include \"b.conf\"", "on line 9 of a.conf\n")]
    {
        folder.write("a.conf", CONF.replace("Start = 5;", &format!("Start = 5;\n{more}")));
        folder.refuses("nrprach plan -c a.conf", &format!("already has another value {cause}"));
    }
}

#[test]
fn what_a_file_leaves_open_is_never_guessed() {
    let folder = Folder::new();
    folder.write("a.yml", "cell_cfg:\n  dl_arfcn: 632628\n  common_scs: 30\n");
    let plan = folder.json("nrprach plan -c a.yml");
    assert_eq!(json!([plan["format"], plan["occasions"][0]["first_prb"]]), json!(["B4", null]));
    folder.refuses("nrprach generate -c a.yml --sample-rate 23.04M -o a.cf32", "give --freq-start");
    folder.write("a.yml", "cell_cfg:\n  dl_arfcn: 20000\n");
    folder.refuses("nrprach plan -c a.yml", "100.0 MHz lies in no band");
    folder.write("a.yml", YAML.replace(": 7\n", ": 010\n"));
    assert_warns(
        &folder.json("nrprach plan -c a.yml"),
        "taken as 10; a stack may read it as octal, 8",
    );
}

#[test]
fn the_antennas_are_the_listed_ports_or_else_one() {
    let folder = Folder::new();
    for (count, antennas) in [(0, 1), (2, 2), (64, 64)] {
        folder.write("a.yml", format!("{YAML}    ports: {:?}", Vec::from_iter(0..count)));
        assert_eq!(setting(&folder.json("nrprach plan -c a.yml"), "antennas")["value"], antennas);
    }
}

#[test]
fn bad_files_name_the_line_and_the_cause() {
    let folder = Folder::new();
    let bomb: String =
        (1..30).map(|i| format!("a{i}: &a{i} [*a{0}, *a{0}, *a{0}]\n", i - 1)).collect();
    for (name, text, cause) in [
        (
            "a.yml",
            YAML.replace(": 7\n", ": seven\n"),
            "line 7: prach_root_sequence_index is \"seven\"",
        ),
        ("a.yml", YAML.replace(": 7\n", ": 200\n"), "a.yml, line 7: root_index is 200"),
        ("a.yml", YAML.replace(": 7\n", ": [7]\n"), "line 7: prach_root_sequence_index is a list"),
        ("a.yml", YAML.replace("  band", "\tband"), "line 2: it is indented with a tab"),
        ("a.yml", YAML.replace("  band", "  \tband"), "line 2: it is indented with a tab"),
        // Brackets alone do not make it a log.
        ("a.yml", format!("a: [1] # x\nb: [2] # y\n{YAML}\tc: 1"), "line 12: it is indented"),
        (
            "a.yml",
            YAML.replace("_MHz", "_mhz"),
            "line 4: \"channel_bandwidth_mhz\" must be spelled",
        ),
        (
            "a.yml",
            format!("{YAML}cell_cfg:\n  band: 3\n"),
            "line 11: cell_cfg.band already has another value on line 2",
        ),
        ("a.yml", format!("{YAML}    ports: {:?}", [0; 65]), "line 10: ports is a list"),
        ("a.yml", YAML.replace(": 30", ": \"30"), "not valid YAML"),
        ("a.yml", format!("a0: &a0 1\n{bomb}"), "exceed the limit of 100000"),
        ("a.yml", "- ".repeat(100_000), "limit of 32 levels"),
        ("a.yml", "#".repeat(1 << 21), "limit of 1 MiB"),
        ("a.yml", String::new(), "no cell is configured"),
        ("a.conf", format!("a = {}", "(".repeat(100_000)), "limit of 32 levels"),
        ("a.conf", CONF.replace("serving", "other"), "a.conf: gNBs has no servingCellConfigCommon"),
        ("a.conf", CONF.replace("*/", ""), "line 7: the comment never ends"),
        ("a.conf", CONF.replace("Index = 7", "Index 7"), "line 9: expected = after"),
        (
            "a.conf",
            CONF.replace("  });\n});\n", ""),
            "line 3: the group that opens here never closes",
        ),
    ] {
        folder.write(name, text);
        folder.refuses(&format!("nrprach plan --config {name}"), cause);
    }
    folder.refuses("nrprach plan --config missing.yml", "cannot read missing.yml");
}

#[test]
fn real_configurations_give_their_cells() {
    let Some(folder) = Folder::with_test_data() else { return };
    let odd_slots: Vec<_> =
        (9..80).step_by(10).flat_map(|slot| [[0, slot, 5], [0, slot, 9]]).collect();
    // Format, spacing, PRBs, N_CS, preamble 63, antennas, and each occasion's frame, slot and symbol.
    for (file, expected) in [
        ("ocudu_gnb_rf_b210_fdd_srsUE.yml", json!(["0", 1250, 106, 0, [86, 0], 1, [[1, 4, 0]]])),
        (
            "ocudu_cell_cfg_low_band_coverage_layer.yml",
            json!(["0", 1250, 52, 119, [84, 0], 1, [[1, 7, 0]]]),
        ),
        (
            "ocudu_gnb_rf_b200_tdd_n78_20mhz.yml",
            json!(["B4", 30000, 51, 0, [33, 0], 1, [[0, 19, 0]]]),
        ),
        (
            "ocudu_gnb_ru_ran550_tdd_n78_100mhz_4x2.yml",
            json!(["B4", 30000, 273, 0, [33, 0], 1, [[0, 19, 0]]]),
        ),
        (
            "oai_gnb.sa.band66.u0.25prb.rfsim.conf",
            json!([
                "A1",
                15000,
                25,
                34,
                [9, 102],
                1,
                ([0, 2, 4, 6, 8, 10].map(|symbol| [0, 4, symbol]))
            ]),
        ),
        (
            "oai_gnb.sa.band78.fr1.106PRB.usrpb210.conf",
            json!(["A2", 30000, 106, 34, [9, 102], 1, [[1, 19, 0], [1, 19, 4], [1, 19, 8]]]),
        ),
        (
            "oai_gnb.sa.band78.273prb.fhi72.4x2-benetel650.conf",
            json!(["B4", 30000, 273, 0, [33, 0], 2, [[1, 9, 2], [1, 19, 2]]]),
        ),
        (
            "oai_gnb.sa.band261.u3.32prb.rfsim.conf",
            json!(["A2", 120000, 32, 34, [9, 102], 1, odd_slots]),
        ),
    ] {
        let plan = folder.json(&format!("nrprach plan --config configs/{file}"));
        let occasions = plan["occasions"].as_array().unwrap().iter();
        let when: Vec<_> = occasions.map(|o| json!([o["frame"], o["slot"], o["symbol"]])).collect();
        let (last, value) = (&plan["preambles"][63], |name| &setting(&plan, name)["value"]);
        let found = json!([
            plan["format"],
            plan["scs_hz"],
            value("carrier-prbs"),
            plan["n_cs"],
            [last["u"], last["shift"]],
            value("antennas"),
            when
        ]);
        assert_eq!(found, expected, "{file}");
        assert_eq!(value("root-index"), 1, "{file}");
        assert_eq!(
            plan["occasions"][0]["first_prb"],
            json!(file.starts_with("oai").then_some(0)),
            "{file}"
        );
    }
}
