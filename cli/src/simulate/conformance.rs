//! The test points of TS 38.104, as a table.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use nrprach::{
    DetectorOptions,
    sim::conformance::{TestPoint, points},
};
use rayon::prelude::*;
use serde_json::json;

use super::{
    Arguments,
    trial::{Expected, Rate, Trial},
};
use crate::output::{
    self, Console,
    file::Target,
    table::{Column, Row, Table, row},
};

/// The first line of the table, by which a later run knows that it may rewrite the file.
const HEADING: &str = "# PRACH test points of TS 38.104\n";

/// Margins are searched this far either way, in steps of an eighth of a dB.
const REACH_DB: f64 = 16.0;
const STEP_DB: f64 = 0.125;

const FALSE_ALARM_LIMIT: f64 = 1e-3;

const COLUMNS: &[Column] = &[
    Column("table", "Table", 0),
    Column("format", "Format", 0),
    Column("length", "L", 0),
    Column("scs_khz", "kHz", 2),
    Column("restricted_set", "Set", 0),
    Column("antennas", "Antennas", 0),
    Column("channel", "Channel", 0),
    Column("freq_offset_hz", "Offset, Hz", 0),
    Column("snr_db", "SNR, dB", 1),
    Column("detected_percent", "Detected, %", 2),
    Column("detected_1_db_below_percent", "1 dB below, %", 2),
    Column("margin_db", "Margin, dB", 1),
    Column("false_alarms", "False alarms", 0),
    Column("passed", "Passed", 0),
];

struct Outcome {
    /// At the required SNR, and 1 dB below it.
    misses: [u32; 2],
    margin_db: f64,
    false_alarms: u64,
}

/// The defaults, widened to the point's ports and frequency offset.
fn options(point: &TestPoint) -> DetectorOptions {
    let default_hz = DetectorOptions::default_max_freq_offset_hz(&point.cell);
    let mut options = DetectorOptions::default();
    options.max_ports = point.ports;
    options.max_freq_offset_hz = Some(point.freq_offset_hz).filter(|&hz| hz > default_hz);
    options
}

/// The least gain, above one that fails, at which the trial is detected.
fn least_gain_db(trial: &mut Trial, expected: &Expected, mut fails_db: f64) -> Result<f64> {
    let mut works_db = REACH_DB;
    while works_db - fails_db > STEP_DB {
        let middle_db = ((fails_db + works_db) / 2.0 / STEP_DB).round() * STEP_DB;
        if trial.detects(expected, middle_db)? {
            works_db = middle_db;
        } else {
            fails_db = middle_db;
        }
    }
    Ok(works_db)
}

/// The margin is set by the hardest trial that has to be detected. So only a trial that fails
/// at the margin so far needs a search of its own, and few do.
fn measure(point: &TestPoint, mut trial: Trial, trials: u32, bar: &ProgressBar) -> Result<Outcome> {
    let (mut misses, mut false_alarms) = ([0; 2], 0);
    // The gains that the hardest trials need, in rising order. All but the first may be missed.
    let mut hardest_db = vec![-REACH_DB; trials as usize / 100 + 1];
    for number in 0..trials as usize {
        trial.draw(point.scene(number, point.snr_db))?;
        let expected = Expected {
            index: point.preamble_index,
            delay_s: point.reference_delay_s(number),
            tolerance_s: point.timing_tolerance_s,
        };
        for (misses, gain_db) in misses.iter_mut().zip([0.0, -1.0]) {
            *misses += u32::from(!trial.detects(&expected, gain_db)?);
        }
        false_alarms += u64::from(trial.false_alarm()?);
        if !trial.detects(&expected, hardest_db[0])? {
            hardest_db[0] = least_gain_db(&mut trial, &expected, hardest_db[0])?;
            hardest_db.sort_by(f64::total_cmp);
        }
        bar.inc(1);
    }
    Ok(Outcome { misses, margin_db: -hardest_db[0], false_alarms })
}

