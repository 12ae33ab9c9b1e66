//! The ways in which a DU, an RU and a recorder may differ, none of which changes a result.

use serde_json::{Value, json};

use super::{
    ASKED_SECTION, CP_LENGTH, FILTER, FRAGMENT, FREQ_OFFSET, Frames, SAMPLES, SECTION, SIZE,
    SUBFRAME, SYMBOL, TIME_OFFSET, answers, detect, edited, frames, is_request, kinds, part, pcap,
    remake, requests, section, untimed, with_its_size,
};
use crate::{B4, Folder, SHORT, SMALL, assert_finds_23, assert_warns, column};

#[test]
fn a_capture_needs_no_word_on_its_form() {
    let folder = Folder::with_cases();
    for (file, flags, dynamic) in [
        ("vlan", "--antennas 2", true),
        ("vlan", "", true),
        ("static", "--antennas 2 --bfp 9", false),
        ("static", "", false),
    ] {
        let line =
            format!("nrprach detect cases/fronthaul-{file}.pcap {B4} --bandwidth 100 {flags}");
        let result = folder.json(&line);
        assert_finds_23(&result);
        let found = &result["detections"][0];
        assert_eq!([&found["frame"], &found["slot"], &found["ra_rnti"]], [37, 19, 267]);
        let stream =
            |eaxc| json!({ "eaxc": eaxc, "compression": "bfp", "width": 9, "dynamic": dynamic });
        let streams = [stream(4), stream(5)];
        let all = json!({ "packets": 26, "requests": 2, "unanswered": 0, "streams": streams, "problems": [] });
        assert_eq!((&result["fronthaul"], &result["warnings"]), (&all, &json!([])));
        let said = String::from_utf8(folder.shell(&line).stderr).unwrap();
        assert!(said.contains("eAxC 4, 5 as the PRACH's antennas: 9-bit BFP"), "{said}");
    }
    let detect = "cat cases/fronthaul-static.pcap | nrprach detect -";
    let alone = folder
        .json(&format!("{detect} --format B4 --prach-scs 30 --root-index 1 --zcz 14 --frame 549"));
    assert_finds_23(&alone);
    assert_eq!([&alone["detections"][0]["frame"], &alone["detections"][0]["slot"]], [549, 19]);
    let wrong = folder.json(&format!("{detect} {B4} --bandwidth 100 --bfp 14"));
    assert_finds_23(&wrong);
    assert_warns(&wrong, "are 9-bit BFP, and are read so, not as 14-bit BFP");
}

