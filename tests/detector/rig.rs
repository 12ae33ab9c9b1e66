//! A simulator wired to a detector, and the measures that the tests share.

use nrprach::{
    Cell, Complex32, Detector, DetectorOptions, Format, Report, RestrictedSet, Samples,
    sim::{Scene, Simulator, User},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A cell at root index 1; short formats have 139 subcarriers at 30 kHz.
pub fn cell(format: Format, zcz: u32) -> Cell {
    let builder = Cell::builder(format).root_index(1).zcz(zcz);
    if format.is_long() { builder } else { builder.scs_hz(30_000) }.build().unwrap()
}

pub fn restricted(format: Format, set: RestrictedSet, root_index: u32, zcz: u32) -> Cell {
    Cell::builder(format).restricted_set(set).root_index(root_index).zcz(zcz).build().unwrap()
}

pub fn trials(usual: usize) -> usize {
    let factor = std::env::var("NRPRACH_TRIALS").map_or(1.0, |text| text.parse().unwrap());
    (usual as f64 * factor).ceil() as usize
}

/// A user that was sent.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    pub index: usize,
    pub delay_s: f64,
}

impl Sent {
    pub fn user(self, snr_db: f64) -> User {
        User::new(self.index, snr_db).delay_s(self.delay_s)
    }
}

pub struct Rig {
    pub cell: Cell,
    pub ports: usize,
    /// What a fading channel adds to the timing tolerance.
    pub spread_s: f64,
    pub detector: Detector,
    pub simulator: Simulator,
    pub rng: Xoshiro256PlusPlus,
}

impl Rig {
    pub fn new(cell: Cell, ports: usize) -> Self {
        Self::with(cell, ports, |_| {})
    }

    /// With a rate at which no test meets a false alarm, so that it can ask for exact lists.
    pub fn exact(cell: Cell, ports: usize) -> Self {
        Self::with(cell, ports, |options| options.false_alarm_rate = 1e-6)
    }

    pub fn with(cell: Cell, ports: usize, adjust: impl FnOnce(&mut DetectorOptions)) -> Self {
        let mut options = DetectorOptions::default();
        options.max_ports = ports;
        adjust(&mut options);
        Self {
            cell,
            ports,
            spread_s: 0.0,
            detector: Detector::new(&cell, &options).unwrap(),
            simulator: Simulator::new(&cell, ports, 1).unwrap(),
            rng: Xoshiro256PlusPlus::seed_from_u64(2),
        }
    }

