//! Random phones.

use std::ops::RangeInclusive;

use nrprach::sim;
use pyo3::prelude::*;

use super::scene::DrawnUser;
use crate::{
    arguments::{Argument, Int, Object, int, optional, with},
    cell::Cell,
    error::Result,
    record::{list, record},
};

/// One number, or a pair of the least and the greatest.
impl Argument for RangeInclusive<f64> {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        let [least, most] = match object.len() {
            Ok(_) => Argument::read(object, name)?,
            Err(_) => [f64::read(object, name)?; 2],
        };
        Ok(least..=most)
    }
}

/// Draws users that behave as phones do, from a seed.
///
/// By default they fade by TDLC300 with 30 Hz of Doppler, and are up to 400 Hz off frequency.
/// A range, here and below, is one number or a pair of the least and the greatest.
#[pyclass(module = "nrprach.sim")]
pub struct Phones(sim::Phones);

#[pymethods]
impl Phones {
    #[new]
    #[pyo3(
        signature = (seed=Int::ONE, *, channel=None, freq_offset_hz=None),
        text_signature = "(seed=1, *, channel=None, freq_offset_hz=None)"
    )]
    fn new(
        seed: Int,
        channel: Option<&Object<'_>>,
        freq_offset_hz: Option<&Object<'_>>,
    ) -> Result<Self> {
        let phones =
            with(sim::Phones::new(int!(seed)), optional(channel, "channel")?, sim::Phones::channel);
        Ok(Self(with(
            phones,
            optional(freq_offset_hz, "freq_offset_hz")?,
            sim::Phones::freq_offset_hz,
        )))
    }

    /// Whether the channel's paths fit in the first 80% of the cell's window.
    fn fit(&self, cell: Cell) -> bool {
        self.0.fit(&cell.0)
    }

    /// Draws a phone for each range of SNR. Their indexes differ.
    fn draw<'py>(&mut self, cell: Cell, snrs_db: &Object<'py>) -> Result<Vec<Object<'py>>> {
        let (py, ranges) = (snrs_db.py(), Vec::<RangeInclusive<f64>>::read(snrs_db, "snrs_db")?);
        list(py, self.0.draw(&cell.0, ranges)?, |phone| {
            record!(
                py,
                "nrprach.sim",
                Phone {
                    index: phone.index,
                    first_path_s: phone.first_path_s,
                    last_path_s: phone.last_path_s,
                    tolerance_s: phone.tolerance_s,
                    user: DrawnUser(phone.user),
                }
            )
        })
    }

    /// Draws a phone of another cell, on one of the 64 roots after this cell's own.
    fn neighbour(&mut self, cell: Cell, snr_db: &Object<'_>) -> Result<DrawnUser> {
        Ok(DrawnUser(self.0.neighbour(&cell.0, Argument::read(snr_db, "snr_db")?)?))
    }

    fn __repr__(&self) -> String {
        format!("<{:?}>", self.0)
    }
}
