//! Everything that the tool prints or writes.

pub mod file;
pub mod plot;
pub mod table;

use std::{
    io::{self, Write},
    sync::atomic::{AtomicUsize, Ordering},
};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nrprach_tools::{Notice, Notices, cell::Setup, flags::CellFlags};
use serde_json::Value;

/// The form of standard output, and the notices so far.
pub struct Console {
    pub json: bool,
    pub notices: Notices,
    /// How many of them are on standard error.
    shown: AtomicUsize,
}

impl Console {
    pub fn new(json: bool) -> Self {
        Self { json, notices: Notices::default(), shown: AtomicUsize::new(0) }
    }

    /// Says something once, on standard error and in the JSON.
    pub fn warn(&self, message: impl Into<String>) {
        self.notices.warn(message);
        self.flush();
    }

    /// Checks the cell, and says at once what that brought up.
    pub fn setup(&self, flags: &CellFlags) -> Result<Setup> {
        let setup = flags.setup(&self.notices)?;
        self.flush();
        Ok(setup)
    }

    pub fn has_news(&self) -> bool {
        !self.notices.after(self.shown.load(Ordering::Relaxed)).is_empty()
    }

    /// Writes the new notices to standard error.
    pub fn flush(&self) {
        for notice in self.notices.after(self.shown.load(Ordering::Relaxed)) {
            self.shown.fetch_add(1, Ordering::Relaxed);
            match notice {
                Notice::Note(message) => tell("note", &message),
                Notice::Warning(message) => tell("warning", &message),
            }
        }
    }

    fn with_warnings(&self, mut object: Value) -> Value {
        object["warnings"] = self.notices.warnings().into();
        object
    }

    /// Prints an object, and the warnings in it.
    pub fn print_json(&self, object: Value) -> Result<()> {
        print(&format!("{:#}\n", self.with_warnings(object)))
    }
}

/// Writes to standard output. Unlike `print!`, it survives a closed pipe, and of the characters
/// that a terminal would obey it lets only line ends through. It escapes them as JSON does.
pub fn print(text: &str) -> Result<()> {
    let safe = escaped(text, |character| match character {
        '\n' => "\n".into(),
        _ => format!("\\u{:04x}", u32::from(character)),
    });
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(safe.as_bytes()).and_then(|()| stdout.flush());
    written.context("cannot write to standard output")
}

/// Writes a labelled line to standard error.
pub fn tell(label: &str, message: &str) {
    // With standard error closed, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{label}: {}", printable(message));
}

/// Replaces what a terminal would obey, what reorders or breaks a line, and what XML forbids.
fn escaped(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let is_layout = matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || is_layout || matches!(character, '\u{fffe}' | '\u{ffff}') {
            safe += &escape(character);
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Foreign text as one line that shows as it is.
pub fn printable(text: &str) -> String {
    escaped(text, |character| character.escape_default().collect())
}

/// A bar on standard error, if that is a terminal. Without a total, it counts bytes.
pub fn progress(total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{wide_bar} {percent:>3}%, {eta} left"),
        None => (ProgressBar::no_length(), "{bytes} read"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are well formed");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
