//! Time samples as other programs save them.

use serde_json::{Value, json};

use crate::{B4, Folder, SMALL, WIDE, assert_near, assert_warns, column, floats};

/// Format 0 in every subframe. At 3.84 MHz, that is every 3840 samples.
/// Asserts preamble 17 at 12 us in each of these slots, and nothing else.
#[track_caller]
fn assert_finds_17(result: &Value, slots: &[u32]) {
    let found = &result["detections"];
    assert_eq!(column(found, "slot"), json!(slots), "{result}");
    assert_eq!(column(found, "index"), json!(vec![17; slots.len()]), "{result}");
    found.as_array().unwrap().iter().for_each(|found| assert_near(&found["delay_us"], 12.0, 0.1));
}

/// So many subframes of cf32, each with that preamble.
fn subframes(folder: &Folder, count: u32, flags: &str) -> Vec<u8> {
    let sent = "--preamble 17 --delay-us 12 --snr-db 20 --every-occasion --sample-rate 3.84e6";
    folder.ok(&format!(
        "nrprach generate {SMALL} {sent} --duration-ms {count} {flags} --force -o made.cf32"
    ));
    folder.read("made.cf32")
}

fn detect_sigmf(folder: &Folder, global: Value, captures: Value, data: &[u8]) -> Value {
    let mut meta = json!({ "global": { "core:datatype": "cf32_le", "core:sample_rate": 3.84e6 }, "captures": captures });
    meta["global"].as_object_mut().unwrap().extend(global.as_object().unwrap().clone());
    folder.write("a.sigmf-meta", meta.to_string());
    folder.write("a.sigmf-data", data);
    folder.json(&format!("nrprach detect a.sigmf-meta {SMALL}"))
}

fn npy(descr: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), data].concat()
}

#[test]
fn the_cases_come_out_right() {
    let folder = Folder::with_cases();
    for (file, slot) in [
        ("late-start.sigmf-meta", 0),
        ("gap.sigmf-meta", 2),
        ("ci8.sigmf-meta", 0),
        ("cu8.sigmf-meta", 0),
        ("cf64.sigmf-meta", 0),
        ("odd-rate.sigmf-meta", 0),
        ("archive.sigmf", 0),
        ("capture.npy --sample-rate 3.84e6", 0),
        ("capture.npy --sample-rate 3.84e6 --sample-format ci16", 0),
    ] {
        assert_finds_17(&folder.json(&format!("nrprach detect cases/{file} {SMALL}")), &[slot]);
    }
    let off_centre = "nrprach detect cases/off-centre.sigmf-meta";
    assert_finds_17(&folder.json(&format!("{off_centre} {WIDE} --freq-shift-hz 8.28e6")), &[0]);
    folder.refuses(&format!("{off_centre} {WIDE}"), "starts -8.811 MHz from the capture's centre");
    folder.refuses(
        &format!("nrprach detect cases/capture.mat {SMALL} --sample-rate 3.84e6"),
        "is a MATLAB file",
    );

    let resampled = &folder
        .json(&format!("nrprach detect cases/rate-20.sigmf-meta {B4} --bandwidth 10"))["detections"];
    assert_eq!([column(resampled, "index"), column(resampled, "slot")], [json!([23]), json!([19])]);
    assert_near(&resampled[0]["delay_us"], 1.0, 0.05);
}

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
fn a_rate_need_not_be_whole_or_a_multiple_of_the_spacing() {
    let folder = Folder::new();
    // These samples are the same signal as if they had been taken 4 Hz faster, but for 1 ppm.
    subframes(&folder, 3, "--antennas 2");
    let detect =
        format!("cat made.cf32 | nrprach detect - {SMALL} --antennas 2 --sample-format cf32");
    assert_finds_17(&folder.json(&format!("{detect} --sample-rate 3840004.5")), &[0, 1, 2]);

    // A clock that is 0.3 Hz fast takes 30 samples more in 100 s, which is 7.8 us.
    let captures = json!([{ "core:sample_start": 0 }, { "core:sample_start": 3840, "core:global_index": 384_000_030 }]);
    let result = detect_sigmf(
        &folder,
        json!({ "core:sample_rate": 3_840_000.3 }),
        captures,
        &subframes(&folder, 2, ""),
    );
    assert_finds_17(&result, &[0, 0]);

    // Occasions without a pause between them, from a pipe. Every third sample is 20 MHz.
    let cell = "--table fr1-unpaired --config-index 98 --prach-scs 30 --carrier-prbs 51 --zcz 13 --frame 1 --subframe 9";
    folder.ok(&format!("nrprach generate {cell} --sample-rate 60M --preamble 5 --delay-us 2 --every-occasion --duration-ms 1 -o fast.cf32"));
    folder.write(
        "slow",
        Vec::from_iter(folder.read("fast.cf32").chunks(24).flat_map(|three| &three[..8]).copied()),
    );
    let found = &folder.json(&format!(
        "cat slow | nrprach detect - {cell} --sample-format cf32 --sample-rate 20M"
    ))["detections"];
    assert_eq!(
        [column(found, "index"), column(found, "symbol")],
        [json!([5, 5, 5]), json!([0, 4, 8])]
    );
    assert_near(&found[2]["delay_us"], 2.0, 0.005);
    assert_near(&found[2]["power_db"], -18.0, 0.1);
}

