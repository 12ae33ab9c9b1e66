//! Detection over a whole capture.

use nrprach::Detection;
use nrprach_tools::{
    cell::Setup,
    detect::{Search, Searched, distance_m, timing_advance},
    flags::DetectorFlags,
    fronthaul,
};
use pyo3::prelude::*;

use super::{Call, InputFlags};
use crate::{
    arguments::Object,
    arrays::array,
    cell::Cell,
    error::{Error, Result},
    record::{list, record},
    report::{self, TRUNCATIONS},
};

#[derive(clap::Args)]
struct Flags {
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    detector: DetectorFlags,
    #[arg(long, requires = "format", conflicts_with = "DumpFlags")]
    #[arg(value_parser = nrprach_tools::text::number_in(-1e6..=1e6))]
    first_subcarrier: Option<f64>,
}

fn hits<'py>(py: Python<'py>, occasion: &Searched, setup: &Setup) -> Result<Vec<Object<'py>>> {
    let Searched { number, label, ra_rnti, findings } = occasion;
    let (place, values, length) = (label.place(), &findings.subcarriers, label.cell.length());
    let ports = findings.levels.len();
    let subcarriers = (!values.is_empty())
        .then(|| {
            array(py, &[ports, values.len() / (ports * length), length], values.iter().copied())
        })
        .transpose()?;
    list(py, &findings.detections, |found: &Detection| {
        record!(
            py,
            "nrprach.tools",
            Hit {
                occasion: number,
                time_s: label.time_s,
                frame: place.map(|place| place.frame),
                slot: place.map(|place| place.slot),
                symbol: place.map(|place| place.symbol),
                freq_index: place.map(|place| place.freq_index),
                ra_rnti: ra_rnti,
                timing_advance: timing_advance(found, setup)?,
                distance_m: distance_m(found),
                truncation: findings.conditions.truncation.map(|reason| TRUNCATIONS.name(reason)),
                blanked: report::blanked(py, findings.conditions.blanked)?,
                foreign_roots: &findings.conditions.foreign_roots,
                cell: Cell(label.cell),
                subcarriers: subcarriers.as_ref(),
            },
            report::detection_fields(py, found)?
        )
    })
}

fn fronthaul<'py>(call: &Call<'py>, summary: fronthaul::Summary) -> Result<Object<'py>> {
    let py = call.py();
    let streams = list(py, summary.streams, |(eaxc, compression, is_dynamic)| {
        record!(
            py,
            "nrprach.tools",
            Stream {
                eaxc: eaxc,
                compression: compression.method(),
                width: compression.width(),
                dynamic: is_dynamic,
            }
        )
    })?;
    let problems = list(py, summary.problems, |problem| {
        record!(
            py,
            "nrprach.tools",
            Problem {
                kind: problem.kind.name(),
                count: problem.count,
                message: call.worded(&problem.sentence)?,
                places: Vec::from_iter(
                    problem.places.iter().map(|at| (at.frame, at.slot, at.eaxc))
                ),
            }
        )
    })?;
    record!(
        py,
        "nrprach.tools",
        Fronthaul {
            packets: summary.packets,
            requests: summary.requests,
            unanswered: summary.unanswered,
            streams: streams,
            problems: problems,
        }
    )
}

#[pyfunction]
pub fn detect(call: Call<'_>, keep_subcarriers: bool) -> Result<Object<'_>> {
    let py = call.py();
    let (setup, found, summary, remarks, (occasions, level, best)) =
        call.run(move |flags: Flags, notices, stop| {
            let (setup, mut found) = (flags.input.cell.setup(notices)?, Vec::new());
            let request = flags.input.request(flags.first_subcarrier);
            let mut search = Search::open(&request, &setup, flags.detector.tuning(), notices)?;
            if keep_subcarriers {
                search.keep_samples();
            }
            setup.note_defaults(notices);
            search.run(|occasion, _| -> std::result::Result<(), Error> {
                if !occasion.findings.detections.is_empty() {
                    found.try_reserve(1)?;
                    found.push(occasion);
                }
                stop.check()
            })?;
            let tally = search.tally();
            let totals = (tally.occasions, tally.level, tally.best);
            Ok((setup.clone(), found, search.fronthaul(), tally.remarks(), totals))
        })?;
    let detections = found.iter().map(|occasion| hits(py, occasion, &setup));
    record!(
        py,
        "nrprach.tools",
        Search {
            detections: detections.collect::<Result<Vec<_>>>()?.concat(),
            occasions: occasions,
            level_dbfs: level.power_db(),
            clipped_share: level.clipped_share(),
            best_occasion: best.map(|(number, _)| number),
            best: best.map(|(_, peak)| report::detection(py, &peak)).transpose()?,
            fronthaul: summary.map(|summary| fronthaul(&call, summary)).transpose()?,
            remarks: call.all_worded(&remarks)?,
            notes: &call.notes,
        }
    )
}
