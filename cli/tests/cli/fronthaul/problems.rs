//! Packets that are lost, late, damaged or at odds with the cell.

use serde_json::json;

use super::{
    ASKED_SECTION, EAXC, FILTER, FRAME, FRAME_STRUCTURE, FREQ_OFFSET, Frames, SAMPLES, SUBFRAME,
    SYMBOL, TIME_OFFSET, edited, frames, is_request, kinds, part, pcap, remake, requests,
};
use crate::{B4, Folder, assert_finds_23, assert_near, assert_warns, column};

#[test]
fn what_is_lost_is_counted_and_the_rest_is_searched() {
    let power_db = edited("", |_| {})["detections"][0]["power_db"].as_f64().unwrap();
    let lossy = |edit: &dyn Fn(&mut Frames), problems: &[&str]| {
        let result = edited("", edit);
        assert_finds_23(&result);
        assert_eq!(kinds(&result), json!(problems));
        result
    };
    let symbols = lossy(&|all| all.retain(|f| is_request(f) || f[SYMBOL] % 2 == 1), &["missing"]);
    assert_eq!(symbols["fronthaul"]["problems"][0]["count"], 12);
    assert_near(&symbols["detections"][0]["power_db"], power_db, 0.05);
    lossy(&|all| all[5] = part(&all[5], 0, 6), &["missing"]);
    lossy(&|all| remake(all, |f| vec![part(f, 0, 8)]), &["missing"]);
    lossy(&|all| all[2].truncate(300), &["unreadable", "missing"]);
    lossy(&|all| all.push([&all[2][..SAMPLES], &all[3][SAMPLES..]].concat()), &["conflicting"]);

    let antenna = lossy(&|all| all.retain(|f| is_request(f) || f[EAXC] == 4), &["unanswered"]);
    assert_eq!(
        antenna["fronthaul"]["problems"][0]["places"],
        json!([{ "frame": 37, "slot": 19, "eaxc": 5 }])
    );
    assert_warns(&antenna, "a request is unanswered (1 request: frame 37, slot 19, eAxC 5)");
    let silent = edited("", |all| all.truncate(2));
    assert_eq!([&silent["occasions"], &silent["fronthaul"]["unanswered"]], [0, 2]);
}

#[test]
fn requests_that_disagree_with_the_cell_are_named() {
    for (at, bytes, kind, warning) in [
        (
            FREQ_OFFSET,
            &[0xff, 0xf3, 0xdc][..],
            "freq-offset",
            "-3108, but the cell gives -3132, so the RU listens 360 kHz too high; it fits --freq-start 7",
        ),
        (
            TIME_OFFSET,
            &[1, 0xd4],
            "time-offset",
            "timeOffset is 468, but the cell gives 484, so preambles seem 0.52 us late",
        ),
        (
            FRAME_STRUCTURE,
            &[0xc0],
            "spacing",
            "frameStructure says 15 kHz, but the cell's PRACH has 30 kHz",
        ),
        (FILTER, &[0x11], "filter", "filterIndex is 1, but format B4 needs 3"),
        (FILTER, &[0x10], "filter", "filterIndex is 0, but format B4 needs 3"),
        (ASKED_SECTION + 3, &[11], "size", "numPrbc is 11, but the guard and the sequence need 12"),
    ] {
        let result = edited("", |all| {
            requests(all).for_each(|f| f[at..][..bytes.len()].copy_from_slice(bytes))
        });
        assert_finds_23(&result);
        assert_warns(&result, warning);
        assert!(kinds(&result).as_array().unwrap().iter().all(|found| found == kind), "{result}");
    }
    let moved = edited("", |all| all.iter_mut().for_each(|f| f[SUBFRAME] = 0x40));
    assert_finds_23(&moved);
    assert_eq!(
        (kinds(&moved), &moved["detections"][0]["slot"]),
        (json!(["unscheduled"]), &json!(9))
    );

    let folder = Folder::with_cases();
    let cell = B4.replace("--carrier-scs 30", "");
    assert_warns(
        &folder.json(&format!("nrprach detect cases/fronthaul-vlan.pcap {cell}")),
        "check --carrier-scs",
    );
}

#[test]
fn slots_wait_for_late_packets_and_frames_wrap() {
    let result = edited("--frame 1022", |all| {
        let in_frame = |frame: u8| {
            let mut copy = all.clone();
            copy.iter_mut().for_each(|f| f[FRAME] = frame);
            copy
        };
        // Frame 254 comes again a whole wrap later.
        *all = [254, 255, 0, 1, 100, 200, 254].into_iter().flat_map(in_frame).collect();
        all[20..4 * 26].rotate_left(6);
    });
    assert_eq!(column(&result["detections"], "frame"), json!([1022, 1023, 0, 1, 100, 200, 254]));
    assert_eq!(
        (kinds(&result), &result["fronthaul"]["problems"][0]["count"]),
        (json!(["late"]), &json!(6))
    );
}

#[test]
fn a_capture_without_usable_prach_says_why() {
    let folder = Folder::with_cases();
    let whole = folder.read("cases/fronthaul-vlan.pcap");
    let detect = format!("nrprach detect a.pcap {B4} --bandwidth 100");
    let changed = |at: usize, byte: u8| {
        let mut all = frames(&whole).split_off(2);
        all.iter_mut().for_each(|f| f[at] = byte);
        pcap(&all, 1, 65535)
    };
    for (file, cause) in [
        (changed(16, 8), "has 24 packets, and none is eCPRI"),
        (changed(FILTER, 0x90), "no PRACH request and no uplink samples"),
        (changed(FILTER, 0x10), "uplink streams are eAxC 4, 5, and --eaxc names"),
        (pcap(&frames(&whole), 149, 65535), "has link type 149"),
        ([&whole[..], &[0x7f; 2 << 20]].concat(), "after 26 packets: its length is damaged"),
        (vec![0; 100], "does not begin as a .pcap file does"),
    ] {
        folder.write("a.pcap", file);
        folder.refuses(&detect, cause);
    }
    folder.write("a.pcap", pcap(&frames(&whole), 1, 128));
    let cut = folder.json(&detect);
    assert_warns(&cut, "snapshot length");
    assert_eq!([&cut["occasions"], &cut["fronthaul"]["unanswered"]], [0, 0]);
    folder.write("a.pcap", &whole[..whole.len() - 9]);
    assert_finds_23(&folder.json(&detect));
    assert_warns(&folder.json(&detect), "ends in a truncated packet");
}
