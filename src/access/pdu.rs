//! The random-access response PDU (TS 38.321 clauses 6.1.5, 6.2.2 and 6.2.3).

use arrayvec::ArrayVec;

use super::{Grant, backoff_ms, grant::check_field, timing::check_command};
use crate::error::{Result, ensure, error};

/// The subheader's E bit: another subPDU follows.
const EXTENSION: u8 = 0x80;
/// The subheader's T bit: it holds a preamble index.
const TYPE: u8 = 0x40;
const RESPONSE_BYTES: usize = 7;

/// The answer to one preamble.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Response {
    /// The preamble's index, RAPID.
    pub preamble: u8,
    /// TI: the command is for the second of two timing advance groups.
    pub second_timing_group: bool,
    /// The command T_A, as [`timing_advance`](super::timing_advance) gives it.
    pub timing_advance: u16,
    /// 27 bits, as [`Grant::pack`] gives them.
    pub grant: u32,
    /// The temporary C-RNTI.
    pub temporary_c_rnti: u16,
}

/// One part of a response PDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SubPdu {
    /// A backoff indicator for [`backoff_ms`]. Only the first subPDU may be one.
    Backoff(u8),
    /// The index of a preamble that asked for system information.
    Acknowledgement(u8),
    /// The answer to any other preamble.
    Response(Response),
}

impl SubPdu {
    fn check(&self, position: usize) -> Result<()> {
        match *self {
            Self::Backoff(indicator) => {
                ensure!(
                    position == 0,
                    InvalidArgument,
                    "subPDU {position} is a backoff indicator, but only subPDU 0 may be one"
                );
                backoff_ms(indicator).map(drop)
            }
            Self::Acknowledgement(preamble) => check_field("preamble", preamble.into(), 6),
            Self::Response(response) => {
                check_field("preamble", response.preamble.into(), 6)?;
                check_command(response.timing_advance)?;
                check_field("grant", response.grant, Grant::BITS)
            }
        }
    }

    /// Its bytes, without the E bit.
    fn bytes(&self) -> ArrayVec<u8, { 1 + RESPONSE_BYTES }> {
        match *self {
            Self::Backoff(indicator) => [indicator].into_iter().collect(),
            Self::Acknowledgement(preamble) => [TYPE | preamble].into_iter().collect(),
            Self::Response(response) => {
                let word = u64::from(TYPE | response.preamble) << 56
                    | u64::from(response.second_timing_group) << 55
                    | u64::from(response.timing_advance) << 43
                    | u64::from(response.grant) << 16
                    | u64::from(response.temporary_c_rnti);
                word.to_be_bytes().into()
            }
        }
    }

    /// Reads the subPDU at a byte of the PDU, and gives the byte of the next, if there is one.
    fn read(pdu: &[u8], at: usize, si_preambles: u64) -> Result<(Self, Option<usize>)> {
        let truncated = |bytes| {
            let (has, needs) = (pdu.len(), at + bytes);
            error!(BufferSize, "the PDU has {has} bytes, but its subPDU at byte {at} needs {needs}")
        };
        let header = *pdu.get(at).ok_or_else(|| truncated(1))?;
        let preamble = header & 0x3f;
        let (sub_pdu, bytes) = if header & TYPE == 0 {
            (Self::Backoff(header & 0x0f), 1)
        } else if si_preambles >> preamble & 1 == 1 {
            (Self::Acknowledgement(preamble), 1)
        } else {
            let bytes = pdu[at..].first_chunk().ok_or_else(|| truncated(1 + RESPONSE_BYTES))?;
            let word = u64::from_be_bytes(*bytes);
            let response = Response {
                preamble,
                second_timing_group: word >> 55 & 1 == 1,
                timing_advance: (word >> 43) as u16 & 0xfff,
                grant: (word >> 16) as u32 & ((1 << Grant::BITS) - 1),
                temporary_c_rnti: word as u16,
            };
            (Self::Response(response), bytes.len())
        };
        Ok((sub_pdu, (header & EXTENSION != 0).then_some(at + bytes)))
    }
}

/// Writes a PDU, pads the rest of `out` with zeros, and returns the bytes before the padding.
///
/// Like parsing, it refuses a buffer that is too short, a backoff indicator that is reserved or
/// not first, and a timing advance above 3846. `out` is changed only on success. Never allocates.
///
/// ```
/// use nrprach::access::{Response, SubPdu, parse_response_pdu, write_response_pdu};
///
/// let response = Response { preamble: 5, timing_advance: 31, ..Response::default() };
/// let sent = [SubPdu::Backoff(2), SubPdu::Response(response)];
/// let mut block = [0; 12];
/// assert_eq!(write_response_pdu(&sent, &mut block)?, 9);
/// assert!(parse_response_pdu(&block, 0)?.eq(sent));
/// # Ok::<(), nrprach::Error>(())
/// ```
pub fn write_response_pdu(sub_pdus: &[SubPdu], out: &mut [u8]) -> Result<usize> {
    ensure!(
        !sub_pdus.is_empty(),
        InvalidArgument,
        "sub_pdus is empty, but a PDU needs at least one"
    );
    sub_pdus.iter().enumerate().try_for_each(|(position, sub_pdu)| sub_pdu.check(position))?;
    let needed = sub_pdus.iter().map(|sub_pdu| sub_pdu.bytes().len()).sum();
    ensure!(
        needed <= out.len(),
        BufferSize,
        "out has {} bytes, but the PDU needs {needed}",
        out.len()
    );
    let mut at = 0;
    for sub_pdu in sub_pdus {
        let (mut bytes, start) = (sub_pdu.bytes(), at);
        at += bytes.len();
        if at < needed {
            bytes[0] |= EXTENSION;
        }
        out[start..at].copy_from_slice(&bytes);
    }
    out[needed..].fill(0);
    Ok(needed)
}

/// Checks a whole PDU, and then gives its subPDUs. Padding and reserved bits are ignored.
///
/// An acknowledgement looks like the start of a response, so `si_preambles` must have the bit
/// `1 << i` for each preamble i that asks for system information. Never allocates.
pub fn parse_response_pdu(
    pdu: &[u8],
    si_preambles: u64,
) -> Result<impl Iterator<Item = SubPdu> + Clone> {
    let mut next = Some(0);
    let sub_pdus = std::iter::from_fn(move || {
        let read = SubPdu::read(pdu, next.take()?, si_preambles);
        Some(read.map(|(sub_pdu, following)| {
            next = following;
            sub_pdu
        }))
    });
    sub_pdus.clone().enumerate().try_for_each(|(position, sub_pdu)| sub_pdu?.check(position))?;
    Ok(sub_pdus.flatten())
}
