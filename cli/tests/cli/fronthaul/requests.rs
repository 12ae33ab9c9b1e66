//! A DU's requests against the cell.

use serde_json::json;

use super::{
    ASKED_SECTION, ASKED_SYMBOLS, CP_LENGTH, FILTER, FRAME_STRUCTURE, FREQ_OFFSET, Frames, SECTION,
    SUBFRAME, SYMBOL, TIME_OFFSET, answers, edited, frames, is_request, kinds, pcap, remade,
    requests, with_edited, with_generated, with_its_size,
};
use crate::{B4, Folder, SHORT, assert_finds_23, assert_says, assert_warns, column};

/// Overwrites a field of every request.
fn set(at: usize, bytes: &[u8]) -> impl Fn(&mut Frames) {
    move |all| requests(all).for_each(|f| f[at..][..bytes.len()].copy_from_slice(bytes))
}

fn freq_offset(value: i32) -> [u8; 3] {
    *value.to_be_bytes().last_chunk().unwrap()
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
        (
            FREQ_OFFSET,
            &freq_offset(-3276),
            "freq-offset",
            "2160 kHz too low; it fits --freq-start 0",
        ),
        (FREQ_OFFSET, &freq_offset(-3300), "freq-offset", "2520 kHz too low; check --bandwidth"),
        (FREQ_OFFSET, &freq_offset(-3131), "freq-offset", "15 kHz too high; check --bandwidth"),
        (
            TIME_OFFSET,
            &[1, 0xe5],
            "time-offset",
            "is 485, but the cell gives 484, so preambles seem 0.03 us early",
        ),
        (
            CP_LENGTH,
            &[1, 0xe4],
            "time-offset",
            "timeOffset with cpLength is 968, but the cell gives 484",
        ),
        (FRAME_STRUCTURE, &[0xc3], "spacing", "frameStructure says 120 kHz"),
        (FRAME_STRUCTURE, &[0xce], "spacing", "frameStructure says 5 kHz"),
        (FRAME_STRUCTURE, &[0xc7], "spacing", "frameStructure says the reserved spacing 7"),
        (FILTER, &[0x11], "filter", "filterIndex is 1, but format B4 needs 3"),
        (FILTER, &[0x10], "filter", "filterIndex is 0, but format B4 needs 3"),
        (ASKED_SECTION + 3, &[11], "size", "numPrbc is 11, but the guard and the sequence need 12"),
    ] {
        let result = edited("", set(at, bytes));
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
        "slotId is beyond a subframe at 15 kHz; check --carrier-scs",
    );
}

#[test]
fn too_few_symbols_and_a_wrong_first_one_are_named() {
    let few = edited("", set(ASKED_SYMBOLS, &[0xfb]));
    assert_warns(&few, "numSymbol is 11, but format B4 has 12");
    let moved = edited("", |all| all.iter_mut().for_each(|f| f[SYMBOL] += 1));
    assert_finds_23(&moved);
    assert_warns(&moved, "the cell has no occasion at symbol 1;");
    let alone = edited("", |all| {
        all.retain(|frame| !is_request(frame));
        all.iter_mut().for_each(|f| f[SUBFRAME] = 0x40);
    });
    assert_warns(&alone, "the cell has no occasion in this slot; check --config-index (1 occasion");
    let beyond =
        edited("", |all| all.push([&all[2][..SYMBOL], &[0x4d], &all[2][SECTION..]].concat()));
    assert_finds_23(&beyond);
    assert_eq!(kinds(&beyond), json!(["unrequested"]));
}

