//! A receiver keeps to the lengths that it states, and has reports only after a success.

use std::ptr::null;

use super::{
    detector::{checked, options, profile},
    waveform::{MAX_SAMPLES, placement},
    *,
};

pub fn run(u: &mut Unstructured) -> Result<()> {
    let (cell, backend) = (cell(u)?, backend(u)?);
    let rate = one_of(u, &[1536, 256, 1200, 2048])?.wrapping_mul(cell.scs_hz);
    let demodulation = nrprach_demodulator_options {
        backend,
        frequency_occasions: one_of(u, &[1, 2, 8])?,
        ..defaults(nrprach_demodulator_options_init)
    };
    let detection = options(u, backend)?;
    // SAFETY: every pointer is to a live value, or to a vector with its own length.
    unsafe {
        if !succeeds(|error| nrprach_cell_check(&cell, error)) {
            return Ok(());
        }
        let (length, period) = (cell_in_rust(&cell).length(), rate / cell_in_rust(&cell).scs_hz());
        if period as usize > MAX_SAMPLES {
            return Ok(());
        }
        let rx = Handle::new(nrprach_receiver_free, nrprach_receiver_error, |out, error| {
            nrprach_receiver_new(&cell, rate, &demodulation, &detection, out, error)
        });
        let Some(rx) = rx else { return Ok(()) };
        for _ in 0..u.int_in_range(1..=CALLS / 2)? {
            if rarely(u)? {
                let other = nrprach_cell { root_index: up_to(u, 137)?, ..cell };
                let other = if u.arbitrary()? { super::cell(u)? } else { other };
                if u.arbitrary()? {
                    rx.accepts(nrprach_receiver_set_cell(rx.raw, &other));
                } else {
                    nrprach_detector_set_cell(nrprach_receiver_detector(rx.raw), &other);
                }
            }
            let (at, mut needed) = (&placement(u, period.into(), length as f64)?, 0);
            let can_take = rx.accepts(nrprach_receiver_buffer_len(rx.raw, at, &mut needed));
            let len = buffer_len(u, needed)?.min(MAX_SAMPLES);
            // As integers, any bytes will do.
            let samples = draw::signal(u, len)?;
            let mut table = vec![samples.as_ptr(); u.int_in_range(0..=5)?];
            let has_null = !table.is_empty() && len > 0 && rarely(u)?;
            if has_null {
                table[0] = null();
            }
            let is_taken = rx.accepts(match u.arbitrary()? {
                true => nrprach_receive(rx.raw, at, table.as_ptr().cast(), table.len(), len),
                false => nrprach_receive_i16(rx.raw, at, table.as_ptr().cast(), table.len(), len),
            });
            let has_room = (1..=detection.max_ports as usize).contains(&table.len());
            assert!(!is_taken || (can_take && len >= needed && has_room && !has_null));
            profile(u, nrprach_receiver_detector(rx.raw))?;
            for occasion in 0..=8 {
                let report = nrprach_receiver_report(rx.raw, occasion as usize).as_ref();
                assert_eq!(report.is_some(), is_taken && occasion < at.frequency_occasions);
                report.map(|report| checked(report, &detection));
            }
        }
    }
    Ok(())
}
