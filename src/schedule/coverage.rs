//! Cell planning: how far a cell reaches, and which roots it takes.

use arrayvec::ArrayVec;

use crate::{
    Cell, PREAMBLE_COUNT,
    error::{Result, ensure},
    spec::roots::root,
};

const LIGHT_M_PER_S: f64 = 299_792_458.0;

/// The reach and the roots of a cell. Never allocates.
///
/// ```
/// use nrprach::{Cell, Format, schedule::Coverage};
///
/// let coverage = Coverage::new(&Cell::builder(Format::F0).root_index(1).zcz(11).build()?);
/// assert_eq!((coverage.roots().len(), coverage.next_root_index()), (8, 9));
/// assert_eq!(coverage.range_m(5e-6)?.round(), 12_543.0);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coverage(Cell);

impl Coverage {
    /// The coverage of one cell.
    pub fn new(cell: &Cell) -> Self {
        Self(*cell)
    }

    /// The delay from which a preamble looks like another: N_CS lags, or all L if N_CS is 0.
    pub fn zone_s(&self) -> f64 {
        let lags = if self.0.n_cs() == 0 { self.0.length() as f64 } else { self.0.n_cs().into() };
        lags * self.0.lag_s()
    }

    /// The longest round trip: the shorter of the zone and the cyclic prefix.
    pub fn max_delay_s(&self) -> f64 {
        self.zone_s().min(self.0.prefix_s())
    }

    /// The cell's radius, with `margin_s` of the round trip kept for delay spread and timing errors.
    pub fn range_m(&self, margin_s: f64) -> Result<f64> {
        let max_delay_s = self.max_delay_s();
        ensure!(
            (0.0..=max_delay_s).contains(&margin_s),
            InvalidArgument,
            "margin_s is {margin_s:?}, but this cell allows 0 to {max_delay_s:?}"
        );
        Ok((max_delay_s - margin_s) * LIGHT_M_PER_S / 2.0)
    }

    /// The roots u of the 64 preambles, in order of use.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = u32> + Clone + use<> {
        let preambles = self.0.preambles();
        let runs = preambles.chunk_by(|a, b| a.u == b.u);
        runs.map(|run| run[0].u).collect::<ArrayVec<_, PREAMBLE_COUNT>>().into_iter()
    }

    /// The logical index after the cell's last root, where a neighbour can start.
    ///
    /// A restricted set passes over the roots that have no shifts, so this can lie further on
    /// than the number of [`roots`](Self::roots).
    pub fn next_root_index(&self) -> u32 {
        let cell = self.0;
        let (length, last) = (cell.length() as u32, cell.preambles()[PREAMBLE_COUNT - 1].u);
        let passed = (cell.root_index()..).take_while(|&logical| root(length, logical) != last);
        (cell.root_index() + passed.count() as u32 + 1) % (length - 1)
    }
}
