//! Correlation with every cyclic shift of a set of roots.

use num_complex::Complex32;

use super::{check_room, check_root};
use crate::{
    error::{Result, ensure},
    kernel::{
        bluestein::{Bluestein, Direction, Io},
        chirp::Chirps,
        length::Length,
        profile::Profile,
        unpack::{Action, Encoding, unpack, weigh},
    },
    simd::{Aligned, Backend, Isa, padded_floats},
};

/// Correlates received samples with every cyclic shift of one or many roots.
///
/// For a received sequence r(n) with spectrum Y(k), root u has at lag m
///
/// ```text
/// c(m) = Σ r(n)·conj(x_u(n - m)) = (1/L)·Σ Y(k)·conj(y_u(k))·exp(+j2π·k·m/L)
/// ```
///
/// So a preamble with shift C_v that is τ lags late gives a peak of L at (τ - C_v) mod L.
/// Input that is not finite is refused, and the output is then unspecified.
///
/// ```
/// use nrprach::{Backend, Complex32, Correlator, ZadoffChu};
///
/// let (mut received, mut lags) = ([Complex32::ZERO; 139], [Complex32::ZERO; 139]);
/// ZadoffChu::new(139, Backend::best())?.spectrum(5, 39, &mut received)?;
/// Correlator::new(139, &[5], Backend::best())?.correlate(&received, &mut lags)?;
/// assert!((lags[100].re - 139.0).abs() < 1e-3);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone)]
pub struct Correlator {
    isa: Isa,
    length: Length,
    /// Each root's spectrum at magnitude 1, as rows.
    roots: Aligned,
    dft: Bluestein,
    profile: Profile,
    /// The spectrum of time samples.
    spectrum: Box<[Complex32]>,
    /// The spectrum times the DFT's chirp, which all roots share.
    chirped: Box<[Complex32]>,
    port: Aligned,
}

impl Correlator {
    /// Plans for a length L and 1 to L - 1 values of u. No other method allocates.
    pub fn new(length: usize, roots: &[u32], backend: Backend) -> Result<Self> {
        let (isa, len, length) = (Isa::new(backend)?, length, Length::new(length)?);
        ensure!(
            (1..len).contains(&roots.len()),
            InvalidArgument,
            "root_count is {}, but length {len} allows 1 to {}",
            roots.len(),
            len - 1
        );
        let chirps = Chirps::new(isa, length);
        let mut spectra = Aligned::zeroed(roots.len() * padded_floats(len));
        for (&u, spectrum) in roots.iter().zip(spectra.chunks_exact_mut(padded_floats(len))) {
            check_root("a root", u, len)?;
            chirps.unit_spectrum(u as usize, spectrum);
        }
        Ok(Self {
            isa,
            length,
            roots: spectra,
            dft: Bluestein::new(isa, length),
            profile: Profile::new(isa, length),
            spectrum: vec![Complex32::ZERO; len].into(),
            chirped: vec![Complex32::ZERO; len].into(),
            port: Aligned::zeroed(padded_floats(len)),
        })
    }

    /// The sequence length L.
    pub fn length(&self) -> usize {
        self.length.get()
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.isa.backend()
    }

    /// The points N of one root's power profile: 256, 768, 1024 or 1536, by rising L.
    pub fn profile_len(&self) -> usize {
        self.profile.points()
    }

    /// From one spectrum of L values, writes c(0) to c(L - 1) for each root in turn.
    /// The relative RMS error is below 6e-7.
    pub fn correlate(&mut self, spectrum: &[Complex32], lags: &mut [Complex32]) -> Result<()> {
        self.lags(spectrum, false, lags)
    }

    /// [`correlate`](Self::correlate) from L time samples.
    pub fn correlate_time(&mut self, samples: &[Complex32], lags: &mut [Complex32]) -> Result<()> {
        self.lags(samples, true, lags)
    }

    /// From one spectrum of L values per port, writes for each root in turn the N
    /// values |c(i·L/N)|², summed over the ports.
    pub fn power_profile(&mut self, spectra: &[Complex32], power: &mut [f32]) -> Result<()> {
        self.power(spectra, false, power)
    }

    /// [`power_profile`](Self::power_profile) from L time samples per port.
    pub fn power_profile_time(&mut self, samples: &[Complex32], power: &mut [f32]) -> Result<()> {
        self.power(samples, true, power)
    }

    fn root_count(&self) -> usize {
        self.roots.len() / padded_floats(self.length())
    }

    /// The factor that makes up for the 1/L, and for roots of magnitude 1 instead of √L.
    fn scale(&self) -> f32 {
        (self.length() as f64).sqrt().recip() as f32
    }

    fn lags(&mut self, input: &[Complex32], is_time: bool, lags: &mut [Complex32]) -> Result<()> {
        let (len, scale) = (self.length(), self.scale());
        ensure!(
            input.len() == len,
            BufferSize,
            "input holds {} values, but must hold {len}",
            input.len()
        );
        check_room("lags", lags.len(), self.root_count() * len)?;
        let spectrum = spectrum_of(&mut self.dft, input, is_time, &mut self.spectrum)?;
        let chirp = self.dft.inverse_factor();
        weigh(self.isa, self.length, spectrum, chirp, scale, &mut self.chirped);
        for (root, lags) in self.roots.chunks_exact(padded_floats(len)).zip(lags.chunks_mut(len)) {
            let io = Io::Apart(&self.chirped, lags);
            check_finite(self.dft.transform(Direction::Inverse, Some(root), io))?;
        }
        Ok(())
    }

    fn power(&mut self, input: &[Complex32], is_time: bool, power: &mut [f32]) -> Result<()> {
        let (len, scale, points) = (self.length(), self.scale(), self.profile_len());
        ensure!(
            !input.is_empty() && input.len().is_multiple_of(len),
            BufferSize,
            "input holds {} values, but must hold a positive multiple of {len}",
            input.len()
        );
        check_room("power", power.len(), self.root_count() * points)?;
        let mut energy = 0.0;
        for (port, input) in input.chunks_exact(len).enumerate() {
            let spectrum = spectrum_of(&mut self.dft, input, is_time, &mut self.spectrum)?;
            let bytes = bytemuck::cast_slice(spectrum);
            let action = Action::Scale(scale);
            energy += unpack(self.isa, self.length, Encoding::F32, bytes, action, &mut self.port);
            // No lag can hold more than this.
            check_finite((energy * len as f32).is_finite())?;
            let roots = self.roots.chunks_exact(padded_floats(len));
            for (root, power) in roots.zip(power.chunks_mut(points)) {
                self.profile.power(root, &self.port, port > 0, power);
            }
        }
        Ok(())
    }
}

fn spectrum_of<'a>(
    dft: &mut Bluestein,
    input: &'a [Complex32],
    is_time: bool,
    spectrum: &'a mut [Complex32],
) -> Result<&'a [Complex32]> {
    if !is_time {
        return Ok(input);
    }
    check_finite(dft.transform(Direction::Forward, None, Io::Apart(input, spectrum)))?;
    Ok(spectrum)
}

fn check_finite(finite: bool) -> Result<()> {
    ensure!(
        finite,
        NonFinite,
        "input is not finite, or overflows; samples and results must be finite"
    );
    Ok(())
}
