//! The C functions give what the Rust types give.

// Every pointer here is null or points to a live local of the right type.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::{
    ffi::CStr,
    mem::zeroed,
    ptr::{null, null_mut},
};

use crate::defaults::defaults;
use nrprach::{
    ffi::*,
    schedule::{
        Carrier, Coverage, Occasion, Partition, Purpose, ResponseConfig, Schedule, Spectrum::*,
        SsbBurst, SsbCase, Tdd, TddPattern, Validity,
    },
};

pub struct Handle(*mut nrprach_schedule);

impl Handle {
    pub fn new(config: &nrprach_schedule_config) -> Result<Self, String> {
        let (mut handle, mut error) = (null_mut(), unsafe { zeroed::<nrprach_error>() });
        match unsafe { nrprach_schedule_new(config, &mut handle, &mut error) } {
            NRPRACH_OK => Ok(Self(handle)),
            NRPRACH_INVALID_ARGUMENT if handle.is_null() => Err(text(error.message.as_ptr())),
            status => panic!("status {status} for {config:?}"),
        }
    }

    pub fn occasion(
        &self,
        frame: u32,
        slot: u32,
        index: usize,
    ) -> Result<nrprach_occasion, nrprach_status> {
        let mut occasion = defaults(nrprach_occasion_init);
        match unsafe { nrprach_schedule_occasion(self.0, frame, slot, index, &mut occasion) } {
            NRPRACH_OK => Ok(occasion),
            status => Err(status),
        }
    }

    fn message(&self) -> String {
        text(unsafe { nrprach_schedule_error(self.0) })
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { nrprach_schedule_free(self.0) }
    }
}

fn text(message: *const libc::c_char) -> String {
    unsafe { CStr::from_ptr(message) }.to_str().unwrap().into()
}

#[track_caller]
fn ok(status: nrprach_status) {
    assert_eq!(status, NRPRACH_OK);
}

/// A cell that sets nearly every field.
pub fn busy_cell() -> nrprach_schedule_config {
    let tdd = |period_us, downlink_slots, downlink_symbols, uplink_slots, uplink_symbols| {
        nrprach_tdd_pattern {
            period_us,
            downlink_slots,
            downlink_symbols,
            uplink_slots,
            uplink_symbols,
        }
    };
    nrprach_schedule_config {
        spectrum: NRPRACH_FR1_UNPAIRED,
        config_index: 224,
        length: 571,
        root_index: 200,
        zcz: 9,
        frequency_start_rb: 1,
        fdm: 2,
        carrier_scs_hz: 30_000,
        carrier_size_rb: 162,
        carrier_offset_rb: 3,
        bwp_start_rb: 2,
        widest_scs_hz: 60_000,
        widest_offset_rb: 1,
        widest_size_rb: 79,
        rb_set_count: 2,
        rb_set_starts: [0, 70, 0, 0, 0, 0, 0, 0],
        iab_frame_offset: 1,
        iab_scaling: 2,
        iab_slot_offset: 2,
        tdd_reference_scs_hz: 15_000,
        tdd_pattern1: tdd(1000, 0, 9, 0, 3),
        tdd_pattern2: tdd(4000, 2, 4, 1, 5),
        ssb_bitmap: 0b1011_0001,
        ssb_l_max: 8,
        ssb_case: NRPRACH_SSB_CASE_B,
        ssb_period_ms: 40,
        ssb_offset_ms: 15,
        contention_preambles: 20,
        occasions_per_ssb: 4,
        total_preambles: 60,
        group_a_preambles: 12,
        two_step_preambles: 6,
        two_step_mask_index: 9,
        ..defaults(nrprach_schedule_config_init)
    }
}

fn busy_cell_in_rust() -> Schedule {
    let carrier = Carrier::new(30_000, 162).offset_rb(3).bwp(2, 160).widest_grid(60_000, 1, 79);
    let tdd = Tdd::new(15_000, TddPattern::new(1000).downlink(0, 9).uplink(0, 3))
        .pattern2(TddPattern::new(4000).downlink(2, 4).uplink(1, 5));
    let partition = Partition::occasions_per_ssb(4, 20).total_preambles(60).group_a_preambles(12);
    Schedule::builder(Fr1Unpaired, 224, carrier.rb_set_starts(&[0, 70]))
        .length(571)
        .root_index(200)
        .zcz(9)
        .frequency_start_rb(1)
        .fdm(2)
        .iab(2, 1, 2)
        .tdd(tdd)
        .ssb(SsbBurst::new(SsbCase::B, 0b1000_1101).period_ms(40).offset_ms(15))
        .partition(partition.two_step_preambles(6).two_step_mask_index(9))
        .build()
        .unwrap()
}

