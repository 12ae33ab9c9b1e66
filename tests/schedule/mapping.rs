//! SSBs to occasions and preambles, and back.

use nrprach::schedule::{
    Occasion, Partition, Purpose::*, Schedule, ScheduleBuilder, Spectrum::*, SsbBurst, SsbCase,
};

use super::{first, pattern, row};

fn mapped(builder: ScheduleBuilder, active: u64, partition: Partition) -> ScheduleBuilder {
    builder.ssb(SsbBurst::new(SsbCase::C, active)).partition(partition)
}

fn ssbs(occasion: &Occasion) -> Vec<u32> {
    occasion.shares().map(|share| share.ssb()).collect()
}

/// Deals cycle after cycle over the occasions, and takes back the last if it is not whole.
fn deal(occasions: usize, active: &[u32], per_occasion: usize, repeats: usize) -> Vec<Vec<u32>> {
    let cycle: Vec<_> = active.iter().flat_map(|&ssb| vec![ssb; repeats]).collect();
    let mut dealt = Vec::new();
    while dealt.len() + cycle.len() <= occasions * per_occasion {
        dealt.extend(&cycle);
    }
    let mut owners: Vec<_> = dealt.chunks(per_occasion).map(<[u32]>::to_vec).collect();
    owners.resize(occasions, Vec::new());
    owners
}

/// The owners of each occasion in 160 ms, or none if no association period fits.
fn reference(
    schedule: &Schedule,
    active: &[u32],
    (per_occasion, repeats): (usize, usize),
) -> Option<Vec<Vec<u32>>> {
    let occasions = pattern(schedule);
    let (mut owners, mut start) = (Vec::new(), 0);
    let mut frames = schedule.configuration().period_frames();
    while start + frames <= 16 {
        let count =
            occasions.iter().filter(|o| (start..start + frames).contains(&o.frame())).count();
        let dealt = deal(count, active, per_occasion, repeats);
        if dealt.iter().all(Vec::is_empty) {
            frames *= 2;
        } else {
            owners.extend(dealt);
            (start, frames) = (start + frames, schedule.configuration().period_frames());
        }
    }
    owners.resize(occasions.len(), Vec::new());
    (start > 0).then_some(owners)
}

#[test]
fn every_ratio_maps_as_dealing_does_in_both_directions() {
    let (mut fitted, mut refused) = (0, 0);
    for (index, fdm) in
        [(0, 1), (2, 8), (7, 1), (14, 2), (27, 1), (76, 1), (96, 4), (156, 1), (225, 2)]
    {
        for active in [&[3][..], &[0, 5, 6], &[1, 2, 3, 4, 7], &[0, 1, 2, 3, 4, 5, 6, 7]] {
            let burst = SsbBurst::new(SsbCase::C, active.iter().map(|ssb| 1 << ssb).sum());
            let bare = row(Fr1Unpaired, index, 15, 30).fdm(fdm).ssb(burst);
            for ratio in [(1, 8), (1, 4), (1, 2), (1, 1), (2, 1), (4, 1), (8, 1), (16, 1)] {
                let partition = match ratio {
                    (1, repeats) => Partition::occasions_per_ssb(repeats as u32, 4),
                    (per_occasion, _) => Partition::ssbs_per_occasion(per_occasion as u32, 4),
                };
                let expected = reference(&bare.clone().build().unwrap(), active, ratio);
                let built = bare.clone().partition(partition).build();
                let (Ok(schedule), Some(expected)) = (&built, &expected) else {
                    assert!(
                        built.is_err() && expected.is_none(),
                        "row {index}, {active:?}, {ratio:?}"
                    );
                    refused += 1;
                    continue;
                };
                fitted += 1;
                let occasions = pattern(schedule);
                let found: Vec<_> = occasions.iter().map(ssbs).collect();
                assert_eq!(&found, expected, "row {index}, {active:?}, {ratio:?}");

                for &ssb in active {
                    let turns = expected.iter().flatten().filter(|&&owner| owner == ssb).count();
                    let mut own = schedule.occasions_for_ssb(ssb, 0, 0, 0).unwrap();
                    for (occasion, share) in own.by_ref().take(turns) {
                        assert!(occasion.frame() < 16);
                        let preambles = share.preambles(GroupA);
                        assert_eq!(preambles.len(), 4);
                        for origin in preambles.map(|preamble| occasion.origin(preamble).unwrap()) {
                            assert_eq!((origin.ssb, origin.purpose), (Some(ssb), GroupA));
                        }
                    }
                    assert!(own.next().unwrap().0.frame() >= 16);
                }
            }
        }
    }
    assert!(fitted > 200 && refused > 10, "{fitted} fitted, {refused} refused");
}

