//! Over random cells, channels, offsets and collisions: a right configuration is never blamed,
//! one wrong setting is named or left open, and advice makes `detect` find the burst.
//!
//! `NRPRACH_SCENES=FROM:TO` runs other seeds.

use std::{collections::BTreeMap, ops::Range};

use nrprach::{
    Format, RestrictedSet,
    schedule::{Coverage, Spectrum},
    sim::{Channel, Profile},
};
use nrprach_tools::{
    Error, Notices,
    capture::Encoding,
    cell::{Given, Settings, Setup, Start, Timeline},
    detect::{Request, Search, Tuning},
    generate::{self, Air, Conditions, User},
    scan::{self, Diagnosis, Kind, Setting},
};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use tempfile::NamedTempFile;

const RATE_HZ: u32 = 11_520_000;

fn seeds() -> Range<u64> {
    let range = std::env::var("NRPRACH_SCENES").unwrap_or("0:60".into());
    let (from, to) = range.split_once(':').unwrap();
    from.parse().unwrap()..to.parse().unwrap()
}

fn stated<T>(value: T) -> Option<Given<T>> {
    Some(Given::stated(value, "--test".into()))
}

fn setup(settings: &Settings) -> Option<Setup> {
    Setup::new(settings.clone(), &Notices::default()).ok()
}

/// Long and short formats are equally likely.
fn cell(random: &mut Random) -> (Settings, Setup) {
    use Format::{A1, A2, A3, B4, C0, C2, F0, F1, F2, F3};
    let format = *[F0, F0, F0, F1, F2, F3, A1, A2, A3, B4, B4, C0, C2].choose(random).unwrap();
    let sets = [RestrictedSet::Unrestricted, RestrictedSet::Unrestricted, RestrictedSet::TypeA];
    loop {
        let spectrum = *[Spectrum::Fr1Paired, Spectrum::Fr1Unpaired].choose(random).unwrap();
        let (scs_hz, prbs) = *[(15_000, 52), (30_000, 24)].choose(random).unwrap();
        let rows = (0..).zip(spectrum.configurations()).filter(|(_, row)| row.format() == format);
        let settings = Settings {
            spectrum: stated(spectrum),
            config_index: stated(Vec::from_iter(rows).choose(random).unwrap().0),
            carrier_scs_hz: stated(scs_hz),
            carrier_prbs: stated(prbs),
            freq_start: stated(random.random_range(0..prbs)),
            fdm: stated(random.random_range(1..=2)),
            root_index: stated(random.random_range(0..format.lengths()[0] as u32 - 1)),
            zcz: stated(random.random_range(0..16)),
            restricted_set: stated(*sets.choose(random).unwrap()),
            ..Settings::default()
        };
        if let Some(setup) = setup(&settings) {
            return (settings, setup);
        }
    }
}

/// A recording of one to three phones in one moment, with the settings that read it rightly.
struct Scene {
    settings: Settings,
    request: Request,
    /// Each phone's root, and its preamble.
    sent: Vec<(u32, usize)>,
    description: String,
    _file: NamedTempFile,
}

