//! A receiver finds what a demodulator and then a detector find.

use std::f64::consts::TAU;

use nrprach::{
    Backend, Cell, Complex32, Detector, DetectorOptions, ErrorKind, Format, Receiver, Report,
    Samples,
    sim::{Phone, Phones, Pulse, Scene, Simulator},
    waveform::*,
};
use num_complex::Complex64;
use rustfft::FftDirection::Inverse;

use super::{
    common::{indices, thinned, widen},
    definition::*,
    heap::count_heap_calls,
};

const RATE: u32 = 30_720_000;
const START: usize = 37;
const PREFIX: usize = 100;

/// The time samples of each antenna, given `[port][repetition][L]` for each first subcarrier.
fn on_air(cell: &Cell, occasions: &[(f64, Vec<Complex32>)]) -> Vec<Vec<Complex32>> {
    let (period, length) = ((RATE / cell.scs_hz()) as usize, cell.length());
    let (repetitions, fft) = (cell.format().repetitions(), nrprach::fft::exact(period, Inverse));
    let ports = occasions[0].1.len() / (repetitions * length);
    let mut antennas = vec![vec![Complex32::ZERO; START + PREFIX + repetitions * period]; ports];
    for (first, values) in occasions {
        for (symbol, values) in values.chunks(length).enumerate() {
            let mut window = widen(values);
            window.resize(period, Complex64::ZERO);
            fft.process(&mut window);
            let antenna = &mut antennas[symbol / repetitions][START + PREFIX..];
            for (n, value) in (symbol % repetitions * period..).zip(window) {
                let turns = (first * n as f64 / period as f64).fract();
                antenna[n] += narrow(value * Complex64::cis(TAU * turns));
            }
        }
    }
    antennas
}

fn placement(firsts: &[f64]) -> Placement {
    let placement = Placement::new(PREFIX as f64, 0.0).with_start_samples(START as f64);
    placement.with_first_subcarriers(firsts).unwrap()
}

/// Noise, one weak phone, a crowd, a strong phone far off frequency, and a burst beside PUSCH.
fn scene(cell: &Cell, trial: u64) -> (Scene, Vec<Phone>) {
    let (mut phones, spacing) = (Phones::new(trial), f64::from(cell.scs_hz()));
    let (scene, snrs_db) = match trial % 5 {
        0 => (Scene::new(), vec![]),
        1 => (Scene::new(), vec![-8.0..=-5.0]),
        2 => (Scene::new(), vec![0.0..=20.0; 6]),
        3 => {
            phones = phones.freq_offset_hz(0.02 * spacing..=0.25 * spacing);
            (Scene::new(), vec![10.0..=10.0])
        }
        _ => (Scene::new().pulse(Pulse::burst(20e-6, 15.0)).pusch(20.0), vec![5.0..=5.0]),
    };
    let phones = phones.draw(cell, snrs_db).unwrap();
    (scene.users(phones.iter().map(|phone| phone.user)), phones)
}

/// The reports of a detector on what `demodulate` gives for each port.
fn separately(
    detector: &mut Detector,
    (occasions, ports): (usize, usize),
    mut demodulate: impl FnMut(usize, &mut [Complex32]),
) -> Vec<(Report, Vec<Complex32>)> {
    let repetitions = detector.cell().format().repetitions();
    let port_len = repetitions * detector.cell().length();
    let mut all = vec![NAN; ports * occasions * port_len];
    all.chunks_mut(occasions * port_len).enumerate().for_each(|(port, out)| demodulate(port, out));
    let report = |occasion| {
        let values = all.chunks(port_len).skip(occasion).step_by(occasions).flatten();
        let values: Vec<_> = values.copied().collect();
        (detector.detect(&Samples::new(&values, ports, repetitions)).unwrap().clone(), values)
    };
    (0..occasions).map(report).collect()
}

