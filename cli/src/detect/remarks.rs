//! What a report says beyond the table's columns: always in JSON, and in text when it matters.

use nrprach::{Blanked, Detection};
use nrprach_tools::{
    detect::{
        Conditions, Tally,
        tally::{Seen, over_threshold_db, reason},
    },
    wording::fixed,
};
use serde_json::{Map, Value, json};

use crate::output::table::{Entry, Row};

fn blanked_json(blanked: Blanked) -> Value {
    json!({
        "subcarriers": blanked.subcarriers,
        "duration_us": blanked.duration_s * 1e6,
        "repetitions": blanked.repetitions,
    })
}

/// Adds the rest of a detection, and its occasion's conditions, to its row.
pub fn annotate(row: Row, found: &Detection, conditions: &Conditions) -> Entry {
    let alternative = found.alternative.map(|other| (other.index, other.delay_s * 1e6));
    let reason = conditions.truncation.map(reason);
    let details = [
        ("first_path_us", json!(found.first_path_s * 1e6)),
        ("delay_spread_us", json!(found.delay_spread_s * 1e6)),
        ("collision", json!(found.collision)),
        ("alternative", json!(alternative.map(|(i, us)| json!({ "index": i, "delay_us": us })))),
        ("truncation", json!(reason)),
        ("blanked", blanked_json(conditions.blanked)),
        ("foreign_roots", json!(conditions.foreign_roots)),
    ];
    let remarks = [
        found
            .collision
            .then(|| format!("collision, first path at {} us", fixed(found.first_path_s * 1e6, 2))),
        alternative.map(|(index, us)| format!("or preamble {index} at {} us", fixed(us, 2))),
    ];
    Entry {
        row,
        details: Map::from_iter(details.map(|(key, value)| (key.into(), value))),
        remarks: remarks.into_iter().flatten().collect(),
    }
}

/// Adds the counts to an object.
fn with_counts(seen: Seen, mut object: Value) -> Value {
    (object["occasions"], object["first_occasion"]) = (seen.occasions.into(), seen.first.into());
    object
}

/// The keys that sum up all occasions.
pub fn summary(tally: &Tally) -> Value {
    let truncations = tally
        .truncations
        .iter()
        .map(|(reason, &seen)| with_counts(seen, json!({ "reason": reason })));
    let blanked = (tally.blanked.occasions > 0)
        .then(|| with_counts(tally.blanked, blanked_json(tally.most_blanked)));
    let roots = tally.foreign_roots.iter().map(|(u, &seen)| with_counts(seen, json!({ "u": u })));
    let best = tally.best.map(|(occasion, peak)| {
        json!({
            "occasion": occasion,
            "index": peak.index,
            "delay_us": peak.delay_s * 1e6,
            "over_threshold_db": over_threshold_db(&peak),
        })
    });
    json!({
        "truncations": Value::from_iter(truncations),
        "blanked": blanked,
        "foreign_roots": Value::from_iter(roots),
        "occasions": tally.occasions,
        "level_dbfs": tally.level.power_db(),
        "clipped_share": tally.level.clipped_share(),
        "zero_occasions": tally.silent.occasions,
        "loudest": tally.loudest.map(|(occasion, db)| json!({ "occasion": occasion, "power_db": db })),
        "best_peak": best,
        "remarks": tally.remarks(),
    })
}
