//! The preambles of other stacks, through the C interface.

use std::ptr::null_mut;

use bytemuck::Zeroable;
use nrprach::{Format, ffi::*};

use super::common::{CsvRow, TestData};

/// The cell of a row, which also gives its N_CS to check.
fn cell(row: &CsvRow, format: Format, set: nrprach_restricted_set) -> nrprach_cell {
    let (mut cell, mut n_cs) = (nrprach_cell::zeroed(), 0);
    // SAFETY: `cell` is a live local of that size.
    assert_eq!(unsafe { nrprach_cell_init(&mut cell, size_of_val(&cell)) }, NRPRACH_OK);
    cell.format = Format::ALL.iter().position(|&known| known == format).unwrap() as u32;
    cell.scs_hz = if format.is_long() { NRPRACH_AUTO } else { 30_000 };
    cell.root_index = row.get("root_sequence_index");
    cell.restricted_set = set;
    cell.zcz = row.get("zcz");
    // SAFETY: both are live locals, and the error may be null.
    assert_eq!(unsafe { nrprach_cell_n_cs(&cell, &mut n_cs, null_mut()) }, NRPRACH_OK);
    assert_eq!(n_cs, row.get("n_cs"), "{row:?}");
    cell
}

fn preamble(cell: &nrprach_cell, index: u32) -> (u32, u32) {
    let (mut u, mut shift) = (u32::MAX, u32::MAX);
    // SAFETY: the pointers come from references, and the error may be null.
    let status = unsafe { nrprach_preamble(cell, index, &mut u, &mut shift, null_mut()) };
    assert_eq!(status, NRPRACH_OK);
    (u, shift)
}

#[test]
fn unrestricted_preambles_match_ocudu() {
    let Some(data) = TestData::locate() else { return };
    let rows = data.csv("vectors/ocudu_sequences/index.csv");
    assert_eq!(rows.len(), 24);
    for row in rows {
        // Both halves of a mixed format, such as A1/B1, have the same preambles.
        for format in row.text("format").split('/') {
            let cell = cell(&row, format.parse().unwrap(), NRPRACH_UNRESTRICTED);
            let ours = preamble(&cell, row.get("preamble_index"));
            assert_eq!(ours, (row.get("u"), row.get("c_v")), "{row:?}");
        }
    }
}

#[test]
fn type_a_lists_match_srsran() {
    let Some(data) = TestData::locate() else { return };
    let rows = data.csv("vectors/ocudu_sequences/srsran_type_a.csv");
    assert_eq!(rows.len(), 30);
    for row in rows {
        let cell = cell(&row, Format::F0, NRPRACH_TYPE_A);
        let ours: (Vec<_>, Vec<_>) = (0..64).map(|index| preamble(&cell, index)).unzip();
        assert_eq!(ours, (row.list("u_list"), row.list("c_v_list")), "{cell:?}");
    }
}
