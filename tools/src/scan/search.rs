//! Finds Zadoff-Chu sequences of any root, at any frequency, in the spectra of one stretch of time.
//!
//! The spectrum of root u is a chirp. So the product of each bin and the conjugate of the one
//! before it is a tone of 1/u (modulo L) cycles per L bins, whatever the delay and the position.
//! One transform of a band thus tests every root.

use nrprach::Complex32;

use super::{
    band::{Band, Match, Spectra, inverse, peak},
    grid::Grid,
    samples::Segment,
};

/// A tone must have this many times the power that noise gives, to be worth a closer look.
const CANDIDATE: f32 = 13.0;

/// The most roots that one band yields, and the most that one block does.
const ROOTS_PER_BAND: usize = 3;
const ROOTS_PER_BLOCK: usize = 64;

/// A preamble that overlaps a block.
pub struct Sighting {
    pub u: u32,
    /// The share of a subcarrier by which the bins were moved up: 0 or a half.
    pub offset: f64,
    pub found: Match,
}

struct Candidate {
    strength: f32,
    /// 1/u modulo L, with a fraction.
    rate: f64,
    first: i64,
    /// Which of the sets of spectra has it.
    set: usize,
}

fn transformed(grid: &Grid, segment: &Segment, block: i64, is_offset: bool) -> Vec<Vec<Complex32>> {
    let samples = segment.get(block, grid.windows * grid.period);
    let spectrum = |window: &[Complex32]| {
        let mut bins = window.to_vec();
        if is_offset {
            bins.iter_mut().zip(&grid.half_step).for_each(|(sample, turn)| *sample *= turn);
        }
        grid.forward.process(&mut bins);
        bins
    };
    samples.chunks_exact(grid.period).map(spectrum).collect()
}

/// The phase from each bin to the next, summed over the spectra, from the lowest frequency up.
/// Without magnitudes, a spur or a strong neighbour weighs no more than its bins.
fn steps(spectra: &Spectra) -> Vec<Complex32> {
    let period = spectra[0].len();
    let mut steps = vec![Complex32::ZERO; period - 1];
    for spectrum in spectra {
        let mut phases: Vec<_> =
            spectrum.iter().map(|bin| bin / (bin.norm_sqr() + 1e-36).sqrt()).collect();
        phases.rotate_right(period / 2);
        for ((step, before), after) in steps.iter_mut().zip(&phases).zip(&phases[1..]) {
            *step += after * before.conj();
        }
    }
    steps
}

fn candidates(band: &Band, spectra: &Spectra, set: usize, all: &mut Vec<Candidate>) {
    let (length, points, steps) = (band.length, band.over_roots.len(), steps(spectra));
    let (mut tones, mut power) = (Vec::new(), Vec::new());
    let mut scratch = vec![Complex32::ZERO; band.over_roots.get_inplace_scratch_len()];
    let last = spectra[0].len() - length;
    for start in (0..last).step_by(length / 3).chain([last]) {
        let part = &steps[start..][..length - 1];
        let noise: f32 = part.iter().map(Complex32::norm_sqr).sum();
        tones.clear();
        tones.extend(part);
        tones.resize(points, Complex32::ZERO);
        band.over_roots.process_with_scratch(&mut tones, &mut scratch);
        power.clear();
        power.extend(tones.iter().map(Complex32::norm_sqr));
        // No root has a tone at 0, but the edges of every burst do.
        power[0] = 0.0;
        for _ in 0..ROOTS_PER_BAND {
            if !power.iter().fold(false, |any, &tone| any | (tone > CANDIDATE * noise)) {
                break;
            }
            let top = peak(&power, 0..points as i64);
            let index = |step: i64| (top.round() as i64 + step).rem_euclid(points as i64) as usize;
            let (rate, first) =
                (top * length as f64 / points as f64, start as i64 - spectra[0].len() as i64 / 2);
            all.push(Candidate { strength: power[index(0)] / noise, rate, first, set });
            (-3..=3).for_each(|step| power[index(step)] = 0.0);
        }
    }
}

/// Searches the block that starts at a sample.
pub fn block(grid: &Grid, segment: &Segment, block: i64) -> Vec<Sighting> {
    // Half-way between subcarriers, a preamble's chirp can cancel. On one of two grids it does not.
    let [plain, offset] =
        [false, true].map(|is_offset| transformed(grid, segment, block, is_offset));
    spectra(&grid.band, &[(0.0, &plain), (0.5, &offset)])
}

/// Searches sets of spectra of the same samples, each with its [`Sighting::offset`].
pub fn spectra(band: &Band, sets: &[(f64, &Spectra)]) -> Vec<Sighting> {
    let mut all = Vec::new();
    (0..).zip(sets).for_each(|(set, (_, spectra))| candidates(band, spectra, set, &mut all));
    all.retain(|candidate| inverse(candidate.rate.round() as i64, band.length).is_some());
    all.sort_by(|a, b| b.strength.total_cmp(&a.strength));

    let (length, mut sightings, mut tries) = (band.length as i64, Vec::<Sighting>::new(), 0);
    for Candidate { rate, first, set, .. } in all {
        // The nearest root, and the next nearest if the tone lies between them.
        let mut rates =
            vec![rate.round() as i64, (rate + 0.25).round() as i64, (rate - 0.25).round() as i64];
        rates.sort_unstable();
        rates.dedup();
        let roots: Vec<_> =
            rates.into_iter().filter_map(|rate| inverse(rate, length as usize)).collect();
        if sightings.iter().any(|seen| {
            roots.contains(&seen.u) && (seen.found.first - first).abs() < length * 3 / 4
        }) {
            continue;
        }
        let (offset, spectra) = sets[set];
        let matches = roots.iter().map(|&u| (u, band.locate(spectra, u, first)));
        let best = matches.max_by(|a, b| a.1.share.total_cmp(&b.1.share));
        if let Some((u, found)) = best.filter(|best| band.is_convincing(&best.1, spectra.len())) {
            sightings.push(Sighting { u, offset, found });
        }
        tries += 1;
        if tries == ROOTS_PER_BLOCK {
            break;
        }
    }
    sightings
}
