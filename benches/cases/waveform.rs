//! The demodulator and the modulator, beside full-size rustfft transforms.

use std::hint::black_box;

use nrprach::{
    Backend, Cell, Complex32, Format, ZadoffChu,
    waveform::{Demodulator, DemodulatorOptions, Modulator, Placement},
};
use rustfft::FftPlanner;

use super::{Case, Run};

/// Makes a preamble's RMS about a quarter of the range of `i16`, for format 0.
const GAIN: f32 = 10.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Cf32,
    Int16,
}

/// One occasion, and its samples as both types.
#[derive(Clone)]
struct Scene {
    cell: Cell,
    rate_hz: u32,
    placement: Placement,
    floats: Vec<Complex32>,
    integers: Vec<[i16; 2]>,
}

impl Scene {
    fn new(cell: Cell, rate_hz: u32) -> Self {
        // A quarter of the rate below 0 Hz.
        let first_subcarrier = 2.0 - f64::from(rate_hz / cell.scs_hz() / 4);
        let placement = Placement::nominal(&cell, rate_hz, first_subcarrier);
        let mut modulator = Modulator::new(&cell, rate_hz, Backend::best()).unwrap();
        let len = modulator.samples_len(&placement).unwrap();
        let (mut floats, mut integers) = (vec![Complex32::ZERO; len], vec![[0; 2]; len]);
        modulator.modulate_preamble(&placement, 7, GAIN, &mut floats).unwrap();
        modulator.modulate_preamble_i16(&placement, 7, GAIN, &mut integers).unwrap();
        Self { cell, rate_hz, placement, floats, integers }
    }

    /// The samples in the prefix and in one repetition.
    fn lengths(&self) -> (usize, usize) {
        (self.placement.prefix_samples() as usize, (self.rate_hz / self.cell.scs_hz()) as usize)
    }

    fn demodulate(self, kind: Kind, backend: Backend) -> Run {
        let mut options = DemodulatorOptions::default();
        options.backend = backend;
        let mut plan = Demodulator::new(&self.cell, self.rate_hz, &options).unwrap();
        let mut out = vec![Complex32::ZERO; plan.subcarriers_len(&self.placement)];
        Box::new(move || {
            let (placement, out) = (black_box(&self.placement), black_box(&mut out));
            match kind {
                Kind::Cf32 => plan.demodulate(placement, &self.floats, out).unwrap(),
                Kind::Int16 => plan.demodulate_i16(placement, &self.integers, out).unwrap(),
            }
        })
    }

    /// One transform per repetition, which leaves the bins where they are and unscaled.
    fn demodulate_plainly(self, kind: Kind) -> Run {
        let (prefix, period) = self.lengths();
        let fft = FftPlanner::new().plan_fft_forward(period);
        let scratch_len = fft.get_immutable_scratch_len().max(fft.get_inplace_scratch_len());
        let (mut bins, mut scratch) =
            (vec![Complex32::ZERO; period], vec![Complex32::ZERO; scratch_len]);
        Box::new(move || {
            for start in (prefix..self.floats.len()).step_by(period) {
                if kind == Kind::Cf32 {
                    let window = &self.floats[start..][..period];
                    fft.process_immutable_with_scratch(window, &mut bins, &mut scratch);
                } else {
                    for (bin, &[re, im]) in bins.iter_mut().zip(&self.integers[start..]) {
                        *bin = Complex32::new(re.into(), im.into());
                    }
                    fft.process_with_scratch(&mut bins, &mut scratch);
                }
                black_box(&mut bins);
            }
        })
    }

    fn modulate(mut self, kind: Kind, backend: Backend) -> Run {
        let mut plan = Modulator::new(&self.cell, self.rate_hz, backend).unwrap();
        Box::new(move || {
            let Self { placement, floats, integers, .. } = black_box(&mut self);
            let written = match kind {
                Kind::Cf32 => plan.modulate_preamble(placement, 7, GAIN, floats),
                Kind::Int16 => plan.modulate_preamble_i16(placement, 7, GAIN, integers),
            };
            written.unwrap();
        })
    }

    /// One transform in the place of the first repetition, which is then copied.
    fn modulate_plainly(mut self, kind: Kind) -> Run {
        let (prefix, period) = self.lengths();
        let fft = FftPlanner::new().plan_fft_inverse(period);
        let mut scratch = vec![Complex32::ZERO; fft.get_inplace_scratch_len()];
        let sequences = ZadoffChu::new(self.cell.length(), Backend::best()).unwrap();
        let preamble = self.cell.preamble(7).unwrap();
        let first = (period as f64 + self.placement.first_subcarriers()[0]) as usize;
        Box::new(move || {
            let Self { floats, integers, .. } = black_box(&mut self);
            let signal = &mut floats[prefix..][..period];
            signal.fill(Complex32::ZERO);
            sequences.spectrum(preamble.u, preamble.shift, &mut signal[first..]).unwrap();
            fft.process_with_scratch(signal, &mut scratch);
            if kind == Kind::Cf32 {
                repeat(floats, prefix, period);
            } else {
                for (out, x) in integers[prefix..].iter_mut().zip(signal) {
                    *out = [x.re as i16, x.im as i16];
                }
                repeat(integers, prefix, period);
            }
        })
    }
}

fn repeat<S: Copy>(samples: &mut [S], prefix: usize, period: usize) {
    samples.copy_within(period..prefix + period, 0);
    for start in (prefix + period..samples.len()).step_by(period) {
        samples.copy_within(prefix..prefix + period, start);
    }
}

pub fn cases() -> Vec<Case> {
    let cells = [Cell::builder(Format::F0), Cell::builder(Format::B4).scs_hz(30_000)];
    let (mut demodulators, mut modulators) = (Vec::new(), Vec::new());
    for cell in cells.map(|cell| cell.build().unwrap()) {
        for rate_hz in [122_880_000, 30_720_000] {
            let scene = Scene::new(cell, rate_hz);
            for (kind, kind_name) in [(Kind::Cf32, "cf32"), (Kind::Int16, "int16")] {
                let (format, mhz) = (cell.format(), f64::from(rate_hz) / 1e6);
                let name = |verb| format!("{verb} format {format}, {mhz} MHz, {kind_name}");
                let case = Case::new(name("Demodulate"), |backend| {
                    scene.clone().demodulate(kind, backend)
                });
                demodulators
                    .push(case.beside("rustfft", Some(scene.clone().demodulate_plainly(kind))));
                let case =
                    Case::new(name("Modulate"), |backend| scene.clone().modulate(kind, backend));
                modulators.push(case.beside("rustfft", Some(scene.clone().modulate_plainly(kind))));
            }
        }
    }
    demodulators.into_iter().chain(modulators).collect()
}
