//! What `detect` says beyond a preamble's index and delay.

use nrprach::{
    Cell, Format,
    sim::{Pulse, Scene, Simulator, Tone, User},
};
use serde_json::{Value, json};

use crate::{Folder, LONG, assert_near, assert_warns, cf32, column, indices};

/// The rest of the line that lists a preamble, after its 14 columns.
fn remarks(text: &str, index: &str) -> String {
    let mut rows = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    rows.find(|row| row.get(6) == Some(&index)).unwrap()[14..].join(" ")
}

/// The text's lines after the table.
fn summary(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.starts_with(' ') && !line.starts_with("Occasion")).collect()
}

#[test]
fn four_phones_off_frequency_are_all_found_without_a_remark() {
    let folder = Folder::new();
    let cell =
        "--table fr1-paired --config-index 27 --zcz 1 --root-index 22 --antennas 2 --bandwidth 5";
    folder.ok(&format!(
        "nrprach generate {cell} --sample-rate 7.68e6 --preamble 5,20,35,50 --delay-us 1,2,3,4 \
         --snr-db 15,10,5,0 --freq-offset-hz=100,-50,80,-120 --output four"
    ));
    let detect = format!("nrprach detect four.sigmf-meta {cell}");
    let result = folder.json(&detect);
    assert_eq!(indices(&result), json!([5, 20, 35, 50]));
    let nothing = json!({ "subcarriers": 0, "duration_us": 0.0, "repetitions": 0 });
    for (found, n) in result["detections"].as_array().unwrap().iter().zip([0.0, 1.0, 2.0, 3.0]) {
        assert_near(&found["delay_us"], 1.0 + n, 0.1);
        assert_near(&found["first_path_us"], 1.0 + n, 0.1);
        assert_near(&found["snr_db"], 15.0 - 5.0 * n, 0.4);
        let keys = ["collision", "alternative", "truncation", "blanked", "foreign_roots"];
        assert_eq!(
            json!(keys.map(|key| found.get(key).unwrap())),
            json!([false, null, null, nothing, []])
        );
    }
    let keys = ["truncations", "blanked", "foreign_roots", "warnings"];
    assert_eq!(json!(keys.map(|key| result.get(key).unwrap())), json!([[], null, [], []]));
    let text = folder.ok(&detect);
    assert_eq!(["5", "20", "35", "50"].map(|index| remarks(&text, index)), [""; 4]);
    assert_eq!(summary(&text), ["4 preambles in 1 occasion"]);
}

#[test]
fn a_collision_and_another_reading_are_remarked() {
    let folder = Folder::new();
    folder.ok(&format!(
        "nrprach generate {LONG} --sample-rate 7.68M --preamble 3,3,30 --delay-us=12,18,-1 \
         --snr-db 17,20,15 -o a"
    ));
    let detect = format!("nrprach detect a.sigmf-meta {LONG}");
    let result = folder.json(&detect);
    assert_eq!(indices(&result), json!([3, 30]));
    assert_eq!(column(&result["detections"], "collision"), json!([true, false]));
    let [shared, early] = [0, 1].map(|i| &result["detections"][i]);
    assert_near(&shared["delay_us"], 18.0, 0.05);
    assert_near(&shared["first_path_us"], 12.0, 0.25);
    // A third and two thirds of the power, 6 µs apart.
    assert_near(&shared["delay_spread_us"], 2.83, 0.2);
    // N_CS is 46 lags, or 43.86 µs.
    assert_eq!(
        (&shared["alternative"], &early["alternative"]["index"]),
        (&Value::Null, &json!(31))
    );
    assert_near(&early["alternative"]["delay_us"], 42.86, 0.02);

    let (text, first_us) = (folder.ok(&detect), shared["first_path_us"].as_f64().unwrap());
    assert_eq!(remarks(&text, "3"), format!("collision, first path at {first_us:.2} us"));
    assert_eq!(remarks(&text, "30"), "or preamble 31 at 42.86 us");
}

