//! Scenes of the table's kinds, in cells drawn at random.

use nrprach::{
    Cell, Format,
    sim::{Phones, Profile},
};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::row::{Level, Row, run};
use crate::common::thinned;
use crate::rig::cell;

/// A cell of the format whose window holds a channel, and phones with that channel.
fn draw_cell(format: Format, rng: &mut Xoshiro256PlusPlus) -> (Cell, Row) {
    loop {
        let length = *format.lengths().choose(rng).unwrap();
        let scs_hz = *format.spacings_hz(length).choose(rng).unwrap();
        let builder = Cell::builder(format).length(length).scs_hz(scs_hz);
        let cell = builder.zcz(rng.random_range(0..16)).build().unwrap();
        let (ports, seed) = (1 << rng.random_range(0..4), rng.random());
        let fitting = [Profile::TdlC300, Profile::TdlA30]
            .map(|profile| profile.with_doppler_hz(30.0))
            .map(|channel| (channel, Phones::new(seed).channel(channel)))
            .into_iter()
            .find(|(_, phones)| phones.fit(&cell));
        if let Some((channel, phones)) = fitting.filter(|_| scs_hz <= 120_000) {
            return (cell, Row::new(cell, ports).drawn_by(&format!("drawn {channel}"), phones));
        }
    }
}

/// Runs one cell of each format, with the scene that `fill` draws for it.
fn in_every_format(seed: u64, fill: impl Fn(Row, &Cell, &mut Xoshiro256PlusPlus) -> Row) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let rows = Format::ALL.iter().map(|&format| {
        let (cell, row) = draw_cell(format, &mut rng);
        fill(row, &cell, &mut rng)
    });
    run(thinned(5, rows));
}

fn whole(rng: &mut Xoshiro256PlusPlus, lowest: i32, highest: i32) -> f64 {
    rng.random_range(lowest..=highest).into()
}

#[test]
fn crowds() {
    in_every_format(1, |row, _, rng| {
        let lowest_db = whole(rng, 0, 5);
        let levels = lowest_db..=lowest_db + whole(rng, 5, 20);
        row.phones(rng.random_range(1..=4), levels).must_find(98.0)
    });
}

#[test]
fn weak_under_strong() {
    in_every_format(2, |row, _, rng| row.weak_under(whole(rng, 10, 30)).must_find(90.0));
}

#[test]
fn neighbour() {
    in_every_format(3, |row, _, rng| {
        row.weak().neighbour(Level::OverWeak(whole(rng, 5, 20))).must_find(97.0)
    });
}

/// As in the table, a burst covers from 0.6% to 8% of the repetitions.
#[test]
fn burst() {
    in_every_format(4, |row, cell, rng| {
        let occasion_us = cell.format().repetitions() as f64 * 1e6 / f64::from(cell.scs_hz());
        let us = (occasion_us * rng.random_range(0.006..0.08) * 100.0).round() / 100.0;
        row.weak().burst(us, whole(rng, 20, 40)).must_find(95.0)
    });
}

/// C0 is left out: with one repetition, echoes too faint to fit count as noise.
#[test]
fn four_phones_in_every_short_format() {
    let formats = Format::ALL.iter().filter(|format| !format.is_long() && **format != Format::C0);
    run(formats.flat_map(|&format| {
        [(0, 2), (14, 4)].map(|(zcz, ports)| {
            Row::new(cell(format, zcz), ports).phones(4, 0.0..=20.0).must_find(99.0)
        })
    }));
}
