//! Runs a target on its seeds, with a few edits.

use std::{fs, path::Path};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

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

pub fn run(name: &str, target: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/seeds").join(name);
    let files = fs::read_dir(folder).unwrap();
    let mut seeds = Vec::from_iter(files.map(|file| fs::read(file.unwrap().path()).unwrap()));
    seeds.sort();
    let variations = (0..RUNS).map(|seed| vary(&seeds, &mut SeedableRng::seed_from_u64(seed)));
    for data in seeds.iter().cloned().chain(variations) {
        assert!(std::panic::catch_unwind(|| target(&data)).is_ok(), "{}", data.escape_ascii());
    }
}
