//! Placing an occasion by its slot, symbol and RB, and changing a modulator's cell.

use nrprach::{
    Backend, Cell, Complex32, Format,
    access::fapi,
    schedule::{Carrier, Schedule, Spectrum::*, fapi_format_at_symbol},
    waveform::*,
};

use super::definition::cell;

/// A sample lasts κ.
const KAPPA_RATE: u32 = 30_720_000;

#[test]
fn the_first_subcarrier_is_k_times_k1_plus_k_bar() {
    // The carrier's spacing in kHz, then N_RB^RA and k̄ of TS 38.211 table 6.3.3.2-1.
    for (cell, khz, size_rb, k_bar) in [
        (cell(Format::F0, 839, 1_250), 15, 6, 7.0),
        (cell(Format::F1, 839, 1_250), 30, 3, 1.0),
        (cell(Format::F2, 839, 1_250), 60, 2, 133.0),
        (cell(Format::F3, 839, 5_000), 15, 24, 12.0),
        (cell(Format::F3, 839, 5_000), 30, 12, 10.0),
        (cell(Format::A1, 139, 15_000), 30, 6, 2.0),
        (cell(Format::B4, 139, 120_000), 120, 12, 2.0),
        (cell(Format::C2, 139, 960_000), 120, 96, 2.0),
        (cell(Format::A2, 571, 120_000), 960, 7, 47.0),
        (cell(Format::C0, 1151, 15_000), 15, 96, 1.0),
    ] {
        let (carrier, k) = (Carrier::new(khz * 1000, 107), f64::from(khz * 1000));
        let k = k / f64::from(cell.scs_hz());
        for first_rb in [0, 5, 107 - size_rb] {
            let k1 = 12.0 * f64::from(first_rb) - 6.0 * 107.0;
            assert_eq!(carrier.first_subcarrier(&cell, first_rb), Ok(k * k1 + k_bar), "{cell:?}");
        }
        assert!(carrier.first_subcarrier(&cell, 108 - size_rb).is_err(), "{cell:?}");
    }
}

#[test]
fn a_symbol_has_the_standards_start_and_prefix() {
    // In κ: a symbol takes 2192 / 2^μ, and the first of each half subframe 16 more.
    for (cell, slot, symbol, start, prefix) in [
        (cell(Format::F0, 839, 1_250), 9, 0, 0.0, 3168.0),
        (cell(Format::F2, 839, 1_250), 0, 7, 15_360.0, 4688.0),
        (cell(Format::A1, 139, 15_000), 1, 0, 0.0, 288.0 + 16.0),
        (cell(Format::A1, 139, 15_000), 1, 4, 8784.0, 288.0),
        (cell(Format::A1, 139, 15_000), 1, 6, 13_168.0, 288.0 + 16.0),
        (cell(Format::B1, 139, 15_000), 1, 12, 26_336.0, 216.0),
        (cell(Format::B4, 139, 15_000), 4, 0, 0.0, 936.0 + 32.0),
        (cell(Format::B4, 139, 30_000), 19, 0, 0.0, 468.0 + 16.0),
        (cell(Format::A1, 139, 120_000), 8, 2, 564.0, 36.0),
        (cell(Format::A1, 139, 120_000), 19, 2, 548.0, 36.0),
    ] {
        let placement = Placement::at_symbol(&cell, KAPPA_RATE, -70.0, slot, symbol);
        let expected = Placement::new(prefix, -70.0).with_start_samples(start);
        assert_eq!(placement, Ok(expected), "{cell:?}, slot {slot}, symbol {symbol}");
    }
}

