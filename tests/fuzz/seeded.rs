//! A quick run of each target.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn run(target: fn(&[u8]) -> arbitrary::Result<()>, runs: u64) {
    for seed in 0..runs {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut data = vec![0; random.random_range(0..600)];
        random.fill(&mut data[..]);
        let outcome = std::panic::catch_unwind(|| target(&data));
        assert!(matches!(outcome, Ok(Ok(()))), "seed {seed}: {outcome:?}");
    }
}

#[test]
fn kernels() {
    run(crate::kernels::run, 300);
}

#[test]
fn c_interface() {
    run(crate::c_interface::run, 500);
}

#[test]
fn bfp() {
    run(crate::bfp::run, 300);
}

#[test]
fn pdu() {
    run(crate::pdu::run, 20_000);
}
