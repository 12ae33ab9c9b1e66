//! The lane trait, its instruction sets, and run-time dispatch.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Lanes`], that
//! [`dispatch!`] enters. Everything it calls with vectors must be
//! `#[inline(always)]` too, closures included: code left out of line lacks the CPU
//! features, so each intrinsic in it becomes a call, 20 to 75 times slower.

mod aligned;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod complex;
mod fixed;
mod lanes;
#[cfg(target_arch = "aarch64")]
mod neon;
mod prefetch;
mod scalar;

pub(crate) use aligned::{
    Aligned, align_stack, padded_floats, rows, rows_mut, vectors, vectors_mut,
};
pub use backend::Backend;
pub(crate) use backend::{Isa, dispatch};
pub(crate) use complex::{Cx, Row};
pub(crate) use fixed::{FixedLanes, MAX_OCTETS, Octet};
pub(crate) use lanes::{Fields, Lanes, MAX_WIDTH, unroll};
pub(crate) use prefetch::prefetch;
