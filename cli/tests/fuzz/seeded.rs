//! A quick run of each target, on its seeds with a few edits.

use std::{env, fs, path::Path, process::Command};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::targets;

const RUNS: u64 = 200;

fn vary(seeds: &[Vec<u8>], random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    if random.random_ratio(1, 4) {
        return [&[0][..], &random.random::<[u8; 17]>()].concat();
    }
    let mut data = seeds[random.random_range(0..seeds.len())].clone();
    for _ in 0..random.random_range(0..4) {
        let [at, from] = [(); 2].map(|()| random.random_range(0..data.len()));
        let digit = data[at..].iter().position(u8::is_ascii_digit).map_or(at, |skip| at + skip);
        match random.random_range(0..6) {
            0 => data[at] = random.random(),
            1 => drop(data.remove(at)),
            2 => {
                drop(data.splice(at..at, data[from..].iter().take(20).copied().collect::<Vec<_>>()))
            }
            3 => data.insert(digit, b'9'),
            _ => data[digit] = random.random_range(b'0'..=b'9'),
        }
    }
    data
}

fn run(name: &str, target: fn(&[u8])) {
    // The parsers' warnings bypass the harness, so the test runs again as a process of its own.
    if env::var_os("NRPRACH_FUZZ_CHILD").is_none() {
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--exact", &format!("seeded::{name}")]).env("NRPRACH_FUZZ_CHILD", "1");
        let stdout = child.env_remove("RUST_TEST_NOCAPTURE").output().unwrap().stdout;
        let stdout = String::from_utf8_lossy(&stdout);
        return assert!(stdout.contains("ok. 1 passed"), "{stdout}");
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/seeds").join(name);
    let files = fs::read_dir(folder).unwrap();
    let mut seeds = Vec::from_iter(files.map(|file| fs::read(file.unwrap().path()).unwrap()));
    seeds.sort();
    let variations = (0..RUNS).map(|seed| vary(&seeds, &mut SeedableRng::seed_from_u64(seed)));
    for data in seeds.iter().cloned().chain(variations) {
        assert!(std::panic::catch_unwind(|| target(&data)).is_ok(), "{}", data.escape_ascii());
    }
}

#[test]
fn libconfig() {
    run("libconfig", targets::libconfig);
}

#[test]
fn yaml() {
    run("yaml", targets::yaml);
}

#[test]
fn sigmf() {
    run("sigmf", targets::sigmf);
}

#[test]
fn ocudu_log() {
    run("ocudu_log", targets::ocudu_log);
}

#[test]
fn flags() {
    run("flags", targets::flags);
}
