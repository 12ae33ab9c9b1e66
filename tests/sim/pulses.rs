//! Pulses and the data beside the occasion, against their waveforms.

use std::f64::consts::PI;

use approx::assert_abs_diff_eq;
use nrprach::{
    Cell, Format,
    sim::{Pulse, Scene, Simulator},
};
use num_complex::Complex64;

use super::{
    cell,
    common::thinned,
    correlation, draw, power,
    reference::{demodulate, error_db, turn},
    widen,
};

/// The normal prefix, in 30 kHz symbols.
const PREFIX: f64 = 144.0 / 2048.0;

fn b4_at_30_khz() -> Cell {
    Cell::builder(Format::B4).scs_hz(30_000).build().unwrap()
}

fn alone(pulse: Pulse) -> Scene {
    Scene::new().pulse(pulse).noiseless()
}

/// The error of each port, which may have any phase.
fn assert_directional(samples: &[Complex64], exact: &[Complex64], bound_db: f64) {
    for port in samples.chunks(exact.len()) {
        let phase = Complex64::cis(-correlation(port, exact).arg());
        let error = error_db(&port.iter().map(|value| value * phase).collect::<Vec<_>>(), exact);
        assert!(error < bound_db, "{error} dB");
    }
    assert_ne!(samples[..exact.len()], samples[exact.len()..]);
}

#[test]
fn a_chirp_is_its_waveform() {
    // The second straddles two repetitions.
    for (cell, start_s) in [(cell(Format::F0), 123.4e-6), (cell(Format::A1), 41e-6)] {
        let (length, scs_hz) = (cell.length(), f64::from(cell.scs_hz()));
        let exact = demodulate(length, cell.format().repetitions(), |t| {
            let s = t / scs_hz - start_s;
            let sweep = turn(-1e6 * s + 2e6 / 50e-6 * s * s / 2.0) * turn((length / 2) as f64 * t);
            sweep * (1000.0 * length as f64).sqrt() * f64::from((0.0..50e-6).contains(&s))
        });
        let samples = draw(&cell, 2, &alone(Pulse::chirp(50e-6, 2e6, 30.0).start_s(start_s)));
        // The reference's own grid blurs the edges by this much.
        assert_directional(&samples, &exact, -50.0);
    }
}

#[test]
fn an_srs_is_a_comb_of_zadoff_chu_in_one_symbol() {
    // The tones across each band, and the largest prime below that.
    for (cell, tones, prime, start_s) in
        thinned(2, [(cell(Format::F0), 18, 17, 301e-6), (b4_at_30_khz(), 70, 67, 50e-6)])
    {
        let (length, scs_hz) = (cell.length(), f64::from(cell.scs_hz()));
        let samples = draw(&cell, 2, &alone(Pulse::srs(10.0).start_s(start_s)));
        let of_root = |root: u32| {
            demodulate(length, cell.format().repetitions(), |t| {
                let symbols = (t / scs_hz - start_s) * 30e3 - PREFIX;
                if !(-PREFIX..1.0).contains(&symbols) {
                    return Complex64::ZERO;
                }
                let chirp = |m: u32| turn(-f64::from(root * m * (m + 1)) / f64::from(2 * prime));
                let tone = |n: u32| chirp(n % prime) * turn(2.0 * f64::from(n) * symbols);
                (0..tones).map(tone).sum::<Complex64>() * (10.0 * 30e3 / scs_hz).sqrt()
            })
        };
        let likeness = |exact: &Vec<_>| correlation(&samples, exact).norm();
        let exact = (1..prime).map(of_root).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        assert_directional(&samples, &exact.unwrap(), -50.0);
    }
}

