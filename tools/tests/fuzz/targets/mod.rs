//! Each takes any bytes as a file.
//!
//! No such file starts with a zero byte. After one, some targets take the rest as values,
//! write those in the syntax, and expect to read the same back.

mod config;
mod ocudu_log;
mod pcap;
mod recording;
#[cfg(test)]
mod seeds;
mod sigmf;

use std::{fs, path::PathBuf, sync::LazyLock};

use nrprach::schedule::Spectrum;
use nrprach_tools::{
    Error, Notices,
    cell::{Given, Settings, Setup},
    detect::Request,
};
use tempfile::TempDir;

pub use self::{
    config::{libconfig, sib1, yaml},
    ocudu_log::ocudu_log,
    pcap::pcap,
    recording::{archive, npy},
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

/// Format 0 in every subframe, B4, and A2 with six occasions in a slot.
fn cells() -> &'static [Setup; 3] {
    fn given<T>(value: T) -> Option<Given<T>> {
        Some(Given::stated(value, "--flag".into()))
    }
    static CELLS: LazyLock<[Setup; 3]> = LazyLock::new(|| {
        let (paired, unpaired) = (Spectrum::Fr1Paired, Spectrum::Fr1Unpaired);
        let cells = [
            (paired, 27, 15_000, 6, 1),
            (unpaired, 159, 30_000, 273, 1),
            (unpaired, 98, 30_000, 51, 2),
        ];
        cells.map(|(spectrum, index, scs_hz, prbs, fdm)| {
            let settings = Settings {
                spectrum: given(spectrum),
                config_index: given(index),
                carrier_scs_hz: given(scs_hz),
                carrier_prbs: given(prbs),
                fdm: given(fdm),
                ..Settings::default()
            };
            Setup::new(settings, &Notices::default()).unwrap()
        })
    });
    &CELLS
}

fn request(path: PathBuf) -> Request {
    let mut request = Request::default();
    request.capture.files.push(path);
    request
}

/// The sentence of a refusal, which must stay short whatever it quotes.
fn sentence(error: Error) -> String {
    let sentence = error.to_string();
    assert!((1..600).contains(&sentence.chars().count()), "{sentence}");
    sentence
}