#[track_caller]
fn assert_same(c: &nrprach_occasion, o: &Occasion) {
    let validities = [Validity::Valid, Validity::Downlink, Validity::Ssb];
    assert_eq!(
        [c.frame, c.subframe, c.slot, c.slots_spanned, c.prach_slot, c.first_symbol, c.time_index],
        [
            o.frame(),
            o.subframe(),
            o.slot(),
            o.slots_spanned(),
            o.prach_slot(),
            o.first_symbol(),
            o.time_index()
        ]
    );
    assert_eq!(
        [
            c.start_in_frame_tc,
            c.start_in_subframe_tc,
            c.start_in_slot_tc,
            c.prefix_tc,
            c.sequence_tc
        ],
        [o.start_in_frame(), o.start_in_subframe(), o.start_in_slot(), o.prefix(), o.sequence()]
            .map(|t| t.tc())
    );
    assert_eq!(
        (c.frequency_index, c.first_rb, c.size_rb, c.first_subcarrier),
        (o.frequency_index(), o.first_rb(), o.size_rb(), o.first_subcarrier())
    );
    assert_eq!([c.ra_rnti, c.msgb_rnti], [o.ra_rnti(), o.msgb_rnti()].map(u32::from));
    assert_eq!(validities[c.validity as usize], o.validity());
    assert_eq!(nrprach::Format::ALL[c.format as usize], o.format());
}

#[test]
fn slots_hold_the_same_occasions_and_cells() {
    let (handle, schedule) = (Handle::new(&busy_cell()).unwrap(), busy_cell_in_rust());
    let (mut c, mut cell) = (defaults(nrprach_occasion_init), defaults(nrprach_cell_init));
    let mut seen = [0; 3];
    for (frame, slot) in (0..80).map(|n| (n / 20, n % 20)) {
        let (mut valid, mut all) = (0, 0);
        ok(unsafe { nrprach_schedule_count(handle.0, frame, slot, &mut valid) });
        ok(unsafe { nrprach_schedule_candidate_count(handle.0, frame, slot, &mut all) });
        assert_eq!(valid, schedule.occasions_in_slot(frame, slot).unwrap().count());
        assert_eq!(all, schedule.candidates_in_slot(frame, slot).unwrap().count());
        for (index, o) in schedule.occasions_in_slot(frame, slot).unwrap().enumerate() {
            assert_same(&handle.occasion(frame, slot, index).unwrap(), &o);
        }
        for (index, o) in schedule.candidates_in_slot(frame, slot).unwrap().enumerate() {
            ok(unsafe { nrprach_schedule_candidate(handle.0, frame, slot, index, &mut c) });
            assert_same(&c, &o);
            seen[c.validity as usize] += 1;
            ok(unsafe { nrprach_schedule_cell(handle.0, &c, &mut cell) });
            assert_eq!(
                [cell.format, cell.length, cell.scs_hz, cell.root_index, cell.n_cs],
                [c.format, 571, 30_000, 200, 40]
            );
        }
    }
    assert!(!seen.contains(&0), "{seen:?}");
}

#[test]
fn walks_and_the_mapping_are_the_same() {
    let (handle, schedule) = (Handle::new(&busy_cell()).unwrap(), busy_cell_in_rust());
    let mut c = defaults(nrprach_occasion_init);
    ok(unsafe { nrprach_schedule_first(handle.0, 1021, 5, &mut c) });
    for o in schedule.occasions_from(1021, 5).unwrap().take(200) {
        assert_same(&c, &o);
        let (mut ssb, mut purpose) = (0, 0);
        ok(unsafe { nrprach_schedule_origin(handle.0, &c, 15, &mut ssb, &mut purpose) });
        let expected = o.origin(15).unwrap().ssb.unwrap_or(NRPRACH_NO_SSB);
        assert_eq!((ssb, purpose), (expected, NRPRACH_PURPOSE_GROUP_B));
        ok(unsafe { nrprach_schedule_origin(handle.0, &c, 21, &mut ssb, &mut purpose) });
        assert_eq!(purpose, o.origin(21).unwrap().purpose as u32);
        ok(unsafe { nrprach_schedule_next(handle.0, &mut c) });
    }

    ok(unsafe { nrprach_schedule_first_for_ssb(handle.0, 7, 9, 1021, 5, &mut c) });
    for (o, share) in schedule.occasions_for_ssb(7, 9, 1021, 5).unwrap().take(30) {
        assert_same(&c, &o);
        for (ours, theirs) in [
            (Purpose::GroupA, NRPRACH_PURPOSE_GROUP_A),
            (Purpose::GroupB, NRPRACH_PURPOSE_GROUP_B),
            (Purpose::TwoStep, NRPRACH_PURPOSE_TWO_STEP),
            (Purpose::ContentionFree, NRPRACH_PURPOSE_CONTENTION_FREE),
            (Purpose::Other, NRPRACH_PURPOSE_OTHER),
        ] {
            let (mut own, mut foreign, mut ssb, mut purpose) = (0, 1, 0, 0);
            ok(unsafe { nrprach_schedule_preambles(handle.0, &c, 7, theirs, &mut own) });
            ok(unsafe { nrprach_schedule_preambles(handle.0, &c, 2, theirs, &mut foreign) });
            assert_eq!((own, foreign), (share.preambles(ours).map(|i| 1 << i).sum(), 0));
            ok(unsafe {
                nrprach_schedule_origin(handle.0, &c, own.ilog2(), &mut ssb, &mut purpose)
            });
            assert_eq!((ssb, purpose), (7, theirs));
        }
        ok(unsafe { nrprach_schedule_next_for_ssb(handle.0, 7, 9, &mut c) });
    }

    for (index, period) in schedule.association_periods().iter().chain([&(0..0)]).enumerate() {
        let (mut first, mut frames) = (9, 9);
        ok(unsafe {
            nrprach_schedule_association_period(handle.0, index, &mut first, &mut frames)
        });
        assert_eq!(&(first..first + frames), period);
    }
}

