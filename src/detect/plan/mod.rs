//! What stays fixed until the cell or the options change.

pub(super) mod bank;
pub(super) mod geometry;
pub(super) mod hypotheses;
pub(super) mod threshold;
pub(super) mod work;
