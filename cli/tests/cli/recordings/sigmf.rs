//! SigMF's types, datasets and segments.

use serde_json::{Value, json};

use super::{assert_finds_17, detect_sigmf, subframes};
use crate::{Folder, LONG, WIDE, assert_near, assert_warns, floats, indices};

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
