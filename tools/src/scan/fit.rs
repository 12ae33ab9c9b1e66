//! From a sighting to a burst: its extent in time and frequency, how sure that is, and its shift.

use std::{
    f64::consts::{PI, TAU},
    ops::Range,
};

use nrprach::Complex32;
use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::{
    band::{MODEL_ERROR, Match, Paths, RULED_OUT, centred, index, median, phasor, tone_limit},
    burst::Burst,
    grid::{Form, Grid},
    samples::Segment,
    search::{self, Sighting},
    tone::{Extent, Tone},
};

/// Paths further than this from the strongest are another phone's.
const DELAY_SPREAD_S: f64 = 3e-6;

/// Whatever the noise, an edge in time can be off by so many lags.
const EDGE_LAGS: f64 = 2.0;

/// An extent's repetitions as spectra, in step with its body.
struct Repetitions {
    /// Their mean.
    folded: [Vec<Complex32>; 1],
    /// Their mean power in each bin.
    powers: Vec<f32>,
}

impl Repetitions {
    fn new(grid: &Grid, segment: &Segment, extent: &Extent, offset: f64) -> Self {
        // The window starts half-way through the prefix, so an error in the start costs nothing.
        let (period, advance, count) =
            (grid.period, extent.shape.prefix / 2, extent.shape.format.repetitions());
        let mut samples = segment.get(extent.body - advance as i64, count * period).into_owned();
        let (mut turn, step) =
            (Complex64::from(1.0 / period as f64), Complex64::cis(-TAU * offset / period as f64));
        for sample in &mut samples {
            *sample *= Complex32::new(turn.re as f32, turn.im as f32);
            turn *= step;
        }
        let (mut folded, mut powers) = (vec![Complex32::ZERO; period], vec![0.0; period]);
        for spectrum in samples.chunks_exact_mut(period) {
            spectrum.rotate_left(advance % period);
            grid.forward.process(spectrum);
            for ((mean, power), bin) in folded.iter_mut().zip(&mut powers).zip(spectrum) {
                *mean += *bin / count as f32;
                *power += bin.norm_sqr() / count as f32;
            }
        }
        Self { folded: [folded], powers }
    }

    fn powers(&self, bins: Range<i64>) -> impl Iterator<Item = f32> {
        bins.map(|bin| self.powers[index(&self.folded[0], bin)])
    }
}

/// The bins of the phone that sent the strongest path, and by how many lags the others blur its edges.
fn own_bins(
    grid: &Grid,
    spectrum: &[Complex32],
    u: u32,
    found: &Match,
    paths: &Paths,
) -> (Vec<Complex32>, f64) {
    let (length, root) = (grid.form.length, grid.band.root(u));
    let reach = 2.0 + DELAY_SPREAD_S * length as f64 * f64::from(grid.form.scs_hz);
    let bins = paths.first..paths.first + length as i64;
    let (mut own, mut spread, mut blur) = (vec![Complex32::ZERO; length], 0.0, 0.0);
    for &(lags, share) in &paths.lags {
        if lags.abs() as f64 <= reach {
            let delay = |bin: i64| phasor(-(found.lag + lags as f64) * bin as f64 / length as f64);
            let sent = Vec::from_iter(bins.clone().map(|bin| root(bin) * delay(bin)));
            let products = bins
                .clone()
                .zip(&sent)
                .map(|(bin, sent)| spectrum[index(spectrum, bin)] * sent.conj());
            let gain = products.sum::<Complex32>() / length as f32;
            own.iter_mut().zip(sent).for_each(|(sum, sent)| *sum += gain * sent);
            spread = if share > 0.05 { lags.abs() as f64 } else { 0.0 }.max(spread);
        } else if share > 0.05 {
            // Beside the template, such a path is a tone of so many cycles in a period.
            let cycles = centred((lags * i64::from(u)) as f64, length).abs();
            blur += f64::from(share.sqrt()) * length as f64 / (PI * cycles);
        }
    }
    (own, spread + blur)
}

