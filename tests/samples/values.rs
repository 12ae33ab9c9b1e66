//! Recorded and extreme values.

use approx::assert_abs_diff_eq;
use nrprach::{
    Backend, Cell, Complex32, Format, SampleFormat,
    sim::{Scene, User},
};

use super::{
    b4,
    common::{TestData, indices},
    encode::encode_symbol,
    float_mode::{FLOAT_MODES, in_float_mode},
    formats,
    input::Input,
    simulate,
};

fn db(amplitude: f32) -> f32 {
    20.0 * amplitude.log10()
}

#[test]
fn a_recorded_fronthaul_payload_holds_preamble_6_alone() {
    let Some(data) = TestData::locate() else { return };
    let bytes = data.bytes("vectors/aerial_bfp/b4_bfp14.bin");
    let cell = Cell::builder(Format::B4).scs_hz(30_000).root_index(137).zcz(5).build().unwrap();
    let input = Input { first: 2, ..Input::packed(&bytes, SampleFormat::Bfp { width: 14 }, 2, 12) };
    for backend in Backend::available() {
        let report = input.detect(&cell, backend).unwrap();
        assert_eq!(indices(&report), [6], "{backend}");
        assert_abs_diff_eq!(report.detections()[0].delay_s, 0.0, epsilon = 1e-11);
        assert_abs_diff_eq!(report.detections()[0].power_db, db(4096.0), epsilon = 1e-4);
    }
}

/// Preamble 9 on four ports of B4, with this magnitude on every subcarrier.
fn clean(format: SampleFormat, magnitude: f32) -> Vec<u8> {
    let samples = simulate(&b4(), 4, 1, &Scene::new().noiseless().user(User::new(9, 0.0)));
    let scaled: Vec<_> = samples.iter().map(|sample| sample * magnitude).collect();
    scaled.chunks(139).flat_map(|symbol| encode_symbol(symbol, format)).collect()
}

fn assert_holds_preamble_9(bytes: &[u8], format: SampleFormat, power_db: f32) {
    for backend in Backend::available() {
        let report = Input::packed(bytes, format, 4, 12).detect(&b4(), backend).unwrap();
        assert_eq!(indices(&report), [9], "{backend}, {format:?}, {power_db} dB");
        // Rounding to 8 bits moves the power by less than this.
        assert_abs_diff_eq!(report.detections()[0].power_db, power_db, epsilon = 0.01);
        assert_abs_diff_eq!(report.rssi_db, power_db, epsilon = 0.01);
    }
}

#[test]
fn every_exponent_scales_full_scale_mantissas() {
    for width in 8..=16 {
        let (format, full) = (SampleFormat::Bfp { width }, ((1 << (width - 1)) - 1) as f32);
        let mut bytes = clean(format, full);
        for exponent in 0..16 {
            bytes.iter_mut().step_by(1 + 3 * width as usize).for_each(|byte| *byte = exponent);
            assert_holds_preamble_9(&bytes, format, db(full) + f32::from(exponent) * db(2.0));
        }
    }
}

#[test]
fn twelve_repetitions_at_full_scale_do_not_wrap() {
    for format in [SampleFormat::Ci16Le, SampleFormat::Ci16Be] {
        assert_holds_preamble_9(&clean(format, 32767.0), format, db(32767.0));
    }
}

#[test]
fn floats_of_any_size_are_read_in_every_mode() {
    for format in [SampleFormat::Cf32, SampleFormat::Cbf16] {
        for magnitude in [1e-33, 1e-15, 1e15, 3e38] {
            let (bytes, power_db) = (clean(format, magnitude), db(magnitude));
            for mode in FLOAT_MODES {
                in_float_mode(mode, || assert_holds_preamble_9(&bytes, format, power_db));
            }
        }
    }
}

#[test]
fn denormals_beside_the_smallest_floats_count_as_zero() {
    let bytes = clean(SampleFormat::Cf32, 3e-38);
    let mixed: Vec<f32> = bytes.chunks(4).map(bytemuck::pod_read_unaligned).collect();
    let flushed: Vec<_> = mixed.iter().map(|&x| if x.is_normal() { x } else { 0.0 }).collect();
    assert_ne!(mixed, flushed);
    for backend in Backend::available() {
        let [mixed, flushed] = [&mixed, &flushed].map(|floats| {
            let input = Input::packed(bytemuck::cast_slice(floats), SampleFormat::Cf32, 4, 12);
            input.detect(&b4(), backend).unwrap()
        });
        assert_eq!(indices(&mixed)[0], 9, "{backend}");
        assert_eq!(mixed, flushed, "{backend}");
    }
}

#[test]
fn the_most_negative_value_keeps_its_power() {
    for format in formats().into_iter().skip(2) {
        let bits = if let SampleFormat::Bfp { width } = format { width + 15 } else { 16 };
        let least = -((1u32 << (bits - 1)) as f32);
        let bytes = encode_symbol(&[Complex32::new(least, least); 139], format).repeat(48);
        for backend in Backend::available() {
            let report = Input::packed(&bytes, format, 4, 12).detect(&b4(), backend).unwrap();
            assert_abs_diff_eq!(report.rssi_db, db(-least * 2f32.sqrt()), epsilon = 1e-3);
        }
    }
}

#[test]
fn only_the_sequence_decides_whether_a_port_is_silent() {
    for format in formats() {
        // Loud guards also give the first and the last PRB an exponent.
        let mut symbol = [Complex32::new(16384.0, -16384.0); 144];
        symbol[2..141].fill(Complex32::ZERO);
        for (last, rssi_db) in [(0.0, f32::NEG_INFINITY), (1024.0, db(1024.0 / 139f32.sqrt()))] {
            symbol[140].im = last;
            let bytes = encode_symbol(&symbol, format);
            for backend in Backend::available() {
                let input = Input { first: 2, ..Input::packed(&bytes, format, 1, 1) };
                let measured = input.detect(&b4(), backend).unwrap().rssi_db;
                assert!(measured == rssi_db || (measured - rssi_db).abs() < 1e-3, "{format:?}");
            }
        }
    }
}
