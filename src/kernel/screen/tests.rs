//! The screen against its definition, on every back end.

use proptest::{prelude::*, test_runner::RngSeed};
use rand::RngExt;

use super::{
    Maximum, Ports, Screen, Shape, Watcher,
    definition::{Definition, Spectrum, as_rows, energy, scaled, trials},
};
use crate::{
    kernel::{chirp::Chirps, length::Length, profile::Profile},
    simd::{Backend, Isa},
};

struct Recorder {
    marks: Vec<u64>,
    bars: [f32; 2],
    record: f32,
    taken: Vec<Maximum>,
}

impl Watcher for Recorder {
    fn marks(&self, _: usize) -> &[u64] {
        &self.marks
    }

    fn bars(&self) -> [f32; 2] {
        self.bars
    }

    fn record(&self) -> f32 {
        self.record
    }

    fn take(&mut self, maximum: Maximum) {
        if maximum.is_marked {
            self.record = self.record.max(maximum.values[1]);
        }
        self.taken.push(maximum);
    }
}

#[derive(Clone, Copy, Debug)]
enum Scan {
    Whole,
    /// Around this share of the length.
    Folded(f64),
    /// Of a root that is not held.
    Guest,
}

struct Case {
    length: Length,
    scan: Scan,
    us: Vec<usize>,
    ports: Vec<Spectrum>,
    marks: Vec<u64>,
    /// M
    most: f64,
    /// By root and point, saturated as the screen's are.
    exact: Vec<Vec<f64>>,
}

impl Case {
    fn new((length, scan, roots, ports, level, seed): Draw) -> Self {
        let (len, shape) = (length.get(), Shape::of(length));
        let mut definition = Definition::new(len, seed);
        // As in a cell: conjugates follow each other, and the first may have none.
        let (first, skip) = (definition.random.random_range(0..len / 2), (seed & 1) as usize);
        let pairs = (first..).map(|n| 1 + n % (len / 2)).flat_map(|u| [u, len - u]);
        let roots = if matches!(scan, Scan::Guest) { 1 } else { roots };
        let us: Vec<_> = pairs.skip(skip).take(roots).collect();
        let ports: Vec<_> = (0..ports)
            .map(|port| {
                let weakened = [1.0, 1.0, 0.1, 1e-9, 0.0][definition.random.random_range(0..5)];
                let share = if port == 0 { 1.0 } else { weakened };
                scaled(&definition.hostile(&us), share * 10f64.powf(level))
            })
            .collect();
        let most = len as f64 * ports.iter().map(|port| energy(port)).fold(0.0, f64::max);
        let (origin, points, fold) = match scan {
            Scan::Folded(centre) => (centre * len as f64, shape.folded_points(), shape.phases),
            _ => (shape.origin() as f64, shape.points(), 1),
        };
        let exact = us.iter().map(|&u| definition.profile(u, &ports, origin, points, fold));
        let exact = exact.collect();
        let marks = (0..points / 64).map(|_| definition.random.random()).collect();
        Self { length, scan, us, ports, marks, most, exact }
    }

    /// The stated bound on the error of a point whose exact power is `power`.
    fn bound(&self, power: f64) -> f64 {
        let (ports, error) = (self.ports.len() as f64, 0.002 * self.most.sqrt());
        2.0 * error * (ports * power).sqrt() + ports * (error * error + self.most / 20000.0)
    }

    /// The least that the screen may show for a point.
    fn least(&self, power: f64) -> f64 {
        (power - self.bound(power)).min(1.08 * self.most)
    }

    fn run(&self, backend: Backend, bars: [f64; 2], record: f64) -> Vec<Maximum> {
        let (isa, length) = (Isa::new(backend).unwrap(), self.length);
        let (chirps, mut transform) = (Chirps::new(isa, length), Profile::new(isa, length));
        let (bars, record) = (bars.map(|bar| bar as f32), record as f32);
        let mut recorder = Recorder { marks: self.marks.clone(), bars, record, taken: Vec::new() };
        let mut screen = Screen::new(isa, Length::L1151, self.ports.len());
        // Another cell dirties the tables and the scratch.
        let other = Chirps::new(isa, Length::L1151);
        screen.hold(Length::L1151, &other, &Vec::from_iter(1..=32), Some(3.0));

        let signals = as_rows(isa, &self.ports);
        let ports =
            Ports { signals: &signals, most_energy: (self.most / length.get() as f64) as f32 };
        match self.scan {
            Scan::Whole => {
                screen.hold(length, &chirps, &self.us, None);
                screen.scan(ports, (&chirps, &mut transform), &mut recorder);
            }
            Scan::Folded(centre) => {
                screen.hold(length, &chirps, &self.us, Some(centre * length.get() as f64));
                screen.scan_folded(ports, &mut recorder);
            }
            Scan::Guest => {
                screen.hold(length, &chirps, &[5, 6, 7], None);
                screen.scan_root(self.us[0], ports, (&chirps, &mut transform), &mut recorder);
            }
        }
        recorder.taken.sort_by_key(|maximum| (maximum.root, maximum.point));
        recorder.taken
    }