#[test]
fn a_search_that_is_cut_short_says_why() {
    let folder = Folder::new();
    folder.ok(&format!(
        "nrprach generate {LONG} --sample-rate 7.68M --preamble 3,30 --delay-us 5 --snr-db 20,10 \
         --time-occasion 1 -o a"
    ));
    let detect = format!("nrprach detect a.sigmf-meta {LONG} --work-limit 0");
    let result = folder.json(&detect);
    assert_eq!(column(&result["detections"], "truncation"), json!(["work-limit"]));
    assert_eq!(
        result["truncations"],
        json!([{ "reason": "work-limit", "occasions": 1, "first_occasion": 1 }])
    );
    assert_warns(&result, "raise --work-limit");
    assert_eq!(summary(&folder.ok(&detect))[0], "Search cut short (work-limit) in occasion 1");
}

#[test]
fn interference_is_reported_with_and_without_a_detection() {
    let cell = Cell::builder(Format::F0).root_index(22).zcz(8).build().unwrap();
    let neighbour =
        Cell::builder(Format::F0).root_index(30).zcz(8).build().unwrap().preamble(0).unwrap();
    let (tone, foreign) = (Tone::new(400.0, 40.0), User::with_preamble(neighbour, 20.0));
    let scenes = [
        Scene::new(),
        Scene::new().tone(tone),
        Scene::new().tone(tone).user(foreign).user(User::new(9, 0.0).delay_s(5e-6)),
        Scene::new().user(foreign),
    ];
    let (folder, mut simulator) = (Folder::new(), Simulator::new(&cell, 2, 1).unwrap());
    folder.write("a.cf32", scenes.map(|scene| cf32(simulator.run(&scene).unwrap())).concat());
    let detect = format!("nrprach detect a.cf32 --frequency-domain --antennas 2 {LONG}");

    let (result, u) = (folder.json(&detect), neighbour.u);
    assert_eq!(indices(&result), json!([9]));
    let (found, blanked) = (&result["detections"][0], &result["blanked"]);
    assert_eq!(found["foreign_roots"], json!([u]));
    assert_eq!(result["foreign_roots"], json!([{ "u": u, "occasions": 2, "first_occasion": 2 }]));
    assert_eq!(json!([blanked["occasions"], blanked["first_occasion"]]), json!([2, 1]));
    // Noise beside the tone may be taken for its skirt.
    assert_near(&found["blanked"]["subcarriers"], 2.0, 1.0);
    assert_near(&blanked["subcarriers"], 2.0, 1.0);

    let text = folder.ok(&detect);
    let [tones, root, _] = summary(&text)[..] else { panic!("{text}") };
    let start = "Blanked in 2 occasions, from occasion 1 on: tones on";
    assert!(
        tones.starts_with(&format!("{start} {} subcarrier", blanked["subcarriers"])),
        "{tones}"
    );
    assert_eq!(root, format!("Foreign root u = {u} cancelled in 2 occasions, from occasion 2 on"));
}

#[test]
fn a_burst_is_blanked_in_time_or_by_its_repetition() {
    let folder = Folder::new();
    let detect = |format, scs_hz, burst: Pulse, flags: &str| {
        let cell = Cell::builder(format).scs_hz(scs_hz).root_index(30).zcz(8).build().unwrap();
        let scene = Scene::new().pulse(burst).user(User::new(9, 0.0).delay_s(1e-6));
        folder.write("a.cf32", cf32(Simulator::new(&cell, 2, 1).unwrap().run(&scene).unwrap()));
        let line = format!(
            "nrprach detect a.cf32 --frequency-domain --antennas 2 --root-index 30 --zcz 8 {flags}"
        );
        let result = folder.json(&line);
        assert_eq!(indices(&result), json!([9]));
        (result["detections"][0]["blanked"].clone(), summary(&folder.ok(&line))[0].to_owned())
    };
    let (blanked, text) = detect(Format::F0, 1250, Pulse::burst(40e-6, 20.0), "--format 0");
    let duration_us = blanked["duration_us"].as_f64().unwrap();
    assert!((40.0..80.0).contains(&duration_us), "{duration_us}");
    assert_eq!(text, format!("Blanked in occasion 0: pulses for {duration_us:.2} us"));

    let third = Pulse::burst(1.0 / 30e3, 30.0).start_s(2.0 / 30e3);
    let (blanked, text) = detect(Format::B4, 30_000, third, "--format B4 --prach-scs 30");
    assert_eq!(blanked["repetitions"], 1);
    assert_eq!(text, "Blanked in occasion 0: bursts in 1 repetition");
}
