//! What a detector holds.

use nrprach::{Backend, Cell, Detector, DetectorOptions, Format};

use super::heap::held_bytes;

#[test]
fn a_detector_of_64_long_roots_and_4_ports_holds_under_a_megabyte() {
    let cell = Cell::builder(Format::F0).zcz(0).build().unwrap();
    for backend in Backend::available() {
        let mut options = DetectorOptions::default();
        (options.backend, options.max_ports) = (backend, 4);
        let (_detector, bytes) = held_bytes(|| Detector::new(&cell, &options).unwrap());
        println!("{backend}: {bytes} bytes");
        // The 16-bit spectra of 32 conjugate pairs alone take this much.
        assert!((32 * 839 * 4..=1_000_000).contains(&bytes), "{backend}: {bytes} bytes");
    }
}