#[test]
fn what_the_specification_leaves_to_a_du_is_no_problem() {
    let passes = |name: &str, edit: &dyn Fn(&mut Frames)| {
        let result = edited("", edit);
        assert_finds_23(&result);
        assert_eq!(kinds(&result), json!([]), "{name}");
    };
    passes("a wider filter", &|all| all.iter_mut().for_each(|f| f[FILTER] = 0x17));
    passes("all PRBs", &set(ASKED_SECTION + 3, &[0]));
    passes("more symbols", &set(ASKED_SYMBOLS, &[0xfe]));
    passes("another FFT size", &set(FRAME_STRUCTURE, &[0x81]));
    passes("a first PRB above freqOffset", &|all| {
        set(FREQ_OFFSET, &freq_offset(-3132 - 2 * 24))(all);
        set(ASKED_SECTION + 2, &[2])(all);
        answers(all).for_each(|f| f[SECTION + 2] = 2);
    });
    passes("data of another numerology, and another section type", &|all| {
        let mut other = [all[0].clone(), all[0].clone()];
        (other[0][FILTER], other[0][FRAME_STRUCTURE]) = (0x10, 0xc0);
        (other[1][SECTION + 1], other[1][FREQ_OFFSET]) = (1, 0);
        all.splice(0..0, other);
    });
    passes("data of the PRACH's numerology in a slot without an occasion", &|all| {
        let mut other = all[0].clone();
        (other[FILTER], other[SUBFRAME]) = (0x10, 0x40);
        all.insert(0, other);
    });
    let cut = edited("", |all| all[0][SECTION] = 9);
    assert_warns(&cut, "a request ends before its sections do");
}

#[test]
fn a_section_is_found_behind_the_extensions_of_the_one_before() {
    let result = edited("", |all| {
        for request in requests(all) {
            let mut first = request[..50].to_vec();
            (first[SECTION], first[ASKED_SECTION], first[ASKED_SYMBOLS + 1]) = (2, 0x70, 0x80);
            // Extension 11 has two bytes of length.
            let extensions = [0x8b, 0, 2, 0xee, 0xee, 0xee, 0xee, 0xee, 3, 1, 0xee, 0xee];
            *request =
                with_its_size([&first, &extensions[..], &request[ASKED_SECTION..50]].concat());
        }
    });
    assert_finds_23(&result);
    assert_eq!([&result["fronthaul"]["requests"], &result["fronthaul"]["unanswered"]], [4, 2]);
    assert_eq!(kinds(&result), json!(["unanswered"]));
}

#[test]
fn without_a_schedule_a_slot_counts_at_the_carriers_spacing() {
    let folder = with_edited(|_| {});
    let line = "nrprach detect a.pcap --format B4 --prach-scs 30 --root-index 1 --zcz 14";
    for (khz, slot) in [(15, 9), (30, 19)] {
        let result = folder.json(&format!("{line} --carrier-scs {khz}"));
        assert_eq!(column(&result["detections"], "slot"), json!([slot]));
    }
}

#[test]
fn a_guard_of_its_own_may_move_the_first_prb() {
    // k-bar is 2, and freqOffset counts half subcarriers.
    for (guard, moved, wrong) in [(0, -3128, -3136), (5, -3138, -3126)] {
        let cell = format!("{B4} --bandwidth 100 --guard {guard}");
        let folder = with_generated(&format!("{cell} --preamble 23 --delay-us 1"));
        for (value, problems) in
            [(-3132, json!([])), (moved, json!([])), (wrong, json!(["freq-offset"]))]
        {
            let result = remade(&folder, &cell, set(FREQ_OFFSET, &freq_offset(value)));
            assert_eq!(kinds(&result), problems, "{guard}, {value}");
        }
    }
}

#[test]
fn from_480_khz_on_a_time_offset_may_be_rounded_either_way() {
    // Seven symbols and the prefix of A1 are 1954 T_s at 120 kHz, and 488.5 at 480 kHz.
    for (khz, right, wrong) in [(120, &[1954u16][..], [1953, 1955]), (480, &[488, 489], [487, 490])]
    {
        let cell = format!("--table fr2 --config-index 12 --carrier-scs {khz}");
        let folder = with_generated(&cell);
        for value in right.iter().chain(&wrong) {
            let result = remade(&folder, &cell, |all| {
                all[0][TIME_OFFSET..][..2].copy_from_slice(&value.to_be_bytes());
            });
            let problems = if right.contains(value) { json!([]) } else { json!(["time-offset"]) };
            assert_eq!(kinds(&result), problems, "{value}");
        }
    }
}

