//! The occasion, the repetition and the PRBs to which an answer belongs.

use serde_json::json;

use super::{
    ASKED_SYMBOLS, FREQ_OFFSET, Frames, SYMBOL, edited, is_request, kinds, part, remade, remake,
    requests, untimed, with_generated,
};
use crate::{LONG, SHORT, assert_finds_23, assert_warns, column};

#[test]
fn without_requests_the_cell_says_where_an_occasion_starts() {
    let alone = |edit: &dyn Fn(&mut Frames), problem: &str| {
        let result = edited("", |all| {
            all.retain(|frame| !is_request(frame));
            edit(all);
        });
        assert_finds_23(&result);
        assert_eq!((kinds(&result), &result["occasions"]), (json!([problem]), &json!(1)));
        result
    };
    let no_first_symbol = alone(&|all| all.retain(|f| f[SYMBOL] & 63 > 0), "missing");
    assert_eq!(no_first_symbol["detections"][0]["symbol"], 0);
    alone(&|all| remake(all, |f| vec![part(f, 2, 10)]), "missing");
    // Symbols 1 to 12 are one more than the cell's occasion has room for.
    let moved = alone(&|all| all.iter_mut().for_each(|f| f[SYMBOL] += 1), "unscheduled");
    assert_warns(&moved, "the cell has no occasion at symbol 1;");
}

#[test]
fn the_guard_symbols_of_c0_and_c2_are_skipped() {
    // C0 has one repetition in two symbols, and C2 four in six.
    for (index, repetitions, duration) in [(219, 1, 2), (236, 4, 6)] {
        let cell = format!("--table fr1-paired --config-index {index}");
        let folder = with_generated(&format!("{cell} --preamble 3,40 --time-occasion 0,1"));
        let clean = remade(&folder, &cell, |_| {});
        let result = remade(&folder, &cell, |all| {
            requests(all).for_each(|f| f[ASKED_SYMBOLS] = 0xf0 | duration);
            remake(all, |f| {
                let later =
                    |symbols| [&f[..SYMBOL], &[f[SYMBOL] + symbols], &f[SYMBOL + 1..]].concat();
                let is_last = f[SYMBOL] % duration == repetitions - 1;
                (0..=if is_last { duration - repetitions } else { 0 }).map(later).collect()
            });
        });
        assert_eq!(column(&result["detections"], "symbol"), json!([0, duration]));
        assert_eq!((kinds(&result), untimed(&result)), (json!([]), untimed(&clean)));
        assert_eq!(result["occasions"], clean["occasions"]);
    }
}

#[test]
fn a_long_format_leaves_out_symbols_beyond_its_repetitions() {
    let folder = with_generated(&format!("{LONG} --preamble 23 --delay-us 1"));
    let result = remade(&folder, LONG, |all| {
        let mut further = all[1].clone();
        further[SYMBOL] += 1;
        all.push(further);
    });
    assert_finds_23(&result);
    assert_eq!(kinds(&result), json!(["left-out"]));
    assert_warns(&result, "an answer has more symbols than the format has repetitions (1 section");
}

#[test]
fn occasions_at_a_wrong_frequency_count_from_below() {
    let sent = "--preamble 3,40,9 --time-occasion 0,1,2 --freq-occasion 1,0,1";
    let folder = with_generated(&format!("{SHORT} {sent}"));
    let result = remade(&folder, SHORT, |all| requests(all).for_each(|f| f[FREQ_OFFSET + 2] += 1));
    assert_warns(&result, "15 kHz too high");
    let found = ["index", "freq_index", "ra_rnti"].map(|key| column(&result["detections"], key));
    // RA-RNTI is 1 + symbol + 14 slot + 1120 n_RA, in slot 19.
    assert_eq!(json!(found), json!([[3, 40, 9], [1, 0, 1], [1387, 271, 1395]]));
}
