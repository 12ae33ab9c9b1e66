//! The spread of single calls: warm, after the caches were emptied, and beside a second detector.

use std::{hint::black_box, sync::Barrier, thread, time::Instant};

use nrprach::Backend;

use crate::cases::detection::{ELEVEN, Input, cell, label};

const CALLS: usize = 20_000;
const COLD_CALLS: usize = 41;
/// More than any one core's caches hold.
const EVICTION_BYTES: usize = 96 << 20;

/// The sorted times of `calls` calls in µs, each after `before`.
fn times(input: &Input, calls: usize, mut before: impl FnMut(usize)) -> Vec<f64> {
    let mut detector = input.detector(Backend::best());
    let mut times: Vec<_> = (0..calls)
        .map(|turn| {
            before(turn);
            let start = Instant::now();
            input.detect(&mut detector, turn);
            start.elapsed().as_secs_f64() * 1e6
        })
        .collect();
    times.sort_by(f64::total_cmp);
    times
}

pub fn print() {
    let title = format!("µs per call on noise, {}", Backend::best());
    println!("\n| {title:30} |      p50 |    p99.9 |      max | cold p50 | 2 threads, p50 |");
    println!("|{}|{}---------------:|", "-".repeat(32), "---------:|".repeat(4));
    let mut eviction = vec![0u8; EVICTION_BYTES];
    for (format, zcz, ports) in ELEVEN {
        let input = Input::new(cell(format, zcz), ports, 64);
        let warm = times(&input, CALLS, |_| {});
        let cold = times(&input, COLD_CALLS, |_| {
            black_box(&mut eviction).iter_mut().step_by(64).for_each(|byte| *byte ^= 1);
        });
        let start = Barrier::new(2);
        let together = || {
            times(&input, CALLS, |turn| {
                if turn == 0 {
                    start.wait();
                }
            })[CALLS / 2]
        };
        let shared = thread::scope(|scope| {
            let other = scope.spawn(together);
            together().max(other.join().unwrap())
        });
        let [p50, p999, max] = [CALLS / 2, CALLS - CALLS / 1000, CALLS - 1].map(|rank| warm[rank]);
        let (name, cold) = (label(format, zcz, ports), cold[COLD_CALLS / 2]);
        println!("| {name:30} | {p50:8.1} | {p999:8.1} | {max:8.0} | {cold:8.1} | {shared:14.1} |");
    }
}
