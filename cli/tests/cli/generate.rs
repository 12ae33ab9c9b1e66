use std::collections::HashMap;

use serde_json::{Value, json};

use crate::{Folder, LONG, assert_near, assert_warns, floats};

fn mean_power_db(values: &[f32]) -> Value {
    let sum: f64 = values.iter().map(|&value| f64::from(value).powi(2)).sum();
    json!(10.0 * (2.0 * sum / values.len() as f64).log10())
}

#[test]
fn sigmf_describes_the_samples() {
    let folder = Folder::new();
    folder.ok(&format!("nrprach generate {LONG} --sample-rate 7.68e6 --preamble 9 -o a.b"));
    assert_eq!(folder.names(), ["a.b.sigmf-data", "a.b.sigmf-meta"]);
    let meta: Value = serde_json::from_slice(&folder.read("a.b.sigmf-meta")).unwrap();
    assert_eq!(
        json!([meta["global"]["core:datatype"], meta["global"]["core:sample_rate"]]),
        json!(["cf32_le", 7_680_000])
    );
    let annotation = &meta["annotations"][0];
    assert_eq!(
        json!([annotation["core:sample_start"], annotation["core:sample_count"]]),
        json!([7680, 792 + 6144])
    );

    let values = floats(&folder.read("a.b.sigmf-data"));
    assert_eq!(values.len(), 2 * 2 * 7680);
    let (before, rest) = values.split_at(2 * 7680);
    let (preamble, after) = rest.split_at(2 * (792 + 6144));
    assert!(before.iter().chain(after).all(|&value| value == 0.0));
    assert_near(&mean_power_db(&preamble[2 * 792..]), -18.0, 1e-4);
}

#[test]
fn fading_has_unit_power_and_varies() {
    let folder = Folder::new();
    let cell = "--table fr1-paired --config-index 27 --carrier-prbs 6 --sample-rate 1.92M";
    folder.ok(&format!(
        "nrprach generate {cell} --channel TDLC300-100 --every-occasion --duration-ms 300 -o a.cf32"
    ));
    let values = floats(&folder.read("a.cf32"));
    let sequences: Vec<_> =
        values.chunks(2 * 1920).map(|subframe| &subframe[400..][..2 * 1536]).collect();
    assert_near(&mean_power_db(&sequences.concat()), -18.0, 0.7);
    let faded = sequences.iter().filter(|sequence| mean_power_db(sequence).as_f64() < Some(-23.0));
    assert!((50..80).contains(&faded.count()));
}

#[test]
fn a_seed_fixes_the_file_at_any_thread_count() {
    let folder = Folder::new();
    let generate = format!(
        "nrprach generate {LONG} --sample-rate 7.68M --snr-db 0 --channel tdla30-10 --duration-ms 20"
    );
    folder.ok(&format!("{generate} --threads 1 -o a.ci16 && {generate} --threads 3 -o b.ci16 && {generate} --seed 2 -o c.ci16"));
    assert!(folder.read("a.ci16") == folder.read("b.ci16"));
    assert!(folder.read("a.ci16") != folder.read("c.ci16"));
    assert_warns(&folder.json(&format!("{generate} --level-dbfs 0 -o d.ci16")), "clipped");
}

#[test]
fn files_are_kept_and_failures_leave_nothing() {
    let folder = Folder::new();
    let generate = format!("nrprach generate {LONG} --sample-rate 7.68M");
    folder.write("a.sigmf-meta", "precious");
    folder.refuses(&format!("{generate} -o a"), "a.sigmf-meta exists; give --force");
    folder.refuses(&format!("ulimit -f 8; {generate} -o a --force"), "cannot write a.sigmf-data");
    folder.refuses(&format!("{generate} -o nowhere/b.cf32"), "cannot write nowhere/b.cf32");
    folder.refuses(
        &format!("{generate} -o b.cf32 --preamble 1,2,3 --delay-us 1,2"),
        "must have 1 or 3",
    );
    folder.refuses(&format!("{generate} -o b.cf32 --freq-occasion 1"), "fdm 1 allows 0 to 0");
    folder.refuses(&format!("{generate} -o b.cf32 --duration-ms 1"), "the preambles end at 1.903");
    folder.refuses(
        &format!("nrprach generate {LONG} --sample-rate 1.28M -o b.cf32"),
        "first_subcarrier",
    );
    assert_eq!(
        (folder.names(), folder.text("a.sigmf-meta")),
        (vec!["a.sigmf-meta".into()], "precious".into())
    );
    folder.ok(&format!("{generate} -o a --force"));
    assert!(folder.text("a.sigmf-meta").contains("core:datatype"));
}

#[test]
fn waveforms_match_matlabs() {
    let Some(folder) = Folder::with_test_data() else { return };
    let index = folder.text("vectors/matlab_5g/index.csv");
    let mut lines = index.lines().map(|line| line.split(','));
    let header = lines.next().unwrap();
    for line in lines {
        let row: HashMap<_, _> = header.clone().zip(line).collect();
        let number = |key| row[key].parse::<usize>().unwrap();
        let flags = [
            ("config-index", "config_index"),
            ("prach-scs", "prach_scs_khz"),
            ("carrier-scs", "pusch_scs_khz"),
            ("carrier-prbs", "grid_prb"),
            ("freq-start", "freq_start"),
            ("root-index", "root_index"),
            ("zcz", "zcz"),
        ];
        let flags = flags.map(|(flag, key)| format!("--{flag} {}", row[key])).join(" ");
        let cell = format!(
            "--table {} {flags} --fdm {}",
            row["table"].replace('_', "-"),
            (number("n_ra") + 1).next_power_of_two()
        );

        let plan = folder.json(&format!("nrprach plan {cell}"));
        let occasions = plan["occasions"].as_array().unwrap();
        let start = number("file_start_in_subframe") + number("cp_start");
        let frame = &occasions[0]["frame"];
        let mut starts = occasions
            .iter()
            .filter(|o| o["subframe"] == number("subframe") && o["freq_index"] == 0);
        let wanted = starts
            .position(|o| (o["start_us"].as_f64().unwrap() % 1e3 * 30.72).round() as usize == start)
            .unwrap();
        folder.ok(&format!(
            "nrprach generate {cell} --frame {frame} --subframe {} --time-occasion {wanted} --freq-occasion {} --preamble {} --sample-rate 30720000 -o a.cf32 --force",
            row["subframe"], row["n_ra"], row["preamble"]
        ));
        let gain = row["gain"].parse::<f32>().unwrap() * 139.0 / 10f32.powf(-18.0 / 20.0);
        let mut ours =
            floats(&folder.read("a.cf32")).split_off(2 * number("file_start_in_subframe"));
        let theirs = floats(&folder.read(&format!("vectors/matlab_5g/{}", row["file"])));
        // Ours ends with its subframe, so the rest of theirs must be silent.
        ours.resize(theirs.len(), 0.0);
        let error: Vec<_> =
            ours.iter().zip(&theirs).map(|(ours, theirs)| ours - theirs / gain).collect();
        assert!(mean_power_db(&error).as_f64().unwrap() < -140.0, "{}", row["file"]);
    }
}
