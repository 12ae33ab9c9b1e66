//! The receiver, on noise at four antennas.

use std::hint::black_box;

use nrprach::{
    Cell, Complex32, DetectorOptions, Format, Receiver,
    waveform::{DemodulatorOptions, Placement},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Case;

fn case(cell: Cell, zcz: u32, rate_hz: u32) -> Case {
    let period = rate_hz / cell.scs_hz();
    // A quarter of the rate below 0 Hz.
    let placement = Placement::nominal(&cell, rate_hz, 2.0 - f64::from(period / 4));
    let name =
        format!("Receive format {}, zcz {zcz}, {} MHz", cell.format(), f64::from(rate_hz) / 1e6);
    Case::new(name, |backend| {
        let (mut demodulation, mut detection) =
            (DemodulatorOptions::default(), DetectorOptions::default());
        (demodulation.backend, detection.backend) = (backend, backend);
        let mut receiver = Receiver::new(&cell, rate_hz, &demodulation, &detection).unwrap();

        // Uniform samples give Gaussian subcarriers.
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut sample =
            |_| Complex32::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
        let len = receiver.samples_len(&placement).unwrap();
        let antennas: [Vec<_>; 4] = std::array::from_fn(|_| (0..len).map(&mut sample).collect());
        assert!(receiver.receive(&placement, &antennas).unwrap()[0].detections().is_empty());
        let placement = placement.clone();
        move || {
            black_box(receiver.receive(&placement, black_box(&antennas)).unwrap());
        }
    })
}

pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for cell in [Cell::builder(Format::F0), Cell::builder(Format::B4).scs_hz(30_000)] {
        for rate_hz in [122_880_000, 30_720_000] {
            cases.extend([0, 12].map(|zcz| case(cell.zcz(zcz).build().unwrap(), zcz, rate_hz)));
        }
    }
    cases
}
