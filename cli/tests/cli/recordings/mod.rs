//! Time samples as other programs save them.

mod antennas;
mod arrays;
mod containers;
mod scanning;
mod segments;
mod sigmf;
mod timing;

use serde_json::{Value, json};

use crate::{Folder, SMALL, assert_near, column};

/// Asserts preamble 17 at 12 us in each of these slots, and nothing else.
#[track_caller]
fn assert_finds_17(result: &Value, slots: &[u32]) {
    let found = &result["detections"];
    assert_eq!(column(found, "slot"), json!(slots), "{result}");
    assert_eq!(column(found, "index"), json!(vec![17; slots.len()]), "{result}");
    found.as_array().unwrap().iter().for_each(|found| assert_near(&found["delay_us"], 12.0, 0.01));
}

/// So many subframes of 3840 samples of cf32, each with that preamble.
fn subframes(folder: &Folder, count: u32, flags: &str) -> Vec<u8> {
    let sent = "--preamble 17 --delay-us 12 --snr-db 20 --every-occasion --sample-rate 3.84e6";
    folder.ok(&format!(
        "nrprach generate {SMALL} {sent} --duration-ms {count} {flags} --force -o made.cf32"
    ));
    folder.read("made.cf32")
}

/// Writes the recording `a`, which is cf32 at 3.84 MHz unless `global` says otherwise.
fn write_sigmf(folder: &Folder, global: Value, captures: Value, data: &[u8]) {
    let mut meta = json!({ "global": { "core:datatype": "cf32_le", "core:sample_rate": 3.84e6 }, "captures": captures });
    meta["global"].as_object_mut().unwrap().extend(global.as_object().unwrap().clone());
    folder.write("a.sigmf-meta", meta.to_string());
    folder.write("a.sigmf-data", data);
}

fn detect_sigmf(folder: &Folder, global: Value, captures: Value, data: &[u8]) -> Value {
    write_sigmf(folder, global, captures, data);
    folder.json(&format!("nrprach detect a.sigmf-meta {SMALL}"))
}
