//! Cells that have a burst's root, and differ little from the given one.

use nrprach::{Cell, RestrictedSet, schedule::Coverage};

use super::{
    grid::Form,
    setting::{Change, Kind, Mend, Setting},
};
use crate::{Result, cell::Settings};

/// The root u of each logical index.
pub struct Roots(Vec<u32>);

impl Roots {
    pub fn new(form: Form) -> Result<Self> {
        let builder = Cell::builder(form.format).length(form.length).scs_hz(form.scs_hz);
        let root = |index| Ok(builder.root_index(index).build()?.preamble(0)?.u);
        (0..form.length as u32 - 1).map(root).collect::<Result<_>>().map(Self)
    }

    /// The logical index of a root.
    pub fn index(&self, u: u32) -> u32 {
        self.0.iter().position(|&root| root == u).unwrap_or(0) as u32
    }

    /// Cells with a preamble on the root whose shift `fits`: the given one alone if it has one,
    /// or else those with another root index, N_CS or set, or else those with two of these.
    pub fn cells(
        &self,
        given: &Cell,
        settings: &Settings,
        u: u32,
        shift: Option<f64>,
        fits: impl Fn(u32) -> bool,
    ) -> Vec<(Mend, Cell)> {
        let has_it = |cell: &Cell| cell.preambles().iter().any(|p| p.u == u && fits(p.shift));
        if has_it(given) {
            return vec![(Vec::new(), *given)];
        }
        let (index, count) = (self.index(u), self.0.len() as u32);
        let own = given.root_index();
        let root_fact = match Coverage::new(given).roots().any(|root| root == u) {
            true => format!(
                "u = {u} is logical root {index}, of which the cell with root index {own} does not use this shift"
            ),
            false => format!(
                "u = {u} is logical root {index}, which the cell with root index {own} does not use"
            ),
        };
        let shift_fact = format!(
            "u = {u} has a shift of about {:.0}, which N_CS = {} does not give it in this cell",
            shift.unwrap_or(0.0).rem_euclid(given.length() as f64),
            given.n_cs()
        );
        let base = Cell::builder(given.format()).length(given.length()).scs_hz(given.scs_hz());
        let base = base.root_index(own).restricted_set(given.restricted_set());
        let zcz = settings.zcz.as_ref().map_or(0, |zcz| zcz.value);
        let other_roots = |back: u32| {
            let first = (index + count - back) % count;
            (Change::new(Kind::Root, Setting::RootIndex(first), &root_fact), first)
        };
        let shifts =
            (0..16).filter(|&other| other != zcz).map(|zcz| (Setting::Zcz(zcz), base.zcz(zcz)));
        let sets = [RestrictedSet::Unrestricted, RestrictedSet::TypeA, RestrictedSet::TypeB];
        let sets = sets.into_iter().filter(|&set| set != given.restricted_set());
        let sets = sets.map(|set| (Setting::RestrictedSet(set), base.zcz(zcz).restricted_set(set)));
        // Without a shift, nothing speaks for another N_CS.
        let shifts = shifts.chain(sets).filter(|_| shift.is_some());
        let shifts = shifts
            .map(|(setting, builder)| (Change::new(Kind::Shift, setting, &shift_fact), builder));

        let of_roots = (0..64)
            .map(other_roots)
            .map(|(change, first)| (vec![change], base.zcz(zcz).root_index(first)));
        let single =
            of_roots.chain(shifts.clone().map(|(change, builder)| (vec![change], builder)));
        let double = shifts
            .map(|(change, builder)| (vec![other_roots(0).0, change], builder.root_index(index)));
        let built = |(mend, builder): (Mend, nrprach::CellBuilder)| {
            Some((mend, builder.build().ok().filter(has_it)?))
        };
        let cells = Vec::from_iter(single.filter_map(built));
        if cells.is_empty() { double.filter_map(built).collect() } else { cells }
    }
}
