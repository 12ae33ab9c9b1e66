//! Runs the `nrprach` program as a user would.

mod advice;
mod choose;
mod config;
mod detect;
mod dumps;
mod fronthaul;
mod generate;
mod keys;
mod limits;
mod output;
mod plan;
mod plots;
mod recordings;
mod report;
mod scan;
mod sib1;
mod simulate;
mod values;
mod why;

use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
    process::{Command, Output},
};

use nrprach::Complex32;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Format 0 in subframe 1 of every frame, on a carrier that fits 7.68 MHz.
const LONG: &str =
    "--table fr1-paired --config-index 16 --carrier-prbs 25 --freq-start 4 --root-index 22 --zcz 8";

/// Format A2 at 30 kHz, three times two occasions in slot 19 of odd frames.
const SHORT: &str = "--table fr1-unpaired --config-index 98 --prach-scs 30 --carrier-prbs 38 \
                     --freq-start 3 --fdm 2 --root-index 5 --zcz 13";

/// The cells of `tests/cases`.
const SMALL: &str =
    "--band n3 --config-index 27 --carrier-prbs 15 --freq-start 4 --root-index 22 --zcz 8";
const WIDE: &str =
    "--band n3 --config-index 27 --bandwidth 20 --freq-start 4 --root-index 22 --zcz 8";
const B4: &str =
    "--band n78 --carrier-scs 30 --config-index 159 --freq-start 6 --root-index 1 --zcz 14";

const RAW: &str = "--sample-rate 23.04e6 --sample-format cf32";

/// A scratch folder in which commands run.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With a link to `tests/cases`.
    fn with_cases() -> Self {
        let (folder, cases) =
            (Self::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
        std::os::unix::fs::symlink(cases, folder.path("cases")).unwrap();
        folder
    }

    /// With links to the third-party data, or `None` after saying that the test was left out.
    fn with_test_data() -> Option<Self> {
        let Some(data) = env::var_os("NRPRACH_TEST_DATA").filter(|data| !data.is_empty()) else {
            let thread = std::thread::current();
            // Written directly, because the harness hides `eprintln!` from a passing test.
            let note = format!("left out: {} needs NRPRACH_TEST_DATA\n", thread.name()?);
            io::stderr().write_all(note.as_bytes()).unwrap();
            return None;
        };
        let folder = Self::new();
        for name in ["configs", "vectors"] {
            let source = Path::new(&data).join(name).canonicalize().unwrap();
            std::os::unix::fs::symlink(source, folder.path(name)).unwrap();
        }
        Some(folder)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs a line of `sh`, in which `nrprach` is the program.
    fn shell(&self, line: &str) -> Output {
        let program = Path::new(env!("CARGO_BIN_EXE_nrprach")).parent().unwrap();
        let path = format!("{}:{}", program.display(), env::var("PATH").unwrap());
        Command::new("sh")
            .args(["-c", line])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    /// The standard output of a line that must succeed.
    fn ok(&self, line: &str) -> String {
        let output = self.shell(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// The notes and the warnings of a line that must succeed.
    fn said(&self, line: &str) -> String {
        let output = self.shell(line);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{line}: {said}");
        said
    }

    /// Asserts that a line fails, without a crash, and names the cause.
    #[track_caller]
    fn refuses(&self, line: &str, cause: &str) {
        let output = self.shell(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{line}: {}: {message}",
            output.status
        );
        // A warning before the error is not its cause. The runtime's last words have no label.
        let error = message.split_once("error: ").map_or(&*message, |(_, error)| error);
        assert!(error.contains(cause), "{line}: {message}");
    }
}

/// One key of every object in a list.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (value.as_f64().unwrap() - expected).abs() <= tolerance,
        "{value} is not {expected} ± {tolerance}"
    );
}

#[track_caller]
fn assert_warns(result: &Value, cause: &str) {
    assert!(result["warnings"].to_string().contains(cause), "{}", result["warnings"]);
}

#[track_caller]
fn assert_finds_23(result: &Value) {
    assert_eq!(column(&result["detections"], "index"), json!([23]), "{result}");
    assert_near(&result["detections"][0]["delay_us"], 1.0, 0.02);
}

fn indices(result: &Value) -> Value {
    column(&result["detections"], "index")
}

fn cf32(samples: &[Complex32]) -> Vec<u8> {
    samples.iter().flat_map(|sample| [sample.re, sample.im]).flat_map(f32::to_le_bytes).collect()
}

fn setting<'a>(plan: &'a Value, name: &str) -> &'a Value {
    plan["settings"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in: {text}");
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value)).collect()
}
