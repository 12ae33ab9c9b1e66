//! What the detector found. Python's objects are made only when they are asked for, so a call
//! costs the same however many preambles there are.

use nrprach::{Blanked, Detection, Reading, Truncation};
use pyo3::{
    IntoPyObjectExt,
    exceptions::PyIndexError,
    prelude::*,
    types::{PyDict, PyList, PySlice, PyTuple},
};

use crate::{
    arguments::{Argument, Names, Object, dataclass, field, optional},
    arrays::array,
    error::{Result, ensure},
    record::{class, list, record},
};

pub const TRUNCATIONS: Names<Truncation> = Names(&[
    ("work-limit", Truncation::WorkLimit),
    ("capacity", Truncation::Capacity),
    ("unresolved", Truncation::Unresolved),
]);

/// The fields of `nrprach.Detection` in order, which is quicker than by keyword.
pub fn detection_fields<'py>(py: Python<'py>, found: &Detection) -> Result<Bound<'py, PyTuple>> {
    let reading =
        |other: Reading| class!(py, "nrprach", Reading)?.call1((other.index, other.delay_s));
    let fields = (
        found.index,
        found.delay_s,
        found.power_db,
        found.snr_db,
        found.metric,
        found.freq_offset_hz,
        found.first_path_s,
        found.delay_spread_s,
        found.collision,
        found.alternative.map(reading).transpose()?,
    );
    Ok(fields.into_pyobject(py)?)
}

pub fn detection<'py>(py: Python<'py>, found: &Detection) -> Result<Object<'py>> {
    Ok(class!(py, "nrprach", Detection)?.call1(detection_fields(py, found)?)?)
}

