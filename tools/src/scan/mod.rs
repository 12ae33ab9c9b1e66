//! Finds preambles at any time, frequency and root, and says what disagrees with the cell.
//!
//! ```text
//! time, symbols   walk through time samples, or through a dump or a packet capture
//! reader          finds out how a dump or a packet capture must be read
//! search, band    find the bands that hold a chirp, its root, its paths and its edges
//! fit, tone       give a burst in time samples its format and its edges in time
//! diagnose, roots propose settings under which the cell has such a burst
//! trial           runs the detector with them: only what it confirms becomes advice
//! survey          doubts the sample rate and the spacing
//! casebook        sums up all bursts
//! ```
//!
//! The sample type is judged from the first bytes that are not zero. One transform per band tests
//! all roots, a matched filter confirms each candidate, and a fit of all its paths finds its edges
//! in frequency and time. An edge is ruled out only if another is e^10 times as likely, so fading
//! and noise make a burst vague, and not wrong. A burst agrees with the cell if the detector finds
//! its root at a time and a frequency that those edges allow. Unless one agrees or is clear, other
//! rates and spacings are tried around the strongest burst, or where the samples are loudest.

mod band;
mod burst;
mod casebook;
mod diagnose;
mod fit;
mod grid;
mod reader;
mod roots;
mod samples;
mod search;
mod setting;
mod survey;
mod symbols;
mod time;
mod tone;
mod trial;

use std::{
    fs::File,
    io,
    os::fd::AsRawFd,
    path::{Path, PathBuf},
};

use nrprach::Format;

use self::{
    casebook::Casebook,
    diagnose::Given,
    reader::{Reader, likely_format},
    setting::applied,
};
pub use self::{
    casebook::{Diagnosis, Finding, Verdict},
    grid::Form,
    setting::{Kind, Setting},
};
use crate::{
    Error, Notices, Result,
    capture::Encoding,
    cell::{self, Settings, Setup},
    detect::{Opened, Request},
    error::{Context, ensure},
};

/// A burst, and what `detect` makes of it.
pub struct Sighted {
    pub time_s: Option<f64>,
    /// In time samples: the files' own sample at which the prefix begins.
    pub start_sample: Option<i64>,
    /// In subcarriers: the occasion's number.
    pub occasion: Option<u64>,
    pub format: Format,
    /// Counted from 0 Hz, or from a symbol's first.
    pub first_subcarrier: i64,
    /// The rest of its frequency, within half a subcarrier.
    pub freq_offset_hz: Option<f64>,
    pub u: u32,
    /// The logical index of u.
    pub root_index: u32,
    pub shift: f64,
    /// As `detect` gives it.
    pub power_db: f64,
    /// The share of the band's energy that its strongest path explains.
    pub correlation: f64,
    pub verdict: Verdict,
}

/// The next bursts, if any, and how far the scan has come in the input's bytes.
pub struct Listed {
    pub bursts: Vec<Sighted>,
    pub position: u64,
    pub size: Option<u64>,
}

pub struct Summary {
    /// What was looked for, or what a scan without a format has found.
    pub form: Option<Form>,
    /// Of time samples.
    pub duration_s: Option<f64>,
    /// Of a dump or a packet capture.
    pub occasions: Option<u64>,
    pub diagnosis: Diagnosis,
}

/// Adds what no burst can show about a cell.
fn conclude(mut casebook: Casebook, given: Given) -> Diagnosis {
    if given.has_cell() && casebook.agreed() > 0 {
        for kind in [Kind::Root, Kind::Shift] {
            casebook.leave_open(kind, "another root index or N_CS that has the same roots and shifts would agree too, and number the preambles differently");
        }
    }
    let mut diagnosis = casebook.close();
    let limits = diagnosis.findings.iter().filter_map(|finding| match finding.kind {
        Kind::Timing => Some("a wrong frame start cannot be told from a distant phone or a missing N_TA,offset, and any occasion could be the burst's"),
        Kind::Root => Some("a wrong root index cannot be told from a phone of a neighbouring cell"),
        _ => None,
    });
    diagnosis.notes.extend(limits.map(String::from));
    diagnosis
}

/// Settings that give a form and no more.
fn of_form(form: Form, settings: &Settings) -> Settings {
    fn stated<T>(value: T) -> Option<cell::Given<T>> {
        Some(cell::Given::stated(value, "--format".into()))
    }
    Settings {
        format: stated(form.format),
        length: stated(form.length as u32),
        prach_scs_hz: stated(form.scs_hz),
        radio: settings.radio.clone(),
        ..Settings::default()
    }
}

