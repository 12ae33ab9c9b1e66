//! What is said of the preambles that were written.

use anyhow::Result;
use nrprach_tools::generate::Burst;

use crate::output::{
    Console,
    table::{Column, Table, row},
};

const COLUMNS: &[Column] = &[
    Column("index", "Index", 0),
    Column("u", "u", 0),
    Column("shift", "Shift", 0),
    Column("frame", "Frame", 0),
    Column("slot", "Slot", 0),
    Column("symbol", "Symbol", 0),
    Column("ra_rnti", "RA-RNTI", 0),
    Column("start_sample", "First sample", 2),
    Column("first_subcarrier", "Subcarrier", 2),
];

pub fn table(listed: &[Burst]) -> Result<Table> {
    let rows = listed.iter().map(|Burst { user, occasion: o, start }| {
        let sent = o.cell().preamble(user.index)?;
        let (symbol, subcarrier) = (o.first_symbol(), o.first_subcarrier());
        Ok(row![
            user.index,
            sent.u,
            sent.shift,
            o.frame(),
            o.slot(),
            symbol,
            o.ra_rnti(),
            start,
            subcarrier
        ])
    });
    Ok(Table { columns: COLUMNS, rows: rows.collect::<Result<_>>()? })
}

pub fn warn_of_clipping(clipped: u64, console: &Console) {
    if clipped > 0 {
        console.warn(format!("{clipped} values are clipped; lower --level-dbfs"));
    }
}
