//! The counted work and the reports of many kinds of occasion, against a record.
//!
//! The other tests say what the detector must achieve. They still pass when a change doubles its
//! time, or moves a decision that seldom matters. This one shows such a change, and
//! `NRPRACH_RECORD=1` accepts it by writing the record anew.

use std::{env, fs, ops::RangeInclusive};

use nrprach::{
    Backend, Cell, Detection,
    Format::{self, A1, A2, A3, B4, C0, F0, F1, F2, F3},
    Report,
    RestrictedSet::{TypeA, TypeB},
    sim::{Channel, Interferer, Phone, Phones, Profile, Pulse, Scene, Tone, User},
};
use rand::RngExt;

use crate::rig::{Rig, cell, restricted};

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/detector/record.txt");
const OCCASIONS: usize = 12;

/// Each column's name, and how far it may differ: by a share of its value, and by a constant.
/// That is about what the back ends differ by. Work is in thousands of its unit, times
/// are in lags, and offsets in subcarriers.
const COLUMNS: [(&str, f64, f64); 14] = [
    ("work", 0.005, 0.0),
    ("found", 0.0, 0.0),
    ("others", 0.0, 0.0),
    ("doubts", 0.0, 0.0),
    ("truncated", 0.0, 0.0),
    ("blanked", 0.0, 0.6),
    ("noise_db", 0.0, 0.3),
    ("metric_db", 0.001, 0.05),
    ("power_db", 0.0, 0.15),
    ("snr_db", 0.002, 0.3),
    ("delay", 0.0, 0.02),
    ("first_path", 0.0, 0.02),
    ("spread", 0.0, 0.07),
    ("offset", 0.0, 0.01),
];

type Figures = [f64; COLUMNS.len()];

/// A kind of occasion. Each one has a root index of its own.
struct Kind {
    cell: Cell,
    ports: usize,
    work_limit: f64,
    source: Phones,
    snrs_db: Vec<RangeInclusive<f64>>,
    neighbour_db: Option<f64>,
    background: Scene,
    /// For how long after its phone each preamble may come a second time.
    twin_s: Option<f64>,
    /// How late the phones may be, if they are not to keep to their windows.
    stray_s: Option<f64>,
}

fn kind(format: Format, zcz: u32, ports: usize) -> Kind {
    in_cell(cell(format, zcz), ports)
}

fn in_cell(cell: Cell, ports: usize) -> Kind {
    Kind {
        cell,
        ports,
        work_limit: 1.0,
        source: Phones::new(3),
        snrs_db: Vec::new(),
        neighbour_db: None,
        background: Scene::new(),
        twin_s: None,
        stray_s: None,
    }
}

impl Kind {
    fn phones(mut self, count: usize, snr_db: RangeInclusive<f64>) -> Self {
        self.snrs_db.extend(vec![snr_db; count]);
        self
    }

    fn usual(self, count: usize) -> Self {
        self.phones(count, 0.0..=20.0)
    }

    fn through(self, channel: Channel, offset_hz: f64) -> Self {
        Self { source: self.source.channel(channel).freq_offset_hz(-offset_hz..=offset_hz), ..self }
    }

    fn amid(self, background: Scene) -> Self {
        Self { background, ..self }
    }

    fn work_limit(self, work_limit: f64) -> Self {
        Self { work_limit, ..self }
    }

    fn draw(&mut self, rig: &mut Rig) -> (Cell, Vec<Phone>, Scene) {
        let like = self.cell;
        let cell = Cell::builder(like.format()).length(like.length()).scs_hz(like.scs_hz());
        let cell = cell.restricted_set(like.restricted_set()).n_cs(like.n_cs());
        let cell = cell.root_index(rig.rng.random_range(0..like.length() as u32 - 1));
        let cell = cell.build().unwrap();
        let phones = self.source.draw(&cell, self.snrs_db.clone()).unwrap();
        let mut users = Vec::<User>::new();
        for Phone { user, first_path_s, .. } in &phones {
            let mut later = |most_s| user.delay_s(first_path_s + rig.rng.random_range(0.0..most_s));
            users.push(self.stray_s.map_or(*user, &mut later));
            users.extend(self.twin_s.map(later));
        }
        users.extend(self.neighbour_db.map(|db| self.source.neighbour(&cell, db..=db).unwrap()));
        (cell, phones, self.background.clone().users(users))
    }

