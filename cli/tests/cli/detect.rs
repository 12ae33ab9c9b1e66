//! `nrprach detect` on time samples.

use serde_json::{Value, json};

use crate::{Folder, LONG, SHORT, assert_near, assert_warns, column, indices};

#[test]
fn it_measures_what_was_generated() {
    let folder = Folder::new();
    let users =
        "--preamble 5,60 --time-occasion 0,2 --delay-us 20,3 --snr-db 10 --freq-offset-hz 0,-200";
    folder.ok(&format!(
        "nrprach generate {LONG} {users} --sample-rate 7.68M --antennas 2 --frame 1022 -o a"
    ));
    let result = folder.json(&format!("nrprach detect a.sigmf-meta {LONG}"));
    assert_eq!((indices(&result), &result["occasions"]), (json!([5, 60]), &json!(3)));
    let [first, second] = [0, 1].map(|i| &result["detections"][i]);
    assert_eq!(
        json!([first["frame"], second["frame"], first["ra_rnti"], first["timing_advance"]]),
        json!([1022, 0, 15, 38])
    );
    assert_near(&second["time_s"], 0.021, 1e-9);
    assert_near(&first["delay_us"], 20.0, 0.01);
    assert_near(&first["distance_m"], 2998.0, 1.5);
    assert_near(&first["snr_db"], 10.0, 0.5);
    assert_near(&second["freq_offset_hz"], -200.0, 8.0);
    // The level holds two preambles at 10 dB on 839 subcarriers, and noise on 6144.
    assert_near(&first["power_db"], -18.0 + 10.0 * (8390.0f64 / 22_924.0).log10(), 0.2);
}

#[test]
fn every_container_gives_the_same_preambles() {
    let folder = Folder::new();
    let cell = format!("{SHORT} --sample-rate 15.36M --frame 1 --subframe 9");
    let generate = format!(
        "nrprach generate {cell} --preamble 7,33,62 --time-occasion 0,2,2 --freq-occasion 1,0,1 --snr-db 5"
    );
    folder.ok(&format!("{generate} -o a.cf32 && {generate} -o a.ci16 && {generate} --seed 2 -o b.ci16 && {generate} -o c --sample-format ci16-be"));
    folder.ok(&format!(
        "{generate} --antennas 4 -o four.ci16 && head -c 400 b.ci16 | cat - a.ci16 >late.ci16"
    ));
    for line in [
        "nrprach detect a.cf32",
        "nrprach detect a.ci16 b.ci16 --threads 1",
        "nrprach detect c",
        "nrprach detect four.ci16 --antennas 4",
        "nrprach detect late.ci16 --start-sample 100",
        "cat a.ci16 | nrprach detect - --sample-format int16",
    ] {
        let result = folder.json(&format!("{line} {cell}"));
        assert_eq!(indices(&result), json!([7, 33, 62]), "{line}");
        assert_eq!(column(&result["detections"], "ra_rnti"), json!([1387, 275, 1395]), "{line}");
        assert_eq!(result["warnings"], json!([]), "{line}");
    }
}

#[test]
fn truncated_and_broken_captures_give_the_results_so_far() {
    let folder = Folder::new();
    let cell = format!("{LONG} --sample-rate 7.68M");
    folder.ok(&format!(
        "nrprach generate {cell} --preamble 1,2 --time-occasion 0,1 --snr-db 5 -o a.cf32"
    ));
    let (bytes, second) = (folder.read("a.cf32"), 8 * 11 * 7680);
    for (length, found, warning) in [
        (bytes.len() - 3, json!([1, 2]), "truncated sample"),
        (second + 8 * 6900, json!([1, 2]), "earlier window"),
        (second + 8 * 4000, json!([1]), "left out"),
        (800, json!([]), "no whole occasion"),
    ] {
        folder.write("b.cf32", &bytes[..length]);
        for line in ["nrprach detect b.cf32", "cat b.cf32 | nrprach detect - --sample-format cf32"]
        {
            let result = folder.json(&format!("{line} {cell}"));
            assert_eq!(indices(&result), found);
            assert_warns(&result, warning);
        }
    }
    let mut broken = bytes;
    broken[second + 8000..][..4].copy_from_slice(&f32::NAN.to_le_bytes());
    folder.write("b.cf32", broken);
    let output = folder.shell(&format!("nrprach detect b.cf32 {cell} --json"));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), indices(&result)), (Some(1), json!([1])));
    assert!(result["error"].to_string().contains("in occasion 1"));
}

#[test]
fn what_is_unknown_is_asked_for() {
    let folder = Folder::new();
    assert!(folder.ok("nrprach detect --help").contains("uint8, with zero at 128"));
    folder.ok("touch a.bin a.cf32 b.sigmf-data");
    folder.refuses(&format!("nrprach detect a.bin {LONG}"), "give --sample-format");
    folder.refuses(&format!("nrprach detect a.cf32 {LONG}"), "give --sample-rate");
    folder
        .refuses(&format!("nrprach detect a.cf32 {LONG} --sample-rate 7.68M"), "holds no samples");
    for (meta, cause) in [
        ("{\n\"global\": {,", "line 2"),
        (r#"{"global": {"core:datatype": "ru8"}}"#, "core:datatype is \"ru8\""),
        (r#"{"global": {"core:datatype": "cf32_le", "core:num_channels": 0}}"#, "from 1 to 64"),
    ] {
        folder.write("b.sigmf-meta", meta);
        folder.refuses(&format!("nrprach detect b.sigmf-data {LONG}"), cause);
    }
}

#[test]
fn recordings_give_their_preambles() {
    let Some(folder) = Folder::with_test_data() else { return };
    let lte = "nrprach detect --format 0 --first-subcarrier -419 --sample-rate 30.72M vectors/lte_captures";
    let early = folder.json(&format!("{lte}/early.ci16 --zcz 12"));
    assert_eq!(indices(&early), json!([20]));
    assert_near(&early["detections"][0]["delay_us"], -0.95, 0.05);
    let cell = "--table fr1-paired --config-index 27 --carrier-prbs 50 --freq-start 22 --root-index 1 --zcz 1";
    let attach = folder.json(&format!("nrprach detect vectors/lte_captures/attach.ci16 --sample-rate 30.72M {cell} --start-sample 14336 --freq-shift-hz 7500"));
    assert_eq!(indices(&attach), json!([1]));
    assert_near(&attach["detections"][0]["delay_us"], 2.53, 0.05);
    let cell = "--table fr1-unpaired --config-index 158 --prach-scs 30 --root-index 137 --zcz 5 --antennas 2";
    assert_eq!(
        indices(
            &folder
                .json(&format!("nrprach detect vectors/aerial_bfp/b4_bfp14.bin --bfp 14 {cell}"))
        ),
        json!([6])
    );
}
