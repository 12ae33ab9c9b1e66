//! Long runs on several threads, with phones on the air and the cell changing every ten occasions.

use std::{fs, sync::Barrier, thread};

use nrprach::{
    Cell, Detector, DetectorOptions, Format, Report, RestrictedSet, SampleFormat, Samples,
    sim::{Phone, Phones, Profile, Pulse, Scene, Simulator, Tone},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{common::trials, encode::encode, heap::count_heap_calls};

const THREADS: usize = 4;

/// An occasion, and its report from a detector that has seen nothing else.
struct Known {
    bytes: Vec<u8>,
    format: SampleFormat,
    ports: usize,
    report: Report,
    /// Its phones, and how many of them the report has.
    sent: usize,
    found: usize,
}

fn detector(cell: &Cell) -> Detector {
    let mut options = DetectorOptions::default();
    options.max_length = Some(1151);
    Detector::new(cell, &options).unwrap()
}

/// One occasion in two is noise. The others hold 1 to 8 phones, alone or beside a tone, a pulse
/// or a neighbouring cell's phone.
fn scene(cell: &Cell, i: usize) -> (Scene, Vec<Phone>) {
    let mut source = Phones::new(i as u64);
    if !source.fit(cell) {
        source = source.channel(Profile::TdlA30.with_doppler_hz(30.0));
    }
    let (scene, count) = match i % 12 {
        0 => (Scene::new(), 1),
        2 => (Scene::new(), 4),
        4 => (Scene::new(), 8),
        6 => (Scene::new().tone(Tone::new(60.4, 30.0)), 1),
        8 => (Scene::new().pulse(Pulse::burst(5e-6, 25.0)), 2),
        10 => (Scene::new().user(source.neighbour(cell, 10.0..=20.0).unwrap()), 2),
        _ => (Scene::new(), 0),
    };
    let phones = source.draw(cell, vec![0.0..=20.0; count]).unwrap();
    (scene.users(phones.iter().map(|phone| phone.user)), phones)
}

fn occasions(cell: &Cell, count: usize) -> Vec<Known> {
    use SampleFormat::*;
    let known = |i: usize| {
        // Over 180 occasions, each scene meets each number of ports in each format.
        let ports = [1, 2, 4][(i + i / 12) % 3];
        let format = [Cf32, Cbf16, Ci16Le, Ci16Be, Bfp { width: 9 }][i % 5];
        let (scene, phones) = scene(cell, i);
        let mut simulator = Simulator::new(cell, ports, i as u64).unwrap();
        let bytes = encode(simulator.run(&scene).unwrap(), cell.length(), format);
        let samples = Samples::from_bytes(&bytes, format, ports, cell.format().repetitions());
        let report = detector(cell).detect(&samples).unwrap().clone();
        let is_found =
            |phone: &&Phone| report.detections().iter().any(|d| phone.matches(d.index, d.delay_s));
        let (sent, found) = (phones.len(), phones.iter().filter(is_found).count());
        Known { bytes, format, ports, report, sent, found }
    };
    (0..count).map(known).collect()
}

fn resident_pages() -> usize {
    fs::read_to_string("/proc/self/statm").unwrap().split(' ').nth(1).unwrap().parse().unwrap()
}

/// Gives the resident pages after each tenth of the run.
fn soak(total: usize, per_cell: usize) -> [usize; 10] {
    let short = |format| Cell::builder(format).scs_hz(30_000);
    let cells = [
        Cell::builder(Format::F0).root_index(22).zcz(1),
        Cell::builder(Format::F3).root_index(384).zcz(2).restricted_set(RestrictedSet::TypeA),
        short(Format::B4).zcz(11),
        short(Format::A1).root_index(70).zcz(6),
        short(Format::C2).root_index(137).zcz(14),
        short(Format::A2).length(571).zcz(4),
        short(Format::C0).length(1151).scs_hz(15_000).zcz(3),
    ];
    let cells = cells.map(|builder| builder.build().unwrap()).map(|c| (c, occasions(&c, per_cell)));
    for (cell, known) in &cells {
        let (sent, found) = known.iter().fold((0, 0), |sum, k| (sum.0 + k.sent, sum.1 + k.found));
        println!("{found} of {sent} phones found in {cell:?}");
        // Equal reports would prove little if they were empty.
        assert!(100 * found >= 95 * sent);
    }

    // Each thread keeps one detector, and counts the reports that differ and its heap calls.
    let tenth_done = Barrier::new(THREADS + 1);
    let work = |seed| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut detector, mut differing) = (detector(&cells[0].0), 0);
        let mut burst = || {
            let (cell, occasions) = &cells[random.random_range(..cells.len())];
            differing += usize::from(detector.set_cell(cell).is_err());
            for _ in 0..10 {
                let Known { bytes, format, ports, report, .. } =
                    &occasions[random.random_range(..per_cell)];
                let samples =
                    Samples::from_bytes(bytes, *format, *ports, cell.format().repetitions());
                differing += usize::from(detector.detect(&samples) != Ok(report));
            }
        };
        let tenth = |_| {
            let heap_calls =
                count_heap_calls(|| (0..total / THREADS / 100).for_each(|_| burst())).1;
            tenth_done.wait();
            heap_calls
        };
        let heap_calls: usize = (0..10).map(tenth).sum();
        (differing, heap_calls)
    };
    thread::scope(|scope| {
        let threads: Vec<_> =
            (0..THREADS as u64).map(|seed| scope.spawn(move || work(seed))).collect();
        let pages = [(); 10].map(|()| {
            tenth_done.wait();
            resident_pages()
        });
        threads.into_iter().for_each(|thread| assert_eq!(thread.join().unwrap(), (0, 0)));
        pages
    })
}

/// Other tests run beside it, so it leaves the resident memory to the long form.
#[test]
fn threads_repeat_the_reports_of_one_without_allocating() {
    soak(8_000, 24);
}

#[test]
#[ignore = "takes half an hour of CPU time; `make test-long` runs it"]
fn ten_million_occasions_leave_memory_flat() {
    let total = trials(10_000_000);
    let pages = soak(total, 480);
    println!("{total} occasions; resident pages after each tenth: {pages:?}");
    // The last count races with the threads' exit, which brings in pages of the C library.
    assert!(pages[1..9].iter().all(|&later| later <= pages[1]));
}