    /// The sums over the occasions, on the back end that every machine has.
    fn measure(mut self) -> Figures {
        let mut rig = Rig::with(self.cell, self.ports, |options| {
            (options.backend, options.work_limit) = (Backend::Scalar, self.work_limit);
        });
        let mut sums = Figures::default();
        for _ in 0..OCCASIONS {
            let (cell, phones, scene) = self.draw(&mut rig);
            rig.detector.set_cell(&cell).unwrap();
            let report = rig.run(&scene);
            let figures = figures(&cell, &phones, &report, rig.detector.counted_work());
            sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
        }
        sums
    }
}

fn figures(cell: &Cell, phones: &[Phone], report: &Report, work: f32) -> Figures {
    let (listed, blanked, lag_s) = (report.detections(), report.blanked, cell.lag_s());
    let is_found = |phone: &&Phone| listed.iter().any(|d| phone.matches(d.index, d.delay_s));
    let found = phones.iter().filter(is_found).count();
    let peaks = if listed.is_empty() { report.best.as_slice() } else { listed };
    let sum = |figure: &dyn Fn(&Detection) -> f64| peaks.iter().map(figure).sum();
    [
        f64::from(work) / 1e3,
        found as f64,
        (listed.len() - found + report.foreign_roots().len()) as f64,
        sum(&|d| f64::from(u8::from(d.alternative.is_some()) + u8::from(d.collision))),
        u8::from(report.truncated).into(),
        (blanked.subcarriers + blanked.repetitions) as f64 + blanked.duration_s / lag_s,
        report.noise_db.into(),
        sum(&|d| 10.0 * f64::from(d.metric).log10()),
        sum(&|d| d.power_db.into()),
        sum(&|d| d.snr_db.into()),
        sum(&|d| d.delay_s / lag_s),
        sum(&|d| (d.first_path_s - d.delay_s) / lag_s),
        sum(&|d| d.delay_spread_s / lag_s),
        sum(&|d| f64::from(d.freq_offset_hz.unwrap_or(0.0)) / f64::from(cell.scs_hz())),
    ]
}

