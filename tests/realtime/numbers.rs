//! NaN, infinities, denormals and the greatest floats, in each floating-point mode.

use nrprach::{
    Backend, Cell, Complex32, Detector, DetectorOptions, ErrorKind, Format, Report, Result,
    SampleFormat, Samples,
    ffi::*,
    sim::{Scene, Simulator, User},
};

use super::{
    arguments::{Arg, Memory, Role},
    call::Call,
    common::indices,
    encode::encode_symbol,
    float_mode::{FLOAT_MODES, in_float_mode},
    world::{SETTINGS, World},
};

const NOT_FINITE: [f32; 3] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY];

/// The call with its float input changed, if it has one.
fn with_input(call: &Call, change: impl FnOnce(&mut [f32])) -> Option<Call> {
    let mut call = call.clone();
    let bytes = call.args.iter_mut().find_map(|arg| match arg {
        Arg::Memory(Memory { role: Role::Floats, bytes, .. }) => Some(bytes),
        _ => None,
    })?;
    change(bytemuck::cast_slice_mut(bytes));
    Some(call)
}

/// Runs it, and checks that success comes with finite floats.
fn status_of(call: &Call, context: &str) -> nrprach_status {
    let outcome = call.run();
    for (arg, bytes) in call.args.iter().zip(&outcome.contents) {
        if let (Arg::Memory(Memory { role: Role::FloatOutput, .. }), NRPRACH_OK) =
            (arg, outcome.status)
        {
            let floats: &[f32] = bytemuck::cast_slice(bytes);
            assert!(floats.iter().all(|x| x.is_finite()), "{context}");
        }
    }
    outcome.status
}

#[test]
fn no_function_passes_on_a_float_that_is_not_finite() {
    for world in World::each(&SETTINGS[..4]) {
        for (call, float_mode) in
            world.calls().iter().flat_map(|call| FLOAT_MODES.map(|mode| (call, mode)))
        {
            let call = Call { float_mode, ..call.clone() };
            let context =
                format!("{}, back end {}, mode {float_mode:#x}", call.name, world.backend);
            assert_eq!(status_of(&call, &context), NRPRACH_OK, "{context}");
            if with_input(&call, |_| ()).is_none() {
                continue;
            }
            let status = |change: &dyn Fn(&mut [f32])| {
                status_of(&with_input(&call, change).unwrap(), &context)
            };
            for (value, half) in NOT_FINITE.into_iter().flat_map(|x| [(x, 0), (x, 1), (x, 2)]) {
                let planted = status(&|floats| floats[(floats.len() - 1) * half / 2] = value);
                assert_eq!(planted, NRPRACH_NON_FINITE, "{context}: {value} at {half}/2");
            }
            for scale in [0.0, 1e-41, 1e-20] {
                let scaled = status(&|floats| floats.iter_mut().for_each(|x| *x *= scale));
                assert_eq!(scaled, NRPRACH_OK, "{context}: scale {scale:e}");
            }
            for value in [1e17, 1e19, 1e30, 1e35, 1e36, f32::MAX] {
                let filled = status(&|floats| floats.fill(value));
                assert!([NRPRACH_OK, NRPRACH_NON_FINITE].contains(&filled), "{context}: {value:e}");
            }
        }
    }
}

/// Gives `body` a way to detect on two ports of A2, and an occasion with preamble 33.
fn for_each_detector(body: impl Fn(&mut dyn FnMut(&[Complex32]) -> Result<Report>, &[Complex32])) {
    let cell = Cell::builder(Format::A2).scs_hz(30_000).zcz(12).build().unwrap();
    let mut simulator = Simulator::new(&cell, 2, 8).unwrap();
    let occasion = simulator.run(&Scene::new().user(User::new(33, 0.0))).unwrap();
    for backend in Backend::available() {
        let mut options = DetectorOptions::default();
        options.backend = backend;
        let mut detector = Detector::new(&cell, &options).unwrap();
        for format in [SampleFormat::Cf32, SampleFormat::Cbf16] {
            for mode in FLOAT_MODES {
                println!("{backend}, {format:?}, mode {mode:#x}");
                let mut detect = |values: &[Complex32]| {
                    let bytes = encode_symbol(values, format);
                    let samples = Samples::from_bytes(&bytes, format, 2, 4);
                    in_float_mode(mode, || detector.detect(&samples).cloned())
                };
                body(&mut detect, occasion);
            }
        }
    }
}

#[test]
fn the_detector_refuses_what_is_not_finite_and_recovers() {
    for_each_detector(|detect, occasion| {
        let usual = detect(occasion).unwrap();
        assert_eq!(indices(&usual), [33]);
        for (value, at) in
            NOT_FINITE.into_iter().flat_map(|x| [0, 277, 1000, 2223].map(|at| (x, at)))
        {
            for mut values in [occasion.to_vec(), vec![Complex32::ZERO; occasion.len()]] {
                bytemuck::cast_slice_mut(&mut values)[at] = value;
                assert_eq!(detect(&values).unwrap_err().kind(), ErrorKind::NonFinite);
            }
            assert_eq!(detect(occasion).unwrap(), usual);
        }
    });
}

#[test]
fn the_detector_takes_any_finite_scale_and_reads_denormals_as_zero() {
    for_each_detector(|detect, occasion| {
        let mut scaled =
            |scale: f32| detect(&occasion.iter().map(|x| x * scale).collect::<Vec<_>>()).unwrap();
        let usual_db = scaled(1.0).detections()[0].power_db;
        for exponent in -36..=37 {
            let report = scaled(10f32.powi(exponent));
            assert_eq!(indices(&report), [33], "scale 1e{exponent}");
            let error_db = report.detections()[0].power_db - usual_db - 20.0 * exponent as f32;
            assert!(error_db.abs() < 0.005, "scale 1e{exponent}: {error_db} dB");
        }
        let denormal = scaled(1e-39);
        assert_eq!((indices(&denormal), denormal.rssi_db), (vec![], f32::NEG_INFINITY));
    });
}
