//! Each refusal's sentence, which is the same in Rust and in C.

use std::ptr::null;

use nrprach::{Backend, ErrorKind::*, SampleFormat, ffi::*};

use super::{
    b4,
    input::{Input, Place},
};

const BFP9: SampleFormat = SampleFormat::Bfp { width: 9 };
static BYTES: [u8; 8 * 139 * 24] = [0; _];

fn valid() -> Input<'static> {
    Input::packed(&BYTES, SampleFormat::Cf32, 2, 12)
}

#[test]
fn a_bad_description_is_explained() {
    let strided = |strides| Input { place: Place::Buffer(&BYTES, strides), ..valid() };
    let table = |symbol| Input { place: Place::Table(vec![symbol; 24]), ..valid() };
    let bfp = |width| Input { format: SampleFormat::Bfp { width }, ..valid() };
    #[rustfmt::skip]
    let cases = [
        (Input { ports: 0, ..valid() }, InvalidArgument, "ports is 0, but must be 1 to 4"),
        (Input { ports: 5, ..valid() }, Capacity, "ports is 5, but max_ports allows 1 to 4"),
        (Input { repetitions: 0, ..valid() }, InvalidArgument,
            "repetitions is 0, but format B4 allows 1 to 12"),
        (Input { repetitions: 13, ..valid() }, InvalidArgument,
            "repetitions is 13, but format B4 allows 1 to 12"),
        (Input { summed: 2, ..valid() }, InvalidArgument,
            "summed_repetitions is 2, but format B4 with repetitions = 12 allows 1 to 1"),
        (Input { summed: 0, repetitions: 1, ..valid() }, InvalidArgument,
            "summed_repetitions is 0, but format B4 with repetitions = 1 allows 1 to 12"),
        (Input { summed: 13, repetitions: 1, ..valid() }, InvalidArgument,
            "summed_repetitions is 13, but format B4 with repetitions = 1 allows 1 to 12"),
        (Input { first: 65536, ..valid() }, InvalidArgument,
            "first_subcarrier is 65536, but must be 0 to 65535"),
        (bfp(7), InvalidArgument, "bfp_width is 7, but must be 8 to 16"),
        (bfp(17), InvalidArgument, "bfp_width is 17, but must be 8 to 16"),
        (bfp(265), InvalidArgument, "bfp_width is 265, but must be 8 to 16"),
        (strided([1111, 0]), InvalidArgument,
            "port_stride_bytes is 1111, but must be at least a sequence's 1112"),
        (strided([0, 139]), InvalidArgument,
            "repetition_stride_bytes is 139, but must be at least a sequence's 1112"),
        (strided([0, usize::MAX / 4]), BufferSize,
            "bytes is 26688, but 2 ports of 12 repetitions need at least 18446744073709551615"),
        (Input::packed(&BYTES[1..], SampleFormat::Cf32, 2, 12), BufferSize,
            "bytes is 26687, but 2 ports of 12 repetitions need at least 26688"),
        // 23 symbols of 12 PRBs, then 12 exponents and 141 x 18 bits.
        (Input { first: 2, ..Input::packed(&BYTES[..8057], BFP9, 2, 12) }, BufferSize,
            "bytes is 8057, but 2 ports of 12 repetitions need at least 8058"),
        (Input { first: 2, format: BFP9, ..table(Some(&BYTES[..329])) }, BufferSize,
            "bytes is 329 for port 0, repetition 0, but a symbol needs at least 330"),
        (table(None), InvalidArgument, "every symbol is missing, but at least one must be present"),
    ];
    assert!(valid().detect(&b4(), Backend::best()).is_ok());
    for (input, kind, message) in cases {
        let error = input.detect(&b4(), Backend::best()).unwrap_err();
        assert_eq!((error.kind(), error.message()), (kind, message));
    }
}

#[test]
fn a_bad_c_struct_is_explained() {
    let input = Input { place: Place::Table(vec![Some(&BYTES); 24]), ..valid() };
    type Change = fn(&mut nrprach_samples);
    #[rustfmt::skip]
    let cases: [(Change, _, _); 6] = [
        (|c| c.format = 5, NRPRACH_INVALID_ARGUMENT,
            "format is 5, but must be NRPRACH_SAMPLES_CF32, _CBF16, _CI16_LE, _CI16_BE or _BFP (0 to 4)"),
        (|c| c.symbols = null(), NRPRACH_NULL_POINTER, "data is NULL"),
        (|c| c.data = BYTES.as_ptr().cast(), NRPRACH_INVALID_ARGUMENT,
            "data and symbols are both set, but one must be NULL"),
        (|c| c.symbols = c.symbols.wrapping_byte_add(1), NRPRACH_INVALID_ARGUMENT,
            "symbols is misaligned, but must be aligned to 8 bytes"),
        (|c| c.bytes = usize::MAX, NRPRACH_BUFFER_SIZE,
            "bytes is 18446744073709551615, but must fit in the address space"),
        (|c| c.size = 0, NRPRACH_INVALID_ARGUMENT,
            "size is 0, but must be sizeof(nrprach_samples), as nrprach_samples_init records it"),
    ];
    for (change, status, message) in cases {
        assert_eq!(input.in_c(&b4(), Backend::best(), change), Err((status, message.into())));
    }
}

#[test]
fn a_stride_that_is_never_taken_is_not_refused() {
    for (ports, repetitions, strides) in [(1, 12, [1, 0]), (2, 1, [1112, 1])] {
        let input = Input { place: Place::Buffer(&BYTES, strides), ports, repetitions, ..valid() };
        assert!(input.detect(&b4(), Backend::best()).is_ok(), "{strides:?}");
    }
}