#[test]
fn the_same_samples_give_the_same_result_however_they_are_sent() {
    let clean = edited("", |_| {});
    let same = |name: &str, problems: &[&str], edit: &dyn Fn(&mut Frames)| {
        let result = edited("", edit);
        assert_eq!(kinds(&result), json!(problems), "{name}");
        assert_finds_23(&result);
        assert_eq!(untimed(&result), untimed(&clean), "{name}");
    };
    same("in reverse", &[], &|all| all.reverse());
    same("twice", &["repeated", "repeated"], &|all| all.extend(all.clone()));
    same("without requests", &[], &|all| all.retain(|frame| !is_request(frame)));
    same("one request for both streams", &[], &|all| drop(all.remove(1)));
    same("in two packets", &[], &|all| remake(all, |f| vec![part(f, 5, 7), part(f, 0, 5)]));
    same("a PRB at a time", &[], &|all| remake(all, |f| (0..12).map(|n| part(f, n, 1)).collect()));
    same("overlapping", &["repeated"], &|all| remake(all, |f| vec![part(f, 0, 8), part(f, 4, 8)]));
    same("in two sections", &[], &|all| {
        remake(all, |f| vec![with_its_size([&part(f, 0, 3)[..], &section(f, 3, 9)].concat())]);
    });
    same("in two sections without udCompHdr", &[], &|all| {
        let bare = |section: Vec<u8>| [&section[..4], &section[6..]].concat();
        remake(all, |f| {
            vec![with_its_size(
                [&f[..SECTION], &bare(section(f, 0, 7)), &bare(section(f, 7, 5))].concat(),
            )]
        });
    });
    same("concatenated", &[], &|all| {
        remake(all, |f| {
            let mut first = part(f, 0, 6);
            first[18] |= 1;
            first.resize(18 + (first.len() - 18).next_multiple_of(4), 0);
            vec![[&first, &part(f, 6, 6)[18..]].concat()]
        });
    });
    same("in fragments", &[], &|all| {
        remake(all, |f| {
            let mut halves =
                [f[..200].to_vec(), [&f[..FILTER], &f[200..]].concat()].map(with_its_size);
            (halves[0][FRAGMENT], halves[1][FRAGMENT]) = (0, 0x81);
            halves.into()
        });
    });
    same("with a check sequence", &[], &|all| all.iter_mut().for_each(|f| f.extend([0xde; 4])));
    same("with two tags", &[], &|all| {
        all.iter_mut().for_each(|f| drop(f.splice(12..12, [0x88, 0xa8, 0, 7])))
    });
    same("with a wrong payload size", &[], &|all| answers(all).for_each(|f| f[SIZE] = 0));
    same("with too large a payload size", &[], &|all| answers(all).for_each(|f| f[SIZE] = 5));
    same("with a blank udCompHdr", &[], &|all| answers(all).for_each(|f| f[SECTION + 4] = 0));
    same("with numPrbu 0", &[], &|all| answers(all).for_each(|f| f[SECTION + 3] = 0));
    same("with another section id", &[], &|all| answers(all).for_each(|f| f[SECTION] = 0x80));
    same("with filter 0", &["filter"], &|all| answers(all).for_each(|f| f[FILTER] = 0x10));
    same("with the carrier's PRB as a label", &[], &|all| {
        answers(all).for_each(|f| f[SECTION + 2] = 6);
        requests(all).for_each(|f| f[ASKED_SECTION + 2] = 6);
    });
    same("with that label in the requests alone", &[], &|all| {
        requests(all).for_each(|f| f[ASKED_SECTION + 2] = 6);
    });
    same("with that label and no requests", &[], &|all| {
        all.retain(|frame| !is_request(frame));
        answers(all).for_each(|f| f[SECTION + 2] = 1);
    });
    same("with a section id for each symbol and no requests", &[], &|all| {
        all.retain(|frame| !is_request(frame));
        answers(all).for_each(|f| f[SECTION] = f[SYMBOL]);
    });
    same("with PRBs to spare", &[], &|all| {
        requests(all).for_each(|f| f[ASKED_SECTION + 3] = 16);
        remake(all, |f| {
            let mut longer = with_its_size([f, &f[SAMPLES..][..4 * 28]].concat());
            longer[SECTION + 3] = 16;
            vec![longer]
        });
    });
    same("with the prefix in cpLength", &[], &|all| {
        requests(all).for_each(|f| (0..2).for_each(|i| f.swap(TIME_OFFSET + i, CP_LENGTH + i)));
    });
    same("with a section extension", &[], &|all| {
        for request in requests(all) {
            request[44] |= 0x80;
            *request = with_its_size([&request[..50], &[3, 1, 0, 0]].concat());
        }
    });
    same("among data, the downlink, PTP, another revision and delay measurements", &[], &|all| {
        remake(all, |f| {
            let with = |at: usize, byte: u8| {
                let mut other = f.to_vec();
                other[SAMPLES..].reverse();
                other[at] = byte;
                other
            };
            let others = [(FILTER, 0x10), (FILTER, 0x93), (16, 0x88), (18, 0x20), (19, 5)];
            others.into_iter().map(|(at, byte)| with(at, byte)).chain([f.to_vec()]).collect()
        });
    });
}

#[test]
fn a_snapshot_length_may_cut_off_the_check_sequence() {
    let folder = Folder::with_cases();
    let mut all = frames(&folder.read("cases/fronthaul-vlan.pcap"));
    all.iter_mut().for_each(|f| f.extend([0xde; 4]));
    folder.write("a.pcap", pcap(&all, 1, SAMPLES + 12 * 28));
    let result = folder.json(&detect(""));
    assert_finds_23(&result);
    assert_eq!(kinds(&result), json!([]));
}

