//! The search for preambles that do not match the cell.

use nrprach_tools::scan::{Kind, Listed, Setting, Sighted};
use pyo3::{prelude::*, types::PyDict};

use super::{Call, InputFlags};
use crate::{
    arguments::{Int, Object, int},
    error::Result,
    record::{json, list, record},
};

fn names<'a>(kinds: impl IntoIterator<Item = &'a Kind>) -> Vec<&'static str> {
    kinds.into_iter().map(|kind| kind.name()).collect()
}

/// As keywords.
fn advice<'py>(py: Python<'py>, settings: &[Setting]) -> Result<Bound<'py, PyDict>> {
    let keywords = PyDict::new(py);
    for (flag, value) in settings.iter().map(|setting| setting.flag()) {
        keywords.set_item(flag.replace('-', "_"), json(py, &value)?)?;
    }
    Ok(keywords)
}

fn sighting(py: Python<'_>, burst: Sighted) -> Result<Object<'_>> {
    record!(
        py,
        "nrprach.tools",
        Sighting {
            time_s: burst.time_s,
            start_sample: burst.start_sample,
            occasion: burst.occasion,
            format: burst.format.name(),
            first_subcarrier: burst.first_subcarrier,
            freq_offset_hz: burst.freq_offset_hz,
            u: burst.u,
            root_index: burst.root_index,
            shift: burst.shift,
            power_db: burst.power_db,
            correlation: burst.correlation,
            index: burst.verdict.index,
            disagrees: names(&burst.verdict.disagreements),
            unexplained: burst.verdict.is_unexplained,
        }
    )
}

#[pyfunction]
pub fn scan(call: Call<'_>, antenna: Int) -> Result<Object<'_>> {
    let (py, antenna) = (call.py(), int!(antenna));
    let (bursts, summary) = call.run(move |flags: InputFlags, notices, stop| {
        let (settings, mut all) = (flags.cell.settings(notices)?, Vec::new());
        let take = |Listed { bursts, .. }| {
            all.try_reserve(bursts.len())?;
            all.extend(bursts);
            stop.check()
        };
        let (summary, outcome) =
            nrprach_tools::scan::run(&settings, &flags.request(None), antenna, notices, take)?;
        outcome.map(|()| (all, summary))
    })?;
    let diagnosis = &summary.diagnosis;
    let findings = list(py, &diagnosis.findings, |finding| {
        record!(
            py,
            "nrprach.tools",
            Finding {
                kind: finding.kind.name(),
                bursts: finding.bursts,
                message: call.worded(&finding.message)?,
                advice: advice(py, &finding.advice)?,
            }
        )
    })?;
    call.all_worded(&diagnosis.notes)?.iter().try_for_each(|note| call.notes.append(note))?;
    record!(
        py,
        "nrprach.tools",
        Scan {
            bursts: list(py, bursts, |burst| sighting(py, burst))?,
            format: summary.form.map(|form| form.format.name()),
            length: summary.form.map(|form| form.length),
            scs_hz: summary.form.map(|form| form.scs_hz),
            duration_s: summary.duration_s,
            occasions: summary.occasions,
            findings: findings,
            advice: advice(py, &diagnosis.advice)?,
            open: names(&diagnosis.open),
            notes: &call.notes,
        }
    )
}