// One kind on each line is easier to read.
#[rustfmt::skip]
fn kinds() -> Vec<(&'static str, Kind)> {
    let (long, b4) = (|| kind(F0, 8, 2), || kind(B4, 14, 2));
    let short = |format, length, scs_hz, zcz, ports| {
        let cell = Cell::builder(format).length(length).scs_hz(scs_hz).zcz(zcz);
        in_cell(cell.build().unwrap(), ports)
    };
    let (still, near) = (Channel::default(), Profile::TdlA30.with_doppler_hz(30.0));
    let (fast, etu) = (Profile::TdlC300.with_doppler_hz(300.0), Profile::Etu.with_doppler_hz(70.0));
    let one_path = |kind: Kind| kind.through(still, 0.0).work_limit(20.0);
    let beside = |kind, db| Kind { neighbour_db: Some(db), ..kind };
    let (pulse, pusch) = (|pulse| Scene::new().pulse(pulse), || Scene::new().pusch(25.0));
    let tones = |at: &[f64]| at.iter().fold(Scene::new(), |all, &k| all.tone(Tone::new(k, 25.0)));
    let data = Scene::new().interferer(Interferer::new(0..70, 20.0).directional());
    vec![
        ("B4-1-phone", kind(B4, 0, 1).phones(1, 10.0..=10.0)),
        ("B4-4-phones", b4().usual(4)),
        ("B4-16-phones", b4().usual(16)),
        ("B4-noise", kind(B4, 0, 4)),
        ("B4-faint", b4().phones(3, -22.0..=-15.0)),
        ("B4-equal-crowd", one_path(kind(B4, 12, 1)).phones(20, 5.0..=6.0)),
        ("B4-far-off", b4().through(near, 14e3).phones(2, -12.0..=20.0)),
        ("B4-collision", Kind { twin_s: Some(6e-6), ..kind(B4, 0, 2).usual(1) }),
        ("B4-image", b4().phones(2, 10.0..=30.0).amid(Scene::new().iq_image_db(-25.0))),
        ("B4-srs", b4().phones(2, -10.0..=10.0).amid(pulse(Pulse::srs(10.0)))),
        ("B4-tone", b4().phones(2, -12.0..=5.0).amid(tones(&[40.3]))),
        ("B4-pusch-neighbour", beside(b4().phones(3, -18.0..=5.0), 5.0).amid(pusch())),
        ("B4-15-kHz", short(B4, 139, 15_000, 12, 2).usual(4)),
        ("B4-60-kHz", short(B4, 139, 60_000, 0, 1).through(near, 4e3).phones(3, -12.0..=15.0)),
        ("B4-60-kHz-crowd", short(B4, 139, 60_000, 0, 2).through(near, 4e3).usual(7)),
        ("B4-15-kHz-little-work", short(B4, 139, 15_000, 12, 2).usual(3).work_limit(0.4)),
        ("B4-far-off-little-work", b4().through(near, 9e3).usual(3).work_limit(0.5)),
        ("B4-far-off-crowd", kind(B4, 14, 1).through(near, 3e3).usual(14).work_limit(20.0)),
        ("B4-far-off-tone", b4().through(near, 14e3).phones(3, -15.0..=15.0).amid(tones(&[70.4]))),
        ("B4-far-off-pusch", b4().through(near, 14e3).phones(3, -18.0..=10.0).amid(pusch())),
        ("B4-unequal-ports", b4().usual(2).amid(pulse(Pulse::burst(40e-6, 8.0)).port_gains(&[1e-9, 1e13]))),
        ("A3-far-off", kind(A3, 12, 1).through(near, 6e3).phones(2, -12.0..=15.0)),
        ("A2-far-off", kind(A2, 12, 3).through(near, 6e3).phones(2, -12.0..=15.0)),
        ("A1-far-off", kind(A1, 12, 3).through(near, 12e3).phones(2, -10.0..=25.0)),
        ("A1-faint", kind(A1, 0, 1).through(still, 0.0).phones(4, -13.0..=-9.0)),
        ("A1-3-phones", kind(A1, 0, 2).usual(3)),
        ("A1-571", short(A1, 571, 30_000, 10, 2).through(near, 400.0).usual(3)),
        ("A2-data-8-ports", kind(A2, 12, 8).through(near, 400.0).usual(2).amid(data)),
        ("A2-late", Kind { stray_s: Some(30e-6), ..kind(A2, 0, 1).usual(3) }),
        ("C0-comb", kind(C0, 14, 2).through(near, 400.0).usual(2).amid(tones(&[9.0, 60.0, 110.0]))),
        ("C0-crowd", one_path(kind(C0, 1, 1)).phones(30, 5.0..=25.0)),
        ("0-1-phone", kind(F0, 0, 1).phones(1, 10.0..=10.0)),
        ("0-4-phones", long().usual(4)),
        ("0-8-phones-one-root", kind(F0, 1, 2).usual(8)),
        ("0-little-work", kind(F0, 1, 2).usual(16).work_limit(0.15)),
        ("0-least-work", long().usual(8).work_limit(0.02)),
        ("0-noise", kind(F0, 12, 4)),
        ("0-faint", long().phones(3, -20.0..=-14.0)),
        ("0-faint-under-strong", kind(F0, 8, 1).phones(1, 30.0..=40.0).phones(2, -12.0..=0.0)),
        ("0-doppler", long().through(fast, 100.0).phones(2, 5.0..=30.0)),
        ("0-far-off", long().through(still, 1400.0).phones(2, -5.0..=20.0)),
        ("0-collision", Kind { twin_s: Some(7e-6), ..long().usual(2) }),
        ("0-late", Kind { stray_s: Some(400e-6), ..long().usual(2) }),
        ("0-gain-step", long().usual(2).amid(Scene::new().gain_step_db(-6.0))),
        ("0-clipped", long().phones(2, 20.0..=30.0).amid(Scene::new().clip_ratio(1.0))),
        ("0-burst", long().phones(2, -10.0..=10.0).amid(pulse(Pulse::burst(20e-6, 30.0)))),
        ("0-radar", kind(F0, 12, 1).amid(pulse(Pulse::chirp(50e-6, 2e6, 12.0)))),
        ("0-two-bursts", long().usual(3).amid(pulse(Pulse::burst(150e-6, 20.0)).pulse(Pulse::burst(150e-6, 12.0)))),
        ("0-tone-under-phones", long().phones(3, 10.0..=30.0).amid(tones(&[0.3]))),
        ("0-loud", kind(F0, 1, 1).through(etu, 550.0).phones(4, 15.0..=60.0)),
        ("0-faint-one-window", kind(F0, 0, 1).through(still, 0.0).phones(6, -19.0..=-15.0)),
        ("0-pusch", long().phones(5, -16.0..=5.0).amid(pusch())),
        ("0-neighbour", beside(long().phones(1, -6.0..=0.0), 15.0)),
        ("0-type-A", in_cell(restricted(F0, TypeA, 384, 3), 2).through(near, 1500.0).usual(3)),
        ("0-type-B", in_cell(restricted(F0, TypeB, 384, 3), 1).through(near, 2700.0).usual(2)),
        ("0-full", one_path(kind(F0, 1, 1)).phones(56, 0.0..=6.0)),
        ("1-3-phones", kind(F1, 10, 2).phones(3, -15.0..=15.0)),
        ("2-2-phones", kind(F2, 10, 1).phones(2, -18.0..=15.0)),
        ("2-pusch", kind(F2, 10, 1).phones(3, -22.0..=0.0).amid(pusch())),
        ("3-little-work", kind(F3, 10, 2).phones(3, -15.0..=20.0).work_limit(0.2)),
        ("3-4-phones", kind(F3, 10, 1).usual(4)),
    ]
}

