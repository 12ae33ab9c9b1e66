//! The candidates against the exact statistic, on every back end.

use num_complex::Complex64;
use rand::RngExt;

use super::{
    Candidate, Query, Search,
    findings::{Collector, Findings},
    grid::Grid,
    view::View,
};
use crate::{
    detect::{
        DetectorOptions,
        plan::{
            bank::Bank,
            geometry::{Geometry, Limits},
        },
    },
    kernel::{
        length::Length,
        screen::{
            Maximum, Ports, Shape, Watcher,
            definition::{Definition, Spectrum, as_rows, energy, scaled, trials},
        },
    },
    simd::{Backend, Isa},
    spec::{Cell, Format},
};

#[allow(unsafe_code)]
#[path = "../../../tests/common/heap.rs"]
mod heap;

/// Format, length and zeroCorrelationZoneConfig. The first four can be folded.
const CELLS: [(Format, usize, u32); 10] = [
    (Format::F0, 839, 0),
    (Format::A1, 139, 0),
    (Format::A1, 571, 0),
    (Format::A1, 1151, 0),
    (Format::F0, 839, 1),
    (Format::F0, 839, 12),
    (Format::B4, 139, 0),
    (Format::B4, 139, 11),
    (Format::B4, 571, 9),
    (Format::B4, 1151, 12),
];

struct Rig {
    geometry: Geometry,
    searches: Vec<(Isa, Bank, Search)>,
    definition: Definition,
    length: Length,
    ports: usize,
}

impl Rig {
    fn new((format, len, zcz): (Format, usize, u32), ports: usize) -> Self {
        let mut builder = Cell::builder(format).root_index(21).zcz(zcz);
        if !format.is_long() {
            builder = builder.length(len).scs_hz(if len == 1151 { 15_000 } else { 30_000 });
        }
        let (cell, options) = (builder.build().unwrap(), DetectorOptions::default());
        let (length, limits) = (Length::new(len).unwrap(), Limits::new(&cell, &options).unwrap());
        let mut geometry = Geometry::new(cell, limits);
        let prepare = |backend| {
            let isa = Isa::new(backend).unwrap();
            let (mut bank, mut search) = (Bank::new(isa, length), Search::new(isa, length, ports));
            geometry.lay_out(cell, limits, &options, bank.select(len));
            search.hold(&geometry, &mut bank);
            (isa, bank, search)
        };
        let searches = Backend::available().map(prepare).collect();
        let definition = Definition::new(len, (len * ports) as u64 + u64::from(zcz));
        Self { geometry, searches, definition, length, ports }
    }

    fn floor(&self) -> f64 {
        self.ports as f64 / self.length.get() as f64
    }

    /// Near the threshold for a false-alarm rate of 0.1%.
    fn threshold(&self) -> f64 {
        self.floor() + (10.0 + 5.0 * (self.ports as f64).sqrt()) / self.length.get() as f64
    }

    /// The u and the lag of a place in any window.
    fn place(&mut self) -> (usize, f64) {
        let (geometry, random) = (&self.geometry, &mut self.definition.random);
        let root = random.random_range(0..geometry.roots.len());
        let starts: Vec<_> = geometry.window_starts(root).collect();
        let start = starts[random.random_range(0..starts.len())];
        // A third of the places lie at the very ends.
        let part = random.random_range(-0.25..1.25f64).clamp(0.0, 1.0);
        (geometry.roots[root].u, geometry.wrap(start + part * geometry.limits.window))
    }

    /// Ports of energy 1/L, each with `share` over their number in the path, and the rest in
    /// what is left of `rest` without the path.
    fn mix(&mut self, (u, lag): (usize, f64), share: f64, rest: Rest) -> Vec<Spectrum> {
        let (len, part) = (self.length.get() as f64, share / self.ports as f64);
        let path = self.definition.path(u, lag);
        let port = |_| {
            let other = rest(&mut self.definition, u);
            let along: Complex64 = other.iter().zip(&path).map(|(x, y)| x * y.conj() / len).sum();
            let other: Spectrum = other.iter().zip(&path).map(|(x, y)| x - along * y).collect();
            let gain = Complex64::cis(self.definition.random.random_range(0.0..7.0)) * part.sqrt();
            let other = scaled(&other, (1.0 - part) / len);
            other.iter().zip(&path).map(|(x, y)| x + gain * y / len).collect()
        };
        (0..self.ports).map(port).collect()
    }