fn burst(grid: &Grid, segment: &Segment, block: i64, sighting: &Sighting) -> Option<Burst> {
    let (&Sighting { u, found, .. }, length, band) = (sighting, grid.form.length, &grid.band);
    let (root, within) = (band.root(u), block + (grid.windows * grid.period / 2) as i64);
    let bins = (found.first..found.first + length as i64)
        .map(|bin| root(bin) * phasor(-found.lag * bin as f64 / length as f64));
    let tone = Tone::new(grid, segment, block, found.first, bins);
    let reach = (2 * grid.windows * grid.period) as i64;
    let offset = tone.frequency(within - reach..within + reach, sighting.offset);
    let (mut extent, _) = tone.extent(grid, segment, offset, within, 0.0)?;
    let samples = |extent: &Extent| {
        let start = extent.body - extent.shape.prefix as i64;
        start..start + extent.shape.duration as i64
    };
    let offset = tone.frequency(samples(&extent), offset);
    let (mut near, offset) = (found.first + offset.round() as i64, offset - offset.round());

    // Better edges in time give better paths, and those give better edges.
    for tries_left in (0..3).rev() {
        let repetitions = Repetitions::new(grid, segment, &extent, offset);
        let found = band.locate(&repetitions.folded, u, near);
        if !band.is_convincing(&found, 1) {
            break;
        }
        let paths = band.paths(&repetitions.folded, u, &found);
        let (own, blur) = own_bins(grid, &repetitions.folded[0], u, &found, &paths);
        let power = f64::from(own.iter().map(Complex32::norm_sqr).sum::<f32>());
        let end = paths.first + length as i64;
        let limit = tone_limit(repetitions.powers(paths.first..end));
        let band_power =
            f64::from(repetitions.powers(paths.first..end).map(|bin| bin.min(limit)).sum::<f32>());
        // As the power of a sample of white noise.
        let noise = ((band_power - power).max(0.0) + MODEL_ERROR * power) * grid.lag();
        let middle = samples(&extent).start + extent.shape.duration as i64 / 2;
        let tone = Tone::new(
            grid,
            segment,
            extent.body,
            paths.first,
            own.iter().map(|bin| bin / power.sqrt() as f32),
        );
        let (next, [low, high]) = tone.extent(grid, segment, offset, middle, RULED_OUT * noise)?;
        let moved = next.body - extent.body;
        let is_settled = next.shape.format == extent.shape.format
            && moved.unsigned_abs() as usize <= extent.shape.prefix / 4;
        if is_settled || tries_left == 0 {
            let outside = Vec::from_iter(repetitions.powers(end..paths.first + grid.period as i64));
            let slack = (EDGE_LAGS + blur) * grid.lag();
            return Some(Burst {
                form: Form { format: next.shape.format, ..grid.form },
                prefix: next.shape.prefix,
                duration: next.shape.duration,
                body: next.body,
                bodies: low as f64 - slack..=high as f64 + slack,
                u,
                first: paths.first,
                firsts: paths.firsts,
                offset,
                shift: band.shift(u, found.lag - moved as f64 / grid.lag(), paths.first),
                power,
                band_power,
                company: 0.0,
                floor: (outside.len() > length / 4)
                    .then(|| f64::from(median(outside)) / std::f64::consts::LN_2),
                correlation: found.share,
                energy: next.energy,
            });
        }
        (extent, near) = (next, paths.first);
    }
    None
}

/// Every sighting of a burst in the blocks that start within some samples.
pub fn bursts(grid: &Grid, segment: &Segment, samples: Range<i64>) -> Vec<Burst> {
    let first = (samples.start.max(0) as usize).next_multiple_of(grid.hop()) as i64;
    let blocks = Vec::from_iter((first..samples.end.min(segment.end)).step_by(grid.hop()));
    let found = blocks.into_par_iter().flat_map_iter(|block| {
        let sightings = search::block(grid, segment, block);
        sightings.into_iter().filter_map(move |sighting| burst(grid, segment, block, &sighting))
    });
    found.collect()
}
