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
