//! Detection with phones on the air, each occasion at a root index of its own.
//!
//! These are not [`Case`](super::Case)s: the cell changes between calls, and that is not timed.

use std::{
    hint::black_box,
    iter::repeat_n,
    ops::RangeInclusive,
    time::{Duration, Instant},
};

use nrprach::{
    Backend, Cell, Complex32, Detector, Format, Samples,
    sim::{Phone, Phones, Scene, Simulator},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::detection::{ELEVEN, cell, detector, label};

/// A name, a number of phones, and the SNR of each in dB.
const CROWDS: [(&str, usize, RangeInclusive<f64>); 3] =
    [("1 phone", 1, 10.0..=10.0), ("4 phones", 4, 0.0..=20.0), ("8 phones", 8, 0.0..=20.0)];
const OCCASIONS: usize = 64;

/// So many phones in one of the eleven cases.
pub struct Crowd {
    pub name: String,
    format: Format,
    zcz: u32,
    ports: usize,
    count: usize,
    snr_db: RangeInclusive<f64>,
}

impl Crowd {
    pub fn detector(&self, backend: Backend) -> Detector {
        detector(&cell(self.format, self.zcz).build().unwrap(), self.ports, backend)
    }

    /// Draws the occasions, which are the same in every run.
    pub fn occasions(&self) -> Vec<Occasion> {
        let at_root = |root| cell(self.format, self.zcz).root_index(root).build().unwrap();
        let roots = at_root(0).length() as u32 - 1;
        let mut simulator = Simulator::new(&at_root(0), self.ports, 1).unwrap();
        let (mut series, mut rng) = (Phones::new(1), Xoshiro256PlusPlus::seed_from_u64(2));
        let occasion = |_| {
            let cell = at_root(rng.random_range(0..roots));
            let phones = series.draw(&cell, repeat_n(self.snr_db.clone(), self.count)).unwrap();
            let scene = Scene::new().users(phones.iter().map(|phone| phone.user));
            let samples = simulator.run(&scene).unwrap().to_vec();
            Occasion { cell, ports: self.ports, phones, samples }
        };
        (0..OCCASIONS).map(occasion).collect()
    }
}

pub struct Occasion {
    cell: Cell,
    ports: usize,
    phones: Vec<Phone>,
    samples: Vec<Complex32>,
}

impl Occasion {
    /// Times one detection. An untimed one comes first, which warms the caches for this cell.
    pub fn time(&self, detector: &mut Detector) -> Duration {
        let samples = self.samples();
        detector.set_cell(&self.cell).unwrap();
        black_box(detector.detect(&samples).unwrap());
        let start = Instant::now();
        black_box(detector.detect(&samples).unwrap());
        start.elapsed()
    }

    fn share_found(&self, detector: &mut Detector) -> f64 {
        detector.set_cell(&self.cell).unwrap();
        let report = detector.detect(&self.samples()).unwrap();
        let is_found = |phone: &&Phone| {
            report.detections().iter().any(|found| phone.matches(found.index, found.delay_s))
        };
        self.phones.iter().filter(is_found).count() as f64 / self.phones.len() as f64
    }

    fn samples(&self) -> Samples<'_> {
        Samples::new(&self.samples, self.ports, self.cell.format().repetitions())
    }
}

/// The percentage of the phones that are reported with their index and delay.
pub fn percent_found(occasions: &[Occasion], detector: &mut Detector) -> f64 {
    let shares = occasions.iter().map(|occasion| occasion.share_found(detector));
    100.0 * shares.sum::<f64>() / occasions.len() as f64
}

pub fn crowds() -> impl Iterator<Item = Crowd> {
    CROWDS.into_iter().flat_map(|(crowd, count, snr_db)| {
        ELEVEN.map(|(format, zcz, ports)| {
            let name = format!("{crowd}, {}", label(format, zcz, ports));
            Crowd { name, format, zcz, ports, count, snr_db: snr_db.clone() }
        })
    })
}
