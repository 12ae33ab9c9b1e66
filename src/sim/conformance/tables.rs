//! The PRACH requirements of TS 38.104 V18.4.0, with the test preambles of its annex A.6.

use crate::{
    Format::{self, *},
    RestrictedSet::{self, *},
    sim::{Channel, Profile},
};

/// One of the standard's tables.
pub(super) struct Table {
    pub name: &'static str,
    pub length: usize,
    pub scs_hz: u32,
    pub n_cs: u32,
    pub set: RestrictedSet,
    pub root_index: u32,
    pub preamble_index: usize,
    pub formats: &'static [Format],
    /// The number of time offsets and their step in seconds, where they are not the usual ones.
    pub delay_cycle: Option<(usize, f64)>,
    /// Ports, channel, frequency offset in Hz, and the required SNR in dB for each format.
    pub rows: &'static [(usize, Channel, u32, &'static [f64])],
}

const COMMON: Table = Table {
    name: "",
    length: 0,
    scs_hz: 0,
    n_cs: 0,
    set: Unrestricted,
    root_index: 0,
    preamble_index: 0,
    formats: &[],
    delay_cycle: None,
    rows: &[],
};

const AWGN: Channel = Channel::Awgn;
const TDLA10_650: Channel = Profile::TdlA10.with_doppler_hz(650.0);
const TDLA30_10: Channel = Profile::TdlA30.with_doppler_hz(10.0);
const TDLA30_300: Channel = Profile::TdlA30.with_doppler_hz(300.0);
const TDLA30_650: Channel = Profile::TdlA30.with_doppler_hz(650.0);
const TDLC300_100: Channel = Profile::TdlC300.with_doppler_hz(100.0);

/// The timing tolerance in µs (tables 8.4.2.1-1 and 11.4.2.2-1), by spacing: in AWGN, then in
/// TDLC300, then in TDLA30 or TDLA10.
pub(super) const TOLERANCES_US: [(u32, [Option<f64>; 3]); 6] = [
    (1_250, [Some(1.04), Some(2.55), None]),
    (15_000, [Some(0.52), Some(2.03), Some(0.67)]),
    (30_000, [Some(0.26), Some(1.77), Some(0.41)]),
    (60_000, [Some(0.13), None, Some(0.28)]),
    (120_000, [Some(0.07), None, Some(0.22)]),
    (480_000, [Some(0.018), None, Some(0.068)]),
];

