//! The version. The C programs beside this file test the built library: `make test-c`.

use nrprach::ffi::{NRPRACH_VERSION, nrprach_version};

#[test]
fn the_version_is_the_crates() {
    let parts = env!("CARGO_PKG_VERSION").split(['.', '-']).take(3);
    let version = parts.fold(0, |sum, part| 100 * sum + part.parse::<u32>().unwrap());
    assert_eq!((NRPRACH_VERSION, nrprach_version()), (version, version));
}
