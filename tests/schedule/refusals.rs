//! What the standard forbids, and the sentence that says so.

use nrprach::{
    ErrorKind, Result,
    schedule::{Carrier, Partition, Schedule, Spectrum::*, SsbBurst, SsbCase, Tdd, TddPattern},
};

use super::{first, row};

fn refusal<T>(result: Result<T>) -> String {
    let error = result.err().expect("a refusal");
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    error.to_string()
}

#[test]
fn a_bad_configuration_names_the_field_and_what_is_allowed() {
    let n78 = || Carrier::new(30_000, 106);
    let on = |carrier| Schedule::builder(Fr1Unpaired, 159, carrier);
    let b4 = || on(n78()).scs_hz(30_000);
    let spaced = |carrier| on(carrier).scs_hz(30_000);
    let tdd = |pattern| b4().tdd(Tdd::new(30_000, pattern));
    let uplink = |period_us| TddPattern::new(period_us).uplink(1, 0);
    let burst = SsbBurst::new(SsbCase::C, 0xff);
    let shared = |partition| b4().ssb(burst).partition(partition);
    let pair = Partition::ssbs_per_occasion(2, 16);
    #[rustfmt::skip]
    let cases = [
        (Schedule::builder(Fr1Paired, 256, n78()), "config_index is 256, but FR1 paired spectrum allows 0 to 255"),
        (Schedule::builder(Fr1Unpaired, 263, n78()), "config_index is 263, but FR1 unpaired spectrum allows 0 to 262"),
        (on(n78()), "scs_hz is not set, but 139 subcarriers in FR1 unpaired spectrum need 15000 or 30000"),
        (b4().scs_hz(60_000), "scs_hz is 60000, but 139 subcarriers in FR1 unpaired spectrum allow 15000 or 30000"),
        (row(Fr2Unpaired, 0, 30, 120), "scs_hz is 30000, but 139 subcarriers in FR2 unpaired spectrum allow 60000, 120000, 480000 or 960000"),
        (row(Fr2Paired, 0, 120, 120).length(571), "length is 571, but FR2 paired spectrum allows 139"),
        (b4().length(839), "length is 839, but format B4 allows 139, 571 or 1151"),
        (b4().zcz(16), "zcz is 16, but format B4 (unrestricted) allows 0 to 15"),
        (row(Fr2Unpaired, 0, 480, 60), "carrier scs_hz is 60000, but a preamble of 139 subcarriers at 480000 Hz allows 120000, 480000 or 960000"),
        (spaced(Carrier::new(120_000, 66)), "carrier scs_hz is 120000, but FR1 unpaired spectrum allows 15000, 30000 or 60000"),
        (spaced(Carrier::new(30_000, 276)), "carrier size_rb is 276, but must be 1 to 275"),
        (spaced(n78().offset_rb(2200)), "carrier offset_rb is 2200, but must be 0 to 2199"),
        (spaced(n78().widest_grid(15_000, 0, 216)), "widest scs_hz is 15000, but must exceed the carrier's 30000"),
        (spaced(n78().widest_grid(60_000, 0, 0)), "widest size_rb is 0, but must be 1 to 275"),
        (spaced(n78().bwp(7, 100)), "bwp is 100 RBs from RB 7, but must be 1 or more of the carrier's 106 RBs"),
        (spaced(n78().location_and_bandwidth(37950)), "location_and_bandwidth is 37950, but must be 0 to 37949"),
        (b4().fdm(3), "fdm is 3, but must be 1, 2, 4 or 8"),
        (b4().frequency_start_rb(u32::MAX), "frequency_start_rb is 4294967295, but must be 0 to 274"),
        (b4().frequency_start_rb(11).fdm(8), "frequency_start_rb is 11 and fdm is 8, so the occasions (12 RBs each) need 107 RBs, but the bandwidth part has 106"),
        (b4().length(571).frequency_start_rb(3), "frequency_start_rb puts an occasion in the carrier's RBs 3 to 50, but it must lie within the RB set 0 to 49"),
        (b4().length(571).fdm(4), "fdm is 4, but each occasion needs an RB set of its own, and the carrier has 2 from frequency_start_rb on; rb_set_starts can replace the nominal sets"),
        (spaced(n78().rb_set_starts(&[0, 53])), "rb_set_starts is set, but only lengths 571 and 1151 in FR1 use RB sets"),
        (on(n78().rb_set_starts(&[0, 106])).length(571), "rb_set_starts must be up to 8 values that rise from 0 and stay below 106, but is [0, 106]"),
        (row(Fr1Paired, 0, 0, 15).iab(8, 0, 0), "iab scaling is 8, but a period of 16 frames allows a power of two up to 4"),
        (b4().iab(1, 64, 0), "iab frame_offset is 64, but must be 0 to 63"),
        (b4().iab(1, 0, 10), "iab slot_offset is 10, but FR1 unpaired spectrum allows 0 to 9"),
        (row(Fr1Paired, 0, 0, 30).tdd(Tdd::new(30_000, uplink(5000))), "tdd is set, but FR1 paired spectrum has no TDD pattern"),
        (b4().tdd(Tdd::new(60_000, uplink(5000))), "tdd reference_scs_hz is 60000, but a carrier at 30000 Hz allows 15000 or 30000"),
        (tdd(uplink(1250)), "tdd pattern1 period_us is 1250, but a reference spacing of 30000 Hz allows 500, 1000, 2000, 2500, 3000, 4000, 5000 or 10000"),
        (tdd(uplink(3000)), "tdd period_us is 3000 in all, but must divide 20000"),
        (tdd(uplink(5000).downlink(0, 14)), "tdd pattern1 downlink symbols is 14, but must be 0 to 13"),
        (tdd(uplink(5000).downlink(9, 1)), "tdd pattern1 has 141 downlink and uplink symbols, but its period holds 140"),
        (tdd(TddPattern::new(5000).downlink(9, 1)), "config_index is 159, but the tdd pattern and the SSBs leave none of its occasions valid"),
        (b4().ssb(SsbBurst::new(SsbCase::D, 1)), "ssb case is D, but FR1 unpaired spectrum allows A to C"),
        (b4().ssb(SsbBurst::new(SsbCase::C, 0x100)), "ssb active is 0x100, but case C needs one or more of bits 0 to 7"),
        (b4().ssb(SsbBurst::new(SsbCase::C, 0)), "ssb active is 0x0, but case C needs one or more of bits 0 to 7"),
        (b4().ssb(burst.period_ms(0)), "ssb period_ms is 0, but must be 5, 10, 20, 40, 80 or 160"),
        (b4().ssb(burst.offset_ms(20)), "ssb offset_ms is 20, but must be a multiple of 5 below 20"),
        (b4().partition(pair), "partition is set, but needs ssb to be set too"),
        (shared(Partition::ssbs_per_occasion(0, 4)), "ssbs_per_occasion is 0, but must be 1, 2, 4, 8 or 16"),
        (shared(Partition::occasions_per_ssb(16, 4)), "occasions_per_ssb is 16, but must be 1, 2, 4 or 8"),
        (shared(pair.total_preambles(63)), "total_preambles is 63, but must be a multiple of 2 from 2 to 64"),
        (shared(pair.total_preambles(30)), "contention_preambles is 16, but must be a positive multiple of 4 within the 15 preambles of each SSB"),
        (shared(pair.group_a_preambles(17)), "group_a_preambles is 17, but must be 1 to 16"),
        (shared(pair.two_step_preambles(17)), "two_step_preambles is 17, but must be 0 to 16"),
        (shared(Partition::occasions_per_ssb(4, 4)), "8 SSBs need 32 valid occasions, but config_index and fdm give 16 in 160 ms"),
    ];
    for (builder, message) in cases {
        assert_eq!(refusal(builder.build()), message);
    }
}