/// The forms that settings without a format allow.
fn blind_forms(settings: &Settings) -> Result<Vec<Form>> {
    let allows = |given: &Option<cell::Given<u32>>, value| {
        given.as_ref().is_none_or(|given| given.value == value)
    };
    let forms = Vec::from_iter(Form::all().filter(|form| {
        allows(&settings.length, form.length as u32) && allows(&settings.prach_scs_hz, form.scs_hz)
    }));
    ensure!(!forms.is_empty(), "no format has this --length and --prach-scs");
    Ok(forms)
}

/// Copies a pipe to a file without a name, so that it can be read many times.
fn spool(path: &Path) -> Result<(File, PathBuf)> {
    let mut file = tempfile::tempfile().context("cannot make a temporary file")?;
    let copied = match path == Path::new("-") {
        true => io::copy(&mut io::stdin().lock(), &mut file),
        false => File::open(path).and_then(|mut pipe| io::copy(&mut pipe, &mut file)),
    };
    copied.with_context(|| format!("cannot copy {} to a temporary file", path.display()))?;
    let path = format!("/dev/fd/{}", file.as_raw_fd()).into();
    Ok((file, path))
}

fn is_pipe(path: &Path) -> bool {
    path == Path::new("-")
        || path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Scans one antenna, and hands over the bursts as they come. Settings may lack the cell and the format.
///
/// A failure to start is the outer error. After a later one, the summary is that of the bursts before it.
pub fn run<E: From<Error>>(
    settings: &Settings,
    request: &Request,
    antenna: usize,
    notices: &Notices,
    take: impl FnMut(Listed) -> Result<(), E>,
) -> Result<(Summary, Result<(), E>)> {
    let is_blind =
        settings.format.is_none() && settings.config_index.is_none() && settings.stack.is_none();
    if is_blind
        && (settings.band.is_some() || settings.spectrum.is_some() || settings.root_index.is_some())
    {
        notices.warn("without --config-index or --format, bursts are not compared with the cell");
    }
    let forms = is_blind.then(|| blind_forms(settings)).transpose()?;
    // Of all spacings, the widest usual one gives a working rate that suits the others.
    let usual =
        |forms: &[Form]| *forms.iter().find(|form| form.scs_hz == 30_000).unwrap_or(&forms[0]);
    let mut own =
        forms.as_deref().map_or_else(|| settings.clone(), |forms| of_form(usual(forms), settings));
    let setup = Setup::new(own.clone(), notices)?;
    if setup.schedule.is_some() {
        setup.note_defaults(notices);
    }

    let (mut request, mut copy) = (request.clone(), None);
    if let [path] = &mut request.capture.files[..]
        && request.dump.is_given()
        && is_pipe(path)
    {
        *path = copy.insert(spool(path)?).1.clone();
    }
    if is_blind && (request.dump.bfp.is_some() || request.dump.uncompressed.is_some()) {
        request.dump.guard.get_or_insert(0);
    }
    request.capture.assumed_format = Some(Encoding::Ci16);
    let is_rereadable = copy.is_some() || !request.capture.files.iter().any(|path| is_pipe(path));
    let (given, heard) =
        (Given { settings: &own, request: &request, setup: &setup }, Notices::default());
    let opened = request.open_files(&setup, if is_rereadable { &heard } else { notices })?;
    let reader = match opened {
        Opened::Time(capture) => {
            heard.after(0).into_iter().for_each(|notice| notices.add(notice));
            return Ok(
                time::Scanner::new(capture, antenna, given, forms.as_deref())?.run(notices, take)
            );
        }
        Opened::Frequency(source, input) => Reader::new(source, input, &setup, antenna)?,
    };
    let mut casebook = Casebook::default();
    if !is_rereadable {
        return Ok(symbols::Scanner { reader, given, casebook }.run(take));
    }
    if !is_blind {
        casebook.premises = reader.premises(given);
    } else if let Some(likely) = likely_format(settings, &request, antenna) {
        casebook.leave_open(Kind::Format, "subcarriers show the sequence's length, but neither its spacing nor where an occasion ends, so the format is a guess");
        own = likely;
    }
    let (own, request) = applied(&casebook.premises, &own, &request);
    let setup = Setup::new(own.clone(), notices)?;
    let reader = Reader::open(&request, &setup, antenna, notices)?;
    let given = Given { settings: &own, request: &request, setup: &setup };
    Ok(symbols::Scanner { reader, given, casebook }.run(take))
}
