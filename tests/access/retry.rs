//! Preamble power and backoff.

use nrprach::{
    Cell, Format,
    access::{PowerControl, backoff_ms},
};

use super::message;

#[test]
fn each_format_and_spacing_has_its_power_offset() {
    let offsets_db = [0, -3, -6, 0, 8, 5, 3, 8, 5, 3, 0, 11, 5];
    for (&format, offset_db) in Format::ALL.iter().zip(offsets_db) {
        let spacings = format.spacings_hz(format.lengths()[0]);
        for (&scs_hz, mu) in spacings.iter().zip([0, 1, 2, 3, 5, 6]) {
            let cell = Cell::builder(format).scs_hz(scs_hz).build().unwrap();
            let power = PowerControl::new(&cell, -100, 2, 23.0).unwrap();
            assert_eq!(power.target_dbm(1), Ok(f64::from(-100 + offset_db + 3 * mu)), "{cell:?}");
        }
    }
}

#[test]
fn power_ramps_up_to_the_limit() {
    let cell = Cell::builder(Format::F1).build().unwrap();
    let power = PowerControl::new(&cell, -104, 6, 23.0).unwrap();
    let sent = (1..=5).map(|counter| power.transmit_dbm(counter, 114.5).unwrap());
    assert!(sent.eq([7.5, 13.5, 19.5, 23.0, 23.0]));

    assert_eq!(message(power.target_dbm(0)), "ramping_counter is 0, but starts at 1");
    assert_eq!(message(power.transmit_dbm(1, f64::NAN)), "pathloss_db is NaN, but must be finite");
    let refusal = |target_dbm, step_db, max_dbm| {
        message(PowerControl::new(&cell, target_dbm, step_db, max_dbm))
    };
    assert_eq!(refusal(-101, 2, 23.0), "target_dbm is -101, but must be even, from -202 to -60");
    assert_eq!(refusal(-100, 3, 23.0), "step_db is 3, but must be 0, 2, 4 or 6");
    assert_eq!(refusal(-100, 2, f64::NAN), "max_dbm is NaN, but must be finite");
}

#[test]
fn backoff_starts_at_5_ms() {
    let table = (0..14).map(|indicator| backoff_ms(indicator).unwrap());
    assert!(table.eq([5, 10, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480, 960, 1920]));
    assert_eq!(message(backoff_ms(14)), "the backoff indicator is 14, but must be 0 to 13");
}
