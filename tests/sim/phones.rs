//! The drawing of phones.

use std::collections::HashSet;

use approx::assert_abs_diff_eq;
use nrprach::{
    Cell, Format, Preamble,
    sim::{Channel, Phones, Profile, Scene, Simulator, User},
};

use super::{cell, correlation, draw, power, reference::spectrum};

#[test]
fn an_exact_snr_holds_in_every_occasion_and_the_ports_still_fade() {
    let user = User::new(3, 10.0).channel(Profile::Etu.with_doppler_hz(300.0)).exact_snr();
    let scene = Scene::new().user(user.freq_offset_hz(400.0)).noiseless();
    let mut simulator = Simulator::new(&cell(Format::F1), 2, 1).unwrap();
    let mut weakest = f64::INFINITY;
    for _ in 0..100 {
        let samples = simulator.run(&scene).unwrap();
        assert_abs_diff_eq!(power(samples), 10.0, epsilon = 1e-4);
        weakest = weakest.min(power(&samples[..2 * 839]));
    }
    assert!(weakest < 5.0, "{weakest}");
}

#[test]
fn phones_differ_in_index_and_fill_the_first_80_percent_of_the_window() {
    // N_CS ends the first window, and the prefix the second.
    for (zcz, window_s) in [(1, 13.0 / 839.0 / 1250.0), (0, 3168.0 / 30.72e6)] {
        let cell = Cell::builder(Format::F0).zcz(zcz).build().unwrap();
        let (mut source, mut earliest, mut latest) = (Phones::new(1), 1.0f64, 0.0f64);
        for _ in 0..10 {
            let phones = source.draw(&cell, vec![0.0..=0.0; 64]).unwrap();
            assert_eq!(phones.iter().map(|phone| phone.index).collect::<HashSet<_>>().len(), 64);
            for phone in phones {
                assert_abs_diff_eq!(phone.last_path_s - phone.first_path_s, 2595e-9);
                earliest = earliest.min(phone.first_path_s / window_s);
                latest = latest.max(phone.last_path_s / window_s);
            }
        }
        assert!((0.0..0.01).contains(&earliest) && (0.79..=0.8).contains(&latest));
    }
}

#[test]
fn a_phone_sends_what_it_says_and_matches_only_that() {
    let cell = cell(Format::F0);
    let phone = Phones::new(1).freq_offset_hz(70.0..=70.0).draw(&cell, [5.0..=5.0]).unwrap()[0];
    let user = User::with_preamble(cell.preamble(phone.index).unwrap(), 5.0).exact_snr();
    let user = user.delay_s(phone.first_path_s).channel(Profile::TdlC300.with_doppler_hz(30.0));
    assert_eq!(phone.user, user.freq_offset_hz(70.0));
    for (beyond_s, inside) in [(1.03e-6, true), (1.05e-6, false)] {
        assert_eq!(phone.matches(phone.index, phone.first_path_s - beyond_s), inside);
        assert_eq!(phone.matches(phone.index, phone.last_path_s + beyond_s), inside);
    }
    assert!(!phone.matches(phone.index ^ 1, phone.first_path_s));
}

#[test]
fn levels_and_offsets_fill_their_ranges() {
    let cell = cell(Format::A1);
    let mut source = Phones::new(1).channel(Channel::Awgn);
    let (mut levels, mut offsets) = (Vec::new(), Vec::new());
    for _ in 0..300 {
        let user = source.draw(&cell, [0.0..=20.0]).unwrap()[0].user;
        let samples = draw(&cell, 1, &Scene::new().user(user).noiseless());
        levels.push(10.0 * correlation(&samples, &samples).re.log10() / 20.0);
        let cycles = correlation(&samples[139..], &samples).arg() / std::f64::consts::TAU;
        offsets.push((cycles * 15e3 + 400.0) / 800.0);
    }
    for mut shares in [levels, offsets] {
        shares.sort_by(f64::total_cmp);
        assert!((0.0..0.03).contains(&shares[0]) && (0.97..1.0).contains(&shares[299]));
    }
}

#[test]
fn neighbours_use_the_64_roots_after_those_of_the_cell() {
    // The cell has 11 roots, from logical index 120, so its neighbours' wrap round at 138.
    let builder = Cell::builder(Format::C0).scs_hz(15_000);
    let cell = builder.root_index(120).zcz(11).build().unwrap();
    let root = |index: u32| builder.root_index(index % 138).build().unwrap().preamble(0).unwrap().u;
    let spectra: Vec<_> = (1..139).map(|u| (u, spectrum(139, Preamble { u, shift: 0 }))).collect();
    let mut source = Phones::new(1).channel(Channel::Awgn).freq_offset_hz(0.0..=0.0);
    let heard = (0..700).map(|_| {
        let user = source.neighbour(&cell, 0.0..=0.0).unwrap();
        let samples = draw(&cell, 1, &Scene::new().user(user).noiseless());
        // Only its own root leaves a plain ramp.
        let is_own = |sent: &[_]| {
            let ramp: Vec<_> = samples.iter().zip(sent).map(|(value, sent)| value / sent).collect();
            correlation(&ramp, &ramp[1..]).norm() > 0.99
        };
        spectra.iter().find(|(_, sent)| is_own(sent)).unwrap().0
    });
    assert_eq!(heard.collect::<HashSet<_>>(), (131..131 + 64).map(root).collect());
}

#[test]
fn a_refused_drawing_names_its_field_and_leaves_the_series_alone() {
    let (wide, narrow) = (cell(Format::F0), Cell::builder(Format::A1).scs_hz(15_000).zcz(1));
    let (mut source, mut backwards) = (Phones::new(1), Phones::new(1).freq_offset_hz(1.0..=0.0));
    #[rustfmt::skip]
    let cases = [
        (source.draw(&wide, std::iter::repeat(0.0..=0.0)).err(), "snrs_db has more than 64 ranges, but a cell has 64 preambles"),
        (source.draw(&wide, [0.0..=0.0, 3.0..=2.0]).err(), "the end of snr_db is 2.0, but must be 3.0 to 200.0"),
        (source.neighbour(&wide, f64::NAN..=0.0).err(), "the start of snr_db is NaN, but must be -200.0 to 200.0"),
        (source.draw(&narrow.build().unwrap(), [0.0..=0.0]).err(), "channel is TDLC300-30, but its paths must span at most 767 ns in this cell"),
        (backwards.draw(&wide, [0.0..=0.0]).err(), "the end of freq_offset_hz is 0.0, but must be 1.0 to 1000000000.0"),
    ];
    for (error, message) in cases {
        assert_eq!(error.unwrap().message(), message);
    }
    assert_eq!(source.draw(&wide, [0.0..=9.0]), Phones::new(1).draw(&wide, [0.0..=9.0]));
}
