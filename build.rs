//! Generates the C header into `OUT_DIR` and names the shared library.
//!
//! The build never writes into the source tree: `make header` copies the result
//! to `include/`, and a test checks that the copy is current.

use std::{env, path::Path};

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");

    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    let out_dir = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    cbindgen::Builder::new()
        .with_config(config)
        .with_src("src/ffi/mod.rs")
        .generate()
        .expect("cbindgen can parse src/ffi")
        .write_to_file(Path::new(&out_dir).join("nrprach.h"));

    if env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        // Not `rustc-cdylib-link-arg`, which Cargo also applies to the libraries of dependents.
        let major = env!("CARGO_PKG_VERSION_MAJOR");
        println!("cargo::rustc-link-arg=-Wl,-soname,libnrprach.so.{major}");
    }
}
