//! A schedule's queries agree with each other, for any configuration that it accepts.

use super::*;

fn tdd_pattern(u: &mut Unstructured) -> Result<nrprach_tdd_pattern> {
    Ok(nrprach_tdd_pattern {
        period_us: one_of(u, &[5000, 2500, 10_000, 500, 625, 1000, 1250, 2000, 3000, 4000])?,
        downlink_slots: up_to(u, 3)?,
        downlink_symbols: up_to(u, 13)?,
        uplink_slots: up_to(u, 2)?,
        uplink_symbols: up_to(u, 13)?,
    })
}

fn config(u: &mut Unstructured) -> Result<nrprach_schedule_config> {
    let mut c = defaults(nrprach_schedule_config_init);
    (c.spectrum, c.config_index) = (up_to(u, 4)?, up_to(u, 262)?);
    let is_fr2 = matches!(c.spectrum, NRPRACH_FR2_PAIRED | NRPRACH_FR2_UNPAIRED);
    let spacings_hz: &[_] =
        if is_fr2 { &[120_000, 60_000, 480_000, 960_000] } else { &[30_000, 15_000, 60_000] };
    (c.carrier_scs_hz, c.carrier_size_rb) = (one_of(u, spacings_hz)?, one_of(u, &[106, 275, 24])?);
    c.scs_hz = one_of(u, &[c.carrier_scs_hz, spacings_hz[0], spacings_hz[1], NRPRACH_AUTO])?;
    while u.arbitrary::<u8>()? >= 64 {
        match u.int_in_range(0..=14)? {
            0 => {
                (c.root_index, c.zcz, c.restricted_set) =
                    (up_to(u, 137)?, up_to(u, 15)?, up_to(u, 2)?)
            }
            1 => (c.frequency_start_rb, c.fdm) = (up_to(u, 30)?, one_of(u, &[1, 2, 4, 8])?),
            2 => (c.bwp_start_rb, c.bwp_size_rb) = (up_to(u, 60)?, up_to(u, 200)?),
            3 => c.location_and_bandwidth = up_to(u, 37_949)?,
            4 => {
                (c.widest_scs_hz, c.widest_size_rb) = (one_of(u, spacings_hz)?, up_to(u, 275)?);
                (c.carrier_offset_rb, c.widest_offset_rb) = (up_to(u, 2199)?, up_to(u, 2199)?);
            }
            5 => c.length = one_of(u, &[571, 1151])?,
            6 => {
                c.rb_set_count = up_to(u, 8)?;
                for (i, start) in (0..).zip(&mut c.rb_set_starts) {
                    *start = integer(u, 55 * i)?;
                }
            }
            7 => {
                c.iab_scaling = one_of(u, &[1, 2, 4, 8, 16, 32, 64])?;
                (c.iab_frame_offset, c.iab_slot_offset) = (up_to(u, 3)?, up_to(u, 39)?);
            }
            8 => c.tdd_pattern1 = tdd_pattern(u)?,
            9 => {
                (c.tdd_pattern2, c.tdd_reference_scs_hz) =
                    (tdd_pattern(u)?, one_of(u, spacings_hz)?)
            }
            10 => {
                (c.ssb_period_ms, c.ssb_offset_ms) =
                    (one_of(u, &[5, 10, 40, 160])?, one_of(u, &[0, 5, 15])?)
            }
            11 => {
                (c.total_preambles, c.group_a_preambles, c.two_step_preambles) =
                    (up_to(u, 64)?, up_to(u, 8)?, up_to(u, 8)?);
                c.two_step_mask_index = one_of(u, &[0, 0, 1, 2, 9, 10])?;
            }
            _ => {
                c.ssb_case = one_of(u, if is_fr2 { &[3, 4, 5, 6] } else { &[0, 1, 2] })?;
                c.ssb_l_max = one_of(u, if is_fr2 { &[64] } else { &[4, 8] })?;
                c.ssb_bitmap = u.arbitrary::<u64>()? >> (64 - c.ssb_l_max.clamp(1, 64));
                c.contention_preambles = one_of(u, &[4, 1, 8, 16, 60, 64, 0])?;
                let share = one_of(u, &[1, 2, 4, 8, 16])?;
                *if u.arbitrary()? { &mut c.ssbs_per_occasion } else { &mut c.occasions_per_ssb } =
                    share;
            }
        }
    }
    Ok(c)
}

pub fn run(u: &mut Unstructured) -> Result<()> {
    // Most configurations break some rule.
    for _ in 0..CALLS {
        let config = config(u)?;
        // SAFETY: every pointer is to a live value.
        let made =
            Handle::new(nrprach_schedule_free, nrprach_schedule_error, |out, error| unsafe {
                nrprach_schedule_new(&config, out, error)
            });
        if let Some(schedule) = made {
            return walk(u, &schedule, &config);
        }
    }
    Ok(())
}

