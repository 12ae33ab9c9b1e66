//! Where an occasion lies in a buffer of samples.

use bytemuck::{Pod, Zeroable};

use crate::{
    Cell,
    error::{Result, ensure},
    ffi::{
        cell::cell_from_c, nrprach_cell, nrprach_error, nrprach_occasion, nrprach_status,
        sized::Versioned, status::guard,
    },
    schedule::Time,
    waveform::{Placement, check_frequency_occasions, check_simultaneous},
};

/// The default of `prefix_samples`: the format's N_CP, without the 16 kappa that some
/// occasions of short formats add.
pub const NRPRACH_NOMINAL_PREFIX: f64 = -1.0;

/// The place of an occasion in time and frequency. Times need not be whole samples.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct nrprach_placement {
    /// Set by `nrprach_placement_init`.
    pub size: u32,
    /// The entries of `first_subcarrier` in use, from 1 (the default) to 8. The modulator takes 1.
    pub frequency_occasions: u32,
    /// The sample of the buffer at which the cyclic prefix begins. The default is 0.
    pub start_samples: f64,
    /// The length of the prefix, or 0 for a buffer that begins after it. The default is
    /// `NRPRACH_NOMINAL_PREFIX`.
    pub prefix_samples: f64,
    /// Moves every subcarrier up, such as by LTE's 7500. The default is 0.
    pub frequency_shift_hz: f64,
    /// The place of each occasion's first value, in PRACH subcarriers from 0 Hz, as
    /// `nrprach_cell_first_subcarrier` gives it. The default is 0.
    pub first_subcarrier: [f64; 8],
}

impl Versioned for nrprach_placement {
    const NAME: &str = "nrprach_placement";
    const FIRST_SIZE: usize = 96;

    fn defaults() -> Self {
        Self { frequency_occasions: 1, prefix_samples: NRPRACH_NOMINAL_PREFIX, ..Self::zeroed() }
    }
}

/// A plan that takes placements, with what `NRPRACH_NOMINAL_PREFIX` means for it.
pub(in crate::ffi) struct Placed<T> {
    pub plan: T,
    sample_rate_hz: u32,
    nominal_prefix_samples: f64,
}

impl<T> Placed<T> {
    pub fn new(plan: T, cell: &Cell, sample_rate_hz: u32) -> Self {
        let mut placed = Self { plan, sample_rate_hz, nominal_prefix_samples: 0.0 };
        placed.take_prefix_of(cell);
        placed
    }

    pub fn take_prefix_of(&mut self, cell: &Cell) {
        self.nominal_prefix_samples =
            Placement::nominal(cell, self.sample_rate_hz, 0.0).prefix_samples();
    }

    /// # Safety
    /// As for [`Versioned::read`].
    pub unsafe fn placement(&self, placement: *const nrprach_placement) -> Result<Placement> {
        // SAFETY: passed on from the caller.
        let c = unsafe { nrprach_placement::read(placement)? };
        check_frequency_occasions(c.frequency_occasions as usize)?;
        let nominal = c.prefix_samples == NRPRACH_NOMINAL_PREFIX;
        Placement::new(if nominal { self.nominal_prefix_samples } else { c.prefix_samples }, 0.0)
            .with_start_samples(c.start_samples)
            .with_frequency_shift_hz(c.frequency_shift_hz)
            .with_first_subcarriers(&c.first_subcarrier[..c.frequency_occasions as usize])
    }
}

/// Fills in the defaults. `size` is `sizeof *placement`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_placement_init(
    placement: *mut nrprach_placement,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || nrprach_placement::defaults().write(placement, size)) }
}

/// Sets the times of an initialized placement to a symbol of a PRACH slot, with the 16 kappa
/// rule, for a buffer that begins with that slot. Both count at the PRACH's spacing, or at
/// 15 kHz for long formats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_placement_set_symbol(
    placement: *mut nrprach_placement,
    cell: *const nrprach_cell,
    prach_slot: u32,
    first_symbol: u32,
    sample_rate_hz: u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        guard(error, || {
            let (mut c, cell) = (nrprach_placement::read(placement)?, cell_from_c(cell)?);
            let times = Placement::at_symbol(&cell, sample_rate_hz, 0.0, prach_slot, first_symbol)?;
            (c.start_samples, c.prefix_samples) = (times.start_samples(), times.prefix_samples());
            // Fields beyond ours were checked to be zero, so writing loses nothing.
            c.write(placement, c.size as usize)
        })
    }
}

/// Sets the times and subcarriers of an initialized placement from an array of 1 to 8
/// occasions side by side, for a buffer that begins with their `slot`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_placement_set_occasions(
    placement: *mut nrprach_placement,
    occasions: *const nrprach_occasion,
    count: usize,
    sample_rate_hz: u32,
    error: *mut nrprach_error,
) -> nrprach_status {
    let samples = |tc| Time::from_tc(tc).fractional_samples(sample_rate_hz);
    let when = |o: &nrprach_occasion| (o.frame, o.start_in_frame_tc, o.prefix_tc, o.sequence_tc);
    // SAFETY: the caller promises valid pointers, and `count` occasions of the size they record.
    unsafe {
        guard(error, || {
            check_frequency_occasions(count)?;
            ensure!(
                sample_rate_hz > 0,
                InvalidArgument,
                "sample_rate_hz is 0, but must be positive"
            );
            let (mut c, first) = (Versioned::read(placement)?, Versioned::read(occasions)?);
            for (i, subcarrier) in c.first_subcarrier[..count].iter_mut().enumerate() {
                let occasion = Versioned::read(occasions.byte_add(i * first.size as usize))?;
                check_simultaneous(when(&occasion) == when(&first))?;
                *subcarrier = occasion.first_subcarrier;
            }
            c.frequency_occasions = count as u32;
            c.start_samples = samples(first.start_in_slot_tc);
            c.prefix_samples = samples(first.prefix_tc);
            // Fields beyond ours were checked to be zero, so writing loses nothing.
            c.write(placement, c.size as usize)
        })
    }
}