#[test]
fn fapis_fields_give_every_scheduled_occasion() {
    const RATE: u32 = 983_040_000;
    let mut mixed = 0;
    for (spectrum, scs_hz, carrier) in [
        (Fr1Paired, 15_000, Carrier::new(15_000, 133).offset_rb(7).widest_grid(60_000, 2, 31)),
        (Fr1Unpaired, 30_000, Carrier::new(30_000, 273).bwp(11, 110)),
        (Fr2Unpaired, 120_000, Carrier::new(120_000, 65)),
        (Fr2Unpaired, 960_000, Carrier::new(960_000, 33)),
    ] {
        for (row, index) in spectrum.configurations().iter().zip(0..) {
            let builder = Schedule::builder(spectrum, index, carrier.clone());
            let builder = if row.format().is_long() { builder } else { builder.scs_hz(scs_hz) };
            let schedule = builder.frequency_start_rb(3).fdm(2).build().unwrap();
            let prach_format = fapi::format_number(row.format(), row.last_format()).unwrap();
            for o in schedule.occasions_in_frame(row.frames().next().unwrap()).unwrap() {
                let (cell, symbol) = (o.cell(), o.first_symbol());
                assert_eq!(fapi_format_at_symbol(prach_format, symbol), Ok(o.format()), "{o:?}");
                mixed += usize::from(o.format() != row.format());

                let first = carrier.first_subcarrier(&cell, o.first_rb()).unwrap();
                let mut expected = Placement::of_occasion(&o, RATE);
                if o.format().is_long() {
                    let start = o.start_in_subframe().fractional_samples(RATE);
                    expected = expected.with_start_samples(start);
                }
                let placement = Placement::at_symbol(&cell, RATE, first, o.prach_slot(), symbol);
                assert_eq!(placement, Ok(expected), "{o:?}");
            }
        }
    }
    assert!(mixed > 0);
}

#[test]
fn a_place_off_the_grid_is_refused() {
    let (long, carrier) = (cell(Format::F0, 839, 1_250), Carrier::new(15_000, 52));
    let frequency = |carrier: Carrier, rb| carrier.first_subcarrier(&long, rb).unwrap_err();
    let time =
        |rate, slot, symbol| Placement::at_symbol(&long, rate, 0.0, slot, symbol).unwrap_err();
    for (error, expected) in [
        (frequency(carrier.clone(), u32::MAX), "6 RBs must lie within RBs 0 to 51"),
        (frequency(carrier.clone().bwp(4, 20), 3), "first_rb is 3, but the occasion's 6 RBs"),
        (frequency(carrier.widest_grid(45_000, 0, 9), 0), "widest scs_hz is 45000, but NR allows"),
        (frequency(Carrier::new(120_000, 52), 0), "carrier scs_hz is 120000, but a preamble"),
        (frequency(Carrier::new(15_000, 276), 0), "carrier size_rb is 276, but must be 1 to 275"),
        (time(KAPPA_RATE, 10, 0), "prach_slot is 10, but a preamble at 1250 Hz allows 0 to 9"),
        (time(KAPPA_RATE, 0, 14), "first_symbol is 14, but must be 0 to 13"),
        (time(0, 0, 0), "sample_rate_hz is 0, but must be a multiple"),
        (fapi_format_at_symbol(14, 0).unwrap_err(), "prach_format is 14, but must be 0 to 13"),
        (fapi_format_at_symbol(11, 14).unwrap_err(), "first_symbol is 14, but must be 0 to 13"),
    ] {
        assert!(error.message().contains(expected), "{error}");
    }
}

#[test]
fn a_modulator_with_another_cell_equals_a_new_one() {
    let new = |cell: &Cell| Modulator::new(cell, KAPPA_RATE, Backend::best()).unwrap();
    let send = |modulator: &mut Modulator| {
        let (placement, mut samples) = (Placement::new(99.5, -70.5), vec![Complex32::ZERO; 13_000]);
        let written = modulator.modulate_preamble(&placement, 63, 1.0, &mut samples).unwrap();
        (written, samples)
    };
    let mut modulator = new(&cell(Format::A1, 139, 30_000));
    for (format, root_index, zcz) in
        [(Format::B4, 0, 0), (Format::B4, 137, 0), (Format::C0, 137, 9)]
    {
        let builder = Cell::builder(format).scs_hz(30_000).root_index(root_index).zcz(zcz);
        let other = builder.build().unwrap();
        modulator.set_cell(&other).unwrap();
        for unfit in [cell(Format::A3, 571, 30_000), cell(Format::A3, 139, 15_000)] {
            let error = modulator.set_cell(&unfit).unwrap_err();
            assert!(error.message().ends_with("this modulator was made for 139 and 30000"));
        }
        assert!(send(&mut modulator) == send(&mut new(&other)), "{other:?}");
    }
}
