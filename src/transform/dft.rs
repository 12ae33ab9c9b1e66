//! Prime-length DFTs.

use num_complex::Complex32;

use crate::{
    error::{Result, ensure},
    kernel::{
        bluestein::{Bluestein, Direction, Io},
        length::Length,
    },
    simd::{Backend, Isa},
};

/// Unscaled DFTs of 139, 571, 839 or 1151 points, with a relative RMS error below 4e-7.
///
/// Each call transforms one sequence of L samples, or several that follow each other.
/// It stops with [`ErrorKind::NonFinite`](crate::ErrorKind::NonFinite) at a sequence
/// that holds NaN or infinity, and writes nothing from that sequence on.
///
/// ```
/// use nrprach::{Backend, Complex32, Dft};
///
/// let mut data = [Complex32::ONE; 839];
/// Dft::new(839, Backend::best())?.forward_in_place(&mut data)?;
/// assert!((data[0].re - 839.0).abs() < 1e-3 && data[1].norm() < 1e-3);
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone)]
pub struct Dft {
    length: usize,
    backend: Backend,
    kernel: Bluestein,
}

impl Dft {
    /// Plans for a length L. No other method allocates.
    pub fn new(length: usize, backend: Backend) -> Result<Self> {
        let kernel = Bluestein::new(Isa::new(backend)?, Length::new(length)?);
        Ok(Self { length, backend, kernel })
    }

    /// The sequence length L.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// X(k) = Σ x(n)·exp(-j2π·n·k/L), between buffers of the same length.
    pub fn forward(&mut self, input: &[Complex32], output: &mut [Complex32]) -> Result<()> {
        self.apart(Direction::Forward, input, output)
    }

    /// x(n) = Σ X(k)·exp(+j2π·n·k/L), between buffers of the same length.
    pub fn inverse(&mut self, input: &[Complex32], output: &mut [Complex32]) -> Result<()> {
        self.apart(Direction::Inverse, input, output)
    }

    /// [`forward`](Self::forward) within one buffer.
    pub fn forward_in_place(&mut self, data: &mut [Complex32]) -> Result<()> {
        self.in_place(Direction::Forward, data)
    }

    /// [`inverse`](Self::inverse) within one buffer.
    pub fn inverse_in_place(&mut self, data: &mut [Complex32]) -> Result<()> {
        self.in_place(Direction::Inverse, data)
    }

    fn apart(
        &mut self,
        direction: Direction,
        input: &[Complex32],
        output: &mut [Complex32],
    ) -> Result<()> {
        ensure!(
            output.len() == input.len(),
            BufferSize,
            "output holds {} values, but must hold the input's {}",
            output.len(),
            input.len()
        );
        let pairs = input.chunks(self.length).zip(output.chunks_mut(self.length));
        self.batch(direction, input.len(), pairs.map(|(input, output)| Io::Apart(input, output)))
    }

    fn in_place(&mut self, direction: Direction, data: &mut [Complex32]) -> Result<()> {
        self.batch(direction, data.len(), data.chunks_mut(self.length).map(Io::InPlace))
    }

    fn batch<'a>(
        &mut self,
        direction: Direction,
        len: usize,
        sequences: impl Iterator<Item = Io<'a>>,
    ) -> Result<()> {
        let length = self.length;
        ensure!(
            len > 0 && len.is_multiple_of(length),
            BufferSize,
            "len is {len}, but must be a positive multiple of {length}"
        );
        for (index, io) in sequences.enumerate() {
            ensure!(
                self.kernel.transform(direction, None, io),
                NonFinite,
                "sequence {index} of the input is not finite, or overflows; samples must be finite and below 1e33"
            );
        }
        Ok(())
    }
}