#[test]
fn linux_cooked_captures_are_read() {
    let folder = Folder::with_cases();
    let all = frames(&folder.read("cases/fronthaul-static.pcap"));
    let first = |f: &Vec<u8>| [&[0, 0, 0, 1, 0, 6], &f[6..12], &[0, 0], &f[12..]].concat();
    let second = |f: &Vec<u8>| {
        [&f[12..14], &[0, 0, 0, 0, 0, 2, 0, 1, 0, 6], &f[6..12], &[0, 0], &f[14..]].concat()
    };
    for (link, cooked) in
        [(113, all.iter().map(first).collect()), (276, all.iter().map(second).collect())]
    {
        folder.write("any", pcap(&cooked, link, 65535));
        assert_finds_23(&folder.json(&format!("nrprach detect any {B4} --bandwidth 100")));
    }
}

#[test]
fn streams_and_radios_can_be_chosen() {
    let streams = |result: &Value| column(&result["fronthaul"]["streams"], "eaxc");
    assert_eq!(streams(&edited("--eaxc 0x5", |_| {})), json!([5]));
    assert_warns(&edited("--antennas 1", |_| {}), "more streams than --antennas");
    assert_warns(&edited("--antennas 4", |_| {}), "has the PRACH of 2");
    // What these streams carry in a slot without an occasion is data.
    assert_finds_23(&edited("--eaxc 4,5", |all| {
        all.retain(|frame| !is_request(frame));
        answers(all).for_each(|f| f[FILTER] = 0x10);
        let mut data = all.clone();
        data.iter_mut().for_each(|f| f[SUBFRAME] = 0x40);
        all.splice(0..0, data);
    }));

    // The other RU answers first, with zeros.
    let two_radios = |all: &mut Frames| {
        let mut other = all.clone();
        requests(&mut other).for_each(|f| (f[5], f[FREQ_OFFSET + 2]) = (9, 0));
        for answer in answers(&mut other) {
            answer[11] = 9;
            answer[SAMPLES..].fill(0);
        }
        all.splice(0..0, other);
    };
    assert_warns(&edited("", two_radios), "not the one at 02:00:00:00:00:02; --ru-address chooses");
    let chosen = edited("--ru-address 02:00:00:00:00:02", two_radios);
    assert_finds_23(&chosen);
    assert_eq!(kinds(&chosen), json!([]));

    let listens_elsewhere = edited("--ru-address 02:00:00:00:00:02", |all| {
        requests(all).for_each(|f| f[5] = 7);
        two_radios(all);
    });
    let other_is_silent = edited("", |all| {
        two_radios(all);
        all.retain(|f| f[11] != 9);
    });
    for result in [listens_elsewhere, other_is_silent] {
        assert_finds_23(&result);
        assert_eq!((kinds(&result), &result["fronthaul"]["requests"]), (json!([]), &json!(2)));
    }
}

#[test]
fn a_choice_of_streams_or_radio_gets_a_warning_without_packets() {
    let folder = Folder::with_cases();
    for flag in ["--eaxc 4", "--ru-address 02:00:00:00:00:02"] {
        let result = folder.json(&format!("nrprach detect cases/ci8.sigmf-meta {SMALL} {flag}"));
        assert_warns(&result, "--eaxc and --ru-address have no effect");
    }
}

