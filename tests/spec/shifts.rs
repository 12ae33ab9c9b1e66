//! Cyclic shifts, and the 64 preambles that they make.

use std::collections::HashSet;

use nrprach::{Cell, CellBuilder, Format, Preamble, RestrictedSet};

use super::{SETS, root_order, shapes};
use crate::common::thinned;

/// Every tabulated N_CS of every length, spacing and set.
fn zones() -> Vec<(CellBuilder, Cell)> {
    let builders = [Format::F0, Format::F3, Format::A1].into_iter().flat_map(shapes);
    let sets = builders.flat_map(|builder| SETS.map(|set| builder.restricted_set(set)));
    let all = sets.flat_map(|builder| (0..16).map(move |zcz| builder.zcz(zcz)));
    let zones: Vec<_> = all.filter_map(|builder| Some((builder, builder.build().ok()?))).collect();
    assert_eq!(zones.len(), (16 + 15 + 13) + (16 + 16 + 14) + 11 * 16);
    zones
}

/// The shifts of the root at a logical index: those of the cell that starts there.
fn shifts_at(builder: CellBuilder, index: usize, u: u32) -> Vec<u32> {
    let preambles = builder.root_index(index as u32).build().unwrap().preambles();
    preambles.iter().take_while(|preamble| preamble.u == u).map(|preamble| preamble.shift).collect()
}

/// The smallest q with q·u = 1 modulo 839.
fn inverse(u: u32) -> u32 {
    (1..839).find(|q| q * u % 839 == 1).unwrap()
}

/// Clause 6.3.3.1 as printed, with real quotients and floors. A digit counts a name's overbars.
#[rustfmt::skip]
fn restricted_shifts(u: u32, n_cs: u32, set: RestrictedSet) -> Vec<u32> {
    let (l, n, q) = (839.0, f64::from(n_cs), f64::from(inverse(u)));
    let d = if q < l / 2.0 { q } else { l - q };
    let floor = f64::floor;
    let (a, b) = (set == RestrictedSet::TypeA, set == RestrictedSet::TypeB);
    let (shift, start, group, shift1);
    let (mut shift2, mut shift3, mut start2, mut start3) = (0.0, 0.0, 0.0, 0.0);
    if a && n <= d && d < l / 3.0 {
        shift = floor(d / n);
        start = 2.0 * d + shift * n;
        group = floor(l / start);
        shift1 = floor((l - 2.0 * d - group * start) / n).max(0.0);
    } else if a && l / 3.0 <= d && d <= (l - n) / 2.0 {
        shift = floor((l - 2.0 * d) / n);
        start = l - 2.0 * d + shift * n;
        group = floor(d / start);
        shift1 = floor((d - group * start) / n).max(0.0).min(shift);
    } else if b && n <= d && d < l / 5.0 {
        shift = floor(d / n);
        start = 4.0 * d + shift * n;
        group = floor(l / start);
        shift1 = floor((l - 4.0 * d - group * start) / n).max(0.0);
    } else if b && l / 5.0 <= d && d <= (l - n) / 4.0 {
        shift = floor((l - 4.0 * d) / n);
        start = l - 4.0 * d + shift * n;
        group = floor(d / start);
        shift1 = floor((d - group * start) / n).max(0.0).min(shift);
    } else if b && (l + n) / 4.0 <= d && d < 2.0 * l / 7.0 {
        shift = floor((4.0 * d - l) / n);
        start = 4.0 * d - l + shift * n;
        group = floor(d / start);
        shift1 = floor((l - 3.0 * d - group * start) / n).max(0.0);
        shift2 = floor((d - group * start).min(4.0 * d - l - shift1 * n) / n);
        let any = shift1.min(1.0);
        shift3 = floor(((1.0 - any) * (d - group * start) + any * (4.0 * d - l - shift1 * n)) / n) - shift2;
        start2 = l - 3.0 * d + group * start + shift1 * n;
        start3 = l - 2.0 * d + group * start + shift2 * n;
    } else if b && 2.0 * l / 7.0 <= d && d <= (l - n) / 3.0 {
        shift = floor((l - 3.0 * d) / n);
        start = l - 3.0 * d + shift * n;
        group = floor(d / start);
        shift1 = floor((4.0 * d - l - group * start) / n).max(0.0);
        shift2 = floor((d - group * start).min(l - 3.0 * d - shift1 * n) / n);
        start2 = d + group * start + shift1 * n;
    } else if b && (l + n) / 3.0 <= d && d < 2.0 * l / 5.0 {
        shift = floor((3.0 * d - l) / n);
        start = 3.0 * d - l + shift * n;
        group = floor(d / start);
        shift1 = floor((l - 2.0 * d - group * start) / n).max(0.0);
    } else if b && 2.0 * l / 5.0 <= d && d <= (l - n) / 2.0 {
        shift = floor((l - 2.0 * d) / n);
        start = 2.0 * (l - 2.0 * d) + shift * n;
        group = floor((l - d) / start);
        shift1 = floor((3.0 * d - l - group * start) / n).max(0.0);
    } else {
        return Vec::new();
    }
    let w = shift * group + shift1;
    let c = |v: f64| {
        if v < w { start * floor(v / shift) + v % shift * n }
        else if v < w + shift2 { start2 + (v - w) * n }
        else { start3 + (v - w - shift2) * n }
    };
    (0..(w + shift2 + shift3) as u32).map(|v| c(v.into()) as u32).collect()
}

