//! A target passes on any refusal, so it tests little unless its seeds are good files.

use std::{fs, path::Path};

use nrprach_tools::{Notices, capture::sigmf::Meta, cell::Setup, config};

use super::{cells, ocudu_log, pcap, request};

fn is_read(target: &str, path: &Path) -> bool {
    let (bytes, notices) = (fs::read(path).unwrap(), &Notices::default());
    match target {
        "libconfig" | "yaml" | "sib1" => {
            config::read(&[path.into()], None, notices).and_then(|s| Setup::new(s, notices)).is_ok()
        }
        "archive" | "npy" => {
            let mut request = request(path.into());
            request.capture.sample_rate_hz = Some(1.92e6);
            request.open(&cells()[0], notices).is_ok()
        }
        "sigmf" => Meta::parse(str::from_utf8(&bytes).unwrap(), path).is_ok(),
        "pcap" => {
            cells().iter().any(|cell| pcap::read(&bytes, cell).is_ok_and(|all| !all.is_empty()))
        }
        "ocudu_log" => !ocudu_log::read(&bytes).0.is_empty(),
        _ => panic!("{target} has no reader here"),
    }
}

#[test]
fn every_seed_is_read_and_fits_the_fuzzers_limit() {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for folder in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/seeds")) {
        for seed in entries(&folder) {
            assert!(is_read(folder.file_name().unwrap().to_str().unwrap(), &seed), "{seed:?}");
            // The Makefile's -max_len.
            assert!(seed.metadata().unwrap().len() <= 8192, "{seed:?}");
        }
    }
}