#[test]
fn leftover_occasions_map_to_no_ssb() {
    // One occasion a frame and three SSBs: four frames hold a cycle, and one occasion over.
    let schedule = mapped(row(Fr1Paired, 16, 0, 15), 0b1101, Partition::ssbs_per_occasion(1, 64));
    let schedule = schedule.build().unwrap();
    assert_eq!(schedule.association_periods(), [0..4, 4..8, 8..12, 12..16]);
    let owners = schedule.occasions_from(1020, 0).unwrap().map(|o| o.origin(9).unwrap().ssb);
    assert!(owners.take(5).eq([Some(0), Some(2), Some(3), None, Some(0)]));
}

#[test]
fn association_periods_grow_where_ssbs_take_occasions() {
    // One occasion a frame, in subframe 2, on which SSB 4 falls in every eighth frame.
    let burst = SsbBurst::new(SsbCase::A, 0b1_0001).period_ms(80);
    let builder = row(Fr1Unpaired, 14, 0, 15).ssb(burst);
    let schedule = builder.partition(Partition::ssbs_per_occasion(1, 64)).build().unwrap();
    assert_eq!(schedule.association_periods(), [0..4, 4..6, 6..8, 8..12, 12..14, 14..16]);
}

#[test]
fn an_iab_mt_associates_over_64_frames() {
    let builder = mapped(row(Fr1Paired, 0, 0, 15), 0b11, Partition::ssbs_per_occasion(1, 64));
    assert!(builder.clone().build().is_err());
    let schedule = builder.iab(2, 0, 0).build().unwrap();
    assert_eq!(schedule.association_periods(), std::slice::from_ref(&(0..64)));
    assert_eq!(schedule.occasions_for_ssb(1, 0, 0, 0).unwrap().next().unwrap().0.frame(), 33);
}

#[test]
fn the_mask_picks_among_an_ssbs_occasions_in_a_row() {
    // In the first cycle, SSB 1 has the occasions of subframes 2 and 3.
    let builder = row(Fr1Paired, 27, 0, 15).fdm(4);
    let schedule = mapped(builder, 0b11, Partition::occasions_per_ssb(8, 64)).build().unwrap();
    let allowed = |mask| -> Vec<_> {
        let own = schedule
            .occasions_for_ssb(1, mask, 0, 0)
            .unwrap()
            .take_while(|(o, _)| o.slot() < 4 && o.frame() == 0);
        own.map(|(o, share)| (share.number(), o.slot(), o.frequency_index())).collect()
    };
    let all: Vec<_> = (0..8).map(|n| (n + 1, 2 + n / 4, n % 4)).collect();
    assert_eq!(allowed(0), all);
    for mask in 1..=8 {
        assert_eq!(allowed(mask), [all[mask as usize - 1]]);
    }
    assert_eq!(allowed(9), [all[1], all[3], all[5], all[7]]);
    assert_eq!(allowed(10), [all[0], all[2], all[4], all[6]]);
}

#[test]
fn each_preamble_has_one_purpose() {
    let partition = Partition::ssbs_per_occasion(2, 16)
        .total_preambles(60)
        .group_a_preambles(10)
        .two_step_preambles(8);
    let occasion = first(mapped(row(Fr1Paired, 16, 0, 15), 0b1010, partition));
    let purposes = [GroupA, GroupB, TwoStep, ContentionFree, Other];
    let ranges: Vec<_> =
        occasion.shares().map(|share| purposes.map(|p| share.preambles(p))).collect();
    assert_eq!(
        ranges,
        [[0..10, 10..16, 16..24, 24..30, 60..64], [30..40, 40..46, 46..54, 54..60, 60..64]]
    );
    for (ssb, ranges) in [1, 3].into_iter().zip(ranges) {
        for (purpose, range) in purposes.into_iter().zip(ranges) {
            for origin in range.map(|preamble| occasion.origin(preamble).unwrap()) {
                assert_eq!(
                    (origin.ssb, origin.purpose),
                    ((purpose != Other).then_some(ssb), purpose)
                );
            }
        }
    }

    let alone = Partition::ssbs_per_occasion(1, 8).total_preambles(12);
    let origin = first(mapped(row(Fr1Paired, 16, 0, 15), 0b100, alone)).origin(63).unwrap();
    assert_eq!((origin.ssb, origin.purpose), (Some(2), Other));
}