#[test]
fn every_cell_has_the_64_distinct_preambles_of_the_formulas() {
    for (builder, cell) in zones() {
        let (length, n_cs) = (cell.length() as u32, cell.n_cs());
        let of_root = |u| {
            let shifts = match cell.restricted_set() {
                RestrictedSet::Unrestricted if n_cs == 0 => vec![0],
                RestrictedSet::Unrestricted => (0..length / n_cs).map(|v| v * n_cs).collect(),
                set => restricted_shifts(u, n_cs, set),
            };
            shifts.into_iter().map(|shift| Preamble { u, shift }).collect::<Vec<_>>()
        };
        let roots: Vec<_> = root_order(cell.length()).into_iter().map(of_root).collect();
        for index in thinned(5, (0..roots.len()).rev()) {
            let cell = builder.root_index(index as u32).build().unwrap();
            let wrapped = roots[index..].iter().chain(&roots[..index]);
            let expected: Vec<_> = wrapped.flatten().copied().take(64).collect();
            assert_eq!(cell.preambles()[..], expected, "{cell:?}");
            assert_eq!(cell.preamble(index % 64), Ok(expected[index % 64]));
            assert_eq!(HashSet::from(cell.preambles()).len(), 64, "{cell:?}");
        }
    }
}

#[test]
fn each_restricted_case_gives_its_worked_example() {
    use RestrictedSet::{TypeA, TypeB};
    let order = root_order(839);
    let examples: [(_, _, &[u32]); 8] = [
        (TypeA, 14, &[0, 26, 172, 198, 344, 370, 516, 542, 688]),
        (TypeA, 3, &[0, 26, 52, 78, 104, 130, 156, 182, 208, 234]),
        (TypeB, 66, &[0, 26, 52, 434]),
        (TypeB, 5, &[0, 26, 52, 78, 104, 130]),
        (TypeB, 58, &[0, 55, 110, 353, 596]),
        (TypeB, 109, &[0, 26, 129, 409]),
        (TypeB, 79, &[0, 26, 52, 163, 189]),
        (TypeB, 91, &[0, 26, 52, 244]),
    ];
    for (set, u, expected) in examples {
        let builder = Cell::builder(Format::F0).restricted_set(set).n_cs(26);
        let index = order.iter().position(|&root| root == u).unwrap();
        assert_eq!(shifts_at(builder, index, u), expected, "{set}, root {u}");
    }
}

#[test]
fn restricted_zones_never_overlap_their_doppler_aliases() {
    let order = root_order(839);
    for (builder, cell) in zones() {
        let reach = match cell.restricted_set() {
            RestrictedSet::TypeA => 1,
            RestrictedSet::TypeB => 2,
            _ => continue,
        };
        let mut total = 0;
        for (index, &u) in order.iter().enumerate() {
            let (q, mut taken) = (inverse(u) as i32, [false; 839]);
            for shift in shifts_at(builder, index, u) {
                total += 1;
                for first in (-reach..=reach).map(|k| k * q - shift as i32) {
                    for lag in first..first + cell.n_cs() as i32 {
                        let twice =
                            std::mem::replace(&mut taken[lag.rem_euclid(839) as usize], true);
                        assert!(!twice, "root {u}, shift {shift} of {cell:?}");
                    }
                }
            }
        }
        assert!(total >= 130, "only {total} preambles in all for {cell:?}");
    }
}