/// Table 11.4.2.2.4-2 is printed with TDLA10-650, which has no tolerance at 120 kHz.
/// It has TDLA30-650 here, as the same points have in TS 38.141-2.
#[rustfmt::skip]
pub(super) const TABLES: &[Table] = &[
    Table {
        name: "8.4.2.2-1", length: 839, scs_hz: 1_250, n_cs: 13,
        set: Unrestricted, root_index: 22, preamble_index: 32,
        formats: &[F0],
        rows: &[
            (2, AWGN,            0, &[-14.5]),
            (2, TDLC300_100,   400, &[ -6.6]),
            (4, AWGN,            0, &[-16.7]),
            (4, TDLC300_100,   400, &[-11.9]),
            (8, AWGN,            0, &[-18.9]),
            (8, TDLC300_100,   400, &[-15.8]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.2-2", length: 139, scs_hz: 15_000, n_cs: 23,
        formats: &[A1, A2, A3, B4, C0, C2],
        rows: &[
            (2, AWGN,            0, &[ -9.3, -12.6, -14.2, -16.8,  -6.3, -12.5]),
            (2, TDLC300_100,   400, &[ -2.1,  -4.8,  -6.6,  -8.8,   0.8,  -4.9]),
            (4, AWGN,            0, &[-11.6, -14.3, -16.0, -19.0,  -8.7, -14.1]),
            (4, TDLC300_100,   400, &[ -7.3, -10.3, -11.7, -13.8,  -4.3, -10.2]),
            (8, AWGN,            0, &[-13.8, -16.7, -18.2, -21.2, -11.1, -16.6]),
            (8, TDLC300_100,   400, &[-11.0, -13.9, -15.2, -17.3,  -8.1, -13.9]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.2-3", length: 139, scs_hz: 30_000, n_cs: 46,
        formats: &[A1, A2, A3, B4, C0, C2],
        rows: &[
            (2, AWGN,            0, &[ -9.1, -12.0, -13.8, -16.5,  -6.1, -11.9]),
            (2, TDLC300_100,   400, &[ -2.8,  -5.7,  -7.4,  -9.9,   0.1,  -5.6]),
            (4, AWGN,            0, &[-11.4, -14.2, -15.9, -19.0,  -8.6, -14.1]),
            (4, TDLC300_100,   400, &[ -7.2, -10.4, -12.0, -14.5,  -4.5, -10.4]),
            (8, AWGN,            0, &[-13.7, -16.6, -18.1, -21.1, -11.0, -16.5]),
            (8, TDLC300_100,   400, &[-10.7, -13.7, -15.1, -17.6,  -7.8, -13.7]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.3-1", length: 839, scs_hz: 1_250, n_cs: 15,
        set: TypeA, root_index: 384, preamble_index: 0,
        formats: &[F0],
        rows: &[
            (2, AWGN,          625, &[-12.0]),
            (2, AWGN,         1340, &[-13.8]),
            (2, TDLC300_100,     0, &[ -6.3]),
            (4, AWGN,          625, &[-14.5]),
            (4, AWGN,         1340, &[-16.2]),
            (4, TDLC300_100,     0, &[-11.8]),
            (8, AWGN,          625, &[-16.5]),
            (8, AWGN,         1340, &[-18.4]),
            (8, TDLC300_100,     0, &[-16.2]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.3-2", length: 839, scs_hz: 1_250, n_cs: 15,
        set: TypeB, root_index: 30, preamble_index: 30,
        formats: &[F0],
        rows: &[
            (2, AWGN,          625, &[-11.6]),
            (2, AWGN,         2334, &[-13.1]),
            (2, TDLC300_100,     0, &[ -6.0]),
            (4, AWGN,          625, &[-14.0]),
            (4, AWGN,         2334, &[-15.4]),
            (4, TDLC300_100,     0, &[-11.7]),
            (8, AWGN,          625, &[-16.3]),
            (8, AWGN,         2334, &[-17.4]),
            (8, TDLC300_100,     0, &[-16.0]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.3-3", length: 139, scs_hz: 15_000, n_cs: 23,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,         1740, &[-11.3, -14.3, -11.1]),
            (4, AWGN,         1740, &[-13.5, -16.7, -13.4]),
            (8, AWGN,         1740, &[-15.6, -18.2, -15.5]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.3-4", length: 139, scs_hz: 30_000, n_cs: 46,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,         3334, &[-11.2, -14.6, -11.0]),
            (4, AWGN,         3334, &[-13.4, -16.7, -13.4]),
            (8, AWGN,         3334, &[-15.4, -18.4, -15.4]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.4-1", length: 1151, scs_hz: 15_000, n_cs: 164,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-21.4, -25.4, -21.4]),
            (2, TDLA30_10,     400, &[-15.1, -18.3, -15.2]),
        ],
        ..COMMON
    },
    Table {
        name: "8.4.2.4-2", length: 571, scs_hz: 30_000, n_cs: 190,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-18.4, -22.3, -18.4]),
            (2, TDLA30_10,     400, &[-12.1, -15.8, -12.1]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.2-1", length: 139, scs_hz: 60_000, n_cs: 69,
        formats: &[A1, A2, A3, B4, C0, C2],
        rows: &[
            (2, AWGN,            0, &[ -8.9, -11.9, -13.5, -15.8,  -6.0, -11.8]),
            (2, TDLA30_300,   4000, &[ -1.6,  -3.8,  -4.8,  -6.9,   1.1,  -3.9]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.2-2", length: 139, scs_hz: 120_000, n_cs: 69,
        formats: &[A1, A2, A3, B4, C0, C2],
        rows: &[
            (2, AWGN,            0, &[ -8.7, -11.5, -13.3, -15.8,  -5.8, -11.4]),
            (2, TDLA30_300,   4000, &[ -1.7,  -4.4,  -5.8,  -7.5,   1.2,  -4.2]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.2-3", length: 139, scs_hz: 120_000, n_cs: 69,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-11.8, -16.0, -11.8]),
            (2, TDLA30_650,   7100, &[ -4.3,  -7.3,  -4.2]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.2-4", length: 139, scs_hz: 480_000, n_cs: 69,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-11.7, -15.9, -11.8]),
            (2, TDLA10_650,   7100, &[ -4.5,  -9.3,  -4.5]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.3-1", length: 139, scs_hz: 120_000, n_cs: 0,
        formats: &[C2],
        delay_cycle: Some((11, 0.48e-6)),
        rows: &[
            (2, AWGN,        19444, &[-10.4]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.4-1", length: 571, scs_hz: 120_000, n_cs: 285,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-17.9, -22.1, -17.9]),
            (2, TDLA30_650,   7100, &[-10.9, -13.8, -10.7]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.4-2", length: 1151, scs_hz: 120_000, n_cs: 575,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-20.9, -25.0, -20.8]),
            (2, TDLA30_650,   7100, &[-14.0, -16.9, -14.0]),
        ],
        ..COMMON
    },
    Table {
        name: "11.4.2.2.4-3", length: 571, scs_hz: 480_000, n_cs: 285,
        formats: &[A2, B4, C2],
        rows: &[
            (2, AWGN,            0, &[-17.9, -22.0, -17.9]),
            (2, TDLA10_650,   7100, &[-11.1, -15.0, -11.1]),
        ],
        ..COMMON
    },
];
