//! `nrprach scan`.

use anyhow::Result;
use nrprach_tools::{
    detect::Request,
    scan::{self, Listed, Setting, Sighted, Summary},
    wording::counted,
};
use serde_json::{Map, Value, json};

use crate::{
    flags::{CaptureFlags, CellFlags, DumpFlags},
    output::{
        self, Console,
        table::{Column, Entry, Listing, row},
    },
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Which antenna to search, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    antenna: usize,
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    dump: DumpFlags,
    #[command(flatten)]
    cell: CellFlags,
}

const COLUMNS: &[Column] = &[
    Column("time_s", "Time, s", 6),
    Column("start_sample", "First sample", 0),
    Column("first_subcarrier", "Subcarrier", 0),
    Column("freq_offset_hz", "Offset, Hz", 0),
    Column("u", "u", 0),
    Column("root_index", "Root index", 0),
    Column("shift", "Shift", 1),
    Column("power_db", "Power, dB", 1),
    Column("correlation", "Correlation", 2),
    Column("index", "Index", 0),
    Column("disagrees", "Disagrees", 12),
];

fn entry(burst: Sighted) -> Entry {
    let verdict = &burst.verdict;
    let details = [
        ("occasion", json!(burst.occasion)),
        ("format", json!(burst.format.name())),
        ("unexplained", json!(verdict.is_unexplained)),
    ];
    let remarks = [
        burst.occasion.map(|number| format!("in occasion {number}")),
        verdict.is_unexplained.then(|| "unexplained".into()),
    ];
    Entry {
        row: row![
            burst.time_s,
            burst.start_sample,
            burst.first_subcarrier,
            burst.freq_offset_hz,
            burst.u,
            burst.root_index,
            burst.shift,
            burst.power_db,
            burst.correlation,
            verdict.index,
            Vec::from_iter(verdict.disagreements.iter().map(|kind| kind.name())),
        ],
        details: Map::from_iter(details.map(|(key, value)| (key.into(), value))),
        remarks: remarks.into_iter().flatten().collect(),
    }
}

fn text(summary: &Summary, bursts: u64) -> String {
    let (diagnosis, mut text) = (&summary.diagnosis, counted(bursts, "burst"));
    // A burst of another format is listed too, and a finding then says so.
    let has_others = diagnosis.findings.iter().any(|finding| finding.kind == scan::Kind::Format);
    match summary.form {
        Some(form) => {
            text +=
                &if has_others { String::new() } else { format!(" of format {},", form.format) };
            text += &format!(
                " with {} subcarriers of {} kHz,",
                form.length,
                f64::from(form.scs_hz) / 1e3
            );
        }
        None => text += " of any format",
    }
    text.extend(summary.duration_s.map(|seconds| format!(" in {seconds:.6} s\n")));
    text.extend(summary.occasions.map(|count| format!(" in {}\n", counted(count, "occasion"))));
    if diagnosis.agreed > 0 && diagnosis.findings.is_empty() {
        text += "Nothing disagrees with the configuration.\n";
    }
    text.extend(diagnosis.findings.iter().map(|f| format!("{}: {}\n", f.kind.name(), f.message)));
    text.extend(diagnosis.notes.iter().map(|note| format!("note: {note}\n")));
    text
}

fn object(summary: &Summary) -> Value {
    let Summary { form, diagnosis, .. } = summary;
    let flags = |advice: &[Setting]| Value::from_iter(advice.iter().map(|setting| setting.flag()));
    let findings = diagnosis.findings.iter().map(|finding| {
        json!({
            "kind": finding.kind.name(),
            "bursts": finding.bursts,
            "message": finding.message,
            "advice": flags(&finding.advice),
        })
    });
    json!({
        "format": form.map(|form| form.format.name()),
        "length": form.map(|form| form.length),
        "scs_hz": form.map(|form| form.scs_hz),
        "duration_s": summary.duration_s,
        "occasions": summary.occasions,
        "findings": Value::from_iter(findings),
        "advice": flags(&diagnosis.advice),
        "open": Value::from_iter(diagnosis.open.iter().map(|kind| kind.name())),
        "notes": diagnosis.notes,
    })
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let settings = arguments.cell.settings(&console.notices)?;
    let request = Request {
        capture: arguments.capture.options(arguments.cell.antennas),
        dump: arguments.dump.options(),
        fronthaul: arguments.dump.fronthaul(),
        first_subcarrier: None,
    };
    let (mut listing, mut bar) = (Listing::new(console, "bursts", COLUMNS), None);
    let take = |Listed { bursts, position, size }| {
        let bar = bar.get_or_insert_with(|| output::progress(size));
        bar.set_position(position);
        listing.extend(bursts.into_iter().map(entry).collect(), bar)
    };
    let (summary, outcome) =
        scan::run(&settings, &request, arguments.antenna, &console.notices, take)?;
    drop(bar);
    let text = text(&summary, listing.count);
    listing.finish(outcome, &text, object(&summary))
}
