//! The modulator and the demodulator keep to the lengths that they state, and undo each other.

use nrprach::Complex32;

use super::*;

/// Longer periods and later starts cost time, and run no other code.
pub const MAX_SAMPLES: usize = 1 << 16;

const POISON: Complex32 = Complex32::new(f32::NAN, f32::NAN);

pub fn placement(u: &mut Unstructured, period: f64, length: f64) -> Result<nrprach_placement> {
    let mut placement = defaults(nrprach_placement_init);
    let [start, prefix, shift] = [draw::fraction(u)?, draw::fraction(u)?, draw::fraction(u)?];
    placement.start_samples = real(u, 100.0 * start)?;
    if u.arbitrary()? {
        placement.prefix_samples = real(u, 2.5 * period * prefix)?;
        placement.frequency_shift_hz = real(u, 7500.0 * shift)?;
    }
    if u.arbitrary()? {
        placement.frequency_occasions = up_to(u, 8)?;
    }
    for first in &mut placement.first_subcarrier[..placement.frequency_occasions.min(8) as usize] {
        let usual = (2.0 * draw::fraction(u)? * (period - length) - period).round() / 2.0;
        *first = real(u, usual)?;
    }
    Ok(placement)
}

pub fn run(u: &mut Unstructured) -> Result<()> {
    let (cell, backend) = (cell(u)?, backend(u)?);
    let usual_period = one_of(u, &[1536, 256, 1200, 2048, 3072, 6144])?;
    let rate = integer(u, usual_period.wrapping_mul(cell.scs_hz))?;
    let options = nrprach_demodulator_options {
        backend,
        frequency_occasions: one_of(u, &[1, 2, 4, 8])?,
        occasion_step_subcarriers: one_of(u, &[NRPRACH_AUTO, NRPRACH_AUTO, 278, 1152])?,
        alias_rejection_db: one_of(u, &[80, 100, 120])?,
        window_advance_samples: one_of(u, &[0, 0, 1, 17])?,
        gain: real(u, 1.0)? as f32,
        ..defaults(nrprach_demodulator_options_init)
    };
    // SAFETY: every pointer is to a live value, or to a vector with its own length.
    unsafe {
        if !succeeds(|error| nrprach_cell_check(&cell, error)) {
            return Ok(());
        }
        let (length, period) = (cell_in_rust(&cell).length(), rate / cell_in_rust(&cell).scs_hz());
        if period as usize > MAX_SAMPLES {
            return Ok(());
        }
        let tx = Handle::new(nrprach_modulator_free, nrprach_modulator_error, |out, error| {
            nrprach_modulator_new(&cell, rate, backend, out, error)
        });
        let rx = Handle::new(nrprach_demodulator_free, nrprach_demodulator_error, |out, error| {
            nrprach_demodulator_new(&cell, rate, &options, out, error)
        });
        let (Some(tx), Some(rx)) = (tx, rx) else { return Ok(()) };

        let mut is_paired = true;
        for _ in 0..u.int_in_range(1..=CALLS / 2)? {
            if rarely(u)? {
                // With another format, the demodulator no longer matches.
                let other = nrprach_cell { root_index: up_to(u, 137)?, ..cell };
                let other = if u.arbitrary()? { super::cell(u)? } else { other };
                is_paired &= !tx.accepts(nrprach_modulator_set_cell(tx.raw, &other))
                    || other.format == cell.format;
            }
            let at = &placement(u, period.into(), length as f64)?;
            let (mut needed, mut read, mut written) = (0, 0, 0);
            let can_send = tx.accepts(nrprach_modulator_buffer_len(tx.raw, at, &mut needed));
            let can_take =
                rx.accepts(nrprach_demodulator_buffer_lens(rx.raw, at, &mut read, &mut written));
            let len = buffer_len(u, needed.max(read))?.min(MAX_SAMPLES);
            let (sent_len, gain) = (buffer_len(u, length)?, real(u, 1.0)? as f32);
            let (sent, preamble) = (draw::signal(u, sent_len)?, up_to(u, 63)?);
            let (mut samples, mut integers) = (vec![POISON; len], vec![[0i16; 2]; len]);
            let (from, floats) = (sent.as_ptr().cast(), samples.as_mut_ptr().cast());
            let (shorts, call) = (integers.as_mut_ptr().cast(), u.int_in_range(0..=3)?);
            let is_sent = tx.accepts(match call {
                0 => nrprach_modulate(tx.raw, at, from, sent_len, gain, floats, len),
                1 => nrprach_modulate_preamble(tx.raw, at, preamble, gain, floats, len),
                2 => nrprach_modulate_i16(tx.raw, at, from, sent_len, gain, shorts, len),
                _ => nrprach_modulate_preamble_i16(tx.raw, at, preamble, gain, shorts, len),
            });
            assert!(!is_sent || (can_send && len >= needed));
            let span = if is_sent && call < 2 {
                (at.start_samples - 1e-6).ceil() as usize..needed
            } else {
                0..0
            };
            assert!(samples.iter().enumerate().all(|(n, x)| x.is_finite() == span.contains(&n)));
            if span.is_empty() {
                samples = draw::signal(u, len)?;
            }

            let mut taken = vec![POISON; buffer_len(u, written)?];
            let (to, room) = (taken.as_mut_ptr().cast(), taken.len());
            let is_taken = rx.accepts(match call {
                0 | 1 => nrprach_demodulate(rx.raw, at, samples.as_ptr().cast(), len, to, room),
                _ => nrprach_demodulate_i16(rx.raw, at, integers.as_ptr().cast(), len, to, room),
            });
            let fits = can_take && len >= read && room >= written;
            assert!(
                !is_taken
                    || fits
                        && taken.iter().enumerate().all(|(n, x)| x.is_finite() == (n < written))
            );

            let level = sent.iter().map(|value| value.l1_norm()).fold(0.0, f32::max);
            let is_plain = (gain, options.gain) == (1.0, 1.0) && (1e-20..1e20).contains(&level);
            if call == 0 && is_sent && fits && is_plain && is_paired {
                let mut pairs = taken[..written].iter().zip(sent.iter().cycle());
                assert!(
                    is_taken && pairs.all(|(a, b)| (a - b).l1_norm() <= 1e-3 * level),
                    "{at:?}"
                );
            }
        }
    }
    Ok(())
}
