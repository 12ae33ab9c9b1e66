//! The time of a detection with phones on the air, beside the share of them that it finds.
//!
//! The work differs between occasions, so a time is the mean over them of each one's least.

use nrprach::Backend;

use crate::cases::phones::{Crowd, crowds, percent_found};

const ROUNDS: usize = 4;

/// The time in µs and the percentage found, for each back end.
fn measure(crowd: &Crowd) -> Vec<(f64, f64)> {
    let occasions = crowd.occasions();
    let mut runs: Vec<_> = Backend::available()
        .map(|backend| (crowd.detector(backend), vec![f64::INFINITY; occasions.len()]))
        .collect();
    for _ in 0..ROUNDS {
        for (detector, least_s) in &mut runs {
            for (occasion, least_s) in occasions.iter().zip(least_s) {
                *least_s = least_s.min(occasion.time(detector).as_secs_f64());
            }
        }
    }
    runs.into_iter()
        .map(|(mut detector, least_s)| {
            let mean_s = least_s.iter().sum::<f64>() / least_s.len() as f64;
            (1e6 * mean_s, percent_found(&occasions, &mut detector))
        })
        .collect()
}

/// Prints the rows whose name holds `filter`, if there are any.
pub fn print(filter: &str) {
    let crowds: Vec<_> = crowds().filter(|crowd| crowd.name.contains(filter)).collect();
    if crowds.is_empty() {
        return;
    }
    let columns: String =
        Backend::available().map(|backend| format!(" {:>16} |", backend.to_string())).collect();
    println!("\n| {:44} |{columns}", "µs per call (phones found)");
    let rule = format!("{}:|", "-".repeat(17)).repeat(Backend::available().count());
    println!("|{}|{rule}", "-".repeat(46));
    for crowd in crowds {
        print!("| {:44} |", crowd.name);
        for (time, found) in measure(&crowd) {
            print!(" {time:7.1} {:>8} |", format!("({found:.1}%)"));
        }
        println!();
    }
}
