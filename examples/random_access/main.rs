//! Four-step random access for many UEs, over the real modulator, demodulator and detector.
//!
//! Run it with `cargo run --release --example random_access`. It prints success and delay
//! against load. Msg3 and Msg4 are plain messages, since PUSCH and PDSCH are outside the library.
//!
//! The uplink is sampled at 7.68 MHz. A UE parses the response PDU, applies the timing advance,
//! and on failure ramps its power and backs off. One in ten gets a dedicated preamble, and the
//! rest contend for 52. A Msg3 is decoded if it arrives within half a cyclic prefix, and 6 dB
//! above the others on its grant. The downlink loses nothing.
//!
//! With one attempt each and G UEs per occasion, a UE shares its response with probability
//! 1 - exp(-G / 52). A test holds the measured rate within three standard deviations of that.

mod air;
mod gnb;
mod network;
mod ue;

use network::{Scenario, Tally};

fn main() -> nrprach::Result<()> {
    println!("                      contention-based{:40}contention-free", "");
    println!(
        "UEs/s   success  preambles  collided  mean ms  95% ms  TA error us   success  preambles  mean ms"
    );
    for arrivals_per_s in [100.0, 400.0, 800.0, 1600.0, 2400.0, 3200.0] {
        let outcome = network::run(&Scenario { arrivals_per_s, ..Scenario::default() })?;
        let (based, free) = (&outcome.contention_based, &outcome.contention_free);
        println!(
            "{arrivals_per_s:5}  {}  {:7.1}%  {:7.1}  {:6}  {:11.2}  {}  {:7.1}",
            success_and_preambles(based),
            100.0 * based.collided as f64 / based.answered as f64,
            mean(&based.delays_ms),
            percentile(&based.delays_ms, 95),
            1e6 * mean(&based.timing_errors_s),
            success_and_preambles(free),
            mean(&free.delays_ms),
        );
    }
    Ok(())
}

fn success_and_preambles(tally: &Tally) -> String {
    let ues = (tally.delays_ms.len() + tally.gave_up) as f64;
    let success = 100.0 * tally.delays_ms.len() as f64 / ues;
    format!("{success:7.1}%  {:9.2}", tally.preambles as f64 / ues)
}

fn mean<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    values.iter().map(|&value| value.into()).sum::<f64>() / values.len() as f64
}

fn percentile(values: &[u32], percent: usize) -> u32 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    sorted.get(sorted.len() * percent / 100).copied().unwrap_or(0)
}