pub fn blanked(py: Python<'_>, blanked: Blanked) -> Result<Object<'_>> {
    let Blanked { subcarriers, duration_s, repetitions, .. } = blanked;
    record!(
        py,
        "nrprach",
        Blanked { subcarriers: subcarriers, duration_s: duration_s, repetitions: repetitions }
    )
}

/// Reads a dataclass back into the library's struct with the same fields.
macro_rules! read_back {
    ($class:ident: $($name:ident),+) => {
        dataclass!("nrprach", $class as $class, |object| {
            let mut value = $class::default();
            $(value.$name = field(object, stringify!($name))?;)+
            value
        });
    };
}
read_back!(Reading: index, delay_s);
read_back!(Blanked: subcarriers, duration_s, repetitions);
read_back!(Detection: index, delay_s, power_db, snr_db, metric, freq_offset_hz, first_path_s,
    delay_spread_s, collision, alternative);

/// The outcome of one occasion.
///
/// Powers are 10 log10 of the mean |x|^2 per subcarrier, repetition and port.
#[pyclass(frozen, eq, from_py_object, module = "nrprach")]
#[derive(Clone, Default, PartialEq)]
pub struct Report {
    detections: Vec<Detection>,
    best: Option<Detection>,
    /// The power of the input.
    #[pyo3(get)]
    rssi_db: f32,
    /// The power that remains without what was blanked and the paths that were found.
    #[pyo3(get)]
    noise_db: f32,
    /// The earliest delay that is searched.
    #[pyo3(get)]
    min_delay_s: f64,
    /// The latest delay that is searched.
    #[pyo3(get)]
    max_delay_s: f64,
    /// One lag: paths closer than this merge.
    #[pyo3(get)]
    resolution_s: f64,
    truncation: Option<Truncation>,
    blanked: Blanked,
    /// The roots u that were cancelled although they are not searched, usually a neighbour's.
    #[pyo3(get)]
    foreign_roots: Vec<u32>,
}

impl From<&nrprach::Report> for Report {
    fn from(report: &nrprach::Report) -> Self {
        Self {
            detections: report.detections().to_vec(),
            best: report.best,
            rssi_db: report.rssi_db,
            noise_db: report.noise_db,
            min_delay_s: report.min_delay_s,
            max_delay_s: report.max_delay_s,
            resolution_s: report.resolution_s,
            truncation: report.truncation,
            blanked: report.blanked,
            foreign_roots: report.foreign_roots().to_vec(),
        }
    }
}

#[pymethods]
impl Report {
    /// For pickle.
    #[new]
    fn new(
        detections: &Object<'_>,
        best: Option<&Object<'_>>,
        rssi_db: f32,
        noise_db: f32,
        min_delay_s: f64,
        max_delay_s: f64,
        resolution_s: f64,
        truncation: Option<&str>,
        blanked: &Object<'_>,
        foreign_roots: &Object<'_>,
    ) -> Result<Self> {
        Ok(Self {
            detections: Vec::read(detections, "detections")?,
            best: optional(best, "best")?,
            rssi_db,
            noise_db,
            min_delay_s,
            max_delay_s,
            resolution_s,
            truncation: truncation.map(|text| TRUNCATIONS.value(text, "truncation")).transpose()?,
            blanked: Blanked::read(blanked, "blanked")?,
            foreign_roots: Vec::read(foreign_roots, "foreign_roots")?,
        })
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyTuple>> {
        let fields = (
            self.detections(py)?,
            self.best(py)?,
            self.rssi_db,
            self.noise_db,
            self.min_delay_s,
            self.max_delay_s,
            self.resolution_s,
            self.truncation(),
            self.blanked(py)?,
            &self.foreign_roots,
        );
        Ok(fields.into_pyobject(py)?)
    }

    /// The preambles that were found, strongest first. `pandas.DataFrame` takes this list.
    #[getter]
    fn detections<'py>(&self, py: Python<'py>) -> Result<Vec<Object<'py>>> {
        self.detections.iter().map(|found| detection(py, found)).collect()
    }

    /// The strongest detection or, if there is none, the peak that came closest, if any.
    #[getter]
    fn best<'py>(&self, py: Python<'py>) -> Result<Option<Object<'py>>> {
        self.best.map(|found| detection(py, &found)).transpose()
    }

    /// Whether the search was cut short, so that preambles may be missing.
    #[getter]
    fn truncated(&self) -> bool {
        self.truncation.is_some()
    }

    /// Why, if it was: "work-limit", "capacity" or "unresolved".
    #[getter]
    fn truncation(&self) -> Option<&'static str> {
        self.truncation.map(|reason| TRUNCATIONS.name(reason))
    }

    /// What was set aside as interference.
    #[getter]
    fn blanked<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        blanked(py, self.blanked)
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let found = PyList::new(py, self.detections(py)?)?.repr()?;
        let mut text = format!(
            "Report(detections={found}, rssi_db={:.1}, noise_db={:.1}",
            self.rssi_db, self.noise_db
        );
        text.extend(self.truncation().map(|reason| format!(", truncation='{reason}'")));
        if self.blanked != Blanked::default() {
            text += &format!(", blanked={}", self.blanked(py)?.repr()?);
        }
        if !self.foreign_roots.is_empty() {
            text += &format!(", foreign_roots={:?}", self.foreign_roots);
        }
        Ok(text + ")")
    }
}

/// The reports of a stack of occasions: a flat sequence, in the C order of `shape`.
#[pyclass(frozen, eq, sequence, module = "nrprach")]
#[derive(PartialEq)]
pub struct Reports {
    pub all: Vec<Report>,
    shape: Vec<usize>,
}

impl Reports {
    /// Empty reports, to be filled in.
    pub fn blank(shape: Vec<usize>) -> Result<Self> {
        let count = shape.iter().fold(1_usize, |count, &len| count.saturating_mul(len));
        let mut all = Vec::new();
        all.try_reserve_exact(count)?;
        all.resize_with(count, Report::default);
        Ok(Self { all, shape })
    }

    fn found(&self) -> impl Iterator<Item = &Detection> {
        self.all.iter().flat_map(|report| &report.detections)
    }

    fn column<'py, T: numpy::Element>(
        &self,
        py: Python<'py>,
        value: fn(&Detection) -> T,
    ) -> Result<Object<'py>> {
        array(py, &[self.found().count()], self.found().map(value))
    }
}

