//! Packet captures and dumps of an O-RAN fronthaul. The tests edit packets byte by byte, so they
//! owe nothing to the tool's own parser.

use serde_json::{Value, json};

use crate::{B4, Folder, LONG, SHORT, assert_near, assert_warns, column};

/// Offsets in a frame with a VLAN tag.
const SIZE: usize = 20;
const EAXC: usize = 23;
const FRAGMENT: usize = 25;
const FILTER: usize = 26;
const FRAME: usize = 27;
const SUBFRAME: usize = 28;
const SYMBOL: usize = 29;
/// In an answer.
const SECTION: usize = 30;
const SAMPLES: usize = 36;
/// In a request.
const TIME_OFFSET: usize = 32;
const FRAME_STRUCTURE: usize = 34;
const CP_LENGTH: usize = 35;
const ASKED_SECTION: usize = 38;
const FREQ_OFFSET: usize = 46;

type Frames = Vec<Vec<u8>>;

fn frames(pcap: &[u8]) -> Frames {
    let (mut rest, mut all) = (&pcap[24..], Vec::new());
    while let Some((header, tail)) = rest.split_first_chunk::<16>() {
        let frame;
        (frame, rest) = tail.split_at(u32::from_le_bytes(header.as_chunks().0[2]) as usize);
        all.push(frame.to_vec());
    }
    all
}

/// Big-endian with nanoseconds, and a microsecond between packets.
fn pcap(frames: &Frames, link: u32, snapshot: usize) -> Vec<u8> {
    let mut file =
        [0xa1b2_3c4d, 0x0002_0004, 0, 0, snapshot as u32, link].map(u32::to_be_bytes).concat();
    for (number, frame) in (0..).zip(frames) {
        let kept = &frame[..frame.len().min(snapshot)];
        file.extend(
            [0, 1000 * number, kept.len() as u32, frame.len() as u32]
                .map(u32::to_be_bytes)
                .concat(),
        );
        file.extend(kept);
    }
    file
}

fn is_request(frame: &[u8]) -> bool {
    frame[19] == 2
}

fn answers(frames: &mut Frames) -> impl Iterator<Item = &mut Vec<u8>> {
    frames.iter_mut().filter(|frame| !is_request(frame))
}

fn requests(frames: &mut Frames) -> impl Iterator<Item = &mut Vec<u8>> {
    frames.iter_mut().filter(|frame| is_request(frame))
}

fn with_its_size(mut frame: Vec<u8>) -> Vec<u8> {
    let size = frame.len() as u16 - 22;
    frame[SIZE..][..2].copy_from_slice(&size.to_be_bytes());
    frame
}

/// A section with some of an answer's 9-bit PRBs.
fn section(answer: &[u8], first: u8, count: u8) -> Vec<u8> {
    let header = [answer[SECTION], answer[SECTION + 1], first, count, 0x91, 0];
    [&header, &answer[SAMPLES + 28 * usize::from(first)..][..28 * usize::from(count)]].concat()
}

fn part(answer: &[u8], first: u8, count: u8) -> Vec<u8> {
    with_its_size([&answer[..SECTION], &section(answer, first, count)].concat())
}

/// Replaces each answer.
fn remake(frames: &mut Frames, new: impl Fn(&[u8]) -> Frames) {
    *frames =
        frames.iter().flat_map(|f| if is_request(f) { vec![f.clone()] } else { new(f) }).collect();
}

fn kinds(result: &Value) -> Value {
    column(&result["fronthaul"]["problems"], "kind")
}

#[track_caller]
fn assert_finds_23(result: &Value) {
    assert_eq!(column(&result["detections"], "index"), json!([23]), "{result}");
    assert_near(&result["detections"][0]["delay_us"], 1.0, 0.1);
}

