//! SigMF's types, datasets and segments.

use serde_json::{Value, json};

use super::{assert_finds_17, detect_sigmf, subframes};
use crate::{
    Folder, LONG, SMALL, WIDE, assert_near, assert_says, assert_warns, column, floats, indices,
};

#[test]
fn every_complex_type_is_read_and_written() {
    let folder = Folder::new();
    let values = floats(&subframes(&folder, 1, ""));
    for datatype in ["cf32", "cf64", "ci32", "ci16", "cu32", "cu16", "ci8", "cu8"] {
        for order in if datatype.ends_with('8') { &[""][..] } else { &["_le", "_be"] } {
            let bytes = datatype[2..].parse::<usize>().unwrap() / 8;
            let scale = 2f64.powi(8 * bytes as i32 - 1);
            let encode = |&value: &f32| {
                let whole = (f64::from(value) * scale).round();
                let word = match &datatype[1..] {
                    "f32" => value.to_bits().into(),
                    "f64" => f64::from(value).to_bits(),
                    kind if kind.starts_with('u') => (whole + scale) as u64,
                    _ => whole as i64 as u64,
                };
                if *order == "_be" {
                    word.to_be_bytes()[8 - bytes..].to_vec()
                } else {
                    word.to_le_bytes()[..bytes].to_vec()
                }
            };
            let data = Vec::from_iter(values.iter().flat_map(encode));
            let global = json!({ "core:datatype": format!("{datatype}{order}") });
            let result = detect_sigmf(&folder, global, json!([]), &data);
            assert_finds_17(&result, &[0]);
            assert_near(&result["detections"][0]["power_db"], -18.2, 0.3);
            let flag = format!("--sample-format {datatype}{}", order.replace('_', "-"));
            assert!(subframes(&folder, 1, &flag) == data, "{flag}");
        }
    }
}

#[test]
fn integers_saturate_and_the_clipped_values_are_counted() {
    let folder = Folder::new();
    let generate = format!(
        "nrprach generate {SMALL} --sample-rate 3.84e6 --duration-ms 1 --snr-db 0 --level-dbfs 0"
    );
    folder.ok(&format!("{generate} -o a.cf32"));
    let result = folder.json(&format!("{generate} -o a.bin --sample-format ci8"));
    let wanted = floats(&folder.read("a.cf32")).into_iter().map(|value| (value * 128.0).round());
    let clipped = wanted.clone().filter(|value| !(-128.0..=127.0).contains(value)).count();
    assert!(folder.read("a.bin").into_iter().eq(wanted.map(|value| value as i8 as u8)));
    assert_warns(&result, &format!("\"{clipped} values are clipped"));
}

#[test]
fn a_dataset_is_a_file_beside_its_metadata() {
    let folder = Folder::new();
    folder.ok(&format!("nrprach generate {LONG} --sample-rate 7.68M --preamble 9 -o a"));
    folder.ok("mv a.sigmf-data ./-");
    let mut meta: Value = serde_json::from_slice(&folder.read("a.sigmf-meta")).unwrap();
    let mut detect = |dataset: &str| {
        meta["global"]["core:dataset"] = dataset.into();
        folder.write("a.sigmf-meta", meta.to_string());
        format!("nrprach detect a.sigmf-meta {LONG}")
    };
    assert_eq!(indices(&folder.json(&detect("-"))), json!([9]));
    folder.refuses(&detect("b.bin"), "cannot read b.bin");
    for dataset in ["", ".", "..", "./-"] {
        folder.refuses(&detect(dataset), "must be a file beside the metadata");
    }
}

