//! The limits that keep memory and the report small, whatever a capture holds.

use serde_json::{Value, json};

use super::{
    ASKED_SECTION, EAXC, FILTER, FRAME_STRUCTURE, FREQ_OFFSET, SAMPLES, SECTION, SYMBOL, detect,
    edited, in_frame, is_request, kinds, part, with_edited,
};
use crate::{assert_warns, column};

fn count(result: &Value, kind: &str) -> u64 {
    let problems = result["fronthaul"]["problems"].as_array().unwrap().iter();
    problems.filter(|problem| problem["kind"] == kind).map(|p| p["count"].as_u64().unwrap()).sum()
}

#[test]
fn a_problem_keeps_twenty_places_and_names_three() {
    let unanswered = |frames: u8| {
        edited("", |all| {
            let requests = all[..1].to_vec();
            *all = (0..frames).flat_map(|frame| in_frame(&requests, frame)).collect();
        })
    };
    assert_warns(&unanswered(3), "frame 1, slot 19, eAxC 4; frame 2, slot 19, eAxC 4)");
    let many = unanswered(30);
    assert_warns(&many, "(30 requests: frame 0, slot 19, eAxC 4; frame 1,");
    assert_warns(&many, "frame 2, slot 19, eAxC 4; and more)");
    let places = &many["fronthaul"]["problems"][0]["places"];
    assert_eq!(column(places, "frame"), json!(Vec::from_iter(0..20)));
}

#[test]
fn a_kind_has_four_sentences_and_one_for_the_rest() {
    let result = edited("", |all| {
        let request = |(frame, code): (u8, u8)| {
            let mut copy = in_frame(&all[..1].to_vec(), frame).remove(0);
            copy[FRAME_STRUCTURE] = code;
            copy
        };
        *all = (0..).zip([0, 2, 3, 4, 5, 6, 0]).map(request).collect();
    });
    let problems = result["fronthaul"]["problems"].as_array().unwrap().iter();
    let spacing = Value::from_iter(problems.filter(|p| p["kind"] == "spacing").cloned());
    assert_eq!(column(&spacing, "count"), json!([2, 1, 1, 1, 2]));
    assert_warns(&result, "there are further problems of the kind \\\"spacing\\\" (2 requests");
}

#[test]
fn a_slot_takes_64_streams_with_64_requests_each() {
    for at in [EAXC, ASKED_SECTION] {
        let result = edited("", |all| {
            let request = |n| [&all[0][..at], &[n], &all[0][at + 1..]].concat();
            *all = (0..70).map(request).collect();
        });
        assert_eq!((&result["fronthaul"]["requests"], count(&result, "left-out")), (&json!(64), 6));
    }
    let answers = edited("", |all| {
        let answer = |n| [&all[2][..EAXC], &[n], &all[2][EAXC + 1..]].concat();
        *all = (0..66).map(answer).collect();
    });
    assert_warns(&answers, "there are more streams than the limit, 64; --eaxc chooses (2 packets");
}

#[test]
fn a_slots_occasions_may_take_24_mib() {
    // 64 streams of 12 symbols of 144 subcarriers are 864 KiB, which fit 28 times.
    let result = edited("", |all| {
        let (request, mut answer) = (all[0].clone(), all[2].clone());
        answer[SAMPLES..].fill(0);
        all.clear();
        for n in 0..64 {
            let (mut request, mut answer) = (request.clone(), answer.clone());
            (request[ASKED_SECTION], request[FREQ_OFFSET + 1]) = (n, n);
            (answer[SECTION], answer[EAXC]) = (n % 30, n);
            all.extend([request, answer]);
        }
        all.sort_by_key(|frame| !is_request(frame));
    });
    assert_eq!(
        (&result["occasions"], count(&result, "left-out")),
        (&json!(28), 2),
        "{}",
        kinds(&result)
    );
}

#[test]
fn a_slot_takes_64_occasions_even_if_they_fill_24_mib() {
    // 64 streams of 4 symbols of 16 PRBs are 384 KiB. With one PRB each, none is searched.
    let folder = with_edited(|all| {
        let (request, answer) = (all[0].clone(), part(&all[2], 5, 1));
        all.clear();
        for n in 0..64 {
            let (mut request, mut answer) = (request.clone(), answer.clone());
            (request[EAXC], request[FREQ_OFFSET + 1], answer[EAXC]) = (n, n, n);
            all.extend([request, answer]);
        }
        // The second symbol of the last occasion, and the first of two further ones.
        let last = all[127].clone();
        all.extend([1, 4, 8].map(|n| [&last[..SYMBOL], &[0x40 | n], &last[SECTION..]].concat()));
    });
    let result = folder.json("nrprach detect a.pcap --format A2 --prach-scs 30 --guard 50");
    assert_warns(&result, "a slot exceeds the limit of 64 occasions (2 sections");
    assert_eq!([count(&result, "left-out"), count(&result, "missing")], [2, 64]);
}

#[test]
fn a_refusal_names_the_lowest_16_of_the_first_64_streams() {
    let folder = with_edited(|all| {
        let mut data = all[2].clone();
        data[FILTER] = 0x10;
        *all = (0..70).rev().map(|n| [&data[..EAXC], &[n], &data[EAXC + 1..]].concat()).collect();
    });
    let named = Vec::from_iter((6..22).map(|eaxc| eaxc.to_string())).join(", ");
    folder.refuses(&detect(""), &format!("streams are eAxC {named}, and --eaxc"));
}