#[test]
fn a_du_may_ask_for_a_slots_occasions_in_several_ways() {
    let folder = Folder::new();
    let sent = "--preamble 3,40,9 --time-occasion 0,1,2 --freq-occasion 1,0,1 --snr-db 10";
    folder.ok(&format!("nrprach generate {SHORT} {sent} --vlan 1 -o a.pcap"));
    let clean = untimed(&folder.json(&format!("nrprach detect a.pcap {SHORT}")));
    let check = |name: &str, edit: &dyn Fn(&mut Frames)| {
        let mut all = frames(&folder.read("a.pcap"));
        edit(&mut all);
        folder.write("b.pcap", pcap(&all, 1, 65535));
        let result = folder.json(&format!("nrprach detect b.pcap {SHORT}"));
        let found = ["index", "symbol", "freq_index"].map(|key| column(&result["detections"], key));
        assert_eq!(json!(found), json!([[3, 40, 9], [0, 4, 8], [1, 0, 1]]), "{name}");
        assert_eq!((kinds(&result), &result["occasions"]), (json!([]), &json!(6)), "{name}");
        assert_eq!(untimed(&result), clean, "{name}");
    };
    // The lowest bit of a section's id is the occasion's place in frequency.
    let upper_at_prb_12 = |all: &mut Frames| {
        answers(all).for_each(|f| f[SECTION + 2] = 12 * (f[SECTION + 1] >> 4 & 1));
    };
    check("all in one section", &|all| {
        upper_at_prb_12(all);
        let mut first = all[0].clone();
        (first[ASKED_SECTION + 3], first[ASKED_SECTION + 5]) = (24, 0xfc);
        all.retain(|frame| !is_request(frame));
        all.insert(0, first);
    });
    check("all in one section, and answered across the occasions' border", &|all| {
        let mut first = all[0].clone();
        (first[ASKED_SECTION + 3], first[ASKED_SECTION + 5]) = (24, 0xfc);
        all.retain(|frame| !is_request(frame));
        let joined = all.chunks(2).flat_map(|pair| {
            // These have no udCompHdr.
            let samples = [&pair[0][SECTION + 4..], &pair[1][SECTION + 4..]].concat();
            [(0, 5), (5, 10), (15, 9)].map(|(start, count): (u8, u8)| {
                let prbs = &samples[28 * usize::from(start)..][..28 * usize::from(count)];
                with_its_size([&pair[0][..SECTION + 2], &[start, count], prbs].concat())
            })
        });
        *all = [first].into_iter().chain(joined).collect();
    });
    let by_start_prb = |all: &mut Frames| {
        upper_at_prb_12(all);
        for request in requests(all) {
            request[ASKED_SECTION + 2] = 12 * (request[ASKED_SECTION + 1] >> 4 & 1);
            request[FREQ_OFFSET..][..3].copy_from_slice(&(-384i32).to_be_bytes()[1..]);
        }
    };
    check("with one freqOffset, by startPrbc", &by_start_prb);
    check("by startPrbc from the top, and answered with another section id", &|all| {
        by_start_prb(all);
        answers(all).for_each(|f| f[SECTION] = 0x80);
        all.reverse();
    });
    check("not at all", &|all| {
        upper_at_prb_12(all);
        all.retain(|frame| !is_request(frame));
    });
    check("with OCUDU's timeOffset", &|all| {
        requests(all).for_each(|f| f[TIME_OFFSET..][..2].copy_from_slice(&304u16.to_be_bytes()));
    });
}

#[test]
fn a_radio_with_another_byte_order_or_swapped_parts_is_read() {
    let folder = Folder::new();
    let form = "--uncompressed 16 --dynamic-compression --vlan 1 --guard 0";
    folder.ok(&format!(
        "nrprach generate {B4} {form} --preamble 23 --delay-us 1 --snr-db 10 -o - > a"
    ));
    let clean = untimed(&folder.json(&format!("nrprach detect a {B4} --guard 0")));
    for (bytes, flags) in [(2, "--sample-format ci16"), (4, "--sample-format ci16 --swap-iq")] {
        let mut all = frames(&folder.read("a"));
        answers(&mut all).for_each(|f| f[SAMPLES..].chunks_mut(bytes).for_each(<[u8]>::reverse));
        folder.write("b", pcap(&all, 1, 65535));
        let result = folder.json(&format!("nrprach detect b {B4} --guard 0 {flags}"));
        assert_finds_23(&result);
        assert_eq!(untimed(&result), clean, "{flags}");
    }
}
