//! RNTIs, timing advance, power, the response PDU and FAPI's codes.

use nrprach::{
    Format,
    access::{self, Grant, OccasionId, PowerControl, Response, SubPdu, fapi},
};
use pyo3::{prelude::*, pybacked::PyBackedBytes, types::PyBytes};

use crate::{
    arguments::{Argument, Int, Object, dataclass, field, int, optional, wrong_type},
    cell::Cell,
    error::{Result, ensure},
    record::{class, list, record},
};

/// The most that one subPDU takes.
const SUB_PDU_BYTES: usize = 8;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_TIMING_ADVANCE", access::MAX_TIMING_ADVANCE)?;
    crate::add_functions!(module: ra_rnti, msgb_rnti, timing_advance, timing_advance_s, backoff_ms,
        target_dbm, transmit_dbm, pack_grant, unpack_grant, write_response_pdu, parse_response_pdu,
        fapi_format, fapi_format_at_symbol, fapi_format_number, fapi_snr_code, fapi_power_code);
    Ok(())
}

/// The RA-RNTI of an occasion (TS 38.321 clause 5.1.3).
///
/// It takes the first symbol, the first slot at the PRACH's spacing, the frequency index, and 1 for
/// a supplementary uplink. A scheduled occasion knows its own.
#[pyfunction]
#[pyo3(signature = (s_id, t_id, f_id=Int::ZERO, ul_carrier_id=Int::ZERO), text_signature = "(s_id, t_id, f_id=0, ul_carrier_id=0)")]
fn ra_rnti(s_id: Int, t_id: Int, f_id: Int, ul_carrier_id: Int) -> Result<u16> {
    Ok(OccasionId::new(int!(s_id), int!(t_id), int!(f_id), int!(ul_carrier_id))?.ra_rnti())
}

/// Like `ra_rnti`, for 2-step access.
#[pyfunction]
#[pyo3(signature = (s_id, t_id, f_id=Int::ZERO, ul_carrier_id=Int::ZERO), text_signature = "(s_id, t_id, f_id=0, ul_carrier_id=0)")]
fn msgb_rnti(s_id: Int, t_id: Int, f_id: Int, ul_carrier_id: Int) -> Result<u16> {
    Ok(OccasionId::new(int!(s_id), int!(t_id), int!(f_id), int!(ul_carrier_id))?.msgb_rnti())
}

/// The command T_A for a detection's delay. `mu` is the numerology of the uplink carrier.
#[pyfunction]
fn timing_advance(delay_s: f64, mu: Int) -> Result<u16> {
    Ok(access::timing_advance(delay_s, int!(mu))?)
}

/// The round trip that a command T_A stands for.
#[pyfunction]
fn timing_advance_s(steps: Int, mu: Int) -> Result<f64> {
    Ok(access::timing_advance_s(int!(steps), int!(mu))?)
}

/// The longest wait that a backoff indicator asks for.
#[pyfunction]
fn backoff_ms(indicator: Int) -> Result<u32> {
    Ok(access::backoff_ms(int!(indicator))?)
}

dataclass!("nrprach.access", PowerControl as PowerControl, |object| {
    let Cell(cell) = object.getattr("cell")?.extract().map_err(PyErr::from)?;
    let (target_dbm, step_db) = (field(object, "received_target_dbm")?, field(object, "step_db")?);
    Self::new(&cell, target_dbm, step_db, field(object, "max_dbm")?)?
});

#[pyfunction]
fn target_dbm(control: &Object<'_>, ramping_counter: Int) -> Result<f64> {
    Ok(PowerControl::read(control, "control")?.target_dbm(int!(ramping_counter))?)
}

#[pyfunction]
fn transmit_dbm(control: &Object<'_>, ramping_counter: Int, pathloss_db: f64) -> Result<f64> {
    Ok(PowerControl::read(control, "control")?.transmit_dbm(int!(ramping_counter), pathloss_db)?)
}

