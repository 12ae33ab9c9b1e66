//! A choice against figures worked by hand, and against simulated phones.

use std::collections::HashSet;

use nrprach::{
    Cell, Complex32, Detector, DetectorOptions, Format, RestrictedSet,
    RestrictedSet::{TypeA, TypeB, Unrestricted},
    Samples,
    schedule::Coverage,
    sim::{Channel, Profile, Scene, Simulator, User},
};
use nrprach_tools::choose::{Candidate, Choice, Needs, Obstacle, choose};

const KM_PER_US: f64 = 0.299_792_458 / 2.0;

fn find<'a>(choice: &'a Choice, name: &str, scs_hz: u32, set: RestrictedSet) -> &'a Candidate {
    let is_it =
        |c: &&Candidate| (&*c.format_name(), c.scs_hz, c.restricted_set) == (name, scs_hz, set);
    choice.candidates.iter().find(is_it).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-4, "{value} is not {expected}");
}

#[test]
fn the_offsets_are_those_of_the_high_speed_tests_of_ts_38_104() {
    // 3334 Hz is 500 km/h at 3.6 GHz, and 9722 Hz is 350 km/h at 30 GHz with half the shift.
    for (band, top_ghz, speed_kmh, hz_per_ghz) in
        [(78, 3.8, 500.0, 3334.0 / 3.6), (257, 29.5, 175.0, 9722.0 / 30.0)]
    {
        let choice = choose(&Needs::new(band, 0.1, speed_kmh)).unwrap();
        assert_eq!(choice.uplink_hz, top_ghz * 1e9);
        assert!((choice.freq_offset_hz / (top_ghz * hz_per_ghz) - 1.0).abs() < 1e-3);
    }
    // In FDD it is the uplink that counts.
    assert_eq!(choose(&Needs::new(1, 1.0, 0.0)).unwrap().uplink_hz, 1.98e9);
}

#[test]
fn each_limit_has_its_figure_and_its_name() {
    let choice = choose(&Needs::new(78, 10.0, 120.0)).unwrap();
    assert_near(choice.round_trip_us, 66.713);
    assert_near(choice.freq_offset_hz, 845.03);
    assert_near(choice.delay_spread_us, 2.595);

    // 66.7 µs, the spread and twice the margin of 1.5 µs are 75.8 lags.
    let slow = find(&choice, "0", 1250, Unrestricted);
    assert_eq!((slow.zcz, slow.n_cs, &*slow.obstacles), (10, 76, &[Obstacle::Speed][..]));
    assert_near(slow.range_km, (76.0 * 800.0 / 839.0 - 3.0 - 2.595) * KM_PER_US);
    assert_near(slow.max_speed_kmh, 120.0 * 500.0 / 845.03);
    assert_eq!(slow.reason().unwrap(), "Doppler makes aliases above 71 km/h");
    for (set, offset_hz) in [(TypeA, 1750.0), (TypeB, 3000.0)] {
        let fast = find(&choice, "0", 1250, set);
        assert_eq!((fast.zcz, fast.n_cs, fast.reason()), (9, 82, None));
        assert_near(fast.max_speed_kmh, 120.0 * offset_hz / 845.03);
    }

    // A pair has the prefix of its B format, here 360 κ at 15 kHz.
    let pair = find(&choice, "A2/B2", 15_000, Unrestricted);
    assert_eq!(pair.obstacles, [Obstacle::Prefix]);
    assert_near(pair.range_km, (360.0 / 30.72 - 0.4 - 2.595) * KM_PER_US);
    assert_eq!(pair.reason().unwrap(), "the cyclic prefix reaches 1.31 km");
    assert_eq!(pair.n_cs, 27);
    let narrow = find(&choice, "3", 5000, TypeB);
    assert_eq!((narrow.n_cs, &*narrow.obstacles), (137, &[Obstacle::Zone][..]));
    assert_near(narrow.range_km, (136.0 * 200.0 / 839.0 - 2.595) * KM_PER_US);

    let order = choice.candidates.iter().map(|c| if c.serves() { c.max_cells } else { 0 });
    assert!(order.rev().is_sorted());
}

