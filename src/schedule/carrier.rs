//! The uplink carrier, and where occasions lie in it (TS 38.211 clause 5.3.2).

use std::{fmt::Display, ops::Range};

use arrayvec::ArrayVec;

use super::{Spectrum, time::numerology};
use crate::{
    Cell,
    error::{OneOf, Result, ensure, error},
};

/// The most occasions side by side, and the most RB sets.
pub(crate) const MAX_FDM: usize = 8;
const MAX_SIZE_RB: u32 = 275;
const MAX_OFFSET_RB: u32 = 2199;
const SPACINGS_HZ: [u32; 6] = [15_000, 30_000, 60_000, 120_000, 480_000, 960_000];

/// Table 6.3.3.2-1: L_RA and Δf_RA, then Δf in kHz, N_RB^RA and k̄ for each spacing of the carrier.
#[rustfmt::skip]
fn allocations(length: usize, scs_hz: u32) -> &'static [(u32, u32, u32)] {
    match (length, scs_hz) {
        (839, 1_250)    => &[(15, 6, 7), (30, 3, 1), (60, 2, 133)],
        (839, 5_000)    => &[(15, 24, 12), (30, 12, 10), (60, 6, 7)],
        (139, 15_000)   => &[(15, 12, 2), (30, 6, 2), (60, 3, 2)],
        (139, 30_000)   => &[(15, 24, 2), (30, 12, 2), (60, 6, 2)],
        (139, 60_000)   => &[(60, 12, 2), (120, 6, 2)],
        (139, 120_000)  => &[(60, 24, 2), (120, 12, 2), (480, 3, 1), (960, 2, 23)],
        (139, 480_000)  => &[(120, 48, 2), (480, 12, 2), (960, 6, 2)],
        (139, 960_000)  => &[(120, 96, 2), (480, 24, 2), (960, 12, 2)],
        (571, 30_000)   => &[(15, 96, 2), (30, 48, 2), (60, 24, 2)],
        (571, 120_000)  => &[(120, 48, 2), (480, 12, 1), (960, 7, 47)],
        (571, 480_000)  => &[(120, 192, 2), (480, 48, 2), (960, 24, 2)],
        (1151, 15_000)  => &[(15, 96, 1), (30, 48, 1), (60, 24, 1)],
        (1151, 120_000) => &[(120, 97, 6), (480, 25, 23), (960, 13, 45)],
        _ => &[],
    }
}

/// TS 38.101-1 table 5.3.3-2: the sizes of the RB sets, with the guard bands between them.
fn nominal_rb_sets(scs_hz: u32, size_rb: u32) -> Option<&'static [u32]> {
    Some(match (scs_hz, size_rb) {
        (15_000, 216) => &[105, 6, 105],
        (30_000, 106) => &[50, 6, 50],
        (30_000, 162) => &[50, 6, 50, 6, 50],
        (30_000, 217) => &[50, 6, 50, 5, 50, 6, 50],
        (30_000, 273) => &[50, 6, 50, 6, 49, 6, 50, 6, 50],
        (60_000, 51) => &[23, 5, 23],
        (60_000, 79) => &[23, 5, 23, 5, 23],
        (60_000, 107) => &[23, 5, 23, 5, 23, 5, 23],
        (60_000, 135) => &[23, 5, 23, 5, 23, 5, 23, 5, 23],
        _ => return None,
    })
}

/// The uplink carrier's resource grid and its bandwidth part (BWP). The calls that use it check it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Carrier {
    grid: Grid,
    widest: Option<Grid>,
    bwp: Bwp,
    rb_set_starts: Vec<u32>,
}

/// One SCS-SpecificCarrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Grid {
    scs_hz: u32,
    offset_rb: u32,
    size_rb: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Bwp {
    Blocks { start_rb: u32, size_rb: u32 },
    LocationAndBandwidth(u32),
}

/// Where one frequency occasion lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Allocation {
    pub first_rb: u32,
    pub size_rb: u32,
    pub first_subcarrier_hz: i64,
}

