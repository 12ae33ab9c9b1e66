//! Times at the ends of their range.

use nrprach::schedule::Time;

#[test]
fn a_refusal_names_the_lowest_rate_that_gives_whole_samples() {
    for (tc, lowest_hz) in [(1, Time::TC_PER_SECOND), (3 << 10, 640_000), (1 << 20, 1875)] {
        let time = Time::from_tc(tc);
        let error = time.samples(1).unwrap_err();
        assert!(error.message().ends_with(&format!("a multiple of {lowest_hz} Hz")), "{error}");
        assert_eq!(time.samples(lowest_hz), Ok(1));
    }
}

#[test]
#[should_panic(expected = "the sum of two times fits in 32 bits")]
fn a_sum_never_wraps() {
    let _ = Time::from_tc(u32::MAX) + Time::from_tc(1);
}
