//! What `scan` doubts before it blames the cell, and what it makes of dumps and packets.

use serde_json::{Value, json};

use crate::{B4, Folder, RAW, SMALL, WIDE, assert_near, column};

const PHONE: &str = "--preamble 23 --delay-us 1 --snr-db 20 --subframe 9";

/// The kinds of the findings, and the advice.
fn verdict(result: &Value) -> Value {
    json!([column(&result["findings"], "kind"), result["advice"]])
}

/// Asserts what a scan advises, and that `detect` then finds preamble 23 at 1 µs.
#[track_caller]
fn assert_advises(folder: &Folder, input: &str, mistake: &str, expected: Value) {
    let result = folder.json(&format!("nrprach scan {input} {mistake}"));
    assert_eq!(verdict(&result), expected, "{result}");
    let flags = result["advice"].as_object().unwrap().iter().map(|(flag, value)| match value {
        Value::Bool(true) => format!(" --{flag}"),
        value => format!(" --{flag} {value}"),
    });
    let found = folder.json(&format!("nrprach detect {input}{}", String::from_iter(flags)));
    assert_eq!(column(&found["detections"], "index"), json!([23]), "{found}");
    assert_near(&found["detections"][0]["delay_us"], 1.0, 0.005);
}

#[test]
fn it_needs_no_format() {
    let folder = Folder::with_cases();
    let result = folder.json("nrprach scan cases/plain.ci16 --sample-rate 3.84e6");
    assert_eq!((&result["format"], column(&result["bursts"], "u")), (&json!("0"), json!([1])));
    for (cell, format, scs_hz) in [
        (B4.into(), "B4", 30_000),
        (B4.replace("159", "118"), "A3", 30_000),
        ("--band n3 --config-index 53 --carrier-prbs 15".into(), "2", 1250),
        ("--band n3 --config-index 86 --carrier-prbs 52".into(), "3", 5000),
        ("--band n3 --config-index 236 --carrier-prbs 52".into(), "C2", 15_000),
    ] {
        let result = folder
            .json(&format!("nrprach generate {cell} {PHONE} {RAW} -o - | nrprach scan - {RAW}"));
        assert_eq!(
            (column(&result["bursts"], "format"), &result["scs_hz"]),
            (json!([format]), &json!(scs_hz)),
            "{result}"
        );
    }
    let result = folder.json("nrprach scan cases/guard-2.bfp9 --bfp 9");
    assert_eq!((&result["format"], column(&result["bursts"], "u")), (&json!("B4"), json!([5])));
}

#[test]
fn a_wrong_rate_is_named_and_the_cell_is_not_blamed() {
    let folder = Folder::with_cases();
    for rate in ["1.92e6", "7.68e6", "4e6"] {
        let result =
            folder.json(&format!("nrprach scan cases/plain.ci16 {SMALL} --sample-rate {rate}"));
        assert_eq!(
            verdict(&result),
            json!([["sample-rate"], { "sample-rate": 3_840_000 }]),
            "{result}"
        );
    }
}

#[test]
fn a_wrong_type_is_named_and_the_cell_is_not_blamed() {
    let made = format!(
        "nrprach generate {WIDE} --preamble 17 --delay-us 12 --snr-db 20 --duration-ms 2 {RAW} -o -"
    );
    let result = Folder::new().json(&format!(
        "{made} | nrprach scan - {WIDE} --sample-rate 23.04e6 --sample-format ci16"
    ));
    assert_eq!(verdict(&result), json!([["sample-type"], { "sample-format": "cf32" }]));
    assert_eq!(column(&result["bursts"], "index"), json!([17]));

    let scan = format!("nrprach scan - {WIDE} --sample-rate 23.04e6");
    let result = Folder::new().json(&format!("{made} | {scan}"));
    assert_eq!(verdict(&result), json!([["sample-type"], { "sample-format": "cf32" }]));
    assert!(Folder::new().ok(&format!("head -c 9000 /dev/zero | {scan}")).contains("all zero"));
}

#[test]
fn a_long_burst_in_a_short_format_is_one_burst() {
    let (folder, wrong) = (Folder::new(), B4.replace("159", "98"));
    folder.ok(&format!("nrprach generate {B4} {PHONE} {RAW} -o a.cf32"));
    let input = format!("a.cf32 {RAW} --subframe 9");
    let result = folder.json(&format!("nrprach scan {input} {wrong}"));
    assert_eq!(
        [column(&result["bursts"], "format"), column(&result["findings"], "kind")],
        [json!(["B4"]), json!(["format"])]
    );
    assert!(result["findings"][0]["message"].to_string().contains("too long for format A2"));
    let advised = B4.replace("159", &result["advice"]["config-index"].to_string());
    assert_eq!(
        column(&folder.json(&format!("nrprach detect {input} {advised}"))["detections"], "index"),
        json!([23])
    );

    let input = format!("{input} {}", B4.replace("--carrier-scs 30", ""));
    assert_advises(&folder, &input, "", json!([["spacing"], { "carrier-scs": 30 }]));
}