    fn is_marked(&self, point: usize) -> bool {
        self.marks[point / 64] >> (point % 64) & 1 == 1
    }
}

/// The length, the scan, the roots, the ports, the logarithm of the energy, and a seed.
type Draw = (Length, Scan, usize, usize, f64, u64);

fn draws() -> impl Strategy<Value = Draw> {
    let scans = prop_oneof![3 => Just(Scan::Whole), 2 => (-0.5..1.0).prop_map(Scan::Folded), 1 => Just(Scan::Guest)];
    let roots = prop_oneof![3 => 1..=9usize, 1 => 1..=64usize, 1 => Just(64)];
    let lengths = prop::sample::select(&Length::ALL[..]);
    (lengths, scans, roots, 1..=5usize, -28.0..28.0, any::<u64>())
}

fn seeded() -> ProptestConfig {
    let (cases, rng_seed) = (trials(256), RngSeed::Fixed(38211));
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_value_is_within_the_stated_bound(draw in draws()) {
        let case = Case::new(draw);
        for backend in Backend::available() {
            for Maximum { root, point, values, is_marked } in case.run(backend, [0.0; 2], 0.0) {
                prop_assert_eq!(is_marked, case.is_marked(point));
                let profile = &case.exact[root];
                for (offset, value) in values.into_iter().enumerate() {
                    let exact = profile[(point + profile.len() + offset - 1) % profile.len()];
                    let allowed = case.least(exact)..=exact + case.bound(exact);
                    prop_assert!(
                        allowed.contains(&value.into()),
                        "{backend}, root {root}, point {point}: {value:e}, not in {allowed:?}"
                    );
                }
            }
        }
    }

    /// From any point over the bar, the way uphill ends at a maximum that was shown.
    #[test]
    fn no_point_over_the_bar_is_dropped(draw in draws(), height in 2.0..30.0) {
        let case = Case::new(draw);
        let bar = height * case.ports.iter().map(|port| energy(port)).sum::<f64>();
        for backend in Backend::available() {
            let shown = case.run(backend, [bar; 2], f64::INFINITY);
            for (root, profile) in case.exact.iter().enumerate() {
                let points = profile.len();
                for point in (0..points).filter(|&point| case.least(profile[point]) > bar) {
                    let least = case.least(profile[point]);
                    let is_found = |step: usize| {
                        let way = (0..points).map(|n| (point + n * step) % points);
                        way.take_while(|&at| profile[at] + case.bound(profile[at]) >= least).any(|at| {
                            let place = shown.binary_search_by_key(&(root, at), |m| (m.root, m.point));
                            place.is_ok_and(|place| f64::from(shown[place].values[1]) >= least)
                        })
                    };
                    prop_assert!(
                        is_found(1) || is_found(points - 1),
                        "{backend}, root {root}, point {point}"
                    );
                }
            }
        }
    }

    /// The bars and the record only leave out maxima that are not wanted, and none comes twice.
    #[test]
    fn a_watcher_gets_what_it_asks_for(draw in draws(), low in 1.0..12.0, high in 1.0..3.0) {
        let case = Case::new(draw);
        let low = low * case.ports.iter().map(|port| energy(port)).sum::<f64>();
        let bars = [low, high * low];
        for backend in Backend::available() {
            let (all, shown) = (case.run(backend, [0.0; 2], 0.0), case.run(backend, bars, 0.0));
            let places: Vec<_> = shown.iter().map(|m| (m.root, m.point)).collect();
            prop_assert!(places.windows(2).all(|pair| pair[0] < pair[1]), "{backend}");
            let record = all.iter().filter(|m| m.is_marked).map(|m| m.values[1]).fold(0.0, f32::max);
            for &Maximum { root, point, values: [_, value, _], is_marked } in &all {
                let is_wanted = value > bars[usize::from(!is_marked)] as f32 || is_marked && value == record;
                prop_assert!(
                    !is_wanted || places.binary_search(&(root, point)).is_ok(),
                    "{backend}, root {root}, point {point}"
                );
            }
        }
    }
}