/// What the tool makes of the case with a VLAN tag, after a change to its packets.
fn edited(flags: &str, edit: impl FnOnce(&mut Frames)) -> Value {
    let folder = Folder::with_cases();
    let mut all = frames(&folder.read("cases/fronthaul-vlan.pcap"));
    edit(&mut all);
    folder.write("a.pcap", pcap(&all, 1, 65535));
    folder.json(&format!("nrprach detect a.pcap {B4} --bandwidth 100 {flags}"))
}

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
        let mut result = edited("", edit);
        assert_eq!(kinds(&result), json!(problems), "{name}");
        assert_finds_23(&result);
        result["detections"][0]["time_s"] = clean["detections"][0]["time_s"].clone();
        assert_eq!(result["detections"], clean["detections"], "{name}");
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
    same("with a blank udCompHdr", &[], &|all| answers(all).for_each(|f| f[SECTION + 4] = 0));
    same("with numPrbu 0", &[], &|all| answers(all).for_each(|f| f[SECTION + 3] = 0));
    same("with another section id", &[], &|all| answers(all).for_each(|f| f[SECTION] = 0x80));
    same("with filter 0", &["filter"], &|all| answers(all).for_each(|f| f[FILTER] = 0x10));
    same("with the carrier's PRB as a label", &[], &|all| {
        answers(all).for_each(|f| f[SECTION + 2] = 6);
        requests(all).for_each(|f| f[ASKED_SECTION + 2] = 6);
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
    same("among data, the downlink and PTP", &[], &|all| {
        remake(all, |f| {
            let with = |at: usize, byte: u8| {
                let mut other = f.to_vec();
                other[SAMPLES..].reverse();
                other[at] = byte;
                other
            };
            vec![with(FILTER, 0x10), with(FILTER, 0x93), with(16, 0x88), f.to_vec()]
        });
    });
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
    assert_near(&symbols["detections"][0]["power_db"], power_db, 0.5);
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
fn streams_and_radios_can_be_chosen() {
    let streams = |result: &Value| column(&result["fronthaul"]["streams"], "eaxc");
    assert_eq!(streams(&edited("--eaxc 0x5", |_| {})), json!([5]));
    assert_warns(&edited("--antennas 1", |_| {}), "more streams than --antennas");
    assert_warns(&edited("--antennas 4", |_| {}), "has the PRACH of 2");
    assert_finds_23(&edited("--eaxc 4,5", |all| {
        all.retain(|frame| !is_request(frame));
        answers(all).for_each(|f| f[FILTER] = 0x10);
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
            assert_near(&result["detections"][1]["delay_us"], 0.5, 0.1);
            assert_near(&result["detections"][1]["power_db"], -21.2, 1.0);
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
fn a_du_may_ask_for_a_slots_occasions_in_several_ways() {
    let folder = Folder::new();
    let sent = "--preamble 3,40,9 --time-occasion 0,1,2 --freq-occasion 1,0,1 --snr-db 10";
    folder.ok(&format!("nrprach generate {SHORT} {sent} --vlan 1 -o a.pcap"));
    let check = |name: &str, edit: &dyn Fn(&mut Frames)| {
        let mut all = frames(&folder.read("a.pcap"));
        edit(&mut all);
        folder.write("b.pcap", pcap(&all, 1, 65535));
        let result = folder.json(&format!("nrprach detect b.pcap {SHORT}"));
        let found = ["index", "symbol", "freq_index"].map(|key| column(&result["detections"], key));
        assert_eq!(json!(found), json!([[3, 40, 9], [0, 4, 8], [1, 0, 1]]), "{name}");
        assert_eq!((kinds(&result), &result["occasions"]), (json!([]), &json!(6)), "{name}");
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
    check("with one freqOffset, by startPrbc", &|all| {
        upper_at_prb_12(all);
        for request in requests(all) {
            request[ASKED_SECTION + 2] = 12 * (request[ASKED_SECTION + 1] >> 4 & 1);
            request[FREQ_OFFSET..][..3].copy_from_slice(&(-384i32).to_be_bytes()[1..]);
        }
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
    for (bytes, flags) in [(2, "--sample-format ci16"), (4, "--sample-format ci16 --swap-iq")] {
        let mut all = frames(&folder.read("a"));
        answers(&mut all).for_each(|f| f[SAMPLES..].chunks_mut(bytes).for_each(<[u8]>::reverse));
        folder.write("b", pcap(&all, 1, 65535));
        assert_finds_23(&folder.json(&format!("nrprach detect b {B4} --guard 0 {flags}")));
    }
}

#[test]
fn dumps_may_have_any_width_guard_and_timing() {
    let folder = Folder::with_cases();
    for flags in [
        "early.bfp9 --bfp 9 --ta-offset 25600",
        "early.bfp9 --bfp 9 --calibration-delay-us -13.02",
        "early.bfp9 --bfp 9 --ta-offset n39936 --calibration-delay-us 7.29",
        "early.bfp9 --bfp 9 --calibration-delay-us -46.354",
        "width-12.bin --uncompressed 12",
        "width-16.bin --uncompressed 16",
        "width-16.bin --sample-format ci16-be --guard 2 --symbol-subcarriers 144",
        "guard-0.bfp9 --bfp 9 --guard 0",
    ] {
        assert_finds_23(&folder.json(&format!("nrprach detect cases/{flags} {B4}")));
    }
    let mut swapped = folder.read("cases/width-12.bin");
    for sample in swapped.as_chunks_mut::<3>().0 {
        let both = u32::from_be_bytes([0, sample[0], sample[1], sample[2]]);
        sample.copy_from_slice(&(both << 12 | both >> 12).to_be_bytes()[1..]);
    }
    folder.write("swapped", swapped);
    assert_finds_23(
        &folder.json(&format!("nrprach detect swapped --uncompressed 12 --swap-iq {B4}")),
    );
}
