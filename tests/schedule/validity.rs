//! Validity, against the rules of TS 38.213 clause 8.1 applied to lists of times.

use std::{collections::HashSet, ops::Range};

use nrprach::{
    Format,
    schedule::{
        Direction, Occasion, Schedule, Spectrum::*, SsbBurst, SsbCase, Tdd, TddPattern, Time,
        Validity,
    },
};

use super::{row, symbol_khz, symbol_starts};

/// The spacing, and the first symbols of the candidates.
fn ssb_symbols(case: SsbCase) -> (u32, Vec<u32>) {
    let (khz, firsts, stride, groups): (_, &[u32], _, Vec<u32>) = match case {
        SsbCase::A => (15, &[2, 8], 14, (0..4).collect()),
        SsbCase::B => (30, &[4, 8, 16, 20], 28, vec![0, 1]),
        SsbCase::C => (30, &[2, 8], 14, (0..4).collect()),
        SsbCase::D => (120, &[4, 8, 16, 20], 28, (0..19).filter(|n| n % 5 != 4).collect()),
        SsbCase::E => (240, &[8, 12, 16, 20, 32, 36, 40, 44], 56, vec![0, 1, 2, 3, 5, 6, 7, 8]),
        SsbCase::F => (480, &[2, 9], 14, (0..32).collect()),
        _ => (960, &[2, 9], 14, (0..32).collect()),
    };
    (khz, groups.iter().flat_map(|n| firsts.iter().map(move |first| first + stride * n)).collect())
}

/// Symbol times over frames 0 to 3.
fn grid(khz: u32) -> Vec<u32> {
    let starts = symbol_starts(khz);
    let frame = |n| starts[1..].iter().map(move |start| n * Time::FRAME.tc() + start);
    [0].into_iter().chain((0..4).flat_map(frame)).collect()
}

/// The downlink over frames 0 to 3, in T_c.
struct Downlink {
    symbols: Vec<(Range<u32>, Direction)>,
    ssbs: Vec<Range<u32>>,
}

/// The period in µs, then downlink slots and symbols, then uplink slots and symbols.
type Pattern = [u32; 5];

impl Downlink {
    fn new(khz: u32, patterns: &[Pattern], case: SsbCase, active: u64, halves: &[u32]) -> Self {
        let mut period = Vec::new();
        for &[us, down_slots, down, up_slots, up] in patterns {
            let (down, up) = (14 * down_slots + down, 14 * up_slots + up);
            period.extend((0..down).map(|_| Direction::Downlink));
            period.extend((down + up..14 * us * khz / 15_000).map(|_| Direction::Flexible));
            period.extend((0..up).map(|_| Direction::Uplink));
        }
        let times = grid(khz);
        let symbols =
            times.windows(2).map(|t| t[0]..t[1]).zip(period.into_iter().cycle()).collect();

        let (ssb_khz, firsts) = ssb_symbols(case);
        let (times, mut ssbs) = (grid(ssb_khz), Vec::new());
        for half in halves {
            for (_, first) in firsts.iter().enumerate().filter(|(i, _)| active >> i & 1 == 1) {
                let symbol = (half * 70 * ssb_khz / 15 + first) as usize;
                ssbs.push(times[symbol]..times[symbol + 4]);
            }
        }
        Self { symbols, ssbs }
    }

    fn judge(&self, o: &Occasion, duration_symbols: u32, times: &[u32]) -> Validity {
        let khz = symbol_khz(o);
        let symbol = (o.frame() * 140 * khz / 15 + 14 * o.prach_slot() + o.first_symbol()) as usize;
        let start = times[symbol];
        let end = times[symbol + duration_symbols as usize].max(start + o.duration().tc());
        let slot_end = *times.iter().step_by(14).find(|&&time| time >= end).unwrap();
        let gap = match khz {
            _ if o.format().is_long() || o.format() == Format::B4 => 0,
            480 => 8,
            960 => 16,
            _ => 2,
        };
        let too_late =
            |last: Option<&Range<u32>>| last.is_some_and(|l| l.end > times[symbol - gap]);

        let earlier = &self.symbols[..self.symbols.partition_point(|(time, _)| time.start < end)];
        let mut own = earlier.iter().rev().take_while(|(time, _)| time.end > start);
        if !earlier.is_empty() && own.all(|(_, direction)| *direction == Direction::Uplink) {
            Validity::Valid
        } else if too_late(earlier.iter().rfind(|s| s.1 == Direction::Downlink).map(|s| &s.0)) {
            Validity::Downlink
        } else if too_late(self.ssbs.iter().rfind(|ssb| ssb.start < end))
            || self.ssbs.iter().any(|ssb| (end..slot_end).contains(&ssb.start))
        {
            Validity::Ssb
        } else {
            Validity::Valid
        }
    }
}