#[test]
fn downlink_timing_and_the_receivers_delay_are_taken_off() {
    let folder = Folder::new();
    // N_TA,offset is 50 samples, so the first prefix has begun before the file.
    let all = subframes(&folder, 2, "");
    folder.write("early.cf32", [&all[8 * 50..], &[0; 8 * 50]].concat());
    folder.write("late.cf32", [&[0; 8 * 96], &all[..]].concat());
    for flags in ["early.cf32 --ta-offset 25600", "late.cf32 --calibration-delay-us 25"] {
        assert_finds_17(
            &folder.json(&format!("nrprach detect {flags} {SMALL} --sample-rate 3.84e6")),
            &[0, 1],
        );
    }
}

#[test]
fn an_array_may_have_antennas_and_any_type() {
    let folder = Folder::new();
    let one = subframes(&folder, 1, "");
    let doubles =
        Vec::from_iter(floats(&one).into_iter().flat_map(|value| f64::from(value).to_be_bytes()));
    let integers = subframes(&folder, 1, "--sample-format ci16");
    // Only the second antenna has the preamble.
    let planar = [&vec![0; one.len()][..], &one].concat();
    let interleaved = Vec::from_iter(one.chunks(8).flat_map(|sample| [&[0; 8], sample].concat()));
    let detect = format!("nrprach detect a {SMALL} --sample-rate 3.84e6");
    for array in [
        npy("'>c16'", false, "(1, 3840)", &doubles),
        npy("'<i2'", false, "(3840, 2)", &integers),
        npy("[('re', '<i2'), ('im', '<i2')]", false, "(3840,)", &integers),
        npy("'<c8'", false, "(2, 3840)", &planar),
        npy("'<c8'", true, "(3840, 2)", &planar),
        npy("'<c8'", false, "(3840, 2)", &interleaved),
        npy("'<c8'", true, "(2, 3840)", &interleaved),
    ] {
        folder.write("a", array);
        assert_finds_17(&folder.json(&detect), &[0]);
    }
    assert_finds_17(&folder.json(&format!("cat a | {}", detect.replace(" a ", " - "))), &[0]);
    folder.write("a", npy("'<c8'", false, "(5000,)", &one));
    assert_warns(&folder.json(&detect), "is truncated, to 30720 of 40000 bytes");
    for (descr, shape, cause) in [
        ("'<f4'", "(7680,)", "its dtype is \"<f4\""),
        ("'|O'", "(3840,)", "but must be complex64"),
        ("'<c8'", "(2, 12, 160)", "give --frequency-domain"),
        ("'<c8'", "(99999999999, 99999999999)", "more than an array of samples"),
    ] {
        folder.write("a", npy(descr, false, shape, &one));
        folder.refuses(&detect, cause);
    }
}

#[test]
fn an_array_may_hold_subcarriers() {
    let folder = Folder::with_cases();
    folder.write("a.npy", npy("'>i2'", false, "(12, 144, 2)", &folder.read("cases/width-16.bin")));
    let result =
        folder.json(&format!("nrprach detect a.npy {B4} --guard 2 --symbol-subcarriers 144"));
    assert_eq!(column(&result["detections"], "index"), json!([23]));
}

#[test]
fn an_archive_is_read_as_tar_makes_it() {
    let folder = Folder::with_cases();
    let long = "x".repeat(120);
    folder.ok(&format!(
        "mkdir {long}; cp cases/gap.* {long}; touch {long}/._gap.sigmf-meta; tar cf one.tar {long}"
    ));
    assert_finds_17(&folder.json(&format!("nrprach detect one.tar {SMALL}")), &[2]);
    folder.ok("tar cf two.sigmf cases/gap.* cases/ci8.*; tar cf half.sigmf cases/gap.sigmf-meta; tar cf none.sigmf cases/plain.ci16");
    for (file, cause) in [
        ("two.sigmf", "it holds 2 recordings"),
        ("half.sigmf", "has no plain file \"cases/gap.sigmf-data\""),
        ("none.sigmf", "without a .sigmf-meta"),
    ] {
        folder.refuses(&format!("nrprach detect {file} {SMALL}"), cause);
    }
    folder
        .refuses(&format!("cat one.tar | nrprach detect - {SMALL}"), "cannot be read from a pipe");
}

#[test]
fn a_known_container_is_never_read_as_samples() {
    let folder = Folder::with_cases();
    let samples = folder.read("cases/plain.ci16");
    for (head, kind) in [
        (&b"RIFF\0\0\0\0WAVE"[..], "a WAV file"),
        (b"\x1f\x8b\x08\x08", "compressed with gzip"),
        (b"PK\x03\x04", "a zip archive"),
        (b"\x89HDF\r\n\x1a\n", "an HDF5 file"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
        ("0.25,-0.5\n".repeat(60).as_bytes(), "text"),
    ] {
        folder.write("a.ci16", [head, &samples].concat());
        for command in [
            "nrprach detect a.ci16",
            "cat a.ci16 | nrprach detect - --bfp 9",
            "nrprach scan a.ci16",
        ] {
            folder
                .refuses(&format!("{command} {SMALL} --sample-rate 3.84e6"), &format!("is {kind}"));
        }
    }
    folder.ok("cp cases/capture.npy b.sigmf-data; cp cases/ci8.sigmf-meta b.sigmf-meta");
    folder.refuses(&format!("nrprach detect b.sigmf-meta {SMALL}"), "is a NumPy array");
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
