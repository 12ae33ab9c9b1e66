//! Restricted sets, and N_CS by zeroCorrelationZoneConfig (tables 6.3.3.1-5 to -7).

use std::fmt;

/// restrictedSetConfig: which cyclic shifts a root offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RestrictedSet {
    /// Every multiple of N_CS.
    #[default]
    Unrestricted,
    /// Shifts that stay apart under offsets of one subcarrier. Long formats only.
    TypeA,
    /// Shifts that stay apart under offsets of two subcarriers. Long formats only.
    TypeB,
}

impl fmt::Display for RestrictedSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unrestricted => "unrestricted",
            Self::TypeA => "type A",
            Self::TypeB => "type B",
        })
    }
}

/// N_CS for each allowed zeroCorrelationZoneConfig: none if the set is not allowed.
#[rustfmt::skip]
pub(super) fn n_cs_table(length: usize, scs_hz: u32, set: RestrictedSet) -> &'static [u32] {
    use RestrictedSet::*;
    match (length, scs_hz, set) {
        (839, 1_250, Unrestricted) => &[0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419],
        (839, 1_250, TypeA)        => &[15, 18, 22, 26, 32, 38, 46, 55, 68, 82, 100, 128, 158, 202, 237],
        (839, 1_250, TypeB)        => &[15, 18, 22, 26, 32, 38, 46, 55, 68, 82, 100, 118, 137],
        (839, _, Unrestricted)     => &[0, 13, 26, 33, 38, 41, 49, 55, 64, 76, 93, 119, 139, 209, 279, 419],
        (839, _, TypeA)            => &[36, 57, 72, 81, 89, 94, 103, 112, 121, 132, 137, 152, 173, 195, 216, 237],
        (839, _, TypeB)            => &[36, 57, 60, 63, 65, 68, 71, 77, 81, 85, 97, 109, 122, 137],
        (139, _, Unrestricted)     => &[0, 2, 4, 6, 8, 10, 12, 13, 15, 17, 19, 23, 27, 34, 46, 69],
        (571, _, Unrestricted)     => &[0, 8, 10, 12, 15, 17, 21, 25, 31, 40, 51, 63, 81, 114, 190, 285],
        (1151, _, Unrestricted)    => &[0, 17, 21, 25, 30, 35, 44, 52, 63, 82, 104, 127, 164, 230, 383, 575],
        _ => &[],
    }
}