    /// The lag and the T of the exact peak within half a lag of a place.
    fn peak(&mut self, (u, lag): (usize, f64), white: &[Spectrum]) -> (f64, f64) {
        let points = 16 * self.length.get().next_power_of_two();
        let profile = self.definition.profile(u, white, lag - 0.5, points, 1);
        let step = self.length.get() as f64 / points as f64;
        let near = profile.into_iter().enumerate().take((1.0 / step) as usize);
        let (point, share) = near.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        (lag - 0.5 + point as f64 * step, share)
    }

    /// On each back end: the candidates, and the best.
    fn scan(&mut self, white: &[Spectrum], floor_and_bar: [f64; 2], is_quiet: bool) -> Vec<Found> {
        let (geometry, [floor, bar]) = (&self.geometry, floor_and_bar.map(|x| x as f32));
        let most_energy = white.iter().map(|port| energy(port) as f32).fold(0.0, f32::max);
        let scan = |(isa, bank, search): &mut (Isa, Bank, Search)| {
            let white = Ports { signals: &as_rows(*isa, white), most_energy };
            search.clear(0.0);
            search.scan(&Query { geometry, white, hypothesis: 0, floor, bar, is_quiet }, bank);
            (search.sorted().to_vec(), search.best())
        };
        self.searches.iter_mut().map(scan).collect()
    }

    fn near(
        &self,
        candidates: &[Candidate],
        (u, lag): (usize, f64),
        reach: f64,
    ) -> Option<Candidate> {
        let is_near = |c: &&Candidate| c.u == u && self.geometry.distance(lag, c.lag).abs() < reach;
        candidates.iter().find(is_near).copied()
    }
}

type Found = (Vec<Candidate>, Option<Candidate>);
/// Makes what a port holds beside a path of root u.
type Rest = fn(&mut Definition, usize) -> Spectrum;

const NOISE: Rest = |definition, _| definition.noise();

fn rigs() -> impl Iterator<Item = (String, Rig)> {
    let cases = CELLS.into_iter().flat_map(|cell| [1, 2, 4].map(|ports| (cell, ports)));
    let many = [(CELLS[5], 64), (CELLS[7], 16)];
    cases
        .chain(many)
        .map(|(cell, ports)| (format!("{cell:?}, {ports} ports"), Rig::new(cell, ports)))
}

fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

/// The bar is put as high as the grid allows: the exact statistic at the nearest point is just what
/// a peak at the bar has midway between two points. All other energy is in hostile spectra.
#[test]
fn rounding_drops_no_peak_beside_the_worst_spectra() {
    for (name, mut rig) in rigs() {
        let (shape, grid, floor) = (Shape::of(rig.length), Grid::of(rig.length), rig.floor());
        for trial in 0..trials(24) as usize {
            // Whitened ports cannot explain more than all.
            let share = (rig.threshold() * [1.0, 2.0, 4.0][trial % 3]).min(0.7);
            let place = rig.place();
            let white = rig.mix(place, share, |definition, u| {
                let other = if u == 1 { 2 } else { u - 1 };
                definition.hostile(&[other])
            });
            let origin = shape.origin() as f64;
            let profile = rig.definition.profile(place.0, &white, origin, shape.points(), 1);
            let nearest = (rig.geometry.wrap(place.1 - origin) / f64::from(grid.step)).round();
            let bar = floor
                + (profile[nearest as usize % shape.points()] - floor) / f64::from(grid.scalloping);
            for (candidates, _) in rig.scan(&white, [floor, bar], false) {
                assert!(rig.near(&candidates, place, 1.5).is_some(), "{name}, trial {trial}");
            }
        }
    }
}

/// A peak that is exactly at the bar is found wherever it lies, if no noise bends its shape.
#[test]
fn no_clean_peak_at_the_bar_is_dropped_at_any_scale() {
    for cell in CELLS {
        let mut rig = Rig::new(cell, 1);
        for trial in 0..48 {
            let (place @ (u, lag), bar) = (rig.place(), 0.5 * 0.1f64.powi(trial / 2));
            let white = [scaled(&rig.definition.path(u, lag), bar / cell.1 as f64)];
            for (candidates, best) in rig.scan(&white, [0.0, bar], trial % 2 == 0) {
                for found in [candidates[0], best.unwrap()] {
                    let db = decibels(f64::from(found.share) / bar);
                    assert!(
                        rig.near(&[found], place, 0.05).is_some()
                            && found.in_window
                            && db.abs() < 0.3,
                        "{cell:?}, trial {trial}: {db} dB at {} for {lag}",
                        found.lag
                    );
                }
            }
        }
    }
}

