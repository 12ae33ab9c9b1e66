//! `Schedule`.

mod band;
mod parameters;
pub mod records;

use nrprach::{
    schedule::{self, Carrier, Direction, Occasion, ResponseConfig, ScheduleBuilder},
    waveform::Placement,
};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    arguments::{Argument, Int, Object, SETS, SPECTRA, field, int, optional, with, wrong_type},
    cell::Cell,
    error::{Result, invalid},
    record::{class, list, range, record},
    waveform,
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("FRAME_COUNT", schedule::FRAME_COUNT)?;
    crate::add_functions!(module: configurations, band::arfcn_hz, parameters::first_subcarrier,
        parameters::ssbs_of_bitmap, parameters::ssbs_of_sib1);
    module.add_class::<band::Band>()?;
    module.add_class::<Schedule>()
}

/// The rows of a spectrum's table in TS 38.211 clause 6.3.3.2, by prach-ConfigurationIndex.
#[pyfunction]
fn configurations<'py>(py: Python<'py>, spectrum: &str) -> Result<Vec<Object<'py>>> {
    let rows = SPECTRA.value(spectrum, "spectrum")?.configurations();
    list(py, rows, |&row| records::configuration(py, row))
}

/// All of a cell's occasions, from its RRC parameters.
///
/// `spectrum` selects the table of `config_index`: "fr1-paired", "fr1-supplementary",
/// "fr1-unpaired", "fr2-unpaired" or "fr2-paired". `scs_hz` to `length` are as in `Cell`.
/// `frequency_start_rb` is msg1-FrequencyStart, and `fdm` is msg1-FDM. `tdd` and `ssb` can
/// invalidate occasions, and `partition` maps the SSBs to them. `iab` is an IAB-MT's period scaling,
/// frame offset and slot offset.
///
/// Frames are system frame numbers, and slots are the carrier's. Occasions come in order of time,
/// then of frequency.
#[pyclass(frozen, eq, module = "nrprach.schedule")]
#[derive(PartialEq)]
pub struct Schedule(pub schedule::Schedule);

type Occasions<'py> = Result<Vec<Object<'py>>>;

