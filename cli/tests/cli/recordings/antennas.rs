//! Several files as the antennas of one capture.

use serde_json::json;

use super::{assert_finds_17, subframes};
use crate::{Folder, SMALL, assert_warns};

#[test]
fn files_may_each_interleave_some_antennas() {
    let folder = Folder::new();
    let two = subframes(&folder, 2, "--antennas 2");
    folder.write("short.cf32", &two[..16 * 3840]);
    folder.write("odd.cf32", [&two[..], &[0; 5]].concat());
    let detect = |files: &str| format!("nrprach detect {files} {SMALL} --sample-rate 3.84e6");

    let result = folder.json(&detect("made.cf32 short.cf32 --antennas 4"));
    assert_finds_17(&result, &[0]);
    assert_eq!(
        result["warnings"],
        json!(["made.cf32 is longer than another antenna's 3840 samples"])
    );
    let result = folder.json(&detect("made.cf32 odd.cf32 --antennas 4"));
    assert_finds_17(&result, &[0, 1]);
    assert_warns(&result, "odd.cf32 ends in a truncated sample, 5 of 16 bytes");
    folder.refuses(
        &detect("made.cf32 odd.cf32 --antennas 5"),
        "is 5, but there are 2 files of 2 each",
    );
}

#[test]
fn files_that_are_not_of_one_capture_are_refused() {
    let folder = Folder::new();
    let data = subframes(&folder, 1, "");
    let write = |name: &str, channels: u32, rate_hz: f64, index: u64| {
        let global = json!({ "core:datatype": "cf32_le", "core:num_channels": channels, "core:sample_rate": rate_hz });
        let captures = json!([{}, { "core:sample_start": 3800, "core:global_index": index }]);
        folder.write(
            &format!("{name}.sigmf-meta"),
            json!({ "global": global, "captures": captures }).to_string(),
        );
        folder.write(&format!("{name}.sigmf-data"), &data);
    };
    let detect = format!("nrprach detect a b {SMALL}");
    write("a", 1, 3.84e6, 3900);
    write("b", 1, 3.84e6, 3900);
    assert_finds_17(&folder.json(&detect), &[0]);
    for index in [3800, 3901] {
        write("b", 1, 3.84e6, index);
        folder.refuses(&detect, "the files have different gaps");
    }
    write("b", 1, 7.68e6, 3900);
    folder.refuses(&detect, "the files differ in sample format, rate or channels");
    ["a", "b"].into_iter().for_each(|name| write(name, 33, 3.84e6, 3800));
    folder.refuses(&detect, "the files hold 66 antennas, but may hold 1 to 64");
}