fn tdd(khz: u32, patterns: &[Pattern]) -> Option<Tdd> {
    let convert = |p: &Pattern| TddPattern::new(p[0]).downlink(p[1], p[2]).uplink(p[3], p[4]);
    let tdd = Tdd::new(khz * 1000, convert(patterns.first()?));
    Some(patterns.get(1).map_or(tdd, |second| tdd.pattern2(convert(second))))
}

#[test]
fn every_row_is_judged_as_the_standard_says() {
    use SsbCase::*;
    let some = 0x9e37_79b9_7f4a_7c15;
    // The spacings of the PRACH, the carrier and the patterns; the patterns; the SSBs.
    let cells: [(_, [u32; 3], &[Pattern], _, u64); 9] = [
        (Fr1Unpaired, [30, 30, 30], &[[5000, 7, 6, 2, 4]], C, 0xff),
        (Fr1Unpaired, [15, 30, 30], &[[3000, 1, 5, 1, 3], [2000, 0, 0, 3, 0]], B, 0xb6),
        (Fr1Unpaired, [30, 60, 15], &[[10_000, 1, 1, 2, 9]], A, 0xd9),
        (Fr1Unpaired, [15, 15, 15], &[], C, 0x6d),
        (Fr2Unpaired, [120, 120, 120], &[[625, 1, 10, 1, 2]], D, some),
        (Fr2Unpaired, [60, 120, 120], &[[1250, 2, 3, 0, 9], [1250, 0, 0, 1, 0]], E, some),
        (Fr2Unpaired, [480, 480, 480], &[[1000, 14, 13, 4, 0]], F, some),
        (Fr2Unpaired, [960, 960, 960], &[[500, 14, 3, 2, 0]], G, some),
        (Fr2Unpaired, [960, 120, 120], &[], D, some),
    ];
    for (spectrum, [prach_khz, carrier_khz, tdd_khz], patterns, case, active) in cells {
        let mut seen = HashSet::new();
        let grids = [grid(15), grid(prach_khz)];
        for (period_ms, offset_ms, halves) in [(20, 0, &[0, 4][..]), (10, 5, &[1, 3, 5, 7])] {
            let downlink = Downlink::new(tdd_khz, patterns, case, active, halves);
            let burst = SsbBurst::new(case, active).period_ms(period_ms).offset_ms(offset_ms);
            for (configuration, index) in spectrum.configurations().iter().zip(0..) {
                let bare = row(spectrum, index, prach_khz, carrier_khz);
                let builder =
                    tdd(tdd_khz, patterns).into_iter().fold(bare.clone(), |b, t| b.tdd(t));
                let early = |s: &Schedule| -> Vec<_> {
                    (1..3).flat_map(|frame| s.candidates_in_frame(frame).unwrap()).collect()
                };
                let times = &grids[usize::from(!configuration.format().is_long())];
                let judge = |o| downlink.judge(o, configuration.duration_symbols(), times);
                let candidates = early(&bare.build().unwrap());
                let expected: Vec<_> = candidates.iter().map(judge).collect();
                match builder.ssb(burst).build() {
                    Ok(schedule) => {
                        let found: Vec<_> = early(&schedule).iter().map(|o| o.validity()).collect();
                        assert_eq!(found, expected, "{case:?}, row {index}");
                        let valid = (1..3).flat_map(|n| schedule.occasions_in_frame(n).unwrap());
                        assert_eq!(
                            valid.count(),
                            found.iter().filter(|&&v| v == Validity::Valid).count()
                        );
                    }
                    Err(_) => {
                        assert!(!expected.contains(&Validity::Valid), "{case:?}, row {index}")
                    }
                }
                seen.extend(expected);
            }
        }
        assert!(seen.contains(&Validity::Valid) && seen.len() > 1, "{case:?}: {seen:?}");
    }
}

