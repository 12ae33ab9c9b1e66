use serde_json::{Value, json};

use crate::{Folder, LONG, SHORT, assert_near, assert_warns, column, setting};

#[test]
fn it_lists_the_preambles_and_occasions() {
    let folder = Folder::new();
    let plan = folder.json(&format!("nrprach plan {LONG}"));
    assert_eq!(
        json!([plan["format"], plan["length"], plan["scs_hz"], plan["n_cs"]]),
        json!(["0", 839, 1250, 46])
    );
    assert_eq!(plan["roots"], json!([1, 838, 56, 783]));
    assert_eq!(plan["preambles"][63], json!({ "index": 63, "u": 783, "shift": 9 * 46 }));
    assert_near(&plan["range_m"], 46.0 / (839.0 * 1250.0) * 299_792_458.0 / 2.0, 1e-6);
    assert_eq!(column(&plan["occasions"], "ra_rnti"), json!([15]));

    // 1 + symbol + 14·slot + 14·80·n_RA.
    let plan = folder.json(&format!("nrprach plan {SHORT} --plot frame.svg"));
    assert_eq!(column(&plan["occasions"], "ra_rnti"), json!([267, 1387, 271, 1391, 275, 1395]));
    assert_eq!(column(&plan["occasions"], "first_prb"), json!([3, 15, 3, 15, 3, 15]));
    assert!(folder.text("frame.svg").contains("\n1391\n"));
    assert!(
        folder
            .ok(&format!("nrprach plan {SHORT}"))
            .contains("Format A2, 139 subcarriers of 30 kHz, N_CS 34")
    );
}

#[test]
fn it_warns_of_invalid_occasions() {
    let folder = Folder::new();
    // Format 0 in subframes 1, 3, 5, 7 and 9, of which only the last two are uplink.
    let cell = "nrprach plan --table fr1-unpaired --config-index 27";
    let plan = folder.json(&format!("{cell} --tdd 10:6:0:4:0"));
    assert_eq!(column(&plan["occasions"], "valid"), json!([false, false, false, true, true]));
    assert_warns(&plan, "invalidate 3 of 5 occasions");
    let plan = folder.json(&format!("{cell} --tdd 10:10:0:0:0"));
    assert_warns(&plan, "invalidate 5 of 5 occasions");
    assert_eq!(folder.json(cell)["warnings"], json!([]));
}

#[test]
fn it_warns_of_shared_roots() {
    let folder = Folder::new();
    folder.write("next.yml", "cell_cfg:\n  band: 3\n  prach:\n    prach_root_sequence_index: 24\n");
    assert_warns(
        &folder.json(&format!("nrprach plan {LONG} --neighbour next.yml")),
        "(next.yml): u = 56 783",
    );
    assert_warns(
        &folder.json(&format!("nrprach plan {LONG} --neighbour-root-index 19")),
        "u = 1\"",
    );
    assert_eq!(
        folder.json(&format!("nrprach plan {LONG} --neighbour-root-index 18,26"))["warnings"],
        json!([])
    );
}

#[test]
fn bands_and_bandwidths_give_the_table_and_the_prbs() {
    let folder = Folder::new();
    for (flags, table, prbs) in [
        ("n106 --bandwidth 3", "fr1-paired", 15),
        ("n84 --bandwidth 45", "fr1-paired", 242),
        ("n104 --bandwidth 70 --carrier-scs 30", "fr1-unpaired", 189),
        ("n263 --bandwidth 2000 --carrier-scs 960", "fr2", 148),
    ] {
        let plan = folder.json(&format!("nrprach plan --config-index 0 --band {flags}"));
        assert_eq!(setting(&plan, "table")["value"], table);
        assert_eq!(setting(&plan, "carrier-prbs")["value"], prbs);
    }
}

