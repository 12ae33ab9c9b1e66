//! `nrprach generate`.

mod arguments;
mod fronthaul;
mod interrupt;
mod report;
mod samples;

use anyhow::Result;

pub use self::arguments::Arguments;
use crate::output::Console;

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let setup = console.setup(&arguments.cell)?;
    match fronthaul::form(arguments, &setup)? {
        Some(form) => fronthaul::run(arguments, &setup, form, console),
        None => samples::run(arguments, &setup, console),
    }
}
