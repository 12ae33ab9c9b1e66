//! The values that a cell was built from, each with its source.

use serde_json::{Value, json};

use super::{Given, Listed};
use crate::Error;

/// The library's names for values, and their flags. One name stands for its parts too.
const FIELDS: &[(&str, &str)] = &[
    ("config_index", "config-index"),
    ("length", "length"),
    ("carrier scs_hz", "carrier-scs"),
    ("carrier size_rb", "carrier-prbs"),
    ("scs_hz", "prach-scs"),
    ("bwp", "bwp"),
    ("pattern1", "tdd"),
    ("pattern2", "tdd"),
    ("frequency_start_rb", "freq-start"),
    ("fdm", "fdm"),
    ("root_index", "root-index"),
    ("zcz", "zcz"),
    ("restricted_set", "restricted-set"),
    ("tdd", "tdd"),
    ("ssb", "ssb"),
    ("widest", "widest-grid"),
    ("ssbs_per_occasion", "ssb-per-occasion"),
    ("contention_preambles", "ssb-per-occasion"),
    ("total_preambles", "total-preambles"),
    ("group_a_preambles", "group-a-preambles"),
    ("two_step_preambles", "two-step-preambles"),
    ("two_step_mask_index", "two-step-mask"),
    ("window_slots", "response-window"),
];

/// The values that were used, by the name of their flag.
#[derive(Clone, Default)]
pub struct Used(pub Vec<Listed>);

pub fn ours<T>(value: T) -> Given<T> {
    Given::default_of(value, "nrprach")
}

pub fn khz(hz: &u32) -> Value {
    if hz.is_multiple_of(1000) { json!(hz / 1000) } else { json!(f64::from(*hz) / 1e3) }
}

impl Used {
    pub fn shown<T>(
        &mut self,
        name: &'static str,
        given: Given<T>,
        show: impl Fn(&T) -> Value,
    ) -> T {
        let Given { value, source, is_default } = given;
        self.0.push((name, Given { value: show(&value), source, is_default }));
        value
    }

    pub fn number(&mut self, name: &'static str, given: Given<u32>) -> u32 {
        self.shown(name, given, |value| json!(value))
    }

    pub fn optional(&mut self, name: &'static str, given: Option<Given<u32>>) -> Option<u32> {
        given.map(|given| self.number(name, given))
    }

    /// Adds the source of the value that the library names.
    pub fn blame(&self, error: &nrprach::Error) -> Error {
        let whole = error.field().unwrap_or("");
        let names = [whole, whole.split(' ').next().unwrap_or(whole)];
        let field = FIELDS.iter().find(|field| names.contains(&field.0));
        let error = Error::from(error.clone());
        match field.and_then(|field| self.0.iter().find(|used| used.0 == field.1)) {
            Some((_, given)) => error.context(&given.source),
            None => error,
        }
    }
}
