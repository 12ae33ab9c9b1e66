//! The noise, the random phases and the seeds.

use nrprach::{
    Format,
    sim::{Interferer, Profile, Scene, Simulator, Tone, User},
};
use num_complex::Complex64;

use super::{assert_rayleigh, cell, correlation, draw, widen};

/// Two million values, from successive occasions.
fn noise() -> Vec<Complex64> {
    let mut simulator = Simulator::new(&cell(Format::B4), 4, 7).unwrap();
    (0..300).flat_map(|_| widen(simulator.run(&Scene::new()).unwrap())).collect()
}

#[test]
fn noise_is_circular_gaussian_with_unit_power() {
    let noise = noise();
    let count = noise.len() as f64;
    let bound = 4.0 / count.sqrt();
    assert!((correlation(&noise, &noise).re - 1.0).abs() < bound);
    assert_rayleigh(&noise, &[0.001, 0.1, 0.5, 1.0, 2.0, 4.0, 7.0, 10.0]);
    for harmonic in 1..=8 {
        let moment = |value: &Complex64| {
            Complex64::from_polar(value.norm(), value.arg() * f64::from(harmonic))
        };
        let mean = noise.iter().map(moment).sum::<Complex64>() / count;
        assert!(mean.norm() < bound, "harmonic {harmonic}: {mean}");
    }
}

#[test]
fn noise_is_white_across_subcarriers_repetitions_ports_and_occasions() {
    let noise = noise();
    for distance in (1..=16).chain([139, 12 * 139, 4 * 12 * 139]) {
        let mean = correlation(&noise, &noise[distance..]).norm();
        assert!(mean < 4.0 / (noise.len() as f64).sqrt(), "distance {distance}: {mean}");
    }
}

#[test]
fn fewer_repetitions_shorten_each_port() {
    let cell = cell(Format::B4);
    assert_eq!(draw(&cell, 3, &Scene::new().repetitions(1)).len(), 3 * 139);
    let scene = Scene::new().user(User::new(9, 0.0).freq_offset_hz(900.0)).noiseless();
    let all = draw(&cell, 3, &scene);
    let first: Vec<_> = all.chunks(12 * 139).flat_map(|port| &port[..5 * 139]).copied().collect();
    assert_eq!(draw(&cell, 3, &scene.repetitions(5)), first);
}

#[test]
fn static_signals_have_a_uniform_phase_of_their_own_on_each_port() {
    for scene in [Scene::new().user(User::new(3, 0.0)), Scene::new().tone(Tone::new(0.0, 0.0))] {
        let scene = scene.noiseless();
        let mut simulator = Simulator::new(&cell(Format::C0), 2, 1).unwrap();
        let mut sums = [Complex64::ZERO; 5];
        for _ in 0..10_000 {
            let samples = widen(simulator.run(&scene).unwrap());
            let (a, b) = (samples[0], samples[139]);
            assert!((a.norm() - 1.0).abs() < 1e-5 && (b.norm() - 1.0).abs() < 1e-5);
            for (sum, term) in sums.iter_mut().zip([a, b, a * a, a.powi(4), a * b.conj()]) {
                *sum += term;
            }
        }
        assert!(sums.iter().all(|sum| sum.norm() < 400.0), "{sums:?}");
    }
}

#[test]
fn the_seed_fixes_the_series() {
    let scene = Scene::new()
        .user(User::new(1, 0.0).channel(Profile::TdlA30.with_doppler_hz(300.0)))
        .tone(Tone::new(3.3, 0.0))
        .interferer(Interferer::new(0..70, 0.0));
    let series = |seed| {
        let mut simulator = Simulator::new(&cell(Format::A1), 2, seed).unwrap();
        [(); 2].map(|()| simulator.run(&scene).unwrap().to_vec())
    };
    assert_eq!(series(5), series(5));
    assert_ne!(series(5)[0], series(5)[1]);
    assert_ne!(series(5)[0], series(6)[0]);
}
