//! The captures that `generate` writes.

use serde_json::json;

use super::{Frames, SAMPLES, frames, is_request, kinds, pcap};
use crate::{B4, Folder, LONG, SHORT, assert_near, assert_warns, column};

#[test]
fn generated_requests_and_the_plan_are_those_of_the_case() {
    let folder = Folder::with_cases();
    let cell = format!("{B4} --bandwidth 100");
    folder.ok(&format!(
        "nrprach generate {cell} --antennas 2 --frame 37 --vlan 5 --dynamic-compression -o a.pcap"
    ));
    let [ours, theirs] =
        ["a.pcap", "cases/fronthaul-vlan.pcap"].map(|name| frames(&folder.read(name)));
    let headers =
        |all: &Frames| Vec::from_iter(all[2..].iter().map(|f| (f.len(), f[..SAMPLES].to_vec())));
    assert_eq!((&ours[..2], headers(&ours)), (&theirs[..2], headers(&theirs)));

    let plan = |cell: &str| folder.json(&format!("nrprach plan {cell}"))["fronthaul"].clone();
    let request = json!({
        "slot_id": 1, "start_symbol_id": 0, "freq_index": 0, "filter_index": 3, "time_offset": 484, "cp_length": 0,
        "frame_structure_scs": 1, "freq_offset": -3132, "start_prbc": 0, "num_prbc": 12, "num_symbol": 12,
    });
    assert_eq!(plan(&cell), json!({ "guard": 2, "requests": [request] }));
    // PRB 4 of 25 at 15 kHz is 102 subcarriers below the centre, and each is 24 halves of 1.25 kHz.
    let request = json!({
        "slot_id": 0, "start_symbol_id": 1, "freq_index": 0, "filter_index": 1, "time_offset": 3168, "cp_length": 0,
        "frame_structure_scs": 12, "freq_offset": -2448, "start_prbc": 0, "num_prbc": 72, "num_symbol": 1,
    });
    assert_eq!(plan(LONG), json!({ "guard": 7, "requests": [request] }));
    // The prefix of A2 is 288 T_s, four symbols are 4384, and the slot's first has 16 more.
    let short = &plan(SHORT)["requests"];
    assert_eq!(column(short, "time_offset"), json!([304, 304, 4688, 4688, 9072, 9072]));
    assert_eq!(column(short, "freq_offset"), json!([-384, -96, -384, -96, -384, -96]));
}

#[test]
fn every_format_and_packing_survives_a_round_trip() {
    let folder = Folder::new();
    let (paired, unpaired) = (
        "--table fr1-paired --config-index",
        "--table fr1-unpaired --carrier-scs 30 --config-index",
    );
    for (cell, form, file) in [
        (format!("{paired} 27 --zcz 5"), "--bfp 9", "a.pcap"),
        (format!("{paired} 30 --fdm 2"), "--uncompressed 16", "a.pcapng"),
        (format!("{unpaired} 37 --fdm 2"), "--bfp 14 --dynamic-compression", "a.pcap"),
        (format!("{unpaired} 40"), "--uncompressed 12", "a.pcapng"),
        (SHORT.into(), "--bfp 5 --antennas 3", "a.pcap"),
        (format!("{paired} 130 --fdm 4"), "--uncompressed 9 --dynamic-compression", "a.pcap"),
        (format!("{unpaired} 177"), "--bfp 16", "a.pcap"),
        (format!("{unpaired} 195 --prach-scs 15"), "--bfp 8", "a.pcap"),
        (format!("{paired} 205 --prach-scs 30 --carrier-scs 15"), "--bfp 12", "a.pcap"),
        (format!("{unpaired} 159 --length 571"), "--bfp 9 --eaxc 7,300", "a.pcap"),
        ("--table fr2 --config-index 12 --fdm 2".into(), "--bfp 9", "a.pcapng"),
    ] {
        let upper = u8::from(cell.contains("fdm"));
        let sent = format!(
            "--preamble 3,40 --time-occasion 0,2 --freq-occasion 0,{upper} --delay-us 0.5 --snr-db 10"
        );
        let made = folder
            .json(&format!("nrprach generate {cell} {form} {sent} --vlan 1 --force -o {file}"));
        let check = |name: &str| {
            let result = folder.json(&format!("nrprach detect {name} {cell}"));
            assert_eq!((kinds(&result), &result["warnings"]), (json!([]), &json!([])), "{cell}");
            for key in ["index", "frame", "slot", "symbol", "ra_rnti"] {
                assert_eq!(
                    column(&result["detections"], key),
                    column(&made["preambles"], key),
                    "{cell}"
                );
            }
            assert_near(&result["detections"][1]["delay_us"], 0.5, 0.025);
            assert_near(&result["detections"][1]["power_db"], -21.2, 0.3);
            let streams = &result["fronthaul"]["streams"];
            assert_eq!(column(streams, "eaxc"), made["eaxc"]);
            assert_eq!(
                [&streams[0]["compression"], &streams[0]["width"]],
                [&made["compression"], &made["width"]]
            );
        };
        check(file);
        if file == "a.pcap" {
            let mut all = frames(&folder.read(file));
            all.retain(|frame| !is_request(frame));
            folder.write("answers", pcap(&all, 1, 65535));
            check("answers");
        }
    }
}

#[test]
fn packets_are_timed_numbered_and_sized_as_on_a_wire() {
    let folder = Folder::new();
    let cell = "--table fr1-paired --config-index 27 --carrier-prbs 6 --uncompressed 16 --vlan 1";
    let made = folder.json(&format!("nrprach generate {cell} --duration-ms 2 -o a.pcap"));
    assert_eq!(made["packets"], 8);
    let file = folder.read("a.pcap");
    let (all, mut at) = (frames(&file), 24);
    let packets = all.iter().map(|frame| {
        let us = u32::from_le_bytes(*file[at + 4..].first_chunk().unwrap());
        at += 16 + frame.len();
        // The sequence number, and an answer's startPrbu and numPrbu.
        let prbs = (!is_request(frame)).then(|| [frame[32], frame[33]]);
        json!([us, frame.len(), frame[24], prbs])
    });
    // A request leads its occasion by 300 us. The answer follows the 903 us of format 0 by 100 us,
    // in parts of at most 1482 bytes.
    let expected = json!([
        [0, 60, 0, null],
        [1000, 60, 1, null],
        [1303, 1474, 0, [0, 30]],
        [1303, 1474, 1, [30, 30]],
        [1303, 610, 2, [60, 12]],
        [2303, 1474, 3, [0, 30]],
        [2303, 1474, 4, [30, 30]],
        [2303, 610, 5, [60, 12]],
    ]);
    assert_eq!(json!(Vec::from_iter(packets)), expected);
    folder.ok(&format!("nrprach generate {cell} --duration-ms 2 -o a.pcapng"));
    for name in ["a.pcap", "a.pcapng"] {
        let found = folder.json(&format!("nrprach detect {name} --format 0"));
        assert_near(&found["detections"][0]["time_s"], 1303e-6, 1e-9);
    }
    assert_warns(
        &folder.json(&format!("nrprach generate {cell} --level-dbfs 6 -o b.pcap")),
        "clipped",
    );
}
