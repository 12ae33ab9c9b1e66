//! The random-access example, against what theory predicts.

#[path = "../../examples/random_access/air.rs"]
mod air;
#[path = "../../examples/random_access/gnb.rs"]
mod gnb;
#[path = "../../examples/random_access/network.rs"]
mod network;
#[path = "../../examples/random_access/ue.rs"]
mod ue;

use network::{CONTENTION_PREAMBLES, Scenario, Tally, run};

use crate::common::thinned;

fn success(tally: &Tally) -> f64 {
    tally.delays_ms.len() as f64 / (tally.delays_ms.len() + tally.gave_up) as f64
}

/// With one attempt each, the other UEs on a UE's preamble are Poisson with mean G / M, for
/// G UEs per occasion and M preambles. So it shares its response with probability 1 - exp(-G / M).
#[test]
fn the_collision_rate_follows_the_closed_form() {
    for (per_occasion, duration_ms) in thinned(2, [(12.0, 2500), (4.0, 5000)]) {
        let scenario = Scenario {
            arrivals_per_s: 200.0 * per_occasion,
            duration_ms,
            handover_share: 0.0,
            target_dbm: -110,
            max_transmissions: 1,
            ..Scenario::default()
        };
        let tally = run(&scenario).unwrap().contention_based;
        let (sent, answered) = (tally.preambles as f64, tally.answered as f64);
        let expected = 1.0 - (-per_occasion / f64::from(CONTENTION_PREAMBLES)).exp();
        let measured = tally.collided as f64 / answered;
        println!(
            "G = {per_occasion}: {answered} of {sent} answered, {measured:.4} against {expected:.4}"
        );
        // Collisions come in pairs, which doubles the binomial variance.
        let deviation = (2.0 * expected * (1.0 - expected) / answered).sqrt();
        assert!((measured - expected).abs() <= 3.0 * deviation);
        assert!(answered >= 0.97 * sent);
        // Each shared response connects at most one of its UEs.
        assert!(tally.delays_ms.len() <= tally.answered - tally.collided.div_ceil(2));
    }
}

#[test]
fn under_moderate_load_everyone_connects_in_time() {
    let outcome = run(&Scenario { arrivals_per_s: 800.0, ..Scenario::default() }).unwrap();
    let (based, free) = (outcome.contention_based, outcome.contention_free);
    assert!(based.collided > 50 && free.answered > 100);
    assert_eq!((based.gave_up, free.gave_up, free.collided), (0, 0, 0));
    assert_eq!(based.delays_ms.iter().min(), Some(&14));
    assert_eq!(free.delays_ms.iter().min(), Some(&4));
    // No gate hides a bad timing advance from contention-free UEs. A step is 0.52 us.
    let errors = free.timing_errors_s;
    assert!(errors.iter().sum::<f64>() / (errors.len() as f64) < 0.26e-6);
}

#[test]
fn ramping_rescues_a_target_that_is_too_low() {
    let weak = |step_db| {
        let scenario =
            Scenario { target_dbm: -146, step_db, duration_ms: 300, ..Scenario::default() };
        success(&run(&scenario).unwrap().contention_based)
    };
    assert!(weak(0) < 0.1);
    assert!(weak(4) > 0.95);
}
