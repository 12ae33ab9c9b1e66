//! What a packet capture held, beside its preambles. Its problems are also notes and warnings.

use nrprach_tools::{fronthaul::Summary, wording::counted};
use serde_json::{Value, json};

pub fn text(summary: &Summary) -> String {
    let Summary { packets, requests, unanswered, .. } = *summary;
    let [packets, requests] = [counted(packets, "packet"), counted(requests, "PRACH request")];
    format!("{packets} with {requests}, {unanswered} unanswered\n")
}

pub fn json(summary: &Summary) -> Value {
    let streams = summary.streams.iter().map(|(eaxc, compression, is_dynamic)| {
        json!({
            "eaxc": eaxc,
            "compression": compression.method(),
            "width": compression.width(),
            "dynamic": is_dynamic,
        })
    });
    let problems = summary.problems.iter().map(|problem| {
        let places = problem.places.iter();
        let places = places.map(|p| json!({ "frame": p.frame, "slot": p.slot, "eaxc": p.eaxc }));
        json!({
            "kind": problem.kind.name(),
            "count": problem.count,
            "message": problem.sentence,
            "places": Value::from_iter(places),
        })
    });
    json!({
        "packets": summary.packets,
        "requests": summary.requests,
        "unanswered": summary.unanswered,
        "streams": Value::from_iter(streams),
        "problems": Value::from_iter(problems),
    })
}
