//! Choosing a cell.

use nrprach_tools::choose::{Candidate, Needs};
use pyo3::prelude::*;

use crate::{
    arguments::{Int, Object, SETS, int, optional},
    cell::Cell,
    error::Result,
    record::{list, record},
};

fn candidate<'py>(py: Python<'py>, candidate: &Candidate) -> Result<Object<'py>> {
    let cells = list(py, &candidate.cells, |share| {
        record!(
            py,
            "nrprach.tools",
            Allotment {
                root_index: share.root_index,
                roots: &share.roots,
                cell: Cell(candidate.cell(share.root_index)?),
            }
        )
    })?;
    record!(
        py,
        "nrprach.tools",
        Candidate {
            format: candidate.format_name(),
            length: candidate.length,
            scs_hz: candidate.scs_hz,
            restricted_set: SETS.name(candidate.restricted_set),
            zcz: candidate.zcz,
            n_cs: candidate.n_cs,
            range_km: candidate.range_km,
            max_speed_kmh: candidate.max_speed_kmh,
            max_cells: candidate.max_cells,
            serves: candidate.serves(),
            reason: candidate.reason(),
            obstacles: Vec::from_iter(candidate.obstacles.iter().map(|obstacle| obstacle.name())),
            config_indexes: &candidate.config_indexes,
            cells: cells,
        }
    )
}

#[pyfunction]
pub fn choose<'py>(
    py: Python<'py>,
    band: Int,
    range_km: f64,
    speed_kmh: f64,
    cells: Int,
    root_index: Int,
    delay_spread_us: Option<f64>,
    format: Option<&Object<'py>>,
    prach_scs: Option<f64>,
    length: Option<&Object<'py>>,
) -> Result<Object<'py>> {
    let needs = Needs {
        cells: int!(cells),
        root_index: int!(root_index),
        delay_spread_us,
        format: optional(format, "format")?,
        scs_hz: prach_scs.map(|khz| (khz * 1e3).round() as u32),
        length: optional(length, "length")?,
        ..Needs::new(int!(band), range_km, speed_kmh)
    };
    let choice = py.detach(|| nrprach_tools::choose::choose(&needs))?;
    record!(
        py,
        "nrprach.tools",
        Choice {
            uplink_hz: choice.uplink_hz,
            round_trip_us: choice.round_trip_us,
            delay_spread_us: choice.delay_spread_us,
            freq_offset_hz: choice.freq_offset_hz,
            candidates: list(py, &choice.candidates, |each| candidate(py, each))?,
        }
    )
}