#[test]
fn two_step_access_has_only_the_occasions_of_its_mask() {
    let build = |partition: Partition| mapped(row(Fr1Paired, 27, 0, 15), 0b11, partition).build();
    let partition = Partition::occasions_per_ssb(4, 16).two_step_preambles(8);
    for (mask, shared) in [(0, &[1, 2, 3, 4][..]), (3, &[3]), (9, &[2, 4]), (10, &[1, 3])] {
        let schedule = build(partition.two_step_mask_index(mask)).unwrap();
        for (occasion, share) in schedule.occasions_for_ssb(1, 0, 0, 0).unwrap().take(12) {
            let found = (
                share.preambles(TwoStep),
                share.preambles(ContentionFree),
                occasion.origin(20).unwrap().purpose,
            );
            let expected = if shared.contains(&share.number()) {
                (16..24, 24..64, TwoStep)
            } else {
                (16..16, 16..64, ContentionFree)
            };
            assert_eq!(found, expected, "mask {mask}");
        }
    }
    for refused in [
        partition.two_step_mask_index(5),
        partition.two_step_mask_index(11),
        partition.two_step_preambles(0).two_step_mask_index(1),
    ] {
        assert!(build(refused).unwrap_err().message().starts_with("two_step_mask_index is"));
    }
}

#[test]
fn an_occasion_list_counts_valid_occasions_afresh_in_each_pattern() {
    // Two occasions in subframe 2 of each frame, on which SSB 4 falls in frames 0 and 8.
    let burst = SsbBurst::new(SsbCase::A, 0b1_0001).period_ms(80);
    let schedule = row(Fr1Unpaired, 14, 0, 15).fdm(2).ssb(burst).build().unwrap();
    assert!(pattern(&schedule).iter().map(Occasion::number).eq((0..28).map(Some)));
    assert!(schedule.candidates_in_frame(8).unwrap().all(|o| o.number().is_none()));
    let listed = schedule.occasions_for_csi_rs(&[15, 0, 27], 1010, 0).unwrap();
    let places: Vec<_> = listed.take(4).map(|o| (o.frame(), o.frequency_index())).collect();
    assert_eq!(places, [(1017, 1), (1023, 1), (1, 0), (9, 1)]);

    let refusal = |list: &[u32]| schedule.occasions_for_csi_rs(list, 0, 0).err().unwrap();
    assert_eq!(
        refusal(&[1, 28]).message(),
        "occasion_list holds 28, but this schedule allows 0 to 27"
    );
    assert!(refusal(&[]).message().ends_with("must have 1 to 64"));
    assert!(refusal(&[0; 65]).message().ends_with("must have 1 to 64"));
    let dense = row(Fr1Paired, 27, 0, 15).fdm(8).build().unwrap();
    assert!(dense.occasions_for_csi_rs(&[511], 0, 0).is_ok());
    assert!(dense.occasions_for_csi_rs(&[512], 0, 0).is_err());
}

#[test]
fn occasions_after_the_last_association_period_have_no_number() {
    // Frame 0 loses its occasion, so the first period takes 8 frames, and the other two take 4.
    // With the SSBs in frame 14 instead, frames 12 to 15 hold no whole cycle.
    for (offset_ms, numbered) in [(0, 15), (140, 12)] {
        let burst = SsbBurst::new(SsbCase::A, 0b1_0111).period_ms(160).offset_ms(offset_ms);
        let builder = row(Fr1Unpaired, 14, 0, 15).ssb(burst);
        let schedule = builder.partition(Partition::ssbs_per_occasion(1, 64)).build().unwrap();
        let expected = (0..15).map(|number| (number < numbered).then_some(number));
        assert!(pattern(&schedule).iter().map(Occasion::number).eq(expected));
        assert!(schedule.occasions_for_csi_rs(&[numbered], 0, 0).is_err());
    }
}
