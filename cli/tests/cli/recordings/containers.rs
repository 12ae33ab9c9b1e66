//! A file is read as what it is, or refused.

use serde_json::json;

use super::assert_finds_17;
use crate::{B4, Folder, SMALL, WIDE, assert_near, column};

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
    assert_near(&resampled[0]["delay_us"], 1.0, 0.002);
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
        (b"BZh91AY&SY", "compressed with bzip2"),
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
fn samples_that_only_begin_like_a_container_are_samples() {
    let folder = Folder::with_cases();
    let samples = folder.read("cases/plain.ci16");
    let printable = ["x".repeat(512), "x\n".repeat(256), "1".repeat(512)];
    let heads = [
        &b"\x1f\x8b\x08\x20"[..],
        b"BZh9",
        b"....1AY&SY",
        b"\n\r\r\n",
        b"........\x4d\x3c\x2b\x1a",
    ];
    for head in heads.into_iter().chain(printable.iter().map(String::as_bytes)) {
        // They lie in the cyclic prefix.
        folder.write("a.ci16", [head, &samples[head.len()..]].concat());
        let result = folder.json(&format!("nrprach detect a.ci16 {SMALL} --sample-rate 3.84e6"));
        assert_finds_17(&result, &[0]);
    }
}

#[test]
fn a_folder_is_refused() {
    let folder = Folder::with_cases();
    folder.refuses(&format!("nrprach detect cases {SMALL}"), "cannot read cases: Is a directory");
}