#[test]
fn a_bad_question_names_the_argument_and_what_is_allowed() {
    let bare = row(Fr1Unpaired, 159, 30, 30).ssb(SsbBurst::new(SsbCase::C, 0b101));
    let s = bare.clone().partition(Partition::occasions_per_ssb(2, 64)).build().unwrap();
    let unmapped = "the schedule maps no SSBs; that needs its ssb and partition";
    #[rustfmt::skip]
    let cases = [
        (refusal(s.occasions_in_frame(1024)), "frame is 1024, but must be 0 to 1023"),
        (refusal(s.ssbs_in_frame(1024)), "frame is 1024, but must be 0 to 1023"),
        (refusal(s.occasions_in_slot(0, 20)), "slot is 20, but a carrier at 30000 Hz has 0 to 19"),
        (refusal(s.occasions_from(0, 20)), "slot is 20, but a carrier at 30000 Hz has 0 to 19"),
        (refusal(s.directions(0, 20)), "slot is 20, but a carrier at 30000 Hz has 0 to 19"),
        (refusal(s.slot_start(20)), "slot is 20, but a carrier at 30000 Hz has 0 to 19"),
        (refusal(s.occasions_for_ssb(1, 0, 0, 0)), "ssb is 1, but must be one that the cell sends: a bit of 0x5"),
        (refusal(s.occasions_for_ssb(0, 11, 0, 0)), "mask_index is 11, but must be 0 to 10"),
        (refusal(s.occasions_for_ssb(0, 3, 0, 0)), "mask_index is 3, but must allow one of each SSB's occasions, numbered 1 to 2"),
        (refusal(first(bare.clone()).origin(64)), "preamble is 64, but must be 0 to 63"),
        (refusal(first(bare.clone()).origin(0)), unmapped),
        (refusal(bare.build().unwrap().occasions_for_ssb(0, 0, 0, 0)), unmapped),
        (refusal(SsbBurst::from_bitmap(SsbCase::C, 64, 1)), "ssb l_max is 64, but case C allows 4 or 8"),
        (refusal(SsbBurst::from_bitmap(SsbCase::C, 4, 0x80)), "ssb bitmap is 0x80, but must fit in l_max = 4 bits"),
        (refusal(SsbBurst::from_sib1(SsbCase::C, 0, 1, 1)), "ssb l_max is 0, but must be 4, 8 or 64"),
    ];
    for (found, message) in cases {
        assert_eq!(found, message);
    }
}
