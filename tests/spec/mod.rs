//! Formats, roots, cyclic shifts and cells, against TS 38.211 clause 6.3.3.1 and other stacks.

mod peers;
mod refusals;
mod shifts;
mod tables;
mod time;

use crate::common;

use nrprach::{Cell, CellBuilder, Format, RestrictedSet};

const SETS: [RestrictedSet; 3] =
    [RestrictedSet::Unrestricted, RestrictedSet::TypeA, RestrictedSet::TypeB];

/// A builder for each length and spacing of a format.
fn shapes(format: Format) -> impl Iterator<Item = CellBuilder> {
    format.lengths().iter().flat_map(move |&length| {
        let sized = Cell::builder(format).length(length);
        format.spacings_hz(length).iter().map(move |&scs_hz| sized.scs_hz(scs_hz))
    })
}

/// u at every logical index. With N_CS = 0, each root has one preamble.
fn root_order(length: usize) -> Vec<u32> {
    let mut builders = [Format::F0, Format::A1].into_iter().flat_map(shapes);
    let builder = builders.find(|builder| builder.build().unwrap().length() == length).unwrap();
    let first = |index| builder.root_index(index).build().unwrap().preamble(0).unwrap().u;
    (0..length as u32 - 1).map(first).collect()
}
