//! A cell from files and keywords.

use std::path::PathBuf;

use nrprach_tools::{
    flags::CellFlags,
    plan::{self, Pattern, Responses},
};
use pyo3::{IntoPyObjectExt, prelude::*};

use super::Call;
use crate::{
    arguments::{Argument, Object},
    cell::Cell,
    error::Result,
    record::{json, list, record},
    schedule::{Schedule, records},
};

#[pyfunction]
pub fn setup<'py>(
    call: Call<'py>,
    neighbours: Vec<PathBuf>,
    neighbour_root_indices: &Object<'py>,
) -> Result<Object<'py>> {
    let (py, indices) = (call.py(), Vec::read(neighbour_root_indices, "neighbour_root_indices")?);
    let (setup, responses) = call.run(move |flags: CellFlags, notices, _| {
        let setup = flags.setup(notices)?;
        plan::warn_of_neighbours(&neighbours, &indices, &setup, notices)?;
        let Some(schedule) = &setup.schedule else { return Ok((setup, Vec::new())) };
        Pattern::new(schedule, setup.has_valid_occasions)?.warn(notices);
        let responses = Responses::new(&setup)?.occasions;
        Ok((setup, responses))
    })?;
    let values = list(py, setup.values(), |(name, given)| {
        record!(
            py,
            "nrprach.tools",
            Value {
                name: name.replace('-', "_"),
                value: json(py, &given.value)?,
                is_default: given.is_default,
                source: call.worded(&given.source)?,
            }
        )
    })?;
    let responses = list(py, responses, |(occasion, window)| {
        let window = window.map(|window| records::window(py, window)).transpose()?;
        Ok((records::occasion(py, occasion)?, window).into_bound_py_any(py)?)
    })?;
    record!(
        py,
        "nrprach.tools",
        Setup {
            cell: Cell(setup.cell),
            schedule: setup.schedule.map(Schedule),
            has_valid_occasions: setup.has_valid_occasions,
            carrier_scs_hz: setup.carrier_scs_hz,
            freq_start: setup.freq_start,
            uplink_hz: setup.uplink_hz,
            uplink_shift_hz: setup.uplink_shift_hz,
            ta_offset_tc: setup.ta_offset_tc,
            antennas: setup.antennas,
            sample_rate_hz: setup.sample_rate_hz,
            values: values,
            responses: responses,
            notes: &call.notes,
        }
    )
}
