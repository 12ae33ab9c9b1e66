//! Python's values as Rust's, with refusals that name the argument.

use nrprach::{Backend, Format, RestrictedSet, schedule::Spectrum, sim::Channel};
use pyo3::{exceptions::PyTypeError, prelude::*};

use crate::error::{Result, invalid};

pub type Object<'py> = Bound<'py, PyAny>;

/// A number that should be whole. `30.72e6` is, and a range is checked only once the name is known.
#[derive(Clone, Copy)]
pub enum Int {
    Whole(i128),
    Other(f64),
}

impl Int {
    pub const ZERO: Self = Self::Whole(0);
    pub const ONE: Self = Self::Whole(1);

    pub fn named<T: TryFrom<i128>>(self, name: &str) -> Result<T> {
        match self {
            Self::Whole(value) => T::try_from(value).map_err(|_| match value < 0 {
                true => invalid!("{name} is {value}, which is below its range"),
                false => invalid!("{name} is {value}, which is above its range"),
            }),
            Self::Other(value) => Err(invalid!("{name} is {value:?}, but must be a whole number")),
        }
    }
}

impl FromPyObject<'_, '_> for Int {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        object.extract().map(Self::Whole).or_else(|_| {
            let value: f64 = object.extract()?;
            Ok(if value.fract() == 0.0 { Self::Whole(value as i128) } else { Self::Other(value) })
        })
    }
}

/// Converts an [`Int`] under its variable's name.
macro_rules! int {
    ($name:ident) => {
        $name.named(stringify!($name))?
    };
}
pub(crate) use int;

/// What an argument, a keyword or a dataclass's field can be read as.
pub trait Argument: Sized {
    fn read(object: &Object<'_>, name: &str) -> Result<Self>;
}

pub fn wrong_type(object: &Object<'_>, name: &str, wanted: &str) -> PyErr {
    let given = object.get_type().name().map_or_else(|_| "unknown".into(), |name| name.to_string());
    PyTypeError::new_err(format!("{name} is of type {given}, but must be {wanted}"))
}

/// Reads a field of a dataclass.
pub fn field<T: Argument>(object: &Object<'_>, name: &str) -> Result<T> {
    T::read(&object.getattr(name)?, name)
}

/// Implements [`Argument`] for a dataclass of the package, given a conversion of its fields.
macro_rules! dataclass {
    ($module:literal, $class:ident as $type:ty, |$object:ident| $read:expr) => {
        impl $crate::arguments::Argument for $type {
            fn read(
                $object: &$crate::arguments::Object<'_>,
                name: &str,
            ) -> $crate::error::Result<Self> {
                if !$object.is_instance($crate::record::class!($object.py(), $module, $class)?)? {
                    let wanted = concat!($module, ".", stringify!($class));
                    return Err($crate::arguments::wrong_type($object, name, wanted).into());
                }
                Ok($read)
            }
        }
    };
}
pub(crate) use dataclass;

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl Argument for $type {
            fn read(object: &Object<'_>, name: &str) -> Result<Self> {
                let value = object.extract::<Int>();
                value.map_err(|_| wrong_type(object, name, "a whole number"))?.named(name)
            }
        }
    )+};
}
integers!(u8, u16, u32, u64, usize, i32);

macro_rules! plain {
    ($($type:ty: $wanted:literal),+) => {$(
        impl Argument for $type {
            fn read(object: &Object<'_>, name: &str) -> Result<Self> {
                Ok(object.extract::<Self>().map_err(|_| wrong_type(object, name, $wanted))?)
            }
        }
    )+};
}
plain!(f32: "a number", f64: "a number", bool: "True or False", String: "a string");

impl<T: Argument> Argument for Option<T> {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        (!object.is_none()).then(|| T::read(object, name)).transpose()
    }
}

impl<T: Argument> Argument for Vec<T> {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        // Asking for the length keeps out iterators without an end.
        let count = object.len().map_err(|_| wrong_type(object, name, "a sequence"))?;
        let (mut all, name) = (Vec::new(), format!("an item of {name}"));
        all.try_reserve_exact(count)?;
        for item in object.try_iter()?.take(count) {
            object.py().check_signals()?;
            all.push(T::read(&item?, &name)?);
        }
        Ok(all)
    }
}

impl<T: Argument, const N: usize> Argument for [T; N] {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        let refusal = |all: Vec<T>| invalid!("{name} has {} values, but must have {N}", all.len());
        Vec::read(object, name)?.try_into().map_err(refusal)
    }
}

/// Reads an argument that may have been left out.
pub fn optional<T: Argument>(object: Option<&Object<'_>>, name: &str) -> Result<Option<T>> {
    object.map(|object| T::read(object, name)).transpose()
}

/// Applies a builder's method if there is a value for it.
pub fn with<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}

/// The values of an enumeration, which Python knows as strings.
pub struct Names<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Names<T> {
    pub fn value(&self, text: &str, name: &str) -> Result<T> {
        let found = self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(text));
        found.map(|&(_, value)| value).ok_or_else(|| {
            let known = Vec::from_iter(self.0.iter().map(|(known, _)| format!("'{known}'")));
            invalid!("{name} is '{text}', but must be one of {}", known.join(", "))
        })
    }

    pub fn name(&self, value: T) -> &'static str {
        self.0.iter().find(|(_, known)| *known == value).map_or("unknown", |(name, _)| name)
    }
}

pub const SETS: Names<RestrictedSet> = Names(&[
    ("unrestricted", RestrictedSet::Unrestricted),
    ("type-a", RestrictedSet::TypeA),
    ("type-b", RestrictedSet::TypeB),
]);

pub const SPECTRA: Names<Spectrum> = Names(&[
    ("fr1-paired", Spectrum::Fr1Paired),
    ("fr1-supplementary", Spectrum::Fr1Supplementary),
    ("fr1-unpaired", Spectrum::Fr1Unpaired),
    ("fr2-unpaired", Spectrum::Fr2Unpaired),
    ("fr2-paired", Spectrum::Fr2Paired),
]);

/// The long formats may also be given as numbers.
impl Argument for Format {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        let number = object.extract::<i64>().map(|number| number.to_string());
        Ok(number.or_else(|_| String::read(object, name))?.parse()?)
    }
}

impl Argument for Channel {
    fn read(object: &Object<'_>, name: &str) -> Result<Self> {
        let text = String::read(object, name)?;
        nrprach_tools::channel::parse(&text)
            .map_err(|cause| invalid!("{name} is '{text}', but {cause}"))
    }
}

/// The named back end, or else the best.
pub fn backend(name: Option<&str>) -> Result<Backend> {
    Ok(name.map_or(Ok(Backend::best()), str::parse)?)
}
