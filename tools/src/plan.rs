//! What a cell's configuration amounts to.

use std::{path::PathBuf, slice};

use nrprach::{
    Cell,
    schedule::{Coverage, FRAME_COUNT, Occasion, ResponseWindow, Schedule, Validity},
};

use crate::{Notices, Result, cell::Setup, config};

/// All occasions, valid or not, until the pattern repeats.
pub struct Pattern {
    pub frames: u32,
    /// Each with what rules it out, if anything does.
    pub occasions: Vec<(Occasion, Option<&'static str>)>,
}

/// The fewest frames, a power of two, after which a property of their entries repeats.
fn period<T, K: PartialEq>(frames: &[Vec<T>], property: impl Fn(&T) -> K + Copy) -> usize {
    let properties = |frame: usize| frames[frame].iter().map(property);
    let mut period = 1;
    while !(period..frames.len()).all(|frame| properties(frame).eq(properties(frame - period))) {
        period *= 2;
    }
    period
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
        let frames = period(&all, |occasion| occasion.1);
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

/// A valid occasion, with the window of its responses.
pub type Answered = (Occasion, Option<ResponseWindow>);

/// The valid occasions, until their SSBs and windows repeat or the schedule does.
pub struct Responses {
    pub frames: u32,
    pub occasions: Vec<Answered>,
}

impl Responses {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (schedule, mut all) = (setup.schedule()?, Vec::new());
        let window = |o: &Occasion| schedule.response_window(o, &setup.response?).ok();
        for frame in 0..schedule.pattern_frames() {
            let valid = schedule.occasions_in_frame(frame)?.filter(|_| setup.has_valid_occasions);
            all.push(valid.map(|o| (o, window(&o))).collect::<Vec<_>>());
        }
        let frames = period(&all, |(o, window): &Answered| {
            let opening =
                window.map(|w| ((w.frame + FRAME_COUNT - o.frame()) % FRAME_COUNT, w.slot));
            (o.start_in_frame(), o.shares().collect::<Vec<_>>(), opening)
        });
        Ok(Self { frames: frames as u32, occasions: all[..frames].concat() })
    }
}

/// Roots with spaces between them.
pub fn list(roots: impl Iterator<Item = u32>) -> String {
    roots.map(|u| u.to_string()).collect::<Vec<_>>().join(" ")
}

/// Warns of roots that the cell shares with those of other files or of other root indices, and with
/// the other cells of its own files that are not known to have another carrier.
pub fn warn_of_neighbours(
    files: &[PathBuf],
    root_indices: &[u32],
    setup: &Setup,
    notices: &Notices,
) -> Result<()> {
    let (cell, mut neighbours) = (&setup.cell, Vec::new());
    for (name, settings) in &setup.siblings {
        let other = Setup::new(settings.clone(), &Notices::default()).ok();
        let is_apart =
            |other: &Setup| other.uplink_hz.zip(setup.uplink_hz).is_some_and(|(a, b)| a != b);
        neighbours
            .extend(other.filter(|other| !is_apart(other)).map(|other| (name.clone(), other.cell)));
    }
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
