//! The response PDU.

use nrprach::{
    ErrorKind,
    access::{Grant, Response, SubPdu, parse_response_pdu, write_response_pdu},
};
use proptest::prelude::*;

use super::message;

fn response(preamble: u8, timing_advance: u16, grant: [u16; 5], temporary_c_rnti: u16) -> SubPdu {
    let fields = Grant {
        frequency_hopping: grant[0] == 1,
        frequency_allocation: grant[1],
        time_allocation: grant[2] as u8,
        mcs: grant[3] as u8,
        tpc: grant[4] as u8,
        ..Grant::default()
    };
    let grant = fields.pack().unwrap();
    assert_eq!(Grant::unpack(grant, false), Ok(fields));
    SubPdu::Response(Response {
        preamble,
        timing_advance,
        grant,
        temporary_c_rnti,
        ..Response::default()
    })
}

fn assert_coded(sub_pdus: &[SubPdu], si_preambles: u64, bytes: &[u8], padding: usize) {
    let mut out = vec![0xee; bytes.len()];
    assert_eq!(write_response_pdu(sub_pdus, &mut out), Ok(bytes.len() - padding));
    assert_eq!(out, bytes);
    assert_eq!(parse_response_pdu(bytes, si_preambles).unwrap().collect::<Vec<_>>(), sub_pdus);
}

/// The values are those that the NR MAC dissector of Wireshark 4.0.17 shows for the bytes.
#[test]
fn wireshark_reads_the_same_fields() {
    let one = [SubPdu::Backoff(2), response(5, 31, [0, 291, 1, 4, 3], 0x4601)];
    assert_coded(&one, 0, b"\x82\x45\x00\xf8\x12\x31\x46\x46\x01", 0);

    let two = [
        SubPdu::Backoff(13),
        response(63, 3846, [1, 16383, 15, 15, 7], 0xffef),
        response(0, 1, [0, 10922, 5, 9, 1], 1),
    ];
    let bytes = b"\x8d\xff\x78\x37\xff\xff\xfe\xff\xef\x40\x00\x0a\xaa\xa5\x92\x00\x01\0\0\0";
    assert_coded(&two, 0, bytes, 3);
}

#[test]
fn acknowledgements_have_no_payload() {
    let tagged = Response { preamble: 1, second_timing_group: true, ..Response::default() };
    let sub_pdus =
        [SubPdu::Acknowledgement(62), SubPdu::Response(tagged), SubPdu::Acknowledgement(63)];
    assert_coded(&sub_pdus, 0b11 << 62, b"\xfe\xc1\x80\0\0\0\0\0\0\x7f", 0);
}

#[test]
fn shared_spectrum_trades_two_bits_of_frequency_for_channel_access() {
    let grant = Grant {
        frequency_allocation: 0xfff,
        csi_request: true,
        channel_access: Some(2),
        ..Grant::default()
    };
    let bits = 0xfff << 14 | 1 << 2 | 2;
    assert_eq!((grant.pack(), Grant::unpack(bits, true)), (Ok(bits), Ok(grant)));
    let wide = Grant { frequency_allocation: 0x1000, ..grant };
    assert_eq!(message(wide.pack()), "frequency_allocation is 4096, but must be 0 to 4095");
    assert_eq!(
        message(Grant::unpack(1 << 27, false)),
        "grant is 134217728, but must be 0 to 134217727"
    );
}

#[test]
fn every_truncation_is_refused() {
    let sub_pdus = [SubPdu::Backoff(0), response(7, 9, [0; 5], 1), response(8, 9, [0; 5], 2)];
    let mut bytes = [0; 17];
    write_response_pdu(&sub_pdus, &mut bytes).unwrap();
    for len in 0..17 {
        assert_eq!(
            parse_response_pdu(&bytes[..len], 0).err().unwrap().kind(),
            ErrorKind::BufferSize
        );
    }
    assert_eq!(
        message(parse_response_pdu(&bytes[..12], 0)),
        "the PDU has 12 bytes, but its subPDU at byte 9 needs 17"
    );
    let mut short = [0xee; 16];
    assert_eq!(
        message(write_response_pdu(&sub_pdus, &mut short)),
        "out has 16 bytes, but the PDU needs 17"
    );
    assert_eq!(short, [0xee; 16]);
}

#[test]
fn values_outside_the_standard_are_refused_both_ways() {
    let written = |sub_pdus: &[SubPdu]| message(write_response_pdu(sub_pdus, &mut [0; 32]));
    let parsed = |bytes: &[u8]| message(parse_response_pdu(bytes, 0));
    let late = "subPDU 1 is a backoff indicator, but only subPDU 0 may be one";
    assert_eq!([written(&[SubPdu::Backoff(1); 2]), parsed(b"\x81\x01")], [late; 2]);
    let reserved = "the backoff indicator is 15, but must be 0 to 13";
    assert_eq!([written(&[SubPdu::Backoff(15)]), parsed(b"\x0f")], [reserved; 2]);
    let far = "the timing advance is 4095 steps, but must be 0 to 3846";
    assert_eq!(
        [written(&[response(0, 4095, [0; 5], 0)]), parsed(b"\x40\x7f\xf8\0\0\0\0\0")],
        [far; 2]
    );
    let beyond = "preamble is 64, but must be 0 to 63";
    assert_eq!(
        [written(&[SubPdu::Acknowledgement(64)]), written(&[response(64, 0, [0; 5], 0)])],
        [beyond; 2]
    );
    let wide = SubPdu::Response(Response { grant: 1 << 27, ..Response::default() });
    assert!(written(&[wide]).starts_with("grant is 134217728"));
    assert_eq!(written(&[]), "sub_pdus is empty, but a PDU needs at least one");
}

proptest! {
    #[test]
    fn whatever_parses_is_written_back(bytes in prop::collection::vec(any::<u8>(), 0..40), si_preambles: u64) {
        if let Ok(sub_pdus) = parse_response_pdu(&bytes, si_preambles) {
            let sub_pdus: Vec<_> = sub_pdus.collect();
            let mut out = vec![0; bytes.len()];
            let len = write_response_pdu(&sub_pdus, &mut out).unwrap();
            // A backoff subheader has two reserved bits.
            let reserved = if matches!(sub_pdus[0], SubPdu::Backoff(_)) { 0x30 } else { 0 };
            prop_assert_eq!((out[0], &out[1..len]), (bytes[0] & !reserved, &bytes[1..len]));
        }
    }
}
