//! Scenes that cannot be simulated.

use nrprach::{
    ErrorKind, Format, Preamble,
    sim::{Interferer, Profile, Pulse, Scene, Simulator, Tone, User},
};

use super::{cell, draw, widen};

#[test]
fn ports_are_1_to_64() {
    for ports in [0, 65] {
        let error = Simulator::new(&cell(Format::F0), ports, 1).unwrap_err();
        assert_eq!(error.message(), format!("ports is {ports}, but must be 1 to 64"));
    }
}

#[test]
fn a_refused_scene_names_its_field_and_leaves_the_series_alone() {
    let (scene, user) = (Scene::new, User::new(0, 0.0));
    let with = |user| scene().user(user);
    let any = |u, shift| with(User::with_preamble(Preamble { u, shift }, 0.0));
    let fading = |hz| with(user.channel(Profile::TdlA10.with_doppler_hz(hz)));
    let data = |range, db| scene().interferer(Interferer::new(range, db));
    let mut simulator = Simulator::new(&cell(Format::A1), 2, 1).unwrap();
    #[rustfmt::skip]
    let cases = [
        (with(User::new(64, 0.0)), "preamble index is 64, but must be 0 to 63"),
        (with(User::new(0, f64::NAN)), "snr_db is NaN, but must be -200.0 to 200.0"),
        (any(0, 0), "u is 0, but must be 1 to 138"),
        (any(139, 0), "u is 139, but must be 1 to 138"),
        (any(1, 139), "shift is 139, but must be 0 to 138"),
        (with(user.delay_s(2.5)), "delay_s is 2.5, but must be -1.0 to 1.0"),
        (with(user.freq_offset_hz(1e300)), "freq_offset_hz is 1e300, but must be -2085000.0 to 2085000.0"),
        (fading(-1.0), "doppler_hz is -1.0, but must be 0.0 to 15000.0"),
        (fading(f64::INFINITY), "doppler_hz is inf, but must be 0.0 to 15000.0"),
        (scene().tone(Tone::new(300.0, 0.0)), "subcarrier is 300.0, but must be -139.0 to 278.0"),
        (scene().tone(Tone::new(0.0, 201.0)), "power_db is 201.0, but must be -200.0 to 200.0"),
        (data(0..1, -201.0), "power_db is -201.0, but must be -200.0 to 200.0"),
        (data(5..5, 0.0), "subcarriers is 5..5, but must be a non-empty range within 0..139"),
        (data(5..140, 0.0), "subcarriers is 5..140, but must be a non-empty range within 0..139"),
        (with(User::new(0, 300.0).exact_snr()), "snr_db is 300.0, but must be -200.0 to 200.0"),
        (with(user.exact_snr().delay_s(2.5)), "delay_s is 2.5, but must be -1.0 to 1.0"),
        (scene().pulse(Pulse::srs(f64::NAN)), "power_db is NaN, but must be -200.0 to 200.0"),
        (scene().pulse(Pulse::srs(0.0).start_s(2.0)), "start_s is 2.0, but must be -1.0 to 1.0"),
        (scene().pulse(Pulse::burst(0.0, 0.0)), "duration_s is 0.0, but must be 1e-9 to 1.0"),
        (scene().pulse(Pulse::chirp(1e-6, -1.0, 0.0)), "sweep_hz is -1.0, but must be 0.0 to 100000000.0"),
        (scene().pusch(201.0), "the power_db of pusch is 201.0, but must be -200.0 to 200.0"),
        (scene().gain_step_db(-61.0), "gain_step_db is -61.0, but must be -60.0 to 60.0"),
        (scene().iq_image_db(25.0), "iq_image_db is 25.0, but must be -200.0 to 0.0"),
        (scene().clip_ratio(0.0), "clip_ratio is 0.0, but must be 0.001 to 1000.0"),
        (scene().port_gains(&[1.0]), "port_gains has length 1, but must have one value per port (2)"),
        (scene().port_gains(&[1.0, -1.0]), "a value of port_gains is -1.0, but must be 0.0 to 1e20"),
        (scene().repetitions(0), "repetitions is 0, but must be 1 to 2"),
        (scene().repetitions(3), "repetitions is 3, but must be 1 to 2"),
    ];
    for (scene, message) in cases {
        let error = simulator.run(&scene).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::InvalidArgument, message));
    }
    assert_eq!(widen(simulator.run(&scene()).unwrap()), draw(&cell(Format::A1), 2, &scene()));
}

#[test]
fn the_most_extreme_scene_is_finite() {
    let user = User::new(0, 200.0).channel(Profile::TdlC300.with_doppler_hz(15e3));
    let scene = Scene::new()
        .user(user.delay_s(-1.0).freq_offset_hz(7e3))
        .tone(Tone::new(1e-300, 200.0))
        .interferer(Interferer::new(0..139, 200.0))
        .clip_ratio(1000.0)
        .port_gains(&[1e20]);
    assert!(draw(&cell(Format::B4), 1, &scene).iter().all(|value| value.is_finite()));
}