#[test]
fn bad_cells_name_the_cause() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("", "no cell is given"),
        ("--table fr2", "--config-index is needed"),
        ("--table fr2 --config-index 256", "--config-index: config_index is 256"),
        ("--table fr2 --config-index 0 --root-index 200", "--root-index: root_index is 200"),
        ("--band n29 --config-index 0", "has no uplink"),
        ("--band n4 --config-index 0", "give --table"),
        ("--band n78 --config-index 0 --bandwidth 100", "15 kHz spacing allows"),
        ("--band n78 --config-index 0 --freq-start 104", "--freq-start: "),
        ("--band n1 --config-index 0 --carrier-scs 17", "17 kHz"),
        ("--format 0 --carrier-scs 45", "--carrier-scs is 45 kHz"),
        ("--format B4 --plot x.svg", "needs the occasions"),
    ] {
        folder.refuses(&format!("nrprach plan {flags}"), cause);
    }
}

#[test]
fn a_format_alone_ignores_no_flag_silently() {
    let folder = Folder::new();
    assert_eq!(folder.json("nrprach plan --format B4 --band n257")["scs_hz"], 120_000);
    folder.refuses("nrprach plan --format B4 --band n4", "give --table");
    assert_warns(&folder.json("nrprach plan --format B4 --bandwidth 20"), "--bandwidth has no");
}

#[test]
fn a_plot_on_standard_output_stands_alone() {
    let svg = Folder::new().ok(&format!("nrprach plan {LONG} --plot - --json"));
    assert!(svg.trim_end().ends_with("</svg>"), "{svg}");
}

#[test]
fn satellite_bands_have_their_tables() {
    let folder = Folder::new();
    for band in [247, 248, 250, 251, 252, 253] {
        let plan = folder.json(&format!("nrprach plan --band n{band} --config-index 16"));
        assert_eq!(
            json!([plan["format"], column(&plan["occasions"], "subframe")]),
            json!(["0", [1]])
        );
    }
    for cell in ["--band n510", "--band n511", "--band n512", "--table fr2-paired"] {
        let plan = folder.json(&format!("nrprach plan {cell} --config-index 16"));
        assert_eq!(plan["format"], "A1");
        assert_eq!(setting(&plan, "table")["value"], "fr2-paired");
    }
}

#[test]
fn a_default_spacing_that_the_bands_ssbs_lack_is_doubted() {
    let folder = Folder::new();
    let plan = folder.json("nrprach plan --band n78 --config-index 159");
    assert_warns(&plan, "--carrier-scs 30");
    assert_eq!(json!([plan["scs_hz"], plan["occasions"][0]["slot"]]), json!([15_000, 9]));
    for cell in ["n78 --carrier-scs 15", "n78 --prach-scs 30", "n41", "n258", "n80"] {
        let plan = folder.json(&format!("nrprach plan --config-index 159 --band {cell}"));
        assert_eq!(plan["warnings"], json!([]), "{cell}");
    }
}

#[test]
fn it_gives_the_ssbs_and_the_response_window_of_each_occasion() {
    let folder = Folder::new();
    let plan = folder.json(&format!("nrprach plan {LONG}"));
    let expected = json!([{
        "frame": 0, "slot": 1, "symbol": 0, "freq_index": 0, "ssbs": null,
        "window_frame": 0, "window_slot": 2, "window_symbol": 0, "window_end_frame": 1, "window_end_slot": 2,
    }]);
    assert_eq!(plan["responses"], expected);

    // Three SSBs take turns at one occasion a frame, which leaves every fourth over.
    let plan =
        folder.json(&format!("nrprach plan {LONG} --ssb-positions 1011 --response-window 4"));
    let responses = plan["responses"].as_array().unwrap();
    let owners: Value = responses.iter().map(|response| column(&response["ssbs"], "ssb")).collect();
    assert_eq!(json!([plan["response_frames"], owners]), json!([4, [[0], [2], [3], []]]));
    assert_eq!(column(&plan["responses"], "window_end_slot"), json!([6, 6, 6, 6]));
    let text =
        folder.ok(&format!("nrprach plan {LONG} --ssb-positions 0101 --ssb-per-occasion 2:24"));
    assert!(text.contains("1 (0-23), 3 (32-55)"), "{text}");
    assert_warns(
        &folder.json(&format!("nrprach plan {LONG} --ssb-per-occasion 1/2")),
        "--ssb-positions",
    );

    // The window waits for the downlink.
    let plan = folder.json("nrprach plan --table fr1-unpaired --config-index 27 --tdd 10:6:0:4:0");
    assert_eq!(column(&plan["responses"], "window_slot"), json!([0, 0]));
}