#[test]
fn only_format_1_reaches_100_km_and_nothing_reaches_110() {
    let serving = |range_km| {
        let all = choose(&Needs::new(28, range_km, 30.0)).unwrap().candidates.into_iter();
        Vec::from_iter(all.filter(Candidate::serves).map(|c| (c.format, c.restricted_set, c.zcz)))
    };
    assert_eq!(serving(100.0), [(Format::F1, Unrestricted, 0)]);
    assert_eq!(serving(110.0), []);
}

#[test]
fn a_spread_that_fills_the_prefix_leaves_no_range() {
    let needs = Needs { delay_spread_us: Some(5.0), ..Needs::new(78, 0.0, 0.0) };
    let choice = choose(&needs).unwrap();
    let reason = find(&choice, "B1", 30_000, Unrestricted).reason();
    assert_eq!(reason.unwrap(), "the delay spread fills the cyclic prefix");
    assert_eq!(find(&choice, "B4", 30_000, Unrestricted).n_cs, 27);
}

#[test]
fn a_band_offers_the_formats_and_spacings_of_its_range() {
    for (band, length, count, spacings_khz) in [
        (3, None, 32, &[1, 5, 15, 30][..]),
        (80, None, 32, &[1, 5, 15, 30]),
        (46, Some(571), 10, &[30]),
        (46, Some(1151), 10, &[15]),
        (257, None, 20, &[60, 120]),
        (510, None, 20, &[60, 120]),
        (263, None, 30, &[120, 480, 960]),
        (263, Some(571), 20, &[120, 480]),
    ] {
        let all = choose(&Needs { length, ..Needs::new(band, 0.1, 0.0) }).unwrap().candidates;
        let found: HashSet<_> = all.iter().map(|c| c.scs_hz / 1000).collect();
        assert_eq!((all.len(), found), (count, spacings_khz.iter().copied().collect()), "n{band}");
    }
    let only = Needs { format: Some(Format::F0), ..Needs::new(78, 1.0, 0.0) };
    let all = choose(&only).unwrap().candidates;
    assert_eq!(all.len(), 3);
    assert_eq!(all[0].config_indexes, Vec::from_iter((0..=27).chain(256..=262)));
}

#[test]
fn cells_share_no_root_and_one_more_would() {
    for root_index in [0, 500, 837] {
        let choice = choose(&Needs { cells: 1008, root_index, ..Needs::new(3, 2.0, 0.0) }).unwrap();
        for candidate in &choice.candidates {
            let mut taken = HashSet::new();
            let mut next = root_index % (candidate.length as u32 - 1);
            for allotment in &candidate.cells {
                assert_eq!(allotment.root_index, next);
                let cell = candidate.cell(next).unwrap();
                let roots: HashSet<_> = cell.preambles().iter().map(|p| p.u).collect();
                assert_eq!(roots, allotment.roots.iter().copied().collect());
                assert!(roots.into_iter().all(|u| taken.insert(u)));
                next = Coverage::new(&cell).next_root_index();
            }
            assert!(candidate.cell(next).unwrap().preambles().iter().any(|p| taken.contains(&p.u)));
            assert_eq!(candidate.cells.len(), candidate.max_cells);
            assert_eq!(candidate.obstacles.last(), Some(&Obstacle::Roots));
        }
        let counts = find(&choice, "0", 1250, TypeB).cells.iter().map(|cell| cell.roots.len());
        assert!(counts.clone().min() < counts.max());
    }
}

#[test]
fn the_roots_run_out_at_the_first_cell_too_many() {
    // N_CS = 46 leaves 3 shifts of 139, so a cell takes 22 of the 138 roots.
    let needs =
        Needs { format: Some(Format::B4), scs_hz: Some(30_000), ..Needs::new(78, 1.0, 0.0) };
    let [six, seven] =
        [6, 7].map(|cells| choose(&Needs { cells, ..needs }).unwrap().candidates.remove(0));
    assert!(six.cells.iter().map(|cell| cell.root_index).eq([0, 22, 44, 66, 88, 110]));
    assert_eq!((six.zcz, six.reason()), (14, None));
    assert_eq!(seven.reason().unwrap(), "the roots run out after 6 cells");
    assert_eq!(seven.cells, six.cells);
}