#[test]
fn occasion_lists_and_response_windows_are_the_same() {
    let (handle, schedule) = (Handle::new(&busy_cell()).unwrap(), busy_cell_in_rust());
    let (mut c, mut window) =
        (defaults(nrprach_occasion_init), defaults(nrprach_response_window_init));
    let plain =
        nrprach_response_config { window_slots: 8, ..defaults(nrprach_response_config_init) };
    let busy = nrprach_response_config {
        scs_hz: 15_000,
        period_slots: 10,
        offset_slots: 4,
        duration_slots: 3,
        symbols: 1 << 6,
        coreset_symbols: 3,
        ..plain
    };
    let ours = ResponseConfig::new(8);
    let ours_busy = ours.scs_hz(15_000).slots(10, 4, 3).symbols(1 << 6).coreset_symbols(3);
    let list = [17, 2, 3];
    ok(unsafe { nrprach_schedule_first_for_csi_rs(handle.0, list.as_ptr(), 3, 900, 5, &mut c) });
    for o in schedule.occasions_for_csi_rs(&list, 900, 5).unwrap().take(10) {
        assert_same(&c, &o);
        let mut number = 0;
        ok(unsafe { nrprach_schedule_number(handle.0, &c, &mut number) });
        assert_eq!(Some(number), o.number());
        for (theirs, ours) in [(plain, ours), (busy, ours_busy)] {
            ok(unsafe { nrprach_schedule_response_window(handle.0, &c, &theirs, &mut window) });
            let w = schedule.response_window(&o, &ours).unwrap();
            assert_eq!(
                [window.frame, window.slot, window.symbol, window.end_frame, window.end_slot],
                [w.frame, w.slot, w.symbol, w.end_frame, w.end_slot]
            );
        }
        ok(unsafe { nrprach_schedule_next_for_csi_rs(handle.0, list.as_ptr(), 3, &mut c) });
    }
}

#[test]
fn bands_select_the_same_tables() {
    for (band, expected) in [
        (3, NRPRACH_FR1_PAIRED),
        (78, NRPRACH_FR1_UNPAIRED),
        (80, NRPRACH_FR1_SUPPLEMENTARY),
        (258, NRPRACH_FR2_UNPAIRED),
        (511, NRPRACH_FR2_PAIRED),
    ] {
        let mut spectrum = 9;
        ok(unsafe { nrprach_band_spectrum(band, &mut spectrum, null_mut()) });
        assert_eq!(spectrum, expected);
    }
}

