//! The cell that is worked on: flags over files over defaults.

mod bands;
mod settings;
mod setup;
mod timeline;

pub use self::{
    bands::Band,
    settings::{Bwp, Given, Pattern, Period, Settings, Ssbs, Stack, TddSettings},
    setup::Setup,
    timeline::{Moment, Origin, Start, Timeline},
};
