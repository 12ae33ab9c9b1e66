//! When occasions start and how long they last.

use std::collections::HashSet;

use nrprach::{
    Format::*,
    schedule::{Schedule, Spectrum, Spectrum::*, Time},
};

use super::{KAPPA, TABLES, first, pattern, row, symbol_khz, symbol_starts};

#[test]
fn worked_examples() {
    // The slot at the PRACH's spacing and n_t, then the format, and t_start, N_CP,l and N_u in κ.
    let cases = [
        (row(Fr1Unpaired, 37, 0, 15), (6, 0), F2, [15360, 4688, 98304]),
        (row(Fr1Paired, 108, 15, 15), (4, 0), A1, [0, 304, 4096]),
        (row(Fr1Paired, 108, 15, 15), (4, 3), A1, [13168, 304, 4096]),
        (row(Fr1Paired, 108, 15, 15), (4, 6), B1, [26336, 216, 4096]),
        (row(Fr1Unpaired, 159, 30, 30), (19, 0), B4, [15360, 484, 12288]),
        (row(Fr2Unpaired, 0, 120, 120), (8, 0), A1, [0, 52, 512]),
        (row(Fr2Unpaired, 0, 120, 120), (18, 0), A1, [7688, 36, 512]),
        (row(Fr2Unpaired, 0, 120, 120), (19, 1), A1, [12072, 36, 512]),
        // Both halves of the subframe start within it.
        (row(Fr1Paired, 210, 15, 15), (4, 0), B4, [0, 968, 24576]),
    ];
    for (builder, place, format, kappas) in cases {
        let occasions = pattern(&builder.build().unwrap());
        let o = occasions.iter().find(|o| (o.prach_slot(), o.time_index()) == place).unwrap();
        assert_eq!((o.format(), o.cell().format()), (format, format));
        let times = [o.start_in_subframe(), o.prefix(), o.sequence()];
        assert_eq!(times.map(Time::tc), kappas.map(|kappa| kappa * KAPPA), "{o:?}");
    }
}

#[test]
fn long_formats_span_the_carriers_slots() {
    // Format 2 from the middle of subframe 6 lasts 3.353 ms.
    for (khz, slot, spanned, offset) in [(15, 6, 4, 15360), (30, 13, 7, 0), (60, 26, 14, 0)] {
        let o = first(row(Fr1Unpaired, 37, 0, khz));
        assert_eq!((o.slot(), o.slots_spanned()), (slot, spanned));
        assert_eq!(o.start_in_slot().samples(30_720_000), Ok(offset));
        assert_eq!((o.first_symbol(), o.ra_rnti()), (7, 1 + 7 + 14 * 6));
    }
}

#[test]
fn rntis_count_the_prachs_slots_up_to_120_khz() {
    let b4 = first(row(Fr1Unpaired, 159, 30, 15));
    assert_eq!((b4.slot(), b4.ra_rnti(), b4.msgb_rnti()), (9, 267, 18187));
    assert_eq!(first(row(Fr1Supplementary, 16, 0, 15)).ra_rnti(), 1 + 14 + 8960);
    // 60 kHz slot 4 holds 120 kHz slots 8 and 9.
    for (khz, slots) in [(120, [8, 9]), (480, [35, 39]), (960, [71, 79])] {
        let occasions = pattern(&row(Fr2Unpaired, 112, khz, 120).fdm(2).build().unwrap());
        let found: Vec<_> = occasions[..4].iter().map(|o| (o.prach_slot(), o.ra_rnti())).collect();
        assert_eq!(found, [(slots[0], 113), (slots[0], 1233), (slots[1], 127), (slots[1], 1247)]);
    }
}

