//! Sequences of C calls with any values, on buffers that are as long as they are said to be.

mod detector;
mod numbers;
mod receiver;
mod schedule;
mod transform;
mod waveform;

use std::{
    cell::Cell as Counter,
    ffi::{CStr, c_char},
};

use arbitrary::{Result, Unstructured};
use nrprach::{Backend, Cell, Format, ffi::*};

use super::draw::{self, rarely};
use crate::defaults::defaults;

/// The most calls on one handle.
const CALLS: usize = 8;

thread_local! {
    /// How many calls on a handle this thread has seen refused, and how many accepted.
    pub static OUTCOMES: Counter<[usize; 2]> = const { Counter::new([0; 2]) };
}

pub fn run(data: &[u8]) -> Result<()> {
    let u = &mut Unstructured::new(data);
    match u.int_in_range(0..=8)? {
        0..=3 => detector::run(u),
        4 => transform::run(u),
        5 => waveform::run(u),
        6 => schedule::run(u),
        7 => numbers::run(u),
        _ => receiver::run(u),
    }
}

/// A handle, and the functions that free it and give its message.
struct Handle<T> {
    raw: *mut T,
    free: unsafe extern "C" fn(*mut T),
    message: unsafe extern "C" fn(*const T) -> *const c_char,
}

impl<T> Handle<T> {
    /// `None` if `new` refuses.
    fn new(
        free: unsafe extern "C" fn(*mut T),
        message: unsafe extern "C" fn(*const T) -> *const c_char,
        new: impl FnOnce(*mut *mut T, *mut nrprach_error) -> nrprach_status,
    ) -> Option<Self> {
        let mut raw = std::ptr::dangling_mut();
        let is_made = succeeds(|error| new(&mut raw, error));
        assert_eq!(raw.is_null(), !is_made);
        is_made.then(|| Self { raw, free, message })
    }

    #[track_caller]
    fn accepts(&self, status: nrprach_status) -> bool {
        // SAFETY: the handle is live, and its message is a C string.
        let accepted = is_ok(status, unsafe { CStr::from_ptr((self.message)(self.raw)) });
        let mut outcomes = OUTCOMES.get();
        outcomes[usize::from(accepted)] += 1;
        OUTCOMES.set(outcomes);
        accepted
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.free)(self.raw) }
    }
}

/// Checks that no panic was caught, and that just the failures have a sentence.
#[track_caller]
fn is_ok(status: nrprach_status, message: &CStr) -> bool {
    let message = message.to_str().unwrap();
    assert!((NRPRACH_OK..NRPRACH_INTERNAL).contains(&status), "{status}: {message}");
    assert_eq!(status == NRPRACH_OK, message.is_empty(), "{status}: {message}");
    status == NRPRACH_OK
}

/// For a call that has no handle.
#[track_caller]
fn succeeds(call: impl FnOnce(*mut nrprach_error) -> nrprach_status) -> bool {
    let mut error = nrprach_error { message: [b'?' as c_char; 256] };
    let status = call(&mut error);
    is_ok(status, CStr::from_bytes_until_nul(bytemuck::cast_slice(&error.message)).unwrap())
}

/// `usual`, or now and then any other value.
fn integer(u: &mut Unstructured, usual: u32) -> Result<u32> {
    if !rarely(u)? {
        return Ok(usual);
    }
    let (any, small) = (u.arbitrary()?, u.arbitrary::<u8>()?.into());
    let beside = [usual.wrapping_sub(1), usual.wrapping_add(1)];
    u.choose(&[any, small, beside[0], beside[1], 0, 1 << 31, u32::MAX - 1, u32::MAX]).copied()
}

fn up_to(u: &mut Unstructured, most: u32) -> Result<u32> {
    let usual = u.int_in_range(0..=most)?;
    integer(u, usual)
}

fn one_of(u: &mut Unstructured, usual: &[u32]) -> Result<u32> {
    let usual = *u.choose(usual)?;
    integer(u, usual)
}

fn real(u: &mut Unstructured, usual: f64) -> Result<f64> {
    if !rarely(u)? {
        return Ok(usual);
    }
    let (any, scaled) = (u.arbitrary()?, usual * 4.0 * draw::fraction(u)?);
    u.choose(&[any, scaled, -usual, 0.0, -0.0, 5e-324, f64::MAX, f64::INFINITY, f64::NAN]).copied()
}

/// The length of a buffer: `needed`, or now and then less or more.
fn buffer_len(u: &mut Unstructured, needed: usize) -> Result<usize> {
    if !rarely(u)? {
        return Ok(needed);
    }
    u.choose(&[0, needed / 2, needed.saturating_sub(1), needed + 1, 2 * needed]).copied()
}

fn backend(u: &mut Unstructured) -> Result<nrprach_backend> {
    let backend = draw::backend(u)?;
    integer(u, 1 + Backend::ALL.iter().position(|&other| other == backend).unwrap() as u32)
}

fn cell(u: &mut Unstructured) -> Result<nrprach_cell> {
    let cell = draw::cell(u)?;
    let format = Format::ALL.iter().position(|&format| format == cell.format()).unwrap();
    Ok(nrprach_cell {
        format: integer(u, format as u32)?,
        length: integer(u, cell.length() as u32)?,
        scs_hz: integer(u, cell.scs_hz())?,
        root_index: integer(u, cell.root_index())?,
        restricted_set: integer(u, cell.restricted_set() as u32)?,
        zcz: up_to(u, 15)?,
        n_cs: one_of(u, &[cell.n_cs(), NRPRACH_AUTO])?,
        ..defaults(nrprach_cell_init)
    })
}

/// The same cell in Rust, which must allow what C has accepted.
fn cell_in_rust(c: &nrprach_cell) -> Cell {
    use nrprach::RestrictedSet::*;
    let mut builder = Cell::builder(Format::ALL[c.format as usize])
        .root_index(c.root_index)
        .restricted_set([Unrestricted, TypeA, TypeB][c.restricted_set as usize])
        .zcz(c.zcz);
    if c.length != NRPRACH_AUTO {
        builder = builder.length(c.length as usize);
    }
    if c.scs_hz != NRPRACH_AUTO {
        builder = builder.scs_hz(c.scs_hz);
    }
    if c.n_cs != NRPRACH_AUTO {
        builder = builder.n_cs(c.n_cs);
    }
    builder.build().unwrap()
}