impl Scene {
    fn new(random: &mut Random) -> Self {
        let (settings, setup) = cell(random);
        let (schedule, cell) = (setup.schedule().unwrap(), setup.cell);
        let first = schedule.occasions_from(16, 0).unwrap().next().unwrap();
        let subframe = 10 * first.frame() + first.subframe() - 1;
        let start = Start { frame: Some(subframe / 10), subframe: Some(subframe % 10) };
        let timeline = Timeline { schedule, origin: start.at(0), rate_hz: RATE_HZ };
        let time_occasion =
            timeline.from(0.0).position(|moment| moment.start >= 1e-3 * f64::from(RATE_HZ));

        let range_s = 0.7 * Coverage::new(setup.cells().last().unwrap()).max_delay_s();
        let channels = [
            (Channel::Awgn, 0.0),
            (Profile::TdlA30.with_doppler_hz(10.0), 0.3e-6),
            (Profile::TdlC300.with_doppler_hz(100.0), 2.6e-6),
        ];
        let channels = Vec::from_iter(channels.into_iter().filter(|channel| channel.1 < range_s));
        let (channel, spread_s) = *channels.choose(random).unwrap();
        let most_hz =
            if cell.restricted_set() == RestrictedSet::Unrestricted { 400.0 } else { 1200.0 };
        let (snr_db, index) = (random.random_range(0.0..30.0), random.random_range(0..64));
        let users = Vec::from_iter((0..*[1, 1, 2, 3].choose(random).unwrap()).map(|_| User {
            // Some share a preamble, and more a root.
            index: *[index, index ^ 1, random.random_range(0..64)].choose(random).unwrap(),
            time_occasion,
            freq_occasion: random.random_range(0..schedule.fdm() as usize),
            delay_s: random.random_range(0.0..range_s - spread_s),
            freq_offset_hz: random.random_range(-most_hz..most_hz),
            power: 10f64.powf((snr_db + random.random_range(-4.0..4.0)) / 10.0),
        }));

        let conditions = Conditions {
            antennas: 1,
            channel,
            has_noise: true,
            level_dbfs: -24.0,
            seed: random.random(),
        };
        let samples =
            generate::file_samples(None, timeline, &users).unwrap() + u64::from(RATE_HZ / 2000);
        let (mut bytes, file) = (Vec::new(), NamedTempFile::new().unwrap());
        let append = |more: &[u8]| {
            bytes.extend(more);
            Ok::<_, Error>(())
        };
        let bursts = generate::bursts(timeline, &users, samples as f64);
        Air::new(conditions, &cell, RATE_HZ, &users)
            .write(bursts, samples, Encoding::Ci16, append)
            .unwrap();
        std::fs::write(&file, bytes).unwrap();

        let mut request = Request::default();
        request.capture.files = vec![file.path().into()];
        (request.capture.sample_format, request.capture.sample_rate_hz) =
            (Some(Encoding::Ci16), Some(RATE_HZ.into()));
        request.capture.start = start;
        let sent = Vec::from_iter(
            users.iter().map(|user| (cell.preamble(user.index).unwrap().u, user.index)),
        );
        let (format, n_cs, set) = (cell.format(), cell.n_cs(), cell.restricted_set());
        let description =
            format!("format {format}, N_CS {n_cs} ({set}), {channel}, {snr_db:.0} dB, {sent:?}");
        Self { settings, request, sent, description, _file: file }
    }

    fn with(&self, changes: &[Setting]) -> (Settings, Request) {
        let (mut settings, mut request) = (self.settings.clone(), self.request.clone());
        changes.iter().for_each(|change| change.apply(&mut settings, &mut request));
        (settings, request)
    }

    fn scan(&self, changes: &[Setting]) -> Diagnosis {
        let (settings, request) = self.with(changes);
        let (summary, outcome) =
            scan::run(&settings, &request, 0, &Notices::default(), |_| Ok::<_, Error>(())).unwrap();
        outcome.unwrap();
        summary.diagnosis
    }

    /// The roots and the preambles that `detect` finds.
    fn detect(&self, changes: &[Setting]) -> Vec<(u32, usize)> {
        let ((settings, request), notices, mut all) =
            (self.with(changes), Notices::default(), Vec::new());
        let setup = setup(&settings).unwrap();
        let mut search = Search::open(&request, &setup, Tuning::default(), &notices).unwrap();
        let outcome = search.run(|searched, _| {
            let indices = searched.findings.detections.iter().map(|found| found.index);
            all.extend(indices.map(|index| (setup.cell.preamble(index).unwrap().u, index)));
            Ok::<_, Error>(())
        });
        outcome.map_or(Vec::new(), |()| all)
    }

