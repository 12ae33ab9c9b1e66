//! Operating bands.

use nrprach::schedule::{self, Spectrum};
use pyo3::prelude::*;

use crate::{
    arguments::{Int, SPECTRA, int},
    error::Result,
};

/// The frequency of an NR-ARFCN.
#[pyfunction]
pub fn arfcn_hz(arfcn: Int) -> Result<u64> {
    Ok(schedule::arfcn_hz(int!(arfcn))?)
}

/// An NR operating band, by its number: 78 for n78.
#[pyclass(frozen, eq, hash, module = "nrprach.schedule")]
#[derive(PartialEq, Eq, Hash)]
pub struct Band(schedule::Band);

#[pymethods]
impl Band {
    #[new]
    fn new(number: Int) -> Result<Self> {
        Ok(Self(schedule::Band::new(int!(number))?))
    }

    /// The lowest-numbered band with a downlink NR-ARFCN. Bands overlap, so a cell may be in another.
    #[staticmethod]
    fn of_downlink_arfcn(arfcn: Int) -> Result<Self> {
        Ok(Self(schedule::Band::of_downlink_arfcn(int!(arfcn))?))
    }

    /// The band's number.
    #[getter]
    fn number(&self) -> u32 {
        self.0.number()
    }

    /// The kind of its uplink, as `Schedule` takes it.
    #[getter]
    fn spectrum(&self) -> Result<&'static str> {
        Ok(SPECTRA.name(Spectrum::of_band(self.0)?))
    }

    /// The spacings that its SSBs may have.
    #[getter]
    fn ssb_spacings_hz(&self) -> Vec<u32> {
        self.0.ssb_spacings_hz().to_vec()
    }

    /// The lowest and the highest frequency of its uplink, if it has one.
    #[getter]
    fn uplink_edges_hz(&self) -> Option<(u64, u64)> {
        self.0.uplink_edges_hz().map(Into::into)
    }

    /// L_max, the most SSBs in a burst at a spacing.
    fn ssb_l_max(&self, ssb_scs_hz: Int) -> Result<u32> {
        Ok(self.0.ssb_l_max(int!(ssb_scs_hz)))
    }

    /// The uplink frequency that goes with a downlink frequency, if the band has both.
    fn uplink_hz(&self, downlink_hz: Int) -> Result<Option<u64>> {
        Ok(self.0.uplink_hz(int!(downlink_hz)))
    }

    fn __getnewargs__(&self) -> (u32,) {
        (self.number(),)
    }

    fn __repr__(&self) -> String {
        format!("Band({})", self.number())
    }
}
