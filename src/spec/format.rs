//! Preamble formats (tables 6.3.3.1-1 and -2), with their lengths and spacings.

use std::{fmt, str::FromStr};

use crate::error::{Error, OneOf, error};

/// The most repetitions, which format B4 has.
pub(crate) const MAX_REPETITIONS: usize = 12;

/// A preamble format. Formats 0 to 3 are *long* (L = 839), and the others *short*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Format 0: one repetition at 1.25 kHz.
    F0,
    /// Format 1: two repetitions at 1.25 kHz.
    F1,
    /// Format 2: four repetitions at 1.25 kHz.
    F2,
    /// Format 3: four repetitions at 5 kHz.
    F3,
    /// Two repetitions.
    A1,
    /// Four repetitions.
    A2,
    /// Six repetitions.
    A3,
    /// Two repetitions, with a guard time.
    B1,
    /// Four repetitions, with a guard time.
    B2,
    /// Six repetitions, with a guard time.
    B3,
    /// Twelve repetitions, with a guard time.
    B4,
    /// One repetition, with a long prefix.
    C0,
    /// Four repetitions, with a long prefix.
    C2,
}

/// Name, repetitions and N_CP in κ (at 15 kHz for short formats), in the order of [`Format`].
const ROWS: [(&str, usize, u32); 13] = [
    ("0", 1, 3168),
    ("1", 2, 21024),
    ("2", 4, 4688),
    ("3", 4, 3168),
    ("A1", 2, 288),
    ("A2", 4, 576),
    ("A3", 6, 864),
    ("B1", 2, 216),
    ("B2", 4, 360),
    ("B3", 6, 504),
    ("B4", 12, 936),
    ("C0", 1, 1240),
    ("C2", 4, 2048),
];

impl Format {
    /// Every format, in the order of the standard's tables.
    pub const ALL: &[Self] = {
        use Format::*;
        &[F0, F1, F2, F3, A1, A2, A3, B1, B2, B3, B4, C0, C2]
    };

    /// The standard's name, such as `"0"` or `"B4"`.
    pub const fn name(self) -> &'static str {
        ROWS[self as usize].0
    }

    /// Whether this is one of formats 0 to 3.
    pub const fn is_long(self) -> bool {
        matches!(self, Self::F0 | Self::F1 | Self::F2 | Self::F3)
    }

    /// How often the sequence is sent after the one cyclic prefix.
    pub const fn repetitions(self) -> usize {
        ROWS[self as usize].1
    }

    /// The allowed sequence lengths, the usual one first.
    pub const fn lengths(self) -> &'static [usize] {
        if self.is_long() { &[839] } else { &[139, 571, 1151] }
    }

    /// The subcarrier spacings, in Hz, that go with a length: none if the length is not allowed.
    pub const fn spacings_hz(self, length: usize) -> &'static [u32] {
        match (self, self.is_long(), length) {
            (Self::F3, _, 839) => &[5_000],
            (_, true, 839) => &[1_250],
            (_, false, 139) => &[15_000, 30_000, 60_000, 120_000, 480_000, 960_000],
            (_, false, 571) => &[30_000, 120_000, 480_000],
            (_, false, 1151) => &[15_000, 120_000],
            _ => &[],
        }
    }

    /// N_CP in T_c, at one of this format's spacings.
    pub(super) const fn prefix_tc(self, scs_hz: u32) -> u32 {
        let tc = ROWS[self as usize].2 * 64;
        if self.is_long() { tc } else { tc / (scs_hz / 15_000) }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Parses the standard's name, in either case.
    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|f| f.name().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            let allowed = OneOf(Self::ALL);
            error!(InvalidArgument, "format is \"{name:.20}\", but must be {allowed}")
        })
    }
}
