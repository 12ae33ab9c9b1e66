//! The checked-in header. The C programs beside this file test the built library: `make test-c`.

use nrprach::ffi::{NRPRACH_VERSION, nrprach_version};

#[test]
fn the_checked_in_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/nrprach.h"));
    let checked_in = include_str!("../../include/nrprach.h");
    let difference = generated.lines().zip(checked_in.lines()).find(|(new, old)| new != old);
    assert!(generated == checked_in, "run `make header`; the first difference is {difference:?}");
}

#[test]
fn the_version_is_the_crates() {
    let parts = env!("CARGO_PKG_VERSION").split(['.', '-']).take(3);
    let version = parts.fold(0, |sum, part| 100 * sum + part.parse::<u32>().unwrap());
    assert_eq!((NRPRACH_VERSION, nrprach_version()), (version, version));
}
