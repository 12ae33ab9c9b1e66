//! A detector that was configured and used before gives what a new one gives.

use nrprach::{
    Cell, Detector, DetectorOptions, Format, Samples,
    sim::{Pulse, Scene, Simulator, Tone, User},
};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::rig::trials;

fn draw_settings(rng: &mut Xoshiro256PlusPlus) -> (Cell, DetectorOptions) {
    let format = *Format::ALL.choose(rng).unwrap();
    let length = *format.lengths().choose(rng).unwrap();
    let scs_hz = *format.spacings_hz(length).choose(rng).unwrap();
    let builder = Cell::builder(format).length(length).scs_hz(scs_hz);
    let cell = builder.zcz(rng.random_range(0..16)).root_index(rng.random_range(0..138));
    let mut options = DetectorOptions::default();
    options.max_ports = rng.random_range(1..=4);
    options.max_freq_offset_hz =
        rng.random_bool(0.5).then(|| rng.random_range(0.0..0.5) * f64::from(scs_hz));
    options.false_alarm_rate = *[1e-2, 1e-3, 1e-7].choose(rng).unwrap();
    options.work_limit = *[0.0, 0.3, 1.0, 1.0].choose(rng).unwrap();
    (cell.build().unwrap(), options)
}

fn draw_scene(cell: &Cell, rng: &mut Xoshiro256PlusPlus) -> Scene {
    let (mut scene, scs_hz) = (Scene::new(), f64::from(cell.scs_hz()));
    for _ in 0..*[0, 1, 3, 18].choose(rng).unwrap() {
        let user = User::new(rng.random_range(0..64), rng.random_range(-10.0..25.0));
        let user = user.delay_s(rng.random_range(0.0..1.5) * cell.lag_s());
        scene =
            scene.user(user.freq_offset_hz(rng.random_range(-0.3..0.3f64).powi(3) * 10.0 * scs_hz));
    }
    match rng.random_range(0..4) {
        0 => scene.tone(Tone::new(rng.random_range(0.0..138.0), 45.0)),
        1 => scene.pulse(Pulse::burst(0.03 / scs_hz, 35.0)),
        _ => scene,
    }
}

#[test]
fn after_any_change_the_results_are_those_of_a_new_detector() {
    let (mut rng, mut found) = (Xoshiro256PlusPlus::seed_from_u64(12), 0);
    let mut roomy = DetectorOptions::default();
    roomy.max_length = Some(1151);
    let mut live = Detector::new(&Cell::builder(Format::F0).build().unwrap(), &roomy).unwrap();
    for trial in 0..trials(400) {
        let (cell, options) = draw_settings(&mut rng);
        let ports = rng.random_range(1..=options.max_ports);
        let mut simulator = Simulator::new(&cell, ports, trial as u64).unwrap();
        let samples = simulator.run(&draw_scene(&cell, &mut rng)).unwrap();
        let samples = Samples::new(samples, ports, cell.format().repetitions());
        live.configure(&cell, &options).unwrap();
        let report = live.detect(&samples).unwrap();
        let mut fresh = Detector::new(&cell, &options).unwrap();
        assert_eq!(report, fresh.detect(&samples).unwrap(), "{cell:?}, {options:?}");
        found += report.detections().len();
    }
    assert!(found > trials(400), "{found}");
}
