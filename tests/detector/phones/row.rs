//! One field scene in one cell: how it is drawn, measured and judged.

use std::{ops::RangeInclusive, time::Instant};

use nrprach::{
    Cell, Samples,
    sim::{Phone, Phones, Pulse, Scene, Tone},
};
use rand::RngExt;

use crate::rig::{Rig, trials};

/// A weak phone's energy over the noise on each port.
const WEAK_ENERGY_DB: f64 = 23.0;

#[derive(Clone)]
pub enum Level {
    Snr(RangeInclusive<f64>),
    OverWeak(f64),
}

#[derive(Clone)]
pub struct Row {
    words: Vec<String>,
    cell: Cell,
    ports: usize,
    /// Drawn anew for each occasion, if none is named.
    root_index: Option<u32>,
    source: Phones,
    levels: Vec<Level>,
    /// How many of the first phones count towards the share found.
    counted: usize,
    neighbour: Option<Level>,
    spur: bool,
    background: Scene,
    /// Whether the background changes the noise, which is otherwise at 0 dB.
    changes_noise: bool,
    must_find_percent: f64,
}

impl Row {
    /// Nobody, in a cell like this one.
    pub fn new(cell: Cell, ports: usize) -> Self {
        Self {
            words: Vec::new(),
            cell,
            ports,
            root_index: None,
            source: Phones::new(3),
            levels: Vec::new(),
            counted: 0,
            neighbour: None,
            spur: false,
            background: Scene::new(),
            changes_noise: false,
            must_find_percent: 100.0,
        }
    }

    fn named(mut self, word: impl Into<String>) -> Self {
        self.words.push(word.into());
        self
    }

    pub fn root_index(self, root_index: u32) -> Self {
        Self { root_index: Some(root_index), ..self }
    }

    pub fn phones(self, count: usize, snr_db: RangeInclusive<f64>) -> Self {
        let word = format!("{count} at {snr_db:?} dB");
        Self { levels: vec![Level::Snr(snr_db); count], counted: count, ..self }.named(word)
    }

    pub fn weak(self) -> Self {
        Self { levels: vec![Level::OverWeak(0.0)], counted: 1, ..self }.named("weak")
    }

    /// A weak phone, which alone is counted, and a stronger one.
    pub fn weak_under(self, db: f64) -> Self {
        let levels = vec![Level::OverWeak(0.0), Level::OverWeak(db)];
        Self { levels, counted: 1, ..self }.named(format!("weak under +{db} dB"))
    }

    pub fn drawn_by(self, word: &str, source: Phones) -> Self {
        Self { source, ..self }.named(word)
    }

    pub fn neighbour(self, level: Level) -> Self {
        let word = match &level {
            Level::Snr(_) => "neighbour".into(),
            Level::OverWeak(db) => format!("neighbour +{db} dB"),
        };
        Self { neighbour: Some(level), ..self }.named(word)
    }

    /// A tone anywhere in the band, 10 dB over the band's noise.
    pub fn spur(self) -> Self {
        Self { spur: true, ..self }.named("spur")
    }

    pub fn amid(self, word: &str, background: Scene) -> Self {
        Self { background, ..self }.named(word)
    }

    /// The noise is then what is reported of the same occasion without its phones.
    pub fn changes_noise(self) -> Self {
        Self { changes_noise: true, ..self }
    }

    pub fn burst(self, us: f64, db: f64) -> Self {
        let scene = Scene::new().pulse(Pulse::burst(us / 1e6, db));
        self.amid(&format!("burst {us} us +{db} dB"), scene)
    }

    pub fn must_find(self, must_find_percent: f64) -> Self {
        Self { must_find_percent, ..self }
    }

    fn name(&self) -> String {
        let Self { cell, ports, .. } = self;
        let mut name = format!("{} | {}", self.words.join(", "), cell.format());
        if !cell.format().is_long() {
            name += &format!(" {}x{}k", cell.length(), cell.scs_hz() / 1000);
        }
        name += &format!(" ncs {} {ports}p", cell.n_cs());
        name + &self.root_index.map_or(String::new(), |index| format!(" root {index}"))
    }

    fn snr_db(&self, level: &Level) -> RangeInclusive<f64> {
        let gain = self.cell.length() * self.cell.format().repetitions();
        let weak_db = WEAK_ENERGY_DB - 10.0 * (gain as f64).log10();
        match level {
            Level::Snr(range) => range.clone(),
            Level::OverWeak(db) => weak_db + db..=weak_db + db,
        }
    }

    /// Draws an occasion's cell, its phones and all that is on the air. Muted phones take the
    /// same random numbers.
    fn draw(&mut self, rig: &mut Rig, is_muted: bool) -> (Cell, Vec<Phone>, Scene) {
        let length = self.cell.length();
        let root_index = self.root_index.unwrap_or(rig.rng.random_range(0..length as u32 - 1));
        let builder = Cell::builder(self.cell.format()).length(length).scs_hz(self.cell.scs_hz());
        let cell = builder.n_cs(self.cell.n_cs()).root_index(root_index).build().unwrap();
        let snr_db = |level| {
            let (range, less_db) = (self.snr_db(level), if is_muted { 80.0 } else { 0.0 });
            range.start() - less_db..=range.end() - less_db
        };
        let snrs_db: Vec<_> = self.levels.iter().map(snr_db).collect();
        let neighbour_db = self.neighbour.as_ref().map(snr_db);
        let phones = self.source.draw(&cell, snrs_db).unwrap();
        let mut scene = self.background.clone().users(phones.iter().map(|phone| phone.user));
        if let Some(snr_db) = neighbour_db {
            scene = scene.user(self.source.neighbour(&cell, snr_db).unwrap());
        }
        if self.spur {
            let position = rig.rng.random_range(0.0..length as f64);
            scene = scene.tone(Tone::new(position, 10.0 + 10.0 * (length as f64).log10()));
        }
        (cell, phones, scene)
    }

