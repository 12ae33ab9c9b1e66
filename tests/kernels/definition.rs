//! Every back end against the definitions.

use approx::assert_relative_eq;
use nrprach::{Backend, Complex32, Correlator, Dft, ZadoffChu};
use num_complex::Complex64;
use rustfft::FftDirection::Forward;

use super::{
    common::widen,
    exact::{LENGTHS, POISON, all_within, dft, noise, relative_rms, sequence},
};

#[test]
fn the_best_back_end_is_the_expected_one() {
    let names: Vec<_> = Backend::available().map(Backend::name).collect();
    // Written directly, because the harness hides `eprintln!` from a passing test.
    let note = format!("back ends under test: {}\n", names.join(", "));
    std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
    assert_eq!(names[0], "scalar");
    // CI sets this under emulation, so that a run cannot silently test another path.
    if let Ok(expected) = std::env::var("NRPRACH_EXPECT_BACKEND") {
        assert_eq!(Backend::best().name(), expected);
    }
}

#[test]
fn every_root_matches_the_definition() {
    for len in LENGTHS {
        let plans: Vec<_> = Backend::available().map(|b| ZadoffChu::new(len, b).unwrap()).collect();
        let fft = nrprach::fft::exact(len, Forward);
        for u in 1..len {
            // As u runs, so does this shift, through 0 and nearly every other value.
            let shift = 3 * (u - 1) % len;
            let x = sequence(len, u, shift);
            let mut y = x.clone();
            fft.process(&mut y);
            for plan in &plans {
                let case = (plan.backend(), len, u);
                let mut out = vec![POISON; len];
                plan.time(u as u32, shift as u32, &mut out).unwrap();
                assert!(all_within(&out, &x, 1e-6), "time {case:?}");
                out.fill(POISON);
                plan.spectrum(u as u32, shift as u32, &mut out).unwrap();
                assert!(all_within(&out, &y, 1e-6 * (len as f64).sqrt()), "spectrum {case:?}");
            }
        }
    }
}

#[test]
fn dfts_match_the_definition() {
    for len in LENGTHS {
        let mut impulse = vec![Complex32::ZERO; len];
        impulse[len - 1] = Complex32::I;
        let input = [noise(2 * len, 1), impulse, vec![Complex32::ONE; len]].concat();
        for sign in [-1.0, 1.0] {
            let exact: Vec<_> = input.chunks(len).map(|x| dft(&widen(x), len, sign)).collect();
            for backend in Backend::available() {
                let mut plan = Dft::new(len, backend).unwrap();
                let (mut apart, mut in_place) = (vec![POISON; input.len()], input.clone());
                if sign < 0.0 {
                    plan.forward(&input, &mut apart).unwrap();
                    plan.forward_in_place(&mut in_place).unwrap();
                } else {
                    plan.inverse(&input, &mut apart).unwrap();
                    plan.inverse_in_place(&mut in_place).unwrap();
                }
                assert_eq!(apart, in_place);
                for (index, (actual, exact)) in apart.chunks(len).zip(&exact).enumerate() {
                    let error = relative_rms(actual, exact);
                    assert!(error <= 4e-7, "{backend}, {len}, {sign}, sequence {index}: {error:e}");
                }
            }
        }
    }
}

/// The correlation of a spectrum with root `u`, on a grid of `points` lags.
fn correlation(spectrum: &[Complex64], u: u32, points: usize) -> Vec<Complex64> {
    let len = spectrum.len();
    let root = dft(&sequence(len, u as usize, 0), len, -1.0);
    let product = spectrum.iter().zip(root).map(|(y, root)| y * root.conj() / len as f64);
    dft(&product.collect::<Vec<_>>(), points, 1.0)
}

#[test]
fn exact_lags_match_the_definition() {
    for len in LENGTHS {
        let (roots, input) = ([1, 77, len as u32 - 1], noise(len, 2));
        let from_spectrum = roots.map(|u| correlation(&widen(&input), u, len)).concat();
        // From time samples, the reference is the plain sum, with no transform in it.
        let from_time = roots.map(|u| {
            let (x, r) = (sequence(len, u as usize, 0), widen(&input));
            let lag = |m: usize| (0..len).map(|n| r[n] * x[(n + len - m) % len].conj()).sum();
            (0..len).map(lag).collect::<Vec<Complex64>>()
        });
        for backend in Backend::available() {
            let mut correlator = Correlator::new(len, &roots, backend).unwrap();
            let mut lags = vec![POISON; 3 * len];
            correlator.correlate(&input, &mut lags).unwrap();
            let error = relative_rms(&lags, &from_spectrum);
            assert!(error <= 6e-7, "{backend}, {len}: {error:e}");
            lags.fill(POISON);
            correlator.correlate_time(&input, &mut lags).unwrap();
            let error = relative_rms(&lags, &from_time.concat());
            assert!(error <= 6e-7, "{backend}, {len}, from time: {error:e}");
        }
    }
}

#[test]
fn power_profiles_match_the_definition() {
    for (len, points) in LENGTHS.into_iter().zip([256, 768, 1024, 1536]) {
        let (roots, input) = ([2, len as u32 - 9], noise(3 * len, 3));
        for is_time in [false, true] {
            let mut exact = vec![0.0; 2 * points];
            for port in input.chunks(len).map(widen) {
                let spectrum = if is_time { dft(&port, len, -1.0) } else { port };
                let lags = roots.map(|u| correlation(&spectrum, u, points)).concat();
                exact.iter_mut().zip(lags).for_each(|(sum, c)| *sum += c.norm_sqr());
            }
            let mean = exact.iter().sum::<f64>() / exact.len() as f64;
            for backend in Backend::available() {
                let mut correlator = Correlator::new(len, &roots, backend).unwrap();
                assert_eq!(correlator.profile_len(), points);
                let mut power = vec![f32::NAN; 2 * points];
                if is_time {
                    correlator.power_profile_time(&input, &mut power).unwrap();
                } else {
                    correlator.power_profile(&input, &mut power).unwrap();
                }
                for (&actual, &exact) in power.iter().zip(&exact) {
                    let actual = f64::from(actual);
                    assert_relative_eq!(actual, exact, epsilon = 1e-6 * mean, max_relative = 2e-6);
                }
            }
        }
    }
}
