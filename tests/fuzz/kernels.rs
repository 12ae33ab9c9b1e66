//! Every back end of this CPU against the scalar path.

use arbitrary::{Result, Unstructured};
use nrprach::{
    Backend, Complex32, Correlator, Detector, DetectorOptions, Dft, ErrorKind, Samples, ZadoffChu,
    waveform::{Demodulator, DemodulatorOptions, Modulator, Placement},
};

use super::draw::{self, Path};

pub fn run(data: &[u8]) -> Result<()> {
    let u = &mut Unstructured::new(data);
    let length = *u.choose(&[139, 571, 839, 1151])?;
    match u.int_in_range(0..=6)? {
        0 => sequences(u, length),
        1 => dfts(u, length),
        2 => lags(u, length),
        3 => profiles(u, length),
        4 => modulators(u),
        5 => demodulators(u),
        _ => detectors(u),
    }
}

fn rms(parts: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = parts.len() as f64;
    (parts.map(|part| part * part).sum::<f64>() / count).sqrt()
}

fn parts(samples: &[Complex32]) -> impl ExactSizeIterator<Item = f64> {
    bytemuck::cast_slice::<_, f32>(samples).iter().map(|&part| part.into())
}

/// What one kernel promises.
struct Promise {
    /// Input below this is never refused.
    safe_input: f64,
    /// The RMS difference between back ends, as a share of the output's RMS or of `least_rms`.
    tolerance: f64,
    least_rms: f64,
}

impl Promise {
    fn new(safe_input: f64, tolerance: f64) -> Self {
        Self { safe_input, tolerance, least_rms: 0.0 }
    }

    /// Both buffers start at any float, and end with their allocation.
    fn check(
        &self,
        u: &mut Unstructured,
        input: &[Complex32],
        out_len: usize,
        kernel: impl Fn(Backend, &[Complex32], &mut [Complex32]) -> nrprach::Result<()>,
    ) -> Result<()> {
        let (in_offset, out_offset) = (u.int_in_range(0..=15)?, u.int_in_range(0..=15)?);
        let floats = [&vec![f32::NAN; in_offset], bytemuck::cast_slice(input)].concat();
        let is_finite = parts(input).all(f64::is_finite);
        let is_safe = parts(input).all(|part| part.abs() < self.safe_input);
        let mut scalar: Option<Vec<Complex32>> = None;
        for backend in Backend::available() {
            let mut poisoned = vec![f32::NAN; out_offset + 2 * out_len];
            let out = bytemuck::cast_slice_mut(&mut poisoned[out_offset..]);
            if let Err(error) = kernel(backend, bytemuck::cast_slice(&floats[in_offset..]), out) {
                assert!(error.kind() == ErrorKind::NonFinite && !is_safe, "{backend}: {error}");
                continue;
            }
            assert!(is_finite && parts(out).all(f64::is_finite), "{backend} let NaN through");
            let scalar = scalar.get_or_insert_with(|| out.to_vec());
            let error = rms(parts(out).zip(parts(scalar)).map(|(a, b)| a - b));
            let level = rms(parts(scalar)).max(self.least_rms);
            // Denormals have an absolute precision, not a relative one.
            let bound = self.tolerance * level + f64::from(f32::MIN_POSITIVE);
            assert!(error <= bound, "{backend}: {:e} of {level:e}", error / level);
        }
        Ok(())
    }
}

// Each tolerance is twice what one back end may differ from the definition.

fn sequences(u: &mut Unstructured, length: usize) -> Result<()> {
    let last = length as u32 - 1;
    let (root, shift, time) =
        (u.int_in_range(1..=last)?, u.int_in_range(0..=last)?, u.arbitrary()?);
    Promise::new(1.0, 2e-6).check(u, &[], length, |backend, _, out| {
        let plan = ZadoffChu::new(length, backend)?;
        if time { plan.time(root, shift, out) } else { plan.spectrum(root, shift, out) }
    })
}

/// One of the four calls of a DFT.
pub fn transform(
    mut dft: Dft,
    kind: i32,
    input: &[Complex32],
    out: &mut [Complex32],
) -> nrprach::Result<()> {
    if kind >= 2 {
        out.copy_from_slice(input);
    }
    match kind {
        0 => dft.forward(input, out),
        1 => dft.inverse(input, out),
        2 => dft.forward_in_place(out),
        _ => dft.inverse_in_place(out),
    }
}

fn dfts(u: &mut Unstructured, length: usize) -> Result<()> {
    let (kind, count) = (u.int_in_range(0..=3)?, u.int_in_range(1..=3)?);
    let input = draw::signal(u, count * length)?;
    Promise::new(1e33, 8e-7).check(u, &input, input.len(), |backend, input, out| {
        transform(Dft::new(length, backend)?, kind, input, out)
    })
}

fn roots(u: &mut Unstructured, length: usize) -> Result<Vec<u32>> {
    (0..u.int_in_range(1..=3)?).map(|_| u.int_in_range(1..=length as u32 - 1)).collect()
}

fn lags(u: &mut Unstructured, length: usize) -> Result<()> {
    let (roots, time, input) = (roots(u, length)?, u.arbitrary()?, draw::signal(u, length)?);
    Promise::new(1e30, 12e-7).check(u, &input, roots.len() * length, |backend, input, out| {
        let mut plan = Correlator::new(length, &roots, backend)?;
        if time { plan.correlate_time(input, out) } else { plan.correlate(input, out) }
    })
}

