//! Detection on noise, in the eleven cells on which receivers are compared.

use std::hint::black_box;

use nrprach::{
    Backend, Cell, CellBuilder, Complex32, Detector, DetectorOptions, Format, RestrictedSet,
    SampleFormat, Samples,
    sim::{Scene, Simulator},
};

use super::{Case, encode::encode, plain::PlainDetector};

/// Format, zeroCorrelationZoneConfig and ports.
pub const ELEVEN: [(Format, u32, usize); 11] = [
    (Format::F0, 0, 1),
    (Format::F0, 0, 4),
    (Format::F0, 1, 2),
    (Format::F0, 8, 2),
    (Format::F0, 12, 2),
    (Format::F0, 12, 4),
    (Format::B4, 0, 1),
    (Format::B4, 0, 4),
    (Format::B4, 11, 2),
    (Format::B4, 14, 4),
    (Format::A1, 0, 2),
];

/// Each call takes the next of this many occasions, so that no branch is learnt by heart.
const OCCASIONS: usize = 8;

/// Root index 1, and 30 kHz for short formats.
pub fn cell(format: Format, zcz: u32) -> CellBuilder {
    let builder = Cell::builder(format).root_index(1).zcz(zcz);
    if format.is_long() { builder } else { builder.scs_hz(30_000) }
}

/// A detector with default options.
pub fn detector(cell: &Cell, ports: usize, backend: Backend) -> Detector {
    let mut options = DetectorOptions::default();
    (options.backend, options.max_ports) = (backend, ports);
    Detector::new(cell, &options).unwrap()
}

/// A cell, and occasions of it that hold only noise.
#[derive(Clone)]
pub struct Input {
    pub cell: Cell,
    pub ports: usize,
    pub occasions: Vec<Vec<Complex32>>,
}

impl Input {
    pub fn new(cell: CellBuilder, ports: usize, occasions: usize) -> Self {
        let cell = cell.build().unwrap();
        let mut simulator = Simulator::new(&cell, ports, 1).unwrap();
        let occasion = |_| simulator.run(&Scene::new()).unwrap().to_vec();
        Self { cell, ports, occasions: (0..occasions).map(occasion).collect() }
    }

    pub fn detector(&self, backend: Backend) -> Detector {
        detector(&self.cell, self.ports, backend)
    }

    /// Detects in occasion `turn`, counted round and round.
    pub fn detect(&self, detector: &mut Detector, turn: usize) {
        let occasion = &self.occasions[turn % self.occasions.len()];
        let samples = Samples::new(occasion, self.ports, self.cell.format().repetitions());
        black_box(detector.detect(&samples).unwrap());
    }

    /// A case in which `prepare` runs before each detection.
    fn case(&self, name: String, prepare: impl Fn(&mut Detector, usize) + Copy + 'static) -> Case {
        Case::new(name, |backend| {
            let (input, mut detector, mut turn) = (self.clone(), self.detector(backend), 0);
            move || {
                turn += 1;
                prepare(&mut detector, turn);
                input.detect(&mut detector, turn);
            }
        })
        .in_turns_of(self.occasions.len())
    }
}

pub fn label(format: Format, zcz: u32, ports: usize) -> String {
    format!("format {format}, zcz {zcz}, {ports} port{}", if ports == 1 { "" } else { "s" })
}

pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for (format, zcz, ports) in ELEVEN {
        let input = Input::new(cell(format, zcz), ports, OCCASIONS);
        let case = input.case(format!("Noise, {}", label(format, zcz, ports)), |_, _| {});
        let (mut plain, mut turn) = (PlainDetector::new(&input.cell), 0);
        let baseline = move || {
            turn += 1;
            black_box(plain.detect(&input.occasions[turn % OCCASIONS]));
        };
        cases.push(case.beside("rustfft", Some(Box::new(baseline))));
    }
    for (format, zcz, ports) in ELEVEN {
        let cells = [1, 70].map(|root| cell(format, zcz).root_index(root).build().unwrap());
        let change = move |detector: &mut Detector, turn: usize| {
            detector.set_cell(&cells[turn % 2]).unwrap()
        };
        let input = Input::new(cell(format, zcz), ports, OCCASIONS);
        cases.push(input.case(format!("New root, {}", label(format, zcz, ports)), change));
    }
    cases.extend(
        restricted_sets()
            .into_iter()
            .chain(port_counts())
            .chain(odd_input())
            .chain(sample_formats()),
    );
    cases
}

fn noise(name: String, cell: CellBuilder, ports: usize) -> Case {
    Input::new(cell, ports, OCCASIONS).case(name, |_, _| {})
}

/// Each set, in a cell with ten roots.
fn restricted_sets() -> [Case; 3] {
    [RestrictedSet::Unrestricted, RestrictedSet::TypeA, RestrictedSet::TypeB].map(|set| {
        let roots = |builder: &CellBuilder| {
            builder.build().unwrap().preambles().chunk_by(|a, b| a.u == b.u).count()
        };
        let mut cells = (0..838).flat_map(|root| {
            [12, 6, 3, 0].map(|zcz| cell(Format::F0, zcz).root_index(root).restricted_set(set))
        });
        noise(
            format!("Noise, 10 roots, 2 ports, {set}"),
            cells.find(|cell| roots(cell) == 10).unwrap(),
            2,
        )
    })
}

fn port_counts() -> impl Iterator<Item = Case> {
    [(Format::F0, 0), (Format::B4, 0), (Format::F0, 1)].into_iter().flat_map(|(format, zcz)| {
        [1, 8, 16, 64].map(|ports| {
            noise(format!("Ports, {}", label(format, zcz, ports)), cell(format, zcz), ports)
        })
    })
}

fn sample_formats() -> [Case; 5] {
    let input = Input::new(cell(Format::B4, 0), 4, OCCASIONS);
    [
        ("cf32", SampleFormat::Cf32),
        ("bfloat16", SampleFormat::Cbf16),
        ("int16", SampleFormat::Ci16Le),
        ("big-endian int16", SampleFormat::Ci16Be),
        ("9-bit BFP", SampleFormat::Bfp { width: 9 }),
    ]
    .map(|(name, format)| {
        Case::new(format!("Samples of {name}, B4, zcz 0, 4 ports"), |backend| {
            let encoded: Vec<_> =
                input.occasions.iter().map(|samples| encode(samples, 139, format)).collect();
            let (mut detector, mut turn) = (input.detector(backend), 0);
            move || {
                turn += 1;
                black_box(
                    detector
                        .detect(&Samples::from_bytes(&encoded[turn % OCCASIONS], format, 4, 12))
                        .unwrap(),
                );
            }
        })
        .in_turns_of(OCCASIONS)
    })
}

fn odd_input() -> [Case; 4] {
    let scaled = |name: &str, scale: f32| {
        let mut input = Input::new(cell(Format::B4, 11), 2, OCCASIONS);
        input.occasions.iter_mut().flatten().for_each(|sample| *sample *= scale);
        input.case(format!("{name}, {}", label(Format::B4, 11, 2)), |_, _| {})
    };
    let input = Input::new(cell(Format::F0, 0), 4, 0);
    let same_cell = Case::new("Set the same cell again".into(), |backend| {
        let (mut detector, cell) = (input.detector(backend), input.cell);
        move || detector.set_cell(black_box(&cell)).unwrap()
    });
    let make = Case::new(format!("Make a detector, {}", label(Format::F0, 0, 4)), |backend| {
        let input = input.clone();
        move || drop(black_box(input.detector(backend)))
    });
    [scaled("Half denormal", 1.5e-38), scaled("All denormal", 1e-41), same_cell, make]
}
