//! The statistics of the fading channels. Bounds are about four standard errors.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use nrprach::{
    Cell, Format,
    sim::{Profile, Scene, Simulator, User},
};
use num_complex::Complex64;

use super::{
    assert_rayleigh, cell,
    common::thinned,
    correlation,
    reference::{spectrum, turn},
    widen,
};

/// Noiseless occasions of preamble 0, divided by its spectrum.
fn responses(
    cell: &Cell,
    ports: usize,
    user: User,
    count: usize,
) -> impl Iterator<Item = Vec<Complex64>> + use<> {
    let sent = spectrum(cell.length(), cell.preamble(0).unwrap());
    let mut simulator = Simulator::new(cell, ports, 3).unwrap();
    let scene = Scene::new().user(user).noiseless();
    (0..count).map(move |_| {
        let samples = widen(simulator.run(&scene).unwrap());
        samples.iter().zip(sent.iter().cycle()).map(|(value, sent)| value * sent.conj()).collect()
    })
}

fn user(profile: Profile, doppler_hz: f64) -> User {
    User::new(0, 0.0).channel(profile.with_doppler_hz(doppler_hz))
}

#[test]
fn profiles_have_unit_power_and_the_delay_spread_of_their_names() {
    for (profile, count, spread_ns) in [
        (Profile::TdlA10, 16, 10.0),
        (Profile::TdlA30, 12, 30.0),
        (Profile::TdlC300, 12, 300.0),
        (Profile::Etu, 9, 991.0),
    ] {
        let moment = |n| profile.taps().map(|(s, power)| power * (s * 1e9).powi(n)).sum::<f64>();
        assert_eq!(profile.taps().count(), count);
        assert_abs_diff_eq!(moment(0), 1.0, epsilon = 1e-12);
        let spread = (moment(2) - moment(1).powi(2)).sqrt();
        assert_abs_diff_eq!(spread, spread_ns, epsilon = 0.002 * spread_ns);
    }
}

#[test]
fn every_tap_arrives_at_its_delay_with_its_power() {
    // This band is 274 MHz wide, so that a lag is 3.6 ns.
    let cell = Cell::builder(Format::C0).length(571).scs_hz(480_000).build().unwrap();
    for profile in [Profile::TdlA10, Profile::TdlA30, Profile::TdlC300] {
        let delay_s = 20e-9;
        let steering = |tap_s: f64| -> Vec<_> {
            (0..571).map(|k| turn(-f64::from(k) * 480e3 * (delay_s + tap_s))).collect()
        };
        let taps: Vec<_> = profile.taps().map(|(tap_s, power)| (steering(tap_s), power)).collect();
        let drawn: Vec<_> =
            responses(&cell, 1, user(profile, 650.0).delay_s(delay_s), 3000).collect();
        for (index, (probe, _)) in taps.iter().enumerate() {
            let seen = |response: &[Complex64]| correlation(response, probe).norm_sqr();
            // Close taps spill into each other's measurements.
            let expected: f64 = taps.iter().map(|(tap, power)| power * seen(tap)).sum();
            let mean = drawn.iter().map(|response| seen(response)).sum::<f64>() / 3000.0;
            assert!((mean / expected - 1.0).abs() < 0.075, "{profile:?}, tap {index}: {mean}");
        }
    }
}

#[test]
fn gains_are_rayleigh_and_independent_between_ports_and_occasions() {
    let drawn = responses(&cell(Format::C0), 2, user(Profile::TdlC300, 100.0), 20_000);
    let gains: Vec<_> = drawn.flat_map(|response| [response[70], response[139 + 70]]).collect();
    assert_rayleigh(&gains, &[0.01, 0.1, 0.5, 1.0, 3.0, 6.0]);
    let powers: Vec<_> = gains.iter().map(|gain| Complex64::from(gain.norm_sqr() - 1.0)).collect();
    for distance in [1, 2] {
        assert!(correlation(&gains, &gains[distance..]).norm() < 0.02);
        assert!(correlation(&powers, &powers[distance..]).norm() < 0.02);
    }
}

/// The mean of `f` over the classical spectrum, whose edges are at ±1.
fn over_spectrum(f: impl Fn(f64) -> f64) -> f64 {
    (0..1000).map(|step| f((TAU * f64::from(step) / 1000.0).cos())).sum::<f64>() / 1000.0
}

#[test]
fn the_autocorrelation_is_j0_turned_by_the_frequency_offset() {
    // Root 1 would leak onto itself one lag away, where the other taps lie.
    let cell = Cell::builder(Format::B4).scs_hz(15_000).root_index(40).build().unwrap();
    for (doppler_hz, offset_hz) in [(100.0, 0.0), (650.0, 0.0), (1500.0, 0.0), (300.0, 400.0)] {
        let user = user(Profile::TdlA30, doppler_hz).freq_offset_hz(offset_hz);
        let mut sums = [Complex64::ZERO; 12];
        for response in responses(&cell, 1, user, 6000) {
            for (sum, repetition) in sums.iter_mut().zip(response.chunks(139)) {
                *sum += correlation(repetition, &response[..139]);
            }
        }
        for (distance, sum) in sums.iter().enumerate().skip(1) {
            let time_s = distance as f64 / 15e3;
            let j0 = libm::j0(TAU * doppler_hz * time_s);
            let error = (sum / sums[0] - j0 * turn(offset_hz * time_s)).norm();
            let bound = 0.05 * (1.0 - j0 * j0).sqrt();
            assert!(error < bound, "{doppler_hz} Hz, distance {distance}: {error}");
        }
    }
}

#[test]
fn without_doppler_the_channel_stands_still() {
    for response in responses(&cell(Format::A1), 1, user(Profile::TdlC300, 0.0), 3) {
        assert_eq!(response[..139], response[139..]);
    }
}

#[test]
fn fading_within_a_repetition_leaks_into_the_next_subcarriers() {
    // This is root 14, on which each subcarrier of leakage lands 60 lags from the next.
    let cell = Cell::builder(Format::F0).root_index(114).build().unwrap();
    for doppler_hz in thinned(2, [600.0, 100.0]) {
        let drawn: Vec<_> = responses(&cell, 1, user(Profile::TdlA10, doppler_hz), 3000).collect();
        for distance in [-2.0, -1.0, 0.0, 1.0, 2.0] {
            let alias: Vec<_> =
                (0..839).map(|k| turn(-f64::from(k * 60) * distance / 839.0)).collect();
            let powers = drawn.iter().map(|response| correlation(response, &alias).norm_sqr());
            let mean = powers.sum::<f64>() / 3000.0;
            let expected = over_spectrum(|share| {
                let x = TAU / 2.0 * (share * doppler_hz / 1250.0 - distance);
                (x.sin() / x).powi(2)
            });
            assert!((mean / expected - 1.0).abs() < 0.075, "{doppler_hz} Hz, {distance}: {mean}");
        }
    }
}
