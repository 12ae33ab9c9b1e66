//! Cell files, captures and diagnosis. `nrprach.tools` turns its keywords into the flags of the
//! program, so both have the same settings, ranges and sentences.

mod choose;
mod detect;
mod generate;
mod read;
mod scan;
mod setup;

use std::{ffi::OsString, sync::Arc};

use clap::{Args, Command, error::ErrorKind};
use nrprach_tools::{
    Notice, Notices,
    detect::Request,
    flags::{CaptureFlags, CellFlags, DumpFlags},
};
use pyo3::{exceptions::PyTypeError, prelude::*, types::PyList};

use crate::{
    arguments::{Int, Object},
    error::{Error, Result},
    record::class,
    threads::{self, Stop, Threads},
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: choose::choose, setup::setup, read::read, detect::detect, scan::scan,
        generate::generate, generate::generate_packets);
    Ok(())
}

/// A call's flags, the notes that it has gathered so far, and its threads.
#[derive(FromPyObject)]
pub struct Call<'py> {
    flags: Vec<OsString>,
    notes: Bound<'py, PyList>,
    threads: Option<Object<'py>>,
}

/// The flags of an input of any kind, and of its cell.
#[derive(Args)]
struct InputFlags {
    #[command(flatten)]
    capture: CaptureFlags,
    #[command(flatten)]
    dump: DumpFlags,
    #[command(flatten)]
    cell: CellFlags,
}

impl InputFlags {
    fn request(&self, first_subcarrier: Option<f64>) -> Request {
        Request {
            capture: self.capture.options(self.cell.antennas),
            dump: self.dump.options(),
            fronthaul: self.dump.fronthaul(),
            first_subcarrier,
        }
    }
}

/// clap's sentence and any suggestion, without its advice on command lines.
fn refusal(error: clap::Error) -> Error {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim);
    let lines = lines.take_while(|line| !line.starts_with("Usage:"));
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with("tip: to pass"));
    let sentence = Vec::from_iter(lines).join(" ");
    match error.kind() {
        ErrorKind::UnknownArgument => PyTypeError::new_err(sentence).into(),
        _ => Error::value(sentence),
    }
}

impl<'py> Call<'py> {
    fn py(&self) -> Python<'py> {
        self.notes.py()
    }

    /// Parses the flags, and runs a job with them. Its notices reach Python even if it fails.
    fn run<F: Args + Send + 'static, T: Send + 'static>(
        &self,
        job: impl FnOnce(F, &Notices, &Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let command = Command::new("nrprach").no_binary_name(true).disable_help_flag(true);
        let matches = F::augment_args(command).try_get_matches_from(&self.flags);
        let flags = matches.and_then(|matches| F::from_arg_matches(&matches)).map_err(refusal)?;
        let threads = self.threads.as_ref().map(|threads| threads.extract::<Int>()).transpose()?;
        let notices = Arc::<Notices>::default();
        let shared = notices.clone();
        let outcome = threads::apart(self.py(), Threads::new(threads)?, move |stop| {
            job(flags, &shared, stop)
        });
        for notice in notices.after(0) {
            match notice {
                Notice::Note(text) => self.notes.append(self.worded(&text)?)?,
                Notice::Warning(text) => {
                    drop(class!(self.py(), "nrprach._flags", warn)?.call1((text,))?)
                }
            }
        }
        outcome
    }

    /// A sentence with keywords in the place of flags.
    fn worded(&self, text: &str) -> Result<Object<'py>> {
        Ok(class!(self.py(), "nrprach._flags", with_keywords)?.call1((text,))?)
    }

    fn all_worded(&self, texts: &[String]) -> Result<Vec<Object<'py>>> {
        texts.iter().map(|text| self.worded(text)).collect()
    }
}
