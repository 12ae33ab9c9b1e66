//! From the time samples of all antennas to reports.

use std::ptr::{null, null_mut};

use arrayvec::ArrayVec;
use bytemuck::{Pod, cast_slice};
use libc::c_char;

use super::{
    cell::cell_from_c,
    detector::{Detecting, options_from_c},
    handle::{Handle, Opaque, opaque},
    nrprach_cell, nrprach_cf32, nrprach_ci16, nrprach_demodulator_options, nrprach_detector,
    nrprach_error, nrprach_options, nrprach_placement, nrprach_report, nrprach_status, pointer,
    report::Results,
    waveform::{Placed, demodulation_from_c},
};
use crate::{
    Detector, Report,
    error::Result,
    receiver::{Intake, MAX_PORTS},
    schedule::MAX_FDM,
    waveform::Placement,
};

/// A receiver, and the reports of its latest call as C sees them.
pub(super) struct Reporting {
    placed: Placed<Intake>,
    detector: nrprach_detector,
    results: Box<[Results]>,
    /// Into `results`. It is empty after a failure.
    reports: ArrayVec<*const nrprach_report, MAX_FDM>,
}

impl Reporting {
    /// # Safety
    /// As for [`Placed::placement`].
    unsafe fn placement(&mut self, placement: *const nrprach_placement) -> Result<Placement> {
        let cell = self.detector.handle().plan().detector.cell();
        self.placed.plan.check_cell(cell)?;
        self.placed.take_prefix_of(cell);
        // SAFETY: passed on from the caller.
        unsafe { self.placed.placement(placement) }
    }
}

/// Finds the preambles in the time samples of all antennas: a demodulator and a detector,
/// with the buffers between them.
pub struct nrprach_receiver(Handle<Reporting>);

opaque!(nrprach_receiver, Reporting);

/// Makes room for `demodulation->frequency_occasions` occasions side by side, and for
/// `detection->max_ports` antennas. Either may be NULL, which means its defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_new(
    cell: *const nrprach_cell,
    sample_rate_hz: u32,
    demodulation: *const nrprach_demodulator_options,
    detection: *const nrprach_options,
    receiver: *mut *mut nrprach_receiver,
    error: *mut nrprach_error,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        nrprach_receiver::create(receiver, error, || {
            let (cell, demodulation) = (cell_from_c(cell)?, demodulation_from_c(demodulation)?);
            let detector = Detector::new(&cell, &options_from_c(detection, None)?)?;
            let plan = Intake::new(&detector, sample_rate_hz, &demodulation)?;
            Ok(Reporting {
                placed: Placed::new(plan, &cell, sample_rate_hz),
                detector: Opaque::wrap(Handle::new(Detecting::new(detector))),
                results: (0..demodulation.frequency_occasions).map(|_| Results::new()).collect(),
                reports: ArrayVec::new(),
            })
        })
    }
}

/// Releases the receiver and its reports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_free(receiver: *mut nrprach_receiver) {
    // SAFETY: the caller gives up the handle.
    unsafe { Opaque::destroy(receiver) }
}

/// The message of the receiver's latest call, valid until its next. Never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_error(
    receiver: *const nrprach_receiver,
) -> *const c_char {
    // SAFETY: the caller promises a live handle.
    unsafe { Opaque::message(receiver) }
}

/// Changes the cell to one of the same length, spacing and repetitions, such as the other format
/// of a mixed pair. After a failure, nothing has changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_set_cell(
    receiver: *mut nrprach_receiver,
    cell: *const nrprach_cell,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(receiver, |Reporting { placed, detector, .. }| {
            let cell = cell_from_c(cell)?;
            placed.plan.check_cell(&cell)?;
            detector.handle_mut().plan_mut().detector.set_cell(&cell)
        })
    }
}

/// The receiver's detector, as the last frequency occasion of the latest call left it, or NULL
/// for NULL. It is lent until the receiver's next call, and must not be freed. While it has a
/// cell that `nrprach_receiver_set_cell` would refuse, receiving fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_detector(
    receiver: *mut nrprach_receiver,
) -> *mut nrprach_detector {
    if receiver.is_null() || !receiver.is_aligned() {
        return null_mut();
    }
    // SAFETY: aligned, and otherwise promised by the caller.
    unsafe { &raw mut (*receiver).0.plan_mut().detector }
}

/// Checks a placement, and gives the least `samples_len` of `nrprach_receive` for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_buffer_len(
    receiver: *mut nrprach_receiver,
    placement: *const nrprach_placement,
    samples_len: *mut usize,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers.
    unsafe {
        Opaque::call(receiver, |this| {
            let placement = this.placement(placement)?;
            let needed = this.placed.plan.samples_len(&placement)?;
            pointer::result("samples_len", samples_len)?.write(needed);
            Ok(())
        })
    }
}

/// Searches the placement's occasions. `samples` holds `ports` pointers, each to the
/// `samples_len` samples of one antenna. `nrprach_receiver_report` gives the results.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receive(
    receiver: *mut nrprach_receiver,
    placement: *const nrprach_placement,
    samples: *const *const nrprach_cf32,
    ports: usize,
    samples_len: usize,
) -> nrprach_status {
    // SAFETY: passed on from the caller.
    unsafe { receive(receiver, placement, samples, ports, samples_len, Intake::receive) }
}

/// Like `nrprach_receive`, from integers, which are not rescaled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receive_i16(
    receiver: *mut nrprach_receiver,
    placement: *const nrprach_placement,
    samples: *const *const nrprach_ci16,
    ports: usize,
    samples_len: usize,
) -> nrprach_status {
    // SAFETY: passed on from the caller.
    unsafe { receive(receiver, placement, samples, ports, samples_len, Intake::receive_i16) }
}

/// The report on one frequency occasion of the latest `nrprach_receive`, which lasts until the
/// next. It is NULL if that call had no such occasion, or failed, so a failure never reads as
/// "no preamble".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_receiver_report(
    receiver: *const nrprach_receiver,
    frequency_occasion: usize,
) -> *const nrprach_report {
    // SAFETY: the caller promises a live handle.
    let handle = unsafe { Opaque::get(receiver) };
    handle.and_then(|h| h.plan().reports.get(frequency_occasion).copied()).unwrap_or(null())
}

/// # Safety
/// The pointers keep the header's conventions.
unsafe fn receive<C: Pod, S: Pod>(
    receiver: *mut nrprach_receiver,
    placement: *const nrprach_placement,
    samples: *const *const C,
    ports: usize,
    samples_len: usize,
    method: impl for<'a> FnOnce(
        &'a mut Intake,
        &mut Detector,
        &Placement,
        &[&[S]],
    ) -> Result<&'a [Report]>,
) -> nrprach_status {
    // SAFETY: the caller promises valid pointers, with `samples_len` samples behind each.
    unsafe {
        Opaque::call(receiver, |this| {
            this.reports.clear();
            let placement = this.placement(placement)?;
            let Reporting { placed, detector, results, reports } = this;
            placed.plan.check_ports(ports)?;
            let mut slices = ArrayVec::<_, MAX_PORTS>::new();
            for &port in pointer::input("samples", samples, ports)? {
                slices.push(cast_slice(pointer::input("a port of samples", port, samples_len)?));
            }
            let detector = &mut detector.handle_mut().plan_mut().detector;
            let found = method(&mut placed.plan, detector, &placement, &slices)?;
            reports.extend(results.iter_mut().zip(found).map(|(slot, report)| slot.fill(report)));
            Ok(())
        })
    }
}
