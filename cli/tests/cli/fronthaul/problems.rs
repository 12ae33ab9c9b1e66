//! Packets that are lost or damaged.

use serde_json::json;

use super::{
    EAXC, FILTER, FRAGMENT, Frames, SAMPLES, SECTION, SYMBOL, answers, detect, edited, frames,
    in_frame, is_request, kinds, part, pcap, remake, section, with_edited, with_its_size,
};
use crate::{Folder, assert_finds_23, assert_near, assert_says, assert_warns, column};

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
    // Every other PRB (rb), and "all PRBs" behind another section.
    lossy(&|all| all[2][SECTION + 1] |= 8, &["unreadable", "missing"]);
    for prbs in [0, 12] {
        let all_prbs_second = |all: &mut Frames| {
            let mut second = section(&all[2], 0, prbs);
            second[3] = 0;
            all[2] = with_its_size([part(&all[2], 0, 3), second].concat());
        };
        lossy(&all_prbs_second, &["unreadable", "missing"]);
    }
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
fn a_capture_without_usable_prach_says_why() {
    let folder = Folder::with_cases();
    let whole = folder.read("cases/fronthaul-vlan.pcap");
    let detect = detect("");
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
    let said = with_edited(|all| all.clear()).shell(&detect).stderr;
    let said = String::from_utf8(said).unwrap();
    assert!(said.contains("has 0 packets") && !said.contains("there is no request"), "{said}");
    // The second leaves just the length of 8-bit BFP.
    for snapshot in [128, SAMPLES + 12 * 25] {
        folder.write("a.pcap", pcap(&frames(&whole), 1, snapshot));
        let cut = folder.json(&detect);
        assert_warns(&cut, "snapshot length");
        assert_eq!([&cut["occasions"], &cut["fronthaul"]["unanswered"]], [0, 0]);
    }
    folder.write("a.pcap", &whole[..whole.len() - 9]);
    assert_finds_23(&folder.json(&detect));
    assert_warns(&folder.json(&detect), "ends in a truncated packet");
}

#[test]
fn a_symbol_needs_nine_tenths_of_the_best_and_an_occasion_a_quarter() {
    // The first PRB holds 10 of the 139 subcarriers, and the last 9.
    let one = |first, count| edited("", |all| all[2] = part(&all[2], first, count));
    assert_warns(&one(0, 11), "PRBs of a symbol are missing, and count as zeros (1 symbol");
    assert_warns(&one(1, 11), "PRBs of a symbol are missing, and count as zeros (1 symbol");
    assert_warns(&one(1, 10), "a symbol is missing in whole or in part");
    let last = edited("", |all| drop(all.pop()));
    assert_warns(&last, "the others are searched (1 symbol: frame 37, slot 19, eAxC 5)");

    let all = |first, count| edited("", |all| remake(all, |f| vec![part(f, first, count)]));
    assert_eq!(
        [&all(0, 3)["occasions"], &all(1, 3)["occasions"], &all(9, 3)["occasions"]],
        [0, 1, 0]
    );
    assert_warns(&all(0, 3), "less than a quarter of an occasion's subcarriers arrived");
}

#[test]
fn a_fragment_joins_only_its_own_answer() {
    let split = |change: &dyn Fn(&mut Vec<u8>)| {
        kinds(&edited("", |all| {
            let f = all.remove(2);
            let parts = [&f[FILTER..100], &f[100..200], &f[200..]];
            let mut parts = parts.map(|part| with_its_size([&f[..FILTER], part].concat()));
            (parts[0][FRAGMENT], parts[1][FRAGMENT], parts[2][FRAGMENT]) = (0, 1, 0x82);
            // Padding is no part of the answer.
            parts.iter_mut().for_each(|part| part.extend([0xde; 4]));
            change(&mut parts[2]);
            all.splice(2..2, parts);
        }))
    };
    assert_eq!(split(&|_| {}), json!([]));
    // Another fragment, sequence number, stream, sender and plane.
    for (at, change) in [(FRAGMENT, 1), (FRAGMENT - 1, 1), (EAXC, 1), (11, 1), (19, 2)] {
        assert_eq!(split(&|f| f[at] ^= change), json!(["unreadable", "missing"]), "{at}");
    }
}

