//! The SSBs and the response window of each occasion.

use anyhow::Result;
use nrprach::schedule::{Purpose, Share};
use nrprach_tools::{cell::Setup, plan::Responses};
use serde_json::{Value, json};

use crate::output::table::{Column, Table, row};

const COLUMNS: &[Column] = &[
    Column("frame", "Frame", 0),
    Column("slot", "Slot", 0),
    Column("symbol", "Symbol", 0),
    Column("freq_index", "n_RA", 0),
    Column("ssbs", "SSB (preambles)", 0),
    Column("window_frame", "Window: frame", 0),
    Column("window_slot", "slot", 0),
    Column("window_symbol", "symbol", 0),
    Column("window_end_frame", "Until: frame", 0),
    Column("window_end_slot", "slot", 0),
];

/// The first and the last contention-based preamble of 4-step access.
fn contended(share: &Share) -> (usize, usize) {
    (share.preambles(Purpose::GroupA).start, share.preambles(Purpose::GroupB).end - 1)
}

fn ssbs_text(shares: &[Share]) -> Value {
    let text =
        |share| format!("{} ({1}-{2})", Share::ssb(share), contended(share).0, contended(share).1);
    let texts: Vec<_> = shares.iter().map(text).collect();
    json!(if texts.is_empty() { "none".into() } else { texts.join(", ") })
}

fn ssbs_json(shares: &[Share]) -> Value {
    let object = |share: &Share| {
        let (first, last) = contended(share);
        json!({ "ssb": share.ssb(), "first_preamble": first, "last_preamble": last })
    };
    shares.iter().map(object).collect()
}

fn table(responses: &Responses, ssbs: fn(&[Share]) -> Value) -> Table {
    let rows = responses.occasions.iter().map(|(o, window)| {
        let is_mapped = o.origin(0).is_ok();
        row![
            o.frame(),
            o.slot(),
            o.first_symbol(),
            o.frequency_index(),
            is_mapped.then(|| ssbs(&o.shares().collect::<Vec<_>>())),
            window.map(|w| w.frame),
            window.map(|w| w.slot),
            window.map(|w| w.symbol),
            window.map(|w| w.end_frame),
            window.map(|w| w.end_slot),
        ]
    });
    Table { columns: COLUMNS, rows: rows.collect() }
}

/// Adds them to the text and to the JSON of a plan.
pub fn describe(setup: &Setup, text: &mut String, object: &mut Value) -> Result<()> {
    let responses = Responses::new(setup)?;
    if !responses.occasions.is_empty() {
        let ms = 10 * responses.frames;
        *text += &format!("\nSSBs and response windows of the valid occasions, over {ms} ms\n");
        *text += &table(&responses, ssbs_text).text();
    }
    object["response_frames"] = json!(responses.frames);
    object["responses"] = table(&responses, ssbs_json).json();
    Ok(())
}
