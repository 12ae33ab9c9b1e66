//! No call needs more than 64 KB of stack.

use nrprach::{
    Backend, Cell, Detector, DetectorOptions, Format, SampleFormat, Samples,
    sim::{Scene, Simulator, Tone, User},
};

use super::{
    encode::encode,
    probes::stack_bytes,
    world::{SETTINGS, World},
};

const LIMIT: usize = 64 * 1024;

#[test]
fn every_c_function_fits() {
    let mut deepest = (0, "");
    for world in World::each(&SETTINGS) {
        for call in world.calls() {
            let (words, _buffers) = call.lay_out();
            deepest = deepest.max((stack_bytes(|| _ = (call.function)(&words)), call.name));
        }
    }
    println!("deepest: {deepest:?}");
    assert!(deepest.0 <= LIMIT, "{deepest:?}");
}

#[test]
fn the_busiest_occasion_fits() {
    let cell = Cell::builder(Format::A2).length(1151).scs_hz(15_000).zcz(9).build().unwrap();
    let users = (0..12).map(|i| User::new(5 * i, i as f64).delay_s(1e-6));
    let scene = Scene::new().users(users).tone(Tone::new(400.3, 35.0));
    let format = SampleFormat::Bfp { width: 9 };
    let bytes = encode(Simulator::new(&cell, 64, 1).unwrap().run(&scene).unwrap(), 1151, format);
    for backend in Backend::available() {
        let (mut options, mut found) = (DetectorOptions::default(), 0);
        (options.backend, options.max_ports, options.work_limit) = (backend, 64, 10.0);
        let mut detector = Detector::new(&cell, &options).unwrap();
        let samples = Samples::from_bytes(&bytes, format, 64, 4);
        let used = stack_bytes(|| found = detector.detect(&samples).unwrap().detections().len());
        println!("{backend}: {used} bytes");
        assert!(found >= 12 && used <= LIMIT, "{backend}: {found} found in {used} bytes");
    }
}
