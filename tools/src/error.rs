//! The error type.

use std::{fmt, io};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read.
    Io(io::ErrorKind),
    /// A setting, or what a file holds, is not allowed.
    Invalid,
    /// Neither a setting nor a file gives a value that is needed.
    Missing,
    /// The library refused.
    Library(nrprach::ErrorKind),
}

/// Why something failed: a kind, and a sentence that begins with the place, such as a file's line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    field: Option<String>,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, field: None, message }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The [field](nrprach::Error::field) that the library refused.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// Puts a place before the sentence.
    pub(crate) fn context(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Puts advice after the sentence.
    pub(crate) fn advise(self, advice: impl fmt::Display) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<nrprach::Error> for Error {
    fn from(error: nrprach::Error) -> Self {
        let field = error.field().map(Into::into);
        Self { field, ..Self::new(ErrorKind::Library(error.kind()), error.to_string()) }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error.to_string())
    }
}

/// Puts a place before an error's sentence, or makes an absent value [`ErrorKind::Missing`].
pub(crate) trait Context<T>: Sized {
    fn with_context<S: fmt::Display>(self, text: impl FnOnce() -> S) -> Result<T>;

    fn context(self, text: impl fmt::Display) -> Result<T> {
        self.with_context(|| text)
    }
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn with_context<S: fmt::Display>(self, place: impl FnOnce() -> S) -> Result<T> {
        self.map_err(|error| error.into().context(place()))
    }
}

impl<T> Context<T> for Option<T> {
    fn with_context<S: fmt::Display>(self, sentence: impl FnOnce() -> S) -> Result<T> {
        self.ok_or_else(|| Error::new(ErrorKind::Missing, sentence().to_string()))
    }
}

/// Makes an [`ErrorKind::Invalid`] from a format string.
macro_rules! invalid {
    ($($text:tt)+) => { $crate::Error::new($crate::ErrorKind::Invalid, format!($($text)+)) };
}

/// Returns an [`ErrorKind::Invalid`].
macro_rules! bail {
    ($($text:tt)+) => { return Err($crate::error::invalid!($($text)+)) };
}

/// Returns an [`ErrorKind::Invalid`] unless the condition holds. It takes a format string, or
/// the error itself.
macro_rules! ensure {
    ($condition:expr, $text:literal $($values:tt)*) => {
        $crate::error::ensure!($condition, $crate::error::invalid!($text $($values)*))
    };
    ($condition:expr, $error:expr) => {
        let holds: bool = $condition;
        if !holds {
            return Err($error.into());
        }
    };
}

pub(crate) use {bail, ensure, invalid};
