//! Where an occasion's subcarriers lie.

use std::ffi::c_void;

use bytemuck::{Pod, Zeroable};

use super::{nrprach_status, pointer, sized::Versioned, status::guard};
use crate::{
    SampleFormat, Samples,
    error::{Result, ensure, error},
};

/// How a subcarrier's I and Q are stored: one of the `NRPRACH_SAMPLES_` values.
pub type nrprach_sample_format = u32;

/// Two floats.
pub const NRPRACH_SAMPLES_CF32: nrprach_sample_format = 0;
/// Two bfloat16, as in OCUDU.
pub const NRPRACH_SAMPLES_CBF16: nrprach_sample_format = 1;
/// Two little-endian int16.
pub const NRPRACH_SAMPLES_CI16_LE: nrprach_sample_format = 2;
/// Two big-endian int16, as on an uncompressed O-RAN fronthaul.
pub const NRPRACH_SAMPLES_CI16_BE: nrprach_sample_format = 3;
/// O-RAN block floating point. A symbol is a run of PRBs of `1 + 3 * bfp_width` bytes: one
/// whose low four bits are an exponent, then the mantissas of 12 subcarriers.
pub const NRPRACH_SAMPLES_BFP: nrprach_sample_format = 4;

/// One occasion in the frequency domain, read in place at any alignment: for each port and
/// repetition, a symbol that holds the L subcarriers. The defaults describe packed cf32,
/// as `[port][repetition][L]`. Set either `data` or `symbols`. Spare bytes are no error, so set
/// `ports` and `repetitions` too: they are not inferred from `bytes` or from the cell.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct nrprach_samples {
    /// Set by `nrprach_samples_init`.
    pub size: u32,
    /// The default is `NRPRACH_SAMPLES_CF32`.
    pub format: nrprach_sample_format,
    /// The bits in a mantissa of `NRPRACH_SAMPLES_BFP`, from 8 to 16. Default 9.
    pub bfp_width: u32,
    /// From 1 (the default) to the detector's `max_ports`.
    pub ports: u32,
    /// The symbols per port, from 1 (the default) to the repetitions of the format.
    pub repetitions: u32,
    /// If each port's one symbol is already a sum, as in OAI: of how many repetitions. Default 1.
    pub summed_repetitions: u32,
    /// The guard subcarriers that precede the sequence in each symbol. Default 0.
    pub first_subcarrier: usize,
    /// The first symbol of one buffer that holds them all.
    pub data: *const c_void,
    /// A table of `ports * repetitions` pointers, as `[port][repetition]`. NULL marks a
    /// symbol that is missing.
    pub symbols: *const *const c_void,
    /// The bytes that may be read at `data`, or at each pointer of `symbols`.
    pub bytes: usize,
    /// From one port's first symbol in `data` to the next port's. The default, 0, is packed.
    pub port_stride_bytes: usize,
    /// From one repetition's symbol in `data` to the next one's. The default, 0, is packed:
    /// the guard, the sequence and, in block floating point, the rest of its last PRB.
    pub repetition_stride_bytes: usize,
}

const FIELD_BYTES: usize = 6 * size_of::<u32>() + 6 * size_of::<usize>();
const _: () = assert!(size_of::<nrprach_samples>() == FIELD_BYTES, "it must have no padding");

// SAFETY: zero is valid for integers and for raw pointers.
unsafe impl Zeroable for nrprach_samples {}
// SAFETY: every bit pattern is valid, and there is no padding. Copies keep the pointers whole.
unsafe impl Pod for nrprach_samples {}

impl Versioned for nrprach_samples {
    const NAME: &str = "nrprach_samples";
    const FIRST_SIZE: usize = 24 + 6 * size_of::<usize>();

    fn defaults() -> Self {
        Self { bfp_width: 9, ports: 1, repetitions: 1, summed_repetitions: 1, ..Self::zeroed() }
    }
}

/// Fills in the defaults. `size` is `sizeof *samples`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nrprach_samples_init(
    samples: *mut nrprach_samples,
    size: usize,
) -> nrprach_status {
    // SAFETY: the caller promises `size` bytes.
    unsafe { guard(std::ptr::null_mut(), || nrprach_samples::defaults().write(samples, size)) }
}

fn format_from_c(samples: &nrprach_samples) -> Result<SampleFormat> {
    match samples.format {
        NRPRACH_SAMPLES_CF32 => Ok(SampleFormat::Cf32),
        NRPRACH_SAMPLES_CBF16 => Ok(SampleFormat::Cbf16),
        NRPRACH_SAMPLES_CI16_LE => Ok(SampleFormat::Ci16Le),
        NRPRACH_SAMPLES_CI16_BE => Ok(SampleFormat::Ci16Be),
        NRPRACH_SAMPLES_BFP => Ok(SampleFormat::Bfp { width: samples.bfp_width }),
        format => Err(error!(
            InvalidArgument,
            "format is {format}, but must be NRPRACH_SAMPLES_CF32, _CBF16, _CI16_LE, _CI16_BE or _BFP (0 to 4)"
        )),
    }
}

/// Converts the description, and lends it to `body`.
///
/// # Safety
/// As for [`Versioned::read`], and its pointers are as its fields' comments say.
#[inline]
pub(super) unsafe fn with_samples(
    samples: *const nrprach_samples,
    body: impl FnOnce(&Samples<'_>) -> Result<()>,
) -> Result<()> {
    // SAFETY: passed on from the caller.
    let c = unsafe { nrprach_samples::read(samples)? };
    let (format, ports, repetitions) =
        (format_from_c(&c)?, c.ports as usize, c.repetitions as usize);
    let symbol = |port: usize, repetition: usize| {
        // SAFETY: the detector asks only for entries within the counts, and only once it has
        // checked those. The caller promises that many, and `bytes` at each.
        unsafe {
            let start = c.symbols.add(port * repetitions + repetition).read().cast::<u8>();
            // An impossible length becomes an empty symbol, which the detector refuses.
            (!start.is_null()).then(|| pointer::input("a symbol", start, c.bytes).unwrap_or(&[]))
        }
    };
    let mut samples = if c.symbols.is_null() {
        // SAFETY: the caller promises `bytes` at `data`.
        let bytes = unsafe { pointer::input("data", c.data.cast(), c.bytes)? };
        Samples::from_bytes(bytes, format, ports, repetitions)
    } else {
        ensure!(
            c.data.is_null(),
            InvalidArgument,
            "data and symbols are both set, but one must be NULL"
        );
        pointer::check("symbols", c.symbols, 1)?;
        ensure!(
            c.bytes <= isize::MAX as usize,
            BufferSize,
            "bytes is {}, but must fit in the address space",
            c.bytes
        );
        Samples::from_symbols(&symbol, format, ports, repetitions)
    };
    if c.port_stride_bytes != 0 {
        samples = samples.port_stride_bytes(c.port_stride_bytes);
    }
    if c.repetition_stride_bytes != 0 {
        samples = samples.repetition_stride_bytes(c.repetition_stride_bytes);
    }
    let samples = samples.first_subcarrier(c.first_subcarrier);
    body(&samples.summed_repetitions(c.summed_repetitions as usize))
}
