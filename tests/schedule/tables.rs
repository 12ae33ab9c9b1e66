//! The tables cell for cell, and the placements that other implementations made.

use nrprach::schedule::{Carrier, Schedule, Spectrum::*};

use super::{TABLES, common::TestData, first, pattern, row};

#[test]
fn the_tables_have_all_their_rows() {
    assert_eq!(TABLES.map(|(spectrum, _)| spectrum.configurations().len()), [256, 263, 256]);
    assert_eq!(Fr1Supplementary.configurations(), Fr1Paired.configurations());
    assert_eq!(Fr2Paired.configurations(), Fr2Unpaired.configurations());
}

#[test]
fn every_configuration_equals_the_standard() {
    let Some(data) = TestData::locate() else { return };
    for (spectrum, name) in TABLES {
        let rows = data.csv(&format!("spec/config_{name}.csv"));
        assert_eq!(rows.len(), spectrum.configurations().len());
        for theirs in rows {
            let ours = spectrum.configuration(theirs.get("index")).unwrap();
            let mut formats = vec![ours.format().name(), ours.last_format().name()];
            formats.dedup();
            assert_eq!(formats.join("/"), theirs.text("format"), "{theirs:?}");
            let slots = if name == "fr2" { "slots_60khz" } else { "subframes" };
            assert!(ours.frames().eq(theirs.list::<u32>("y")), "{theirs:?}");
            assert!(ours.slots().eq(theirs.list::<u32>(slots)), "{theirs:?}");
            for (column, value) in [
                ("x", ours.period_frames()),
                ("start_symbol", ours.start_symbol()),
                ("prach_slots", ours.prach_slots()),
                ("occasions_per_slot", ours.occasions_per_slot()),
                ("duration", ours.duration_symbols()),
            ] {
                assert_eq!(value, theirs.list(column).pop().unwrap_or(1), "{column}: {theirs:?}");
            }
        }
    }
}

#[test]
fn the_allowed_spacings_and_their_allocations_equal_the_standard() {
    let Some(data) = TestData::locate() else { return };
    let mut ours = Vec::new();
    for length in [839, 139, 571, 1151] {
        for prach_hz in [1_250, 5_000, 15_000, 30_000, 60_000, 120_000, 240_000, 480_000, 960_000] {
            for khz in [15, 30, 60, 120, 240, 480, 960] {
                let rows = [(Fr1Paired, 0), (Fr1Paired, 60), (Fr1Paired, 87), (Fr2Unpaired, 0)];
                for (spectrum, index) in rows {
                    let builder = row(spectrum, index, 0, khz).length(length).scs_hz(prach_hz);
                    if builder.clone().build().is_ok() {
                        let occasion = first(builder);
                        let k = f64::from(khz * 1000) / f64::from(prach_hz);
                        let k_bar = occasion.first_subcarrier() + k * 6.0 * 275.0;
                        ours.push((
                            length,
                            f64::from(prach_hz) / 1e3,
                            khz,
                            occasion.size_rb(),
                            k_bar,
                        ));
                    }
                }
            }
        }
    }
    let theirs = data.csv("spec/rb_allocation.csv").into_iter().map(|r| {
        (
            r.get("l_ra"),
            r.get("prach_scs_khz"),
            r.get("pusch_scs_khz"),
            r.get("n_rb"),
            r.get("k_bar"),
        )
    });
    assert_eq!(ours, theirs.collect::<Vec<_>>());
}

#[test]
fn matlab_placements_follow_from_the_configuration() {
    let Some(data) = TestData::locate() else { return };
    let rows = data.csv("vectors/matlab_5g/index.csv");
    assert_eq!(rows.len(), 11);
    for r in rows {
        let (spectrum, _) = TABLES.into_iter().find(|(_, name)| *name == r.text("table")).unwrap();
        let scale = r.get::<u32>("prach_scs_khz") / 15;
        let carrier = Carrier::new(r.get::<u32>("pusch_scs_khz") * 1000, r.get("grid_prb"));
        let builder = Schedule::builder(spectrum, r.get("config_index"), carrier)
            .scs_hz(scale * 15_000)
            .frequency_start_rb(r.get("freq_start"))
            .fdm((r.get::<u32>("n_ra") + 1).next_power_of_two())
            .root_index(r.get("root_index"))
            .zcz(r.get("zcz"));
        let slot = r.get::<u32>("subframe") * scale + r.get::<u32>("n_slot");
        let place = (slot, r.get("n_t"), r.get("n_ra"));
        let occasions = pattern(&builder.build().unwrap());
        let o = occasions
            .iter()
            .find(|o| (o.prach_slot(), o.time_index(), o.frequency_index()) == place);
        let o = o.unwrap();

        let samples = [o.start_in_subframe(), o.prefix(), o.sequence()]
            .map(|time| time.samples(r.get("sample_rate")).unwrap());
        let start = r.get::<usize>("file_start_in_subframe") + r.get::<usize>("cp_start");
        assert_eq!(samples, [start, r.get("cp_samples"), r.get("seq_samples")], "{r:?}");
        assert_eq!(o.first_subcarrier(), r.get::<f64>("first_subcarrier"), "{r:?}");
        assert_eq!((o.format().name(), o.subframe()), (r.text("format"), r.get("subframe")));
        let preamble = o.cell().preamble(r.get("preamble")).unwrap();
        assert_eq!((preamble.u, preamble.shift), (r.get("u"), r.get("c_v")), "{r:?}");
    }
}

#[test]
fn deployed_configurations_have_their_known_slots() {
    // Frames among the first four, slots, first symbols.
    type Known<'a> = (&'a [u32], &'a [u32], &'a [u32]);
    let cases: [(_, Known); 6] = [
        (row(Fr1Paired, 1, 0, 15), (&[1], &[4], &[0])),
        (row(Fr1Paired, 14, 0, 15), (&[1, 3], &[7], &[0])),
        (row(Fr1Paired, 98, 15, 15), (&[0, 1, 2, 3], &[4], &[0, 2, 4, 6, 8, 10])),
        (row(Fr1Unpaired, 98, 30, 30), (&[1, 3], &[19], &[0, 4, 8])),
        (row(Fr1Unpaired, 151, 30, 30), (&[1, 3], &[9, 19], &[2])),
        (
            row(Fr2Unpaired, 52, 120, 120),
            (&[0, 1, 2, 3], &[9, 19, 29, 39, 49, 59, 69, 79], &[5, 9]),
        ),
    ];
    for (builder, (frames, slots, symbols)) in cases {
        let mut expected = Vec::new();
        for &frame in frames {
            for &slot in slots {
                expected.extend(symbols.iter().map(|&symbol| (frame, slot, symbol)));
            }
        }
        let early = pattern(&builder.build().unwrap()).into_iter().filter(|o| o.frame() < 4);
        assert_eq!(
            early.map(|o| (o.frame(), o.slot(), o.first_symbol())).collect::<Vec<_>>(),
            expected
        );
    }
}
