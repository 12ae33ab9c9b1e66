//! Helpers that several test programs share.

#![allow(dead_code)] // Each program uses a part.

use std::{collections::HashMap, env, fs, iter::StepBy, path::PathBuf};

use nrprach::{Complex32, Report};
use num_complex::Complex64;
use proptest::test_runner::{Config, RngSeed};

pub fn indices(report: &Report) -> Vec<usize> {
    report.detections().iter().map(|detection| detection.index).collect()
}

pub fn widen(x: &[Complex32]) -> Vec<Complex64> {
    x.iter().map(|x| Complex64::new(x.re.into(), x.im.into())).collect()
}

/// Scales a number of trials by `NRPRACH_TRIALS`.
pub fn trials(usual: usize) -> usize {
    let factor = env::var("NRPRACH_TRIALS").map_or(1.0, |text| text.parse().unwrap());
    (usual as f64 * factor).ceil() as usize
}

/// All the cases, or the first of every `step` if `NRPRACH_SHORT` is set, as `make test` does.
/// A case that stays keeps its seed, its trials and its bounds.
pub fn thinned<I: IntoIterator>(step: usize, cases: I) -> StepBy<I::IntoIter> {
    let is_short = env::var_os("NRPRACH_SHORT").is_some_and(|value| !value.is_empty());
    cases.into_iter().step_by(if is_short { step } else { 1 })
}

/// Makes proptest draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(38211),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The folder of third-party data that `NRPRACH_TEST_DATA` names.
pub struct TestData(PathBuf);

impl TestData {
    /// Without the variable, says that the calling test was left out.
    pub fn locate() -> Option<Self> {
        let folder = env::var_os("NRPRACH_TEST_DATA").filter(|folder| !folder.is_empty());
        if folder.is_none() {
            let thread = std::thread::current();
            let test = thread.name().unwrap_or("a test");
            // Written directly, because the harness hides `eprintln!` from a passing test.
            let note = format!("left out: {test} needs NRPRACH_TEST_DATA\n");
            std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        }
        folder.map(|folder| Self(folder.into()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("cannot read {name}: {error}"))
    }

    pub fn cf32(&self, name: &str) -> Vec<Complex32> {
        self.bytes(name).chunks_exact(8).map(bytemuck::pod_read_unaligned).collect()
    }

    /// I and Q of each sample.
    pub fn ci16(&self, name: &str) -> Vec<[i16; 2]> {
        self.bytes(name).chunks_exact(4).map(bytemuck::pod_read_unaligned).collect()
    }

    /// The rows of a CSV file that has a header and no quotes.
    pub fn csv(&self, name: &str) -> Vec<CsvRow> {
        let text = String::from_utf8(self.bytes(name)).unwrap();
        let mut lines = text.lines().map(|line| line.split(',').map(String::from));
        let header: Vec<_> = lines.next().unwrap().collect();
        lines.map(|cells| CsvRow(header.iter().cloned().zip(cells).collect())).collect()
    }
}

#[derive(Debug)]
pub struct CsvRow(HashMap<String, String>);

impl CsvRow {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn get<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, column: &str) -> T {
        self.text(column).parse().unwrap()
    }

    /// A cell of values separated by spaces.
    pub fn list<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, column: &str) -> Vec<T> {
        self.text(column).split_whitespace().map(|value| value.parse().unwrap()).collect()
    }
}
