//! The standard's tables, cell for cell.

use std::collections::BTreeSet;

use approx::assert_relative_eq;
use nrprach::{Cell, Format};

use super::{SETS, common::TestData, root_order, shapes};

const KAPPA_PER_SECOND: f64 = 30.72e6;
const SET_NAMES: [&str; 3] = ["unrestricted", "type_a", "type_b"];

fn assert_durations(cell: &Cell, prefix_kappa: f64, sequence_kappa: f64) {
    assert_relative_eq!(cell.prefix_s() * KAPPA_PER_SECOND, prefix_kappa, max_relative = 1e-12);
    let lags = (cell.format().repetitions() * cell.length()) as f64;
    assert_relative_eq!(
        lags * cell.lag_s() * KAPPA_PER_SECOND,
        sequence_kappa,
        max_relative = 1e-12
    );
}

#[test]
fn formats_have_their_repetitions_and_prefixes() {
    let Some(data) = TestData::locate() else { return };
    let (long, short) = (data.csv("spec/formats_long.csv"), data.csv("spec/formats_short.csv"));
    let listed: Vec<Format> = long.iter().chain(&short).map(|row| row.get("format")).collect();
    assert_eq!(listed, Format::ALL);
    for (row, format) in long.iter().chain(&short).zip(listed) {
        assert_eq!(format.name(), row.text("format"));
        assert_eq!(format.repetitions(), row.get("repetitions"));
    }
    for row in long {
        let builder = Cell::builder(row.get("format"));
        let cell = builder.build().unwrap();
        assert!(cell.format().is_long());
        assert_eq!(cell.length(), row.get("l_ra"));
        assert_eq!(f64::from(cell.scs_hz()), row.get::<f64>("scs_khz") * 1e3);
        assert_durations(&cell, row.get("n_cp_kappa"), row.get("n_u_kappa"));
        for (set, name) in SETS.into_iter().zip(SET_NAMES).skip(1) {
            let allowed = builder.restricted_set(set).build().is_ok();
            assert_eq!(allowed, row.text("restricted_sets").contains(name));
        }
    }
    for row in short {
        for cell in shapes(row.get("format")).map(|builder| builder.build().unwrap()) {
            assert!(!cell.format().is_long());
            let scaled = |column| row.get::<f64>(column) * 15e3 / f64::from(cell.scs_hz());
            assert_durations(&cell, scaled("n_cp_kappa_mu0"), scaled("n_u_kappa_mu0"));
        }
    }
}

#[test]
fn only_the_tabulated_lengths_and_spacings_are_allowed() {
    let Some(data) = TestData::locate() else { return };
    let rows = data.csv("spec/rb_allocation.csv");
    let pairs = rows.iter().map(|row| (row.get("l_ra"), row.get::<f64>("prach_scs_khz") * 1e3));
    let tabulated: BTreeSet<(usize, u32)> = pairs.map(|(l, hz)| (l, hz as u32)).collect();
    for &format in Format::ALL {
        for length in [0, 139, 140, 571, 839, 1151] {
            for scs_hz in [0, 1_250, 5_000].into_iter().chain((0..8).map(|mu| 15_000 << mu)) {
                let suits_format = match format {
                    Format::F3 => scs_hz == 5_000,
                    _ if format.is_long() => scs_hz == 1_250,
                    _ => length != 839,
                };
                let expected = suits_format && tabulated.contains(&(length, scs_hz));
                let built = Cell::builder(format).length(length).scs_hz(scs_hz).build();
                assert_eq!(built.is_ok(), expected, "format {format}, {length} at {scs_hz} Hz");
                assert_eq!(format.spacings_hz(length).contains(&scs_hz), expected);
            }
        }
    }
}

#[test]
fn long_roots_follow_their_table() {
    let Some(data) = TestData::locate() else { return };
    let table: Vec<u32> = data.csv("spec/roots_839.csv").iter().map(|row| row.get("u")).collect();
    assert_eq!(root_order(839), table);
}

#[test]
fn short_roots_alternate_from_both_ends() {
    for length in [139, 571, 1151] {
        let expected: Vec<_> = (1..=length / 2).flat_map(|u| [u, length - u]).collect();
        assert_eq!(root_order(length as usize), expected);
    }
}

#[test]
fn n_cs_follows_its_tables_whether_looked_up_or_given() {
    let Some(data) = TestData::locate() else { return };
    for builder in Format::ALL.iter().copied().flat_map(shapes) {
        let cell = builder.build().unwrap();
        let (file, columns) = match cell.scs_hz() {
            1_250 => ("spec/ncs_1_25khz.csv", SET_NAMES.map(String::from).to_vec()),
            5_000 => ("spec/ncs_5khz.csv", SET_NAMES.map(String::from).to_vec()),
            _ => ("spec/ncs_short.csv", vec![format!("l{}", cell.length())]),
        };
        let rows = data.csv(file);
        assert_eq!(rows.len(), 16);
        for (set, column) in SETS.into_iter().zip(columns) {
            let builder = builder.restricted_set(set);
            let mut tabulated = Vec::new();
            for row in &rows {
                let built = builder.zcz(row.get("zcz_config")).build().ok();
                let expected = row.list::<u32>(&column).pop();
                assert_eq!(built.map(|cell| cell.n_cs()), expected, "{builder:?}, {row:?}");
                // A direct value wins over any zeroCorrelationZoneConfig.
                assert_eq!(built, expected.map(|n_cs| builder.n_cs(n_cs).zcz(99).build().unwrap()));
                tabulated.extend(expected);
            }
            let accepted: Vec<_> = (0..1200).filter(|&n| builder.n_cs(n).build().is_ok()).collect();
            assert_eq!(accepted, tabulated, "{builder:?}");
        }
    }
}
