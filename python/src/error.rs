//! The libraries' refusals as Python's exceptions.

use std::{collections::TryReserveError, io};

use nrprach_tools::ErrorKind;
use pyo3::{
    exceptions::{PyMemoryError, PyValueError},
    prelude::*,
};

pub type Result<T> = std::result::Result<T, Error>;

/// An exception, which `?` can make from the errors of either library.
pub struct Error(PyErr);

impl Error {
    pub fn value(message: String) -> Self {
        Self(PyValueError::new_err(message))
    }

    /// Says which member of a stack was refused.
    pub fn in_occasion(number: usize, error: nrprach::Error) -> Self {
        Self::value(format!("in occasion {number}: {error}"))
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<nrprach::Error> for Error {
    fn from(error: nrprach::Error) -> Self {
        Self::value(error.to_string())
    }
}

impl From<nrprach_tools::Error> for Error {
    fn from(error: nrprach_tools::Error) -> Self {
        match error.kind() {
            ErrorKind::Io(kind) => Self(io::Error::new(kind, error.to_string()).into()),
            _ => Self::value(error.to_string()),
        }
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self(PyMemoryError::new_err("the result does not fit in memory"))
    }
}

/// Makes a `ValueError` from a format string.
macro_rules! invalid {
    ($($text:tt)+) => { $crate::error::Error::value(format!($($text)+)) };
}

/// Returns a `ValueError` unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($text:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::invalid!($($text)+));
        }
    };
}

pub(crate) use {ensure, invalid};
