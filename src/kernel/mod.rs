//! Vector kernels, each written once over [`Lanes`](crate::simd::Lanes).
//!
//! They know lengths and signals, but nothing of 3GPP, and trust their callers
//! to have checked sizes: a wrong size panics rather than misbehaves.

pub(crate) mod bluestein;
pub(crate) mod butterfly;
pub(crate) mod chirp;
pub(crate) mod decimate;
pub(crate) mod length;
pub(crate) mod peaks;
pub(crate) mod phasor;
pub(crate) mod pointwise;
pub(crate) mod profile;
pub(crate) mod projection;
pub(crate) mod screen;
pub(crate) mod taper;
pub(crate) mod unpack;
pub(crate) mod whitening;