/// Every spacing of the PRACH, with every spacing of the carrier.
fn spacing_pairs(spectrum: Spectrum) -> Vec<(u32, u32)> {
    let carriers: &[(u32, &[u32])] = match spectrum {
        Fr2Unpaired => &[
            (60, &[60, 120]),
            (120, &[60, 120, 480, 960]),
            (480, &[120, 480, 960]),
            (960, &[120, 480, 960]),
        ],
        _ => &[(15, &[15, 30, 60]), (30, &[15, 30, 60])],
    };
    carriers.iter().flat_map(|&(prach, all)| all.iter().map(move |&khz| (prach, khz))).collect()
}

fn check_frame(schedule: &Schedule, frame: u32, carrier_starts: &[u32]) {
    let row = schedule.configuration();
    let occasions: Vec<_> = schedule.occasions_in_frame(frame).unwrap().collect();
    let khz = symbol_khz(&occasions[0]);
    let starts = symbol_starts(khz);
    let prach_slots = if [15, 60].contains(&khz) { 1 } else { row.prach_slots() };
    let count = row.slots().count() as u32 * prach_slots * row.occasions_per_slot();
    assert_eq!(occasions.len(), count as usize);
    assert!(occasions.is_sorted_by_key(|o| o.start_in_frame()));
    assert_eq!(
        occasions.iter().map(|o| o.ra_rnti()).collect::<HashSet<_>>().len(),
        occasions.len()
    );

    let slots = 0..schedule.slots_per_frame();
    let by_slot = slots.flat_map(|slot| {
        schedule
            .occasions_in_slot(frame, slot)
            .unwrap()
            .inspect(move |o| assert_eq!(o.slot(), slot))
    });
    assert!(by_slot.eq(occasions.iter().copied()));

    let slot_start = |slot: u32| {
        let (frames, slot) = (slot / schedule.slots_per_frame(), slot % schedule.slots_per_frame());
        frames * Time::FRAME.tc() + carrier_starts[14 * slot as usize]
    };
    for o in occasions {
        let symbol = (14 * o.prach_slot() + o.first_symbol()) as usize;
        let (start, end) = (starts[symbol], starts[symbol] + o.duration().tc());
        assert_eq!(o.start_in_frame().tc(), start);
        assert_eq!(o.subframe() * 30720 * KAPPA + o.start_in_subframe().tc(), start);
        assert_eq!(slot_start(o.slot()) + o.start_in_slot().tc(), start);
        assert_eq!(schedule.slot_start(o.slot()).unwrap().tc(), slot_start(o.slot()));
        let after = o.slot() + o.slots_spanned();
        assert!(slot_start(after - 1) < end && end <= slot_start(after), "{o:?}");

        let is_last = o.time_index() + 1 == row.occasions_per_slot();
        assert_eq!(o.format(), if is_last { row.last_format() } else { row.format() });
        if !o.format().is_long() {
            // The A formats fill their symbols exactly, which needs every 16κ to be right.
            let limit = starts[symbol + row.duration_symbols() as usize];
            assert!(if matches!(o.format(), A1 | A2 | A3) { end == limit } else { end < limit });
        }
    }
}

#[test]
fn every_row_lies_on_the_symbol_grid_at_every_pair_of_spacings() {
    for (spectrum, _) in TABLES {
        for (prach_khz, carrier_khz) in spacing_pairs(spectrum) {
            let carrier_starts = symbol_starts(carrier_khz);
            for (configuration, index) in spectrum.configurations().iter().zip(0..) {
                let schedule = row(spectrum, index, prach_khz, carrier_khz).build().unwrap();
                for frame in 1008..1024 {
                    if configuration.frames().any(|y| frame % configuration.period_frames() == y) {
                        if frame < 1011 {
                            check_frame(&schedule, frame, &carrier_starts);
                        }
                    } else {
                        assert_eq!(schedule.candidates_in_frame(frame).unwrap().count(), 0);
                    }
                }
            }
        }
    }
}

