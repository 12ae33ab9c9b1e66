//! What follows a detection: the RNTI and the timing advance of its response.

mod rnti;

pub use rnti::OccasionId;
