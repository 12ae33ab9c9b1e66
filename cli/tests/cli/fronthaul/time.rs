//! Timestamps, the wrap of frameId, and packets out of order.

use serde_json::{Value, json};

use super::{
    FRAGMENT, FRAME, Frames, SIZE, answers, detect, edited, frames, in_frame, kinds, pcap, remade,
    with_generated, with_its_size,
};
use crate::{Folder, assert_finds_23, assert_near, assert_warns, column};

fn case() -> Frames {
    frames(include_bytes!("../../cases/fronthaul-vlan.pcap"))
}

/// Runs of packets, each from so many milliseconds on.
fn timed(flags: &str, runs: &[(u32, Frames)]) -> Value {
    let mut file = pcap(&Vec::new(), 1, 65535);
    for (ms, frames) in runs {
        for (number, frame) in (0..).zip(frames) {
            let (ns, length) = (ms % 1000 * 1_000_000 + 1000 * number, frame.len() as u32);
            file.extend([ms / 1000, ns, length, length].map(u32::to_be_bytes).concat());
            file.extend(frame);
        }
    }
    let folder = Folder::new();
    folder.write("a.pcap", file);
    folder.json(&detect(flags))
}

#[test]
fn slots_wait_for_late_packets_and_frames_wrap() {
    let result = edited("--frame 1022", |all| {
        // Frame 254 comes again a whole wrap later.
        *all = [254, 255, 0, 1, 100, 200, 254]
            .into_iter()
            .flat_map(|frame| in_frame(all, frame))
            .collect();
        all[20..4 * 26].rotate_left(6);
    });
    assert_eq!(column(&result["detections"], "frame"), json!([1022, 1023, 0, 1, 100, 200, 254]));
    assert_eq!(
        (kinds(&result), &result["fronthaul"]["problems"][0]["count"]),
        (json!(["late"]), &json!(6))
    );
}

#[test]
fn timestamps_show_a_pause_of_whole_wraps() {
    let later = |ms, frame| (ms, in_frame(&case(), frame));
    // 2.56 s are one wrap. A frame may lie up to half of that from where its time puts it.
    let runs = [later(9000, 37), later(11_560, 37), later(16_700, 39), later(17_900, 40)];
    let found = &timed("--frame 37", &runs)["detections"];
    assert_eq!(column(found, "frame"), json!([37, 293, 807, 808]));
    // An occasion's time is that of its first answer, which is the third packet.
    for (found, time_s) in found.as_array().unwrap().iter().zip([0.0, 2.56, 7.7, 8.9]) {
        assert_near(&found["time_s"], time_s + 2e-6, 1e-9);
    }
    let before = timed("", &[later(9000, 37), later(8990, 36)]);
    assert_near(&before["detections"][0]["time_s"], -0.01 + 2e-6, 1e-9);
    let first = timed("", &[(9000, case().split_off(2))]);
    assert_eq!(first["detections"][0]["time_s"].to_string(), "0.0");
}

#[test]
fn a_frames_last_slot_stays_in_that_frame() {
    let cell = "--table fr2 --config-index 12";
    let folder = with_generated(&format!("{cell} --frame 5 --time-occasion 3"));
    let found = &remade(&folder, cell, |_| {})["detections"];
    assert_eq!([column(found, "frame"), column(found, "slot")], [json!([5]), json!([79])]);
}

#[test]
fn the_first_frame_is_the_flags_or_the_next_that_fits() {
    for (flag, frame) in [(37, 37), (38, 293), (293, 293), (292, 293), (1000, 37)] {
        let result = edited(&format!("--frame {flag}"), |_| {});
        assert_eq!(result["detections"][0]["frame"], frame, "{flag}");
    }
}

#[test]
fn a_slot_waits_for_sixty_frames_and_one_wild_header_does_not_end_that() {
    let occasions_with = |between: Frames| {
        let result = edited("", |all| drop(all.splice(14..14, between)));
        let found = result["detections"].as_array().unwrap();
        found.iter().filter(|found| found["frame"] == 37).count()
    };
    let requests = |frame| in_frame(&case()[..2].to_vec(), frame);
    assert_eq!([97, 98].map(|frame| occasions_with(requests(frame))), [1, 2]);
    assert_eq!(occasions_with(requests(130)[..1].to_vec()), 1);
}

/// So many MiB of one answer, padded to 32 KiB a packet.
fn bulk(frame: u8, mib: usize) -> Frames {
    let mut answer = in_frame(&case(), frame).remove(2);
    answer.resize(32 << 10, 0);
    vec![answer; 32 * mib]
}