#[test]
fn fading_blames_nothing() {
    let folder = Folder::new();
    for seed in 1..=20 {
        let made =
            format!("nrprach generate {B4} {PHONE} --channel tdlc300-100 --seed {seed} {RAW} -o -");
        let result = folder.json(&format!("{made} | nrprach scan - {B4} {RAW} --subframe 9"));
        assert_eq!(
            (verdict(&result), column(&result["bursts"], "index")),
            (json!([[], {}]), json!([23])),
            "seed {seed}"
        );
    }
}

#[test]
fn it_tries_the_guard_and_the_width_of_a_dump() {
    let folder = Folder::with_cases();
    for line in ["nrprach scan cases/guard-2.bfp9", "cat cases/guard-2.bfp9 | nrprach scan -"] {
        let result = folder.json(&format!("{line} {B4} --bfp 9"));
        assert_eq!(
            ["u", "index"].map(|key| column(&result["bursts"], key)),
            [json!([5]), json!([23])]
        );
        assert_eq!(verdict(&result), json!([[], {}]));
    }
    let dump = |name| format!("cases/{name} {B4}");
    assert_advises(
        &folder,
        &format!("{} --bfp 9", dump("guard-0.bfp9")),
        "",
        json!([["guard"], { "guard": 0 }]),
    );
    assert_advises(&folder, &dump("guard-2.bfp9"), "--bfp 14", json!([["width"], { "bfp": 9 }]));
    assert_advises(
        &folder,
        &dump("guard-0.bfp9"),
        "--bfp 12",
        json!([["width", "guard"], { "bfp": 9, "guard": 0 }]),
    );
    assert_advises(
        &folder,
        &dump("width-12.bin"),
        "--bfp 12",
        json!([["width"], { "uncompressed": 12 }]),
    );
}

#[test]
fn it_tries_the_byte_order_and_swapped_i_and_q_of_a_dump() {
    let folder = Folder::with_cases();
    let bytes = folder.read("cases/width-16.bin");
    let reordered = |order: [usize; 4]| {
        Vec::from_iter(bytes.chunks(4).flat_map(|sample| order.map(|i| sample[i])))
    };
    folder.write("little.bin", reordered([1, 0, 3, 2]));
    folder.write("swapped.bin", reordered([2, 3, 0, 1]));
    let advice = json!({ "sample-format": "ci16", "symbol-subcarriers": 144, "guard": 2 });
    assert_advises(
        &folder,
        &format!("little.bin {B4}"),
        "--uncompressed 16",
        json!([["byte-order", "guard"], advice]),
    );

    // The conjugate root is the cell's next, so the dump fits either way.
    let result = folder.json(&format!("nrprach scan swapped.bin {B4} --uncompressed 16"));
    assert!(result["open"].to_string().contains("iq"), "{result}");
    assert!(
        result["notes"].to_string().contains("swapped, the first burst is preamble 23 at 1.0"),
        "{result}"
    );
    // This cell has u = 134, which the swapped file holds, and not u = 5.
    let cell = B4.replace("--root-index 1", "--root-index 9");
    let result = folder.json(&format!("nrprach scan cases/width-16.bin {cell} --uncompressed 16"));
    assert_eq!(verdict(&result), json!([["iq"], { "swap-iq": true }]), "{result}");
}

#[test]
fn it_scans_packet_captures() {
    let (folder, cell) = (Folder::with_cases(), format!("{B4} --bandwidth 100"));
    for line in [
        "nrprach scan cases/fronthaul-vlan.pcap",
        "cat cases/fronthaul-static.pcap | nrprach scan -",
    ] {
        let result = folder.json(&format!("{line} {cell} --antenna 1"));
        assert_eq!(
            (verdict(&result), column(&result["bursts"], "index")),
            (json!([[], {}]), json!([23]))
        );
    }
    let input = format!("cases/fronthaul-vlan.pcap {cell}");
    assert_advises(&folder, &input, "--guard 0", json!([["guard"], { "guard": 2 }]));
    let result = folder
        .json(&format!("nrprach scan {}", input.replace("--root-index 1", "--root-index 50")));
    assert_eq!(verdict(&result), json!([["root"], { "root-index": 8 }]));
    let result = folder.json(&format!("nrprach scan {}", input.replace("start 6", "start 7")));
    assert_eq!(verdict(&result), json!([["prb"], {}]));
    folder.ok(&format!("nrprach generate {cell} {PHONE} --uncompressed 16 -o a.pcap"));
    assert_advises(
        &folder,
        &format!("a.pcap {cell}"),
        "--sample-format ci16",
        json!([["byte-order"], { "sample-format": "ci16-be" }]),
    );
    assert_eq!(
        column(&folder.json("nrprach scan cases/fronthaul-vlan.pcap")["bursts"], "u"),
        json!([5])
    );
}
