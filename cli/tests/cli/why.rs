//! What `detect` says when it finds nothing, or something suspect.

use serde_json::{Value, json};

use crate::{B4, Folder, RAW, SMALL, WIDE, assert_near, assert_warns, column, indices};

#[test]
fn a_recording_gets_all_the_work_that_it_needs() {
    let crowd =
        "--preamble 0,1,2,3,4,5,6,7 --delay-us 3,20,1,40,7,9,30,11 --snr-db 20,0,5,10,-5,0,15,3";
    let line =
        format!("nrprach generate {WIDE} {crowd} {RAW} -o - | nrprach detect - {WIDE} {RAW}");
    let result = Folder::new().json(&line);
    let mut found = Vec::from_iter(
        indices(&result).as_array().unwrap().iter().map(|index| index.as_u64().unwrap()),
    );
    found.sort();
    assert_eq!((found, &result["truncations"]), (Vec::from_iter(0..8), &json!([])));
}

#[test]
fn zeros_are_called_zeros() {
    let folder = Folder::new();
    for input in
        [format!("{SMALL} --sample-rate 3.84e6 --sample-format cf32"), format!("{B4} --bfp 9")]
    {
        let line = format!("head -c 30720 /dev/zero | nrprach detect - {input}");
        assert!(folder.ok(&line).contains("are all zero"), "{line}");
        let result = folder.json(&line);
        assert_eq!([&result["level_dbfs"], &result["best_peak"]], [&Value::Null; 2]);
        assert_eq!(result["zero_occasions"], result["occasions"]);
    }
}

#[test]
fn clipped_noise_gives_its_level_and_its_share() {
    let (folder, file) = (Folder::new(), "--sample-rate 3.84e6 --sample-format ci16");
    let line = format!(
        "nrprach generate {SMALL} --snr-db=-25 --level-dbfs 0 {file} -o - | nrprach detect - {SMALL} {file}"
    );
    let result = folder.json(&line);
    // Gaussian I and Q of power 1/2, each limited to 1.
    assert_near(&result["clipped_share"], 0.29, 0.01);
    assert_near(&result["level_dbfs"], -1.3, 0.05);
    let text = folder.ok(&line);
    assert!(text.contains("Level -1.") && text.contains("% of the samples clipped"), "{text}");
}

#[test]
fn another_root_gives_its_power_and_the_best_peak() {
    let folder = Folder::with_cases();
    let line = format!(
        "nrprach detect cases/plain.ci16 {} --sample-rate 3.84e6",
        SMALL.replace("22", "122")
    );
    let (result, text) = (folder.json(&line), folder.ok(&line));
    assert_near(&result["loudest"]["power_db"], -18.0, 0.2);
    assert_eq!(result["clipped_share"], 0.0);
    let db = result["best_peak"]["over_threshold_db"].as_f64().unwrap();
    assert!((-10.0..0.0).contains(&db), "{result}");
    assert!(text.contains(&format!("Best peak: {:.1} dB below the threshold", -db)), "{text}");
    assert!(text.contains("subcarriers: -18."), "{text}");
}

#[test]
fn suspect_preambles_give_a_warning() {
    let folder = Folder::new();
    folder.write(
        "a.yml",
        "cell_cfg: {band: 3, prach: {total_nof_ra_preambles: 40, nof_cb_preambles_per_ssb: 40}}",
    );
    let run = |air: &str| {
        let cell = format!("-c a.yml {SMALL} --sample-rate 3.84e6 --sample-format ci16");
        folder.json(&format!(
            "nrprach generate {cell} --snr-db 20 {air} -o - | nrprach detect - {cell}"
        ))
    };
    assert_eq!(run("--preamble 39 --delay-us 5")["warnings"], json!([]));
    assert_warns(
        &run("--preamble 39 --delay-us 5 --level-dbfs -1"),
        "% of the samples are clipped",
    );
    assert_warns(&run("--preamble 40 --delay-us 5"), "offers only preambles 0 to 39");
    assert_warns(
        &run("--preamble 30 --delay-us=-1 --time-occasion 1"),
        "two readings in occasion 1",
    );
}

#[test]
fn a_dead_antenna_is_named() {
    let folder = Folder::with_cases();
    folder.write("zero.ci16", vec![0; folder.read("cases/plain.ci16").len()]);
    let result = folder
        .json(&format!("nrprach detect cases/plain.ci16 zero.ci16 {SMALL} --sample-rate 3.84e6"));
    assert_eq!(column(&result["detections"], "index"), json!([17]));
    assert_warns(&result, "antenna 1 are all zero");
}
