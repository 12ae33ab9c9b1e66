//! What `scan` takes from a recording: its type, its length and its times.

use serde_json::json;

use super::{subframes, write_sigmf};
use crate::{Folder, assert_near, column};

const SCAN: &str = "nrprach scan --format 0 --sample-rate 3.84e6";

#[test]
fn the_type_is_judged_by_the_signal_after_any_silence() {
    let folder = Folder::new();
    // Long before the signal, but within what is judged, there is one stray bit.
    let mut silence = vec![0; 8 * 28_000];
    silence[8 * 24_000] = 1;
    folder.write("late", [silence, subframes(&folder, 1, "")].concat());
    let result = folder.json(&format!("cat late | {SCAN} -"));
    assert_eq!(
        column(&result["findings"], "message"),
        json!(["no sample format is given, and the samples look like cf32"])
    );
    // 12 us are 46 samples, and an edge is good to about a lag of 3.7.
    assert_near(&result["bursts"][0]["start_sample"], 28_046.0, 4.0);
    assert_near(&result["duration_s"], 31_840.0 / 3.84e6, 1e-12);
}

#[test]
fn silence_alone_is_named_and_measured() {
    let folder = Folder::new();
    folder.write("zeros", [0; 4 * 4100]);
    for line in [format!("{SCAN} zeros"), format!("cat zeros | {SCAN} -")] {
        let result = folder.json(&line);
        assert!(result["notes"].to_string().contains("the samples are all zero"), "{result}");
        assert_near(&result["duration_s"], 4100.0 / 3.84e6, 1e-12);
    }
}

#[test]
fn a_bursts_time_includes_only_the_gaps_before_it() {
    let folder = Folder::new();
    let captures = json!([{}, { "core:sample_start": 3840, "core:global_index": 11_520 }]);
    write_sigmf(&folder, json!({}), captures, &subframes(&folder, 2, ""));
    let result = folder.json(&format!("{SCAN} a"));
    assert_near(&result["bursts"][0]["time_s"], 12e-6, 1e-6);
    assert_near(&result["bursts"][1]["time_s"], 3012e-6, 1e-6);
    assert_eq!(result["findings"], json!([]));
}
