//! Bad input to the kernels' plans.

use nrprach::{Backend, Complex32, Correlator, Dft, ErrorKind, Result, ZadoffChu};

use super::exact::{LENGTHS, noise};

#[track_caller]
fn assert_refused<T>(result: Result<T>, kind: ErrorKind, message: &str) {
    let error = result.err().expect("the call must be refused");
    assert_eq!((error.kind(), error.message()), (kind, message));
}

#[test]
fn bad_values_name_the_field_and_its_range() {
    use ErrorKind::InvalidArgument;
    let best = Backend::best();
    let length = "length is 840, but must be 139, 571, 839 or 1151";
    assert_refused(Dft::new(840, best), InvalidArgument, length);
    assert_refused(ZadoffChu::new(840, best), InvalidArgument, length);
    assert_refused(Correlator::new(840, &[1], best), InvalidArgument, length);
    let count = "root_count is 0, but length 139 allows 1 to 138";
    assert_refused(Correlator::new(139, &[], best), InvalidArgument, count);
    let root = "a root is 139, but length 139 allows 1 to 138";
    assert_refused(Correlator::new(139, &[1, 139], best), InvalidArgument, root);

    let (zc, mut out) = (ZadoffChu::new(139, best).unwrap(), [Complex32::ZERO; 139]);
    let u = "u is 0, but length 139 allows 1 to 138";
    assert_refused(zc.time(0, 0, &mut out), InvalidArgument, u);
    let shift = "shift is 139, but length 139 allows 0 to 138";
    assert_refused(zc.spectrum(1, 139, &mut out), InvalidArgument, shift);
}

#[test]
fn wrong_sizes_say_what_is_needed() {
    use ErrorKind::BufferSize;
    let (best, input, mut out) = (Backend::best(), noise(278, 0), [Complex32::ZERO; 277]);
    let zc = ZadoffChu::new(139, best).unwrap();
    let short = "out holds 138 values, but needs at least 139";
    assert_refused(zc.time(1, 0, &mut out[..138]), BufferSize, short);

    let mut dft = Dft::new(139, best).unwrap();
    let unequal = "output holds 277 values, but must hold the input's 278";
    assert_refused(dft.forward(&input, &mut out), BufferSize, unequal);
    let ragged = "len is 277, but must be a positive multiple of 139";
    assert_refused(dft.inverse_in_place(&mut out), BufferSize, ragged);

    let mut correlator = Correlator::new(139, &[1, 2], best).unwrap();
    let long = "input holds 278 values, but must hold 139";
    assert_refused(correlator.correlate(&input, &mut out), BufferSize, long);
    let lags = "lags holds 277 values, but needs at least 278";
    assert_refused(correlator.correlate(&input[..139], &mut out), BufferSize, lags);
    let power = "power holds 511 values, but needs at least 512";
    assert_refused(correlator.power_profile(&input, &mut [0.0; 511]), BufferSize, power);
    let ports = "input holds 0 values, but must hold a positive multiple of 139";
    assert_refused(correlator.power_profile(&[], &mut [0.0; 512]), BufferSize, ports);
}

#[test]
fn a_back_end_that_the_cpu_lacks_is_refused() {
    let missing: Vec<_> = Backend::ALL.iter().filter(|b| !b.is_available()).collect();
    assert!(!missing.is_empty(), "no CPU has both AVX2 and NEON");
    for &backend in missing {
        let error = Dft::new(139, backend).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::UnsupportedBackend);
        assert!(
            error
                .message()
                .starts_with(&format!("backend is {backend}, but this CPU allows scalar"))
        );
    }
}

#[test]
fn a_result_that_would_overflow_is_refused() {
    for (backend, len) in Backend::available().flat_map(|backend| LENGTHS.map(|len| (backend, len)))
    {
        let mut dft = Dft::new(len, backend).unwrap();
        for (exponent, step) in
            (64..=76).flat_map(|exponent| [0.0, 0.7, 2.9].map(|step| (exponent, step)))
        {
            // A tone puts all its energy into one output.
            let level = 10f32.powf(exponent as f32 / 2.0);
            let mut data: Vec<_> =
                (0..len).map(|n| Complex32::cis(step * n as f32) * level).collect();
            match dft.forward_in_place(&mut data) {
                Ok(()) => {
                    assert!(data.iter().all(|x| x.is_finite()), "{backend}, {len}, {level:e}")
                }
                Err(error) => {
                    assert!(error.kind() == ErrorKind::NonFinite && level > 1e33, "{level:e}")
                }
            }
        }
    }
}

#[test]
fn a_non_finite_sample_anywhere_is_refused() {
    for backend in Backend::available() {
        for len in LENGTHS {
            let mut dft = Dft::new(len, backend).unwrap();
            let mut correlator = Correlator::new(len, &[3], backend).unwrap();
            let (mut lags, mut power) = (noise(len, 0), vec![0.0; correlator.profile_len()]);
            let places = (0..2 * len).step_by(37).chain(2 * len - 2..2 * len);
            for (at, bad) in places.zip([f32::NAN, f32::INFINITY, f32::NEG_INFINITY].iter().cycle())
            {
                let mut input = noise(len, 4);
                bytemuck::cast_slice_mut::<_, f32>(&mut input)[at] = *bad;
                let mut data = input.clone();
                for result in [
                    dft.forward_in_place(&mut data),
                    correlator.correlate(&input, &mut lags),
                    correlator.correlate_time(&input, &mut lags),
                    correlator.power_profile(&input, &mut power),
                    correlator.power_profile_time(&input, &mut power),
                ] {
                    assert_eq!(result.unwrap_err().kind(), ErrorKind::NonFinite);
                }
                let bits = bytemuck::cast_slice::<Complex32, u32>;
                assert_eq!(bits(&data), bits(&input), "a refused transform keeps its input");
            }
            dft.forward_in_place(&mut noise(len, 5)).expect("the plan still works");
        }
    }
}