/// Noise bends a peak between the points of the grid, and more of it folds in, so these are rates.
#[test]
fn peaks_at_the_threshold_are_found_and_measured_in_noise() {
    for is_quiet in [false, true] {
        let (mut peaks, mut dropped, mut misplaced, mut misjudged) = (0, 0, 0, 0);
        for (name, mut rig) in rigs() {
            for trial in 0..trials(24) {
                let place = rig.place();
                let white = rig.mix(place, rig.threshold(), NOISE);
                let (lag, share) = rig.peak(place, &white);
                // None is dropped that is 1 dB over the bar.
                let lower = rig.floor() + 0.79 * (share - rig.floor());
                for (candidates, _) in rig.scan(&white, [rig.floor(), lower], is_quiet) {
                    assert!(
                        rig.near(&candidates, (place.0, lag), 1.0).is_some(),
                        "{name}, trial {trial}"
                    );
                }
                let found = rig.scan(&white, [rig.floor(), share], is_quiet);
                let found = found.iter().map(|found| rig.near(&found.0, (place.0, lag), 1.0));
                let found: Vec<_> = found.collect();
                for pair in found.windows(2) {
                    if let [Some(a), Some(b)] = *pair {
                        let (lags, ratio) =
                            (rig.geometry.distance(a.lag, b.lag), a.share / b.share);
                        assert!(
                            lags.abs() < 0.05 && (ratio - 1.0).abs() < 0.03,
                            "{name}, trial {trial}"
                        );
                    }
                }
                for found in found {
                    peaks += 1;
                    let Some(found) = found else {
                        dropped += 1;
                        continue;
                    };
                    misplaced += usize::from(rig.geometry.distance(lag, found.lag).abs() > 0.25);
                    misjudged += usize::from(decibels(f64::from(found.share) / share).abs() > 1.0);
                }
            }
        }
        println!("of {peaks}: {dropped} dropped, {misplaced} misplaced, {misjudged} misjudged");
        assert!([dropped, misplaced, misjudged].iter().all(|count| 100 * count <= 3 * peaks));
    }
}

#[test]
fn the_best_peak_is_known_under_the_bar() {
    for (name, mut rig) in rigs() {
        for is_quiet in [false, true] {
            let (place, share) = (rig.place(), (2.0 * rig.threshold()).min(0.45));
            let white = rig.mix(place, share, NOISE);
            for (candidates, best) in rig.scan(&white, [rig.floor(), 4.0 * share], is_quiet) {
                let best = rig.near(best.as_slice(), place, 0.5).expect(&name);
                let db = decibels(f64::from(best.share) / share);
                assert!(candidates.is_empty() && db.abs() < 1.5, "{name}: {db} dB");
            }
        }
    }
}

#[test]
fn a_full_list_keeps_the_strongest() {
    let mut rig = Rig::new(CELLS[5], 2);
    let (place, floor) = (rig.place(), rig.floor());
    let white = rig.mix(place, floor, NOISE);
    let [few, many] = [5.5, 1.5].map(|times| rig.scan(&white, [floor, times * floor], false));
    for ((few, _), (many, _)) in few.iter().zip(&many) {
        assert!(many.len() == 96 && few.len() > 96, "{} and {}", many.len(), few.len());
        // Above this, the higher bar has lost nothing.
        let is_sure = |c: &&Candidate| f64::from(c.share) > 5.5 * floor;
        let sure =
            |list: &[Candidate]| Vec::from_iter(list.iter().filter(is_sure).map(|c| (c.u, c.lag)));
        assert!(!sure(few).is_empty() && sure(few) == sure(many));
        assert!(many.iter().all(|kept| (0.0..839.0).contains(&kept.lag)));
        assert!(many.iter().zip(few).all(|(kept, other)| kept.share >= other.share));
    }
}

/// An unfolded grid of 839 lags, with a mean of 0.01 on noise and a bar of 0.11.
fn view() -> View {
    let (geometry, white) =
        (&Rig::new(CELLS[5], 1).geometry, Ports { signals: &[], most_energy: 0.0 });
    let query = Query { geometry, white, hypothesis: 0, floor: 0.01, bar: 0.11, is_quiet: false };
    View::new(&query, Length::L839, false, None)
}

