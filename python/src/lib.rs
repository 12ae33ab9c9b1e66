//! `nrprach._core`, the native module of the Python package. It converts and delegates.
//!
//! ```text
//! arguments, arrays   Python's values in
//! record              results out, as the dataclasses of the package
//! error               refusals out, as exceptions
//! threads             work without the GIL: on all cores, and open to Ctrl-C
//! ```
//!
//! The other modules follow those of the library. Doc comments on Python's items are their
//! docstrings, and `nrprach/_core.pyi` has their types.
//!
//! A plan is borrowed mutably for a whole call, so PyO3 refuses a second thread with `RuntimeError`.

mod access;
mod arguments;
mod arrays;
mod cell;
mod detector;
mod error;
mod options;
mod receiver;
mod record;
mod report;
mod schedule;
mod sim;
mod threads;
mod tools;
mod transform;
mod waveform;

use pyo3::prelude::*;

/// The native part of nrprach. Import its names from the package.
#[pymodule(name = "_core")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    add_functions!(module: cell::formats);
    module.add_class::<cell::Cell>()?;
    module.add_class::<detector::Detector>()?;
    module.add_class::<receiver::Receiver>()?;
    module.add_class::<report::Report>()?;
    module.add_class::<report::Reports>()?;
    access::register(module)?;
    schedule::register(module)?;
    sim::register(module)?;
    tools::register(module)?;
    transform::register(module)?;
    waveform::register(module)
}

/// Adds functions to a module.
macro_rules! add_functions {
    ($module:ident: $($function:path),+ $(,)?) => {
        $($module.add_function(pyo3::wrap_pyfunction!($function, $module)?)?;)+
    };
}
use add_functions;
