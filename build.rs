//! Generates the C header into `OUT_DIR` and names the shared library.
//!
//! It is the build script of the package in `capi/`, and runs in that folder.
//! The build never writes into the source tree: `make header` copies the result
//! to `include/`, and `make test-c` checks that the copy is current.

use std::env;

#[cfg(feature = "capi")]
fn generate_header() {
    let config = cbindgen::Config::from_file("../cbindgen.toml").expect("cbindgen.toml is valid");
    let out_dir = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    cbindgen::Builder::new()
        .with_config(config)
        .with_src("../src/ffi/mod.rs")
        .generate()
        .expect("cbindgen can parse src/ffi")
        .write_to_file(std::path::Path::new(&out_dir).join("nrprach.h"));
}

fn main() {
    println!("cargo::rerun-if-changed=../src/ffi");
    println!("cargo::rerun-if-changed=../cbindgen.toml");
    #[cfg(feature = "capi")]
    generate_header();

    if env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        let major = env!("CARGO_PKG_VERSION_MAJOR");
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libnrprach.so.{major}");
    }
}
