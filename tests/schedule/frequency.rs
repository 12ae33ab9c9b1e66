//! Where occasions lie in the carrier.

use nrprach::schedule::{Carrier, Schedule, ScheduleBuilder, Spectrum::*};

use super::first;

fn b4(carrier: Carrier) -> ScheduleBuilder {
    Schedule::builder(Fr1Unpaired, 159, carrier)
}

fn first_rbs(builder: ScheduleBuilder) -> Vec<u32> {
    builder.build().unwrap().occasions_in_frame(0).unwrap().map(|o| o.first_rb()).collect()
}

#[test]
fn worked_examples() {
    let (fr1, fr2) = (Carrier::new(30_000, 273), Carrier::new(120_000, 65));
    let cases = [
        (Schedule::builder(Fr1Unpaired, 0, fr1.clone()), -39311.0),
        (b4(fr1).scs_hz(30_000), -1636.0),
        (Schedule::builder(Fr2Unpaired, 0, fr2).scs_hz(480_000), -95.5),
        (Schedule::builder(Fr2Unpaired, 0, Carrier::new(120_000, 99)).scs_hz(960_000), -72.25),
    ];
    for (builder, expected) in cases {
        let o = first(builder);
        assert_eq!(o.first_subcarrier(), expected);
        assert_eq!(o.first_subcarrier_hz() as f64, expected * f64::from(o.cell().scs_hz()));
    }
}

#[test]
fn the_first_subcarrier_follows_the_standards_k0_and_k1() {
    let (grid_start, grid_size, bwp_start, frequency_start) = (7.0, 133.0, 18.0, 5.0);
    let (widest_start, widest_size) = (2.0, 31.0);
    let carrier = Carrier::new(15_000, 133).offset_rb(7).bwp(11, 110).widest_grid(60_000, 2, 31);
    let schedule = b4(carrier).scs_hz(30_000).frequency_start_rb(5).fdm(4).build().unwrap();
    let k0 =
        12.0 * (grid_start + grid_size / 2.0) - 12.0 * (widest_start + widest_size / 2.0) * 4.0;
    let expected = (0..4).map(|n_ra| {
        let k1 = k0 + 12.0 * (bwp_start - grid_start) - 6.0 * grid_size
            + 12.0 * (frequency_start + f64::from(n_ra) * 24.0);
        0.5 * k1 + 2.0
    });
    assert!(schedule.occasions_in_frame(0).unwrap().map(|o| o.first_subcarrier()).eq(expected));
}

#[test]
fn location_and_bandwidth_names_each_bandwidth_part() {
    for size in (12..=275).step_by(7).chain([138, 139, 275]) {
        for start in [0, (275 - size) / 2, 275 - size] {
            let value = if size - 1 <= 137 {
                275 * (size - 1) + start
            } else {
                275 * (275 - size + 1) + (275 - 1 - start)
            };
            let builder =
                b4(Carrier::new(30_000, 275).location_and_bandwidth(value)).scs_hz(30_000);
            assert_eq!(
                first_rbs(builder.clone().frequency_start_rb(size - 12)),
                [start + size - 12]
            );
            assert!(builder.frequency_start_rb(size - 11).build().is_err());
        }
    }
}

#[test]
fn wide_preambles_in_fr1_take_one_rb_set_each() {
    let wide = |khz: u32, size_rb, length| b4(Carrier::new(khz * 1000, size_rb)).length(length);
    assert_eq!(first_rbs(wide(15, 216, 571).frequency_start_rb(9).fdm(2)), [9, 120]);
    assert_eq!(first_rbs(wide(30, 106, 1151).fdm(2)), [0, 56]);
    assert_eq!(first_rbs(wide(30, 162, 571).frequency_start_rb(58).fdm(2)), [58, 114]);
    assert_eq!(first_rbs(wide(30, 217, 571).frequency_start_rb(1).fdm(4)), [1, 57, 112, 168]);
    assert_eq!(first_rbs(wide(30, 273, 571).frequency_start_rb(57).fdm(4)), [57, 113, 168, 224]);
    // A carrier with no nominal guard bands is one set.
    assert_eq!(first_rbs(wide(30, 133, 571).frequency_start_rb(40)), [40]);

    let own = Carrier::new(60_000, 107).rb_set_starts(&[0, 28, 55, 82]).bwp(28, 79);
    assert_eq!(first_rbs(b4(own).length(571).frequency_start_rb(1).fdm(2)), [29, 56]);

    let fr2 = Schedule::builder(Fr2Unpaired, 124, Carrier::new(120_000, 264)).scs_hz(120_000);
    assert_eq!(first_rbs(fr2.length(1151).fdm(2))[..2], [0, 97]);
}
