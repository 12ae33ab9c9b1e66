//! OFDM symbols of the carrier's own numerology, as the PRACH's transform sees them.

use std::{f64::consts::TAU, ops::Range};

use num_complex::{Complex32, Complex64};

use super::band::{delay_ramp, narrow};
use crate::Cell;

/// The subcarrier spacing of SRS and PUSCH.
pub(super) const SPACING_HZ: f64 = 30e3;
/// The normal cyclic prefix.
const PREFIX_S: f64 = 144.0 / 2048.0 / SPACING_HZ;
/// A symbol with its prefix.
pub(super) const SYMBOL_S: f64 = PREFIX_S + 1.0 / SPACING_HZ;

/// Adds a symbol, whose prefix begins at `start_s`, to one port's repetitions.
///
/// Each of its subcarriers is a position, counted in the band's subcarriers from the first,
/// and a value. A value of 1 is level with the noise in 30 kHz.
pub(super) fn add_symbol(
    port: &mut [Complex32],
    cell: &Cell,
    start_s: f64,
    subcarriers: impl Iterator<Item = (f64, Complex64)>,
) {
    let scs_hz = f64::from(cell.scs_hz());
    let [start, origin, end] = [0.0, PREFIX_S, SYMBOL_S].map(|s| (start_s + s) * scs_hz);
    let scale = (SPACING_HZ / scs_hz).sqrt();
    let tones: Vec<_> = subcarriers
        .map(|(position, value)| {
            (position, value * scale * Complex64::cis(-TAU * position * origin))
        })
        .collect();
    for (count, repetition) in port.chunks_exact_mut(cell.length()).enumerate() {
        let overlap = start.max(count as f64)..end.min(count as f64 + 1.0);
        if !overlap.is_empty() {
            add_gated(repetition, &tones, overlap);
        }
    }
}

/// Adds to subcarrier m the integral of Σ value·exp(j2π·(position - m)·t) over `gate`,
/// with t in repetitions. It is the difference of the antiderivative at the two ends.
fn add_gated(repetition: &mut [Complex32], tones: &[(f64, Complex64)], gate: Range<f64>) {
    let (length, ends) = (repetition.len(), [gate.start, gate.end]);
    let mut sums = vec![[Complex64::ZERO; 2]; length];
    let (places, mut weights) = (Vec::from_iter((0..length).map(|m| m as f64)), vec![0.0; length]);
    for &(position, value) in tones {
        let [first, last] = ends.map(|t| value * Complex64::cis(TAU * position * t));
        weights.iter_mut().zip(&places).for_each(|(weight, m)| *weight = (position - m).recip());
        // On the tone's own subcarrier, the integrand is constant.
        let own = position.round() as usize;
        if own < length && (position - own as f64).abs() < 1e-9 {
            repetition[own] += narrow(value * (gate.end - gate.start));
            weights[own] = 0.0;
        }
        for (sum, weight) in sums.iter_mut().zip(&weights) {
            *sum = [sum[0] + first * weight, sum[1] + last * weight];
        }
    }
    let [first, last] = ends.map(|t| delay_ramp(t * length as f64, length));
    for ((subcarrier, sum), (first, last)) in repetition.iter_mut().zip(sums).zip(first.zip(last)) {
        *subcarrier += narrow((sum[1] * last - sum[0] * first) * Complex64::new(0.0, -1.0 / TAU));
    }
}
