//! The functions that need no handle answer within their ranges, or refuse.

use super::*;

pub fn run(u: &mut Unstructured) -> Result<()> {
    access(u)?;
    let cell = &cell(u)?;
    coverage(u, cell)?;
    places(u, cell)
}

fn access(u: &mut Unstructured) -> Result<()> {
    let [s, t, f, carrier] = [up_to(u, 13)?, up_to(u, 79)?, up_to(u, 7)?, up_to(u, 1)?];
    let (share, mu) = (draw::fraction(u)?, up_to(u, 6)?);
    let (delay_s, db) = (real(u, 3e-3 * share)?, real(u, 300.0 * share - 200.0)?);
    let (number, index, count) = (up_to(u, 13)?, up_to(u, 6)?, up_to(u, 7)?);
    let (mut rnti, mut steps, mut exact_s, mut again, mut format) = (0, 0, 0.0, 0, 0);
    // SAFETY: every pointer is to a live value.
    unsafe {
        let is_allowed = s < 14 && t < 80 && f < 8 && carrier < 2;
        assert_eq!(succeeds(|e| nrprach_ra_rnti(s, t, f, carrier, &mut rnti, e)), is_allowed);
        assert!(!is_allowed || u32::from(rnti) == 1 + s + 14 * (t + 80 * (f + 8 * carrier)));
        assert_eq!(succeeds(|e| nrprach_msgb_rnti(s, t, f, carrier, &mut rnti, e)), is_allowed);

        if succeeds(|e| nrprach_timing_advance(delay_s, mu, &mut steps, e)) {
            assert!(succeeds(|e| nrprach_timing_advance_s(steps, mu, &mut exact_s, e)));
            assert!(succeeds(|e| nrprach_timing_advance(exact_s, mu, &mut again, e)));
            assert_eq!(again, steps);
        }
        if succeeds(|e| nrprach_fapi_format(number, index, count, &mut format, e))
            | succeeds(|e| nrprach_fapi_format_at_symbol(number, s, &mut format, e))
        {
            assert!(format <= NRPRACH_FORMAT_C2);
        }
    }
    assert_eq!(nrprach_fapi_snr_code(db) == u8::MAX, db.is_nan());
    assert_eq!(nrprach_fapi_power_code(db) > 170_000, db.is_nan());
    Ok(())
}

fn coverage(u: &mut Unstructured, cell: &nrprach_cell) -> Result<()> {
    let (index, mut roots) = (up_to(u, 63)?, vec![0; buffer_len(u, 64)?]);
    let (mut root, mut shift, mut count, mut next) = (0, 0, 0, 0);
    // SAFETY: every pointer is to a live value, or to a vector with its own length.
    unsafe {
        let is_valid = succeeds(|e| nrprach_cell_check(cell, e));
        assert_eq!(succeeds(|e| nrprach_cell_next_root_index(cell, &mut next, e)), is_valid);
        let is_known = succeeds(|e| nrprach_preamble(cell, index, &mut root, &mut shift, e));
        assert_eq!(is_known, is_valid && index < 64);
        let (to, len) = (roots.as_mut_ptr(), roots.len());
        if succeeds(|e| nrprach_cell_roots(cell, to, len, &mut count, e)) && is_known {
            let length = cell_in_rust(cell).length() as u32;
            assert!(roots[..count].contains(&root) && shift < length && next < length - 1);
        }
    }
    Ok(())
}

fn places(u: &mut Unstructured, cell: &nrprach_cell) -> Result<()> {
    let scs_hz = one_of(u, &[15_000, 30_000, 60_000, 120_000, 480_000, 960_000])?;
    let (size_rb, first_rb, slot, symbol) =
        (up_to(u, 275)?, up_to(u, 30)?, up_to(u, 79)?, up_to(u, 13)?);
    let (rate_hz, mut first) = (integer(u, 122_880_000)?, f64::NAN);
    let mut at = defaults(nrprach_placement_init);
    // SAFETY: every pointer is to a live value.
    unsafe {
        if succeeds(|e| {
            nrprach_cell_first_subcarrier(cell, scs_hz, size_rb, first_rb, &mut first, e)
        }) {
            let edge_hz = 6.0 * f64::from(size_rb) * f64::from(scs_hz);
            assert!((first * f64::from(cell_in_rust(cell).scs_hz())).abs() <= edge_hz, "{cell:?}");
        }
        if succeeds(|e| nrprach_placement_set_symbol(&mut at, cell, slot, symbol, rate_hz, e)) {
            assert!((0.0..=1e-3 * f64::from(rate_hz)).contains(&at.start_samples), "{at:?}");
        }
    }
    Ok(())
}
