//! The cyclic shifts C_v of one root (clause 6.3.3.1).
//!
//! Names follow the standard, with a digit for each overbar: `n` is n_shift, `n1`
//! to `n3` its barred forms, `start` is d_start and `d2`, `d3` its barred forms.

use super::{RestrictedSet, roots::inverse_root};

/// Restricted sets exist for this length only.
const L: i32 = 839;

/// A root's shifts: `main` of them in groups of `n`, one group every `start`,
/// then up to two runs given as (first shift, count).
#[derive(Default)]
pub(super) struct Shifts {
    n_cs: i32,
    n: i32,
    start: i32,
    main: i32,
    runs: [(i32, i32); 2],
}

impl Shifts {
    pub fn new(length: u32, u: u32, n_cs: u32, set: RestrictedSet) -> Self {
        let zone = n_cs as i32;
        let d_u = || {
            let q = inverse_root(length, u) as i32;
            q.min(L - q)
        };
        let shifts = match set {
            RestrictedSet::Unrestricted => {
                let count = length.checked_div(n_cs).unwrap_or(1) as i32;
                Self::groups(count, 0, 1, 0)
            }
            RestrictedSet::TypeA => Self::type_a(d_u(), zone),
            RestrictedSet::TypeB => Self::type_b(d_u(), zone),
        };
        Self { n_cs: zone, ..shifts }
    }

    /// C_v in order of v.
    pub fn iter(self) -> impl Iterator<Item = u32> {
        let Self { n_cs, n, start, main, runs } = self;
        let grouped = (0..main).map(move |v| start * (v / n) + (v % n) * n_cs);
        let run = move |(first, count)| (0..count).map(move |v| first + v * n_cs);
        grouped.chain(runs.into_iter().flat_map(run)).map(|shift| shift as u32)
    }

    fn groups(n: i32, start: i32, groups: i32, n1: i32) -> Self {
        Self { n, start, main: n * groups + n1, ..Self::default() }
    }

    /// Cases in which a whole group, with its aliases, spans `spread` times d_u.
    fn small_d(d: i32, zone: i32, spread: i32) -> Self {
        let n = d / zone;
        let start = spread * d + n * zone;
        let groups = L / start;
        Self::groups(n, start, groups, fit(L - spread * d - groups * start, zone))
    }

    /// Cases in which the shifts fill the gap that `spread` times d_u leaves of L.
    fn large_d(d: i32, zone: i32, spread: i32) -> Self {
        let gap = L - spread * d;
        let n = gap / zone;
        let start = gap + n * zone;
        let groups = d / start;
        Self::groups(n, start, groups, fit(d - groups * start, zone).min(n))
    }

    // The standard's bounds on d_u are fractions, so they are cross-multiplied.
    fn type_a(d: i32, zone: i32) -> Self {
        if zone <= d && 3 * d < L {
            Self::small_d(d, zone, 2)
        } else if L <= 3 * d && 2 * d <= L - zone {
            Self::large_d(d, zone, 2)
        } else {
            Self::default()
        }
    }

    fn type_b(d: i32, zone: i32) -> Self {
        // In the last four cases, shifts fill `gap`, `copies` of which begin a group.
        // The groups share `room`, and the n1 further shifts take what they leave of `rest`.
        let layout = |gap: i32, copies: i32, room: i32, rest: i32| {
            let n = gap / zone;
            let start = copies * gap + n * zone;
            let groups = room / start;
            let n1 = fit(rest - groups * start, zone);
            (Self::groups(n, start, groups, n1), groups * start, n1 * zone)
        };
        if zone <= d && 5 * d < L {
            Self::small_d(d, zone, 4)
        } else if L <= 5 * d && 4 * d <= L - zone {
            Self::large_d(d, zone, 4)
        } else if L + zone <= 4 * d && 7 * d < 2 * L {
            let (shifts, grouped, further) = layout(4 * d - L, 1, d, L - 3 * d);
            let (a, b) = (d - grouped, 4 * d - L - further);
            let n2 = fit(a.min(b), zone);
            let n3 = fit(if further > 0 { b } else { a }, zone) - n2;
            let d2 = L - 3 * d + grouped + further;
            let d3 = L - 2 * d + grouped + n2 * zone;
            Self { runs: [(d2, n2), (d3, n3)], ..shifts }
        } else if 2 * L <= 7 * d && 3 * d <= L - zone {
            let (shifts, grouped, further) = layout(L - 3 * d, 1, d, 4 * d - L);
            let n2 = fit((d - grouped).min(L - 3 * d - further), zone);
            Self { runs: [(d + grouped + further, n2), (0, 0)], ..shifts }
        } else if L + zone <= 3 * d && 5 * d < 2 * L {
            layout(3 * d - L, 1, d, L - 2 * d).0
        } else if 2 * L <= 5 * d && 2 * d <= L - zone {
            layout(L - 2 * d, 2, L - d, 3 * d - L).0
        } else {
            Self::default()
        }
    }
}

/// How many zones fit in `room`, which may be negative.
fn fit(room: i32, zone: i32) -> i32 {
    room.max(0) / zone
}
