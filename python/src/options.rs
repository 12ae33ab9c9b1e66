//! The options of the detector and of the demodulator, as keywords.

use nrprach::{Backend, DetectorOptions, waveform::DemodulatorOptions};
use pyo3::{exceptions::PyTypeError, prelude::*, types::PyDict};

use crate::{
    arguments::{self, Argument, Object},
    error::Result,
};

pub type Keywords<'py> = Bound<'py, PyDict>;

pub trait Options {
    fn names(&self) -> &'static [&'static str];

    /// Sets the option of this name, if there is one.
    fn set(&mut self, name: &str, value: &Object<'_>) -> Result<()>;

    fn dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>>;
}

impl Argument for Backend {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        arguments::backend(Option::<String>::read(object, name)?.as_deref())
    }
}

macro_rules! options {
    ($type:ty: $($name:ident),+) => {
        impl Options for $type {
            fn names(&self) -> &'static [&'static str] {
                &[$(stringify!($name),)+ "backend"]
            }

            fn set(&mut self, name: &str, value: &Object<'_>) -> Result<()> {
                match name {
                    $(stringify!($name) => self.$name = Argument::read(value, name)?,)+
                    "backend" => self.backend = Argument::read(value, name)?,
                    _ => {}
                }
                Ok(())
            }

            fn dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
                let all = PyDict::new(py);
                $(all.set_item(stringify!($name), self.$name)?;)+
                all.set_item("backend", self.backend.name())?;
                Ok(all)
            }
        }
    };
}

options!(DetectorOptions: max_ports, max_length, false_alarm_rate, first_preamble, preamble_count,
    early_margin_s, max_delay_s, calibration_delay_s, max_freq_offset_hz, work_limit);
options!(DemodulatorOptions: frequency_occasions, occasion_step_subcarriers, alias_rejection_db,
    window_advance_samples, gain);

/// Gives each keyword to the groups of options that have it.
pub fn apply(keywords: Option<&Keywords<'_>>, groups: &mut [&mut dyn Options]) -> Result<()> {
    for (name, value) in keywords.into_iter().flatten() {
        let name = name.to_string();
        let mut known = Vec::from_iter(groups.iter().flat_map(|group| group.names()).copied());
        if !known.contains(&name.as_str()) {
            known.sort_unstable();
            known.dedup();
            let message = format!("{name} is no option; the options are {}", known.join(", "));
            return Err(PyTypeError::new_err(message).into());
        }
        groups.iter_mut().try_for_each(|group| group.set(&name, &value))?;
    }
    Ok(())
}

/// The options that differ from the defaults, each after a comma, for a `repr`.
pub fn changed<T: Options + Default>(py: Python<'_>, options: &T) -> PyResult<String> {
    let mut text = String::new();
    for ((name, value), usual) in options.dict(py)?.iter().zip(T::default().dict(py)?.values()) {
        if value.ne(usual)? {
            text += &format!(", {name}={}", value.repr()?);
        }
    }
    Ok(text)
}
