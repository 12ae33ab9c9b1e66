//! `nrprach plan --range-km`.

use serde_json::json;

use crate::{Folder, assert_near, column};

#[test]
fn the_first_choice_is_a_cell_that_finds_the_farthest_and_fastest_phone() {
    let folder = Folder::new();
    let choice =
        folder.json("nrprach plan --band n3 --range-km 12 --speed-kmh 250 --cells 2 --format 0");
    let best = &choice["candidates"][0];
    assert_eq!(
        json!([
            best["format"],
            best["restricted_set"],
            best["zcz"],
            best["serves"],
            best["reason"]
        ]),
        json!(["0", "type A", 10, true, null])
    );
    let (delay_us, offset_hz) = (&choice["round_trip_us"], &choice["freq_offset_hz"]);
    let [first, second] = [0, 1].map(|i| &best["cells"][i]["root_index"]);
    let common = "--band n3 --config-index 16 --carrier-prbs 25 --zcz 10 --restricted-set a";
    let cell = format!("{common} --root-index {second}");
    let plan = folder.json(&format!("nrprach plan {cell} --neighbour-root-index {first}"));
    assert_eq!((&plan["roots"], &plan["warnings"]), (&best["cells"][1]["roots"], &json!([])));

    folder.ok(&format!(
        "nrprach generate {cell} --preamble 40 --delay-us {delay_us} --freq-offset-hz {offset_hz} \
         --snr-db 0 --sample-rate 7.68M -o a"
    ));
    let found = &folder.json(&format!("nrprach detect a.sigmf-meta {cell}"))["detections"];
    assert_eq!(column(found, "index"), json!([40]));
    assert_near(&found[0]["distance_m"], 12_000.0, 3.0);
}

#[test]
fn the_text_has_what_serves_and_why_the_rest_does_not() {
    let folder = Folder::new();
    let line = "nrprach plan --band n78 --range-km 1 --speed-kmh 120 --prach-scs 30 --root-index 4";
    let words = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let text = words(folder.ok(&format!("{line} --cells 3")));
    for part in [
        "120 km/h is a frequency offset of 845 Hz at 3800 MHz",
        "B4 30 unrestricted 14 46 1.14 1704 22 6 145-168 4 26 48",
        "A1 30 unrestricted the cyclic prefix reaches 0.25 km",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let text = words(folder.ok(&format!("{line} --cells 7 --format B4")));
    assert!(text.contains("Nothing serves") && text.ends_with("the roots run out after 6 cells"));
}

#[test]
fn flags_that_would_go_unused_are_refused() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--range-km 1", "--band"),
        ("--band n3 --speed-kmh 3", "--range-km"),
        ("--band n3 --config-index 16 --cells 3", "cannot be used with"),
        ("--band n3 --range-km 1 --zcz 3", "cannot be used with"),
        ("--band n3 --range-km -1", "--range-km is -1.0, but must be 0 to 1000"),
        ("--band n3 --range-km 1 --length 571 --prach-scs 15", "--prach-scs 15 and --length 571"),
    ] {
        folder.refuses(&format!("nrprach plan {flags}"), cause);
    }
}
