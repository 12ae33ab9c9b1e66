//! The table of test points.

use approx::assert_abs_diff_eq;
use nrprach::{
    Preamble,
    sim::{
        Scene, Simulator, User,
        conformance::{TestPoint, points},
    },
};

use super::{
    common::{TestData, thinned},
    power,
};

fn first_of(table: &str) -> TestPoint {
    points().into_iter().find(|point| point.table == table).unwrap()
}

#[test]
fn the_points_are_the_standards_row_for_row() {
    let Some(data) = TestData::locate() else { return };
    let (rows, points) = (data.csv("spec/conformance.csv"), points());
    assert_eq!(points.len(), rows.len());
    for (point, row) in points.iter().zip(&rows) {
        let cell = point.cell;
        let set = cell.restricted_set().to_string().to_lowercase().replace(' ', "_");
        let texts = [
            ("table", point.table),
            ("format", cell.format().name()),
            ("restricted_set", &set),
            ("channel", &point.channel.to_string()),
        ];
        for (column, ours) in texts {
            assert_eq!(ours, row.text(column), "{column} of {row:?}");
        }
        let numbers = [
            ("l_ra", cell.length() as f64),
            ("scs_khz", f64::from(cell.scs_hz()) / 1e3),
            ("n_cs", cell.n_cs().into()),
            ("root_index", cell.root_index().into()),
            ("v", point.preamble_index as f64),
            ("rx_ports", point.ports as f64),
            ("freq_offset_hz", point.freq_offset_hz),
            ("snr_db", point.snr_db),
            ("timing_tolerance_us", point.timing_tolerance_s * 1e6),
        ];
        for (column, ours) in numbers {
            assert!((ours - row.get::<f64>(column)).abs() < 1e-9, "{column} {ours} of {row:?}");
        }
    }
}

#[test]
fn the_test_preambles_have_their_roots_and_shifts() {
    for (table, u, shift) in
        [("8.4.2.2-1", 1, 416), ("8.4.2.3-1", 3, 0), ("8.4.2.3-2", 40, 0), ("8.4.2.2-2", 1, 0)]
    {
        let point = first_of(table);
        assert_eq!(point.cell.preamble(point.preamble_index), Ok(Preamble { u, shift }));
    }
}

#[test]
fn time_offsets_step_through_their_cycles() {
    for (table, first_us, step_us, count) in [
        ("8.4.2.2-1", 6.198, 0.1, 10),
        ("8.4.2.3-2", 7.151, 0.1, 10),
        ("8.4.2.2-2", 0.0, 0.1, 9),
        ("11.4.2.2.4-2", 0.0, 0.1, 9),
        ("11.4.2.2.2-4", 0.0, 0.1, 5),
        ("11.4.2.2.3-1", 0.0, 0.48, 11),
    ] {
        let point = first_of(table);
        for trial in 0..30 {
            let expected = first_us + step_us * (trial % count) as f64;
            assert_abs_diff_eq!(point.time_offset_s(trial) * 1e6, expected, epsilon = 5e-4);
        }
    }
}

#[test]
fn timing_is_measured_from_the_strongest_tap() {
    for point in points() {
        let expected_ns = match point.channel.to_string().split('-').next().unwrap() {
            "TDLC300" => 65.0,
            "TDLA30" => 10.0,
            "TDLA10" => 4.0,
            _ => 0.0,
        };
        let ns = (point.reference_delay_s(3) - point.time_offset_s(3)) * 1e9;
        assert_abs_diff_eq!(ns, expected_ns, epsilon = 1e-6);
    }
}

#[test]
fn every_point_gives_its_scene_at_the_snr_asked_for() {
    let points = points();
    assert_eq!(points.len(), 181);
    for (seed, point) in thinned(5, (0..).zip(points)) {
        let user = User::new(point.preamble_index, 10.0)
            .delay_s(point.time_offset_s(2))
            .freq_offset_hz(point.freq_offset_hz)
            .channel(point.channel);
        let scene = point.scene(2, 10.0);
        assert_eq!(scene, Scene::new().user(user));
        // 400 draws of a flat Rayleigh channel leave a standard error of 5%.
        let runs = 400 / point.ports;
        let mut simulator = Simulator::new(&point.cell, point.ports, seed).unwrap();
        let total: f64 = (0..runs).map(|_| power(simulator.run(&scene).unwrap())).sum();
        let mean = total / runs as f64;
        assert!((mean - 11.0).abs() < 2.0, "power {mean} at {point:?}");
    }
}