#[test]
fn flexible_symbols_serve_after_the_gap() {
    // A1 from symbols 0, 2, ... 10 of slot 19, whose first symbols are downlink.
    let valid = |downlink_symbols, uplink_symbols| -> Vec<_> {
        let tdd = tdd(30, &[[5000, 9, downlink_symbols, 0, uplink_symbols]]).unwrap();
        let schedule = row(Fr1Unpaired, 79, 30, 30).tdd(tdd).build().unwrap();
        schedule.occasions_in_slot(0, 19).unwrap().map(|o| o.first_symbol()).collect()
    };
    assert_eq!(valid(4, 0), [6, 8, 10]);
    assert_eq!(valid(5, 0), [8, 10]);
    assert_eq!(valid(4, 10), [4, 6, 8, 10]);
}

#[test]
fn the_gap_reaches_back_over_the_start_of_frame_0() {
    // The period ends in downlink symbols, and starts with flexible ones.
    let tdd = tdd(15, &[[5000, 0, 0, 0, 0], [5000, 5, 0, 0, 0]]).unwrap();
    let schedule = row(Fr1Unpaired, 79, 15, 15).iab(1, 0, 1).tdd(tdd).build().unwrap();
    assert_eq!(schedule.occasions_from(0, 0).unwrap().next().unwrap().first_symbol(), 2);
}

#[test]
fn ssbs_invalidate_nothing_in_paired_spectrum() {
    let burst = SsbBurst::new(SsbCase::D, u64::MAX).period_ms(5);
    let count = |spectrum| {
        let schedule = row(spectrum, 143, 120, 120).ssb(burst).build().unwrap();
        schedule.occasions_in_frame(0).unwrap().count()
    };
    assert_eq!([count(Fr2Paired), count(Fr2Unpaired)], [40, 8]);
}

#[test]
fn a_frame_shows_its_directions_and_ssbs() {
    let patterns = [[3000, 3, 6, 2, 4], [1000, 2, 0, 0, 0]];
    let burst = SsbBurst::new(SsbCase::B, 0x82).offset_ms(15);
    let builder = row(Fr1Unpaired, 167, 30, 30).ssb(burst);
    let schedule = builder.clone().tdd(tdd(30, &patterns).unwrap()).build().unwrap();
    let downlink = Downlink::new(30, &patterns, SsbCase::B, 0x82, &[1]);

    let directions = (0..80).flat_map(|slot| schedule.directions(slot / 20, slot % 20).unwrap());
    assert!(directions.eq(downlink.symbols.iter().map(|symbol| symbol.1)));
    assert_eq!(builder.build().unwrap().directions(0, 0), Ok([Direction::Flexible; 14]));

    assert_eq!(schedule.ssbs_in_frame(1022).unwrap().count(), 0);
    let ssbs = schedule.ssbs_in_frame(1023).unwrap().map(|(i, t)| (i, t.start.tc()..t.end.tc()));
    assert!(ssbs.eq([1, 7].into_iter().zip(downlink.ssbs)));
}

#[test]
fn rrc_bitmaps_have_ssb_0_on_the_left() {
    let active = |burst: nrprach::Result<SsbBurst>| burst.unwrap().active();
    assert_eq!(active(SsbBurst::from_bitmap(SsbCase::A, 4, 0b1100)), 0b0011);
    assert_eq!(active(SsbBurst::from_bitmap(SsbCase::D, 64, 1)), 1 << 63);
    assert_eq!(active(SsbBurst::from_sib1(SsbCase::C, 4, 0b0100_1111, 0)), 0b10);
    assert_eq!(active(SsbBurst::from_sib1(SsbCase::C, 8, 0b0100_0001, 0)), 0b1000_0010);
    assert_eq!(active(SsbBurst::from_sib1(SsbCase::E, 64, 0b1100_0000, 0b1010_0000)), 0x03_00_03);
}
