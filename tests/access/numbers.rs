//! RNTIs, timing advance and FAPI's numbers, in Rust and C.

use std::ptr::null_mut;

use nrprach::{
    Format::*,
    access::{MAX_TIMING_ADVANCE, OccasionId, fapi, timing_advance, timing_advance_s},
    ffi::*,
    schedule::Spectrum,
};

use super::message;

#[test]
fn rntis_number_all_occasions_in_turn() {
    let mut expected = 0;
    for ul_carrier_id in 0..2 {
        for f_id in 0..8 {
            for (t_id, s_id) in (0..80).flat_map(|t_id| (0..14).map(move |s_id| (t_id, s_id))) {
                expected += 1;
                let id = OccasionId::new(s_id, t_id, f_id, ul_carrier_id).unwrap();
                assert_eq!((id.ra_rnti(), id.msgb_rnti()), (expected, expected + 17920));
            }
        }
    }
    assert_eq!(message(OccasionId::new(14, 0, 0, 0)), "s_id is 14, but must be 0 to 13");
    assert_eq!(message(OccasionId::new(0, 80, 0, 0)), "t_id is 80, but must be 0 to 79");
    assert_eq!(message(OccasionId::new(0, 0, 8, 0)), "f_id is 8, but must be 0 to 7");
    assert_eq!(message(OccasionId::new(0, 0, 0, 2)), "ul_carrier_id is 2, but must be 0 to 1");
}

#[test]
fn timing_advance_rounds_to_nearest_and_clamps() {
    let steps = (0..=6).map(|mu| timing_advance(10e-6, mu).unwrap());
    assert!(steps.eq([19, 38, 77, 154, 307, 614, 1229]));
    for mu in 0..=6 {
        let step_s = 16.0 / 30.72e6 / f64::from(1 << mu);
        for steps in 0..=MAX_TIMING_ADVANCE {
            let delay_s = timing_advance_s(steps, mu).unwrap();
            assert!((delay_s / step_s - f64::from(steps)).abs() < 1e-9);
            assert_eq!(timing_advance(delay_s - 0.499 * step_s, mu), Ok(steps));
            assert_eq!(timing_advance(delay_s + 0.499 * step_s, mu), Ok(steps));
        }
        let ends =
            [-1e-6, f64::MIN, 1.0, f64::MAX].map(|delay_s| timing_advance(delay_s, mu).unwrap());
        assert_eq!(ends, [0, 0, 3846, 3846]);
    }
    assert_eq!(message(timing_advance(f64::NAN, 0)), "delay_s is NaN, but must be finite");
    assert_eq!(message(timing_advance(0.0, 7)), "mu is 7, but must be 0 to 6");
    assert_eq!(
        message(timing_advance_s(3847, 0)),
        "the timing advance is 3847 steps, but must be 0 to 3846"
    );
}

#[test]
fn fapi_numbers_every_format_of_the_tables() {
    let formats = |time_index| (0..14).map(move |n| fapi::format(n, time_index, 3).unwrap());
    assert!(formats(1).eq([F0, F1, F2, F3, A1, A2, A3, B1, B4, C0, C2, A1, A2, A3]));
    assert!(formats(2).eq([F0, F1, F2, F3, A1, A2, A3, B1, B4, C0, C2, B1, B2, B3]));
    for spectrum in [Spectrum::Fr1Paired, Spectrum::Fr1Unpaired, Spectrum::Fr2Unpaired] {
        for row in spectrum.configurations() {
            let number = fapi::format_number(row.format(), row.last_format()).unwrap();
            let count = row.occasions_per_slot();
            assert_eq!(fapi::format(number, 0, count), Ok(row.format()));
            assert_eq!(fapi::format(number, count - 1, count), Ok(row.last_format()));
        }
    }
    assert_eq!(message(fapi::format(14, 0, 1)), "prach_format is 14, but must be 0 to 13");
    assert_eq!(message(fapi::format(4, 0, 0)), "time_count is 0, but must be 1 to 7");
    assert_eq!(message(fapi::format(4, 6, 6)), "time_index is 6, but must be 0 to 5");
    assert!(message(fapi::format_number(B2, B2)).starts_with("format is B2 and last_format is B2"));
}

#[test]
fn only_nan_becomes_not_measured() {
    let dbs =
        [f64::NEG_INFINITY, -140.0, -64.0, -0.26, 0.0, 12.3456, 63.0, f64::INFINITY, f64::NAN];
    assert_eq!(dbs.map(fapi::snr_code), [0, 0, 0, 127, 128, 153, 254, 254, 255]);
    assert_eq!(
        dbs.map(fapi::power_code),
        [0, 0, 76_000, 139_740, 140_000, 152_346, 170_000, 170_000, u32::MAX]
    );
}

#[test]
fn c_gives_the_same_numbers() {
    let (mut ra, mut msgb, mut steps, mut delay_s, mut format, mut number) = (0, 0, 0, 0.0, 0, 0);
    // SAFETY: every pointer is null or points to a live local.
    let (statuses, refusals) = unsafe {
        let statuses = [
            nrprach_ra_rnti(2, 19, 1, 1, &mut ra, null_mut()),
            nrprach_msgb_rnti(2, 19, 1, 1, &mut msgb, null_mut()),
            nrprach_timing_advance(10e-6, 1, &mut steps, null_mut()),
            nrprach_timing_advance_s(192, 1, &mut delay_s, null_mut()),
            nrprach_fapi_format(12, 2, 3, &mut format, null_mut()),
            nrprach_fapi_format_number(
                NRPRACH_FORMAT_A3,
                NRPRACH_FORMAT_B3,
                &mut number,
                null_mut(),
            ),
        ];
        let refusals = [
            nrprach_timing_advance(f64::INFINITY, 1, &mut steps, null_mut()),
            nrprach_fapi_format_number(13, 0, &mut number, null_mut()),
            nrprach_ra_rnti(0, 0, 0, 0, null_mut(), null_mut()),
        ];
        (statuses, refusals)
    };
    assert_eq!(statuses, [NRPRACH_OK; 6]);
    assert_eq!(
        refusals,
        [NRPRACH_INVALID_ARGUMENT, NRPRACH_INVALID_ARGUMENT, NRPRACH_NULL_POINTER]
    );
    assert_eq!((ra, msgb, steps, delay_s), (10349, 28269, 38, 50e-6));
    assert_eq!((format, number), (NRPRACH_FORMAT_B2, 13));
    assert_eq!((nrprach_fapi_snr_code(3.0), nrprach_fapi_power_code(3.0)), (134, 143_000));
}
