//! The error type, which formats its sentence without allocating.

use std::fmt::{self, Write};

use arrayvec::ArrayString;

/// The longest message, in bytes.
pub(crate) const MESSAGE_CAPACITY: usize = 248;

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value, or a combination of values, is not allowed.
    InvalidArgument,
    /// A buffer is too short, or its length does not fit the call.
    BufferSize,
    /// This CPU lacks the requested back end.
    UnsupportedBackend,
    /// The samples hold NaN or infinity, or the result would.
    NonFinite,
    /// The request exceeds what the plan was created for.
    Capacity,
    /// A required pointer is null. Only the C interface reports this.
    #[doc(hidden)]
    NullPointer,
    /// The library has a bug. Only the C interface reports this.
    #[doc(hidden)]
    Internal,
}

/// Why a call was refused: a kind, and a sentence that names the field and its allowed values.
///
/// The sentence lies inline, so that a refusal does not allocate. Clippy's `result_large_err`
/// objects to that size. Match on the kind and the field: a later version may reword the sentence.
///
/// ```
/// use nrprach::{Cell, ErrorKind, Format};
///
/// let error = Cell::builder(Format::F0).zcz(16).build().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::InvalidArgument);
/// assert_eq!(error.field(), Some("zcz"));
/// assert_eq!(error.message(), "zcz is 16, but format 0 (unrestricted) allows 0 to 15");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: ArrayString<MESSAGE_CAPACITY>,
}

impl Error {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(kind: ErrorKind, text: fmt::Arguments<'_>) -> Self {
        let mut message = ArrayString::new();
        // This fails only when the buffer is full, which leaves the start of the sentence.
        let _ = message.write_fmt(text);
        Self { kind, message }
    }

    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The argument, option or builder setting that was refused, if it is a single one.
    ///
    /// A part of a setting follows that setting's name, as in `carrier scs_hz`.
    pub fn field(&self) -> Option<&str> {
        // A sentence about one field has that field as its subject. Others start with one of these.
        const DETERMINERS: [&str; 4] = ["a", "every", "no", "the"];
        const VERBS: [&str; 5] = [" is ", " has ", " holds ", " must ", " puts "];
        let end = VERBS.iter().filter_map(|verb| self.message.find(verb)).min()?;
        let subject = &self.message[..end];
        let is_name = |word: &str| {
            word.starts_with(|first: char| first.is_ascii_lowercase())
                && word.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
                && !DETERMINERS.contains(&word)
        };
        subject.split(' ').all(is_name).then_some(subject)
    }

    /// The sentence that `Display` prints.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Makes an [`Error`] from a kind and a format string. Begin with the field, as in "zcz is 16",
/// which gives [`Error::field`]. Print floats with `{:?}`: `{}` spells out all digits of a huge one.
macro_rules! error {
    ($kind:ident, $($text:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format_args!($($text)+))
    };
}

/// Returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($text:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::error!($kind, $($text)+));
        }
    };
}

pub(crate) use {ensure, error};

/// Prints its items as "a, b or c".
pub(crate) struct OneOf<I>(pub I);

impl<I> fmt::Display for OneOf<I>
where
    I: IntoIterator + Clone,
    I::Item: fmt::Display,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = self.0.clone().into_iter().enumerate().peekable();
        while let Some((position, item)) = items.next() {
            let separator = match (position, items.peek()) {
                (0, _) => "",
                (_, Some(_)) => ", ",
                (_, None) => " or ",
            };
            write!(f, "{separator}{item}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_field_is_the_subject_of_the_sentence() {
        for (sentence, field) in [
            ("zcz is 16, but format 0 has 0 to 15", Some("zcz")),
            ("carrier scs_hz is 1, but must be 15000", Some("carrier scs_hz")),
            ("pattern2 has 99 downlink and uplink symbols, but it is short", Some("pattern2")),
            ("samples holds NaN, but must be finite", Some("samples")),
            ("frequency_start_rb puts an occasion in a guard band", Some("frequency_start_rb")),
            ("the PDU has 3 bytes, but needs 8", None),
            ("every symbol is missing", None),
            ("port 2 holds NaN", None),
            ("length, scs_hz and repetitions are 1, but must be 2", None),
        ] {
            assert_eq!(error!(InvalidArgument, "{sentence}").field(), field, "{sentence}");
        }
    }
}
