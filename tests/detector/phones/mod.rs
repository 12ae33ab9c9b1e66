//! The field scenes: phones that fade and are off frequency, in crowds and beside interference.
//!
//! `NRPRACH_ROW=text` runs only the rows whose name holds the text.

mod drawn;
mod row;

use nrprach::{
    Cell,
    Format::{B4, F0, F2, F3},
    sim::{Phones, Profile, Pulse, Scene},
};
use row::{Level, Row, run};

use crate::{common::thinned, rig::cell};

/// The cell of TS 38.104.
fn standard() -> Row {
    Row::new(cell(F0, 1), 2).root_index(22)
}

fn row(format: nrprach::Format, zcz: u32, ports: usize) -> Row {
    Row::new(cell(format, zcz), ports)
}

#[test]
fn crowds() {
    let crowd = |row: Row, count, mark| row.phones(count, 0.0..=20.0).must_find(mark);
    let tdla30 = Phones::new(3).channel(Profile::TdlA30.with_doppler_hz(100.0));
    let rows = [
        crowd(standard(), 2, 98.0),
        crowd(standard(), 3, 98.0),
        crowd(standard(), 4, 98.0),
        crowd(standard(), 8, 98.0),
        crowd(row(F0, 1, 2), 1, 98.0),
        crowd(row(F0, 1, 2), 4, 98.0),
        crowd(row(F0, 1, 2), 8, 98.0),
        crowd(row(F0, 1, 2), 16, 95.0),
        crowd(row(F0, 8, 2), 8, 98.0),
        crowd(row(B4, 14, 2), 4, 98.0),
        crowd(row(B4, 14, 2), 8, 98.0),
        crowd(row(B4, 14, 2), 16, 70.0),
        crowd(row(B4, 12, 1), 8, 90.0),
        crowd(standard(), 4, 98.0).drawn_by("TDLA30-100", tdla30),
        row(B4, 12, 1).phones(12, 10.0..=10.0).must_find(90.0),
    ];
    run(thinned(3, rows));
}

#[test]
fn weak_under_strong() {
    run([
        standard().weak_under(20.0).must_find(98.0),
        row(F0, 1, 2).weak_under(30.0).must_find(90.0),
        row(F0, 8, 2).weak_under(30.0).must_find(90.0),
        row(F0, 8, 1).weak_under(20.0).must_find(90.0),
        row(F0, 8, 1).weak_under(30.0).must_find(90.0),
        row(B4, 14, 2).weak_under(30.0).must_find(98.0),
    ]);
}

#[test]
fn doppler_and_gain_step() {
    let one = |row: Row| row.phones(1, 10.0..=10.0).must_find(99.0);
    let fast = |row, hz| {
        let phones = Phones::new(3).channel(Profile::TdlC300.with_doppler_hz(hz));
        one(row).drawn_by(&format!("Doppler {hz} Hz"), phones.freq_offset_hz(100.0..=100.0))
    };
    let step = |db: f64| {
        one(row(F0, 8, 2))
            .amid(&format!("gain step {db} dB"), Scene::new().gain_step_db(-db))
            .changes_noise()
    };
    run([
        fast(row(F0, 8, 2), 100.0),
        fast(row(F0, 8, 2), 200.0),
        fast(row(F0, 8, 2), 300.0),
        fast(row(F2, 10, 2), 300.0),
        step(3.0),
        step(6.0),
    ]);
}

/// Cells whose default offsets call for several frequency hypotheses.
#[test]
fn hypotheses() {
    let b4 = |scs_hz, zcz| Cell::builder(B4).scs_hz(scs_hz).zcz(zcz).build().unwrap();
    let near = Phones::new(3).channel(Profile::TdlA30.with_doppler_hz(30.0));
    let rows = [
        row(F3, 10, 4),
        Row::new(b4(15_000, 12), 2),
        Row::new(b4(120_000, 0), 2).drawn_by("TDLA30", near),
    ];
    run(thinned(3, rows)
        .flat_map(|row| [4, 8].map(|count| row.clone().phones(count, 0.0..=20.0).must_find(98.0))));
}

#[test]
fn image() {
    run([-25.0, -30.0, -35.0].map(|db| {
        let (name, scene) = (format!("image {db} dB"), Scene::new().iq_image_db(db));
        row(B4, 14, 2).phones(1, 20.0..=20.0).amid(&name, scene).must_find(99.0)
    }));
}

#[test]
fn neighbour() {
    let under = |row: Row, db| row.weak().neighbour(Level::OverWeak(db)).must_find(97.0);
    run([
        under(row(B4, 12, 1), 10.0),
        under(row(B4, 14, 2), 10.0),
        under(row(B4, 14, 2), 20.0),
        under(row(B4, 14, 4), 20.0),
        under(row(F0, 8, 2), 20.0),
        row(B4, 14, 2).neighbour(Level::OverWeak(30.0)),
    ]);
}

#[test]
fn pulses() {
    let pulse = |pulse| Scene::new().pulse(pulse);
    run([
        row(B4, 14, 2).amid("SRS +10 dB", pulse(Pulse::srs(10.0))),
        row(F0, 12, 4).amid("radar +30 dB", pulse(Pulse::chirp(50e-6, 2e6, 30.0))),
        row(B4, 14, 4).weak().burst(33.0, 30.0).must_find(95.0),
        row(F0, 8, 2).weak().burst(5.0, 40.0).must_find(95.0),
    ]);
}

#[test]
fn traffic() {
    let rows = [(F0, 8), (B4, 14)].into_iter().flat_map(|(format, zcz)| {
        let busy = |row: Row| {
            row.amid("PUSCH", Scene::new().pusch(20.0)).spur().changes_noise().must_find(99.0)
        };
        let etu = Phones::new(3).channel(Profile::Etu.with_doppler_hz(30.0));
        let levels = -5.0..=10.0;
        [
            busy(row(format, zcz, 2).weak().drawn_by("ETU", etu)),
            busy(row(format, zcz, 2).phones(3, levels.clone())).neighbour(Level::Snr(levels)),
        ]
    });
    run(thinned(4, rows));
}
