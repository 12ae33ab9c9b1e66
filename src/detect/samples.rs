//! Where an occasion's subcarriers lie, and in which format.

use std::fmt;

use num_complex::Complex32;

use crate::{
    error::{Result, ensure, error},
    kernel::unpack::{Bfp, Encoding},
    spec::Cell,
};

/// How a subcarrier's I and Q are stored, in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleFormat {
    /// Two `f32`.
    Cf32,
    /// Two bfloat16, as in OCUDU.
    Cbf16,
    /// Two little-endian `i16`.
    Ci16Le,
    /// Two big-endian `i16`, as on an uncompressed O-RAN fronthaul.
    Ci16Be,
    /// O-RAN block floating point. A symbol is a run of PRBs of 1 + 3·`width` bytes: one whose
    /// low four bits are an exponent, then the mantissas of 12 subcarriers.
    Bfp {
        /// The bits in a mantissa, from 8 to 16.
        width: u32,
    },
}

impl SampleFormat {
    /// For `length` subcarriers from `first` on: how to read them, the byte of the symbol at
    /// which reading starts, and the bytes of a packed symbol.
    fn layout(self, first: usize, length: usize) -> Result<(Encoding, usize, usize)> {
        let encoding = match (self, cfg!(target_endian = "little")) {
            (Self::Cf32, _) => Encoding::F32,
            (Self::Cbf16, _) => Encoding::Bf16,
            (Self::Ci16Le, true) | (Self::Ci16Be, false) => Encoding::I16,
            (Self::Ci16Le | Self::Ci16Be, _) => Encoding::I16Swapped,
            (Self::Bfp { width }, _) => {
                let (bfp, prb) = (Bfp::new(width, first)?, Bfp::SUBCARRIERS);
                let [start, packed] = [first / prb, (first + length).div_ceil(prb)];
                return Ok((Encoding::Bfp(bfp), start * bfp.prb_bytes(), packed * bfp.prb_bytes()));
            }
        };
        Ok((encoding, encoding.bytes(first), encoding.bytes(first + length)))
    }
}

/// Gives the bytes of the symbol at (port, repetition), or `None` if it is missing.
type SymbolFn<'a> = &'a dyn Fn(usize, usize) -> Option<&'a [u8]>;

#[derive(Clone, Copy)]
enum Source<'a> {
    Strided { bytes: &'a [u8], port_stride: Option<usize>, repetition_stride: Option<usize> },
    Symbols(SymbolFn<'a>),
}

/// One occasion in the frequency domain, read in place: for each port and repetition,
/// a *symbol* that holds the L subcarriers. No byte after a symbol's last subcarrier is read.
///
/// It is a cheap view, and neither `Send` nor `Sync`: make it on the thread that detects.
///
/// ```
/// use nrprach::{Cell, Detector, DetectorOptions, Format, SampleFormat, Samples};
///
/// // From a fronthaul: 2 antennas of 12 symbols, each 12 PRBs of 28 bytes, and one was lost.
/// let payloads = [[[0u8; 12 * 28]; 12]; 2];
/// let symbol = |port: usize, repetition: usize| {
///     ((port, repetition) != (1, 7)).then_some(&payloads[port][repetition][..])
/// };
/// let samples =
///     Samples::from_symbols(&symbol, SampleFormat::Bfp { width: 9 }, 2, 12).first_subcarrier(2);
///
/// let cell = Cell::builder(Format::B4).scs_hz(30_000).build()?;
/// let mut detector = Detector::new(&cell, &DetectorOptions::default())?;
/// assert!(detector.detect(&samples)?.detections().is_empty());
/// # Ok::<(), nrprach::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Samples<'a> {
    source: Source<'a>,
    format: SampleFormat,
    pub(super) ports: usize,
    pub(super) repetitions: usize,
    first_subcarrier: usize,
    pub(super) summed: usize,
}

impl<'a> Samples<'a> {
    /// Packed cf32, as `[port][repetition][L]`. There may be fewer repetitions than were sent.
    pub fn new(samples: &'a [Complex32], ports: usize, repetitions: usize) -> Self {
        Self::from_bytes(bytemuck::cast_slice(samples), SampleFormat::Cf32, ports, repetitions)
    }

    /// Symbols of any format in one buffer, at any alignment. They are packed as in
    /// [`new`](Self::new) unless strides are set. A packed symbol includes its leading guard,
    /// and in block floating point the rest of its last PRB.
    pub fn from_bytes(
        bytes: &'a [u8],
        format: SampleFormat,
        ports: usize,
        repetitions: usize,
    ) -> Self {
        let source = Source::Strided { bytes, port_stride: None, repetition_stride: None };
        Self { source, format, ports, repetitions, first_subcarrier: 0, summed: 1 }
    }

    /// Symbols that lie anywhere. `symbol(port, repetition)` gives one's bytes, or `None`
    /// if it is missing. It may be called several times for each, and must give the same.
    pub fn from_symbols(
        symbol: &'a dyn Fn(usize, usize) -> Option<&'a [u8]>,
        format: SampleFormat,
        ports: usize,
        repetitions: usize,
    ) -> Self {
        Self {
            source: Source::Symbols(symbol),
            ..Self::from_bytes(&[], format, ports, repetitions)
        }
    }

