//! A cell's validated sequence parameters, and its 64 preambles.

use super::{Format, RestrictedSet, roots::root, shifts::Shifts, time::Time, zones::n_cs_table};
use crate::error::{OneOf, Result, ensure, error};

/// The number of preambles in every occasion.
pub const PREAMBLE_COUNT: usize = 64;

/// One preamble, as a root and a cyclic shift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Preamble {
    /// The root u, from 1 to L - 1.
    pub u: u32,
    /// The cyclic shift C_v, from 0 to L - 1.
    pub shift: u32,
}

/// The parameters that fix a cell's 64 preambles. The standard allows every value of this type.
///
/// ```
/// use nrprach::{Cell, Format, Preamble};
///
/// let cell = Cell::builder(Format::F0).root_index(22).zcz(1).build()?;
/// assert_eq!(cell.n_cs(), 13);
/// assert_eq!(cell.preamble(32)?, Preamble { u: 1, shift: 416 });
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    format: Format,
    length: usize,
    scs_hz: u32,
    root_index: u32,
    restricted_set: RestrictedSet,
    n_cs: u32,
}

impl Cell {
    /// Starts from logical root 0, the unrestricted set and zeroCorrelationZoneConfig 0.
    pub fn builder(format: Format) -> CellBuilder {
        CellBuilder {
            format,
            length: None,
            scs_hz: None,
            root_index: 0,
            restricted_set: RestrictedSet::Unrestricted,
            zcz: 0,
            n_cs: None,
        }
    }

    /// The preamble format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The sequence length L_RA, which is also the number of subcarriers.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The PRACH subcarrier spacing.
    pub fn scs_hz(&self) -> u32 {
        self.scs_hz
    }

    /// The first logical root, prach-RootSequenceIndex.
    pub fn root_index(&self) -> u32 {
        self.root_index
    }

    /// The set of cyclic shifts.
    pub fn restricted_set(&self) -> RestrictedSet {
        self.restricted_set
    }

    /// The length N_CS of a zero-correlation zone, in lags. Zero means one preamble per root.
    pub fn n_cs(&self) -> u32 {
        self.n_cs
    }

    /// The duration of one lag, 1 / (L·Δf), which is the delay resolution.
    pub fn lag_s(&self) -> f64 {
        1.0 / (self.length as f64 * f64::from(self.scs_hz))
    }

    /// The duration of the cyclic prefix N_CP, without the 16κ that some occasions add.
    pub fn prefix_s(&self) -> f64 {
        f64::from(self.prefix_tc()) / f64::from(Time::TC_PER_SECOND)
    }

    /// N_CP in T_c.
    pub(crate) fn prefix_tc(&self) -> u32 {
        self.format.prefix_tc(self.scs_hz)
    }

    /// One of the cell's preambles, by its index from 0 to 63.
    pub fn preamble(&self, index: usize) -> Result<Preamble> {
        ensure!(
            index < PREAMBLE_COUNT,
            InvalidArgument,
            "preamble index is {index}, but must be 0 to 63"
        );
        Ok(self.preambles()[index])
    }

    /// The cell's preambles in order of index: each root's shifts, then the next logical root.
    pub fn preambles(&self) -> [Preamble; PREAMBLE_COUNT] {
        let length = self.length as u32;
        // Every tabulated N_CS gives at least 130 preambles within one turn of the roots.
        let all = (self.root_index..self.root_index + length - 1).flat_map(|logical| {
            let u = root(length, logical);
            let shifts = Shifts::new(length, u, self.n_cs, self.restricted_set);
            shifts.iter().map(move |shift| Preamble { u, shift })
        });
        let mut preambles = [Preamble::default(); PREAMBLE_COUNT];
        for (slot, preamble) in preambles.iter_mut().zip(all) {
            *slot = preamble;
        }
        preambles
    }
}

