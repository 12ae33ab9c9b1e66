//! What the standard forbids, and the sentence that says so.

use nrprach::{Cell, CellBuilder, ErrorKind, Format, RestrictedSet::*};

use super::{SETS, shapes};

fn refusal(builder: CellBuilder) -> String {
    let error = builder.build().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    error.to_string()
}

#[test]
fn each_kind_of_refusal_names_the_field_and_what_is_allowed() {
    let [f0, f3, b4] = [Format::F0, Format::F3, Format::B4].map(Cell::builder);
    let spaced = b4.scs_hz(30_000);
    #[rustfmt::skip]
    let cases = [
        (f0.length(139), "length is 139, but format 0 allows 839"),
        (spaced.length(839), "length is 839, but format B4 allows 139, 571 or 1151"),
        (f0.scs_hz(5_000), "scs_hz is 5000, but format 0 with 839 subcarriers allows 1250"),
        (f3.scs_hz(1_250), "scs_hz is 1250, but format 3 with 839 subcarriers allows 5000"),
        (b4.scs_hz(240_000), "scs_hz is 240000, but format B4 with 139 subcarriers allows 15000, 30000, 60000, 120000, 480000 or 960000"),
        (spaced.length(1151), "scs_hz is 30000, but format B4 with 1151 subcarriers allows 15000 or 120000"),
        (b4.length(571), "scs_hz is not set, but format B4 with 571 subcarriers needs 30000, 120000 or 480000"),
        (f0.root_index(838), "root_index is 838, but format 0 with 839 subcarriers allows 0 to 837"),
        (spaced.root_index(200), "root_index is 200, but format B4 with 139 subcarriers allows 0 to 137"),
        (spaced.restricted_set(TypeA), "restricted_set is type A, but format B4 allows only unrestricted"),
        (f0.zcz(16), "zcz is 16, but format 0 (unrestricted) allows 0 to 15"),
        (f0.restricted_set(TypeA).zcz(15), "zcz is 15, but format 0 (type A) allows 0 to 14"),
        (f0.restricted_set(TypeB).zcz(13), "zcz is 13, but format 0 (type B) allows 0 to 12"),
        (f3.restricted_set(TypeB).zcz(14), "zcz is 14, but format 3 (type B) allows 0 to 13"),
        (f0.restricted_set(TypeB).n_cs(0), "n_cs is 0, but format 0 (type B) with 839 subcarriers allows 15, 18, 22, 26, 32, 38, 46, 55, 68, 82, 100, 118 or 137"),
    ];
    for (builder, message) in cases {
        assert_eq!(refusal(builder), message);
    }
}

#[test]
fn every_cell_refuses_each_bad_field_in_a_whole_sentence() {
    for &format in Format::ALL {
        for builder in shapes(format).flat_map(|shape| SETS.map(|set| shape.restricted_set(set))) {
            let Ok(cell) = builder.build() else {
                assert!(!format.is_long());
                assert!(refusal(builder).starts_with("restricted_set is type "));
                continue;
            };
            assert!(format.is_long() || cell.restricted_set() == Unrestricted);
            let largest = (0..16).rev().find_map(|zcz| Some((zcz, builder.zcz(zcz).build().ok()?)));
            let (last_zcz, widest) = largest.unwrap();
            let (last_root, max) = (cell.length() as u32 - 2, u32::MAX);
            let last_length = *format.lengths().last().unwrap() as u32;
            let last_spacing = *format.spacings_hz(cell.length()).last().unwrap();
            for (bad, field, value, last_allowed) in [
                (builder.length(0), "length", 0, last_length),
                (builder.scs_hz(0), "scs_hz", 0, last_spacing),
                (builder.root_index(last_root + 1), "root_index", last_root + 1, last_root),
                (builder.root_index(max), "root_index", max, last_root),
                (builder.zcz(last_zcz + 1), "zcz", last_zcz + 1, last_zcz),
                (builder.zcz(max), "zcz", max, last_zcz),
                (builder.n_cs(max), "n_cs", max, widest.n_cs()),
            ] {
                let message = refusal(bad);
                assert!(message.starts_with(&format!("{field} is {value}, but ")), "{message}");
                assert!(message.ends_with(&format!(" {last_allowed}")), "{message}");
            }
        }
    }
}

#[test]
fn there_is_no_preamble_64() {
    let error = Cell::builder(Format::F0).build().unwrap().preamble(64).unwrap_err();
    assert_eq!(error.message(), "preamble index is 64, but must be 0 to 63");
}

#[test]
fn format_names_parse_in_either_case_and_others_are_refused() {
    assert_eq!("b4".parse(), Ok(Format::B4));
    assert_eq!(
        "A4".parse::<Format>().unwrap_err().message(),
        "format is \"A4\", but must be 0, 1, 2, 3, A1, A2, A3, B1, B2, B3, B4, C0 or C2"
    );
}