    /// Sets the bytes from one port's first symbol to the next port's, within one buffer.
    pub fn port_stride_bytes(mut self, bytes: usize) -> Self {
        if let Source::Strided { port_stride, .. } = &mut self.source {
            *port_stride = Some(bytes);
        }
        self
    }

    /// Sets the bytes from one repetition's symbol to the next one's, within one buffer.
    pub fn repetition_stride_bytes(mut self, bytes: usize) -> Self {
        if let Source::Strided { repetition_stride, .. } = &mut self.source {
            *repetition_stride = Some(bytes);
        }
        self
    }

    /// Sets the guard subcarriers that precede the sequence in each symbol.
    pub fn first_subcarrier(self, first_subcarrier: usize) -> Self {
        Self { first_subcarrier, ..self }
    }

    /// Says that each port's one symbol is already the sum of this many repetitions, as in
    /// OAI. Powers are then still reported per repetition.
    pub fn summed_repetitions(self, summed: usize) -> Self {
        Self { summed, ..self }
    }

    /// Checks the counts and that every symbol is whole.
    pub(super) fn check(&self, cell: &Cell, max_ports: usize) -> Result<Symbols<'a>> {
        let Self { ports, repetitions, summed, first_subcarrier: first, .. } = *self;
        let (format, sent) = (cell.format(), cell.format().repetitions());
        ensure!(ports > 0, InvalidArgument, "ports is 0, but must be 1 to {max_ports}");
        ensure!(
            ports <= max_ports,
            Capacity,
            "ports is {ports}, but max_ports allows 1 to {max_ports}"
        );
        ensure!(
            (1..=sent).contains(&repetitions),
            InvalidArgument,
            "repetitions is {repetitions}, but format {format} allows 1 to {sent}"
        );
        let most = if repetitions == 1 { sent } else { 1 };
        ensure!(
            (1..=most).contains(&summed),
            InvalidArgument,
            "summed_repetitions is {summed}, but format {format} with repetitions = {repetitions} allows 1 to {most}"
        );
        ensure!(
            first <= 0xffff,
            InvalidArgument,
            "first_subcarrier is {first}, but must be 0 to 65535"
        );

        let (encoding, start, packed) = self.format.layout(first, cell.length())?;
        let end = start + encoding.bytes(cell.length());
        let strides = match self.source {
            Source::Strided { bytes, port_stride, repetition_stride } => {
                let repetition = repetition_stride.unwrap_or(packed);
                let port = port_stride.unwrap_or(repetition.saturating_mul(repetitions));
                self.check_strides(bytes.len(), [port, repetition], end - start, end)?;
                [port, repetition]
            }
            Source::Symbols(symbol) => {
                self.check_symbols(symbol, end)?;
                [0; 2]
            }
        };
        Ok(Symbols { samples: *self, encoding, start, strides })
    }

    fn check_strides(
        &self,
        len: usize,
        strides: [usize; 2],
        used: usize,
        end: usize,
    ) -> Result<()> {
        let mut needed = end;
        let dimensions = [("port", self.ports), ("repetition", self.repetitions)];
        for ((name, count), stride) in dimensions.into_iter().zip(strides) {
            ensure!(
                count == 1 || stride >= used,
                InvalidArgument,
                "{name}_stride_bytes is {stride}, but must be at least a sequence's {used}"
            );
            needed = needed.saturating_add(stride.saturating_mul(count - 1));
        }
        ensure!(
            len >= needed,
            BufferSize,
            "bytes is {len}, but {} ports of {} repetitions need at least {needed}",
            self.ports,
            self.repetitions
        );
        Ok(())
    }

    fn check_symbols(&self, symbol: SymbolFn<'a>, needed: usize) -> Result<()> {
        let mut present = false;
        for port in 0..self.ports {
            for repetition in 0..self.repetitions {
                let Some(len) = symbol(port, repetition).map(<[u8]>::len) else { continue };
                ensure!(
                    len >= needed,
                    BufferSize,
                    "bytes is {len} for port {port}, repetition {repetition}, but a symbol needs at least {needed}"
                );
                present = true;
            }
        }
        // An occasion that never arrived must not read as one without preambles.
        present.then_some(()).ok_or_else(|| {
            error!(InvalidArgument, "every symbol is missing, but at least one must be present")
        })
    }
}

impl fmt::Debug for Samples<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples")
            .field("format", &self.format)
            .field("ports", &self.ports)
            .field("repetitions", &self.repetitions)
            .finish_non_exhaustive()
    }
}

/// [`Samples`] that have been checked.
pub(super) struct Symbols<'a> {
    pub samples: Samples<'a>,
    pub encoding: Encoding,
    start: usize,
    strides: [usize; 2],
}

impl<'a> Symbols<'a> {
    /// One symbol's bytes from where its encoding starts, unless it is missing.
    #[inline]
    pub fn get(&self, port: usize, repetition: usize) -> Option<&'a [u8]> {
        let symbol = match self.samples.source {
            Source::Strided { bytes, .. } => {
                &bytes[port * self.strides[0] + repetition * self.strides[1]..]
            }
            Source::Symbols(symbol) => symbol(port, repetition)?,
        };
        Some(&symbol[self.start..])
    }

    /// The symbols of one port that are present, each with its repetition.
    pub fn of_port(&self, port: usize) -> impl Iterator<Item = (usize, &'a [u8])> {
        (0..self.samples.repetitions).filter_map(move |r| Some((r, self.get(port, r)?)))
    }
}
