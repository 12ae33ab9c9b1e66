//! Cell range and root use.

use approx::assert_relative_eq;
use nrprach::{Cell, CellBuilder, Format, RestrictedSet, schedule::Coverage};

fn coverage(builder: CellBuilder) -> Coverage {
    Coverage::new(&builder.build().unwrap())
}

#[test]
fn the_shorter_of_zone_and_prefix_sets_the_range() {
    let (f0, b4) = (Cell::builder(Format::F0), Cell::builder(Format::B4).scs_hz(30_000));
    let cases = [
        (f0.zcz(1), 13.0 / 839.0 * 800e-6),
        (f0.zcz(12), 103.125e-6),
        (f0.zcz(0), 103.125e-6),
        (Cell::builder(Format::F1).zcz(15), 419.0 / 839.0 * 800e-6),
        (b4.zcz(13), 34.0 / 139.0 / 30e3),
        (b4.zcz(0), 468.0 / 30.72e6),
    ];
    for (builder, delay_s) in cases {
        let coverage = coverage(builder);
        assert_relative_eq!(coverage.max_delay_s(), delay_s, max_relative = 1e-12);
        let range_m = (delay_s - 2e-6) * 149_896_229.0;
        assert_relative_eq!(coverage.range_m(2e-6).unwrap(), range_m, max_relative = 1e-12);
    }
    assert_relative_eq!(coverage(f0).zone_s(), 800e-6, max_relative = 1e-12);
    for margin_s in [-1e-9, 104e-6, f64::NAN] {
        assert!(coverage(f0).range_m(margin_s).unwrap_err().message().starts_with("margin_s is"));
    }
}

#[test]
fn deployed_cells_take_their_known_roots() {
    let (f0, a2) = (Cell::builder(Format::F0), Cell::builder(Format::A2).scs_hz(30_000));
    for (builder, count, ends) in
        [(f0, 64, (710, 86)), (f0.zcz(12), 10, (710, 84)), (a2.zcz(13), 16, (138, 9))]
    {
        let coverage = coverage(builder.root_index(1));
        let roots: Vec<_> = coverage.roots().collect();
        assert_eq!((roots.len(), (roots[0], roots[count - 1])), (count, ends));
        assert_eq!(coverage.next_root_index(), 1 + count as u32);
    }
    assert_eq!(coverage(a2.root_index(100)).next_root_index(), 26);
}

#[test]
fn the_next_index_follows_the_last_root_past_those_without_shifts() {
    let mut passed_over = 0;
    for set in [RestrictedSet::TypeA, RestrictedSet::TypeB] {
        for root_index in (0..838).step_by(31) {
            let f0 = Cell::builder(Format::F0);
            let ours = coverage(f0.root_index(root_index).restricted_set(set).zcz(12));
            let last_index = (ours.next_root_index() + 837) % 838;
            assert_eq!(coverage(f0.root_index(last_index)).roots().next(), ours.roots().last());
            passed_over += (last_index + 838 - root_index) % 838 + 1 - ours.roots().len() as u32;
        }
    }
    assert!(passed_over > 0);
}
