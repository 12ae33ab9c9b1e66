//! When and where a cell's occasions lie, which of them are valid, and which SSB owns them.
//!
//! A [`Schedule`] is built once from RRC parameters, and then gives each slot's [`Occasion`]s.

mod builder;
mod carrier;
mod coverage;
mod mapping;
mod mixed;
mod occasion;
mod partition;
mod plan;
mod response;
mod ssb;
mod tables;
mod tdd;
mod timeline;
mod validity;

use crate::spec::time;
pub use crate::spec::{
    bands::{Band, arfcn_hz},
    time::{FRAME_COUNT, Time},
};
pub use builder::ScheduleBuilder;
pub use carrier::Carrier;
pub(crate) use carrier::MAX_FDM;
pub use coverage::Coverage;
pub use mapping::{Origin, Share};
pub use mixed::fapi_format_at_symbol;
pub use occasion::Occasion;
pub(crate) use occasion::times_at;
pub use partition::{Partition, Purpose};
pub use plan::Schedule;
pub use response::{ResponseConfig, ResponseWindow};
pub(crate) use ssb::sib1_bitmap;
pub use ssb::{SsbBurst, SsbCase};
pub use tables::{Configuration, Spectrum};
pub use tdd::{Direction, Tdd, TddPattern};
pub use validity::Validity;

/// The positions of the bits that are set, from the lowest up.
fn set_bits(set: u64) -> impl Iterator<Item = u32> + Clone {
    let without_lowest = |rest: &u64| Some(rest & rest.wrapping_sub(1));
    std::iter::successors(Some(set), without_lowest)
        .take_while(|&rest| rest != 0)
        .map(u64::trailing_zeros)
}