#[pymethods]
impl Reports {
    /// For pickle.
    #[new]
    fn new(reports: Vec<Report>, shape: &Object<'_>) -> Result<Self> {
        let shape: Vec<usize> = Vec::read(shape, "shape")?;
        let count = shape.iter().try_fold(1_usize, |count, &len| count.checked_mul(len));
        ensure!(
            count == Some(reports.len()),
            "shape is {shape:?}, but must hold {} reports",
            reports.len()
        );
        Ok(Self { all: reports, shape })
    }

    fn __getnewargs__(&self) -> (Vec<Report>, Vec<usize>) {
        (self.all.clone(), self.shape.clone())
    }

    /// The axes of the stack.
    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, &self.shape)
    }

    /// How many preambles each occasion has, as an array of `shape`.
    #[getter]
    fn counts<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        array(py, &self.shape, self.all.iter().map(|report| report.detections.len() as i64))
    }

    /// Each occasion's `Report.rssi_db`, as an array of `shape`.
    #[getter]
    fn rssi_db<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        array(py, &self.shape, self.all.iter().map(|report| report.rssi_db))
    }

    /// Each occasion's `Report.noise_db`, as an array of `shape`.
    #[getter]
    fn noise_db<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        array(py, &self.shape, self.all.iter().map(|report| report.noise_db))
    }

    /// Each occasion's `Report.truncated`, as an array of `shape`.
    #[getter]
    fn truncated<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        array(py, &self.shape, self.all.iter().map(Report::truncated))
    }

    /// All detections as columns, for `pandas.DataFrame`: "occasion", then those of `Detection`.
    ///
    /// The alternative is in "alternative_index" and "alternative_delay_s". What is absent is NaN,
    /// or -1 for an index.
    fn table<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let numbered = (0_i64..).zip(&self.all);
        let occasions = numbered.flat_map(|(n, report)| report.detections.iter().map(move |_| n));
        let columns = [
            ("occasion", array(py, &[self.found().count()], occasions)),
            ("index", self.column(py, |d| d.index as i64)),
            ("delay_s", self.column(py, |d| d.delay_s)),
            ("power_db", self.column(py, |d| d.power_db)),
            ("snr_db", self.column(py, |d| d.snr_db)),
            ("metric", self.column(py, |d| d.metric)),
            ("freq_offset_hz", self.column(py, |d| d.freq_offset_hz.unwrap_or(f32::NAN))),
            ("first_path_s", self.column(py, |d| d.first_path_s)),
            ("delay_spread_s", self.column(py, |d| d.delay_spread_s)),
            ("collision", self.column(py, |d| d.collision)),
            (
                "alternative_index",
                self.column(py, |d| d.alternative.map_or(-1, |a| a.index as i64)),
            ),
            (
                "alternative_delay_s",
                self.column(py, |d| d.alternative.map_or(f64::NAN, |a| a.delay_s)),
            ),
        ];
        let table = PyDict::new(py);
        for (name, column) in columns {
            table.set_item(name, column?)?;
        }
        Ok(table)
    }

    fn __len__(&self) -> usize {
        self.all.len()
    }

    fn __getitem__<'py>(&self, key: &Object<'py>) -> Result<Object<'py>> {
        let (py, count) = (key.py(), self.all.len() as isize);
        let report = |at: isize| Ok(self.all[at as usize].clone().into_bound_py_any(py)?);
        if let Ok(slice) = key.cast::<PySlice>() {
            let part = slice.indices(count)?;
            let places = (0..part.slicelength as isize).map(|n| part.start + n * part.step);
            return Ok(list(py, places, report)?.into_bound_py_any(py)?);
        }
        match key.extract::<isize>()? {
            at if (-count..count).contains(&at) => report(at.rem_euclid(count)),
            at => {
                Err(PyIndexError::new_err(format!("index is {at}, but there are {count} reports"))
                    .into())
            }
        }
    }

    fn __iter__<'py>(this: &Bound<'py, Self>) -> Result<Object<'py>> {
        let places = crate::record::range(this.py(), 0, this.get().all.len())?;
        Ok(class!(this.py(), "builtins", map)?.call1((this.getattr("__getitem__")?, places))?)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("Reports(shape={}, detections={})", self.shape(py)?, self.found().count()))
    }
}
