//! The response window.

use nrprach::schedule::{
    Direction, Occasion, ResponseConfig, Schedule, Spectrum::*, Tdd, TddPattern, Time,
};

use super::{row, symbol_khz, symbol_starts};

fn window(schedule: &Schedule, frame: u32, config: ResponseConfig) -> [u32; 5] {
    let occasion = schedule.occasions_in_frame(frame).unwrap().last().unwrap();
    let w = schedule.response_window(&occasion, &config).unwrap();
    [w.frame, w.slot, w.symbol, w.end_frame, w.end_slot]
}

#[test]
fn the_window_opens_a_symbol_or_more_after_the_occasion() {
    // B4 in slot 19 takes symbols 0 to 11 in row 159, and 2 to 13 in row 162.
    let [early, late] = [159, 162].map(|index| row(Fr1Unpaired, index, 30, 30).build().unwrap());
    let config = ResponseConfig::new(20);
    assert_eq!(window(&early, 3, config), [4, 0, 0, 5, 0]);
    assert_eq!(window(&early, 3, config.symbols(0b11)), [3, 19, 13, 4, 19]);
    assert_eq!(window(&early, 1023, config), [0, 0, 0, 1, 0]);
    assert_eq!(window(&late, 3, config), [4, 1, 0, 5, 1]);

    // Format 0 ends in symbol 12 of subframe 1, and format 1 in symbol 11 of subframe 3.
    let [format_0, format_1] = [16, 44].map(|index| row(Fr1Paired, index, 0, 15).build().unwrap());
    assert_eq!(window(&format_0, 0, config.symbols(0x3fff)), [0, 2, 0, 2, 2]);
    assert_eq!(window(&format_0, 0, config.scs_hz(30_000).symbols(0x3fff)), [0, 3, 13, 1, 3]);
    assert_eq!(window(&format_1, 0, config), [0, 4, 0, 2, 4]);
}

/// Goes through the PDCCH's symbols one by one, by their times. The PDCCH has the carrier's spacing.
fn by_trial(
    schedule: &Schedule,
    occasion: &Occasion,
    [period, offset, duration, symbols, coreset]: [u32; 5],
) -> Option<(u32, u32, u32)> {
    let end_tc = if occasion.format().is_long() {
        (occasion.start_in_frame() + occasion.duration()).tc()
    } else {
        let first = 14 * occasion.prach_slot() + occasion.first_symbol();
        let end = first + schedule.configuration().duration_symbols();
        symbol_starts(symbol_khz(occasion))[end as usize]
    };
    let is_tdd = schedule.directions(0, 0).unwrap()[0] != Direction::Uplink;
    let starts = symbol_starts(schedule.carrier().scs_hz() / 1000);
    let (slots, per_frame) = (schedule.slots_per_frame(), starts.len() as u32 - 1);
    let start_tc = |n: u32| starts[(n % per_frame) as usize] + n / per_frame * Time::FRAME.tc();
    let places = (1..10 * per_frame).filter(|&n| start_tc(n - 1) >= end_tc);
    let mut places =
        places.map(|n| ((occasion.frame() + n / per_frame) % 1024, n / 14 % slots, n % 14));
    places.find(|&(frame, slot, symbol)| {
        let directions = schedule.directions(frame, slot).unwrap();
        let has_uplink = directions[symbol as usize..]
            .iter()
            .take(coreset as usize)
            .any(|&d| d == Direction::Uplink);
        (offset..offset + duration).any(|first| (frame * slots + slot) % period == first % period)
            && symbols >> (13 - symbol) & 1 == 1
            && !(is_tdd && has_uplink)
    })
}

#[test]
fn every_row_opens_its_window_where_a_trial_of_each_symbol_does() {
    let tdd = |khz: u32, period_us| {
        Tdd::new(khz * 1000, TddPattern::new(period_us).downlink(1, 6).uplink(3, 5))
    };
    let (mut opened, mut refused) = (0, 0);
    for (spectrum, prach_khz, carrier_khz, tdd) in [
        (Fr1Paired, 30, 15, None),
        (Fr1Unpaired, 15, 30, Some(tdd(30, 2500))),
        (Fr1Unpaired, 30, 60, Some(tdd(15, 5000))),
        (Fr2Unpaired, 120, 120, Some(tdd(120, 625))),
    ] {
        for index in 0..256 {
            let builder = row(spectrum, index, prach_khz, carrier_khz);
            let builder = tdd.iter().fold(builder, |builder, &tdd| builder.tdd(tdd));
            let Ok(schedule) = builder.build() else { continue };
            let occasion =
                schedule.occasions_from(1023, 0).unwrap().nth(index as usize % 5).unwrap();
            for space in [
                [1, 0, 1, 0x3fff, 1],
                [4, 3, 2, 0x2040, 3],
                [16, 9, 1, 0x20, 2],
                [5, 4, 1, 0x2000, 1],
            ] {
                let config = ResponseConfig::new(4).slots(space[0], space[1], space[2]);
                let config = config.symbols(space[3]).coreset_symbols(space[4]);
                let found = schedule.response_window(&occasion, &config).ok();
                let found = found.map(|w| (w.frame, w.slot, w.symbol));
                assert_eq!(
                    found,
                    by_trial(&schedule, &occasion, space),
                    "{spectrum} row {index}, {space:?}"
                );
                *if found.is_some() { &mut opened } else { &mut refused } += 1;
            }
        }
    }
    assert!(opened > 3000 && refused > 100, "{opened} opened, {refused} refused");
}

#[test]
fn a_refusal_names_the_field() {
    let schedule = row(Fr1Paired, 16, 0, 15).build().unwrap();
    let (occasion, config) =
        (schedule.occasions_from(0, 0).unwrap().next().unwrap(), ResponseConfig::new(10));
    for (config, start) in [
        (
            ResponseConfig::new(80),
            "window_slots is 80, but 15000 Hz allows 1, 2, 4, 8, 10, 20 or 40",
        ),
        (config.scs_hz(120_000), "response scs_hz is 120000"),
        (config.slots(3, 0, 1), "period_slots is 3"),
        (config.slots(20_480, 0, 1), "period_slots is 20480"),
        (config.slots(4, 4, 1), "offset_slots is 4, but must be 0 to 3"),
        (config.slots(4, 0, 5), "duration_slots is 5, but must be 1 to 4"),
        (config.coreset_symbols(0), "coreset_symbols is 0"),
        (config.symbols(0), "symbols is 0b0"),
        (config.symbols(1 << 14), "symbols is 0b1"),
        (config.symbols(0b10).coreset_symbols(3), "symbols is 0b10"),
    ] {
        let error = schedule.response_window(&occasion, &config).unwrap_err();
        assert!(error.message().starts_with(start), "{error}");
    }
}
