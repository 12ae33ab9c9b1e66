//! NumPy's arrays.

use serde_json::json;

use super::{assert_finds_17, subframes};
use crate::{B4, Folder, SMALL, assert_warns, column, floats};

fn npy(descr: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), data].concat()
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
        let result = folder.json(&detect);
        assert_finds_17(&result, &[0]);
        assert!(!result["warnings"].to_string().contains("truncated"), "{result}");
    }
    assert_finds_17(&folder.json(&format!("cat a | {}", detect.replace(" a ", " - "))), &[0]);
    folder.write("a", npy("'<c8'", false, "(5000,)", &one));
    assert_warns(&folder.json(&detect), "is truncated, to 30720 of 40000 bytes");
    for (descr, shape, cause) in [
        ("'<f4'", "(7680,)", "its dtype is \"<f4\""),
        ("'|O'", "(3840,)", "but must be complex64"),
        ("[('re', '<i2'), ('im', '<i4')]", "(3840,)", "but must be complex64"),
        ("[('re', '<c8'), ('im', '<c8')]", "(1920,)", "but must be complex64"),
        ("'<c8'", "(65, 65)", "at most one of up to 64 antennas"),
        ("'<c8'", "(2, 12, 160)", "give --frequency-domain"),
        ("'<c8'", "(99999999999, 99999999999)", "more than an array of samples"),
    ] {
        folder.write("a", npy(descr, false, shape, &one));
        folder.refuses(&detect, cause);
    }
}

#[test]
fn later_versions_have_four_bytes_for_the_headers_length() {
    let folder = Folder::new();
    let first = npy("'<c8'", false, "(3840,)", &subframes(&folder, 1, ""));
    for version in [2, 3] {
        folder.write("a", [b"\x93NUMPY", &[version, 0, 0x76, 0, 0, 0][..], &first[10..]].concat());
        let result = folder.json(&format!("nrprach detect a {SMALL} --sample-rate 3.84e6"));
        assert_finds_17(&result, &[0]);
        assert_eq!(result["warnings"], json!([]));
    }
}

#[test]
fn flags_cannot_contradict_an_array() {
    let folder = Folder::new();
    folder.write("a", npy("'<c8'", false, "(2, 3840)", &subframes(&folder, 1, "").repeat(2)));
    let detect = format!("nrprach detect a {SMALL} --sample-rate 3.84e6");
    for (flags, warnings) in [
        ("--sample-format cf32 --antennas 2", json!([])),
        ("--sample-format ci16", json!(["a holds cf32, so --sample-format is ignored"])),
    ] {
        let result = folder.json(&format!("{detect} {flags}"));
        assert_finds_17(&result, &[0]);
        assert_eq!(result["warnings"], warnings);
    }
    folder.refuses(&format!("{detect} --antennas 4"), "--antennas is 4, but");
}

#[test]
fn an_array_may_hold_subcarriers() {
    let folder = Folder::with_cases();
    folder.write("a.npy", npy("'>i2'", false, "(12, 144, 2)", &folder.read("cases/width-16.bin")));
    let result =
        folder.json(&format!("nrprach detect a.npy {B4} --guard 2 --symbol-subcarriers 144"));
    assert_eq!(column(&result["detections"], "index"), json!([23]));
}
