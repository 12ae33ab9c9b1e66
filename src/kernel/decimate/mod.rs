//! Transforms between N samples and a narrow band of their bins.
//!
//! A short filter (`decimator`) takes one period of the signal, as if cyclic, from N samples to
//! M, and an M-point FFT that gives only the band (`pruned`) finishes. Within the band, the
//! filter's response is divided out, so its only error is what it lets through of the aliases.
//! Where no filter would save time, M is N. Synthesis is the adjoint: an FFT of all the bins
//! (`full`), and then the `interpolator`.

mod analyzer;
mod decimator;
mod design;
mod full;
mod interpolator;
mod phasors;
mod pruned;
mod sample;
mod synthesizer;

pub(crate) use analyzer::Analyzer;
pub(crate) use phasors::{Phasors, phasor, rotate};
pub(crate) use sample::{Sample, is_bounded};
pub(crate) use synthesizer::Synthesizer;