    fn noises_db(mut self, occasions: usize) -> Vec<f32> {
        if !self.changes_noise {
            return vec![0.0; occasions];
        }
        let mut rig = Rig::new(self.cell, self.ports);
        let without_phones = |_| {
            let (cell, _, scene) = self.draw(&mut rig, true);
            rig.detector.set_cell(&cell).unwrap();
            rig.run(&scene).noise_db
        };
        (0..occasions).map(without_phones).collect()
    }

    fn measure(&mut self, occasions: usize) -> Measured {
        let mut rig = Rig::new(self.cell, self.ports);
        let (mut found, mut ghosts, mut alarms, mut truncated, mut seconds) = (0, 0, 0, 0, 0.0);
        let mut noise_errors_db = Vec::new();
        for noise_db in self.clone().noises_db(occasions) {
            let (cell, phones, scene) = self.draw(&mut rig, false);
            rig.detector.set_cell(&cell).unwrap();
            let samples = rig.simulator.run(&scene).unwrap();
            let samples = Samples::new(samples, self.ports, cell.format().repetitions());
            let start = Instant::now();
            let report = rig.detector.detect(&samples).unwrap();
            seconds += start.elapsed().as_secs_f64();

            let detections = report.detections();
            let is_found = |p: &&Phone| detections.iter().any(|d| p.matches(d.index, d.delay_s));
            found += phones[..self.counted].iter().filter(is_found).count();
            ghosts +=
                detections.iter().filter(|d| phones.iter().all(|p| p.index != d.index)).count();
            alarms += usize::from(!detections.is_empty());
            truncated += usize::from(report.truncated);
            noise_errors_db.push(f64::from((report.noise_db - noise_db).abs()));
        }
        noise_errors_db.sort_by(f64::total_cmp);
        let percent = |count: usize, of: usize| (100 * count) as f64 / of.max(1) as f64;
        Measured {
            found_percent: percent(found, self.counted * occasions),
            alarms_percent: percent(alarms, occasions),
            ghosts: ghosts as f64 / occasions as f64,
            truncated_percent: percent(truncated, occasions),
            mean_noise_error_db: noise_errors_db.iter().sum::<f64>() / occasions as f64,
            p95_noise_error_db: noise_errors_db[occasions * 95 / 100],
            microseconds: seconds * 1e6 / occasions as f64,
        }
    }

    /// The row's line, and whether it meets every mark.
    fn judge(&self, measured: &Measured) -> (String, bool) {
        let Measured { found_percent, alarms_percent, ghosts, truncated_percent, .. } = *measured;
        let Measured { mean_noise_error_db, p95_noise_error_db, microseconds, .. } = *measured;
        let (phones, mark) = (self.levels.len(), self.must_find_percent);
        let marks = [
            ("alarms", phones > 0 || alarms_percent <= 1.0),
            ("found", phones == 0 || found_percent >= mark),
            ("ghosts", phones == 0 || ghosts <= 0.05),
            ("truncated", phones > 4 || truncated_percent < 1.0),
            ("noise", phones > 8 || mean_noise_error_db <= 1.0),
        ];
        let missed: Vec<_> = marks.iter().filter(|mark| !mark.1).map(|mark| mark.0).collect();
        let share = match phones {
            0 => format!("alarms {alarms_percent:4.1}% (<=1)"),
            _ => format!("found {found_percent:5.1}% ({mark:3})"),
        };
        let line = format!(
            "{:66} {share} ghosts {ghosts:.3} truncated {truncated_percent:5.1}% \
             noise {mean_noise_error_db:5.2} p95 {p95_noise_error_db:5.2} dB {microseconds:5.0} us",
            self.name()
        );
        match missed.is_empty() {
            true => (line, true),
            false => (format!("{line} MISSES {}", missed.join(", ")), false),
        }
    }
}

struct Measured {
    found_percent: f64,
    /// Occasions with any report.
    alarms_percent: f64,
    /// Indexes that no phone of the cell sent, per occasion.
    ghosts: f64,
    truncated_percent: f64,
    mean_noise_error_db: f64,
    p95_noise_error_db: f64,
    microseconds: f64,
}

/// Prints a line for each row, and then fails if any has missed a mark.
pub fn run(rows: impl IntoIterator<Item = Row>) {
    let filter = std::env::var("NRPRACH_ROW").unwrap_or_default();
    let mut missed = Vec::new();
    for mut row in rows.into_iter().filter(|row| row.name().contains(&filter)) {
        let measured = row.measure(trials(300));
        let (line, met) = row.judge(&measured);
        println!("{line}");
        missed.extend((!met).then(|| row.name()));
    }
    assert!(missed.is_empty(), "these rows miss a mark: {}", missed.join("; "));
}