fn profiles(u: &mut Unstructured, length: usize) -> Result<()> {
    let (roots, time, ports) = (roots(u, length)?, u.arbitrary()?, u.int_in_range(1..=3)?);
    let input = draw::signal(u, ports * length)?;
    let points = Correlator::new(length, &roots, Backend::Scalar).unwrap().profile_len();
    // Squaring doubles a relative error.
    Promise::new(1e15, 24e-7).check(u, &input, roots.len() * points / 2, |backend, input, out| {
        let (mut plan, out) =
            (Correlator::new(length, &roots, backend)?, bytemuck::cast_slice_mut(out));
        if time { plan.power_profile_time(input, out) } else { plan.power_profile(input, out) }
    })
}

/// The samples per repetition, and a place for up to `occasions` within them.
fn placement(u: &mut Unstructured, length: usize, occasions: usize) -> Result<(usize, Placement)> {
    let smooth = u.choose(&[2, 3, 5, 6, 9, 12, 16, 48])? << u.int_in_range(6..=9)?;
    let period = if draw::rarely(u)? { u.int_in_range(0..=3000)? } else { smooth }.max(length + 2);
    let off_grid = |u: &mut Unstructured| Ok(if u.arbitrary()? { draw::fraction(u)? } else { 0.0 });
    let (room, edge) = (period - length - 1, (period / 2) as f64);
    let (lowest, fraction) = (u.choose_index(room)?, off_grid(u)?);
    let step = length.next_multiple_of(144);
    let firsts = (0..occasions).map(|i| ((lowest + i * step) % room) as f64 + fraction - edge);
    let prefix = u.int_in_range(0..=period + 100)? as f64 + off_grid(u)?;
    let placement = Placement::new(prefix, 0.0).with_first_subcarriers(&Vec::from_iter(firsts));
    Ok((period, placement.unwrap()))
}

fn modulators(u: &mut Unstructured) -> Result<()> {
    let cell = draw::cell(u)?;
    let (period, placement) = placement(u, cell.length(), 1)?;
    let Some(rate) = cell.scs_hz().checked_mul(period as u32) else { return Ok(()) };
    let input = draw::signal(u, cell.length())?;
    let len = placement.prefix_samples() - 1e-6;
    let len = len.ceil() as usize + cell.format().repetitions() * period;
    Promise::new(1e25, 1e-5).check(u, &input, len, |backend, input, out| {
        Modulator::new(&cell, rate, backend)?.modulate(&placement, input, 1.0, out).map(drop)
    })
}

fn demodulators(u: &mut Unstructured) -> Result<()> {
    let (cell, occasions) = (draw::cell(u)?, u.int_in_range(1..=8)?);
    let (period, placement) = placement(u, cell.length(), occasions)?;
    let Some(rate) = cell.scs_hz().checked_mul(period as u32) else { return Ok(()) };
    let mut options = DemodulatorOptions::default();
    options.frequency_occasions = u.int_in_range(1..=8)?;
    options.alias_rejection_db = u.int_in_range(80..=120)?;
    let repetitions = cell.format().repetitions();
    let input = draw::signal(u, repetitions * period)?;
    // The prefix must not be read.
    let prefix =
        vec![Complex32::from(f32::NAN); (placement.prefix_samples() - 1e-6).ceil() as usize];
    // A signal outside the occasion leaves nothing but its rounding errors.
    let least_rms = rms(parts(&input)) / (period as f64).sqrt();
    let len = occasions * repetitions * cell.length();
    Promise { least_rms, ..Promise::new(1e25, 1e-5) }.check(
        u,
        &input,
        len,
        |backend, input, out| {
            let mut options = options;
            options.backend = backend;
            let samples = [&prefix, input].concat();
            Demodulator::new(&cell, rate, &options)?.demodulate(&placement, &samples, out)
        },
    )
}

/// Rounding can tip a decision near the threshold, so only a clear user is compared.
fn detectors(u: &mut Unstructured) -> Result<()> {
    let (cell, ports) = (draw::cell(u)?, u.int_in_range(1..=4)?);
    let repetitions = u.int_in_range(1..=cell.format().repetitions())?;
    let mut samples = draw::noise(u, ports * repetitions * cell.length())?;
    let (index, amplitude) = (u.int_in_range(0..=63)?, 3.0 + 30.0 * draw::fraction(u)? as f32);
    let user = Path { index, amplitude, delay_lags: 0.7 * draw::fraction(u)?, offset: 0.0 };
    user.add_to(&mut samples, &cell, repetitions);
    for _ in 0..u.int_in_range(0..=3)? {
        let index = (index + u.int_in_range(1..=63)?) % 64;
        let amplitude = 0.3 * amplitude * draw::fraction(u)? as f32;
        Path { index, amplitude, ..user }.add_to(&mut samples, &cell, repetitions);
    }
    let level = 2f32.powi(u.int_in_range(-110..=110)?);
    samples.iter_mut().for_each(|sample| *sample *= level);

    let mut scalar = None;
    for backend in Backend::available() {
        let mut options = DetectorOptions::default();
        options.backend = backend;
        let mut detector = Detector::new(&cell, &options).unwrap();
        let report = detector.detect(&Samples::new(&samples, ports, repetitions)).unwrap();
        let found = report.detections()[0];
        let (rssi_db, expected) = *scalar.get_or_insert((report.rssi_db, found));
        assert!(
            found.index == index
                && (report.rssi_db - rssi_db).abs() <= 1e-3
                && (found.power_db - expected.power_db).abs() <= 0.1
                && (found.delay_s - expected.delay_s).abs() <= 0.02 * cell.lag_s(),
            "{backend}, {cell:?}, preamble {index}: {report:?}, but scalar has {expected:?}"
        );
    }
    Ok(())
}
