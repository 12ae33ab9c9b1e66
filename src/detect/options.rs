//! What a caller can choose about detection.

use crate::{
    error::{Result, ensure},
    simd::Backend,
    spec::{Cell, PREAMBLE_COUNT, RestrictedSet},
};

/// The most ports that one detector combines.
pub(super) const MAX_PORTS: usize = 64;

/// Settings of a [`Detector`](super::Detector). Start from `default()` and set fields.
///
/// ```
/// use nrprach::{Cell, Detector, DetectorOptions, Format};
///
/// let mut options = DetectorOptions::default();
/// options.max_ports = 8;
/// options.max_length = Some(839); // Leaves room for cells with long formats.
/// let short = Cell::builder(Format::B4).scs_hz(30_000).build()?;
/// let mut detector = Detector::new(&short, &options)?;
/// detector.set_cell(&Cell::builder(Format::F0).build()?)?;
///
/// options.max_ports = 16;
/// let refusal = detector.configure(&short, &options).unwrap_err();
/// assert_eq!(refusal.kind(), nrprach::ErrorKind::Capacity);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetectorOptions {
    /// Fixed when the detector is made. The default is the best that the CPU has.
    pub backend: Backend,
    /// The most ports of any call, from 1 to 64. It can never exceed the value that the
    /// detector was made with. Default 4.
    pub max_ports: usize,
    /// The greatest L of any cell that it will serve. It can never exceed the value that the
    /// detector was made with. The default is the first cell's.
    pub max_length: Option<usize>,
    /// The share of noise-only occasions that may report anything, from 1e-9 to 0.1.
    /// Default 0.001.
    pub false_alarm_rate: f64,
    /// The first preamble index to search. Default 0.
    pub first_preamble: usize,
    /// How many preambles to search. The default is all from the first on.
    pub preamble_count: Option<usize>,
    /// How early a preamble may arrive and keep its index. The default is 1.5 µs at
    /// 1.25 kHz spacing, and half a lag otherwise. Short formats raise that to 0.4 µs up to
    /// 60 kHz and to 0.12 µs above, but to no more than a quarter of N_CS.
    pub early_margin_s: Option<f64>,
    /// The largest delay to report. The default is the prefix. It is cut to N_CS less
    /// the early margin, and the report gives the range in force.
    pub max_delay_s: Option<f64>,
    /// The receiver's own delay, which is subtracted from every arrival. Default 0.
    pub calibration_delay_s: f64,
    /// The largest frequency offset to expect. The default is 400 Hz up to 30 kHz spacing,
    /// 4 kHz above, 1340 Hz for type A and 2334 Hz for type B. It buys sensitivity: with
    /// repetitions, a preamble at 0 dB is found out to a quarter of a subcarrier in any case.
    pub max_freq_offset_hz: Option<f64>,
    /// Scales the bound on the work that follows the first search, from 0 to 1000.
    /// The default, 1, serves 8 to 16 fading phones at once. Above 0, every clear user of
    /// the first search is reported whatever the bound; 0 takes only the strongest.
    pub work_limit: f64,
}

impl Default for DetectorOptions {
    fn default() -> Self {
        Self {
            backend: Backend::best(),
            max_ports: 4,
            max_length: None,
            false_alarm_rate: 1e-3,
            first_preamble: 0,
            preamble_count: None,
            early_margin_s: None,
            max_delay_s: None,
            calibration_delay_s: 0.0,
            max_freq_offset_hz: None,
            work_limit: 1.0,
        }
    }
}

impl DetectorOptions {
    /// What [`max_freq_offset_hz`](Self::max_freq_offset_hz) is in a cell, unless it is set.
    pub fn default_max_freq_offset_hz(cell: &Cell) -> f64 {
        match cell.restricted_set() {
            RestrictedSet::Unrestricted if cell.scs_hz() <= 30_000 => 400.0,
            RestrictedSet::Unrestricted => 4000.0,
            RestrictedSet::TypeA => 1340.0,
            RestrictedSet::TypeB => 2334.0,
        }
    }

    /// Checks the fields whose range is the same for every cell.
    pub(super) fn check(&self) -> Result<()> {
        let Self { max_ports, false_alarm_rate: rate, first_preamble: first, work_limit, .. } =
            *self;
        ensure!(
            (1..=MAX_PORTS).contains(&max_ports),
            InvalidArgument,
            "max_ports is {max_ports}, but must be 1 to {MAX_PORTS}"
        );
        ensure!(
            (1e-9..=0.1).contains(&rate),
            InvalidArgument,
            "false_alarm_rate is {rate:?}, but must be 1e-9 to 0.1"
        );
        ensure!(
            first < PREAMBLE_COUNT,
            InvalidArgument,
            "first_preamble is {first}, but must be 0 to 63"
        );
        let (count, room) = (self.preamble_count.unwrap_or(1), PREAMBLE_COUNT - first);
        ensure!(
            (1..=room).contains(&count),
            InvalidArgument,
            "preamble_count is {count}, but first_preamble {first} allows 1 to {room}"
        );
        ensure!(
            (0.0..=1000.0).contains(&work_limit),
            InvalidArgument,
            "work_limit is {work_limit:?}, but must be 0 to 1000"
        );
        Ok(())
    }
}