fn write_record() {
    let heads = COLUMNS.map(|(name, ..)| format!(" {name:>10}")).concat();
    let mut text = format!("{:<22}{heads}\n", "kind");
    for (name, kind) in kinds() {
        let figures = kind.measure().map(|figure| format!(" {:>10}", (figure * 1e3).round() / 1e3));
        text += &format!("{name:<22}{}\n", figures.concat());
    }
    fs::write(RECORD, text).unwrap();
}

#[test]
fn work_and_reports_are_as_recorded() {
    if env::var_os("NRPRACH_RECORD").is_some() {
        write_record();
    }
    let record = fs::read_to_string(RECORD).unwrap();
    assert_eq!(record.lines().count(), 1 + kinds().len());
    for ((name, kind), line) in kinds().into_iter().zip(record.lines().skip(1)) {
        let words = Vec::from_iter(line.split_whitespace());
        assert_eq!((words[0], words.len()), (name, 1 + COLUMNS.len()));
        for (((column, share, constant), figure), recorded) in
            COLUMNS.into_iter().zip(kind.measure()).zip(&words[1..])
        {
            let recorded: f64 = recorded.parse().unwrap();
            assert!(
                (figure - recorded).abs() <= share * recorded.abs() + constant,
                "{column} of {name} is {figure:.3}, but the record has {recorded}. \
                 If that is meant, run this test with NRPRACH_RECORD=1, and read the record's diff."
            );
        }
    }
}
