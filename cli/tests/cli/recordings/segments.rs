//! Where one of SigMF's segments ends and the next begins.

use serde_json::{Value, json};

use super::{assert_finds_17, detect_sigmf, subframes, write_sigmf};
use crate::{Folder, SMALL, assert_near, assert_warns, column};

/// Whether an occasion of 3 ms is searched, if it starts with subframe 9 of a frame, and a second
/// segment states a frame and a subframe at a sample within it.
fn is_whole(rate_hz: f64, frame: u32, later: (u32, u32, u32)) -> bool {
    let folder = Folder::new();
    let framed = |(start, frame, subframe): (u32, u32, u32)| json!({ "core:sample_start": start, "nrprach:frame": frame, "nrprach:subframe": subframe });
    let global = json!({ "core:datatype": "ci8", "core:sample_rate": rate_hz });
    write_sigmf(&folder, global, json!([framed((0, frame, 9)), framed(later)]), &[0; 2 * 5700]);
    let format_1 = SMALL.replace("index 27", "index 52");
    let result = folder.json(&format!("nrprach detect a {format_1}"));
    let is_cut = result["warnings"].to_string().contains("cut 1 occasion");
    assert_eq!(result["occasions"], u32::from(!is_cut), "{result}");
    !is_cut
}

#[test]
fn a_segment_that_only_continues_the_frame_timing_cuts_no_occasion() {
    for (rate_hz, frame, later, expected) in [
        (1.92e6, 7, (1920, 8, 0), true),
        (1.92e6, 7, (3840, 8, 1), true),
        (1.92e6, 1023, (1920, 0, 0), true),
        (1.92e6, 7, (1919, 8, 0), false),
        (1.92e6, 7, (1921, 8, 0), false),
        (1.92e6, 7, (1920, 520, 0), false),
        (1.901e6, 7, (1901, 8, 0), true),
    ] {
        assert_eq!(is_whole(rate_hz, frame, later), expected, "{rate_hz}, {frame}, {later:?}");
    }
}

#[test]
fn a_subframe_that_starts_between_samples_may_be_stated_at_the_nearest() {
    for (rate_hz, later, expected) in [
        // The first rate is resampled to nearly twice as much.
        (1_920_400.0, (1920, 8, 0), true),
        (1_920_400.0, (1921, 8, 0), false),
        (1_922_500.0, (1922, 8, 0), true),
        (1_922_500.0, (1923, 8, 0), true),
    ] {
        assert_eq!(is_whole(rate_hz, 7, later), expected, "{rate_hz}, {later:?}");
    }
}

#[test]
fn a_gap_keeps_its_place_in_a_resampled_recording() {
    let folder = Folder::new();
    let captures = json!([{}, { "core:sample_start": 3840, "core:global_index": 11_520 }]);
    let global = json!({ "core:sample_rate": 3_840_004.5 });
    let result = detect_sigmf(&folder, global, captures, &subframes(&folder, 2, ""));
    assert_finds_17(&result, &[0, 3]);
    assert_near(&result["detections"][1]["time_s"], 0.003, 1e-9);
}

/// Two subframes, with a header of 16 bytes before sample 0 and before sample 2000.
fn with_headers(folder: &Folder) -> (Value, Vec<u8>) {
    let (all, header) = (subframes(folder, 2, ""), [0xff; 16]);
    let captures = [0, 2000].map(|n| json!({ "core:sample_start": n, "core:header_bytes": 16 }));
    (json!(captures), [&header, &all[..8 * 2000], &header, &all[8 * 2000..]].concat())
}

#[test]
fn headers_are_not_counted_as_samples_wherever_the_file_ends() {
    let folder = Folder::new();
    let (captures, data) = with_headers(&folder);
    write_sigmf(&folder, json!({}), captures, &data);
    folder.write("b.sigmf-meta", folder.read("a.sigmf-meta"));
    for (bytes, samples) in [(16 + 800, 100), (16 + 16_000 + 5, 2000), (32 + 16_008, 2001)] {
        folder.write("b.sigmf-data", &data[..bytes]);
        assert_warns(
            &folder.json(&format!("nrprach detect a b {SMALL}")),
            &format!("a.sigmf-data is longer than another antenna's {samples} samples"),
        );
    }
}

#[test]
fn a_dataset_with_headers_may_be_a_pipe() {
    let folder = Folder::new();
    let (captures, data) = with_headers(&folder);
    write_sigmf(&folder, json!({}), captures, &data);
    folder.ok("mv a.sigmf-data data; ln -s /dev/stdin a.sigmf-data");
    assert_finds_17(&folder.json(&format!("cat data | nrprach detect a {SMALL}")), &[0, 1]);
    let bursts = &folder.json("cat data | nrprach scan a --format 0")["bursts"];
    assert_eq!(column(bursts, "root_index"), json!([22, 22]));
}
