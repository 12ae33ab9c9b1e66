//! The cell that a command works on: flags over files over defaults.

mod bands;
mod flags;
mod settings;
mod setup;
mod timeline;

pub use self::{
    bands::Band,
    flags::CellFlags,
    settings::{Bwp, Given, Pattern, Period, Settings, Ssbs, Stack, TddSettings},
    setup::Setup,
    timeline::{Moment, Origin, OriginFlags, Timeline},
};
