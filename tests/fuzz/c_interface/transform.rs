//! The transforms accept just what fits, give finite results, and survive a refusal.

use nrprach::Complex32;

use super::*;

pub fn run(u: &mut Unstructured) -> Result<()> {
    let (length, backend) = (one_of(u, &[139, 571, 839, 1151])?, backend(u)?);
    let roots = (0..u.int_in_range(0..=3)?).map(|_| up_to(u, 138)).collect::<Result<Vec<_>>>()?;
    // SAFETY: every pointer is to a live value, or to a vector with its own length.
    unsafe {
        let zc = Handle::new(nrprach_zc_free, nrprach_zc_error, |out, error| {
            nrprach_zc_new(length, backend, out, error)
        });
        let dft = Handle::new(nrprach_dft_free, nrprach_dft_error, |out, error| {
            nrprach_dft_new(length, backend, out, error)
        });
        let correlator =
            Handle::new(nrprach_correlator_free, nrprach_correlator_error, |out, error| {
                nrprach_correlator_new(length, roots.as_ptr(), roots.len(), backend, out, error)
            });
        let (Some(zc), Some(dft), Some(correlator)) = (zc, dft, correlator) else { return Ok(()) };
        let (len, points) = (length as usize, nrprach_correlator_profile_len(correlator.raw));

        for _ in 0..u.int_in_range(1..=CALLS)? {
            let (call, other, count) =
                (u.int_in_range(0..=3)?, u.arbitrary()?, u.int_in_range(1..=2)?);
            let in_len = buffer_len(u, if call == 2 { len } else { count * len })?;
            let input = draw::signal(u, in_len)?;
            let needed = [len, in_len, roots.len() * len, roots.len() * points / 2][call];
            let out_len = if call == 1 { needed } else { buffer_len(u, needed)? };
            let mut output = vec![Complex32::from(f32::NAN); out_len];
            let (from, to) = (input.as_ptr().cast(), output.as_mut_ptr().cast());
            let is_whole = in_len > 0 && in_len.is_multiple_of(len) && out_len >= needed;
            let (is_done, fits) = match call {
                0 => {
                    let (root, shift) = (up_to(u, length)?, up_to(u, length)?);
                    let write = if other { nrprach_zc_time } else { nrprach_zc_spectrum };
                    let fits = (1..length).contains(&root) && shift < length && out_len >= len;
                    (zc.accepts(write(zc.raw, root, shift, to, out_len)), fits)
                }
                1 => {
                    let transform = if other { nrprach_dft_inverse } else { nrprach_dft_forward };
                    (dft.accepts(transform(dft.raw, from, to, in_len)), is_whole)
                }
                2 => {
                    let correlate = if other { nrprach_correlate_time } else { nrprach_correlate };
                    let status = correlate(correlator.raw, from, in_len, to, out_len);
                    (correlator.accepts(status), is_whole && in_len == len)
                }
                _ => {
                    let profile =
                        if other { nrprach_power_profile_time } else { nrprach_power_profile };
                    let status = profile(correlator.raw, from, in_len, to.cast(), 2 * out_len);
                    (correlator.accepts(status), is_whole)
                }
            };
            let is_modest = call == 0 || input.iter().all(|value| value.l1_norm() < 1e15);
            assert!(if is_done { fits } else { !fits || !is_modest }, "call {call}: {is_done}");
            if is_done {
                let (written, rest) = output.split_at(needed);
                assert!(written.iter().all(|x| x.is_finite()) && rest.iter().all(|x| x.is_nan()));
            }
        }
    }
    Ok(())
}