#[test]
fn the_reports_are_those_of_the_two_calls() {
    let long = |format| Cell::builder(format).root_index(22).zcz(10);
    let short = |format| Cell::builder(format).scs_hz(30_000).root_index(5).zcz(13);
    let settings = [
        (long(Format::F0), &[-425.0][..], 4),
        (long(Format::F2), &[-1000.5, -136.5], 2),
        (short(Format::B4), &[-304.0], 4),
        (short(Format::B4), &[-300.0, -156.0, 200.5], 3),
        (short(Format::A3), &[17.0], 1),
    ];
    for (backend, (cell, firsts, ports)) in Backend::available()
        .flat_map(|backend| thinned(3, settings).map(move |setting| (backend, setting)))
    {
        let (cell, at) = (cell.build().unwrap(), placement(firsts));
        let (mut demodulation, mut detection) = (options(backend), DetectorOptions::default());
        (demodulation.frequency_occasions, detection.backend) = (firsts.len(), backend);
        let mut receiver = Receiver::new(&cell, RATE, &demodulation, &detection).unwrap();
        let mut demodulator = Demodulator::new(&cell, RATE, &demodulation).unwrap();
        let mut detector = Detector::new(&cell, &detection).unwrap();
        let mut simulator = Simulator::new(&cell, ports, 1).unwrap();
        let (mut sent, mut found) = (0, 0);
        for trial in 0..10 {
            let scenes: Vec<_> =
                (0..firsts.len()).map(|i| scene(&cell, trial + i as u64)).collect();
            let draws = scenes.iter().map(|(scene, _)| simulator.run(scene).unwrap().to_vec());
            let floats = on_air(&cell, &firsts.iter().copied().zip(draws).collect::<Vec<_>>());
            let round = |x: &Complex32| [x.re, x.im].map(|part| (4.0 * part).round() as i16);
            let integers: Vec<Vec<_>> =
                floats.iter().map(|x| x.iter().map(round).collect()).collect();

            let is_i16 = trial >= 5;
            let expected =
                separately(&mut detector, (firsts.len(), ports), |port, out| match is_i16 {
                    false => demodulator.demodulate(&at, &floats[port], out).unwrap(),
                    true => demodulator.demodulate_i16(&at, &integers[port], out).unwrap(),
                });
            let (reports, heap_calls) = count_heap_calls(|| match is_i16 {
                false => receiver.receive(&at, &floats),
                true => receiver.receive_i16(&at, &integers),
            });
            let reports = reports.unwrap().to_vec();
            let context = format!("{backend}, {cell:?}, trial {trial}");
            assert_eq!((reports.len(), heap_calls), (firsts.len(), 0), "{context}");
            for (occasion, (report, values)) in expected.iter().enumerate() {
                assert_eq!(&reports[occasion], report, "{context}");
                assert!(receiver.subcarriers(occasion) == Some(values), "{context}");
                let (phones, indices) = (&scenes[occasion].1, indices(report));
                sent += phones.len();
                found += phones.iter().filter(|phone| indices.contains(&phone.index)).count();
            }
            assert!(receiver.subcarriers(firsts.len()).is_none());
        }
        // Equal reports would prove little if they were empty.
        assert!(10 * found >= 9 * sent, "{backend}, {cell:?}: {found} of {sent}");
    }
}

fn a1_receiver() -> (Cell, Receiver) {
    let cell = cell(Format::A1, 139, 30_000);
    let receiver = Receiver::new(&cell, RATE, &Default::default(), &Default::default());
    (cell, receiver.unwrap())
}

#[test]
fn the_cell_and_the_options_can_change() {
    let other = Cell::builder(Format::B1).scs_hz(30_000).root_index(70).build().unwrap();
    let air = on_air(&other, &[(0.0, preamble(&other, 9).repeat(2))]);
    let (mut receiver, at) = (a1_receiver().1, placement(&[0.0]));
    assert_eq!(indices(&receiver.receive(&at, &air).unwrap()[0]), []);
    receiver.set_cell(&other).unwrap();
    assert_eq!(indices(&receiver.receive(&at, &air).unwrap()[0]), [9]);

    let mut options = *receiver.detector().options();
    options.first_preamble = 10;
    receiver.detector_mut().configure(&other, &options).unwrap();
    assert_eq!(indices(&receiver.receive(&at, &air).unwrap()[0]), []);
}

#[test]
fn bad_calls_are_refused_and_leave_no_subcarriers() {
    let ((a1, mut receiver), b4) = (a1_receiver(), cell(Format::B4, 139, 30_000));
    let (at, good) = (placement(&[0.0]), noise(START + PREFIX + 2048, 1.0, 1));
    assert_eq!(receiver.samples_len(&at).unwrap(), good.len());
    let mut spoilt = good.clone();
    spoilt[2000] = NAN;
    let (good, wide) = (&good[..], placement(&[0.0, 144.0]));
    let refusals: [(_, &[&[Complex32]], _, _); 5] = [
        (&at, &[], ErrorKind::InvalidArgument, "ports is 0, but must be 1 to 4"),
        (&at, &[good; 5], ErrorKind::Capacity, "ports is 5, but max_ports allows 1 to 4"),
        (&wide, &[good], ErrorKind::Capacity, "frequency_occasions is 2"),
        (&at, &[good, &good[1..]], ErrorKind::BufferSize, "needs 2185"),
        (&at, &[good, &spoilt], ErrorKind::NonFinite, "must be finite"),
    ];
    for (placement, ports, kind, words) in refusals {
        receiver.receive(&at, &[good]).unwrap();
        let error = receiver.receive(placement, ports).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
        assert!(receiver.subcarriers(0).is_none());
    }

    let refusal = receiver.set_cell(&b4).unwrap_err().to_string();
    assert!(refusal.contains("(139, 30000, 12)") && receiver.detector().cell() == &a1, "{refusal}");
    receiver.detector_mut().set_cell(&b4).unwrap();
    assert_eq!(receiver.receive(&at, &[good]).unwrap_err().to_string(), refusal);
}
