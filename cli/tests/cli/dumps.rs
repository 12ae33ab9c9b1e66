//! Subcarriers as a PHY dumps them.

use nrprach::{
    Cell, Complex32, Format,
    sim::{Scene, Simulator, User},
};
use serde_json::json;

use crate::{
    B4, Folder, assert_finds_23, assert_near, assert_says, assert_warns, cf32, column, indices,
};

const SHORT_ZONE: &str =
    "--table fr1-unpaired --config-index 159 --prach-scs 30 --root-index 1 --zcz 10";

/// An occasion of the `SHORT_ZONE` cell on two antennas.
fn subcarriers(index: usize) -> Vec<Complex32> {
    let cell = Cell::builder(Format::B4).scs_hz(30_000).root_index(1).zcz(10).build().unwrap();
    let scene = Scene::new().user(User::new(index, 10.0).delay_s(1e-6));
    Simulator::new(&cell, 2, 1).unwrap().run(&scene).unwrap().to_vec()
}

#[test]
fn ocudus_log_locates_the_occasions_among_resource_grids() {
    let folder = Folder::new();
    let [first, second] = [11, 50].map(|index| cf32(&subcarriers(index)));
    folder.write("dump.bin", [&[0xff; 800], &first[..], &[0xff; 80], &second].concat());
    let log = "\u{feff}2026-01-01T00:00:00.1 [PHY     ] [I] [    7.18] RX_SYMBOL: sector=0 offset=0 size=100\r\n\
               2026-01-01T00:00:00.2 [PHY     ] [I] [    7.19] RX_PRACH: sector=0 offset=100 size=3336\r\n\
               2026-01-01T00:00:00.3 [PHY     ] [I] [    8.19] RX_PRACH: sector=0 offset=3446 size=3336\r\n";
    folder.write("gnb.log", log);
    let detect = format!("nrprach detect dump.bin --ocudu-log gnb.log {SHORT_ZONE}");
    let result = folder.json(&detect);
    assert_eq!(
        (indices(&result), column(&result["detections"], "frame")),
        (json!([11, 50]), json!([7, 8]))
    );
    folder.write("gnb.log", log.replace('\n', ""));
    assert_eq!(folder.json(&detect), result);
    folder.write("gnb.log", Vec::from_iter(log.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(folder.json(&detect), result);
    folder.write("gnb.log", log.replace("size=3336", "size=839"));
    folder.refuses(&detect, "gnb.log: line 2: RX_PRACH needs");

    folder.write("plain.cf32", [&first[..], &second, &[0; 8]].concat());
    let result = folder
        .json(&format!("nrprach detect plain.cf32 --frequency-domain --antennas 2 {SHORT_ZONE}"));
    assert_eq!(
        (indices(&result), column(&result["detections"], "ra_rnti")),
        (json!([11, 50]), json!([267, 267]))
    );
    assert_warns(&result, "truncated occasion");
}

#[test]
fn block_floating_point_matches_the_same_values_as_floats() {
    let folder = Folder::new();
    let (mut packed, mut plain) = (Vec::new(), Vec::new());
    for symbol in subcarriers(21).chunks(139) {
        let padded = [&[Complex32::ZERO; 2], symbol, &[Complex32::ZERO; 3]].concat();
        for (number, prb) in padded.chunks(12).enumerate() {
            let exponent = 2 + number as u8 % 3;
            let mantissas: Vec<_> = prb
                .iter()
                .flat_map(|x| [x.re, x.im])
                .map(|x| (x * 100.0) as i32 >> exponent)
                .collect();
            let bits: Vec<_> = mantissas
                .iter()
                .flat_map(|m| (0..9).rev().map(move |bit| (m >> bit & 1) as u8))
                .collect();
            packed.push(exponent);
            packed
                .extend(bits.chunks(8).map(|byte| byte.iter().fold(0, |sum, bit| sum << 1 | bit)));
            plain.extend(
                mantissas.iter().flat_map(|m| ((m << exponent) as f32 / 32768.0).to_le_bytes()),
            );
        }
    }
    std::fs::create_dir(folder.path("packed")).unwrap();
    folder.write("packed/a", packed);
    folder.write("a", plain);
    let detect = format!("nrprach detect {SHORT_ZONE} --antennas 2");
    let packed = folder.json(&format!("{detect} packed/a --bfp 9 --plot packed.svg"));
    let plain = folder.json(&format!(
        "{detect} a --sample-format cf32 --guard 2 --symbol-subcarriers 144 --plot plain.svg"
    ));
    assert_eq!(indices(&packed), json!([21]));
    assert_near(
        &packed["detections"][0]["power_db"],
        plain["detections"][0]["power_db"].as_f64().unwrap(),
        1e-4,
    );
    let spectrum = |name| folder.text(name).split_once("spectrum").unwrap().1.to_owned();
    assert_eq!(spectrum("packed.svg"), spectrum("plain.svg"));
}

#[test]
fn dumps_may_have_any_width_guard_and_timing() {
    let folder = Folder::with_cases();
    for flags in [
        "early.bfp9 --bfp 9 --ta-offset 25600",
        "early.bfp9 --bfp 9 --calibration-delay-us -13.02",
        "early.bfp9 --bfp 9 --ta-offset n39936 --calibration-delay-us 7.29",
        "early.bfp9 --bfp 9 --calibration-delay-us -46.354",
        "width-12.bin --uncompressed 12",
        "width-16.bin --uncompressed 16",
        "width-16.bin --sample-format ci16-be --guard 2 --symbol-subcarriers 144",
        "guard-0.bfp9 --bfp 9 --guard 0",
    ] {
        assert_finds_23(&folder.json(&format!("nrprach detect cases/{flags} {B4}")));
    }
    let mut swapped = folder.read("cases/width-12.bin");
    for sample in swapped.as_chunks_mut::<3>().0 {
        let both = u32::from_be_bytes([0, sample[0], sample[1], sample[2]]);
        sample.copy_from_slice(&(both << 12 | both >> 12).to_be_bytes()[1..]);
    }
    folder.write("swapped", swapped);
    assert_finds_23(
        &folder.json(&format!("nrprach detect swapped --uncompressed 12 --swap-iq {B4}")),
    );
}

#[test]
fn without_a_log_occasions_follow_each_other_from_the_first_frame() {
    let folder = Folder::new();
    folder.write("a.cf32", cf32(&subcarriers(11)).repeat(3));
    let cell = SHORT_ZONE.replace("159", "160");
    let detect = format!("nrprach detect a.cf32 --frequency-domain --antennas 2 {cell}");
    let result = folder.json(&format!("{detect} --frame 7 --subframe 9"));
    let found = &result["detections"];
    assert_eq!(
        [column(found, "frame"), column(found, "slot")],
        [json!([7, 8, 9]), json!([19, 19, 19])]
    );
    // Slot 19 starts at 9.5 ms, and symbol 2 at 2208 T_s.
    assert_near(&found[1]["time_s"], 0.08 + 9.5e-3 + 2208.0 / 30.72e6, 1e-9);
    assert_eq!(result["warnings"], json!([]));
    assert_eq!(folder.json(&detect)["detections"][0]["frame"], json!(null));
    assert!(!folder.said(&detect).contains("one antenna"));
    assert_says(
        &folder.said(&detect.replace("--antennas 2", "")),
        "taking the dump to hold one antenna",
    );
}

#[test]
fn the_first_occasion_is_that_of_the_given_subframe() {
    let folder = Folder::new();
    folder.write("a.cf32", cf32(&subcarriers(11)).repeat(2));
    // This index has an occasion in every slot, and a subframe has two slots.
    let cell = SHORT_ZONE.replace("159", "167");
    let result = folder.json(&format!(
        "nrprach detect a.cf32 --frequency-domain --antennas 2 {cell} --frame 7 --subframe 4"
    ));
    assert_eq!(column(&result["detections"], "slot"), json!([8, 9]));
}

#[test]
fn a_long_line_of_the_log_counts_as_one() {
    let folder = Folder::new();
    folder.write("dump.bin", [0; 8]);
    for end in ["", "\n"] {
        folder.write("gnb.log", "x".repeat(70_000) + "\nRX_PRACH: offset=0 size=33" + end);
        folder.refuses(
            &format!("nrprach detect dump.bin --ocudu-log gnb.log {SHORT_ZONE}"),
            "gnb.log: line 2: RX_PRACH needs",
        );
    }
}

#[test]
fn a_log_that_does_not_fit_its_dump_is_doubted() {
    let folder = Folder::new();
    folder.write("dump.bin", cf32(&subcarriers(11)));
    let line = |slot: u32, rest: &str| format!("[PHY] [I] [ 7.{slot}] RX_PRACH: sector=0 {rest}");
    let good = line(19, "offset=0 size=3336\n");
    for (log, warning) in [
        (line(18, "offset=0 size=3336\n"), "has occasions in slots where this cell has none"),
        (
            good.clone() + &line(19, "offset=3336 size=3336\n"),
            "truncated occasion, 0 of 26688 bytes",
        ),
        (good.clone() + &line(19, "offset=3336 size=33"), "ends in a truncated line"),
        (line(19, "Failed to write\n") + &good, "OCUDU left occasions out of the dump"),
    ] {
        folder.write("gnb.log", log);
        let result =
            folder.json(&format!("nrprach detect dump.bin --ocudu-log gnb.log {SHORT_ZONE}"));
        assert_eq!(indices(&result), json!([11]));
        assert_warns(&result, warning);
    }
    for (log, cause) in [
        (line(19, "offset=0 size=33"), "a size of 1668 for each"),
        ("\n".into(), "no line has RX_PRACH"),
    ] {
        folder.write("gnb.log", log);
        folder.refuses(&format!("nrprach detect dump.bin --ocudu-log gnb.log {SHORT_ZONE}"), cause);
    }
}

#[test]
fn a_layout_that_cannot_hold_the_sequence_is_refused() {
    let folder = Folder::with_cases();
    for (flags, cause) in [
        ("--bfp 9 --symbol-subcarriers 132", "is 132, but must be 144 or more, in steps of 12"),
        ("--bfp 9 --symbol-subcarriers 150", "is 150, but must be 144 or more, in steps of 12"),
        ("--sample-format ci16 --guard 3 --symbol-subcarriers 141", "must be 142 or more"),
        ("--bfp", "--bfp needs the mantissa's bits"),
        ("--frequency-domain", "the sample format is unknown"),
    ] {
        folder.refuses(&format!("nrprach detect cases/guard-2.bfp9 {B4} {flags}"), cause);
    }
}
