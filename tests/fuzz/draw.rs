//! Cells, numbers and signals from a fuzzer's bytes. Once those run out, each draw is a plain one.

use std::f64::consts::TAU;

use arbitrary::{Result, Unstructured};
use nrprach::{Backend, Cell, Complex32, Format, RestrictedSet, ZadoffChu};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// True for one byte in 32.
pub fn rarely(u: &mut Unstructured) -> Result<bool> {
    Ok(u.arbitrary::<u8>()? >= 248)
}

/// From 0 to below 1.
pub fn fraction(u: &mut Unstructured) -> Result<f64> {
    Ok(f64::from(u.arbitrary::<u16>()?) / 65536.0)
}

pub fn backend(u: &mut Unstructured) -> Result<Backend> {
    u.choose(&Vec::from_iter(Backend::available())).copied()
}

/// Any cell that the standard allows.
pub fn cell(u: &mut Unstructured) -> Result<Cell> {
    let format = *u.choose(Format::ALL)?;
    // The usual length is also the quickest.
    let length = if u.arbitrary()? { *u.choose(format.lengths())? } else { format.lengths()[0] };
    let plain = Cell::builder(format)
        .length(length)
        .scs_hz(*u.choose(format.spacings_hz(length))?)
        .root_index(u.int_in_range(0..=length as u32 - 2)?)
        .zcz(15 - u.int_in_range(0..=15)?);
    let sets = [RestrictedSet::Unrestricted, RestrictedSet::TypeA, RestrictedSet::TypeB];
    let restricted = plain.restricted_set(*u.choose(&sets)?).build();
    Ok(restricted.or_else(|_| plain.build()).unwrap())
}

pub fn random(u: &mut Unstructured) -> Result<Xoshiro256PlusPlus> {
    Ok(Xoshiro256PlusPlus::seed_from_u64(u.arbitrary::<u16>()?.into()))
}

/// Noise of power 1.
pub fn noise(u: &mut Unstructured, len: usize) -> Result<Vec<Complex32>> {
    let mut random = random(u)?;
    let mut part = || (random.random::<f32>() - 0.5) * 6f32.sqrt();
    Ok((0..len).map(|_| Complex32::new(part(), part())).collect())
}

/// Adds `first` · exp(j2π · `turns` · n) · `shape(n)` to sample n.
fn add(to: &mut [Complex32], first: Complex32, turns: f64, shape: impl Fn(usize) -> Complex32) {
    for (n, sample) in to.iter_mut().enumerate() {
        *sample += first * shape(n) * Complex32::cis((TAU * (turns * n as f64).fract()) as f32);
    }
}

/// Scales to any level that `f32` has, and plants a few values of any bits.
pub fn spoil(u: &mut Unstructured, samples: &mut [Complex32]) -> Result<()> {
    if u.arbitrary()? {
        let level = 2f64.powi(u.int_in_range(-150..=127)?) as f32;
        samples.iter_mut().for_each(|sample| *sample *= level);
    }
    let parts: &mut [f32] = bytemuck::cast_slice_mut(samples);
    let edges = [0.0, -0.0, 1e-42, f32::MIN_POSITIVE, f32::MAX, f32::NEG_INFINITY, f32::NAN];
    while !parts.is_empty() && u.arbitrary::<u8>()? >= 192 {
        let value = if u.arbitrary()? { *u.choose(&edges)? } else { u.arbitrary()? };
        let (start, run) = (u.choose_index(parts.len())?, if rarely(u)? { 5000 } else { 1 });
        parts[start..].iter_mut().take(run).for_each(|part| *part = value);
    }
    Ok(())
}

/// Noise, silence, a tone or a chirp, spoilt.
pub fn signal(u: &mut Unstructured, len: usize) -> Result<Vec<Complex32>> {
    let mut samples = vec![Complex32::ZERO; len];
    match u.int_in_range(0..=3)? {
        0 => samples = noise(u, len)?,
        1 => {}
        kind => {
            let sweep = if kind == 2 { 0.0 } else { fraction(u)? };
            let chirp = |n: usize| Complex32::cis((TAU * (sweep * (n * n) as f64).fract()) as f32);
            add(&mut samples, Complex32::ONE, fraction(u)?, chirp);
        }
    }
    spoil(u, &mut samples)?;
    Ok(samples)
}

/// One path of a preamble.
pub struct Path {
    pub index: usize,
    pub amplitude: f32,
    pub delay_lags: f64,
    /// In subcarriers.
    pub offset: f64,
}

impl Path {
    /// Adds it to `[port][repetition][L]`.
    pub fn add_to(&self, symbols: &mut [Complex32], cell: &Cell, repetitions: usize) {
        let (length, preamble) = (cell.length(), cell.preamble(self.index).unwrap());
        let mut spectrum = vec![Complex32::ZERO; length];
        let sequences = ZadoffChu::new(length, Backend::Scalar).unwrap();
        sequences.spectrum(preamble.u, preamble.shift, &mut spectrum).unwrap();
        spectrum.rotate_right(self.offset.round().rem_euclid(length as f64) as usize);
        let mut arrived = vec![Complex32::ZERO; length];
        let gain = self.amplitude / (length as f32).sqrt();
        add(&mut arrived, gain.into(), -self.delay_lags / length as f64, |k| spectrum[k]);
        for (i, symbol) in symbols.chunks_mut(length).enumerate() {
            let (port, repetition) = (i / repetitions, i % repetitions);
            let angle = (port * (1 + self.index)) as f64 + TAU * self.offset * repetition as f64;
            let turn = Complex32::cis(angle as f32);
            symbol.iter_mut().zip(&arrived).for_each(|(sample, value)| *sample += value * turn);
        }
    }
}

/// `[port][repetition][L]` of paths and tones at any place, with or without noise.
pub fn occasion(
    u: &mut Unstructured,
    cell: &Cell,
    ports: usize,
    repetitions: usize,
) -> Result<Vec<Complex32>> {
    let (length, len) = (cell.length(), ports * repetitions * cell.length());
    let mut samples = if rarely(u)? { vec![Complex32::ZERO; len] } else { noise(u, len)? };
    let most = if rarely(u)? { 40 } else { 3 };
    for _ in 0..u.int_in_range(0..=most)? {
        let amplitude = 10f32.powf(4.0 * fraction(u)? as f32 - 1.0);
        let (index, delay_lags) = (u.int_in_range(0..=63)?, 60.0 * fraction(u)?.powi(3));
        let offset = if u.arbitrary()? { 5.0 * fraction(u)? - 2.5 } else { 0.0 };
        if u.int_in_range(0..=3)? < 3 {
            Path { index, amplitude, delay_lags, offset }.add_to(&mut samples, cell, repetitions);
        } else {
            let tone = samples[u.choose_index(length)?..].iter_mut().step_by(length);
            tone.for_each(|sample| *sample += 10.0 * amplitude);
        }
    }
    if rarely(u)? {
        // Ports that are copies of each other leave the whitener nothing to invert.
        samples = samples[..repetitions * length].repeat(ports);
    }
    Ok(samples)
}