impl Carrier {
    /// A grid of `size_rb` resource blocks (carrierBandwidth) at the BWP's spacing.
    /// The BWP fills it, unless one is set.
    pub fn new(scs_hz: u32, size_rb: u32) -> Self {
        Self {
            grid: Grid { scs_hz, offset_rb: 0, size_rb },
            widest: None,
            bwp: Bwp::Blocks { start_rb: 0, size_rb },
            rb_set_starts: Vec::new(),
        }
    }

    /// Sets the BWP, whose start counts from the carrier's first RB.
    pub fn bwp(self, start_rb: u32, size_rb: u32) -> Self {
        Self { bwp: Bwp::Blocks { start_rb, size_rb }, ..self }
    }

    /// Sets the BWP from RRC's locationAndBandwidth.
    pub fn location_and_bandwidth(self, value: u32) -> Self {
        Self { bwp: Bwp::LocationAndBandwidth(value), ..self }
    }

    /// Sets offsetToCarrier. It matters only beside a [`widest_grid`](Self::widest_grid).
    pub fn offset_rb(self, offset_rb: u32) -> Self {
        Self { grid: Grid { offset_rb, ..self.grid }, ..self }
    }

    /// Gives the entry of scs-SpecificCarrierList with the widest spacing, if that is not the
    /// BWP's. Its middle is the carrier's 0 Hz.
    pub fn widest_grid(self, scs_hz: u32, offset_rb: u32, size_rb: u32) -> Self {
        Self { widest: Some(Grid { scs_hz, offset_rb, size_rb }), ..self }
    }

    /// Gives the first RB of each RB set, counted from the carrier's first, in place of the
    /// nominal sets of TS 38.101-1. Each set ends where the next starts.
    pub fn rb_set_starts(self, starts: &[u32]) -> Self {
        Self { rb_set_starts: starts.to_vec(), ..self }
    }

    /// The subcarrier spacing.
    pub fn scs_hz(&self) -> u32 {
        self.grid.scs_hz
    }

    /// The size of the grid.
    pub fn size_rb(&self) -> u32 {
        self.grid.size_rb
    }

    /// K·k1 + k̄ for an occasion that starts at `first_rb`, counted from the carrier's first RB
    /// as FAPI's k1 is. This is [`Occasion::first_subcarrier`] without a schedule. Never allocates.
    ///
    /// ```
    /// use nrprach::{Cell, Format, schedule::Carrier};
    ///
    /// let cell = Cell::builder(Format::F0).build()?;
    /// assert_eq!(Carrier::new(30_000, 273).first_subcarrier(&cell, 0)?, -39_311.0);
    /// # Ok::<(), nrprach::Error>(())
    /// ```
    ///
    /// [`Occasion::first_subcarrier`]: super::Occasion::first_subcarrier
    pub fn first_subcarrier(&self, cell: &Cell, first_rb: u32) -> Result<f64> {
        let (size_rb, k_bar) = self.allocation(cell)?;
        self.check_grids(&SPACINGS_HZ, &"NR")?;
        let bwp = self.checked_bwp()?;
        ensure!(
            first_rb >= bwp.start && first_rb.saturating_add(size_rb) <= bwp.end,
            InvalidArgument,
            "first_rb is {first_rb}, but the occasion's {size_rb} RBs must lie within RBs {} to {}",
            bwp.start,
            bwp.end - 1
        );
        let above_edge_hz = i64::from(k_bar * cell.scs_hz());
        Ok((self.edge_hz(first_rb) + above_edge_hz) as f64 / f64::from(cell.scs_hz()))
    }

    pub(super) fn mu(&self) -> u32 {
        numerology(self.grid.scs_hz)
    }