#[test]
fn nothing_joins_an_answer_after_its_last_fragment() {
    for count in [1, 2] {
        let result = edited("", |all| {
            let f = all.remove(2);
            let parts = f[FILTER..].chunks((f.len() - FILTER) / count).chain([&[0xde; 40][..]]);
            let fragments = parts.enumerate().map(|(number, part)| {
                let mut fragment = with_its_size([&f[..FILTER], part].concat());
                fragment[FRAGMENT] = u8::from(number + 1 >= count) << 7 | number as u8;
                fragment
            });
            all.splice(2..2, fragments);
        });
        assert_eq!(kinds(&result), json!([]), "{count}");
    }
}

/// Takes out an answer's udCompHdr.
fn bare(answer: &mut Vec<u8>) {
    *answer = with_its_size([&answer[..SECTION + 4], &answer[SAMPLES..]].concat());
}

#[test]
fn a_slot_that_cannot_be_read_leaves_the_framing_as_it_is() {
    let result = edited("", |all| {
        let [mut damaged, mut mixed] = [38, 39].map(|frame| in_frame(all, frame));
        answers(all).chain(answers(&mut mixed).take(12)).for_each(bare);
        answers(&mut damaged).for_each(|f| f.truncate(40));
        all.extend([damaged, mixed].concat());
    });
    assert_eq!(column(&result["fronthaul"]["streams"], "dynamic"), json!([false, false]));
    assert_eq!(column(&result["detections"], "frame"), json!([37, 39]));
}

#[test]
fn a_few_odd_answers_leave_the_framing_as_it_is() {
    // So many of each stream's 12 answers in the second frame lack their udCompHdr.
    for (odd, forms) in [(6, 2), (7, 4)] {
        let result = edited("", |all| {
            let mut later = in_frame(all, 38);
            answers(&mut later).take(2 * odd).for_each(bare);
            all.extend(later);
        });
        assert_eq!(result["fronthaul"]["streams"].as_array().unwrap().len(), forms, "{result}");
        assert_eq!(result["fronthaul"]["problems"][0]["count"], 2 * odd.min(12 - odd));
    }
}

#[test]
fn what_changes_no_result_is_a_note() {
    let said = with_edited(|all| all.push(all[2].clone())).said(&detect("--guard 2 --frame 37"));
    assert_eq!(
        said.lines().filter(|line| !line.contains("defaults:")).collect::<Vec<_>>(),
        [
            "note: taking eAxC 4, 5 as the PRACH's antennas: 9-bit BFP, as udCompHdr says",
            "note: a section came twice, and is taken once (1 section: frame 37, slot 19, eAxC 4)"
        ]
    );
    let said = with_edited(|all| drop(all.drain(..2))).said(&detect("--eaxc 5"));
    assert_says(&said, "note: there is no request of section type 3");
    assert_says(&said, "note: taking eAxC 5 as the PRACH's antenna:");
    assert_says(&said, "note: taking the sequence to start 2 subcarriers into its first PRB");
    assert_says(&said, "note: packets count frames modulo 256");
}

#[test]
fn a_choice_that_leaves_nothing_names_what_there_is() {
    let folder = with_edited(|all| drop(all.drain(..2)));
    let other = "--ru-address is 02:00:00:00:00:0a, but a.pcap has the PRACH of 02:00:00:00:00:02";
    folder.refuses(&detect("--ru-address 02-00-00-00-00-0A"), other);
    folder.refuses(&detect("--ru-address 02:00:00:00:00"), "must be an Ethernet address");
    folder.refuses(&detect("--eaxc 9"), "its other uplink streams are eAxC 4, 5,");
    folder.refuses(&detect("--sample-format cf32"), "allows ci16-be or ci16");
    folder.refuses(&detect("--symbol-subcarriers 144"), "takes neither --ocudu-log nor");
    folder
        .refuses(&detect("--guard 2922"), "--guard is 2922, but a section has room for 0 to 2921");
}