#[test]
fn walking_visits_every_occasion_and_wraps_with_the_frame_number() {
    for builder in [
        row(Fr1Paired, 108, 15, 30).fdm(2),
        row(Fr1Paired, 0, 0, 15),
        row(Fr1Paired, 0, 0, 15).iab(4, 50, 0),
        row(Fr2Unpaired, 2, 960, 120),
    ] {
        let schedule = builder.build().unwrap();
        let frames = (950..1024).chain(0..70);
        let all: Vec<_> = frames.flat_map(|n| schedule.occasions_in_frame(n).unwrap()).collect();
        assert!(schedule.occasions_from(950, 0).unwrap().take(all.len()).eq(all.iter().copied()));
        for pair in all.windows(2) {
            assert_eq!(schedule.next_after(&pair[0]), pair[1]);
        }
    }
    let schedule = row(Fr1Paired, 16, 0, 30).build().unwrap();
    let frame_from = |slot| schedule.occasions_from(1023, slot).unwrap().next().unwrap().frame();
    assert_eq!([frame_from(2), frame_from(3)], [1023, 0]);
}

#[test]
fn iab_scales_the_period_and_moves_frames_and_slots_without_carry() {
    let places = |schedule: Schedule| -> Vec<_> {
        pattern(&schedule).iter().map(|o| (o.frame(), o.slot())).collect()
    };
    // x = 8, y = 1, subframe 9.
    let fr1 = row(Fr1Paired, 7, 0, 15);
    assert_eq!(places(fr1.clone().iab(4, 0, 0).build().unwrap()), [(1, 9), (33, 9)]);
    assert_eq!(places(fr1.iab(4, 63, 3).build().unwrap()), [(0, 2), (32, 2)]);
    // x = 8, y = 1 and 2, slots 9, 19, 29 and 39.
    let fr2 = row(Fr2Unpaired, 116, 60, 60).iab(8, 62, 39).build().unwrap();
    let expected = [0, 63].map(|frame| [8, 18, 28, 38].map(|slot| (frame, slot)));
    assert_eq!(places(fr2), expected.concat());
}

#[test]
fn iab_periods_reach_640_ms_and_no_further() {
    // Periods of 1, 2, 4, 8 and 16 frames, with one occasion in each.
    for (index, x, y) in [(16, 1, 0), (12, 2, 1), (8, 4, 1), (4, 8, 1), (0, 16, 1)] {
        let builder = row(Fr1Paired, index, 0, 15);
        for scaling in (0..7).map(|n| 1 << n).filter(|scaling| scaling * x <= 64) {
            let (schedule, period) =
                (builder.clone().iab(scaling, 37, 0).build().unwrap(), scaling * x);
            // All the way round, and over the wrap of the frame number.
            let expected = (0..1024).filter(|frame| frame % period == (y + 37) % period).cycle();
            let frames = schedule.occasions_from(0, 0).unwrap().map(|o| o.frame());
            assert!(frames.take(1026).eq(expected.take(1026)), "index {index}, scaling {scaling}");
        }
        let error = builder.iab(128 / x, 0, 0).build().unwrap_err();
        assert!(error.message().ends_with(&format!("a power of two up to {}", 64 / x)), "{error}");
    }
}

#[test]
fn a_time_that_is_no_whole_number_of_samples_says_so() {
    let prefix = first(row(Fr1Paired, 178, 30, 30)).prefix();
    assert_eq!(prefix.samples(7_680_000), Ok(31));
    assert_eq!(prefix.fractional_samples(11_520_000), 46.5);
    assert_eq!(
        prefix.samples(11_520_000).unwrap_err().message(),
        "sample_rate_hz is 11520000, which makes 7936 T_c 46.5 samples, \
         but a whole number needs a multiple of 7680000 Hz"
    );
    assert!(prefix.samples(0).is_err());
    assert_eq!(Time::FRAME.samples(3_932_160_000), Ok(39_321_600));
    assert_eq!(Time::FRAME.seconds(), 0.01);
}