    /// Checks the carrier, and places `fdm` occasions in it.
    pub(super) fn bands(
        &self,
        spectrum: Spectrum,
        cell: &Cell,
        frequency_start_rb: u32,
        fdm: u32,
    ) -> Result<ArrayVec<Allocation, MAX_FDM>> {
        self.check_grids(spectrum.carrier_spacings_hz(), &spectrum)?;
        let (size_rb, k_bar) = self.allocation(cell)?;
        let bwp = self.checked_bwp()?;
        ensure!(
            [1, 2, 4, 8].contains(&fdm),
            InvalidArgument,
            "fdm is {fdm}, but must be 1, 2, 4 or 8"
        );
        ensure!(
            frequency_start_rb < MAX_SIZE_RB,
            InvalidArgument,
            "frequency_start_rb is {frequency_start_rb}, but must be 0 to {}",
            MAX_SIZE_RB - 1
        );
        let lowest = bwp.start + frequency_start_rb;
        let one_per_set = spectrum.is_fr1() && matches!(cell.length(), 571 | 1151);
        let starts = if one_per_set {
            self.spread_over_sets(lowest, size_rb, fdm)?
        } else {
            ensure!(
                self.rb_set_starts.is_empty(),
                InvalidArgument,
                "rb_set_starts is set, but only lengths 571 and 1151 in FR1 use RB sets"
            );
            (0..fdm).map(|n| lowest + n * size_rb).collect()
        };
        let end = starts[starts.len() - 1] + size_rb;
        ensure!(
            end <= bwp.end,
            InvalidArgument,
            "frequency_start_rb is {frequency_start_rb} and fdm is {fdm}, so the occasions \
             ({size_rb} RBs each) need {} RBs, but the bandwidth part has {}",
            end - bwp.start,
            bwp.len()
        );
        let band = |&first_rb: &u32| {
            let first_subcarrier_hz = self.edge_hz(first_rb) + i64::from(k_bar * cell.scs_hz());
            Allocation { first_rb, size_rb, first_subcarrier_hz }
        };
        Ok(starts.iter().map(band).collect())
    }

    /// N_RB^RA and k̄.
    fn allocation(&self, cell: &Cell) -> Result<(u32, u32)> {
        let (rows, scs_hz) = (allocations(cell.length(), cell.scs_hz()), self.scs_hz());
        let row = rows.iter().find(|row| row.0 * 1000 == scs_hz);
        row.map(|&(_, size_rb, k_bar)| (size_rb, k_bar)).ok_or_else(|| {
            error!(
                InvalidArgument,
                "carrier scs_hz is {scs_hz}, but a preamble of {} subcarriers at {} Hz allows {}",
                cell.length(),
                cell.scs_hz(),
                OneOf(rows.iter().map(|row| row.0 * 1000))
            )
        })
    }

    fn checked_bwp(&self) -> Result<Range<u32>> {
        const N: u32 = MAX_SIZE_RB;
        let (start, size) = match self.bwp {
            Bwp::Blocks { start_rb, size_rb } => (start_rb, size_rb),
            Bwp::LocationAndBandwidth(value) => {
                let last = N * (N + 1) / 2 - 1;
                ensure!(
                    value <= last,
                    InvalidArgument,
                    "location_and_bandwidth is {value}, but must be 0 to {last}"
                );
                // The resource indication value of TS 38.214 clause 5.1.2.2.2.
                let (high, low) = (value / N, value % N);
                if high + low < N { (low, high + 1) } else { (N - 1 - low, N + 1 - high) }
            }
        };
        ensure!(
            size > 0 && start.saturating_add(size) <= self.size_rb(),
            InvalidArgument,
            "bwp is {size} RBs from RB {start}, but must be 1 or more \
             of the carrier's {} RBs",
            self.size_rb()
        );
        Ok(start..start + size)
    }

    /// Checks both grids against the spacings that a spectrum allows.
    fn check_grids(&self, spacings: &[u32], spectrum: &dyn Display) -> Result<()> {
        let widest = self.widest.unwrap_or(self.grid);
        self.grid.check("carrier", spacings, spectrum)?;
        widest.check("widest", spacings, spectrum)?;
        ensure!(
            widest.scs_hz > self.scs_hz() || widest == self.grid,
            InvalidArgument,
            "widest scs_hz is {}, but must exceed the carrier's {}",
            widest.scs_hz,
            self.scs_hz()
        );
        Ok(())
    }