#[test]
fn bad_needs_are_named() {
    let good = Needs::new(257, 0.1, 3.0);
    for (needs, sentence) in [
        (Needs { band: 29, ..good }, "band is 29, but that has no uplink"),
        (Needs { range_km: f64::NAN, ..good }, "--range-km is NaN, but must be 0 to 1000"),
        (Needs { speed_kmh: -1.0, ..good }, "--speed-kmh is -1.0, but must be 0 to 30000"),
        (Needs { delay_spread_us: Some(-1.0), ..good }, "--delay-spread-us is -1.0, but must be"),
        (Needs { cells: 0, ..good }, "--cells is 0, but must be 1 to 1008"),
        (Needs { root_index: 138, ..good }, "--root-index is 138, but must be 0 to 137"),
        (Needs { format: Some(Format::F0), ..good }, "band n257 has no cell with --format 0;"),
        (Needs { length: Some(571), ..good }, "band n257 has no cell with --length 571;"),
        (Needs { scs_hz: Some(30_000), ..good }, "band n257 has no cell with --prach-scs 30;"),
    ] {
        let error = choose(&needs).unwrap_err().to_string();
        assert!(error.starts_with(sentence), "{error}");
    }
}

const PHONES: usize = 16;

/// A phone with 30 dB of energy over the noise on each of two ports.
#[derive(Clone, Copy, Debug)]
struct Phone {
    delay_us: f64,
    offset_hz: f64,
    channel: Channel,
}

impl Phone {
    /// How many of [`PHONES`], coming and going in turn, are the strongest detection, with their
    /// index and their delay.
    fn found_in(self, cell: &Cell, max_offset_hz: f64, spread_us: f64) -> usize {
        let mut options = DetectorOptions::default();
        options.max_freq_offset_hz = Some(max_offset_hz);
        let mut detector = Detector::new(cell, &options).unwrap();
        let mut simulator = Simulator::new(cell, 2, 1).unwrap();
        let (repetitions, lag_us) = (cell.format().repetitions(), cell.lag_s() * 1e6);
        let snr_db = 30.0 - 10.0 * ((repetitions * cell.length()) as f64).log10();
        let is_found = |&phone: &usize| {
            let (index, sign) = (63 - 4 * phone, if phone % 2 == 0 { 1.0 } else { -1.0 });
            let user = User::new(index, snr_db).channel(self.channel).exact_snr();
            let user = user.delay_s(self.delay_us / 1e6).freq_offset_hz(sign * self.offset_hz);
            let samples = simulator.run(&Scene::new().user(user)).unwrap();
            let report = detector.detect(&Samples::new(samples, 2, repetitions)).unwrap();
            report.detections().first().is_some_and(|found| {
                let error_us = found.delay_s * 1e6 - self.delay_us;
                found.index == index && (-lag_us..=spread_us + lag_us).contains(&error_us)
            })
        };
        (0..PHONES).filter(is_found).count()
    }
}

/// Each spacing and each set, with prefixes and zones as the limit.
fn choices() -> impl Iterator<Item = (Needs, Choice)> {
    let all = [(78, 0.5, 120.0), (3, 12.0, 350.0), (28, 40.0, 100.0), (257, 0.2, 60.0)];
    all.into_iter().map(|(band, range_km, speed_kmh)| {
        let needs = Needs { cells: 2, ..Needs::new(band, range_km, speed_kmh) };
        (needs, choose(&needs).unwrap())
    })
}

/// A phone may be as late as the detector lets it be early.
fn timing_error_us(cell: &Cell) -> f64 {
    let mut detector = Detector::new(cell, &DetectorOptions::default()).unwrap();
    let silence = vec![Complex32::ZERO; cell.length()];
    -1e6 * detector.detect(&Samples::new(&silence, 1, 1)).unwrap().min_delay_s
}

fn offset_hz(choice: &Choice, needs: &Needs, speed_kmh: f64) -> f64 {
    choice.freq_offset_hz * speed_kmh / needs.speed_kmh
}