#[test]
fn segments_keep_their_place_in_the_frame() {
    let folder = Folder::new();
    let all = subframes(&folder, 8, "");
    // Samples 5000 to 15000 are lost. That cuts subframe 1, and takes 2 and 3.
    let (before, after) = (&all[..8 * 5000], &all[8 * 15_000..]);
    let (joined, kept) = ([before, after].concat(), [0, 4, 5, 6, 7]);
    let index =
        |start: u64, index: u64| json!({ "core:sample_start": start, "core:global_index": index });
    let time = |start: u64, time: &str| json!({ "core:sample_start": start, "core:datetime": format!("2026-01-31T{time}Z") });
    let framed = json!({ "core:sample_start": 5360, "nrprach:frame": 0, "nrprach:subframe": 4 });
    for (global, captures) in [
        (json!({}), json!([index(0, 1 << 60), index(5000, (1 << 60) + 15_000)])),
        (
            json!({}),
            json!([{ "core:sample_start": 0 }, index(5000, 15_000), { "core:sample_start": 9000 }]),
        ),
        (
            json!({ "core:offset": 700 }),
            json!([index(700, 0), index(2000, 1300), index(5700, 15_000)]),
        ),
        (json!({}), json!([index(0, 0), index(5000, 15_000), framed])),
        (json!({}), json!([time(0, "23:59:58.999000000"), time(5000, "23:59:59.002906250")])),
    ] {
        let result = detect_sigmf(&folder, global, captures, &joined);
        assert_finds_17(&result, &kept);
        assert_near(&result["detections"][1]["time_s"], 0.004, 1e-9);
        assert_warns(&result, "cut 1 occasion, from 0.001000 s on");
    }
    // Each segment may state its own frame.
    let first = json!({ "core:sample_start": 0, "nrprach:frame": 0 });
    assert_finds_17(
        &detect_sigmf(
            &folder,
            json!({}),
            json!([first, framed]),
            &[&all[..8 * 3840], &[0; 8 * 1520], &all[8 * 15_360..]].concat(),
        ),
        &kept,
    );

    // Without a gap, an occasion runs across segments, their headers and a coarse clock.
    let headed = |start: u64, time: &str| json!({ "core:sample_start": start, "core:header_bytes": 5, "core:datetime": time });
    let captures = json!([headed(0, "2026-01-31T10:00:00Z"), headed(5000, "2026-01-31T10:00:00Z")]);
    let data = [b"RIFF.", before, b"head.", &all[8 * 5000..], b"end"].concat();
    let result = detect_sigmf(&folder, json!({ "core:trailing_bytes": 3 }), captures, &data);
    assert_finds_17(&result, &[0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(result["warnings"], json!([]));
}

#[test]
fn each_segment_has_its_own_tuning() {
    let folder = Folder::with_cases();
    // The case is centred 8.28 MHz below the uplink. Then the radio tunes 100 kHz higher.
    let first = folder.read("cases/off-centre.sigmf-data");
    let values = first.as_chunks().0.iter().map(|&value| f32::from(i16::from_le_bytes(value)));
    let first = Vec::from_iter(values.map(|value| value / 32768.0));
    let second = first.chunks(2).zip(0u16..).flat_map(|(iq, n)| {
        let (sin, cos) = (-std::f32::consts::TAU * (f32::from(n) / 19.2).fract()).sin_cos();
        [iq[0] * cos - iq[1] * sin, iq[0] * sin + iq[1] * cos]
    });
    let both = first.iter().copied().chain(second).flat_map(f32::to_le_bytes);
    folder.write("a.sigmf-data", Vec::from_iter(both));
    let detect = |frequencies_hz: [f64; 2], rate_hz: f64| {
        let captures = [0, 1]
            .map(|n| json!({ "core:sample_start": 1920 * n, "core:frequency": frequencies_hz[n] }));
        let global = json!({ "core:datatype": "cf32_le", "core:sample_rate": rate_hz });
        folder.write("a.sigmf-meta", json!({ "global": global, "captures": captures }).to_string());
        folder.json("nrprach detect a.sigmf-meta -c cases/ocudu-n3.yml")
    };
    assert_finds_17(&detect([1739.22e6, 1739.32e6], 1.92e6), &[0, 1]);
    assert_warns(
        &detect([70e6; 2], 23.04e6),
        "at core:frequency, 70 MHz, the capture lacks the PRACH",
    );

    let side_by_side =
        format!("nrprach detect cases/off-centre.sigmf-meta {WIDE} --fdm 4 --freq-shift-hz 8.28e6");
    let result = folder.json(&side_by_side);
    assert_finds_17(&result, &[0]);
    assert_warns(&result, "holds only 1 of the 4 occasions side by side");
}

/// What `detect` says of three subframes with these captures.
fn said(captures: Value) -> String {
    let folder = Folder::new();
    detect_sigmf(&folder, json!({}), captures, &subframes(&folder, 3, ""));
    folder.said(&format!("nrprach detect a.sigmf-meta {SMALL}"))
}

#[test]
fn gaps_are_summed_from_indexes_and_times_alike() {
    let at = |start: u64, index: Option<u64>, ms: Option<&str>| {
        let time = ms.map(|ms| format!("2026-01-31T10:00:00.{ms}Z"));
        json!({ "core:sample_start": start, "core:global_index": index, "core:datetime": time })
    };
    let first = at(0, None, Some("100000"));
    for (later, gaps) in [
        (vec![at(3840, None, Some("103000"))], "1 gap, of 7680 samples"),
        (vec![at(3840, None, Some("099000"))], "1 gap, of -7680 samples"),
        // The finer clock shows the resolution.
        (vec![at(3840, None, Some("11"))], "1 gap, of 34560 samples"),
        // An index or a time that only repeats what the other has shown is no further gap.
        (
            vec![at(3840, Some(7680), None), at(7680, None, Some("103000"))],
            "1 gap, of 3840 samples",
        ),
        (
            vec![at(3840, None, Some("102000")), at(7680, Some(11_520), None)],
            "1 gap, of 3840 samples",
        ),
        (
            vec![at(3840, None, Some("102000")), at(7680, None, Some("105000"))],
            "2 gaps, of 11520 samples",
        ),
        (
            vec![at(3840, Some(7680), None), at(7680, Some(19_200), None)],
            "2 gaps, of 11520 samples",
        ),
    ] {
        let is_timed = later[0]["core:datetime"].is_string();
        let said = said(json!([vec![first.clone()], later].concat()));
        assert_says(&said, &format!("the recording has {gaps} in all"));
        assert_eq!(said.contains("known only from core:datetime"), is_timed, "{said}");
    }
    // A microsecond is 3.84 samples.
    assert!(!said(json!([first, at(3843, None, Some("101000"))])).contains("gap"));
    assert_says(&said(json!([first, at(3844, None, Some("101000"))])), "1 gap, of -4 samples");
    // Steps that are each too small to show still add up.
    let creeping = json!([first, at(3843, None, Some("101000")), at(7686, None, Some("102000"))]);
    assert_says(&said(creeping), "1 gap, of -6 samples");
}

#[test]
fn a_later_segments_frame_holds_for_the_earlier_ones() {
    let folder = Folder::new();
    let data = subframes(&folder, 3, "");
    let framed = |start: u64, subframe: u32| json!({ "core:sample_start": start, "nrprach:frame": 7, "nrprach:subframe": subframe });
    let lost = json!({ "core:sample_start": 3840, "core:global_index": 11_520 });
    for (captures, slots) in [
        (json!([{}, lost, framed(7680, 6)]), [2, 5, 6]),
        (json!([framed(0, 1), framed(3840, 2), framed(7680, 9)]), [1, 2, 9]),
    ] {
        let result = detect_sigmf(&folder, json!({}), captures, &data);
        assert_finds_17(&result, &slots);
        assert_eq!(column(&result["detections"], "frame"), json!([7, 7, 7]));
    }
    assert_says(&said(json!([])), "taking sample 0 as the start of frame 0, subframe 0");
    assert!(!said(json!([framed(0, 1)])).contains("taking sample"));
    assert_says(
        &said(json!([{ "core:frequency": 1747.5e6 }])),
        "core:frequency, 1747.5 MHz, as the carrier's centre",
    );
    assert!(!said(json!([{ "core:frequency": 0 }])).contains("core:frequency"));
}

#[test]
fn metadata_that_cannot_be_right_is_refused() {
    let folder = Folder::new();
    folder.write("a.sigmf-data", subframes(&folder, 1, ""));
    let start = |start: Value| json!({ "core:sample_start": start });
    for (global, captures, cause) in [
        (json!({}), json!({}), "captures must be a list"),
        (
            json!({}),
            json!([start(json!(9)), start(json!(8))]),
            "is 8, but captures must be in its ascending",
        ),
        (json!({}), json!([start(json!(1.5))]), "is \"1.5\", but must be a whole number"),
        (json!({}), json!([start(json!(1u64 << 44))]), "but must be within the file"),
        (
            json!({}),
            json!([{}, { "core:sample_start": 1, "core:global_index": 1u64 << 45 }]),
            "limit is 2^44",
        ),
        (json!({}), json!([{ "nrprach:subframe": 10 }]), "from 0 to 9"),
        (json!({}), json!([{ "core:frequency": -2e12 }]), "core:frequency is"),
        (json!({ "core:metadata_only": true }), json!([]), "it comes without samples"),
        (json!({ "core:sample_rate": 3e9 }), json!([]), "from 1 MHz to 2 GHz"),
    ] {
        let mut meta = json!({ "global": global, "captures": captures });
        meta["global"]["core:datatype"] = "cf32_le".into();
        folder.write("a.sigmf-meta", meta.to_string());
        folder.refuses(&format!("nrprach detect a {SMALL} --sample-rate 3.84e6"), cause);
    }
}
