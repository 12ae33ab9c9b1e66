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
    run(super::kernels::run, 300);
}

#[test]
fn c_interface() {
    run(super::c_interface::run, 500);
    // A library that refused everything would keep every promise that the target checks.
    let [refused, accepted] = super::c_interface::OUTCOMES.get();
    assert!(refused >= 500 && accepted >= 1500, "{refused} refused, {accepted} accepted");
}

#[test]
fn bfp() {
    run(super::bfp::run, 300);
}

#[test]
fn pdu() {
    run(super::pdu::run, 20_000);
}