#[test]
fn a_burst_is_white_noise_within_its_time() {
    // It covers the last 10% of repetition 1 and the first 30% of repetition 2.
    let scene = alone(Pulse::burst(0.4 / 15e3, 20.0).start_s(1.9 / 15e3));
    let mut simulator = Simulator::new(&cell(Format::A2), 2, 1).unwrap();
    let (mut sums, mut shared) = ([[Complex64::ZERO; 2]; 4], Complex64::ZERO);
    for _ in 0..1000 {
        let samples = widen(simulator.run(&scene).unwrap());
        for (sums, repetition) in sums.iter_mut().zip(samples.chunks(139)) {
            for (distance, sum) in sums.iter_mut().enumerate() {
                *sum += correlation(&repetition[distance..], repetition) / 1e5;
            }
        }
        shared += correlation(&samples, &samples[4 * 139..]) / 1e5;
    }
    // Neighbouring subcarriers correlate as the first Fourier coefficient of the gate.
    for (sums, (from, to)) in sums.iter().zip([(0.0, 0.0), (0.9, 1.0), (0.0, 0.3), (0.0, 0.0)]) {
        let first = (turn(-to) - turn(-from)) * Complex64::I / (2.0 * PI);
        let bound = 0.04 * (to - from);
        assert!((sums[0] - (to - from)).norm() <= bound && (sums[1] - first).norm() <= bound);
    }
    assert!(shared.norm() < 0.002, "the ports share {shared}");
}

#[test]
fn a_pulse_falls_anywhere_within_the_repetitions() {
    let mut simulator = Simulator::new(&cell(Format::A2), 1, 1).unwrap();
    let (scene, mut hits) = (alone(Pulse::chirp(5e-6, 0.0, 0.0)), [0.0; 4]);
    for _ in 0..1000 {
        let powers: Vec<_> = simulator.run(&scene).unwrap().chunks(139).map(power).collect();
        let total: f64 = powers.iter().sum();
        // Up to 4% of so short a pulse lies outside the band.
        assert_abs_diff_eq!(total / (5e-6 * 15e3), 0.975, epsilon = 0.025);
        hits.iter_mut().zip(powers).for_each(|(hits, power)| *hits += power / total);
    }
    assert!(hits.iter().all(|hits| (195.0..305.0).contains(hits)), "{hits:?}");
}

#[test]
fn pusch_leaks_as_symbols_of_random_timing_do() {
    // The nearest data subcarriers follow from k̄ and N_RB of TS 38.211 table 6.3.3.2-1.
    for (cell, below, above, count) in
        thinned(2, [(cell(Format::F0), -25.0, 863.0, 300), (b4_at_30_khz(), -3.0, 142.0, 1500)])
    {
        let (length, spacing) = (cell.length(), 30e3 / f64::from(cell.scs_hz()));
        let symbol = (1.0 + PREFIX) / spacing;
        // A tone's autocorrelation is a triangle as wide as a symbol, and so is a repetition's.
        let leak = |distance: f64| {
            let reach = symbol.min(1.0);
            let lags = (0..4000).map(|step| (f64::from(step) + 0.5) / 4000.0 * reach);
            let term = |lag: f64| (1.0 - lag) * (1.0 - lag / symbol) * turn(distance * lag).re;
            2.0 * lags.map(term).sum::<f64>() / 4000.0 * reach
        };
        let probes = [0, 3, length / 2, length - 1];
        let mut simulator = Simulator::new(&cell, 1, 1).unwrap();
        let (scene, mut means) = (Scene::new().pusch(20.0).noiseless(), [0.0; 4]);
        for _ in 0..count {
            let samples = simulator.run(&scene).unwrap();
            for (mean, m) in means.iter_mut().zip(probes) {
                let values: Vec<_> = samples[m..].iter().step_by(length).copied().collect();
                *mean += power(&values) / f64::from(count);
            }
        }
        for (mean, m) in means.into_iter().zip(probes) {
            let tones =
                (0..48).map(|n| f64::from(n) * spacing).flat_map(|d| [below - d, above + d]);
            let exact = 100.0 * spacing * tones.map(|tone| leak(tone - m as f64)).sum::<f64>();
            // Four standard errors, if an occasion were worth one value and a half.
            let bound = 4.0 / (1.5 * f64::from(count)).sqrt();
            assert!((mean / exact - 1.0).abs() < bound, "subcarrier {m}: {mean}, not {exact}");
        }
    }
}