#[test]
fn a_time_offset_counts_from_the_carriers_slot() {
    // Format 2 from symbol 7 starts with the second 30 kHz slot. Its prefix ends in symbol 9.
    let cell = "--table fr1-unpaired --carrier-scs 30 --config-index 37";
    let request = &Folder::new().json(&format!("nrprach plan {cell}"))["fronthaul"]["requests"][0];
    let keys = ["slot_id", "start_symbol_id", "time_offset"];
    assert_eq!(keys.map(|key| &request[key]), [1, 9, 4688]);
}

#[test]
fn requests_give_the_prb_that_a_cell_leaves_open() {
    let folder = with_edited(|_| {});
    let cell = "cell_cfg: {band: 78, common_scs: 30, channel_bandwidth_MHz: 100}";
    folder.write("a.yml", cell);
    let line = "nrprach detect a.pcap -c a.yml --zcz 14";
    assert_says(
        &folder.said(line),
        "note: the cell leaves its PRB open; freqOffset -3132 is PRB 6",
    );
    assert_eq!(kinds(&folder.json(line)), json!([]));
    assert_warns(&folder.json(&format!("{line} --bandwidth 20")), "check --bandwidth");
}

#[test]
fn one_message_may_ask_for_occasions_that_follow_each_other() {
    let (folder, cell) = (Folder::new(), SHORT.replace("--fdm 2", ""));
    let sent = "--preamble 3,40,9 --time-occasion 0,1,2 --snr-db 10";
    folder.ok(&format!("nrprach generate {cell} {sent} --vlan 1 -o a.pcap"));
    let mut all = frames(&folder.read("a.pcap"));
    let asked = Vec::from_iter(all.extract_if(.., |frame| is_request(frame)));
    let mut joined = asked[0][..50].to_vec();
    for later in &asked[1..] {
        let mut section = later[ASKED_SECTION..50].to_vec();
        // symInc
        section[1] |= 4;
        joined.extend(section);
    }
    joined[SECTION] = 3;
    all.insert(0, with_its_size(joined));
    folder.write("b.pcap", pcap(&all, 1, 65535));
    let line = format!("nrprach detect b.pcap {cell}");
    let result = folder.json(&line);
    let found = ["index", "symbol"].map(|key| column(&result["detections"], key));
    assert_eq!((json!(found), kinds(&result)), (json!([[3, 40, 9], [0, 4, 8]]), json!([])));
    assert_says(
        &folder.said(&line),
        "timeOffset is 304, which OCUDU sends wherever the occasion lies",
    );
}

#[test]
fn each_sequence_has_its_filter_and_its_code_of_spacing() {
    let folder = Folder::new();
    let keys =
        ["filter_index", "frame_structure_scs", "num_prbc", "start_symbol_id", "time_offset"];
    for (cell, expected) in [
        // The prefix of format 1 is 21024 T_s, which ends in symbol 9.
        ("--band n3 --config-index 28", [1, 12, 72, 9, 21_024]),
        ("--band n3 --config-index 60", [2, 14, 72, 1, 3168]),
        ("--band n3 --config-index 16 --carrier-scs 30", [1, 12, 72, 1, 3168]),
        ("--band n3 --config-index 198 --length 1151", [6, 0, 96, 0, 968]),
        ("--band n3 --config-index 198 --length 571 --carrier-scs 30", [7, 1, 48, 0, 484]),
    ] {
        let plan = folder.json(&format!("nrprach plan {cell}"));
        let request = &plan["fronthaul"]["requests"][0];
        assert_eq!(json!(keys.map(|key| &request[key])), json!(expected), "{cell}");
    }
}
