//! NumPy's `.npy`.

use npyz::{DType, NpyHeader, Order};

use super::{Encoding, Stream};
use crate::{
    error::{Result, bail, ensure, invalid},
    text::quoted,
};

const MAX_HEADER_BYTES: usize = 4096;
/// The parser's time grows fast with nesting, and it multiplies the dimensions unchecked.
const MAX_BRACKETS: usize = 6;
const MAX_DIGITS: usize = 19;

/// An array of complex samples.
pub struct Array {
    pub header_bytes: u64,
    pub encoding: Encoding,
    /// The dimensions other than 1, without that of I and Q, the slowest in the file first.
    pub shape: Vec<u64>,
    pub is_fortran: bool,
}

/// SigMF's name for a complex type, or for two values of a real one, and whether it was real.
fn encoding(dtype: &DType) -> Option<(Encoding, bool)> {
    let text = match dtype {
        DType::Plain(text) => text.to_string(),
        DType::Record(fields) => {
            let [i, q] = &fields[..] else { return None };
            let (encoding, is_real) = encoding(&i.dtype).filter(|_| i.dtype == q.dtype)?;
            return is_real.then_some((encoding, false));
        }
        DType::Array(..) => return None,
    };
    let (order, kind, bytes) =
        (text.get(..1)?, text.get(1..2)?, text.get(2..)?.parse::<u8>().ok()?);
    let order = if bytes == 1 {
        ""
    } else if order == ">" {
        "_be"
    } else {
        "_le"
    };
    let (letter, bits) = if kind == "c" { ("f", 4) } else { (kind, 8) };
    let datatype = format!("c{letter}{}{order}", bits * u32::from(bytes));
    Encoding::of_datatype(&datatype).map(|encoding| (encoding, kind != "c"))
}

impl Array {
    pub fn read(stream: &mut Stream) -> Result<Self> {
        let mut head = Vec::new();
        stream.read(0, MAX_HEADER_BYTES, &mut head)?;
        let (start, length) = match head[..] {
            [_, _, _, _, _, _, 1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
            [_, _, _, _, _, _, _, _, a, b, c, d, ..] => {
                (12, u32::from_le_bytes([a, b, c, d]) as usize)
            }
            _ => (12, 0),
        };
        let Some(text) = head.get(start..start + length) else {
            bail!("its header is truncated, or over the limit of {MAX_HEADER_BYTES} bytes")
        };
        ensure!(
            text.iter().filter(|byte| b"([{".contains(byte)).count() <= MAX_BRACKETS
                && text.iter().filter(|byte| byte.is_ascii_digit()).count() <= MAX_DIGITS,
            "its header describes more than an array of samples"
        );
        let header =
            NpyHeader::from_reader(&head[..]).map_err(|_| invalid!("its header is damaged"))?;
        let (dtype, is_fortran) = (header.dtype(), header.order() == Order::Fortran);
        let mut shape = Vec::from_iter(header.shape().iter().copied().filter(|&size| size != 1));
        if is_fortran {
            shape.reverse();
        }
        match encoding(&dtype) {
            Some((encoding, is_real)) if !is_real || shape.pop() == Some(2) => {
                Ok(Self { header_bytes: (start + length) as u64, encoding, shape, is_fortran })
            }
            _ => bail!(
                "its dtype is {}, but must be complex64, complex128, or real with I and Q as a last axis of 2",
                quoted(dtype.descr().trim_matches('\''))
            ),
        }
    }
}
