//! Deals out the roots to neighbouring cells.

use std::collections::HashSet;

use nrprach::{CellBuilder, schedule::Coverage};

use crate::Result;

/// One cell's share of the roots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allotment {
    /// prach-RootSequenceIndex
    pub root_index: u32,
    /// The roots u, in order of use. In a restricted set their number depends on the index.
    pub roots: Vec<u32>,
}

/// Cells that each start after the last root of the one before, until a root would serve twice.
pub(super) fn deal(builder: CellBuilder, first_index: u32) -> Result<Vec<Allotment>> {
    let mut root_index = first_index % (builder.build()?.length() as u32 - 1);
    let (mut cells, mut taken) = (Vec::new(), HashSet::new());
    loop {
        let coverage = Coverage::new(&builder.root_index(root_index).build()?);
        let roots: Vec<_> = coverage.roots().collect();
        if !roots.iter().all(|&u| taken.insert(u)) {
            return Ok(cells);
        }
        cells.push(Allotment { root_index, roots });
        root_index = coverage.next_root_index();
    }
}
