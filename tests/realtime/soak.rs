//! Long runs on several threads, with cells changing.

use std::{fs, sync::Barrier, thread};

use nrprach::{
    Cell, Detector, DetectorOptions, Format, Report, RestrictedSet, SampleFormat, Samples,
    sim::{Profile, Scene, Simulator, Tone, User},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{encode::encode, heap::count_heap_calls};

const THREADS: usize = 4;

/// An occasion, and its report from a detector that has seen nothing else.
struct Known {
    bytes: Vec<u8>,
    format: SampleFormat,
    ports: usize,
    report: Report,
}

fn detector(cell: &Cell) -> Detector {
    let mut options = DetectorOptions::default();
    options.max_length = Some(1151);
    Detector::new(cell, &options).unwrap()
}

/// Mostly noise, as in a real cell, and otherwise users and tones.
fn occasions(cell: &Cell, count: usize) -> Vec<Known> {
    use SampleFormat::*;
    let known = |i: usize| {
        let channel = Profile::TdlC300.with_doppler_hz(100.0);
        let user = |n: usize| User::new((i + 13 * n) % 64, 0.0).channel(channel);
        let scene = match i % 8 {
            0 => Scene::new().users((0..4).map(user)),
            1 => Scene::new().user(user(0)).tone(Tone::new(60.4, 30.0)),
            _ => Scene::new(),
        };
        let (ports, format) =
            ([1, 2, 4][i % 3], [Cf32, Cbf16, Ci16Le, Ci16Be, Bfp { width: 9 }][i % 5]);
        let mut simulator = Simulator::new(cell, ports, i as u64).unwrap();
        let bytes = encode(simulator.run(&scene).unwrap(), cell.length(), format);
        let samples = Samples::from_bytes(&bytes, format, ports, cell.format().repetitions());
        let report = detector(cell).detect(&samples).unwrap().clone();
        Known { bytes, format, ports, report }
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
    assert!(cells.iter().all(|(_, known)| !known[0].report.detections().is_empty()));

    // Each thread keeps one detector, and counts the reports that differ and its heap calls.
    let tenth_done = Barrier::new(THREADS + 1);
    let work = |seed| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut detector, mut differing) = (detector(&cells[0].0), 0);
        let mut burst = || {
            let (cell, occasions) = &cells[random.random_range(..cells.len())];
            differing += usize::from(detector.set_cell(cell).is_err());
            for _ in 0..10 {
                let Known { bytes, format, ports, report } =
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
#[ignore = "takes minutes"]
fn ten_million_occasions_leave_memory_flat() {
    let pages = soak(10_000_000, 480);
    println!("resident pages after each tenth: {pages:?}");
    // The last count races with the threads' exit, which brings in pages of the C library.
    assert!(pages[1..9].iter().all(|&later| later <= pages[1]));
}
