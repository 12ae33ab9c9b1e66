//! The response PDU and its grant, against a reader that takes one bit at a time.

use arbitrary::{Result, Unstructured};
use nrprach::{
    ErrorKind,
    access::{Grant, Response, SubPdu, parse_response_pdu, write_response_pdu},
};

pub fn run(data: &[u8]) -> Result<()> {
    let u = &mut Unstructured::new(data);
    if u.arbitrary()? {
        return write(u);
    }
    let si_preambles = u.arbitrary()?;
    parse(u.bytes(u.len())?, si_preambles);
    Ok(())
}

fn is_allowed(position: usize, sub_pdu: &SubPdu) -> bool {
    match *sub_pdu {
        SubPdu::Backoff(indicator) => position == 0 && indicator < 14,
        SubPdu::Acknowledgement(preamble) => preamble < 64,
        SubPdu::Response(r) => r.preamble < 64 && r.timing_advance <= 3846 && r.grant < 1 << 27,
    }
}

/// TS 38.321 clauses 6.1.5 and 6.2.3: the subPDUs and the bytes that they take.
fn by_definition(pdu: &[u8], si_preambles: u64) -> Option<(Vec<SubPdu>, usize)> {
    let (mut sub_pdus, mut at) = (Vec::new(), 0);
    let mut take = |bits: usize| {
        at += bits;
        let bit = |n: usize| Some(u32::from(pdu.get(n / 8)? >> (7 - n % 8) & 1));
        (at - bits..at).try_fold(0, |value, n| Some(2 * value + bit(n)?))
    };
    loop {
        let (is_last, has_preamble, rest) = (take(1)? == 0, take(1)? == 1, take(6)? as u8);
        let sub_pdu = match has_preamble {
            false => SubPdu::Backoff(rest % 16),
            true if si_preambles & 1 << rest != 0 => SubPdu::Acknowledgement(rest),
            true => SubPdu::Response(Response {
                preamble: rest,
                second_timing_group: take(1)? == 1,
                timing_advance: take(12)? as u16,
                grant: take(27)?,
                temporary_c_rnti: take(16)? as u16,
            }),
        };
        sub_pdus.push(is_allowed(sub_pdus.len(), &sub_pdu).then_some(sub_pdu)?);
        if is_last {
            return Some((sub_pdus, at / 8));
        }
    }
}

fn parse(pdu: &[u8], si_preambles: u64) {
    let parsed = parse_response_pdu(pdu, si_preambles).map(Vec::from_iter);
    let expected = by_definition(pdu, si_preambles);
    assert_eq!(parsed.as_ref().ok(), expected.as_ref().map(|(sub_pdus, _)| sub_pdus));
    let Some((sub_pdus, bytes)) = expected else { return };

    let (mut written, mut canonical) = (vec![0xff; pdu.len()], pdu.to_vec());
    assert_eq!(write_response_pdu(&sub_pdus, &mut written), Ok(bytes));
    // Only the padding and the two reserved bits of a backoff indicator are lost.
    canonical[bytes..].fill(0);
    canonical[0] &= if matches!(sub_pdus[0], SubPdu::Backoff(_)) { 0xcf } else { 0xff };
    assert_eq!(written, canonical);

    for sub_pdu in sub_pdus {
        let SubPdu::Response(Response { grant, .. }) = sub_pdu else { continue };
        for shared_spectrum in [false, true] {
            assert_eq!(Grant::unpack(grant, shared_spectrum).unwrap().pack(), Ok(grant));
        }
    }
}

/// A field of `bits`, which now and then overflows.
fn field(u: &mut Unstructured, bits: u32) -> Result<u32> {
    let bits = bits + u32::from(u.arbitrary::<u8>()? >= 250);
    u.int_in_range(0..=(1 << bits) - 1)
}

fn grant(u: &mut Unstructured) -> Result<u32> {
    let grant = Grant {
        frequency_hopping: u.arbitrary()?,
        frequency_allocation: field(u, 14)? as u16,
        time_allocation: field(u, 4)? as u8,
        mcs: field(u, 4)? as u8,
        tpc: field(u, 3)? as u8,
        csi_request: u.arbitrary()?,
        channel_access: if u.arbitrary()? { Some(field(u, 2)? as u8) } else { None },
    };
    let Ok(packed) = grant.pack() else { return field(u, 27) };
    assert_eq!(Grant::unpack(packed, grant.channel_access.is_some()), Ok(grant));
    Ok(packed)
}

fn write(u: &mut Unstructured) -> Result<()> {
    let (mut sub_pdus, mut needed, mut acknowledged, mut answered) = (Vec::new(), 0, 0u64, 0u64);
    for _ in 0..u.int_in_range(0..=8)? {
        let preamble = field(u, 6)? as u8;
        let (sub_pdu, bytes) = match u.int_in_range(0..=7)? {
            0 => (SubPdu::Backoff(field(u, 4)? as u8), 1),
            1 | 2 => {
                acknowledged |= 1 << (preamble % 64);
                (SubPdu::Acknowledgement(preamble), 1)
            }
            _ => {
                answered |= 1 << (preamble % 64);
                let response = Response {
                    preamble,
                    second_timing_group: u.arbitrary()?,
                    timing_advance: field(u, 12)? as u16,
                    grant: grant(u)?,
                    temporary_c_rnti: u.arbitrary()?,
                };
                (SubPdu::Response(response), 8)
            }
        };
        sub_pdus.push(sub_pdu);
        needed += bytes;
    }
    let is_valid = needed > 0 && sub_pdus.iter().enumerate().all(|(i, s)| is_allowed(i, s));
    let mut out = vec![0xa5; u.int_in_range(0..=80)?];
    let expected = match is_valid {
        false => Err(ErrorKind::InvalidArgument),
        true if out.len() < needed => Err(ErrorKind::BufferSize),
        true => Ok(needed),
    };
    assert_eq!(write_response_pdu(&sub_pdus, &mut out).map_err(|error| error.kind()), expected);
    if expected.is_err() {
        assert!(out.iter().all(|&byte| byte == 0xa5));
    } else if acknowledged & answered == 0 {
        assert_eq!(by_definition(&out, acknowledged), Some((sub_pdus, needed)));
    }
    Ok(())
}
