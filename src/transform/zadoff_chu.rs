//! Zadoff-Chu sequences.

use num_complex::Complex32;

use super::{check_room, check_root};
use crate::{
    error::{Result, ensure},
    kernel::{
        chirp::{Chirps, Domain},
        length::Length,
    },
    simd::{Backend, Isa},
};

/// Generates the sequences of TS 38.211 clause 6.3.3.1, within 1e-6 of their magnitude.
///
/// ```
/// use nrprach::{Backend, Complex32, ZadoffChu};
///
/// let mut spectrum = [Complex32::ZERO; 139];
/// ZadoffChu::new(139, Backend::best())?.spectrum(1, 46, &mut spectrum)?;
/// assert!((spectrum[7].norm_sqr() - 139.0).abs() < 1e-3);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone)]
pub struct ZadoffChu {
    length: usize,
    backend: Backend,
    chirps: Chirps,
}

impl ZadoffChu {
    /// Plans for a length L of 139, 571, 839 or 1151. No other method allocates.
    pub fn new(length: usize, backend: Backend) -> Result<Self> {
        Ok(Self { length, backend, chirps: Chirps::new(Isa::new(backend)?, Length::new(length)?) })
    }

    /// The sequence length L.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Writes x_u,v, of magnitude 1, to the first L values of `out`. `shift` is C_v.
    pub fn time(&self, u: u32, shift: u32, out: &mut [Complex32]) -> Result<()> {
        self.generate(Domain::Time, u, shift, out)
    }

    /// Writes y_u,v, of magnitude √L, to the first L values of `out`. `shift` is C_v.
    pub fn spectrum(&self, u: u32, shift: u32, out: &mut [Complex32]) -> Result<()> {
        self.generate(Domain::Frequency, u, shift, out)
    }

    #[inline]
    fn generate(&self, domain: Domain, u: u32, shift: u32, out: &mut [Complex32]) -> Result<()> {
        let length = self.length;
        check_root("u", u, length)?;
        ensure!(
            (shift as usize) < length,
            InvalidArgument,
            "shift is {shift}, but length {length} allows 0 to {}",
            length - 1
        );
        check_room("out", out.len(), length)?;
        self.chirps.interleaved(domain, u as usize, shift as usize, out);
        Ok(())
    }
}