    /// One wrong setting that the standard allows, and the kinds that name it.
    fn mistake(&self, seed: u64, random: &mut Random) -> (Setting, &'static [Kind]) {
        let right = setup(&self.settings).unwrap();
        let scs_hz = f64::from(right.cell.scs_hz());
        let mistakes = (seed..).flat_map(|turn| [turn; 50]).map(|turn| -> (Setting, &[Kind]) {
            match turn % 10 {
                0 => (
                    Setting::RootIndex(random.random_range(0..right.cell.length() as u32 - 1)),
                    &[Kind::Root],
                ),
                1 => (Setting::Zcz(random.random_range(0..16)), &[Kind::Shift]),
                2 => (Setting::FreqStart(random.random_range(0..46)), &[Kind::Prb]),
                3 => (Setting::SwapIq(true), &[Kind::Iq]),
                4 => (
                    Setting::FreqShiftHz(scs_hz * *[-6.0, 4.5, 6.0].choose(random).unwrap()),
                    &[Kind::Frequency],
                ),
                5 => (Setting::StartSample(random.random_range(-20_000..20_000)), &[Kind::Timing]),
                6 => (
                    Setting::SampleRateHz(
                        *[7_680_000, 15_360_000, 23_040_000, 20_000_000].choose(random).unwrap(),
                    ),
                    &[Kind::SampleRate],
                ),
                7 => (
                    Setting::SampleFormat(
                        *[Encoding::Ci16Be, Encoding::Cf32, Encoding::Ci8].choose(random).unwrap(),
                    ),
                    &[Kind::ByteOrder, Kind::SampleType],
                ),
                8 => (
                    Setting::ConfigIndex(random.random_range(0..256)),
                    &[Kind::Format, Kind::Timing],
                ),
                _ => (Setting::CarrierScsHz(45_000 - right.carrier_scs_hz), &[Kind::Spacing]),
            }
        });
        let mut mistakes = mistakes.filter(|(setting, _)| {
            let is_spacing = matches!(setting, Setting::CarrierScsHz(_));
            // A long format has its own spacing, so the carrier's only moves it.
            !(is_spacing && right.cell.format().is_long())
                && setup(&self.with(&[*setting]).0).is_some()
        });
        mistakes.next().unwrap()
    }
}

fn messages(diagnosis: &Diagnosis) -> String {
    let findings = diagnosis.findings.iter().map(|finding| &finding.message);
    format!("{:?}, open: {:?}", Vec::from_iter(findings), diagnosis.open)
}

#[test]
fn a_right_configuration_is_never_blamed() {
    let (mut agreed, mut failures) = (0, Vec::new());
    for seed in seeds() {
        let scene = Scene::new(&mut Random::seed_from_u64(seed));
        let diagnosis = scene.scan(&[]);
        agreed += usize::from(diagnosis.agreed > 0);
        if !diagnosis.findings.is_empty() {
            failures.push(format!("seed {seed}, {}: {}", scene.description, messages(&diagnosis)));
        }
    }
    println!("{agreed} of {} scenes agree", seeds().count());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    // The rest have faded, or are weak.
    assert!(agreed * 100 >= seeds().count() * 95, "only {agreed} scenes agree");
}

#[test]
fn one_wrong_setting_is_named_or_left_open_and_advice_works() {
    let (mut outcomes, mut failures) = (BTreeMap::<_, usize>::new(), Vec::new());
    for seed in seeds() {
        let random = &mut Random::seed_from_u64(!seed);
        let scene = Scene::new(random);
        let (mistake, kinds) = scene.mistake(seed, random);
        let diagnosis = scene.scan(&[mistake]);
        let found = scene.detect(&[&[mistake], &diagnosis.advice[..]].concat());
        let is_found = found.iter().any(|found| scene.sent.iter().any(|sent| sent.0 == found.0));
        let is_named = diagnosis.findings.iter().any(|finding| kinds.contains(&finding.kind));
        let is_open = kinds.iter().any(|kind| diagnosis.open.contains(kind));
        let outcome = match (is_named, diagnosis.findings.is_empty()) {
            _ if !diagnosis.advice.is_empty() && !is_found && !is_open => {
                Err("advice that finds nothing that was sent")
            }
            _ if !diagnosis.advice.is_empty() && found.is_empty() => {
                Err("advice that finds nothing")
            }
            (true, _) => Ok("named"),
            (_, true) if diagnosis.agreed == 0 => Ok("no burst, or none explained"),
            (_, true) if found.iter().any(|found| scene.sent.contains(found)) => Ok("harmless"),
            _ if is_open => Ok("left open"),
            (_, true) => Err("overlooked"),
            (_, false) => Err("misnamed"),
        };
        match outcome {
            Ok(outcome) => *outcomes.entry(outcome).or_default() += 1,
            Err(fault) => failures.push(format!(
                "seed {seed}, {}, {mistake}: {fault}: {}",
                scene.description,
                messages(&diagnosis)
            )),
        }
    }
    println!("{outcomes:?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(outcomes["named"] * 100 >= seeds().count() * 85, "{outcomes:?}");
}
