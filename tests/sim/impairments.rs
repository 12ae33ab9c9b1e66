//! Interfering data, and what the radio does: port gains, clipping, the image and a gain step.

use approx::assert_abs_diff_eq;
use nrprach::{
    Format,
    sim::{Channel, Interferer, Scene, Simulator, User},
};
use num_complex::Complex64;

use super::{
    cell, correlation, draw,
    reference::{demodulate, error_db, spectrum, turn, waveform},
    widen,
};

/// B4's samples on one port.
const PORT: usize = 12 * 139;

#[test]
fn data_is_qpsk_on_its_subcarriers_only() {
    let scene = Scene::new().interferer(Interferer::new(20..90, 20.0)).noiseless();
    let mut quadrants = [0; 4];
    for (index, value) in draw(&cell(Format::B4), 4, &scene).iter().enumerate() {
        if (20..90).contains(&(index % 139)) {
            assert_abs_diff_eq!(value.re.abs(), 50f64.sqrt(), epsilon = 1e-5);
            assert_abs_diff_eq!(value.im.abs(), 50f64.sqrt(), epsilon = 1e-5);
            quadrants[usize::from(value.re > 0.0) + 2 * usize::from(value.im > 0.0)] += 1;
        } else {
            assert_eq!(*value, Complex64::ZERO);
        }
    }
    assert!(quadrants.iter().all(|count| (740..940).contains(count)), "{quadrants:?}");
}

#[test]
fn only_directional_data_is_shared_by_the_ports() {
    let data = Interferer::new(0..139, 0.0);
    for (data, shared, bound) in [(data.clone(), 0.0, 0.1), (data.directional(), 1.0, 1e-5)] {
        let samples = draw(&cell(Format::B4), 2, &Scene::new().interferer(data).noiseless());
        let (a, b) = samples.split_at(PORT);
        assert_ne!(a, b);
        assert_abs_diff_eq!(correlation(a, b).norm(), shared, epsilon = bound);
        assert!(correlation(a, &a[139..]).norm() < 0.1, "repetitions share data");
    }
}

#[test]
fn port_gains_scale_signal_and_noise() {
    let (scene, gains) = (Scene::new().user(User::new(5, 0.0)), [1.0, 0.0, 1e-15, 1e15]);
    let plain = draw(&cell(Format::B4), 4, &scene);
    let scaled = draw(&cell(Format::B4), 4, &scene.port_gains(&gains));
    for (index, (scaled, plain)) in scaled.iter().zip(plain).enumerate() {
        let exact = plain * f64::from(gains[index / PORT]);
        assert!((scaled - exact).norm() <= 1e-6 * exact.norm(), "sample {index}");
    }
}

#[test]
fn clipping_limits_i_and_q_of_the_waveform() {
    let cell = cell(Format::A1);
    let sent = spectrum(139, cell.preamble(8).unwrap());
    let scene = Scene::new().user(User::new(8, 0.0).channel(Channel::InPhase)).noiseless();
    let clean = draw(&cell, 1, &scene);
    for ratio in [0.3, 1.0] {
        let limit = ratio * (139.0f64 / 2.0).sqrt();
        let exact = demodulate(139, 2, |t| {
            let Complex64 { re, im } = waveform(&sent, t) * turn(-69.0 * t);
            Complex64::new(re.clamp(-limit, limit), im.clamp(-limit, limit)) * turn(69.0 * t)
        });
        // The simulator clips samples, so some harmonics alias; the reference has no such limit.
        let error = error_db(&draw(&cell, 1, &scene.clone().clip_ratio(ratio)), &exact);
        assert!(error < error_db(&clean, &exact) - 15.0 && error < -18.0, "{ratio}: {error} dB");
    }
    assert!(error_db(&draw(&cell, 1, &scene.clip_ratio(10.0)), &clean) < -130.0);
}

#[test]
fn the_image_is_the_conjugate_of_the_centred_waveform() {
    let cell = cell(Format::A1);
    let scene = Scene::new().user(User::new(8, 0.0).delay_s(1e-6)).noiseless();
    let clean = draw(&cell, 1, &scene);
    let exact = demodulate(139, 2, |t| {
        let centred = waveform(&clean[..139], t) * turn(-69.0 * t);
        (centred + 0.1 * centred.conj()) * turn(69.0 * t)
    });
    assert!(error_db(&draw(&cell, 1, &scene.iq_image_db(-20.0)), &exact) < -130.0);
}

#[test]
fn a_gain_step_scales_the_waveform_of_all_ports_from_a_random_time() {
    let (cell, scene) = (cell(Format::A2), Scene::new().user(User::new(8, 0.0)));
    let mut repetitions = [false; 4];
    for seed in 0..16 {
        let run =
            |scene: &Scene| widen(Simulator::new(&cell, 2, seed).unwrap().run(scene).unwrap());
        let (clean, stepped) = (run(&scene), run(&scene.clone().gain_step_db(-20.0)));
        // The share of the first port's energy that has come by a time tells when the step was.
        let share =
            correlation(&stepped[..4 * 139], &clean).re / correlation(&clean[..4 * 139], &clean).re;
        let at =
            |port: &[Complex64], t: f64| waveform(&port[(t as usize).min(3) * 139..][..139], t);
        let power = |step: u32| at(&clean, (f64::from(step) + 0.5) / 4096.0).norm_sqr();
        let mut left = (share - 0.1) / 0.9 * (0..4 * 4096).map(power).sum::<f64>();
        let passed = (0..4 * 4096).take_while(|&step| {
            left -= power(step);
            left > 0.0
        });
        let time = (passed.count() as f64 + 0.5) / 4096.0;
        repetitions[time as usize] = true;
        for (clean, stepped) in clean.chunks(4 * 139).zip(stepped.chunks(4 * 139)) {
            let exact: Vec<_> = (0..4)
                .flat_map(|count| {
                    let start = f64::from(count);
                    let gain = |t: f64| if start + t < time { 1.0 } else { 0.1 };
                    demodulate(139, 1, |t| {
                        waveform(&clean[count as usize * 139..][..139], t) * gain(t)
                    })
                })
                .collect();
            let error = error_db(stepped, &exact);
            assert!(error < -40.0, "seed {seed}: {error} dB");
        }
    }
    assert_eq!(repetitions, [true; 4]);
}
