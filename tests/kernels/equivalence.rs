//! Seeded fuzzing of every vector back end against the scalar path.

use nrprach::{Backend, Complex32, Correlator, Dft, Result, ZadoffChu};
use proptest::{prelude::*, sample::select};

use super::{
    common::{seeded, widen},
    exact::{LENGTHS, POISON, all_within, noise, relative_rms},
};
use crate::fuzz::kernels::transform;

/// Samples that start `offset` floats into their allocation, between two guards.
struct Unaligned {
    floats: Vec<f32>,
    offset: usize,
}

impl Unaligned {
    const GUARD: f32 = 12345.0;
    const MARGIN: usize = 32;

    fn new(samples: &[Complex32], offset: usize) -> Self {
        let (before, after) = (vec![Self::GUARD; offset], [Self::GUARD; Self::MARGIN]);
        Self { floats: [&before[..], bytemuck::cast_slice(samples), &after].concat(), offset }
    }

    fn get(&mut self) -> &mut [Complex32] {
        let end = self.floats.len() - Self::MARGIN;
        bytemuck::cast_slice_mut(&mut self.floats[self.offset..end])
    }

    /// The samples, once the guards are known to be whole.
    fn finish(mut self) -> Vec<Complex32> {
        let after = &self.floats[self.floats.len() - Self::MARGIN..];
        assert!(self.floats[..self.offset].iter().chain(after).all(|&x| x == Self::GUARD));
        self.get().to_vec()
    }
}

/// Noise at any level up to 2^±`range`, with zeros, denormals and spikes among it.
fn signal(len: usize, range: i32) -> impl Strategy<Value = Vec<Complex32>> {
    let special = select(vec![0.0, -0.0, 1e-42, f32::MIN_POSITIVE, 1.0, -1000.0]);
    let specials = prop::collection::vec((0..len, special), 0..6);
    (any::<u64>(), -range..=range, specials).prop_map(move |(seed, exponent, specials)| {
        let level = 2f32.powi(exponent);
        let mut samples: Vec<_> = noise(len, seed).iter().map(|x| x * level).collect();
        for (at, value) in specials {
            let value: f32 = value;
            samples[at].re = if value.abs() >= 1.0 { value * level } else { value };
        }
        samples
    })
}

/// A length, and a signal of one to three times that length.
fn batch(range: i32) -> impl Strategy<Value = (usize, Vec<Complex32>)> {
    (select(&LENGTHS[..]), 1..=3usize)
        .prop_flat_map(move |(len, count)| (Just(len), signal(count * len, range)))
}

/// Each vector back end's output, beside the scalar path's.
fn beside_scalar(
    input: &[Complex32],
    out_len: usize,
    [in_offset, out_offset]: [usize; 2],
    kernel: impl Fn(Backend, &[Complex32], &mut [Complex32]) -> Result<()>,
) -> Vec<(Backend, Vec<Complex32>, Vec<Complex32>)> {
    let run = |backend| {
        let mut out = Unaligned::new(&vec![POISON; out_len], out_offset);
        kernel(backend, Unaligned::new(input, in_offset).get(), out.get()).unwrap();
        out.finish()
    };
    let scalar = run(Backend::Scalar);
    assert!(scalar.iter().all(|x| x.is_finite()));
    Backend::available().skip(1).map(|backend| (backend, run(backend), scalar.clone())).collect()
}

proptest! {
    #![proptest_config(seeded(96))]

    // Each bound is twice what one back end may differ from the definition.

    #[test]
    fn sequences_agree(len in select(&LENGTHS[..]), u: u32, shift: u32, time: bool, offset in 0..16usize) {
        let (u, shift) = (1 + u % (len as u32 - 1), shift % len as u32);
        let outputs = beside_scalar(&[], len, [0, offset], |backend, _, out| {
            let plan = ZadoffChu::new(len, backend)?;
            if time { plan.time(u, shift, out) } else { plan.spectrum(u, shift, out) }
        });
        for (backend, vector, scalar) in outputs {
            let bound = 2e-6 * f64::from(scalar[0].norm());
            prop_assert!(all_within(&vector, &widen(&scalar), bound), "{backend}");
        }
    }

    #[test]
    fn dfts_agree((len, input) in batch(95), kind in 0..4, offsets in [0..16usize, 0..16]) {
        let outputs = beside_scalar(&input, input.len(), offsets, |backend, input, out| {
            transform(Dft::new(len, backend)?, kind, input, out)
        });
        for (backend, vector, scalar) in outputs {
            prop_assert!(relative_rms(&vector, &widen(&scalar)) <= 8e-7, "{backend}");
        }
    }

    #[test]
    fn lags_agree((len, input) in batch(90), roots in [1..139u32, 1..139], time: bool, offsets in [0..16usize, 0..16]) {
        let outputs = beside_scalar(&input[..len], 2 * len, offsets, |backend, input, out| {
            let mut plan = Correlator::new(len, &roots, backend)?;
            if time { plan.correlate_time(input, out) } else { plan.correlate(input, out) }
        });
        for (backend, vector, scalar) in outputs {
            prop_assert!(relative_rms(&vector, &widen(&scalar)) <= 12e-7, "{backend}");
        }
    }

    #[test]
    fn profiles_agree((len, input) in batch(40), roots in [1..139u32, 1..139], time: bool, offsets in [0..16usize, 0..16]) {
        let points = Correlator::new(len, &roots, Backend::Scalar)?.profile_len();
        // Two profiles of real values fill as many complex ones as there are points.
        let outputs = beside_scalar(&input, points, offsets, |backend, input, out| {
            let (mut plan, out) = (Correlator::new(len, &roots, backend)?, bytemuck::cast_slice_mut(out));
            if time { plan.power_profile_time(input, out) } else { plan.power_profile(input, out) }
        });
        for (backend, vector, scalar) in outputs {
            prop_assert!(relative_rms(&vector, &widen(&scalar)) <= 12e-7, "{backend}");
        }
    }
}