/// Collects the parameters of a [`Cell`]; [`build`](Self::build) checks them.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct CellBuilder {
    format: Format,
    length: Option<usize>,
    scs_hz: Option<u32>,
    root_index: u32,
    restricted_set: RestrictedSet,
    zcz: u32,
    n_cs: Option<u32>,
}

impl CellBuilder {
    /// Sets L_RA. The default is 839 for long formats and 139 for short ones.
    pub fn length(self, length: usize) -> Self {
        Self { length: Some(length), ..self }
    }

    /// Sets the PRACH subcarrier spacing. Short formats need it, and long ones imply it.
    pub fn scs_hz(self, scs_hz: u32) -> Self {
        Self { scs_hz: Some(scs_hz), ..self }
    }

    /// Sets prach-RootSequenceIndex, from 0 to L - 2.
    pub fn root_index(self, root_index: u32) -> Self {
        Self { root_index, ..self }
    }

    /// Sets restrictedSetConfig.
    pub fn restricted_set(self, restricted_set: RestrictedSet) -> Self {
        Self { restricted_set, ..self }
    }

    /// Sets zeroCorrelationZoneConfig, from 0 to 15.
    pub fn zcz(self, zcz: u32) -> Self {
        Self { zcz, ..self }
    }

    /// Sets N_CS itself, as FAPI does. It wins over [`zcz`](Self::zcz).
    pub fn n_cs(self, n_cs: u32) -> Self {
        Self { n_cs: Some(n_cs), ..self }
    }

    /// Checks the parameters against the standard. Never allocates.
    pub fn build(self) -> Result<Cell> {
        let Self { format, root_index, restricted_set, .. } = self;
        let length = self.length.unwrap_or(format.lengths()[0]);
        ensure!(
            format.lengths().contains(&length),
            InvalidArgument,
            "length is {length}, but format {format} allows {}",
            OneOf(format.lengths())
        );
        let scs_hz = self.checked_spacing(length)?;
        ensure!(
            root_index as usize <= length - 2,
            InvalidArgument,
            "root_index is {root_index}, but format {format} with {length} subcarriers allows 0 to {}",
            length - 2
        );
        let n_cs = self.checked_n_cs(length, scs_hz)?;
        Ok(Cell { format, length, scs_hz, root_index, restricted_set, n_cs })
    }

    fn checked_spacing(&self, length: usize) -> Result<u32> {
        let format = self.format;
        let spacings = format.spacings_hz(length);
        let allowed = OneOf(spacings);
        match self.scs_hz {
            None if format.is_long() => Ok(spacings[0]),
            Some(scs_hz) if spacings.contains(&scs_hz) => Ok(scs_hz),
            None => Err(error!(
                InvalidArgument,
                "scs_hz is not set, but format {format} with {length} subcarriers needs {allowed}"
            )),
            Some(scs_hz) => Err(error!(
                InvalidArgument,
                "scs_hz is {scs_hz}, but format {format} with {length} subcarriers allows {allowed}"
            )),
        }
    }

    fn checked_n_cs(&self, length: usize, scs_hz: u32) -> Result<u32> {
        let Self { format, restricted_set: set, zcz, .. } = *self;
        let table = n_cs_table(length, scs_hz, set);
        ensure!(
            !table.is_empty(),
            InvalidArgument,
            "restricted_set is {set}, but format {format} allows only unrestricted"
        );
        match self.n_cs {
            Some(n_cs) if table.contains(&n_cs) => Ok(n_cs),
            Some(n_cs) => Err(error!(
                InvalidArgument,
                "n_cs is {n_cs}, but format {format} ({set}) with {length} subcarriers allows {}",
                OneOf(table)
            )),
            None => table.get(zcz as usize).copied().ok_or_else(|| {
                let last = table.len() - 1;
                error!(
                    InvalidArgument,
                    "zcz is {zcz}, but format {format} ({set}) allows 0 to {last}"
                )
            }),
        }
    }
}
