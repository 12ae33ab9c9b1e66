//! What a cell's configuration amounts to.

use std::{path::PathBuf, slice};

use nrprach::{
    Cell,
    schedule::{Coverage, Occasion, Schedule, Validity},
};

use crate::{Notices, Result, cell::Setup, config};

/// All occasions, valid or not, until the pattern repeats.
pub struct Pattern {
    pub frames: u32,
    /// Each with what rules it out, if anything does.
    pub occasions: Vec<(Occasion, Option<&'static str>)>,
}

impl Pattern {
    pub fn new(schedule: &Schedule, has_valid: bool) -> Result<Self> {
        let mut all = Vec::new();
        for frame in 0..schedule.pattern_frames() {
            let judged = schedule.candidates_in_frame(frame)?.map(|o| match o.validity() {
                Validity::Valid => (o, (!has_valid).then_some("downlink or SSB")),
                Validity::Ssb => (o, Some("SSB")),
                _ => (o, Some("downlink")),
            });
            all.push(judged.collect::<Vec<_>>());
        }
        let verdicts = |frame: usize| all[frame].iter().map(|occasion| occasion.1);
        let mut frames = 1;
        while !(frames..all.len()).all(|frame| verdicts(frame).eq(verdicts(frame - frames))) {
            frames *= 2;
        }
        Ok(Self { frames: frames as u32, occasions: all[..frames].concat() })
    }

    /// Warns of invalid occasions.
    pub fn warn(&self, notices: &Notices) {
        let invalid: Vec<_> = self.occasions.iter().filter(|o| o.1.is_some()).collect();
        if let Some((first, _)) = invalid.first() {
            notices.warn(format!(
                "the TDD pattern or the SSBs invalidate {} of {} occasions, the first in frame {}, slot {}, symbol {}",
                invalid.len(),
                self.occasions.len(),
                first.frame(),
                first.slot(),
                first.first_symbol()
            ));
        }
    }
}

/// Roots with spaces between them.
pub fn list(roots: impl Iterator<Item = u32>) -> String {
    roots.map(|u| u.to_string()).collect::<Vec<_>>().join(" ")
}

/// Warns of roots that the cell shares with those of other files, or of other root indices.
pub fn warn_of_neighbours(
    files: &[PathBuf],
    root_indices: &[u32],
    cell: &Cell,
    notices: &Notices,
) -> Result<()> {
    let mut neighbours = Vec::new();
    for path in files {
        let setup = Setup::new(config::read(slice::from_ref(path), None, notices)?, notices)?;
        neighbours.push((path.display().to_string(), setup.cell));
    }
    for &index in root_indices {
        let builder = Cell::builder(cell.format()).length(cell.length()).scs_hz(cell.scs_hz());
        let builder = builder.restricted_set(cell.restricted_set()).n_cs(cell.n_cs());
        neighbours.push((format!("root index {index}"), builder.root_index(index).build()?));
    }
    for (name, other) in neighbours {
        let theirs: Vec<_> = Coverage::new(&other).roots().collect();
        let shared = list(Coverage::new(cell).roots().filter(|u| theirs.contains(u)));
        if other.length() == cell.length() && !shared.is_empty() {
            notices.warn(format!("roots are shared with the neighbour ({name}): u = {shared}"));
        }
    }
    Ok(())
}
