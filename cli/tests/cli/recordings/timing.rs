//! Sample rates, delays and frequency shifts.

use serde_json::json;

use super::{assert_finds_17, detect_sigmf, subframes};
use crate::{Folder, SMALL, assert_near, column};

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
    assert_near(&found[2]["delay_us"], 2.0, 1e-4);
    assert_near(&found[2]["power_db"], -18.0, 0.005);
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
fn a_resampled_occasion_may_start_at_any_sample() {
    let folder = Folder::new();
    let one = subframes(&folder, 1, "");
    for start in 1..4 {
        folder.write("a.cf32", [&vec![0; 8 * start], &one[..]].concat());
        let flags = format!("--sample-rate 3840004.5 --start-sample {start}");
        assert_finds_17(&folder.json(&format!("nrprach detect a.cf32 {SMALL} {flags}")), &[0]);
    }
}

#[test]
fn the_prach_may_reach_either_edge_of_the_capture() {
    let folder = Folder::new();
    folder.write("a.cf32", [0; 8 * 3840]);
    let detect = |shift_hz: i32| {
        format!("nrprach detect a.cf32 {SMALL} --sample-rate 3.84e6 --freq-shift-hz={shift_hz}")
    };
    // PRB 4 of 15 starts 42 subcarriers below the centre, and 7 of the PRACH's are its guard.
    let first_hz = -42 * 15_000 + 7 * 1250;
    let last_hz = first_hz + 838 * 1250;
    for (shift_hz, outward_hz) in [(-1_920_000 - first_hz, -1), (1_920_000 - last_hz, 1)] {
        assert_eq!(folder.json(&detect(shift_hz))["occasions"], 1);
        folder.refuses(&detect(shift_hz + outward_hz), "covers only 1.920 MHz to each side");
    }
}

#[test]
fn the_uplinks_own_shift_adds_to_the_captures() {
    let folder = Folder::with_cases();
    // The case needs 8.28 MHz in all, of which this cell gives 7.5 kHz.
    let detect = "nrprach detect cases/off-centre.sigmf-meta -c cases/ocudu-shift.yml";
    assert_finds_17(&folder.json(&format!("{detect} --freq-shift-hz 8272500")), &[0]);
}