#[test]
fn the_bars_rise_to_what_the_weakest_kept_peak_shows_between_two_points() {
    let (mut view, scalloping) = (view(), Grid::of(Length::L839).scalloping);
    let passes = |view: &View, height: f32, least| {
        let values = [0.01, 0.01 + height, 0.01];
        view.may_pass(&Maximum { root: 0, point: 9, values, is_marked: true }, least)
    };
    assert!(passes(&view, 0.091 * scalloping, None) && !passes(&view, 0.089 * scalloping, None));
    assert!(passes(&view, 0.201, Some(0.21)) && !passes(&view, 0.199, Some(0.21)));
    view.raise_bars(0.21);
    assert!(passes(&view, 0.2 * scalloping, None) && !passes(&view, 0.198 * scalloping, None));
}

#[test]
fn of_equal_peaks_the_best_is_on_the_lowest_root_in_any_order() {
    for roots in [[0, 1, 2], [2, 1, 0], [1, 0, 2]] {
        let findings = &mut Findings::default();
        let mut collector =
            Collector { view: view(), us: &[5, 6, 7], marks: &[], findings, has_strays: false };
        for root in roots {
            collector.take(Maximum { root, point: 9, values: [0.0, 0.02, 0.0], is_marked: true });
        }
        // The kernel passes over whatever is below these.
        assert_eq!((collector.record(), collector.bars()), (0.02, view().bars));
        assert_eq!(findings.best.candidate().unwrap().u, 5, "{roots:?}");
    }
}

#[test]
fn only_a_candidate_outside_the_windows_is_a_stray() {
    for (value, is_marked, is_stray) in
        [(0.2, true, false), (0.05, false, false), (0.2, false, true)]
    {
        let findings = &mut Findings::default();
        let mut collector =
            Collector { view: view(), us: &[5], marks: &[], findings, has_strays: false };
        collector.take(Maximum { root: 0, point: 9, values: [0.0, value, 0.0], is_marked });
        assert_eq!(collector.has_strays, is_stray, "{value}");
    }
}

#[test]
fn the_quick_bound_on_a_height_holds() {
    for length in Length::ALL {
        for step in -100..=1000 {
            let (grid, values) = (Grid::of(length), [step as f32 / 1000.0, 1.0, -0.1]);
            let ratio = grid.most(values) / grid.interpolate(values).1;
            assert!((1.0..1.15).contains(&ratio), "{ratio} for {length:?}, {values:?}");
        }
    }
}

/// The fold brings any lag into its span, so only a peak beside the window shows that one is far away.
#[test]
fn a_peak_that_folds_beside_the_window_is_found_at_its_own_lag() {
    let mut rig = Rig::new(CELLS[0], 1);
    let span = 839.0 / Shape::of(rig.length).phases as f64;
    let place = (rig.geometry.roots[5].u, span + rig.geometry.limits.window + 5.0);
    let white = rig.mix(place, 0.9, NOISE);
    for (candidates, _) in rig.scan(&white, [rig.floor(), 0.03], true) {
        assert!(rig.near(&candidates[..1], place, 0.1).is_some_and(|found| !found.in_window));
    }
}

#[test]
fn any_root_can_be_scanned_by_itself() {
    for (name, mut rig) in rigs() {
        let stranger = (1..).find(|&u| rig.geometry.root_of(u).is_none()).unwrap();
        for (place, in_window) in [(rig.place(), true), ((stranger, 17.3), false)] {
            let white = rig.mix(place, 0.6, NOISE);
            let (floor, bar, geometry) =
                (rig.floor() as f32, rig.threshold() as f32, &rig.geometry);
            for (isa, bank, search) in &mut rig.searches {
                let most_energy = (rig.length.get() as f32).recip();
                let white = Ports { signals: &as_rows(*isa, &white), most_energy };
                let query = Query { geometry, white, hypothesis: 3, floor, bar, is_quiet: true };
                search.clear(1.0);
                search.scan_root(&query, place.0, bank);
                let found = search.sorted()[0];
                assert_eq!((found.u, found.hypothesis, found.in_window), (place.0, 3, in_window));
                let (lags, db) =
                    (geometry.distance(place.1, found.lag), decibels(f64::from(found.share) / 0.6));
                assert!(lags.abs() < 0.25 && db.abs() < 1.0, "{name}: {lags} lags, {db} dB");
            }
        }
    }
}

#[test]
fn the_tables_and_scratch_of_64_long_roots_and_4_ports_take_at_most_400_kb() {
    for backend in Backend::available() {
        let (isa, length) = (Isa::new(backend).unwrap(), Length::L839);
        let make = || Box::new((Bank::new(isa, length), Search::new(isa, length, 4)));
        let (_held, bytes) = heap::held_bytes(|| std::hint::black_box(make()));
        assert!((32 * 839 * 4..=400_000).contains(&bytes), "{backend}: {bytes} bytes");
    }
}
