//! Static users and tones, against their waveforms in time.

use approx::assert_abs_diff_eq;
use nrprach::{
    Cell, Format, Preamble,
    sim::{Channel, Scene, Simulator, Tone, User},
};

use super::{
    cell, correlation, draw,
    reference::{demodulate, error_db, spectrum, turn, waveform},
    widen,
};

#[test]
fn a_static_user_is_its_delayed_and_offset_waveform() {
    let wide = |length| Cell::builder(Format::A1).length(length).scs_hz(120_000).build().unwrap();
    // Delays are in lags and offsets in subcarriers.
    for (cell, delay, offset) in [
        (cell(Format::F0), 0.0, 0.0),
        (cell(Format::F0), 7.3, 1.072),
        (cell(Format::F1), -1.47, -0.32),
        (cell(Format::B4), 2.5, 0.111),
        (cell(Format::A2), -0.4, 0.0),
        (cell(Format::A2), 0.0, -2.0),
        (cell(Format::A2), 1.0, 1e-9),
        (cell(Format::C0), 30.1, 40.5),
        (wide(571), 11.8, -1.87),
        (wide(1151), 100.25, 0.5),
    ] {
        let (length, scs_hz) = (cell.length(), f64::from(cell.scs_hz()));
        let sent = spectrum(length, cell.preamble(37).unwrap());
        let exact = demodulate(length, cell.format().repetitions(), |t| {
            10.0 * waveform(&sent, t - delay / length as f64) * turn(offset * t)
        });
        let user = User::new(37, 20.0).delay_s(delay * cell.lag_s()).channel(Channel::InPhase);
        let scene = Scene::new().user(user.freq_offset_hz(offset * scs_hz)).noiseless();
        for port in draw(&cell, 2, &scene).chunks(exact.len()) {
            let error = error_db(port, &exact);
            assert!(error < -130.0, "{error} dB: {cell:?}, delay {delay}, offset {offset}");
        }
    }
}

#[test]
fn subcarriers_that_leave_the_band_are_lost() {
    let cell = cell(Format::C0);
    let user = User::new(0, 0.0).freq_offset_hz(3.0 * 15e3);
    for (k, value) in draw(&cell, 1, &Scene::new().user(user).noiseless()).iter().enumerate() {
        assert_abs_diff_eq!(value.norm(), if k < 3 { 0.0 } else { 1.0 }, epsilon = 1e-5);
    }
}

#[test]
fn users_add_up_and_may_send_any_preamble() {
    let (cell, foreign) = (cell(Format::C0), Preamble { u: 77, shift: 138 });
    let users = [User::new(63, 0.0), User::with_preamble(foreign, -20.0)];
    let scene = Scene::new().users(users.map(|user| user.channel(Channel::InPhase))).noiseless();
    let parts = spectrum(139, cell.preamble(63).unwrap()).into_iter().zip(spectrum(139, foreign));
    let exact: Vec<_> = parts.map(|(own, foreign)| own + 0.1 * foreign).collect();
    assert!(error_db(&draw(&cell, 1, &scene), &exact) < -130.0);
}

#[test]
fn earlier_scenes_leave_no_trace() {
    let cell = cell(Format::A1);
    let mut simulator = Simulator::new(&cell, 1, 1).unwrap();
    // More offsets than the simulator keeps, of which some return early and some late.
    for step in 0..100 {
        let offset_hz = 100.0 * f64::from(step * step % 47);
        let user = User::new(step as usize % 64, 0.0).freq_offset_hz(offset_hz);
        let scene = Scene::new().user(user.channel(Channel::InPhase)).noiseless();
        let scene = scene.repetitions(1 + step as usize % 2);
        assert_eq!(widen(simulator.run(&scene).unwrap()), draw(&cell, 1, &scene));
    }
}

#[test]
fn a_tone_leaks_and_keeps_its_phase_across_repetitions() {
    for position in [0.0, 70.0, 17.5, 100.123, -3.4, 140.9] {
        let exact = demodulate(139, 4, |t| 100.0 * turn(position * t));
        let scene = Scene::new().tone(Tone::new(position, 40.0)).noiseless();
        for port in draw(&cell(Format::A2), 2, &scene).chunks(exact.len()) {
            let phase = correlation(port, &exact);
            let turned: Vec<_> = exact.iter().map(|value| value * phase / phase.norm()).collect();
            let error = error_db(port, &turned);
            assert!(error < -130.0, "{error} dB at {position}");
        }
    }
}