/// Converts both ways between a struct and the dataclass with the same fields.
macro_rules! mirror {
    ($class:ident, $function:ident: $($name:ident),+) => {
        dataclass!("nrprach.access", $class as $class, |object| {
            Self { $($name: field(object, stringify!($name))?),+ }
        });

        fn $function(py: Python<'_>, value: $class) -> Result<Object<'_>> {
            record!(py, "nrprach.access", $class { $($name: value.$name),+ })
        }
    };
}
mirror!(Grant, grant: frequency_hopping, frequency_allocation, time_allocation, mcs, tpc,
    csi_request, channel_access);
mirror!(Response, response: preamble, second_timing_group, timing_advance, grant, temporary_c_rnti);

#[pyfunction]
fn pack_grant(grant: &Object<'_>) -> Result<u32> {
    Ok(Grant::read(grant, "grant")?.pack()?)
}

#[pyfunction]
fn unpack_grant(py: Python<'_>, bits: Int, shared_spectrum: bool) -> Result<Object<'_>> {
    grant(py, Grant::unpack(int!(bits), shared_spectrum)?)
}

impl Argument for SubPdu {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        let py = object.py();
        if object.is_instance(class!(py, "nrprach.access", Backoff)?)? {
            field(object, "indicator").map(Self::Backoff)
        } else if object.is_instance(class!(py, "nrprach.access", Acknowledgement)?)? {
            field(object, "preamble").map(Self::Acknowledgement)
        } else if object.is_instance(class!(py, "nrprach.access", Response)?)? {
            Response::read(object, name).map(Self::Response)
        } else {
            Err(wrong_type(object, name, "Backoff, Acknowledgement or Response").into())
        }
    }
}

/// A random-access response PDU of `Backoff`, `Acknowledgement` and `Response` parts.
///
/// With a `size`, it is padded with zeros to so many bytes.
#[pyfunction]
#[pyo3(signature = (sub_pdus, *, size=None))]
fn write_response_pdu<'py>(
    sub_pdus: &Object<'py>,
    size: Option<&Object<'py>>,
) -> Result<Object<'py>> {
    let (parts, size) = (Vec::read(sub_pdus, "sub_pdus")?, optional::<u16>(size, "size")?);
    let mut pdu = vec![0; size.map_or(parts.len() * SUB_PDU_BYTES, usize::from)];
    let used = access::write_response_pdu(&parts, &mut pdu)?;
    Ok(PyBytes::new(sub_pdus.py(), if size.is_some() { &pdu } else { &pdu[..used] }).into_any())
}

/// The parts of a response PDU. `si_preambles` lists those that ask for system information.
#[pyfunction]
#[pyo3(signature = (pdu, *, si_preambles=None))]
fn parse_response_pdu<'py>(
    py: Python<'py>,
    pdu: PyBackedBytes,
    si_preambles: Option<&Object<'py>>,
) -> Result<Vec<Object<'py>>> {
    let mask = bit_set(
        &optional::<Vec<u32>>(si_preambles, "si_preambles")?.unwrap_or_default(),
        "si_preambles",
    )?;
    list(py, access::parse_response_pdu(&pdu, mask)?, |part| match part {
        SubPdu::Backoff(index) => record!(py, "nrprach.access", Backoff { indicator: index }),
        SubPdu::Acknowledgement(index) => {
            record!(py, "nrprach.access", Acknowledgement { preamble: index })
        }
        SubPdu::Response(answer) => response(py, answer),
    })
}

/// Bit i for each number i.
pub fn bit_set(numbers: &[u32], name: &str) -> Result<u64> {
    numbers.iter().try_fold(0, |bits, &number| {
        ensure!(number < 64, "{name} has {number}, but allows 0 to 63");
        Ok(bits | 1 << number)
    })
}

/// The format of occasion `time_index` of `time_count` in a slot, given FAPI's `prach_format`.
#[pyfunction]
fn fapi_format(prach_format: Int, time_index: Int, time_count: Int) -> Result<&'static str> {
    Ok(fapi::format(int!(prach_format), int!(time_index), int!(time_count))?.name())
}

/// Like `fapi_format`, for a sender that knows only its occasion's first symbol.
#[pyfunction]
fn fapi_format_at_symbol(prach_format: Int, first_symbol: Int) -> Result<&'static str> {
    Ok(nrprach::schedule::fapi_format_at_symbol(int!(prach_format), int!(first_symbol))?.name())
}

/// FAPI's `prach_format` for a format, and that of a slot's last occasion if it differs.
#[pyfunction]
#[pyo3(signature = (format, last_format=None))]
fn fapi_format_number(format: &Object<'_>, last_format: Option<&Object<'_>>) -> Result<u32> {
    let format = Format::read(format, "format")?;
    Ok(fapi::format_number(format, optional(last_format, "last_format")?.unwrap_or(format))?)
}

/// FAPI's 8-bit code for an SNR. NaN means "not measured".
#[pyfunction]
fn fapi_snr_code(db: f64) -> u8 {
    fapi::snr_code(db)
}

/// FAPI's 32-bit code for a power. NaN means "not measured".
#[pyfunction]
fn fapi_power_code(db: f64) -> u32 {
    fapi::power_code(db)
}