#[test]
fn rows_times_and_coverage_are_the_same() {
    let mut row = defaults(nrprach_table_row_init);
    ok(unsafe { nrprach_table_row_get(NRPRACH_FR2_UNPAIRED, 212, &mut row, null_mut()) });
    assert_eq!([row.format, row.last_format], [NRPRACH_FORMAT_A1, NRPRACH_FORMAT_B1]);
    assert_eq!(
        (row.period_frames, row.frames, row.slots),
        (1, 1, 1 << 9 | 1 << 19 | 1 << 29 | 1 << 39)
    );
    assert_eq!(
        [row.start_symbol, row.prach_slots, row.occasions_per_slot, row.duration_symbols],
        [2, 2, 6, 2]
    );

    let (mut samples, mut bitmap) = (0, 0);
    ok(unsafe { nrprach_tc_to_samples(6912, 23_040_000, &mut samples, null_mut()) });
    assert_eq!((samples, nrprach_tc_to_fractional_samples(6912, 11_520_000)), (81, 40.5));
    ok(unsafe { nrprach_ssb_bitmap(64, 0x81, 0x40, &mut bitmap, null_mut()) });
    assert_eq!(bitmap, 0x81 << 48);

    let config = nrprach_schedule_config {
        carrier_scs_hz: 15_000,
        carrier_size_rb: 52,
        location_and_bandwidth: 275 * 9 + 4,
        restricted_set: NRPRACH_TYPE_B,
        zcz: 8,
        ..defaults(nrprach_schedule_config_init)
    };
    let (handle, mut cell) = (Handle::new(&config).unwrap(), defaults(nrprach_cell_init));
    let occasion = handle.occasion(1, 1, 0).unwrap();
    assert_eq!(occasion.first_rb, 4);
    ok(unsafe { nrprach_schedule_cell(handle.0, &occasion, &mut cell) });
    let ours =
        nrprach::Cell::builder(nrprach::Format::F0).restricted_set(nrprach::RestrictedSet::TypeB);
    let ours = Coverage::new(&ours.zcz(8).build().unwrap());
    let (mut delay_s, mut range_m, mut roots, mut count, mut next) = (0.0, 0.0, [0; 64], 0, 0);
    unsafe {
        ok(nrprach_cell_max_delay_s(&cell, &mut delay_s, null_mut()));
        ok(nrprach_cell_range_m(&cell, 1e-6, &mut range_m, null_mut()));
        ok(nrprach_cell_roots(&cell, roots.as_mut_ptr(), 64, &mut count, null_mut()));
        ok(nrprach_cell_next_root_index(&cell, &mut next, null_mut()));
        let short =
            nrprach_cell_roots(&cell, roots.as_mut_ptr(), count - 1, &mut count, null_mut());
        assert_eq!(short, NRPRACH_BUFFER_SIZE);
    }
    assert_eq!(
        (delay_s, Ok(range_m), next),
        (ours.max_delay_s(), ours.range_m(1e-6), ours.next_root_index())
    );
    assert!(ours.roots().eq(roots[..count].iter().copied()));
}

#[test]
fn bad_arguments_are_explained() {
    let refusal = |change: fn(&mut nrprach_schedule_config)| {
        let mut config = busy_cell();
        change(&mut config);
        Handle::new(&config).err().unwrap()
    };
    assert!(refusal(|c| c.spectrum = 5).starts_with("spectrum is 5"));
    assert!(refusal(|c| c.ssb_case = 7).starts_with("ssb_case is 7"));
    assert!(refusal(|c| c.rb_set_count = 9).starts_with("rb_set_count is 9"));
    assert!(refusal(|c| c.ssbs_per_occasion = 2).ends_with("but one must be 1"));
    assert!(refusal(|c| c.contention_preambles = 0).starts_with("contention_preambles is 0"));
    assert!(refusal(|c| c.tdd_pattern1.period_us = 0).starts_with("tdd pattern1 period_us is 0"));

    let handle = Handle::new(&busy_cell()).unwrap();
    assert_eq!(handle.occasion(0, 0, 0), Err(NRPRACH_INVALID_ARGUMENT));
    assert_eq!(handle.message(), "index is 0, but must be below the slot's count of 0");
    let (mut blank, mut bare) = (defaults(nrprach_occasion_init), unsafe { zeroed() });
    unsafe {
        assert_eq!(nrprach_schedule_next(handle.0, &mut blank), NRPRACH_INVALID_ARGUMENT);
        assert!(handle.message().ends_with("must be one that this schedule filled in"));
        assert_eq!(nrprach_schedule_first(handle.0, 0, 0, &mut bare), NRPRACH_INVALID_ARGUMENT);
        assert!(handle.message().starts_with("size is 0"));
        assert_eq!(nrprach_schedule_first(handle.0, 0, 0, null_mut()), NRPRACH_NULL_POINTER);
        assert_eq!(nrprach_schedule_first(null_mut(), 0, 0, &mut blank), NRPRACH_NULL_POINTER);
        assert_eq!(nrprach_schedule_count(handle.0, 0, 0, null_mut()), NRPRACH_NULL_POINTER);
        assert_eq!(nrprach_schedule_new(null(), &mut null_mut(), null_mut()), NRPRACH_NULL_POINTER);
    }
}

#[test]
fn no_value_of_any_field_panics() {
    let (mut accepted, mut refused) = (0, 0);
    for field in 1..size_of::<nrprach_schedule_config>() / 4 {
        for value in [0, 1, 2, 3, 8, 64, 275, 60_000, 1 << 31, u32::MAX - 1, u32::MAX] {
            let mut config = [busy_cell()];
            bytemuck::cast_slice_mut::<_, u32>(&mut config)[field] = value;
            match Handle::new(&config[0]) {
                Ok(handle) => {
                    ok(unsafe {
                        nrprach_schedule_first(
                            handle.0,
                            1023,
                            9,
                            &mut defaults(nrprach_occasion_init),
                        )
                    });
                    accepted += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}
