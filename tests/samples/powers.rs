//! Powers stay per repetition and port when repetitions are missing or summed.

use approx::assert_abs_diff_eq;
use nrprach::{
    Backend, Complex32, SampleFormat,
    sim::{Scene, User},
};

use super::{
    b4,
    encode::encode,
    formats,
    input::{Input, Place},
    simulate,
};

/// The level of `encode`'s unit power.
const NOISE_DB: f32 = 60.206;
const SNR_DB: f32 = 6.0;

fn occasion(freq_offset_hz: f64) -> Vec<Complex32> {
    let user = User::new(23, SNR_DB.into()).delay_s(1e-6).freq_offset_hz(freq_offset_hz);
    simulate(&b4(), 4, 7, &Scene::new().user(user))
}

fn assert_levels(input: &Input<'_>) {
    for backend in Backend::available() {
        let report = input.detect(&b4(), backend).unwrap();
        let [found] = report.detections() else { panic!("{backend}: {report:?}") };
        assert_eq!(found.index, 23);
        // Three standard deviations: of the signal in one repetition, and of 3 x 139 noise values.
        assert_abs_diff_eq!(found.power_db, NOISE_DB + SNR_DB, epsilon = 0.4);
        assert_abs_diff_eq!(report.noise_db, NOISE_DB, epsilon = 0.65);
        assert_abs_diff_eq!(found.snr_db, SNR_DB, epsilon = 0.8);
        let total_db = NOISE_DB + 10.0 * (1.0 + 10f32.powf(SNR_DB / 10.0)).log10();
        assert_abs_diff_eq!(report.rssi_db, total_db, epsilon = 0.4);
    }
}

#[test]
fn missing_symbols_change_no_level() {
    let patterns: [fn(usize, usize) -> bool; 6] = [
        |_, _| true,
        |_, repetition| repetition >= 6,
        |_, repetition| repetition == 11,
        |port, _| port != 0,
        |port, repetition| (port + repetition) % 3 != 0,
        |port, repetition| repetition < 3 * (port + 1),
    ];
    for format in formats() {
        let bytes = encode(&occasion(0.0), 139, format);
        for present in patterns {
            let symbols = bytes.chunks(bytes.len() / 48).enumerate();
            let table = symbols.map(|(i, symbol)| present(i / 12, i % 12).then_some(symbol));
            let place = Place::Table(table.collect());
            let input = Input { place, ..Input::packed(&[], format, 4, 12) };
            assert_levels(&input);
        }
    }
}

#[test]
fn a_gap_keeps_the_times_of_the_repetitions_after_it() {
    let bytes = encode(&occasion(300.0), 139, SampleFormat::Cf32);
    let symbols = bytes.chunks(8 * 139).enumerate();
    let table = symbols.map(|(i, symbol)| (!(3..9).contains(&(i % 12))).then_some(symbol));
    let place = Place::Table(table.collect());
    let input = Input { place, ..Input::packed(&[], SampleFormat::Cf32, 4, 12) };
    let report = input.detect(&b4(), Backend::best()).unwrap();
    // With the gap closed up, the same turn of phase would read as more than twice the offset.
    assert_abs_diff_eq!(report.detections()[0].freq_offset_hz.unwrap(), 300.0, epsilon = 15.0);
}

#[test]
fn summed_repetitions_change_no_level() {
    let samples = occasion(0.0);
    for summed in [1, 2, 5, 12] {
        let sum = |i: usize| (0..summed).map(|r| samples[(i / 139 * 12 + r) * 139 + i % 139]).sum();
        let sums: Vec<Complex32> = (0..4 * 139).map(sum).collect();
        for format in formats() {
            let bytes = encode(&sums, 139, format);
            assert_levels(&Input { summed, ..Input::packed(&bytes, format, 4, 1) });
        }
    }
}
