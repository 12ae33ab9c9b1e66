//! Results as the dataclasses of the package, which have their `repr`, and which pandas and pickle know.

use pyo3::{
    prelude::*,
    sync::PyOnceLock,
    types::{PyDict, PyTuple},
};

use crate::{arguments::Object, error::Result};

pub type Slot = PyOnceLock<Py<PyAny>>;

/// A class or a function of a Python module, looked up once.
macro_rules! class {
    ($py:expr, $module:literal, $name:ident) => {{
        static SLOT: $crate::record::Slot = $crate::record::Slot::new();
        SLOT.import($py, $module, stringify!($name))
    }};
}

/// Calls a class by keyword: `record!(py, "nrprach", Reading { index: 1, delay_s: 0.0 })`.
/// Positional arguments may follow the braces, as a tuple.
macro_rules! record {
    ($py:expr, $module:literal, $name:ident { $($field:ident: $value:expr),* $(,)? } $(, $first:expr)?) => {
        $crate::record::call(
            $crate::record::class!($py, $module, $name)?,
            None$(.or(Some($first)))?,
            &[$((stringify!($field), pyo3::IntoPyObjectExt::into_bound_py_any($value, $py)?)),*],
        )
    };
}

pub(crate) use {class, record};

pub fn call<'py>(
    class: &Object<'py>,
    first: Option<Bound<'py, PyTuple>>,
    fields: &[(&str, Object<'py>)],
) -> Result<Object<'py>> {
    let keywords = PyDict::new(class.py());
    for (name, value) in fields {
        keywords.set_item(name, value)?;
    }
    Ok(class.call(first.unwrap_or_else(|| PyTuple::empty(class.py())), Some(&keywords))?)
}

/// Converts each item. A list can be long, so Ctrl-C ends it.
pub fn list<'py, T>(
    py: Python<'py>,
    items: impl IntoIterator<Item = T>,
    mut convert: impl FnMut(T) -> Result<Object<'py>>,
) -> Result<Vec<Object<'py>>> {
    let mut all = Vec::new();
    for item in items {
        py.check_signals()?;
        all.try_reserve(1)?;
        all.push(convert(item)?);
    }
    Ok(all)
}

pub fn range(py: Python<'_>, start: usize, end: usize) -> Result<Object<'_>> {
    Ok(class!(py, "builtins", range)?.call1((start, end))?)
}

pub fn json<'py>(py: Python<'py>, value: &serde_json::Value) -> Result<Object<'py>> {
    Ok(class!(py, "json", loads)?.call1((value.to_string(),))?)
}