fn passes(misses: u32, trials: u32) -> bool {
    misses <= trials / 100
}

fn describe(point: &TestPoint, outcome: &Outcome, trials: u32) -> Row {
    let percent =
        outcome.misses.map(|misses| 100.0 * f64::from(trials - misses) / f64::from(trials));
    row![
        point.table,
        point.cell.format().name(),
        point.cell.length(),
        f64::from(point.cell.scs_hz()) / 1e3,
        point.cell.restricted_set().to_string(),
        point.ports,
        point.channel.to_string(),
        point.freq_offset_hz,
        point.snr_db,
        percent[0],
        percent[1],
        outcome.margin_db,
        outcome.false_alarms,
        passes(outcome.misses[0], trials),
    ]
}

fn holds_a_table(path: &Path) -> bool {
    let mut start = [0; HEADING.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == HEADING.as_bytes()
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let &Arguments { trials, seed, .. } = arguments;
    let path = arguments.output.as_ref();
    let target = Target::optional(path, arguments.force || path.is_some_and(|p| holds_a_table(p)))?;

    let points = points();
    let occasions = points.len() as u64 * u64::from(trials);
    let bar = output::progress(Some(occasions));
    let outcomes = points.par_iter().with_max_len(1).enumerate().map(|(stream, point)| {
        measure(point, Trial::new(&point.cell, &options(point), seed, stream)?, trials, &bar)
    });
    let outcomes = outcomes.collect::<Result<Vec<_>>>()?;
    bar.finish_and_clear();

    let [passed, passed_below] =
        [0, 1].map(|i| outcomes.iter().filter(|o| passes(o.misses[i], trials)).count());
    let mut margins_db: Vec<_> = outcomes.iter().map(|outcome| outcome.margin_db).collect();
    margins_db.sort_by(f64::total_cmp);
    let alarms = Rate::new(outcomes.iter().map(|outcome| outcome.false_alarms).sum(), occasions);
    let [alarm, low, high] = [alarms.value, alarms.low, alarms.high].map(|rate| 100.0 * rate);
    let (count, least, median) = (points.len(), margins_db[0], margins_db[points.len() / 2]);
    let summary = format!(
        "{passed} of {count} points reach 99% at the required SNR, and {passed_below} still do 1 dB \
         below it. The least margin is {least:.1} dB, and the median {median:.1} dB. Noise alone gave \
         a detection in {alarm:.3}% of {occasions} occasions (95% interval: {low:.3} to {high:.3}%).\n"
    );
    let rows = points.iter().zip(&outcomes).map(|(p, outcome)| describe(p, outcome, trials));
    let table = Table { columns: COLUMNS, rows: rows.collect() };

    if let Some(target) = &target {
        target.write(&format!(
            "{HEADING}\n{summary}\nWritten by `nrprach simulate --conformance --trials {trials} --seed \
             {seed}`. A trial counts if the right preamble is reported within the timing tolerance. \
             The margin is how far the SNR can fall before more than 1% of the same trials are missed. \
             False alarms are counted on each trial's noise alone. The detector has its default \
             options, but for the antennas and a frequency offset beyond the default.\n\n{}",
            table.markdown()
        ))?;
    }
    let printed = match console.json {
        _ if target.as_ref().is_some_and(Target::is_stdout) => Ok(()),
        true => console.print_json(json!({
            "trials": trials,
            "seed": seed,
            "passed": passed,
            "passed_1_db_below": passed_below,
            "false_alarm_rate": alarms.value,
            "points": table.json(),
        })),
        false if target.is_some() => output::print(&summary),
        false => output::print(&format!("{}\n{summary}", table.text())),
    };
    // A closed pipe must not hide a failure.
    ensure!(passed == count, "{} of {count} test points are below 99% detection", count - passed);
    ensure!(alarms.low <= FALSE_ALARM_LIMIT, "false alarms are {alarm:.3}%, but the limit is 0.1%");
    printed
}
