//! `Cell`, and the formats.

use nrprach::{Format, Preamble, schedule::Coverage};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    arguments::{Argument, Int, Object, SETS, int, optional, with},
    error::Result,
    record::{list, record},
    transform::{Domain, sequence},
};

/// The parameters that fix a cell's 64 preambles.
///
/// `format` is "0" to "3", "A1" to "A3", "B1" to "B4", "C0" or "C2". Short formats need `scs_hz`.
/// `root_index` is prach-RootSequenceIndex, and `zcz` is zeroCorrelationZoneConfig, unless `n_cs`
/// gives N_CS itself. `restricted_set` is "unrestricted", "type-a" or "type-b". `length` is L_RA,
/// by default 839 or 139.
#[pyclass(frozen, eq, hash, from_py_object, module = "nrprach")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell(pub nrprach::Cell);

fn preamble(py: Python<'_>, index: usize, Preamble { u, shift }: Preamble) -> Result<Object<'_>> {
    record!(py, "nrprach", Preamble { index: index, u: u, shift: shift })
}

/// Every format at each of its lengths, in the order of the standard's tables.
#[pyfunction]
pub fn formats(py: Python<'_>) -> Result<Vec<Object<'_>>> {
    let all =
        Format::ALL.iter().flat_map(|&format| format.lengths().iter().map(move |&l| (format, l)));
    list(py, all, |(format, length)| {
        record!(
            py,
            "nrprach",
            Format {
                name: format.name(),
                length: length,
                spacings_hz: format.spacings_hz(length),
                repetitions: format.repetitions(),
            }
        )
    })
}

#[pymethods]
impl Cell {
    #[new]
    #[pyo3(
        signature = (format, *, scs_hz=None, root_index=Int::ZERO, zcz=Int::ZERO, restricted_set="unrestricted", length=None, n_cs=None),
        text_signature = "(format, *, scs_hz=None, root_index=0, zcz=0, restricted_set='unrestricted', length=None, n_cs=None)"
    )]
    fn new(
        format: &Object<'_>,
        scs_hz: Option<&Object<'_>>,
        root_index: Int,
        zcz: Int,
        restricted_set: &str,
        length: Option<&Object<'_>>,
        n_cs: Option<&Object<'_>>,
    ) -> Result<Self> {
        use nrprach::CellBuilder as Builder;
        let builder = nrprach::Cell::builder(Format::read(format, "format")?)
            .root_index(int!(root_index))
            .zcz(int!(zcz))
            .restricted_set(SETS.value(restricted_set, "restricted_set")?);
        let builder = with(builder, optional(scs_hz, "scs_hz")?, Builder::scs_hz);
        let builder = with(builder, optional(length, "length")?, Builder::length);
        Ok(Self(with(builder, optional(n_cs, "n_cs")?, Builder::n_cs).build()?))
    }

    /// The preamble format, such as "0" or "B4".
    #[getter]
    fn format(&self) -> &'static str {
        self.0.format().name()
    }

    /// How often the format sends the sequence.
    #[getter]
    fn repetitions(&self) -> usize {
        self.0.format().repetitions()
    }

    /// The sequence length L, which is also the number of subcarriers.
    #[getter]
    fn length(&self) -> usize {
        self.0.length()
    }

    /// The PRACH's subcarrier spacing.
    #[getter]
    fn scs_hz(&self) -> u32 {
        self.0.scs_hz()
    }

    /// The first logical root.
    #[getter]
    fn root_index(&self) -> u32 {
        self.0.root_index()
    }

    /// "unrestricted", "type-a" or "type-b".
    #[getter]
    fn restricted_set(&self) -> &'static str {
        SETS.name(self.0.restricted_set())
    }

    /// The length N_CS of a zero-correlation zone, in lags. Zero means one preamble per root.
    #[getter]
    fn n_cs(&self) -> u32 {
        self.0.n_cs()
    }

    /// One lag, 1 / (L * scs_hz), which is the delay resolution.
    #[getter]
    fn lag_s(&self) -> f64 {
        self.0.lag_s()
    }

    /// The cyclic prefix, without the 16 kappa that some occasions add.
    #[getter]
    fn prefix_s(&self) -> f64 {
        self.0.prefix_s()
    }

    /// The delay from which a preamble looks like another.
    #[getter]
    fn zone_s(&self) -> f64 {
        Coverage::new(&self.0).zone_s()
    }

    /// The longest round trip: the shorter of the zone and the prefix.
    #[getter]
    fn max_delay_s(&self) -> f64 {
        Coverage::new(&self.0).max_delay_s()
    }

    /// The roots u of the 64 preambles, in order of use.
    #[getter]
    fn roots(&self) -> Vec<u32> {
        Coverage::new(&self.0).roots().collect()
    }

    /// The logical index after the cell's last root, where a neighbour can start.
    #[getter]
    fn next_root_index(&self) -> u32 {
        Coverage::new(&self.0).next_root_index()
    }

    /// The largest frequency offset that a detector expects in this cell, unless it is told another.
    #[getter]
    fn default_max_freq_offset_hz(&self) -> f64 {
        nrprach::DetectorOptions::default_max_freq_offset_hz(&self.0)
    }

    /// The cell's radius, with `margin_s` of the round trip kept for delay spread and timing errors.
    #[pyo3(signature = (margin_s=0.0))]
    fn range_m(&self, margin_s: f64) -> Result<f64> {
        Ok(Coverage::new(&self.0).range_m(margin_s)?)
    }

    /// The root and the cyclic shift of one preamble, from 0 to 63.
    fn preamble<'py>(&self, py: Python<'py>, index: Int) -> Result<Object<'py>> {
        let index = int!(index);
        preamble(py, index, self.0.preamble(index)?)
    }

    /// All 64 preambles, in order of index.
    fn preambles<'py>(&self, py: Python<'py>) -> Result<Vec<Object<'py>>> {
        list(py, self.0.preambles().into_iter().enumerate(), |(i, sent)| preamble(py, i, sent))
    }

    /// One preamble's Zadoff-Chu sequence x_u,v: L values of magnitude 1.
    fn sequence<'py>(&self, py: Python<'py>, index: Int) -> Result<Object<'py>> {
        sequence(py, Domain::Time, self.0.length(), self.0.preamble(int!(index))?, None)
    }

    /// One preamble's subcarriers y_u,v: L values of magnitude sqrt(L).
    fn spectrum<'py>(&self, py: Python<'py>, index: Int) -> Result<Object<'py>> {
        sequence(py, Domain::Frequency, self.0.length(), self.0.preamble(int!(index))?, None)
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<((&'static str,), Bound<'py, PyDict>)> {
        let keywords = PyDict::new(py);
        keywords.set_item("scs_hz", self.scs_hz())?;
        keywords.set_item("root_index", self.root_index())?;
        keywords.set_item("restricted_set", self.restricted_set())?;
        keywords.set_item("length", self.length())?;
        keywords.set_item("n_cs", self.n_cs())?;
        Ok(((self.format(),), keywords))
    }

    pub fn __repr__(&self) -> String {
        format!(
            "Cell('{}', scs_hz={}, root_index={}, restricted_set='{}', length={}, n_cs={})",
            self.format(),
            self.scs_hz(),
            self.root_index(),
            self.restricted_set(),
            self.length(),
            self.n_cs()
        )
    }
}
