//! Tables of every case on every back end, beside the baselines: `make bench`.
//! `cargo bench --bench table -- TEXT` runs only the cases whose name holds the text.
//!
//! A case's implementations take turns, and each figure is the least of many short
//! batches, so that a row's ratios hold even when the machine's speed drifts.

#[path = "../cases/mod.rs"]
mod cases;
mod latency;
mod phones;

use std::time::Instant;

const COLUMNS: [&str; 7] = ["scalar", "avx2", "avx512", "neon", "rustfft", "fftw", "ipp"];
const ROUNDS: usize = 150;
const CASE_S: f64 = 0.5;
const BATCH_S: f64 = 300e-6;

fn seconds_per_call(run: &mut dyn FnMut(), calls: usize) -> f64 {
    let start = Instant::now();
    (0..calls).for_each(|_| run());
    start.elapsed().as_secs_f64() / calls as f64
}

/// The time of each implementation, in µs.
fn measure(case: &mut cases::Case) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; case.runs.len()];
    let start = Instant::now();
    for round in 0..ROUNDS {
        if round >= 5 && start.elapsed().as_secs_f64() > CASE_S {
            break;
        }
        for ((_, run), best) in case.runs.iter_mut().zip(&mut best) {
            run(); // Warms the caches again after the others' turns.
            *best = best.min(seconds_per_call(
                run,
                ((BATCH_S / *best) as usize + 1).next_multiple_of(case.turns),
            ));
        }
    }
    best.iter().map(|seconds| seconds * 1e6).collect()
}

/// Prints the cases whose name holds `filter`, if there are any.
fn print(filter: &str) {
    let mut cases = cases::all();
    cases.retain(|case| case.name.contains(filter));
    if cases.is_empty() {
        return;
    }
    let has = |case: &cases::Case, column: &str| case.runs.iter().position(|run| run.0 == column);
    let columns: Vec<_> =
        COLUMNS.into_iter().filter(|c| cases.iter().any(|case| has(case, c).is_some())).collect();

    println!(
        "| {:44} |{}",
        "µs per call",
        columns.iter().map(|c| format!(" {c:>8} |")).collect::<String>()
    );
    println!("|{}|{}", "-".repeat(46), "---------:|".repeat(columns.len()));
    for case in &mut cases {
        let times = measure(case);
        print!("| {:44} |", case.name);
        for column in &columns {
            match has(case, column).map(|run| times[run]) {
                // Three significant digits.
                Some(time) => {
                    print!(" {time:8.*} |", (2.0 - time.log10().floor()).max(0.0) as usize)
                }
                None => print!(" {:8} |", ""),
            }
        }
        println!();
    }
}

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    print(&filter);
    phones::print(&filter);
    if "latency".contains(&filter) {
        latency::print();
    }
}