    /// The four cells that most scenes run in.
    pub fn usual(adjust: impl Fn(&Cell, &mut DetectorOptions)) -> [(&'static str, Self); 4] {
        let cells = [
            ("a", Format::F0, 1, 2),
            ("b", Format::F0, 0, 1),
            ("c", Format::B4, 0, 2),
            ("d", Format::B4, 14, 2),
        ];
        cells.map(|(name, format, zcz, ports)| {
            let cell = cell(format, zcz);
            (name, Self::with(cell, ports, |options| adjust(&cell, options)))
        })
    }

    /// The lesser of N_CS and the prefix.
    pub fn window_s(&self) -> f64 {
        let zone = if self.cell.n_cs() == 0 { f64::INFINITY } else { self.cell.n_cs().into() };
        (zone * self.cell.lag_s()).min(self.cell.prefix_s())
    }

    /// The SNR that gives a preamble 20 dB of energy over the noise on each port.
    pub fn working_snr_db(&self) -> f64 {
        20.0 - 10.0 * ((self.cell.length() * self.cell.format().repetitions()) as f64).log10()
    }

    /// A preamble at a random delay in the first 70% of its window.
    pub fn delayed(&mut self, index: usize) -> Sent {
        Sent { index, delay_s: self.rng.random_range(0.0..0.7) * self.window_s() }
    }

    /// Different random preambles.
    pub fn draw<const N: usize>(&mut self) -> [Sent; N] {
        let mut free: Vec<_> = (0..64).collect();
        std::array::from_fn(|_| {
            let index = free.swap_remove(self.rng.random_range(0..free.len()));
            self.delayed(index)
        })
    }

    pub fn samples(&mut self, scene: &Scene) -> Vec<Complex32> {
        self.simulator.run(scene).unwrap().to_vec()
    }

    pub fn detect(&mut self, samples: &[Complex32]) -> Report {
        let repetitions = samples.len() / self.ports / self.cell.length();
        self.detector.detect(&Samples::new(samples, self.ports, repetitions)).unwrap().clone()
    }

    pub fn run(&mut self, scene: &Scene) -> Report {
        let samples = self.samples(scene);
        self.detect(&samples)
    }

    /// Whether the report has the index, within the AWGN timing tolerance of TS 38.104.
    pub fn found(&self, report: &Report, sent: Sent) -> bool {
        let tolerance_s = if self.cell.scs_hz() == 1250 {
            1.04e-6
        } else {
            0.26e-6 * 30e3 / f64::from(self.cell.scs_hz())
        };
        report.detections().iter().any(|d| {
            d.index == sent.index && (d.delay_s - sent.delay_s).abs() <= tolerance_s + self.spread_s
        })
    }

    /// Runs trials, each of which gives its scene and the users that were sent.
    pub fn tally(
        &mut self,
        usual_trials: usize,
        mut trial: impl FnMut(&mut Self) -> (Scene, Vec<Sent>),
    ) -> Tally {
        self.tally_samples(usual_trials, |rig| {
            let (scene, sent) = trial(rig);
            (rig.samples(&scene), sent)
        })
    }

    pub fn tally_samples(
        &mut self,
        usual_trials: usize,
        mut trial: impl FnMut(&mut Self) -> (Vec<Complex32>, Vec<Sent>),
    ) -> Tally {
        let count = trials(usual_trials);
        let (mut tally, share) = (Tally::default(), 1.0 / count as f64);
        let (mut users, mut missed, mut last_missed) = (0, 0, 0);
        for _ in 0..count {
            let (samples, sent) = trial(self);
            let report = self.detect(&samples);
            users += sent.len();
            missed += sent.iter().filter(|&&user| !self.found(&report, user)).count();
            last_missed += usize::from(sent.last().is_some_and(|&user| !self.found(&report, user)));
            let ghosts = report
                .detections()
                .iter()
                .filter(|d| sent.iter().all(|user| user.index != d.index));
            tally.ghosts += ghosts.count() as f64 * share;
            tally.truncated += f64::from(u8::from(report.truncated)) * share;
        }
        tally.found = 1.0 - f64::from(missed as u32) / users.max(1) as f64;
        tally.last_found = 1.0 - last_missed as f64 / count as f64;
        tally
    }

    /// [`tally`](Self::tally) for one random user, whom `scene` places.
    pub fn tally_one(
        &mut self,
        usual_trials: usize,
        scene: impl Fn(&mut Self, Sent) -> Scene,
    ) -> Tally {
        self.tally(usual_trials, |rig| {
            let [sent] = rig.draw();
            (scene(rig, sent), vec![sent])
        })
    }
}

#[derive(Debug, Default)]
pub struct Tally {
    /// The share of all users.
    pub found: f64,
    /// The share of each trial's last user.
    pub last_found: f64,
    /// Indices that nobody sent, per occasion.
    pub ghosts: f64,
    pub truncated: f64,
}

/// Collects figures, so that a test shows all of them before it fails on any.
#[derive(Default)]
pub struct Figures {
    missed: Vec<String>,
}

impl Figures {
    pub fn check(
        &mut self,
        name: impl std::fmt::Display,
        value: f64,
        allowed: impl std::ops::RangeBounds<f64> + std::fmt::Debug,
    ) {
        let line = format!("{name}: {value:.5} (needs {allowed:?})");
        println!("{line}");
        if !allowed.contains(&value) {
            self.missed.push(line);
        }
    }
}

impl Drop for Figures {
    fn drop(&mut self) {
        assert!(
            self.missed.is_empty() || std::thread::panicking(),
            "missed:\n{}",
            self.missed.join("\n")
        );
    }
}