    /// An RB's first subcarrier, from the carrier's 0 Hz: the middle of the widest grid.
    fn edge_hz(&self, rb: u32) -> i64 {
        let widest = self.widest.unwrap_or(self.grid);
        self.grid.half_rbs_hz(2 * rb) - widest.half_rbs_hz(widest.size_rb)
    }

    /// The first RBs of occasions that lie one in each RB set, at the same offset.
    fn spread_over_sets(
        &self,
        lowest: u32,
        size_rb: u32,
        fdm: u32,
    ) -> Result<ArrayVec<u32, MAX_FDM>> {
        let sets = self.rb_sets()?;
        let first = sets.iter().rposition(|set| set.start <= lowest).unwrap_or(0);
        let offset = lowest - sets[first].start;
        let Some(used) = sets.get(first..first + fdm as usize) else {
            return Err(error!(
                InvalidArgument,
                "fdm is {fdm}, but each occasion needs an RB set of its own, and the carrier has {} \
                 from frequency_start_rb on; rb_set_starts can replace the nominal sets",
                sets.len() - first
            ));
        };
        let place = |set: &Range<u32>| {
            let start = set.start + offset;
            ensure!(
                start + size_rb <= set.end,
                InvalidArgument,
                "frequency_start_rb puts an occasion in the carrier's RBs {start} to {}, \
                 but it must lie within the RB set {} to {}",
                start + size_rb - 1,
                set.start,
                set.end - 1
            );
            Ok(start)
        };
        used.iter().map(place).collect()
    }

    fn rb_sets(&self) -> Result<Vec<Range<u32>>> {
        let (starts, size_rb) = (&self.rb_set_starts, self.size_rb());
        if starts.is_empty() {
            // TS 38.214 clause 7: a carrier with no nominal guard bands is one set.
            let whole = [size_rb];
            let sizes = nominal_rb_sets(self.scs_hz(), size_rb).unwrap_or(&whole);
            let parts = sizes.iter().scan(0, |end, size| {
                *end += size;
                Some(*end - size..*end)
            });
            return Ok(parts.step_by(2).collect());
        }
        let ends = starts[1..].iter().chain([&size_rb]);
        let sets: Vec<_> = starts.iter().zip(ends).map(|(&start, &end)| start..end).collect();
        ensure!(
            starts[0] == 0 && sets.len() <= MAX_FDM && !sets.iter().any(Range::is_empty),
            InvalidArgument,
            "rb_set_starts must be up to {MAX_FDM} values that rise from 0 and stay below \
             {size_rb}, but is {starts:?}"
        );
        Ok(sets)
    }
}

impl Grid {
    fn check(&self, name: &str, spacings: &[u32], spectrum: &dyn Display) -> Result<()> {
        let Self { scs_hz, offset_rb, size_rb } = *self;
        ensure!(
            spacings.contains(&scs_hz),
            InvalidArgument,
            "{name} scs_hz is {scs_hz}, but {spectrum} allows {}",
            OneOf(spacings)
        );
        ensure!(
            (1..=MAX_SIZE_RB).contains(&size_rb),
            InvalidArgument,
            "{name} size_rb is {size_rb}, but must be 1 to {MAX_SIZE_RB}"
        );
        ensure!(
            offset_rb <= MAX_OFFSET_RB,
            InvalidArgument,
            "{name} offset_rb is {offset_rb}, but must be 0 to {MAX_OFFSET_RB}"
        );
        Ok(())
    }

    /// The frequency above point A that lies so many half RBs into the grid.
    fn half_rbs_hz(&self, half_rbs: u32) -> i64 {
        6 * i64::from(2 * self.offset_rb + half_rbs) * i64::from(self.scs_hz)
    }
}
