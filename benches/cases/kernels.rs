//! Sequences, DFTs and correlation.

use std::hint::black_box;

use nrprach::{Backend, Complex32, Correlator, Dft, ZadoffChu};
use rustfft::FftPlanner;

use super::{Case, buffer::Buffer, foreign, plain::PlainCorrelator};

const LENGTHS: [usize; 4] = [139, 571, 839, 1151];

pub fn cases() -> Vec<Case> {
    let makers: [fn(usize) -> Case; 6] = [
        |len| sequence(len, "sequence", ZadoffChu::time),
        |len| sequence(len, "spectrum", ZadoffChu::spectrum),
        |len| {
            let case = dft(format!("DFT {len}"), len, 1);
            case.beside("fftw", foreign::fftw(len)).beside("ipp", foreign::ipp(len))
        },
        |len| dft(format!("64 DFTs {len}"), len, 64),
        lags,
        profile,
    ];
    makers.into_iter().flat_map(|make| LENGTHS.map(make)).collect()
}

type Generate = fn(&ZadoffChu, u32, u32, &mut [Complex32]) -> nrprach::Result<()>;

fn sequence(len: usize, what: &str, generate: Generate) -> Case {
    Case::new(format!("Zadoff-Chu {what} {len}"), |backend| {
        let (plan, mut out, mut u) = (ZadoffChu::new(len, backend).unwrap(), Buffer::new(len), 0);
        move || {
            u = u % 138 + 1;
            generate(&plan, u, 26, black_box(&mut out)).unwrap();
        }
    })
}

fn dft(name: String, len: usize, count: usize) -> Case {
    let buffers = || (Buffer::new(count * len), Buffer::new(count * len));
    let fft = FftPlanner::new().plan_fft_forward(len);
    let (mut scratch, (input, mut out)) = (Buffer::new(fft.get_immutable_scratch_len()), buffers());
    let baseline =
        move || fft.process_immutable_with_scratch(&input, black_box(&mut out), &mut scratch);
    Case::new(name, |backend| {
        let (mut plan, (input, mut out)) = (Dft::new(len, backend).unwrap(), buffers());
        move || plan.forward(&input, black_box(&mut out)).unwrap()
    })
    .beside("rustfft", Some(Box::new(baseline)))
}

fn roots() -> Vec<u32> {
    (1..=64).collect()
}

fn lags(len: usize) -> Case {
    let buffers = || (Buffer::new(len), Buffer::new(64 * len));
    let (mut plain, (input, mut out)) = (PlainCorrelator::new(len, &roots(), len), buffers());
    Case::new(format!("Exact lags, 64 roots, {len}"), |backend| {
        let (mut plan, (input, mut out)) =
            (Correlator::new(len, &roots(), backend).unwrap(), buffers());
        move || plan.correlate(&input, black_box(&mut out)).unwrap()
    })
    .beside("rustfft", Some(Box::new(move || plain.correlate(&input, black_box(&mut out)))))
}

fn profile(len: usize) -> Case {
    let points = Correlator::new(len, &[1], Backend::Scalar).unwrap().profile_len();
    let buffers = || (Buffer::new(len), Buffer::new(32 * points));
    let (mut plain, (input, mut out)) = (PlainCorrelator::new(len, &roots(), points), buffers());
    let baseline =
        move || plain.power_profile(&input, black_box(bytemuck::cast_slice_mut(&mut out)));
    Case::new(format!("Power profile, 64 roots, {len}"), |backend| {
        let (mut plan, (input, mut out)) =
            (Correlator::new(len, &roots(), backend).unwrap(), buffers());
        move || plan.power_profile(&input, black_box(bytemuck::cast_slice_mut(&mut out))).unwrap()
    })
    .beside("rustfft", Some(Box::new(baseline)))
}
