//! Each takes any bytes as the text of a file.
//!
//! Text never starts with a zero byte. After one, some targets take the rest as values,
//! write those in the syntax, and expect to read the same back.

mod config;
mod ocudu_log;
mod sigmf;

use std::{fs, path::PathBuf};

use nrprach_tools::Error;
use tempfile::TempDir;

pub use self::{
    config::{libconfig, yaml},
    ocudu_log::ocudu_log,
    sigmf::sigmf,
};

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, bytes).unwrap();
        path
    }
}

/// The sentence of a refusal, which must stay short whatever it quotes.
fn sentence(error: Error) -> String {
    let sentence = error.to_string();
    assert!((1..600).contains(&sentence.chars().count()), "{sentence}");
    sentence
}