#[test]
fn a_cell_that_serves_finds_phones_at_its_range_and_its_speed() {
    let mut served = 0;
    for (needs, choice) in choices() {
        for candidate in choice.candidates.iter().filter(|c| c.serves()) {
            assert!(
                candidate.range_km >= needs.range_km && candidate.max_speed_kmh >= needs.speed_kmh
            );
            let [first, second] =
                [0, 1].map(|i| candidate.cell(candidate.cells[i].root_index).unwrap());
            let profile = if needs.band == 257 { Profile::TdlA30 } else { Profile::TdlC300 };
            let fading = Phone {
                delay_us: choice.round_trip_us,
                offset_hz: choice.freq_offset_hz,
                channel: profile.with_doppler_hz(30.0),
            };
            // The last path of the farthest and fastest phone that the candidate claims.
            let utmost = Phone {
                delay_us: candidate.range_km / KM_PER_US + choice.delay_spread_us,
                offset_hz: offset_hz(&choice, &needs, candidate.max_speed_kmh),
                channel: Channel::Awgn,
            };
            let near = Phone { delay_us: 0.0, ..utmost };
            for (phone, cell, spread_us) in
                [(fading, first, choice.delay_spread_us), (utmost, second, 0.0), (near, first, 0.0)]
            {
                let found = phone.found_in(&cell, phone.offset_hz, spread_us);
                assert_eq!(found, PHONES, "{phone:?} in {cell:?}");
            }
            served += 1;
        }
    }
    assert_eq!(served, 47);
}

#[test]
fn a_cell_that_fails_loses_phones_for_its_reason_alone() {
    let mut seen = Vec::new();
    for (needs, choice) in choices() {
        for candidate in choice.candidates.iter().filter(|c| !c.serves()) {
            let cell = candidate.cell(30).unwrap();
            let limit_hz = offset_hz(&choice, &needs, candidate.max_speed_kmh);
            let still = Phone { delay_us: 0.0, offset_hz: 0.0, channel: Channel::Awgn };
            let delay_us = choice.round_trip_us + choice.delay_spread_us + timing_error_us(&cell);
            let far = Phone { delay_us, ..still };
            let fast = Phone { offset_hz: choice.freq_offset_hz, ..still };
            for (phone, causes) in
                [(far, &[Obstacle::Prefix, Obstacle::Zone][..]), (fast, &[Obstacle::Speed])]
            {
                let cause = candidate.obstacles.iter().find(|cause| causes.contains(cause));
                // Between 0.4 and 0.6 of a subcarrier, the alias wins only at times.
                let excess = (phone.offset_hz - limit_hz) / f64::from(cell.scs_hz());
                if cause.is_some() && (0.0..0.2).contains(&excess) {
                    continue;
                }
                let found = phone.found_in(&cell, limit_hz, 0.0);
                assert_eq!(
                    found,
                    if cause.is_some() { 0 } else { PHONES },
                    "{phone:?} in {cell:?}"
                );
                seen.extend(cause.copied());
            }
        }
    }
    assert!([Obstacle::Prefix, Obstacle::Zone, Obstacle::Speed].iter().all(|o| seen.contains(o)));
}

#[test]
fn the_next_shorter_zone_falls_short() {
    let choice = choose(&Needs::new(3, 5.0, 0.0)).unwrap();
    let long = choice.candidates.iter().filter(|c| c.serves() && c.scs_hz == 1250);
    assert_eq!(long.clone().count(), 9);
    for candidate in long {
        let shorter = Candidate { zcz: candidate.zcz - 1, ..candidate.clone() }.cell(0).unwrap();
        let delay_us = choice.round_trip_us + choice.delay_spread_us + timing_error_us(&shorter);
        let late = Phone { delay_us, offset_hz: 0.0, channel: Channel::Awgn };
        assert_eq!(late.found_in(&candidate.cell(0).unwrap(), 0.0, 0.0), PHONES);
        assert!(late.found_in(&shorter, 0.0, 0.0) < PHONES / 2, "{shorter:?}");
    }
}
