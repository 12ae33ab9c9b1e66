//! A dependent of nrprach that is also a shared library.

use nrprach::{Backend, Cell, Complex32, Detector, DetectorOptions, Format, Samples, ZadoffChu};

/// A dependent can keep a plan in a struct that derives `Debug`, and move it to its thread.
const _: () = {
    const fn is_plan<T: Send + std::fmt::Debug>() {}
    is_plan::<Detector>();
    is_plan::<ZadoffChu>();
    is_plan::<nrprach::Dft>();
    is_plan::<nrprach::Correlator>();
    is_plan::<nrprach::waveform::Modulator>();
    is_plan::<nrprach::waveform::Demodulator>();
    is_plan::<nrprach::schedule::Schedule>();
};

/// The indices that are detected when preamble `index` is sent.
pub fn round_trip(index: usize) -> nrprach::Result<Vec<usize>> {
    let cell = Cell::builder(Format::F0).zcz(8).build()?;
    let preamble = cell.preamble(index)?;
    let mut sent = [Complex32::ZERO; 839];
    ZadoffChu::new(839, Backend::best())?.spectrum(preamble.u, preamble.shift, &mut sent)?;

    let mut detector = Detector::new(&cell, &DetectorOptions::default())?;
    let report = detector.detect(&Samples::new(&sent, 1, 1))?;
    Ok(report.detections().iter().map(|detection| detection.index).collect())
}