fn walk(
    u: &mut Unstructured,
    schedule: &Handle<nrprach_schedule>,
    config: &nrprach_schedule_config,
) -> Result<()> {
    let (s, mut at) = (schedule.raw, defaults(nrprach_occasion_init));
    // SAFETY: every pointer is to a live value, and each struct keeps its size.
    unsafe {
        assert!(schedule.accepts(nrprach_schedule_first(s, 0, 0, &mut at)), "{config:?}");
        for _ in 0..u.int_in_range(1..=CALLS)? {
            let (frame, slot, ssb, mask) =
                (up_to(u, 1023)?, up_to(u, 19)?, up_to(u, 7)?, up_to(u, 10)?);
            let (call, mut next) = (u.int_in_range(0..=7)?, at);
            let list = [up_to(u, 3)?, up_to(u, 15)?];
            if rarely(u)? {
                let words: &mut [u32] = bytemuck::cast_slice_mut(bytemuck::bytes_of_mut(&mut next));
                let field = u.int_in_range(1..=words.len() - 1)?;
                words[field] = up_to(u, 255)?;
            }
            let is_found = schedule.accepts(match call {
                0 | 1 => nrprach_schedule_next(s, &mut next),
                2 => nrprach_schedule_first(s, frame, slot, &mut next),
                3 => nrprach_schedule_candidate(s, at.frame, at.slot, mask as usize, &mut next),
                4 => nrprach_schedule_first_for_ssb(s, ssb, mask, frame, slot, &mut next),
                5 => nrprach_schedule_next_for_ssb(s, ssb, mask, &mut next),
                6 => nrprach_schedule_first_for_csi_rs(s, list.as_ptr(), 2, frame, slot, &mut next),
                _ => nrprach_schedule_next_for_csi_rs(s, list.as_ptr(), 2, &mut next),
            });
            if is_found && (call != 3 || next.validity == NRPRACH_VALID) {
                at = next;
            }
            check(schedule, config, &at, up_to(u, 63)?);
            check_window(u, schedule, &at)?;
        }
    }
    Ok(())
}

/// A window opens in a symbol that is monitored.
fn check_window(
    u: &mut Unstructured,
    schedule: &Handle<nrprach_schedule>,
    at: &nrprach_occasion,
) -> Result<()> {
    let config = nrprach_response_config {
        window_slots: one_of(u, &[10, 1, 40, 2560])?,
        scs_hz: one_of(u, &[NRPRACH_AUTO, 15_000, 60_000, 960_000])?,
        period_slots: one_of(u, &[1, 5, 128, 20_480])?,
        offset_slots: one_of(u, &[0, 4])?,
        duration_slots: one_of(u, &[1, 2])?,
        symbols: up_to(u, 0x3fff)?,
        coreset_symbols: one_of(u, &[1, 2, 3])?,
        ..defaults(nrprach_response_config_init)
    };
    let mut window = defaults(nrprach_response_window_init);
    // SAFETY: every pointer is to a live value.
    let status =
        unsafe { nrprach_schedule_response_window(schedule.raw, at, &config, &mut window) };
    if schedule.accepts(status) {
        let is_monitored = config.symbols >> (13 - window.symbol) & 1 == 1;
        assert!(
            is_monitored && window.frame.max(window.end_frame) < 1024,
            "{window:?}, {config:?}"
        );
    }
    Ok(())
}

/// A valid occasion lies in the carrier, is listed in its slot, and owns its preambles.
fn check(
    schedule: &Handle<nrprach_schedule>,
    config: &nrprach_schedule_config,
    at: &nrprach_occasion,
    preamble: u32,
) {
    assert!(
        at.validity == NRPRACH_VALID
            && at.first_rb + at.size_rb <= config.carrier_size_rb
            && at.frequency_index < config.fdm
            && (1..=17_920).contains(&at.ra_rnti),
        "{at:?}, {config:?}"
    );
    let (s, mut count, mut listed) = (schedule.raw, 0, *at);
    let (mut cell, mut ssb, mut purpose, mut set) = (defaults(nrprach_cell_init), 0, 0, 0);
    // SAFETY: every pointer is to a live value.
    unsafe {
        assert!(schedule.accepts(nrprach_schedule_count(s, at.frame, at.slot, &mut count)));
        let is_listed = (0..count).any(|i| {
            schedule.accepts(nrprach_schedule_occasion(s, at.frame, at.slot, i, &mut listed))
                && listed == *at
        });
        assert!(is_listed, "{at:?}, {config:?}");
        assert!(schedule.accepts(nrprach_schedule_cell(s, at, &mut cell)));
        assert!(succeeds(|error| nrprach_detector_check(&cell, std::ptr::null(), error)));
        let is_mapped =
            schedule.accepts(nrprach_schedule_origin(s, at, preamble, &mut ssb, &mut purpose));
        if is_mapped && ssb != NRPRACH_NO_SSB {
            assert!(schedule.accepts(nrprach_schedule_preambles(s, at, ssb, purpose, &mut set)));
            assert_eq!(set >> preamble & 1, 1, "{at:?}, {config:?}");
        }
    }
}