/// The frames of the occasions found, with some packets before frame 37's and some in their midst.
fn frames_found(before: Frames, between: Frames) -> Value {
    let result = edited("", |all| {
        let next = in_frame(all, 39);
        all.splice(14..14, between);
        all.splice(0..0, before);
        all.extend(next);
    });
    column(&result["detections"], "frame")
}

#[test]
fn slots_wait_for_12_mib_of_packets() {
    let found = frames_found(in_frame(&case(), 36), bulk(38, 13));
    assert_eq!(found, json!([36, 37, 38, 37, 38, 39]));
}

#[test]
fn the_fragments_of_a_slot_that_is_done_leave_room_for_11_mib() {
    let mut fragments = Frames::from_iter(bulk(200, 2).into_iter().map(with_its_size));
    (0..).zip(&mut fragments).for_each(|(number, f)| f[FRAGMENT] = number);
    assert_eq!(frames_found(fragments, bulk(38, 11)), json!([37, 38, 39]));
}

#[test]
fn after_a_jump_back_the_earlier_packets_still_come_first() {
    let result = edited("", |all| *all = [100, 101, 10, 11].map(|f| in_frame(all, f)).concat());
    assert_eq!(column(&result["detections"], "frame"), json!([100, 101, 10, 11]));
}

#[test]
fn only_a_request_of_the_last_five_milliseconds_may_blame_the_end() {
    let (request, mut data) = (in_frame(&case()[..1].to_vec(), 38), case()[2].clone());
    (data[16], data[FRAME]) = (0x88, 0);
    for (end_ms, warning) in
        [(14, "unanswered, perhaps because the capture ends"), (16, "unanswered (")]
    {
        let result = timed("", &[(0, case()), (10, request.clone()), (end_ms, vec![data.clone()])]);
        assert_warns(&result, warning);
    }
    assert_warns(&timed("", &[(0, request), (5, vec![data])]), "unanswered (");
}

fn block(kind: u32, fields: &[u32], data: &[u8]) -> Vec<u8> {
    let mut body = Vec::from_iter(fields.iter().flat_map(|field| field.to_le_bytes()));
    body.extend(data);
    body.resize(body.len().next_multiple_of(4), 0);
    let length = (body.len() as u32 + 12).to_le_bytes();
    [&kind.to_le_bytes()[..], &length, &body, &length].concat()
}

#[test]
fn pcapng_has_three_kinds_of_packet_and_sections_with_their_own_interfaces() {
    let section = block(0x0a0d_0d0a, &[0x1a2b_3c4d, 1, u32::MAX, u32::MAX], &[]);
    let interface = |link| block(1, &[link, 0], &[]);
    // A payload size beyond the packet's end does not make it a cut one.
    let mut case = case();
    answers(&mut case).take(1).for_each(|f| f[SIZE] = 5);
    let packets = |kind: u32, interface: u32, lost: u32| {
        let packet = |(number, frame): (u32, Vec<u8>)| {
            let length = frame.len() as u32;
            match kind {
                3 => block(3, &[length], &frame),
                _ => block(
                    kind,
                    &[interface, 0, 500 * number, length - lost, length],
                    &frame[..(length - lost) as usize],
                ),
            }
        };
        Vec::from_iter((0..).zip(case.clone()).flat_map(packet))
    };
    let folder = Folder::new();
    let write = |blocks: &[&[u8]]| folder.write("a.pcap", blocks.concat());
    for (kind, time_s) in [(6, 1e-3), (2, 1e-3), (3, 0.0)] {
        let unknown = block(0xbad, &[1], &[]);
        write(&[
            &section,
            &interface(149),
            &section,
            &interface(1),
            &unknown,
            &packets(kind, 0, 0),
        ]);
        let result = folder.json(&detect(""));
        assert_finds_23(&result);
        assert_eq!(kinds(&result), json!([]));
        assert_near(&result["detections"][0]["time_s"], time_s, 1e-9);
    }
    write(&[&section, &interface(149), &interface(1), &packets(6, 1, 4)]);
    assert_warns(&folder.json(&detect("")), "the snapshot length has cut an answer short");
    write(&[&section, &interface(1), &packets(2, 1, 0)]);
    folder.refuses(&detect(""), "a.pcap, after 0 packets: ");

    // Each description takes 20 bytes.
    let (many, all) = (interface(1).repeat((1 << 20) / 20), packets(6, 0, 0));
    write(&[&section, &many, &section, &many, &all]);
    assert_finds_23(&folder.json(&detect("")));
    write(&[&section, &many, &interface(1), &all]);
    folder.refuses(&detect(""), "the interfaces' descriptions exceed the limit of 1 MiB");
}
