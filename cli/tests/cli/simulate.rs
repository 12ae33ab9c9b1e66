use serde_json::{Value, json};

use crate::{Folder, assert_near, column};

#[test]
fn curves_rise_and_false_alarms_follow_the_stated_rate() {
    let folder = Folder::new();
    let simulate = "nrprach simulate --format A1 --zcz 10 --snr-db -30:15:0 --trials 2000 --false-alarm-rate 0.05";
    let points = &folder.json(&format!("{simulate} --threads 1 -o a.csv --plot a.svg"))["points"];
    assert_eq!(column(points, "snr_db"), json!([-30.0, -15.0, 0.0]));
    assert_near(&points[0]["detection"], 0.0, 0.01);
    assert_near(&points[1]["detection"], 0.31, 0.04);
    assert_near(&points[2]["detection"], 1.0, 0.0);
    assert_near(&points[0]["false_alarm"], 0.045, 0.012);
    assert_eq!(folder.ok(&format!("{simulate} --threads 3 -o -")), folder.text("a.csv"));
    assert!(
        folder.text("a.csv").starts_with("snr_db,trials,detection,detection_low,detection_high,")
    );
    assert!(folder.text("a.svg").contains("Format A1, N_CS 19, 1 antenna, AWGN"));
    folder.refuses(&format!("{simulate} -o a.csv"), "a.csv exists");
    folder.refuses("nrprach simulate --format 0 --snr-db 0:-1:-5", "must rise");
    folder.refuses("nrprach simulate --format 0 --channel etu70", "must be awgn");
}

#[test]
fn the_conformance_table_is_repeatable_and_decides_the_exit_status() {
    let folder = Folder::new();
    // With so few trials a single miss fails a point, which nearly always happens to some.
    let is_short = std::env::var_os("NRPRACH_SHORT").is_some_and(|value| !value.is_empty());
    let trials = if is_short { 6 } else { 20 };
    let simulate = format!("nrprach simulate --conformance --trials {trials} --output a.md");
    let output = folder.shell(&format!("{simulate} --json --threads 3"));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let points = result["points"].as_array().unwrap();
    assert_eq!(points.len(), 181);
    assert!(points.iter().all(|point| point["passed"] == (point["detected_percent"] == 100.0)));
    let agreeing =
        points.iter().filter(|p| p["passed"] == (p["margin_db"].as_f64().unwrap() >= 0.0));
    // Detection is not strictly monotonic in SNR.
    assert!(agreeing.count() >= 180);
    // Points that just met 99% would leave 148 without a miss in 20 trials, and 170 in 6.
    assert!(result["passed"].as_u64() >= Some(175));
    assert_eq!(output.status.code(), Some(i32::from(result["passed"] != 181)));

    let table = folder.text("a.md");
    assert_eq!(table.lines().filter(|line| line.starts_with('|')).count(), 183);
    // An earlier table is replaced without --force.
    folder.write("a.md", format!("{table}| stale |\n"));
    folder.shell(&format!("{simulate} --threads 1"));
    assert_eq!(folder.text("a.md"), table);
    folder.write("notes.md", "precious");
    folder.refuses("nrprach simulate --conformance --output notes.md", "notes.md exists");
    folder.refuses("nrprach simulate --conformance --zcz 1", "cannot be used with");
}

#[test]
fn a_refused_option_names_its_flag() {
    for flag in ["--false-alarm-rate", "--max-freq-offset-hz", "--early-margin-us", "--work-limit"]
    {
        Folder::new()
            .refuses(&format!("nrprach simulate --format 0 {flag} 5000"), &format!("{flag}: "));
    }
}