fn occasions(py: Python<'_>, all: impl Iterator<Item = Occasion>) -> Occasions<'_> {
    list(py, all, |occasion| records::occasion(py, occasion))
}

impl Schedule {
    /// The occasion of this schedule from which a dataclass was made.
    fn find(&self, object: &Object<'_>) -> Result<Occasion> {
        let py = object.py();
        if !object.is_instance(class!(py, "nrprach.schedule", Occasion)?)? {
            return Err(wrong_type(object, "occasion", "nrprach.schedule.Occasion").into());
        }
        let place: [u32; 3] = [
            field(object, "prach_slot")?,
            field(object, "first_symbol")?,
            field(object, "frequency_index")?,
        ];
        let mut all = self.0.candidates_in_slot(field(object, "frame")?, field(object, "slot")?)?;
        match all.find(|o| [o.prach_slot(), o.first_symbol(), o.frequency_index()] == place) {
            Some(found) if records::occasion(py, found)?.eq(object)? => Ok(found),
            _ => Err(invalid!("occasion is not one of this schedule's")),
        }
    }
}

#[pymethods]
impl Schedule {
    #[new]
    #[pyo3(
        signature = (spectrum, config_index, carrier, *, scs_hz=None, root_index=Int::ZERO, zcz=Int::ZERO, restricted_set="unrestricted", length=None, frequency_start_rb=Int::ZERO, fdm=Int::ONE, tdd=None, ssb=None, partition=None, iab=None),
        text_signature = "(spectrum, config_index, carrier, *, scs_hz=None, root_index=0, zcz=0, restricted_set='unrestricted', length=None, frequency_start_rb=0, fdm=1, tdd=None, ssb=None, partition=None, iab=None)"
    )]
    fn new(
        spectrum: &str,
        config_index: Int,
        carrier: &Object<'_>,
        scs_hz: Option<&Object<'_>>,
        root_index: Int,
        zcz: Int,
        restricted_set: &str,
        length: Option<&Object<'_>>,
        frequency_start_rb: Int,
        fdm: Int,
        tdd: Option<&Object<'_>>,
        ssb: Option<&Object<'_>>,
        partition: Option<&Object<'_>>,
        iab: Option<&Object<'_>>,
    ) -> Result<Self> {
        let (spectrum, carrier) =
            (SPECTRA.value(spectrum, "spectrum")?, Carrier::read(carrier, "carrier")?);
        let all = schedule::Schedule::builder(spectrum, int!(config_index), carrier)
            .root_index(int!(root_index))
            .zcz(int!(zcz))
            .restricted_set(SETS.value(restricted_set, "restricted_set")?)
            .frequency_start_rb(int!(frequency_start_rb))
            .fdm(int!(fdm));
        let all = with(all, optional(scs_hz, "scs_hz")?, ScheduleBuilder::scs_hz);
        let all = with(all, optional(length, "length")?, ScheduleBuilder::length);
        let all = with(all, optional(tdd, "tdd")?, ScheduleBuilder::tdd);
        let all = with(all, optional(ssb, "ssb")?, ScheduleBuilder::ssb);
        let all = with(all, optional(partition, "partition")?, ScheduleBuilder::partition);
        let all = with(all, optional(iab, "iab")?, |all, [scaling, frame, slot]: [u32; 3]| {
            all.iab(scaling, frame, slot)
        });
        Ok(Self(all.build()?))
    }

    /// The row of the configuration table, after IAB's scaling and offsets.
    #[getter]
    fn configuration<'py>(&self, py: Python<'py>) -> Result<Object<'py>> {
        records::configuration(py, self.0.configuration())
    }

    /// The cell of each format in use: one, or the A and the B of a mixed pair.
    #[getter]
    fn cells(&self) -> Vec<Cell> {
        self.0.cells().iter().copied().map(Cell).collect()
    }

    /// The carrier's spacing.
    #[getter]
    fn carrier_scs_hz(&self) -> u32 {
        self.0.carrier().scs_hz()
    }

    /// The carrier's resource blocks.
    #[getter]
    fn carrier_size_rb(&self) -> u32 {
        self.0.carrier().size_rb()
    }

    /// The number of occasions side by side.
    #[getter]
    fn fdm(&self) -> u32 {
        self.0.fdm()
    }

    /// The carrier's slots in a frame.
    #[getter]
    fn slots_per_frame(&self) -> u32 {
        self.0.slots_per_frame()
    }

    /// The frames after which everything repeats.
    #[getter]
    fn pattern_frames(&self) -> u32 {
        self.0.pattern_frames()
    }

    /// The frames of each association period in the first pattern: none without a partition.
    #[getter]
    fn association_periods<'py>(&self, py: Python<'py>) -> Result<Vec<Object<'py>>> {
        list(py, self.0.association_periods(), |frames| {
            range(py, frames.start as usize, frames.end as usize)
        })
    }

    /// When a slot starts, from the start of its frame.
    fn slot_start_s(&self, slot: Int) -> Result<f64> {
        Ok(self.0.slot_start(int!(slot))?.seconds())
    }

    /// The valid occasions that start in a slot.
    fn occasions_in_slot<'py>(&self, py: Python<'py>, frame: Int, slot: Int) -> Occasions<'py> {
        occasions(py, self.0.occasions_in_slot(int!(frame), int!(slot))?)
    }

    /// The valid occasions that start in a frame. `pandas.DataFrame` takes this list.
    fn occasions_in_frame<'py>(&self, py: Python<'py>, frame: Int) -> Occasions<'py> {
        occasions(py, self.0.occasions_in_frame(int!(frame))?)
    }

    /// The occasions that the table gives a slot, whether valid or not.
    fn candidates_in_slot<'py>(&self, py: Python<'py>, frame: Int, slot: Int) -> Occasions<'py> {
        occasions(py, self.0.candidates_in_slot(int!(frame), int!(slot))?)
    }

    /// The occasions that the table gives a frame, whether valid or not.
    fn candidates_in_frame<'py>(&self, py: Python<'py>, frame: Int) -> Occasions<'py> {
        occasions(py, self.0.candidates_in_frame(int!(frame))?)
    }

    /// The first `count` valid occasions from the start of a slot on. Frame 0 follows frame 1023.
    fn occasions_from<'py>(
        &self,
        py: Python<'py>,
        frame: Int,
        slot: Int,
        count: Int,
    ) -> Occasions<'py> {
        occasions(py, self.0.occasions_from(int!(frame), int!(slot))?.take(int!(count)))
    }

    /// Like `occasions_from`, for one SSB and a PRACH mask index, each with that SSB's share of it.
    #[pyo3(
        signature = (ssb, frame, slot, count, *, mask_index=Int::ZERO),
        text_signature = "($self, ssb, frame, slot, count, *, mask_index=0)"
    )]
    fn occasions_for_ssb<'py>(
        &self,
        py: Python<'py>,
        ssb: Int,
        frame: Int,
        slot: Int,
        count: Int,
        mask_index: Int,
    ) -> Occasions<'py> {
        let all = self.0.occasions_for_ssb(int!(ssb), int!(mask_index), int!(frame), int!(slot))?;
        list(py, all.take(int!(count)), |(occasion, share)| {
            Ok((records::occasion(py, occasion)?, records::share(py, share)?)
                .into_bound_py_any(py)?)
        })
    }

    /// Like `occasions_from`, for the numbers in a CSI-RS's ra-OccasionList.
    fn occasions_for_csi_rs<'py>(
        &self,
        occasion_list: &Object<'py>,
        frame: Int,
        slot: Int,
        count: Int,
    ) -> Occasions<'py> {
        let numbers = Vec::read(occasion_list, "occasion_list")?;
        let all = self.0.occasions_for_csi_rs(&numbers, int!(frame), int!(slot))?;
        occasions(occasion_list.py(), all.take(int!(count)))
    }

    /// The valid occasion that follows one: the next in frequency, or else the next in time.
    fn next_after<'py>(&self, occasion: &Object<'py>) -> Result<Object<'py>> {
        records::occasion(occasion.py(), self.0.next_after(&self.find(occasion)?))
    }

    /// The SSB and the purpose of a preamble that was detected in an occasion.
    fn origin<'py>(&self, occasion: &Object<'py>, preamble: Int) -> Result<Object<'py>> {
        let (py, origin) = (occasion.py(), self.find(occasion)?.origin(int!(preamble))?);
        record!(
            py,
            "nrprach.schedule",
            Origin { ssb: origin.ssb, purpose: records::PURPOSES.name(origin.purpose) }
        )
    }

    /// The window in which a phone looks for the response to an occasion's preambles.
    fn response_window<'py>(
        &self,
        occasion: &Object<'py>,
        config: &Object<'py>,
    ) -> Result<Object<'py>> {
        let config = ResponseConfig::read(config, "config")?;
        records::window(occasion.py(), self.0.response_window(&self.find(occasion)?, &config)?)
    }

    /// Where an occasion, or a list of those side by side, lies in samples that begin with its slot.
    fn placement<'py>(&self, occasion: &Object<'py>, sample_rate_hz: Int) -> Result<Object<'py>> {
        let (py, rate_hz) = (occasion.py(), int!(sample_rate_hz));
        let Ok(count) = occasion.len() else {
            return waveform::placement(
                py,
                &Placement::of_occasion(&self.find(occasion)?, rate_hz),
                false,
            );
        };
        let all = occasion.try_iter()?.take(count).map(|each| self.find(&each?));
        let all = all.collect::<Result<Vec<_>>>()?;
        waveform::placement(py, &Placement::of_occasions(&all, rate_hz)?, true)
    }

    /// A slot's 14 symbols as letters: D for downlink, F for flexible and U for uplink.
    fn directions(&self, frame: Int, slot: Int) -> Result<String> {
        let letter = |direction| match direction {
            Direction::Downlink => 'D',
            Direction::Flexible => 'F',
            Direction::Uplink => 'U',
        };
        Ok(self.0.directions(int!(frame), int!(slot))?.into_iter().map(letter).collect())
    }

    /// The SSBs of a frame, each with its start and its end in the frame.
    fn ssbs_in_frame<'py>(&self, py: Python<'py>, frame: Int) -> Result<Vec<Object<'py>>> {
        list(py, self.0.ssbs_in_frame(int!(frame))?, |(index, time)| {
            record!(
                py,
                "nrprach.schedule",
                Ssb { index: index, start_s: time.start.seconds(), end_s: time.end.seconds() }
            )
        })
    }

    fn __repr__(&self) -> String {
        let cells = Vec::from_iter(self.cells().iter().map(Cell::__repr__)).join(", ");
        format!(
            "Schedule(cells=[{cells}], carrier_scs_hz={}, carrier_size_rb={}, fdm={})",
            self.carrier_scs_hz(),
            self.carrier_size_rb(),
            self.fdm()
        )
    }
}
