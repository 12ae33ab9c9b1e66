//! From a sighting to a burst: its start, its exact frequency and its shift.

use nrprach::Complex32;
use rustfft::{FftPlanner, num_complex::Complex64};

use super::{
    Segment,
    grid::{Grid, inverse, peak, phasor, sliding_sums},
    search::Sighting,
};

/// A burst this much weaker than another at the same time is taken for the radio's image of it.
const IMAGE_RATIO: f64 = 300.0;

#[derive(Clone, Copy)]
pub struct Burst {
    /// The sample at which the prefix begins.
    pub start: i64,
    /// The samples of its prefix.
    pub prefix: usize,
    pub u: u32,
    /// Counted from 0 Hz.
    pub first_subcarrier: i64,
    /// The rest of its frequency, within half a subcarrier.
    pub offset: f64,
    /// The cyclic shift, if `start` is exact. Each lag of error in that moves it by one.
    pub shift: f64,
    /// The mean power of its samples.
    pub power: f64,
    /// The share of the band's energy that it explains, with the repetitions summed.
    pub correlation: f64,
    /// The energy that the fit in time explains, by which sightings of one burst are ranked.
    pub energy: f64,
}

/// A preamble's extent in time, and its frequency in subcarriers from the sighting's.
struct Edges {
    start: i64,
    prefix: usize,
    offset: f64,
    energy: f64,
}

/// One period of the preamble, in step with the sighting's block.
fn template(grid: &Grid, sighting: &Sighting) -> Vec<Complex32> {
    let (length, root, found) = (grid.cell.length(), grid.root(sighting.u), sighting.found);
    let mut period = vec![Complex32::ZERO; grid.period];
    for bin in found.first..found.first + length as i64 {
        period[grid.index(bin)] = root(bin) * phasor(-found.lag * bin as f64 / length as f64);
    }
    grid.inverse.process(&mut period);
    period
}

/// Multiplying by the template turns the preamble into a slow tone that lasts as long as it does.
fn edges(grid: &Grid, segment: &Segment, sighting: &Sighting) -> Edges {
    let Grid { period, duration, .. } = *grid;
    let template = template(grid, sighting);
    let group = (period / grid.cell.length() / 4).max(1);
    let lead = duration.next_multiple_of(period);
    let samples =
        segment.get(sighting.block - lead as i64, lead + duration + grid.windows * period);
    let mut cycle = template.iter().cycle();
    let products = samples.chunks_exact(group).map(|chunk| {
        let pairs = chunk.iter().zip(&mut cycle);
        pairs.fold((Complex32::ZERO, 0.0), |(sum, weight), (x, t)| {
            (sum + x * t.conj(), weight + f64::from(t.norm_sqr()))
        })
    });
    let (tone, weights): (Vec<_>, Vec<_>) = products.unzip();

    // The tone is within a subcarrier of 0, so sixteen points per period are plenty.
    let coarse = (period / group / 16).max(1);
    let mut spectrum: Vec<Complex32> =
        tone.chunks_exact(coarse).map(|chunk| chunk.iter().sum()).collect();
    spectrum.resize((8 * spectrum.len()).next_power_of_two(), Complex32::ZERO);
    FftPlanner::new().plan_fft_forward(spectrum.len()).process(&mut spectrum);
    let per_subcarrier = (spectrum.len() * coarse * group) as f64 / period as f64;
    let [lowest, highest] =
        [-0.7, 0.7].map(|reach| ((sighting.offset + reach) * per_subcarrier) as i64);
    let power: Vec<_> =
        spectrum.iter().map(|bin| (bin / samples.len() as f32).norm_sqr()).collect();
    let offset = peak(&power, lowest..=highest) / per_subcarrier;

    let step = Complex64::cis(-std::f64::consts::TAU * offset * group as f64 / period as f64);
    let mut turn = Complex64::ONE;
    let flat = tone.iter().map(|value| {
        turn *= step;
        Complex64::new(value.re.into(), value.im.into()) * turn
    });
    let flat: Vec<_> = flat.collect();
    let fits = grid.prefixes.iter().flat_map(|&prefix| {
        let width = (prefix + grid.cell.format().repetitions() * period + group / 2) / group;
        let sums = sliding_sums(&flat, width).zip(sliding_sums(&weights, width)).enumerate();
        sums.map(move |(at, (sum, weight))| (sum.norm_sqr() / weight, at, prefix))
    });
    let (energy, at, prefix) = fits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    Edges { start: sighting.block - lead as i64 + (at * group) as i64, prefix, offset, energy }
}

pub fn burst(grid: &Grid, segment: &Segment, sighting: &Sighting) -> Option<Burst> {
    let (length, repetitions, u) =
        (grid.cell.length(), grid.cell.format().repetitions(), sighting.u);
    let Edges { start, prefix, offset, energy } = edges(grid, segment, sighting);
    let (near, offset) = (sighting.found.first + offset.round() as i64, offset - offset.round());

    // The window starts half-way through the prefix, so an error in the start costs nothing.
    let advance = prefix / 2;
    let samples = segment.get(start + (prefix - advance) as i64, repetitions * grid.period);
    let mut spectrum = vec![Complex32::ZERO; grid.period];
    for (n, sample) in samples.iter().enumerate() {
        spectrum[n % grid.period] += sample * phasor(-offset * n as f64 / grid.period as f64);
    }
    spectrum.rotate_left(advance % grid.period);
    grid.forward.process(&mut spectrum);
    let spectra = [spectrum];
    let found = grid.locate(&spectra, u, near);

    // Starting the sequence one bin higher is the same as delaying it by 1/u lags, modulo L.
    let lags_per_bin = i64::from(inverse(u.into(), length)?);
    let shift = (-found.lag + (found.first * lags_per_bin) as f64).rem_euclid(length as f64);
    let band = (found.first..found.first + length as i64)
        .map(|bin| f64::from(spectra[0][grid.index(bin)].norm_sqr()));
    grid.is_convincing(&found, 1).then_some(Burst {
        start,
        prefix,
        u,
        first_subcarrier: found.first,
        offset,
        shift: if shift > length as f64 - 1.0 { shift - length as f64 } else { shift },
        power: band.sum::<f64>() * found.share / (samples.len() as f64).powi(2),
        correlation: found.share,
        energy,
    })
}

/// Drops second sightings of a burst, and what is only a strong burst's edge or image.
/// The rest come in order of time.
pub fn without_echoes(grid: &Grid, mut bursts: Vec<Burst>) -> Vec<Burst> {
    let (duration, length) = (grid.duration as i64, grid.cell.length() as i64);
    let explains = |strong: &Burst, weak: &Burst| {
        let (samples, bins) = (
            (strong.start - weak.start).abs(),
            (strong.first_subcarrier - weak.first_subcarrier).abs(),
        );
        // A band that has a tenth of its bins in common with a burst's can already match.
        let overlaps = bins < length * 15 / 16;
        let shares_occasion =
            strong.u != weak.u && samples <= strong.prefix as i64 && bins < length / 16;
        samples < duration * 3 / 4
            && (overlaps && !shares_occasion || strong.power > IMAGE_RATIO * weak.power)
    };
    bursts.sort_by(|a, b| b.energy.total_cmp(&a.energy));
    let mut kept = Vec::new();
    for burst in bursts {
        if !kept.iter().any(|strong| explains(strong, &burst)) {
            kept.push(burst);
        }
    }
    kept.sort_by_key(|burst| (burst.start, burst.first_subcarrier));
    kept
}
