//! `nrprach scan`.

use anyhow::Result;
use nrprach_tools::{detect::Request, scan::Scanner, wording::counted};
use serde_json::json;

use crate::{
    flags::{CaptureFlags, CellFlags},
    output::{
        self, Console,
        table::{Column, Listing, row},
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

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = arguments.cell.setup(console)?;
    let capture = arguments.capture.options(arguments.cell.antennas);
    let request = Request { capture, ..Request::default() };
    let mut scanner = Scanner::open(&request, arguments.antenna, &setup, &console.notices)?;
    if setup.schedule.is_some() {
        setup.note_defaults(&console.notices);
    }
    console.flush();
    let (rate_hz, bar) =
        (scanner.capture.rate_hz, output::progress(scanner.capture.stream(0).size()));
    let mut listing = Listing::new(console, "bursts", COLUMNS);
    let outcome = scanner.run(&console.notices, |burst, root_index, verdict, position| {
        bar.set_position(position);
        let row = row![
            burst.start as f64 / f64::from(rate_hz),
            burst.start,
            burst.first_subcarrier,
            burst.offset * f64::from(setup.cell.scs_hz()),
            burst.u,
            root_index,
            burst.shift,
            10.0 * burst.power.log10(),
            burst.correlation,
            verdict.index,
            verdict.disagreements,
        ];
        listing.extend(vec![row], &bar)
    });
    bar.finish_and_clear();

    let doctor = scanner.doctor;
    let seconds = outcome.as_ref().map_or(0.0, |&samples| samples as f64 / f64::from(rate_hz));
    let (findings, limits) = (doctor.findings(), doctor.limits(listing.count));
    let (format, length, scs_hz) = (setup.cell.format(), setup.cell.length(), setup.cell.scs_hz());
    let mut text = format!(
        "{} of format {format}, with {length} subcarriers of {} kHz, in {seconds:.6} s\n",
        counted(listing.count, "burst"),
        f64::from(scs_hz) / 1e3
    );
    if listing.count > 0 && findings.is_empty() && setup.schedule.is_some() {
        text += "Nothing disagrees with the configuration.\n";
    }
    text.extend(findings.iter().map(|finding| format!("{}: {}\n", finding.kind, finding.message)));
    text.extend(limits.iter().map(|limit| format!("note: {limit}\n")));
    let findings = findings
        .iter()
        .map(|f| json!({ "kind": f.kind, "bursts": f.bursts, "message": f.message }));
    let summary = json!({
        "format": format.name(),
        "length": length,
        "scs_hz": scs_hz,
        "duration_s": seconds,
        "findings": findings.collect::<Vec<_>>(),
        "notes": limits,
    });
    listing.finish(outcome.map(drop), &text, summary)
}
