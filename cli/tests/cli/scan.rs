use serde_json::{Value, json};

use crate::{Folder, LONG, SHORT, assert_near, column};

fn kinds(result: &Value) -> Value {
    column(&result["findings"], "kind")
}

#[test]
fn it_finds_what_was_sent_from_the_format_alone() {
    let folder = Folder::new();
    let b4 = "--table fr1-unpaired --config-index 159 --prach-scs 30 --carrier-prbs 24 --freq-start 9 --root-index 77 --zcz 9";
    let format_2 =
        "--table fr1-paired --config-index 53 --carrier-prbs 15 --root-index 500 --zcz 3";
    for (cell, blind, rate, air, offset_hz) in [
        (LONG, "--format 0", "7.68M", "--preamble 40 --snr-db 25", 600.0),
        (LONG, "--format 0", "7.68M", "--preamble 3", 0.0),
        (format_2, "--format 2", "3.84M", "--preamble 63 --snr-db 25", -300.0),
        (
            SHORT,
            "--format A2 --prach-scs 30",
            "15.36M",
            "--preamble 1,2,50 --time-occasion 0,1,1 --freq-occasion 0,0,1",
            0.0,
        ),
        (b4, "--format B4 --prach-scs 30", "11.52M", "--preamble 30 --snr-db 15", 9000.0),
    ] {
        let generate = format!(
            "nrprach generate {cell} {air} --sample-rate {rate} --freq-offset-hz {offset_hz} --delay-us 2 -o a --force"
        );
        let scs_hz = if blind.contains("30") { 30e3 } else { 1250.0 };
        let sent = folder.json(&generate)["preambles"].clone();
        let result = folder.json(&format!("nrprach scan a {blind}"));
        assert_near(&result["scs_hz"], scs_hz, 0.0);
        let found = &result["bursts"];
        assert_eq!(
            found.as_array().unwrap().len(),
            sent.as_array().unwrap().len(),
            "{cell}: {found}"
        );
        for sent in sent.as_array().unwrap() {
            let start = sent["start_sample"].as_f64().unwrap();
            let is_it = |burst: &&Value| {
                burst["u"] == sent["u"]
                    && (burst["start_sample"].as_f64().unwrap() - start).abs() < 8.0
            };
            let burst = found
                .as_array()
                .unwrap()
                .iter()
                .find(is_it)
                .unwrap_or_else(|| panic!("{sent} is not in {found}"));
            assert_near(
                &burst["first_subcarrier"],
                sent["first_subcarrier"].as_f64().unwrap(),
                0.0,
            );
            assert_near(&burst["shift"], sent["shift"].as_f64().unwrap(), 0.5);
            assert_near(&burst["freq_offset_hz"], offset_hz, 5.0);
        }
    }
}

#[test]
fn each_burst_of_a_long_stream_is_listed_once() {
    let folder = Folder::new();
    let cell = "--table fr1-paired --config-index 27 --carrier-prbs 25 --sample-rate 7.68M --root-index 300 --zcz 5";
    let generate = format!(
        "nrprach generate {cell} --every-occasion --duration-ms 150 --snr-db 0 --delay-us 9 -o -"
    );
    let result = folder.json(&format!("{generate} | nrprach scan - --sample-format cf32 {cell}"));
    let subframes = result["bursts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|b| (b["time_s"].as_f64().unwrap() * 1e3).round() as u32);
    assert_eq!(subframes.collect::<Vec<_>>(), (0..150).collect::<Vec<_>>());
    assert_eq!(kinds(&result), json!([]));
    let noise = generate.replace("--snr-db 0", "--snr-db -100");
    assert_eq!(
        folder.json(&format!("{noise} | nrprach scan - --sample-format cf32 {cell}"))["bursts"],
        json!([])
    );
}

#[test]
fn it_says_what_disagrees_and_its_advice_works() {
    let folder = Folder::new();
    let cell = format!("{LONG} --sample-rate 7.68M");
    folder.ok(&format!(
        "nrprach generate {cell} --preamble 45 --delay-us 10 --snr-db 20 --duration-ms 3 -o a.ci16"
    ));
    let bytes = folder.read("a.ci16");
    let reordered = |order: [usize; 4]| {
        bytes.chunks(4).flat_map(|sample| order.map(|i| sample[i])).collect::<Vec<_>>()
    };
    folder.write("swapped.ci16", reordered([2, 3, 0, 1]));
    folder.write("big.ci16", reordered([1, 0, 3, 2]));
    folder.write("late.ci16", [&[0; 4000], &bytes[..]].concat());

    let agreed = folder.json(&format!("nrprach scan a.ci16 {cell}"));
    assert_eq!((kinds(&agreed), column(&agreed["bursts"], "index")), (json!([]), json!([45])));
    assert!(agreed["notes"].to_string().contains("shift cannot be told from a delay"));
    for (file, cell, kind, advice) in [
        ("a", cell.replace("index 22", "index 100"), "root", "--root-index from 21 to 24"),
        ("a", cell.replace("zcz 8", "zcz 10"), "shift", "--zcz"),
        ("a", cell.replace("start 4", "start 11"), "prb", "--freq-start 4"),
        ("a", format!("{cell} --freq-shift-hz 7500"), "frequency", "Hz from its place"),
        ("late", cell.clone(), "timing", "--start-sample 1077"),
        ("swapped", cell.clone(), "iq", "--swap-iq"),
        ("big", cell.clone(), "byte-order", "--sample-format ci16-be"),
    ] {
        let result = folder.json(&format!("nrprach scan {file}.ci16 {cell}"));
        assert_eq!(kinds(&result), json!([kind]), "{result}");
        let own = if kind == "byte-order" { json!([]) } else { json!([kind]) };
        assert_eq!(result["bursts"][0]["disagrees"], own, "{result}");
        assert!(result["findings"][0]["message"].to_string().contains(advice), "{result}");
        if file != "a" {
            let detected = folder.json(&format!("nrprach detect {file}.ci16 {cell} {advice}"));
            assert_eq!(column(&detected["detections"], "index"), json!([45]));
        }
    }
}

#[test]
fn it_finds_the_first_prb_that_ocudu_derives() {
    let folder = Folder::new();
    folder.write("a.yml", "ru_sdr: {srate: 23.04}\ncell_cfg: {band: 78, common_scs: 30}\n");
    folder.ok("nrprach generate -c a.yml --freq-start 13 --subframe 9 --preamble 8 --snr-db 10 -o a --sample-format cf32-be");
    let result = folder.json("nrprach scan a -c a.yml --sample-format cf32");
    assert_eq!(kinds(&result), json!(["byte-order", "prb"]));
    assert!(result["findings"][1]["message"].to_string().contains("give --freq-start 13"));
}

#[test]
fn recordings_hold_one_burst_and_none() {
    let Some(folder) = Folder::with_test_data() else { return };
    let scan = "nrprach scan --format 0 --sample-rate 30.72e6 vectors/lte_captures";
    let bursts = &folder.json(&format!("{scan}/attach.ci16"))["bursts"];
    assert_eq!(
        (column(bursts, "u"), column(bursts, "first_subcarrier")),
        (json!([710]), json!([-419]))
    );
    assert_near(&bursts[0]["start_sample"], 14_414.0, 8.0);
    assert_eq!(folder.json(&format!("{scan}/pusch.ci16"))["bursts"], json!([]));
}
