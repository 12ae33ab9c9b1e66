//! The cell that is worked on: flags over files over defaults.

mod access;
mod bands;
mod resolver;
mod settings;
mod setup;
mod timeline;
mod used;

pub(crate) use self::bands::is_fr2;
pub use self::{
    access::{Access, SearchSpace, SsbShare},
    bands::Band,
    settings::{
        Bwp, Given, Grid, Iq, Listed, Pattern, Period, Radio, Settings, Ssbs, Stack, TddSettings,
    },
    setup::Setup,
    timeline::{Moment, Origin, Start, Timeline},
};
