//! The values with which a DU asks an RU for the cell's occasions.

use anyhow::Result;
use nrprach_tools::{
    cell::Setup,
    fronthaul::{Request, guard_subcarriers},
    plan::Pattern,
};
use serde_json::{Value, json};

use crate::output::table::{Column, Table, row};

const COLUMNS: &[Column] = &[
    Column("slot_id", "slotId", 0),
    Column("start_symbol_id", "startSymbolId", 0),
    Column("freq_index", "n_RA", 0),
    Column("filter_index", "filterIndex", 0),
    Column("time_offset", "timeOffset", 0),
    Column("cp_length", "cpLength", 0),
    Column("frame_structure_scs", "frameStructure & 15", 0),
    Column("freq_offset", "freqOffset", 0),
    Column("start_prbc", "startPrbc", 0),
    Column("num_prbc", "numPrbc", 0),
    Column("num_symbol", "numSymbol", 0),
];

/// Adds a row for each valid occasion of a subframe. All subframes with occasions have the same.
pub fn add(pattern: &Pattern, setup: &Setup, text: &mut String, object: &mut Value) -> Result<()> {
    let mut requests = Vec::new();
    for (occasion, _) in pattern.occasions.iter().filter(|(_, blocker)| blocker.is_none()) {
        requests.push((Request::of(occasion, setup.carrier_scs_hz)?, occasion.frequency_index()));
    }
    let place =
        |(request, index): &(Request, u32)| (request.header.slot, request.header.symbol, *index);
    requests.sort_by_key(place);
    requests.dedup_by_key(|entry| place(entry));
    let rows = requests.iter().map(|(request, freq_index)| {
        row![
            request.header.slot,
            request.header.symbol,
            freq_index,
            request.header.filter,
            request.time_offset,
            request.cp_length,
            request.spacing_code(),
            setup.freq_start.map(|_| request.freq_offset),
            request.section.start_prb,
            request.section.prbs,
            request.symbols,
        ]
    });
    let table = Table { columns: COLUMNS, rows: rows.collect() };
    let guard = guard_subcarriers(&setup.cell, setup.carrier_scs_hz)?;
    if !table.rows.is_empty() {
        *text += &format!(
            "\nO-RAN section type 3; the sequence starts at subcarrier {guard} of the answer\n"
        );
        *text += &table.text();
    }
    object["fronthaul"] = json!({ "guard": guard, "requests": table.json() });
    Ok(())
}
